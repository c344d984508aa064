//! Stages: the counts that a state keeps apart, by how many ends of the chain are placed, and where.

use serde::{Deserialize, Serialize};

use super::lattice::{Grid, Sites};

/// A set of stages, one bit each.
pub type StageSet = u32;

/// No weight is longer, so that a limb has room for it.
pub const WEIGHT_BITS: u32 = 13;

/// The stages of `set`, in ascending order.
#[inline(always)]
pub fn stages_of(mut set: StageSet) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let stage = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        stage
    })
}

fn checked_weight(weight: usize) -> u16 {
    assert!(weight <= 1 << WEIGHT_BITS, "the limits of every series keep its weights short");
    weight as u16
}

/// How the counts of one stage pass into another, when an end of the chain is placed.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Feed {
    pub from: usize,
    /// For each site of the grid, what an end there multiplies them by. 0 forbids it.
    pub weights: Vec<u16>,
}

/// One of the counts that a state has.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Stage {
    /// How many ends of the chain are still to be placed.
    pub ends: usize,
    /// No more than three have a weight at any one site.
    pub feeds: Vec<Feed>,
    /// What it gains with each column, or with each cell of an area: up to three earlier stages, each with its factor.
    pub drift: Vec<(usize, u16)>,
    /// Whether it tells the first end from the second. A mirror swaps two ends that are in one column, so such
    /// a stage is not its own image, and is kept for every pattern.
    pub is_ordered: bool,
    /// Whether it lasts only until the end of its column, where it drifts into others.
    pub is_fleeting: bool,
}

impl Stage {
    /// The stage that each of the given ones becomes by an end at one of its sites.
    pub fn fed(ends: usize, grid: Grid, feeds: &[(usize, Sites)]) -> Self {
        let feed = |&(from, sites): &(usize, Sites)| Feed {
            from,
            weights: grid
                .sites()
                .map(|(row, column)| (sites >> grid.number(row, column) & 1) as u16)
                .collect(),
        };
        Self { feeds: feeds.iter().map(feed).collect(), ..Self::first(ends) }
    }

    /// The stage that each of the given ones becomes by an end in any row, times the weight of that row.
    pub fn weighted(ends: usize, grid: Grid, feeds: &[(usize, &dyn Fn(usize) -> usize)]) -> Self {
        let feed = |&(from, weight): &(usize, &dyn Fn(usize) -> usize)| Feed {
            from,
            weights: grid.sites().map(|(row, _)| checked_weight(weight(row))).collect(),
        };
        Self { feeds: feeds.iter().map(feed).collect(), ..Self::first(ends) }
    }

    /// The same stage, with each of the given ones added to it at the end of a column, times its factor.
    pub fn drifting(self, drift: &[(usize, usize)]) -> Self {
        Self { drift: drift.iter().map(|&(from, factor)| (from, checked_weight(factor))).collect(), ..self }
    }

    /// A stage that a job starts in.
    pub fn first(ends: usize) -> Self {
        Self { ends, feeds: Vec::new(), drift: Vec::new(), is_ordered: false, is_fleeting: false }
    }

    /// The stages for chains whose ends may be in disjoint `classes` of sites, with a result for each of the
    /// `pairs` of classes. With no class, those for rings.
    pub fn for_pairs(grid: Grid, classes: &[Sites], pairs: &[(usize, usize)]) -> Vec<Self> {
        let first = Self::first(if classes.is_empty() { 0 } else { 2 });
        let one_end = classes.iter().map(|&class| Self::fed(1, grid, &[(0, class)]));
        let both_ends = pairs.iter().map(|&(a, b)| {
            let feeds = [(1 + b, classes[a]), (1 + a, classes[b])];
            Self::fed(0, grid, &feeds[usize::from(a == b)..])
        });
        std::iter::once(first).chain(one_end).chain(both_ends).collect()
    }
}
