//! The public types of results. Each is a typed face of an [`Outcome`].

use itertools::Itertools;
use rug::{Integer, Rational};

use crate::{
    algebra::{BridgeWeights, Interval},
    problem::{Bound, Bridges, COUNT, Components, EndToEnd, Outcome, Tabulation},
};

/// Exact counts by horizontal bonds x and vertical bonds y.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    steps: usize,
    counts: Tabulation,
}

impl Table {
    pub(crate) fn new(steps: usize, outcome: &Outcome) -> Self {
        Self { steps, counts: outcome.table(COUNT).clone() }
    }

    pub(crate) fn all(steps: usize, outcome: &Outcome) -> Vec<Self> {
        outcome.tables.iter().map(|table| Self { steps, counts: table.clone() }).collect()
    }

    /// The totals for x + y = 0, 1, … up to the steps that were asked for.
    pub fn by_length(&self) -> Vec<Integer> {
        self.counts.by_length(self.steps)
    }

    /// The count at (x, y).
    pub fn get(&self, x: usize, y: usize) -> Integer {
        self.counts.get(&[x, y]).clone()
    }

    /// Every (x, y, count) whose count is not zero, in ascending order.
    pub fn iter(&self) -> impl Iterator<Item = (usize, usize, &Integer)> {
        self.counts.iter().map(|(place, count)| (place[0], place[1], count))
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

impl Component {
    pub(crate) fn all(steps: usize, outcome: &Outcome) -> Vec<Self> {
        let parts = outcome.table(COUNT).iter().chunk_by(|(place, _)| (place[0], place[1]));
        let components = parts.into_iter().map(|((component, span), part)| {
            let counts = part.map(|(place, count)| (place[2], place[3], count.clone())).collect();
            let table = Table { steps, counts: Tabulation::by_direction(COUNT, counts) };
            Self { letter: Components::letter(component), span, table }
        });
        components.collect()
    }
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

impl Distances {
    pub(crate) fn new(steps: usize, outcome: &Outcome) -> Self {
        let squares = Table { steps, counts: outcome.table(EndToEnd::SUM).clone() };
        Self { walks: Table::new(steps, outcome), squares }
    }
}

/// Exact counts by length n, contacts v and height h. What a count does not tell apart is 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SurfaceTable {
    steps: usize,
    counts: Tabulation,
}

impl SurfaceTable {
    pub(crate) fn new(steps: usize, outcome: &Outcome) -> Self {
        Self::of_table(steps, outcome.table(COUNT))
    }

    fn of_table(steps: usize, table: &Tabulation) -> Self {
        const AXES: [&str; 3] = ["n", "v", "h"];
        let mut counts = Tabulation::new(COUNT, &AXES);
        for (place, count) in table.iter() {
            counts.add(&AXES.map(|axis| (axis, table.index(place, axis))), count.clone());
        }
        Self { steps, counts }
    }

    /// The totals for n = 0, 1, … up to the steps that were asked for.
    pub fn by_length(&self) -> Vec<Integer> {
        self.counts.by_length(self.steps)
    }

    /// The count at (n, v, h).
    pub fn get(&self, n: usize, contacts: usize, height: usize) -> Integer {
        self.counts.get(&[n, contacts, height]).clone()
    }

    /// Every (n, v, h, count) whose count is not zero, in ascending order.
    pub fn iter(&self) -> impl Iterator<Item = (usize, usize, usize, &Integer)> {
        self.counts.iter().map(|(place, count)| (place[0], place[1], place[2], count))
    }
}

/// The bridges: the walks from the origin whose every later site is higher, and none higher than the last.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BridgeTables {
    /// All of them, by length and height.
    pub all: SurfaceTable,
    /// Those that are not two bridges joined.
    pub irreducible: SurfaceTable,
}

impl BridgeTables {
    pub(crate) fn new(steps: usize, outcome: &Outcome) -> Self {
        let irreducible = SurfaceTable::of_table(steps, outcome.table(Bridges::IRREDUCIBLE));
        Self { all: SurfaceTable::new(steps, outcome), irreducible }
    }
}

/// A lower bound on the connective constant, and what proves it. Each number is a decimal that is rounded the safe way.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LowerBound {
    /// μ is at least this.
    pub lower_bound: Rational,
    /// The weight of a step.
    pub x: Rational,
    /// The irreducible bridges weigh at least this.
    pub mass: Rational,
    /// The weight of all bridges of each span, from 1 on.
    pub spans: Vec<Interval>,
}

impl LowerBound {
    pub(crate) fn new(span: usize, outcome: &Outcome) -> Self {
        let (BridgeWeights { x, spans }, [mass, lower_bound]) = Bound::proof(span, outcome);
        Self { lower_bound, x, mass, spans }
    }
}
