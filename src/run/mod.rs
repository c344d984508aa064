//! Carrying out a plan: the directory, the jobs, their checkpoints, the ranks, and the algebra at the end.

mod assignment;
mod files;
mod follower;
mod invocation;
mod job;
mod leader;
mod manifest;
mod meter;
mod rank;
mod recorder;
mod report;
mod status;

pub use invocation::{Run, thread_pool};
pub use manifest::Manifest;
pub use report::{Observer, Silent};
pub use status::{State, Status};
