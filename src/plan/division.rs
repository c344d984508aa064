//! Arenas or pages: a larger arena saves whole passes over the states, and more pages save the disk.

use super::{budget::Budget, cost::PlannedJob, forecast::Conditions, memory::MemoryNeeds};
use crate::engine::course::Capacity;

/// The shares of the memory that are tried for the arenas.
const ARENA_SHARES: [f64; 9] = [0.06, 0.12, 0.2, 0.3, 0.4, 0.5, 0.65, 0.8, 0.95];

/// A division that takes so many times the least time is as good, and is taken if it saves disk.
const AS_FAST: f64 = 1.01;

/// Only jobs with this much of the work of the largest have a say in that.
const HEAVY_SHARE: f64 = 0.05;

/// So many threads may gain by taking all large jobs at once. The largest crew has at least one in so many of them.
const THREADS_FOR_CREWS: usize = 12;
const CREWS: f64 = 4.0;

/// What arenas and pages get beyond their estimates, where there is room.
const ARENA_MARGIN: f64 = 1.3;
pub const PAGES_MARGIN: f64 = 1.15;

/// Divides the memory of a run for some of its jobs.
pub struct Divider<'a> {
    pub needs: &'a MemoryNeeds,
    pub max_memory: u64,
    /// Those of the run, before that.
    pub conditions: Conditions,
    pub always_spill: bool,
}

impl Divider<'_> {
    /// The largest arena and the most pages that the `jobs` have a use for.
    pub fn useful(&self, jobs: &[PlannedJob]) -> [f64; 2] {
        let threads = self.conditions.capacity.threads;
        // That is a bundle of the heaviest tags or, if there is one tag, a thread's share of a crew's.
        let arena = |PlannedJob { job, cost, .. }: &PlannedJob| {
            let share = if job.has_many_tags() { 1.0 } else { (CREWS / threads as f64).min(1.0) };
            ARENA_MARGIN
                * share
                * self.conditions.capacity.grain.arena_for(cost.heaviest(), job.has_many_tags())
        };
        let arena = jobs.iter().map(arena).fold(0.0, f64::max);
        let roomy =
            Conditions { capacity: Capacity { arena, ..self.conditions.capacity }, ..self.conditions };
        let states = jobs.iter().map(|job| roomy.state(job).0);
        let state = if threads >= THREADS_FOR_CREWS { states.sum() } else { states.fold(0.0, f64::max) };
        [arena, if self.always_spill { 0.0 } else { PAGES_MARGIN * state }]
    }

    /// Of the budgets with which they take about the least time, the one that leaves most for the pages.
    pub fn best_for(&self, jobs: &[PlannedJob]) -> Budget {
        let (useful, most_work) =
            (self.useful(jobs), jobs.iter().map(|planned| planned.cost.work()).fold(0.0, f64::max));
        let timed = |arena_share: f64| {
            let budget =
                self.needs.divide(self.max_memory, self.conditions.capacity.threads, useful, arena_share);
            let budget = Budget { pages: if self.always_spill { 0 } else { budget.pages }, ..budget };
            let conditions = self.conditions.with_budget(&budget);
            let heavy = jobs.iter().filter(|planned| planned.cost.work() >= HEAVY_SHARE * most_work);
            (heavy.map(|planned| conditions.forecast(planned).seconds).sum::<f64>(), budget)
        };
        let all = ARENA_SHARES.map(timed);
        let least = all.iter().map(|(seconds, _)| *seconds).fold(f64::INFINITY, f64::min);
        all.into_iter().find(|(seconds, _)| *seconds <= AS_FAST * least).expect("one is the fastest").1
    }
}
