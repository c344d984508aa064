//! Dense jobs: a state has one number, nothing is pruned, and each sweep is one column.
//!
//! ```text
//!   ghost  ────────────┐         An end of the chain lies in an outer row. Until it is placed, it is an edge in a *ghost*
//!          ┌───┐   ┌───●         track outside that row, which runs on until it turns into the strip. So every word is a
//!      ────┼───┘   │             ring's, and the rule of a site needs no end.
//!          └───────┘
//! ```
//!
//! Bridges are counted in two halves of as many columns, as `docs/lower-bound.md` explains. In the first no end is placed, and
//! the state with only the ghosts stays, so that the others are sums over where the chain begins. In the second, one end at least
//! is placed. Each half ends with a *comparison* of the states after its last two columns.

use serde::{Deserialize, Serialize};

use super::{
    boundary::Exit,
    job::{Job, Limits, Mark},
    lattice::Grid,
    rules::Rules,
    signature::{Label, Signature},
    stage::{Stage, StageSet},
    sums::{Cell, Cells, Fault, Moved, Sum},
    tag::Address,
};

/// What a dense job counts in its rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Figure {
    /// From the bottom site of the first column to the top site of the last.
    Paths,
    /// Rings that have a site in the first column.
    Cycles,
    /// From the bottom row to the top row, up to horizontal shifts.
    Bridges,
}

/// What the number of a state is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Arithmetic {
    Whole,
    /// Modulo 2^48 less this.
    Residue(u16),
    /// The sum of x^sites, in doubles. These are the bits of x.
    Weight(u64),
}

/// What sets a dense job apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Dense {
    pub figure: Figure,
    /// Whether no site may stay empty.
    pub visits_all: bool,
    pub arithmetic: Arithmetic,
}

impl Dense {
    /// Whether it has a ghost below its rows, and one above.
    pub fn ghosts(self) -> [bool; 2] {
        [self.figure == Figure::Bridges, self.figure != Figure::Cycles]
    }

    /// Its job in so many `rows` and `columns`. Bridges have so many columns in each half.
    pub fn job(self, name: String, rows: usize, columns: usize) -> Job {
        let tracks = rows + self.ghosts().into_iter().filter(|&has| has).count();
        let last_sweep = if self.figure == Figure::Bridges { 2 * columns + 1 } else { columns - 1 };
        let limits = Limits { x: last_sweep, y: 0, steps: 0 };
        let job = Job::new(name, "dense", Grid::square(tracks - 1), vec![Stage::first(0)], limits);
        Job { mark: Mark::Dense(self), ..job }
    }
}

impl Job {
    /// For bridges: the sweep that begins the second half. It and the last one begin with a comparison.
    pub fn middle_sweep(&self) -> usize {
        self.last_sweep() / 2
    }

    #[inline(always)]
    pub(super) fn counts_bridge_weights(&self) -> bool {
        self.dense().is_some_and(|dense| dense.figure == Figure::Bridges)
    }

    pub fn compares_in(&self, sweep: usize) -> bool {
        self.counts_bridge_weights() && [self.middle_sweep(), self.last_sweep()].contains(&sweep)
    }
}

impl Rules<'_> {
    /// The pattern and the word that a dense job starts from.
    pub(super) fn dense_seed(&self, dense: Dense) -> (u64, Signature) {
        match dense.figure {
            Figure::Cycles => (0, Signature::WHOLE),
            _ => (
                1 | 1 << self.job.grid.width,
                Signature::EMPTY.insert(0, Label::Upper).insert(0, Label::Lower),
            ),
        }
    }

    /// Whether a `pattern` has its edge in the bottom track, and in the top one.
    fn outer_edges(&self, pattern: u64) -> [bool; 2] {
        [pattern & 1 == 1, pattern >> self.job.grid.width == 1]
    }

    /// Whether the bridges that have left the column of `sweep` below `row` as in `pattern` will be dropped at its end.
    #[inline(always)]
    pub(super) fn is_bridge_doomed(&self, sweep: usize, pattern: u64, row: usize) -> bool {
        sweep == self.last_sweep() || sweep < self.job.middle_sweep() && row > 0 && pattern & 1 == 0
    }

    pub(super) fn dense_exit(&self, dense: Dense, sweep: usize, address: Address) -> Exit {
        let [bottom, top] = self.outer_edges(address.pattern);
        let goes_on = match dense.figure {
            Figure::Bridges if sweep < self.job.middle_sweep() => bottom && top,
            _ if address.pattern == 0 => return Exit::Finished,
            Figure::Bridges => !bottom,
            Figure::Paths => top,
            Figure::Cycles => true,
        };
        match goes_on && sweep < self.last_sweep() {
            true => Exit::Waits { sweep: sweep + 1, address, stages: StageSet::MAX },
            false => Exit::Dropped,
        }
    }

    /// The copy of a `cell` that waits a sweep longer, for a comparison. It comes in as if from below, where nothing else does.
    pub(super) fn earlier_copy(
        &self,
        cells: &mut dyn Cells,
        sweep: usize,
        old: Address,
        cell: Cell,
    ) -> Result<Option<(Exit, Cell)>, Fault> {
        if !(self.job.compares_in(sweep + 2) && matches!(self.exit(sweep, old), Exit::Waits { .. })) {
            return Ok(None);
        }
        let address = Address { pattern: old.pattern ^ 1, rising: true, ..old };
        let copy = cells.add(&self.waiting(sweep + 2, old), &Sum { kept: cell, ..Sum::default() })?;
        Ok(Some((Exit::Waits { sweep: sweep + 2, address, stages: StageSet::MAX }, copy)))
    }

    /// A `cell` of bridges as it waits for `sweep`. Those whose first end is at the top are dropped, so their images count twice.
    pub(super) fn with_images(
        &self,
        cells: &mut dyn Cells,
        sweep: usize,
        address: Address,
        cell: Cell,
    ) -> Result<Cell, Fault> {
        if sweep != self.job.middle_sweep() + 1 || self.outer_edges(address.pattern) != [false, true] {
            return Ok(cell);
        }
        let twice = Sum { kept: cell, moved: Moved::plain(cell), ..Sum::default() };
        cells.add(&self.waiting(sweep, address), &twice).inspect(|_| cells.release(&[cell]))
    }
}
