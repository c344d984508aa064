//! What is in a cell: its layout, its sums, its stored form, its seal and its results.
//!
//! Each kind of cell is a [`Bench`] to the engine, which moves cells without looking inside.

mod arena;
pub mod dense;
mod in_memory;
mod isa;
pub mod polynomial;
mod seal;
mod tally;
#[cfg(test)]
pub mod tests;

pub use arena::{MAX_ARENA_BYTES, MAX_CELL_BYTES};
pub use in_memory::InMemory;
#[cfg(feature = "fit")]
pub use in_memory::MeasuredSweep;
pub use isa::Kernel;
pub use tally::{Block, Counts, LIMB_BITS, Tallies, Tally, Term};

use self::arena::Arena;
use crate::{
    engine::{Bench, Effort, course::Grain},
    error::{Error, ErrorKind, Result},
    strip::{Job, Rules},
};

/// That of the cells of `job`.
pub fn grain_of(job: &Job) -> Grain {
    if job.dense().is_some() { dense::GRAIN } else { polynomial::GRAIN }
}

/// A thread's memory for cells, and what it has done there.
pub struct Workspace {
    arena: Arena,
    kernel: Kernel,
    effort: Effort,
}

impl Workspace {
    pub fn new(arena_bytes: u64, kernel: Kernel) -> Result<Self> {
        let arena = Arena::new(arena_bytes as usize).map_err(|cause| {
            Error::new(ErrorKind::NoMemory, format!("cannot get memory: {cause}. Lower --max-memory"))
        })?;
        Ok(Self { arena, kernel, effort: Effort::default() })
    }

    pub fn effort(&self) -> Effort {
        self.effort
    }

    /// For the cells of the job with these `rules`.
    pub fn bench<'a>(&'a mut self, rules: &'a Rules<'a>) -> Box<dyn Bench + 'a> {
        if rules.dense().is_some() { dense::bench(self, rules) } else { polynomial::bench(self, rules) }
    }
}
