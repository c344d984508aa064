//! Which jobs are left.

use std::ffi::OsString;

use serde::{Deserialize, Serialize};

use super::recorder::Recorder;
use crate::{
    error::Result,
    plan::{Plan, Schedule},
    store::{self, Kind, RUN},
};

/// What rank 0 asks of all ranks. Jobs are given by their places in the plan.
#[derive(Clone, Serialize, Deserialize)]
pub struct Assignment {
    pub width: usize,
    /// The work directory, unless it is a temporary one.
    pub dir: Option<OsString>,
    /// The working files that must stay.
    pub needed: Vec<String>,
    /// Jobs that all threads share, and that have a checkpoint. They go first, since they hold disk space.
    pub begun: Vec<usize>,
    pub rest: Schedule,
}

/// Finds the jobs that have no intact result, removes what none of them needs, and divides them.
pub fn assign(plan: &Plan, recorder: &Recorder) -> Result<Assignment> {
    let Recorder { files, reporter, .. } = recorder;
    let (mut pending, mut resumable) = (Vec::new(), Vec::new());
    let mut needed = vec![Kind::Progress.file_name(RUN)];
    for (place, planned) in plan.jobs.iter().enumerate() {
        let job = &planned.job;
        if reporter.unless_damaged(files.tally(job), "That job is done again")?.is_some() {
            reporter.inherit(planned, job.limits.x + 1);
            continue;
        }
        if let Some(checkpoint) = reporter.unless_damaged(files.checkpoint(job), "That job starts again")? {
            reporter.inherit(planned, checkpoint.sweep);
            needed.push(Kind::Checkpoint.file_name(&job.name));
            needed.extend(checkpoint.files().map(|file| file.name.clone()));
            resumable.push(place);
            recorder.hold(checkpoint);
        }
        pending.push(place);
    }
    let dir = files.dir;
    files.tidy(&plan.request.jobs(plan.width), &needed)?;
    reporter.save_progress();
    if let Some(free) = store::free_space(dir.path())
        && let Some(warning) = plan.check_disk(&pending, free + dir.bytes_in_use(&dir.list()?))?
    {
        reporter.warn(&warning);
    }

    // The files of a checkpoint may be spread over the ranks.
    let (mut begun, others): (Vec<_>, Vec<_>) =
        pending.into_iter().partition(|place| plan.tuning.ranks > 1 && resumable.contains(place));
    let mut rest = plan.schedule(others);
    begun.extend(rest.shared.extract_if(.., |place| resumable.contains(place)));
    Ok(Assignment {
        width: plan.width,
        dir: dir.is_durable().then(|| dir.path().into()),
        needed,
        begun,
        rest,
    })
}
