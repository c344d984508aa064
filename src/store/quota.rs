//! The cap on the bytes of a work directory.
//!
//! Every byte is taken from the room before it is written, and given back once it is removed. Ranks divide the room
//! among them, so together they keep to the cap too.

use std::sync::Mutex;

use crate::error::{Error, ErrorKind, Result};

/// What a file may take beyond its length, in the last of its blocks.
pub(super) const BLOCK: u64 = 4096;

/// Only the log and the progress may use the last of the room, so that a run can say why it stopped.
const RESERVE: u64 = 64 << 10;

/// What this process may still write. Without a cap, that is anything.
#[derive(Default)]
pub struct Quota {
    room: Mutex<Option<u64>>,
}

impl Quota {
    /// What a run of so many `jobs` needs beside the contents of its results and spill files.
    pub fn bytes_beside(jobs: usize) -> u64 {
        2 * RESERVE + (jobs as u64 + 64) * BLOCK
    }

    pub(super) fn set_room(&self, bytes: u64) {
        *self.room.lock().expect("no thread panics") = Some(bytes);
    }

    /// The bytes that [`Self::take`] would grant, if there is a cap.
    pub fn room(&self) -> Option<u64> {
        self.room.lock().expect("no thread panics").map(|room| room.saturating_sub(RESERVE))
    }

    pub(super) fn take(&self, bytes: u64) -> Result<()> {
        self.take_leaving(bytes, RESERVE)
    }

    pub(super) fn take_with_reserve(&self, bytes: u64) -> Result<()> {
        self.take_leaving(bytes, 0)
    }

    fn take_leaving(&self, bytes: u64, left: u64) -> Result<()> {
        match &mut *self.room.lock().expect("no thread panics") {
            Some(room) if *room < bytes + left => {
                return Err(Error::new(ErrorKind::NoRoom, "the work directory would pass --max-disk"));
            }
            Some(room) => *room -= bytes,
            None => {}
        }
        Ok(())
    }

    pub(super) fn give_back(&self, bytes: u64) {
        self.room.lock().expect("no thread panics").iter_mut().for_each(|room| *room += bytes);
    }
}
