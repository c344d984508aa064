//! All that planning, running and printing know of what is counted.

use super::{
    offer::{LatticeName, Offer, Offered},
    outcome::Outcome,
    provenance::Check,
    split_name::{STRIP_WIDTH, SplitName},
    view::View,
};
use crate::{
    algebra::AlgebraSize,
    cells::Tallies,
    error::{Error, Result},
    series::Listing,
    strip::Job,
};

/// Something to count, up to some length.
pub trait Problem: Sync {
    /// The ways to ask for a problem of this type.
    fn offers() -> Vec<Offered<Self>>
    where
        Self: Sized;

    /// The one that asks for this problem.
    fn offer(&self) -> &'static Offer;

    /// The longest walk.
    fn steps(&self) -> usize;

    /// Fails if the request is past a stated limit. No other method may be called then.
    fn check_limits(&self) -> Result<()> {
        check_steps(self.steps(), self.offer().limit)
    }

    /// The allowed splits. The planner starts from the first, and moves on to near ones while that pays.
    fn splits(&self) -> Vec<SplitName>;

    /// Whether the command line passes on this `--strip-width`, which may be a setting for another command.
    fn heeds_width(&self, _width: usize) -> bool {
        self.offer().split_settings.contains(&STRIP_WIDTH)
    }

    fn jobs(&self, split: SplitName) -> Vec<Job>;

    fn algebra_size(&self, split: SplitName) -> AlgebraSize;

    /// The result, from those of the jobs. Fails if a check does.
    fn assemble(&self, split: SplitName, tallies: Tallies) -> Result<Outcome>;

    /// The checks that [`Self::assemble`] makes with this `split`.
    fn checks(&self, split: SplitName) -> Vec<Check>;

    /// The tables of its result, with nothing in them.
    fn blank(&self) -> Outcome {
        Outcome::by_direction(Vec::new())
    }

    /// The rows of one of its offer's views.
    fn listing(&self, outcome: &Outcome, view: &View) -> Listing {
        view.listing(outcome, self.steps())
    }

    /// The residue and the modulus that the count at a `place` of a `view` must have, if there is such a law.
    fn congruence(&self, view: &View, place: &[usize]) -> Option<(u32, u32)> {
        (view.congruence)(place)
    }

    /// What one of its offer's views shows.
    fn subject(&self, view: &View) -> String {
        view.subject.unwrap_or(self.offer().subject).into()
    }

    /// The words that ask for it.
    fn command(&self) -> String {
        let (Offer { command, lattice, .. }, steps) = (self.offer(), self.steps());
        match lattice {
            LatticeName::Square => format!("{} {steps}", command.name),
            other => format!("{} {steps} --lattice {}", command.name, other.name()),
        }
    }

    /// What follows `sawmill-` in the name of the default work directory.
    fn short_name(&self) -> String {
        format!("{}-{}", self.offer().command.name, self.steps())
    }
}

pub fn check_steps(steps: usize, most: usize) -> Result<()> {
    if steps > most {
        return Err(Error::usage(format!("{steps} steps are too many; the limit is {most}")));
    }
    Ok(())
}
