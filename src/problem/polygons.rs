//! The polygons of perimeter up to N: p_n and P_xy.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{
    contract::{Problem, check_steps},
    outcome::{Outcome, Table, View},
    split_name::SplitName,
};
use crate::{
    algebra::{AlgebraSize, RingSplit},
    error::Result,
    series::Listing,
    strip::{Job, Lattice, Tallies},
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

    fn splits(&self) -> Vec<SplitName> {
        let (least, most) = RingSplit::widths(self.steps / 2).into_inner();
        SplitName::of_widths(least..=most.min(Lattice::Square.max_width()), least + 3)
    }

    fn jobs(&self, SplitName { width, .. }: SplitName) -> Vec<Job> {
        RingSplit::square(self.steps, width).jobs()
    }

    fn algebra_size(&self, SplitName { width, .. }: SplitName) -> AlgebraSize {
        RingSplit::square(self.steps, width).algebra_size()
    }

    fn assemble(&self, SplitName { width, .. }: SplitName, tallies: Tallies) -> Result<Outcome> {
        Ok(Outcome::Table(Table::new(self.steps, RingSplit::square(self.steps, width).polygons(tallies)?)))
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
