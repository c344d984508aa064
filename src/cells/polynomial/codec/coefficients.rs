//! Coefficients to and from their stored form: a head of one byte for each, and then their tails.
//!
//! A head has the number of bytes in the tail in its low three bits, and the coefficient's low five bits above
//! those. That costs 6.5 bits more than the coefficient has, on average. With the heads apart from the tails,
//! finding the next coefficient never waits for a load.

use crate::cells::isa::{Isa, Kernel};

/// The low bits of a stored coefficient, which share a byte with its length. The other 56 take seven at most.
pub const HEAD_BITS: u32 = 5;

/// How many bytes past eight for each coefficient [`Kernel::pack`] may write.
pub const SPARE_BYTES: usize = 64;

impl Kernel {
    /// Returns the bytes written.
    #[inline(always)]
    pub fn pack(self, coefficients: &[u64], out: &mut [u8]) -> usize {
        let (heads, tails) = out[..8 * coefficients.len() + SPARE_BYTES].split_at_mut(coefficients.len());
        let (done, mut len) = match self.isa() {
            Isa::Portable => (0, 0),
            // SAFETY: the instructions were detected.
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512 if super::coefficients_avx512::is_present() => unsafe {
                (coefficients.len(), super::coefficients_avx512::pack(coefficients, heads, tails))
            },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            _ => unsafe { super::coefficients_avx2::pack(coefficients, heads, tails) },
        };
        for (head, &coefficient) in heads[done..].iter_mut().zip(&coefficients[done..]) {
            let bytes = ((coefficient | 1).ilog2() + 8 - HEAD_BITS) as usize / 8;
            *head = (coefficient << 3) as u8 | bytes as u8;
            tails[len..len + 8].copy_from_slice(&(coefficient >> HEAD_BITS).to_le_bytes());
            len += bytes;
        }
        coefficients.len() + len
    }

    /// Returns the bytes that are left, unless there are too few.
    #[inline(always)]
    pub fn unpack<'a>(self, bytes: &'a [u8], coefficients: &mut [u64]) -> Option<&'a [u8]> {
        let (heads, tails) = bytes.split_at_checked(coefficients.len())?;
        let (done, mut at) = match self.isa() {
            Isa::Portable => (0, 0),
            // SAFETY: the instructions were detected.
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512 if super::coefficients_avx512::is_present() => unsafe {
                (coefficients.len(), super::coefficients_avx512::unpack(heads, tails, coefficients)?)
            },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            _ => unsafe { super::coefficients_avx2::unpack(heads, tails, coefficients) },
        };
        for (coefficient, &head) in coefficients[done..].iter_mut().zip(&heads[done..]) {
            let (rest, len) = (tails.get(at..)?, usize::from(head & 7));
            let tail = match rest.first_chunk().or(tails.last_chunk()) {
                // Near the end, the last u64 has them in its upper bytes.
                Some(&word) => {
                    u64::from_le_bytes(word).unbounded_shr(8 * 8_usize.saturating_sub(rest.len()) as u32)
                }
                None => rest.iter().rfold(0, |number, &byte| number << 8 | u64::from(byte)),
            };
            *coefficient = (tail & ((1 << (8 * len)) - 1)) << HEAD_BITS | u64::from(head >> 3);
            at += len;
        }
        tails.get(at..)
    }
}
