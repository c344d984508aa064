//! What a state remembers beside its edges.

use serde::{Deserialize, Serialize};

/// The gaps of the caps so far: 0 for no cap, or for one that is not begun. A job that counts contacts has them as its
/// bottom gap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Gaps {
    pub bottom: u8,
    pub top: u8,
    /// The offset of the stub so far, or 0 if none is placed.
    #[serde(skip)]
    pub stub: u8,
}

impl Gaps {
    /// Upside down.
    pub fn flipped(self) -> Self {
        Self { bottom: self.top, top: self.bottom, ..self }
    }
}

/// The upper part of a key. It changes only between columns, so states with different tags never meet within one.
/// That is all that the engine knows of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Tag {
    pub(super) gaps: Gaps,
    /// Which of its grid's columns the states are in.
    pub(super) column: u8,
}

impl Tag {
    pub fn to_bits(self) -> u64 {
        u32::from_be_bytes([0, self.gaps.stub << 1 | self.column, self.gaps.bottom, self.gaps.top]).into()
    }

    pub fn from_bits(bits: u64) -> Self {
        let [_, column, bottom, top] = (bits as u32).to_be_bytes();
        Self { gaps: Gaps { bottom, top, stub: column >> 1 }, column: column & 1 }
    }

    #[inline(always)]
    pub(super) fn column(self) -> usize {
        self.column.into()
    }
}

/// Which cell of states: all signatures with these edges and this tag.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Address {
    pub tag: Tag,
    /// The tracks whose horizontal edge is occupied.
    pub pattern: u64,
    /// Whether the vertical edge at the kink is occupied.
    pub rising: bool,
}
