//! Bundles: the cells of one pattern for several tags, side by side in vector lanes.
//!
//! Tags of one kind have the same moves and bounds. Strips with many tags are narrow, so their sheets
//! have few words, and most of the work on one is finding it and its windows. In a bundle, all lanes share that.
//!
//! A bundled sheet has one window for each word, which takes in those of all lanes. Both ways, the windows are first
//! turned into a byte for each degree, with a bit for each lane that has it. The coefficients then go eight degrees
//! at a time, as a square that is transposed.

use std::num::Wrapping;

use super::{
    kernel::Step,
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
    /// For each degree of a bundled sheet, the lanes that have it. Zeros fill the last square.
    members: Vec<u8>,
}

/// A bit for each lane of which something `holds`.
#[inline(always)]
fn bits(holds: impl Fn(usize) -> bool) -> u8 {
    (0..LANES).fold(0, |bits, lane| bits | u8::from(holds(lane)) << lane)
}

/// From the lanes that have each degree of a square, the degrees that each lane has.
#[inline(always)]
fn by_lane(members: [u8; LANES]) -> [u8; LANES] {
    let mut square = u64::from_le_bytes(members);
    for (distance, upper_right) in
        [(7, 0x00aa_00aa_00aa_00aa), (14, 0x0000_cccc_0000_cccc), (28, 0xf0f0_f0f0)]
    {
        let differing = (square ^ square >> distance) & upper_right;
        square ^= differing ^ differing << distance;
    }
    square.to_le_bytes()
}

impl Bundler {
    /// The bundle of some `cells` of one pattern.
    #[inline(always)]
    pub fn bundle(
        &mut self,
        zero: impl Step,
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
                    bundle = self.lanes.bundle(zero, sheets, any.shape(), &lanes, bundle)?;
                }
            }
        }
        Ok(bundle)
    }

    /// The lanes of `bundle` whose bits are set in `wanted`, without the zeros that their windows begin with.
    #[inline(always)]
    pub fn unbundle(
        &mut self,
        zero: impl Step,
        sheets: &mut Sheets,
        bundle: Cell,
        wanted: u8,
    ) -> Result<[Cell; LANES], Fault> {
        let (view, mut cells) = (&mut self.views[0], [Cell::EMPTY; LANES]);
        sheets.look_at(bundle, view)?;
        for sheet in view.sheets.iter().rev() {
            let (degrees, mut drafts) = (self.lanes.find_members(zero, sheet)?, [const { None }; LANES]);
            for lane in (0..LANES).filter(|&lane| wanted >> lane & 1 == 1 && degrees[lane] > 0) {
                let shape = Shape { degrees: degrees[lane] as usize, is_bundle: false, ..sheet.shape() };
                drafts[lane] = Some(sheets.begin(shape)?.padded());
            }
            let sums = self.lanes.copy_planes(zero, sheet, &mut drafts)?;
            for (lane, own) in drafts.into_iter().enumerate() {
                let Some(mut own) = own else { continue };
                let seal =
                    self.lanes.copy_windows(sheet, lane, &mut own) + Wrapping(sums[lane].total_of_halves());
                cells[lane] = own.finish(seal, cells[lane]);
            }
        }
        Ok(cells)
    }
}

impl LaneCopier {
    /// Adds the bundle of some sheets of one `shape` to the cell `next`.
    #[inline(always)]
    fn bundle<S: Step>(
        &mut self,
        zero: S,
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
        members.extend([0; LANES]);
        let mut sum = zero;
        for stage in stages_of(stages) {
            let (mut rests, mut present) = ([&[0; LANES][..]; LANES], [0; LANES]);
            for (lane, sheet) in lanes.iter().enumerate() {
                if let Some(sheet) = sheet.as_ref().filter(|sheet| sheet.shape().has(stage)) {
                    (rests[lane], present[lane]) = (sheet.plane_and_more(stage), u8::MAX);
                }
            }
            let rows = bundle.plane_mut(stage, 0).as_chunks_mut::<LANES>().0;
            for (rows, &members) in rows.chunks_mut(LANES).zip(members.as_chunks().0) {
                let (masks, mut square) = (by_lane(members), [zero; LANES]);
                for lane in 0..LANES {
                    let mask = masks[lane] & present[lane];
                    square[lane] = zero.load_expanded(rests[lane].first_chunk().ok_or(Fault::Changed)?, mask);
                    (rests[lane], sum) =
                        (&rests[lane][mask.count_ones() as usize..], sum.plus_halves(square[lane]));
                }
                let square = S::transposed(square);
                // Rows past the last go to the last, which is as zero as they are.
                for (row, step) in square.into_iter().enumerate() {
                    rows[row.min(rows.len() - 1)] = step.to_array();
                }
            }
        }
        Ok(bundle.finish(seal + Wrapping(sum.total_of_halves()), next))
    }

    /// Returns how many degrees each lane has.
    #[inline(always)]
    fn find_members(&mut self, zero: impl Step, sheet: &Sheet) -> Result<Lanes, Fault> {
        let Self { by_word, members } = self;
        members.clear();
        members.resize(sheet.shape().degrees + LANES, 0);
        for stage in stages_of(sheet.shape().stages) {
            for (members, degree) in members.iter_mut().zip(sheet.plane(stage).as_chunks::<LANES>().0) {
                *members |= zero.load(degree).nonzero_lanes();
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

    /// Returns their seal.
    #[inline(always)]
    fn copy_windows(&self, bundle: &Sheet, lane: usize, own: &mut Draft) -> Seal {
        let (mut seal, mut placed) = (Wrapping(0), 0);
        for ((window, &hull), counts) in own.windows_mut().iter_mut().zip(bundle.windows()).zip(&self.by_word)
        {
            let (end, count) = (Window(hull).end(), counts[lane % LANES] as usize);
            let bits = Window::or_empty(placed, end.saturating_sub(count), end).0;
            (*window, seal, placed) = (bits, seal + seal_of_one(bits), placed + count);
        }
        seal
    }

    /// Fills the planes of the lanes that have `drafts`. Returns what each adds to its seal.
    #[inline(always)]
    fn copy_planes<S: Step>(
        &self,
        zero: S,
        bundle: &Sheet,
        drafts: &mut [Option<Draft>; LANES],
    ) -> Result<[S; LANES], Fault> {
        let mut sums = [zero; LANES];
        for stage in stages_of(bundle.shape().stages) {
            let mut planes = [const { None }; LANES];
            for (plane, own) in planes.iter_mut().zip(&mut *drafts) {
                *plane = own.as_mut().map(|own| own.plane_mut(stage, LANES));
            }
            let (rows, mut placed) = (bundle.plane(stage).as_chunks::<LANES>().0, [0; LANES]);
            for (rows, &members) in rows.chunks(LANES).zip(self.members.as_chunks().0) {
                let (masks, mut square) = (by_lane(members), [zero; LANES]);
                for (row, step) in square.iter_mut().enumerate() {
                    *step = zero.load(&rows[row.min(rows.len() - 1)]);
                }
                let square = S::transposed(square);
                for lane in 0..LANES {
                    let Some(plane) = &mut planes[lane] else { continue };
                    let room = plane.get_mut(placed[lane]..).and_then(<[u64]>::first_chunk_mut);
                    square[lane].store_compressed(masks[lane], room.ok_or(Fault::Changed)?);
                    placed[lane] += masks[lane].count_ones() as usize;
                    sums[lane] = sums[lane].plus_halves(square[lane]);
                }
            }
        }
        Ok(sums)
    }
}
