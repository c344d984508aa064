//! Paths and cycles in rectangles, from dense jobs.
//!
//! One job in a strip gives every length. So a rectangle is counted along its longer side, and narrower strips, which cost next to
//! nothing, count some of the same rectangles the other way round.

use std::collections::BTreeMap;

use itertools::Itertools;
use rug::Integer;

use super::{checks::failure, size::AlgebraSize};
use crate::{
    cells::{
        Tallies,
        dense::{LIMB_BITS, bits_per_site, modulus},
    },
    error::Result,
    strip::{Arithmetic, Dense, Figure, Job},
};

/// A strip that has so many rows fewer than the widest, or no more than so many in all, is cheap enough to be counted for a check.
const CHEAP_ROWS: (usize, usize) = (4, 8);

/// The moduli hold so many bits more than a count should have. A count must leave the first so many of them empty, which a wrong
/// residue all but never does.
const SPARE_BITS: (u32, u32) = (40, 32);

/// The bytes of the results and their listing, for each row and each square of a length.
const RESULT_BYTES: f64 = 1.0;

/// One way to count some rectangles.
#[derive(Clone, Copy)]
pub struct RectangleSplit {
    pub figure: Figure,
    pub visits_all: bool,
    /// The sites of one side of them all. With none, they are squares.
    pub side: Option<usize>,
    /// The other side goes from 1 to this.
    pub length: usize,
    /// So many of the widest strips are counted in residues, and the others in whole numbers.
    pub residues: usize,
}

impl RectangleSplit {
    /// The rows of the widest strip.
    pub fn widest(self) -> usize {
        self.side.unwrap_or(self.length).min(self.length)
    }

    /// The rows and the columns of each strip.
    fn strips(self) -> impl Iterator<Item = (usize, usize)> {
        let (widest, side) = (self.widest(), self.side.unwrap_or(self.length));
        let columns = move |rows: usize| match self.side {
            Some(_) if rows == side => Some(self.length),
            _ if rows + CHEAP_ROWS.0 <= widest || rows <= CHEAP_ROWS.1 || side > self.length => Some(side),
            Some(_) => None,
            None => Some(rows),
        };
        (1..=widest.max(CHEAP_ROWS.1).min(self.length)).filter_map(move |rows| Some((rows, columns(rows)?)))
    }

    /// Whether any rectangle is counted both ways round.
    pub fn has_transposition(self) -> bool {
        self.strips()
            .array_combinations()
            .any(|[(rows, columns), (more, other)]| more <= columns && rows <= other)
    }

    /// For a strip that is counted in residues: what its moduli, which are primes, lack of 2^48.
    fn offsets(self, rows: usize, columns: usize) -> Vec<u16> {
        let is_whole = rows > self.widest() || rows + self.residues <= self.widest();
        let bits = bits_per_site(self.visits_all) * (rows as f64 - 0.75) * (columns as f64 - 0.75);
        let primes =
            std::iter::successors(Some(Integer::from(modulus(0))), |last| Some(last.clone().prev_prime()));
        let offsets = primes.skip(1).map(|prime| (modulus(0) - prime).to_u16_wrapping());
        offsets
            .take(if is_whole { 0 } else { ((bits as u32 + SPARE_BITS.0) / LIMB_BITS + 1) as usize })
            .collect()
    }

    fn job(self, rows: usize, columns: usize, offset: Option<u16>) -> Job {
        let Self { figure, visits_all, .. } = self;
        let name =
            format!("rows-{rows}{}", offset.map(|offset| format!("-residue-{offset}")).unwrap_or_default());
        Dense { figure, visits_all, arithmetic: offset.map_or(Arithmetic::Whole, Arithmetic::Residue) }
            .job(name, rows, columns)
    }

    pub fn jobs(self) -> Vec<Job> {
        let of_strip = |(rows, columns)| {
            let offsets = self.offsets(rows, columns);
            let passes = offsets.iter().copied().map(Some).chain(offsets.is_empty().then_some(None));
            passes.map(|offset| self.job(rows, columns, offset)).collect_vec()
        };
        self.strips().flat_map(of_strip).collect()
    }

    pub fn algebra_size(self) -> AlgebraSize {
        let bytes =
            self.strips().map(|(rows, columns)| RESULT_BYTES * (rows * columns * columns) as f64).sum();
        AlgebraSize { listing_bytes: bytes, ..AlgebraSize::default() }
    }

    /// For each column of a strip, the paths or cycles that end in it.
    fn by_last_column(self, rows: usize, columns: usize, tallies: Tallies) -> Result<Vec<Integer>> {
        let counted = |offset| -> Result<Vec<Integer>> {
            let found = tallies.of(&self.job(rows, columns, offset))?.columns();
            Ok((0..columns).map(|sweep| found.count(sweep)).collect())
        };
        let offsets = self.offsets(rows, columns);
        if offsets.is_empty() {
            return counted(None);
        }
        let (mut counts, mut product) = (vec![Integer::new(); columns], Integer::from(1));
        for offset in offsets {
            let prime = Integer::from(modulus(offset));
            let inverse = product.clone().invert(&prime).expect("the moduli are different primes");
            for (count, residue) in counts.iter_mut().zip(counted(Some(offset))?) {
                *count += ((residue - &*count) * &inverse).modulo(&prime) * &product;
            }
            product *= prime;
        }
        match counts.iter().position(|count| Integer::from(count << SPARE_BITS.1) >= product) {
            Some(sweep) => {
                Err(failure(format!("the residues for {rows} × {} sites do not agree", sweep + 1)))
            }
            None => Ok(counts),
        }
    }

    /// The count for each length from 1 on. Fails if a check does.
    pub fn counts(self, tallies: Tallies) -> Result<Vec<Integer>> {
        let mut by_sides = BTreeMap::new();
        for (rows, columns) in self.strips() {
            let mut counts = self.by_last_column(rows, columns, tallies)?;
            // A cycle that need not visit every site may end in any column, and begin in any.
            for _ in 0..2 * usize::from(self.figure == Figure::Cycles && !self.visits_all) {
                (1..columns)
                    .for_each(|column| counts[column] = Integer::from(&counts[column - 1] + &counts[column]));
            }
            for (length, count) in (1..).zip(counts) {
                // The mirror in the diagonal pairs off the paths across a square.
                if self.figure == Figure::Paths && length == rows && rows > 1 && count.is_odd() {
                    return Err(failure(format!("the paths across {rows} × {rows} sites are odd in number")));
                }
                if *by_sides.entry((rows.min(length), rows.max(length))).or_insert_with(|| count.clone())
                    != count
                {
                    return Err(failure(format!(
                        "{rows} × {length} sites and {length} × {rows} have different counts"
                    )));
                }
            }
        }
        let sides =
            |length: usize| self.side.map_or((length, length), |side| (side.min(length), side.max(length)));
        Ok((1..=self.length).map(|length| by_sides[&sides(length)].clone()).collect())
    }
}
