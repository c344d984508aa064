//! The result of any problem: tables of exact numbers, under named axes.

use std::collections::BTreeMap;

use arrayvec::ArrayVec;
use itertools::Itertools;
use rug::Integer;

use crate::cells::Counts;

/// The name of a problem's main table.
pub const COUNT: &str = "count";

/// The axes of counts by horizontal and vertical bonds.
pub const DIRECTIONS: &[&str] = &["x", "y"];

/// The indexes of a number, one for each axis.
pub type Place = ArrayVec<usize, 4>;

/// Numbers by their place. One that is left out is 0.
///
/// What is not a whole number, such as the end of an interval, is a multiple of a unit that its problem chooses.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tabulation {
    pub name: &'static str,
    pub axes: &'static [&'static str],
    numbers: BTreeMap<Place, Integer>,
}

impl Tabulation {
    pub fn new(name: &'static str, axes: &'static [&'static str]) -> Self {
        Self { name, axes, numbers: BTreeMap::new() }
    }

    pub fn by_direction(name: &'static str, counts: Counts) -> Self {
        let mut table = Self::new(name, DIRECTIONS);
        counts.into_iter().for_each(|(x, y, count)| table.add(&[("x", x), ("y", y)], count));
        table
    }

    /// Adds `number` where the named `indexes` say. One that is no axis of this table is summed over.
    pub fn add(&mut self, indexes: &[(&str, usize)], number: Integer) {
        let index = |axis: &&str| indexes.iter().find(|(name, _)| name == axis).map_or(0, |(_, at)| *at);
        *self.numbers.entry(self.axes.iter().map(index).collect()).or_default() += number;
    }

    pub fn get(&self, place: &[usize]) -> &Integer {
        static ZERO: Integer = Integer::new();
        self.numbers.get(place).unwrap_or(&ZERO)
    }

    /// In ascending order.
    pub fn iter(&self) -> impl Iterator<Item = (&[usize], &Integer)> {
        self.numbers.iter().map(|(place, number)| (&place[..], number))
    }

    /// The index of `place` on one axis, or 0 if the table has no such axis.
    pub fn index(&self, place: &[usize], axis: &str) -> usize {
        self.axes.iter().position(|own| *own == axis).map_or(0, |at| place[at])
    }

    /// The length of what is counted at `place`: n, or x + y.
    pub fn length(&self, place: &[usize]) -> usize {
        ["n", "x", "y"].into_iter().map(|axis| self.index(place, axis)).fold(0, usize::saturating_add)
    }

    /// The totals for the lengths from 0 to `steps`.
    pub fn by_length(&self, steps: usize) -> Vec<Integer> {
        let mut totals = vec![Integer::new(); steps + 1];
        self.iter().for_each(|(place, number)| totals[self.length(place)] += number);
        totals
    }
}

/// All that a run has found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    pub tables: Vec<Tabulation>,
}

impl Outcome {
    /// One table of counts by (x, y).
    pub fn by_direction(counts: Counts) -> Self {
        Tabulation::by_direction(COUNT, counts).into()
    }

    pub fn table(&self, name: &str) -> &Tabulation {
        let named = self.tables.iter().filter(|table| table.name == name).exactly_one();
        named.unwrap_or_else(|_| unreachable!("the problem gives one table called {name}"))
    }
}

impl From<Tabulation> for Outcome {
    fn from(table: Tabulation) -> Self {
        Self { tables: vec![table] }
    }
}
