//! A run as any rank but the first sees it.

use std::path::Path;

use super::{
    assignment::{Assignment, Order},
    cleanup::Workplace,
    files::RunFiles,
    invocation::Run,
    manifest::Manifest,
    rank::RankRunner,
    replicas::Replicas,
};
use crate::{
    error::Result,
    plan::{Pass, Plan},
    store::{Kind, Process},
    threads::Threads,
};

/// What a following rank has of the run. Its directory may be the one of rank 0, or one of its own machine.
struct Post {
    dir: Workplace,
    manifest: Manifest,
    plan: Plan,
}

impl Run<'_> {
    /// Does what rank 0 asks until it has no more. Errors are rank 0's to report.
    pub fn follow(&self) {
        self.begun_on_any_rank();
        let mut post: Option<Post> = None;
        while let Ok(order) = self.team.led(|| unreachable!("only rank 0 gives orders")) {
            match order {
                Order::Settle { manifest, dir } => {
                    post = self.settle(manifest, dir.as_ref().map(Path::new), post.take()).ok();
                }
                Order::Work(assignment) => {
                    let _ = self.work(post.as_ref().expect("all ranks have settled"), &assignment);
                }
                Order::End { is_disposable } => {
                    return post.filter(|_| is_disposable).into_iter().for_each(|post| post.dir.discard());
                }
            }
        }
    }

    fn settle(&self, manifest: Manifest, path: Option<&Path>, before: Option<Post>) -> Result<Post> {
        let teammates = self.team.gather(Process::this());
        let post = self.team.agree(self.take_post(manifest, path, before, &teammates))?;
        Replicas::new(self.team, &post.dir).even_out(&post.manifest.jobs(&Pass::KEPT))?;
        Ok(post)
    }

    fn take_post(
        &self,
        manifest: Manifest,
        path: Option<&Path>,
        before: Option<Post>,
        teammates: &[Process],
    ) -> Result<Post> {
        let plan = self.plan_of(&manifest)?;
        let (dir, left) = match (path, before.map(|before| before.dir)) {
            (Some(path), temporary) => (self.hold(path, Some(&manifest), teammates)?.0, temporary),
            (None, Some(temporary)) => (temporary, None),
            (None, None) => (Workplace::temporary(plan.spills())?, None),
        };
        self.observer.started(dir.path(), dir.is_durable());
        if dir.is_own() {
            dir.unmark()?;
            RunFiles::new(&dir, manifest.clone()).write_manifest()?;
        }
        if let Some(left) = left {
            let mut files = RunFiles::new(&left, manifest.clone()).all()?;
            files.retain(|file| file.kind == Kind::Spill);
            dir.take_over(&left, files)?;
        }
        Ok(Post { dir, manifest, plan })
    }

    fn work(&self, Post { dir, manifest, plan }: &Post, assignment: &Assignment) -> Result<()> {
        let (team, options, plan) = (self.team, self.options, &plan.for_pass(assignment.pass));
        let tidied = match dir.is_own() {
            true => {
                RunFiles::new(dir, manifest.clone()).tidy(&manifest.jobs(&[plan.pass]), &assignment.needed)
            }
            false => Ok(()),
        };
        let threads =
            &team.agree(tidied.and_then(|()| Threads::new(plan.budget.workers, &self.options.stop)))?;
        RankRunner { team, plan, options, dir, recorder: None, threads, move_at: None }.carry_out(assignment)
    }
}
