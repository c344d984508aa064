//! The chains of odd length that have a symmetry, which fix the last bits of C_xy.
//!
//! The two mirrors and the half turn act on the chains with given (x, y). By Burnside's lemma the chains that
//! each of them fixes, added up to S_xy, make a multiple of 4 with all C_xy / 2 chains. So C_xy = -2 S_xy modulo 8,
//! and since S_xy = S_yx, c_n = -2 S_n modulo 16.

use serde::{Deserialize, Serialize};

use super::{
    contract::Problem,
    offer::{Command, LatticeName, Offer, Offered, Recognition},
    outcome::Outcome,
    provenance::{Check, IRREDUCIBILITY},
    split_name::SplitName,
    view::{Lengths, View, ViewFlag},
};
use crate::{
    algebra::{AlgebraSize, HalfPlaneSplit, HalfTurn},
    cells::Tallies,
    error::Result,
    strip::Job,
};

const ANISOTROPIC: ViewFlag =
    ViewFlag::switch("anisotropic", "Give `x y count`, by horizontal and vertical steps");

/// As c_n is 4 modulo 8, S_n is 2 modulo 4.
const BY_LENGTH: View =
    View::by_length(Lengths { step: 2, ..Lengths::from(1) }).obeying(|n| (n[0] % 2 == 1).then_some((2, 4)));

const OFFER: Offer = Offer {
    command: Command {
        name: "symmetric",
        about: "Count the chains of odd length up to N that a mirror or the half turn fixes, as `verify --symmetry` does",
        example: "59 --anisotropic",
        length: "The longest chain",
        length_flag: None,
        longest_flag: None,
    },
    lattice: LatticeName::Square,
    subject: "symmetric chains on the square lattice",
    // Longer chains need a strip that is too wide.
    limit: 123,
    own_flags: Vec::new,
    split_settings: &[],
    views: &[BY_LENGTH, View::by_direction(&[ANISOTROPIC]).symmetric()],
    recognition: Recognition::up_to(45),
};

/// `symmetric N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Symmetric {
    pub steps: usize,
}

impl Symmetric {
    pub(super) fn outcome_by(self, half_turn: HalfTurn, tallies: Tallies) -> Result<Outcome> {
        let mut counts = half_turn.fixed_chains(tallies)?;
        counts.retain(|(x, y, _)| x + y <= self.steps);
        Ok(Outcome::by_direction(counts))
    }
}

impl Problem for Symmetric {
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
        vec![HalfTurn::new(self.steps, HalfPlaneSplit::by_caps).width().into()]
    }

    fn jobs(&self, _split: SplitName) -> Vec<Job> {
        HalfTurn::new(self.steps, HalfPlaneSplit::by_caps).jobs()
    }

    fn algebra_size(&self, _split: SplitName) -> AlgebraSize {
        HalfTurn::new(self.steps, HalfPlaneSplit::by_caps).algebra_size()
    }

    fn assemble(&self, _split: SplitName, tallies: Tallies) -> Result<Outcome> {
        self.outcome_by(HalfTurn::new(self.steps, HalfPlaneSplit::by_caps), tallies)
    }

    fn checks(&self, _split: SplitName) -> Vec<Check> {
        vec![IRREDUCIBILITY]
    }
}
