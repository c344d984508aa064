//! The bridges of up to N steps: all or the irreducible ones, by length or by height too.

use serde::{Deserialize, Serialize};

use super::{
    contract::Problem,
    offer::{Command, LatticeName, Offer, Offered, Recognition},
    outcome::{COUNT, Outcome, Tabulation},
    provenance::{Check, IRREDUCIBILITY},
    split_name::SplitName,
    view::{Lengths, View, ViewFlag},
};
use crate::{
    algebra::{AlgebraSize, BridgeSplit},
    cells::Tallies,
    error::Result,
    strip::Job,
};

const BY_HEIGHT: ViewFlag = ViewFlag { name: "by", word: Some("height"), help: "Give `n h count`" };
const ONLY_IRREDUCIBLE: ViewFlag =
    ViewFlag::switch("irreducible", "Only those that are not two bridges joined");

/// The mirror pairs the bridges off, but for the straight one, which is irreducible only if it is one step.
const ALL: View = View::by_length(Lengths::from(1)).obeying(|_| Some((1, 2)));
const ALL_BY_HEIGHT: View =
    View::whole("by-height", &[BY_HEIGHT]).obeying(|at| Some((u32::from(at[0] == at[1]), 2)));
const IRREDUCIBLE: View = View {
    name: "irreducible",
    flags: &[ONLY_IRREDUCIBLE],
    subject: Some("irreducible bridges on the square lattice"),
    table: Some(Bridges::IRREDUCIBLE),
    congruence: |at| (at[0] > 1).then_some((0, 2)),
    ..ALL
};
const IRREDUCIBLE_BY_HEIGHT: View = View {
    name: "irreducible-by-height",
    flags: &[ONLY_IRREDUCIBLE, BY_HEIGHT],
    lengths: None,
    ..IRREDUCIBLE
};

const OFFER: Offer = Offer {
    command: Command {
        name: "bridges",
        about: "Count the bridges of 1 to N steps: walks that stay above their start, and end at their highest",
        example: "50 --irreducible",
        length: "The longest bridge",
        length_flag: None,
        longest_flag: None,
    },
    lattice: LatticeName::Square,
    subject: "bridges on the square lattice",
    // Longer bridges need a strip that is too wide.
    limit: 93,
    own_flags: Vec::new,
    split_settings: &[],
    views: &[ALL, ALL_BY_HEIGHT, IRREDUCIBLE, IRREDUCIBLE_BY_HEIGHT],
    recognition: Recognition::up_to(42),
};

/// `bridges N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bridges {
    pub steps: usize,
}

impl Bridges {
    /// The table of those that are not two bridges joined.
    pub const IRREDUCIBLE: &str = "irreducible";
}

impl Problem for Bridges {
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
        vec![BridgeSplit(self.steps).width().into()]
    }

    fn jobs(&self, _split: SplitName) -> Vec<Job> {
        BridgeSplit(self.steps).jobs()
    }

    fn algebra_size(&self, _split: SplitName) -> AlgebraSize {
        BridgeSplit(self.steps).algebra_size()
    }

    fn assemble(&self, _split: SplitName, tallies: Tallies) -> Result<Outcome> {
        let mut outcome = self.blank();
        for (table, by_height) in outcome.tables.iter_mut().zip(BridgeSplit(self.steps).by_height(tallies)?) {
            for (h, counts) in by_height.into_iter().enumerate() {
                counts.into_iter().for_each(|(x, y, count)| table.add(&[("n", x + y), ("h", h)], count));
            }
        }
        Ok(outcome)
    }

    fn checks(&self, _split: SplitName) -> Vec<Check> {
        vec![IRREDUCIBILITY]
    }

    fn blank(&self) -> Outcome {
        Outcome { tables: [COUNT, Self::IRREDUCIBLE].map(|name| Tabulation::new(name, &["n", "h"])).into() }
    }
}
