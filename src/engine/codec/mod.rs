//! Cells as bytes. `docs/file-format.md` has the layout.
//!
//! A pruned word costs one bit, and any other mostly one byte, beside its coefficients.

mod coefficients;
#[cfg(target_arch = "x86_64")]
mod coefficients_avx2;
#[cfg(target_arch = "x86_64")]
mod coefficients_avx512;
#[cfg(test)]
mod tests;
mod windows;
#[cfg(target_arch = "x86_64")]
mod windows_avx512;

use self::{
    coefficients::SPARE_BYTES,
    windows::{SPARE_WINDOWS, coefficients_in},
};
use super::{
    arena::{Arena, Cell, CellView, MAX_LIMBS, Overflow},
    isa::Kernel,
    sheet::{Sheet, StoredWindow, Window},
};
use crate::{
    store,
    strip::{Rules, StageSet},
};

const CELL_HEADER: usize = 12;

/// The third byte of a sheet whose windows take two bytes each.
const LONG_WINDOWS: u8 = 9;

/// From here on, windows take a byte each, and the excess is the degree that their first ones are counted from.
const SHORT_WINDOWS: u8 = 128;

/// Why a cell could not be read.
#[derive(Debug, PartialEq, Eq)]
pub enum DecodeError {
    Malformed,
    Overflow,
}

impl From<Overflow> for DecodeError {
    fn from(_: Overflow) -> Self {
        Self::Overflow
    }
}

/// Collects the bytes of an extent.
#[derive(Default)]
pub struct Encoder {
    /// Initialised past `len`, so that nothing is zeroed twice.
    buffer: Vec<u8>,
    len: usize,
    stored: Vec<StoredWindow>,
}

impl Encoder {
    pub fn bytes(&self) -> &[u8] {
        &self.buffer[..self.len]
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// Adds the sheets of the `stages` whose bits are set.
    #[inline(always)]
    pub fn push(&mut self, kernel: Kernel, key: u64, cell: CellView, channels: usize, stages: StageSet) {
        // Nothing is longer here than in the arena.
        let room = self.len + CELL_HEADER + 8 * cell.len() + SPARE_BYTES;
        if self.buffer.len() < room {
            self.buffer.reserve_exact(room - self.buffer.len());
            self.buffer.resize(room, 0);
        }
        let (header, body) = self.buffer[self.len..].split_at_mut(CELL_HEADER);
        let (mut len, mut channel, mut limb) = (0, 0, 0);
        for entry in 0..cell.entries() {
            if let Some(sheet) = cell.sheet(entry).filter(|_| stages >> (channel / 2) & 1 == 1) {
                body[len..len + 2].copy_from_slice(&[channel as u8, limb]);
                len += 2 + encode_windows(kernel, sheet, &mut self.stored, &mut body[len + 2..]);
                len += kernel.pack(sheet.coefficients(), &mut body[len..]);
            }
            (channel, limb) = if channel + 1 == channels { (0, limb + 1) } else { (channel + 1, limb) };
        }
        header[..8].copy_from_slice(&key.to_le_bytes());
        header[8..].copy_from_slice(&(len as u32).to_le_bytes());
        self.len += CELL_HEADER + len;
    }
}

/// Returns the bytes written.
#[inline(always)]
fn encode_windows(kernel: Kernel, sheet: Sheet, stored: &mut Vec<StoredWindow>, out: &mut [u8]) -> usize {
    if stored.len() < sheet.words() + SPARE_WINDOWS {
        stored.resize(sheet.words() + SPARE_WINDOWS, [0; 2]);
    }
    let (head, rest) = out.split_at_mut(1 + sheet.words().div_ceil(8));
    let alive = kernel.store_windows(&sheet.data()[1..=sheet.words()], &mut head[1..], stored);
    let stored = &stored[..alive];
    // As 16-bit numbers, the loops over stored windows become vector code.
    let halves = || stored.iter().map(|&pair| u16::from_le_bytes(pair)).map(|pair| (pair & 0xff, pair >> 8));
    let (lowest, highest, longest) =
        halves().fold((u16::MAX, 0, 0), |(lowest, highest, longest), (first, count)| {
            (lowest.min(first), highest.max(first), longest.max(count))
        });
    if alive > 0 && highest - lowest < 16 && longest <= 16 {
        head[0] = SHORT_WINDOWS + lowest as u8;
        rest.iter_mut()
            .zip(halves())
            .for_each(|(byte, (first, count))| *byte = ((first - lowest) << 4 | (count - 1)) as u8);
        head.len() + alive
    } else {
        head[0] = LONG_WINDOWS;
        rest[..2 * alive].copy_from_slice(stored.as_flattened());
        head.len() + 2 * alive
    }
}

#[inline(always)]
fn take<'a>(bytes: &mut &'a [u8], count: usize) -> Result<&'a [u8], DecodeError> {
    bytes.split_off(..count).ok_or(DecodeError::Malformed)
}

/// Takes the next cell's key and body from the front of `bytes`.
pub fn next_cell<'a>(bytes: &mut &'a [u8]) -> Result<(u64, &'a [u8]), DecodeError> {
    let (key, rest) = bytes.split_first_chunk().ok_or(DecodeError::Malformed)?;
    let (len, rest) = rest.split_first_chunk().ok_or(DecodeError::Malformed)?;
    *bytes = rest;
    Ok((u64::from_le_bytes(*key), take(bytes, u32::from_le_bytes(*len) as usize)?))
}

/// Reads cells into an arena.
#[derive(Default)]
pub struct Decoder {
    stored: Vec<StoredWindow>,
}

impl Decoder {
    /// Puts the cell with the given `body`, whose signatures have `edges` labels, in the arena. Whatever the
    /// bytes are, a cell that is returned is safe for the kernels.
    #[inline(always)]
    pub fn decode(
        &mut self,
        kernel: Kernel,
        body: &[u8],
        rules: &Rules,
        edges: usize,
        arena: &mut Arena,
    ) -> Result<Cell, DecodeError> {
        if edges > rules.max_edges() {
            return Err(DecodeError::Malformed);
        }
        let body = store::in_current_format(body, rules, edges).ok_or(DecodeError::Malformed)?;
        let (channels, mut body) = (2 * rules.stages(), &body[..]);
        arena.make(
            #[inline(always)]
            |_, draft| {
                while !body.is_empty() {
                    let head = take(&mut body, 3)?;
                    let (channel, limb, layout) = (usize::from(head[0]), usize::from(head[1]), head[2]);
                    if channel >= channels || limb + 1 >= MAX_LIMBS {
                        return Err(DecodeError::Malformed);
                    }
                    let words = rules.words(edges, channel / 2).len();
                    let alive = take(&mut body, words.div_ceil(8))?;
                    let stored = self.stored(&mut body, layout, alive)?;
                    let stray_flags = !words.is_multiple_of(8) && alive[words / 8] >> (words % 8) != 0;
                    let total = coefficients_in(stored).filter(|&total| !stray_flags && total <= body.len());
                    let total = total.ok_or(DecodeError::Malformed)?;

                    let (windows, coefficients) = draft.room(1 + words + total)?.split_at_mut(1 + words);
                    windows[0] = Window::EMPTY.0;
                    kernel.load_windows(alive, stored, &mut windows[1..]);
                    body = kernel.unpack(body, coefficients).ok_or(DecodeError::Malformed)?;
                    draft.keep(channel, limb * channels + channel, words, 1 + words + total);
                }
                Ok(())
            },
        )
    }

    #[inline(always)]
    fn stored<'s, 'b: 's>(
        &'s mut self,
        body: &mut &'b [u8],
        layout: u8,
        alive: &[u8],
    ) -> Result<&'s [StoredWindow], DecodeError> {
        let count = alive.iter().map(|flags| flags.count_ones() as usize).sum::<usize>();
        match layout {
            LONG_WINDOWS => Ok(take(body, 2 * count)?.as_chunks().0),
            SHORT_WINDOWS.. => {
                self.stored.clear();
                let widen = |&byte: &u8| {
                    (u16::from(layout - SHORT_WINDOWS)
                        + u16::from(byte >> 4)
                        + (u16::from(byte & 15) << 8)
                        + 0x100)
                        .to_le_bytes()
                };
                self.stored.extend(take(body, count)?.iter().map(widen));
                Ok(&self.stored)
            }
            _ => Err(DecodeError::Malformed),
        }
    }
}
