//! The walks that start at a horizontal wall and stay on one side of it, or on it.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{
    contract::{Problem, check_steps},
    outcome::{Outcome, Table, View},
    split_name::SplitName,
};
use crate::{
    algebra::{self, AlgebraSize, By, Split, WallSplit},
    error::Result,
    series::Listing,
    strip::{Counts, Job, Lattice, Tallies},
};

/// Longer walks have more heights than a job can tell apart.
pub const MAX_STEPS: usize = 86;

/// `half-plane N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct HalfPlane {
    pub steps: usize,
}

/// The two splits share no job.
enum Method {
    /// Strips up to width N/3, with caps.
    Caps(WallSplit),
    /// Direct strips up to width N/2.
    Direct(Split),
}

impl HalfPlane {
    fn method(self, SplitName { width, .. }: SplitName) -> Method {
        match Split::half_plane(self.steps) {
            direct if direct.width == width => Method::Direct(direct),
            _ => Method::Caps(WallSplit { steps: self.steps, by: By::default() }),
        }
    }
}

impl Problem for HalfPlane {
    fn steps(&self) -> usize {
        self.steps
    }

    fn check_limits(&self) -> Result<()> {
        check_steps(self.steps, MAX_STEPS)
    }

    fn splits(&self) -> Vec<SplitName> {
        let widths = [self.steps / 3, self.steps / 2].into_iter();
        widths.filter(|&width| width <= Lattice::Square.max_width()).map(SplitName::from).collect()
    }

    fn heeds_width(&self, width: usize) -> bool {
        self.splits().iter().any(|split| split.width == width)
    }

    fn jobs(&self, split: SplitName) -> Vec<Job> {
        match self.method(split) {
            Method::Caps(split) => split.jobs(),
            Method::Direct(split) => split.jobs(),
        }
    }

    fn algebra_size(&self, split: SplitName) -> AlgebraSize {
        match self.method(split) {
            Method::Caps(split) => split.algebra_size(),
            Method::Direct(split) => AlgebraSize::of(split),
        }
    }

    fn assemble(&self, split: SplitName, tallies: Tallies) -> Result<Outcome> {
        let mut counts = Counts::new();
        match self.method(split) {
            Method::Caps(split) => split.walks(tallies, |_, _, all| counts = all)?,
            Method::Direct(split) => counts = algebra::half_plane(split, tallies)?,
        }
        Ok(Outcome::Table(Table::new(self.steps, counts)))
    }

    fn listing(&self, outcome: &Outcome, view: View) -> Listing {
        outcome.table().listing(self, view, 0..=self.steps)
    }

    fn short_name(&self) -> String {
        format!("half-plane-{}", self.steps)
    }
}

impl fmt::Display for HalfPlane {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "half-plane {}", self.steps)
    }
}
