//! Bundles: the cells of one pattern for several tags, side by side in vector lanes.
//!
//! Tags of one kind have the same moves and bounds. Strips with many tags are narrow, so their sheets
//! have few words, and most of the work on one is finding it and its windows. In a bundle, all lanes share that.
//!
//! A bundled sheet has one window for each word, which takes in those of all lanes. Both ways, the windows are first
//! turned into a byte for each degree, with a bit for each lane that has it. A lane is then copied in one loop that
//! never branches.

use std::num::Wrapping;

use super::{
    sheet::{Shape, Window},
    sheets::{Draft, Sheet, Sheets, View},
};
use crate::{
    cells::seal::{Seal, seal_of_one},
    engine::LANES,
    strip::{Cell, Fault, Rules, stages_of},
};

type Lanes = [u64; LANES];

/// One thread's buffers for bundling.
#[derive(Default)]
pub struct Bundler {
    views: Box<[View; LANES]>,
    lanes: LaneCopier,
}

#[derive(Default)]
struct LaneCopier {
    /// For each word: the hull of the lanes' windows, or how many degrees each lane has.
    by_word: Vec<Lanes>,
    /// For each degree of a bundled sheet, the lanes that have it.
    members: Vec<u8>,
}

/// A bit for each lane of which something `holds`.
#[inline(always)]
fn bits(holds: impl Fn(usize) -> bool) -> u8 {
    (0..LANES).fold(0, |bits, lane| bits | u8::from(holds(lane)) << lane)
}

impl Bundler {
    /// The bundle of some `cells` of one pattern.
    #[inline(always)]
    pub fn bundle(
        &mut self,
        sheets: &mut Sheets,
        rules: &Rules,
        cells: [Cell; LANES],
    ) -> Result<Cell, Fault> {
        let (mut left, mut limbs, mut bundle) = (0, 0, Cell::EMPTY);
        for (cell, view) in cells.into_iter().zip(&mut *self.views) {
            sheets.look_at(cell, view)?;
            (left, limbs) = (left | view.stages, limbs | view.limbs);
        }
        while left != 0 {
            let kin = rules.kin(left.ilog2() as usize).stages | 1 << left.ilog2();
            left &= !kin;
            for limb in 0..=limbs.ilog2() as u8 {
                let mut lanes = [None; LANES];
                (0..LANES).for_each(|lane| lanes[lane] = self.views[lane].find(kin, limb));
                if let Some(any) = lanes.into_iter().flatten().next() {
                    bundle = self.lanes.bundle(sheets, any.shape(), &lanes, bundle)?;
                }
            }
        }
        Ok(bundle)
    }

    /// The lanes of `bundle` whose bits are set in `wanted`, without the zeros that their windows begin with.
    #[inline(always)]
    pub fn unbundle(
        &mut self,
        sheets: &mut Sheets,
        bundle: Cell,
        wanted: u8,
    ) -> Result<[Cell; LANES], Fault> {
        let (view, mut cells) = (&mut self.views[0], [Cell::EMPTY; LANES]);
        sheets.look_at(bundle, view)?;
        for sheet in view.sheets.iter().rev() {
            let degrees = self.lanes.find_members(sheet)?;
            for lane in (0..LANES).filter(|&lane| wanted >> lane & 1 == 1 && degrees[lane] > 0) {
                let mut own = sheets
                    .begin(Shape { degrees: degrees[lane] as usize, is_bundle: false, ..sheet.shape() })?
                    .padded();
                let seal = self.lanes.copy_lane(sheet, lane, &mut own)?;
                cells[lane] = own.finish(seal, cells[lane]);
            }
        }
        Ok(cells)
    }
}

impl LaneCopier {
    /// Adds the bundle of some sheets of one `shape` to the cell `next`.
    #[inline(always)]
    fn bundle(
        &mut self,
        sheets: &mut Sheets,
        shape: Shape,
        lanes: &[Option<Sheet>; LANES],
        next: Cell,
    ) -> Result<Cell, Fault> {
        let (Self { by_word, members }, mut stages) = (self, 0);
        by_word.clear();
        by_word.resize(shape.words, [Window::EMPTY.0; LANES]);
        for (lane, sheet) in lanes.iter().enumerate() {
            let Some(sheet) = sheet else { continue };
            stages |= sheet.shape().stages;
            by_word.iter_mut().zip(sheet.windows()).for_each(|(all, &window)| all[lane % LANES] = window);
        }
        members.clear();
        for windows in by_word.iter_mut() {
            let firsts = windows.map(|window| Window(window).first() as u16);
            let ends = windows.map(|window| Window(window).end() as u16);
            let (first, end) =
                (firsts.into_iter().fold(u16::MAX, u16::min), ends.into_iter().fold(0, u16::max));
            windows[0] = Window::or_empty(members.len(), first.into(), end.into()).0;
            for degree in first..end {
                members.push(bits(|lane| (firsts[lane] <= degree) & (degree < ends[lane])));
            }
        }

        let mut bundle =
            sheets.begin(Shape { degrees: members.len(), stages, is_bundle: true, ..shape })?.padded();
        let mut seal = Wrapping(0);
        for (window, hull) in bundle.windows_mut().iter_mut().zip(&*by_word) {
            (*window, seal) = (hull[0], seal + seal_of_one(hull[0]));
        }
        for stage in stages_of(stages) {
            let all = bundle.plane_mut(stage, 0).as_chunks_mut::<LANES>().0;
            all.fill([0; LANES]);
            for (lane, sheet) in lanes.iter().enumerate() {
                let own = sheet.as_ref().map_or(&[][..], |sheet| sheet.plane(stage));
                let (Some(last), mut taken) = (own.len().checked_sub(1), 0) else { continue };
                for (degree, &members) in all.iter_mut().zip(&*members) {
                    let is_member = u64::from(members >> lane & 1);
                    let coefficient = own[taken.min(last)] & is_member.wrapping_neg();
                    degree[lane % LANES] = coefficient;
                    (taken, seal) = (taken + is_member as usize, seal + seal_of_one(coefficient));
                }
            }
        }
        Ok(bundle.finish(seal, next))
    }

    /// Returns how many degrees each lane has.
    #[inline(always)]
    fn find_members(&mut self, sheet: &Sheet) -> Result<Lanes, Fault> {
        let Self { by_word, members } = self;
        members.clear();
        members.resize(sheet.shape().degrees, 0);
        for stage in stages_of(sheet.shape().stages) {
            for (members, degree) in members.iter_mut().zip(sheet.plane(stage).as_chunks::<LANES>().0) {
                *members |= bits(|lane| degree[lane] != 0);
            }
        }
        by_word.clear();
        let (mut rest, mut totals) = (&mut members[..], [0; LANES]);
        for &window in sheet.windows() {
            let (mut seen, mut counts) = (0, [0; LANES]);
            for members in rest.split_off_mut(..Window(window).len()).ok_or(Fault::Changed)? {
                seen |= *members;
                *members = seen;
                counts = std::array::from_fn(|lane| counts[lane] + (u64::from(seen) >> lane & 1));
            }
            by_word.push(counts);
            totals = std::array::from_fn(|lane| totals[lane] + counts[lane]);
        }
        Ok(totals)
    }

    #[inline(always)]
    fn copy_lane(&self, bundle: &Sheet, lane: usize, own: &mut Draft) -> Result<Seal, Fault> {
        let (mut seal, mut placed) = (Wrapping(0), 0);
        for ((window, &hull), counts) in own.windows_mut().iter_mut().zip(bundle.windows()).zip(&self.by_word)
        {
            let (end, count) = (Window(hull).end(), counts[lane % LANES] as usize);
            let bits = Window::or_empty(placed, end.saturating_sub(count), end).0;
            (*window, seal, placed) = (bits, seal + seal_of_one(bits), placed + count);
        }
        for stage in stages_of(own.shape().stages) {
            // What is no member is zero, so it may be written where the next coefficient will be, or just past the last.
            let (own, mut placed) = (own.plane_mut(stage, 1), 0);
            for (degree, &members) in bundle.plane(stage).as_chunks::<LANES>().0.iter().zip(&self.members) {
                let coefficient = degree[lane % LANES];
                *own.get_mut(placed).ok_or(Fault::Changed)? = coefficient;
                (placed, seal) = (placed + usize::from(members >> lane & 1), seal + seal_of_one(coefficient));
            }
        }
        Ok(seal)
    }
}
