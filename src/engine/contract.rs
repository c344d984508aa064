//! All that the engine knows of what is in a cell.
//!
//! Columns, phases, streams, ranks and checkpoints move cells. Their layout, their sums, their stored form, their seals
//! and their results are in `cells/`, behind [`Bench`].

use super::{course::Grain, effort::Effort};
use crate::{
    store::Findings,
    strip::{Cell, Cells, Fault, Seed, StageSet, Tag},
};

/// So many tags can go through a column together, as a bundle.
pub const LANES: usize = 8;

/// So many rounds of [`Bench::prefetch`] fetch most cells whole.
pub const PREFETCH_ROUNDS: usize = 3;

/// One thread's cells of one job. After any [`Fault`], they are all forgotten.
pub trait Bench: Cells + Send {
    /// The bytes that it has for them, and how they fill those.
    fn capacity(&self) -> (u64, Grain);

    fn effort(&mut self) -> &mut Effort;

    /// Forgets every cell.
    fn clear(&mut self);

    /// Whether every cell since then has been released, and was at that time still as it was made. Nothing that was
    /// computed from them may count before this is known.
    fn were_intact(&self) -> bool;

    /// These `cells` will be read soon. One piece of a cell may lead to the next, so each further `round` fetches more.
    fn prefetch(&self, cells: &[Cell], round: usize);

    fn holds_any(&self, cell: Cell, stages: StageSet) -> Result<bool, Fault>;

    /// Appends the stored form of a cell that the job starts from. A stored form can only be read with its `key`.
    fn encode_seed(&mut self, seed: &Seed, key: u64, out: &mut Buffer);

    /// The same for some `stages` of `cell`.
    fn encode(&mut self, cell: Cell, stages: StageSet, key: u64, out: &mut Buffer) -> Result<(), Fault>;

    /// The cell in `bytes`, which may be anything. Its signatures have so many `edges`.
    fn decode(&mut self, bytes: &[u8], edges: usize, key: u64) -> Result<Cell, Fault>;

    /// Adds to the `findings` what is finished in `cell`, which has left the column of `sweep` with no edge.
    fn collect(&mut self, cell: Cell, sweep: usize, tag: Tag, findings: &mut Findings) -> Result<(), Fault>;

    /// Adds to the `findings` what else it has found since it was cleared.
    fn hand_in(&mut self, _findings: &mut Findings) {}

    /// One cell that stands for some `cells` of the same pattern. It can be added to other bundles. Only a job with many tags
    /// has a use for that.
    fn bundle(&mut self, _cells: [Cell; LANES]) -> Result<Cell, Fault> {
        Err(Fault::Changed)
    }

    /// The cells of `bundle` whose bits are set in `wanted`.
    fn unbundle(&mut self, _bundle: Cell, _wanted: u8) -> Result<[Cell; LANES], Fault> {
        Err(Fault::Changed)
    }
}

/// Bytes that are written in place. It stays initialised past its length, so that nothing is zeroed twice.
#[derive(Default)]
pub struct Buffer {
    bytes: Vec<u8>,
    len: usize,
}

impl Buffer {
    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..self.len]
    }

    pub(super) fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.bytes[..self.len]
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// The next `count` bytes, which become part of it as far as it [advances](Self::advance).
    #[inline(always)]
    pub fn room(&mut self, count: usize) -> &mut [u8] {
        if self.bytes.len() < self.len + count {
            self.grow(self.len + count);
        }
        &mut self.bytes[self.len..][..count]
    }

    #[cold]
    fn grow(&mut self, len: usize) {
        self.bytes.reserve_exact(len + len / 8 - self.bytes.len());
        self.bytes.resize(len + len / 8, 0);
    }

    #[inline(always)]
    pub fn advance(&mut self, count: usize) {
        self.len += count;
    }

    #[inline(always)]
    pub fn extend(&mut self, bytes: &[u8]) {
        self.room(bytes.len()).copy_from_slice(bytes);
        self.advance(bytes.len());
    }
}
