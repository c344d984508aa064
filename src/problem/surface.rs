//! The walks beside a wall, by their contacts with it, the height of their end, or both.

use std::fmt;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::{
    contract::{Problem, check_steps},
    half_plane::MAX_STEPS,
    outcome::{Outcome, Shape, View},
    split_name::SplitName,
    surface_table::SurfaceTable,
};
use crate::{
    algebra::{AlgebraSize, By, WallSplit},
    error::Result,
    series::Listing,
    strip::{Job, Tallies},
};

/// `half-plane N --by …`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Surface {
    pub steps: usize,
    pub by: By,
}

impl Surface {
    fn split(self) -> WallSplit {
        WallSplit { steps: self.steps, by: self.by }
    }

    fn variables(self) -> impl Iterator<Item = &'static str> {
        [self.by.contacts.then_some("contacts"), self.by.height.then_some("height")].into_iter().flatten()
    }
}

impl Problem for Surface {
    fn steps(&self) -> usize {
        self.steps
    }

    fn check_limits(&self) -> Result<()> {
        check_steps(self.steps, MAX_STEPS)
    }

    fn splits(&self) -> Vec<SplitName> {
        vec![self.split().width().into()]
    }

    fn heeds_width(&self, _width: usize) -> bool {
        false
    }

    fn jobs(&self, _split: SplitName) -> Vec<Job> {
        self.split().jobs()
    }

    fn algebra_size(&self, _split: SplitName) -> AlgebraSize {
        self.split().algebra_size()
    }

    fn assemble(&self, _split: SplitName, tallies: Tallies) -> Result<Outcome> {
        let mut table = SurfaceTable::new(self.steps);
        self.split().walks(tallies, |contacts, height, counts| table.add(contacts, height, counts))?;
        Ok(Outcome::Surface(table))
    }

    fn shape(&self) -> Shape {
        Shape::Surface
    }

    fn listing(&self, outcome: &Outcome, _view: View) -> Listing {
        outcome.surface().listing(self.to_string(), self.by)
    }

    fn short_name(&self) -> String {
        format!("half-plane-{}-by-{}", self.steps, self.variables().join("-"))
    }
}

impl fmt::Display for Surface {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "half-plane {} --by {}", self.steps, self.variables().join(","))
    }
}
