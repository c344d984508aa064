//! Several sites, on all cells that share a partial signature.

use std::{mem::take, ops::Range};

use arrayvec::ArrayVec;
use itertools::Itertools;

use super::{
    contract::Bench,
    keyed::{Keyed, prefetch_in_turn},
    order::SiteRange,
};
use crate::strip::{Address, Cell, Fault, Outgoing, Spot, Tag};

/// The most sites in a phase. The tables of a group have an entry for each of their patterns.
pub const MAX_SITES: usize = 16;

/// While this many sites are added to some cells, the next such cells are fetched.
const PREFETCHED_SITES: usize = 3;

/// The cells of one group, by the pattern of the tracks that vary.
#[derive(Default)]
pub struct Group {
    level: Vec<Cell>,
    /// Those with a rising edge or, where the kink is folded, the corners.
    rising: Vec<Cell>,
    /// Those of both that are not empty, once all sites are added.
    leaving: Vec<Keyed>,
    tag: Tag,
    /// The pattern of the tracks that do not vary.
    partial: u64,
}

impl Group {
    /// Starts a group with `cells`, which share their partial signature.
    pub fn load(&mut self, range: &SiteRange, cells: &[Keyed]) -> Result<(), Fault> {
        let (shift, size) = (range.from.first_track(), 1_usize << range.varying_tracks());
        for table in [&mut self.level, &mut self.rising] {
            table.clear();
            table.resize(size, Cell::EMPTY);
        }
        for keyed @ &Keyed { cell, .. } in cells {
            let address = range.from.address(keyed.checked()?.0);
            let index = (address.pattern >> shift) as usize & (size - 1);
            (self.tag, self.partial) = (address.tag, address.pattern ^ (index as u64) << shift);
            *(if address.rising { &mut self.rising[index] } else { &mut self.level[index] }) = cell;
        }
        Ok(())
    }

    /// Adds the sites of `range`. Gives up, with false, as soon as `go_on` says no.
    pub fn advance(
        &mut self,
        bench: &mut dyn Bench,
        range: &SiteRange,
        go_on: &dyn Fn() -> bool,
    ) -> Result<bool, Fault> {
        let first = usize::from(range.from.folded);
        if !self.add_sites(bench, range, first..first + range.sites(), 0, go_on)? {
            return Ok(false);
        }
        if !range.ends_column() && !range.to.folded {
            self.unfold(bench, range)?;
        }
        Ok(true)
    }

    /// Adds the `sites`, which are bits of the index, to the cells whose other bits are those of `outer`. Each half
    /// of the sites is added to one part of those cells after another, so some part fits each of the caches.
    fn add_sites(
        &mut self,
        bench: &mut dyn Bench,
        range: &SiteRange,
        sites: Range<usize>,
        outer: usize,
        go_on: &dyn Fn() -> bool,
    ) -> Result<bool, Fault> {
        if sites.len() == 1 {
            return self.add_site(bench, range, sites.start, outer).map(|()| true);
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
                    let mut soon = ArrayVec::<Cell, { 4 << PREFETCHED_SITES }>::new();
                    for near in subsets(bits_of(&half)) {
                        soon.extend([self.level[next | near], self.rising[next | near]]);
                    }
                    bench.prefetch(&soon, 0);
                }
                if !self.add_sites(bench, range, half.clone(), outer | part, go_on)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Passes on the cells, in ascending order of pattern.
    pub fn hand_over(
        &mut self,
        bench: &mut dyn Bench,
        range: &SiteRange,
        mut take: impl FnMut(&mut dyn Bench, Address, Cell) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let cells =
            (0..).zip(self.level.iter().interleave(&self.rising)).filter(|(_, cell)| !cell.is_empty());
        self.leaving.clear();
        self.leaving.extend(cells.map(|(place, &cell)| Keyed::new(place, cell, 0)));
        for (number, keyed) in self.leaving.iter().enumerate() {
            prefetch_in_turn(bench, &self.leaving[number..]);
            let place = keyed.checked()?.0 as usize;
            let address =
                Address { tag: self.tag, pattern: self.pattern(range, place / 2), rising: place % 2 == 1 };
            take(bench, address, keyed.cell)?;
        }
        Ok(())
    }

    fn pattern(&self, range: &SiteRange, index: usize) -> u64 {
        self.partial | (index as u64) << range.from.first_track()
    }

    fn spot(&self, range: &SiteRange, index: usize, bit: usize) -> Spot {
        let (pattern, track) = (self.pattern(range, index), range.from.first_track() + bit);
        Spot { sweep: range.sweep, tag: self.tag, pattern, track }
    }

    /// The site whose track is `bit` of the index, on the cells at `index` with any edges in this track and,
    /// where the kink is folded, in the track below.
    fn add_site(
        &mut self,
        bench: &mut dyn Bench,
        range: &SiteRange,
        bit: usize,
        index: usize,
    ) -> Result<(), Fault> {
        let (spot, here, under) = (self.spot(range, index, bit), 1 << bit, 1 << bit >> 1);
        let pair =
            |table: &mut [Cell], index: usize| [take(&mut table[index]), take(&mut table[index | here])];
        let (none, corner) = (pair(&mut self.level, index), pair(&mut self.rising, index | under));
        if bit == 0 {
            let outgoing = range.rules.add_site(bench, spot, none, corner)?;
            self.put(index, here, outgoing);
            return Ok(());
        }
        let one = pair(&mut self.level, index | under);
        if [none, one, corner].as_flattened().iter().any(|cell| !cell.is_empty()) {
            let [without, with] = range.rules.add_site_above(bench, spot, Outgoing { none, one, corner })?;
            self.put(index, here, without);
            self.put(index | under, here, with);
        }
        Ok(())
    }

    fn put(&mut self, index: usize, here: usize, Outgoing { none, one, corner }: Outgoing) {
        (self.level[index], self.level[index | here], self.rising[index | here]) = (none, one, corner);
    }

    /// Computes the cells with a rising edge after the last site.
    fn unfold(&mut self, bench: &mut dyn Bench, range: &SiteRange) -> Result<(), Fault> {
        let (bit, under) = (range.varying_tracks(), 1 << (range.varying_tracks() - 1));
        for index in 0..under {
            let (spot, next) = (self.spot(range, index, bit), 1 << range.to.track);
            let below = [self.level[index | under], self.rising[index | under]];
            let (spot, has_left) = (Spot { pattern: spot.pattern & !next, ..spot }, spot.pattern & next != 0);
            (self.level[index | under], [self.rising[index], self.rising[index | under]]) =
                range.rules.unfold(bench, spot, has_left, below)?;
        }
        Ok(())
    }
}

/// The bits of an index that the `sites` look at: their own tracks, and the one below.
fn bits_of(sites: &Range<usize>) -> usize {
    (1 << sites.end) - (1 << sites.start.saturating_sub(1))
}

/// Every number whose bits are among those of `mask`, in ascending order.
fn subsets(mask: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(0_usize), move |&last| (last != mask).then(|| last.wrapping_sub(mask) & mask))
}
