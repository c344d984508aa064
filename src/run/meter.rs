//! How much of a run is done, and how long the rest will take.

use std::{
    collections::{BTreeMap, BTreeSet},
    time::{Duration, Instant},
};

use super::files::Progress;
use crate::plan::{Plan, PlannedJob};

/// The plan's pace counts for as much as a measurement over this share of the work, or over this much.
const PLAN_WEIGHT: (f64, f64) = (0.02, 20.0);

/// Work is measured in the model's seconds on one thread.
pub struct ProgressMeter {
    total: f64,
    by_job: BTreeMap<String, f64>,
    /// What earlier processes did.
    inherited: f64,
    /// Seconds of this run for a second of work, before any are measured.
    expected_pace: f64,
    /// The jobs that have a result or a checkpoint.
    kept: BTreeSet<String>,
    began: Instant,
}

impl ProgressMeter {
    pub fn new() -> Self {
        let (by_job, kept) = Default::default();
        Self { total: 1.0, by_job, inherited: 0.0, expected_pace: 1.0, kept, began: Instant::now() }
    }

    pub fn expect(&mut self, plan: &Plan) {
        (self.total, self.expected_pace) = (plan.work(), plan.seconds / plan.work());
    }

    /// An earlier process left `planned` with so many `sweeps` done.
    pub fn inherit(&mut self, planned: &PlannedJob, sweeps: usize) {
        self.inherited += self.advance(planned, sweeps as f64);
        self.note_kept(planned);
    }

    /// Returns the work that is new.
    pub fn advance(&mut self, planned: &PlannedJob, sweeps: f64) -> f64 {
        let work = planned.cost.work_before(sweeps);
        work - self.by_job.insert(planned.job.name.clone(), work).unwrap_or(0.0)
    }

    pub fn note_kept(&mut self, planned: &PlannedJob) {
        self.kept.insert(planned.job.name.clone());
    }

    pub fn elapsed(&self) -> Duration {
        self.began.elapsed()
    }

    pub fn progress(&self) -> Progress {
        let done: f64 = self.by_job.values().sum();
        let (measured, assumed) =
            ((done - self.inherited).max(0.0), (PLAN_WEIGHT.0 * self.total).min(PLAN_WEIGHT.1));
        let pace = (self.elapsed().as_secs_f64() + assumed * self.expected_pace) / (measured + assumed);
        Progress {
            done: (done / self.total).min(1.0),
            total_seconds: self.total * pace,
            kept: self.kept.iter().cloned().collect(),
        }
    }
}
