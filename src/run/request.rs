//! What is to be counted, and its limits.

use std::{fmt, ops::RangeInclusive, str::FromStr};

use serde::{Deserialize, Serialize};

use super::options::Options;
use crate::{
    algebra::Split,
    error::{Error, Result},
    strip::{Job, MAX_WIDTH, Rows, rows},
};

/// The longest walks that can be counted.
const MAX_STEPS: usize = 127;

const MAX_STRIP_STEPS: usize = 255;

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

/// Stored in every file of a run, so new variants go last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Request {
    Count { steps: usize },
    Components { steps: usize },
    Strip { width: usize, ends: Ends, steps: usize },
}

impl Request {
    pub fn steps(self) -> usize {
        match self {
            Self::Count { steps } | Self::Components { steps } | Self::Strip { steps, .. } => steps,
        }
    }

    /// What the widest direct strip may be.
    pub fn widths(self) -> RangeInclusive<usize> {
        match self {
            Self::Count { steps } => Split::widths(steps),
            Self::Components { steps } => Split::paper(steps).width..=Split::paper(steps).width,
            Self::Strip { width, .. } => width..=width,
        }
    }

    pub fn split(self, width: usize) -> Split {
        Split { steps: self.steps(), width }
    }

    pub fn jobs(self, width: usize) -> Vec<Job> {
        match self {
            Self::Strip { width, ends, steps } => vec![Job::chains(width, ends.rows(width), steps)],
            _ => self.split(width).jobs(),
        }
    }

    /// Checks the stated limits, for a widest strip of `width` if that is given.
    pub fn check_limits(self, width: Option<usize>) -> Result<()> {
        let steps = self.steps();
        let most = if matches!(self, Self::Strip { .. }) { MAX_STRIP_STEPS } else { MAX_STEPS };
        if steps > most {
            return Err(Error::usage(format!("{steps} steps are too many; the limit is {most}")));
        }
        let (least, most) = self.widths().into_inner();
        match (self, width) {
            (Self::Strip { width, .. }, _) if width > MAX_WIDTH => {
                Err(Error::usage(format!("a strip of width {width} is too wide; the limit is {MAX_WIDTH}")))
            }
            (_, Some(width)) if !self.widths().contains(&width) => Err(Error::usage(format!(
                "a strip width of {width} cannot give {steps} steps; --strip-width must be from {least} to {most}"
            ))),
            _ => Ok(()),
        }
    }

    pub fn validate(self, options: &Options) -> Result<()> {
        options.threads()?;
        if options.sites_per_phase == Some(0) {
            return Err(Error::usage("--sites-per-phase must be 1 or more"));
        }
        self.check_limits(options.strip_width)
    }
}

/// The command that asks for it.
impl fmt::Display for Request {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Count { steps } => write!(f, "count {steps}"),
            Self::Components { steps } => write!(f, "components {steps}"),
            Self::Strip { width, ends, steps } => {
                write!(f, "strip --width {width} --ends={ends} --steps {steps}")
            }
        }
    }
}
