//! Relating this machine to the one that the model's seconds are of.

use std::time::{Duration, Instant};

use super::cost::PlannedJob;
use crate::{
    algebra::{Role, Split},
    engine::{Alone, Kernel, MAX_SITES, SweepSettings, Sweeps, Worker},
    error::Result,
    store::{Pages, SpillArea},
    strip::{Rules, Tally, WordTables},
};

const CALIBRATION: Duration = Duration::from_millis(350);

/// A real job does not fit the processor's caches as this one does.
const OUT_OF_CACHE: f64 = 1.15;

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

    /// Runs `planned`, and tells `note` of the bytes that entered each sweep and of the time that it took.
    pub fn run(&mut self, planned: &PlannedJob, mut note: impl FnMut(u64, Duration)) -> Result<Tally> {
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
        let mut sweeps = Sweeps::new(&rules, settings, workers, planned.cost.heaviest, 0);
        sweeps.seed(&mut workers[0])?;
        while !sweeps.is_finished() {
            let (input, began) = (sweeps.input_bytes(), Instant::now());
            sweeps.sweep(workers, &|_| ())?;
            note(input, began.elapsed());
        }
        Ok(Tally::new(&planned.job, sweeps.into_terms()?))
    }
}

/// The seconds that this machine takes for a second of the model, from a job of a fraction of a second.
pub fn calibrate(kernel: Kernel) -> Result<f64> {
    let planned = PlannedJob::from(Split::paper(43).job(Role::Direct, 9));
    let mut stopwatch = Stopwatch::new(8 << 20, 12 << 20, kernel)?;
    let (mut taken, mut work) = (Duration::ZERO, 0.0);
    while taken < CALIBRATION {
        stopwatch.run(&planned, |_, time| taken += time)?;
        work += planned.cost.work();
    }
    Ok(OUT_OF_CACHE * taken.as_secs_f64() / work)
}
