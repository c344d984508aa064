//! The entries of a stream's index.

use serde::{Deserialize, Serialize};

/// Where some appended bytes are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Location {
    pub offset: u64,
    pub len: u32,
    /// The checksum of bytes in a file. Bytes in memory have none.
    pub checksum: Option<u32>,
}

impl Location {
    pub fn of(bytes: &[u8], offset: u64, in_file: bool) -> Self {
        Self { offset, len: bytes.len() as u32, checksum: in_file.then(|| crc32fast::hash(bytes)) }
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
