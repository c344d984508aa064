//! The walks that start at a horizontal wall and stay on one side of it, or on it.

use std::{fmt, ops::RangeInclusive};

use serde::{Deserialize, Serialize};

use super::{
    contract::{Problem, check_steps},
    outcome::{Outcome, Table, View},
};
use crate::{
    algebra::{self, AlgebraSize, Split},
    error::Result,
    series::Listing,
    strip::{Job, Tallies},
};

/// Longer walks need a strip that is too wide.
const MAX_STEPS: usize = 61;

/// `half-plane N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct HalfPlane {
    pub steps: usize,
}

impl Problem for HalfPlane {
    fn steps(&self) -> usize {
        self.steps
    }

    fn check_limits(&self) -> Result<()> {
        check_steps(self.steps, MAX_STEPS)
    }

    fn widths(&self) -> RangeInclusive<usize> {
        let width = Split::half_plane(self.steps).width;
        width..=width
    }

    fn takes_strip_width(&self) -> bool {
        false
    }

    fn jobs(&self, _width: usize) -> Vec<Job> {
        Split::half_plane(self.steps).jobs()
    }

    fn algebra_size(&self, _width: usize) -> AlgebraSize {
        AlgebraSize::of(Split::half_plane(self.steps))
    }

    fn assemble(&self, _width: usize, tallies: Tallies) -> Result<Outcome> {
        Ok(Outcome::Table(Table::new(
            self.steps,
            algebra::half_plane(Split::half_plane(self.steps), tallies)?,
        )))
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
