//! How the run in a directory stands. Nothing is written, so it is safe beside a live run.

use std::{path::Path, time::Duration};

use super::{
    files::{Activity, RunFiles},
    manifest::Manifest,
};
use crate::{
    error::Result,
    plan::{self, Pass, PlannedJob},
    store::{Kind, WorkDir},
};

/// Whether a run goes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    Running,
    Stopped,
    Done,
}

/// What `status` reports.
pub struct Status {
    pub manifest: Manifest,
    pub activity: Option<Activity>,
    pub state: State,
    /// The share of the work that is done or, in a stopped run, kept.
    pub done: f64,
    pub seconds_left: Option<f64>,
    pub jobs_done: usize,
    pub jobs: usize,
    pub disk_bytes: u64,
    /// The time since a checkpoint or a job's result was last saved.
    pub checkpoint_age: Option<Duration>,
}

impl Status {
    pub fn of(path: &Path) -> Result<Self> {
        let dir = WorkDir::at(path);
        let files = RunFiles::new(&dir, Manifest::of(path)?);
        let Manifest { request, split, .. } = files.manifest;
        let activity = files.activity();
        let state = match (files.answer(), dir.is_live()) {
            (Ok(Some(_)), _) => State::Done,
            (_, true) => State::Running,
            (_, false) => State::Stopped,
        };

        let passes = &Pass::ALL[..1 + usize::from(files.manifest.double_checks())];
        let jobs: Vec<_> = files.manifest.jobs(passes).into_iter().map(PlannedJob::from).collect();
        let (mut jobs_done, mut kept, mut total) =
            (0, 0.0, passes.len() as f64 * plan::algebra_work(&request.algebra_size(split)));
        for PlannedJob { job, cost, .. } in &jobs {
            total += cost.work();
            if files.has(&job.name, Kind::Tally) {
                (jobs_done, kept) = (jobs_done + 1, kept + cost.work());
            } else if let Ok(Some(checkpoint)) = files.checkpoint(job) {
                kept += cost.work_before(checkpoint.sweep as f64);
            }
        }
        let progress = files.progress().ok().flatten();
        let (done, total_seconds) = match (state, progress) {
            (State::Done, _) => (1.0, Some(0.0)),
            (State::Running, Some(progress)) => {
                (progress.done.max(kept / total), Some(progress.total_seconds))
            }
            (_, progress) => (kept / total, progress.map(|progress| progress.total_seconds)),
        };

        let stored = files.all()?;
        let saves = stored
            .iter()
            .filter(|entry| matches!(entry.kind, Kind::Checkpoint | Kind::Tally) && !entry.unfinished);
        let last_save =
            saves.filter_map(|entry| path.join(&entry.name).metadata().ok()?.modified().ok()).max();
        Ok(Self {
            manifest: files.manifest,
            activity,
            state,
            done,
            seconds_left: total_seconds.map(|total| total * (1.0 - done)),
            jobs_done,
            jobs: jobs.len(),
            disk_bytes: dir.bytes_of(&stored),
            checkpoint_age: last_save.map(|time| time.elapsed().unwrap_or_default()),
        })
    }
}
