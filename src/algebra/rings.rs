//! Polygons from rings in strips.
//!
//! A polygon crosses every level an even number of times. One of span above M has few levels that it crosses more
//! than twice. Cut at the lowest that it crosses twice, it is an arch without such a level, and any arch:
//!
//! ```text
//! span ≤ M:  the rings in a strip less those in the next    span > M:  Σ_g u^2g w² z k0[g] k[g]
//! ```
//!
//! Bonds come in pairs, so the series here are in u² and w², and so are all lengths. Where there are moments, the level of a cap of
//! gap g also holds g cells.

use std::ops::RangeInclusive;

use super::{
    arches::{ArchRegions, CapLengths, Rings, narrowed_by_gap, under_cap},
    checks,
    moments::Moments,
    power_series::{Accumulator, PowerSeries, Region},
    recipe::Recipe,
    size::AlgebraSize,
    slot::Slot,
    split::Role,
};
use crate::{
    cells::{Counts, Tallies},
    error::Result,
    strip::{Grid, Job, Lattice, Limits, Mark},
    threads::map_in_parallel,
};

/// One way to divide the polygons of up to some perimeter among jobs.
#[derive(Clone, Copy)]
pub struct RingSplit {
    lattice: Lattice,
    /// N/2, half the longest perimeter.
    half: usize,
    /// B/2, half the most vertical bonds that are counted.
    max_y: usize,
    /// M, the widest direct strip.
    width: usize,
    moments: Moments,
}

impl RingSplit {
    pub fn new(lattice: Lattice, perimeter: usize, max_y: usize, width: usize) -> Self {
        Self { lattice, half: perimeter / 2, max_y: max_y / 2, width, moments: Moments::COUNT }
    }

    pub fn with_moments(self, moments: Moments) -> Self {
        Self { moments, ..self }
    }

    /// For the square lattice, whose terms with y > N/2 follow from P_xy = P_yx.
    pub fn square(perimeter: usize, width: usize) -> Self {
        Self::new(Lattice::Square, perimeter, perimeter / 2, width)
    }

    /// Every M at which a taller polygon with up to `max_y` vertical bonds has a level that it crosses just twice.
    pub fn widths(max_y: usize) -> RangeInclusive<usize> {
        max_y / 4..=max_y / 2
    }

    /// σ/2, the most pairs of vertical bonds that a tall polygon has beyond one a level, if any is tall.
    fn slack(self) -> Option<usize> {
        self.max_y.checked_sub(self.width + 1)
    }

    /// L/2, the most pairs of bonds that it has beyond one a level.
    fn spare(self) -> usize {
        self.half.saturating_sub(self.width + 1)
    }

    fn slot(self) -> Slot {
        let for_counts = if self.lattice == Lattice::Square { Slot::for_steps } else { Slot::for_honeycomb };
        for_counts(2 * self.half).with_moments(self.moments, 2 * self.half)
    }

    /// The least span at which every arch and storey takes part in the overlap.
    fn overlap_span(self) -> Option<usize> {
        Some(self.slack()? + 2).filter(|&span| span <= self.max_y)
    }

    pub fn has_overlap(self) -> bool {
        self.overlap_span().is_some()
    }

    fn job_widths(self, role: Role) -> Vec<usize> {
        match (role, self.slack()) {
            (Role::Direct, _) => (1..=self.width).collect(),
            (Role::Arch, Some(slack)) => (1..=slack + 1).collect(),
            (Role::Storey, Some(slack)) => (2..=slack + 2).collect(),
            // The rings of one span are the second difference of those in three strips.
            (Role::Overlap, Some(slack)) if self.has_overlap() => (slack.max(1)..=slack + 2).collect(),
            _ => Vec::new(),
        }
    }

    fn job(self, role: Role, width: usize) -> Job {
        let (slack, spare) = (self.slack().unwrap_or(0), self.spare());
        let [x, y, steps] = match role {
            // The rings of one strip are also subtracted from those of the next, where they have more slack.
            Role::Arch => [spare + 1 - width, width.min(slack) + 1 + slack, spare + width + 1],
            Role::Storey => [spare + 2 - width, width + slack, spare + width],
            Role::Overlap => [spare, 2 * slack + 2, spare + slack + 2],
            // A narrow strip gives only the polygons that are too long to be taller than the next one.
            _ if width + 2 <= self.width => [self.half - width, width + 1, self.half],
            _ => [self.half - width, self.max_y, self.half],
        };
        let limits = Limits { x: 2 * x, y: 2 * y, steps: 2 * steps };
        let job = role.job(Recipe::rings(Grid { lattice: self.lattice, width }, self.moments), limits);
        if job.has_moments() { Job { mark: Mark::Area, ..job }.with_feature("area", true) } else { job }
    }

    fn jobs_with(self, role: Role) -> impl Iterator<Item = Job> {
        self.job_widths(role).into_iter().map(move |width| self.job(role, width))
    }

    pub fn jobs(self) -> Vec<Job> {
        Role::ALL.into_iter().flat_map(|role| self.jobs_with(role)).collect()
    }

    pub fn algebra_size(self) -> AlgebraSize {
        let matrices = self.slack().map(|slack| (self.spare(), slack));
        AlgebraSize::of_rings(self.lattice, self.half, matrices, self.slot())
    }

    /// P_xy for every x + y ≤ N and y ≤ B, and the same for each further moment.
    pub(super) fn counts(self, tallies: Tallies) -> Result<Vec<Counts>> {
        let whole = Region::new(self.slot(), self.max_y, 0, |y, _| self.half.checked_sub(y));
        let mut all = whole.zero();
        self.add_short(&mut all, tallies)?;
        if let Some(slack) = self.slack() {
            let capped = self.capped(slack, tallies)?;
            self.overlap_span().map_or(Ok(()), |span| self.check_overlap(span, &capped, tallies))?;
            all.add_relevelled(1, &capped, |span| (span > self.width).then_some(0));
        }
        let all = all.finish();
        let in_bonds = |(x, y, count)| (2 * x, 2 * y, count);
        let of_moment = |moment| all.moments(self.slot(), 0, moment).into_iter().map(in_bonds).collect();
        Ok((0..self.moments.number() as u8).map(of_moment).collect())
    }

    /// The same on the square lattice, for every x + y ≤ N. Fails if a check does.
    pub fn polygons(self, tallies: Tallies) -> Result<Vec<Counts>> {
        let moments = self.counts(tallies)?;
        checks::polygons(self.half, &moments)?;
        Ok(moments
            .into_iter()
            .map(|counts| super::equation_2_17::by_symmetry(2 * self.max_y, counts))
            .collect())
    }

    /// The rings of the `jobs`, with z marking the widths of their strips.
    fn fitting(
        self,
        region: &Region,
        jobs: impl Iterator<Item = Job>,
        tallies: Tallies,
    ) -> Result<PowerSeries> {
        let mut fitting = region.zero();
        for job in jobs {
            let tally = tallies.of(&job)?;
            for moment in 0..job.results() {
                let counts = tally.counts(moment);
                counts.iter().for_each(|(x, y, count)| {
                    fitting.add_moment(moment, x / 2, y / 2, job.grid.width, count)
                });
            }
        }
        Ok(fitting.finish())
    }

    /// Holds the `capped` polygons against those of plain strips: those of this `span`, and those from there to M.
    fn check_overlap(self, span: usize, capped: &PowerSeries, tallies: Tallies) -> Result<()> {
        let both = Region::new(self.slot(), 2 * span - 2, span.max(self.width), |y, _| {
            self.spare().checked_sub(y.saturating_sub(span))
        });
        let up_to = |role, widest: usize| {
            let jobs = (widest.max(2) - 1..=widest).map(|width| self.job(role, width));
            Ok(both.times_one_minus_z(&self.fitting(&both, jobs, tallies)?).layer(widest))
        };
        let narrower = up_to(Role::Overlap, span - 1)?;
        let ends = [(Role::Overlap, span), (Role::Direct, self.width)];
        ends.into_iter().filter(|&(_, widest)| widest >= span).try_for_each(|(role, widest)| {
            let mut sum = both.zero();
            sum.add_relevelled(1, &narrower, |_| Some(widest));
            sum.add_relevelled(1, capped, |own| (span..=widest).contains(&own).then_some(widest));
            checks::overlap("the polygons", &both, &up_to(role, widest)?, &sum.finish())
        })
    }

    /// Adds the polygons of span up to M to `all`.
    fn add_short(self, all: &mut Accumulator, tallies: Tallies) -> Result<()> {
        let short = Region::new(self.slot(), self.max_y, self.width, |y, levels| {
            self.half.checked_sub(y.max(levels))
        });
        let up_to_span =
            short.times_one_minus_z(&self.fitting(&short, self.jobs_with(Role::Direct), tallies)?);
        let too_flat = Region::new(self.slot(), self.max_y, self.width, |y, levels| {
            (y < levels).then(|| self.half - levels)
        });
        checks::crosses(self.slot(), "the polygons", &too_flat.times_one_minus_z(&up_to_span), |levels| {
            levels
        })?;
        for (span, moment) in itertools::iproduct!(1..=self.width, 0..self.moments.number()) {
            let counts = up_to_span.moments(self.slot(), span, moment as u8);
            let with_most_span = counts.iter().filter(|(x, ..)| self.width.min(self.half - x) == span);
            with_most_span.for_each(|(x, y, count)| all.add_moment(moment, *x, *y, 0, count));
        }
        Ok(())
    }

    /// For each gap, the terms that a piece on it may have, if `thick` of its levels are crossed four times or more.
    fn regions(self, slack: usize, max_levels: usize, thick: impl Fn(usize) -> usize) -> Vec<Region> {
        let any_gap = Region::new(self.slot(), max_levels + slack, max_levels, |y, levels| {
            let excess = y.saturating_sub(levels).max(thick(levels));
            self.spare().checked_sub(excess).filter(|_| excess <= slack)
        });
        narrowed_by_gap(self.lattice, self.spare(), &any_gap)
    }

    /// The polygons that cross some level just twice, with z marking their span.
    fn capped(self, slack: usize, tallies: Tallies) -> Result<PowerSeries> {
        let shortest = self.regions(slack, slack, |levels| levels);
        let step = self.regions(slack, slack + 1, |levels| levels.saturating_sub(1));
        let any_height = self.regions(slack, self.max_y - 1, |_| 0);
        // These are cut by their slack only once their span is known.
        let any_slack = Region::new(self.slot(), 2 * slack + 1, slack, |_, _| Some(self.spare()));
        let [arch_jobs, storey_jobs] = [Role::Arch, Role::Storey].map(|role| self.jobs_with(role).collect());
        let arches =
            Rings { caps: CapLengths { lattice: self.lattice, unit: 2 }, arch_jobs, storey_jobs, tallies }
                .arches(
                    self.slot(),
                    &vec![any_slack; step.len()],
                    ArchRegions { shortest: &shortest, step: &step, any_height: &any_height },
                )?;

        let all = Region::new(self.slot(), self.max_y + slack, self.max_y, |_, _| Some(self.spare()));
        let joined = |(gap, region): (usize, &Region)| {
            let lower = &arches.shortest[self.lattice.opposite_gap(gap)];
            let both = region.add_product(&PowerSeries::default(), 1, lower, &arches.arches[gap]);
            let (length, places) = (self.lattice.cap_length(gap), self.lattice.places_of_gap(gap));
            all.joined(places as i32, &both.longer(length).shifted(1, 1), under_cap(length as i32))
        };
        let by_gap = map_in_parallel(any_height.iter().enumerate(), joined);
        Ok(all.combine(&by_gap.iter().map(|own| (1, own)).collect::<Vec<_>>()))
    }
}
