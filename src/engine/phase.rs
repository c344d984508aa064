//! A phase: some sites, on every group of a stream, by as many threads as there are.

use std::sync::{
    Mutex,
    atomic::{AtomicBool, AtomicUsize, Ordering},
};

use rayon::prelude::*;

use super::{
    exchange::Share,
    group::Stretch,
    worker::{Halt, Harvest, Worker},
};
use crate::{
    error::{Error, Result},
    store::Stream,
};

pub struct Phase<'a> {
    pub stretch: Stretch<'a>,
    pub input: &'a Share<'a>,
    /// The next phase's stream or, at the end of a column, the streams of the next sweeps.
    pub outlets: &'a [&'a Stream<'a>],
    /// The paper's scheme: one file for each value of the new bit, written in the order of the groups.
    pub two_files: bool,
    /// An extent is closed once it has this many bytes.
    pub extent_bytes: usize,
    pub should_stop: &'a (dyn Fn() -> bool + Sync),
    pub turns: Turns,
}

/// How the threads of a phase keep out of each other's way.
#[derive(Default)]
pub struct Turns {
    fetched: AtomicUsize,
    taken: AtomicUsize,
    written: AtomicUsize,
    halted: AtomicBool,
    /// The first reason, which the others only follow from.
    halt: Mutex<Option<Halt>>,
}

impl Phase<'_> {
    /// Runs the tasks. The outlets gain nothing until the caller indexes the harvest, so a phase that
    /// halts can be run again.
    pub fn run(&self, workers: &mut [Worker]) -> std::result::Result<Vec<Harvest>, Halt> {
        let threads = workers.len();
        let harvests = if threads == 1 || self.input.tasks.len() <= 1 {
            vec![self.serve(&mut workers[0], 0, 1)]
        } else {
            workers
                .par_iter_mut()
                .with_max_len(1)
                .enumerate()
                .map(|(lane, worker)| self.serve(worker, lane, threads))
                .collect()
        };
        self.turns.halt.lock().expect("no thread panics").take().map_or(Ok(harvests), Err)
    }

    fn serve(&self, worker: &mut Worker, lane: usize, threads: usize) -> Harvest {
        let turns = &self.turns;
        let mut harvest = Harvest { extents: vec![Vec::new(); self.outlets.len()], ..Harvest::default() };
        loop {
            let number = turns.taken.fetch_add(1, Ordering::Relaxed);
            if number >= self.input.tasks.len() {
                return harvest;
            }
            self.read_ahead(number + threads);
            if let Err(halt) = worker.work(self, number, lane, &mut harvest) {
                turns.halt.lock().expect("no thread panics").get_or_insert(halt);
                turns.halted.store(true, Ordering::Relaxed);
                return harvest;
            }
            turns.written.fetch_add(1, Ordering::Release);
        }
    }

    /// Has the disk fetch the tasks up to number `last`, while the threads work on those before.
    fn read_ahead(&self, last: usize) {
        let first = self.turns.fetched.fetch_max(last + 1, Ordering::Relaxed);
        for task in self.input.tasks.iter().take(last + 1).skip(first) {
            self.input.extents(task).for_each(|(stream, extent)| stream.expect(extent));
        }
    }

    pub(super) fn goes_on(&self) -> bool {
        !self.turns.halted.load(Ordering::Relaxed) && !(self.should_stop)()
    }

    /// In the paper's scheme, waits until the tasks before `number` are written.
    pub(super) fn await_turn(&self, number: usize) -> Result<()> {
        while self.two_files && self.turns.written.load(Ordering::Acquire) != number {
            if !self.goes_on() {
                return Err(Error::stopped());
            }
            std::thread::yield_now();
        }
        Ok(())
    }
}
