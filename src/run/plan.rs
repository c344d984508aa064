//! Before any work: the split, the jobs, and what they will take of memory, disk and time.

use std::path::Path;

use super::{
    budget::{Budget, Needs},
    course::{Course, Division, arena_for},
    machine,
    model::{self, Estimate},
    options::{Options, Tuning},
    request::Request,
};
use crate::{
    engine::MAX_SITES,
    error::{Error, ErrorKind, Result},
    store,
    strip::{Job, MAX_WIDTH},
    units,
};

/// What each further thread adds, over the first.
const THREAD_YIELD: f64 = 0.85;

/// The bytes of a term in a saved result.
const STORED_TERM: f64 = 9.0;

/// A job with less work than this is never shared among threads.
const SMALL_JOB_SECONDS: f64 = 0.05;

/// A job with more work than this is always shared among ranks.
const RANK_JOB_SECONDS: f64 = 3.0;

#[derive(Clone, Debug)]
pub struct PlannedJob {
    pub job: Job,
    pub estimate: Estimate,
}

#[derive(Clone, Debug)]
pub struct Plan {
    pub request: Request,
    /// The widest direct strip.
    pub width: usize,
    pub jobs: Vec<PlannedJob>,
    pub tuning: Tuning,
    pub max_memory: u64,
    pub threads: usize,
    /// The most sites in a phase.
    pub sites_per_phase: usize,
    pub least_memory: u64,
    /// With this much, nothing is spilled.
    pub useful_memory: u64,
    /// If `max_memory` is too small, this and the figures below are for `least_memory`.
    pub budget: Budget,
    pub peak_disk: u64,
    /// With less than this, the run has no hope.
    least_disk: u64,
    pub bytes_written: u64,
    pub bytes_exchanged: u64,
    /// On the model's machine.
    pub seconds: f64,
    pub(super) checkpoint_seconds: f64,
    runnable: bool,
}

impl Plan {
    /// The plan with the given `width`, or else the fastest that fits the budget and the `free_disk`.
    pub fn new(
        request: Request,
        width: Option<usize>,
        options: &Options,
        tuning: Tuning,
        free_disk: Option<u64>,
    ) -> Self {
        let max_memory = options.max_memory.unwrap_or_else(|| machine::default_memory(1));
        let widths = width.map_or(request.widths(), |width| width..=width);
        let plans = widths.map(|width| Self::with_width(request, width, max_memory, options, tuning));
        // If none fits, the one that comes closest.
        let demerit = |plan: &Self| match (
            plan.least_memory > max_memory || !plan.runnable,
            free_disk.is_some_and(|free| plan.peak_disk > free),
        ) {
            (true, _) => (2, plan.least_memory as f64),
            (false, true) => (1, plan.peak_disk as f64),
            (false, false) => (0, plan.seconds),
        };
        let compare =
            |a: &Self, b: &Self| demerit(a).partial_cmp(&demerit(b)).expect("estimates are numbers");
        plans.min_by(compare).expect("every length has a split")
    }

    fn with_width(
        request: Request,
        width: usize,
        max_memory: u64,
        options: &Options,
        tuning: Tuning,
    ) -> Self {
        let jobs: Vec<_> = request
            .jobs(width)
            .into_iter()
            .map(|job| PlannedJob { estimate: Estimate::of(&job), job })
            .collect();
        let threads = options.threads.unwrap_or_else(machine::cores);
        let sites_per_phase = options.sites_per_phase.unwrap_or(MAX_SITES).min(MAX_SITES);
        let needs = Needs::of(&jobs, model::algebra_memory(request, width), sites_per_phase, tuning.ranks);

        // An arena is of use up to the group of the fewest phases.
        let arena = |job| 1.3 * arena_for(job, Division::alone(sites_per_phase).least_phases(job));
        let arena = jobs.iter().map(arena).fold(0.0, f64::max);
        let division =
            Division { sites: sites_per_phase, threads: threads * tuning.ranks, ranks: tuning.ranks };
        let state = |job| division.state(job, division.least_phases(job));
        let pages = if tuning.always_spill { 0.0 } else { 1.15 * jobs.iter().map(state).fold(0.0, f64::max) };
        let mut budget = needs.divide(max_memory.max(needs.least()), threads, arena, pages);
        if tuning.always_spill {
            budget.pages = 0;
        }

        let mut plan = Self {
            request,
            width,
            jobs,
            tuning,
            max_memory,
            threads,
            sites_per_phase,
            least_memory: needs.least(),
            useful_memory: needs.for_all(threads, arena, pages),
            budget,
            peak_disk: 0,
            least_disk: 0,
            bytes_written: 0,
            bytes_exchanged: 0,
            seconds: 0.0,
            checkpoint_seconds: options.checkpoint_every.as_secs_f64(),
            runnable: width <= MAX_WIDTH && needs.is_addressable,
        };
        let courses: Vec<Course> = plan.jobs.iter().map(|job| plan.course(job)).collect();
        let results: f64 = plan.jobs.iter().map(|planned| STORED_TERM * model::terms(&planned.job)).sum();
        let peak =
            |measure: fn(&Course) -> f64| (results + courses.iter().map(measure).fold(0.0, f64::max)) as u64;
        (plan.peak_disk, plan.least_disk) =
            (peak(|course| course.disk_with_checkpoint), peak(|course| course.disk));
        plan.bytes_written = (results + courses.iter().map(|course| course.written).sum::<f64>()) as u64;
        let (_, shared) = plan.divide((0..courses.len()).collect());
        plan.bytes_exchanged = shared.into_iter().map(|place| courses[place].exchanged).sum::<f64>() as u64;
        plan.seconds = courses.iter().map(|course| course.seconds).sum::<f64>()
            + model::algebra_work(request, width) / plan.speedup();
        plan
    }

    /// Of a rank's threads over one. Ranks may be on other machines, with other cores than this one's.
    pub(super) fn speedup(&self) -> f64 {
        let cores = if self.tuning.ranks == 1 { machine::cores() } else { usize::MAX };
        1.0 + THREAD_YIELD * (self.budget.workers.min(cores) - 1) as f64
    }

    /// Divides the jobs at `places` into those that single threads take whole, rank by rank, and those that
    /// all threads share. Each list is in the order to run it in.
    pub fn divide(&self, mut places: Vec<usize>) -> (Vec<Vec<usize>>, Vec<usize>) {
        let work = |place: usize| self.jobs[place].estimate.work();
        places.sort_by(|&a, &b| work(a).total_cmp(&work(b)));
        let (workers, ranks) = (self.budget.workers as f64, self.tuning.ranks);
        // Other ranks take no checkpoints of whole jobs, so they get only those that can be spared.
        let longest =
            if ranks == 1 { f64::INFINITY } else { RANK_JOB_SECONDS.min(self.checkpoint_seconds / 2.0) };
        let fits_alone = |&place: &usize| {
            let job = &self.jobs[place];
            let fits_arena = arena_for(job, 1) <= self.budget.arena as f64;
            let fits_pages = workers * Division::alone(MAX_SITES).state(job, 1) <= self.budget.pages as f64;
            work(place) < longest && (work(place) < SMALL_JOB_SECONDS || fits_arena && fits_pages)
        };
        let (mut whole, mut shared): (Vec<_>, Vec<_>) = places.into_iter().partition(fits_alone);
        // No thread may be left alone with a long job at the end.
        let threads = workers * ranks as f64;
        while let Some(&largest) = whole.last()
            && threads > 1.0
            && work(largest) >= SMALL_JOB_SECONDS
            && work(largest) * threads > 0.85 * whole.iter().copied().map(work).sum::<f64>()
        {
            shared.insert(0, largest);
            whole.pop();
        }
        if threads > 1.0 {
            whole.reverse();
        }
        let mut by_rank = vec![(0.0, Vec::new()); ranks];
        for place in whole {
            let (load, places) =
                by_rank.iter_mut().min_by(|a, b| f64::total_cmp(&a.0, &b.0)).expect("there is a rank");
            *load += work(place);
            places.push(place);
        }
        (by_rank.into_iter().map(|(_, places)| places).collect(), shared)
    }

    /// In seconds of one thread of the model's machine, without spilling.
    pub fn work(&self) -> f64 {
        self.jobs.iter().map(|job| job.estimate.work()).sum::<f64>()
            + model::algebra_work(self.request, self.width)
    }

    pub fn spills(&self) -> bool {
        self.sites_per_phase == 1
            || self.jobs.iter().any(|job| self.course(job).state > self.budget.pages as f64 / 1.15)
    }

    pub fn check_memory(&self) -> Result<()> {
        let (request, width, given, least) =
            (self.request, self.width, units::size(self.max_memory), units::size(self.least_memory));
        if self.max_memory < self.least_memory {
            return Err(Error::usage(format!(
                "{given} of memory is too little for {request}; the least that will do is --max-memory {least}"
            )));
        }
        if !self.runnable {
            return Err(Error::usage(format!(
                "a strip of width {width} has groups too large for one thread; choose a narrower one"
            )));
        }
        Ok(())
    }

    /// Fails if the `pending` jobs have no hope in `room` bytes, and gives a warning if it will be close.
    pub fn check_disk(&self, pending: &[usize], room: u64) -> Result<Option<String>> {
        let spill = pending.iter().map(|&place| self.course(&self.jobs[place]).disk).fold(0.0, f64::max);
        let needed = if spill > 0.0 { self.least_disk.min(2 * spill as u64) } else { 0 };
        if (room as f64) < 0.8 * needed as f64 {
            return Err(Error::new(ErrorKind::NoRoom, "there is too little disk for this plan"));
        }
        let is_close = (room as f64) < 1.2 * self.peak_disk as f64 * self.tuning.ranks as f64;
        let (wanted, room) = (self.for_all_ranks(self.peak_disk), units::size(room));
        Ok(is_close.then(|| format!("the run may need {wanted} of disk, and there is room for {room}")))
    }

    /// Whether ranks share a disk is not known here, so both figures are given.
    fn for_all_ranks(&self, bytes: u64) -> String {
        match self.tuning.ranks as u64 {
            1 => units::size(bytes),
            ranks => format!("{} ({} for each rank)", units::size(bytes * ranks), units::size(bytes)),
        }
    }

    /// What to do about a full disk at `path`.
    pub fn disk_advice(&self, path: &Path) -> String {
        let free = store::free_space(path)
            .map(|free| format!(", and the file system has {} free", units::size(free)));
        format!(
            "The run needs about {} in {}{}. Make room, lift any quota or file-size limit, or move the directory; more memory also saves disk",
            self.for_all_ranks(self.peak_disk + self.peak_disk / 5),
            path.display(),
            free.unwrap_or_default()
        )
    }
}
