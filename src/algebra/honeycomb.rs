//! The honeycomb lattice, from both kinds of bricks.
//!
//! Let a be a walk's bonds in one chosen direction. Lying bricks have y = a, and give the terms with a ≤ A. Standing bricks
//! have x = a, and give the others. The three directions are alike, which holds the two against each other in every digit:
//!
//! ```text
//! 3 Σ a C(n, a) = n c_n
//! ```

use std::collections::BTreeMap;

use rug::Integer;
use serde::{Deserialize, Serialize};

use super::{checks::failure, moments::Moments, rings::RingSplit, size::AlgebraSize, split::Split};
use crate::{
    cells::{Counts, Tallies},
    error::Result,
    strip::{Job, Lattice},
};

/// What is counted on the honeycomb.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Figure {
    Walks,
    Polygons,
}

/// One way to divide the honeycomb's walks or polygons among jobs.
#[derive(Clone, Copy)]
pub struct BrickSplit {
    pub figure: Figure,
    /// N.
    pub steps: usize,
    /// A.
    pub meeting: usize,
    /// M of the lying bricks, and of the standing ones.
    pub widths: [usize; 2],
    /// Only polygons may have more than the count.
    pub moments: Moments,
}

impl BrickSplit {
    /// B of the lying bricks, and of the standing ones.
    pub fn max_y(steps: usize, meeting: usize) -> [usize; 2] {
        [meeting, steps.saturating_sub(meeting + 1)]
    }

    /// The lattice, B and M of each kind of bricks.
    fn kinds(self) -> [(Lattice, usize, usize); 2] {
        let ([lying, standing], [lying_width, standing_width]) =
            (Self::max_y(self.steps, self.meeting), self.widths);
        [(Lattice::LyingBricks, lying, lying_width), (Lattice::StandingBricks, standing, standing_width)]
    }

    fn walks(self) -> [Split; 2] {
        self.kinds().map(|(lattice, max_y, width)| Split {
            lattice,
            max_y,
            ..Split::walks(self.steps, width)
        })
    }

    fn rings(self) -> [RingSplit; 2] {
        self.kinds().map(|(lattice, max_y, width)| {
            RingSplit::new(lattice, self.steps, max_y, width).with_moments(self.moments)
        })
    }

    pub fn jobs(self) -> Vec<Job> {
        match self.figure {
            Figure::Walks => self.walks().map(Split::jobs).concat(),
            Figure::Polygons => self.rings().map(RingSplit::jobs).concat(),
        }
    }

    pub fn has_overlap(self) -> bool {
        match self.figure {
            Figure::Walks => self.walks().into_iter().any(Split::has_overlap),
            Figure::Polygons => self.rings().into_iter().any(RingSplit::has_overlap),
        }
    }

    pub fn algebra_size(self) -> AlgebraSize {
        let [lying, standing] = match self.figure {
            Figure::Walks => self.walks().map(AlgebraSize::of),
            Figure::Polygons => self.rings().map(RingSplit::algebra_size),
        };
        lying.then(standing)
    }

    /// The counts by the bonds x in two directions and y in the third, for every x + y ≤ N, and the same for each further
    /// moment. Fails if a check does.
    pub fn counts(self, tallies: Tallies) -> Result<Vec<Counts>> {
        let [lying, standing] = match self.figure {
            Figure::Walks => self
                .walks()
                .map(|split| Ok(vec![super::walk_series(split, tallies)?.counts(split.slot(), 0)])),
            Figure::Polygons => self.rings().map(|split| split.counts(tallies)),
        };
        lying?.into_iter().zip(standing?).map(|(lying, standing)| self.merged(lying, standing)).collect()
    }

    /// One moment, from both kinds of bricks.
    fn merged(self, lying: Counts, standing: Counts) -> Result<Counts> {
        let lying: BTreeMap<_, _> = lying.into_iter().map(|(x, y, count)| ((x, y), count)).collect();
        let standing: BTreeMap<_, _> =
            standing.into_iter().map(|(a, others, count)| ((others, a), count)).collect();
        let [most_y, most_x] = Self::max_y(self.steps, self.meeting);
        let is_in_both = |&&(x, y): &&(usize, usize)| y <= most_y && x <= most_x;
        if let Some((x, y)) = lying
            .keys()
            .chain(standing.keys())
            .filter(is_in_both)
            .find(|at| lying.get(at) != standing.get(at))
        {
            return Err(failure(format!("the two kinds of bricks differ at x = {x}, y = {y}")));
        }
        let all: BTreeMap<_, _> = lying.into_iter().chain(standing).collect();
        let counts = all.into_iter().map(|((x, y), count)| (x, y, count)).collect();
        check_directions(&counts).map(|()| counts)
    }
}

/// No count is negative, and at each length a third of all bonds are in the direction of y.
fn check_directions(counts: &Counts) -> Result<()> {
    let mut excess: BTreeMap<usize, Integer> = BTreeMap::new();
    for (x, y, count) in counts {
        if *count < 0 {
            return Err(failure(format!("the count at x = {x}, y = {y} is negative")));
        }
        *excess.entry(x + y).or_default() += count * (2 * *y as i32 - *x as i32);
    }
    let unlike = excess.into_iter().find(|(_, excess)| *excess != 0);
    unlike.map_or(Ok(()), |(n, _)| Err(failure(format!("the three directions are not alike at length {n}"))))
}
