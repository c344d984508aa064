//! Which directory a run works in.

use std::{path::Path, time::Duration};

use super::{cleanup::Workplace, invocation::Run, manifest::Manifest};
use crate::{
    error::{Error, ErrorKind, Result},
    plan::Plan,
    store::{Process, WorkDir},
};

/// A run that is shorter than this needs no lasting directory.
pub const SHORT_RUN: Duration = Duration::from_secs(60);

/// How many names a short run tries for a lasting directory.
const NAMES: usize = 100;

/// The directory that rank 0 has found for a run.
pub struct Claim {
    pub dir: Workplace,
    pub start: Beginning,
    /// The run is short, and its directory lasts only in case it is stopped.
    pub is_precaution: bool,
}

/// Whether a run has been begun before.
pub enum Beginning {
    New(Box<Plan>),
    /// It may be the same count, with the jobs of an earlier release.
    Resumed(Manifest),
}

impl Run<'_> {
    /// This run, if any rank finds it begun where the options point. All ranks ask at once.
    pub(super) fn begun_on_any_rank(&self) -> Option<Manifest> {
        let path = self.options.work_dir.as_deref().or(self.default_dir);
        let is_this_run =
            |found: &Manifest, path| found.check_is_of(self.request, self.options.wish(), path).is_ok();
        let own = path.and_then(|path| Manifest::of(path).ok().filter(|found| is_this_run(found, path)));
        self.team.gather(own).into_iter().flatten().next()
    }

    /// The run in the directory at `path`. Fails unless that is the `expected` one, or else the one that is asked
    /// for, or the directory is new.
    fn inspect(&self, path: &Path, expected: Option<&Manifest>) -> Result<Option<Manifest>> {
        let (dir, wish) = (WorkDir::at(path), expected.map_or(self.options.wish(), |run| run.split.into()));
        match path.is_dir().then(|| Manifest::find(&dir)).transpose()? {
            Some(Some(found)) => found.check_is_of(self.request, wish, path).map(|()| Some(found)),
            Some(None) => Manifest::check_vacant(&dir, expected).map(|()| None),
            None => Ok(None),
        }
    }

    /// Holds the directory at `path`, unless one of the `teammates` does. One that is refused is not touched.
    pub(super) fn hold(
        &self,
        path: &Path,
        expected: Option<&Manifest>,
        teammates: &[Process],
    ) -> Result<(Workplace, Option<Manifest>)> {
        self.inspect(path, expected)?;
        let dir = WorkDir::claim(path, teammates)?;
        // Another run may have come and gone before the lock was had.
        Ok((dir.into(), self.inspect(path, expected)?))
    }

    /// A new run is planned first, so that one that is refused leaves no directory.
    pub(super) fn claim_directory(&self, begun: Option<Manifest>) -> Result<Claim> {
        let named = self.options.work_dir.as_deref();
        if let (Some(path), Some(begun)) = (named.or(self.default_dir), begun) {
            let (dir, found) = self.hold(path, Some(&begun), &[])?;
            return Ok(Claim {
                dir,
                start: Beginning::Resumed(found.unwrap_or(begun)),
                is_precaution: false,
            });
        }
        named.map(|path| self.inspect(path, None)).transpose()?;
        let plan = Box::new(self.first_plan(named.or(self.default_dir))?);
        if let Some(path) = named.or(self.default_dir.filter(|_| plan.seconds >= SHORT_RUN.as_secs_f64())) {
            let (dir, found) = self.hold(path, None, &[])?;
            return Ok(Claim {
                dir,
                start: found.map_or(Beginning::New(plan), Beginning::Resumed),
                is_precaution: false,
            });
        }
        let lasting = self.tuning.has_time_limit.then(|| self.new_lasting_directory()).flatten();
        let is_precaution = lasting.is_some();
        let dir = lasting.map_or_else(|| Workplace::temporary(plan.spills()), Ok)?;
        Ok(Claim { dir, start: Beginning::New(plan), is_precaution })
    }

    /// The default directory, or one named like it if that is taken. Warns if there can be none.
    pub(super) fn new_lasting_directory(&self) -> Option<Workplace> {
        let default = self.default_dir?;
        let names = (2..NAMES).map(|number| format!("{}-{number}", default.display()).into());
        // Making the directory is what reserves its name.
        let made =
            std::iter::once(default.to_owned()).chain(names).find(|path| std::fs::create_dir(path).is_ok());
        let unwritable = || Error::new(ErrorKind::Directory, format!("cannot create {}", default.display()));
        let claimed = made.ok_or_else(unwritable).and_then(|path| {
            crate::store::sync_directory(&path.join(".."))?;
            WorkDir::claim(&path, &[]).map(Workplace::from)
        });
        let warn = |error: &Error| {
            self.observer.warn(&format!("{error}, so a stop will keep nothing; name a --work-dir"))
        };
        claimed.inspect_err(warn).ok()
    }
}
