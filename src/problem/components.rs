//! The paper's irreducible components P, Q, R, S and T, by its own split.

use std::fmt;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{
    contract::{Problem, check_steps},
    outcome::{Component, Outcome, Shape, Table, View},
    split_name::SplitName,
    walks::MAX_STEPS,
};
use crate::{
    algebra::{self, AlgebraSize, Split},
    error::Result,
    series::Listing,
    strip::{Job, Tallies},
};

/// The bytes of the listing, over the cube of the steps.
const LISTING_BYTES: f64 = 20.0;

/// `components N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Components {
    pub steps: usize,
}

impl Components {
    fn split(self) -> Split {
        Split::paper(self.steps)
    }
}

impl Problem for Components {
    fn steps(&self) -> usize {
        self.steps
    }

    fn check_limits(&self) -> Result<()> {
        check_steps(self.steps, MAX_STEPS)
    }

    fn splits(&self) -> Vec<SplitName> {
        vec![self.split().width.into()]
    }

    fn heeds_width(&self, _width: usize) -> bool {
        false
    }

    fn jobs(&self, _split: SplitName) -> Vec<Job> {
        self.split().jobs()
    }

    fn algebra_size(&self, _split: SplitName) -> AlgebraSize {
        AlgebraSize {
            listing_bytes: LISTING_BYTES * (self.steps as f64).powi(3),
            ..AlgebraSize::of(self.split())
        }
    }

    fn assemble(&self, _split: SplitName, tallies: Tallies) -> Result<Outcome> {
        let component =
            |(letter, span, counts)| Component { letter, span, table: Table::new(self.steps, counts) };
        Ok(Outcome::Components(
            algebra::components(self.split(), tallies)?.into_iter().map(component).collect(),
        ))
    }

    fn shape(&self) -> Shape {
        Shape::Components
    }

    fn listing(&self, outcome: &Outcome, _view: View) -> Listing {
        let rows = outcome.components().iter().flat_map(|component| {
            let name = [Value::from(component.letter.to_string()), component.span.into()];
            component.table.rows().map(move |row| [&name[..], &row].concat())
        });
        Listing::new(self.to_string(), &["component", "span", "x", "y", "count"], rows)
    }

    fn short_name(&self) -> String {
        format!("components-{}", self.steps)
    }
}

impl fmt::Display for Components {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "components {}", self.steps)
    }
}
