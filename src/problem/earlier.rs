//! Counts as earlier releases began them. Such a run goes on with the jobs that it has, and prints what a new one does.

use serde::{Deserialize, Serialize};

use super::{
    contract::Problem,
    end_to_end::EndToEnd,
    offer::{Offer, Offered},
    outcome::Outcome,
    provenance::Check,
    split_name::SplitName,
    symmetric::Symmetric,
    view::View,
    walks::Walks,
};
use crate::{
    algebra::{self, AlgebraSize, HalfPlaneSplit, HalfTurn, HighestCores, Scheme, Split},
    cells::Tallies,
    error::Result,
    series::Listing,
    strip::Job,
};

/// The problem `P`, as it was split in this `FORMAT`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Earlier<P, const FORMAT: u8>(P);

/// `count` by the paper's four G.
pub type WalksOfFormat1 = Earlier<Walks, 1>;

/// `count` without a top layer.
pub type WalksOfFormat2 = Earlier<Walks, 2>;

/// `end-to-end` without a top layer.
pub type EndToEndOfFormat2 = Earlier<EndToEnd, 2>;

/// `symmetric` with its halves from direct strips.
pub type SymmetricOfFormat2 = Earlier<Symmetric, 2>;

/// All that sets an earlier problem apart: its jobs, and how its result comes from them.
pub trait EarlierMethod {
    fn earlier_jobs(&self, width: usize) -> Vec<Job>;
    fn earlier_size(&self, width: usize) -> AlgebraSize;
    fn earlier_outcome(&self, width: usize, tallies: Tallies) -> Result<Outcome>;
}

fn without_top_layer(split: Split) -> Split {
    Split { highest_cores: HighestCores::TwoCaps, ..split }
}

impl<const FORMAT: u8> Earlier<Walks, FORMAT> {
    fn split(self, width: usize) -> Split {
        let scheme = if FORMAT == 1 { Scheme::FourG } else { Scheme::SecondEnd };
        without_top_layer(Split { scheme, ..Split::walks(self.0.steps, width) })
    }
}

impl<const FORMAT: u8> EarlierMethod for Earlier<Walks, FORMAT> {
    fn earlier_jobs(&self, width: usize) -> Vec<Job> {
        self.split(width).jobs()
    }

    fn earlier_size(&self, width: usize) -> AlgebraSize {
        AlgebraSize::of(self.split(width))
    }

    fn earlier_outcome(&self, width: usize, tallies: Tallies) -> Result<Outcome> {
        Ok(Outcome::by_direction(algebra::walks(self.split(width), tallies)?))
    }
}

impl EarlierMethod for EndToEndOfFormat2 {
    fn earlier_jobs(&self, width: usize) -> Vec<Job> {
        without_top_layer(Split::end_to_end(self.0.steps, width)).jobs()
    }

    fn earlier_size(&self, width: usize) -> AlgebraSize {
        AlgebraSize::of(without_top_layer(Split::end_to_end(self.0.steps, width)))
    }

    fn earlier_outcome(&self, width: usize, tallies: Tallies) -> Result<Outcome> {
        Outcome::distances_by(without_top_layer(Split::end_to_end(self.0.steps, width)), tallies)
    }
}

impl EarlierMethod for SymmetricOfFormat2 {
    fn earlier_jobs(&self, _width: usize) -> Vec<Job> {
        HalfTurn::new(self.0.steps, HalfPlaneSplit::direct).jobs()
    }

    fn earlier_size(&self, width: usize) -> AlgebraSize {
        self.0.algebra_size(width.into())
    }

    fn earlier_outcome(&self, _width: usize, tallies: Tallies) -> Result<Outcome> {
        self.0.outcome_by(HalfTurn::new(self.0.steps, HalfPlaneSplit::direct), tallies)
    }
}

impl<P: Problem, const FORMAT: u8> Problem for Earlier<P, FORMAT>
where
    Self: EarlierMethod,
{
    /// Only a directory can ask for it.
    fn offers() -> Vec<Offered<Self>> {
        Vec::new()
    }

    fn offer(&self) -> &'static Offer {
        self.0.offer()
    }

    fn steps(&self) -> usize {
        self.0.steps()
    }

    fn splits(&self) -> Vec<SplitName> {
        self.0.splits()
    }

    fn jobs(&self, SplitName { width, .. }: SplitName) -> Vec<Job> {
        self.earlier_jobs(width)
    }

    fn algebra_size(&self, split: SplitName) -> AlgebraSize {
        self.earlier_size(split.width)
    }

    fn assemble(&self, SplitName { width, .. }: SplitName, tallies: Tallies) -> Result<Outcome> {
        self.earlier_outcome(width, tallies)
    }

    fn checks(&self, split: SplitName) -> Vec<Check> {
        self.0.checks(split)
    }

    fn blank(&self) -> Outcome {
        self.0.blank()
    }

    fn listing(&self, outcome: &Outcome, view: &View) -> Listing {
        self.0.listing(outcome, view)
    }

    fn short_name(&self) -> String {
        self.0.short_name()
    }
}
