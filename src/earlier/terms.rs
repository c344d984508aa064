//! The results of jobs, as formats 1 to 3 stored them.

use std::collections::BTreeMap;

use rug::Integer;
use serde::Deserialize;

use crate::{
    cells::{LIMB_BITS, Tally, Term},
    store::Findings,
    strip::{Gaps, Job},
};

/// One limb of one count.
#[derive(Deserialize)]
struct Limb {
    result: u8,
    gaps: Gaps,
    x: u8,
    y: u8,
    limb: u8,
    value: u64,
}

#[derive(Deserialize)]
pub struct Terms(Vec<Limb>);

impl Terms {
    pub fn upgraded(self, job: &Job) -> Findings {
        let mut findings = Findings::default();
        for Limb { result, gaps, x, y, limb, value } in self.0 {
            // A checkpoint also has the two ends on one site, which make no chain.
            if (x, y) != (0, 0) || job.counts_half_turns() {
                Term { result, gaps, x, y }.record(&mut findings, value, u32::from(limb % 16) * LIMB_BITS);
            }
        }
        findings
    }
}

/// Between two caps, format 1 followed only the chains whose bottom cap begins first, and counted those twice. So in a run
/// that it began, only the mean of a count and of the one with its gaps swapped is right.
pub fn averaged(job: &Job, tally: Tally) -> Option<Tally> {
    if job.caps.count() < 2 {
        return Some(tally);
    }
    let (mut doubled, mut findings) = (BTreeMap::<_, Integer>::new(), Findings::default());
    for (result, (gaps, counts)) in
        (0..job.results()).flat_map(|result| tally.by_gaps(result).map(move |own| (result, own)))
    {
        for ((x, y, count), gaps) in itertools::iproduct!(counts, [gaps, gaps.flipped()]) {
            *doubled.entry((result as u8, gaps, x as u8, y as u8)).or_default() += count;
        }
    }
    for ((result, gaps, x, y), twice) in doubled {
        let limbs = (twice >> 1_u32).to_digits::<u32>(rug::integer::Order::Lsf);
        for (limb, value) in (0..).zip(limbs) {
            Term { result, gaps, x, y }.record(&mut findings, value.into(), u32::BITS * limb);
        }
    }
    Tally::new(job, findings)
}
