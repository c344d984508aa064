//! How stored cells follow each other in an extent: a key, a length, and so many bytes.

use super::contract::Buffer;
use crate::strip::Fault;

/// Appends the cell with `key`, whose bytes `write` appends.
#[inline(always)]
pub fn push_cell<T>(out: &mut Buffer, key: u64, write: impl FnOnce(&mut Buffer) -> T) -> T {
    out.extend(&key.to_le_bytes());
    out.extend(&0_u32.to_le_bytes());
    let (start, written) = (out.bytes().len(), write(out));
    let len = (out.bytes().len() - start) as u32;
    out.bytes_mut()[start - size_of::<u32>()..start].copy_from_slice(&len.to_le_bytes());
    written
}

/// Takes the next cell's key and bytes from the front of `bytes`.
pub fn next_cell<'a>(bytes: &mut &'a [u8]) -> Result<(u64, &'a [u8]), Fault> {
    let (key, rest) = bytes.split_first_chunk().ok_or(Fault::Malformed)?;
    let (len, rest) = rest.split_first_chunk().ok_or(Fault::Malformed)?;
    *bytes = rest;
    Ok((
        u64::from_le_bytes(*key),
        bytes.split_off(..u32::from_le_bytes(*len) as usize).ok_or(Fault::Malformed)?,
    ))
}
