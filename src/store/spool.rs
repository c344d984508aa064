//! A spool: bytes that are appended once and read once, in memory while there are pages, else in a file.

use std::{
    fs::{self, File, OpenOptions},
    io,
    os::unix::fs::FileExt,
    path::{Path, PathBuf},
    sync::{
        Mutex, RwLock,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
};

use memmap2::{MmapMut, MmapOptions};
use serde::{Deserialize, Serialize};

use super::{
    checkpoint::SavedFile,
    envelope::{self, HEADER_LEN, Kind},
    extent::Location,
    pages::Pages,
};
use crate::error::{Error, IoContext, Result};

/// Below this, a plain read is cheaper than a mapping.
const SMALLEST_WINDOW: usize = 32 << 10;

/// A file that a checkpoint may need is sent to the disk in steps of this size, so that no fsync is long.
const WRITE_BEHIND: u64 = 32 << 20;

/// How long a spool is needed, which decides where it may live.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lifetime {
    /// Until the next phase.
    Phase,
    /// Until the next phase, and in a file even if there is memory.
    PhaseOnDisk,
    /// Until a later sweep. It may become part of a checkpoint.
    Waiting,
}

/// Bytes of spill files.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Traffic {
    pub written: u64,
    pub on_disk: u64,
    pub peak_on_disk: u64,
}

/// What all spools of a process share: the directory, the pages, and the count of bytes.
pub struct SpillArea {
    directory: PathBuf,
    pub pages: Pages,
    durable: bool,
    rank: usize,
    serial: AtomicU64,
    traffic: Mutex<Traffic>,
    /// Spent files that the last checkpoint still needs.
    retired: Mutex<Vec<SavedFile>>,
}

impl SpillArea {
    /// `durable` says whether checkpoints will be taken.
    pub fn new(directory: &Path, pages: Pages, durable: bool, rank: usize) -> Self {
        let (serial, traffic, retired) = Default::default();
        Self { directory: directory.to_owned(), pages, durable, rank, serial, traffic, retired }
    }

    pub fn traffic(&self) -> Traffic {
        *self.traffic.lock().expect("no thread panics")
    }

    /// The bytes that a new checkpoint of `job` would free.
    pub fn retired_bytes(&self, job: &str) -> u64 {
        let retired = self.retired.lock().expect("no thread panics");
        retired.iter().filter(|file| file.is_of(job)).map(|file| file.len).sum()
    }

    /// Deletes the spent files of a job. Call it once the checkpoint that names them is replaced.
    pub fn delete_retired(&self, job: &str) {
        self.take_retired(job)
            .into_iter()
            .for_each(|file| self.delete(&self.directory.join(file.name), file.len));
    }

    /// Takes the files of a job out of the count, so that its checkpoint can be opened again.
    pub fn forget_retired(&self, job: &str) {
        let bytes: u64 = self.take_retired(job).iter().map(|file| file.len).sum();
        self.traffic.lock().expect("no thread panics").on_disk -= bytes;
    }

    fn take_retired(&self, job: &str) -> Vec<SavedFile> {
        let mut retired = self.retired.lock().expect("no thread panics");
        retired.extract_if(.., |file| file.is_of(job)).collect()
    }

    fn delete(&self, path: &Path, len: u64) {
        // A file that stays is swept up with the strays, at the end or at the next start.
        let _ = fs::remove_file(path);
        self.traffic.lock().expect("no thread panics").on_disk -= len;
    }

    fn record(&self, grown: u64, written: u64) {
        let mut traffic = self.traffic.lock().expect("no thread panics");
        traffic.written += written;
        traffic.on_disk += grown;
        traffic.peak_on_disk = traffic.peak_on_disk.max(traffic.on_disk);
    }

    fn create(&self, label: &str) -> Result<SpillFile> {
        loop {
            let name = Kind::Spill.file_name(&format!(
                "{label}.{}-{}",
                self.rank,
                self.serial.fetch_add(1, Relaxed)
            ));
            let path = self.directory.join(&name);
            match OpenOptions::new().read(true).write(true).create_new(true).open(&path) {
                Ok(file) => {
                    return Ok(SpillFile::new(file, name, path, 0));
                }
                Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => {}
                Err(cause) => return Err(Error::io("create", &path, &cause)),
            }
        }
    }
}

struct SpillFile {
    file: File,
    name: String,
    path: PathBuf,
    len: u64,
    synced: u64,
    in_checkpoint: bool,
}

impl SpillFile {
    /// `len` is 0, or else the length that a checkpoint gives the file.
    fn new(file: File, name: String, path: PathBuf, len: u64) -> Self {
        // The index says what is read next, and the system's own guesses would only crowd the cache.
        #[cfg(target_os = "linux")]
        let _ = rustix::fs::fadvise(&file, 0, None, rustix::fs::Advice::Random);
        Self { file, name, path, len, synced: len, in_checkpoint: len > 0 }
    }

    fn append(&mut self, bytes: &[u8], area: &SpillArea) -> Result<()> {
        // Ordinary writes, because a write through a mapping meets a full disk with SIGBUS.
        self.file.write_all_at(bytes, self.len).doing("write", &self.path)?;
        self.len += bytes.len() as u64;
        area.record(bytes.len() as u64, bytes.len() as u64);
        Ok(())
    }

    /// Starts the step that ends at `end` on its way to the disk, and waits for those before it.
    #[cfg(target_os = "linux")]
    fn write_behind(&self, end: u64) -> io::Result<()> {
        use std::os::fd::AsRawFd;
        let flags = libc::SYNC_FILE_RANGE_WAIT_BEFORE | libc::SYNC_FILE_RANGE_WRITE;
        // SAFETY: the call takes no pointer, and the descriptor is open.
        if unsafe { libc::sync_file_range(self.file.as_raw_fd(), 0, end as i64, flags) } == 0 {
            return Ok(());
        }
        // A failed write is reported once, here, and a later fsync would not repeat it.
        let cause = io::Error::last_os_error();
        if cause.kind() == io::ErrorKind::Unsupported { Ok(()) } else { Err(cause) }
    }

    #[cfg(not(target_os = "linux"))]
    fn write_behind(&self, _end: u64) -> io::Result<()> {
        Ok(())
    }

    fn read<T>(&self, at: Location, buffer: &mut Vec<u8>, consume: impl FnOnce(&[u8]) -> T) -> Result<T> {
        let len = at.len as usize;
        let window;
        let bytes: &[u8] = if len < SMALLEST_WINDOW {
            buffer.resize(len, 0);
            self.file.read_exact_at(buffer, at.offset).map_err(|cause| Error::damaged(&self.path, cause))?;
            buffer
        } else {
            if self.file.metadata().doing("inspect", &self.path)?.len() < at.offset + len as u64 {
                return Err(Error::damaged(&self.path, "it is cut short"));
            }
            // SAFETY: the file is long enough, this part of it is never written again, and the lock on the
            // directory keeps other runs away. Only this window counts as resident, and only for now.
            window = unsafe { MmapOptions::new().offset(at.offset).len(len).map(&self.file) }
                .doing("map", &self.path)?;
            // This meets a bad sector with an error, where the first touch would meet it with SIGBUS.
            // Kernels before 5.14 do not know the advice.
            #[cfg(target_os = "linux")]
            if let Err(cause) = window.advise(memmap2::Advice::PopulateRead)
                && cause.kind() != io::ErrorKind::InvalidInput
            {
                return Err(Error::damaged(&self.path, format!("byte {} on cannot be read", at.offset)));
            }
            &window
        };
        if Some(crc32fast::hash(bytes)) != at.checksum {
            return Err(Error::damaged(
                &self.path,
                format!("the checksum at byte {} does not match", at.offset),
            ));
        }
        Ok(consume(bytes))
    }
}

#[derive(Default)]
struct Contents {
    pages: Vec<MmapMut>,
    in_memory: usize,
    file: Option<SpillFile>,
}

pub struct Spool<'a> {
    area: &'a SpillArea,
    label: String,
    lifetime: Lifetime,
    contents: RwLock<Contents>,
}

impl<'a> Spool<'a> {
    /// An empty spool. Its file, if it comes to have one, is named after `label`.
    pub fn new(area: &'a SpillArea, label: String, lifetime: Lifetime) -> Self {
        Self { area, label, lifetime, contents: RwLock::default() }
    }

    /// A file of a checkpoint, less what was appended after the checkpoint.
    pub fn reopen(area: &'a SpillArea, saved: &SavedFile) -> Result<Self> {
        let path = area.directory.join(&saved.name);
        let file = match OpenOptions::new().read(true).write(true).open(&path) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => {
                return Err(Error::damaged(&path, "it is missing"));
            }
            opened => opened.doing("open", &path)?,
        };
        let mut header = [0; HEADER_LEN];
        let whole = file.metadata().doing("inspect", &path)?.len() >= saved.len;
        if !whole || file.read_exact_at(&mut header, 0).is_err() {
            return Err(Error::damaged(&path, "it is cut short"));
        }
        envelope::check_header(&header, &path)?;
        file.set_len(saved.len).doing("truncate", &path)?;
        area.record(saved.len, 0);
        let file = Some(SpillFile::new(file, saved.name.clone(), path, saved.len));
        let contents = RwLock::new(Contents { file, ..Contents::default() });
        Ok(Self { area, label: String::new(), lifetime: Lifetime::Waiting, contents })
    }

    /// The file, or the directory if there is none.
    pub fn path(&self) -> PathBuf {
        let contents = self.contents.read().expect("no thread panics");
        contents.file.as_ref().map_or(&self.area.directory, |file| &file.path).clone()
    }

    /// Returns where the bytes start, and whether that is in the file.
    pub fn append(&self, bytes: &[u8]) -> Result<(u64, bool)> {
        let (page_bytes, waits) = (self.area.pages.page_bytes(), self.lifetime == Lifetime::Waiting);
        let Contents { pages, in_memory, file } = &mut *self.contents.write().expect("no thread panics");
        let wanted = (*in_memory + bytes.len()).div_ceil(page_bytes).saturating_sub(pages.len());
        if self.lifetime == Lifetime::PhaseOnDisk || !self.area.pages.take(wanted, waits, pages) {
            return Ok((self.append_to_file(file, bytes)?, true));
        }
        let (offset, mut rest) = (*in_memory as u64, bytes);
        while !rest.is_empty() {
            let room = &mut pages[*in_memory / page_bytes][*in_memory % page_bytes..];
            let count = room.len().min(rest.len());
            room[..count].copy_from_slice(&rest[..count]);
            (rest, *in_memory) = (&rest[count..], *in_memory + count);
        }
        Ok((offset, false))
    }

    fn append_to_file(&self, file: &mut Option<SpillFile>, bytes: &[u8]) -> Result<u64> {
        let file = match file {
            Some(file) => file,
            none => none.insert(self.area.create(&self.label)?),
        };
        if file.len == 0 {
            file.append(&envelope::header(Kind::Spill, 0), self.area)?;
        }
        let offset = file.len;
        file.append(bytes, self.area)?;
        if self.area.durable
            && self.lifetime == Lifetime::Waiting
            && offset / WRITE_BEHIND != file.len / WRITE_BEHIND
        {
            file.write_behind(file.len / WRITE_BEHIND * WRITE_BEHIND).doing("write", &file.path)?;
        }
        Ok(offset)
    }

    /// Returns where in the file the bytes from memory start.
    pub fn copy_memory_to_file(&self) -> Result<u64> {
        let Contents { pages, in_memory, file } = &mut *self.contents.write().expect("no thread panics");
        let mut start = None;
        for (page, offset) in pages.iter().zip((0..*in_memory).step_by(self.area.pages.page_bytes())) {
            start.get_or_insert(self.append_to_file(file, &page[..page.len().min(*in_memory - offset)])?);
        }
        Ok(start.unwrap_or(0))
    }

    /// Asks the system to fetch bytes that will be read soon.
    pub fn expect(&self, at: Location) {
        #[cfg(target_os = "linux")]
        if let (Some(_), Some(file)) = (at.checksum, &self.contents.read().expect("no thread panics").file) {
            let len = std::num::NonZeroU64::new(at.len.into());
            // Only a hint: the read reports any trouble.
            let _ = rustix::fs::fadvise(&file.file, at.offset, len, rustix::fs::Advice::WillNeed);
        }
    }

    /// Passes the bytes at `at` to `consume`, after checking them if they come from a file.
    pub fn read<T>(&self, at: Location, buffer: &mut Vec<u8>, consume: impl FnOnce(&[u8]) -> T) -> Result<T> {
        let contents = self.contents.read().expect("no thread panics");
        if let (Some(_), Some(file)) = (at.checksum, &contents.file) {
            return file.read(at, buffer, consume);
        }
        let page_bytes = self.area.pages.page_bytes();
        let (offset, len) = (at.offset as usize, at.len as usize);
        let from = |offset: usize| &contents.pages[offset / page_bytes][offset % page_bytes..];
        if let Some(bytes) = from(offset).get(..len) {
            return Ok(consume(bytes));
        }
        buffer.clear();
        buffer.reserve_exact(len);
        while buffer.len() < len {
            let page = from(offset + buffer.len());
            buffer.extend_from_slice(&page[..page.len().min(len - buffer.len())]);
        }
        Ok(consume(buffer))
    }

    /// Frees the memory, whose contents must have been moved to the file, and makes the file durable.
    /// From now on it outlives the spool, until [`SpillArea::delete_retired`].
    pub fn save(&mut self) -> Result<Option<SavedFile>> {
        let contents = self.contents.get_mut().expect("no thread panics");
        self.area.pages.give_back(self.lifetime == Lifetime::Waiting, &mut contents.pages);
        contents.in_memory = 0;
        let Some(file) = &mut contents.file else { return Ok(None) };
        if file.synced < file.len {
            file.file.sync_all().doing("sync", &file.path)?;
        }
        (file.synced, file.in_checkpoint) = (file.len, true);
        Ok(Some(SavedFile { name: file.name.clone(), len: file.len }))
    }
}

impl Drop for Spool<'_> {
    fn drop(&mut self) {
        let Ok(contents) = self.contents.get_mut() else { return };
        self.area.pages.give_back(self.lifetime == Lifetime::Waiting, &mut contents.pages);
        match contents.file.take() {
            Some(file) if file.in_checkpoint => {
                self.area
                    .retired
                    .lock()
                    .expect("no thread panics")
                    .push(SavedFile { name: file.name, len: file.len });
            }
            Some(file) => self.area.delete(&file.path, file.len),
            None => {}
        }
    }
}
