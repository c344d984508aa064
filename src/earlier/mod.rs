//! The jobs, results and cells of formats 1 to 3, as those of the present one. `docs/file-format.md` has their layouts.

mod cells;
mod jobs;
mod terms;

pub use cells::upgrade_cell;
pub use terms::averaged;

use serde::de::DeserializeOwned;

use self::{
    jobs::{BrickJob, JobOfClasses, SquareJob},
    terms::Terms,
};
use crate::{
    store::{Findings, Part, SavedStream, envelope::Opened},
    strip::Job,
};

/// The payload of a file that has a job between two other values.
fn around_job<A: DeserializeOwned, B: DeserializeOwned>(file: &Opened) -> Option<(A, Job, B)> {
    let (before, job, after) = match file.format() {
        1 => {
            file.value().map(|(before, job, after): (A, JobOfClasses, B)| (before, job.upgraded(), after))?
        }
        2 => file
            .value()
            .map(|(before, job, after): (A, SquareJob, B)| (before, Some(job.upgraded()), after))?,
        _ => file
            .value()
            .map(|(before, job, after): (A, BrickJob, B)| (before, Some(job.upgraded()), after))?,
    };
    Some((before, job?, after))
}

/// The manifest, the job and the findings of a tally.
pub fn tally<M: DeserializeOwned>(file: &Opened) -> Option<(M, Job, Findings)> {
    let (manifest, job, (_symmetry, terms)): (M, Job, (u32, Terms)) = around_job(file)?;
    let findings = terms.upgraded(&job);
    Some((manifest, job, findings))
}

/// The manifest, the job, the sweep and the parts of a checkpoint.
pub fn checkpoint<M: DeserializeOwned>(file: &Opened) -> Option<(M, Job, (usize, Vec<Part>))> {
    let (manifest, job, (sweep, parts)) = around_job::<M, (usize, Vec<(Terms, Vec<SavedStream>)>)>(file)?;
    let parts =
        parts.into_iter().map(|(terms, streams)| Part { findings: terms.upgraded(&job), streams }).collect();
    Some((manifest, job, (sweep, parts)))
}
