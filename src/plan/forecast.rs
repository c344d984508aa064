//! How one job will go under a budget: which groups are divided, what spills, and how long it takes.

use super::{
    budget::Budget,
    cost::{PlannedJob, SweepCost},
};
use crate::{
    engine::{
        LANES,
        course::{Capacity, Course, Grain, OCCUPIED_SHARE},
    },
    strip::census::binomial,
};

/// A checkpoint is cheap if no more than this share of the waiting states is in memory.
pub const CHEAP_SHARE: f64 = 0.1;

/// A cheap one is taken early once the spent files are this large, beside the waiting states.
pub const SPENT_SHARE: f64 = 0.1;

/// The bytes of a sweep with many tags are in tags of these sizes, over the heaviest, in these shares.
const TAG_SIZES: [(f64, f64); 4] = [(0.95, 0.2), (0.75, 0.3), (0.5, 0.3), (0.2, 0.2)];

/// The further work of tags that are too heavy for bundles, over their work in bundles.
const UNBUNDLED: f64 = 1.0;

/// The share of a job's work in which all its threads but one wait: between phases, and for the last task of each.
const WAITING_SHARE: f64 = 0.02;

/// A stream between two phases as the paper has it, over the one that enters the column.
const UNFOLDED_OVER_STREAM: f64 = 2.3;

/// How many streams between phases are there at once, while one is freed in segments and the next is written.
const OVERLAP: f64 = 1.15;

/// The work of encoding a byte of a stream between phases, and of decoding it.
const SECONDS_PER_BYTE_CODED: f64 = 0.9e-9;

/// The processor's work in writing a byte to a file and reading it back.
const SECONDS_PER_BYTE_SPILLED: f64 = 1.0e-9;

/// The largest rank's part of a job, over the mean.
const RANK_IMBALANCE: f64 = 1.06;

/// The work of sending a byte to another rank on the same machine.
const SECONDS_PER_BYTE_SENT: f64 = 0.6e-9;

/// How much faster so many `threads` share a job than one does it, by Amdahl's law.
pub fn speedup(threads: usize) -> f64 {
    threads as f64 / (1.0 + WAITING_SHARE * (threads - 1) as f64)
}

/// How a job will go under a given budget, on one rank.
#[derive(Clone, Copy, Debug, Default)]
pub struct Forecast {
    /// The phases of a column, for the heaviest tag.
    pub phases: usize,
    /// The most bytes in streams at one time.
    pub state: f64,
    /// Of the pages, the bytes to keep for the streams between phases.
    pub reserve: f64,
    /// The most bytes in spill files, if no checkpoint is taken.
    pub disk: f64,
    /// The same, with checkpoints that come as soon as they free room.
    pub least_disk: f64,
    /// The same, with checkpoints at their usual times.
    pub usual_disk: f64,
    /// The same, with the checkpoint of a stop.
    pub disk_at_stop: f64,
    pub written: f64,
    /// The bytes that all ranks send each other.
    pub exchanged: f64,
    /// Of the processors, on the model's machine.
    pub seconds: f64,
}

/// What the streams between the phases of some sites come to.
#[derive(Clone, Copy, Default)]
struct Passage {
    /// All their bytes, and those that go to files.
    coded: f64,
    spilled: f64,
    /// The most bytes at one time, and the most of those in files.
    held: f64,
    on_disk: f64,
}

impl Passage {
    /// This, and the `other` so many `times`, one after another.
    fn then(self, other: Self, times: f64) -> Self {
        Self {
            coded: self.coded + times * other.coded,
            spilled: self.spilled + times * other.spilled,
            held: self.held.max(other.held),
            on_disk: self.on_disk.max(other.on_disk),
        }
    }
}

/// All that a forecast depends on, beside the job.
#[derive(Clone, Copy, Debug)]
pub struct Conditions {
    pub capacity: Capacity,
    /// The memory for streams.
    pub pages: f64,
    pub ranks: usize,
    pub checkpoint_seconds: f64,
}

impl Conditions {
    /// Before the memory is divided: with no arena yet, and no end of pages.
    pub fn new(threads: usize, sites: usize, grain: Grain, ranks: usize, checkpoint_seconds: f64) -> Self {
        let capacity = Capacity { arena: 0.0, threads, sites, grain, piles: f64::INFINITY };
        Self { capacity, pages: f64::INFINITY, ranks, checkpoint_seconds }
    }

    pub fn with_budget(self, budget: &Budget) -> Self {
        let capacity = Capacity { arena: budget.arena as f64, threads: budget.workers, ..self.capacity };
        Self { capacity, pages: budget.pages as f64, ..self }
    }

    /// Those of a crew of so many `threads` that takes a job whole, with its share of the pages.
    pub fn of_crew(self, threads: usize) -> Self {
        let pages = self.pages * threads as f64 / self.capacity.threads as f64;
        Self { capacity: Capacity { threads, ..self.capacity }, pages, ranks: 1, ..self }
    }

    /// What the `jobs` take if nothing is divided or spilled.
    pub fn least_seconds(&self, jobs: &[PlannedJob]) -> f64 {
        self.part() * jobs.iter().map(|planned| planned.cost.work()).sum::<f64>()
            / self.capacity.threads as f64
    }

    /// The largest rank's part of a job.
    fn part(&self) -> f64 {
        (RANK_IMBALANCE / self.ranks as f64).min(1.0)
    }

    /// The share of its cells that a rank has to be sent for a phase.
    fn foreign(&self) -> f64 {
        1.0 - 1.0 / self.ranks as f64
    }

    fn between_over_stream(&self) -> f64 {
        self.capacity.grain.between_over_stream
    }

    fn course(&self, PlannedJob { job, .. }: &PlannedJob) -> Course {
        Course::choose(job.tracks(), job.has_many_tags(), self.capacity, self.ranks)
    }

    /// For a group whose streams between phases have so many `bytes`, through some `sites` in so many `phases`.
    fn divided(&self, bytes: f64, sites: usize, phases: usize, pages: f64) -> Passage {
        let (boundaries, spare) = ((phases - 1) as f64, self.capacity.inner_streams(bytes, sites, phases));
        let held = bytes * boundaries.min(OVERLAP);
        let in_memory = (pages - spare).clamp(0.0, held);

        // The groups that have so many of their other edges occupied, the heaviest first.
        let (own, mut inner) = (sites.div_ceil(phases), Passage::default());
        let (others, limit) = (sites - own, self.capacity.group_limit(own, bytes));
        for occupied in (0..=others).rev() {
            let share = OCCUPIED_SHARE.powi(occupied as i32)
                * (1.0 - OCCUPIED_SHARE).powi((others - occupied) as i32);
            if share * bytes <= limit {
                break;
            }
            let group = self.divided(share * bytes, own, self.capacity.phases(own), pages - in_memory);
            inner = inner.then(group, phases as f64 * binomial(others, occupied) as f64);
        }
        Passage {
            coded: boundaries * bytes + inner.coded,
            spilled: boundaries * bytes * (1.0 - in_memory / held) + inner.spilled,
            held: held + inner.held,
            on_disk: held - in_memory + inner.on_disk,
        }
    }

    /// For one rank's part of a `sweep`, if these streams can have so many `pages`.
    fn passage(&self, planned: &PlannedJob, sweep: &SweepCost, pages: f64) -> Passage {
        let (tracks, input, course) = (planned.job.tracks(), self.part() * sweep.input, self.course(planned));
        let between =
            |bytes: f64, phases| self.divided(self.between_over_stream() * bytes, tracks, phases, pages);
        match course {
            _ if input < 1.0 || tracks == 1 => Passage::default(),
            Course::TwoFiles => {
                let (all, held) =
                    ((tracks - 1) as f64 * UNFOLDED_OVER_STREAM * input, 2.0 * UNFOLDED_OVER_STREAM * input);
                Passage { coded: 2.0 * all, spilled: all, held, on_disk: held }
            }
            Course::AcrossRanks(phases) => between(input, phases),
            Course::ByTag => {
                let sizes = if planned.job.has_many_tags() { &TAG_SIZES[..] } else { &[(1.0, 1.0)] };
                let tags = sizes.iter().map(|&(size, share)| ((size * sweep.heaviest).min(input), share));
                tags.filter(|&(bytes, _)| bytes > self.capacity.group_limit(tracks, input)).fold(
                    Passage::default(),
                    |all, (bytes, share)| {
                        all.then(between(bytes, self.capacity.phases(tracks)), share * input / bytes)
                    },
                )
            }
        }
    }

    /// The work of a `sweep` on all ranks.
    fn work(&self, PlannedJob { job, .. }: &PlannedJob, sweep: &SweepCost) -> f64 {
        let is_alone = |&&(size, _): &&(f64, f64)| {
            job.has_many_tags()
                && !self.capacity.bundles(LANES, size * sweep.heaviest, job.tracks(), f64::INFINITY)
        };
        sweep.work
            * (1.0 + UNBUNDLED * TAG_SIZES.iter().filter(is_alone).map(|(_, share)| share).sum::<f64>())
    }

    /// The bytes that wait at the fullest moment of a `sweep`, with what other ranks have sent. Where one stream
    /// between phases has all of the sweep, the output only takes the place of its freed segments.
    fn waiting(&self, planned: &PlannedJob, sweep: &SweepCost, passage: &Passage) -> f64 {
        let replaces = self.course(planned) != Course::TwoFiles && passage.held >= self.part() * sweep.input;
        let received = self.foreign() * sweep.input * if replaces { self.between_over_stream() } else { 1.0 };
        self.part() * (sweep.waiting + if replaces { 0.0 } else { sweep.stored } + received)
    }

    /// The most bytes in streams at one time, and the most in those between phases.
    pub fn state(&self, planned: &PlannedJob) -> (f64, f64) {
        planned.cost.sweeps.iter().fold((0.0, 0.0), |(all, between): (f64, f64), sweep| {
            let passage = self.passage(planned, sweep, f64::INFINITY);
            (all.max(self.waiting(planned, sweep, &passage) + passage.held), between.max(passage.held))
        })
    }

    pub fn forecast(&self, planned: &PlannedJob) -> Forecast {
        let (tracks, course, (state, between)) =
            (planned.job.tracks(), self.course(planned), self.state(planned));
        let phases = match course {
            Course::ByTag if between > 0.0 => self.capacity.phases(tracks),
            _ => course.phases(tracks),
        };
        let reserve =
            if state <= self.pages || course == Course::TwoFiles { 0.0 } else { between.min(self.pages) };
        let (mut forecast, mut coded) = (Forecast { phases, state, reserve, ..Forecast::default() }, 0.0);
        for sweep in &planned.cost.sweeps {
            let mut passage = self.passage(planned, sweep, f64::INFINITY);
            let waiting = self.waiting(planned, sweep, &passage);
            let in_memory = waiting.min(self.pages - reserve);
            if passage.held > self.pages - in_memory {
                passage = self.passage(planned, sweep, self.pages - in_memory);
            }
            // In the end the input and the output both wait, and freed segments have left them none of the reserve.
            let in_the_end = waiting.max(self.part() * (sweep.waiting + sweep.stored));
            let spilled_in_the_end = (in_the_end - (self.pages - reserve)).max(0.0);
            forecast.disk = forecast.disk.max(waiting - in_memory + passage.on_disk).max(spilled_in_the_end);
            forecast.least_disk = forecast.least_disk.max(waiting + passage.on_disk).max(in_the_end);
            forecast.written +=
                self.part() * sweep.stored * spilled_in_the_end / in_the_end.max(1.0) + passage.spilled;
            let boundaries = (course.phases(tracks) - 1) as f64;
            forecast.exchanged +=
                self.foreign() * sweep.input * (1.0 + self.between_over_stream() * boundaries);
            coded += passage.coded;
        }
        let work: f64 = planned.cost.sweeps.iter().map(|sweep| self.work(planned, sweep)).sum();
        let work = self.part() * work + coded * SECONDS_PER_BYTE_CODED;
        forecast.seconds = (work + forecast.written * SECONDS_PER_BYTE_SPILLED)
            / speedup(self.capacity.threads)
            + self.part() * forecast.exchanged * SECONDS_PER_BYTE_SENT;
        self.add_checkpoints(planned, &mut forecast);
        forecast.disk_at_stop = forecast.usual_disk.max(self.part() * planned.cost.peak_waiting());
        forecast
    }

    /// A checkpoint puts all that waits on disk, and keeps it there until the next.
    fn add_checkpoints(&self, PlannedJob { cost, .. }: &PlannedJob, forecast: &mut Forecast) {
        if forecast.seconds <= self.checkpoint_seconds {
            (forecast.least_disk, forecast.usual_disk) = (forecast.disk, forecast.disk);
            return;
        }
        let (peak_waiting, peak_input) =
            (self.part() * cost.peak_waiting(), self.part() * cost.peak_stored());
        let longest_sweep = cost.sweeps.iter().map(|sweep| sweep.work).fold(0.0, f64::max);
        let (checkpoints, for_waiting) =
            (forecast.seconds / self.checkpoint_seconds, self.pages - forecast.reserve);
        // Files are spent a whole sweep at a time, and a cheap checkpoint follows the first that is one too many.
        let held = match for_waiting <= CHEAP_SHARE * peak_waiting {
            true => (SPENT_SHARE * peak_waiting / peak_input.max(1.0)).floor() * peak_input,
            false => peak_waiting,
        };
        let spent = (cost.work() / checkpoints / longest_sweep * peak_input).min(held);
        forecast.usual_disk = (forecast.disk + spent).max(forecast.least_disk);
        let flushed = for_waiting.min(peak_waiting).min(spent.max(peak_input));
        forecast.written += checkpoints.min(cost.sweeps.len() as f64) * flushed / 2.0;
    }
}
