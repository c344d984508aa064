//! A job: count the chains or rings in one strip, up to horizontal shifts, by their bonds (x, y).

use serde::{Deserialize, Serialize};

use super::{
    stage::{Rows, Stage, StageSet},
    terms::LIMB_BITS,
};

/// A limb of this size can be multiplied by any weight below 2^13.
const WEIGHTED_LIMB_BITS: u32 = 48;

/// The widest strip whose signatures fit a u64.
pub const MAX_WIDTH: usize = 30;

/// The outer rows that are caps: they hold no end, and exactly one stretch of horizontal bonds.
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
    /// Only the mean of a count and of the one with its gaps swapped is right. So the job may go on from states
    /// that favour one cap.
    Averaged,
    /// Between two columns, only one of a state and its mirror image is kept.
    Mirror,
}

/// What the transfer matrix is to count in one strip.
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

    pub(super) fn stages_where(&self, holds: impl Fn(&Stage) -> bool) -> StageSet {
        self.stages.iter().enumerate().map(|(index, stage)| StageSet::from(holds(stage)) << index).sum()
    }

    /// Whether its counts are weighted by where the ends are.
    pub fn has_moments(&self) -> bool {
        self.stages.iter().any(|stage| !stage.drift.is_empty())
    }

    /// The weight of one limb over the last, in bits, while the job runs. Weights need room above a limb.
    pub fn limb_bits(&self) -> u32 {
        if self.has_moments() { WEIGHTED_LIMB_BITS } else { LIMB_BITS }
    }

    pub fn has_caps(&self) -> bool {
        self.caps.bottom || self.caps.top
    }

    /// Whether its states fall into so many tags that threads and ranks can share a column by those.
    pub fn has_many_tags(&self) -> bool {
        self.has_caps()
    }

    /// The places on a cut where a horizontal edge can be. On the square lattice they are the rows.
    pub fn tracks(&self) -> usize {
        self.width + 1
    }

    /// The most edges that a surviving state can have occupied.
    pub fn max_edges(&self) -> usize {
        // Each costs its own bond and, but for a few, half a vertical bond on either side of the cut. At the
        // middle of a symmetric chain, half of that is in the other half.
        let halves = if self.counts_halves() { 2 } else { 1 };
        (self.width + 2).min(halves * self.limits.x + 2).min(halves * self.limits.steps / 2 + 4)
    }
}
