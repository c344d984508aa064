//! A job: count the chains or rings in one strip, up to horizontal shifts, by their bonds (x, y).

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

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

/// One run of the transfer matrix. It gives one result for each of its `pairs`, or one for rings.
///
/// Until its first end is placed, a chain is the same whatever rows are allowed, and most states are of
/// that kind. So one job serves several choices of rows for little more than the cost of one.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Job {
    /// Unique within a run, and part of the names of the job's files.
    pub name: String,
    /// The strip has `width + 1` rows.
    pub width: usize,
    /// Disjoint sets of rows where a chain may end. With none, the job counts rings.
    pub classes: Vec<Rows>,
    /// Each result has one end in either of two classes, which may be the same.
    pub pairs: Vec<(usize, usize)>,
    pub caps: Caps,
    pub limits: Limits,
}

impl Job {
    /// The chains of up to `steps` bonds that have both ends in `end_rows`.
    pub fn chains(width: usize, end_rows: Rows, steps: usize) -> Self {
        Self {
            name: format!("strip-{width}"),
            width,
            classes: vec![end_rows],
            pairs: vec![(0, 0)],
            caps: Caps::default(),
            limits: Limits { x: steps, y: steps, steps },
        }
    }

    pub fn counts_rings(&self) -> bool {
        self.classes.is_empty()
    }

    pub fn has_gaps(&self) -> bool {
        self.caps.bottom || self.caps.top
    }

    /// Whether the job has two caps and looks the same upside down. Then only the chains whose bottom cap
    /// begins first are followed, which halves the work.
    pub fn is_mirrored(&self) -> bool {
        let symmetric = |&class: &Rows| class.reverse_bits() >> (63 - self.width) == class;
        self.caps.bottom && self.caps.top && self.classes.iter().all(symmetric)
    }

    /// The most edges that a surviving state can have occupied.
    pub fn max_edges(&self) -> usize {
        // Each costs its own bond and, but for a few, half a vertical bond on either side of the cut.
        (self.width + 2).min(self.limits.x + 2).min(self.limits.steps / 2 + 4)
    }
}
