//! The work directory: its log, and the small files that are replaced whole.

use std::{
    fs::{self, File, OpenOptions},
    io::{self, Read, Write},
    path::{Path, PathBuf},
    time::{Duration, SystemTime},
};

use serde::{Serialize, de::DeserializeOwned};

use super::{
    envelope::{self, HEADER_LEN, Kind, Opened},
    file_system::{read_patiently, sync_directory},
    lock::{DirLock, LOCK, LOG},
    temporary::{MARKER, Temporary},
};
use crate::error::{Error, ErrorKind, IoContext, Result};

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
    lock: Option<DirLock>,
    temporary: Option<Temporary>,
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
            if let Ok(lock) = DirLock::take(path) {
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
        let temporary = Temporary::new(will_spill)?;
        Ok(Self { path: temporary.path().to_owned(), lock: None, temporary: Some(temporary) })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether what is written here is meant to outlast the process.
    pub fn is_durable(&self) -> bool {
        self.temporary.is_none()
    }

    /// Whether a process holds the lock. `None` if the file system has no locks.
    pub fn is_live(&self) -> Option<bool> {
        DirLock::is_held(&self.path)
    }

    /// Why this process could not lock the directory.
    pub fn lock_failure(&self) -> Option<&io::Error> {
        self.lock.as_ref()?.failure.as_ref()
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
                None if [LOG, LOCK, MARKER, "lost+found"].contains(&name.as_str()) => {}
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
        let durable = self.is_durable() && kind != Kind::Progress;
        let (path, draft) = (self.file(stem, kind), self.path.join(kind.file_name(stem) + ".tmp"));
        let replace = || {
            let mut file = File::create(&draft).doing("create", &draft)?;
            envelope::seal(kind, value, &mut file).doing("write", &draft)?;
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

    /// Takes over the files of the temporary directory `from`, and makes them durable.
    pub fn take_over(&self, from: &Self) -> Result<()> {
        let mut files = from.list()?.ours;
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
        if path.metadata().is_ok_and(|file| file.len() > len) {
            OpenOptions::new()
                .write(true)
                .open(&path)
                .and_then(|file| file.set_len(len))
                .doing("truncate", &path)?;
        }
        Ok(())
    }

    /// Removes our files, and then the directory if it holds no others.
    pub fn remove_all(self) -> Result<()> {
        self.list()?
            .ours
            .iter()
            .map(|file| file.name.as_str())
            .chain([LOG])
            .try_for_each(|name| self.remove(name))?;
        drop(self.lock);
        fs::remove_dir(&self.path).doing("remove", &self.path)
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
        let log = OpenOptions::new().append(true).create(true).open(self.path.join(LOG));
        let _ = log.and_then(|mut log| log.write_all(line.as_bytes()));
    }
}
