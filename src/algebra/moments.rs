//! The stages that count chains with their moments, and what their results are worth.
//!
//! In a strip of width W, let the first end be in row r, d columns back. The engine adds, and multiplies by small
//! weights, but never subtracts, and a mirror must swap stages. So with K = ⌊W²/4⌋ and e(r) = K - r(W - r), which is
//! never negative, a state with one end has the sums of
//!
//! ```text
//! a = r        b = W - r        D = W d        Q = W (d² + e(r))
//! ```
//!
//! A column adds a + b to D, and 2D + a + b to Q. A second end in row q has W (R² + K) = Q + (W - q)² a + q² b.

use super::power_series::{Accumulator, MOMENTS};
use crate::strip::{Counts, Stage};

/// The places of a, b, D and Q among the stages.
const ABOVE: usize = 1;
const BELOW: usize = 2;
const COLUMNS: usize = 3;
const SQUARES: usize = 4;

/// What one result of a job adds to a series.
#[derive(Clone, Copy)]
pub struct Yield {
    /// It goes into every count of the result.
    divisor: u32,
    /// What the quotient adds to each moment.
    factors: [i32; MOMENTS],
}

impl Yield {
    pub const NOTHING: Self = Self::times(0);

    /// Of a result that is a plain count.
    pub const fn times(factor: i32) -> Self {
        Self { divisor: 1, factors: [factor, 0, 0] }
    }

    /// Adds `counts` times z^levels to `sum`.
    pub fn add_to(self, sum: &mut Accumulator, counts: &Counts, levels: usize) {
        for (x, y, count) in counts.iter().filter(|_| self.factors != Self::NOTHING.factors) {
            match self.divisor {
                1 => sum.add_moments(self.factors, *x, *y, levels, count),
                divisor => sum.add_moments(self.factors, *x, *y, levels, &(count / divisor).into()),
            }
        }
    }
}

/// The jobs with moments in a strip of this width.
#[derive(Clone, Copy)]
pub struct MomentStages(pub usize);

impl MomentStages {
    /// K.
    fn offset(self) -> usize {
        self.0 * self.0 / 4
    }

    /// W e(row).
    fn lifted(self, row: usize) -> usize {
        self.0 * (self.offset() - row * (self.0 - row))
    }

    /// The first stage, and a, b, D and Q for a first end in any row that `is_free`.
    fn first_end(self, is_free: &dyn Fn(usize) -> bool) -> Vec<Stage> {
        let width = self.0;
        let placed = |weight: &dyn Fn(usize) -> usize| {
            Stage::weighted(1, width, &[(0, &|row| weight(row) * usize::from(is_free(row)))])
        };
        vec![
            Stage::first(2),
            placed(&|row| row),
            placed(&|row| width - row),
            Stage::first(1).drifting(&[(ABOVE, 1), (BELOW, 1)]),
            placed(&|row| self.lifted(row)).drifting(&[(ABOVE, 1), (BELOW, 1), (COLUMNS, 2)]),
        ]
    }

    /// For a first end in `row` alone, the sums of 1, d and d², the last two times `scale`. The first is stage `at`.
    fn first_end_in(self, row: usize, at: usize, scale: usize) -> [Stage; 3] {
        [
            Stage::fed(1, self.0, &[(0, 1 << row)]),
            Stage::first(1).drifting(&[(at, scale)]),
            Stage::first(1).drifting(&[(at, scale), (at + 1, 2)]),
        ]
    }

    /// The sums of W and of W (R² + K), over the chains with their second end in any row that `is_free`.
    fn chains(self, is_free: &dyn Fn(usize) -> bool) -> [Stage; 2] {
        let (width, free) = (self.0, |row| usize::from(is_free(row)));
        let (from_top, from_bottom) =
            (|row: usize| (width - row).pow(2) * free(row), |row| row * row * free(row));
        [
            Stage::weighted(0, width, &[(ABOVE, &free), (BELOW, &free)]),
            Stage::weighted(0, width, &[(ABOVE, &from_top), (BELOW, &from_bottom), (SQUARES, &free)]),
        ]
    }

    /// Its results are those of [`Self::half_yields`], from the second ends in an outer row, and then the chains.
    pub fn direct(self) -> Vec<Stage> {
        let (bottom, top) = (1, 1 << self.0);
        let outer = |feeds: &[_]| Stage { is_ordered: true, ..Stage::fed(0, self.0, feeds) };
        let halves = [
            outer(&[(ABOVE, bottom | top), (BELOW, bottom | top)]),
            outer(&[(ABOVE, bottom), (BELOW, top)]),
            outer(&[(SQUARES, bottom | top)]),
        ];
        [&self.first_end(&|_| true)[..], &halves, &self.chains(&|_| true)].concat()
    }

    /// The same results under a cap. That has no half turn, so a first end in the bottom row is followed apart.
    pub fn one_cap(self) -> Vec<Stage> {
        let (width, started) = (self.0, SQUARES + 1);
        let is_free = |row| row < width;
        let (free, bottom) = (|row| usize::from(is_free(row)), |row| usize::from(row == 0));
        let halves = [
            Stage::weighted(
                0,
                width,
                &[(ABOVE, &bottom), (BELOW, &bottom), (started, &|row| width * free(row))],
            ),
            Stage::weighted(0, width, &[(ABOVE, &bottom), (started, &|row| row * free(row))]),
            Stage::weighted(
                0,
                width,
                &[(SQUARES, &bottom), (started, &|row| self.lifted(row) * free(row)), (started + 2, &free)],
            ),
        ];
        [
            &self.first_end(&is_free)[..],
            &self.first_end_in(0, started, width),
            &halves,
            &self.chains(&is_free),
        ]
        .concat()
    }

    /// Its results are the chains.
    pub fn two_caps(self) -> Vec<Stage> {
        let is_free = |row| 0 < row && row < self.0;
        [&self.first_end(&is_free)[..], &self.chains(&is_free)].concat()
    }

    /// Its results are the sums of 1 and of d².
    pub fn bridge(self) -> Vec<Stage> {
        let (from_bottom, from_top) = (1, 4);
        let across = |sum| Stage::fed(0, self.0, &[(from_bottom + sum, 1 << self.0), (from_top + sum, 1)]);
        let first_ends = [self.first_end_in(0, from_bottom, 1), self.first_end_in(self.0, from_top, 1)];
        [&[Stage::first(2)], first_ends.as_flattened(), &[across(0), across(2)]].concat()
    }

    /// Of the sums of W, of h and of W (d² + e(h)), where e(h) = h² - Wh + K.
    pub fn half_yields(self) -> Vec<Yield> {
        let [counts, squares] = self.scaled_yields();
        vec![counts, Yield { divisor: 1, factors: [0, 1, self.0 as i32] }, squares]
    }

    /// Of the sums of W and of W (R² + K).
    pub fn scaled_yields(self) -> [Yield; 2] {
        [[1, 0, -(self.offset() as i32)], [0, 0, 1]].map(|factors| Yield { divisor: self.0 as u32, factors })
    }

    pub fn bridge_yields(self) -> Vec<Yield> {
        let span = self.0 as i32;
        [[1, span, span * span], [0, 0, 1]].map(|factors| Yield { divisor: 1, factors }).into()
    }
}
