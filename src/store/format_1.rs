//! What format 1 stores otherwise. Its cells say so themselves, and are the codec's business.

use serde::Deserialize;

use crate::strip::{Caps, Job, Limits, MAX_WIDTH, Rows, Stage, Symmetry};

/// A job whose ends lie in disjoint classes of rows.
#[derive(Deserialize)]
pub struct JobOfClasses {
    name: String,
    width: usize,
    classes: Vec<Rows>,
    pairs: Vec<(usize, usize)>,
    caps: Caps,
    limits: Limits,
}

impl JobOfClasses {
    /// `None` if it makes no sense.
    pub fn upgraded(self) -> Option<Job> {
        let Self { name, width, classes, pairs, caps, limits } = self;
        let is_sound = width <= MAX_WIDTH && pairs.iter().all(|&(a, b)| a.max(b) < classes.len());
        let symmetry = if caps.count() == 2 { Symmetry::LeadingCap } else { Symmetry::Unused };
        is_sound.then(|| Job {
            name,
            width,
            stages: Stage::for_pairs(width, &classes, &pairs),
            caps,
            limits,
            symmetry,
        })
    }
}
