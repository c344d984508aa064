//! One process's go at a run.

use std::{collections::BTreeMap, path::Path};

use super::report::Observer;
use crate::{
    engine::Team,
    error::Result,
    machine,
    options::{Options, Tuning},
    plan::Plan,
    problem::Request,
    store,
};

/// A request with all that this process brings to it: options, ranks, and someone to report to.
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
    pub(super) fn plan(&self, request: Request, width: Option<usize>, dir: Option<&Path>) -> Result<Plan> {
        let plan = Plan::new(request, width, self.options, self.tuning, dir.and_then(store::free_space));
        plan.check_memory()?;
        Ok(plan)
    }
}

pub fn thread_pool(threads: usize) -> Result<rayon::ThreadPool> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|cause| machine::no_thread(cause, threads))
}
