//! What format 2 stores otherwise: jobs that know only the square lattice.

use serde::Deserialize;

use crate::strip::{Caps, Feed, Grid, Job, Limits, Stage, Symmetry};

/// A stage that is never fleeting.
#[derive(Deserialize)]
struct LastingStage {
    ends: usize,
    feeds: Vec<Feed>,
    drift: Vec<(usize, u16)>,
    is_ordered: bool,
}

/// A job on the square lattice, without contacts.
#[derive(Deserialize)]
pub(super) struct SquareJob {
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
        Job {
            caps,
            symmetry,
            ..Job::new(name, Grid::square(width), stages.into_iter().map(stage).collect(), limits)
        }
    }
}
