//! The chains in one strip: the paper's G. It is one job, and needs no algebra.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

use super::{
    contract::{Problem, check_steps},
    outcome::{Outcome, Table, View},
    split_name::SplitName,
};
use crate::{
    algebra::AlgebraSize,
    error::{Error, Result},
    series::Listing,
    strip::{Grid, Job, Lattice, Sites, Tallies},
};

const MAX_STEPS: usize = 255;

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
    fn steps(&self) -> usize {
        self.steps
    }

    fn check_limits(&self) -> Result<()> {
        check_steps(self.steps, MAX_STEPS)?;
        let (width, most) = (self.width, Lattice::Square.max_width());
        if width > most {
            return Err(Error::usage(format!("a strip of width {width} is too wide; the limit is {most}")));
        }
        Ok(())
    }

    fn splits(&self) -> Vec<SplitName> {
        vec![self.width.into()]
    }

    fn heeds_width(&self, _width: usize) -> bool {
        false
    }

    fn jobs(&self, _split: SplitName) -> Vec<Job> {
        vec![self.job()]
    }

    fn algebra_size(&self, _split: SplitName) -> AlgebraSize {
        AlgebraSize::listing_only(self.steps)
    }

    fn assemble(&self, _split: SplitName, tallies: Tallies) -> Result<Outcome> {
        Ok(Outcome::Table(Table::new(self.steps, tallies(&self.job())?.counts(0))))
    }

    fn listing(&self, outcome: &Outcome, view: View) -> Listing {
        match view {
            View::ByDirection => outcome.table().listing_by_direction(self.to_string()),
            _ => outcome.table().listing_by_length(format!("{self} --total"), 0..=self.steps),
        }
    }

    fn short_name(&self) -> String {
        format!("strip-{}{}{}", self.width, self.ends, self.steps)
    }
}

impl fmt::Display for Strip {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "strip --width {} --ends={} --steps {}", self.width, self.ends, self.steps)
    }
}
