//! The order of states in a stream, and the groups that it makes adjacent.
//!
//! A key is, from its most significant bit down: the gaps; the pattern, turned so that the newest edge
//! comes first and the next to be used comes last; and whether the edge at the kink is occupied. What is
//! left when the rows of a phase are shifted out is the paper's partial signature.

use crate::strip::{Gaps, Rules};

const GAPS_SHIFT: usize = 40;

/// Which cell of a stream.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Address {
    pub gaps: Gaps,
    /// The rows whose horizontal edge is occupied.
    pub pattern: u64,
    /// Whether the vertical edge at the kink is occupied.
    pub rising: bool,
}

/// The cut line between two phases.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cut {
    /// The rows of the strip.
    pub rows: usize,
    /// The row of the next site.
    pub row: usize,
    /// Whether the states with a rising edge are left implicit, as [`super::group`] explains.
    pub folded: bool,
}

impl Cut {
    /// The cut that `sweep` starts from.
    pub fn first(rules: &Rules, sweep: usize) -> Self {
        Self { row: rules.first_row(sweep), ..Self::straight(rules.rows()) }
    }

    /// The cut between two columns.
    pub fn straight(rows: usize) -> Self {
        Self { rows, row: 0, folded: false }
    }

    /// The lowest row whose edge the next phase looks at.
    pub fn first_row(self) -> usize {
        self.row - usize::from(self.folded)
    }

    fn turn(self, pattern: u64, by: usize) -> u64 {
        (pattern >> by | pattern << (self.rows - by)) & ((1 << self.rows) - 1)
    }

    pub fn key(self, address: Address) -> u64 {
        let gaps = u64::from(u16::from_be_bytes([address.gaps.bottom, address.gaps.top]));
        gaps << GAPS_SHIFT | self.turn(address.pattern, self.first_row()) << 1 | u64::from(address.rising)
    }

    pub fn address(self, key: u64) -> Address {
        let [bottom, top] = ((key >> GAPS_SHIFT) as u16).to_be_bytes();
        let pattern = self.turn(key >> 1 & ((1 << self.rows) - 1), self.rows - self.first_row());
        Address { gaps: Gaps { bottom, top }, pattern, rising: key & 1 == 1 }
    }

    /// The occupied edges that the signatures of the cell at `address` label.
    pub fn edges(self, address: Address) -> usize {
        // Folded, the corner's labels are left out. Unfolded, a rising edge adds a label or closes an arc.
        (address.pattern ^ u64::from(address.rising) << self.first_row()).count_ones() as usize
    }

    /// How many low bits of a key vary within a group of a phase of `sites` sites.
    pub fn group_bits(self, sites: usize) -> usize {
        1 + usize::from(self.folded) + sites
    }
}

/// How many low bits of a key vary among the cells that have the same gaps.
pub const PATTERN_BITS: usize = GAPS_SHIFT;

/// The part of a key that holds the gaps.
pub fn gaps_of(key: u64) -> u64 {
    key >> GAPS_SHIFT
}
