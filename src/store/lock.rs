//! One run to a directory.
//!
//! A run holds the `flock` of the lock file, which the system drops when the process dies. Some file systems keep that
//! lock to one machine, and some have none, so the run also renews a *sign of life* in the file.

use std::{
    fmt,
    fs::{self, File, TryLockError},
    io,
    os::unix::fs::{FileExt, MetadataExt},
    path::{Path, PathBuf},
    sync::mpsc::{self, RecvTimeoutError, Sender},
    thread::JoinHandle,
    time::{Duration, SystemTime, UNIX_EPOCH},
};

use serde::{Deserialize, Serialize};

use super::names::LOCK;
use crate::machine;

const RENEW_EVERY: Duration = Duration::from_secs(10);

/// How long a sign of life counts. That leaves room for caches, and for clocks that differ.
pub const SIGN_LASTS: Duration = Duration::from_secs(60);

/// A process, on any machine.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Process {
    pub id: u32,
    pub host: String,
}

impl Process {
    pub fn this() -> Self {
        Self { id: std::process::id(), host: machine::host() }
    }
}

impl fmt::Display for Process {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "process {} on {}", self.id, self.host)
    }
}

fn now() -> u64 {
    SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs()
}

/// The one line of a lock file: `SAWMILL TIME PROCESS HOST`.
struct SignOfLife {
    time: u64,
    process: Process,
}

impl SignOfLife {
    fn read(path: &Path) -> Option<Self> {
        let line = fs::read_to_string(path).ok()?;
        let mut words = line.strip_prefix("SAWMILL ")?.trim_end().splitn(3, ' ');
        let (time, id) = (words.next()?.parse().ok()?, words.next()?.parse().ok()?);
        Some(Self { time, process: Process { id, host: words.next()?.to_owned() } })
    }

    fn write(file: &File) -> io::Result<()> {
        let Process { id, host } = Process::this();
        let line = format!("SAWMILL {} {id} {host}\n", now());
        file.write_all_at(line.as_bytes(), 0).and_then(|()| file.set_len(line.len() as u64))
    }

    /// The process that has lately written to the lock file at `path`, and that a free lock does not rule out.
    fn holder(path: &Path, has_locks: bool) -> Option<Process> {
        let Self { time, process } = Self::read(path)?;
        let may_live = process.host != machine::host() || !has_locks && machine::has_process(process.id);
        (may_live && time.abs_diff(now()) < SIGN_LASTS.as_secs()).then_some(process)
    }
}

fn has_own_sign(path: &Path) -> bool {
    SignOfLife::read(path).is_some_and(|sign| sign.process == Process::this())
}

/// Why a directory could not be locked.
pub enum Busy {
    /// A process has its lock: the one named, if it has said so yet.
    Locked(Option<Process>),
    /// No lock shows here, but this process has lately given a sign of life.
    Alive(Process),
}

impl Busy {
    pub fn holder(&self) -> Option<&Process> {
        match self {
            Self::Locked(holder) => holder.as_ref(),
            Self::Alive(holder) => Some(holder),
        }
    }
}

/// The hold of this process on a directory.
pub struct DirLock {
    path: PathBuf,
    /// The lock file, unless it cannot be made.
    file: Option<File>,
    /// Whether that is for this process to write and remove: it had nobody's text in it.
    is_own: bool,
    /// The thread that renews the sign of life ends when the sender goes.
    renewal: Option<(Sender<()>, JoinHandle<()>)>,
    /// Why the lock file could not be locked, on a file system without locks.
    pub failure: Option<io::Error>,
}

impl DirLock {
    /// Where the lock file cannot be made, nothing else can be written either, so that is no error.
    pub fn take(directory: &Path) -> Result<Self, Busy> {
        let path = directory.join(LOCK);
        let Ok(file) = File::options().read(true).write(true).create(true).truncate(false).open(&path) else {
            return Ok(Self { path, file: None, is_own: false, renewal: None, failure: None });
        };
        let failure = match file.try_lock() {
            // The run that had it may have removed it since it was opened.
            Ok(()) if is_at(&file, &path) => None,
            Ok(()) | Err(TryLockError::WouldBlock) => {
                return Err(Busy::Locked(SignOfLife::read(&path).map(|sign| sign.process)));
            }
            Err(TryLockError::Error(cause)) => Some(cause),
        };
        if let Some(holder) = SignOfLife::holder(&path, failure.is_none()) {
            return Err(Busy::Alive(holder));
        }
        let is_own = is_empty(&path) || SignOfLife::read(&path).is_some();
        if is_own {
            // The lock holds without it, and a full disk will show where it matters.
            let _ = SignOfLife::write(&file);
        }
        Ok(Self { path, file: Some(file), is_own, renewal: None, failure })
    }

    /// Renews the sign of life from now on, whatever the other threads are doing.
    pub fn keep_alive(&mut self) {
        let Some(Ok(file)) = self.file.as_ref().filter(|_| self.is_own).map(File::try_clone) else { return };
        let (path, (sender, ended)) = (self.path.clone(), mpsc::channel());
        let renew = move || {
            // Other machines see only what is synced.
            let _ = file.sync_data();
            while ended.recv_timeout(RENEW_EVERY) == Err(RecvTimeoutError::Timeout) {
                if has_own_sign(&path) || is_empty(&path) {
                    let _ = SignOfLife::write(&file).and_then(|()| file.sync_data());
                }
            }
        };
        // If no thread can be had, the run will say so when it asks for its workers.
        self.renewal = machine::spawn_helper(renew).ok().map(|thread| (sender, thread));
    }

    /// Whether a process holds `directory`.
    pub fn is_held(directory: &Path) -> bool {
        let path = directory.join(LOCK);
        match File::open(&path).map(|file| file.try_lock_shared()) {
            Ok(Err(TryLockError::WouldBlock)) => true,
            Ok(tried) => SignOfLife::holder(&path, tried.is_ok()).is_some(),
            Err(_) => false,
        }
    }

    /// Removes the lock file of the directory at `path` if it is this process's, which must be about to let go.
    pub fn withdraw(path: &Path) {
        if has_own_sign(&path.join(LOCK)) {
            let _ = fs::remove_file(path.join(LOCK));
        }
    }
}

fn is_empty(path: &Path) -> bool {
    path.symlink_metadata().is_ok_and(|file| file.len() == 0)
}

fn is_at(file: &File, path: &Path) -> bool {
    matches!((file.metadata(), fs::metadata(path)), (Ok(open), Ok(named)) if open.ino() == named.ino())
}

impl Drop for DirLock {
    fn drop(&mut self) {
        let _ = self.renewal.take().map(|(sender, thread)| (drop(sender), thread.join()));
        if self.is_own && (has_own_sign(&self.path) || is_empty(&self.path)) {
            let _ = fs::remove_file(&self.path);
        }
        // Closing would not do: a child that was forked meanwhile shares the lock.
        let _ = self.file.as_ref().map(File::unlock);
    }
}
