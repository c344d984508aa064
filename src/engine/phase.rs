//! A phase: some sites, on every group of a stream, by as many threads as there are.

use std::sync::{
    Mutex,
    atomic::{AtomicBool, AtomicUsize, Ordering},
};

use super::{arena::Overflow, exchange::RankInput, group::SiteRange, segments::Readers};
use crate::{
    error::{Error, Result},
    store::{Extent, Stream},
    strip::Terms,
};

/// Why a phase was given up.
#[derive(Debug)]
pub enum Halt {
    /// A task did not fit the arena. Smaller groups may.
    Overflow,
    Failed(Error),
}

impl From<Overflow> for Halt {
    fn from(_: Overflow) -> Self {
        Self::Overflow
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// What one thread has produced in a phase.
#[derive(Default)]
pub struct PhaseOutput {
    /// For each of the phase's outlets.
    pub extents: Vec<Vec<Extent>>,
    pub terms: Terms,
}

/// Which spool of an outlet a cell goes to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spooling {
    ByThread,
    BySegment,
    /// The paper's scheme: one file for each value of the new bit, written in the order of the groups.
    TwoFiles,
}

pub struct Phase<'a> {
    pub range: SiteRange<'a>,
    pub input: &'a RankInput<'a>,
    pub readers: Readers,
    /// The next phase's stream or, at the end of a column, the streams of the next sweeps.
    pub outlets: &'a [&'a Stream<'a>],
    pub spooling: Spooling,
    /// Each task has all cells of its gaps, so it can put them in order, as one run.
    pub whole_columns: bool,
    /// Each task is one bundle, and the phase a whole column.
    pub has_bundles: bool,
    /// An extent is closed once it has this many bytes.
    pub extent_bytes: usize,
    pub should_stop: &'a (dyn Fn() -> bool + Sync),
    pub coordination: Coordination,
}

/// How the threads of a phase keep out of each other's way.
#[derive(Default)]
pub struct Coordination {
    fetched: AtomicUsize,
    taken: AtomicUsize,
    written: AtomicUsize,
    halted: AtomicBool,
    /// The first reason, which the others only follow from.
    halt: Mutex<Option<Halt>>,
}

impl Phase<'_> {
    /// The number of a task that no thread has yet, if any is left.
    pub fn take_task(&self, threads: usize) -> Option<usize> {
        let number = self.coordination.taken.fetch_add(1, Ordering::Relaxed);
        (number < self.input.tasks.len()).then(|| self.read_ahead(number + threads)).map(|()| number)
    }

    pub fn note_written(&self, number: usize) {
        self.coordination.written.fetch_add(1, Ordering::Release);
        self.readers.note_done(self.input, number);
    }

    /// Makes all threads give up.
    pub fn halt(&self, reason: Halt) {
        self.coordination.halt.lock().expect("no thread panics").get_or_insert(reason);
        self.coordination.halted.store(true, Ordering::Relaxed);
    }

    pub fn take_halt(&self) -> Option<Halt> {
        self.coordination.halt.lock().expect("no thread panics").take()
    }

    /// Has the disk fetch the tasks up to number `last`, while the threads work on those before.
    fn read_ahead(&self, last: usize) {
        let first = self.coordination.fetched.fetch_max(last + 1, Ordering::Relaxed);
        for task in self.input.tasks.iter().take(last + 1).skip(first) {
            self.input.extents(task).for_each(|(stream, extent)| stream.expect(extent));
        }
    }

    pub(super) fn goes_on(&self) -> bool {
        !self.coordination.halted.load(Ordering::Relaxed) && !(self.should_stop)()
    }

    /// In the paper's scheme, waits until the tasks before `number` are written.
    pub(super) fn await_turn(&self, number: usize) -> Result<()> {
        while self.spooling == Spooling::TwoFiles
            && self.coordination.written.load(Ordering::Acquire) != number
        {
            if !self.goes_on() {
                return Err(Error::stopped());
            }
            std::thread::yield_now();
        }
        Ok(())
    }
}
