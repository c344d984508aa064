//! One run to a directory.
//!
//! A run holds the `flock` of the lock file, which the system drops when the process dies. Some file systems keep that
//! lock to one machine, and some have none, so the run also renews a *sign of life* in the file. Release 0.1 locks the
//! directory, or on NFS the log, so those are locked too.

use std::{
    fmt,
    fs::{self, File, OpenOptions, TryLockError},
    io,
    os::unix::fs::{FileExt, MetadataExt},
    path::{Path, PathBuf},
    sync::mpsc::{self, RecvTimeoutError, Sender},
    thread::JoinHandle,
    time::{Duration, SystemTime, UNIX_EPOCH},
};

use serde::{Deserialize, Serialize};

use super::{
    file_system::is_on_nfs,
    names::{LOCK, LOG},
};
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
        let exists = || Path::new("/proc").join(process.id.to_string()).exists();
        let may_live = process.host != machine::host() || !has_locks && exists();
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
    /// The lock file, unless it cannot be made or has somebody's text in it.
    own: Option<PathBuf>,
    /// The lock file comes first.
    held: Vec<File>,
    /// The thread that renews the sign of life ends when the sender goes.
    renewal: Option<(Sender<()>, JoinHandle<()>)>,
    /// Why the lock file could not be locked, on a file system without locks.
    pub failure: Option<io::Error>,
}

/// The files that stand for the directory at `path`, the lock file last.
fn lockables(path: &Path, write: bool) -> [io::Result<File>; 2] {
    // NFS locks only files that are open for writing.
    let open =
        |name: &str, create| OpenOptions::new().read(true).write(write).create(create).open(path.join(name));
    [if is_on_nfs(path) { open(LOG, false) } else { File::open(path) }, open(LOCK, write)]
}

impl DirLock {
    /// Where the lock file cannot be made, nothing else can be written either, so that is no error.
    pub fn take(path: &Path) -> Result<Self, Busy> {
        let ([directory, file], lock_path) = (lockables(path, true), path.join(LOCK));
        let locked = || Busy::Locked(SignOfLife::read(&lock_path).map(|sign| sign.process));
        let mut lock = Self { own: None, held: Vec::new(), renewal: None, failure: None };
        if let Ok(file) = file {
            match file.try_lock() {
                Err(TryLockError::WouldBlock) => return Err(locked()),
                Err(TryLockError::Error(cause)) => lock.failure = Some(cause),
                // The run that had it may have removed it since it was opened.
                Ok(()) if !is_at(&file, &lock_path) => return Err(locked()),
                Ok(()) => {}
            }
            if let Some(holder) = SignOfLife::holder(&lock_path, lock.failure.is_none()) {
                return Err(Busy::Alive(holder));
            }
            let is_own = is_empty(&lock_path) || SignOfLife::read(&lock_path).is_some();
            lock.own = is_own.then(|| lock_path.clone());
            lock.held.push(file);
        }
        if let Ok(directory) = directory {
            if let Err(TryLockError::WouldBlock) = directory.try_lock() {
                return Err(Busy::Locked(None));
            }
            lock.held.push(directory);
        }
        if lock.own.is_some() {
            // The lock holds without it, and a full disk will show where it matters.
            let _ = SignOfLife::write(&lock.held[0]);
        }
        Ok(lock)
    }

    /// Renews the sign of life from now on, whatever the other threads are doing.
    pub fn keep_alive(&mut self) {
        let Some((path, Ok(file))) = self.own.clone().map(|path| (path, self.held[0].try_clone())) else {
            return;
        };
        let (sender, ended) = mpsc::channel();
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

    /// Whether a process holds the directory at `path`.
    pub fn is_held(path: &Path) -> bool {
        let [directory, file] =
            lockables(path, false).map(|file| file.ok().map(|file| file.try_lock_shared()));
        [&directory, &file].into_iter().any(|lock| matches!(lock, Some(Err(TryLockError::WouldBlock))))
            || SignOfLife::holder(&path.join(LOCK), !matches!(file, Some(Err(_)))).is_some()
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
        if let Some(path) = self.own.as_ref().filter(|path| has_own_sign(path) || is_empty(path)) {
            let _ = fs::remove_file(path);
        }
        // Closing would not do: a child that was forked meanwhile shares the lock.
        self.held.iter().for_each(|file| drop(file.unlock()));
    }
}
