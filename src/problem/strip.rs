//! The chains in one strip: the paper's G. It is one job, and needs no algebra.

use std::{fmt, str::FromStr};

use clap::{Arg, value_parser};
use serde::{Deserialize, Serialize};

use super::{
    contract::{Problem, check_steps},
    offer::{Command, LatticeName, Offer, Offered, Recognition},
    outcome::Outcome,
    provenance::Check,
    split_name::SplitName,
    view::{Lengths, View, ViewFlag},
};
use crate::{
    algebra::AlgebraSize,
    cells::Tallies,
    error::{Error, Result},
    strip::{Grid, Job, Lattice, Sites},
    units::whole_number,
};

const TOTAL: ViewFlag = ViewFlag::switch("total", "Give `n count`, by length, instead of `x y count`");

const OFFER: Offer = Offer {
    command: Command {
        name: "strip",
        about: "Count the chains in one strip: the paper's G",
        example: "--width 4 --ends=+-+ --steps 60 --total",
        length: "The longest chain",
        length_flag: Some("steps"),
        longest_flag: None,
    },
    lattice: LatticeName::Square,
    subject: "chains in a strip of the square lattice",
    limit: 255,
    own_flags,
    split_settings: &[],
    views: &[View { flags: &[TOTAL], ..View::by_length(Lengths::from(0)) }, View::by_direction(&[])],
    recognition: Recognition { variants: &[], ..Recognition::up_to(16) },
};

fn own_flags() -> Vec<Arg> {
    let width = Arg::new("width").long("width").value_name("K").value_parser(whole_number).required(true);
    let ends = Arg::new("ends").long("ends").value_name("SIGNS").value_parser(value_parser!(Ends));
    vec![
        width.help(format!("The strip has one row more than this; at most {}", Lattice::Square.max_width())),
        ends.default_value("+++")
            .allow_hyphen_values(true)
            .help("Where a chain may end: a sign each for the top row, the bottom row and the inner rows"),
    ]
}

/// The rows of a strip in which a chain may end: the three signs of the paper's G(top, bottom, inner).
///
/// It parses from those signs, as in `"+-+"`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Ends {
    /// The highest row.
    pub top: bool,
    /// The lowest row.
    pub bottom: bool,
    /// All rows between them.
    pub inner: bool,
}

impl Ends {
    fn sites(self, grid: Grid) -> Sites {
        let parts = [
            (self.top, grid.row(grid.width)),
            (self.bottom, grid.row(0)),
            (self.inner, grid.rows(1..=grid.width.saturating_sub(1))),
        ];
        parts.into_iter().filter(|(is_allowed, _)| *is_allowed).fold(0, |all, (_, sites)| all | sites)
    }
}

impl FromStr for Ends {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let sign = |c| match c {
            '+' => Some(true),
            '-' | '−' => Some(false),
            _ => None,
        };
        match text.chars().filter(|c| !" ,()".contains(*c)).map(sign).collect::<Vec<_>>()[..] {
            [Some(top), Some(bottom), Some(inner)] => Ok(Self { top, bottom, inner }),
            _ => Err(Error::usage(
                "write three signs, for the top row, the bottom row and the inner rows, such as +-+",
            )),
        }
    }
}

impl fmt::Display for Ends {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        [self.top, self.bottom, self.inner]
            .iter()
            .try_for_each(|&allowed| f.write_str(if allowed { "+" } else { "-" }))
    }
}

/// `strip`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Strip {
    pub width: usize,
    pub ends: Ends,
    pub steps: usize,
}

impl Strip {
    fn job(self) -> Job {
        let grid = Grid::square(self.width);
        Job::chains(grid, self.ends.sites(grid), self.steps)
    }
}

impl Problem for Strip {
    fn offers() -> Vec<Offered<Self>> {
        vec![(&OFFER, |steps, flags| Self {
            width: *flags.get_one("width").expect("it is required"),
            ends: *flags.get_one("ends").expect("it has a default"),
            steps,
        })]
    }

    fn offer(&self) -> &'static Offer {
        &OFFER
    }

    fn steps(&self) -> usize {
        self.steps
    }

    fn check_limits(&self) -> Result<()> {
        check_steps(self.steps, OFFER.limit)?;
        let (width, most) = (self.width, Lattice::Square.max_width());
        if width > most {
            return Err(Error::usage(format!("a strip of width {width} is too wide; the limit is {most}")));
        }
        Ok(())
    }

    fn splits(&self) -> Vec<SplitName> {
        vec![self.width.into()]
    }

    fn jobs(&self, _split: SplitName) -> Vec<Job> {
        vec![self.job()]
    }

    fn algebra_size(&self, _split: SplitName) -> AlgebraSize {
        AlgebraSize::listing_only(self.steps)
    }

    fn assemble(&self, _split: SplitName, tallies: Tallies) -> Result<Outcome> {
        Ok(Outcome::by_direction(tallies.of(&self.job())?.counts(0)))
    }

    fn checks(&self, _split: SplitName) -> Vec<Check> {
        Vec::new()
    }

    fn command(&self) -> String {
        format!("{} --width {} --ends={} --steps {}", OFFER.command.name, self.width, self.ends, self.steps)
    }

    fn short_name(&self) -> String {
        format!("{}-{}{}{}", OFFER.command.name, self.width, self.ends, self.steps)
    }
}
