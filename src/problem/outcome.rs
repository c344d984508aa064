//! Results.

use std::fmt::Display;

use rug::Integer;
use serde_json::Value;

use super::surface_table::{BridgeTables, SurfaceTable};
use crate::{series::Listing, strip::Counts};

/// How much of a result to show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View {
    ByLength,
    /// By length, but numbered in steps of 1 where only every other length has a count.
    Sequence,
    ByDirection,
    /// By length, with the mean over the walks.
    Means,
    /// Of bridges: by length and height.
    ByHeight,
    /// Of bridges: only the irreducible ones.
    Irreducible,
    IrreducibleByHeight,
}

impl View {
    pub fn new(by_direction: bool) -> Self {
        if by_direction { Self::ByDirection } else { Self::ByLength }
    }
}

/// Exact counts by horizontal bonds x and vertical bonds y.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    steps: usize,
    counts: Counts,
}

impl Table {
    pub(crate) fn new(steps: usize, counts: Counts) -> Self {
        Self { steps, counts }
    }

    /// The totals for x + y = 0, 1, … up to the steps that were asked for.
    pub fn by_length(&self) -> Vec<Integer> {
        let mut totals = vec![Integer::new(); self.steps + 1];
        self.iter().for_each(|(x, y, count)| totals[x + y] += count);
        totals
    }

    /// The count at (x, y).
    pub fn get(&self, x: usize, y: usize) -> Integer {
        let found = self.counts.binary_search_by_key(&(x, y), |&(x, y, _)| (x, y));
        found.map_or_else(|_| Integer::new(), |index| self.counts[index].2.clone())
    }

    /// Every (x, y, count) whose count is not zero, in ascending order.
    pub fn iter(&self) -> impl Iterator<Item = (usize, usize, &Integer)> {
        self.counts.iter().map(|(x, y, count)| (*x, *y, count))
    }

    /// x, y and the count.
    pub(super) fn rows(&self) -> impl Iterator<Item = Vec<Value>> {
        self.iter().map(|(x, y, count)| vec![x.into(), y.into(), count.to_string().into()])
    }

    /// For a `command` that lists the given `lengths`, or all (x, y) with --anisotropic.
    pub(super) fn listing(
        &self,
        command: &dyn Display,
        view: View,
        lengths: impl Iterator<Item = usize>,
    ) -> Listing {
        match view {
            View::Sequence => {
                let (totals, lengths) = (self.by_length(), lengths.collect::<Vec<_>>());
                let row = |(number, &n): (usize, &usize)| vec![number.into(), totals[n].to_string().into()];
                let first = lengths.first().map_or(0, |&n| n.min(1));
                Listing::new(command.to_string(), &["n", "count"], (first..).zip(&lengths).map(row))
            }
            View::ByDirection => self.listing_by_direction(format!("{command} --anisotropic")),
            _ => self.listing_by_length(command.to_string(), lengths),
        }
    }

    pub(super) fn listing_by_direction(&self, command: String) -> Listing {
        Listing::new(command, &["x", "y", "count"], self.rows())
    }

    pub(super) fn listing_by_length(&self, command: String, lengths: impl Iterator<Item = usize>) -> Listing {
        let totals = self.by_length();
        Listing::new(command, &["n", "count"], lengths.map(|n| vec![n.into(), totals[n].to_string().into()]))
    }
}

/// One of the paper's irreducible components.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Component {
    /// P, Q, R, S or T.
    pub letter: char,
    /// The paper's m: the levels that it spans. 0 for P.
    pub span: usize,
    /// Its terms with y up to half the steps.
    pub table: Table,
}

/// Walks, and how far their ends are apart.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Distances {
    /// How many there are.
    pub walks: Table,
    /// The sum over them of the square distance from end to end.
    pub squares: Table,
}

/// The kinds of [`Outcome`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Table,
    Distances,
    Components,
    Surface,
    Bridges,
}

/// The result of a whole run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    Table(Table),
    Distances(Distances),
    Components(Vec<Component>),
    Surface(SurfaceTable),
    Bridges(BridgeTables),
}

impl Outcome {
    /// The result of a count or a strip.
    pub fn table(&self) -> &Table {
        match self {
            Self::Table(table) => table,
            _ => unreachable!("the problem gives one table"),
        }
    }

    pub fn components(&self) -> &[Component] {
        match self {
            Self::Components(components) => components,
            _ => unreachable!("the problem gives components"),
        }
    }

    pub fn distances(&self) -> &Distances {
        match self {
            Self::Distances(distances) => distances,
            _ => unreachable!("the problem gives distances"),
        }
    }

    pub fn surface(&self) -> &SurfaceTable {
        match self {
            Self::Surface(table) => table,
            _ => unreachable!("the problem gives a surface table"),
        }
    }

    pub fn bridges(&self) -> &BridgeTables {
        match self {
            Self::Bridges(tables) => tables,
            _ => unreachable!("the problem gives bridges"),
        }
    }
}
