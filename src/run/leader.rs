//! A run as a lone process sees it, or rank 0: from its directory to the saved result.

use std::time::Instant;

use super::{
    assignment::Assignment,
    directory::{Claim, SHORT_RUN},
    files::RunFiles,
    invocation::{Run, thread_pool},
    manifest::{DOUBLE_CHECK, Manifest},
    passes::Passes,
    recorder::Recorder,
    report::Reporter,
};
use crate::{
    error::{ErrorKind, Result},
    plan::{Pass, Plan},
    problem::{Outcome, Request},
    store::{self, WorkDir},
    units,
};

/// A result, and the directory that holds it.
pub struct Finished {
    pub outcome: Outcome,
    pub dir: WorkDir,
    /// Nobody asked for the directory, and the run was short.
    pub is_disposable: bool,
}

/// How a run starts in a directory.
struct Start {
    request: Request,
    width: usize,
    /// A run that is resumed has none yet.
    plan: Option<Plan>,
    is_announced: bool,
    move_at: Option<Instant>,
}

impl Run<'_> {
    pub fn finish(&self) -> Result<Finished> {
        let finished = self.lead();
        // The other ranks wait for assignments until they are told that there is none.
        self.team.led(|| Ok(None::<Assignment>))?;
        finished
    }

    fn lead(&self) -> Result<Finished> {
        let (request, asked_width, began) = (self.request, self.options.strip_width, Instant::now());
        self.options.check()?;
        request.check(asked_width)?;
        let Claim { mut dir, plan, is_precaution } = self.claim_directory()?;
        // The run in the directory may be the same count, with the jobs of an earlier release.
        let (request, width, plan) = match Manifest::find(&dir)? {
            Some(found) => found
                .check_is_of(request, asked_width, dir.path())
                .map(|()| (found.request, found.width, None))?,
            None => {
                let plan = plan.map_or_else(|| self.plan(request, asked_width, Some(dir.path())), Ok)?;
                (request, plan.width, Some(plan))
            }
        };
        let move_at = (!dir.is_durable() && self.default_dir.is_some()).then(|| began + SHORT_RUN);
        let is_announced = dir.is_durable() && !is_precaution;
        let mut outcome = self.finish_in(&dir, Start { request, width, plan, is_announced, move_at });
        if is_time_to_move(&outcome, move_at) {
            if let Some(lasting) = self.new_lasting_directory() {
                lasting.take_over(&dir)?;
                dir = lasting;
            }
            outcome = self.finish_in(
                &dir,
                Start { request, width, plan: None, is_announced: dir.is_durable(), move_at: None },
            );
        }
        Ok(Finished { outcome: outcome?, dir, is_disposable: is_precaution && began.elapsed() < SHORT_RUN })
    }

    fn finish_in(&self, dir: &WorkDir, start: Start) -> Result<Outcome> {
        let mut notes = self.notes.clone();
        notes.extend(self.options.double_check.then(|| (DOUBLE_CHECK.into(), true.to_string())));
        let files = RunFiles::new(dir, Manifest { request: start.request, width: start.width, notes });
        let (reporter, jobs) = (Reporter::new(&files, self.observer), files.manifest.jobs(&Pass::ALL));
        if let Some(cause) = dir.lock_failure() {
            reporter.warn(&format!(
                "cannot lock {}: {cause}. Take care to start no second run there",
                dir.path().display()
            ));
        }
        if let Some(outcome) = reporter.unless_damaged(files.outcome(), "It is worked out again")? {
            // The result does not depend on this: the disk may be full, or read-only.
            let _ = files.tidy(&jobs, &[]);
            reporter.note("the run is finished; this is its saved result");
            return Ok(outcome);
        }
        let resumed = start.plan.is_none();
        let plan = start.plan.map_or_else(|| self.plan(start.request, Some(start.width), None), Ok)?;
        self.observer.started(dir.path(), dir.is_durable());
        let outcome = self.prepare(&files, &reporter, &plan, resumed, start.is_announced).and_then(|()| {
            let (recorder, threads) = (&Recorder::new(&files, &reporter), &thread_pool(plan.budget.workers)?);
            let outcome =
                Passes { run: self, plan: &plan, recorder, threads, move_at: start.move_at }.outcome()?;
            files.write_outcome(&outcome).map(|()| outcome)
        });
        // What is not tidied away now is at the next start.
        match outcome {
            Ok(_) => {
                reporter.finished();
                let _ = files.tidy(&jobs, &[]);
                outcome
            }
            _ if is_time_to_move(&outcome, start.move_at) => outcome,
            Err(mut error) => {
                let _ = files.trim(&jobs);
                if error.kind() == ErrorKind::NoRoom {
                    error = error.and(plan.disk_advice(dir.path(), store::free_space(dir.path())));
                }
                Err(reporter.ended_early(error))
            }
        }
    }

    fn prepare(
        &self,
        files: &RunFiles,
        reporter: &Reporter,
        plan: &Plan,
        resumed: bool,
        is_announced: bool,
    ) -> Result<()> {
        if resumed {
            reporter.report_losses()?;
        }
        // Only with the files of a killed run gone is there sure to be room.
        files.write_manifest().or_else(|error| match resumed {
            true => files.trim(&files.manifest.jobs(&Pass::ALL)).and_then(|()| files.write_manifest()),
            false => Err(error),
        })?;
        reporter.announce(plan, resumed, is_announced);
        let path = files.dir.path();
        if plan.spills() && store::is_in_memory(path) {
            let (path, most) = (path.display(), units::size(plan.peak_disk));
            reporter.warn(&format!("{path} is in memory, not on a disk, and will take up to {most} of it"));
        }
        Ok(())
    }
}

/// Whether the run has paused to leave its temporary directory.
fn is_time_to_move(outcome: &Result<Outcome>, move_at: Option<Instant>) -> bool {
    outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::Stopped)
        && move_at.is_some_and(|time| Instant::now() >= time)
}
