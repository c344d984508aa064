//! Computing the same jobs again.

use serde::{Deserialize, Serialize};

use crate::strip::Job;

/// Each pass has jobs and files of its own, and differs from the first in its phases.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Pass {
    First,
    /// To confirm the first. It also has another kernel.
    Second,
    /// To settle which of the other two is right.
    Third,
}

impl Pass {
    pub const ALL: [Self; 3] = [Self::First, Self::Second, Self::Third];

    /// Those whose results stay.
    pub const KEPT: [Self; 2] = [Self::First, Self::Second];

    /// This pass's form of a `job` of the first.
    pub fn job(self, job: &Job) -> Job {
        let prefix = match self {
            Self::First => "",
            Self::Second => "second-",
            Self::Third => "third-",
        };
        Job { name: format!("{prefix}{}", job.name), ..job.clone() }
    }

    /// The most sites in a phase, if the first pass takes so many `rows` in so many `phases`.
    pub(super) fn sites(self, rows: usize, phases: usize) -> Option<usize> {
        let first = rows.div_ceil(phases);
        let other = if first == 1 { 2 } else { rows.div_ceil(phases + 1).min(first - 1) };
        (self != Self::First).then_some(other)
    }
}
