//! The walks of up to N steps: c_n and C_xy.

use std::{fmt, ops::RangeInclusive};

use serde::{Deserialize, Serialize};

use super::{
    contract::{Problem, check_steps},
    outcome::{Outcome, Table, View},
};
use crate::{
    algebra::{self, AlgebraSize, Scheme, Split},
    error::Result,
    series::Listing,
    strip::{Job, Tallies},
};

/// The longest walks that can be counted.
pub const MAX_STEPS: usize = 127;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct WalksBy<const FOUR_G: bool> {
    pub steps: usize,
}

pub type Walks = WalksBy<false>;

/// What `count` was in format 1. A run that was begun so goes on with the jobs that it has.
pub type WalksByFourG = WalksBy<true>;

impl<const FOUR_G: bool> WalksBy<FOUR_G> {
    fn split(self, width: usize) -> Split {
        Split {
            scheme: if FOUR_G { Scheme::FourG } else { Scheme::SecondEnd },
            ..Split::walks(self.steps, width)
        }
    }
}

impl<const FOUR_G: bool> Problem for WalksBy<FOUR_G> {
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
        outcome.table().listing(self, view, 0..=self.steps)
    }

    fn short_name(&self) -> String {
        self.steps.to_string()
    }
}

impl<const FOUR_G: bool> fmt::Display for WalksBy<FOUR_G> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "count {}", self.steps)
    }
}
