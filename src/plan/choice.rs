//! Before any work: the split, the jobs, and what they will take of memory, disk and time.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::{
    budget::Budget,
    cost::{self, Estimates, PlannedJob},
    disk::DISK_MARGIN,
    division::{Divider, PAGES_MARGIN},
    forecast::{Conditions, Forecast},
    memory::MemoryNeeds,
    pass::Pass,
    schedule::Schedule,
};
use crate::{
    cells::{grain_of, polynomial},
    engine::{MAX_SITES, course::Capacity},
    error::{Error, Result},
    machine,
    options::{Options, Tuning},
    problem::{Request, SplitName},
    units,
};

/// The time that a run takes with the second best kernel, over that with the best.
const OTHER_KERNEL: f64 = 1.3;

/// The share of the algebra's work that one thread does while the others wait.
const ALGEBRA_SERIAL_SHARE: f64 = 0.06;

/// No plan takes more phases in a column to save memory.
const MOST_PHASES: usize = 6;

/// How a request will be carried out under given options, and what that will take.
#[derive(Clone, Debug)]
pub struct Plan {
    pub request: Request,
    pub split: SplitName,
    pub pass: Pass,
    pub jobs: Vec<PlannedJob>,
    /// If set, the totals below take in the second pass.
    pub double_check: bool,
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
    /// Whether the algebra has memory for the results of all jobs at once.
    pub holds_all_tallies: bool,
    pub peak_disk: u64,
    /// The same if the run is stopped at the worst time, and writes all that it holds in memory.
    pub stop_disk: u64,
    /// The same if checkpoints come as soon as they free room.
    pub(super) least_disk: u64,
    pub max_disk: Option<u64>,
    pub bytes_written: u64,
    pub bytes_exchanged: u64,
    /// On the model's machine.
    pub seconds: f64,
    /// Its conditions before the memory is divided.
    undivided: Conditions,
    runnable: bool,
}

/// The most sites in a phase that are worth trying, the greatest first. Shorter phases make fewer piles, which matters where
/// those are most of the memory.
fn lengths_of_phases(jobs: &[PlannedJob], options: &Options) -> impl Iterator<Item = usize> {
    let most = options.sites_per_phase.unwrap_or(MAX_SITES).min(MAX_SITES);
    let with_piles = jobs.iter().map(|planned| &planned.job).filter(|job| grain_of(job).has_large_piles);
    let tracks = with_piles.map(|job| job.tracks()).max().unwrap_or(0);
    let shorter = (3..=MOST_PHASES)
        .map(move |phases| tracks.div_ceil(phases))
        .filter(move |&sites| (2..most).contains(&sites));
    std::iter::once(most).chain(shorter.dedup())
}

impl Plan {
    /// The fastest plan that fits the caps and the `free_disk`, or else the one that comes closest. The search starts
    /// at the first of the `splits`, and moves on to near ones while that pays.
    pub fn new(
        request: Request,
        splits: &[SplitName],
        options: &Options,
        tuning: Tuning,
        free_disk: Option<u64>,
    ) -> Self {
        let max_memory = options.max_memory.unwrap_or_else(|| machine::default_memory(1));
        let demerit = |plan: &Self| {
            if plan.least_memory > max_memory || !plan.runnable {
                (3, plan.least_memory as f64)
            } else if let Some(safe) = plan.safe_cap_if_higher() {
                (2, safe as f64)
            } else if free_disk.is_some_and(|free| DISK_MARGIN * plan.least_disk as f64 > free as f64) {
                (1, plan.least_disk as f64)
            } else {
                (0, plan.seconds)
            }
        };
        let mut estimates = Estimates::default();
        let mut jobs_of =
            |split| request.jobs(split).into_iter().map(|job| estimates.of(job)).collect::<Vec<_>>();
        let with = |split, jobs: Vec<PlannedJob>| {
            let mut plans = lengths_of_phases(&jobs, options).map(|sites| {
                Self::with_split(request, split, jobs.clone(), sites, max_memory, options, tuning)
            });
            let first = plans.next().expect("there is a length");
            let is_cramped = first.least_memory > max_memory || first.budget.workers < first.threads;
            let better =
                |best: Self, other: Self| if demerit(&other) < demerit(&best) { other } else { best };
            plans.take_while(|_| is_cramped).fold(first, better)
        };
        let (mut best, mut tried) = (with(splits[0], jobs_of(splits[0])), BTreeSet::from([splits[0]]));
        while let Some(&split) =
            splits.iter().find(|split| split.is_near(best.split) && !tried.contains(split))
        {
            tried.insert(split);
            let jobs = jobs_of(split);
            if demerit(&best) < (0, best.conditions().least_seconds(&jobs)) {
                continue;
            }
            let plan = with(split, jobs);
            if demerit(&plan) < demerit(&best) {
                best = plan;
            }
        }
        best
    }

    fn with_split(
        request: Request,
        split: SplitName,
        jobs: Vec<PlannedJob>,
        sites_per_phase: usize,
        max_memory: u64,
        options: &Options,
        tuning: Tuning,
    ) -> Self {
        let threads = options.threads.unwrap_or_else(machine::cores);
        let needs = MemoryNeeds::of(&jobs, request.algebra_size(split).bytes(), sites_per_phase, tuning);

        // The shortest series need no job.
        let grain = jobs.first().map_or(polynomial::GRAIN, |first| grain_of(&first.job));
        let checkpoint_seconds = options.checkpoint_every.as_secs_f64();
        let with_threads =
            |threads| Conditions::new(threads, sites_per_phase, grain, tuning.ranks, checkpoint_seconds);
        let divider = Divider {
            needs: &needs,
            max_memory: max_memory.max(needs.least()),
            conditions: with_threads(threads),
            always_spill: tuning.always_spill,
        };
        let (budget, [arena, pages]) = (divider.best_for(&jobs), divider.useful(&jobs));

        let runnable = needs.is_addressable
            && jobs.iter().all(|PlannedJob { job, .. }| job.grid.width <= job.grid.lattice.max_width());
        let mut plan = Self {
            request,
            split,
            pass: Pass::First,
            jobs,
            double_check: options.double_check,
            tuning,
            max_memory,
            threads,
            sites_per_phase,
            least_memory: needs.least(),
            useful_memory: needs.for_all(threads, arena, pages),
            budget,
            holds_all_tallies: needs.holds_all_tallies(max_memory, budget.workers),
            peak_disk: 0,
            stop_disk: 0,
            least_disk: 0,
            max_disk: options.max_disk,
            bytes_written: 0,
            bytes_exchanged: 0,
            seconds: 0.0,
            undivided: with_threads(threads),
            runnable,
        };
        for place in plan.schedule((0..plan.jobs.len()).collect()).shared {
            let needs = &needs.while_sharing(&plan.jobs[place]);
            let own = Divider { needs, conditions: with_threads(budget.workers), ..divider };
            plan.jobs[place].budget = Some(own.best_for(&plan.jobs[place..=place]));
        }
        plan.add_up_forecasts();
        if options.double_check {
            plan.add_second_pass();
        }
        if let Some(share) = plan.max_disk.map(|cap| cap / tuning.ranks as u64) {
            [&mut plan.peak_disk, &mut plan.stop_disk]
                .into_iter()
                .for_each(|bytes| *bytes = share.max(plan.least_disk).min(*bytes));
        }
        plan
    }

    /// The plan for another `pass` over the jobs of this one, which is for the first.
    pub fn for_pass(&self, pass: Pass) -> Self {
        let again = |planned: &PlannedJob| PlannedJob {
            job: pass.job(&planned.job),
            sites: pass.sites(planned.job.tracks(), self.forecast(planned).phases),
            ..planned.clone()
        };
        let mut plan =
            Self { pass, jobs: self.jobs.iter().map(again).collect(), double_check: false, ..self.clone() };
        if pass == Pass::Second {
            plan.tuning.kernel = plan.tuning.kernel.other();
        }
        plan.add_up_forecasts();
        plan
    }

    fn add_second_pass(&mut self) {
        let (second, results) = (self.for_pass(Pass::Second), self.result_bytes() as u64);
        self.peak_disk = self.peak_disk.max(second.peak_disk + results);
        self.stop_disk = self.stop_disk.max(second.stop_disk + results);
        self.least_disk = self.least_disk.max(second.least_disk + results);
        self.bytes_written += second.bytes_written;
        self.bytes_exchanged += second.bytes_exchanged;
        self.seconds +=
            second.seconds * if second.tuning.kernel == self.tuning.kernel { 1.0 } else { OTHER_KERNEL };
    }

    fn add_up_forecasts(&mut self) {
        let forecasts: Vec<Forecast> = self.jobs.iter().map(|job| self.forecast(job)).collect();
        let each = |measure: fn(&Forecast) -> f64| forecasts.iter().map(measure);
        let results = self.result_bytes();
        self.peak_disk = (results + each(|job| job.usual_disk).fold(0.0, f64::max)) as u64;
        self.stop_disk = (results + each(|job| job.disk_at_stop).fold(0.0, f64::max)) as u64;
        self.least_disk = (results + each(|job| job.least_disk).fold(0.0, f64::max)) as u64;
        self.bytes_written = (results + each(|job| job.written).sum::<f64>()) as u64;
        let schedule = self.schedule((0..forecasts.len()).collect());
        self.bytes_exchanged =
            schedule.shared.iter().map(|&place| forecasts[place].exchanged).sum::<f64>() as u64;
        let seconds = |place: usize, crew: Option<usize>| match (&self.jobs[place], crew) {
            // The memory that a small job leaves unused is there for a large one.
            (planned, Some(crew)) => {
                let all = self.conditions_of(planned);
                Conditions { pages: all.pages, ..all.of_crew(crew) }.forecast(planned).seconds
            }
            (_, None) => forecasts[place].seconds,
        };
        self.seconds = schedule.seconds(self.budget.workers, seconds) + self.algebra_seconds();
    }

    fn conditions(&self) -> Conditions {
        self.undivided.with_budget(&self.budget)
    }

    /// The most sites in a phase of `planned`.
    pub fn sites(&self, planned: &PlannedJob) -> usize {
        planned.sites.unwrap_or(self.sites_per_phase)
    }

    /// While all threads share `planned`.
    pub fn budget_of(&self, planned: &PlannedJob) -> Budget {
        planned.budget.unwrap_or(self.budget)
    }

    pub(super) fn conditions_of(&self, planned: &PlannedJob) -> Conditions {
        let capacity = Capacity { sites: self.sites(planned), ..self.undivided.capacity };
        Conditions { capacity, ..self.undivided }.with_budget(&self.budget_of(planned))
    }

    pub fn forecast(&self, planned: &PlannedJob) -> Forecast {
        self.conditions_of(planned).forecast(planned)
    }

    /// Who takes the jobs at `places`.
    pub fn schedule(&self, places: Vec<usize>) -> Schedule {
        Schedule::new(&self.jobs, places, &self.conditions())
    }

    /// It is run twice.
    fn algebra_work(&self) -> f64 {
        2.0 * cost::algebra_work(&self.request.algebra_size(self.split))
    }

    pub fn algebra_seconds(&self) -> f64 {
        self.algebra_work()
            * (ALGEBRA_SERIAL_SHARE + (1.0 - ALGEBRA_SERIAL_SHARE) / self.budget.workers as f64)
    }

    /// In seconds of one thread of the model's machine, without spilling.
    pub fn work(&self) -> f64 {
        let passes = if self.double_check { 2.0 } else { 1.0 };
        passes * self.jobs.iter().map(|job| job.cost.work()).sum::<f64>() + self.algebra_work()
    }

    pub fn spills(&self) -> bool {
        self.sites_per_phase == 1
            || self
                .jobs
                .iter()
                .any(|job| self.forecast(job).state > self.budget_of(job).pages as f64 / PAGES_MARGIN)
    }

    pub fn check_memory(&self) -> Result<()> {
        let (request, width, given, least) =
            (self.request, self.split.width, units::size(self.max_memory), units::size(self.least_memory));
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
}
