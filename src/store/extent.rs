//! The entries of a stream's index.

use serde::{Deserialize, Serialize};

/// Where some appended bytes are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Location {
    pub offset: u64,
    pub len: u32,
    pub checksum: Checksum,
}

/// The checksum of some bytes, and which part of their spool holds them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Checksum {
    InMemory(u32),
    InFile(u32),
}

impl Location {
    pub fn is_in_file(self) -> bool {
        matches!(self.checksum, Checksum::InFile(_))
    }

    pub fn holds(self, bytes: &[u8]) -> bool {
        let (Checksum::InMemory(expected) | Checksum::InFile(expected)) = self.checksum;
        crc32fast::hash(bytes) == expected
    }

    /// The same bytes, once the memory of their spool has been copied to its file from `start` on.
    pub fn moved_to_file(self, start: u64) -> Self {
        match self.checksum {
            Checksum::InMemory(sum) => {
                Self { offset: start + self.offset, checksum: Checksum::InFile(sum), ..self }
            }
            Checksum::InFile(_) => self,
        }
    }
}

/// A piece of a run: cells in ascending order of key, read and checked as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Extent {
    pub first_key: u64,
    pub last_key: u64,
    /// Which of the stream's spools holds it.
    pub spool: u32,
    pub location: Location,
}

impl Extent {
    pub fn bytes(&self) -> u64 {
        self.location.len.into()
    }
}

/// An extent among others that are appended together.
pub struct Piece {
    pub first_key: u64,
    pub last_key: u64,
    /// Where its bytes end. They start where those of the piece before it end.
    pub end: usize,
}
