//! A spool: bytes that are appended once and read once, in memory while there are pages, else in a file.

use std::{path::PathBuf, sync::RwLock, time::Instant};

use memmap2::MmapMut;

use super::{
    area::SpillArea,
    checkpoint::SavedFile,
    envelope::{self, Kind},
    extent::Location,
    spill_file::SpillFile,
};
use crate::{
    error::{Error, Result},
    machine,
};

/// A file that a checkpoint may need is sent to the disk in steps of this size, so that no fsync is long.
const WRITE_BEHIND: u64 = 32 << 20;

/// The processor fetches what follows by itself.
const PREFETCHED_BYTES: usize = 2048;

/// How long a spool is needed, which decides where it may live.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lifetime {
    /// Until the next phase. It leaves so many bytes of the pages `spare`, for streams with shorter lives.
    Phase { spare: u64 },
    /// Until the next phase, and in a file even if there is memory.
    PhaseOnDisk,
    /// Until a later sweep. It may become part of a checkpoint.
    Waiting,
}

#[derive(Default)]
struct Contents {
    pages: Vec<MmapMut>,
    in_memory: usize,
    file: Option<SpillFile>,
}

impl Contents {
    /// The bytes at `at`, which are pieced together in `buffer` if they are in several pages.
    fn in_pages<'b>(&'b self, at: Location, buffer: &'b mut Vec<u8>) -> Option<&'b [u8]> {
        let (offset, len, page_bytes) = (at.offset as usize, at.len as usize, self.pages.first()?.len());
        if offset.checked_add(len)? > self.in_memory {
            return None;
        }
        let from = |offset: usize| &self.pages[offset / page_bytes][offset % page_bytes..];
        if let Some(bytes) = from(offset).get(..len) {
            return Some(bytes);
        }
        buffer.clear();
        buffer.reserve_exact(len);
        while buffer.len() < len {
            let page = from(offset + buffer.len());
            buffer.extend_from_slice(&page[..page.len().min(len - buffer.len())]);
        }
        Some(buffer)
    }
}

/// Bytes of one stream, in pages and in at most one file.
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
        let file = Some(area.open(saved)?);
        let contents = RwLock::new(Contents { file, ..Contents::default() });
        Ok(Self { area, label: String::new(), lifetime: Lifetime::Waiting, contents })
    }

    pub fn has_file(&self) -> bool {
        self.contents.read().expect("no thread panics").file.is_some()
    }

    pub fn is_of_earlier_format(&self) -> bool {
        let contents = self.contents.read().expect("no thread panics");
        contents.file.as_ref().is_some_and(|file| file.format < envelope::VERSION)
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
        let spare = if let Lifetime::Phase { spare } = self.lifetime { spare } else { 0 };
        if self.lifetime == Lifetime::PhaseOnDisk || !self.area.pages.take(wanted, waits, spare, pages) {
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
        let is_new = file.len == 0;
        let mut append = |bytes: &[u8]| {
            let offset = file.len;
            self.area.quota.take(bytes.len() as u64)?;
            file.append(bytes)
                .map(|()| self.area.record(bytes.len() as u64, bytes.len() as u64))
                .map(|()| offset)
        };
        if is_new {
            append(&envelope::header(Kind::Spill, 0))?;
        }
        let offset = append(bytes)?;
        if self.area.durable
            && self.lifetime == Lifetime::Waiting
            && offset / WRITE_BEHIND != file.len / WRITE_BEHIND
        {
            file.write_behind(file.len / WRITE_BEHIND * WRITE_BEHIND)?;
        }
        Ok(offset)
    }

    /// Returns where in the file the bytes from memory start. Gives up, as stopped, at the `deadline`.
    pub fn copy_memory_to_file(&self, deadline: Option<Instant>) -> Result<u64> {
        let Contents { pages, in_memory, file } = &mut *self.contents.write().expect("no thread panics");
        let mut start = None;
        for (page, offset) in pages.iter().zip((0..*in_memory).step_by(self.area.pages.page_bytes())) {
            if deadline.is_some_and(|deadline| Instant::now() > deadline) {
                return Err(Error::stopped());
            }
            start.get_or_insert(self.append_to_file(file, &page[..page.len().min(*in_memory - offset)])?);
        }
        Ok(start.unwrap_or(0))
    }

    /// Asks the system to fetch bytes that will be read soon.
    pub fn expect(&self, at: Location) {
        if let (true, Some(file)) = (at.is_in_file(), &self.contents.read().expect("no thread panics").file) {
            file.expect(at);
        }
    }

    /// Starts fetching the first of some bytes that are in memory into the cache.
    pub fn prefetch(&self, at: Location) {
        let (contents, page_bytes) =
            (self.contents.read().expect("no thread panics"), self.area.pages.page_bytes());
        if let Some(page) = contents.pages.get(at.offset as usize / page_bytes).filter(|_| !at.is_in_file()) {
            let start = page[at.offset as usize % page_bytes..].as_ptr();
            machine::prefetch(start.cast(), (at.len as usize).min(PREFETCHED_BYTES) / 64 + 1);
        }
    }

    /// Passes the bytes at `at` to `consume`, once they are checked.
    pub fn read<T>(&self, at: Location, buffer: &mut Vec<u8>, consume: impl FnOnce(&[u8]) -> T) -> Result<T> {
        let contents = self.contents.read().expect("no thread panics");
        if let (true, Some(file)) = (at.is_in_file(), &contents.file) {
            return file.read(at, buffer, consume);
        }
        let bytes = contents.in_pages(at, buffer).filter(|bytes| at.holds(bytes));
        bytes.map(consume).ok_or_else(|| Error::damaged_in_memory("states"))
    }

    /// Frees the memory, whose contents must have been moved to the file, and makes the file durable.
    /// From now on it outlives the spool, until [`SpillArea::delete_retired`].
    pub fn save(&mut self) -> Result<Option<SavedFile>> {
        let contents = self.contents.get_mut().expect("no thread panics");
        self.area.pages.give_back(self.lifetime == Lifetime::Waiting, &mut contents.pages);
        contents.in_memory = 0;
        let Some(file) = &mut contents.file else { return Ok(None) };
        file.sync()?;
        file.in_checkpoint = true;
        Ok(Some(file.saved()))
    }

    /// Gives up its memory, and its file unless a checkpoint needs that.
    pub fn free(&self) {
        let Ok(Contents { mut pages, file, .. }) =
            self.contents.write().map(|mut all| std::mem::take(&mut *all))
        else {
            return;
        };
        self.area.pages.give_back(self.lifetime == Lifetime::Waiting, &mut pages);
        match file {
            Some(file) if file.in_checkpoint => self.area.retire(file.saved()),
            Some(file) => self.area.delete(&file.path, file.len),
            None => {}
        }
    }
}

impl Drop for Spool<'_> {
    fn drop(&mut self) {
        self.free();
    }
}
