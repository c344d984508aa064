//! The irreducible components of span above M, from narrow strips with caps.
//!
//! Such a component has at most σ levels that are crossed more than twice. Beyond a level that is crossed
//! exactly twice lies one arch, which meets the rest only through the gap g between its feet. So the
//! component is a short *core*, which holds the ends, with an arch on one side or on both. A cap stands for
//! the arch while the core is counted, and `arches[g]` is what may then take its place. `docs/method.md`
//! has the formulas.

use rayon::prelude::*;

use super::{
    arches::{ArchRegions, Arches},
    equation_3_5::Irreducible,
    matrix::{Matrix, Vector, by_gaps, transposed},
    power_series::{Accumulator, PowerSeries, Region},
    recipe::Total,
    split::{Role, Split},
};
use crate::{
    error::Result,
    strip::{Counts, Gaps, Tallies},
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
pub fn add(
    split: Split,
    tallies: Tallies,
    all_halves: &PowerSeries,
    components: &mut Irreducible,
) -> Result<()> {
    let tall = Tall { split, tallies, slack: split.slack().unwrap_or(0), max_x: split.tall_x() };
    let (slack, any_height) = (tall.slack, tall.region(split.max_y / 2));
    let (arches, capped) = rayon::join(|| tall.arches(), || tall.capped(&components.bridges, all_halves));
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

    let all = Region::new(split.slot(), split.max_y, split.max_y / 2, |y, _| Some(split.steps - y));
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
        let max_y = self.split.max_y.min(2 * max_levels + self.slack);
        Region::new(self.split.slot(), max_y, max_levels, |y, levels| {
            (y <= 2 * levels + self.slack).then_some(self.max_x)
        })
    }

    /// Those of them that the capped jobs reach.
    fn core_region(&self, max_levels: usize) -> Region {
        Region::new(self.split.slot(), self.split.max_y, max_levels, |y, levels| {
            (self.max_x + 2).checked_sub(levels.max(2)).filter(|_| y <= 2 * levels + self.slack)
        })
    }

    /// The results of all jobs with `role`, by their gaps.
    fn matrix(
        &self,
        role: Role,
        region: &Region,
        place: impl Fn(&mut Accumulator, usize, Gaps, usize, &Counts),
    ) -> Result<Matrix> {
        let jobs = self.split.job_widths(role).map(|width| self.split.job(role, width));
        by_gaps(jobs, self.tallies, self.max_x, |_| region, place)
    }

    fn arches(&self) -> Result<Arches> {
        let low = self.region(self.slack / 2);
        // A gap of g comes with g horizontal bonds of the core, which leaves fewer for the arch.
        let by_gap = |region: Region| (0..=self.max_x).map(|gap| region.narrowed(gap)).collect::<Vec<_>>();
        let (step, any_height) =
            (by_gap(self.region(self.slack / 2 + 1)), by_gap(self.region(self.split.max_y / 2)));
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
        let spanning: Vector = fitting.iter().map(|row| low.times_one_minus_z(&row[0])).collect();
        let storeys = self.matrix(Role::Storey, &step[0], without_cap)?;

        Ok(Arches::new(
            &spanning,
            storeys,
            ArchRegions { shortest: &vec![low; self.max_x + 1], step: &step, any_height: &any_height },
        ))
    }

    fn capped(&self, bridges: &PowerSeries, short_halves: &PowerSeries) -> Result<Capped> {
        let max_y = self.split.max_y.min(3 * self.slack + 4);
        let slab = Region::new(self.split.slot(), max_y, self.slack + 2, |_, levels| {
            (self.max_x + 2).checked_sub(levels)
        });
        let core = self.core_region(self.slack + 2);
        let summed = |role: Role, region: &Region, total: Total| {
            let recipes: Vec<_> =
                self.split.job_widths(role).map(|width| self.split.recipe(role, width)).collect();
            self.matrix(role, region, |sum, width, _, result, counts| {
                let yields = recipes
                    .iter()
                    .filter(|recipe| recipe.width == width)
                    .flat_map(|recipe| recipe.yields(total));
                yields
                    .filter(|&(number, _)| number == result)
                    .for_each(|(_, worth)| worth.add_to(sum, counts, width));
            })
        };
        let all_halves = summed(Role::OneCap, &slab, Total::Halves)?.swap_remove(0);
        let fitting = summed(Role::OneCap, &slab, Total::Chains)?.swap_remove(0);
        let link = slab.linked(bridges);
        let halves: Vector = all_halves.par_iter().map(|all| slab.add_product(all, -1, all, &link)).collect();
        let linked: Vector = halves.iter().map(|half| slab.linked(half)).collect();
        let one_cap = fitting.par_iter().zip(&linked).map(|(fitting, linked)| {
            core.add_product(&slab.times_one_minus_z(fitting), -1, linked, short_halves).undirected()
        });
        let one_cap = one_cap.collect();

        let mut two_caps = summed(Role::TwoCaps, &core, Total::Chains)?;
        two_caps.par_iter_mut().zip(&linked).for_each(|(row, linked)| {
            row.iter_mut()
                .zip(&all_halves)
                .for_each(|(entry, all)| *entry = core.add_product(entry, -1, linked, all).undirected());
        });
        Ok(Capped {
            halves: halves.iter().map(|half| core.combine(&[(1, half)])).collect(),
            one_cap,
            two_caps,
        })
    }
}
