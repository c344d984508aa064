//! A phase: some sites, on every group of its input, by as many threads as there are.

use std::sync::{
    Mutex, MutexGuard,
    atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering},
};

use super::{
    input::Input,
    order::SiteRange,
    outlet::{Outlet, Spooling},
    tasks::Task,
};
use crate::{
    error::{Error, Result},
    strip::Fault,
    timing::TaskLog,
};

/// After a group has overflowed, no thread tries one with more than this share of its bytes.
const CAUTION: f64 = 0.75;

/// Why a task was given up.
#[derive(Debug)]
pub enum Halt {
    /// It did not fit the arena. Smaller groups may.
    Overflow,
    Failed(Error),
}

impl From<Fault> for Halt {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::Overflow => Self::Overflow,
            Fault::Malformed | Fault::Changed => Error::damaged_in_memory("the states in hand").into(),
        }
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// The groups of one task that are too heavy for a thread.
pub struct SetAside {
    pub task: usize,
    pub groups: Vec<Task>,
}

/// Which tasks are left, and which could not be done.
#[derive(Default)]
struct Queue {
    taken: usize,
    fetched: usize,
    set_aside: Vec<SetAside>,
    /// The first error, which any others only follow from.
    failure: Option<Error>,
}

/// What the threads of a phase share.
pub struct Phase<'a> {
    pub range: SiteRange<'a>,
    pub input: &'a Input<'a>,
    pub outlet: Outlet<'a>,
    /// An extent is closed once it has this many bytes.
    pub extent_bytes: usize,
    pub timings: TaskLog,
    should_stop: &'a (dyn Fn() -> bool + Sync),
    /// The most bytes that a thread takes on at once.
    limit: AtomicU64,
    queue: Mutex<Queue>,
    written: AtomicUsize,
    has_failed: AtomicBool,
}

impl<'a> Phase<'a> {
    pub fn new(
        range: SiteRange<'a>,
        input: &'a Input<'a>,
        outlet: Outlet<'a>,
        limit: u64,
        extent_bytes: usize,
        should_stop: &'a (dyn Fn() -> bool + Sync),
    ) -> Self {
        let (timings, queue, written, has_failed) = Default::default();
        Self {
            range,
            input,
            outlet,
            extent_bytes,
            timings,
            should_stop,
            limit: limit.into(),
            queue,
            written,
            has_failed,
        }
    }

    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().expect("no thread panics")
    }

    /// How many tasks have been taken.
    pub fn taken(&self) -> usize {
        self.queue().taken
    }

    /// The number of a task for one of so many `threads`. There is none past the segment of a group that was set
    /// aside, so that the segment can be freed in its turn.
    pub fn take_task(&self, threads: usize) -> Option<usize> {
        let (tasks, mut queue) = (&self.input.tasks, self.queue());
        let number = queue.taken;
        let segment = tasks.get(number)?.segment;
        if queue.failure.is_some() || queue.set_aside.iter().any(|aside| tasks[aside.task].segment != segment)
        {
            return None;
        }
        let ahead = queue.fetched..tasks.len().min(number + threads + 1);
        (queue.taken, queue.fetched) = (number + 1, ahead.end);
        drop(queue);
        // The disk fetches these while the threads work on those before.
        for task in tasks[ahead].iter().filter(|task| self.is_light(task)) {
            self.input.entries_of(task).for_each(|entry| entry.stream.expect(&entry.extent));
        }
        Some(number)
    }

    pub fn limit(&self) -> u64 {
        self.limit.load(Ordering::Relaxed)
    }

    /// Whether `task` is worth trying in one arena.
    pub fn is_light(&self, task: &Task) -> bool {
        task.bytes <= self.limit()
    }

    pub fn note_overflow(&self, group: &Task) {
        self.limit.fetch_min((CAUTION * group.bytes as f64) as u64, Ordering::Relaxed);
    }

    pub fn set_aside(&self, aside: SetAside) {
        self.queue().set_aside.push(aside);
    }

    /// Makes all threads give up.
    pub fn fail(&self, error: Error) {
        self.queue().failure.get_or_insert(error);
        self.has_failed.store(true, Ordering::Relaxed);
    }

    /// Once all threads are idle: what they have left to be divided.
    pub fn take_set_aside(&self) -> Result<Vec<SetAside>> {
        let mut queue = self.queue();
        queue.failure.take().map_or(Ok(std::mem::take(&mut queue.set_aside)), Err)
    }

    pub fn goes_on(&self) -> bool {
        !self.has_failed.load(Ordering::Relaxed) && !(self.should_stop)()
    }

    /// In the paper's scheme, waits until the tasks before `number` are written.
    pub fn await_turn(&self, number: usize) -> Result<()> {
        while self.outlet.spooling == Spooling::TwoFiles && self.written.load(Ordering::Acquire) != number {
            if !self.goes_on() {
                return Err(Error::stopped());
            }
            std::thread::yield_now();
        }
        Ok(())
    }

    pub fn note_written(&self) {
        self.written.fetch_add(1, Ordering::Release);
    }
}
