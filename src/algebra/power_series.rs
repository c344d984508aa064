//! Truncated power series in u, w and z with integer coefficients.
//!
//! The polynomial in u that goes with w^y z^levels is a *row*. Its coefficients are those of `wide.rs`.
//! A series with the moments of `moments.rs` has a row for each.

use arrayvec::ArrayVec;
use rug::Integer;

use super::{
    moments::{MOST_MOMENTS, Piece, Rule},
    slot::Slot,
    wide::{self, Spaced},
};
use crate::{
    cells::Counts,
    threads::{self, heed_stop},
};

/// One moment of the terms with w^y z^levels.
#[derive(Clone, Copy, Debug)]
struct Row {
    y: u16,
    levels: u16,
    moment: u8,
    /// Its lowest power of u, and 2 if only every other one from there on has a term.
    low: u16,
    spacing: u8,
    /// Where its coefficients are among the digits.
    start: u32,
    end: u32,
}

/// Its rows are not zero, and ascend by (y, levels, moment).
#[derive(Clone, Debug, Default)]
pub struct PowerSeries {
    rows: Box<[Row]>,
    digits: Box<[u64]>,
}

impl PowerSeries {
    pub fn is_zero(&self) -> bool {
        self.rows.is_empty()
    }

    fn terms(&self, row: &Row) -> Spaced<'_> {
        Spaced { digits: &self.digits[row.start as usize..row.end as usize], spacing: row.spacing.into() }
    }

    /// The (y, levels) that have any term.
    pub fn support(&self) -> impl Iterator<Item = (usize, usize)> {
        self.rows.iter().map(|row| (row.y.into(), row.levels.into()))
    }

    /// The levels of the first row that has a negative term.
    pub fn negative_at(&self, slot: Slot) -> Option<usize> {
        let is_negative = |row: &&Row| self.terms(row).digits.chunks(slot.width()).any(wide::is_negative);
        self.rows.iter().find(is_negative).map(|row| row.levels.into())
    }

    /// The terms with z^levels, in ascending order of (x, y).
    pub fn counts(&self, slot: Slot, levels: usize) -> Counts {
        self.moments(slot, levels, 0)
    }

    /// The same for any `moment`.
    pub fn moments(&self, slot: Slot, levels: usize, moment: u8) -> Counts {
        let mut counts = Counts::new();
        for row in self.rows.iter().filter(|row| usize::from(row.levels) == levels && row.moment == moment) {
            let powers = (usize::from(row.low)..).step_by(row.spacing.into());
            let terms = powers.zip(self.terms(row).digits.chunks(slot.width()).map(wide::to_integer));
            counts.extend(terms.filter(|(_, count)| *count != 0).map(|(x, count)| (x, row.y.into(), count)));
        }
        counts.sort();
        counts
    }

    fn filtered(&self, is_kept: impl Fn(&Row) -> bool) -> Self {
        let mut series = SeriesBuilder::default();
        self.rows.iter().filter(|row| is_kept(row)).for_each(|row| series.push(*row, self.terms(row).digits));
        series.finish()
    }

    /// Only its terms with z^levels.
    pub fn layer(&self, levels: usize) -> Self {
        self.filtered(|row| usize::from(row.levels) == levels)
    }

    /// Only its terms with w^y z^levels.
    pub fn row(&self, y: usize, levels: usize) -> Self {
        self.filtered(|row| (usize::from(row.y), usize::from(row.levels)) == (y, levels))
    }

    /// The moments of one `piece`.
    fn of_piece(slot: Slot, piece: Piece) -> Self {
        let region = Region::new(slot, 0, 0, |_, _| Some(0));
        let mut sum = region.zero();
        (0..)
            .zip(slot.moments().values(piece))
            .for_each(|(moment, value)| sum.add_moment(moment, 0, 0, 0, &value));
        sum.finish()
    }

    /// Without the moment that means nothing for chains.
    pub fn undirected(self, slot: Slot) -> Self {
        let is_kept = |row: &Row| Some(row.moment) != slot.moments().directed;
        if self.rows.iter().all(is_kept) { self } else { self.filtered(is_kept) }
    }

    /// The u64s that its longest coefficient needs.
    pub fn width(&self, slot: Slot) -> usize {
        self.digits.chunks(slot.width()).map(wide::width_of).max().unwrap_or(1)
    }

    /// With coefficients of another size. Those that are too long for it stay right modulo its power of two.
    pub fn resized(&self, from: Slot, to: Slot) -> Self {
        let mut series = SeriesBuilder::default();
        for row in &self.rows {
            let resized = |digits| {
                let sign = if wide::is_negative(digits) { &u64::MAX } else { &0 };
                digits.iter().chain(std::iter::repeat(sign)).take(to.width())
            };
            series.push(*row, self.terms(row).digits.chunks(from.width()).flat_map(resized));
        }
        series.finish()
    }

    /// This times u^x.
    pub fn longer(&self, x: usize) -> Self {
        let rows = self.rows.iter().map(|row| Row { low: row.low + x as u16, ..*row }).collect();
        Self { rows, digits: self.digits.clone() }
    }

    /// This times w^y z^levels, with its ends where they were.
    pub fn shifted(&self, y: u16, levels: u16) -> Self {
        let rows =
            self.rows.iter().map(|row| Row { y: row.y + y, levels: row.levels + levels, ..*row }).collect();
        Self { rows, digits: self.digits.clone() }
    }
}

/// A series whose rows come in ascending order.
#[derive(Default)]
struct SeriesBuilder {
    rows: Vec<Row>,
    digits: Vec<u64>,
}

impl SeriesBuilder {
    fn push<'a>(&mut self, row: Row, digits: impl IntoIterator<Item = &'a u64>) {
        let start = self.digits.len() as u32;
        self.digits.extend(digits);
        self.rows.push(Row { start, end: self.digits.len() as u32, ..row });
    }

    /// The series gets blocks of its own size, so that a matrix of them leaves no gaps in the heap.
    fn finish(mut self) -> PowerSeries {
        #[cfg(test)]
        crate::faults::expose(crate::faults::Target::Algebra, &mut self.digits);
        PowerSeries { rows: self.rows.drain(..).collect(), digits: self.digits[..].into() }
    }
}

/// Which terms are kept. Every operation is exact on them if no term outside can lead to one inside.
#[derive(Clone, Debug)]
pub struct Region {
    slot: Slot,
    /// The number of the slot's.
    moments: usize,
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
        let places = itertools::iproduct!(0..=max_y, 0..=max_levels);
        let powers = places.map(|(y, levels)| max_x(y, levels).map_or(0, |x| x as u16 + 1)).collect();
        Self { slot, moments: slot.moments().number(), max_y, stride: max_levels + 1, powers }
    }

    /// The same, less the highest `powers` powers of u.
    pub fn narrowed(&self, powers: usize) -> Self {
        Self { powers: self.powers.iter().map(|kept| kept.saturating_sub(powers as u16)).collect(), ..*self }
    }

    pub fn slot(&self) -> Slot {
        self.slot
    }

    pub fn with_slot(&self, slot: Slot) -> Self {
        Self { slot, moments: slot.moments().number(), ..self.clone() }
    }

    pub fn max_levels(&self) -> usize {
        self.stride - 1
    }

    /// The number of the row of the first moment of (y, levels), and the powers of u that are kept there.
    #[inline]
    fn row_of(&self, y: usize, levels: usize) -> (usize, usize) {
        let index = y * self.stride + levels;
        let powers = if y <= self.max_y && levels < self.stride { self.powers[index].into() } else { 0 };
        (index * self.moments, powers)
    }

    pub fn zero(&self) -> Accumulator<'_> {
        Accumulator {
            region: self,
            starts: vec![UNUSED; self.powers.len() * self.moments],
            digits: Vec::new(),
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
        self.joined(1, series, Piece { advance: 1, cells: 0 })
    }

    /// `series` times `factor`, with a `piece` joined on that has no bonds of its own.
    pub fn joined(&self, factor: i32, series: &PowerSeries, piece: Piece) -> PowerSeries {
        let mut sum = self.zero();
        sum.add_product(factor, &PowerSeries::of_piece(self.slot, piece), series);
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
        // Each share has the rows of its own y, so all of them together are no larger than the product.
        let with_y = |y: usize| {
            let mut sum = self.zero();
            for row in a.rows.iter().take_while(|row| usize::from(row.y) <= y) {
                let [start, end] =
                    [y, y + 1].map(|y| b.rows.partition_point(|other| usize::from(row.y + other.y) < y));
                sum.add_row_product(1, (row, a.terms(row)), b, &b.rows[start..end]);
            }
            sum.finish()
        };
        let shares = threads::map_in_parallel(0..self.max_y + 1, with_y);
        self.combine(&shares.iter().map(|share| (1, share)).collect::<Vec<_>>())
    }

    /// `f / (1 + g)`, where every term of `g` has a w.
    pub fn over_one_plus(&self, f: &PowerSeries, g: &PowerSeries) -> PowerSeries {
        self.quotient(f, -1, g)
    }

    /// `f / (1 - g)`, likewise.
    pub fn over_one_minus(&self, f: &PowerSeries, g: &PowerSeries) -> PowerSeries {
        self.quotient(f, 1, g)
    }

    fn quotient(&self, f: &PowerSeries, sign: i32, g: &PowerSeries) -> PowerSeries {
        assert!(g.rows.iter().all(|row| row.y > 0));
        let (mut rest, mut quotient) = (self.zero(), SeriesBuilder::default());
        rest.add(1, f);
        for number in 0..rest.starts.len() {
            if let Some(row) = rest.take(number, &mut quotient) {
                let terms =
                    Spaced { digits: &quotient.digits[row.start as usize..], spacing: row.spacing.into() };
                rest.add_row_product(sign, (&row, terms), g, &g.rows);
            }
        }
        quotient.finish()
    }
}

const UNUSED: u32 = u32::MAX;

/// A series being added up within a region.
pub struct Accumulator<'a> {
    region: &'a Region,
    /// For each row, where it is among the digits. It gets its room when it is first added to.
    starts: Vec<u32>,
    digits: Vec<u64>,
}

impl Accumulator<'_> {
    /// The coefficients from u^low on of the row with this `number`, which has so many `powers`.
    #[inline]
    fn row_from(&mut self, number: usize, powers: usize, low: usize) -> &mut [u64] {
        let width = self.region.slot.width();
        if self.starts[number] == UNUSED {
            self.starts[number] = self.digits.len() as u32;
            self.digits.resize(self.digits.len() + powers * width, 0);
        }
        &mut self.digits[self.starts[number] as usize..][low * width..powers * width]
    }

    pub fn add_term(&mut self, factor: i32, x: usize, y: usize, levels: usize, count: &Integer) {
        self.add_moments(&[factor], x, y, levels, count);
    }

    /// Adds `count` to one `moment`.
    pub fn add_moment(&mut self, moment: usize, x: usize, y: usize, levels: usize, count: &Integer) {
        let mut factors = [0; MOST_MOMENTS];
        factors[moment] = 1;
        self.add_moments(&factors, x, y, levels, count);
    }

    /// Adds `count` to each moment that the region has, times the factor of that.
    pub fn add_moments(&mut self, factors: &[i32], x: usize, y: usize, levels: usize, count: &Integer) {
        let (slot, (first, powers)) = (self.region.slot, self.region.row_of(y, levels));
        for (number, &factor) in (first..first + self.region.moments).zip(factors) {
            if x < powers && factor != 0 {
                wide::add_integer(&mut self.row_from(number, powers, x)[..slot.width()], factor, count);
            }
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
        let width = self.region.slot.width();
        for row in &series.rows {
            let Some(levels) = relevel(row.levels.into()) else { continue };
            let (first, powers) = self.region.row_of(row.y.into(), levels);
            if usize::from(row.low) < powers {
                let sum = self.row_from(first + usize::from(row.moment), powers, row.low.into());
                wide::add_multiples(width, sum, factor, series.terms(row));
            }
        }
    }

    /// Adds the product of `a` and `b`, times `factor`.
    pub fn add_product(&mut self, factor: i32, a: &PowerSeries, b: &PowerSeries) {
        a.rows.iter().for_each(|row| self.add_row_product(factor, (row, a.terms(row)), b, &b.rows));
    }

    fn add_row_product(
        &mut self,
        factor: i32,
        (a, terms): (&Row, Spaced),
        series: &PowerSeries,
        rows: &[Row],
    ) {
        heed_stop();
        let (region, rules) = (self.region, self.region.slot.moments().rules);
        let rules: ArrayVec<&Rule, { MOST_MOMENTS * MOST_MOMENTS }> =
            rules.iter().filter(|rule| rule.left == a.moment).collect();
        for b in rows.iter().take_while(|b| usize::from(a.y + b.y) <= region.max_y) {
            let (first, powers) = region.row_of((a.y + b.y).into(), (a.levels + b.levels).into());
            let low = usize::from(a.low + b.low);
            for rule in rules.iter().take_while(|_| low < powers).filter(|rule| rule.right == b.moment) {
                let (sum, factor) = (
                    self.row_from(first + usize::from(rule.into), powers, low),
                    factor * i32::from(rule.factor),
                );
                // The shorter row goes in the outer loop.
                let mut both = [terms, series.terms(b)];
                both.sort_by_key(|terms| terms.digits.len());
                wide::add_products(region.slot.width(), sum, factor, both[0], both[1]);
            }
        }
    }

    /// Moves the row with this `number` to `series`, unless it is zero.
    fn take(&mut self, number: usize, series: &mut SeriesBuilder) -> Option<Row> {
        let start =
            Some(std::mem::replace(&mut self.starts[number], UNUSED)).filter(|&start| start != UNUSED)?;
        let Region { slot, moments, stride, ref powers, .. } = *self.region;
        let (index, width) = (number / moments, slot.width());
        let digits = &self.digits[start as usize..][..usize::from(powers[index]) * width];
        let low = digits.iter().position(|&digit| digit != 0)? / width;
        let terms = digits[low * width..(digits.iter().rposition(|&digit| digit != 0)? / width + 1) * width]
            .chunks(width);
        let spacing = 1 + u8::from(terms.clone().skip(1).step_by(2).flatten().all(|&digit| digit == 0));
        let (y, levels, moment) =
            ((index / stride) as u16, (index % stride) as u16, (number % moments) as u8);
        let row = Row { y, levels, moment, low: low as u16, spacing, start: 0, end: 0 };
        series.push(row, terms.step_by(spacing.into()).flatten());
        series.rows.last().copied()
    }

    fn take_all(&mut self, numbers: impl Iterator<Item = usize>) -> PowerSeries {
        let mut series = SeriesBuilder::default();
        numbers.for_each(|number| _ = self.take(number, &mut series));
        series.finish()
    }

    /// Takes out the terms with z^levels.
    pub fn take_level(&mut self, levels: usize) -> PowerSeries {
        let &Region { stride, moments, ref powers, .. } = self.region;
        self.take_all(
            (levels..powers.len()).step_by(stride).flat_map(|index| index * moments..(index + 1) * moments),
        )
    }

    pub fn finish(mut self) -> PowerSeries {
        self.take_all(0..self.starts.len())
    }
}
