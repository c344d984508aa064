//! Removing a run's files. Only those of its own jobs are ever touched.

use std::{ops::Deref, path::Path};

use super::{files::RunFiles, manifest::Manifest};
use crate::{
    error::Result,
    plan::Pass,
    store::{Kind, RUN, StoredFile, WorkDir},
    strip::Job,
};

/// The files in `dir` that belong to the run as a whole, or to one of the `jobs`.
pub fn files_of(dir: &WorkDir, jobs: &[Job]) -> Result<Vec<StoredFile>> {
    let mut files = dir.list()?.stored;
    files.retain(|file| file.stem() == RUN || jobs.iter().any(|job| job.name == file.stem()));
    Ok(files)
}

impl RunFiles<'_> {
    /// All files of the run.
    pub fn all(&self) -> Result<Vec<StoredFile>> {
        files_of(self.dir, &self.manifest.jobs(&Pass::ALL))
    }

    /// Removes the working files of `jobs` and of the run, but for those named in `needed`.
    pub fn tidy(&self, jobs: &[Job], needed: &[String]) -> Result<()> {
        let mut files = files_of(self.dir, jobs)?;
        // A checkpoint goes before the files that it names.
        files.sort_by_key(|file| file.kind == Kind::Spill);
        let is_result = |file: &StoredFile| {
            !file.unfinished && matches!(file.kind, Kind::Manifest | Kind::Tally | Kind::Outcome)
        };
        files
            .iter()
            .filter(|file| !is_result(file) && !needed.contains(&file.name))
            .try_for_each(|file| self.dir.remove(&file.name))
    }

    /// Removes all that no checkpoint of the `jobs` needs, after a run has ended early.
    pub fn trim(&self, jobs: &[Job]) -> Result<()> {
        // An older checkpoint must not come back once its files are gone.
        self.dir.sync()?;
        let mut needed = vec![Kind::Progress.file_name(RUN)];
        for job in jobs {
            if let Some(checkpoint) = self.checkpoint(job)? {
                needed.extend(checkpoint.file_names());
                checkpoint.files().try_for_each(|file| self.dir.truncate(&file.name, file.len))?;
            }
        }
        self.tidy(jobs, &needed)
    }
}

/// Removes the run in `dir`, and then the directory if it holds nothing else.
fn discard(dir: &mut WorkDir) -> Result<()> {
    let jobs = Manifest::find(dir)?.map(|manifest| manifest.jobs(&Pass::ALL)).unwrap_or_default();
    let mut files = files_of(dir, &jobs)?;
    // The manifest goes last, since it says what else is the run's.
    files.sort_by_key(|file| file.kind == Kind::Manifest);
    files.iter().try_for_each(|file| dir.remove(&file.name))?;
    dir.vacate()
}

/// The directory that this process works in. One that is not to be kept is discarded with this value.
pub struct Workplace {
    dir: WorkDir,
    is_kept: bool,
}

impl From<WorkDir> for Workplace {
    fn from(dir: WorkDir) -> Self {
        Self { is_kept: dir.is_durable(), dir }
    }
}

impl Workplace {
    /// A new temporary directory. Those that killed runs have left are cleared first.
    pub fn temporary(will_spill: bool) -> Result<Self> {
        WorkDir::abandoned().map(Self::from).for_each(drop);
        WorkDir::temporary(will_spill).map(Self::from)
    }

    /// Discards a directory that was made only in case the run was stopped.
    pub fn discard(mut self) {
        self.is_kept = !self.dir.is_own();
    }

    /// What dropping the workplace at `path` would do, for a process that ends without unwinding.
    pub fn abandon(path: &Path, is_durable: bool) {
        let dir = WorkDir::at(path);
        if is_durable { dir.withdraw() } else { drop(Self { dir, is_kept: false }) }
    }
}

impl Deref for Workplace {
    type Target = WorkDir;

    fn deref(&self) -> &WorkDir {
        &self.dir
    }
}

impl Drop for Workplace {
    fn drop(&mut self) {
        if !self.is_kept {
            // What stays only takes space, or is somebody else's.
            let _ = discard(&mut self.dir);
        }
    }
}
