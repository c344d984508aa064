//! The work directory: its lock, its log, and the small files that are replaced whole.

use std::{
    fs::{self, File, OpenOptions, TryLockError},
    io::{self, Read, Write},
    path::{Path, PathBuf},
    time::{Duration, SystemTime},
};

use serde::{Serialize, de::DeserializeOwned};
use tempfile::TempDir;

use super::envelope::{self, HEADER_LEN, Kind};
use crate::error::{Error, ErrorKind, IoContext, Result};

const LOG: &str = "sawmill.log";

/// The stem of the files that belong to the run as a whole.
pub const RUN: &str = "sawmill";

/// A file of ours, by its name.
#[derive(Clone, Debug)]
pub struct StoredFile {
    pub name: String,
    pub kind: Kind,
    /// It was being written when the run died.
    pub unfinished: bool,
}

impl StoredFile {
    fn parse(name: &str) -> Option<Self> {
        let whole = name.strip_suffix(".tmp");
        let (stem, _) = name.split_once('.')?;
        let kind = Kind::of_extension(whole.unwrap_or(name).rsplit_once('.')?.1)?;
        let is_job = stem.rsplit_once('-').is_some_and(|(_, width)| width.parse::<u8>().is_ok());
        (stem == RUN || is_job).then(|| Self { name: name.to_owned(), kind, unfinished: whole.is_some() })
    }

    /// The job that it belongs to, or [`RUN`].
    pub fn stem(&self) -> &str {
        self.name.split('.').next().unwrap_or_default()
    }
}

/// What a directory holds.
#[derive(Default)]
pub struct DirContents {
    pub ours: Vec<StoredFile>,
    pub foreign: Vec<String>,
}

pub struct WorkDir {
    path: PathBuf,
    /// Held open for the lock, which the system drops when the process dies.
    lock: Option<File>,
    temporary: Option<TempDir>,
}

impl WorkDir {
    /// For looking only, also beside a live run.
    pub fn at(path: &Path) -> Self {
        Self { path: path.to_owned(), lock: None, temporary: None }
    }

    /// Creates the directory if need be, and locks it.
    pub fn claim(path: &Path) -> Result<Self> {
        if !path.is_dir() {
            fs::create_dir_all(path).doing("create the work directory", path)?;
            sync_directory(&path.join(".."))?;
        }
        // `status` holds the lock for a moment when it asks whether a run is live.
        for _ in 0..20 {
            if let Some(lock) = try_lock(path, File::try_lock)? {
                return Ok(Self { lock: Some(lock), ..Self::at(path) });
            }
            std::thread::sleep(Duration::from_millis(25));
        }
        let message = format!(
            "another sawmill is running in {}; wait for it, or choose another --work-dir",
            path.display()
        );
        Err(Error::new(ErrorKind::Directory, message))
    }

    /// A directory that is removed with this value. If the run `will_spill`, it is not put in memory.
    pub fn temporary(will_spill: bool) -> Result<Self> {
        let places = [std::env::temp_dir(), "/var/tmp".into(), ".".into()];
        let mut suitable = places.iter().filter(|place| !(will_spill && is_in_memory(place)));
        let made =
            suitable.find_map(|place| tempfile::Builder::new().prefix("sawmill-").tempdir_in(place).ok());
        let advice = "cannot make a temporary directory on a disk; name one with --work-dir";
        let temporary = made.ok_or_else(|| Error::new(ErrorKind::Directory, advice))?;
        Ok(Self { path: temporary.path().to_owned(), lock: None, temporary: Some(temporary) })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether what is written here is meant to outlast the process.
    pub fn is_durable(&self) -> bool {
        self.temporary.is_none()
    }

    /// Whether a process holds the lock.
    pub fn is_live(&self) -> Result<bool> {
        Ok(self.lock.is_some() || try_lock(&self.path, File::try_lock_shared)?.is_none())
    }

    /// Fails if any file is of a newer format.
    pub fn list(&self) -> Result<DirContents> {
        let mut contents = DirContents::default();
        for item in fs::read_dir(&self.path).doing("read the work directory", &self.path)? {
            let item = item.doing("read the work directory", &self.path)?;
            let name = item.file_name().to_string_lossy().into_owned();
            match StoredFile::parse(&name) {
                Some(entry) => {
                    let mut header = [0; HEADER_LEN];
                    if File::open(item.path()).and_then(|mut file| file.read_exact(&mut header)).is_ok()
                        && let Err(error) = envelope::check_header(&header, &item.path())
                        && error.kind() != ErrorKind::Damaged
                    {
                        return Err(error);
                    }
                    contents.ours.push(entry);
                }
                None if name == LOG || name == "lost+found" => {}
                None => contents.foreign.push(name),
            }
        }
        contents.ours.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(contents)
    }

    pub fn file(&self, stem: &str, kind: Kind) -> PathBuf {
        self.path.join(kind.file_name(stem))
    }

    /// `None` if there is no such file.
    pub fn read<T: DeserializeOwned>(&self, stem: &str, kind: Kind) -> Result<Option<T>> {
        let path = self.file(stem, kind);
        match fs::read(&path) {
            Ok(bytes) => envelope::open(kind, &bytes, &path).map(Some),
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(None),
            Err(cause) => Err(Error::io("read", &path, &cause)),
        }
    }

    /// Replaces a file so that a power cut leaves the old one or the new one.
    pub fn write(&self, stem: &str, kind: Kind, value: &impl Serialize) -> Result<()> {
        let durable = self.is_durable() && kind != Kind::Progress;
        let (path, draft) = (self.file(stem, kind), self.path.join(kind.file_name(stem) + ".tmp"));
        let replace = || {
            let mut file = File::create(&draft).doing("create", &draft)?;
            file.write_all(&envelope::seal(kind, value)).doing("write", &draft)?;
            if durable {
                file.sync_all().doing("sync", &draft)?;
            }
            fs::rename(&draft, &path).doing("rename", &draft)
        };
        replace().inspect_err(|_| drop(fs::remove_file(&draft)))?;
        if durable { self.sync() } else { Ok(()) }
    }

    pub fn sync(&self) -> Result<()> {
        sync_directory(&self.path)
    }

    pub fn remove(&self, name: &str) -> Result<()> {
        let path = self.path.join(name);
        match fs::remove_file(&path) {
            Err(cause) if cause.kind() != io::ErrorKind::NotFound => Err(Error::io("remove", &path, &cause)),
            _ => Ok(()),
        }
    }

    /// The bytes of our files.
    pub fn bytes_in_use(&self, contents: &DirContents) -> u64 {
        contents
            .ours
            .iter()
            .filter_map(|entry| fs::metadata(self.path.join(&entry.name)).ok())
            .map(|file| file.len())
            .sum()
    }

    /// Adds a line with the time to the log. A run does not fail for want of its log.
    pub fn log(&self, line: &str) {
        let line = format!("{} {line}\n", humantime::format_rfc3339_seconds(SystemTime::now()));
        let _ = open_log(&self.path).and_then(|mut log| log.write_all(line.as_bytes()));
    }
}

fn open_log(directory: &Path) -> io::Result<File> {
    OpenOptions::new().read(true).append(true).create(true).open(directory.join(LOG))
}

/// `None` if another process has the lock.
fn try_lock(
    directory: &Path,
    lock: fn(&File) -> std::result::Result<(), TryLockError>,
) -> Result<Option<File>> {
    let attempt = |file: io::Result<File>| {
        let file = file?;
        match lock(&file) {
            Ok(()) => Ok(Some(file)),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(cause)) => Err(cause),
        }
    };
    // NFS locks only files that are open for writing.
    let on_nfs = file_system(directory) == Some(NFS);
    attempt(if on_nfs { open_log(directory) } else { File::open(directory) }).doing("lock", directory)
}

fn sync_directory(path: &Path) -> Result<()> {
    File::open(path).and_then(|directory| directory.sync_all()).doing("sync", path)
}

// Linux's numbers for types of file system.
const NFS: u32 = 0x6969;
const TMPFS: u32 = 0x0102_1994;
const RAMFS: u32 = 0x8584_58f6;

fn file_system(path: &Path) -> Option<u32> {
    rustix::fs::statfs(path).ok().map(|system| system.f_type as u32)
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
