//! Cells as bytes.
//!
//! ```text
//! cell  = key:u64 length:u32 sheet*
//! sheet = channel:u8 limb:u8 width:u8 alive:bit[words] (first:u8 count:u8)[alive] coefficient:u8[width][…]
//! ```
//!
//! All is little-endian. A pruned word costs one bit, and a coefficient the bytes of the largest in its sheet.

use super::{
    arena::{Arena, Cell, CellView, Overflow},
    kernel::{Kernel, SPARE_SPANS, coefficients_in},
    sheet::{COEFFICIENT_BITS, Sheet, Window},
};
use crate::strip::Rules;

const CELL_HEADER: usize = 12;

/// 255 steps need eight.
const MAX_LIMBS: usize = 16;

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

/// Calls a function that is generic over a width of 1 to 8 bytes.
macro_rules! by_width {
    ($width:expr, $function:ident($($argument:expr),*)) => {
        match $width {
            1 => $function::<1>($($argument),*),
            2 => $function::<2>($($argument),*),
            3 => $function::<3>($($argument),*),
            4 => $function::<4>($($argument),*),
            5 => $function::<5>($($argument),*),
            6 => $function::<6>($($argument),*),
            7 => $function::<7>($($argument),*),
            _ => $function::<8>($($argument),*),
        }
    };
}

/// `bytes` has a machine word to spare, so that every coefficient can be written with one store.
#[inline(always)]
fn pack<const WIDTH: usize>(coefficients: &[u64], bytes: &mut [u8]) {
    let bytes = &mut bytes[..coefficients.len() * WIDTH + 8];
    for (index, coefficient) in coefficients.iter().enumerate() {
        bytes[index * WIDTH..][..8].copy_from_slice(&coefficient.to_le_bytes());
    }
}

/// Returns the bits of the coefficients, if they are wide enough to be too large. `bytes` may go on past
/// them, which saves piecing the last ones together.
#[inline(always)]
fn unpack<const WIDTH: usize>(bytes: &[u8], coefficients: &mut [u64]) -> u64 {
    let mut words = bytes.windows(8).step_by(WIDTH);
    let (quick, last) = coefficients.split_at_mut(words.len().min(coefficients.len()));
    for (coefficient, word) in quick.iter_mut().zip(&mut words) {
        *coefficient =
            u64::from_le_bytes(word.try_into().expect("eight bytes")) & u64::MAX >> (64 - 8 * WIDTH);
    }
    for (coefficient, narrow) in last.iter_mut().zip(bytes[quick.len() * WIDTH..].as_chunks::<WIDTH>().0) {
        let mut wide = [0; 8];
        wide[..WIDTH].copy_from_slice(narrow);
        *coefficient = u64::from_le_bytes(wide);
    }
    if WIDTH < 8 { 0 } else { coefficients.iter().fold(0, |bits, coefficient| bits | coefficient) }
}

/// Collects the bytes of an extent.
#[derive(Default)]
pub struct Encoder {
    /// Initialised past `len`, so that nothing is zeroed twice.
    buffer: Vec<u8>,
    len: usize,
}

impl Encoder {
    pub fn bytes(&self) -> &[u8] {
        &self.buffer[..self.len]
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }

    #[inline(always)]
    pub fn push(&mut self, kernel: Kernel, key: u64, cell: CellView, channels: usize) {
        // Nothing is longer here than in the arena.
        let room = self.len + CELL_HEADER + 8 * cell.len() + 2 * SPARE_SPANS;
        if self.buffer.len() < room {
            self.buffer.reserve_exact(room - self.buffer.len());
            self.buffer.resize(room, 0);
        }
        let (header, body) = self.buffer[self.len..].split_at_mut(CELL_HEADER);
        let mut len = 0;
        for entry in 0..cell.entries() {
            if let Some(sheet) = cell.sheet(entry) {
                body[len..len + 2].copy_from_slice(&[(entry % channels) as u8, (entry / channels) as u8]);
                len += 2 + encode_sheet(kernel, sheet, &mut body[len + 2..]);
            }
        }
        header[..8].copy_from_slice(&key.to_le_bytes());
        header[8..].copy_from_slice(&(len as u32).to_le_bytes());
        self.len += CELL_HEADER + len;
    }
}

#[inline(always)]
fn encode_sheet(kernel: Kernel, sheet: Sheet, out: &mut [u8]) -> usize {
    let coefficients = sheet.coefficients();
    let bits = coefficients.iter().fold(1, |bits, coefficient| bits | coefficient);
    let width = bits.ilog2() as usize / 8 + 1;
    out[0] = width as u8;
    let (alive, rest) = out[1..].split_at_mut(sheet.words().div_ceil(8));
    let len = 2 * kernel.to_spans(&sheet.data()[1..=sheet.words()], alive, rest.as_chunks_mut().0);
    by_width!(width, pack(coefficients, &mut rest[len..]));
    1 + alive.len() + len + coefficients.len() * width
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

/// Puts the cell with the given `body`, whose signatures have `edges` labels, in the arena. Whatever the
/// bytes are, a cell that is returned is safe for the kernels.
#[inline(always)]
pub fn decode(
    kernel: Kernel,
    mut body: &[u8],
    rules: &Rules,
    edges: usize,
    arena: &mut Arena,
) -> Result<Cell, DecodeError> {
    let channels = 2 * rules.stages();
    arena.make(
        #[inline(always)]
        |_, draft| {
            while !body.is_empty() {
                let head = take(&mut body, 3)?;
                let (channel, limb, width) =
                    (usize::from(head[0]), usize::from(head[1]), usize::from(head[2]));
                if channel >= channels
                    || limb >= MAX_LIMBS
                    || !(1..=8).contains(&width)
                    || edges > rules.job.max_edges()
                {
                    return Err(DecodeError::Malformed);
                }
                let words = rules.words(edges, channel / 2).len();
                let alive = take(&mut body, words.div_ceil(8))?;
                let spans = take(
                    &mut body,
                    2 * alive.iter().map(|flags| flags.count_ones() as usize).sum::<usize>(),
                )?;
                let spans = spans.as_chunks::<2>().0;
                let stray_flags = !words.is_multiple_of(8) && alive[words / 8] >> (words % 8) != 0;
                let total = coefficients_in(spans).filter(|_| !stray_flags).ok_or(DecodeError::Malformed)?;
                let packed = body;
                take(&mut body, total * width)?;

                let (windows, coefficients) = draft.room(1 + words + total)?.split_at_mut(1 + words);
                windows[0] = Window::EMPTY.0;
                kernel.to_windows(alive, spans, &mut windows[1..]);
                if by_width!(width, unpack(packed, coefficients)) >> COEFFICIENT_BITS != 0 {
                    return Err(DecodeError::Malformed);
                }
                draft.keep(limb * channels + channel, words, 1 + words + total);
            }
            Ok(())
        },
    )
}
