//! The entries of a stream's index.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// Where some appended bytes are. It is packed so that an [`Extent`] takes 40 bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[repr(Rust, packed(4))]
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

    /// Where the `range` of its `bytes` is.
    pub fn part(self, bytes: &[u8], range: Range<usize>) -> Self {
        let (offset, len) = (self.offset + range.start as u64, range.len() as u32);
        Self { offset, len, checksum: Checksum::of(&bytes[range], self.is_in_file()) }
    }

    pub fn holds(self, bytes: &[u8]) -> bool {
        Checksum::of(bytes, self.is_in_file()) == { self.checksum }
    }
}

impl Checksum {
    pub fn of(bytes: &[u8], in_file: bool) -> Self {
        if in_file { Self::InFile(crc32fast::hash(bytes)) } else { Self::InMemory(quick_sum(bytes)) }
    }
}

/// Fletcher's sums of u64s, in vector lanes, and then the CRC of those. Most bytes never leave memory,
/// and a CRC of them all would take a twentieth of a run.
fn quick_sum(bytes: &[u8]) -> u32 {
    const LANES: usize = 8;
    let (blocks, rest) = bytes.as_chunks::<{ 8 * LANES }>();
    let [mut sums, mut weighted] = [[0_u64; LANES]; 2];
    for block in blocks {
        for (lane, &word) in block.as_chunks().0.iter().enumerate() {
            sums[lane] = sums[lane].wrapping_add(u64::from_ne_bytes(word));
            weighted[lane] = weighted[lane].wrapping_add(sums[lane]);
        }
    }
    let mut summary = [0; 24 * LANES];
    summary[..16 * LANES].copy_from_slice(bytemuck::bytes_of(&[sums, weighted]));
    summary[16 * LANES..][..rest.len()].copy_from_slice(rest);
    crc32fast::hash(&summary)
}

/// A piece of a stream: cells in ascending order of key, read and checked as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Extent {
    pub first_key: u64,
    pub last_key: u64,
    /// Which of the stream's spools holds it.
    pub spool: u16,
    pub location: Location,
    /// The keys are those under which the cells are read a second time. Such entries are made for each sweep, never saved.
    #[serde(skip)]
    pub is_second: bool,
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_flipped_bit_changes_the_checksum_in_memory() {
        let mut bytes: Vec<u8> = (0..203).collect();
        let intact = quick_sum(&bytes);
        for bit in 0..8 * bytes.len() {
            bytes[bit / 8] ^= 1 << (bit % 8);
            assert_ne!(quick_sum(&bytes), intact);
            bytes[bit / 8] ^= 1 << (bit % 8);
        }
    }
}
