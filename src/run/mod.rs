//! A run from request to result: plan it, do its jobs, survive what happens, and do the algebra.

mod budget;
mod foreman;
mod jobs;
mod ledger;
mod machine;
mod model;
mod options;
mod plan;
mod report;
mod request;
mod status;
mod table;

use std::{collections::BTreeMap, path::Path, time::Instant};

pub use jobs::calibrate;
pub use ledger::Manifest;
pub use options::{Options, Tuning};
pub use plan::Plan;
pub use report::{Observer, Silent};
pub use request::{Ends, Request};
pub use status::{State, Status};
pub use table::{Component, Outcome, Table};

use self::{
    foreman::Office,
    jobs::{Assignment, Crew},
    ledger::Ledger,
    report::Reporter,
};
use crate::{
    algebra::{self, Role},
    engine::Team,
    error::{Error, ErrorKind, IoContext, Result},
    store::{self, WorkDir},
    units,
};

/// A run that is planned to be shorter than this needs no lasting directory.
const SHORT_RUN_SECONDS: f64 = 60.0;

/// Damage that keeps coming back means a failing disk, not bad luck.
const MAX_REPAIRS: usize = 3;

/// One invocation of a run.
pub struct Run<'a> {
    pub request: Request,
    pub options: &'a Options,
    pub tuning: Tuning,
    /// Where a long run goes if the options name no directory.
    pub default_dir: Option<&'a Path>,
    /// What the caller wants back when the run is resumed.
    pub notes: BTreeMap<String, String>,
    pub observer: &'a dyn Observer,
    pub team: &'a dyn Team,
}

impl Run<'_> {
    /// On rank 0, or in a lone process.
    pub fn finish(&self) -> Result<Outcome> {
        let outcome = self.lead();
        self.team.led(|| Ok(None::<Assignment>))?;
        outcome
    }

    /// On any other rank: does what rank 0 asks until it has no more. Errors are rank 0's to report.
    pub fn follow(&self) {
        while let Ok(Some(assignment)) = self.team.led(|| Ok(None::<Assignment>)) {
            if let Ok((plan, dir, threads)) = self.team.agree(self.join(&assignment)) {
                let crew = Crew {
                    team: self.team,
                    plan: &plan,
                    options: self.options,
                    dir: &dir,
                    office: None,
                    threads: &threads,
                };
                let _ = crew.carry_out(&assignment);
            }
        }
    }

    /// Gets a following rank ready. Its directory may be the one of rank 0, or one of its own machine.
    fn join(&self, assignment: &Assignment) -> Result<(Plan, WorkDir, rayon::ThreadPool)> {
        let plan = self.plan(Some(assignment.width), None)?;
        let dir = match &assignment.dir {
            Some(path) => std::fs::create_dir_all(path)
                .map(|()| WorkDir::at(path))
                .doing("create the work directory", path)?,
            None => WorkDir::temporary(plan.spills())?,
        };
        self.observer.started(dir.path(), dir.is_durable());
        if let Ok(Some(found)) = Manifest::find(&dir) {
            found.check_is_of(self.request, Some(plan.width), dir.path())?;
        }
        let ledger =
            Ledger::new(&dir, Manifest { request: self.request, width: plan.width, notes: BTreeMap::new() });
        ledger.tidy(&self.request.jobs(plan.width), &assignment.needed)?;
        let threads = thread_pool(plan.budget.workers)?;
        Ok((plan, dir, threads))
    }

    fn lead(&self) -> Result<Outcome> {
        self.request.validate(self.options)?;
        let named = self.options.work_dir.as_deref();
        let holds_this_run = |path: &&Path| {
            Manifest::of(path)
                .and_then(|found| found.check_is_of(self.request, self.options.strip_width, path))
                .is_ok()
        };
        let existing = named
            .map_or_else(|| self.default_dir.filter(holds_this_run), |path| path.is_dir().then_some(path));
        // A run that is refused leaves no directory behind.
        let (dir, mut plan) = match existing {
            Some(path) => (WorkDir::claim(path)?, None),
            None => {
                let plan = self.plan(self.options.strip_width, named.or(self.default_dir))?;
                match named.or(self.default_dir.filter(|_| plan.seconds >= SHORT_RUN_SECONDS)) {
                    Some(path) => (WorkDir::claim(path)?, Some(plan)),
                    None => (WorkDir::temporary(plan.spills())?, Some(plan)),
                }
            }
        };

        let found = Manifest::find(&dir)?;
        if let Some(found) = &found {
            found.check_is_of(self.request, self.options.strip_width, dir.path())?;
            plan = None;
        }
        let width = match &found {
            Some(found) => found.width,
            None => {
                let fresh =
                    plan.take().map_or_else(|| self.plan(self.options.strip_width, Some(dir.path())), Ok)?;
                plan.insert(fresh).width
            }
        };
        let ledger = Ledger::new(&dir, Manifest { request: self.request, width, notes: self.notes.clone() });
        let reporter = Reporter::new(&ledger, self.observer);
        let outcome = self.finish_in(&ledger, &reporter, plan, found.is_some());
        outcome.inspect_err(|error| dir.log(&error.to_string()))
    }

    fn plan(&self, width: Option<usize>, dir: Option<&Path>) -> Result<Plan> {
        let plan = Plan::new(self.request, width, self.options, self.tuning, dir.and_then(store::free_space));
        plan.check_memory()?;
        Ok(plan)
    }

    fn finish_in(
        &self,
        ledger: &Ledger,
        reporter: &Reporter,
        plan: Option<Plan>,
        resumed: bool,
    ) -> Result<Outcome> {
        let (dir, width) = (ledger.dir, ledger.manifest.width);
        let jobs = self.request.jobs(width);
        if let Some(outcome) = reporter.unless_damaged(ledger.outcome(), "It is worked out again")? {
            // The result does not depend on this: the disk may be full, or read-only.
            let _ = ledger.tidy(&jobs, &[]);
            reporter.note("the run is finished; this is its saved result");
            return Ok(outcome);
        }
        let plan = plan.map_or_else(|| self.plan(Some(width), None), Ok)?;
        self.observer.started(dir.path(), dir.is_durable());
        let outcome = self.work(ledger, reporter, &plan, resumed).map_err(|error| match error.kind() {
            ErrorKind::NoRoom => error.and(plan.disk_advice(dir.path())),
            _ => error,
        })?;
        reporter.finished();
        // The result is saved, and the next start tries again.
        let _ = ledger.tidy(&jobs, &[]);
        Ok(outcome)
    }

    fn work(&self, ledger: &Ledger, reporter: &Reporter, plan: &Plan, resumed: bool) -> Result<Outcome> {
        let dir = ledger.dir;
        if resumed {
            reporter.report_losses()?;
        }
        ledger.write_manifest()?;
        reporter.announce(plan, resumed);
        if plan.spills() && store::is_in_memory(dir.path()) {
            let most = units::size(plan.peak_disk);
            reporter.warn(&format!(
                "{} is in memory, not on a disk, and will take up to {most} of it",
                dir.path().display()
            ));
        }
        let threads = thread_pool(plan.budget.workers)?;
        let mut repairs = 0;
        loop {
            let office = Office { ledger, reporter };
            let assignment = jobs::assign(plan, office)?;
            self.team.led(|| Ok(Some(assignment.clone())))?;
            self.team.agree(Ok(()))?;
            Crew {
                team: self.team,
                plan,
                options: self.options,
                dir,
                office: Some(office),
                threads: &threads,
            }
            .carry_out(&assignment)?;
            reporter.begin_algebra();
            let (request, options) = (self.request, self.options);
            let began = Instant::now();
            let outcome = threads.install(|| assemble(request, plan, options, ledger));
            reporter.log(&format!("algebra and checks: {:.2} s", began.elapsed().as_secs_f64()));
            match outcome {
                Err(error) if error.kind() == ErrorKind::Damaged && repairs < MAX_REPAIRS => repairs += 1,
                outcome => {
                    return outcome.and_then(|outcome| ledger.write_outcome(&outcome).map(|()| outcome));
                }
            }
        }
    }
}

pub fn thread_pool(threads: usize) -> Result<rayon::ThreadPool> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|cause| Error::new(ErrorKind::Io, format!("cannot start threads: {cause}. Lower --threads")))
}

/// The result, from the saved results of the jobs.
fn assemble(request: Request, plan: &Plan, options: &Options, ledger: &Ledger) -> Result<Outcome> {
    let tally = |job| if options.should_stop() { Err(Error::stopped()) } else { ledger.required_tally(&job) };
    let split = request.split(plan.width);
    let tallies = |role: Role, width: usize| tally(split.job(role, width));
    let steps = request.steps();
    Ok(match request {
        Request::Count { .. } => Outcome::Table(Table::new(steps, algebra::walks(split, &tallies)?)),
        Request::Strip { .. } => {
            Outcome::Table(Table::new(steps, tally(plan.jobs[0].job.clone())?.counts(0)))
        }
        Request::Components { .. } => {
            let component =
                |(letter, span, counts)| Component { letter, span, table: Table::new(steps, counts) };
            Outcome::Components(algebra::components(split, &tallies)?.into_iter().map(component).collect())
        }
    })
}
