//! Vectors and matrices of series, indexed by the gap between the feet of an arch.

use rayon::prelude::*;

use super::power_series::{Accumulator, PowerSeries, Region};
use crate::{
    cells::{Counts, Tallies},
    error::Result,
    strip::{Gaps, Job},
};

/// A series for each gap.
pub type Vector = Vec<PowerSeries>;
/// A vector for each gap.
pub type Matrix = Vec<Vector>;

pub fn transposed(matrix: Matrix) -> Matrix {
    let mut columns = vec![Vector::new(); matrix.len()];
    for row in matrix {
        columns.iter_mut().zip(row).for_each(|(column, entry)| column.push(entry));
    }
    columns
}

impl Region {
    /// `start + sign · (a · b)`.
    pub fn add_dot(
        &self,
        start: &PowerSeries,
        sign: i32,
        a: &[PowerSeries],
        b: &[PowerSeries],
    ) -> PowerSeries {
        let mut sum = self.zero();
        sum.add(1, start);
        a.iter().zip(b).filter(|(_, b)| !b.is_zero()).for_each(|(a, b)| sum.add_product(sign, a, b));
        sum.finish()
    }

    /// `start + sign · ab`.
    pub fn add_product(
        &self,
        start: &PowerSeries,
        sign: i32,
        a: &PowerSeries,
        b: &PowerSeries,
    ) -> PowerSeries {
        self.add_dot(start, sign, std::slice::from_ref(a), std::slice::from_ref(b))
    }

    /// The entries of `v (1 - m)` for the given first `columns` of m.
    pub fn times_one_minus(&self, v: &[PowerSeries], columns: &[Vector]) -> Vector {
        v.par_iter().zip(columns).map(|(start, column)| self.add_dot(start, -1, v, column)).collect()
    }
}

/// The v with `v[g] = start[g] + sign · (lines[g] · v)`, where every term of `lines` has a z. Entry g is
/// kept within `region(g)`; all regions have the same levels.
pub fn solve<'a>(
    region: impl Fn(usize) -> &'a Region,
    start: &[PowerSeries],
    sign: i32,
    lines: &Matrix,
) -> Vector {
    let begin = |(gap, start)| {
        let mut rest = region(gap).zero();
        rest.add(1, start);
        (rest, region(gap).zero())
    };
    let mut sums: Vec<_> = start.iter().enumerate().map(begin).collect();
    let max_levels = region(0).max_levels();
    for levels in 0..=max_levels {
        let layer: Vector = sums.iter_mut().map(|(rest, _)| rest.take_level(levels)).collect();
        sums.par_iter_mut().zip(lines).zip(&layer).for_each(|(((rest, solved), line), own)| {
            solved.add(1, own);
            if levels < max_levels {
                layer.iter().zip(line).for_each(|(known, entry)| rest.add_product(sign, known, entry));
            }
        });
    }
    sums.into_iter().map(|(_, solved)| solved.finish()).collect()
}

/// The results of `jobs` by their gaps, up to `max_gap`. Row g is kept within `region(g)`. `place` is given a
/// job's width, the gaps, the number of one of its results, and that result's counts, to add them.
pub fn by_gaps<'a>(
    jobs: impl Iterator<Item = Job>,
    tallies: Tallies,
    max_gap: usize,
    region: impl Fn(usize) -> &'a Region,
    place: impl Fn(&mut Accumulator, usize, Gaps, usize, &Counts),
) -> Result<Matrix> {
    let mut matrix = vec![vec![PowerSeries::default(); max_gap + 1]; max_gap + 1];
    for job in jobs {
        let tally = tallies(&job)?;
        for result in 0..job.results() {
            for (gaps, counts) in tally.by_gaps(result) {
                let row = matrix.get_mut(usize::from(gaps.bottom));
                let Some(entry) = row.and_then(|row| row.get_mut(usize::from(gaps.top))) else { continue };
                let mut sum = region(gaps.bottom.into()).zero();
                sum.add(1, entry);
                place(&mut sum, job.grid.width, gaps, result, &counts);
                *entry = sum.finish();
            }
        }
    }
    Ok(matrix)
}
