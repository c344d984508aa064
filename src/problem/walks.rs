//! The walks of up to N steps: c_n and C_xy.

use serde::{Deserialize, Serialize};

use super::{
    contract::Problem,
    offer::{Command, LatticeName, Offer, Offered, Recognition},
    outcome::Outcome,
    provenance::{CONGRUENCE, Check, IRREDUCIBILITY, OVERLAP, XY_SYMMETRY},
    split_name::{HALVES, STRIP_WIDTH, SplitName},
    view::{Lengths, View, ViewFlag},
};
use crate::{
    algebra::{self, AlgebraSize, HighestCores, Split},
    cells::Tallies,
    error::Result,
    strip::Job,
};

pub(super) const ANISOTROPIC: ViewFlag = ViewFlag::switch(
    "anisotropic",
    "Give `x y C_xy`, by horizontal and vertical steps; on the honeycomb, y is those in one direction of three",
);

/// The turns and mirrors put the walks in sets of eight, but for the four straight ones.
const BY_LENGTH: View = View::by_length(Lengths::from(0)).obeying(|n| (n[0] > 0).then_some((4, 8)));

/// The two mirrors put them in sets of four, but for the straight ones.
pub(super) const BY_DIRECTION: View =
    View::by_direction(&[ANISOTROPIC]).symmetric().obeying(|at| (!at.contains(&0)).then_some((0, 4)));

pub(super) const OFFER: Offer = Offer {
    command: Command {
        name: "count",
        about: "Count the walks of 0 to N steps",
        example: "71 --max-memory 1G --output c71.txt",
        length: "The longest walk",
        length_flag: None,
        longest_flag: None,
    },
    lattice: LatticeName::Square,
    subject: "walks on the square lattice",
    limit: 127,
    own_flags: Vec::new,
    split_settings: &[STRIP_WIDTH, HALVES],
    views: &[BY_LENGTH, BY_DIRECTION],
    recognition: Recognition::up_to(51),
};

/// `count N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Walks {
    pub steps: usize,
}

impl Walks {
    fn split(self, SplitName { width, halves, .. }: SplitName) -> Split {
        let plain = Split::walks(self.steps, width);
        if halves == 0 { plain } else { Split { highest_cores: HighestCores::Halves(halves), ..plain } }
    }
}

impl Problem for Walks {
    fn offers() -> Vec<Offered<Self>> {
        vec![(&OFFER, |steps, _| Self { steps })]
    }

    fn offer(&self) -> &'static Offer {
        &OFFER
    }

    fn steps(&self) -> usize {
        self.steps
    }

    fn splits(&self) -> Vec<SplitName> {
        let with_halves = |plain: SplitName| {
            (0..=self.split(plain).most_halves()).map(move |halves| SplitName { halves, ..plain })
        };
        SplitName::of_widths(Split::widths(self.steps / 2), self.steps / 6 + 2)
            .into_iter()
            .flat_map(with_halves)
            .collect()
    }

    fn jobs(&self, split: SplitName) -> Vec<Job> {
        self.split(split).jobs()
    }

    fn algebra_size(&self, split: SplitName) -> AlgebraSize {
        AlgebraSize::of(self.split(split))
    }

    fn assemble(&self, split: SplitName, tallies: Tallies) -> Result<Outcome> {
        Ok(Outcome::by_direction(algebra::walks(self.split(split), tallies)?))
    }

    fn checks(&self, split: SplitName) -> Vec<Check> {
        [IRREDUCIBILITY, XY_SYMMETRY, CONGRUENCE]
            .into_iter()
            .chain(self.split(split).has_overlap().then_some(OVERLAP))
            .collect()
    }

    fn short_name(&self) -> String {
        self.steps.to_string()
    }
}
