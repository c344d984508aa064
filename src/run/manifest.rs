//! Which run a directory holds.

use std::{collections::BTreeMap, path::Path};

use serde::{Deserialize, Serialize};

use crate::{
    error::{Error, ErrorKind, Result},
    plan::Pass,
    problem::{Request, SplitName, Wish},
    store::{Kind, StoredFile, WorkDir},
    strip::Job,
};

/// What every small file of a run begins with.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Manifest {
    pub request: Request,
    pub split: SplitName,
    /// The settings of the last command, by name.
    pub notes: BTreeMap<String, String>,
}

/// The note that says whether every job is computed twice.
pub const DOUBLE_CHECK: &str = "double-check";

impl Manifest {
    pub fn double_checks(&self) -> bool {
        self.notes.get(DOUBLE_CHECK).is_some_and(|note| note == "true")
    }

    /// The jobs of the given `passes`.
    pub fn jobs(&self, passes: &[Pass]) -> Vec<Job> {
        let jobs = self.request.jobs(self.split);
        passes.iter().flat_map(|pass| jobs.iter().map(|job| pass.job(job))).collect()
    }

    /// The run that `dir` holds, if any.
    pub fn find(dir: &WorkDir) -> Result<Option<Self>> {
        let mut files = dir.list()?.stored;
        files.sort_by_key(|file| file.kind != Kind::Manifest);
        for file in files.iter().filter(|file| !file.unfinished && file.kind != Kind::Spill) {
            match dir.read::<Self>(file.stem(), file.kind) {
                Ok(Some(found))
                    if found
                        .request
                        .check(Wish::default())
                        .is_ok_and(|splits| splits.contains(&found.split)) =>
                {
                    return Ok(Some(found));
                }
                Err(error) if error.kind() != ErrorKind::Damaged => return Err(error),
                _ => {}
            }
        }
        Ok(None)
    }

    /// Fails if `dir`, in which no run is found, is somebody else's. Spill files of the `expected` run are not.
    pub fn check_vacant(dir: &WorkDir, expected: Option<&Self>) -> Result<()> {
        let (contents, jobs) = (dir.list()?, expected.map(|run| run.jobs(&Pass::ALL)).unwrap_or_default());
        // Without a sign of a run, a file that is only named like ours may be the user's too.
        let is_marked = contents.stored.iter().any(|file| file.kind == Kind::Manifest);
        let is_expected =
            |file: &StoredFile| file.kind == Kind::Spill && jobs.iter().any(|job| job.name == file.stem());
        let unexplained = contents.stored.iter().filter(|file| !is_marked && !is_expected(file));
        let Some(name) = contents.foreign.iter().chain(unexplained.map(|file| &file.name)).min() else {
            return Ok(());
        };
        let path = dir.path().display();
        let message = format!(
            "{path} holds files that are not a run's, such as {name:?}; name a new or empty directory"
        );
        Err(Error::new(ErrorKind::Directory, message))
    }

    /// The run in the directory at `path`, which must hold one.
    pub fn of(path: &Path) -> Result<Self> {
        let advice = "name the directory of a run, or start one with `sawmill count N --work-dir DIR`";
        let none = || Error::new(ErrorKind::Directory, format!("{} holds no run; {advice}", path.display()));
        if !path.is_dir() {
            return Err(none());
        }
        let dir = WorkDir::at(path);
        Self::find(&dir)?.map_or_else(|| Self::check_vacant(&dir, None).and(Err(none())), Ok)
    }

    pub fn check_is_of(&self, request: Request, wish: Wish, path: &Path) -> Result<()> {
        let (path, held) = (path.display(), self.request);
        let message = if held.to_string() != request.to_string() {
            format!("{path} holds another run, `sawmill {held}`; choose another --work-dir")
        } else if !wish.within(self.request.offer().split_settings).allows(self.split) {
            let flags = self.split.flags();
            format!("{path} holds this count with {flags}; leave the split out, or choose another --work-dir")
        } else {
            return Ok(());
        };
        Err(Error::new(ErrorKind::Directory, message))
    }
}
