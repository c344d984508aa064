//! What file systems do differently, and their passing failures.

use std::{
    fs::{self, File},
    io,
    os::{fd::AsFd, unix::fs::MetadataExt},
    path::Path,
    thread,
    time::Duration,
};

use tempfile::NamedTempFile;

use crate::error::{Error, ErrorKind, IoContext, Result};

/// The waits before a failed read is tried again.
const PAUSES: [Duration; 3] = [Duration::from_millis(10), Duration::from_millis(100), Duration::from_secs(1)];

/// Tries to `read` the file at `path` until it works. Only a file that is missing or too short counts as damaged:
/// any other failure says nothing of its contents.
pub fn read_patiently<T>(path: &Path, mut read: impl FnMut() -> io::Result<T>) -> Result<T> {
    let mut pauses = PAUSES.into_iter();
    loop {
        let cause = match read() {
            Ok(value) => return Ok(value),
            Err(cause) => cause,
        };
        match (cause.kind(), pauses.next()) {
            (io::ErrorKind::NotFound, _) => return Err(Error::damaged(path, "it is missing")),
            (io::ErrorKind::UnexpectedEof, _) => return Err(Error::damaged(path, "it is cut short")),
            (io::ErrorKind::PermissionDenied | io::ErrorKind::IsADirectory, _) => {
                return Err(Error::io("read", path, &cause));
            }
            (_, Some(pause)) => thread::sleep(pause),
            (_, None) => {
                let message = format!(
                    "cannot read {}: {cause}. All work is kept. If the file stays unreadable, remove it, and only \
                     what it held is done again",
                    path.display()
                );
                return Err(Error::new(ErrorKind::Unreadable, message));
            }
        }
    }
}

/// Whether the file system has no such call, which is no failure of the file.
pub fn is_unsupported(cause: &io::Error) -> bool {
    matches!(cause.kind(), io::ErrorKind::Unsupported | io::ErrorKind::InvalidInput)
}

/// Fills the `draft` and gives it the name `path`, or else removes it. If it `is_durable`, a power cut leaves the old
/// file or all of the new one.
pub fn replace_file(
    path: &Path,
    mut draft: NamedTempFile,
    is_durable: bool,
    fill: impl FnOnce(&mut File) -> io::Result<()>,
) -> io::Result<()> {
    fill(draft.as_file_mut())?;
    if is_durable {
        draft.as_file().sync_all()?;
    }
    // `persist` goes around the C library, where the tests make a rename fail.
    fs::rename(&draft, path).map(|()| draft.disable_cleanup(true))
}

/// Makes the names in a directory durable, as far as its file system and its permissions allow.
pub fn sync_directory(path: &Path) -> Result<()> {
    match File::open(path).and_then(|directory| directory.sync_all()) {
        Err(cause) if is_unsupported(&cause) || cause.kind() == io::ErrorKind::PermissionDenied => Ok(()),
        synced => synced.doing("sync", path),
    }
}

/// Creates the work directory at `path` and those above it, unless they are there.
pub fn create_directory(path: &Path) -> Result<()> {
    if path.is_dir() {
        return Ok(());
    }
    fs::create_dir_all(path).map_err(|cause| {
        let obstacle = path.ancestors().find(|part| part.symlink_metadata().is_ok()).filter(|part| !part.is_dir());
        let refusal = |why: String| {
            Error::new(ErrorKind::Io, format!("cannot create the work directory {}: {why}", path.display()))
        };
        match obstacle.map(|part| (part.display(), fs::read_link(part).ok().filter(|_| !part.exists()))) {
            Some((link, Some(target))) => refusal(format!(
                "{link} is a link to {}, which does not exist. Create or mount that, or name another --work-dir",
                target.display()
            )),
            Some((file, None)) => refusal(format!("{file} is a file. Name another --work-dir")),
            None if has_no_inodes(path) => {
                Error::io("create the work directory", path, &cause).and("The file system has no free inodes")
            }
            None => Error::io("create the work directory", path, &cause),
        }
    })?;
    sync_directory(&path.join(".."))
}

/// Whether the standard output or error of this process goes to the file at `path`.
pub fn is_own_output(path: &Path) -> bool {
    let Ok(file) = path.metadata() else { return false };
    let streams = [io::stdout().as_fd(), io::stderr().as_fd()].map(rustix::fs::fstat);
    streams.into_iter().flatten().any(|stream| (stream.st_dev, stream.st_ino) == (file.dev(), file.ino()))
}

// Linux's numbers for types of file system.
const TMPFS: u32 = 0x0102_1994;
const RAMFS: u32 = 0x8584_58f6;

/// Whether files in `path` take memory, not disk.
pub fn is_in_memory(path: &Path) -> bool {
    rustix::fs::statfs(path).is_ok_and(|system| matches!(system.f_type as u32, TMPFS | RAMFS))
}

/// What is `free` of a `total`. A file system that does not count, as FUSE by default, gives 0 for both.
fn counted(free: u64, total: u64) -> Option<u64> {
    (total > 0).then_some(free)
}

/// Of the file system that `path` is on, or will be once it exists.
fn figures(path: &Path) -> Option<rustix::fs::StatVfs> {
    std::path::absolute(path).ok()?.ancestors().find_map(|path| rustix::fs::statvfs(path).ok())
}

/// The bytes that can still be written at `path`, if its file system says.
pub fn free_space(path: &Path) -> Option<u64> {
    let system = figures(path)?;
    counted(system.f_bavail, system.f_blocks).map(|blocks| blocks.saturating_mul(system.f_frsize))
}

/// Whether no file can be made at `path`, whatever space is free.
pub fn has_no_inodes(path: &Path) -> bool {
    figures(path).and_then(|system| counted(system.f_favail, system.f_files)) == Some(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// /proc reports no blocks and no inodes.
    #[test]
    fn a_file_system_that_does_not_count_is_not_full() {
        assert_eq!((free_space(Path::new("/proc")), has_no_inodes(Path::new("/proc"))), (None, false));
        assert!(free_space(&std::env::temp_dir().join("not/yet/there")).is_some());
    }
}
