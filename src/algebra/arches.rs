//! Arches of any height, from low ones and the storeys that may stand between them.
//!
//! ```text
//! I = S (1 + S)⁻¹        k0 = (1 - I) k*        k = (1 - I)⁻¹ k0
//! ```

use super::{
    checks,
    matrix::{Matrix, Vector, by_gaps, solve, transposed},
    moments::Piece,
    power_series::{Accumulator, PowerSeries, Region},
    slot::Slot,
};
use crate::{
    cells::{Counts, Tallies},
    error::Result,
    strip::{Gaps, Job, Lattice},
    threads::{for_each_in_parallel, map_in_parallel},
};

/// What so many bonds of a cap enclose in its level.
pub fn under_cap(length: i32) -> Piece {
    Piece { advance: 0, cells: length }
}

/// What a cap of each gap takes in a series.
#[derive(Clone, Copy)]
pub struct CapLengths {
    pub lattice: Lattice,
    /// The bonds that a power of u or w stands for: 1, or 2 where all come in pairs.
    pub unit: usize,
}

impl CapLengths {
    /// I = S - I S, row by row. Upside down, a step to a longer cap is one from it, so that part of a row is known.
    fn steps(self, storeys: Matrix, regions: &[Region]) -> Matrix {
        let (Self { lattice, unit }, gaps, slot) = (self, regions.len(), regions[0].slot());
        // I is a part of S, so it has no longer coefficients. This is most of the algebra, and they are shorter than a count's.
        let short =
            slot.with_width(storeys.iter().flatten().map(|storey| storey.width(slot)).max().unwrap_or(1));
        let resized =
            |line: Vector, from, to| line.into_iter().map(|entry| entry.resized(from, to)).collect();
        let columns: Matrix = map_in_parallel(transposed(storeys), |column| resized(column, slot, short));
        let mut steps = vec![Vector::new(); gaps];
        for (gap, region) in regions.iter().enumerate().rev() {
            let (region, length) = (&region.with_slot(short), lattice.cap_length(gap));
            // A gap with several places would need a division.
            let unknown = if lattice.places_of_gap(gap) > 1 { gaps } else { lattice.largest_gap(length) + 1 };
            let turned = |other: usize| {
                let image = &steps[lattice.opposite_gap(other)][lattice.opposite_gap(gap)];
                let more = lattice.cap_length(other) - length;
                region.joined(
                    lattice.places_of_gap(other) as i32,
                    &image.longer(2 * more / unit),
                    under_cap(more as i32),
                )
            };
            let known: Vector = (unknown..gaps).map(turned).collect();
            let start = map_in_parallel(&columns[..unknown], |column| {
                region.add_dot(&column[gap], -1, &known, &column[unknown..])
            });
            steps[gap] = solve(|_| region, &start, -1, &columns).into_iter().chain(known).collect();
        }
        drop(columns);
        map_in_parallel(steps, |row| resized(row, short, slot))
    }
}

/// Where arches come from.
pub struct Rings<'a> {
    pub caps: CapLengths,
    pub arch_jobs: Vec<Job>,
    pub storey_jobs: Vec<Job>,
    pub tallies: Tallies<'a>,
}

impl Rings<'_> {
    /// The rings of the `jobs` less their bottom caps, the caps that they replace, and the level between those. Row g
    /// is for a cap of gap g, and is kept within `regions[g]`.
    fn pieces(&self, jobs: &[Job], regions: &[Region]) -> Result<Matrix> {
        let CapLengths { lattice, unit } = self.caps;
        let without_cap = |sum: &mut Accumulator, width: usize, gaps: Gaps, moment, counts: &Counts| {
            let (length, places) =
                (lattice.cap_length(gaps.bottom.into()), lattice.places_of_gap(gaps.bottom.into()));
            for (x, y, count) in counts {
                sum.add_moment(
                    moment,
                    (x - 2 * length) / unit,
                    (y - 2) / unit,
                    width - 1,
                    &(count / places as u32).into(),
                );
            }
        };
        let mut rows =
            by_gaps(jobs.iter().cloned(), self.tallies, regions.len() - 1, |gap| &regions[gap], without_cap)?;
        for_each_in_parallel(rows.iter_mut().zip(regions).enumerate(), |(gap, (row, region))| {
            let without_level = |entry: &mut PowerSeries| {
                *entry = region.joined(1, entry, under_cap(-(lattice.cap_length(gap) as i32)))
            };
            // The arches of walks have no moments.
            row.iter_mut().filter(|_| jobs.iter().any(Job::has_moments)).for_each(without_level);
        });
        Ok((0..rows.len()).map(|gap| std::mem::take(&mut rows[lattice.opposite_gap(gap)])).collect())
    }

    /// The rings of one strip are subtracted from those of the next, so they are first kept within `fitting`, which may
    /// be more than the other `regions` have. Fails unless the reducible ones cancel.
    pub fn arches(&self, slot: Slot, fitting: &[Region], regions: ArchRegions) -> Result<Arches> {
        let fitting = self.pieces(&self.arch_jobs, fitting)?.into_iter().zip(regions.shortest);
        let spanning: Vector = fitting.map(|(row, region)| region.times_one_minus_z(&row[0])).collect();
        let arches =
            Arches::new(self.caps, &spanning, self.pieces(&self.storey_jobs, regions.step)?, regions);

        let check_step = |step| {
            checks::crosses(slot, "a storey", step, |levels| (4 * levels).saturating_sub(2) / self.caps.unit)
        };
        arches.step_columns.iter().flatten().try_for_each(check_step)?;
        let check_arch = |arch| checks::crosses(slot, "an arch", arch, |levels| 4 * levels / self.caps.unit);
        arches.shortest.iter().try_for_each(check_arch).map(|()| arches)
    }
}

/// `region` for each gap whose cap is no longer than `longest`, less a power of u for each of its bonds.
pub fn narrowed_by_gap(lattice: Lattice, longest: usize, region: &Region) -> Vec<Region> {
    (0..=lattice.largest_gap(longest)).map(|gap| region.narrowed(lattice.cap_length(gap))).collect()
}

/// For each gap, the terms that are needed of k0, of I and of k.
#[derive(Clone, Copy)]
pub struct ArchRegions<'a> {
    pub shortest: &'a [Region],
    pub step: &'a [Region],
    pub any_height: &'a [Region],
}

/// What may stand in place of a cap, by its gap.
pub struct Arches {
    /// The columns of I: from a gap to the next level that is crossed exactly twice.
    pub step_columns: Matrix,
    /// k0: the arches with no such level.
    pub shortest: Vector,
    /// k: all arches.
    pub arches: Vector,
}

impl Arches {
    /// `spanning` is k*, and `storeys` is S.
    pub fn new(caps: CapLengths, spanning: &Vector, storeys: Matrix, regions: ArchRegions) -> Self {
        let steps = caps.steps(storeys, regions.step);
        let shortest: Vector =
            map_in_parallel(itertools::izip!(spanning, &steps, regions.shortest), |(own, row, region)| {
                region.add_dot(own, -1, row, spanning)
            });
        let arches = solve(|gap| &regions.any_height[gap], &shortest, 1, &steps);
        Self { step_columns: transposed(steps), shortest, arches }
    }
}
