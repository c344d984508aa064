//! The dense cells in an arena. Each is one block:
//!
//! ```text
//! [ header | plane | plane | … ]        plane = [ word 1 | … | word n | zeros ]
//! ```
//!
//! A plane has one limb of every word. It ends with a zero, as the header does, so each has a word 0 before it, which is what a
//! word with no source takes. A handle says where the block is and what it holds, and the header repeats that. So both are known to
//! be intact before anything is read by them. The planes are held against their seal when the last handle of the cell is given up.
//!
//! Cells are read while another is written, so they are reached through pointers, and only in this file.

use std::{array, ptr::NonNull, slice};

use crate::{
    cells::arena::{Arena, Block, LINE},
    strip::{Cell, Fault},
};

pub type Line = [u64; LINE];

/// The places in a header.
const CHECK: usize = 0;
const WORDS: usize = 1;
const SEAL: usize = 2;
const HOLDERS: usize = 3;
const ZERO: usize = LINE - 1;

/// The sum of some lines, while it is in a register. A seal is the sum of its lanes.
#[derive(Clone, Copy, Default)]
pub struct Sealing(Line);

impl Sealing {
    #[inline(always)]
    pub fn add(&mut self, line: Line) {
        self.0 = array::from_fn(|lane| self.0[lane].wrapping_add(line[lane]));
        // Left alone, the compiler would transpose many lines to add them.
        std::hint::black_box(());
    }

    /// Adds `line`, and stores it in `out`.
    #[inline(always)]
    pub fn write(&mut self, out: &mut Line, line: Line) {
        *out = line;
        self.add(line);
    }

    #[inline(always)]
    pub fn finish(self) -> u64 {
        self.0.into_iter().fold(0, u64::wrapping_add)
    }
}

/// The lines of a plane of so many `words`.
#[inline(always)]
pub fn lines_of(words: usize) -> usize {
    words / LINE + 1
}

/// A finished cell. It is not kept past the release of its handle.
#[derive(Clone, Copy)]
pub struct Planes {
    start: NonNull<Line>,
    pub words: usize,
    pub count: usize,
}

impl Planes {
    #[inline(always)]
    fn block(&self) -> &[Line] {
        // SAFETY: its header was found intact, and nothing writes to the block while this lives.
        unsafe { slice::from_raw_parts(self.start.as_ptr(), 1 + self.count * lines_of(self.words)) }
    }

    /// One plane after another.
    #[inline(always)]
    pub fn all(&self) -> &[Line] {
        &self.block()[1..]
    }

    #[inline(always)]
    pub fn plane(&self, limb: usize) -> Option<&[Line]> {
        self.all().get(limb * lines_of(self.words)..(limb + 1) * lines_of(self.words))
    }

    /// The same by the numbers of its words, from 0.
    #[inline(always)]
    pub fn by_number(&self, limb: usize) -> Option<&[u64]> {
        let start = ZERO + limb * LINE * lines_of(self.words);
        self.block().as_flattened().get(start..=start + self.words)
    }

    pub fn seal(&self) -> u64 {
        self.block()[0][SEAL]
    }
}

/// A cell that is being written.
pub struct Draft {
    block: Block,
    words: usize,
    count: usize,
}

impl Draft {
    #[inline(always)]
    fn block_mut(&mut self) -> &mut [Line] {
        // SAFETY: so much was allocated, and a draft is the only way to its block.
        unsafe {
            slice::from_raw_parts_mut(self.block.start.as_ptr().cast(), 1 + self.count * lines_of(self.words))
        }
    }

    #[inline(always)]
    pub fn planes_mut(&mut self) -> &mut [Line] {
        &mut self.block_mut()[1..]
    }

    /// Makes a cell of it, whose planes have this `seal`.
    #[inline(always)]
    pub fn finish(mut self, seal: u64) -> Cell {
        let Self { block: Block { line, class, .. }, words, count } = self;
        let cell = Cell((count as u64) << 40 | u64::from(class) << 32 | u64::from(line));
        self.block_mut()[0] = [cell.0 ^ words as u64, words as u64, seal, 1, 0, 0, 0, 0];
        #[cfg(test)]
        {
            use crate::faults::{Target, expose};
            expose(Target::Header, &mut self.block_mut()[0][..=HOLDERS]);
            expose(Target::Coefficient, self.planes_mut());
        }
        cell
    }
}

/// One thread's dense cells.
pub struct Blocks<'a> {
    pub arena: &'a mut Arena,
}

impl<'a> Blocks<'a> {
    pub fn new(arena: &'a mut Arena) -> Self {
        arena.clear();
        Self { arena }
    }

    #[inline(always)]
    pub fn begin(&mut self, words: usize, count: usize) -> Result<Draft, Fault> {
        Ok(Draft { block: self.arena.allocate(LINE * (1 + count * lines_of(words)))?, words, count })
    }

    /// `None` for the empty cell.
    #[inline(always)]
    pub fn open(&self, cell: Cell) -> Result<Option<Planes>, Fault> {
        if cell.is_empty() {
            return Ok(None);
        }
        let start = self.arena.start_of(cell.0 as u32).ok_or(Fault::Changed)?.cast::<Line>();
        // SAFETY: a line that has been given out can be read.
        let header = unsafe { start.as_ref() };
        let planes = Planes { start, words: header[WORDS] as usize, count: (cell.0 >> 40) as usize };
        if header[CHECK] ^ header[WORDS] == cell.0 { Ok(Some(planes)) } else { Err(Fault::Changed) }
    }

    /// Adds `change` to the handles that are out for some `planes`, and returns their number.
    #[inline(always)]
    fn count_holders(&mut self, mut planes: Planes, change: i64) -> u64 {
        // SAFETY: no slice of the block outlives a call of the bench.
        let holders = unsafe { &mut planes.start.as_mut()[HOLDERS] };
        *holders = holders.wrapping_add_signed(change);
        *holders
    }

    /// The same `cell`, to be released once more.
    #[inline(always)]
    pub fn share(&mut self, cell: Cell) -> Result<Cell, Fault> {
        self.open(cell)?.map(|planes| self.count_holders(planes, 1));
        Ok(cell)
    }

    #[inline(always)]
    pub fn release(&mut self, cell: Cell) {
        match self.open(cell) {
            Ok(Some(planes)) if self.count_holders(planes, -1) == 0 => {
                let mut sealing = Sealing::default();
                for &line in planes.all() {
                    sealing.add(line);
                }
                self.arena.is_spoilt |= sealing.finish() != planes.seal() || planes.block()[0][ZERO] != 0;
                self.arena.free(cell.0 as u32, (cell.0 >> 32) as u8);
            }
            opened => self.arena.is_spoilt |= opened.is_err(),
        }
    }
}
