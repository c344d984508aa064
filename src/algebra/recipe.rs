//! The stages of a job of chains, each result together with what it is worth.

use super::{
    moments::{MOST_MOMENTS, Moments, Piece},
    power_series::Accumulator,
};
use crate::{
    cells::Counts,
    strip::{Grid, Sites, Stage},
};

/// A series that results of jobs are added up to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Total {
    /// The walks that start in the bottom row.
    Rooted,
    Chains,
    /// The walks from one given row to another.
    Crossing,
    /// The walks that start in the bottom row and end in this one.
    EndingIn(usize),
    /// The chains with both ends in the top row.
    TopTop,
    /// Those with one end there, and one in an inner row.
    TopInner,
    /// Those with both in inner rows.
    InnerInner,
}

/// What one result of a job adds to a series.
#[derive(Clone, Copy)]
pub struct Yield {
    /// It goes into every count of the result.
    divisor: u32,
    /// What the quotient adds to each moment.
    factors: [i32; MOST_MOMENTS],
}

impl Yield {
    pub const ONCE: Self = Self::times(1);

    /// With the `first` factors, and zeros after them.
    pub const fn new(divisor: u32, first: &[i32]) -> Self {
        let mut factors = [0; MOST_MOMENTS];
        factors.split_at_mut(first.len()).0.copy_from_slice(first);
        Self { divisor, factors }
    }

    /// Of a result that is a plain count.
    pub const fn times(factor: i32) -> Self {
        Self::new(1, &[factor])
    }

    /// Of walks from the links of a tile, to make them those from one link.
    pub fn per_link(grid: Grid, factor: i32) -> Self {
        match grid.lattice.links() as i32 {
            links if factor % links == 0 => Self::times(factor / links),
            links => Self { divisor: links as u32, ..Self::times(factor) },
        }
    }

    /// Adds `counts` times z^levels to `sum`.
    pub fn add_to(self, sum: &mut Accumulator, counts: &Counts, levels: usize) {
        for (x, y, count) in counts {
            match self.divisor {
                1 => sum.add_moments(&self.factors, *x, *y, levels, count),
                divisor => sum.add_moments(&self.factors, *x, *y, levels, &(count / divisor).into()),
            }
        }
    }
}

/// The totals that a result goes into.
pub type Worth = [(Total, Yield)];

/// The place of the stage that a job starts in.
pub const START: usize = 0;

/// The stages of a job on some grid. Results come after all other stages.
pub struct Recipe {
    pub grid: Grid,
    /// What it counts, as the first part of the family of its job.
    pub figure: &'static str,
    pub stages: Vec<Stage>,
    /// For each result, the totals that it goes into.
    worths: Vec<Vec<(Total, Yield)>>,
}

impl Recipe {
    /// With only the stage that chains start in.
    pub fn chains(grid: Grid) -> Self {
        Self { grid, figure: "chains", stages: vec![Stage::first(2)], worths: Vec::new() }
    }

    /// Rings have a stage for each of their `moments`, which is also a result. It drifts by the cell.
    pub fn rings(grid: Grid, moments: Moments) -> Self {
        let own: Vec<_> = (0..moments.number()).map(|moment| [(moment, 1)]).collect();
        let (holders, cell) =
            (own.iter().map(|own| &own[..]).collect::<Vec<_>>(), Piece { advance: 0, cells: 1 });
        let stages =
            (0..own.len()).map(|moment| Stage::first(0).drifting(&moments.drift(moment, cell, &holders)));
        Self { grid, figure: "rings", stages: stages.collect(), worths: Vec::new() }
    }

    /// Adds a stage that has an end still to place, and returns its place.
    pub fn stage(&mut self, stage: Stage) -> usize {
        self.stages.push(stage);
        self.stages.len() - 1
    }

    /// Adds the stage whose first end is at one of the `sites`.
    pub fn first_end(&mut self, sites: Sites) -> usize {
        self.stage(Stage::fed(1, self.grid, &[(START, sites)]))
    }

    /// The stage that each of the given ones becomes by a second end at one of its sites.
    pub fn second_end(&self, feeds: &[(usize, Sites)]) -> Stage {
        Stage::fed(0, self.grid, feeds)
    }

    pub fn result(&mut self, stage: Stage, worth: &Worth) {
        self.stages.push(stage);
        self.worths.push(worth.to_vec());
    }

    /// For ends in the disjoint `classes` of sites, with a result for each of the `pairs` of classes.
    pub fn for_pairs(grid: Grid, classes: &[Sites], pairs: &[((usize, usize), &Worth)]) -> Self {
        let (pairs, worths): (Vec<_>, Vec<_>) =
            pairs.iter().map(|&(pair, worth)| (pair, worth.to_vec())).unzip();
        Self { grid, figure: "chains", stages: Stage::for_pairs(grid, classes, &pairs), worths }
    }

    /// For the walks from one of the `low` sites to one of the `high` ones.
    pub fn crossing(grid: Grid, low: Sites, high: Sites, worth: Yield) -> Self {
        Self::for_pairs(grid, &[high, low], &[((0, 1), &[(Total::Crossing, worth)])]).of("crossings")
    }

    pub fn of(self, figure: &'static str) -> Self {
        Self { figure, ..self }
    }

    /// The results that go into `total`, by their numbers.
    pub fn yields(&self, total: Total) -> impl Iterator<Item = (usize, Yield)> {
        self.worths.iter().enumerate().flat_map(move |(result, worth)| {
            worth.iter().filter(move |(into, _)| *into == total).map(move |&(_, share)| (result, share))
        })
    }
}
