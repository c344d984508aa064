//! The chains in one strip: the paper's G. It is one job, and needs no algebra.

use std::{fmt, ops::RangeInclusive, str::FromStr};

use serde::{Deserialize, Serialize};

use super::{
    contract::{Problem, check_steps},
    outcome::{Outcome, Table, View},
};
use crate::{
    algebra::AlgebraSize,
    error::{Error, Result},
    series::Listing,
    strip::{Job, MAX_WIDTH, Rows, Tallies, rows},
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
    fn rows(self, width: usize) -> Rows {
        let inner = if self.inner { rows(1..=width.saturating_sub(1)) } else { 0 };
        Rows::from(self.top) << width | Rows::from(self.bottom) | inner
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
        Job::chains(self.width, self.ends.rows(self.width), self.steps)
    }
}

impl Problem for Strip {
    fn steps(&self) -> usize {
        self.steps
    }

    fn check_limits(&self) -> Result<()> {
        check_steps(self.steps, MAX_STEPS)?;
        match self.width {
            ..=MAX_WIDTH => Ok(()),
            width => {
                Err(Error::usage(format!("a strip of width {width} is too wide; the limit is {MAX_WIDTH}")))
            }
        }
    }

    fn widths(&self) -> RangeInclusive<usize> {
        self.width..=self.width
    }

    fn takes_strip_width(&self) -> bool {
        false
    }

    fn jobs(&self, _width: usize) -> Vec<Job> {
        vec![self.job()]
    }

    fn algebra_size(&self, _width: usize) -> AlgebraSize {
        AlgebraSize::listing_only(self.steps)
    }

    fn assemble(&self, _width: usize, tallies: Tallies) -> Result<Outcome> {
        Ok(Outcome::Table(Table::new(self.steps, tallies(&self.job())?.counts(0))))
    }

    fn listing(&self, outcome: &Outcome, view: View) -> Listing {
        match view {
            View::ByLength | View::Sequence | View::Means => {
                outcome.table().listing_by_length(format!("{self} --total"), 0..=self.steps)
            }
            View::ByDirection => outcome.table().listing_by_direction(self.to_string()),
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
