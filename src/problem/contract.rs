//! All that planning, running and printing know of what is counted.

use std::fmt;

use super::{
    outcome::{Outcome, Shape, View},
    split_name::SplitName,
};
use crate::{
    algebra::AlgebraSize,
    error::{Error, Result},
    series::Listing,
    strip::{Job, Tallies},
};

/// Something to count, up to some length. It displays as the command that asks for it.
pub trait Problem: fmt::Display + Sync {
    /// The longest walk.
    fn steps(&self) -> usize;

    /// Fails if the request is past a stated limit. No other method may be called then.
    fn check_limits(&self) -> Result<()>;

    /// The allowed splits. The planner starts from the first, and moves on to near ones while that pays.
    fn splits(&self) -> Vec<SplitName>;

    /// Whether the command line passes on this `--strip-width`, which may be a setting for another command.
    fn heeds_width(&self, _width: usize) -> bool {
        true
    }

    fn jobs(&self, split: SplitName) -> Vec<Job>;

    fn algebra_size(&self, split: SplitName) -> AlgebraSize;

    /// The result, from those of the jobs. Fails if a check does.
    fn assemble(&self, split: SplitName, tallies: Tallies) -> Result<Outcome>;

    /// What kind of result that is.
    fn shape(&self) -> Shape {
        Shape::Table
    }

    /// Whether that has one count for each length in this `view`.
    fn is_series(&self, view: View) -> bool {
        matches!(view, View::ByLength | View::Irreducible) && self.shape() != Shape::Surface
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
