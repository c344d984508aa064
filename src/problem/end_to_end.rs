//! The square distance R² from end to end, summed over the walks of up to N steps.

use std::fmt;

use rug::{Integer, Rational};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{
    contract::{Problem, check_steps},
    outcome::{Distances, Outcome, Shape, Table, View},
    split_name::SplitName,
    walks::{MAX_STEPS, Walks},
};
use crate::{
    algebra::{self, AlgebraSize, Split},
    error::Result,
    series::Listing,
    strip::{Job, Tallies},
};

/// A mean is rounded to twelve decimals. It is below 1000, so a double holds those.
const MEAN_SCALE: u64 = 1_000_000_000_000;

/// `end-to-end N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct EndToEnd {
    pub steps: usize,
}

impl Outcome {
    pub(super) fn distances_by(split: Split, tallies: Tallies) -> Result<Self> {
        let [walks, squares] =
            algebra::end_to_end(split, tallies)?.map(|counts| Table::new(split.steps, counts));
        Ok(Self::Distances(Distances { walks, squares }))
    }
}

impl Problem for EndToEnd {
    fn steps(&self) -> usize {
        self.steps
    }

    fn check_limits(&self) -> Result<()> {
        check_steps(self.steps, MAX_STEPS)
    }

    fn splits(&self) -> Vec<SplitName> {
        Walks { steps: self.steps }.splits()
    }

    fn jobs(&self, SplitName { width, .. }: SplitName) -> Vec<Job> {
        Split::end_to_end(self.steps, width).jobs()
    }

    fn algebra_size(&self, SplitName { width, .. }: SplitName) -> AlgebraSize {
        AlgebraSize::of(Split::end_to_end(self.steps, width))
    }

    fn assemble(&self, SplitName { width, .. }: SplitName, tallies: Tallies) -> Result<Outcome> {
        Outcome::distances_by(Split::end_to_end(self.steps, width), tallies)
    }

    fn shape(&self) -> Shape {
        Shape::Distances
    }

    fn listing(&self, outcome: &Outcome, view: View) -> Listing {
        let Distances { walks, squares } = outcome.distances();
        let (counts, sums, lengths) = (walks.by_length(), squares.by_length(), 1..=self.steps);
        let text = |number: &Integer| Value::from(number.to_string());
        match view {
            View::ByDirection => squares.listing(self, view, lengths),
            View::Means => {
                let row = |n: usize| {
                    vec![n.into(), text(&counts[n]), text(&sums[n]), mean(&sums[n], &counts[n]).into()]
                };
                Listing::new(format!("{self} --mean"), &["n", "count", "sum", "mean"], lengths.map(row))
            }
            _ => {
                let row = |n: usize| vec![n.into(), text(&Integer::from(&sums[n] / 4))];
                Listing::new(self.to_string(), &["n", "count"], lengths.map(row))
            }
        }
    }

    fn short_name(&self) -> String {
        format!("end-to-end-{}", self.steps)
    }
}

fn mean(sum: &Integer, count: &Integer) -> f64 {
    (Rational::from((sum, count)) * MEAN_SCALE).round().to_f64() / MEAN_SCALE as f64
}

impl fmt::Display for EndToEnd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "end-to-end {}", self.steps)
    }
}
