//! Where a phase puts its cells, and what it has put there.

use super::{
    order::{Cut, PATTERN_BITS, SiteRange},
    segments::SEGMENT_EDGES,
};
use crate::store::{Extent, Findings, Stream};

/// Which spool of a stream a cell goes to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spooling {
    ByThread,
    BySegment,
    /// The paper's scheme: one file for each value of the new bit, written in the order of the groups.
    TwoFiles,
}

impl Spooling {
    /// For the cell with `key` at `cut`, from the thread with this number.
    pub fn spool(self, cut: Cut, key: u64, thread: usize) -> usize {
        match self {
            Self::ByThread => thread,
            Self::BySegment => cut.newest_edges(key, SEGMENT_EDGES),
            Self::TwoFiles => cut.newest_edges(key, 1),
        }
    }
}

/// The streams that a phase writes to.
///
/// A task sorts its cells into *piles*, each of which is close together in the order of the next phase. A pile is one
/// extent, or several if it is large.
#[derive(Clone, Copy)]
pub struct Outlet<'a> {
    /// The next phase's or, at the end of a column, those of the next sweeps.
    pub streams: &'a [&'a Stream<'a>],
    pub spooling: Spooling,
    /// How many low bits of a key may vary within a pile.
    pub pile_bits: usize,
    /// A pile takes a whole tag, however the column is divided. With many tags and many piles for each, the index
    /// would be larger than the states.
    pub is_coarse: bool,
}

impl<'a> Outlet<'a> {
    /// For the end of the `column`.
    pub fn waiting(streams: &'a [&'a Stream<'a>], column: &SiteRange, is_coarse: bool) -> Self {
        Self { streams, spooling: Spooling::ByThread, pile_bits: PATTERN_BITS, is_coarse }.for_part(column)
    }

    /// The same, for the `last` of the phases into which its sites are divided.
    pub fn for_part(self, last: &SiteRange) -> Self {
        Self {
            pile_bits: if self.is_coarse { PATTERN_BITS } else { self.pile_bits.min(last.old_bits()) },
            ..self
        }
    }
}

/// What some tasks have produced. An outlet gains nothing until this is put in its index.
#[derive(Default)]
pub struct Output {
    /// For each of the outlet's streams.
    pub extents: Vec<Vec<Extent>>,
    pub findings: Findings,
}

impl Output {
    pub fn extents_of(&mut self, stream: usize) -> &mut Vec<Extent> {
        self.extents.resize_with(self.extents.len().max(stream + 1), Vec::new);
        &mut self.extents[stream]
    }

    pub fn append(&mut self, other: Self) {
        for (stream, mut extents) in other.extents.into_iter().enumerate() {
            let own = self.extents_of(stream);
            // The longer list stays where it is, since an index may be much of the memory.
            if own.len() < extents.len() {
                std::mem::swap(own, &mut extents);
            }
            own.extend(extents);
        }
        self.findings.append(other.findings);
    }
}
