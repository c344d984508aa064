//! The walks and the polygons of the honeycomb lattice.

use itertools::{Itertools, iproduct};
use serde::{Deserialize, Serialize};

use super::{
    contract::Problem,
    offer::{LatticeName, Offer, Offered},
    outcome::Outcome,
    polygons,
    provenance::{BRICKS, Check, IRREDUCIBILITY, THREE_DIRECTIONS},
    split_name::{MEET_AT, STANDING_WIDTH, STRIP_WIDTH, SplitName},
    view::{Lengths, View},
    walks,
};
use crate::{
    algebra::{AlgebraSize, BrickSplit, Figure, RingSplit, Split},
    error::Result,
    strip::{Job, Lattice, Tallies},
};

const WALKS: Offer = Offer {
    command: walks::OFFER.command,
    lattice: LatticeName::Honeycomb,
    subject: "walks on the honeycomb lattice",
    // Past either limit, some splits would need more than 255 bonds in one direction, or too wide a strip.
    limit: 151,
    own_flags: Vec::new,
    split_settings: &[STRIP_WIDTH, STANDING_WIDTH, MEET_AT],
    views: &[View::by_length(Lengths::from(0)), View::by_direction(&[walks::ANISOTROPIC])],
};

/// OEIS A006774 begins with the empty polygon, and the perimeters 2 and 4, which have none.
const PERIMETERS: Lengths = Lengths { first: 6, step: 2, oeis_prefix: Some(&[1, 0, 0]) };

const POLYGONS: Offer = Offer {
    command: polygons::OFFER.command,
    subject: "polygons on the honeycomb lattice",
    limit: 230,
    views: &[View::by_length(PERIMETERS), View::by_direction(&[polygons::ANISOTROPIC])],
    ..WALKS
};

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
    fn offers() -> Vec<Offered<Self>> {
        vec![(&WALKS, |steps, _| Self::walks(steps)), (&POLYGONS, |perimeter, _| Self::polygons(perimeter))]
    }

    fn offer(&self) -> &'static Offer {
        if self.figure == Figure::Walks { &WALKS } else { &POLYGONS }
    }

    fn steps(&self) -> usize {
        self.steps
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
        Ok(Outcome::by_direction(self.split(split).counts(tallies)?))
    }

    fn checks(&self, _split: SplitName) -> Vec<Check> {
        vec![IRREDUCIBILITY, BRICKS, THREE_DIRECTIONS]
    }

    fn short_name(&self) -> String {
        format!("honeycomb-{}{}", if self.figure == Figure::Walks { "" } else { "polygons-" }, self.steps)
    }
}
