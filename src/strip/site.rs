//! What one site does to the cells around it.
//!
//! ```text
//!              up                   comes in              goes out
//!              │                    ─────────────────────────────────────────────────────────────────
//!     left ────●──── right          left, or below        one edge, which keeps the label
//!              │                    neither               one edge, from an end of the chain here
//!            below                  neither               none
//!                                   both                  none: they are the two feet of one arc
//!                                   left, or below        none: the chain ends here
//!                                   neither               both, as a corner
//! ```
//!
//! Read by what goes out, with the moves of table 2 that lead from a new word to its source:
//!
//! ```text
//! one    = left + below + CloseEnd(neither)
//! none   = neither + both + OpenEnd(one)
//! corner = Join(neither)
//! ```
//!
//! `one` is the same whichever edge goes out, but for a vertical bond, and `corner` is a cell that is there already. So
//! the states with a rising edge are not computed. They stay *folded* into those two cells, and a site writes a third
//! of the states that it stands for. The next site reads its `below` and `both` through the fold.

use super::{
    bounds::Place,
    rules::Rules,
    sums::{Cells, Fed, Moved, Sum},
    table2::Move,
    tag::Tag,
};

/// A site of one column, among the states that agree on all other edges.
#[derive(Clone, Copy)]
pub struct Spot {
    pub sweep: usize,
    pub tag: Tag,
    /// The other edges.
    pub pattern: u64,
    pub track: usize,
}

/// Two cells: without an edge from the left, and with one.
pub type Pair<C> = [C; 2];

/// The cells after a site.
#[derive(Clone, Copy, Default)]
pub struct Outgoing<C> {
    pub none: C,
    pub one: C,
    /// It has the words of `none`.
    pub corner: C,
}

type Outcome<T, C> = Result<T, <C as Cells>::Overflow>;

/// The states in which only a rising edge leaves the site below, from its `one`. If there is an edge from the left
/// too, the two must be one arc, and their labels are left out.
fn alone<C: Copy>([without, with]: Pair<C>, position: usize) -> Pair<Moved<C>> {
    [(without, None), (with, Some((Move::OpenArc, position)))].map(|(cell, lookup)| Moved {
        cell,
        lookup,
        rises: true,
    })
}

/// The same for the states in which both edges leave it, from its `corner`. A join that follows a new arc leaves a word
/// as it was.
fn turning<C: Copy>([without, with]: Pair<C>, position: usize) -> Pair<Moved<C>> {
    [(without, Some((Move::Join, position))), (with, None)].map(|(cell, lookup)| Moved {
        cell,
        lookup,
        rises: true,
    })
}

impl Spot {
    /// How many labels come before the site's.
    fn position(self) -> usize {
        (self.pattern & ((1 << self.track) - 1)).count_ones() as usize
    }

    /// The same, with a right edge from the site below.
    fn above_edge(self) -> Self {
        Self { pattern: self.pattern | 1 << (self.track - 1), ..self }
    }

    fn place(self, has_edge: bool) -> Place {
        let Self { sweep, tag, pattern, track } = self;
        Place { sweep, tag, pattern: pattern | u64::from(has_edge) << track, row: track }
    }
}

impl Rules<'_> {
    /// Adds a site that has nothing folded below it, to the `level` cells and those with a `rising` edge. Takes them over.
    #[inline(always)]
    pub fn add_site<C: Cells>(
        &self,
        cells: &mut C,
        spot: Spot,
        level: Pair<C::Cell>,
        rising: Pair<C::Cell>,
    ) -> Outcome<Outgoing<C::Cell>, C> {
        let outgoing = self.cross(cells, spot, level, rising.map(Moved::plain))?;
        rising.into_iter().chain([level[1]]).for_each(|spent| cells.release(spent));
        Ok(outgoing)
    }

    /// Adds a site to what the site `below` has left, and takes that over. Gives the cells without a right edge from
    /// the site below, and those with one.
    #[inline(always)]
    pub fn add_site_above<C: Cells>(
        &self,
        cells: &mut C,
        spot: Spot,
        below: Outgoing<Pair<C::Cell>>,
    ) -> Outcome<[Outgoing<C::Cell>; 2], C> {
        let without = self.cross(cells, spot, below.none, alone(below.one, spot.position()))?;
        cells.release(below.none[1]);
        let with = self.cross(cells, spot.above_edge(), below.one, turning(below.corner, spot.position()))?;
        [below.one[1], below.corner[0], below.corner[1]].into_iter().for_each(|spent| cells.release(spent));
        Ok([without, with])
    }

    /// The cells with a rising edge, as the paper has them, from the `one` and `corner` of the site under `spot`:
    /// without a right edge from that site, and with one. `has_left` says whether an edge awaits `spot` from the left.
    pub fn unfold<C: Cells>(
        &self,
        cells: &mut C,
        spot: Spot,
        has_left: bool,
        below: Outgoing<C::Cell>,
    ) -> Outcome<[C::Cell; 2], C> {
        let mut copy = |spot: Spot, moved: Pair<Moved<C::Cell>>| {
            cells.add(&spot.place(!has_left), &Sum { moved: moved[usize::from(has_left)], ..Sum::default() })
        };
        let without = copy(spot, alone([below.one; 2], spot.position()))?;
        let with = copy(spot.above_edge(), turning([below.corner; 2], spot.position()))?;
        cells.release(below.corner);
        Ok([without, with])
    }

    /// The rule itself. It takes over `neither`.
    #[inline(always)]
    fn cross<C: Cells>(
        &self,
        cells: &mut C,
        spot: Spot,
        [neither, left]: Pair<C::Cell>,
        [below, both]: Pair<Moved<C::Cell>>,
    ) -> Outcome<Outgoing<C::Cell>, C> {
        if self.is_doomed(spot.pattern, spot.track) {
            cells.release(neither);
            return Ok(Outgoing::default());
        }
        let (may_begin, transfers) = (self.may_begin_stretch(spot), &self.transfers.feeds[spot.track][..]);
        let ended = |cell, end: Move| Fed { cell, lookup: Some((end, spot.position())), transfers };

        let below = if may_begin { below } else { Moved::default() };
        let one = cells
            .add(&spot.place(true), &Sum { kept: left, moved: below, fed: ended(neither, Move::CloseEnd) })?;
        let none = cells
            .add(&spot.place(false), &Sum { kept: neither, moved: both, fed: ended(one, Move::OpenEnd) })?;
        if may_begin && spot.track < self.job.width {
            return Ok(Outgoing { none, one, corner: neither });
        }
        cells.release(neither);
        Ok(Outgoing { none, one, corner: C::Cell::default() })
    }

    /// Whether a stretch of horizontal bonds may begin at `spot`. A cap has only one.
    #[inline(always)]
    fn may_begin_stretch(&self, Spot { tag: Tag { gaps }, track, .. }: Spot) -> bool {
        !(track == 0 && gaps.bottom > 0 || track == self.job.width && gaps.top > 0)
    }
}
