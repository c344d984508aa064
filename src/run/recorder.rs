//! Saving what the jobs achieve, and saying so. Only rank 0 does that.

use std::{collections::BTreeMap, sync::Mutex};

use super::{files::RunFiles, report::Reporter};
use crate::{
    error::Result,
    plan::PlannedJob,
    store::{Checkpoint, Findings},
    strip::Job,
};

/// The files and the reports of a run, together.
pub struct Recorder<'a> {
    pub files: &'a RunFiles<'a>,
    pub reporter: &'a Reporter<'a>,
    /// The checkpoints that were read to find out what is left to do, until their jobs start.
    found: Mutex<BTreeMap<String, Checkpoint>>,
}

impl<'a> Recorder<'a> {
    pub fn new(files: &'a RunFiles<'a>, reporter: &'a Reporter<'a>) -> Self {
        Self { files, reporter, found: Mutex::default() }
    }

    pub fn hold(&self, checkpoint: Checkpoint) {
        self.found.lock().expect("no thread panics").insert(checkpoint.job.clone(), checkpoint);
    }

    pub fn checkpoint(&self, job: &Job) -> Result<Option<Checkpoint>> {
        let held = self.found.lock().expect("no thread panics").remove(&job.name);
        held.map_or_else(|| self.files.checkpoint(job), |checkpoint| Ok(Some(checkpoint)))
    }

    /// Saves the result of a job, and says so with `line`.
    pub fn keep(&self, planned: &PlannedJob, findings: &Findings, line: &str) -> Result<()> {
        self.files.write_tally(&planned.job, findings)?;
        self.files.remove_checkpoint(&planned.job)?;
        self.reporter.advance(planned, (planned.job.last_sweep() + 1) as f64);
        self.reporter.kept(planned, line);
        Ok(())
    }
}
