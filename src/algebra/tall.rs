//! The irreducible components of span above M, from narrow strips with caps.
//!
//! Such a component has at most σ levels that are crossed more than twice. Beyond a level that is crossed
//! exactly twice lies one arch, which meets the rest only through the gap g between its feet. So the
//! component is a short *core*, which holds the ends, with an arch on one side or on both. A cap stands for
//! the arch while the core is counted, and `arches[g]` is what may then take its place. `docs/method.md`
//! has the formulas.
//!
//! The highest cores with two caps, of σ + 2 levels, cross every inner level just three times. So each of their ends is
//! next to its cap, and a far cheaper job gives them: the *top layer*. Or several layers come from halves (`thin.rs`).

use super::{
    arches::{ArchRegions, Arches, CapLengths, Rings, narrowed_by_gap},
    checks,
    equation_3_5::Irreducible,
    matrix::{Matrix, Vector, by_gaps, transposed},
    power_series::{PowerSeries, Region},
    recipe::Total,
    split::{Role, Split},
    thin::{self, Surroundings},
};
use crate::{
    cells::Tallies,
    error::Result,
    threads::{for_each_in_parallel, map_in_parallel},
};

struct Tall<'a> {
    split: Split,
    tallies: Tallies<'a>,
    /// σ.
    slack: usize,
    /// L.
    max_x: usize,
}

/// Adds the tall components to `components`. None of them is a bridge. Fails unless the short ones that
/// the capped jobs give are as the direct jobs have them.
pub fn add(
    split: Split,
    tallies: Tallies,
    all_rooted: &PowerSeries,
    components: &mut Irreducible,
) -> Result<()> {
    let tall = Tall { split, tallies, slack: split.slack().unwrap_or(0), max_x: split.tall_x() };
    let (any_height, all_arches) = (tall.region(split.max_y / 2), tall.arches()?);
    let Arches { step_columns, shortest, arches } = &all_arches;
    let Capped { rooted, one_cap, two_caps } = tall.capped(&components.bridges, all_rooted)?;

    // A core is what is left when no step can be taken off either cap.
    let (core, wide_core) =
        (tall.core_region(tall.widest(Role::OneCap)), tall.core_region(tall.widest(Role::TwoCaps)));
    let rooted_cores = core.times_one_minus(&rooted, step_columns);
    let one_cap: Vector =
        map_in_parallel(one_cap.iter().zip(&two_caps), |(one, two)| core.add_dot(one, -1, two, shortest));
    let cores = core.times_one_minus(&one_cap, step_columns);
    rooted_cores
        .iter()
        .chain(&cores)
        .try_for_each(|core| checks::cancels("a core", core, |levels| 3 * levels - 1))?;
    let half_peeled =
        transposed(map_in_parallel(two_caps, |row| wide_core.times_one_minus(&row, step_columns)));
    let top_layer = tall.top_layer(&components.bridges)?;
    // The matrix of cores with two caps is symmetric, so its lower triangle is enough.
    let with_lower_arch = |(gap, line): (usize, Vector)| {
        let cores = wide_core.times_one_minus(&line, &step_columns[..=gap]);
        let mut sum = any_height.zero();
        for (other, core) in
            cores.iter().enumerate().chain(top_layer.get(gap).into_iter().flatten().enumerate())
        {
            checks::cancels("a core", core, |levels| 3 * levels - 2)?;
            sum.add_product(if other < gap { 2 } else { 1 }, core, &arches[other]);
        }
        Ok(sum.finish())
    };
    let both_sides: Vector = map_in_parallel(half_peeled.into_iter().enumerate(), with_lower_arch)
        .into_iter()
        .collect::<Result<_>>()?;

    let all = Region::new(split.slot(), split.max_y, split.max_y / 2, |y, _| Some(split.steps - y));
    let around = Surroundings {
        arches: &all_arches,
        bridges: &components.bridges,
        rooted: &components.rooted,
        capped: &rooted,
    };
    let thin = split.halves().map(|halves| thin::components(split, halves, tallies, around));
    let [thin_rooted, thin_chains] = thin.transpose()?.unwrap_or_default();
    let extend = |name: &str, short: &PowerSeries, cores: &Vector, thin: &PowerSeries| {
        let complete = |(core, arch)| any_height.add_product(&PowerSeries::default(), 1, core, arch);
        let by_gap = map_in_parallel(cores.iter().zip(arches), complete);
        let capped = any_height.combine(&by_gap.iter().chain([thin]).map(|own| (1, own)).collect::<Vec<_>>());
        checks::overlap(name, &tall.overlap(), short, &capped)?;
        let mut sum = all.zero();
        sum.add(1, short);
        sum.add_relevelled(1, &capped, |levels| (levels > split.width).then_some(levels));
        Ok(sum.finish())
    };
    let open_chains =
        cores.iter().zip(&both_sides).map(|(one, both)| any_height.combine(&[(2, one), (1, both)])).collect();
    components.rooted = extend("H", &components.rooted, &rooted_cores, &thin_rooted)?;
    components.chains = extend("A", &components.chains, &open_chains, &thin_chains)?;
    Ok(())
}

/// Capped chains with no level crossed only once.
struct Capped {
    /// Hc, whatever its excess.
    rooted: Vector,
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

    /// The short components that the capped jobs give too: those with so few bonds that some level has only two.
    fn overlap(&self) -> Region {
        Region::new(self.split.slot(), self.split.max_y, self.split.width, |y, levels| {
            let excess = y.saturating_sub(2 * levels);
            self.max_x.checked_sub(excess).filter(|_| excess <= self.slack && excess < levels)
        })
    }

    fn widest(&self, role: Role) -> usize {
        self.split.job_widths(role).end - 1
    }

    /// The capped chains that the jobs reach, reducible or not.
    fn slab(&self) -> Region {
        let max_y = self.split.max_y.min(self.split.whole_y());
        Region::new(self.split.slot(), max_y, self.split.whole_levels() + 2, |_, levels| {
            (self.max_x + 2).checked_sub(levels)
        })
    }

    /// `series` times -λwz: what a level that is crossed once takes away.
    fn unlinked(&self, series: &PowerSeries) -> PowerSeries {
        self.slab().combine(&[(-(self.split.lattice.links() as i32), &self.slab().linked(series))])
    }

    /// The `total` of all jobs with `role`, by their gaps.
    fn summed(&self, role: Role, region: &Region, total: Total) -> Result<Matrix> {
        let (split, widths) = (self.split, self.split.job_widths(role));
        let recipes: Vec<_> = widths.clone().map(|width| split.recipe(role, width)).collect();
        let (jobs, max_gap) =
            (widths.clone().map(|width| split.job(role, width)), split.lattice.largest_gap(self.max_x));
        by_gaps(
            jobs,
            self.tallies,
            max_gap,
            |_| region,
            |sum, width, _, result, counts| {
                let yields =
                    recipes[width - widths.start].yields(total).filter(|&(number, _)| number == result);
                yields.for_each(|(_, worth)| worth.add_to(sum, counts, width));
            },
        )
    }

    fn arches(&self) -> Result<Arches> {
        let Self { split, slack, max_x, tallies } = *self;
        // A gap of g comes with g horizontal bonds of the core, which leaves fewer for the arch.
        let by_gap = |region: Region| narrowed_by_gap(split.lattice, max_x, &region);
        let [shortest, step, any_height] =
            [slack / 2, slack / 2 + 1, split.max_y / 2].map(|levels| by_gap(self.region(levels)));
        // These are cut by their slack only once their span is known.
        let any_slack = by_gap(Region::new(split.slot(), 2 * slack + 2, slack / 2, |_, _| Some(max_x)));
        let [arch_jobs, storey_jobs] = [Role::Arch, Role::Storey]
            .map(|role| split.job_widths(role).map(|width| split.job(role, width)).collect());
        Rings { caps: CapLengths { lattice: split.lattice, unit: 1 }, arch_jobs, storey_jobs, tallies }
            .arches(
                split.slot(),
                &any_slack,
                ArchRegions { shortest: &shortest, step: &step, any_height: &any_height },
            )
    }

    /// For each gap, the `all` that cross no level only once.
    fn without_links(&self, all: &Vector, bridges: &PowerSeries) -> Vector {
        let (slab, link) = (self.slab(), self.slab().linked(bridges));
        map_in_parallel(all, |all| slab.add_product(all, -1, all, &link))
    }

    /// Takes from the `chains` between two caps those that are one of the `lower`, a link, and one of the `upper`.
    fn remove_linked(&self, chains: &mut Matrix, region: &Region, lower: &Vector, upper: &Vector) {
        for_each_in_parallel(chains.iter_mut().zip(lower), |(row, lower)| {
            let linked = self.unlinked(lower);
            let without = |(entry, upper): (&mut PowerSeries, _)| {
                *entry = region.add_product(entry, 1, &linked, upper).undirected(region.slot());
            };
            row.iter_mut().zip(upper).for_each(without);
        });
    }

    fn capped(&self, bridges: &PowerSeries, short_rooted: &PowerSeries) -> Result<Capped> {
        let (slab, core) = (self.slab(), self.core_region(self.widest(Role::OneCap)));
        let all_rooted = self.summed(Role::OneCap, &slab, Total::Rooted)?.swap_remove(0);
        let fitting = self.summed(Role::OneCap, &slab, Total::Chains)?.swap_remove(0);
        let rooted = self.without_links(&all_rooted, bridges);
        let one_cap = map_in_parallel(fitting.iter().zip(&rooted), |(fitting, own)| {
            core.add_product(&slab.times_one_minus_z(fitting), 1, &self.unlinked(own), short_rooted)
                .undirected(core.slot())
        });

        let wide_core = self.core_region(self.widest(Role::TwoCaps));
        let mut two_caps = self.summed(Role::TwoCaps, &wide_core, Total::Chains)?;
        self.remove_linked(&mut two_caps, &wide_core, &rooted, &all_rooted);
        Ok(Capped { rooted, one_cap, two_caps })
    }

    /// The lower triangle of the cores with two caps that the jobs with two caps leave out.
    fn top_layer(&self, bridges: &PowerSeries) -> Result<Matrix> {
        let Some(top) = self.split.top_layer() else { return Ok(Matrix::new()) };
        let layer = Region::new(self.split.slot(), 3 * top - 2, top, |_, levels| {
            (levels == top).then(|| self.max_x + 2 - top)
        });
        let all = self.summed(Role::CappedBridge, &self.slab(), Total::Crossing)?.swap_remove(0);
        let mut cores = self.summed(Role::TopLayer, &layer, Total::Crossing)?;
        cores.iter_mut().enumerate().for_each(|(gap, row)| row.truncate(gap + 1));
        self.remove_linked(&mut cores, &layer, &self.without_links(&all, bridges), &all);
        Ok(cores)
    }
}
