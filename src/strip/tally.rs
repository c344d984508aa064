//! The result of a job.

use std::hash::{DefaultHasher, Hash, Hasher};

use itertools::Itertools;
use rug::Integer;
use serde::{Deserialize, Serialize};

use super::{
    job::{Job, Symmetry},
    tag::Gaps,
    terms::{LIMB_BITS, Term, Terms},
};
use crate::error::Result;

/// Counts by (x, y), in ascending order.
pub type Counts = Vec<(usize, usize, Integer)>;

/// Fetches the result of a job.
pub type Tallies<'a> = &'a (dyn Fn(&Job) -> Result<Tally> + Sync);

/// All that a job counted.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Tally {
    /// With either symmetry, only one of two gaps that are each other's images has terms.
    symmetry: Symmetry,
    terms: Terms,
}

impl Tally {
    pub fn new(job: &Job, mut terms: Terms) -> Self {
        let symmetry = job.symmetry;
        terms.sort_rewritten(|term| {
            let gaps =
                if symmetry == Symmetry::Averaged { term.gaps.min(term.gaps.flipped()) } else { term.gaps };
            // Two ends on one site make no chain.
            ((term.x, term.y) != (0, 0) || job.counts_halves()).then_some(Term { gaps, ..term })
        });
        Self { symmetry, terms }
    }

    /// Fails if it has changed since it was counted or read.
    pub fn check(&self) -> Result<()> {
        self.terms.check()
    }

    /// Equal for two tallies with the same counts, however those are divided into limbs.
    pub fn digest(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        for result in self.terms.as_slice().iter().map(|term| usize::from(term.result)).dedup() {
            self.by_gaps(result).for_each(|counts| (result, counts).hash(&mut hasher));
        }
        hasher.finish()
    }

    /// Whether every term is one that `job` could have counted.
    pub fn suits(&self, job: &Job) -> bool {
        let is_possible = |term: &Term| {
            let (x, y) = (usize::from(term.x), usize::from(term.y));
            let closes = !job.counts_rings()
                || y >= 2 && x >= 2 * job.grid.lattice.cap_length(term.gaps.bottom.max(term.gaps.top).into());
            x <= job.limits.x && y <= job.limits.y && x + y <= job.limits.steps && closes
        };
        let terms = self.terms.as_slice();
        self.symmetry == job.symmetry && terms.is_sorted() && terms.iter().all(is_possible)
    }

    /// The counts of one result, for each choice of gaps that has any.
    pub fn by_gaps(&self, result: usize) -> impl Iterator<Item = (Gaps, Counts)> {
        let blocks = self.terms.as_slice().chunk_by(|a, b| (a.result, a.gaps) == (b.result, b.gaps));
        blocks.filter(move |block| usize::from(block[0].result) == result).flat_map(|block| {
            let gaps = block[0].gaps;
            let has_image = self.symmetry != Symmetry::Unused && gaps.bottom != gaps.top;
            let twice = has_image && self.symmetry == Symmetry::Averaged;
            let count = |limbs: &[Term]| {
                let weighted = |term: &Term| Integer::from(term.value) << (LIMB_BITS * u32::from(term.limb));
                let sum = limbs[1..].iter().map(weighted).fold(weighted(&limbs[0]), |sum, limb| sum + limb);
                (limbs[0].x.into(), limbs[0].y.into(), sum >> u32::from(twice))
            };
            let counts: Counts = block.chunk_by(|a, b| (a.x, a.y) == (b.x, b.y)).map(count).collect();
            let image = has_image.then(|| (gaps.flipped(), counts.clone()));
            std::iter::once((gaps, counts)).chain(image)
        })
    }

    /// The counts of one result, in a job without caps.
    pub fn counts(&self, result: usize) -> Counts {
        self.by_gaps(result).next().map(|(_, counts)| counts).unwrap_or_default()
    }
}
