//! How one job will go under a budget: its phases, what spills, and how long it takes.

use super::{
    foreman::{CHEAP_SHARE, SPENT_SHARE},
    plan::{Plan, PlannedJob},
};
use crate::engine::group_bytes;

/// A stream between two phases, over the one that enters the sweep: folded, and as the paper has it.
const BETWEEN: [f64; 2] = [1.45, 2.3];

/// The work of writing a stream between phases and reading it back, over that of a site.
const BOUNDARY_SITES: f64 = 1.5;

/// The work of writing a byte to a file and reading it back.
const SECONDS_PER_BYTE: f64 = 1.5e-9;

/// The largest rank's part of a job, over the mean.
const RANK_IMBALANCE: f64 = 1.06;

/// The work of sending a byte to another rank on the same machine.
const SECONDS_PER_BYTE_SENT: f64 = 0.6e-9;

/// How a job will go under a given budget, on one rank.
#[derive(Clone, Copy, Debug, Default)]
pub struct Course {
    pub phases: usize,
    /// The most bytes in streams at one time.
    pub state: f64,
    /// Of the pages, the bytes to keep for the streams between phases.
    pub reserve: f64,
    /// The most bytes in spill files, if no checkpoint holds on to spent ones.
    pub disk: f64,
    /// The same, with such a checkpoint.
    pub disk_with_checkpoint: f64,
    pub written: f64,
    /// The bytes that all ranks send each other.
    pub exchanged: f64,
    pub seconds: f64,
}

/// How the columns of a job are divided.
#[derive(Clone, Copy)]
pub struct Division {
    /// The most sites in a phase.
    pub sites: usize,
    /// The threads of all ranks that share the job.
    pub threads: usize,
    pub ranks: usize,
}

impl Division {
    /// One thread, and the fewest phases.
    pub fn alone(sites: usize) -> Self {
        Self { sites, threads: 1, ranks: 1 }
    }

    /// Threads share a column by its gaps if it has any, and otherwise by the groups of two or more phases.
    pub fn least_phases(self, planned: &PlannedJob) -> usize {
        let rows = planned.job.width + 1;
        let to_share = if self.threads > 1 && !planned.job.has_gaps() { 2 } else { 1 };
        rows.div_ceil(self.sites).max(to_share).min(rows)
    }

    /// The largest rank's part of the job.
    fn part(self) -> f64 {
        (RANK_IMBALANCE / self.ranks as f64).min(1.0)
    }

    /// The share of its cells that a rank has to be sent for a phase.
    fn foreign(self) -> f64 {
        1.0 - 1.0 / self.ranks as f64
    }

    /// A stream between two phases, for each byte that enters the sweep.
    fn one_between(self) -> f64 {
        BETWEEN[usize::from(self.sites == 1)]
    }

    /// All such streams that are there at one time. What a rank receives is a copy.
    fn between(self, phases: usize) -> f64 {
        let received = self.foreign() * if phases > 1 { self.one_between() } else { 1.0 };
        self.one_between() * (phases - 1).min(2) as f64 + received
    }

    /// The most bytes that a rank's streams hold at one time.
    pub fn state(self, planned: &PlannedJob, phases: usize) -> f64 {
        let sweeps = planned.estimate.sweeps.iter();
        let held = sweeps.map(|sweep| sweep.waiting + sweep.input * (1.0 + self.between(phases)));
        self.part() * held.fold(0.0, f64::max)
    }
}

/// What the heaviest group takes in an arena, if a column has so many `phases`.
pub fn arena_for(planned: &PlannedJob, phases: usize) -> f64 {
    let rows = planned.job.width + 1;
    group_bytes(planned.estimate.heaviest, rows - rows.div_ceil(phases))
}

impl Plan {
    pub fn course(&self, planned: &PlannedJob) -> Course {
        let (estimate, rows, ranks) = (&planned.estimate, planned.job.width + 1, self.tuning.ranks);
        let division = Division { sites: self.sites_per_phase, threads: self.budget.workers * ranks, ranks };
        let fits = |&phases: &usize| arena_for(planned, phases) <= self.budget.arena as f64;
        let phases = (division.least_phases(planned)..rows).find(fits).unwrap_or(rows);
        let (part, between, boundaries) = (division.part(), division.between(phases), (phases - 1) as f64);
        let (state, pages, two_files) =
            (division.state(planned, phases), self.budget.pages as f64, division.sites == 1);
        let (peak_waiting, peak_input) = (part * estimate.peak_waiting(), part * estimate.peak_input());
        let reserve = if state <= pages || two_files { 0.0 } else { (between * peak_input).min(pages) };

        let mut course = Course { phases, state, reserve, ..Course::default() };
        let for_waiting = pages - reserve;
        for sweep in &estimate.sweeps {
            let (input, waiting) = (part * sweep.input, part * (sweep.waiting + sweep.input));
            let for_between = if two_files { 0.0 } else { pages - waiting.min(for_waiting) };
            let waiting_on_disk = (waiting - for_waiting).max(0.0);
            let between_on_disk = (between * input - for_between).max(0.0);
            course.disk = course.disk.max(waiting_on_disk + between_on_disk);
            course.written += input * waiting_on_disk / waiting.max(1.0);
            course.written += between_on_disk * boundaries / boundaries.clamp(1.0, 2.0);
            course.exchanged +=
                sweep.input * (1.0 + division.one_between() * boundaries) * division.foreign();
        }
        let boundary = BOUNDARY_SITES * if two_files { 3.0 } else { 1.0 };
        let work = part * estimate.work() * (1.0 + boundary * boundaries / rows as f64);
        let sending = part * course.exchanged * SECONDS_PER_BYTE_SENT;
        course.seconds = (work + course.written * SECONDS_PER_BYTE) / self.speedup() + sending;

        // A checkpoint puts all that waits on disk, and keeps it there until the next.
        course.disk_with_checkpoint = course.disk;
        if course.seconds > self.checkpoint_seconds {
            let longest_sweep = estimate.sweeps.iter().map(|sweep| sweep.work).fold(0.0, f64::max);
            let checkpoints = course.seconds / self.checkpoint_seconds;
            let held = if for_waiting <= CHEAP_SHARE * peak_waiting { SPENT_SHARE } else { 1.0 };
            let spent = (estimate.work() / checkpoints / longest_sweep * peak_input).min(held * peak_waiting);
            course.disk_with_checkpoint = (course.disk + spent).max(peak_waiting + peak_input);
            let flushed = for_waiting.min(peak_waiting).min(spent.max(peak_input));
            course.written += checkpoints.min(estimate.sweeps.len() as f64) * flushed / 2.0;
        }
        course
    }
}
