//! Stages: the counts that a state keeps apart, by how many ends of the chain are placed, and where.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

/// A set of rows, one bit each, with row 0 at the bottom.
pub type Rows = u64;

/// The rows in `range`, which may be empty.
pub fn rows(range: RangeInclusive<usize>) -> Rows {
    range.map(|row| 1 << row).sum()
}

/// A set of stages, one bit each.
pub type StageSet = u32;

/// How the counts of one stage pass into another, when an end of the chain is placed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Feed {
    pub from: usize,
    /// For each row, what an end there multiplies them by. 0 forbids it.
    pub weights: Vec<u16>,
}

/// One of the counts that a state has.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stage {
    /// How many ends of the chain are still to be placed.
    pub ends: usize,
    /// No more than three have a weight in any one row.
    pub feeds: Vec<Feed>,
    /// What it gains with each column: up to three earlier stages, each with its factor.
    pub drift: Vec<(usize, u16)>,
    /// Whether it tells the first end from the second. A mirror swaps two ends that are in one column, so such
    /// a stage is not its own image, and is kept for every pattern.
    pub is_ordered: bool,
}

impl Stage {
    /// The stage that each of the given ones becomes by an end in its rows, in a strip of `width`.
    pub fn fed(ends: usize, width: usize, feeds: &[(usize, Rows)]) -> Self {
        let feed = |&(from, rows): &(usize, Rows)| Feed {
            from,
            weights: (0..=width).map(|row| (rows >> row & 1) as u16).collect(),
        };
        Self { ends, feeds: feeds.iter().map(feed).collect(), drift: Vec::new(), is_ordered: false }
    }

    /// The stage that each of the given ones becomes by an end in any row, times the weight of that row.
    pub fn weighted(ends: usize, width: usize, feeds: &[(usize, &dyn Fn(usize) -> usize)]) -> Self {
        let feed = |&(from, weight): &(usize, &dyn Fn(usize) -> usize)| Feed {
            from,
            weights: (0..=width).map(|row| weight(row) as u16).collect(),
        };
        Self { feeds: feeds.iter().map(feed).collect(), ..Self::first(ends) }
    }

    /// The same stage, with each of the given ones added to it at the end of a column, times its factor.
    pub fn drifting(self, drift: &[(usize, usize)]) -> Self {
        Self { drift: drift.iter().map(|&(from, factor)| (from, factor as u16)).collect(), ..self }
    }

    /// A stage that a job starts in.
    pub fn first(ends: usize) -> Self {
        Self::fed(ends, 0, &[])
    }

    /// The stages for chains whose ends may be in disjoint `classes` of rows, with a result for each of the
    /// `pairs` of classes. With no class, those for rings.
    pub fn for_pairs(width: usize, classes: &[Rows], pairs: &[(usize, usize)]) -> Vec<Self> {
        let first = Self::first(if classes.is_empty() { 0 } else { 2 });
        let one_end = classes.iter().map(|&class| Self::fed(1, width, &[(0, class)]));
        let both_ends = pairs.iter().map(|&(a, b)| {
            let feeds = [(1 + b, classes[a]), (1 + a, classes[b])];
            Self::fed(0, width, &feeds[usize::from(a == b)..])
        });
        std::iter::once(first).chain(one_end).chain(both_ends).collect()
    }
}
