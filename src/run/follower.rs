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
        while let Ok(Some(assignment)) = self.team.led(|| Ok(None::<Assignment>)) {
            if let Ok((plan, dir, threads)) = self.team.agree(self.join(&assignment)) {
                let rank = RankRunner {
                    team: self.team,
                    plan: &plan,
                    options: self.options,
                    dir: &dir,
                    recorder: None,
                    threads: &threads,
                };
                let _ = rank.carry_out(&assignment);
            }
        }
    }

    /// Gets a following rank ready. Its directory may be the one of rank 0, or one of its own machine.
    fn join(&self, assignment: &Assignment) -> Result<(Plan, WorkDir, rayon::ThreadPool)> {
        let plan = self.plan(Some(assignment.width), None)?;
        let dir = match assignment.dir.as_ref().map(Path::new) {
            Some(path) => std::fs::create_dir_all(path)
                .map(|()| WorkDir::at(path))
                .doing("create the work directory", path)?,
            None => WorkDir::temporary(plan.spills())?,
        };
        self.observer.started(dir.path(), dir.is_durable());
        if let Ok(Some(found)) = Manifest::find(&dir) {
            found.check_is_of(self.request, Some(plan.width), dir.path())?;
        }
        let files = RunFiles::new(
            &dir,
            Manifest { request: self.request, width: plan.width, notes: BTreeMap::new() },
        );
        files.tidy(&self.request.jobs(plan.width), &assignment.needed)?;
        let threads = thread_pool(plan.budget.workers)?;
        Ok((plan, dir, threads))
    }
}
