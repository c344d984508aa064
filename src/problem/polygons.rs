//! The polygons of perimeter up to N: p_n and P_xy.

use std::{fmt, ops::RangeInclusive};

use serde::{Deserialize, Serialize};

use super::{
    contract::{Problem, check_steps},
    outcome::{Outcome, Table, View},
};
use crate::{
    algebra::{AlgebraSize, RingSplit},
    error::Result,
    series::Listing,
    strip::{Job, Tallies},
};

/// The longest perimeter. Its narrowest split has strips of width 25.
const MAX_STEPS: usize = 190;

/// `polygons N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Polygons {
    steps: usize,
}

impl Polygons {
    /// An odd `perimeter` means the even one below it.
    pub fn up_to(perimeter: usize) -> Self {
        Self { steps: perimeter & !1 }
    }
}

impl Problem for Polygons {
    fn steps(&self) -> usize {
        self.steps
    }

    fn check_limits(&self) -> Result<()> {
        check_steps(self.steps, MAX_STEPS)
    }

    fn widths(&self) -> RangeInclusive<usize> {
        RingSplit::widths(self.steps)
    }

    fn jobs(&self, width: usize) -> Vec<Job> {
        RingSplit::new(self.steps, width).jobs()
    }

    fn algebra_size(&self, width: usize) -> AlgebraSize {
        RingSplit::new(self.steps, width).algebra_size()
    }

    fn assemble(&self, width: usize, tallies: Tallies) -> Result<Outcome> {
        Ok(Outcome::Table(Table::new(self.steps, RingSplit::new(self.steps, width).polygons(tallies)?)))
    }

    fn listing(&self, outcome: &Outcome, view: View) -> Listing {
        // The OEIS begins with perimeter 2, which has none.
        let first = if view == View::Sequence { 2 } else { 4 };
        outcome.table().listing(self, view, (first..=self.steps).step_by(2))
    }

    fn short_name(&self) -> String {
        format!("polygons-{}", self.steps)
    }
}

impl fmt::Display for Polygons {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "polygons {}", self.steps)
    }
}
