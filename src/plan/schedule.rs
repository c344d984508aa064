//! Which jobs all threads share, one after another, and which are taken whole, side by side.
//!
//! A job that is taken whole has one thread or, where there are very many, a *crew* of them. Threads that share a job
//! often wait for each other, and the more they are, the more phases it takes.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::{
    cost::PlannedJob,
    forecast::{Conditions, speedup},
};

/// A job with less work than this is never shared among threads.
const SMALL_JOB_SECONDS: f64 = 0.05;

/// A job with more work than this is always shared among ranks.
const RANK_JOB_SECONDS: f64 = 3.0;

/// A whole job may be this much of a thread's share of them all.
const LARGEST_SHARE: f64 = 0.85;

/// A crew cannot help another, so the last to end takes this much longer than was estimated.
const CREW_DELAY: f64 = 1.15;

/// Jobs by their places in the plan. Each list is in the order to run it in.
#[derive(Clone, Serialize, Deserialize)]
pub struct Schedule {
    /// For each rank, the jobs that its threads take whole.
    pub whole: Vec<Vec<usize>>,
    /// The threads that the first of those have. All others are crews of one, and each crew goes on to the next job.
    pub crews: Vec<usize>,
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
        let crews = (0..shared.len()).filter(|_| conditions.ranks == 1).find_map(|first| {
            Some((
                first,
                crews_for(jobs, &shared[first..], whole.iter().copied().map(work).sum(), conditions)?,
            ))
        });
        let (first, crews) = crews.unwrap_or((shared.len(), Vec::new()));
        whole.splice(..0, shared.drain(first..));
        let mut by_rank = vec![(0.0, Vec::new()); conditions.ranks];
        for place in whole {
            let (load, places) =
                by_rank.iter_mut().min_by(|a, b| f64::total_cmp(&a.0, &b.0)).expect("there is a rank");
            *load += work(place);
            places.push(place);
        }
        Self { whole: by_rank.into_iter().map(|(_, places)| places).collect(), crews, shared }
    }

    /// What it takes, if a job takes so many `seconds` with a given crew, or else with all threads.
    pub(super) fn seconds(&self, threads: usize, seconds: impl Fn(usize, Option<usize>) -> f64) -> f64 {
        let of_rank = |places: &Vec<usize>| {
            let crews = self.crews.iter().copied().chain(std::iter::repeat(1));
            let each =
                places.iter().zip(crews).map(|(&place, crew)| (seconds(place, Some(crew)), crew as f64));
            let (longest, all) =
                each.fold((0.0, 0.0), |(longest, all), (own, crew)| (own.max(longest), all + crew * own));
            longest.max(all / threads as f64) * if self.crews.is_empty() { 1.0 } else { CREW_DELAY }
        };
        self.whole.iter().map(of_rank).fold(0.0, f64::max)
            + self.shared.iter().map(|&place| seconds(place, None)).sum::<f64>()
    }
}

/// The crews for the first of some `shared` jobs, if all those fit the memory side by side, and end sooner so than one after
/// another. Single threads take the rest, and the `whole_work`.
fn crews_for(
    jobs: &[PlannedJob],
    shared: &[usize],
    whole_work: f64,
    conditions: &Conditions,
) -> Option<Vec<usize>> {
    let (threads, mut work) =
        (conditions.capacity.threads, shared.iter().map(|&place| jobs[place].cost.work()).collect_vec());
    let shared_work: f64 = work.iter().sum();
    work.retain(|&own| own * threads as f64 > shared_work + whole_work);
    let other_work = shared_work + whole_work - work.iter().sum::<f64>();
    let (mut crews, mut singles) = (vec![1; work.len()], 1);
    let slowest = |crews: &[usize]| {
        let seconds = work.iter().zip(crews).map(|(work, &crew)| work / speedup(crew));
        seconds.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
    };
    for _ in 0..threads.checked_sub(work.len() + 1)? {
        match slowest(&crews) {
            (job, seconds) if seconds > other_work / f64::from(singles) => crews[job] += 1,
            _ => singles += 1,
        }
    }
    let in_turn = shared_work / speedup(threads) + whole_work / threads as f64;
    let pays = CREW_DELAY * slowest(&crews).1.max(other_work / f64::from(singles)) < in_turn;
    let states = shared.iter().zip(crews.iter().copied().chain(std::iter::repeat(1)));
    let state = |(&place, crew): (&usize, usize)| conditions.of_crew(crew).state(&jobs[place]).0;
    (pays && states.map(state).sum::<f64>() <= conditions.pages).then_some(crews)
}

fn suits_one_thread(planned: &PlannedJob, conditions: &Conditions) -> bool {
    let (alone, work) = (conditions.of_crew(1), planned.cost.work());
    // Other ranks take no checkpoints of whole jobs, so they get only those that can be spared.
    let can_be_spared =
        conditions.ranks == 1 || work < RANK_JOB_SECONDS.min(conditions.checkpoint_seconds / 2.0);
    can_be_spared && (work < SMALL_JOB_SECONDS || alone.state(planned).0 <= alone.pages)
}
