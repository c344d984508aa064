//! The polygons of perimeter up to N: p_n and P_xy.

use serde::{Deserialize, Serialize};

use super::{
    contract::Problem,
    offer::{Command, LatticeName, Offer, Offered, Recognition},
    outcome::Outcome,
    provenance::{Check, IRREDUCIBILITY, OVERLAP, XY_SYMMETRY},
    split_name::{STRIP_WIDTH, SplitName},
    view::{Lengths, View, ViewFlag},
};
use crate::{
    algebra::{AlgebraSize, RingSplit},
    cells::Tallies,
    error::Result,
    strip::{Job, Lattice},
};

pub(super) const ANISOTROPIC: ViewFlag = ViewFlag::switch(
    "anisotropic",
    "Give `x y P_xy`, by horizontal and vertical bonds; on the honeycomb, y is those in one direction of three",
);

/// OEIS A002931 begins with perimeter 2, which has none.
pub(super) const PERIMETERS: Lengths = Lengths { first: 4, step: 2, oeis_prefix: Some(&[0]) };

/// The quarter turn puts them in sets of two or four, unless it fixes one, whose perimeter is then a multiple of 4.
pub(super) const BY_LENGTH: View = View::by_length(PERIMETERS).obeying(|n| (n[0] % 4 == 2).then_some((0, 2)));

pub(super) const OFFER: Offer = Offer {
    command: Command {
        name: "polygons",
        about: "Count the polygons of perimeter 4 to N",
        example: "110 --max-memory 1G",
        length: "The longest perimeter (an odd one means the even one below it)",
        length_flag: None,
        longest_flag: None,
    },
    lattice: LatticeName::Square,
    subject: "polygons on the square lattice",
    // Its narrowest split has strips of width 25.
    limit: 190,
    own_flags: Vec::new,
    split_settings: &[STRIP_WIDTH],
    views: &[BY_LENGTH, View::by_direction(&[ANISOTROPIC]).symmetric()],
    recognition: Recognition::up_to(64),
};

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
    fn offers() -> Vec<Offered<Self>> {
        vec![(&OFFER, |perimeter, _| Self::up_to(perimeter))]
    }

    fn offer(&self) -> &'static Offer {
        &OFFER
    }

    fn steps(&self) -> usize {
        self.steps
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
        Ok(Outcome::by_direction(RingSplit::square(self.steps, width).polygons(tallies)?.swap_remove(0)))
    }

    fn checks(&self, split: SplitName) -> Vec<Check> {
        [IRREDUCIBILITY, XY_SYMMETRY]
            .into_iter()
            .chain(RingSplit::square(self.steps, split.width).has_overlap().then_some(OVERLAP))
            .collect()
    }
}
