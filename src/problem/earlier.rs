//! Counts as earlier releases began them. Such a run goes on with the jobs that it has, and prints what a new one does.

use std::{fmt, ops::RangeInclusive};

use serde::{Deserialize, Serialize};

use super::{
    contract::Problem,
    outcome::{Outcome, Shape, Table, View},
    walks::Walks,
};
use crate::{
    algebra::{self, AlgebraSize, Scheme, Split},
    error::Result,
    series::Listing,
    strip::{Job, Tallies},
};

/// The problem `P`, as it was split in this `FORMAT`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Earlier<P, const FORMAT: u8>(P);

/// `count` by the paper's four G.
pub type WalksOfFormat1 = Earlier<Walks, 1>;

/// All that sets an earlier problem apart.
pub trait EarlierSplit {
    fn split(&self, width: usize) -> Split;

    fn outcome(&self, split: Split, tallies: Tallies) -> Result<Outcome> {
        Ok(Outcome::Table(Table::new(split.steps, algebra::walks(split, tallies)?)))
    }
}

impl EarlierSplit for WalksOfFormat1 {
    fn split(&self, width: usize) -> Split {
        Split { scheme: Scheme::FourG, ..Split::walks(self.0.steps, width) }
    }
}

impl<P: Problem, const FORMAT: u8> Problem for Earlier<P, FORMAT>
where
    Self: EarlierSplit,
{
    fn steps(&self) -> usize {
        self.0.steps()
    }

    fn check_limits(&self) -> Result<()> {
        self.0.check_limits()
    }

    fn widths(&self) -> RangeInclusive<usize> {
        self.0.widths()
    }

    fn jobs(&self, width: usize) -> Vec<Job> {
        self.split(width).jobs()
    }

    fn algebra_size(&self, width: usize) -> AlgebraSize {
        AlgebraSize::of(self.split(width))
    }

    fn assemble(&self, width: usize, tallies: Tallies) -> Result<Outcome> {
        self.outcome(self.split(width), tallies)
    }

    fn shape(&self) -> Shape {
        self.0.shape()
    }

    fn listing(&self, outcome: &Outcome, view: View) -> Listing {
        self.0.listing(outcome, view)
    }

    fn short_name(&self) -> String {
        self.0.short_name()
    }
}

impl<P: Problem, const FORMAT: u8> fmt::Display for Earlier<P, FORMAT> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
