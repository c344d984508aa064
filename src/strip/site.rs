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
//!
//! A bond that the lattice lacks only leaves out the terms that would use it. Where contacts are counted, a site of the
//! bottom row that is newly visited must add one. So there `neither` comes from the tag with one contact fewer, and only
//! the term that leaves the site empty is this tag's own.

use super::{
    bounds::Place,
    rules::Rules,
    stub::Stub,
    sums::{Cell, Cells, Fault, Fed, Moved, Sum},
    table2::Move,
    tag::Tag,
    tracks::Track,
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
pub type Pair<T = Cell> = [T; 2];

/// The cells after a site.
#[derive(Clone, Copy, Default)]
pub struct Outgoing<C = Cell> {
    pub none: C,
    pub one: C,
    /// It has the words of `none`.
    pub corner: C,
}

/// The states in which only a rising edge leaves the site below, from its `one`. If there is an edge from the left
/// too, the two must be one arc, and their labels are left out.
fn alone([without, with]: Pair, position: usize) -> Pair<Moved> {
    [(without, None), (with, Some((Move::OpenArc, position)))].map(|(cell, lookup)| Moved {
        cell,
        lookup,
        rises: true,
    })
}

/// The same for the states in which both edges leave it, from its `corner`. A join that follows a new arc leaves a word
/// as it was.
fn turning([without, with]: Pair, position: usize) -> Pair<Moved> {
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
}

/// What comes into one site.
struct Incoming {
    /// The states that the site is to leave empty.
    idle: Cell,
    neither: Cell,
    left: Cell,
    below: Moved,
    both: Moved,
    /// What an edge that ends at the site counts for: 1, or 0 at a ghost.
    bond: u8,
}

impl Incoming {
    #[inline(always)]
    fn new([neither, left]: Pair, [below, both]: Pair<Moved>) -> Self {
        Self { idle: neither, neither, left, below, both, bond: 1 }
    }
}

impl Rules<'_> {
    /// Adds a site that has nothing folded below it, to the `level` cells and those with a `rising` edge. Takes them over.
    #[inline(always)]
    pub fn add_site(
        &self,
        cells: &mut dyn Cells,
        spot: Spot,
        level: Pair,
        rising: Pair,
    ) -> Result<Outgoing, Fault> {
        // Nothing rises into the bottom row. In that place comes the cell from the tag with one contact fewer, or an earlier copy.
        let (incoming, spent) = match spot.track {
            0 if self.job.counts_contacts() => {
                (Incoming { neither: rising[0], ..Incoming::new(level, Default::default()) }, level[0])
            }
            0 if self.job.compares_in(spot.sweep) => {
                (0..2).try_for_each(|left| cells.compare(spot.sweep, level[left], rising[1 - left]))?;
                (Incoming::new(level, Default::default()), rising[0])
            }
            _ => (Incoming::new(level, rising.map(Moved::plain)), rising[0]),
        };
        let outgoing = self.cross(cells, spot, incoming)?;
        cells.release(&[spent, rising[1], level[1]]);
        Ok(outgoing)
    }

    /// Adds a site to what the site `below` has left, and takes that over. Gives the cells without a right edge from
    /// the site below, and those with one.
    #[inline(always)]
    pub fn add_site_above(
        &self,
        cells: &mut dyn Cells,
        spot: Spot,
        below: Outgoing<Pair>,
    ) -> Result<[Outgoing; 2], Fault> {
        let Track { goes_right, goes_up, .. } = self.tracks.get(spot.tag.column(), spot.track - 1);
        let rising = if goes_up { alone(below.one, spot.position()) } else { Default::default() };
        let without = self.cross(cells, spot, Incoming::new(below.none, rising))?;
        cells.release(&[below.none[1]]);
        let with = if goes_right {
            self.cross(
                cells,
                spot.above_edge(),
                Incoming::new(below.one, turning(below.corner, spot.position())),
            )?
        } else {
            cells.release(&[below.one[0]]);
            Outgoing::default()
        };
        cells.release(&[below.one[1], below.corner[0], below.corner[1]]);
        Ok([without, with])
    }

    /// The cells that the site under `spot` has left, as the paper has them: the level one with a right edge from that
    /// site, and the rising ones without and with such an edge. Takes over `one` and `corner`. `has_left` says whether an
    /// edge awaits `spot` from the left.
    pub fn unfold(
        &self,
        cells: &mut dyn Cells,
        spot: Spot,
        has_left: bool,
        [one, corner]: [Cell; 2],
    ) -> Result<(Cell, [Cell; 2]), Fault> {
        let Track { goes_right, goes_up, .. } = self.tracks.get(spot.tag.column(), spot.track - 1);
        let row = self.tracks.get(spot.tag.column(), spot.track).first_row;
        let mut copy = |spot: Spot, moved: Pair<Moved>| {
            let place = self.place(spot, row).with_edge(!has_left);
            cells.add(&place, &Sum { moved: moved[usize::from(has_left)], ..Sum::default() })
        };
        let without =
            if goes_up { copy(spot, alone([one; 2], spot.position()))? } else { Default::default() };
        let with = copy(spot.above_edge(), turning([corner; 2], spot.position()))?;
        cells.release(&[corner]);
        Ok((kept_if(goes_right, cells, one), [without, with]))
    }

    /// The sites of one track. It takes over `neither`.
    #[inline(always)]
    fn cross(&self, cells: &mut dyn Cells, spot: Spot, incoming: Incoming) -> Result<Outgoing, Fault> {
        let track = self.tracks.get(spot.tag.column(), spot.track);
        let place = self.place(spot, track.first_row);
        if self.is_doomed(&place) {
            cells.release(&[incoming.neither]);
            return Ok(Outgoing::default());
        }
        let may_begin = !track.is_ghost && self.may_begin_stretch(&place);
        let incoming = Incoming {
            idle: if track.may_stay_empty { incoming.idle } else { Cell::EMPTY },
            below: if may_begin { incoming.below } else { Moved::default() },
            bond: u8::from(!track.is_ghost),
            ..incoming
        };
        let mut outgoing = self.apply_rule(cells, &place, spot.position(), incoming)?;
        if track.last_row > track.first_row {
            let Outgoing { none, one, corner } = outgoing;
            let rising = Moved { cell: one, lookup: None, rises: true };
            let incoming = Incoming::new([none, Default::default()], [rising, Moved::default()]);
            outgoing =
                self.apply_rule(cells, &Place { row: track.last_row, ..place }, spot.position(), incoming)?;
            cells.release(&[one, corner]);
        }
        Ok(Outgoing {
            none: outgoing.none,
            one: kept_if(track.goes_right || track.goes_up, cells, outgoing.one),
            corner: kept_if(track.goes_right && track.goes_up && may_begin, cells, outgoing.corner),
        })
    }

    /// The rule itself, at the site of `place`, which has so many labels before it.
    #[inline(always)]
    fn apply_rule(
        &self,
        cells: &mut dyn Cells,
        place: &Place,
        position: usize,
        Incoming { idle, neither, left, below, both, bond }: Incoming,
    ) -> Result<Outgoing, Fault> {
        let transfers = &self.transfers.feeds[self.job.grid.number(place.row, place.tag.column())];
        let ended = |cell, end: Move| Fed { cell, lookup: Some((end, position)), transfers };
        let one = cells.add(
            &place.with_edge(true),
            &Sum { kept: left, moved: below, fed: ended(neither, Move::CloseEnd), arrivals: [bond; 2] },
        )?;
        let none = cells.add(
            place,
            &Sum { kept: idle, moved: both, fed: ended(one, Move::OpenEnd), arrivals: [0, 2 * bond] },
        )?;
        Ok(Outgoing { none, one, corner: neither })
    }

    /// Where the states of `spot` stand at its site in `row`, if they have no edge there.
    #[inline(always)]
    fn place(&self, Spot { sweep, tag, pattern, track }: Spot, row: usize) -> Place {
        Place { sweep, tag, pattern: self.tracks.rows(tag.column(), pattern, track), row }
    }

    /// Whether a stretch of horizontal bonds may begin at `place`. A cap has only one.
    #[inline(always)]
    fn may_begin_stretch(&self, &Place { tag: Tag { gaps, .. }, row, .. }: &Place) -> bool {
        let awaits_stub = || self.job.stub() == Some(Stub::Beside) && gaps.stub == 0;
        !(row == 0 && self.job.caps.bottom && gaps.bottom > 0
            || row == self.job.grid.width && (gaps.top > 0 || awaits_stub()))
    }
}

/// `cell` if it `is_needed`. Otherwise it is released.
#[inline(always)]
fn kept_if(is_needed: bool, cells: &mut dyn Cells, cell: Cell) -> Cell {
    if is_needed {
        return cell;
    }
    cells.release(&[cell]);
    Cell::EMPTY
}
