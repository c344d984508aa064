//! The paper's irreducible components P, Q, R, S and T, by its own split.

use serde::{Deserialize, Serialize};

use super::{
    component_rows::{self, AXES},
    contract::Problem,
    offer::{Command, LatticeName, Offer, Offered, Recognition},
    outcome::{COUNT, Outcome, Tabulation},
    provenance::{CONGRUENCE, Check, IRREDUCIBILITY, XY_SYMMETRY},
    split_name::SplitName,
    view::View,
    walks,
};
use crate::{
    algebra::{self, AlgebraSize, Split},
    cells::Tallies,
    error::Result,
    series::Listing,
    strip::Job,
};

const OFFER: Offer = Offer {
    command: Command {
        name: "components",
        about: "Give the irreducible components P, Q, R, S and T of the walks of up to N steps",
        example: "20 --format csv",
        length: "The longest walk",
        length_flag: None,
        longest_flag: None,
    },
    lattice: LatticeName::Square,
    subject: "irreducible components of the walks on the square lattice",
    limit: walks::OFFER.limit,
    own_flags: Vec::new,
    split_settings: &[],
    views: &[View::by_direction(&[])],
    recognition: Recognition { own_form: Some(component_rows::FORM), ..Recognition::up_to(43) },
};

/// The bytes of the listing, over the cube of the steps.
const LISTING_BYTES: f64 = 20.0;

/// `components N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Components {
    pub steps: usize,
}

impl Components {
    /// The index of a component is the code of its letter.
    pub fn letter(index: usize) -> char {
        char::from(index as u8)
    }

    fn split(self) -> Split {
        Split::paper(self.steps)
    }
}

impl Problem for Components {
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
        vec![self.split().width.into()]
    }

    fn jobs(&self, _split: SplitName) -> Vec<Job> {
        self.split().jobs()
    }

    fn algebra_size(&self, _split: SplitName) -> AlgebraSize {
        AlgebraSize {
            listing_bytes: LISTING_BYTES * (self.steps as f64).powi(3),
            ..AlgebraSize::of(self.split())
        }
    }

    fn assemble(&self, _split: SplitName, tallies: Tallies) -> Result<Outcome> {
        let mut table = Tabulation::new(COUNT, AXES);
        for (letter, span, counts) in algebra::components(self.split(), tallies)? {
            for (x, y, count) in counts {
                table.add(&[("component", letter as usize), ("span", span), ("x", x), ("y", y)], count);
            }
        }
        Ok(table.into())
    }

    fn checks(&self, _split: SplitName) -> Vec<Check> {
        vec![IRREDUCIBILITY, XY_SYMMETRY, CONGRUENCE]
    }

    fn blank(&self) -> Outcome {
        Tabulation::new(COUNT, AXES).into()
    }

    fn listing(&self, outcome: &Outcome, view: &View) -> Listing {
        let mut listing = view.listing(outcome, self.steps);
        for (row, (place, _)) in listing.rows.iter_mut().zip(outcome.table(COUNT).iter()) {
            row[0] = Self::letter(place[0]).to_string().into();
        }
        listing
    }
}
