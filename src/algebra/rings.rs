//! Polygons from rings in strips.
//!
//! A polygon crosses every level an even number of times. One of span above M has few levels that it crosses more
//! than twice. Cut at the lowest that it crosses twice, it is an arch without such a level, and any arch:
//!
//! ```text
//! span ≤ M:  the rings in a strip less those in the next    span > M:  Σ_g u^2g w² z k0[g] k[g]
//! ```
//!
//! Bonds come in pairs, so the series here are in u² and w², and so are all lengths.

use std::ops::{Range, RangeInclusive};

use rayon::prelude::*;

use super::{
    arches::{ArchRegions, Arches},
    checks,
    matrix::{Vector, by_gaps},
    power_series::{Accumulator, PowerSeries, Region, Slot},
    size::AlgebraSize,
    split::Role,
};
use crate::{
    error::Result,
    strip::{Counts, Gaps, Job, Limits, MAX_WIDTH, Stage, Symmetry, Tallies},
};

/// One way to divide the polygons of up to some perimeter among jobs.
#[derive(Clone, Copy)]
pub struct RingSplit {
    /// N/2, half the longest perimeter.
    half: usize,
    /// M, the widest direct strip.
    width: usize,
}

impl RingSplit {
    pub fn new(perimeter: usize, width: usize) -> Self {
        Self { half: perimeter / 2, width }
    }

    /// Every M at which a taller polygon has a level that it crosses just twice.
    pub fn widths(perimeter: usize) -> RangeInclusive<usize> {
        perimeter / 8..=(perimeter / 4).min(MAX_WIDTH)
    }

    /// B/2. The rest follows from P_xy = P_yx.
    fn max_y(self) -> usize {
        self.half / 2
    }

    /// σ/2, the most pairs of vertical bonds that a tall polygon has beyond one a level, if any is tall.
    fn slack(self) -> Option<usize> {
        self.max_y().checked_sub(self.width + 1)
    }

    /// L/2, the most pairs of bonds that it has beyond one a level.
    fn spare(self) -> usize {
        self.half.saturating_sub(self.width + 1)
    }

    fn slot(self) -> Slot {
        Slot::for_rings(2 * self.half)
    }

    fn job_widths(self, role: Role) -> Range<usize> {
        match (role, self.slack()) {
            (Role::Direct, _) => 1..self.width + 1,
            (Role::Arch, Some(slack)) => 1..slack + 2,
            (Role::Storey, Some(slack)) => 2..slack + 3,
            _ => 0..0,
        }
    }

    fn job(self, role: Role, width: usize) -> Job {
        let (slack, spare) = (self.slack().unwrap_or(0), self.spare());
        let [x, y, steps] = match role {
            // The rings of one strip are also subtracted from those of the next, where they have more slack.
            Role::Arch => [spare + 1 - width, width.min(slack) + 1 + slack, spare + width + 1],
            Role::Storey => [spare + 2 - width, width + slack, spare + width],
            // A narrow strip gives only the polygons that are too long to be taller than the next one.
            _ if width + 2 <= self.width => [self.half - width, width + 1, self.half],
            _ => [self.half - width, self.max_y(), self.half],
        };
        Job {
            name: role.job_name(width),
            width,
            stages: vec![Stage::first(0)],
            caps: role.caps(),
            limits: Limits { x: 2 * x, y: 2 * y, steps: 2 * steps },
            symmetry: if role == Role::Arch { Symmetry::Unused } else { Symmetry::Mirror },
        }
    }

    fn jobs_with(self, role: Role) -> impl Iterator<Item = Job> {
        self.job_widths(role).map(move |width| self.job(role, width))
    }

    pub fn jobs(self) -> Vec<Job> {
        Role::ALL.into_iter().flat_map(|role| self.jobs_with(role)).collect()
    }

    pub fn algebra_size(self) -> AlgebraSize {
        AlgebraSize::of_rings(self.half, self.slack().map(|slack| (self.spare(), slack)), self.slot().bits())
    }

    /// P_xy for every x + y ≤ N. Fails if a check does.
    pub fn polygons(self, tallies: Tallies) -> Result<Counts> {
        let whole = Region::new(self.slot(), self.max_y(), 0, |y, _| Some(self.half - y));
        let mut all = whole.zero();
        all.add_counts(1, &self.short(tallies)?, 0);
        if let Some(slack) = self.slack() {
            for (gap, tall) in self.tall(slack, tallies)?.iter().enumerate() {
                tall.iter().for_each(|(x, y, count)| all.add_term(1, x + gap, y + 1, 0, count));
            }
        }
        let mut counts = all.finish().counts(self.slot(), 0);
        checks::polygons(self.half, &counts)?;
        let wide = counts.iter().filter(|(x, ..)| *x > self.max_y());
        counts.extend(wide.map(|(x, y, count)| (*y, *x, count.clone())).collect::<Counts>());
        counts.sort();
        Ok(counts.into_iter().map(|(x, y, count)| (2 * x, 2 * y, count)).collect())
    }

    /// The polygons of span up to M.
    fn short(self, tallies: Tallies) -> Result<Counts> {
        let short = Region::new(self.slot(), self.max_y(), self.width, |y, levels| {
            self.half.checked_sub(y.max(levels))
        });
        let mut fitting = short.zero();
        for job in self.jobs_with(Role::Direct) {
            tallies(&job)?
                .counts(0)
                .iter()
                .for_each(|(x, y, count)| fitting.add_term(1, x / 2, y / 2, job.width, count));
        }
        let up_to_span = short.times_one_minus_z(&fitting.finish());
        let too_flat = Region::new(self.slot(), self.max_y(), self.width, |y, levels| {
            (y < levels).then(|| self.half - levels)
        });
        checks::crosses(self.slot(), "the polygons", &too_flat.times_one_minus_z(&up_to_span), |levels| {
            levels
        })?;
        let with_most_span = |span: usize| {
            up_to_span
                .counts(self.slot(), span)
                .into_iter()
                .filter(move |(x, ..)| self.width.min(self.half - x) == span)
        };
        Ok((1..=self.width).flat_map(with_most_span).collect())
    }

    /// For each gap, the terms that a piece on it may have, if `thick` of its levels are crossed four times or more.
    fn regions(self, slack: usize, max_levels: usize, thick: impl Fn(usize) -> usize) -> Vec<Region> {
        let any_gap = Region::new(self.slot(), max_levels + slack, max_levels, |y, levels| {
            let excess = y.saturating_sub(levels).max(thick(levels));
            self.spare().checked_sub(excess).filter(|_| excess <= slack)
        });
        (0..=self.spare()).map(|gap| any_gap.narrowed(gap)).collect()
    }

    /// For each gap of the cut, the taller polygons without the factor u^2g w².
    fn tall(self, slack: usize, tallies: Tallies) -> Result<Vec<Counts>> {
        let shortest = self.regions(slack, slack, |levels| levels);
        let step = self.regions(slack, slack + 1, |levels| levels.saturating_sub(1));
        let any_height = self.regions(slack, self.max_y() - 1, |_| 0);
        // A ring less its bottom cap, the cap that it replaces, and the level between them.
        let without_cap = |sum: &mut Accumulator, width: usize, gaps: Gaps, _, counts: &Counts| {
            let gap = usize::from(gaps.bottom);
            counts.iter().for_each(|(x, y, count)| sum.add_term(1, x / 2 - gap, y / 2 - 1, width - 1, count));
        };
        // These are cut by their slack only once their span is known.
        let any_slack = Region::new(self.slot(), 2 * slack + 1, slack, |_, _| Some(self.spare()));
        let fitting =
            by_gaps(self.jobs_with(Role::Arch), tallies, self.spare(), |_| &any_slack, without_cap)?;
        let spanning: Vector =
            fitting.iter().zip(&shortest).map(|(row, region)| region.times_one_minus_z(&row[0])).collect();
        let storeys =
            by_gaps(self.jobs_with(Role::Storey), tallies, self.spare(), |gap| &step[gap], without_cap)?;

        let arches = Arches::new(
            &spanning,
            storeys,
            ArchRegions { shortest: &shortest, step: &step, any_height: &any_height },
        );
        let check_step =
            |step| checks::crosses(self.slot(), "a storey", step, |levels| (2 * levels).saturating_sub(1));
        arches.step_columns.par_iter().flatten().try_for_each(check_step)?;
        arches
            .shortest
            .iter()
            .try_for_each(|arch| checks::crosses(self.slot(), "an arch", arch, |levels| 2 * levels))?;

        let joined = |(lower, upper, region): (&PowerSeries, &PowerSeries, &Region)| {
            let both = region.add_product(&PowerSeries::default(), 1, lower, upper);
            (self.width..self.max_y()).flat_map(|levels| both.counts(self.slot(), levels)).collect()
        };
        Ok((&arches.shortest, &arches.arches, &any_height).into_par_iter().map(joined).collect())
    }
}
