//! What moves cells: groups, phases, columns and sweeps, from the inside out. `contract.rs` is all that it knows of what is
//! in them.
//!
//! There is one engine. Memory, disk, threads and ranks differ only in where a stream lives and who takes a group.

mod column;
mod contract;
pub mod course;
mod effort;
mod exchange;
mod frame;
mod group;
mod input;
mod keyed;
#[cfg(feature = "mpi")]
mod mpi;
mod order;
mod outlet;
mod phase;
mod reader;
mod segments;
mod sweep;
mod tasks;
mod team;
mod upgrade;
mod worker;
mod writer;

#[cfg(feature = "mpi")]
pub use self::mpi::World;
pub use column::SweepSettings;
pub use contract::{Bench, Buffer, LANES};
pub use effort::Effort;
pub use group::MAX_SITES;
pub use sweep::Sweeps;
pub use team::{Alone, Team};
