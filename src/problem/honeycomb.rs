//! The walks and the polygons of the honeycomb lattice.

use std::fmt;

use itertools::{Itertools, iproduct};
use serde::{Deserialize, Serialize};

use super::{
    contract::{Problem, check_steps},
    outcome::{Outcome, Table, View},
    split_name::SplitName,
};
use crate::{
    algebra::{AlgebraSize, BrickSplit, Figure, RingSplit, Split},
    error::Result,
    series::Listing,
    strip::{Job, Lattice, Tallies},
};

/// Past these, some splits would need more than 255 bonds in one direction, or too wide a strip.
const MAX_STEPS: usize = 151;
const MAX_PERIMETER: usize = 230;

/// `count N` or `polygons N`, with `--lattice honeycomb`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Honeycomb {
    figure: Figure,
    steps: usize,
}

impl Honeycomb {
    pub fn walks(steps: usize) -> Self {
        Self { figure: Figure::Walks, steps }
    }

    /// An odd `perimeter` means the even one below it.
    pub fn polygons(perimeter: usize) -> Self {
        Self { figure: Figure::Polygons, steps: perimeter & !1 }
    }

    fn split(self, SplitName { width, bricks }: SplitName) -> BrickSplit {
        let (standing_width, meeting) = bricks.expect("every split of the honeycomb has bricks");
        BrickSplit { figure: self.figure, steps: self.steps, meeting, widths: [width, standing_width] }
    }

    /// Those in which the bricks meet at `meeting`, each with how far it is from the usual one.
    fn splits_at(self, meeting: usize) -> impl Iterator<Item = (usize, SplitName)> {
        let [lying, standing] = BrickSplit::max_y(self.steps, meeting).map(|max_y| match self.figure {
            Figure::Walks => Split::widths(max_y),
            Figure::Polygons => RingSplit::widths(max_y),
        });
        let (usual_lying, usual_standing) = (lying.start() + 2, standing.start() + self.steps / 30);
        let fits = |&(width, standing_width): &(usize, usize)| {
            width <= Lattice::LyingBricks.max_width() && standing_width <= Lattice::StandingBricks.max_width()
        };
        iproduct!(lying, standing).filter(fits).map(move |(width, standing_width)| {
            let distance = meeting.abs_diff(self.steps / 3)
                + width.abs_diff(usual_lying)
                + standing_width.abs_diff(usual_standing);
            (distance, SplitName { width, bricks: Some((standing_width, meeting)) })
        })
    }
}

impl Problem for Honeycomb {
    fn steps(&self) -> usize {
        self.steps
    }

    fn check_limits(&self) -> Result<()> {
        check_steps(self.steps, if self.figure == Figure::Walks { MAX_STEPS } else { MAX_PERIMETER })
    }

    fn splits(&self) -> Vec<SplitName> {
        let meetings = self.steps / 4..=self.steps / 2;
        meetings.flat_map(|meeting| self.splits_at(meeting)).sorted().map(|(_, split)| split).collect()
    }

    fn jobs(&self, split: SplitName) -> Vec<Job> {
        self.split(split).jobs()
    }

    fn algebra_size(&self, split: SplitName) -> AlgebraSize {
        self.split(split).algebra_size()
    }

    fn assemble(&self, split: SplitName, tallies: Tallies) -> Result<Outcome> {
        Ok(Outcome::Table(Table::new(self.steps, self.split(split).counts(tallies)?)))
    }

    fn listing(&self, outcome: &Outcome, view: View) -> Listing {
        let (first, step) = match (self.figure, view) {
            (Figure::Walks, _) => (0, 1),
            // The OEIS numbers them by half their perimeter.
            (Figure::Polygons, View::Sequence) => (2, 2),
            (Figure::Polygons, _) => (6, 2),
        };
        outcome.table().listing(self, view, (first..=self.steps).step_by(step))
    }

    fn short_name(&self) -> String {
        format!("honeycomb-{}{}", if self.figure == Figure::Walks { "" } else { "polygons-" }, self.steps)
    }
}

impl fmt::Display for Honeycomb {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} {} --lattice honeycomb",
            if self.figure == Figure::Walks { "count" } else { "polygons" },
            self.steps
        )
    }
}
