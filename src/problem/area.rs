//! The polygons of either lattice, with the sums of the powers of their areas.

use clap::{Arg, ArgMatches};
use serde::{Deserialize, Serialize};

use super::{
    contract::Problem,
    honeycomb::{self, Honeycomb},
    offer::{LatticeName, Offer, Offered, Recognition},
    outcome::{COUNT, Outcome, Tabulation},
    polygons::{self, Polygons},
    provenance::Check,
    split_name::SplitName,
    view::{Lengths, View},
};
use crate::{
    algebra::{
        AlgebraSize, BrickSplit, RingSplit,
        area::{self, HIGHEST_POWER},
    },
    cells::{Counts, Tallies},
    error::{Error, Result},
    strip::Job,
    units::whole_number,
};

const FLAG: &str = "area-moments";

/// The table of each power.
const TABLES: [&str; HIGHEST_POWER + 1] =
    [COUNT, "area1", "area2", "area3", "area4", "area5", "area6", "area7", "area8", "area9", "area10"];

/// A hexagon is two cells of a brick wall.
const CELLS_OF_A_HEXAGON: u32 = 2;

const BY_DIRECTION: View = View { table: None, ..View::by_direction(&[polygons::ANISOTROPIC]) };

/// The view `of_counts`, with a column for each power.
const fn with_areas(of_counts: View, lengths: Lengths) -> View {
    View { table: None, lengths: Some(Lengths { oeis_prefix: None, ..lengths }), ..of_counts }
}

const SQUARE: Offer = Offer {
    subject: "polygons on the square lattice, and the sums of the powers of their areas",
    own_flags,
    views: &[with_areas(polygons::BY_LENGTH, polygons::PERIMETERS), BY_DIRECTION],
    recognition: Recognition { variants: &["--area-moments 10"], ..Recognition::up_to(48) },
    ..polygons::OFFER
};

const HONEYCOMB: Offer = Offer {
    subject: "polygons on the honeycomb lattice, and the sums of the powers of their areas",
    own_flags,
    views: &[with_areas(honeycomb::POLYGONS_BY_LENGTH, honeycomb::PERIMETERS), BY_DIRECTION],
    recognition: Recognition { recompute: 64, ..SQUARE.recognition },
    ..honeycomb::POLYGONS
};

fn own_flags() -> Vec<Arg> {
    let help =
        format!("Add the sums of the area and of its powers up to the Kth, for K from 1 to {HIGHEST_POWER}");
    vec![
        Arg::new(FLAG)
            .long(FLAG)
            .value_name("K")
            .value_parser(whole_number)
            .allow_negative_numbers(true)
            .help(help),
    ]
}

/// `polygons N --area-moments K`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Areas {
    lattice: LatticeName,
    steps: usize,
    highest: usize,
}

impl Areas {
    /// An odd `perimeter` means the even one below it.
    pub fn new(lattice: LatticeName, perimeter: usize, highest: usize) -> Self {
        Self { lattice, steps: perimeter & !1, highest }
    }

    fn asked(lattice: LatticeName, perimeter: usize, flags: &ArgMatches) -> Self {
        Self::new(lattice, perimeter, flags.get_one(FLAG).copied().unwrap_or(0))
    }

    /// The same polygons without their areas. The two have the same splits and checks.
    fn plain(self) -> Box<dyn Problem> {
        match self.lattice {
            LatticeName::Square => Box::new(Polygons::up_to(self.steps)),
            LatticeName::Honeycomb => Box::new(Honeycomb::polygons(self.steps)),
        }
    }

    fn squares(self, split: SplitName) -> RingSplit {
        RingSplit::square(self.steps, split.width).with_moments(area::binomials(self.highest))
    }

    fn bricks(self, split: SplitName) -> BrickSplit {
        BrickSplit { moments: area::binomials(self.highest), ..Honeycomb::polygons(self.steps).split(split) }
    }

    fn outcome(powers: Vec<Counts>) -> Outcome {
        Outcome {
            tables: TABLES
                .into_iter()
                .zip(powers)
                .map(|(name, sums)| Tabulation::by_direction(name, sums))
                .collect(),
        }
    }
}

impl Problem for Areas {
    fn offers() -> Vec<Offered<Self>> {
        vec![
            (&SQUARE, |perimeter, flags| Self::asked(LatticeName::Square, perimeter, flags)),
            (&HONEYCOMB, |perimeter, flags| Self::asked(LatticeName::Honeycomb, perimeter, flags)),
        ]
    }

    fn offer(&self) -> &'static Offer {
        if self.lattice == LatticeName::Square { &SQUARE } else { &HONEYCOMB }
    }

    fn steps(&self) -> usize {
        self.steps
    }

    fn check_limits(&self) -> Result<()> {
        match self.highest {
            1..=HIGHEST_POWER => self.plain().check_limits(),
            other => Err(Error::usage(format!(
                "--{FLAG} {other} is out of range; it must be from 1 to the limit of {HIGHEST_POWER}"
            ))),
        }
    }

    fn splits(&self) -> Vec<SplitName> {
        self.plain().splits()
    }

    fn jobs(&self, split: SplitName) -> Vec<Job> {
        match self.lattice {
            LatticeName::Square => self.squares(split).jobs(),
            LatticeName::Honeycomb => self.bricks(split).jobs(),
        }
    }

    fn algebra_size(&self, split: SplitName) -> AlgebraSize {
        match self.lattice {
            LatticeName::Square => self.squares(split).algebra_size(),
            LatticeName::Honeycomb => self.bricks(split).algebra_size(),
        }
    }

    fn assemble(&self, split: SplitName, tallies: Tallies) -> Result<Outcome> {
        let powers = match self.lattice {
            LatticeName::Square => area::powers(&self.squares(split).polygons(tallies)?, 1),
            LatticeName::Honeycomb => area::powers(&self.bricks(split).counts(tallies)?, CELLS_OF_A_HEXAGON),
        };
        powers.map(Self::outcome)
    }

    fn checks(&self, split: SplitName) -> Vec<Check> {
        self.plain().checks(split)
    }

    fn blank(&self) -> Outcome {
        Self::outcome(vec![Counts::new(); self.highest + 1])
    }

    fn command(&self) -> String {
        format!("{} --{FLAG} {}", self.plain().command(), self.highest)
    }

    fn short_name(&self) -> String {
        format!("{}-{FLAG}-{}", self.plain().short_name(), self.highest)
    }
}
