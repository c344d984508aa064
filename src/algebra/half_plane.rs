//! The two ways to count the walks beside a wall. They share no job.

use super::{
    checks, equation_2_17, equation_3_5,
    power_series::{PowerSeries, Region},
    size::AlgebraSize,
    spans::{self, Spanning},
    split::Split,
    wall::{By, WallSplit},
};
use crate::{
    cells::{Counts, Tallies},
    error::Result,
    strip::Job,
};

/// One way, for the walks of up to some length.
#[derive(Clone, Copy)]
pub enum HalfPlaneSplit {
    /// Strips up to width N/3, with caps.
    Caps(WallSplit),
    /// Direct strips up to width N/2.
    Direct(Split),
}

impl HalfPlaneSplit {
    pub fn by_caps(steps: usize) -> Self {
        Self::Caps(WallSplit { steps, by: By::default() })
    }

    pub fn direct(steps: usize) -> Self {
        Self::Direct(Split::half_plane(steps))
    }

    pub fn jobs(self) -> Vec<Job> {
        match self {
            Self::Caps(split) => split.jobs(),
            Self::Direct(split) => split.jobs(),
        }
    }

    pub fn algebra_size(self) -> AlgebraSize {
        match self {
            Self::Caps(split) => split.algebra_size(),
            Self::Direct(split) => AlgebraSize::of(split),
        }
    }

    /// The number of walks for every (x, y). Fails if a check does.
    pub fn counts(self, tallies: Tallies) -> Result<Counts> {
        let mut counts = Counts::new();
        match self {
            Self::Caps(split) => split.walks(tallies, |_, _, all| counts = all)?,
            Self::Direct(split) => {
                counts = by_direct_strips(split, tallies)?.1.counts(split.slot(), 0);
                checks::half_plane(split.steps, &counts)?;
            }
        }
        Ok(counts)
    }

    /// X* and H* within at least `region`, and all walks at z = 1.
    pub(super) fn by_span(self, tallies: Tallies, region: &Region) -> Result<(Spanning, PowerSeries)> {
        match self {
            Self::Caps(split) => split.by_span(tallies, region),
            Self::Direct(split) => by_direct_strips(split, tallies),
        }
    }
}

fn by_direct_strips(split: Split, tallies: Tallies) -> Result<(Spanning, PowerSeries)> {
    let spanning = spans::spanning(split, tallies)?;
    let components = equation_3_5::irreducible(split, &spanning);
    checks::irreducible(split, &components)?;
    Ok((spanning, equation_2_17::half_plane(split, &components)))
}
