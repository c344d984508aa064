//! How much of a run is done, and how long the rest will take.

use std::collections::BTreeMap;

use super::{clock::AwakeClock, files::Progress};
use crate::plan::{Plan, PlannedJob};

/// The pace is measured over at least this share of a process's work, since the first sweeps of a wide job are no fair
/// sample. Until so much is done, the plan's pace stands in for the rest of it.
const FAIR_SAMPLE: f64 = 0.1;

/// An algebra that outlasts its estimate is expected to take this much longer again.
const OVERRUN: f64 = 0.1;

/// The real seconds for one of the plan's, when `behind` of a process's `all` have taken `elapsed`.
fn pace(elapsed: f64, behind: f64, all: f64) -> f64 {
    let assumed = (FAIR_SAMPLE * all - behind).max(0.0);
    (elapsed + assumed) / (behind + assumed).max(f64::EPSILON)
}

/// The algebra cannot tell how far it is, so its `expected` seconds are counted down. Gives the seconds that are left
/// after those `spent`, and their share of the whole.
fn countdown(expected: f64, spent: f64) -> (f64, f64) {
    let left = (expected - spent).max(OVERRUN * spent);
    (left, if spent > 0.0 { left / (left + spent) } else { 1.0 })
}

/// Work is measured in the model's seconds on one thread.
pub struct ProgressMeter {
    total: f64,
    by_job: BTreeMap<String, f64>,
    /// The plan's seconds for a second of each job's work, which differ by what it divides and spills.
    paces: BTreeMap<String, f64>,
    /// In the plan's seconds: the whole run, and what earlier processes did.
    planned: f64,
    inherited: f64,
    /// The work that is in the results and checkpoints of jobs.
    kept: BTreeMap<String, f64>,
    /// Whether this process has added to that.
    has_gained: bool,
    /// The size of each job's states over their estimate, when it was last seen.
    sizes: BTreeMap<String, f64>,
    clock: AwakeClock,
    /// By that clock, if the algebra is in hand.
    algebra_began: Option<f64>,
}

impl ProgressMeter {
    pub fn new() -> Self {
        let ((by_job, paces, kept, sizes), clock) = (Default::default(), AwakeClock::start());
        Self {
            total: 1.0,
            by_job,
            paces,
            planned: 1.0,
            inherited: 0.0,
            kept,
            has_gained: false,
            sizes,
            clock,
            algebra_began: None,
        }
    }

    pub fn expect(&mut self, plan: &Plan) {
        // Jobs that go side by side take less than their sum.
        let sum: f64 = plan.jobs.iter().map(|planned| plan.forecast(planned).seconds).sum();
        let overlap = ((plan.seconds - plan.algebra_seconds()) / sum).min(1.0);
        let pace = |planned: &PlannedJob| {
            (planned.job.name.clone(), overlap * plan.forecast(planned).seconds / planned.cost.work())
        };
        (self.total, self.planned, self.paces) =
            (plan.work(), plan.seconds, plan.jobs.iter().map(pace).collect());
    }

    /// The plan's seconds for so much `work` of the job `name`.
    fn seconds(&self, name: &str, work: f64) -> f64 {
        work * self.paces.get(name).copied().unwrap_or(self.planned / self.total)
    }

    /// An earlier process left `planned` with so many `sweeps` done.
    pub fn inherit(&mut self, planned: &PlannedJob, sweeps: usize) {
        let work = self.advance(planned, sweeps as f64);
        self.inherited += self.seconds(&planned.job.name, work);
        self.kept.insert(planned.job.name.clone(), planned.cost.work_before(sweeps as f64));
    }

    /// Returns the work that is new.
    pub fn advance(&mut self, planned: &PlannedJob, sweeps: f64) -> f64 {
        self.algebra_began = None;
        let work = planned.cost.work_before(sweeps);
        work - self.by_job.insert(planned.job.name.clone(), work).unwrap_or(0.0)
    }

    /// So many `bytes` of `planned` wait before `sweep`.
    pub fn note_size(&mut self, planned: &PlannedJob, sweep: usize, bytes: u64) {
        self.sizes.insert(planned.job.name.clone(), planned.cost.size_by(sweep, bytes as f64));
    }

    /// How much larger than their estimate the states of `planned` have turned out.
    pub fn size(&self, planned: &PlannedJob) -> f64 {
        self.sizes.get(&planned.job.name).map_or(1.0, |size| size.max(1.0))
    }

    pub fn note_algebra(&mut self) {
        self.algebra_began.get_or_insert(self.clock.elapsed().as_secs_f64());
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
        let now = self.clock.elapsed().as_secs_f64();
        let in_jobs = self.algebra_began.unwrap_or(now);
        let behind: f64 = self.by_job.iter().map(|(name, &work)| self.seconds(name, work)).sum();
        let pace = pace(in_jobs, (behind - self.inherited).max(0.0), self.planned - self.inherited);
        let (left, share_left) = countdown(pace * (self.planned - behind).max(0.0), now - in_jobs);
        let done = 1.0 - share_left * (1.0 - self.by_job.values().sum::<f64>() / self.total).max(0.0);
        Progress {
            done,
            total_seconds: left / (1.0 - done).max(f64::EPSILON),
            kept: self.kept.keys().cloned().collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{countdown, pace};

    #[test]
    fn the_pace_starts_as_planned_and_settles_on_the_measured_one() {
        let three_times_slower = |behind: f64| pace(3.0 * behind, behind, 1000.0);
        assert_eq!([0.0, 50.0, 100.0, 900.0].map(three_times_slower), [1.0, 2.0, 3.0, 3.0]);
    }

    #[test]
    fn the_algebra_is_counted_down_and_never_said_to_be_over() {
        let left = [0.0, 25.0, 100.0, 200.0].map(|spent| countdown(100.0, spent));
        assert_eq!(left, [(100.0, 1.0), (75.0, 0.75), (10.0, 1.0 / 11.0), (20.0, 1.0 / 11.0)]);
    }
}
