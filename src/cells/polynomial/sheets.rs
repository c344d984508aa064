//! The sheets in an arena. A cell is a list of them.
//!
//! Its handle has the place of the first and a check of that one's header. So a header is known to be intact before
//! anything is read by it. The rest of a sheet is held against its seal when it is released.
//!
//! Sheets are read while another is written, so they are reached through pointers, and only in this file. Blocks in use
//! never overlap, a [`Draft`] is the only way to its own, and no [`Sheet`] is kept past the release of its cell.

use std::{num::Wrapping, ptr::NonNull, slice};

use arrayvec::ArrayVec;

use super::sheet::{HEADER, Parity, STEP, Shape, Window};
use crate::{
    cells::{
        arena::{Arena, Block, LINE},
        seal::{Seal, seal_of_lines},
    },
    strip::{Cell, Fault, StageSet},
};

/// No cell has more sheets: 255 steps need eight limbs.
const MAX_SHEETS: usize = 64;

/// ```text
/// the other sheets of the cell
/// degrees:32                                   words:32
/// class:8  is_bundle:8  parity:8  limb:8       stages:32
/// the lines of the block that are sealed:32    the seal:32
/// ```
type Header = [u64; HEADER];

#[inline(always)]
fn handle(line: u32, header: &Header) -> Cell {
    let check = header[0] ^ header[1] ^ header[2] ^ header[3];
    Cell((check ^ check << 32 ^ u64::from(line) << 32) & u64::MAX << 32 | u64::from(line))
}

/// A finished sheet.
#[derive(Clone, Copy)]
pub struct Sheet(NonNull<u64>);

// SAFETY: it moves between threads only with the bench that owns its arena.
unsafe impl Send for Sheet {}

impl Sheet {
    #[inline(always)]
    fn part(&self, start: usize, len: usize) -> &[u64] {
        // SAFETY: every caller stays within the block that the header describes, which nothing writes to.
        unsafe { slice::from_raw_parts(self.0.as_ptr().add(start), len) }
    }

    #[inline(always)]
    fn header(&self) -> &Header {
        self.part(0, HEADER).try_into().expect("it has that length")
    }

    #[inline(always)]
    pub fn next(&self) -> Cell {
        Cell(self.header()[0])
    }

    #[inline(always)]
    pub fn shape(&self) -> Shape {
        let &[_, sizes, kind, _] = self.header();
        Shape {
            words: sizes as u32 as usize,
            degrees: (sizes >> 32) as usize,
            stages: kind as StageSet,
            limb: (kind >> 32) as u8,
            parity: Parity((kind >> 40) as u8),
            is_bundle: (kind >> 48) as u8 != 0,
        }
    }

    #[inline(always)]
    pub fn seal(&self) -> Seal {
        Wrapping(self.header()[3] as u32)
    }

    /// The start of its block. Some lines before and after that can be read too.
    #[inline(always)]
    pub fn as_ptr(&self) -> *const u64 {
        self.0.as_ptr()
    }

    #[inline(always)]
    pub fn windows(&self) -> &[u64] {
        self.part(HEADER + 1, self.shape().words)
    }

    /// The coefficients of a `stage`, or none.
    #[inline(always)]
    pub fn plane(&self, stage: usize) -> &[u64] {
        let shape = self.shape();
        self.part(shape.plane_start(stage), if shape.has(stage) { shape.plane_len() } else { 0 })
    }

    /// The same and a step more, which belongs to the next plane or is spare.
    #[inline(always)]
    pub fn plane_and_more(&self, stage: usize) -> &[u64] {
        self.part(self.shape().plane_start(stage), self.plane(stage).len() + STEP)
    }
}

/// A sheet that is being written. It has room for a step more.
pub struct Draft {
    block: Block,
    shape: Shape,
}

impl Draft {
    #[inline(always)]
    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    /// The planes after that of `stage` are yet to be written.
    #[inline(always)]
    pub fn leave_out(&mut self, stage: usize) {
        self.shape.stages &= !(1 << stage);
    }

    #[inline(always)]
    pub fn block_mut(&mut self) -> &mut [u64] {
        // SAFETY: so much was allocated, and the shape has not grown since.
        unsafe { slice::from_raw_parts_mut(self.block.start.as_ptr(), self.shape.len() + STEP) }
    }

    #[inline(always)]
    pub fn windows_mut(&mut self) -> &mut [u64] {
        let words = self.shape.words;
        &mut self.block_mut()[HEADER + 1..][..words]
    }

    /// With so many u64s `more`, which belong to the next plane or are spare.
    #[inline(always)]
    pub fn plane_mut(&mut self, stage: usize, more: usize) -> &mut [u64] {
        let (start, len) = (self.shape.plane_start(stage), self.shape.plane_len());
        &mut self.block_mut()[start..][..len + more]
    }

    /// Puts all in place but the windows of its words and their coefficients.
    #[inline(always)]
    pub fn padded(mut self) -> Self {
        let (shape, block) = (self.shape, self.block_mut());
        block[shape.head_len() - LINE..][..LINE].fill(Window::EMPTY.0);
        block[HEADER] = Window::EMPTY.0;
        block[shape.len()..][..STEP].fill(0);
        self
    }

    /// The seal of what is in its memory.
    #[inline(always)]
    pub fn sum(&mut self) -> Seal {
        let len = self.shape.len() + LINE - 1;
        seal_of_lines::<HEADER>(self.block_mut()[..len].as_chunks().0)
    }

    /// Makes a cell of this sheet, whose contents have this `seal`, and of the sheets of `next`.
    #[inline(always)]
    pub fn finish(mut self, seal: Seal, next: Cell) -> Cell {
        let (Shape { words, degrees, stages, limb, parity, is_bundle }, Block { line, class, .. }) =
            (self.shape, self.block);
        let kind = u32::from_le_bytes([limb, parity.0, is_bundle.into(), class]);
        let header = [
            next.0,
            (degrees << 32 | words) as u64,
            u64::from(kind) << 32 | u64::from(stages),
            (self.shape.len().div_ceil(LINE) << 32) as u64 | u64::from(seal.0),
        ];
        self.block_mut()[..HEADER].copy_from_slice(&header);
        #[cfg(test)]
        self.expose();
        handle(line, &header)
    }

    #[cfg(test)]
    fn expose(&mut self) {
        use crate::faults::{Target, expose};
        expose(Target::Window, self.windows_mut());
        let (shape, block) = (self.shape, self.block_mut());
        expose(Target::Header, &mut block[..HEADER]);
        expose(
            if shape.is_bundle { Target::Bundle } else { Target::Coefficient },
            &mut block[shape.head_len()..shape.len()],
        );
    }
}

/// The sheets of a cell.
#[derive(Default)]
pub struct View {
    pub sheets: ArrayVec<Sheet, MAX_SHEETS>,
    /// Those that have a plane in any of them.
    pub stages: StageSet,
    /// A bit for each limb that any of them has.
    pub limbs: u32,
}

impl View {
    /// The sheet of one `limb` that has any of the `stages`.
    #[inline(always)]
    pub fn find(&self, stages: StageSet, limb: u8) -> Option<Sheet> {
        self.sheets
            .iter()
            .copied()
            .find(|sheet| sheet.shape().stages & stages != 0 && sheet.shape().limb == limb)
    }
}

/// One thread's sheets.
pub struct Sheets<'a> {
    pub arena: &'a mut Arena,
}

impl<'a> Sheets<'a> {
    pub fn new(arena: &'a mut Arena) -> Self {
        arena.clear();
        Self { arena }
    }

    /// The first sheet of `cell`.
    #[inline(always)]
    pub fn open(&self, cell: Cell) -> Result<Sheet, Fault> {
        let sheet = self.arena.start_of(cell.0 as u32).map(Sheet);
        sheet.filter(|sheet| handle(cell.0 as u32, sheet.header()) == cell).ok_or(Fault::Changed)
    }

    /// Starts fetching the sheet of `cell` that has so many `before` it.
    #[inline(always)]
    pub fn prefetch(&self, mut cell: Cell, before: usize) {
        for _ in 0..before {
            let first = self.arena.start_of(cell.0 as u32).filter(|_| !cell.is_empty());
            cell = first.map_or(Cell::EMPTY, |first| Sheet(first).next());
        }
        if !cell.is_empty() {
            self.arena.prefetch(cell.0 as u32);
        }
    }

    /// Makes `view` that of `cell`.
    #[inline(always)]
    pub fn look_at(&self, mut cell: Cell, view: &mut View) -> Result<(), Fault> {
        let (mut stages, mut limbs) = (0, 0);
        view.sheets.clear();
        while !cell.is_empty() {
            let sheet = self.open(cell)?;
            view.sheets.try_push(sheet).map_err(|_| Fault::Changed)?;
            (stages, limbs) =
                (stages | sheet.shape().stages, limbs | 1_u32.wrapping_shl(sheet.shape().limb.into()));
            cell = sheet.next();
        }
        (view.stages, view.limbs) = (stages, limbs);
        Ok(())
    }

    #[inline(always)]
    pub fn begin(&mut self, shape: Shape) -> Result<Draft, Fault> {
        Ok(Draft { block: self.arena.allocate(shape.len() + STEP)?, shape })
    }

    #[inline(always)]
    pub fn release(&mut self, mut cell: Cell) {
        while !cell.is_empty() {
            let Ok(sheet) = self.open(cell) else { return self.arena.is_spoilt = true };
            let &[next, _, kind, sealed] = sheet.header();
            let lines = sheet.part(0, LINE * (sealed >> 32) as usize).as_chunks().0;
            self.arena.is_spoilt |= seal_of_lines::<HEADER>(lines) != sheet.seal();
            self.arena.free(cell.0 as u32, (kind >> 56) as u8);
            cell = Cell(next);
        }
    }
}
