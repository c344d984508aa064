//! How much of a run is done, and how long the rest will take.

use std::collections::BTreeMap;

use super::{clock::AwakeClock, files::Progress};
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
    /// The work that is in the results and checkpoints of jobs.
    kept: BTreeMap<String, f64>,
    /// Whether this process has added to that.
    has_gained: bool,
    clock: AwakeClock,
}

impl ProgressMeter {
    pub fn new() -> Self {
        let (by_job, kept, clock) = (BTreeMap::new(), BTreeMap::new(), AwakeClock::start());
        Self { total: 1.0, by_job, inherited: 0.0, expected_pace: 1.0, kept, has_gained: false, clock }
    }

    pub fn expect(&mut self, plan: &Plan) {
        (self.total, self.expected_pace) = (plan.work(), plan.seconds / plan.work());
    }

    /// An earlier process left `planned` with so many `sweeps` done.
    pub fn inherit(&mut self, planned: &PlannedJob, sweeps: usize) {
        self.inherited += self.advance(planned, sweeps as f64);
        self.kept.insert(planned.job.name.clone(), planned.cost.work_before(sweeps as f64));
    }

    /// Returns the work that is new.
    pub fn advance(&mut self, planned: &PlannedJob, sweeps: f64) -> f64 {
        let work = planned.cost.work_before(sweeps);
        work - self.by_job.insert(planned.job.name.clone(), work).unwrap_or(0.0)
    }

    /// All that is done of `planned` is saved.
    pub fn note_kept(&mut self, planned: &PlannedJob) {
        let name = &planned.job.name;
        self.kept.insert(name.clone(), self.by_job.get(name).copied().unwrap_or(0.0));
        self.has_gained = true;
    }

    /// The result of the job `name` was removed on purpose.
    pub fn forget(&mut self, name: &str) {
        self.kept.remove(name);
    }

    pub fn kept_share(&self) -> f64 {
        (self.kept.values().fold(0.0, |sum, work| sum + work) / self.total).min(1.0)
    }

    pub fn has_gained(&self) -> bool {
        self.has_gained
    }

    pub fn progress(&self) -> Progress {
        let done: f64 = self.by_job.values().sum();
        let (measured, assumed) =
            ((done - self.inherited).max(0.0), (PLAN_WEIGHT.0 * self.total).min(PLAN_WEIGHT.1));
        let pace = (self.clock.elapsed().as_secs_f64() + assumed * self.expected_pace) / (measured + assumed);
        Progress {
            done: (done / self.total).min(1.0),
            total_seconds: self.total * pace,
            kept: self.kept.keys().cloned().collect(),
        }
    }
}
