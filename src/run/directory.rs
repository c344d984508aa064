//! Which directory a run works in.

use std::{path::Path, time::Duration};

use super::{invocation::Run, manifest::Manifest};
use crate::{
    error::{Error, ErrorKind, Result},
    plan::Plan,
    store::WorkDir,
};

/// A run that is shorter than this needs no lasting directory.
pub const SHORT_RUN: Duration = Duration::from_secs(60);

/// How many names a short run tries for a lasting directory.
const NAMES: usize = 100;

pub struct Claim {
    pub dir: WorkDir,
    /// Made if the directory is new.
    pub plan: Option<Plan>,
    /// The run is short, and its directory lasts only in case it is stopped.
    pub is_precaution: bool,
}

impl Run<'_> {
    /// A directory that does not exist is planned for first, so that a run that is refused leaves none.
    pub(super) fn claim_directory(&self) -> Result<Claim> {
        let (named, width) = (self.options.work_dir.as_deref(), self.options.strip_width);
        let holds_this_run = |path: &&Path| {
            Manifest::of(path).and_then(|found| found.check_is_of(self.request, width, path)).is_ok()
        };
        let existing = match named {
            Some(path) => path.is_dir().then_some(path),
            None => self.default_dir.filter(holds_this_run),
        };
        if let Some(path) = existing {
            return Ok(Claim { dir: WorkDir::claim(path)?, plan: None, is_precaution: false });
        }
        let plan = self.plan(self.request, width, named.or(self.default_dir))?;
        if let Some(path) = named.or(self.default_dir.filter(|_| plan.seconds >= SHORT_RUN.as_secs_f64())) {
            return Ok(Claim { dir: WorkDir::claim(path)?, plan: Some(plan), is_precaution: false });
        }
        let lasting = self.tuning.has_time_limit.then(|| self.new_lasting_directory()).flatten();
        let is_precaution = lasting.is_some();
        let dir = lasting.map_or_else(|| WorkDir::temporary(plan.spills()), Ok)?;
        Ok(Claim { dir, plan: Some(plan), is_precaution })
    }

    /// The default directory, or one named like it if that is taken. Warns if there can be none.
    pub(super) fn new_lasting_directory(&self) -> Option<WorkDir> {
        let default = self.default_dir?;
        let names = (2..NAMES).map(|number| format!("{}-{number}", default.display()).into());
        // Making the directory is what reserves its name.
        let made =
            std::iter::once(default.to_owned()).chain(names).find(|path| std::fs::create_dir(path).is_ok());
        let unwritable = || Error::new(ErrorKind::Directory, format!("cannot create {}", default.display()));
        let claimed = made.ok_or_else(unwritable).and_then(|path| {
            crate::store::sync_directory(&path.join(".."))?;
            WorkDir::claim(&path)
        });
        let warn = |error: &Error| {
            self.observer.warn(&format!("{error}, so a stop will keep nothing; name a --work-dir"))
        };
        claimed.inspect_err(warn).ok()
    }
}
