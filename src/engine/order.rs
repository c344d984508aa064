//! The order of states in a stream, and the groups that it makes adjacent.
//!
//! A key is, from its most significant bit down: the tag; the pattern, turned so that the newest edge
//! comes first and the next to be used comes last; and whether the edge at the kink is occupied. What is
//! left when the tracks of a phase are shifted out is the paper's partial signature.

use std::ops::Range;

use crate::strip::{Address, Rules, Tag};

/// How many low bits of a key vary among the cells of one tag.
pub const PATTERN_BITS: usize = 40;

pub fn tag_of(key: u64) -> Tag {
    Tag::from_bits(key >> PATTERN_BITS)
}

/// The cut line between two phases.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cut {
    /// The tracks of the strip.
    pub tracks: usize,
    /// The track of the next site.
    pub track: usize,
    /// Whether the states with a rising edge are left implicit, as `strip/site.rs` explains.
    pub folded: bool,
}

impl Cut {
    /// The cut between two columns.
    pub fn straight(tracks: usize) -> Self {
        Self { tracks, track: 0, folded: false }
    }

    /// The lowest track whose edge the next phase looks at.
    pub fn first_track(self) -> usize {
        self.track - usize::from(self.folded)
    }

    fn turn(self, pattern: u64, by: usize) -> u64 {
        (pattern >> by | pattern << (self.tracks - by)) & ((1 << self.tracks) - 1)
    }

    pub fn key(self, Address { tag, pattern, rising }: Address) -> u64 {
        tag.to_bits() << PATTERN_BITS | self.turn(pattern, self.first_track()) << 1 | u64::from(rising)
    }

    pub fn address(self, key: u64) -> Address {
        let pattern = self.turn(key >> 1 & ((1 << self.tracks) - 1), self.tracks - self.first_track());
        Address { tag: tag_of(key), pattern, rising: key & 1 == 1 }
    }

    /// The keys of all cells with `tag`.
    pub fn keys_of(self, tag: Tag) -> Range<u64> {
        let first = tag.to_bits() << PATTERN_BITS;
        first..first + (2 << self.tracks)
    }

    /// The occupied edges that the signatures of the cell at `address` label.
    pub fn edges(self, address: Address) -> usize {
        // Folded, the corner's labels are left out. Unfolded, a rising edge adds a label or closes an arc.
        (address.pattern ^ u64::from(address.rising) << self.first_track()).count_ones() as usize
    }

    /// The `count` newest edges of the cell with `key`, as a number.
    pub fn newest_edges(self, key: u64, count: usize) -> usize {
        (key >> (self.tracks + 1).saturating_sub(count)) as usize & ((1 << count) - 1)
    }
}

/// The sites between two cuts of one column.
#[derive(Clone, Copy)]
pub struct SiteRange<'a> {
    pub rules: &'a Rules<'a>,
    pub sweep: usize,
    pub from: Cut,
    pub to: Cut,
}

impl<'a> SiteRange<'a> {
    /// All sites of `sweep`.
    pub fn column(rules: &'a Rules<'a>, sweep: usize) -> Self {
        let to = Cut::straight(rules.tracks());
        Self { rules, sweep, from: Cut { track: rules.first_track(sweep), ..to }, to }
    }

    pub fn ends_column(&self) -> bool {
        self.to.track == 0
    }

    pub fn is_whole_column(&self) -> bool {
        self.from == self.to
    }

    pub fn sites(&self) -> usize {
        (if self.ends_column() { self.to.tracks } else { self.to.track }) - self.from.track
    }

    /// The same sites in so many nearly equal `parts`, with cuts between them that are `folded` or not.
    pub fn divided(self, parts: usize, folded: bool) -> impl ExactSizeIterator<Item = Self> {
        let parts = parts.min(self.sites());
        let cut = move |part: usize| match part {
            0 => self.from,
            _ if part == parts => self.to,
            _ => Cut { track: self.from.track + (part * self.sites()).div_ceil(parts), folded, ..self.from },
        };
        (0..parts).map(move |part| Self { from: cut(part), to: cut(part + 1), ..self })
    }

    /// How many tracks have edges that vary within a group.
    pub fn varying_tracks(&self) -> usize {
        usize::from(self.from.folded) + self.sites()
    }

    /// How many low bits of a key vary within a group.
    pub fn group_bits(&self) -> usize {
        1 + self.varying_tracks()
    }

    /// How many low bits of a new key are those that told the groups apart. The bits above them are the edges that these
    /// sites are the last to touch.
    pub fn old_bits(&self) -> usize {
        match (self.is_whole_column(), self.ends_column()) {
            (true, _) => PATTERN_BITS,
            (_, true) => 1 + self.from.first_track(),
            _ => 1 + self.to.tracks - (self.to.first_track() - self.from.first_track()),
        }
    }
}
