//! Which jobs single threads take whole, and which all threads share.

use serde::{Deserialize, Serialize};

use super::{cost::PlannedJob, forecast::Conditions};

/// A job with less work than this is never shared among threads.
const SMALL_JOB_SECONDS: f64 = 0.05;

/// A job with more work than this is always shared among ranks.
const RANK_JOB_SECONDS: f64 = 3.0;

/// A whole job may be this much of a thread's share of them all.
const LARGEST_SHARE: f64 = 0.85;

/// Jobs by their places in the plan. Each list is in the order to run it in.
#[derive(Clone, Serialize, Deserialize)]
pub struct Schedule {
    /// For each rank, the jobs that its threads take whole.
    pub whole: Vec<Vec<usize>>,
    pub shared: Vec<usize>,
}

impl Schedule {
    /// Divides the `jobs` at `places`.
    pub(super) fn new(jobs: &[PlannedJob], mut places: Vec<usize>, conditions: &Conditions) -> Self {
        let work = |place: usize| jobs[place].cost.work();
        places.sort_by(|&a, &b| work(a).total_cmp(&work(b)));
        let (mut whole, mut shared): (Vec<_>, Vec<_>) =
            places.into_iter().partition(|&place| suits_one_thread(&jobs[place], conditions));
        // No thread may be left alone with a long job at the end.
        let threads = conditions.capacity.threads * conditions.ranks;
        if threads > 1 {
            while let Some(&largest) = whole.last()
                && work(largest) >= SMALL_JOB_SECONDS
                && work(largest) * threads as f64
                    > LARGEST_SHARE * whole.iter().copied().map(work).sum::<f64>()
            {
                shared.push(largest);
                whole.pop();
            }
            whole.reverse();
        }
        // If memory or disk will not do, that shows at the start.
        shared.sort_by(|&a, &b| work(b).total_cmp(&work(a)));
        let mut by_rank = vec![(0.0, Vec::new()); conditions.ranks];
        for place in whole {
            let (load, places) =
                by_rank.iter_mut().min_by(|a, b| f64::total_cmp(&a.0, &b.0)).expect("there is a rank");
            *load += work(place);
            places.push(place);
        }
        Self { whole: by_rank.into_iter().map(|(_, places)| places).collect(), shared }
    }
}

fn suits_one_thread(planned: &PlannedJob, conditions: &Conditions) -> bool {
    let (alone, work) = (conditions.alone(), planned.cost.work());
    // Other ranks take no checkpoints of whole jobs, so they get only those that can be spared.
    let can_be_spared =
        conditions.ranks == 1 || work < RANK_JOB_SECONDS.min(conditions.checkpoint_seconds / 2.0);
    can_be_spared && (work < SMALL_JOB_SECONDS || alone.state(planned).0 <= alone.pages)
}
