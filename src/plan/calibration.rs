//! Relating this machine to the one that the model's seconds are of.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::cost::PlannedJob;
use crate::{
    algebra::{Role, Split},
    engine::{Alone, Kernel, MAX_SITES, SweepSettings, Sweeps, Worker},
    error::Result,
    machine,
    store::{Pages, SpillArea},
    strip::{Rules, Tally, WordTables},
};

const ROUNDS: usize = 5;

/// More threads than this would say little more, and take much memory.
const MOST_THREADS: usize = 16;

/// A real job does not fit the processor's caches as this one does.
const OUT_OF_CACHE: f64 = 1.25;

/// What one sweep really cost.
#[derive(Serialize, Deserialize)]
pub struct MeasuredSweep {
    /// The stored bytes that entered it, and the most of those with the same gaps.
    pub input: f64,
    pub heaviest: f64,
    /// Of the processor.
    pub seconds: f64,
}

/// One thread and its memory, to run jobs on for their cost.
pub struct Stopwatch {
    area: SpillArea,
    tables: WordTables,
    worker: Worker,
}

impl Stopwatch {
    /// The jobs must stay within the `pages`. Then no file is made.
    pub fn new(arena: u64, pages: u64, kernel: Kernel) -> Result<Self> {
        let area = SpillArea::new(&std::env::temp_dir(), Pages::new(pages), false, 0);
        Ok(Self { area, tables: WordTables::default(), worker: Worker::new(arena, kernel)? })
    }

    /// Runs `planned`, and tells `note` of each sweep.
    pub fn run(&mut self, planned: &PlannedJob, mut note: impl FnMut(MeasuredSweep)) -> Result<Tally> {
        let (rules, workers) =
            (Rules::new(&planned.job, &self.tables), std::slice::from_mut(&mut self.worker));
        let settings = SweepSettings {
            team: &Alone,
            area: &self.area,
            sites_per_phase: MAX_SITES,
            extent_bytes: 64 << 10,
            max_extents: usize::MAX,
            should_stop: &|| false,
        };
        let mut sweeps = Sweeps::new(&rules, settings, workers, 0);
        sweeps.seed(&mut workers[0])?;
        while !sweeps.is_finished() {
            let (input, heaviest) = (sweeps.input_bytes() as f64, sweeps.heaviest_input_bytes() as f64);
            let began = machine::thread_time();
            sweeps.sweep(workers, &|_| ())?;
            note(MeasuredSweep { input, heaviest, seconds: (machine::thread_time() - began).as_secs_f64() });
        }
        Ok(Tally::new(&planned.job, sweeps.into_terms()?))
    }
}

/// The seconds that this machine takes for a second of a plan for so many `threads`, from a short job that runs
/// on all of them at once, since cores that share their units are slower together.
///
/// Other work only ever slows a sweep down, and seldom the same sweep in every round. So each counts with the
/// time of its fastest quarter of the rounds, and a process that is not running is not timed.
pub fn calibrate(kernel: Kernel, threads: usize) -> Result<f64> {
    let planned = PlannedJob::from(Split::walks(47, 8).job(Role::Direct, 8));
    let rounds = || -> Result<Vec<Vec<f64>>> {
        let (mut stopwatch, mut rounds) =
            (Stopwatch::new(8 << 20, 12 << 20, kernel)?, vec![Vec::new(); ROUNDS]);
        rounds
            .iter_mut()
            .try_for_each(|times| stopwatch.run(&planned, |sweep| times.push(sweep.seconds)).map(drop))?;
        Ok(rounds)
    };
    let threads = threads.min(machine::cores()).min(MOST_THREADS);
    let rounds: Vec<Vec<f64>> = std::thread::scope(|scope| {
        let start = |_| std::thread::Builder::new().spawn_scoped(scope, rounds);
        let running: Vec<_> =
            (0..threads).map(start).try_collect().map_err(|cause| machine::no_thread(cause, threads))?;
        running
            .into_iter()
            .map(|thread| thread.join().expect("no thread panics"))
            .flatten_ok()
            .collect::<Result<_>>()
    })?;
    let typical = |sweep: usize| {
        rounds
            .iter()
            .map(|times| times[sweep])
            .sorted_by(f64::total_cmp)
            .nth(rounds.len() / 4)
            .unwrap_or_default()
    };
    let taken: f64 = (0..planned.cost.sweeps.len()).map(typical).sum();
    Ok(OUT_OF_CACHE * taken / planned.cost.work())
}
