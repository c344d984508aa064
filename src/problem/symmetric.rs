//! The chains of odd length that have a symmetry, which fix the last bits of C_xy.
//!
//! The two mirrors and the half turn act on the chains with given (x, y). By Burnside's lemma the chains that
//! each of them fixes, added up to S_xy, make a multiple of 4 with all C_xy / 2 chains. So C_xy = -2 S_xy modulo 8,
//! and since S_xy = S_yx, c_n = -2 S_n modulo 16.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{
    contract::{Problem, check_steps},
    outcome::{Outcome, Table, View},
    split_name::SplitName,
};
use crate::{
    algebra::{AlgebraSize, HalfTurn},
    error::Result,
    series::Listing,
    strip::{Job, Tallies},
};

/// Longer chains need a strip that is too wide.
const MAX_STEPS: usize = 123;

/// `symmetric N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Symmetric {
    pub steps: usize,
}

impl Symmetric {
    pub(super) fn outcome_by(self, half_turn: HalfTurn, tallies: Tallies) -> Result<Outcome> {
        let mut counts = half_turn.fixed_chains(tallies)?;
        counts.retain(|(x, y, _)| x + y <= self.steps);
        Ok(Outcome::Table(Table::new(self.steps, counts)))
    }
}

impl Problem for Symmetric {
    fn steps(&self) -> usize {
        self.steps
    }

    fn check_limits(&self) -> Result<()> {
        check_steps(self.steps, MAX_STEPS)
    }

    fn splits(&self) -> Vec<SplitName> {
        vec![HalfTurn::new(self.steps).width().into()]
    }

    fn heeds_width(&self, _width: usize) -> bool {
        false
    }

    fn jobs(&self, _split: SplitName) -> Vec<Job> {
        HalfTurn::new(self.steps).jobs()
    }

    fn algebra_size(&self, _split: SplitName) -> AlgebraSize {
        HalfTurn::new(self.steps).algebra_size()
    }

    fn assemble(&self, _split: SplitName, tallies: Tallies) -> Result<Outcome> {
        self.outcome_by(HalfTurn::new(self.steps), tallies)
    }

    fn listing(&self, outcome: &Outcome, view: View) -> Listing {
        outcome.table().listing(self, view, (1..=self.steps).step_by(2))
    }

    fn short_name(&self) -> String {
        format!("symmetric-{}", self.steps)
    }
}

impl fmt::Display for Symmetric {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "symmetric {}", self.steps)
    }
}
