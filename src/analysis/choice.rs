//! Which approximants are built, and how they are judged.

use itertools::Itertools;

use super::shape::{INHOMOGENEOUS, Scaled, Shape};

/// The most terms that an approximant is fitted to; its cost grows faster than their cube.
pub const WINDOW: usize = 100;

pub const MAX_ORDER: usize = 6;

/// From this many terms on, approximants of order 4 have polynomials long enough, and those of order 1 fall behind.
const LONG: usize = 40;

/// An estimate rests on the approximants that end at so many last terms.
const LATE: usize = 4;

/// Its drift is found from those that have about this share of the terms, and end at so many different ones.
const EARLY_SHARE: f64 = 0.8;
pub const EARLY: usize = 3;

/// What the user wants. Whatever is left out comes from the length of the series.
#[derive(Clone, Debug, Default)]
pub struct Wishes {
    pub orders: Option<Vec<usize>>,
    /// How many coefficients P has: one more than its degree, or 0 for a homogeneous equation.
    pub inhomogeneous: Option<Vec<usize>>,
    /// The order of the root at a given x_c.
    pub root_order: Option<usize>,
    /// The paper's orders, defects and averages.
    pub is_papers: bool,
}

/// The approximants of one series.
#[derive(Clone, Debug)]
pub struct Choice {
    pub orders: Vec<usize>,
    pub inhomogeneous: Vec<usize>,
    pub is_papers: bool,
    /// Whether Padé approximants may take their place at a pole.
    pub is_free: bool,
    /// Whether there are also approximants for a table or a plot to show.
    pub is_shown: bool,
    /// The position of the last term.
    pub last: usize,
}

impl Choice {
    pub fn new(wishes: &Wishes, terms: usize) -> Self {
        let usual = if terms < LONG || wishes.is_papers { 1..=3 } else { 2..=4 };
        Self {
            orders: wishes.orders.clone().unwrap_or(usual.collect()),
            inhomogeneous: wishes.inhomogeneous.clone().unwrap_or(INHOMOGENEOUS.into()),
            is_papers: wishes.is_papers,
            is_free: !wishes.is_papers && wishes.orders.as_ref().is_none_or(|orders| orders.contains(&0)),
            is_shown: true,
            last: terms - 1,
        }
    }

    pub fn has_pade(&self) -> bool {
        self.orders.contains(&0)
    }

    /// Whether there are no others.
    pub fn is_pade(&self) -> bool {
        self.orders == [0]
    }

    /// Without Padé approximants, which have no exponents. The usual orders stand in if that leaves none.
    pub fn for_exponents(&self) -> Self {
        let orders = match self.is_pade() {
            true => Self::new(&Wishes::default(), self.last + 1).orders,
            false => self.orders.iter().copied().filter(|&order| order > 0).collect(),
        };
        Self { orders, ..self.clone() }
    }

    /// Whether the approximants that end at this position are among the longest.
    pub fn is_late(&self, end: usize) -> bool {
        end + LATE.min(self.last / 4) > self.last
    }

    /// How far `end` is from where the drift is measured.
    pub fn distance_from_early(&self, end: usize) -> usize {
        end.abs_diff(((EARLY_SHARE * self.last as f64).round() as usize).saturating_sub(1))
    }

    /// The positions that an estimate needs approximants to end at.
    pub fn needed_ends(&self) -> Vec<usize> {
        let is_needed = |&end: &usize| self.is_late(end) || self.distance_from_early(end) <= EARLY / 2;
        (0..=self.last).filter(is_needed).collect()
    }

    /// Those, and enough others for a table or a plot to show how the estimates settle.
    pub fn shown_ends(&self) -> Vec<usize> {
        let terms = self.last + 1;
        if self.is_papers {
            return (terms - (terms / 2).min((1200 / terms).clamp(6, 21))..terms).collect();
        }
        if !self.is_shown {
            return self.needed_ends();
        }
        let step = if terms > 2 * WINDOW { terms } else { (terms / 25).max(1) };
        (terms / 2..terms).rev().step_by(step).chain(self.needed_ends()).sorted().dedup().collect()
    }

    /// The shapes with a root of `root_order` that end at `ends`, by order and by last term.
    pub fn shapes(&self, series: &Scaled, ends: &[usize], root_order: usize, spare: usize) -> Vec<Shape> {
        let rows =
            itertools::iproduct!(self.orders.iter().filter(|&&order| order.max(1) >= root_order), ends);
        rows.flat_map(|(&order, &last)| series.shapes(order, last, &self.inhomogeneous, spare)).collect()
    }
}
