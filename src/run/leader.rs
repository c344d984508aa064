//! A run as a lone process sees it, or rank 0: from the choice of a directory to the saved result.

use std::{path::Path, time::Instant};

use super::{
    assignment::{self, Assignment},
    files::RunFiles,
    invocation::{Run, thread_pool},
    job::MAX_REPAIRS,
    manifest::Manifest,
    rank::RankRunner,
    recorder::Recorder,
    report::Reporter,
};
use crate::{
    error::{Error, ErrorKind, Result},
    plan::Plan,
    problem::Outcome,
    store::{self, WorkDir},
    strip::Job,
    units,
};

/// A run that is planned to be shorter than this needs no lasting directory.
const SHORT_RUN_SECONDS: f64 = 60.0;

impl Run<'_> {
    pub fn finish(&self) -> Result<Outcome> {
        let outcome = self.lead();
        // The other ranks wait for assignments until they are told that there is none.
        self.team.led(|| Ok(None::<Assignment>))?;
        outcome
    }

    fn lead(&self) -> Result<Outcome> {
        let (request, asked_width) = (self.request, self.options.strip_width);
        self.options.check()?;
        request.check(asked_width)?;
        let (dir, plan) = self.claim_directory()?;
        let (width, fresh_plan) = match Manifest::find(&dir)? {
            Some(found) => (found.check_is_of(request, asked_width, dir.path()).map(|()| found.width)?, None),
            None => {
                let plan = plan.map_or_else(|| self.plan(asked_width, Some(dir.path())), Ok)?;
                (plan.width, Some(plan))
            }
        };
        let files = RunFiles::new(&dir, Manifest { request, width, notes: self.notes.clone() });
        let reporter = Reporter::new(&files, self.observer);
        self.finish_in(&files, &reporter, fresh_plan).inspect_err(|error| dir.log(&error.to_string()))
    }

    /// A directory that does not exist is planned for first, so that a run that is refused leaves none.
    fn claim_directory(&self) -> Result<(WorkDir, Option<Plan>)> {
        let (named, width) = (self.options.work_dir.as_deref(), self.options.strip_width);
        let holds_this_run = |path: &&Path| {
            Manifest::of(path).and_then(|found| found.check_is_of(self.request, width, path)).is_ok()
        };
        let existing = match named {
            Some(path) => path.is_dir().then_some(path),
            None => self.default_dir.filter(holds_this_run),
        };
        if let Some(path) = existing {
            return Ok((WorkDir::claim(path)?, None));
        }
        let plan = self.plan(width, named.or(self.default_dir))?;
        let dir = match named.or(self.default_dir.filter(|_| plan.seconds >= SHORT_RUN_SECONDS)) {
            Some(path) => WorkDir::claim(path)?,
            None => WorkDir::temporary(plan.spills())?,
        };
        Ok((dir, Some(plan)))
    }

    /// A run that is resumed has no `fresh_plan`.
    fn finish_in(&self, files: &RunFiles, reporter: &Reporter, fresh_plan: Option<Plan>) -> Result<Outcome> {
        let (dir, width) = (files.dir, files.manifest.width);
        let jobs = self.request.jobs(width);
        if let Some(outcome) = reporter.unless_damaged(files.outcome(), "It is worked out again")? {
            // The result does not depend on this: the disk may be full, or read-only.
            let _ = files.tidy(&jobs, &[]);
            reporter.note("the run is finished; this is its saved result");
            return Ok(outcome);
        }
        let resumed = fresh_plan.is_none();
        let plan = fresh_plan.map_or_else(|| self.plan(Some(width), None), Ok)?;
        self.observer.started(dir.path(), dir.is_durable());
        let outcome = self.work(files, reporter, &plan, resumed).map_err(|error| match error.kind() {
            ErrorKind::NoRoom => error.and(plan.disk_advice(dir.path(), store::free_space(dir.path()))),
            _ => error,
        })?;
        reporter.finished();
        // The result is saved, and the next start tries again.
        let _ = files.tidy(&jobs, &[]);
        Ok(outcome)
    }

    fn work(&self, files: &RunFiles, reporter: &Reporter, plan: &Plan, resumed: bool) -> Result<Outcome> {
        let dir = files.dir;
        if resumed {
            reporter.report_losses()?;
        } else {
            files.write_manifest()?;
        }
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
            let recorder = Recorder::new(files, reporter);
            let assignment = assignment::assign(plan, &recorder)?;
            if resumed {
                // Only now, with stray files gone, is there sure to be room.
                files.write_manifest()?;
            }
            self.team.led(|| Ok(Some(assignment.clone())))?;
            // The other ranks say whether they are ready.
            self.team.agree(Ok(()))?;
            let (team, options) = (self.team, self.options);
            RankRunner { team, plan, options, dir, recorder: Some(&recorder), threads: &threads }
                .carry_out(&assignment)?;
            reporter.begin_algebra();
            let (request, began) = (self.request, Instant::now());
            let tallies = |job: &Job| {
                if options.should_stop() { Err(Error::stopped()) } else { files.required_tally(job) }
            };
            let outcome = threads.install(|| request.assemble(plan.width, &tallies));
            reporter.log(&format!("algebra and checks: {:.2} s", began.elapsed().as_secs_f64()));
            match outcome {
                Err(error) if error.kind() == ErrorKind::Damaged && repairs < MAX_REPAIRS => repairs += 1,
                outcome => {
                    return outcome.and_then(|outcome| files.write_outcome(&outcome).map(|()| outcome));
                }
            }
        }
    }
}
