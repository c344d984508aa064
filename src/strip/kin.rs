//! Kin: the stages that have the same words, the same bounds and the same parities of y, and so are kept together.
//!
//! A level is crossed an odd number of times just if an odd number of ends and edges lie below it. So the parity of y
//! is that of the rows of a state's edges and of its placed ends, all added up.

use super::{job::Job, stage::StageSet};

/// Some stages that are kin.
#[derive(Clone, Copy, Debug, Default, Hash)]
pub struct Kin {
    pub stages: StageSet,
    /// If not, the pattern fixes the parity of y.
    pub has_both_parities: bool,
}

/// The parities that the rows of some ends can add up to: bit 0 for even, and bit 1 for odd.
type Parities = u8;

const BOTH: Parities = 0b11;

impl Job {
    /// For each stage, those of its placed ends.
    fn parities(&self) -> Vec<Parities> {
        // Half of a symmetric chain starts from edges in any rows.
        let mut all = vec![if self.counts_half_turns() { BOTH } else { 0b01 }];
        for stage in &self.stages[1..] {
            let fed = stage.feeds.iter().flat_map(|feed| {
                let (same, sites) = (all[feed.from], self.grid.sites().zip(&feed.weights));
                let with_end = move |row: usize| {
                    if row.is_multiple_of(2) { same } else { (same << 1 | same >> 1) & BOTH }
                };
                sites.filter(|(_, weight)| **weight > 0).map(move |((row, _), _)| with_end(row))
            });
            let drifting = stage.drift.iter().map(|&(from, _)| all[from]);
            all.push(fed.chain(drifting).fold(0, |all, some| all | some));
        }
        all
    }

    /// For each stage, its kin.
    pub fn kins(&self) -> Vec<Kin> {
        let traits: Vec<_> = itertools::izip!(&self.stages, self.outlooks(), self.parities())
            .map(|(stage, outlook, parities)| (stage.ends, stage.is_fleeting, outlook, parities))
            .collect();
        let kin = |own: &(_, _, _, Parities)| Kin {
            stages: traits
                .iter()
                .enumerate()
                .map(|(stage, other)| StageSet::from(other == own) << stage)
                .sum(),
            has_both_parities: own.3 == BOTH,
        };
        traits.iter().map(kin).collect()
    }
}
