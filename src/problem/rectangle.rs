//! The paths between opposite corners of a rectangle, and the cycles within one.

use clap::{Arg, ArgAction, ArgMatches};
use serde::{Deserialize, Serialize};

use super::{
    contract::Problem,
    offer::{Command, LENGTH, LatticeName, Offer, Offered, Recognition},
    outcome::{COUNT, Outcome, Tabulation},
    provenance::{CONGRUENCE, Check, SPARE_RESIDUE, TRANSPOSITION},
    split_name::{MOST_RESIDUES, RESIDUES, SplitName},
    view::{Lengths, View},
};
use crate::{
    algebra::{AlgebraSize, RectangleSplit},
    cells::Tallies,
    error::{Error, Result},
    strip::{Figure, Job},
    units::whole_number,
};

const MOST_SITES: usize = 10_000;

const OFFER: Offer = Offer {
    command: Command {
        name: "rectangle",
        about: "Count the paths between opposite corners of n × n sites, for n from 1 to N, or the cycles",
        example: "12 --length 40 --cycles",
        length: "The sites along the side of the largest square, or with --length along one side of every rectangle",
        length_flag: None,
        longest_flag: Some("length"),
    },
    lattice: LatticeName::Square,
    subject: "paths or cycles in rectangles of the square lattice",
    // With its ghost, a wider strip would have more labels than a signature holds.
    limit: 30,
    own_flags,
    split_settings: &[RESIDUES],
    views: &[View::by_length(Lengths::from(1))],
    recognition: Recognition {
        variants: &["", "--cycles", "--hamiltonian", "--cycles --hamiltonian"],
        ..Recognition::up_to(16)
    },
};

fn own_flags() -> Vec<Arg> {
    let switch = |name: &'static str| Arg::new(name).long(name).action(ArgAction::SetTrue);
    let length = Arg::new("length")
        .long("length")
        .value_name("L")
        .value_parser(whole_number)
        .allow_negative_numbers(true);
    vec![
        length.help(format!("Count in N × n sites for n from 1 to L; N × L is at most {MOST_SITES}")),
        switch("cycles").help("Count the cycles anywhere among the sites"),
        switch("hamiltonian").help("Count only those that visit every site"),
    ]
}

/// What is counted in a rectangle. By default, every path between two opposite corners of a square.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Routes {
    /// The sites along one side of every rectangle. With none, the rectangles are squares.
    pub side: Option<usize>,
    /// The cycles anywhere among the sites, instead of the paths.
    pub cycles: bool,
    /// Only those that visit every site.
    pub hamiltonian: bool,
}

/// `rectangle N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rectangle {
    pub routes: Routes,
    pub length: usize,
}

impl Rectangle {
    fn asked(length: usize, flags: &ArgMatches) -> Self {
        let side = flags.get_one(LENGTH).copied().filter(|_| flags.contains_id("length"));
        Self {
            routes: Routes {
                side,
                cycles: flags.get_flag("cycles"),
                hamiltonian: flags.get_flag("hamiltonian"),
            },
            length,
        }
    }

    fn split(self, residues: usize) -> RectangleSplit {
        let Self { routes: Routes { side, cycles, hamiltonian }, length } = self;
        let figure = if cycles { Figure::Cycles } else { Figure::Paths };
        RectangleSplit { figure, visits_all: hamiltonian, side, length, residues }
    }

    fn switches(self, before: &str) -> String {
        let all = [("cycles", self.routes.cycles), ("hamiltonian", self.routes.hamiltonian)];
        all.into_iter().filter(|(_, is_set)| *is_set).map(|(name, _)| [before, name].concat()).collect()
    }
}

impl Problem for Rectangle {
    fn offers() -> Vec<Offered<Self>> {
        vec![(&OFFER, Self::asked)]
    }

    fn offer(&self) -> &'static Offer {
        &OFFER
    }

    fn steps(&self) -> usize {
        self.length
    }

    fn check_limits(&self) -> Result<()> {
        let (side, length, most) = (self.routes.side.unwrap_or(self.length), self.length, OFFER.limit);
        Err(Error::usage(if side.min(length) == 0 {
            "a rectangle has at least 1 site along each side".into()
        } else if side > most {
            format!("a side of {side} sites is too long, unless it is the --length; the limit is {most}")
        } else if side.saturating_mul(length) > MOST_SITES {
            format!("{side} × {length} sites are too many; the limit is {MOST_SITES}")
        } else {
            return Ok(());
        }))
    }

    fn splits(&self) -> Vec<SplitName> {
        let widest = self.split(0).widest();
        (0..=widest.min(MOST_RESIDUES))
            .map(|residues| SplitName { residues, ..(widest - 1).into() })
            .collect()
    }

    fn jobs(&self, split: SplitName) -> Vec<Job> {
        self.split(split.residues).jobs()
    }

    fn algebra_size(&self, split: SplitName) -> AlgebraSize {
        self.split(split.residues).algebra_size()
    }

    fn assemble(&self, split: SplitName, tallies: Tallies) -> Result<Outcome> {
        let mut outcome = self.blank();
        for (n, count) in (1..).zip(self.split(split.residues).counts(tallies)?) {
            outcome.tables[0].add(&[("n", n)], count);
        }
        Ok(outcome)
    }

    fn checks(&self, SplitName { residues, .. }: SplitName) -> Vec<Check> {
        let split = self.split(residues);
        let made = [
            (TRANSPOSITION, split.has_transposition()),
            (CONGRUENCE, !self.routes.cycles && split.widest() > 1),
            (SPARE_RESIDUE, residues > 0),
        ];
        made.into_iter().filter(|(_, is_made)| *is_made).map(|(check, _)| check).collect()
    }

    fn blank(&self) -> Outcome {
        Tabulation::new(COUNT, &["n"]).into()
    }

    /// The mirror in the diagonal pairs off the paths across a square.
    fn congruence(&self, _view: &View, place: &[usize]) -> Option<(u32, u32)> {
        let is_square = self.routes.side.is_none_or(|side| side == place[0]);
        (is_square && !self.routes.cycles && place[0] > 1).then_some((0, 2))
    }

    fn subject(&self, _view: &View) -> String {
        let Routes { side, cycles, hamiltonian } = self.routes;
        let (kind, side) =
            (if hamiltonian { "Hamiltonian " } else { "" }, side.map_or("n".into(), |side| side.to_string()));
        format!(
            "{kind}{} {side} × n sites",
            if cycles { "cycles on" } else { "paths between opposite corners of" }
        )
    }

    fn command(&self) -> String {
        let sides = self.routes.side.map(|side| format!("{side} --length ")).unwrap_or_default();
        format!("{} {sides}{}{}", OFFER.command.name, self.length, self.switches(" --"))
    }

    fn short_name(&self) -> String {
        let sides = self.routes.side.map(|side| format!("{side}x")).unwrap_or_default();
        format!("{}-{sides}{}{}", OFFER.command.name, self.length, self.switches("-"))
    }
}
