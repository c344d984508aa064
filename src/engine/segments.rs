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

/// For each spool of a phase's input, how many tasks have yet to read it.
pub struct Readers(Vec<AtomicUsize>);

impl Readers {
    pub fn of(input: &RankInput) -> Self {
        let mut readers = vec![0; input.own.disposable_spools()];
        input.tasks.iter().flat_map(|task| spools(input, task)).for_each(|spool| readers[spool] += 1);
        Self(readers.into_iter().map(AtomicUsize::new).collect())
    }

    /// Frees the spools that only `task` was left to read.
    pub fn note_done(&self, input: &RankInput, task: &Task) {
        let was_last = |&spool: &usize| self.0[spool].fetch_sub(1, Ordering::AcqRel) == 1;
        spools(input, task).filter(was_last).for_each(|spool| input.own.free(spool));
    }

    pub fn have_freed_any(&self, input: &RankInput) -> bool {
        let is_freed = |spool: usize| self.0[spool].load(Ordering::Acquire) == 0;
        input.tasks.iter().flat_map(|task| spools(input, task)).any(is_freed)
    }
}

/// The disposable spools that `task` reads.
fn spools(input: &RankInput, task: &Task) -> impl Iterator<Item = usize> {
    let mut is_read = vec![false; input.own.disposable_spools()];
    for spool in input.own_spools(task) {
        is_read.get_mut(spool).into_iter().for_each(|is_read| *is_read = true);
    }
    (0..is_read.len()).filter(move |&spool| is_read[spool])
}
