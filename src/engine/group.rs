//! Several sites, on all states that share a partial signature.
//!
//! A site has a *left* and a *below* edge coming in, and a right and an upward edge going out. If just one
//! goes out, the counts are the same whichever it is, but for one vertical bond. If both go out, nothing
//! came in, and the counts are those of the cell that was there, under [`Move::Join`]. So cells with a
//! rising edge are never computed: they are *folded* into cells that exist anyway, and a site writes a
//! third of the states that it stands for. A phase of one site unfolds them, as the paper has them.

use std::{mem::take, ops::Range};

use super::{
    arena::{Cell, Overflow},
    cell::{CellBuilder, Input},
    order::{Address, Cut},
};
use crate::strip::{Gaps, Move, Place, Rules};

/// The most sites in a phase. The tables of a group have an entry for each of their patterns.
pub const MAX_SITES: usize = 16;

/// While this many sites are added to some cells, the next such cells are fetched.
const PREFETCHED_SITES: usize = 3;

/// What the groups of a phase have in common.
#[derive(Clone, Copy)]
pub struct SiteRange<'a> {
    pub rules: &'a Rules<'a>,
    pub sweep: usize,
    pub from: Cut,
    pub sites: usize,
}

impl SiteRange<'_> {
    pub fn ends_column(&self) -> bool {
        self.from.row + self.sites == self.from.rows
    }

    /// The cut after the last site.
    pub fn to(&self) -> Cut {
        if self.ends_column() {
            return Cut::straight(self.from.rows);
        }
        Cut { rows: self.from.rows, row: self.from.row + self.sites, folded: self.sites > 1 }
    }

    /// The rows whose edges vary within a group.
    fn span(&self) -> usize {
        self.from.group_bits(self.sites) - 1
    }
}

/// The cells of one group, by the pattern of the rows that vary.
#[derive(Default)]
pub struct Group {
    level: Vec<Cell>,
    rising: Vec<Cell>,
    gaps: Gaps,
    /// The pattern of the rows that do not vary.
    partial: u64,
}

impl Group {
    /// Starts a group with `cells`, which share their partial signature.
    pub fn load(&mut self, range: &SiteRange, cells: impl Iterator<Item = (Address, Cell)>) {
        let (shift, size) = (range.from.first_row(), 1_usize << range.span());
        for table in [&mut self.level, &mut self.rising] {
            table.clear();
            table.resize(size, Cell::EMPTY);
        }
        for (address, cell) in cells {
            let index = (address.pattern >> shift) as usize & (size - 1);
            (self.gaps, self.partial) = (address.gaps, address.pattern ^ (index as u64) << shift);
            *(if address.rising { &mut self.rising[index] } else { &mut self.level[index] }) = cell;
        }
    }

    /// Adds the sites of `range`. Gives up, with false, as soon as `go_on` says no.
    pub fn advance(
        &mut self,
        builder: &mut CellBuilder,
        range: &SiteRange,
        go_on: impl Fn() -> bool,
    ) -> Result<bool, Overflow> {
        let first = range.from.row - range.from.first_row();
        if !self.add_sites(builder, range, first..first + range.sites, 0, &go_on)? {
            return Ok(false);
        }
        if !range.ends_column() && !range.to().folded {
            self.unfold(builder, range)?;
        }
        Ok(true)
    }

    /// Adds the `sites`, which are bits of the index, to the cells whose other bits are those of `outer`. Each half
    /// of the sites is added to one part of those cells after another, so some part fits each of the caches.
    fn add_sites(
        &mut self,
        builder: &mut CellBuilder,
        range: &SiteRange,
        sites: Range<usize>,
        outer: usize,
        go_on: &impl Fn() -> bool,
    ) -> Result<bool, Overflow> {
        if sites.len() == 1 {
            return self.site(builder, range, sites.start, outer).map(|()| true);
        }
        let middle = sites.start + sites.len().div_ceil(2);
        for half in [sites.start..middle, middle..sites.end] {
            let others = bits_of(&sites) & !bits_of(&half);
            for part in subsets(others) {
                if sites.len() > PREFETCHED_SITES && half.len() <= PREFETCHED_SITES {
                    if !go_on() {
                        return Ok(false);
                    }
                    let next = outer | part.wrapping_sub(others) & others;
                    for near in subsets(bits_of(&half)) {
                        builder.arena.prefetch(self.level[next | near]);
                        builder.arena.prefetch(self.rising[next | near]);
                    }
                }
                if !self.add_sites(builder, range, half.clone(), outer | part, go_on)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// The cells, in ascending order of pattern.
    pub fn cells(&self, range: &SiteRange) -> impl Iterator<Item = (Address, Cell)> {
        let at =
            move |index, rising| Address { gaps: self.gaps, pattern: self.pattern(range, index), rising };
        (0..self.level.len())
            .flat_map(move |index| {
                [(at(index, false), self.level[index]), (at(index, true), self.rising[index])]
            })
            .filter(|(_, cell)| !cell.is_empty())
    }

    fn pattern(&self, range: &SiteRange, index: usize) -> u64 {
        self.partial | (index as u64) << range.from.first_row()
    }

    fn place(&self, range: &SiteRange, index: usize, row: usize) -> Place {
        Place { sweep: range.sweep, gaps: self.gaps, pattern: self.pattern(range, index), row }
    }

    /// The site whose row is `bit` of the index, on the cells at `index` with any edges in this row and,
    /// where the kink is folded, in the row below.
    fn site(
        &mut self,
        builder: &mut CellBuilder,
        range: &SiteRange,
        bit: usize,
        index: usize,
    ) -> Result<(), Overflow> {
        let (row, here) = (range.from.first_row() + bit, 1 << bit);
        if bit == 0 {
            let below = [take(&mut self.rising[index]), take(&mut self.rising[index | here])];
            let left = [self.level[index], self.level[index | here]];
            self.cross(builder, range, row, index, left, [&Input::plain(below[0]), &Input::plain(below[1])])?;
            for spent in [below[0], below[1], left[1]] {
                builder.arena.release(spent);
            }
            return Ok(());
        }

        let under = here >> 1;
        let without = [self.level[index], self.level[index | here]];
        let with = [self.level[index | under], self.level[index | under | here]];
        let turned = [take(&mut self.rising[index | under]), take(&mut self.rising[index | under | here])];
        if [without, with, turned].as_flattened().iter().all(|cell| cell.is_empty()) {
            return Ok(());
        }
        let position = edges_below(self.pattern(range, index), row);
        self.cross(
            builder,
            range,
            row,
            index,
            without,
            [&alone(with[0], 0, position), &alone(with[1], 1, position)],
        )?;
        builder.arena.release(without[1]);
        self.cross(
            builder,
            range,
            row,
            index | under,
            with,
            [&corner(turned[0], 0, position), &corner(turned[1], 1, position)],
        )?;
        for spent in [with[1], turned[0], turned[1]] {
            builder.arena.release(spent);
        }
        Ok(())
    }

    /// One site, given the cells with nothing from `below` and with an edge from it, each without and with
    /// an edge from the left. Takes over the cell that has neither.
    #[inline(always)]
    fn cross(
        &mut self,
        builder: &mut CellBuilder,
        range: &SiteRange,
        row: usize,
        index: usize,
        [neither, left]: [Cell; 2],
        [below, both]: [&Input; 2],
    ) -> Result<(), Overflow> {
        let rules = range.rules;
        let here = 1 << (row - range.from.first_row());
        let position = edges_below(self.pattern(range, index), row);
        if rules.is_doomed(self.pattern(range, index), row) {
            (self.level[index], self.level[index | here]) = (Cell::EMPTY, Cell::EMPTY);
            builder.arena.release(neither);
            return Ok(());
        }
        let may_begin = rules.may_begin_run(row, self.gaps);

        let below = if may_begin { below } else { &Input::NONE };
        let ended = Input::moved(neither, Move::CloseEnd, position);
        let one = builder.sum(rules, &self.place(range, index | here, row), left, below, &ended)?;
        let ended = Input::moved(one, Move::OpenEnd, position);
        let none = builder.sum(rules, &self.place(range, index, row), neither, both, &ended)?;
        (self.level[index], self.level[index | here]) = (none, one);
        if may_begin && row + 1 < rules.rows() {
            self.rising[index | here] = neither;
        } else {
            builder.arena.release(neither);
        }
        Ok(())
    }

    /// Computes the cells with a rising edge after the last site.
    fn unfold(&mut self, builder: &mut CellBuilder, range: &SiteRange) -> Result<(), Overflow> {
        let (row, here) = (range.to().row, 1 << (range.span() - 1));
        for index in 0..here {
            let position = edges_below(self.pattern(range, index), row);
            let left = (self.partial >> row & 1) as usize;
            let (with, turned) = (self.level[index | here], self.rising[index | here]);
            for (index, input) in
                [(index, alone(with, left, position)), (index | here, corner(turned, left, position))]
            {
                let mut place = self.place(range, index, row);
                place.pattern ^= 1 << row;
                self.rising[index] = builder.copy(range.rules, &place, &input)?;
            }
            builder.arena.release(turned);
        }
        Ok(())
    }
}

/// The states in which only a rising edge leaves the site below, from the cell in which only a right edge
/// does. If there is an edge from the `left` too, the two must be one arc, and their labels are left out.
fn alone(cell: Cell, left: usize, position: usize) -> Input {
    if left == 0 { Input::plain(cell) } else { Input::moved(cell, Move::OpenArc, position) }.rising()
}

/// The same for states in which both edges leave the site below, from the cell in which none entered it.
/// A join that follows a new arc leaves a word as it was.
fn corner(cell: Cell, left: usize, position: usize) -> Input {
    if left == 0 { Input::moved(cell, Move::Join, position) } else { Input::plain(cell) }.rising()
}

/// The bits of an index that the `sites` look at: their own rows, and the one below.
fn bits_of(sites: &Range<usize>) -> usize {
    (1 << sites.end) - (1 << sites.start.saturating_sub(1))
}

fn edges_below(pattern: u64, row: usize) -> usize {
    (pattern & ((1 << row) - 1)).count_ones() as usize
}

/// Every number whose bits are among those of `mask`, in ascending order.
fn subsets(mask: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(0_usize), move |&last| (last != mask).then(|| last.wrapping_sub(mask) & mask))
}
