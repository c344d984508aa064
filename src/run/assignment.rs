//! Which jobs are left.

use std::{ffi::OsString, ops::Range};

use serde::{Deserialize, Serialize};

use super::{manifest::Manifest, recorder::Recorder};
use crate::{
    error::Result,
    plan::{Pass, Plan, Schedule},
    store::{self, Kind, RUN},
};

/// What rank 0 tells the others.
#[derive(Serialize, Deserialize)]
pub enum Order {
    /// From now on the run is in the directory of this name, or else in temporary ones.
    Settle {
        manifest: Manifest,
        dir: Option<OsString>,
    },
    Work(Assignment),
    End {
        is_disposable: bool,
    },
}

/// The jobs that all ranks are to do, by their places in the plan.
#[derive(Clone, Serialize, Deserialize)]
pub struct Assignment {
    pub pass: Pass,
    /// The working files that must stay.
    pub needed: Vec<String>,
    /// Jobs that all threads share, and that have a checkpoint. They go first, since they hold disk space.
    pub begun: Vec<usize>,
    pub rest: Schedule,
    /// How many times the threads are halved, so that the others have their memory.
    pub poolings: u32,
}

/// Finds the jobs at the places `wanted` that have no intact result, and divides them. Removes what no job needs.
pub fn assign(plan: &Plan, wanted: Range<usize>, recorder: &Recorder) -> Result<Assignment> {
    let Recorder { files, reporter, .. } = recorder;
    let (mut pending, mut resumable) = (Vec::new(), Vec::new());
    let mut needed = vec![Kind::Progress.file_name(RUN)];
    for (place, planned) in plan.jobs.iter().enumerate() {
        let job = &planned.job;
        if reporter.unless_damaged(files.tally(job), "That job is done again")?.is_some() {
            reporter.inherit(planned, job.last_sweep() + 1);
            continue;
        }
        if let Some(checkpoint) = reporter.unless_damaged(files.checkpoint(job), "That job starts again")? {
            reporter.inherit(planned, checkpoint.sweep);
            needed.extend(checkpoint.file_names());
            checkpoint.files().try_for_each(|file| files.dir.truncate(&file.name, file.len))?;
            resumable.push(place);
            recorder.hold(checkpoint);
        }
        pending.extend(wanted.contains(&place).then_some(place));
    }
    let dir = files.dir;
    files.tidy(&files.manifest.jobs(&[plan.pass]), &needed)?;
    reporter.save_progress();
    if let Some(free) = store::free_space(dir.path())
        && let Some(warning) =
            plan.check_disk(&pending, free + dir.bytes_of(&files.all()?), dir.is_durable())?
    {
        reporter.warn_of_disk(&warning);
    }

    // The files of a checkpoint may be spread over the ranks.
    let (mut begun, others): (Vec<_>, Vec<_>) =
        pending.into_iter().partition(|place| plan.tuning.ranks > 1 && resumable.contains(place));
    let mut rest = plan.schedule(others);
    begun.extend(rest.shared.extract_if(.., |place| resumable.contains(place)));
    Ok(Assignment { pass: plan.pass, needed, begun, rest, poolings: 0 })
}
