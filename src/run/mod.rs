//! Carrying out a plan: the directory, the jobs, their checkpoints, the ranks, and the algebra at the end.

#[cfg(test)]
mod aimed_faults;
mod assignment;
mod checkpoints;
mod cleanup;
mod clock;
mod directory;
mod files;
mod follower;
mod invocation;
mod job;
mod leader;
mod manifest;
mod meter;
mod passes;
mod rank;
mod recorder;
mod replicas;
mod report;
mod status;
mod throttle;

pub use cleanup::Workplace;
pub use invocation::Run;
pub use leader::Finished;
pub use manifest::Manifest;
pub use report::{ALGEBRA, Observer, StopCause};
pub use status::{State, Status};
pub use throttle::Throttle;
