//! The file of a spool.

use std::{
    fs::{File, OpenOptions},
    io,
    os::unix::fs::FileExt,
    path::{Path, PathBuf},
};

use memmap2::{Mmap, MmapOptions};

use super::{
    checkpoint::{Checkpoint, SavedFile},
    envelope::{self, HEADER_LEN},
    extent::Location,
    file_system::read_patiently,
};
use crate::error::{Error, ErrorKind, IoContext, Result};

/// Below this, a plain read is cheaper than a mapping.
const SMALLEST_MAPPING: usize = 32 << 10;

/// An open spill file.
pub struct SpillFile {
    file: File,
    name: String,
    pub path: PathBuf,
    pub len: u64,
    synced: u64,
    pub in_checkpoint: bool,
    pub format: u32,
}

impl SpillFile {
    /// `len` is 0, or else the length that a checkpoint gives the file.
    fn new(file: File, name: String, path: PathBuf, len: u64) -> Self {
        // The index says what is read next, and the system's own guesses would only crowd the cache.
        #[cfg(target_os = "linux")]
        let _ = rustix::fs::fadvise(&file, 0, None, rustix::fs::Advice::Random);
        Self { file, name, path, len, synced: len, in_checkpoint: len > 0, format: envelope::VERSION }
    }

    /// `None` if the name is taken.
    pub fn create(directory: &Path, name: String) -> Result<Option<Self>> {
        let path = directory.join(&name);
        match OpenOptions::new().read(true).write(true).create_new(true).open(&path) {
            Ok(file) => Ok(Some(Self::new(file, name, path, 0))),
            Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => Ok(None),
            Err(cause) => Err(Error::io("create", &path, &cause)),
        }
    }

    /// A file of a checkpoint, less what was appended after the checkpoint.
    pub fn reopen(directory: &Path, saved: &SavedFile) -> Result<Self> {
        let (path, mut header) = (directory.join(&saved.name), [0; HEADER_LEN]);
        let file = read_patiently(&path, || {
            let file = OpenOptions::new().read(true).write(true).open(&path)?;
            file.read_exact_at(&mut header, 0)?;
            if file.metadata()?.len() < saved.len {
                Err(io::ErrorKind::UnexpectedEof.into())
            } else {
                Ok(file)
            }
        })?;
        let format = envelope::check_header(&header, &path)?;
        file.set_len(saved.len).doing("truncate", &path)?;
        Ok(Self { format, ..Self::new(file, saved.name.clone(), path, saved.len) })
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        // Ordinary writes, because a write through a mapping meets a full disk with SIGBUS.
        self.file.write_all_at(bytes, self.len).doing("write", &self.path)?;
        self.len += bytes.len() as u64;
        Ok(())
    }

    /// Starts the bytes up to `end` on their way to the disk, and waits for those that were on it already.
    #[cfg(target_os = "linux")]
    pub fn write_behind(&self, end: u64) -> Result<()> {
        use std::os::fd::AsRawFd;
        let flags = libc::SYNC_FILE_RANGE_WAIT_BEFORE | libc::SYNC_FILE_RANGE_WRITE;
        // SAFETY: the call takes no pointer, and the descriptor is open.
        if unsafe { libc::sync_file_range(self.file.as_raw_fd(), 0, end as i64, flags) } == 0 {
            return Ok(());
        }
        // A failed write is reported once, here, and a later fsync would not repeat it.
        let cause = io::Error::last_os_error();
        if super::file_system::is_unsupported(&cause) {
            Ok(())
        } else {
            Err(Error::io("write", &self.path, &cause))
        }
    }

    #[cfg(not(target_os = "linux"))]
    pub fn write_behind(&self, _end: u64) -> Result<()> {
        Ok(())
    }

    pub fn sync(&mut self) -> Result<()> {
        if self.synced < self.len {
            self.file.sync_all().doing("sync", &self.path)?;
        }
        self.synced = self.len;
        Ok(())
    }

    pub fn saved(&self) -> SavedFile {
        SavedFile { name: self.name.clone(), len: self.len }
    }

    /// Asks the system to fetch bytes that will be read soon. It is only a hint: the read reports any trouble.
    pub fn expect(&self, at: Location) {
        #[cfg(target_os = "linux")]
        let _ = rustix::fs::fadvise(
            &self.file,
            at.offset,
            std::num::NonZeroU64::new(at.len.into()),
            rustix::fs::Advice::WillNeed,
        );
    }

    /// Passes the bytes at `at` to `consume`, once they are checked.
    pub fn read<T>(&self, at: Location, buffer: &mut Vec<u8>, consume: impl FnOnce(&[u8]) -> T) -> Result<T> {
        if at.offset.saturating_add(at.len.into()) > self.len {
            return Err(Error::damaged_in_memory("an index"));
        }
        if let Some(mapping) = self.mapping(at).filter(|mapping| at.holds(mapping)) {
            return Ok(consume(&mapping));
        }
        buffer.resize(at.len as usize, 0);
        if self.file.read_exact_at(buffer, at.offset).is_err() || !at.holds(buffer) {
            read_afresh(&self.path, at, buffer)?;
        }
        Ok(consume(buffer))
    }

    /// `None` if a plain read is better, or if anything goes wrong, which that will then explain.
    fn mapping(&self, at: Location) -> Option<Mmap> {
        let len = at.len as usize;
        if len < SMALLEST_MAPPING || self.file.metadata().ok()?.len() < at.offset + len as u64 {
            return None;
        }
        // A page that a mapping misses would be fetched with all its neighbours, whatever the file was advised.
        self.expect(at);
        // SAFETY: the file is long enough, this part of it is never written again, and the lock on the
        // directory keeps other runs away. Only this mapping counts as resident, and only for now.
        let mapping = unsafe { MmapOptions::new().offset(at.offset).len(len).map(&self.file) }.ok()?;
        // This meets a bad sector with an error, where the first touch would meet it with SIGBUS.
        #[cfg(target_os = "linux")]
        mapping.advise(memmap2::Advice::PopulateRead).ok()?;
        Some(mapping)
    }
}

/// Reads through a new descriptor and past the cache, so that neither a stale handle nor a bit that flipped
/// in memory is taken for damage to the file.
fn read_afresh(path: &Path, at: Location, buffer: &mut Vec<u8>) -> Result<()> {
    buffer.resize(at.len as usize, 0);
    read_patiently(path, || {
        let file = File::open(path)?;
        #[cfg(target_os = "linux")]
        let _ = rustix::fs::fadvise(&file, 0, None, rustix::fs::Advice::DontNeed);
        file.read_exact_at(buffer, at.offset)
    })?;
    let mismatch = || Error::damaged(path, format!("the checksum at byte {} does not match", { at.offset }));
    at.holds(buffer).then_some(()).ok_or_else(mismatch)
}

/// Whether all that `checkpoint` needs of the file `name` in `directory` is as it was written.
pub fn is_intact(directory: &Path, checkpoint: &Checkpoint, name: &str) -> Result<bool> {
    let mut buffer = Vec::new();
    let read_all = checkpoint.files().filter(|file| file.name == name).try_for_each(|saved| {
        let file = SpillFile::reopen(directory, saved)?;
        checkpoint.locations_in(name).try_for_each(|at| file.read(at, &mut buffer, |_| ()))
    });
    match read_all {
        Err(error) if error.kind() == ErrorKind::Damaged => Ok(false),
        read_all => read_all.map(|()| true),
    }
}
