//! The inner loop: one plane as the sum of two others.
//!
//! ```text
//! for each word i:    new[i] = kept[i] + moved[i]    or    kept[i] + moved[map[i]]
//! ```
//!
//! It works on whole lines of the cache, in loops that the compiler turns into the vector code of its caller. Limbs are not
//! carried here: a phase has so few sites that no lane can overflow.

use std::array;

use super::blocks::{Line, Sealing};
use crate::cells::arena::LINE;

/// How two numbers are added.
pub trait Adding: Copy {
    fn add(self, kept: u64, moved: u64) -> u64;

    #[inline(always)]
    fn add_lines(self, kept: Line, moved: Line) -> Line {
        array::from_fn(|lane| self.add(kept[lane], moved[lane]))
    }
}

#[derive(Clone, Copy)]
pub struct Limbs;

impl Adding for Limbs {
    #[inline(always)]
    fn add(self, kept: u64, moved: u64) -> u64 {
        kept.wrapping_add(moved)
    }
}

/// Doubles, each times its factor. Nothing is fused or reordered, so every processor rounds alike.
#[derive(Clone, Copy)]
pub struct Weighted(pub [f64; 2]);

impl Adding for Weighted {
    #[inline(always)]
    fn add(self, kept: u64, moved: u64) -> u64 {
        (self.0[0] * f64::from_bits(kept) + self.0[1] * f64::from_bits(moved)).to_bits()
    }
}

/// The second summand of a plane.
pub enum Moved<'a> {
    Plain(&'a [Line]),
    /// The words of a plane by their numbers, and the number that each new word takes.
    Mapped(&'a [u64], &'a [[u32; LINE]]),
}

/// Writes the sum of two planes, of which one may be missing.
#[inline(always)]
pub fn add_planes(
    adding: impl Adding,
    out: &mut [Line],
    kept: Option<&[Line]>,
    moved: Option<Moved>,
    seal: &mut Sealing,
) {
    match moved {
        None => add_lines(adding, out, kept, std::iter::repeat([0; LINE]), seal),
        Some(Moved::Plain(lines)) => add_lines(adding, out, kept, lines.iter().copied(), seal),
        Some(Moved::Mapped(words, map)) => add_lines(
            adding,
            out,
            kept,
            map.iter().map(
                #[inline(always)]
                |numbers| gather(words, numbers),
            ),
            seal,
        ),
    }
}

#[inline(always)]
fn add_lines(
    adding: impl Adding,
    out: &mut [Line],
    kept: Option<&[Line]>,
    moved: impl Iterator<Item = Line>,
    seal: &mut Sealing,
) {
    let mut sealing = *seal;
    match kept {
        Some(kept) => {
            for ((out, kept), moved) in out.iter_mut().zip(kept).zip(moved) {
                sealing.write(out, adding.add_lines(*kept, moved));
            }
        }
        None => {
            for (out, moved) in out.iter_mut().zip(moved) {
                sealing.write(out, adding.add_lines([0; LINE], moved));
            }
        }
    }
    *seal = sealing;
}

/// A map that has changed in memory cannot lead outside the `words`, and its checksum will tell.
#[inline(always)]
fn gather(words: &[u64], numbers: &[u32; LINE]) -> Line {
    let last = (words.len() - 1) as u32;
    if numbers.iter().fold(false, |is_outside, &number| is_outside | (number > last)) {
        return [0; LINE];
    }
    // SAFETY: no number is past the last.
    array::from_fn(|lane| unsafe { *words.get_unchecked(std::ptr::read_volatile(&numbers[lane]) as usize) })
}
