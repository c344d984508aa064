//! The transfer matrix engine: sheets, cells, groups, phases and sweeps, from the inside out.
//!
//! There is one engine. Memory, disk and threads differ only in where a stream lives and who takes a group.

mod arena;
mod cell;
mod codec;
mod effort;
mod group;
mod kernel;
mod order;
mod phase;
mod sheet;
mod sweep;
mod tasks;
#[cfg(test)]
mod tests;
mod worker;

pub use arena::MAX_ARENA_BYTES;
pub use effort::Effort;
pub use group::MAX_SITES;
pub use kernel::Kernel;
pub use sweep::{Means, Sweeps, group_bytes};
pub use worker::Worker;
