//! Making the directory of a short run, and finding those that killed runs have left.

use std::{
    fs, io,
    os::unix::ffi::OsStrExt,
    path::{Path, PathBuf},
};

use super::{file_system::is_in_memory, lock::DirLock, names::MARKER};
use crate::{
    error::{Error, ErrorKind, Result},
    machine,
};

const PREFIX: &str = "sawmill-";

fn places() -> [PathBuf; 3] {
    [std::env::temp_dir(), "/var/tmp".into(), ".".into()]
}

/// An empty directory, not yet marked. If the run `will_spill`, it is not put in memory.
pub fn make(will_spill: bool) -> Result<PathBuf> {
    let mut suitable = places().into_iter().filter(|place| !(will_spill && is_in_memory(place)));
    let made = suitable.find_map(|place| tempfile::Builder::new().prefix(PREFIX).tempdir_in(place).ok());
    let advice = "cannot make a temporary directory on a disk; name one with --work-dir";
    made.map(tempfile::TempDir::keep).ok_or_else(|| Error::new(ErrorKind::Directory, advice))
}

/// The machine, on which alone its lock is sure to be seen, and the place. One that was moved is somebody's.
fn marker_for(directory: &Path) -> io::Result<Vec<u8>> {
    Ok([machine::host().as_bytes(), b"\n", directory.canonicalize()?.as_os_str().as_bytes()].concat())
}

/// Call it only with the directory locked.
pub fn mark(directory: &Path) -> io::Result<()> {
    fs::write(directory.join(MARKER), marker_for(directory)?)
}

/// Whether `directory` is a temporary one of this machine's, and still where it was made.
pub fn is_marked(directory: &Path) -> bool {
    let marker = directory.join(MARKER);
    marker.is_file()
        && matches!((fs::read(marker), marker_for(directory)), (Ok(found), Ok(own)) if found == own)
}

/// Makes `directory` an ordinary one if a killed run has left it, so that it is never cleared.
pub fn keep(directory: &Path) {
    if is_marked(directory)
        && let Ok(_lock) = DirLock::take(directory)
    {
        // Where the marker cannot be removed, neither can the work.
        let _ = fs::remove_file(directory.join(MARKER));
    }
}

/// Every marked directory, whether its run lives or not.
pub fn all() -> impl Iterator<Item = PathBuf> {
    let entries = places().into_iter().flat_map(fs::read_dir).flatten().flatten();
    entries
        .filter(|entry| entry.file_name().as_bytes().starts_with(PREFIX.as_bytes()))
        .filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()))
        .map(|entry| entry.path())
        .filter(|path| is_marked(path))
}
