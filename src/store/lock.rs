//! One run to a directory. The system drops a lock when its process dies.
//!
//! The lock that counts is on a regular file, because on Lustre and its kin that of a directory holds on one
//! machine only. Release 0.1 locks the directory, or on NFS the log, so those are locked too.

use std::{
    fs::{self, File, OpenOptions, TryLockError},
    io,
    os::unix::fs::MetadataExt,
    path::{Path, PathBuf},
};

use super::file_system::is_on_nfs;

pub const LOCK: &str = "sawmill.lock";
pub const LOG: &str = "sawmill.log";

pub struct DirLock {
    /// The lock file, if this process has its lock.
    own: Option<PathBuf>,
    _held: Vec<File>,
    /// Why the lock file could not be locked, on a file system without locks.
    pub failure: Option<io::Error>,
}

/// The attempt that was refused, because another process has the lock.
pub struct Busy;

/// The files that stand for the directory at `path`, the lock file last.
fn lockables(path: &Path, create: bool) -> [io::Result<File>; 2] {
    // NFS locks only files that are open for writing.
    let open = |name: &str| OpenOptions::new().read(true).append(create).create(create).open(path.join(name));
    [if is_on_nfs(path) { open(LOG) } else { File::open(path) }, open(LOCK)]
}

impl DirLock {
    /// Where the lock file cannot be made, nothing else can be written either, so that is no error.
    pub fn take(path: &Path) -> Result<Self, Busy> {
        let [directory, file] = lockables(path, true);
        let mut lock = Self { own: None, _held: Vec::new(), failure: None };
        if let Ok(file) = file {
            match file.try_lock() {
                Err(TryLockError::WouldBlock) => return Err(Busy),
                Err(TryLockError::Error(cause)) => lock.failure = Some(cause),
                // The run that had it may have removed it since it was opened.
                Ok(()) if !is_at(&file, &path.join(LOCK)) => return Err(Busy),
                Ok(()) => {}
            }
            lock.own = Some(path.join(LOCK));
            lock._held.push(file);
        }
        if let Ok(directory) = directory {
            if let Err(TryLockError::WouldBlock) = directory.try_lock() {
                return Err(Busy);
            }
            lock._held.push(directory);
        }
        Ok(lock)
    }

    /// Whether a process holds the directory at `path`. `None` if its file system has no locks.
    pub fn is_held(path: &Path) -> Option<bool> {
        let [directory, file] =
            lockables(path, false).map(|file| file.ok().map(|file| file.try_lock_shared()));
        match (directory, file) {
            (Some(Err(TryLockError::WouldBlock)), _) | (_, Some(Err(TryLockError::WouldBlock))) => Some(true),
            (_, Some(Err(_))) => None,
            _ => Some(false),
        }
    }
}

fn is_at(file: &File, path: &Path) -> bool {
    matches!((file.metadata(), fs::metadata(path)), (Ok(open), Ok(named)) if open.ino() == named.ino())
}

impl Drop for DirLock {
    fn drop(&mut self) {
        // One with anything in it is somebody else's.
        if let Some(path) = self.own.as_ref().filter(|path| path.metadata().is_ok_and(|file| file.len() == 0))
        {
            let _ = fs::remove_file(path);
        }
    }
}
