//! The walks beside a wall, by their contacts with it, the height of their end, or both.

use clap::{Arg, ArgAction, ArgMatches};
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::{
    contract::Problem,
    half_plane,
    offer::{Offer, Offered, Recognition},
    outcome::{COUNT, Outcome, Tabulation},
    provenance::{CONGRUENCE, Check, IRREDUCIBILITY},
    split_name::SplitName,
    view::View,
};
use crate::{
    algebra::{AlgebraSize, By, WallSplit},
    cells::Tallies,
    error::Result,
    strip::Job,
};

const OFFER: Offer = Offer {
    own_flags,
    split_settings: &[],
    views: &[View::whole("by-variables", &[])],
    recognition: Recognition {
        variants: &["--by contacts", "--by height", "--by contacts,height"],
        ..Recognition::up_to(28)
    },
    ..half_plane::OFFER
};

fn own_flags() -> Vec<Arg> {
    let help =
        "Give `n v count` by contacts with the wall, `n h count` by the height of the end, or `n v h count`";
    let by = Arg::new("by").long("by").value_name("WHAT").help(help).action(ArgAction::Append);
    vec![by.value_parser(["contacts", "height"]).value_delimiter(',').ignore_case(true)]
}

fn variables(flags: &ArgMatches) -> By {
    let has =
        |name| flags.get_many::<String>("by").into_iter().flatten().any(|by| by.eq_ignore_ascii_case(name));
    By { contacts: has("contacts"), height: has("height") }
}

/// `half-plane N --by …`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Surface {
    pub steps: usize,
    pub by: By,
}

impl Surface {
    fn split(self) -> WallSplit {
        WallSplit { steps: self.steps, by: self.by }
    }

    fn blank_table(self) -> Tabulation {
        let axes: &[_] = match (self.by.contacts, self.by.height) {
            (true, true) => &["n", "v", "h"],
            (true, false) => &["n", "v"],
            (false, true) => &["n", "h"],
            (false, false) => &["n"],
        };
        Tabulation::new(COUNT, axes)
    }

    fn variables(self) -> impl Iterator<Item = &'static str> {
        [self.by.contacts.then_some("contacts"), self.by.height.then_some("height")].into_iter().flatten()
    }
}

impl Problem for Surface {
    fn offers() -> Vec<Offered<Self>> {
        vec![(&OFFER, |steps, flags| Self { steps, by: variables(flags) })]
    }

    fn offer(&self) -> &'static Offer {
        &OFFER
    }

    fn steps(&self) -> usize {
        self.steps
    }

    fn splits(&self) -> Vec<SplitName> {
        vec![self.split().width().into()]
    }

    fn jobs(&self, _split: SplitName) -> Vec<Job> {
        self.split().jobs()
    }

    fn algebra_size(&self, _split: SplitName) -> AlgebraSize {
        self.split().algebra_size()
    }

    fn assemble(&self, _split: SplitName, tallies: Tallies) -> Result<Outcome> {
        let mut table = self.blank_table();
        self.split().walks(tallies, |v, h, counts| {
            counts
                .into_iter()
                .for_each(|(x, y, count)| table.add(&[("n", x + y), ("v", v), ("h", h)], count));
        })?;
        Ok(table.into())
    }

    fn checks(&self, _split: SplitName) -> Vec<Check> {
        vec![IRREDUCIBILITY, CONGRUENCE]
    }

    /// The mirror pairs the walks off, but for the one that goes straight up.
    fn congruence(&self, _view: &View, place: &[usize]) -> Option<(u32, u32)> {
        let table = self.blank_table();
        let is_straight =
            table.index(place, "v") == 0 && (!self.by.height || table.index(place, "h") == place[0]);
        Some((u32::from(is_straight), 2))
    }

    fn blank(&self) -> Outcome {
        self.blank_table().into()
    }

    fn command(&self) -> String {
        format!("{} {} --by {}", OFFER.command.name, self.steps, self.variables().join(","))
    }

    fn short_name(&self) -> String {
        format!("{}-{}-by-{}", OFFER.command.name, self.steps, self.variables().join("-"))
    }
}
