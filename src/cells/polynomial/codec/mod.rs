//! Cells as bytes. `docs/file-format.md` has the layout.
//!
//! A pruned word costs one bit, and any other one or two bytes, beside its coefficients. The seals of a cell's sheets go
//! with it, so they also cover the time that its bytes spend in buffers, before and after they have a checksum.

mod coefficients;
#[cfg(target_arch = "x86_64")]
mod coefficients_avx2;
#[cfg(target_arch = "x86_64")]
mod coefficients_avx512;
mod windows;
#[cfg(target_arch = "x86_64")]
mod windows_avx512;

use std::num::Wrapping;

pub use self::coefficients::SPARE_BYTES;
use self::windows::{SPARE_WINDOWS, StoredWindow, degrees_in};
use super::{
    sheet::{Parity, Shape},
    sheets::Sheets,
};
use crate::{
    cells::{
        Kernel,
        seal::{Seal, seal_of, seal_of_one},
    },
    engine::Buffer,
    strip::{Cell, Fault, Rules, StageSet, stages_of},
};

/// In a sheet's byte of flags: whether its windows take a byte each. Its parity and its limb are above that.
const SHORT_WINDOWS: u8 = 1;

/// A count has no more limbs: 255 steps need eight.
const MAX_LIMBS: u8 = 12;

/// All of a sheet that is to be stored, but for its planes.
pub struct StoredSheet<'a> {
    pub stages: StageSet,
    pub limb: u8,
    pub parity: Parity,
    pub windows: &'a [u64],
    /// Of the windows and the planes.
    pub seal: Seal,
}

/// What the stages and the `flags` of a sheet add to the seal of its stored cell.
#[inline(always)]
fn seal_of_label(stages: StageSet, flags: u8) -> Seal {
    Wrapping(stages) + Wrapping(u32::from(flags) << 16)
}

/// One thread's buffer for writing and reading cells.
pub struct Codec {
    kernel: Kernel,
    stored: Vec<StoredWindow>,
}

/// A cell whose sheets are being written.
pub struct CellWriter<'a> {
    codec: &'a mut Codec,
    out: &'a mut Buffer,
    stage_bytes: usize,
    seal: Seal,
}

impl CellWriter<'_> {
    #[inline(always)]
    pub fn push<'p>(&mut self, sheet: StoredSheet, planes: impl Iterator<Item = &'p [u64]>) {
        let (Codec { kernel, stored }, words) = (&mut *self.codec, sheet.windows.len());
        if stored.len() < words + SPARE_WINDOWS {
            stored.resize(words + SPARE_WINDOWS, [0; 2]);
        }
        let room = self.out.room(size_of::<StageSet>() + 2 + words.div_ceil(8) + 2 * words);
        room[..size_of::<StageSet>()].copy_from_slice(&sheet.stages.to_le_bytes());
        let (head, rest) = room[self.stage_bytes..].split_at_mut(1 + words.div_ceil(8));
        let alive = kernel.store_windows(sheet.windows, &mut head[1..], stored);
        let (is_short, len) = write_windows(&stored[..alive], rest);
        head[0] = sheet.limb << 3 | sheet.parity.0 << 1 | u8::from(is_short);
        self.seal += sheet.seal + seal_of_label(sheet.stages, head[0]);
        self.out.advance(self.stage_bytes + 1 + words.div_ceil(8) + len);
        for plane in planes {
            let len = kernel.pack(plane, self.out.room(8 * plane.len() + SPARE_BYTES));
            self.out.advance(len);
        }
    }

    #[inline(always)]
    pub fn finish(self) {
        self.out.extend(&self.seal.0.to_le_bytes());
    }
}

/// Returns whether the windows are short, and the bytes written.
#[inline(always)]
fn write_windows(stored: &[StoredWindow], out: &mut [u8]) -> (bool, usize) {
    // As 16-bit numbers, the loops over stored windows become vector code.
    let halves = || stored.iter().map(|&pair| u16::from_le_bytes(pair)).map(|pair| (pair & 0xff, pair >> 8));
    let (lowest, highest, longest) =
        halves().fold((u16::MAX, 0, 0), |(lowest, highest, longest), (first, more)| {
            (lowest.min(first), highest.max(first), longest.max(more))
        });
    if stored.len() > 1 && highest - lowest < 16 && longest < 16 {
        out[0] = lowest as u8;
        for (byte, (first, more)) in out[1..].iter_mut().zip(halves()) {
            *byte = ((first - lowest) << 4 | more) as u8;
        }
        (true, 1 + stored.len())
    } else {
        out[..2 * stored.len()].copy_from_slice(stored.as_flattened());
        (false, 2 * stored.len())
    }
}

#[inline(always)]
fn take<'a>(bytes: &mut &'a [u8], count: usize) -> Result<&'a [u8], Fault> {
    bytes.split_off(..count).ok_or(Fault::Malformed)
}

impl Codec {
    pub fn new(kernel: Kernel) -> Self {
        Self { kernel, stored: Vec::new() }
    }

    #[inline(always)]
    pub fn begin_cell<'a>(&'a mut self, rules: &Rules, key: u64, out: &'a mut Buffer) -> CellWriter<'a> {
        CellWriter { codec: self, out, stage_bytes: rules.stages().div_ceil(8), seal: seal_of_one(key) }
    }

    /// Appends the `kept` stages of `cell`.
    #[inline(always)]
    pub fn encode(
        &mut self,
        sheets: &Sheets,
        rules: &Rules,
        mut cell: Cell,
        kept: StageSet,
        key: u64,
        out: &mut Buffer,
    ) -> Result<(), Fault> {
        let mut writer = self.begin_cell(rules, key, out);
        while !cell.is_empty() {
            let sheet = sheets.open(cell)?;
            let Shape { stages: all, limb, parity, .. } = sheet.shape();
            if all & kept != 0 {
                let mut seal = sheet.seal();
                for dropped in stages_of(all & !kept) {
                    seal -= seal_of(sheet.plane(dropped));
                }
                let planes = stages_of(all & kept).map(|stage| sheet.plane(stage));
                writer.push(
                    StoredSheet { stages: all & kept, limb, parity, windows: sheet.windows(), seal },
                    planes,
                );
            }
            cell = sheet.next();
        }
        writer.finish();
        Ok(())
    }

    /// Puts the cell in `bytes`, whose signatures have `edges` labels, among the `sheets`.
    #[inline(always)]
    pub fn decode(
        &mut self,
        sheets: &mut Sheets,
        rules: &Rules,
        bytes: &[u8],
        edges: usize,
        key: u64,
    ) -> Result<Cell, Fault> {
        let (mut bytes, stored_seal) =
            bytes.split_last_chunk().filter(|_| edges <= rules.max_edges()).ok_or(Fault::Malformed)?;
        let (kernel, mut cell, mut cell_seal) = (self.kernel, Cell::EMPTY, seal_of_one(key));
        while !bytes.is_empty() {
            let (&flags, stages) =
                take(&mut bytes, rules.stages().div_ceil(8) + 1)?.split_last().ok_or(Fault::Malformed)?;
            let stages = stages.iter().rfold(0, |set, &byte| set << 8 | StageSet::from(byte));
            let (limb, parity, first_stage) =
                (flags >> 3, Parity(flags >> 1 & 3), stages.trailing_zeros() as usize);
            let kin =
                (first_stage < rules.stages()).then(|| rules.kin(first_stage)).ok_or(Fault::Malformed)?;
            if stages & !kin.stages != 0
                || limb >= MAX_LIMBS
                || (parity.0 >= 2) != kin.has_both_parities
                || parity.0 > 2
            {
                return Err(Fault::Malformed);
            }

            let words = rules.words(edges, first_stage).len();
            let alive = take(&mut bytes, words.div_ceil(8))?;
            let stored = self.read_windows(&mut bytes, flags & SHORT_WINDOWS != 0, alive)?;
            let has_stray_flags = !words.is_multiple_of(8) && alive[words / 8] >> (words % 8) != 0;
            let degrees =
                degrees_in(stored).filter(|&degrees| !has_stray_flags && degrees as usize <= bytes.len());
            let degrees = degrees.ok_or(Fault::Malformed)?;

            let mut draft = sheets
                .begin(Shape { words, degrees: degrees as usize, stages, limb, parity, is_bundle: false })?
                .padded();
            kernel.load_windows(alive, stored, draft.windows_mut());
            for stage in stages_of(stages) {
                bytes = kernel.unpack(bytes, draft.plane_mut(stage, 0)).ok_or(Fault::Malformed)?;
            }
            let seal = draft.sum();
            (cell, cell_seal) = (draft.finish(seal, cell), cell_seal + seal + seal_of_label(stages, flags));
        }
        if cell_seal.0.to_le_bytes() == *stored_seal { Ok(cell) } else { Err(Fault::Malformed) }
    }

    #[inline(always)]
    fn read_windows<'s, 'b: 's>(
        &'s mut self,
        bytes: &mut &'b [u8],
        are_short: bool,
        alive: &[u8],
    ) -> Result<&'s [StoredWindow], Fault> {
        let count = alive.iter().map(|flags| flags.count_ones() as usize).sum::<usize>();
        if !are_short {
            return Ok(take(bytes, 2 * count)?.as_chunks().0);
        }
        let (&lowest, short) = take(bytes, 1 + count)?.split_first().ok_or(Fault::Malformed)?;
        let widen = |&byte: &u8| {
            (u16::from(lowest) + u16::from(byte >> 4) + (u16::from(byte & 15) << 8)).to_le_bytes()
        };
        self.stored.clear();
        self.stored.extend(short.iter().map(widen));
        Ok(&self.stored)
    }
}
