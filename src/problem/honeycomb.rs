//! The walks and the polygons of the honeycomb lattice.

use itertools::{Itertools, iproduct};
use serde::{Deserialize, Serialize};

use super::{
    contract::Problem,
    offer::{LatticeName, Offer, Offered, Recognition},
    outcome::Outcome,
    polygons,
    provenance::{BRICKS, Check, IRREDUCIBILITY, OVERLAP, THREE_DIRECTIONS},
    split_name::{MEET_AT, STANDING_WIDTH, STRIP_WIDTH, SplitName},
    view::{Lengths, View},
    walks,
};
use crate::{
    algebra::{AlgebraSize, BrickSplit, Figure, Moments, RingSplit, Split},
    analysis::verify_tables::three_directions,
    cells::Tallies,
    error::Result,
    strip::{Job, Lattice},
};

const BY_DIRECTION: View =
    View { symmetry: Some(three_directions), ..View::by_direction(&[polygons::ANISOTROPIC]) };

/// No turn or mirror fixes a walk of two steps or more. There are six of those, and two of them keep x and y.
const WALKS_BY_LENGTH: View = View::by_length(Lengths::from(0)).obeying(|n| (n[0] > 1).then_some((0, 6)));
const WALKS_BY_DIRECTION: View =
    View { flags: &[walks::ANISOTROPIC], ..BY_DIRECTION }.obeying(|at| (at[0] + at[1] > 1).then_some((0, 2)));

const WALKS: Offer = Offer {
    command: walks::OFFER.command,
    lattice: LatticeName::Honeycomb,
    subject: "walks on the honeycomb lattice",
    // Past either limit, some splits would need more than 255 bonds in one direction, or too wide a strip.
    limit: 151,
    own_flags: Vec::new,
    split_settings: &[STRIP_WIDTH, STANDING_WIDTH, MEET_AT],
    views: &[WALKS_BY_LENGTH, WALKS_BY_DIRECTION],
    recognition: Recognition::up_to(51),
};

/// OEIS A006774 begins with the empty polygon, and the perimeters 2 and 4, which have none.
pub(super) const PERIMETERS: Lengths = Lengths { first: 6, step: 2, oeis_prefix: Some(&[1, 0, 0]) };

/// A third of a turn puts them in sets of three, unless it fixes one, whose perimeter is then a multiple of 3.
pub(super) const POLYGONS_BY_LENGTH: View =
    View::by_length(PERIMETERS).obeying(|n| (n[0] % 3 != 0).then_some((0, 3)));

pub(super) const POLYGONS: Offer = Offer {
    command: polygons::OFFER.command,
    subject: "polygons on the honeycomb lattice",
    limit: 230,
    views: &[POLYGONS_BY_LENGTH, BY_DIRECTION],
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

    pub(super) fn split(self, SplitName { width, bricks, .. }: SplitName) -> BrickSplit {
        let (standing_width, meeting) = bricks.expect("every split of the honeycomb has bricks");
        BrickSplit {
            figure: self.figure,
            steps: self.steps,
            meeting,
            widths: [width, standing_width],
            moments: Moments::COUNT,
        }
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
            (distance, SplitName { bricks: Some((standing_width, meeting)), ..width.into() })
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
        Ok(Outcome::by_direction(self.split(split).counts(tallies)?.swap_remove(0)))
    }

    fn checks(&self, split: SplitName) -> Vec<Check> {
        [IRREDUCIBILITY, BRICKS, THREE_DIRECTIONS]
            .into_iter()
            .chain(self.split(split).has_overlap().then_some(OVERLAP))
            .collect()
    }

    fn short_name(&self) -> String {
        format!("honeycomb-{}{}", if self.figure == Figure::Walks { "" } else { "polygons-" }, self.steps)
    }
}
