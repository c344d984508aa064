//! The walks of up to N steps: c_n and C_xy.

use std::{fmt, ops::RangeInclusive};

use serde::{Deserialize, Serialize};

use super::{
    contract::{Problem, View, check_steps},
    outcome::{Outcome, Table},
};
use crate::{
    algebra::{self, AlgebraSize, Split, Tallies},
    error::Result,
    series::Listing,
    strip::Job,
};

/// The longest walks that can be counted.
pub const MAX_STEPS: usize = 127;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Walks {
    pub steps: usize,
}

impl Walks {
    fn split(self, width: usize) -> Split {
        Split { steps: self.steps, width }
    }
}

impl Problem for Walks {
    fn steps(&self) -> usize {
        self.steps
    }

    fn check_limits(&self) -> Result<()> {
        check_steps(self.steps, MAX_STEPS)
    }

    fn widths(&self) -> RangeInclusive<usize> {
        Split::widths(self.steps)
    }

    fn jobs(&self, width: usize) -> Vec<Job> {
        self.split(width).jobs()
    }

    fn algebra_size(&self, width: usize) -> AlgebraSize {
        AlgebraSize::of(self.split(width))
    }

    fn assemble(&self, width: usize, tallies: Tallies) -> Result<Outcome> {
        Ok(Outcome::Table(Table::new(self.steps, algebra::walks(self.split(width), tallies)?)))
    }

    fn listing(&self, outcome: &Outcome, view: View) -> Listing {
        match view {
            View::ByLength => outcome.table().listing_by_length(self.to_string(), 0..=self.steps),
            View::ByDirection => outcome.table().listing_by_direction(format!("{self} --anisotropic")),
        }
    }

    fn short_name(&self) -> String {
        self.steps.to_string()
    }
}

impl fmt::Display for Walks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "count {}", self.steps)
    }
}
