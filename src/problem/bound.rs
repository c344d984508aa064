//! A lower bound on the connective constant, proved from the bridges of span up to L.

use clap::{Arg, ArgMatches};
use rug::{Integer, Rational};
use serde::{Deserialize, Serialize};

use super::{
    bound_claim, bound_search,
    contract::Problem,
    offer::{Command, LatticeName, Offer, Offered, Recognition},
    outcome::{Outcome, Tabulation},
    provenance::{Check, ENCLOSURE},
    split_name::SplitName,
    view::View,
};
use crate::{
    algebra::{AlgebraSize, BridgeWeights, Interval, bridge_job, bridge_weight},
    cells::{Tallies, dense::LEAST_X},
    error::{Error, Result},
    series::{Listing, Number, decimal},
    strip::Job,
};

/// The decimals of an x at the most, and of one that sawmill finds.
const X_PLACES: (u32, u32) = (18, 9);

const BOUND_PLACES: u32 = 7;
const MASS_PLACES: u32 = 9;

/// The significant digits of the ends of an interval.
const WEIGHT_DIGITS: u32 = 12;

/// An outcome has its numbers in multiples of 10^-this, which holds those digits of the least weight.
const OUTCOME_PLACES: u32 = 80;

const TABLES: [&str; 3] = ["x", "low", "high"];

const OFFER: Offer = Offer {
    command: Command {
        name: "bound",
        about: "Prove a lower bound on the connective constant, from the bridges of span up to N",
        example: "14 --format json",
        length: "The widest span",
        length_flag: None,
        longest_flag: None,
    },
    lattice: LatticeName::Square,
    subject: "weights of the bridges on the square lattice, and the lower bound on μ that follows",
    limit: bound_claim::WIDEST_SPAN,
    own_flags,
    split_settings: &[],
    views: &[View { table: None, ..View::whole("by-span", &[]) }],
    recognition: Recognition { own_form: Some(bound_claim::FORM), ..Recognition::up_to(0) },
};

fn own_flags() -> Vec<Arg> {
    let parse = |text: &str| {
        let number = Number::parse(text, if text.contains('.') { '.' } else { ',' });
        number.map(|number| number.value).ok_or("write a decimal, such as 0.381")
    };
    let at = Arg::new("at").long("at").value_name("X").value_parser(parse).allow_negative_numbers(true);
    vec![at.help(format!(
        "The weight of a step, from {LEAST_X} to below 1 [default: the one that gives the best bound]"
    ))]
}

/// `bound L`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bound {
    span: usize,
    /// In units of its last decimal, or 0 if it has too many. A run keeps the x that it began with.
    x: u64,
    is_given: bool,
}

impl Bound {
    /// With no `x`, this takes a second to find the best.
    pub fn new(span: usize, x: Option<&Rational>) -> Self {
        let best = || {
            let found = bound_search::best_x(if span <= OFFER.limit { span } else { 0 });
            decimal::round_up(&found, &decimal::unit(X_PLACES.1))
        };
        let units = x.cloned().unwrap_or_else(best) / decimal::unit(X_PLACES.0);
        Self {
            span,
            x: units.numer().to_u64().filter(|_| units.is_integer()).unwrap_or(0),
            is_given: x.is_some(),
        }
    }

    fn x(self) -> Rational {
        decimal::unit(X_PLACES.0) * self.x
    }

    fn given_x(self, before: &str) -> String {
        if self.is_given { format!("{before}{}", decimal::text(&self.x(), 0)) } else { String::new() }
    }

    /// The weights in an `outcome`, their mass, and the bound that they prove.
    pub fn proof(span: usize, outcome: &Outcome) -> (BridgeWeights, [Rational; 2]) {
        let number = |name, place: &[usize]| outcome.table(name).get(place) * decimal::unit(OUTCOME_PLACES);
        let spans =
            (1..=span).map(|span| Interval { low: number("low", &[span]), high: number("high", &[span]) });
        let weights = BridgeWeights { x: number("x", &[]), spans: spans.collect() };
        let mass = decimal::round_down(&weights.mass(), &decimal::unit(MASS_PLACES));
        let bound = weights.bound(&decimal::unit(BOUND_PLACES));
        (weights, [mass, bound])
    }
}

impl Problem for Bound {
    fn offers() -> Vec<Offered<Self>> {
        vec![(&OFFER, |span, flags: &ArgMatches| Self::new(span, flags.get_one("at")))]
    }

    fn offer(&self) -> &'static Offer {
        &OFFER
    }

    fn steps(&self) -> usize {
        self.span
    }

    fn check_limits(&self) -> Result<()> {
        let (span, most, places) = (self.span, OFFER.limit, X_PLACES.0);
        if !(1..=most).contains(&span) {
            return Err(Error::usage(format!(
                "a span of {span} is out of range; it must be from 1 to the limit of {most}"
            )));
        }
        // The nearest double to the least x is just above it.
        if self.x() >= 1 || self.x() < LEAST_X.next_down() {
            return Err(Error::usage(format!(
                "--at must be from {LEAST_X} to below 1, with at most {places} decimals"
            )));
        }
        Ok(())
    }

    fn splits(&self) -> Vec<SplitName> {
        vec![(self.span - 1).into()]
    }

    fn jobs(&self, _split: SplitName) -> Vec<Job> {
        (1..=self.span).map(|span| bridge_job(span, &self.x())).collect()
    }

    fn algebra_size(&self, _split: SplitName) -> AlgebraSize {
        AlgebraSize { listing_bytes: bound_search::BYTES as f64, ..AlgebraSize::default() }
    }

    fn assemble(&self, split: SplitName, tallies: Tallies) -> Result<Outcome> {
        let in_units = |number: Rational| Integer::from((number / decimal::unit(OUTCOME_PLACES)).numer());
        let mut outcome = self.blank();
        outcome.tables[0].add(&[], in_units(self.x()));
        for (span, job) in (1..).zip(self.jobs(split)) {
            let Interval { low, high } = bridge_weight(&job, &tallies.of(&job)?.columns())?;
            let unit = &decimal::last_digit(&high, WEIGHT_DIGITS);
            outcome.tables[1].add(&[("span", span)], in_units(decimal::round_down(&low, unit)));
            outcome.tables[2].add(&[("span", span)], in_units(decimal::round_up(&high, unit)));
        }
        Ok(outcome)
    }

    fn checks(&self, _split: SplitName) -> Vec<Check> {
        vec![ENCLOSURE]
    }

    fn blank(&self) -> Outcome {
        Outcome {
            tables: TABLES
                .map(|name| Tabulation::new(name, if name == "x" { &[] } else { &["span"] }))
                .into(),
        }
    }

    fn listing(&self, outcome: &Outcome, _view: &View) -> Listing {
        let (BridgeWeights { x, spans }, [mass, bound]) = Self::proof(self.span, outcome);
        let row = |(span, Interval { low, high }): (usize, Interval)| {
            vec![span.into(), decimal::text(&low, 0).into(), decimal::text(&high, 0).into()]
        };
        let [bound, x, mass] = [(bound, BOUND_PLACES), (x, 0), (mass, MASS_PLACES)]
            .map(|(number, places)| decimal::text(&number, places));
        Listing {
            preamble: format!(
                "# The connective constant is at least {bound}\n# At x = {x}, the mass is at least {mass}\n"
            ),
            facts: [("lower_bound", bound), ("x", x), ("mass", mass)]
                .into_iter()
                .map(|(key, text)| (key.into(), text.into()))
                .collect(),
            key: "spans",
            ..Listing::new(&["span", "low", "high"], (1..).zip(spans).map(row))
        }
    }

    fn command(&self) -> String {
        format!("{} {}{}", OFFER.command.name, self.span, self.given_x(" --at "))
    }

    fn short_name(&self) -> String {
        format!("{}-{}{}", OFFER.command.name, self.span, self.given_x("-at-"))
    }
}
