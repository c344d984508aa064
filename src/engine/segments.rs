//! Freeing the stream between two phases while it is read.
//!
//! It is written in segments, by its newest edges, which are the top bits of its keys. The next phase takes its tasks
//! segment by segment, and deletes each when it is through. So two such streams are never whole at the same time.

use std::sync::Mutex;

use super::{input::Input, tasks::Task};
use crate::store::Stream;

/// How many edges choose the segment. The last segment is the heaviest.
pub const SEGMENT_EDGES: usize = 4;

pub const SEGMENTS: usize = 1 << SEGMENT_EDGES;

/// A bit for each spool of a stream between two phases, which has no more than [`SEGMENTS`].
type Spools = u16;

/// Which tasks have yet to read the spools of a stream that only their phase needs.
pub struct Readers<'a> {
    stream: &'a Stream<'a>,
    /// For each task, the spools that it reads.
    wanted: Vec<Spools>,
    /// For each spool, how many tasks are left.
    left: Mutex<[usize; SEGMENTS]>,
}

fn spools(bits: Spools) -> impl Iterator<Item = usize> {
    (0..SEGMENTS).filter(move |spool| bits >> spool & 1 == 1)
}

impl<'a> Readers<'a> {
    pub fn of(stream: &'a Stream<'a>, input: &Input) -> Self {
        let wanted_by = |task: &Task| {
            let own = input.entries_of(task).filter(|entry| std::ptr::addr_eq(entry.stream, stream));
            own.fold(0, |all, entry| all | 1 << entry.extent.spool)
        };
        let (wanted, mut left) = (input.tasks.iter().map(wanted_by).collect::<Vec<Spools>>(), [0; SEGMENTS]);
        wanted.iter().copied().flat_map(spools).for_each(|spool| left[spool] += 1);
        Self { stream, wanted, left: Mutex::new(left) }
    }

    /// Frees the spools that only the task with this `number` was left to read.
    pub fn note_done(&self, number: usize) {
        let was_last = |&spool: &usize| {
            let left = &mut self.left.lock().expect("no thread panics")[spool];
            *left -= 1;
            *left == 0
        };
        spools(self.wanted[number]).filter(was_last).for_each(|spool| self.stream.free(spool));
    }
}
