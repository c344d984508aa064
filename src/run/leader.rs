//! A run as a lone process sees it, or rank 0: from its directory to the saved result.

use std::time::Instant;

use super::{
    assignment::Order,
    cleanup::Workplace,
    directory::{Beginning, Claim, SHORT_RUN},
    files::RunFiles,
    invocation::Run,
    manifest::{DOUBLE_CHECK, Manifest},
    passes::Passes,
    recorder::Recorder,
    replicas::Replicas,
    report::Reporter,
};
use crate::{
    error::{Error, ErrorKind, Result},
    plan::{Pass, Plan},
    problem::{Answer, Provenance, provenance},
    store::{self, Process, WorkDir},
    threads::Threads,
    units,
};

/// A result, and the directory that holds it.
pub struct Finished {
    pub answer: Answer,
    pub dir: Workplace,
    /// Nobody asked for the directory, and the run was short.
    pub is_disposable: bool,
}

/// How a run starts in a directory.
struct Start {
    /// A run that is resumed has none yet.
    plan: Option<Plan>,
    is_announced: bool,
    move_at: Option<Instant>,
}

impl Run<'_> {
    pub fn finish(&self) -> Result<Finished> {
        let finished = self.lead();
        // The other ranks wait for orders until they are told that there are no more.
        let is_disposable = finished.as_ref().is_ok_and(|finished| finished.is_disposable);
        self.team.led(|| Ok(Order::End { is_disposable }))?;
        finished
    }

    fn lead(&self) -> Result<Finished> {
        self.options.work_dir.as_deref().into_iter().for_each(store::keep_temporary);
        let (began, begun) = (Instant::now(), self.begun_on_any_rank());
        self.options.check()?;
        self.request.check(self.options.wish())?;
        let Claim { mut dir, start, is_precaution } = self.claim_directory(begun)?;
        let (request, split, plan) = match start {
            Beginning::New(plan) => (plan.request, plan.split, Some(*plan)),
            Beginning::Resumed(found) => (found.request, found.split, None),
        };
        let mut notes = self.notes.clone();
        notes.extend(self.options.double_check.then(|| (DOUBLE_CHECK.into(), true.to_string())));
        let manifest = Manifest { request, split, notes };

        let move_at = (!dir.is_durable() && self.default_dir.is_some()).then(|| began + SHORT_RUN);
        let is_announced = dir.is_durable() && !is_precaution;
        let mut outcome = self.finish_in(&dir, &manifest, Start { plan, is_announced, move_at });
        if is_time_to_move(&outcome, move_at) {
            if let Some(lasting) = self.new_lasting_directory() {
                lasting.take_over(&dir, RunFiles::new(&dir, manifest.clone()).all()?)?;
                dir = lasting;
            }
            let start = Start { plan: None, is_announced: dir.is_durable(), move_at: None };
            outcome = self.finish_in(&dir, &manifest, start);
        }
        Ok(Finished { answer: outcome?, dir, is_disposable: is_precaution && began.elapsed() < SHORT_RUN })
    }

    fn finish_in(&self, dir: &WorkDir, manifest: &Manifest, start: Start) -> Result<Answer> {
        let files = RunFiles::new(dir, manifest.clone());
        let (reporter, jobs) = (Reporter::new(&files, self.observer), files.manifest.jobs(&Pass::ALL));
        if let Some(cause) = dir.lock_failure() {
            reporter.warn(&format!(
                "cannot lock {}: {cause}. Only its sign of life keeps a second run out",
                dir.path().display()
            ));
        }
        if let Some(answer) = reporter.unless_damaged(files.answer(), "It is worked out again")? {
            // The result does not depend on this: the disk may be full, or read-only.
            let _ = dir.unmark().and_then(|()| files.tidy(&jobs, &[]));
            reporter.note("the run is finished; this is its saved result");
            return Ok(answer);
        }
        let resumed = start.plan.is_none();
        let plan = start.plan.map_or_else(|| self.plan_of(manifest), Ok)?;
        self.observer.started(dir.path(), dir.is_durable());
        let outcome = self.prepare(&files, &reporter, &plan, resumed, start.is_announced).and_then(|()| {
            self.settle_ranks(&files)?;
            let (recorder, threads) =
                (&Recorder::new(&files, &reporter), &Threads::new(plan.budget.workers, &self.options.stop)?);
            let outcome =
                Passes { run: self, plan: &plan, recorder, threads, move_at: start.move_at }.outcome()?;
            let answer = Answer { outcome, split: plan.split, provenance: Some(provenance_of(&plan)) };
            files.write_answer(&answer).map(|()| answer)
        });
        // What is not tidied away now is at the next start.
        match outcome {
            Ok(_) => {
                reporter.finished();
                let _ = files.tidy(&jobs, &[]);
                outcome
            }
            _ if is_time_to_move(&outcome, start.move_at) => outcome,
            Err(error) => {
                // Trimming frees inodes, so it comes after the question.
                let has_no_inodes = store::has_no_inodes(dir.path());
                let _ = files.trim(&jobs);
                let error = with_disk_advice(error, &plan, dir, &reporter, has_no_inodes);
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
        files.dir.unmark()?;
        if resumed {
            reporter.report_losses()?;
        }
        // Only with the files of a killed run gone is there sure to be room.
        files.write_manifest().or_else(|error| match resumed {
            true => files.trim(&files.manifest.jobs(&Pass::ALL)).and_then(|()| files.write_manifest()),
            false => Err(error),
        })?;
        reporter.announce(plan, resumed, is_announced);
        plan.doubt_of_cap().inspect(|doubt| reporter.warn_of_disk(doubt));
        let path = files.dir.path();
        if plan.spills() && store::is_in_memory(path) {
            let (path, most) = (path.display(), units::size(plan.peak_disk));
            reporter.warn(&format!("{path} is in memory, not on a disk, and will take up to {most} of it"));
        }
        Ok(())
    }

    /// Has every other rank hold its directory, and evens out the results of jobs that they have.
    fn settle_ranks(&self, files: &RunFiles) -> Result<()> {
        let (team, dir) = (self.team, files.dir.is_durable().then(|| files.dir.path().into()));
        team.led(|| Ok(Order::Settle { manifest: files.manifest.clone(), dir }))?;
        team.gather(Process::this());
        team.agree(Ok(()))?;
        Replicas::new(team, files.dir).even_out(&files.manifest.jobs(&Pass::KEPT))
    }
}

/// What a run that has carried out `plan` can say of its result.
fn provenance_of(plan: &Plan) -> Provenance {
    let checks = plan.request.checks(plan.split).into_iter();
    Provenance::new(checks.chain(plan.double_check.then_some(provenance::DOUBLE_CHECK)))
}

fn with_disk_advice(
    error: Error,
    plan: &Plan,
    dir: &WorkDir,
    reporter: &Reporter,
    has_no_inodes: bool,
) -> Error {
    match error.kind() {
        ErrorKind::NoRoom if has_no_inodes => error.and(
            "The file system has no free inodes, and a run needs some hundreds. Remove files there, or move the directory",
        ),
        ErrorKind::NoRoom if error.to_string().contains("--max-disk") => error.and(reporter.cap_advice(plan)),
        ErrorKind::NoRoom => error.and(plan.disk_advice(dir.path(), store::free_space(dir.path()))),
        _ => error,
    }
}

/// Whether the run has paused to leave its temporary directory.
fn is_time_to_move(outcome: &Result<Answer>, move_at: Option<Instant>) -> bool {
    outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::Stopped)
        && move_at.is_some_and(|time| Instant::now() >= time)
}
