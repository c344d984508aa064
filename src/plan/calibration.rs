//! Relating this machine to the one that the model's seconds are of.

use std::path::Path;

use itertools::Itertools;

use super::{choice::Plan, cost::PlannedJob, forecast::Forecast};
use crate::{
    algebra::{Role, Split},
    cells::{InMemory, Kernel},
    error::Result,
    machine,
    store::DiskSpeed,
};

/// The model's machine is one on which a certain short job takes this long.
const SHORT_JOB_SECONDS: f64 = 0.066;

/// The rounds of the short job, and those for a plan of more than so many seconds.
const ROUNDS: usize = 5;
const LONG_ROUNDS: (usize, f64) = (20, 30.0);

/// The disk is timed with so many bytes, if the run writes four times as many.
const DISK_SAMPLE: u64 = 256 << 20;

/// More threads than this would say little more, and take much memory.
const MOST_THREADS: usize = 16;

/// How fast this machine is.
pub struct Pace {
    /// Its seconds for one of the model's.
    processor: f64,
    /// If the disk matters, and could be timed.
    disk: Option<DiskSpeed>,
    /// What the system has for its cache of files.
    cache: f64,
}

impl Pace {
    /// As far as it matters for `plan`, with its files in `dir`.
    pub fn measure(plan: &Plan, dir: &Path) -> Result<Self> {
        let rounds = if plan.seconds > LONG_ROUNDS.1 { LONG_ROUNDS.0 } else { ROUNDS };
        let sample = DISK_SAMPLE.min(plan.peak_disk);
        Ok(Self {
            processor: slowness(plan.tuning.kernel, plan.budget.workers, rounds)?,
            disk: (plan.bytes_written > 4 * DISK_SAMPLE).then(|| DiskSpeed::measure(dir, sample)).flatten(),
            cache: machine::memory().map_or(0, |memory| memory.saturating_sub(plan.max_memory)) as f64,
        })
    }

    /// The seconds of a job. The disk works while the threads do, but the two do not keep in step.
    pub fn of_job(&self, forecast: &Forecast) -> f64 {
        let uncached = (1.0 - self.cache / forecast.usual_disk.max(1.0)).max(0.0);
        let disk =
            self.disk.map_or(0.0, |speed| forecast.written * (1.0 / speed.write + uncached / speed.read));
        disk.hypot(self.processor * forecast.seconds)
    }

    pub fn of_plan(&self, plan: &Plan) -> f64 {
        let forecasts: Vec<Forecast> = plan.jobs.iter().map(|planned| plan.forecast(planned)).collect();
        let waiting: f64 = forecasts.iter().map(|job| self.of_job(job) - self.processor * job.seconds).sum();
        self.processor * plan.seconds + waiting * if plan.double_check { 2.0 } else { 1.0 }
    }
}

/// This machine's seconds for one of the model's. The short job runs on so many `threads` at once, since cores that share
/// their units are slower together.
///
/// Other work only ever slows a sweep down, and seldom the same sweep in every round. So each counts with the
/// time of its fastest quarter of the rounds, and a process that is not running is not timed.
pub(super) fn slowness(kernel: Kernel, threads: usize, rounds: usize) -> Result<f64> {
    let planned = PlannedJob::from(Split::walks(47, 8).job(Role::Direct, 8));
    let rounds = || -> Result<Vec<Vec<f64>>> {
        let (mut engine, mut rounds) = (InMemory::new(8 << 20, 12 << 20, kernel)?, vec![Vec::new(); rounds]);
        rounds
            .iter_mut()
            .try_for_each(|times| engine.run(&planned.job, |sweep| times.push(sweep.seconds)).map(drop))?;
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
    Ok((0..planned.cost.sweeps.len()).map(typical).sum::<f64>() / SHORT_JOB_SECONDS)
}
