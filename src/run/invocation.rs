//! One process's go at a run.

use std::{collections::BTreeMap, path::Path};

use super::{manifest::Manifest, report::Observer};
use crate::{
    engine::Team,
    error::Result,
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
    /// The plan of a run that starts in `dir`.
    pub(super) fn first_plan(&self, dir: Option<&Path>) -> Result<Plan> {
        let splits = self.request.check(self.options.wish())?;
        let plan =
            Plan::new(self.request, &splits, self.options, self.tuning, dir.and_then(store::free_space));
        plan.check_memory().and_then(|()| plan.check_cap_on_disk()).map(|()| plan)
    }

    /// The plan of a run that has begun. What is left of it may need less disk than the whole.
    pub(super) fn plan_of(&self, manifest: &Manifest) -> Result<Plan> {
        let plan = Plan::new(manifest.request, &[manifest.split], self.options, self.tuning, None);
        plan.check_memory().map(|()| plan)
    }
}
