//! A run as any rank but the first sees it.

use std::{collections::BTreeMap, path::Path};

use super::{
    assignment::Assignment,
    files::RunFiles,
    invocation::{Run, thread_pool},
    manifest::Manifest,
    rank::RankRunner,
};
use crate::{
    error::{IoContext, Result},
    plan::Plan,
    store::WorkDir,
};

impl Run<'_> {
    /// Does what rank 0 asks until it has no more. Errors are rank 0's to report.
    pub fn follow(&self) {
        let mut dir = None;
        while let Ok(Some(assignment)) = self.team.led(|| Ok(None::<Assignment>)) {
            if let Ok((plan, dir, threads)) = self.team.agree(self.join(&assignment, &mut dir)) {
                let (team, options) = (self.team, self.options);
                let rank = RankRunner {
                    team,
                    plan: &plan,
                    options,
                    dir,
                    recorder: None,
                    threads: &threads,
                    move_at: None,
                };
                let _ = rank.carry_out(&assignment);
            }
        }
    }

    /// Gets a following rank ready. Its directory may be the one of rank 0, or one of its own machine.
    fn join<'d>(
        &self,
        assignment: &Assignment,
        last: &'d mut Option<WorkDir>,
    ) -> Result<(Plan, &'d WorkDir, rayon::ThreadPool)> {
        let plan = self.plan(assignment.request, Some(assignment.width), None)?.for_pass(assignment.pass);
        let dir = match (assignment.dir.as_ref().map(Path::new), last.take()) {
            (Some(path), before) => {
                std::fs::create_dir_all(path).doing("create the work directory", path)?;
                let dir = WorkDir::at(path);
                before
                    .filter(|before| !before.is_durable())
                    .map_or(Ok(()), |before| dir.take_over(&before))?;
                dir
            }
            (None, before) => before.map_or_else(|| WorkDir::temporary(plan.spills()), Ok)?,
        };
        let dir = &*last.insert(dir);
        self.observer.started(dir.path(), dir.is_durable());
        if let Ok(Some(found)) = Manifest::find(dir) {
            found.check_is_of(self.request, Some(plan.width), dir.path())?;
        }
        let manifest = Manifest { request: plan.request, width: plan.width, notes: BTreeMap::new() };
        RunFiles::new(dir, manifest.clone()).tidy(&manifest.jobs(&[plan.pass]), &assignment.needed)?;
        let threads = thread_pool(plan.budget.workers)?;
        Ok((plan, dir, threads))
    }
}
