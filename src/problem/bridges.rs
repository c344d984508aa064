//! The bridges of up to N steps: all or the irreducible ones, by length or by height too.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{
    contract::{Problem, check_steps},
    outcome::{Outcome, Shape, View},
    split_name::SplitName,
    surface_table::{BridgeTables, SurfaceTable},
};
use crate::{
    algebra::{AlgebraSize, BridgeSplit, By},
    error::Result,
    series::Listing,
    strip::{Job, Tallies},
};

/// Longer bridges need a strip that is too wide.
const MAX_STEPS: usize = 93;

/// `bridges N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bridges {
    pub steps: usize,
}

impl Problem for Bridges {
    fn steps(&self) -> usize {
        self.steps
    }

    fn check_limits(&self) -> Result<()> {
        check_steps(self.steps, MAX_STEPS)
    }

    fn splits(&self) -> Vec<SplitName> {
        vec![BridgeSplit(self.steps).width().into()]
    }

    fn heeds_width(&self, _width: usize) -> bool {
        false
    }

    fn jobs(&self, _split: SplitName) -> Vec<Job> {
        BridgeSplit(self.steps).jobs()
    }

    fn algebra_size(&self, _split: SplitName) -> AlgebraSize {
        BridgeSplit(self.steps).algebra_size()
    }

    fn assemble(&self, _split: SplitName, tallies: Tallies) -> Result<Outcome> {
        let [all, irreducible] = BridgeSplit(self.steps).by_height(tallies)?.map(|by_height| {
            let mut table = SurfaceTable::new(self.steps);
            by_height.into_iter().enumerate().for_each(|(height, counts)| table.add(0, height, counts));
            table
        });
        Ok(Outcome::Bridges(BridgeTables { all, irreducible }))
    }

    fn shape(&self) -> Shape {
        Shape::Bridges
    }

    fn listing(&self, outcome: &Outcome, view: View) -> Listing {
        let (table, command) = match view {
            View::Irreducible | View::IrreducibleByHeight => {
                (&outcome.bridges().irreducible, format!("{self} --irreducible"))
            }
            _ => (&outcome.bridges().all, self.to_string()),
        };
        if let View::ByHeight | View::IrreducibleByHeight = view {
            return table.listing(command + " --by height", By { contacts: false, height: true });
        }
        let rows = table
            .by_length()
            .into_iter()
            .enumerate()
            .skip(1)
            .map(|(n, count)| vec![n.into(), count.to_string().into()]);
        Listing::new(command, &["n", "count"], rows)
    }

    fn short_name(&self) -> String {
        format!("bridges-{}", self.steps)
    }
}

impl fmt::Display for Bridges {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "bridges {}", self.steps)
    }
}
