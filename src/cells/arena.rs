//! Where a thread keeps the cells of the group that it works on.
//!
//! The arena is one mapping of fixed size, so a group that is too large is noticed, never paid for in memory.

use std::{io, ptr::NonNull};

use memmap2::MmapMut;

use crate::{machine::prefetch, strip::Fault};

/// Blocks start and end on the lines of the cache, which have so many u64s.
pub const LINE: usize = 8;

/// The most that is used, since a larger group is better divided.
pub const MAX_ARENA_BYTES: u64 = 32 << 30;

/// No block is smaller, which bounds the number of cells, and so the memory of lists of them.
const SMALLEST_BLOCK: usize = 32;

/// A larger block could make an extent too long for the 32 bits that files and messages give its length.
const LARGEST_BLOCK: usize = 7 << 25;

/// So no cell that is one block is larger.
pub const MAX_CELL_BYTES: u64 = 8 * LARGEST_BLOCK as u64;

/// So much stays free at both ends, so that a kernel may read from just outside any block what it then ignores.
const MARGIN: usize = 8 * LINE;

/// Part of an arena.
#[derive(Clone, Copy, Debug)]
pub struct Block {
    pub start: NonNull<u64>,
    /// The same, in lines from the arena's start.
    pub line: u32,
    /// Its size class.
    pub class: u8,
}

/// One thread's memory for cells, in u64s.
pub struct Arena {
    /// It is reached only through `base`, since blocks are read while others are written.
    _mapping: MmapMut,
    base: NonNull<u64>,
    len: usize,
    top: usize,
    /// Free blocks by size class. The last to be freed is the first reused, while it is still in cache.
    free: Box<[Vec<u32>; 256]>,
    blocks_in_use: usize,
    /// Whether any block has broken its seal.
    pub is_spoilt: bool,
}

// SAFETY: `base` points into the mapping that the arena owns.
unsafe impl Send for Arena {}

/// The size class of `len` u64s, and the size of its blocks: four classes to a doubling.
#[inline(always)]
fn size_class(len: usize) -> (u8, usize) {
    let last = len.max(SMALLEST_BLOCK) - 1;
    let shift = last.ilog2() as usize - 2;
    ((4 * shift + (last >> shift & 3)) as u8, ((last >> shift) + 1) << shift)
}

impl Arena {
    pub fn new(bytes: usize) -> io::Result<Self> {
        let mut mapping = crate::store::anonymous_memory(bytes / 8 * 8)?;
        let (base, len) = (NonNull::from(&mut mapping[..]).cast(), bytes / 8);
        Ok(Self {
            _mapping: mapping,
            base,
            len,
            top: MARGIN,
            free: Box::new([const { Vec::new() }; _]),
            blocks_in_use: 0,
            is_spoilt: false,
        })
    }

    pub fn bytes(&self) -> usize {
        8 * self.len
    }

    /// Where the block that starts at `line` is, unless that is not among those given out so far.
    #[inline(always)]
    pub fn start_of(&self, line: u32) -> Option<NonNull<u64>> {
        let start = LINE * line as usize;
        // SAFETY: the top is within the mapping.
        (start < self.top).then(|| unsafe { self.base.add(start) })
    }

    /// Forgets every block.
    pub fn clear(&mut self) {
        (self.top, self.blocks_in_use, self.is_spoilt) = (MARGIN, 0, false);
        self.free.iter_mut().for_each(Vec::clear);
    }

    /// Whether all blocks have been released, each as it was made.
    pub fn were_intact(&self) -> bool {
        !self.is_spoilt && self.blocks_in_use == 0
    }

    /// A block of at least `len` u64s.
    #[inline(always)]
    pub fn allocate(&mut self, len: usize) -> Result<Block, Fault> {
        let (class, size) = size_class(len);
        let line = match self.free[usize::from(class)].pop() {
            Some(line) if LINE * line as usize + size <= self.top => line,
            Some(_) => return Err(Fault::Changed),
            None if size > LARGEST_BLOCK || self.top + size + MARGIN > self.len => {
                return Err(Fault::Overflow);
            }
            None => {
                self.top += size;
                ((self.top - size) / LINE) as u32
            }
        };
        self.blocks_in_use += 1;
        Ok(Block { start: self.start_of(line).ok_or(Fault::Changed)?, line, class })
    }

    #[inline(always)]
    pub fn free(&mut self, line: u32, class: u8) {
        self.free[usize::from(class)].push(line);
        self.blocks_in_use = self.blocks_in_use.wrapping_sub(1);
    }

    /// Starts fetching a block that will be read soon.
    #[inline(always)]
    pub fn prefetch(&self, line: u32) {
        prefetch(self.base.as_ptr().wrapping_add(LINE * line as usize), 2 * SMALLEST_BLOCK / LINE);
    }
}
