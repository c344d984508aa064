//! What file systems do differently, and their passing failures.

use std::{fs::File, io, path::Path, thread, time::Duration};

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

/// Makes the names in a directory durable, as far as its file system and its permissions allow.
pub fn sync_directory(path: &Path) -> Result<()> {
    match File::open(path).and_then(|directory| directory.sync_all()) {
        Err(cause) if is_unsupported(&cause) || cause.kind() == io::ErrorKind::PermissionDenied => Ok(()),
        synced => synced.doing("sync", path),
    }
}

// Linux's numbers for types of file system.
const NFS: u32 = 0x6969;
const TMPFS: u32 = 0x0102_1994;
const RAMFS: u32 = 0x8584_58f6;

fn file_system(path: &Path) -> Option<u32> {
    rustix::fs::statfs(path).ok().map(|system| system.f_type as u32)
}

pub fn is_on_nfs(path: &Path) -> bool {
    file_system(path) == Some(NFS)
}

/// Whether files in `path` take memory, not disk.
pub fn is_in_memory(path: &Path) -> bool {
    matches!(file_system(path), Some(TMPFS | RAMFS))
}

/// The bytes that can still be written at `path`, which need not exist yet.
pub fn free_space(path: &Path) -> Option<u64> {
    let system =
        std::path::absolute(path).ok()?.ancestors().find_map(|path| rustix::fs::statvfs(path).ok())?;
    Some(system.f_bavail.saturating_mul(system.f_frsize))
}
