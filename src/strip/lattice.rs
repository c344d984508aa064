//! The lattices, as data: which bonds the square lattice's sites keep.
//!
//! The honeycomb is a brick wall, in one of two ways. A site is *even* if its row and column add up to an even number.
//!
//! ```text
//!    lying bricks                      standing bricks
//!    a bond up only from even sites    a bond to the right only from even sites
//!    ──┬───┬───┬──                     ├─┤ ├─┤
//!    ──┴─┬─┴─┬─┴──                     │ ├─┤ │
//!    ────┴───┴────                     ├─┤ ├─┤
//! ```

use std::{fmt, ops::RangeInclusive};

use serde::{Deserialize, Serialize};

/// Which bonds there are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Lattice {
    Square,
    LyingBricks,
    StandingBricks,
}

impl fmt::Display for Lattice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Square => "square",
            Self::LyingBricks => "lying",
            Self::StandingBricks => "standing",
        })
    }
}

fn is_even(row: usize, column: usize) -> bool {
    (row + column).is_multiple_of(2)
}

impl Lattice {
    /// After how many columns it repeats, which is also how many sites its *tile* has: the part that is repeated.
    pub fn columns(self) -> usize {
        if self == Self::Square { 1 } else { 2 }
    }

    pub(super) fn has_bond_up(self, row: usize, column: usize) -> bool {
        self != Self::LyingBricks || is_even(row, column)
    }

    pub(super) fn has_bond_right(self, row: usize, column: usize) -> bool {
        self != Self::StandingBricks || is_even(row, column)
    }

    /// λ: the vertical bonds of a tile.
    pub fn links(self) -> usize {
        if self == Self::StandingBricks { 2 } else { 1 }
    }

    /// The widest strip whose signatures fit a u64, and whose bounds a byte.
    pub fn max_width(self) -> usize {
        if self == Self::StandingBricks { 44 } else { 30 }
    }

    /// What a bond of a cap adds to its gap. A cap has every horizontal bond, so on standing bricks its gap also tells
    /// whether its feet are even: 2 for a bond that the lattice has, and 1 for one that it lacks.
    pub(super) fn gap_step(self, row: usize, column: usize) -> u8 {
        1 + u8::from(self == Self::StandingBricks && is_even(row, column))
    }

    /// The bonds of a cap with this `gap`.
    pub fn cap_length(self, gap: usize) -> usize {
        if self == Self::StandingBricks { (2 * gap + 1) / 3 } else { gap }
    }

    /// The largest gap of a cap of this `length`.
    pub fn largest_gap(self, length: usize) -> usize {
        if self == Self::StandingBricks { (3 * length).div_ceil(2) } else { length }
    }

    /// `gap`, as a cap on the other side of its level has it.
    pub fn opposite_gap(self, gap: usize) -> usize {
        if self == Self::StandingBricks { 3 * self.cap_length(gap) - gap } else { gap }
    }

    /// At how many places in a tile the feet of a cap can have this `gap`.
    pub fn places_of_gap(self, gap: usize) -> usize {
        if self == Self::StandingBricks && gap.is_multiple_of(3) { 2 } else { 1 }
    }
}

/// A set of the sites of a [`Grid`], one bit each: column by column, and in each from the bottom up.
pub type Sites = u128;

/// The sites of a strip, up to the column at which its lattice repeats.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Grid {
    pub lattice: Lattice,
    /// The strip has `width + 1` rows.
    pub width: usize,
}

impl Grid {
    pub fn square(width: usize) -> Self {
        Self { lattice: Lattice::Square, width }
    }

    /// The (row, column) of each site, in the order of their numbers.
    pub(super) fn sites(self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.lattice.columns()).flat_map(move |column| (0..=self.width).map(move |row| (row, column)))
    }

    pub(super) fn number(self, row: usize, column: usize) -> usize {
        column * (self.width + 1) + row
    }

    fn such_that(self, holds: impl Fn(usize, usize) -> bool) -> Sites {
        self.sites().map(|(row, column)| Sites::from(holds(row, column)) << self.number(row, column)).sum()
    }

    /// The sites in the rows of `range`, which may be empty.
    pub fn rows(self, range: RangeInclusive<usize>) -> Sites {
        self.such_that(|row, _| range.contains(&row))
    }

    pub fn row(self, row: usize) -> Sites {
        self.rows(row..=row)
    }

    /// The sites of the bottom row that a bond from below can reach.
    pub fn bottom_links(self) -> Sites {
        self.such_that(|row, column| row == 0 && self.lattice.has_bond_up(1, column))
    }

    /// The sites of the top row that have a bond up.
    pub fn top_links(self) -> Sites {
        self.such_that(|row, column| row == self.width && self.lattice.has_bond_up(row, column))
    }

    /// The column that has the bonds of this one upside down.
    pub(super) fn flipped_column(self, column: usize) -> usize {
        match self.lattice {
            Lattice::Square => 0,
            Lattice::LyingBricks => (column + self.width + 1) % 2,
            Lattice::StandingBricks => (column + self.width) % 2,
        }
    }

    /// Whether the mirror makes each column into one of the other kind.
    pub fn mirror_swaps_columns(self) -> bool {
        self.flipped_column(0) != 0
    }
}
