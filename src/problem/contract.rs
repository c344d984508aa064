//! All that planning, running and printing know of what is counted.

use std::{fmt, ops::RangeInclusive};

use super::outcome::{Outcome, Shape, View};
use crate::{
    algebra::AlgebraSize,
    error::{Error, Result},
    series::Listing,
    strip::{Job, Tallies},
};

/// Something to count, up to some length. It displays as the command that asks for it.
///
/// A *split* is named by the width of its widest direct strip. All splits give the same result.
pub trait Problem: fmt::Display + Sync {
    /// The longest walk.
    fn steps(&self) -> usize;

    /// Fails if the request is past a stated limit. No other method may be called then.
    fn check_limits(&self) -> Result<()>;

    /// The allowed splits.
    fn widths(&self) -> RangeInclusive<usize>;

    /// Whether `--strip-width` chooses among them.
    fn takes_strip_width(&self) -> bool {
        true
    }

    fn jobs(&self, width: usize) -> Vec<Job>;

    fn algebra_size(&self, width: usize) -> AlgebraSize;

    /// The result, from those of the jobs. Fails if a check does.
    fn assemble(&self, width: usize, tallies: Tallies) -> Result<Outcome>;

    /// What kind of result that is.
    fn shape(&self) -> Shape {
        Shape::Table
    }

    fn listing(&self, outcome: &Outcome, view: View) -> Listing;

    /// What follows `sawmill-` in the name of the default work directory.
    fn short_name(&self) -> String;
}

pub fn check_steps(steps: usize, most: usize) -> Result<()> {
    if steps > most {
        return Err(Error::usage(format!("{steps} steps are too many; the limit is {most}")));
    }
    Ok(())
}
