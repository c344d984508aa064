//! Equations 3.5, 3.10 and 3.13: removing the chains that cross some level only once.
//!
//! ```text
//! X = X* / (1 + wzX*)        H = H* / (1 + wzX*) = H* (1 - wzX)        A = A* - λ wz H H*
//! ```
//!
//! λ is the vertical bonds of a tile of the lattice. The paper has 1.

use super::{
    power_series::PowerSeries,
    spans::{Spanning, short_region},
    split::{Scheme, Split},
};

/// The irreducible components, with z marking their span.
pub struct Irreducible {
    /// X.
    pub bridges: PowerSeries,
    /// H.
    pub rooted: PowerSeries,
    /// A, or zero if the jobs leave it out.
    pub chains: PowerSeries,
}

pub fn irreducible(split: Split, all: &Spanning) -> Irreducible {
    let short = short_region(split);
    let less_linked = |whole: &PowerSeries, links: usize, first: &PowerSeries| {
        short.combine(&[(1, whole), (-(links as i32), &short.product(&short.linked(first), &all.rooted))])
    };
    let rooted = less_linked(&all.rooted, 1, &all.irreducible_bridges);
    let chains = if split.scheme == Scheme::OuterEnd {
        PowerSeries::default()
    } else {
        less_linked(&all.chains, split.lattice.links(), &rooted).undirected(split.slot())
    };
    Irreducible { bridges: all.irreducible_bridges.clone(), rooted, chains }
}
