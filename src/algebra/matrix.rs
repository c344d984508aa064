//! Vectors and matrices of series, indexed by the gap between the feet of an arch.

use itertools::Itertools;

use super::power_series::{Accumulator, PowerSeries, Region};
use crate::{
    cells::{Counts, Tallies},
    error::Result,
    strip::{Gaps, Job},
    threads::{for_each_in_parallel, map_in_parallel},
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
        map_in_parallel(v.iter().zip(columns), |(start, column)| self.add_dot(start, -1, v, column))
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
        for_each_in_parallel(sums.iter_mut().zip(lines).zip(&layer), |(((rest, solved), line), own)| {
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
    region: impl Fn(usize) -> &'a Region + Sync,
    place: impl Fn(&mut Accumulator, usize, Gaps, usize, &Counts) + Sync,
) -> Result<Matrix> {
    let mut matrix = vec![vec![PowerSeries::default(); max_gap + 1]; max_gap + 1];
    for job in jobs {
        let tally = tallies.of(&job)?;
        let blocks = (0..job.results())
            .flat_map(|result| tally.blocks(result).map(move |(gaps, block)| (gaps, (result, block))));
        let blocks = blocks.into_group_map();
        let entries = (0..)
            .zip(&mut matrix)
            .flat_map(|(bottom, row)| (0..).zip(row).map(move |(top, entry)| ((bottom, top), entry)));
        let given = entries.filter_map(|((bottom, top), entry): ((usize, usize), _)| {
            let gaps = Gaps { bottom: bottom.try_into().ok()?, top: top.try_into().ok()?, stub: 0 };
            Some((gaps, blocks.get(&gaps)?, entry))
        });
        for_each_in_parallel(given, |(gaps, blocks, entry)| {
            let mut sum = region(gaps.bottom.into()).zero();
            sum.add(1, entry);
            blocks
                .iter()
                .for_each(|&(result, block)| place(&mut sum, job.grid.width, gaps, result, &block.counts()));
            *entry = sum.finish();
        });
    }
    Ok(matrix)
}
