//! The counts that a job has found so far.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::tag::Gaps;
use crate::error::{Error, Result};

/// A count is the sum of its limbs, limb i weighing 2^(56 i). A limb may itself be larger than 2^56.
pub const LIMB_BITS: u32 = 56;

/// One limb of one count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Term {
    /// Which of the job's results it is part of.
    pub result: u8,
    pub gaps: Gaps,
    pub x: u8,
    pub y: u8,
    pub limb: u8,
    pub value: u64,
}

/// Terms in any order, with a checksum, since they may wait in memory for days.
#[derive(Clone, Debug, Default)]
pub struct Terms {
    terms: Vec<Term>,
    /// The sum of the terms' hashes.
    checksum: u64,
}

fn hash(term: &Term) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(term)
}

fn checksum(terms: &[Term]) -> u64 {
    terms.iter().map(hash).fold(0, u64::wrapping_add)
}

impl Terms {
    pub fn push(&mut self, term: Term) {
        self.checksum = self.checksum.wrapping_add(hash(&term));
        self.terms.push(term);
    }

    /// Adds `term`, with its value times 2^`shift`.
    pub fn push_shifted(&mut self, term: Term, shift: u32) {
        let (limb, shift) = (term.limb + (shift / LIMB_BITS) as u8, shift % LIMB_BITS);
        let whole = u128::from(term.value) << shift;
        let parts = u64::try_from(whole)
            .map_or([whole as u64 & ((1 << LIMB_BITS) - 1), (whole >> LIMB_BITS) as u64], |value| [value, 0]);
        for (limb, value) in (limb..).zip(parts).filter(|&(_, value)| value != 0) {
            self.push(Term { limb, value, ..term });
        }
    }

    pub fn append(&mut self, other: Self) {
        self.checksum = self.checksum.wrapping_add(other.checksum);
        self.terms.extend(other.terms);
    }

    /// Replaces or drops each term, and sorts them. Damage that they had is still noticed afterwards.
    pub fn sort_rewritten(&mut self, rewrite: impl Fn(Term) -> Option<Term>) {
        self.terms.retain_mut(|term| {
            let new = rewrite(*term);
            if new != Some(*term) {
                self.checksum =
                    self.checksum.wrapping_sub(hash(term)).wrapping_add(new.as_ref().map_or(0, hash));
            }
            new.map(|new| *term = new).is_some()
        });
        self.terms.sort_unstable();
    }

    pub fn check(&self) -> Result<()> {
        (checksum(&self.terms) == self.checksum)
            .then_some(())
            .ok_or_else(|| Error::damaged_in_memory("counts"))
    }

    pub fn as_slice(&self) -> &[Term] {
        &self.terms
    }
}

/// Files have checksums of their own.
impl Serialize for Terms {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        self.terms.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Terms {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        Vec::deserialize(deserializer).map(|terms| Self { checksum: checksum(&terms), terms })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_flipped_bit_of_a_count_is_noticed() {
        let mut terms = Terms::default();
        (0..9).for_each(|y| {
            terms.push(Term { result: 0, gaps: Gaps::default(), x: 9 - y, y, limb: 0, value: 7 })
        });
        terms.sort_rewritten(|term| Some(Term { result: term.y % 2, ..term }));
        assert!(terms.check().is_ok());
        for bit in 0..64 {
            let mut damaged = terms.clone();
            damaged.terms[bit % 9].value ^= 1 << bit;
            assert!(damaged.check().is_err());
        }
    }
}
