//! Where the spools of a process live.

use std::{
    fs,
    path::{Path, PathBuf},
    sync::{
        Arc, Mutex,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
};

use serde::{Deserialize, Serialize};

use super::{
    checkpoint::SavedFile,
    envelope::Kind,
    pages::Pages,
    quota::{BLOCK, Quota},
    spill_file::SpillFile,
    workdir::WorkDir,
};
use crate::error::Result;

/// Bytes of spill files.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Traffic {
    pub written: u64,
    pub on_disk: u64,
    pub peak_on_disk: u64,
}

/// What all spools of a process share: the directory, the pages, and the count of bytes.
pub struct SpillArea {
    pub(super) directory: PathBuf,
    pub pages: Pages,
    pub(super) durable: bool,
    pub(super) quota: Arc<Quota>,
    rank: usize,
    serial: AtomicU64,
    traffic: Mutex<Traffic>,
    /// Spent files that the last checkpoint still needs.
    retired: Mutex<Vec<SavedFile>>,
}

impl SpillArea {
    pub fn new(dir: &WorkDir, pages: Pages, rank: usize) -> Self {
        let (directory, durable, quota) = (dir.path().to_owned(), dir.is_durable(), Arc::clone(&dir.quota));
        let (serial, traffic, retired) = Default::default();
        Self { directory, pages, durable, quota, rank, serial, traffic, retired }
    }

    /// For work that takes no checkpoint, and has no cap on its `directory`.
    pub fn scratch(directory: &Path, pages: Pages) -> Self {
        Self { durable: false, ..Self::new(&WorkDir::at(directory), pages, 0) }
    }

    pub fn traffic(&self) -> Traffic {
        *self.traffic.lock().expect("no thread panics")
    }

    /// The bytes that a new checkpoint of `job` would free.
    pub fn retired_bytes(&self, job: &str) -> u64 {
        let retired = self.retired.lock().expect("no thread panics");
        retired.iter().filter(|file| file.is_of(job)).map(|file| file.len).sum()
    }

    /// Deletes the spent files of a job. Call it once the checkpoint that names them is replaced.
    pub fn delete_retired(&self, job: &str) {
        self.take_retired(job)
            .into_iter()
            .for_each(|file| self.delete(&self.directory.join(file.name), file.len));
    }

    /// Takes the files of a job out of the count, so that its checkpoint can be opened again.
    pub fn forget_retired(&self, job: &str) {
        let bytes: u64 = self.take_retired(job).iter().map(|file| file.len).sum();
        self.traffic.lock().expect("no thread panics").on_disk -= bytes;
    }

    fn take_retired(&self, job: &str) -> Vec<SavedFile> {
        let mut retired = self.retired.lock().expect("no thread panics");
        retired.extract_if(.., |file| file.is_of(job)).collect()
    }

    pub(super) fn delete(&self, path: &Path, len: u64) {
        // A file that stays is swept up with the strays, at the end or at the next start.
        if fs::remove_file(path).is_ok() {
            self.quota.give_back(len + BLOCK);
        }
        self.traffic.lock().expect("no thread panics").on_disk -= len;
    }

    pub(super) fn record(&self, grown: u64, written: u64) {
        let mut traffic = self.traffic.lock().expect("no thread panics");
        traffic.written += written;
        traffic.on_disk += grown;
        traffic.peak_on_disk = traffic.peak_on_disk.max(traffic.on_disk);
    }

    pub(super) fn retire(&self, file: SavedFile) {
        self.retired.lock().expect("no thread panics").push(file);
    }

    pub(super) fn open(&self, saved: &SavedFile) -> Result<SpillFile> {
        SpillFile::reopen(&self.directory, saved).inspect(|_| self.record(saved.len, 0))
    }

    pub(super) fn create(&self, label: &str) -> Result<SpillFile> {
        self.quota.take(BLOCK)?;
        loop {
            let stem = format!("{label}.{}-{}", self.rank, self.serial.fetch_add(1, Relaxed));
            if let Some(file) = SpillFile::create(&self.directory, Kind::Spill.file_name(&stem))? {
                return Ok(file);
            }
        }
    }
}
