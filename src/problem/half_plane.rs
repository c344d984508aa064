//! The walks that start at a horizontal wall and stay on one side of it, or on it.

use serde::{Deserialize, Serialize};

use super::{
    contract::Problem,
    offer::{Command, LatticeName, Offer, Offered, Recognition},
    outcome::Outcome,
    provenance::{CONGRUENCE, Check, IRREDUCIBILITY},
    split_name::{STRIP_WIDTH, SplitName},
    view::{Lengths, View, ViewFlag},
};
use crate::{
    algebra::{AlgebraSize, HalfPlaneSplit},
    cells::Tallies,
    error::Result,
    strip::{Job, Lattice},
};

const ANISOTROPIC: ViewFlag =
    ViewFlag::switch("anisotropic", "Give `x y count`, by steps along the wall and across it");

/// The mirror pairs the walks off, but for the one that goes straight up.
const BY_LENGTH: View = View::by_length(Lengths::from(0)).obeying(|_| Some((1, 2)));
const BY_DIRECTION: View = View::by_direction(&[ANISOTROPIC]).obeying(|at| Some((u32::from(at[0] == 0), 2)));

pub(super) const OFFER: Offer = Offer {
    command: Command {
        name: "half-plane",
        about: "Count the walks of 0 to N steps that start at a wall and stay on one side of it",
        example: "40 --by contacts",
        length: "The longest walk",
        length_flag: None,
        longest_flag: None,
    },
    lattice: LatticeName::Square,
    subject: "walks beside a wall on the square lattice",
    // Longer walks have more heights than a job can tell apart.
    limit: 86,
    own_flags: Vec::new,
    split_settings: &[STRIP_WIDTH],
    views: &[BY_LENGTH, BY_DIRECTION],
    recognition: Recognition::up_to(34),
};

/// `half-plane N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct HalfPlane {
    pub steps: usize,
}

impl HalfPlane {
    fn split(self, SplitName { width, .. }: SplitName) -> HalfPlaneSplit {
        if width == self.steps / 2 {
            HalfPlaneSplit::direct(self.steps)
        } else {
            HalfPlaneSplit::by_caps(self.steps)
        }
    }
}

impl Problem for HalfPlane {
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
        let widths = [self.steps / 3, self.steps / 2].into_iter();
        widths.filter(|&width| width <= Lattice::Square.max_width()).map(SplitName::from).collect()
    }

    fn heeds_width(&self, width: usize) -> bool {
        self.splits().iter().any(|split| split.width == width)
    }

    fn jobs(&self, split: SplitName) -> Vec<Job> {
        self.split(split).jobs()
    }

    fn algebra_size(&self, split: SplitName) -> AlgebraSize {
        self.split(split).algebra_size()
    }

    fn assemble(&self, split: SplitName, tallies: Tallies) -> Result<Outcome> {
        self.split(split).counts(tallies).map(Outcome::by_direction)
    }

    fn checks(&self, _split: SplitName) -> Vec<Check> {
        vec![IRREDUCIBILITY, CONGRUENCE]
    }
}
