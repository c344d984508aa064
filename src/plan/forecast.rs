//! How one job will go under a budget: its phases, what spills, and how long it takes.

use super::{
    cost::{PlannedJob, SweepCost},
    memory::Budget,
};
use crate::{
    engine::{bundle_bytes, group_bytes},
    machine,
};

/// A checkpoint is cheap if no more than this share of the waiting states is in memory.
pub const CHEAP_SHARE: f64 = 0.1;

/// A cheap one is taken early once the spent files are this large, beside the waiting states.
pub const SPENT_SHARE: f64 = 0.1;

/// The time of a job with caps whose bundles do not fit the arenas, over that of one whose bundles do.
const UNBUNDLED: f64 = 1.5;

/// What each further thread adds, over the first.
const THREAD_YIELD: f64 = 0.95;

/// How much more a boundary costs in the paper's scheme, which unfolds the states and waits its turn.
const TWO_FILES_FACTOR: f64 = 3.0;

/// A stream between two phases, over the one that enters the sweep: folded, and as the paper has it.
const BETWEEN: [f64; 2] = [1.45, 2.3];

/// How many such streams are there at once, while one is freed in segments and the next is written.
const OVERLAP: f64 = 1.15;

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
pub struct Forecast {
    pub phases: usize,
    /// The most bytes in streams at one time.
    pub state: f64,
    /// Of the pages, the bytes to keep for the streams between phases.
    pub reserve: f64,
    /// The most bytes in spill files, if no checkpoint holds on to spent ones.
    pub disk: f64,
    /// The same, with such a checkpoint.
    pub disk_with_checkpoint: f64,
    /// The same, with the checkpoint of a stop.
    pub disk_at_stop: f64,
    pub written: f64,
    /// The bytes that all ranks send each other.
    pub exchanged: f64,
    pub seconds: f64,
}

/// How the columns of a job are divided.
#[derive(Clone, Copy)]
pub struct Sharing {
    /// The most sites in a phase.
    pub sites: usize,
    /// The threads of all ranks that share the job.
    pub threads: usize,
    pub ranks: usize,
}

impl Sharing {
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

    fn has_segments(self, planned: &PlannedJob, phases: usize) -> bool {
        phases > 1 && self.sites > 1 && !planned.job.has_gaps()
    }

    /// How many such streams are there at one time.
    fn at_once(self, planned: &PlannedJob, phases: usize) -> f64 {
        ((phases - 1) as f64).min(if self.has_segments(planned, phases) { OVERLAP } else { 2.0 })
    }

    /// The bytes that wait at the fullest moment of a `sweep`. Its output only takes the place of freed segments.
    fn waiting(self, planned: &PlannedJob, phases: usize, sweep: &SweepCost) -> f64 {
        sweep.waiting + if self.has_segments(planned, phases) { 0.0 } else { sweep.stored }
    }

    /// All of those, and what a rank receives, which is a copy.
    fn between(self, planned: &PlannedJob, phases: usize) -> f64 {
        let received = self.foreign() * if phases > 1 { self.one_between() } else { 1.0 };
        self.one_between() * self.at_once(planned, phases) + received
    }

    /// The most bytes that a rank's streams hold at one time.
    pub fn state(self, planned: &PlannedJob, phases: usize) -> f64 {
        let sweeps = planned.cost.sweeps.iter();
        let held = sweeps
            .map(|sweep| self.waiting(planned, phases, sweep) + sweep.input * self.between(planned, phases));
        self.part() * held.fold(0.0, f64::max)
    }
}

/// What the heaviest group takes in an arena, if a column has so many `phases`.
pub fn arena_for(planned: &PlannedJob, phases: usize) -> f64 {
    let rows = planned.job.width + 1;
    group_bytes(planned.cost.heaviest, rows - rows.div_ceil(phases))
}

/// All that a forecast depends on, beside the job.
pub struct Conditions<'a> {
    pub budget: &'a Budget,
    pub sites_per_phase: usize,
    pub ranks: usize,
    pub checkpoint_seconds: f64,
}

impl Conditions<'_> {
    /// Of a rank's threads over one. Ranks may be on other machines, with other cores than this one's.
    pub fn speedup(&self) -> f64 {
        let cores = if self.ranks == 1 { machine::cores() } else { usize::MAX };
        1.0 + THREAD_YIELD * (self.budget.workers.min(cores) - 1) as f64
    }

    fn sharing(&self) -> Sharing {
        Sharing { sites: self.sites_per_phase, threads: self.budget.workers * self.ranks, ranks: self.ranks }
    }

    fn has_two_files(&self) -> bool {
        self.sites_per_phase == 1
    }

    pub fn forecast(&self, planned: &PlannedJob) -> Forecast {
        let (sharing, rows, pages) = (self.sharing(), planned.job.width + 1, self.budget.pages as f64);
        let fits = |&phases: &usize| arena_for(planned, phases) <= self.budget.arena as f64;
        let phases = (sharing.least_phases(planned)..rows).find(fits).unwrap_or(rows);
        let state = sharing.state(planned, phases);
        let between = sharing.between(planned, phases) * sharing.part() * planned.cost.peak_input();
        let reserve = if state <= pages || self.has_two_files() { 0.0 } else { between.min(pages) };

        let mut forecast = Forecast { phases, state, reserve, ..Forecast::default() };
        self.add_traffic(planned, &mut forecast);
        forecast.seconds = self.seconds(planned, &forecast);
        self.add_checkpoints(planned, &mut forecast);
        let waiting = sharing.part() * planned.cost.peak_waiting();
        forecast.disk_at_stop = forecast.disk_with_checkpoint.max(waiting);
        forecast
    }

    /// What spills, and what the ranks send each other.
    fn add_traffic(&self, planned: &PlannedJob, forecast: &mut Forecast) {
        let (sharing, pages) = (self.sharing(), self.budget.pages as f64);
        let (boundaries, for_waiting) = ((forecast.phases - 1) as f64, pages - forecast.reserve);
        for sweep in &planned.cost.sweeps {
            let (input, waiting) = (
                sharing.part() * sweep.input,
                sharing.part() * sharing.waiting(planned, forecast.phases, sweep),
            );
            let for_between = if self.has_two_files() { 0.0 } else { pages - waiting.min(for_waiting) };
            let waiting_on_disk = (waiting - for_waiting).max(0.0);
            let between_on_disk = (sharing.between(planned, forecast.phases) * input - for_between).max(0.0);
            forecast.disk = forecast.disk.max(waiting_on_disk + between_on_disk);
            forecast.written += sharing.part() * sweep.stored * waiting_on_disk / waiting.max(1.0);
            forecast.written +=
                between_on_disk * boundaries / sharing.at_once(planned, forecast.phases).max(1.0);
            forecast.exchanged +=
                sweep.input * (1.0 + sharing.one_between() * boundaries) * sharing.foreign();
        }
    }

    fn seconds(&self, planned: &PlannedJob, forecast: &Forecast) -> f64 {
        let (part, rows) = (self.sharing().part(), planned.job.width as f64 + 1.0);
        let boundary = BOUNDARY_SITES * if self.has_two_files() { TWO_FILES_FACTOR } else { 1.0 };
        let is_bundled =
            forecast.phases == 1 && bundle_bytes(planned.cost.heaviest) <= self.budget.arena as f64;
        let unbundled = if planned.job.has_gaps() && !is_bundled { UNBUNDLED } else { 1.0 };
        let work =
            unbundled * part * planned.cost.work() * (1.0 + boundary * (forecast.phases - 1) as f64 / rows);
        let sending = part * forecast.exchanged * SECONDS_PER_BYTE_SENT;
        (work + forecast.written * SECONDS_PER_BYTE) / self.speedup() + sending
    }

    /// A checkpoint puts all that waits on disk, and keeps it there until the next.
    fn add_checkpoints(&self, PlannedJob { cost, .. }: &PlannedJob, forecast: &mut Forecast) {
        forecast.disk_with_checkpoint = forecast.disk;
        if forecast.seconds <= self.checkpoint_seconds {
            return;
        }
        let (part, for_waiting) = (self.sharing().part(), self.budget.pages as f64 - forecast.reserve);
        let (peak_waiting, peak_input) = (part * cost.peak_waiting(), part * cost.peak_stored());
        let longest_sweep = cost.sweeps.iter().map(|sweep| sweep.work).fold(0.0, f64::max);
        let checkpoints = forecast.seconds / self.checkpoint_seconds;
        // Files are spent a whole sweep at a time, and a cheap checkpoint follows the first that is one too many.
        let held = match for_waiting <= CHEAP_SHARE * peak_waiting {
            true => (SPENT_SHARE * peak_waiting / peak_input.max(1.0)).floor() * peak_input,
            false => peak_waiting,
        };
        let spent = (cost.work() / checkpoints / longest_sweep * peak_input).min(held);
        forecast.disk_with_checkpoint = (forecast.disk + spent).max(peak_waiting + peak_input);
        let flushed = for_waiting.min(peak_waiting).min(spent.max(peak_input));
        forecast.written += checkpoints.min(cost.sweeps.len() as f64) * flushed / 2.0;
    }
}
