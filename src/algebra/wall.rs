//! Walks beside a wall, by their contacts with it and the height of their end.
//!
//! Cut at the levels that are crossed once, and also at those that are crossed twice. What is left crosses every level
//! three times, so no strip is wider than N/3. An index a means "with its contacts", which only a walk's first component
//! has, and t marks the height of the end:
//!
//! ```text
//! Xa = X*a (1 - wzt X)         Ha = H*a - Xa wzt H*        Hca = H*ca - Xa wzt H*c
//! bare = Ha - Hca·k0           cores = Hca (1 - I)         whole Ha = bare + cores·k
//! all = whole Ha + Xa wt (whole H) / (1 - wt X)            at z = 1
//! ```

use std::ops::RangeInclusive;

use rug::Integer;
use serde::{Deserialize, Serialize};

use super::{
    arches::{ArchRegions, Arches, CapLengths, Rings, narrowed_by_gap},
    checks,
    matrix::Vector,
    moments::Moments,
    power_series::{PowerSeries, Region},
    recipe::{Recipe, START, Total, Yield},
    size::AlgebraSize,
    slot::Slot,
    spans::Spanning,
    split::Role,
};
use crate::{
    cells::{Counts, Tallies},
    error::Result,
    strip::{Grid, Job, Lattice, Limits, Mark, Stage},
    threads::map_in_parallel,
};

/// What the walks beside a wall are told apart by, beside their length.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct By {
    /// The sites of the wall that a walk visits, apart from its first.
    pub contacts: bool,
    /// The height of its last site above the wall.
    pub height: bool,
}

/// The jobs and the algebra for the walks of up to some length beside a wall.
#[derive(Clone, Copy)]
pub struct WallSplit {
    pub steps: usize,
    pub by: By,
}

/// The walks with one number of contacts that fit the strips, reducible or not. What is not told apart has index 0.
#[derive(Clone, Default)]
struct Fitting {
    /// X*.
    bridges: PowerSeries,
    /// By the height of the end, and then by the gap of the cap: H* at gap 0, and H*c at the others.
    walks: Vec<Vector>,
}

/// The irreducible components with one number of contacts.
struct Irreducible {
    /// Xa.
    bridges: PowerSeries,
    /// Whole Ha, by the height of the end.
    rooted: Vector,
}

impl WallSplit {
    /// The widest strip without a cap.
    pub fn width(self) -> usize {
        self.steps / 3
    }

    fn slot(self) -> Slot {
        Slot::for_steps(self.steps)
    }

    fn job_widths(self, role: Role) -> RangeInclusive<usize> {
        match role {
            Role::Direct => 1..=self.width(),
            Role::OneCap => 1..=(self.steps + 1) / 3,
            Role::Arch => 1..=(self.steps + 1) / 4,
            _ => 2..=self.steps.div_ceil(4),
        }
    }

    /// The left-right mirror pairs off the walks whose ends are in different columns, so only those whose start is met
    /// first are followed. Then only the states with both ends behind them need to know the height.
    fn recipe(self, role: Role, width: usize) -> Recipe {
        let (grid, highest) = (Grid::square(width), width - usize::from(role == Role::OneCap));
        let mut recipe = Recipe::chains(grid).of("wall");
        let just_started =
            recipe.stage(Stage { is_fleeting: true, ..Stage::fed(1, grid, &[(START, grid.row(0))]) });
        let started = recipe.stage(Stage::first(1).drifting(&[(just_started, 2)]));
        let mut result = |rows: RangeInclusive<usize>| {
            let (sites, height) = (grid.rows(rows.clone()), if self.by.height { *rows.start() } else { 0 });
            let totals = [Total::EndingIn(height)]
                .into_iter()
                .chain((*rows.start() == width).then_some(Total::Crossing));
            let worth: Vec<_> = totals.map(|total| (total, Yield::ONCE)).collect();
            recipe.result(recipe.second_end(&[(just_started, sites), (started, sites)]), &worth);
        };
        match self.by.height {
            true => (0..=highest).for_each(|row| result(row..=row)),
            false => {
                [0..=width - 1, width..=highest].into_iter().filter(|rows| !rows.is_empty()).for_each(result)
            }
        }
        recipe
    }

    fn job(self, role: Role, width: usize) -> Job {
        let steps = self.steps;
        if let Role::Arch | Role::Storey = role {
            let spare = steps + if role == Role::Arch { 2 } else { 4 } - 4 * width;
            let limits = Limits { x: 2 * spare, y: steps, steps: steps + spare };
            return role.job(Recipe::rings(Grid::square(width), Moments::COUNT), limits);
        }
        let limits = Limits { x: steps + usize::from(role == Role::OneCap) - 3 * width, y: steps, steps };
        let job = role
            .job(self.recipe(role, width), limits)
            .with_feature("contacts", self.by.contacts)
            .with_feature("height", self.by.height);
        Job {
            name: format!("wall-{}", job.name),
            is_mirrored: false,
            mark: if self.by.contacts { Mark::Contacts } else { Mark::Nothing },
            ..job
        }
    }

    fn jobs_with(self, role: Role) -> Vec<Job> {
        self.job_widths(role).map(|width| self.job(role, width)).collect()
    }

    pub fn jobs(self) -> Vec<Job> {
        [Role::Direct, Role::Arch, Role::Storey, Role::OneCap].map(|role| self.jobs_with(role)).concat()
    }

    pub fn algebra_size(self) -> AlgebraSize {
        AlgebraSize::of_wall(self.steps, self.by.contacts, self.by.height, self.slot().bits())
    }

    /// The terms of up to `steps` bonds and `max_levels`, of pieces that have the `least_y` of their levels.
    fn region(self, steps: usize, max_levels: usize, least_y: impl Fn(usize) -> usize) -> Region {
        Region::new(self.slot(), steps, max_levels, |y, levels| steps.checked_sub(y.max(least_y(levels))))
    }

    /// For what crosses every level three times.
    fn thick(self) -> Region {
        self.region(self.steps, self.width(), |levels| 3 * levels)
    }

    /// The same, but for the level under a cap.
    fn capped(self) -> Region {
        self.region(self.steps, (self.steps + 1) / 3, |levels| (3 * levels).saturating_sub(1))
    }

    fn arches(self, tallies: Tallies) -> Result<Arches> {
        // The cap and its level are not the arch's.
        let (spare, levels) = (self.steps.saturating_sub(2), self.steps.div_ceil(4));
        let [shortest, step, any_height] = [
            self.region(spare, levels, |levels| 4 * levels),
            self.region(spare, levels, |levels| (4 * levels).saturating_sub(2)),
            self.region(spare, spare / 2, |levels| 2 * levels),
        ]
        .map(|region| narrowed_by_gap(Lattice::Square, spare, &region));
        let [arch_jobs, storey_jobs] = [Role::Arch, Role::Storey].map(|role| self.jobs_with(role));
        Rings { caps: CapLengths { lattice: Lattice::Square, unit: 1 }, arch_jobs, storey_jobs, tallies }
            .arches(
                self.slot(),
                &shortest,
                ArchRegions { shortest: &shortest, step: &step, any_height: &any_height },
            )
    }

    /// For each number of contacts.
    fn fitting(self, tallies: Tallies) -> Result<Vec<Fitting>> {
        let (thick, capped, gaps) = (self.thick(), self.capped(), self.steps.saturating_sub(2) + 1);
        let heights = if self.by.height { self.width() + 1 } else { 1 };
        let empty =
            Fitting { walks: vec![vec![PowerSeries::default(); gaps]; heights], ..Fitting::default() };
        let mut all = vec![empty; if self.by.contacts { self.steps + 1 } else { 1 }];
        let mut add = |sites: usize, gap: usize, total: Total, counts: &Counts, width: usize| {
            let fitting = &mut all[if self.by.contacts { sites - 1 } else { 0 }];
            let sum = if let Total::EndingIn(height) = total {
                &mut fitting.walks[height][gap]
            } else {
                &mut fitting.bridges
            };
            let region = if gap == 0 { &thick } else { &capped };
            *sum = region.combine(&[(1, sum), (1, &region.series(counts, width))]);
        };
        for x in 1..=self.steps {
            let both_ways = vec![(x, 0, Integer::from(2))];
            [Total::EndingIn(0), Total::Crossing]
                .into_iter()
                .for_each(|total| add(x + 1, 0, total, &both_ways, 0));
        }
        for (role, width) in [Role::Direct, Role::OneCap]
            .into_iter()
            .flat_map(|role| self.job_widths(role).map(move |width| (role, width)))
        {
            let (tally, recipe) = (tallies.of(&self.job(role, width))?, self.recipe(role, width));
            for total in (0..heights).map(Total::EndingIn).chain([Total::Crossing]) {
                for (gaps, counts) in recipe.yields(total).flat_map(|(result, _)| tally.by_gaps(result)) {
                    add(gaps.bottom.into(), gaps.top.into(), total, &counts, width);
                }
            }
        }
        // So far each strip has the walks of the narrower ones too, and none has the walk of no step.
        all.iter_mut()
            .flat_map(|fitting| &mut fitting.walks)
            .for_each(|walks| walks[0] = thick.times_one_minus_z(&walks[0]));
        let Fitting { bridges, walks } = &mut all[0];
        [bridges, &mut walks[0][0]]
            .into_iter()
            .for_each(|sum| *sum = thick.combine(&[(1, sum), (1, &thick.one())]));
        Ok(all)
    }

    /// X, and for each number of contacts its components. Their rooted walks keep z if `whole` has room for it.
    fn irreducible(self, tallies: Tallies, whole: &Region) -> Result<(PowerSeries, Vec<Irreducible>)> {
        let (thick, capped, slot) = (self.thick(), self.capped(), self.slot());
        let Arches { step_columns, shortest, arches } = self.arches(tallies)?;
        let kept = |series: &PowerSeries| match whole.max_levels() {
            0 => whole.without_levels(series),
            _ => whole.combine(&[(1, series)]),
        };
        let (arches, all): (Vector, _) = (arches.iter().map(kept).collect(), self.fitting(tallies)?);
        let summed = |part: &dyn Fn(&Fitting) -> &PowerSeries| {
            capped.combine(&all.iter().map(|fitting| (1, part(fitting))).collect::<Vec<_>>())
        };
        let plain: Vec<Vector> = (0..all[0].walks.len())
            .map(|height| {
                (0..arches.len()).map(|gap| summed(&|fitting| &fitting.walks[height][gap])).collect()
            })
            .collect();
        let spanning = summed(&|fitting| &fitting.bridges);
        let bridges = thick.over_one_plus(&spanning, &thick.linked(&spanning));

        let with_contacts = |Fitting { bridges: own, walks }: Fitting| {
            let own = thick.add_product(&own, -1, &own, &thick.linked(&bridges));
            checks::crosses(slot, "X", &own, |levels| 3 * levels)?;
            // A bridge and its link raise the end by their levels.
            let linked = capped.linked(&own);
            let links: Vector = if self.by.height {
                (0..plain.len()).map(|rise| linked.layer(rise)).collect()
            } else {
                vec![linked]
            };
            let at_height = |(height, walks): (usize, Vector)| {
                let unlinked = |(gap, all): (usize, &PowerSeries)| {
                    let mut sum = if gap == 0 { thick.zero() } else { capped.zero() };
                    sum.add(1, all);
                    (0..=height)
                        .for_each(|rise| sum.add_product(-1, &links[rise], &plain[height - rise][gap]));
                    sum.finish()
                };
                let mut under_caps: Vector = walks.iter().enumerate().map(unlinked).collect();
                let bare = thick.add_dot(&std::mem::take(&mut under_caps[0]), -1, &under_caps, &shortest);
                let cores = capped.times_one_minus(&under_caps, &step_columns);
                checks::crosses(slot, "a bare walk", &bare, |levels| 3 * levels)?;
                cores
                    .iter()
                    .try_for_each(|core| checks::crosses(slot, "a core", core, |levels| 3 * levels - 1))?;
                Ok(whole.add_dot(&kept(&bare), 1, &cores.iter().map(kept).collect::<Vector>(), &arches))
            };
            Ok(Irreducible {
                rooted: map_in_parallel(walks.into_iter().enumerate(), at_height)
                    .into_iter()
                    .collect::<Result<_>>()?,
                bridges: own,
            })
        };
        let components = map_in_parallel(all, with_contacts).into_iter().collect::<Result<_>>()?;
        Ok((bridges, components))
    }

    /// For each number of contacts, all walks, with z marking their height.
    fn joined(self, bridges: &PowerSeries, components: &[Irreducible]) -> Vec<PowerSeries> {
        let whole = self.region(self.steps, if self.by.height { self.steps } else { 0 }, |height| height);
        let by_height = |bridges: &PowerSeries| {
            if self.by.height { bridges.clone() } else { whole.without_levels(bridges) }
        };
        let rooted = |Irreducible { rooted, .. }: &Irreducible| {
            let mut sum = whole.zero();
            rooted.iter().enumerate().for_each(|(height, own)| sum.add_relevelled(1, own, |_| Some(height)));
            sum.finish()
        };
        let (rooted, rise): (Vector, _) =
            (components.iter().map(rooted).collect(), u16::from(self.by.height));
        let plain = whole.combine(&rooted.iter().map(|own| (1, own)).collect::<Vec<_>>());
        let rest = whole.over_one_minus(&plain.shifted(1, rise), &by_height(bridges).shifted(1, rise));
        let joined = |(own, rooted): (&Irreducible, &PowerSeries)| {
            whole.add_product(rooted, 1, &by_height(&own.bridges), &rest)
        };
        map_in_parallel(components.iter().zip(&rooted), joined)
    }

    /// Passes on the counts by (x, y) of each number of contacts and height. Fails if a check does.
    pub fn walks(self, tallies: Tallies, mut take: impl FnMut(usize, usize, Counts)) -> Result<()> {
        let flat = self.region(self.steps, 0, |_| 0);
        let (bridges, components) = self.irreducible(tallies, &flat)?;
        let mut all = flat.zero();
        for (contacts, walks) in self.joined(&bridges, &components).into_iter().enumerate() {
            checks::crosses(self.slot(), "the walks", &walks, |height| height)?;
            all.add_relevelled(1, &walks, |_| Some(0));
            let heights = 0..=if self.by.height { self.steps } else { 0 };
            heights.for_each(|height| take(contacts, height, walks.counts(self.slot(), height)));
        }
        checks::half_plane(self.steps, &all.finish().counts(self.slot(), 0))
    }

    /// X* and H* within `region`, and all walks at z = 1. Nothing may be told apart.
    pub(super) fn by_span(self, tallies: Tallies, region: &Region) -> Result<(Spanning, PowerSeries)> {
        let (irreducible_bridges, components) =
            self.irreducible(tallies, &self.region(self.steps, self.steps / 2, |levels| 2 * levels))?;
        let link = region.linked(&irreducible_bridges);
        let [bridges, rooted] =
            [&irreducible_bridges, &components[0].rooted[0]].map(|own| region.over_one_minus(own, &link));
        let walks = self.joined(&irreducible_bridges, &components).swap_remove(0);
        Ok((Spanning { bridges, irreducible_bridges, rooted, chains: PowerSeries::default() }, walks))
    }
}
