//! The moments of the end-to-end distance, the stages that count chains with them, and what their results are worth.
//!
//! Beside each count are the sums of the height h of the end above the start, and of the square distance R². Walks that are put end
//! to end have h = h₁ + h₂ and R² = R₁² + 2 h₁h₂ + R₂². Their horizontal distances add no such term, as the mirror cancels it.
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

use rug::{Integer, ops::Pow};

use super::{
    moments::{Moments, Piece, Rule},
    recipe::{Recipe, START, Total, Yield},
};
use crate::strip::{Grid, Stage};

const HEIGHT: u8 = 1;
pub const SQUARE: u8 = 2;

pub const DISTANCE: Moments = Moments {
    rules: &[
        Rule::plain(0, 0),
        Rule::plain(0, HEIGHT),
        Rule::plain(HEIGHT, 0),
        Rule::plain(0, SQUARE),
        Rule { factor: 2, ..Rule::plain(HEIGHT, HEIGHT) },
        Rule::plain(SQUARE, 0),
    ],
    of_piece: |piece, power| Integer::from(piece.advance).pow(power),
    directed: Some(HEIGHT),
};

/// Adds the stages for the sums of d and of d², to those that hold the `count`. The second begins as `squares`.
fn with_columns(recipe: &mut Recipe, count: &[(usize, usize)], squares: Stage) -> usize {
    let column = Piece { advance: 1, cells: 0 };
    let columns = recipe.stage(Stage::first(1).drifting(&DISTANCE.drift(1, column, &[count])));
    recipe.stage(squares.drifting(&DISTANCE.drift(2, column, &[count, &[(columns, 1)]])))
}

/// The places of a, b and Q among the stages.
#[derive(Clone, Copy)]
struct FirstEnd {
    above: usize,
    below: usize,
    squares: usize,
}

/// For a first end in one row, the places of the sums of 1 and of d².
#[derive(Clone, Copy)]
struct FixedEnd {
    count: usize,
    squares: usize,
}

/// Which rows may have an end.
type IsFree<'a> = &'a dyn Fn(usize) -> bool;

/// The jobs with moments in a strip of this width.
#[derive(Clone, Copy)]
pub struct MomentStages(pub usize);

impl MomentStages {
    fn grid(self) -> Grid {
        Grid::square(self.0)
    }

    /// K.
    fn offset(self) -> usize {
        self.0 * self.0 / 4
    }

    /// W e(row).
    fn lifted(self, row: usize) -> usize {
        self.0 * (self.offset() - row * (self.0 - row))
    }

    /// Adds a, b, D and Q.
    fn first_end(self, recipe: &mut Recipe, is_free: IsFree) -> FirstEnd {
        let width = self.0;
        let placed = |weight: &dyn Fn(usize) -> usize| {
            Stage::weighted(1, self.grid(), &[(START, &|row| weight(row) * usize::from(is_free(row)))])
        };
        let (above, below) = (recipe.stage(placed(&|row| row)), recipe.stage(placed(&|row| width - row)));
        let squares = with_columns(recipe, &[(above, 1), (below, 1)], placed(&|row| self.lifted(row)));
        FirstEnd { above, below, squares }
    }

    /// Adds the sums of 1, d and d² for a first end in `row` alone, the last two times `scale`.
    fn first_end_in(self, recipe: &mut Recipe, row: usize, scale: usize) -> FixedEnd {
        let count = recipe.first_end(1 << row);
        FixedEnd { count, squares: with_columns(recipe, &[(count, scale)], Stage::first(1)) }
    }

    /// What the sums of W and of W (R² + K) are worth.
    fn scaled_yields(self) -> [Yield; 2] {
        [[1, 0, -(self.offset() as i32)], [0, 0, 1]].map(|factors| Yield::new(self.0 as u32, &factors))
    }

    /// Adds the results for all chains: those two sums.
    fn chains(self, recipe: &mut Recipe, FirstEnd { above, below, squares }: FirstEnd, is_free: IsFree) {
        let (width, free) = (self.0, |row| usize::from(is_free(row)));
        let (from_top, from_bottom) =
            (|row: usize| (width - row).pow(2) * free(row), |row| row * row * free(row));
        let stages = [
            Stage::weighted(0, self.grid(), &[(above, &free), (below, &free)]),
            Stage::weighted(0, self.grid(), &[(above, &from_top), (below, &from_bottom), (squares, &free)]),
        ];
        for (stage, worth) in stages.into_iter().zip(self.scaled_yields()) {
            recipe.result(stage, &[(Total::Chains, worth)]);
        }
    }

    /// Adds the results for the walks from the bottom row: the sums of W, of h and of W (d² + e(h)), where
    /// e(h) = h² - Wh + K.
    fn rooted(self, recipe: &mut Recipe, counts: Stage, heights: Stage, squares: Stage) {
        let [of_counts, of_squares] = self.scaled_yields();
        recipe.result(counts, &[(Total::Rooted, of_counts)]);
        recipe.result(heights, &[(Total::Rooted, Yield::new(1, &[0, 1, self.0 as i32]))]);
        recipe.result(squares, &[(Total::Rooted, of_squares)]);
    }

    /// The rooted walks come from the second ends in an outer row.
    pub fn direct(self) -> Recipe {
        let (mut recipe, bottom, top) = (Recipe::chains(self.grid()), 1, 1 << self.0);
        let first @ FirstEnd { above, below, squares } = self.first_end(&mut recipe, &|_| true);
        let outer = |feeds: &[_]| Stage { is_ordered: true, ..Stage::fed(0, self.grid(), feeds) };
        self.rooted(
            &mut recipe,
            outer(&[(above, bottom | top), (below, bottom | top)]),
            outer(&[(above, bottom), (below, top)]),
            outer(&[(squares, bottom | top)]),
        );
        self.chains(&mut recipe, first, &|_| true);
        recipe
    }

    /// A cap has no half turn, so a first end in the bottom row is followed apart.
    pub fn one_cap(self) -> Recipe {
        let (mut recipe, width) = (Recipe::chains(self.grid()), self.0);
        let is_free = |row| row < width;
        let (free, bottom) = (|row| usize::from(is_free(row)), |row| usize::from(row == 0));
        let first @ FirstEnd { above, below, squares } = self.first_end(&mut recipe, &is_free);
        let start = self.first_end_in(&mut recipe, 0, width);
        let lifted = |row| self.lifted(row) * free(row);
        self.rooted(
            &mut recipe,
            Stage::weighted(
                0,
                self.grid(),
                &[(above, &bottom), (below, &bottom), (start.count, &|row| width * free(row))],
            ),
            Stage::weighted(0, self.grid(), &[(above, &bottom), (start.count, &|row| row * free(row))]),
            Stage::weighted(
                0,
                self.grid(),
                &[(squares, &bottom), (start.count, &lifted), (start.squares, &free)],
            ),
        );
        self.chains(&mut recipe, first, &is_free);
        recipe
    }

    pub fn two_caps(self) -> Recipe {
        let (mut recipe, is_free) = (Recipe::chains(self.grid()), |row| 0 < row && row < self.0);
        let first = self.first_end(&mut recipe, &is_free);
        self.chains(&mut recipe, first, &is_free);
        recipe
    }

    /// The walks from the row `low` to the row `high`.
    pub fn crossing(self, low: usize, high: usize) -> Recipe {
        let (mut recipe, height) = (Recipe::chains(self.grid()).of("crossings"), (high - low) as i32);
        let [lower, upper] = [low, high].map(|row| self.first_end_in(&mut recipe, row, 1));
        for (lower, upper, factors) in [
            (lower.count, upper.count, [1, height, height * height]),
            (lower.squares, upper.squares, [0, 0, 1]),
        ] {
            let across = recipe.second_end(&[(lower, 1 << high), (upper, 1 << low)]);
            recipe.result(across, &[(Total::Crossing, Yield::new(1, &factors))]);
        }
        recipe
    }
}
