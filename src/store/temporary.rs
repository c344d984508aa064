//! The directory of a short run, which goes with its process however that ends.

use std::{
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
};

use tempfile::TempDir;

use super::file_system::is_in_memory;
use crate::{
    error::{Error, ErrorKind, Result},
    machine,
};

const PREFIX: &str = "sawmill-";

/// It is locked while the run lives, and names the machine that the lock is sure to be seen on.
pub const MARKER: &str = "sawmill.temporary";

pub struct Temporary {
    directory: TempDir,
    _marker: Option<File>,
}

impl Temporary {
    /// If the run `will_spill`, it is not put in memory. Those of dead runs are removed.
    pub fn new(will_spill: bool) -> Result<Self> {
        let places: [PathBuf; 3] = [std::env::temp_dir(), "/var/tmp".into(), ".".into()];
        places.iter().for_each(|place| remove_abandoned(place));
        let mut suitable = places.iter().filter(|place| !(will_spill && is_in_memory(place)));
        let made = suitable.find_map(|place| tempfile::Builder::new().prefix(PREFIX).tempdir_in(place).ok());
        let advice = "cannot make a temporary directory on a disk; name one with --work-dir";
        let directory = made.ok_or_else(|| Error::new(ErrorKind::Directory, advice))?;
        // Without a marker, a directory is only never taken for abandoned.
        Ok(Self { _marker: mark(directory.path()).ok(), directory })
    }

    pub fn path(&self) -> &Path {
        self.directory.path()
    }
}

fn mark(directory: &Path) -> io::Result<File> {
    let mut marker = File::create(directory.join(MARKER))?;
    marker.lock()?;
    marker.write_all(machine::host().as_bytes())?;
    Ok(marker)
}

fn remove_abandoned(place: &Path) {
    let entries = fs::read_dir(place).into_iter().flatten().flatten();
    for entry in entries.filter(|entry| entry.file_name().as_encoded_bytes().starts_with(PREFIX.as_bytes())) {
        let marker = entry.path().join(MARKER);
        // The name is written only once the lock is held.
        if marker.is_file()
            && fs::read(&marker).is_ok_and(|host| host == machine::host().as_bytes())
            && File::open(&marker).is_ok_and(|marker| marker.try_lock_shared().is_ok())
        {
            let _ = fs::remove_dir_all(entry.path());
        }
    }
}
