//! A run from request to result: plan it, do its jobs, survive what happens, and do the algebra.

mod budget;
mod calibration;
mod course;
mod follower;
mod foreman;
mod jobs;
mod leader;
mod ledger;
pub mod machine;
mod model;
mod options;
mod plan;
mod report;
mod request;
mod status;
mod table;

use std::{collections::BTreeMap, path::Path};

pub use calibration::calibrate;
pub use ledger::Manifest;
pub use options::{Options, Tuning};
pub use plan::Plan;
pub use report::{Observer, Silent};
pub use request::{Ends, Request};
pub use status::{State, Status};
pub use table::{Component, Outcome, Table};

use crate::{
    engine::Team,
    error::{Error, ErrorKind, Result},
    store,
};

/// Damage that keeps coming back means a failing disk, not bad luck.
const MAX_REPAIRS: usize = 3;

/// One invocation of a run.
pub struct Run<'a> {
    pub request: Request,
    pub options: &'a Options,
    pub tuning: Tuning,
    /// Where a long run goes if the options name no directory.
    pub default_dir: Option<&'a Path>,
    /// What the caller wants back when the run is resumed.
    pub notes: BTreeMap<String, String>,
    pub observer: &'a dyn Observer,
    pub team: &'a dyn Team,
}

impl Run<'_> {
    fn plan(&self, width: Option<usize>, dir: Option<&Path>) -> Result<Plan> {
        let plan = Plan::new(self.request, width, self.options, self.tuning, dir.and_then(store::free_space));
        plan.check_memory()?;
        Ok(plan)
    }
}

pub fn thread_pool(threads: usize) -> Result<rayon::ThreadPool> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|cause| Error::new(ErrorKind::Io, format!("cannot start threads: {cause}. Lower --threads")))
}
