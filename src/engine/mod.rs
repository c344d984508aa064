//! The transfer matrix engine: sheets, cells, groups, phases and sweeps, from the inside out.
//!
//! There is one engine. Memory, disk, threads and ranks differ only in where a stream lives and who takes a group.

mod arena;
mod bundle;
mod carry;
mod cell;
mod codec;
mod column;
pub mod course;
mod effort;
mod exchange;
mod group;
mod input;
mod isa;
mod kernel;
#[cfg(feature = "mpi")]
mod mpi;
mod order;
mod outlet;
mod phase;
mod reader;
mod segments;
mod sheet;
mod sweep;
mod tasks;
mod team;
#[cfg(test)]
pub mod tests;
mod worker;
mod writer;

#[cfg(feature = "mpi")]
pub use self::mpi::World;
pub use arena::MAX_ARENA_BYTES;
pub use column::SweepSettings;
pub use effort::Effort;
pub use group::MAX_SITES;
pub use isa::Kernel;
pub use sweep::Sweeps;
pub use team::{Alone, Team};
pub use worker::Worker;
