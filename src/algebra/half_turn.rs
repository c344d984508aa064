//! The chains of odd length that a mirror or the half turn maps onto themselves.
//!
//! Such a chain has its centre in the middle of a bond. If a mirror fixes it, each half is a walk beside a wall.
//! If the half turn does, it has a symmetric irreducible piece in its middle, or a level that is crossed once.
//! With a prime for u², w² and z² in place of u, w and z:
//!
//! ```text
//! Xs = (Xs* - wz X*') / (1 + w²z² X*')        symmetric irreducible bridges
//! As = As* - (w²z² Xs + wz) H*'               symmetric irreducible chains
//! all = As + (w² Xs + w) (H / (1 - wX))'      at z = 1
//! ```

use std::collections::BTreeMap;

use rug::Integer;

use super::{
    checks,
    equation_2_17::whole_region,
    half_plane::HalfPlaneSplit,
    power_series::{PowerSeries, Region},
    size::AlgebraSize,
    spans::{self, short_region},
    split::Split,
};
use crate::{
    cells::{Counts, Tallies},
    error::Result,
    strip::{Grid, Job, Limits, Stage},
};

/// The symmetric chains of up to an odd number of steps.
#[derive(Clone, Copy)]
pub struct HalfTurn {
    /// For whole chains.
    whole: Split,
    /// For the walks that their halves are, outside the middle piece.
    half: Split,
    /// What gives those walks.
    wall: HalfPlaneSplit,
}

impl HalfTurn {
    /// The `wall` is given the steps of a half.
    pub fn new(steps: usize, wall: fn(usize) -> HalfPlaneSplit) -> Self {
        let steps = steps.saturating_sub(1) | 1;
        Self { whole: Split::paper(steps), half: Split::half_plane(steps / 2), wall: wall(steps / 2) }
    }

    pub fn algebra_size(self) -> AlgebraSize {
        AlgebraSize::of(self.half).then(self.wall.algebra_size())
    }

    pub fn width(self) -> usize {
        self.whole.width
    }

    /// Its results are the halves that end in an outer row, and the others.
    fn job(self, width: usize) -> Job {
        let (grid, vertical) = (Grid::square(width), width % 2);
        let x = (self.whole.steps - 2 * width - 1 + vertical) / 2;
        let end_in = |sites| Stage::fed(0, grid, &[(0, sites)]);
        let results = match width <= self.whole.bridge_width() {
            true => vec![end_in(grid.row(0) | grid.row(width)), end_in(grid.rows(1..=width - 1))],
            false => vec![end_in(grid.rows(0..=width))],
        };
        let limits = Limits { x, y: (self.whole.max_y - vertical) / 2, steps: self.half.steps };
        Job::new(
            format!("half-turn-{width}"),
            "half-turns",
            grid,
            [vec![Stage::first(1)], results].concat(),
            limits,
        )
    }

    pub fn jobs(self) -> Vec<Job> {
        self.wall.jobs().into_iter().chain((1..=self.width()).map(|width| self.job(width))).collect()
    }

    /// For each odd x + y, the chains that each of the two mirrors and the half turn fixes, added up.
    pub fn fixed_chains(self, tallies: Tallies) -> Result<Counts> {
        let (spanning, beside_wall) =
            self.wall.by_span(tallies, &spans::region(self.half, self.width() / 2, 2))?;
        let turned = self.turned(tallies, &spanning, &beside_wall)?;

        let mut fixed: BTreeMap<(usize, usize), Integer> = BTreeMap::new();
        let mut add = |x: usize, y: usize, count: &Integer| {
            [(x, y), (y, x)].into_iter().for_each(|bonds| *fixed.entry(bonds).or_default() += count);
        };
        turned.counts(self.whole.slot(), 0).iter().for_each(|(x, y, count)| add(*x, *y, count));
        for (along, across, count) in beside_wall.counts(self.half.slot(), 0) {
            add(2 * along, 2 * across + 1, &count);
        }
        // A straight chain is also fixed by the mirror that it lies in.
        (1..=self.whole.steps).step_by(2).for_each(|x| add(x, 0, &Integer::from(1)));
        Ok(fixed.into_iter().map(|((x, y), count)| (x, y, count)).collect())
    }

    /// The chains with x > y that the half turn fixes.
    fn turned(
        self,
        tallies: Tallies,
        spanning: &spans::Spanning,
        beside_wall: &PowerSeries,
    ) -> Result<PowerSeries> {
        let (short, narrow) =
            (short_region(self.whole), spans::region(self.whole, self.whole.bridge_width(), 2));
        let (crossing, fitting) = self.strips(tallies, &short)?;
        let [bridges, rooted] =
            [&spanning.bridges, &spanning.rooted].map(|series| self.primed(series, &short));

        let with_middle = narrow.combine(&[(1, &crossing), (-1, &narrow.linked(&bridges))]);
        let middle_bridges = narrow.over_one_plus(&with_middle, &bridges.shifted(2, 2));
        let middles = short.combine(&[(1, &middle_bridges.shifted(2, 2)), (1, &short.linked(&short.one()))]);
        // A symmetric chain lies in the middle of its strip, so it has the span of the strip or two less.
        let chains = short.combine(&[
            (1, &fitting),
            (-1, &fitting.shifted(0, 2)),
            (-1, &short.product(&middles, &rooted)),
        ]);
        checks::crosses(self.whole.slot(), "Xs", &middle_bridges, |levels| 3 * levels)?;
        checks::crosses(self.whole.slot(), "As", &chains, |levels| 2 * levels)?;

        let (steps, whole) = (self.whole.steps, whole_region(self.whole));
        let all_middles = whole.combine(&[
            (1, &whole.without_levels(&middle_bridges).shifted(2, 0)),
            (1, &whole.one().shifted(1, 0)),
        ]);
        let joined = whole.product(&all_middles, &self.primed(beside_wall, &whole));
        let all = whole.combine(&[(1, &whole.without_levels(&chains)), (1, &joined)]);
        let wide = all
            .counts(self.whole.slot(), 0)
            .into_iter()
            .filter(|&(x, y, _)| x > y && x + y <= steps)
            .collect();
        Ok(whole.series(&wide, 0))
    }

    /// The symmetric bridges of each span, and the symmetric chains that fit each strip.
    fn strips(self, tallies: Tallies, short: &Region) -> Result<(PowerSeries, PowerSeries)> {
        let (mut crossing, mut fitting) = (short.zero(), short.zero());
        let straight: Counts = (1..=self.whole.steps).step_by(2).map(|x| (x, 0, Integer::from(1))).collect();
        crossing.add_counts(2, &straight, 0);
        fitting.add_counts(1, &straight, 0);
        for width in 1..=self.width() {
            let (job, vertical) = (self.job(width), width % 2);
            let tally = tallies.of(&job)?;
            for result in 0..job.results() {
                let whole = |(x, y, count)| (2 * x + 1 - vertical, 2 * y + vertical, count);
                let counts: Counts = tally.counts(result).into_iter().map(whole).collect();
                fitting.add_counts(1, &counts, width);
                crossing.add_counts(i32::from(result == 0 && job.results() == 2), &counts, width);
            }
        }
        Ok((crossing.finish(), fitting.finish()))
    }

    /// A series of halves, as one of both.
    fn primed(self, series: &PowerSeries, region: &Region) -> PowerSeries {
        let mut sum = region.zero();
        for levels in 0..=region.max_levels() / 2 {
            series
                .counts(self.half.slot(), levels)
                .iter()
                .for_each(|(x, y, count)| sum.add_term(1, 2 * x, 2 * y, 2 * levels, count));
        }
        sum.finish()
    }
}
