//! The work directory: its log, and the small files that are replaced whole.

use std::{
    fs::{self, File, OpenOptions},
    io::{self, Read, Write},
    path::{Path, PathBuf},
    sync::Arc,
    time::{Duration, SystemTime},
};

use serde::{Serialize, de::DeserializeOwned};
use tempfile::{NamedTempFile, TempPath};

use super::{
    envelope::{self, HEADER_LEN, Kind, Opened},
    file_system::{
        create_directory, free_space, is_own_output, read_patiently, replace_file, sync_directory,
    },
    lock::{Busy, DirLock, Process, SIGN_LASTS},
    names::{self, LOCK, LOG, MARKER, StoredFile},
    quota::{BLOCK, Quota},
    temporary,
};
use crate::error::{Error, ErrorKind, IoContext, Result};

/// What a directory holds.
#[derive(Default)]
pub struct DirContents {
    /// The files that are named as a run's.
    pub stored: Vec<StoredFile>,
    /// The files that show it to be in somebody's use.
    pub foreign: Vec<String>,
}

/// The directory of a run, which this process may or may not hold.
pub struct WorkDir {
    path: PathBuf,
    lock: Option<DirLock>,
    is_temporary: bool,
    pub(super) quota: Arc<Quota>,
}

impl WorkDir {
    /// For looking only, also beside a live run.
    pub fn at(path: &Path) -> Self {
        Self { path: path.to_owned(), lock: None, is_temporary: false, quota: Arc::default() }
    }

    /// Creates the directory if need be, and locks it, unless one of the `teammates` holds it.
    pub fn claim(path: &Path, teammates: &[Process]) -> Result<Self> {
        create_directory(path)?;
        // `status` holds the lock for a moment when it asks whether a run is live.
        let mut tries = 0..20;
        let message = loop {
            match DirLock::take(path) {
                Ok(mut lock) => {
                    lock.keep_alive();
                    return Ok(Self { lock: Some(lock), ..Self::at(path) });
                }
                Err(busy) if busy.holder().is_some_and(|holder| teammates.contains(holder)) => {
                    return Ok(Self::at(path));
                }
                Err(Busy::Locked(_)) if tries.next().is_some() => {
                    std::thread::sleep(Duration::from_millis(25))
                }
                Err(Busy::Locked(_)) => break "; wait for it, or choose another --work-dir".to_owned(),
                Err(Busy::Alive(holder)) => {
                    let (seconds, lock) = (SIGN_LASTS.as_secs(), path.join(LOCK));
                    break format!(
                        ": {holder} gave a sign of life in the last {seconds} s. If you know that it is dead, wait \
                         that long, or remove {}",
                        lock.display()
                    );
                }
            }
        };
        Err(Error::new(
            ErrorKind::Directory,
            format!("another sawmill is running in {}{message}", path.display()),
        ))
    }

    /// A directory for a run that keeps nothing. If the run `will_spill`, it is not put in memory.
    pub fn temporary(will_spill: bool) -> Result<Self> {
        let path = temporary::make(will_spill)?;
        let lock = DirLock::take(&path).ok();
        if lock.as_ref().is_some_and(|lock| lock.failure.is_none()) {
            // Without a marker, a directory is only never taken for abandoned.
            let _ = temporary::mark(&path);
        }
        Ok(Self { lock, is_temporary: true, ..Self::at(&path) })
    }

    /// The temporary directories whose runs were killed, each now held by this process.
    pub fn abandoned() -> impl Iterator<Item = Self> {
        temporary::all().filter_map(|path| {
            let lock = DirLock::take(&path).ok().filter(|lock| lock.failure.is_none())?;
            // It may have been resumed before the lock was had.
            temporary::is_marked(&path).then_some(Self {
                lock: Some(lock),
                is_temporary: true,
                ..Self::at(&path)
            })
        })
    }

    /// Makes a directory that once was temporary an ordinary one, if this process keeps its work there.
    pub fn unmark(&self) -> Result<()> {
        if self.is_durable() && self.path.join(MARKER).is_file() { self.remove(MARKER) } else { Ok(()) }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether what is written here is meant to outlast the process.
    pub fn is_durable(&self) -> bool {
        !self.is_temporary
    }

    /// Whether this process holds it.
    pub fn is_own(&self) -> bool {
        self.lock.is_some()
    }

    /// Whether any process holds it.
    pub fn is_live(&self) -> bool {
        DirLock::is_held(&self.path)
    }

    /// For a process that is about to end without unwinding: tells other machines that the directory is free.
    pub fn withdraw(&self) {
        DirLock::withdraw(&self.path);
    }

    /// Why this process could not lock the directory.
    pub fn lock_failure(&self) -> Option<&io::Error> {
        self.lock.as_ref()?.failure.as_ref()
    }

    /// From now on, this process writes no more than its share of what `cap` leaves, among so many `ranks`.
    pub fn keep_within(&self, cap: u64, ranks: usize) {
        let held = self.bytes_where(|_| true) + bytes_at(&self.path);
        self.quota.set_room(cap.saturating_sub(held) / ranks as u64);
    }

    /// What counts against a cap, but for the files that are named as a run's.
    pub fn foreign_bytes(&self) -> u64 {
        self.bytes_where(|name| !names::is_reserved(name))
    }

    fn bytes_where(&self, is_counted: impl Fn(&str) -> bool) -> u64 {
        let files = fs::read_dir(&self.path).into_iter().flatten().flatten();
        files
            .filter(|file| is_counted(&file.file_name().to_string_lossy()))
            .map(|file| bytes_at(&file.path()))
            .sum()
    }

    /// What the cap lets this process write, if there is one.
    pub fn room_under_cap(&self) -> Option<u64> {
        self.quota.room()
    }

    /// The bytes that this process can still write, if that is known, with so many `ranks` that may share the disk.
    pub fn room(&self, ranks: usize) -> Option<u64> {
        free_space(&self.path).map(|free| free / ranks as u64).into_iter().chain(self.room_under_cap()).min()
    }

    /// Fails if any file is of a newer format.
    pub fn list(&self) -> Result<DirContents> {
        let mut contents = DirContents::default();
        for item in fs::read_dir(&self.path).doing("read the work directory", &self.path)? {
            let item = item.doing("read the work directory", &self.path)?;
            let name = item.file_name().to_string_lossy().into_owned();
            match StoredFile::parse(&name).filter(|_| item.path().is_file()) {
                Some(entry) => {
                    let mut header = [0; HEADER_LEN];
                    if File::open(item.path()).and_then(|mut file| file.read_exact(&mut header)).is_ok()
                        && let Err(error) = envelope::check_header(&header, &item.path())
                        && error.kind() != ErrorKind::Damaged
                    {
                        return Err(error);
                    }
                    contents.stored.push(entry);
                }
                None if names::is_reserved(&name)
                    || names::is_incidental(&name)
                    || is_own_output(&item.path()) => {}
                None => contents.foreign.push(name),
            }
        }
        contents.stored.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(contents)
    }

    pub fn file(&self, stem: &str, kind: Kind) -> PathBuf {
        self.path.join(kind.file_name(stem))
    }

    /// `None` if there is no such file.
    pub fn open(&self, stem: &str, kind: Kind) -> Result<Option<Opened>> {
        let path = self.file(stem, kind);
        let read = || match fs::read(&path) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(None),
            bytes => bytes.map(Some),
        };
        read_patiently(&path, read)?.map(|bytes| Opened::new(kind, bytes, &path)).transpose()
    }

    /// The value that a file starts with. `None` if there is no such file.
    pub fn read<T: DeserializeOwned>(&self, stem: &str, kind: Kind) -> Result<Option<T>> {
        let senseless = || Error::damaged(&self.file(stem, kind), "its contents make no sense");
        self.open(stem, kind)?.map(|opened| opened.value().ok_or_else(senseless)).transpose()
    }

    /// Replaces a file so that a power cut leaves the old one or the new one.
    pub fn write(&self, stem: &str, kind: Kind, value: &impl Serialize) -> Result<()> {
        self.replace(stem, kind, envelope::sealed_len(value), |file| envelope::seal(kind, value, file))
    }

    /// The same, with the bytes of a file from another directory.
    pub fn write_copy(&self, stem: &str, kind: Kind, original: &Opened) -> Result<()> {
        self.replace(stem, kind, original.bytes().len() as u64, |file| file.write_all(original.bytes()))
    }

    fn replace(
        &self,
        stem: &str,
        kind: Kind,
        len: u64,
        fill: impl FnOnce(&mut File) -> io::Result<()>,
    ) -> Result<()> {
        let durable = self.is_durable() && kind != Kind::Progress;
        let (path, draft) = (self.file(stem, kind), self.path.join(kind.file_name(stem) + ".tmp"));
        let take = if kind == Kind::Progress { Quota::take_with_reserve } else { Quota::take };
        take(&self.quota, len + BLOCK)?;
        let replaced = bytes_at(&path);
        let replace = || {
            // An old draft is not written through, since it may be a link.
            let _ = fs::remove_file(&draft);
            let draft =
                NamedTempFile::from_parts(File::create_new(&draft)?, TempPath::try_from_path(&draft)?);
            replace_file(&path, draft, durable, fill)
        };
        replace().doing("write", &path).inspect_err(|_| self.quota.give_back(len + BLOCK))?;
        self.quota.give_back(replaced);
        if durable { self.sync() } else { Ok(()) }
    }

    pub fn sync(&self) -> Result<()> {
        sync_directory(&self.path)
    }

    pub fn remove(&self, name: &str) -> Result<()> {
        let path = self.path.join(name);
        let bytes = bytes_at(&path);
        match fs::remove_file(&path).map(|()| self.quota.give_back(bytes)) {
            Err(cause) if cause.kind() != io::ErrorKind::NotFound => Err(Error::io("remove", &path, &cause)),
            _ => Ok(()),
        }
    }

    /// Takes over some `files` of the temporary directory `from`, and its log, and makes them durable.
    pub fn take_over(&self, from: &Self, mut files: Vec<StoredFile>) -> Result<()> {
        // The manifest marks the directory as a run's, and a checkpoint comes after the files that it names.
        files.sort_by_key(|file| (file.kind != Kind::Manifest, file.kind == Kind::Checkpoint));
        let log = from.path.join(LOG).exists().then_some(LOG);
        for name in files.iter().map(|file| file.name.as_str()).chain(log) {
            let (old, new) = (from.path.join(name), self.path.join(name));
            fs::rename(&old, &new).or_else(|_| fs::copy(&old, &new).map(drop)).doing("write", &new)?;
            File::open(&new).and_then(|file| file.sync_all()).doing("sync", &new)?;
        }
        self.sync()
    }

    /// Cuts the file `name` back to `len` bytes, if it is longer.
    pub fn truncate(&self, name: &str, len: u64) -> Result<()> {
        let path = self.path.join(name);
        if let Some(excess @ 1..) = path.metadata().ok().and_then(|file| file.len().checked_sub(len)) {
            OpenOptions::new()
                .write(true)
                .open(&path)
                .and_then(|file| file.set_len(len))
                .doing("truncate", &path)?;
            self.quota.give_back(excess);
        }
        Ok(())
    }

    /// Removes the log, the marker and the lock, and then the directory if that leaves it empty.
    pub fn vacate(&mut self) -> Result<()> {
        [LOG, MARKER].into_iter().try_for_each(|name| self.remove(name))?;
        self.lock = None;
        self.withdraw();
        fs::remove_dir(&self.path).doing("remove", &self.path)
    }

    /// The bytes that `files` take.
    pub fn bytes_of(&self, files: &[StoredFile]) -> u64 {
        files
            .iter()
            .filter_map(|file| fs::metadata(self.path.join(&file.name)).ok())
            .map(|file| file.len())
            .sum()
    }

    /// Adds a line with the time to the log. A run does not fail for want of its log.
    pub fn log(&self, line: &str) {
        let line = format!("{} {line}\n", humantime::format_rfc3339_seconds(SystemTime::now()));
        if self.quota.take_with_reserve(line.len() as u64).is_ok() {
            let log = OpenOptions::new().append(true).create(true).open(self.path.join(LOG));
            let _ = log.and_then(|mut log| log.write_all(line.as_bytes()));
        }
    }
}

/// What the file at `path` counts for against a cap.
fn bytes_at(path: &Path) -> u64 {
    path.symlink_metadata().map_or(0, |file| file.len() + BLOCK)
}
