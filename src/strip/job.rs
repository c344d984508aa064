//! A job: count the chains or rings in one strip, up to horizontal shifts, by their bonds (x, y).

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::terms::LIMB_BITS;

/// A limb of this size can be multiplied by any weight below 2^13.
const WEIGHTED_LIMB_BITS: u32 = 48;

/// The widest strip whose signatures fit a machine word.
pub const MAX_WIDTH: usize = 30;

/// A set of rows, one bit each, with row 0 at the bottom.
pub type Rows = u64;

/// The rows in `range`, which may be empty.
pub fn rows(range: RangeInclusive<usize>) -> Rows {
    range.map(|row| 1 << row).sum()
}

/// The outer rows that are caps: they hold no end, and exactly one run of horizontal bonds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Caps {
    pub bottom: bool,
    pub top: bool,
}

impl Caps {
    pub fn count(self) -> usize {
        usize::from(self.bottom) + usize::from(self.top)
    }
}

/// The lengths of the caps' runs so far: 0 for no cap, or for one that is not begun.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Gaps {
    pub bottom: u8,
    pub top: u8,
}

impl Gaps {
    /// Upside down.
    pub fn flipped(self) -> Self {
        Self { bottom: self.top, top: self.bottom }
    }
}

/// The most bonds that a counted chain may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Limits {
    /// Horizontal, at most 255.
    pub x: usize,
    /// Vertical, at most 255.
    pub y: usize,
    /// Both together.
    pub steps: usize,
}

/// How a job makes use of looking the same upside down.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Symmetry {
    Unused,
    /// Of two caps, the top one never begins first, and chains whose bottom cap does count twice. Only runs
    /// that were begun in format 1 have such jobs.
    LeadingCap,
    /// Between two columns, only one of a state and its mirror image is kept.
    Mirror,
}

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

/// One run of the transfer matrix.
///
/// Until its first end is placed, a chain is the same whatever rows are allowed. So one job serves several
/// choices of rows for little more than the cost of one.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Job {
    /// Unique within a run, and part of the names of the job's files.
    pub name: String,
    /// The strip has `width + 1` rows.
    pub width: usize,
    /// In descending order of their ends. The first has two for chains, none for rings, and one for the
    /// halves of chains that a half turn maps onto themselves. Those with none are the job's results.
    pub stages: Vec<Stage>,
    pub caps: Caps,
    pub limits: Limits,
    pub symmetry: Symmetry,
}

impl Job {
    /// The chains of up to `steps` bonds that have both ends in `end_rows`.
    pub fn chains(width: usize, end_rows: Rows, steps: usize) -> Self {
        Self {
            name: format!("strip-{width}"),
            width,
            stages: Stage::for_pairs(width, &[end_rows], &[(0, 0)]),
            caps: Caps::default(),
            limits: Limits { x: steps, y: steps, steps },
            symmetry: Symmetry::Unused,
        }
    }

    pub fn counts_rings(&self) -> bool {
        self.stages[0].ends == 0
    }

    /// Whether it counts half of a symmetric chain, from its middle bond outwards.
    pub fn counts_halves(&self) -> bool {
        self.stages[0].ends == 1
    }

    pub fn results(&self) -> usize {
        self.stages.iter().filter(|stage| stage.ends == 0).count()
    }

    /// Whether its counts are weighted by where the ends are.
    pub fn has_moments(&self) -> bool {
        self.stages.iter().any(|stage| !stage.drift.is_empty())
    }

    /// The weight of one limb over the last, in bits, while the job runs. Weights need room above a limb.
    pub fn limb_bits(&self) -> u32 {
        if self.has_moments() { WEIGHTED_LIMB_BITS } else { LIMB_BITS }
    }

    pub fn has_gaps(&self) -> bool {
        self.caps.bottom || self.caps.top
    }

    /// The most edges that a surviving state can have occupied.
    pub fn max_edges(&self) -> usize {
        // Each costs its own bond and, but for a few, half a vertical bond on either side of the cut. At the
        // middle of a symmetric chain, half of that is in the other half.
        let halves = if self.counts_halves() { 2 } else { 1 };
        (self.width + 2).min(halves * self.limits.x + 2).min(halves * self.limits.steps / 2 + 4)
    }
}
