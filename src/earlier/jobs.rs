//! Jobs, as each format stored them.

use itertools::Itertools;
use serde::Deserialize;

use crate::strip::{Caps, Feed, Grid, Job, Lattice, Limits, Mark, Sites, Stage};

#[derive(PartialEq, Deserialize)]
enum Symmetry {
    Unused,
    /// To the engine this is the same. [`super::averaged`] does the rest.
    Averaged,
    Mirror,
}

/// Format 1: the ends lie in disjoint classes of rows.
#[derive(Deserialize)]
pub struct JobOfClasses {
    name: String,
    width: usize,
    classes: Vec<u64>,
    pairs: Vec<(usize, usize)>,
    caps: Caps,
    limits: Limits,
}

impl JobOfClasses {
    /// `None` if it makes no sense.
    pub fn upgraded(self) -> Option<Job> {
        let Self { name, width, classes, pairs, caps, limits } = self;
        let is_sound =
            width <= Lattice::Square.max_width() && pairs.iter().all(|&(a, b)| a.max(b) < classes.len());
        let (grid, classes) = (Grid::square(width), classes.into_iter().map(Sites::from).collect_vec());
        is_sound.then(|| Job {
            caps,
            ..Job::new(name, "", grid, Stage::for_pairs(grid, &classes, &pairs), limits)
        })
    }
}

/// A stage that is never fleeting.
#[derive(Deserialize)]
struct LastingStage {
    ends: usize,
    feeds: Vec<Feed>,
    drift: Vec<(usize, u16)>,
    is_ordered: bool,
}

/// Format 2: on the square lattice, without contacts.
#[derive(Deserialize)]
pub struct SquareJob {
    name: String,
    width: usize,
    stages: Vec<LastingStage>,
    caps: Caps,
    limits: Limits,
    symmetry: Symmetry,
}

impl SquareJob {
    pub fn upgraded(self) -> Job {
        let Self { name, width, stages, caps, limits, symmetry } = self;
        let stage = |LastingStage { ends, feeds, drift, is_ordered }| Stage {
            ends,
            feeds,
            drift,
            is_ordered,
            is_fleeting: false,
        };
        let (grid, stages) = (Grid::square(width), stages.into_iter().map(stage).collect());
        BrickJob { name, grid, stages, caps, limits, symmetry, counts_contacts: false }.upgraded()
    }
}

/// Format 3.
#[derive(Deserialize)]
pub struct BrickJob {
    name: String,
    grid: Grid,
    stages: Vec<Stage>,
    caps: Caps,
    limits: Limits,
    symmetry: Symmetry,
    counts_contacts: bool,
}

impl BrickJob {
    pub fn upgraded(self) -> Job {
        let Self { name, grid, stages, caps, limits, symmetry, counts_contacts } = self;
        Job {
            caps,
            is_mirrored: symmetry == Symmetry::Mirror,
            mark: if counts_contacts { Mark::Contacts } else { Mark::Nothing },
            ..Job::new(name, "", grid, stages, limits)
        }
    }
}
