//! Freeing the stream between two phases while it is read.
//!
//! It is written in segments, by its newest edges, which are the top bits of its keys. The next phase takes its tasks
//! segment by segment, and deletes each when it is through. So two such streams are never whole at the same time.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::{exchange::RankInput, order::Cut, tasks::Task};

/// How many edges choose the segment.
const EDGES: usize = 4;

pub const SEGMENTS: usize = 1 << EDGES;

/// The segment of the cell with `key`, in a job without gaps. The last is the heaviest.
pub fn segment_of(cut: Cut, key: u64) -> usize {
    (key >> (cut.rows + 1).saturating_sub(EDGES)) as usize
}

/// A bit for each spool of a stream between two phases, which has no more than [`SEGMENTS`].
type Spools = u16;

/// Which tasks have yet to read the disposable spools of a phase's input.
pub struct Readers {
    /// For each task, those that it reads.
    wanted: Vec<Spools>,
    /// For each of those, how many tasks are left.
    left: Vec<AtomicUsize>,
}

impl Readers {
    pub fn of(input: &RankInput) -> Self {
        let spools = input.own.disposable_spools();
        let wanted_by = |task: &Task| match spools {
            0 => 0,
            _ => input.own_spools(task).fold(0, |all, spool| all | 1 << spool),
        };
        let wanted: Vec<Spools> = input.tasks.iter().map(wanted_by).collect();
        let readers = |spool: usize| wanted.iter().filter(|&all| all >> spool & 1 == 1).count().into();
        Self { left: (0..spools).map(readers).collect(), wanted }
    }

    /// Frees the spools of `input` that only the task with this `number` was left to read.
    pub fn note_done(&self, input: &RankInput, number: usize) {
        let was_last = |&spool: &usize| self.left[spool].fetch_sub(1, Ordering::AcqRel) == 1;
        self.spools(self.wanted[number]).filter(was_last).for_each(|spool| input.own.free(spool));
    }

    pub fn have_freed_any(&self) -> bool {
        let all = self.wanted.iter().fold(0, |all, wanted| all | wanted);
        self.spools(all).any(|spool| self.left[spool].load(Ordering::Acquire) == 0)
    }

    fn spools(&self, bits: Spools) -> impl Iterator<Item = usize> {
        (0..self.left.len()).filter(move |spool| bits >> spool & 1 == 1)
    }
}
