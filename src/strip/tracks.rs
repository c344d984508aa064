//! Tracks: the places on a cut where a horizontal edge can be.
//!
//! Mostly a track is a row. On standing bricks only every other row has an edge, so a track there has two sites: an edge
//! may come in at the lower one, and go out at the upper one.
//!
//! ```text
//!            │
//!            ●──── out
//!            │
//!     in ────●
//!            │
//! ```

use super::{
    caps::Caps,
    dense::Dense,
    lattice::{Grid, Lattice},
};

/// The sites of one track in one column.
#[derive(Clone, Copy, Debug, Hash)]
pub(super) struct Track {
    /// The rows of its first and its last site. They are the same, or neighbours.
    pub first_row: usize,
    pub last_row: usize,
    /// The bonds that its last site has.
    pub goes_right: bool,
    pub goes_up: bool,
    /// Whether it lies outside the strip, and only holds an end that is yet to be placed.
    pub is_ghost: bool,
    pub may_stay_empty: bool,
}

/// The tracks of each column of a grid. All columns have as many.
#[derive(Hash)]
pub(super) struct Tracks {
    by_column: Vec<Vec<Track>>,
    /// Whether each is a row.
    are_rows: bool,
}

/// How many tracks have two sites. A cap has every horizontal bond, and so a track of its own.
pub(super) fn paired(grid: Grid, caps: Caps) -> usize {
    if grid.lattice == Lattice::StandingBricks { grid.width.saturating_sub(caps.count()) / 2 } else { 0 }
}

/// Whether a site has a bond to the right, of its lattice or of a cap.
pub(super) fn goes_right(grid: Grid, caps: Caps, row: usize, column: usize) -> bool {
    caps.bottom && row == 0 || caps.top && row == grid.width || grid.lattice.has_bond_right(row, column)
}

impl Tracks {
    pub fn new(grid: Grid, caps: Caps, dense: Option<Dense>) -> Self {
        let [ghost_below, ghost_above] = dense.map(Dense::ghosts).unwrap_or_default();
        let Grid { lattice, width } = grid;
        let goes_right = |row, column| goes_right(grid, caps, row, column);
        let pairs = |column: usize| {
            (0..width).filter(move |&row| !goes_right(row, column) && !goes_right(row + 1, column + 1))
        };
        let paired = paired(grid, caps);
        let of_column = |column| {
            let lower_rows: Vec<usize> = pairs(column).take(paired).collect();
            let track = |first_row| {
                let last_row = first_row + usize::from(lower_rows.contains(&first_row));
                let goes_up = last_row < width && lattice.has_bond_up(last_row, column);
                let is_ghost = ghost_below && first_row == 0 || ghost_above && first_row == width;
                let may_stay_empty = is_ghost || dense.is_none_or(|dense| !dense.visits_all);
                Track {
                    first_row,
                    last_row,
                    goes_right: goes_right(last_row, column),
                    goes_up,
                    is_ghost,
                    may_stay_empty,
                }
            };
            (0..=width).filter(|row| !lower_rows.iter().any(|lower| lower + 1 == *row)).map(track).collect()
        };
        Self { by_column: (0..lattice.columns()).map(of_column).collect(), are_rows: paired == 0 }
    }

    #[cfg(test)]
    pub fn expose(&mut self) {
        let mut rows: Vec<&mut usize> =
            self.by_column.iter_mut().flatten().map(|track| &mut track.first_row).collect();
        crate::faults::expose_one(crate::faults::Target::Tracks, &mut rows);
    }

    pub fn count(&self) -> usize {
        self.by_column[0].len()
    }

    #[inline(always)]
    pub fn get(&self, column: usize, track: usize) -> Track {
        self.by_column[column][track]
    }

    /// The rows of the edges of `pattern`, if those below the track `next` have left the `column`.
    #[inline(always)]
    pub fn rows(&self, column: usize, pattern: u64, next: usize) -> u64 {
        if self.are_rows {
            return pattern;
        }
        let row = |track| {
            if track < next { self.get(column, track).last_row } else { self.get(column, track).first_row }
        };
        bits(pattern).map(|track| 1 << row(track)).sum()
    }

    /// The pattern of the edges that enter a `column` in these `rows`.
    #[inline(always)]
    pub fn pattern(&self, column: usize, rows: u64) -> u64 {
        if self.are_rows {
            return rows;
        }
        self.by_column[column]
            .iter()
            .enumerate()
            .map(|(number, track)| (rows >> track.first_row & 1) << number)
            .sum()
    }
}

/// The places of the bits of `set`, in ascending order.
#[inline(always)]
pub(super) fn bits(set: u64) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(set), |rest| Some(rest & rest.wrapping_sub(1)))
        .take_while(|&rest| rest != 0)
        .map(|rest| rest.trailing_zeros() as usize)
}
