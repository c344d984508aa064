//! Where a thread keeps the cells of the group that it works on.
//!
//! A *cell* is all the sheets of one pattern, followed by a directory with an entry for each limb and
//! channel. A *channel* is a stage and a parity of y. The arena is one mapping of fixed size, so a group
//! that is too large is noticed, never paid for in memory.

use std::{io, ops::Range};

use memmap2::MmapMut;

use super::sheet::Sheet;
use crate::strip::StageSet;

/// The most that 32-bit offsets can address.
pub const MAX_ARENA_BYTES: u64 = 8 * u32::MAX as u64 - 4096;

/// No block is smaller, which bounds the number of cells, and so the memory of lists of them.
const SMALLEST_BLOCK: usize = 32;

/// A larger cell could make an extent too long for the 32 bits that files and messages give its length.
const LARGEST_BLOCK: usize = 7 << 25;

/// A job has no more channels than this, and a count no more limbs: 255 steps need eight.
pub const MAX_CHANNELS: usize = 64;
pub const MAX_LIMBS: usize = 16;

/// A cell ends with the set of its channels, and the length of its directory.
const TRAILER: usize = 2;

type Directory = [u64; MAX_CHANNELS * MAX_LIMBS];

/// The group does not fit the arena.
#[derive(Debug)]
pub struct Overflow;

/// The channel of a stage and a parity.
#[inline(always)]
pub fn channel(stage: usize, parity: usize) -> usize {
    2 * stage + parity
}

/// A cell in an arena: where it starts, and its length. One u64, so it travels in a register.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cell(u64);

impl Cell {
    /// The cell without counts.
    pub const EMPTY: Self = Self(0);

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline(always)]
    fn range(self) -> Range<usize> {
        unpack(self.0)
    }
}

#[inline(always)]
fn pack(at: usize, len: usize) -> u64 {
    (len << 32 | at) as u64
}

#[inline(always)]
fn unpack(bits: u64) -> Range<usize> {
    let at = bits as u32 as usize;
    at..at + (bits >> 32) as usize
}

/// A cell's contents.
#[derive(Clone, Copy, Default)]
pub struct CellView<'a> {
    data: &'a [u64],
    directory: &'a [u64],
    channels: u64,
}

impl<'a> CellView<'a> {
    /// Entry `limb * channels + channel` holds a sheet, or nothing. None follows this many.
    #[inline(always)]
    pub fn entries(self) -> usize {
        self.directory.len()
    }

    /// A bit for each channel that has a sheet.
    #[inline(always)]
    pub fn channels(self) -> u64 {
        self.channels
    }

    /// Whether it has a sheet of any of the `stages` whose bits are set.
    pub fn has_any_of(self, stages: StageSet) -> bool {
        let present = (0..(u64::BITS - self.channels.leading_zeros()) as usize)
            .filter(|at| self.channels >> at & 1 == 1);
        present.map(|channel| channel / 2).any(|stage| stages >> stage & 1 == 1)
    }

    /// The u64s that the cell takes.
    pub fn len(self) -> usize {
        self.data.len()
    }

    #[inline(always)]
    pub fn sheet(self, entry: usize) -> Option<Sheet<'a>> {
        let data = &self.data[unpack(*self.directory.get(entry).filter(|&&bits| bits != 0)?)];
        Some(Sheet::new(&data[1..], data[0] as usize))
    }
}

/// The finished cells of an arena.
#[derive(Clone, Copy)]
pub struct Finished<'a>(&'a [u64]);

impl<'a> Finished<'a> {
    #[inline(always)]
    pub fn view(self, cell: Cell) -> CellView<'a> {
        let Some((rest, &[channels, entries])) = self.0[cell.range()].split_last_chunk() else {
            return CellView::default();
        };
        let (data, directory) = rest.split_at(rest.len() - entries as usize);
        CellView { data, directory, channels }
    }
}

/// A cell being written, in the free space at the top of the arena.
pub struct Draft<'a> {
    space: &'a mut [u64],
    len: usize,
    directory: &'a mut Directory,
    entries: usize,
    channels: u64,
}

impl Draft<'_> {
    /// Space for the next sheet.
    #[inline(always)]
    pub fn room(&mut self, len: usize) -> Result<&mut [u64], Overflow> {
        self.space.get_mut(self.len + 1..self.len + 1 + len).ok_or(Overflow)
    }

    /// Keeps the first `len` u64s of the last room as the sheet of `entry`, which is one of `channel`.
    #[inline(always)]
    pub fn keep(&mut self, channel: usize, entry: usize, words: usize, len: usize) {
        (self.entries, self.channels) = (self.entries.max(entry + 1), self.channels | 1 << channel);
        self.space[self.len] = words as u64;
        self.directory[entry] = pack(self.len, 1 + len);
        self.len += 1 + len;
    }
}

/// One thread's memory for cells.
pub struct Arena {
    memory: MmapMut,
    top: usize,
    /// Released blocks by size class. The last released is the first reused, while it is still in cache.
    released: Vec<Vec<u32>>,
    directory: Box<Directory>,
}

/// The size class of `len` u64s, and the size of its blocks: four classes to a doubling.
#[inline(always)]
fn size_class(len: usize) -> (usize, usize) {
    let last = len.max(SMALLEST_BLOCK) - 1;
    let shift = last.ilog2() as usize - 2;
    (4 * shift + (last >> shift & 3), ((last >> shift) + 1) << shift)
}

impl Arena {
    pub fn new(bytes: usize) -> io::Result<Self> {
        let memory = crate::store::anonymous_memory(bytes / 8 * 8)?;
        Ok(Self { memory, top: 0, released: vec![Vec::new(); 128], directory: Box::new([0; _]) })
    }

    pub fn bytes(&self) -> usize {
        self.memory.len()
    }

    /// Forgets every cell.
    pub fn clear(&mut self) {
        self.top = 0;
        self.released.iter_mut().for_each(Vec::clear);
    }

    pub fn view(&self, cell: Cell) -> CellView<'_> {
        Finished(bytemuck::cast_slice(&self.memory)).view(cell)
    }

    /// Makes a cell of the sheets that `write` keeps.
    #[inline(always)]
    pub fn make<E: From<Overflow>>(
        &mut self,
        write: impl FnOnce(Finished, &mut Draft) -> Result<(), E>,
    ) -> Result<Cell, E> {
        let memory: &mut [u64] = bytemuck::cast_slice_mut(&mut self.memory);
        let (finished, space) = memory.split_at_mut(self.top);

        let mut draft = Draft { space, len: 0, directory: &mut self.directory, entries: 0, channels: 0 };
        let written = write(Finished(finished), &mut draft);
        let Draft { len: sheets, entries, channels, .. } = draft;
        let (class, size) = size_class(sheets + entries + TRAILER);
        let fits = if size <= space.len().min(LARGEST_BLOCK) { Ok(()) } else { Err(Overflow.into()) };
        written.and(fits).inspect_err(|_| self.directory.fill(0))?;
        if entries == 0 {
            return Ok(Cell::EMPTY);
        }

        let at = if let Some(at) = self.released[class].pop() {
            finished[at as usize..][..sheets].copy_from_slice(&space[..sheets]);
            at as usize
        } else {
            self.top += size;
            self.top - size
        };
        for (to, entry) in memory[at + sheets..][..entries].iter_mut().zip(self.directory.iter_mut()) {
            *to = std::mem::take(entry);
        }
        memory[at + sheets + entries..][..TRAILER].copy_from_slice(&[channels, entries as u64]);
        Ok(Cell(pack(at, sheets + entries + TRAILER)))
    }

    /// Starts fetching a cell that will be read soon. The processor follows longer ones by itself.
    #[inline(always)]
    #[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
    pub fn prefetch(&self, cell: Cell) {
        #[cfg(target_arch = "x86_64")]
        {
            const PREFETCH_LINES: usize = 4;
            use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
            let range = cell.range();
            for at in range.clone().step_by(8).take(PREFETCH_LINES).chain(range.last()) {
                // SAFETY: a prefetch reads nothing, whatever the address.
                unsafe { _mm_prefetch::<_MM_HINT_T1>(self.memory.as_ptr().wrapping_add(8 * at).cast()) };
            }
        }
    }

    #[inline(always)]
    pub fn release(&mut self, cell: Cell) {
        if !cell.is_empty() {
            self.released[size_class(cell.range().len()).0].push(cell.range().start as u32);
        }
    }
}
