//! One rank's part of an assignment: its memory, its threads, and the jobs that they take.

use std::{
    sync::{
        Mutex,
        atomic::{AtomicUsize, Ordering},
    },
    time::Instant,
};

use super::{assignment::Assignment, job::JobRunner, recorder::Recorder, replicas::Replicas};
use crate::{
    cells::Workspace,
    engine::{Effort, SweepSettings, Team},
    error::Result,
    machine,
    options::Options,
    plan::{Pass, Plan, PlannedJob, Schedule},
    store::{Findings, Pages, SpillArea, Traffic, WorkDir},
    threads::{Threads, map_in_parallel},
    timing::{Timing, timed},
};

/// All that it takes to carry out an assignment on one rank.
pub struct RankRunner<'a> {
    pub team: &'a dyn Team,
    pub plan: &'a Plan,
    pub options: &'a Options,
    pub dir: &'a WorkDir,
    pub recorder: Option<&'a Recorder<'a>>,
    pub threads: &'a Threads,
    /// When the run leaves its temporary directory.
    pub move_at: Option<Instant>,
}

impl RankRunner<'_> {
    /// Does this rank's part of `assignment`. All ranks return the same.
    pub fn carry_out(&self, assignment: &Assignment) -> Result<()> {
        let Self { team, plan, options, dir, recorder, move_at, .. } = *self;
        // No rank writes before all have looked, since they wait for each other's workers.
        plan.max_disk.inspect(|&cap| dir.keep_within(cap, team.size()));
        let most_pages = plan.jobs.iter().map(|planned| plan.budget_of(planned).pages).max();
        let area = SpillArea::new(dir, Pages::new(most_pages.unwrap_or(0)), team.rank());
        let settings = SweepSettings {
            team,
            area: &area,
            sites_per_phase: plan.sites_per_phase,
            extent_bytes: plan.budget.extent_bytes as usize,
            max_extents: plan.budget.max_extents as usize,
            should_stop: &|| options.should_stop(),
        };
        let runner = JobRunner {
            options,
            dir,
            recorder,
            tables: &Mutex::default(),
            stop_within: plan.tuning.stop_within,
            move_at,
            settings,
        };
        let mut efforts = Vec::new();
        let run_jobs = || {
            let mut work = |place: Option<usize>| {
                let planned = place.map(|place| &plan.jobs[place]);
                let mut workspaces = self.divide_memory(&area, planned, assignment.poolings)?;
                let done = match planned {
                    Some(planned) => self.share(runner, planned, &mut workspaces),
                    None => self.take_whole(runner, &assignment.rest, &mut workspaces),
                };
                efforts.extend(workspaces.iter().map(Workspace::effort));
                done
            };
            assignment.begun.iter().try_for_each(|&place| work(Some(place)))?;
            let taken = work(None);
            self.replicate(&plan.jobs).and(taken)?;
            assignment.rest.shared.iter().try_for_each(|&place| work(Some(place)))
        };
        let (result, timing) = self.threads.run(|| timed(run_jobs))?;
        self.log_totals(efforts.into_iter().sum(), area.traffic(), timing);
        result
    }

    /// Into pages and arenas: for a job that is `shared`, or else for those that are taken whole.
    fn divide_memory(
        &self,
        area: &SpillArea,
        shared: Option<&PlannedJob>,
        poolings: u32,
    ) -> Result<Vec<Workspace>> {
        let plan = self.plan;
        let budget = shared.map_or(plan.budget, |planned| plan.budget_of(planned)).pooled(poolings);
        area.pages.limit(budget.pages, shared.map_or(0, |planned| plan.forecast(planned).reserve as u64));
        machine::trim_heap();
        self.team
            .agree((0..budget.workers).map(|_| Workspace::new(budget.arena, plan.tuning.kernel)).collect())
    }

    fn adapted<'r>(&self, mut runner: JobRunner<'r>, planned: &PlannedJob) -> JobRunner<'r> {
        runner.settings.sites_per_phase = self.plan.sites(planned);
        runner
    }

    /// Has all threads of all ranks work on one job.
    fn share(&self, mut runner: JobRunner, planned: &PlannedJob, workspaces: &mut [Workspace]) -> Result<()> {
        runner.settings.max_extents = self.plan.budget_of(planned).max_extents as usize;
        self.adapted(runner, planned).finish(planned, workspaces)?;
        self.replicate([planned])
    }

    fn replicate<'j>(&self, jobs: impl IntoIterator<Item = &'j PlannedJob>) -> Result<()> {
        let jobs =
            jobs.into_iter().filter(|_| Pass::KEPT.contains(&self.plan.pass)).map(|planned| &planned.job);
        Replicas::new(self.team, self.dir).even_out(jobs)
    }

    /// Has each crew take whole jobs. They never wait for each other.
    fn take_whole(
        &self,
        runner: JobRunner,
        schedule: &Schedule,
        mut workspaces: &mut [Workspace],
    ) -> Result<()> {
        let places = &schedule.whole[self.team.rank()];
        let sizes = schedule.crews.iter().copied().chain(std::iter::repeat(1));
        let crews: Vec<&mut [Workspace]> =
            sizes.map_while(|size| workspaces.split_off_mut(..size.min(workspaces.len().max(1)))).collect();
        let (taken, unsaved) = (AtomicUsize::new(crews.len()), Mutex::new(Vec::new()));
        let take = |(first, crew): (usize, &mut [Workspace])| {
            let numbers = std::iter::once(first)
                .chain(std::iter::repeat_with(|| taken.fetch_add(1, Ordering::Relaxed)));
            for &place in numbers.map_while(|number| places.get(number)) {
                let finished = self.with_crew(runner, &self.plan.jobs[place], crew);
                let findings = finished.inspect_err(|_| taken.store(places.len(), Ordering::Relaxed))?;
                if self.recorder.is_none() {
                    unsaved.lock().expect("no thread panics").push((place, findings));
                }
            }
            Ok(())
        };
        let outcomes = map_in_parallel(crews.into_iter().enumerate(), take);
        // What the other ranks have finished is kept even if this one has failed.
        let kept = self.hand_in(unsaved.into_inner().expect("no thread panics"));
        self.team.agree(kept.and(outcomes.into_iter().collect()))
    }

    /// A crew has threads of its own, since a thread that waits in a common pool would take on another crew's work.
    fn with_crew(&self, runner: JobRunner, planned: &PlannedJob, crew: &mut [Workspace]) -> Result<Findings> {
        let (runner, threads) = (self.adapted(runner, planned).alone(), crew.len());
        match threads {
            1 => runner.finish(planned, crew),
            _ => Threads::new(threads, &self.options.stop)?.run(|| runner.finish(planned, crew)).flatten(),
        }
    }

    /// Has rank 0 save the results of the other ranks' whole jobs, one of each rank at a time.
    fn hand_in(&self, mut unsaved: Vec<(usize, Findings)>) -> Result<()> {
        // A result that was damaged while it waited is missed later, and done again.
        unsaved.retain(|(_, findings)| findings.check().is_ok());
        let mut outcome = Ok(());
        for _ in 0..self.team.gather(unsaved.len()).into_iter().max().unwrap_or(0) {
            for (rank, finished) in self.team.gather_to_leader(unsaved.pop()).into_iter().enumerate() {
                if let (Some(recorder), Some((place, findings))) = (self.recorder, finished) {
                    let planned: &PlannedJob = &self.plan.jobs[place];
                    outcome = recorder.keep(planned, &findings, &format!("done by rank {rank}")).and(outcome);
                }
            }
        }
        outcome
    }

    fn log_totals(&self, effort: Effort, traffic: Traffic, timing: Timing) {
        let (efforts, traffics): (Vec<_>, Vec<_>) =
            self.team.gather_to_leader((effort, traffic)).into_iter().unzip();
        let Some(Recorder { reporter, .. }) = self.recorder else { return };
        let written: u64 = traffics.iter().map(|traffic| traffic.written).sum();
        let peak: u64 = traffics.iter().map(|traffic| traffic.peak_on_disk).sum();
        reporter.save_progress();
        reporter.log(&format!("all jobs: {timing}"));
        reporter.log(&format!("threads: {}", efforts.into_iter().sum::<Effort>()));
        reporter.log(&format!("spill files: {written} bytes written, {peak} bytes at the peak"));
    }
}
