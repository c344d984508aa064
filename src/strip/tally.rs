//! The result of a job.

use rug::Integer;
use serde::{Deserialize, Serialize};

use super::job::{Gaps, Job};

/// A count is the sum of its limbs, limb i weighing 2^(56 i). A limb may itself be larger than 2^56.
pub const LIMB_BITS: u32 = 56;

/// One limb of one count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Term {
    /// Which of the job's pairs of classes the ends lie in.
    pub pair: u8,
    pub gaps: Gaps,
    pub x: u8,
    pub y: u8,
    pub limb: u8,
    pub value: u64,
}

/// Counts by (x, y), in ascending order.
pub type Counts = Vec<(usize, usize, Integer)>;

/// All that a job counted.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Tally {
    /// If set, gaps are in ascending order, and where they differ the terms add up to twice the count.
    mirrored: bool,
    terms: Vec<Term>,
}

impl Tally {
    pub fn new(job: &Job, mut terms: Vec<Term>) -> Self {
        let mirrored = job.is_mirrored();
        // Two ends on one site make no chain.
        terms.retain(|term| (term.x, term.y) != (0, 0));
        for term in terms.iter_mut().filter(|term| mirrored && term.gaps.bottom > term.gaps.top) {
            term.gaps = flipped(term.gaps);
        }
        terms.sort_unstable();
        Self { mirrored, terms }
    }

    /// Whether every term is one that `job` could have counted.
    pub fn suits(&self, job: &Job) -> bool {
        let is_possible = |term: &Term| {
            let (x, y) = (usize::from(term.x), usize::from(term.y));
            let closes =
                !job.counts_rings() || y >= 2 && x >= 2 * usize::from(term.gaps.bottom.max(term.gaps.top));
            x <= job.limits.x && y <= job.limits.y && x + y <= job.limits.steps && closes
        };
        self.mirrored == job.is_mirrored() && self.terms.is_sorted() && self.terms.iter().all(is_possible)
    }

    /// The counts for one pair of classes, for each choice of gaps that has any.
    pub fn by_gaps(&self, pair: usize) -> impl Iterator<Item = (Gaps, Counts)> {
        let blocks = self.terms.chunk_by(|a, b| (a.pair, a.gaps) == (b.pair, b.gaps));
        blocks.filter(move |block| usize::from(block[0].pair) == pair).flat_map(|block| {
            let gaps = block[0].gaps;
            let twice = self.mirrored && gaps.bottom != gaps.top;
            let count = |limbs: &[Term]| {
                let weighted = |term: &Term| Integer::from(term.value) << (LIMB_BITS * u32::from(term.limb));
                let sum = limbs[1..].iter().map(weighted).fold(weighted(&limbs[0]), |sum, limb| sum + limb);
                (limbs[0].x.into(), limbs[0].y.into(), sum >> u32::from(twice))
            };
            let counts: Counts = block.chunk_by(|a, b| (a.x, a.y) == (b.x, b.y)).map(count).collect();
            let image = twice.then(|| (flipped(gaps), counts.clone()));
            std::iter::once((gaps, counts)).chain(image)
        })
    }

    /// The counts for one pair of classes, in a job without caps.
    pub fn counts(&self, pair: usize) -> Counts {
        self.by_gaps(pair).next().map(|(_, counts)| counts).unwrap_or_default()
    }
}

fn flipped(gaps: Gaps) -> Gaps {
    Gaps { bottom: gaps.top, top: gaps.bottom }
}
