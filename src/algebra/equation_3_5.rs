//! Equations 3.5, 3.10 and 3.13: removing the chains that cross some level only once.
//!
//! ```text
//! X* = P + T*                          bridges                        X = X* / (1 + wzX*)
//! H* = X* + S* + 2R                    walks from their lowest row    H = H* / (1 + wzX*) = H* (1 - wzX)
//! A* = (P-1)/2 + Q* + 2R + 2S* + T*    all chains                     A = A* - wz H H*
//! ```

use super::{
    Split,
    equation_4_4::{Unrestricted, short_region},
    power_series::PowerSeries,
};

/// The irreducible components, with z marking their span.
pub struct Components {
    /// X = P + T.
    pub bridges: PowerSeries,
    /// H = X + S + 2R.
    pub halves: PowerSeries,
    /// A = (P-1)/2 + Q + 2R + 2S + T.
    pub chains: PowerSeries,
    /// H*.
    pub all_halves: PowerSeries,
    flat: PowerSeries,
    r: PowerSeries,
}

pub fn irreducible(split: Split, all: &Unrestricted) -> Components {
    let short = short_region(split);
    let Unrestricted { flat, bridges, irreducible_bridges, q, r, s } = all;
    let all_halves = short.combine(&[(1, bridges), (1, s), (2, r)]);
    let halves =
        short.combine(&[(1, &all_halves), (-1, &short.product(&irreducible_bridges.linked(), &all_halves))]);

    let mut chains = short.zero();
    chains.add(1, &short.combine(&[(1, flat), (1, q), (2, r), (2, s)]));
    chains.add_relevelled(1, bridges, |levels| (levels > 0).then_some(levels));
    chains.add(-1, &short.product(&halves.linked(), &all_halves));
    let (flat, r) = (flat.clone(), r.clone());
    Components { bridges: irreducible_bridges.clone(), halves, chains: chains.finish(), all_halves, flat, r }
}

impl Components {
    /// The paper's P, Q, R, S and T.
    pub fn by_letter(&self, split: Split) -> [(char, PowerSeries); 5] {
        let short = short_region(split);
        let mut bridges = short.zero();
        bridges.add(1, &self.bridges);
        let (p, t) = (bridges.take_level(0), bridges.finish());
        let s = short.combine(&[(1, &self.halves), (-1, &self.bridges), (-2, &self.r)]);
        let q = short.combine(&[(1, &self.chains), (-1, &self.flat), (-2, &self.r), (-2, &s), (-1, &t)]);
        [('P', p), ('Q', q), ('R', self.r.clone()), ('S', s), ('T', t)]
    }
}
