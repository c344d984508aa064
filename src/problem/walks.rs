//! The walks of up to N steps: c_n and C_xy.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{
    contract::{Problem, check_steps},
    outcome::{Outcome, Table, View},
    split_name::SplitName,
};
use crate::{
    algebra::{self, AlgebraSize, Split},
    error::Result,
    series::Listing,
    strip::{Job, Tallies},
};

/// The longest walks that can be counted.
pub const MAX_STEPS: usize = 127;

/// `count N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Walks {
    pub steps: usize,
}

impl Problem for Walks {
    fn steps(&self) -> usize {
        self.steps
    }

    fn check_limits(&self) -> Result<()> {
        check_steps(self.steps, MAX_STEPS)
    }

    fn splits(&self) -> Vec<SplitName> {
        SplitName::of_widths(Split::widths(self.steps / 2), self.steps / 6 + 2)
    }

    fn jobs(&self, SplitName { width, .. }: SplitName) -> Vec<Job> {
        Split::walks(self.steps, width).jobs()
    }

    fn algebra_size(&self, SplitName { width, .. }: SplitName) -> AlgebraSize {
        AlgebraSize::of(Split::walks(self.steps, width))
    }

    fn assemble(&self, SplitName { width, .. }: SplitName, tallies: Tallies) -> Result<Outcome> {
        Ok(Outcome::Table(Table::new(self.steps, algebra::walks(Split::walks(self.steps, width), tallies)?)))
    }

    fn listing(&self, outcome: &Outcome, view: View) -> Listing {
        outcome.table().listing(self, view, 0..=self.steps)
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
