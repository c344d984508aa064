//! Whole numbers and residues as bytes. `docs/file-format.md` has the layout.
//!
//! In an arena a limb has 48 bits and room to grow. It is carried as it is stored, and stored in *digits* of 16 bits. A cell has
//! as many of those as its largest number may need.

use std::array;

use super::blocks::{Line, Planes, Sealing, lines_of};
use crate::{cells::arena::LINE, engine::MAX_SITES};

pub const LIMB_BITS: u32 = 48;
pub const DIGIT_BITS: u32 = 16;
pub const LIMB_DIGITS: usize = (LIMB_BITS / DIGIT_BITS) as usize;

const LIMB_MASK: u64 = (1 << LIMB_BITS) - 1;

// A site at most doubles a limb.
const _: () = assert!(LIMB_BITS as usize + MAX_SITES <= 64);

/// One digit of each word of a line.
pub type Digits = [[u8; 2]; LINE];

/// Enough digits for every number of some `planes`.
#[inline(always)]
pub fn digits_of(planes: &Planes) -> usize {
    let bits_of = |limb: Option<usize>| {
        let lines = limb.and_then(|limb| planes.plane(limb)).unwrap_or_default();
        lines.as_flattened().iter().fold(0, |bits, limb| bits | limb)
    };
    let carry = (bits_of(planes.count.checked_sub(2)) >> LIMB_BITS) + u64::from(planes.count > 1);
    let highest = bits_of(Some(planes.count - 1)).saturating_add(carry).max(1);
    LIMB_DIGITS * (planes.count - 1) + (highest.ilog2() / DIGIT_BITS) as usize + 1
}

/// A number below 2^48 with the same residue modulo 2^48 - `offset`.
#[inline(always)]
fn folded(limb: u64, offset: u16) -> u64 {
    let fold = |limb: u64| (limb & LIMB_MASK) + (limb >> LIMB_BITS) * u64::from(offset);
    fold(fold(limb))
}

/// Fills `out` with the digits of one line after another. Returns the seal of the cell that they will be read as.
#[inline(always)]
pub fn store(planes: &Planes, modulus_offset: Option<u16>, out: &mut [Digits]) -> u64 {
    let (lines, all, mut seal) = (lines_of(planes.words), planes.all(), Sealing::default());
    for (line, out) in out.chunks_exact_mut(out.len() / lines).enumerate() {
        let mut carry = [0; LINE];
        for (limb, out) in out.chunks_mut(LIMB_DIGITS).enumerate() {
            let own = all.get(limb * lines + line).copied().unwrap_or_default();
            let sum: Line = match modulus_offset {
                Some(offset) => own.map(|limb| folded(limb, offset)),
                None => array::from_fn(|lane| own[lane].wrapping_add(carry[lane])),
            };
            carry = sum.map(|sum| sum >> LIMB_BITS);
            let mut rest = sum.map(|sum| sum & LIMB_MASK);
            seal.add(rest);
            for out in out {
                *out = rest.map(|rest| (rest as u16).to_le_bytes());
                rest = rest.map(|rest| rest >> DIGIT_BITS);
                std::hint::black_box(());
            }
        }
    }
    seal.finish()
}

/// Fills some `planes` of so many `lines` from what [`store`] has written, and returns their seal.
#[inline(always)]
pub fn load(stored: &[Digits], lines: usize, planes: &mut [Line]) -> u64 {
    let mut seal = Sealing::default();
    for (line, stored) in stored.chunks_exact(stored.len() / lines).enumerate() {
        for (limb, stored) in stored.chunks(LIMB_DIGITS).enumerate() {
            let mut own = [0; LINE];
            for digits in stored.iter().rev() {
                own = array::from_fn(|lane| {
                    own[lane] << DIGIT_BITS | u64::from(u16::from_le_bytes(digits[lane]))
                });
                std::hint::black_box(());
            }
            seal.write(&mut planes[limb * lines + line], own);
        }
    }
    seal.finish()
}
