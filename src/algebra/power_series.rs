//! Truncated power series in u, w and z with integer coefficients.
//!
//! The polynomial in u that goes with w^y z^levels is one big integer: its value at u = 2^slot. So a product
//! of polynomials is one GMP multiplication, and truncation in u is arithmetic modulo a power of two. That
//! is exact whatever the size or sign of what comes in between, as long as the coefficients that are finally
//! read fit their slots.
//!
//! A series may have *moments*: beside each count, the sums over its walks of the height h of the end above the
//! start, and of the square distance R². Walks that are put end to end add their heights, so a product has
//! h = h₁ + h₂ and R² = R₁² + 2 h₁h₂ + R₂². Their horizontal distances add no such term, as the mirror cancels it.

use rayon::prelude::*;
use rug::{Assign, Integer};

use crate::{cells::Counts, threads::heed_stop};

/// The count, the sum of h, and the sum of R².
pub const MOMENTS: usize = 3;
const HEIGHT: u8 = 1;
pub const SQUARE: u8 = 2;

/// What each power of u takes.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    bits: u32,
    moments: usize,
}

impl Slot {
    /// No count that is read exceeds 4·3^steps by more than the shifts of a chain in its strip.
    pub fn for_steps(steps: usize) -> Self {
        Self { bits: (steps * 8 / 5 + 12) as u32, moments: 1 }
    }

    /// No R² exceeds the square of the steps.
    pub fn with_moments(steps: usize) -> Self {
        Self { bits: Self::for_steps(steps).bits + (1 + steps * steps).ilog2() + 1, moments: MOMENTS }
    }

    /// Walks and so polygons number less than 2.7^steps, but for the first few.
    pub fn for_rings(steps: usize) -> Self {
        Self { bits: (steps * 23 / 16 + 8) as u32, moments: 1 }
    }

    /// On the honeycomb, every step but the first has two ways at most.
    pub fn for_honeycomb(steps: usize) -> Self {
        Self { bits: steps as u32 + 12, moments: 1 }
    }

    pub fn bits(self) -> usize {
        self.bits as usize
    }

    pub fn moments(self) -> usize {
        self.moments
    }

    fn times(self, powers: usize) -> u32 {
        self.bits * powers as u32
    }
}

/// One moment of the terms with w^y z^levels: u^low times the polynomial `packed`.
#[derive(Clone, Debug)]
struct PackedRow {
    y: u16,
    levels: u16,
    moment: u8,
    low: u16,
    packed: Integer,
}

/// Its rows are not zero, and ascend by (y, levels, moment).
#[derive(Clone, Debug, Default)]
pub struct PowerSeries(Vec<PackedRow>);

impl PowerSeries {
    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// The (y, levels) that have any term.
    pub fn support(&self) -> impl Iterator<Item = (usize, usize)> {
        self.0.iter().map(|row| (row.y.into(), row.levels.into()))
    }

    /// The terms with z^levels, in ascending order of (x, y).
    pub fn counts(&self, slot: Slot, levels: usize) -> Counts {
        self.moments(slot, levels, 0)
    }

    /// The same for any `moment`.
    pub fn moments(&self, slot: Slot, levels: usize, moment: u8) -> Counts {
        let mut counts = Counts::new();
        for row in self.0.iter().filter(|row| usize::from(row.levels) == levels && row.moment == moment) {
            let (mut rest, mut x) = (row.packed.clone(), usize::from(row.low));
            while rest != 0 {
                let count = Integer::from(rest.keep_signed_bits_ref(slot.bits));
                rest = (rest - &count) >> slot.bits;
                counts.extend((count != 0).then_some((x, row.y.into(), count)));
                x += 1;
            }
        }
        counts.sort();
        counts
    }

    /// Only its terms with z^levels.
    pub fn layer(&self, levels: usize) -> Self {
        Self(self.0.iter().filter(|row| usize::from(row.levels) == levels).cloned().collect())
    }

    /// Without the sums of h, which mean nothing for chains.
    pub fn undirected(mut self) -> Self {
        self.0.retain(|row| row.moment != HEIGHT);
        self
    }

    /// This times w^y z^levels, with its ends where they were.
    pub fn shifted(&self, y: u16, levels: u16) -> Self {
        Self(
            self.0
                .iter()
                .map(|row| PackedRow { y: row.y + y, levels: row.levels + levels, ..row.clone() })
                .collect(),
        )
    }

    pub fn negated(mut self) -> Self {
        self.0.iter_mut().for_each(|row| row.packed *= -1);
        self
    }
}

/// Which terms are kept. Every operation is exact on them if no term outside can lead to one inside.
#[derive(Clone, Debug)]
pub struct Region {
    slot: Slot,
    max_y: usize,
    stride: usize,
    /// For each (y, levels), how many powers of u are kept.
    powers: Vec<u16>,
}

impl Region {
    /// Keeps the terms with x ≤ `max_x(y, levels)`, and none where that is `None`.
    pub fn new(
        slot: Slot,
        max_y: usize,
        max_levels: usize,
        max_x: impl Fn(usize, usize) -> Option<usize>,
    ) -> Self {
        let cells = itertools::iproduct!(0..=max_y, 0..=max_levels);
        let powers = cells.map(|(y, levels)| max_x(y, levels).map_or(0, |x| x as u16 + 1)).collect();
        Self { slot, max_y, stride: max_levels + 1, powers }
    }

    /// The same, less the highest `powers` powers of u.
    pub fn narrowed(&self, powers: usize) -> Self {
        Self { powers: self.powers.iter().map(|kept| kept.saturating_sub(powers as u16)).collect(), ..*self }
    }

    pub fn max_levels(&self) -> usize {
        self.stride - 1
    }

    /// The index of the first moment of (y, levels), and the powers of u that are kept there.
    #[inline]
    fn cell(&self, y: usize, levels: usize) -> (usize, usize) {
        let index = y * self.stride + levels;
        let powers = if y <= self.max_y && levels < self.stride { self.powers[index].into() } else { 0 };
        (index * self.slot.moments, powers)
    }

    pub fn zero(&self) -> Accumulator<'_> {
        Accumulator {
            region: self,
            cells: vec![Integer::new(); self.powers.len() * self.slot.moments],
            scratch: Default::default(),
        }
    }

    /// The sum of each series times its factor.
    pub fn combine(&self, terms: &[(i32, &PowerSeries)]) -> PowerSeries {
        let mut sum = self.zero();
        terms.iter().for_each(|&(factor, series)| sum.add(factor, series));
        sum.finish()
    }

    pub fn one(&self) -> PowerSeries {
        self.series(&vec![(0, 0, Integer::from(1))], 0)
    }

    /// `counts` times z^levels.
    pub fn series(&self, counts: &Counts, levels: usize) -> PowerSeries {
        let mut sum = self.zero();
        sum.add_counts(1, counts, levels);
        sum.finish()
    }

    /// `series` times wz: with a vertical bond that is the only one to cross its level.
    pub fn linked(&self, series: &PowerSeries) -> PowerSeries {
        self.raised(&series.shifted(1, 1))
    }

    /// `series` with its end one row higher.
    pub fn raised(&self, series: &PowerSeries) -> PowerSeries {
        let (mut step, mut sum) = (self.zero(), self.zero());
        step.add_moments([1; MOMENTS], 0, 0, 0, &Integer::from(1));
        sum.add_product(1, &step.finish(), series);
        sum.finish()
    }

    pub fn times_one_minus_z(&self, series: &PowerSeries) -> PowerSeries {
        self.combine(&[(1, series), (-1, &series.shifted(0, 1))])
    }

    /// `series` at z = 1.
    pub fn without_levels(&self, series: &PowerSeries) -> PowerSeries {
        let mut sum = self.zero();
        sum.add_relevelled(1, series, |_| Some(0));
        sum.finish()
    }

    /// A product of large series, on all threads.
    pub fn product(&self, a: &PowerSeries, b: &PowerSeries) -> PowerSeries {
        let threads = rayon::current_num_threads();
        let share = |thread: usize| {
            let mut sum = self.zero();
            a.0.iter().skip(thread).step_by(threads).for_each(|row| sum.add_row_product(1, row, b));
            sum.finish()
        };
        let shares: Vec<PowerSeries> = (0..threads).into_par_iter().map(share).collect();
        self.combine(&shares.iter().map(|share| (1, share)).collect::<Vec<_>>())
    }

    /// `f / (1 + g)`, where every term of `g` has a w.
    pub fn over_one_plus(&self, f: &PowerSeries, g: &PowerSeries) -> PowerSeries {
        assert!(g.0.iter().all(|row| row.y > 0));
        let mut rest = self.zero();
        rest.add(1, f);
        let mut quotient = Vec::new();
        for index in 0..rest.cells.len() {
            if let Some(row) = rest.take(index) {
                rest.add_row_product(-1, &row, g);
                quotient.push(row);
            }
        }
        PowerSeries(quotient)
    }
}

/// A series being added up within a region.
pub struct Accumulator<'a> {
    region: &'a Region,
    cells: Vec<Integer>,
    scratch: [Integer; 3],
}

impl Accumulator<'_> {
    pub fn add_term(&mut self, factor: i32, x: usize, y: usize, levels: usize, count: &Integer) {
        self.add_moments([factor, 0, 0], x, y, levels, count);
    }

    /// Adds `count` to each moment that the region has, times the factor of that.
    pub fn add_moments(
        &mut self,
        factors: [i32; MOMENTS],
        x: usize,
        y: usize,
        levels: usize,
        count: &Integer,
    ) {
        let (slot, (index, powers)) = (self.region.slot, self.region.cell(y, levels));
        if x >= powers {
            return;
        }
        self.scratch[0].assign(count << slot.times(x));
        for (cell, factor) in self.cells[index..][..slot.moments].iter_mut().zip(factors) {
            if factor != 0 && cell.capacity() == 0 {
                cell.reserve(slot.times(powers) as usize + 64);
            }
            *cell += &self.scratch[0] * factor;
        }
    }

    /// Adds `counts` times z^levels.
    pub fn add_counts(&mut self, factor: i32, counts: &Counts, levels: usize) {
        counts.iter().for_each(|(x, y, count)| self.add_term(factor, *x, *y, levels, count));
    }

    pub fn add(&mut self, factor: i32, series: &PowerSeries) {
        self.add_relevelled(factor, series, Some);
    }

    /// Adds `series` with each power of z changed by `relevel`, or left out.
    pub fn add_relevelled(
        &mut self,
        factor: i32,
        series: &PowerSeries,
        relevel: impl Fn(usize) -> Option<usize>,
    ) {
        for row in &series.0 {
            let Some(levels) = relevel(row.levels.into()) else { continue };
            let (index, powers) = self.region.cell(row.y.into(), levels);
            if usize::from(row.low) < powers {
                self.scratch[0].assign(&row.packed << self.region.slot.times(row.low.into()));
                self.cells[index + usize::from(row.moment)] += &self.scratch[0] * factor;
            }
        }
    }

    /// Adds the product of `a` and `b` if `sign` is 1, and subtracts it if `sign` is -1.
    pub fn add_product(&mut self, sign: i32, a: &PowerSeries, b: &PowerSeries) {
        a.0.iter().for_each(|row| self.add_row_product(sign, row, b));
    }

    fn add_row_product(&mut self, sign: i32, a: &PackedRow, b: &PowerSeries) {
        /// `packed` modulo 2^bits, since higher powers of u would be multiplied only to be dropped.
        fn cut<'a>(packed: &'a Integer, bits: u32, scratch: &'a mut Integer) -> &'a Integer {
            if 64 * packed.as_limbs().len() <= bits as usize + 64 {
                return packed;
            }
            scratch.assign(packed.keep_bits_ref(bits));
            scratch
        }
        heed_stop();
        let (region, [left, right, product]) = (self.region, &mut self.scratch);
        for b in b.0.iter().take_while(|b| usize::from(a.y + b.y) <= region.max_y) {
            let (index, powers) = region.cell((a.y + b.y).into(), (a.levels + b.levels).into());
            let (low, moment) = (usize::from(a.low + b.low), a.moment + b.moment);
            if low < powers && moment <= SQUARE {
                let bits = region.slot.times(powers - low);
                product.assign(cut(&a.packed, bits, left) * cut(&b.packed, bits, right));
                product.keep_signed_bits_mut(bits);
                *product <<= region.slot.times(low) + u32::from((a.moment, b.moment) == (HEIGHT, HEIGHT));
                let cell = &mut self.cells[index + usize::from(moment)];
                if sign > 0 { *cell += &*product } else { *cell -= &*product }
            }
        }
    }

    fn take(&mut self, index: usize) -> Option<PackedRow> {
        let (region, mut packed) = (self.region, std::mem::take(&mut self.cells[index]));
        if packed == 0 {
            return None;
        }
        let (index, moment) = (index / region.slot.moments, (index % region.slot.moments) as u8);
        packed.keep_signed_bits_mut(region.slot.times(region.powers[index].into()));
        let low = (packed.find_one(0)? / region.slot.bits) as usize;
        let packed = Integer::from(&packed >> region.slot.times(low));
        Some(PackedRow {
            y: (index / region.stride) as u16,
            levels: (index % region.stride) as u16,
            moment,
            low: low as u16,
            packed,
        })
    }

    /// Takes out the terms with z^levels.
    pub fn take_level(&mut self, levels: usize) -> PowerSeries {
        let Region { slot: Slot { moments, .. }, stride, ref powers, .. } = *self.region;
        let indexes =
            (levels..powers.len()).step_by(stride).flat_map(|cell| cell * moments..(cell + 1) * moments);
        PowerSeries(indexes.filter_map(|index| self.take(index)).collect())
    }

    pub fn finish(mut self) -> PowerSeries {
        let mut rows: Vec<PackedRow> = (0..self.cells.len()).filter_map(|index| self.take(index)).collect();
        rows.shrink_to_fit();
        PowerSeries(rows)
    }
}
