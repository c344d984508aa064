//! The irreducible components of span above M, from narrow strips with caps.
//!
//! Such a component has at most σ levels that are crossed more than twice. Beyond a level that is crossed
//! exactly twice lies one arch, which meets the rest only through the gap g between its feet. So the
//! component is a short *core*, which holds the ends, with an arch on one side or on both. A cap stands for
//! the arch while the core is counted, and `arches[g]` is what may then take its place. `docs/method.md`
//! has the formulas.

use rayon::prelude::*;

use super::{
    Role, Split, Tallies,
    equation_3_5::Components,
    matrix::{Matrix, Vector, solve, transposed},
    power_series::{Accumulator, PowerSeries, Region},
};
use crate::{
    error::Result,
    strip::{Counts, Gaps},
};

struct Tall<'a> {
    split: Split,
    tallies: Tallies<'a>,
    /// σ.
    slack: usize,
    /// L.
    max_x: usize,
}

/// Adds the tall components to `components`. None of them is a bridge.
pub fn add(split: Split, tallies: Tallies, components: &mut Components) -> Result<()> {
    let tall = Tall { split, tallies, slack: split.slack().unwrap_or(0), max_x: split.tall_x() };
    let (slack, any_height) = (tall.slack, tall.region(split.max_y() / 2));
    let (arches, capped) = rayon::join(|| tall.arches(), || tall.capped(components));
    let (Arches { step_columns, shortest, arches }, Capped { halves, one_cap, two_caps }) =
        (arches?, capped?);

    // A core is what is left when no step can be taken off either cap.
    let (core, wide_core) = (tall.core_region(slack + 1), tall.core_region(slack + 2));
    let half_cores = core.times_one_minus(&halves, &step_columns);
    let one_cap: Vector =
        one_cap.par_iter().zip(&two_caps).map(|(one, two)| core.add_dot(one, -1, two, &shortest)).collect();
    let cores = core.times_one_minus(&one_cap, &step_columns);
    let half_peeled = transposed(
        two_caps.into_par_iter().map(|row| wide_core.times_one_minus(&row, &step_columns)).collect(),
    );
    // The matrix of cores with two caps is symmetric, so its lower triangle is enough.
    let with_lower_arch = |(gap, line): (usize, Vector)| {
        let cores = wide_core.times_one_minus(&line, &step_columns[..=gap]);
        let twice = any_height
            .combine(&[(2, &any_height.add_dot(&PowerSeries::default(), 1, &cores[..gap], &arches))]);
        any_height.add_product(&twice, 1, &cores[gap], &arches[gap])
    };
    let both_sides: Vector = half_peeled.into_par_iter().enumerate().map(with_lower_arch).collect();

    let all = Region::new(split.slot(), split.max_y(), split.max_y() / 2, |y, _| Some(split.steps - y));
    let extend = |short: &PowerSeries, cores: &Vector| {
        let mut sum = all.zero();
        sum.add(1, short);
        let complete = |(core, arch)| any_height.add_product(&PowerSeries::default(), 1, core, arch);
        for tall in cores.par_iter().zip(&arches).map(complete).collect::<Vector>() {
            sum.add_relevelled(1, &tall, |levels| (levels > split.width).then_some(levels));
        }
        sum.finish()
    };
    let open_chains =
        cores.iter().zip(&both_sides).map(|(one, both)| any_height.combine(&[(2, one), (1, both)])).collect();
    components.halves = extend(&components.halves, &half_cores);
    components.chains = extend(&components.chains, &open_chains);
    Ok(())
}

struct Arches {
    /// The columns of I: from a gap to the next level that is crossed exactly twice.
    step_columns: Matrix,
    /// k0: the arches with no such level.
    shortest: Vector,
    /// k: all arches.
    arches: Vector,
}

/// Capped chains with no level crossed only once.
struct Capped {
    /// Hc.
    halves: Vector,
    /// Ac.
    one_cap: Vector,
    /// Acc.
    two_caps: Matrix,
}

impl Tall<'_> {
    /// The terms that may be part of a tall component.
    fn region(&self, max_levels: usize) -> Region {
        let max_y = self.split.max_y().min(2 * max_levels + self.slack);
        Region::new(self.split.slot(), max_y, max_levels, |y, levels| {
            (y <= 2 * levels + self.slack).then_some(self.max_x)
        })
    }

    /// Those of them that the capped jobs reach.
    fn core_region(&self, max_levels: usize) -> Region {
        Region::new(self.split.slot(), self.split.max_y(), max_levels, |y, levels| {
            (self.max_x + 2).checked_sub(levels.max(2)).filter(|_| y <= 2 * levels + self.slack)
        })
    }

    /// The results of all jobs with `role`, by their gaps: `place` adds a job's counts for a pair of ends.
    fn matrix(
        &self,
        role: Role,
        region: &Region,
        place: impl Fn(&mut Accumulator, usize, Gaps, usize, &Counts),
    ) -> Result<Matrix> {
        let mut matrix = vec![vec![PowerSeries::default(); self.max_x + 1]; self.max_x + 1];
        for width in self.split.job_widths(role) {
            let tally = (self.tallies)(&self.split.job(role, width))?;
            for pair in 0..3 {
                for (gaps, counts) in tally.by_gaps(pair) {
                    let row = matrix.get_mut(usize::from(gaps.bottom));
                    let Some(entry) = row.and_then(|row| row.get_mut(usize::from(gaps.top))) else {
                        continue;
                    };
                    let mut sum = region.zero();
                    sum.add(1, entry);
                    place(&mut sum, width, gaps, pair, &counts);
                    *entry = sum.finish();
                }
            }
        }
        Ok(matrix)
    }

    fn arches(&self) -> Result<Arches> {
        let low = self.region(self.slack / 2);
        // A gap of g comes with g horizontal bonds of the core, which leaves fewer for the arch.
        let by_gap = |region: Region| (0..=self.max_x).map(|gap| region.narrowed(gap)).collect::<Vec<_>>();
        let (step, any_height) =
            (by_gap(self.region(self.slack / 2 + 1)), by_gap(self.region(self.split.max_y() / 2)));
        // A ring less its bottom cap, the cap that it replaces, and the level between them.
        let without_cap = |sum: &mut Accumulator, width: usize, gaps: Gaps, _, counts: &Counts| {
            let gap = usize::from(gaps.bottom);
            for (x, y, count) in counts.iter().filter(|(x, ..)| *x <= self.max_x + gap) {
                sum.add_term(1, x - 2 * gap, y - 2, width - 1, count);
            }
        };
        // These are cut by their slack only once their span is known.
        let any_slack =
            Region::new(self.split.slot(), 2 * self.slack + 2, self.slack / 2, |_, _| Some(self.max_x));
        let fitting = self.matrix(Role::Arch, &any_slack, without_cap)?;
        let spanning: Vector =
            fitting.iter().map(|row| low.combine(&[(1, &row[0]), (-1, &row[0].shifted(0, 1))])).collect();
        let storeys = self.matrix(Role::Storey, &step[0], without_cap)?;

        let storey_columns = transposed(storeys.clone());
        let steps: Matrix = storeys
            .into_par_iter()
            .zip(&step)
            .map(|(row, step)| solve(|_| step, &row, -1, &storey_columns))
            .collect();
        drop(storey_columns);
        let shortest: Vector =
            spanning.par_iter().zip(&steps).map(|(own, row)| low.add_dot(own, -1, row, &spanning)).collect();
        let arches = solve(|gap| &any_height[gap], &shortest, 1, &steps);
        Ok(Arches { step_columns: transposed(steps), shortest, arches })
    }

    fn capped(&self, short: &Components) -> Result<Capped> {
        let max_y = self.split.max_y().min(3 * self.slack + 4);
        let slab = Region::new(self.split.slot(), max_y, self.slack + 2, |_, levels| {
            (self.max_x + 2).checked_sub(levels)
        });
        let core = self.core_region(self.slack + 2);
        let weighted = |weights: [u32; 3]| {
            move |sum: &mut Accumulator, width: usize, _, pair: usize, counts: &Counts| {
                counts.iter().for_each(|(x, y, count)| sum.add_term(weights[pair], *x, *y, width, count));
            }
        };
        // A chain with both ends on the bottom row is two walks that start there.
        let all_halves = self.matrix(Role::OneCap, &slab, weighted([2, 1, 0]))?.swap_remove(0);
        let fitting = self.matrix(Role::OneCap, &slab, weighted([1, 1, 1]))?.swap_remove(0);
        let link = short.bridges.linked();
        let halves: Vector = all_halves.par_iter().map(|all| slab.add_product(all, -1, all, &link)).collect();
        let linked: Vector = halves.iter().map(PowerSeries::linked).collect();
        let one_cap = fitting.par_iter().zip(&linked).map(|(fitting, linked)| {
            core.add_product(
                &slab.combine(&[(1, fitting), (-1, &fitting.shifted(0, 1))]),
                -1,
                linked,
                &short.all_halves,
            )
        });
        let one_cap = one_cap.collect();

        let mut two_caps = self.matrix(Role::TwoCaps, &core, weighted([1, 0, 0]))?;
        two_caps.par_iter_mut().zip(&linked).for_each(|(row, linked)| {
            row.iter_mut()
                .zip(&all_halves)
                .for_each(|(entry, all)| *entry = core.add_product(entry, -1, linked, all));
        });
        Ok(Capped {
            halves: halves.iter().map(|half| core.combine(&[(1, half)])).collect(),
            one_cap,
            two_caps,
        })
    }
}
