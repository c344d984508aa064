//! What a job will cost, from the numbers of states.
//!
//! The states of each sweep, number of edges and number of ends are counted exactly, as in table 1. What
//! pruning leaves of them is estimated from the bonds that a typical state has spent and still needs. The
//! constants are a least-squares fit to the sweeps of counts of 39 to 75 steps. Work is in seconds of one
//! thread of the machine of that fit; [`super::calibrate`] relates another machine to it.

use super::request::Request;
use crate::strip::{Job, census};

#[derive(Clone, Debug)]
pub struct Sweep {
    /// The bytes of the states that enter it.
    pub input: f64,
    /// The bytes of all states that wait when it ends.
    pub waiting: f64,
    pub work: f64,
}

#[derive(Clone, Debug)]
pub struct Estimate {
    pub sweeps: Vec<Sweep>,
    /// The most states that enter a sweep with the same gaps, in bytes.
    pub heaviest: f64,
}

fn logistic(x: f64) -> f64 {
    1.0 / (1.0 + (-x).exp())
}

/// The channels that hold counts, in a cell whose signatures have `ends` ends.
pub fn channels(job: &Job, ends: usize) -> usize {
    // A class of one row fixes the parity of y, and any other leaves both.
    let parities = |class: usize| job.classes[class].count_ones().min(2) as usize;
    match (ends, job.counts_rings()) {
        (0, true) | (2, false) => 1,
        (_, true) => 0,
        (1, _) => (0..job.classes.len()).map(parities).sum(),
        _ => job.pairs.iter().map(|&(a, b)| (parities(a) * parities(b)).min(2)).sum(),
    }
}

impl Estimate {
    pub fn of(job: &Job) -> Self {
        let (rows, limits) = (job.width as f64 + 1.0, job.limits);
        let caps = i32::from(job.caps.bottom) + i32::from(job.caps.top);
        let mut sweeps = vec![Sweep { input: 0.0, waiting: 0.0, work: 2e-5 }; limits.x + 1];
        let mut plain = vec![0.0; limits.x + 1];
        for (edges, ends) in itertools::iproduct!(1..=job.max_edges().min(job.width + 1), 0..=2) {
            let words = census::words(edges, ends) as f64;
            let sheets = census::binomial(job.width + 1, edges) as f64 * channels(job, ends) as f64;
            if words * sheets == 0.0 {
                continue;
            }
            let (k, unplaced) = (edges as f64, ends as f64);
            let placed = if job.counts_rings() { 0.0 } else { 2.0 - unplaced };
            let detours = 0.262 * (k - unplaced - 1.0).max(0.0).powf(1.5);
            let spacing = (rows + 1.0) / (k + 1.0);
            let vertical = spacing
                * (0.074 * (k - unplaced).powf(1.5)
                    + 1.589 * (k - placed).max(0.0)
                    + 3.892 * f64::from(caps));
            let spread = 1.456 * rows.sqrt();
            // Before an end is placed, every column has an even number of edges.
            for sweep in (edges..=limits.x).filter(|sweep| placed > 0.0 || sweep % 2 == 0) {
                let (x, left) = (sweep as f64, (limits.steps - sweep) as f64);
                let reached = logistic((x - 0.481 * k.powf(1.5)) / (1.027 * k));
                let completed = logistic((limits.x as f64 - x - detours + 1.0) / (0.267 * k));
                let gap_choices = (1.0 + 0.788 * (x - 0.192 * k).max(0.0) / k.powf(0.161)).powi(caps);
                let gap_choices = gap_choices * if caps == 2 { 0.632 } else { 1.0 };
                let room = ((limits.y as f64).min(left - detours) - vertical + 5.312) / spread;
                let degrees = spread * (room.max(0.0) + (-room.abs()).exp().ln_1p()) / 2.0;
                let bonds = x + (limits.y as f64).min(left) - vertical / 2.0;
                let bits = (0.911 * bonds - 0.438 * rows + 5.03 * f64::from(caps)).max(8.0);

                let live = sheets * reached * completed;
                let bytes = live * (8.0 + words * (0.125 + 2.0 * logistic(room) + degrees * bits / 8.0));
                let limbs = 1.0 + logistic((bits - 80.0) / 6.0) + (bits / 56.0 - 2.0).max(0.0);
                let nanoseconds = 82.4 + words * (3.267 + 1.747 * degrees);
                plain[sweep] += bytes;
                sweeps[sweep].input += gap_choices * bytes;
                sweeps[sweep].work += gap_choices * live * rows * limbs * nanoseconds * 1e-9;
                sweeps[sweep - edges..sweep]
                    .iter_mut()
                    .for_each(|before| before.waiting += gap_choices * bytes);
            }
        }
        // Short gaps leave more room than the average.
        let heaviest = plain.into_iter().fold(0.0, f64::max) * 3_f64.powi(caps).min(6.0);
        Self { sweeps, heaviest }
    }

    pub fn work(&self) -> f64 {
        self.sweeps.iter().map(|sweep| sweep.work).sum()
    }

    /// The work of the first `sweeps` sweeps, the last perhaps in part.
    pub fn work_before(&self, sweeps: f64) -> f64 {
        self.sweeps
            .iter()
            .zip(0..)
            .map(|(sweep, x)| sweep.work * (sweeps - f64::from(x)).clamp(0.0, 1.0))
            .sum()
    }

    pub fn peak_waiting(&self) -> f64 {
        self.sweeps.iter().map(|sweep| sweep.waiting).fold(0.0, f64::max)
    }

    /// The most bytes that enter a sweep.
    pub fn peak_input(&self) -> f64 {
        self.sweeps.iter().map(|sweep| sweep.input).fold(0.0, f64::max)
    }
}

/// How many terms the result of `job` has, at the most.
pub fn terms(job: &Job) -> f64 {
    let (x, y) = (job.limits.x as f64 + 1.0, job.limits.y as f64 + 1.0);
    // A ring has two horizontal bonds for each of a gap's, and even x and y.
    let (x, y) = if job.counts_rings() { (x / 2.0, y * 0.8) } else { (x, y) };
    let gaps = match (job.caps.bottom, job.caps.top) {
        (true, true) => x * x / 9.0,
        (false, false) => (1.0 + job.limits.steps as f64 / 80.0).ceil(),
        _ => x / 2.5,
    };
    (x * y).min((job.limits.steps as f64 + 2.0).powi(2) / 2.0) * gaps * job.pairs.len().max(1) as f64
}

/// The work of the algebra, which is mostly products of matrices over the gaps.
pub fn algebra_work(request: Request, width: usize) -> f64 {
    let split = request.split(width);
    match (request, split.slack()) {
        (Request::Strip { .. }, _) => 1e-3,
        (_, slack) => {
            let tall =
                slack.map_or(0.0, |slack| (split.tall_x() as f64).powf(3.6) * (slack as f64 + 2.0).powf(2.7));
            1e-3 + 2e-12 * (split.steps as f64).powi(6) + 8.5e-9 * tall
        }
    }
}

/// The bytes that the algebra takes at the most, beside the results that it reads.
pub fn algebra_memory(request: Request, width: usize) -> f64 {
    let split = request.split(width);
    let (steps, slot) = (split.steps as f64, split.coefficient_bits() as f64 / 8.0);
    match (request, split.slack()) {
        (Request::Strip { .. }, _) => 300.0 * steps * steps,
        (_, slack) => {
            let short = 10.0 * (steps / 2.0) * (width as f64 + 1.0) * (steps * slot + 64.0);
            let gaps = split.tall_x() as f64 + 1.0;
            let tall = slack
                .map_or(0.0, |slack| gaps * gaps * (slack as f64 + 3.0).powi(2) * (gaps * slot / 3.0 + 64.0));
            let listing = if matches!(request, Request::Components { .. }) {
                20.0 * steps.powi(3)
            } else {
                300.0 * steps * steps
            };
            short + 1.2 * tall + listing
        }
    }
}
