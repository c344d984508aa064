//! What a job has found so far. Only the kind of cell that it has knows what the labels mean.

use std::fmt;

use serde::{
    Deserialize, Deserializer, Serialize, Serializer,
    de::{SeqAccess, Visitor},
};

use crate::error::{Error, Result};

/// One number of a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Finding {
    pub label: u64,
    pub value: u64,
}

impl Finding {
    /// Any change to one of the two numbers changes it, since the factors are odd.
    fn hash(&self) -> u64 {
        let mixed = self.label.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29) ^ self.value;
        mixed.wrapping_mul(0xbf58_476d_1ce4_e5b9).rotate_left(31)
    }
}

/// Findings in any order, with a checksum, since they may wait in memory for days.
#[derive(Clone, Debug, Default)]
pub struct Findings {
    list: Vec<Finding>,
    /// The sum of their hashes.
    checksum: u64,
}

impl Findings {
    pub fn push(&mut self, finding: Finding) {
        self.checksum = self.checksum.wrapping_add(finding.hash());
        self.list.push(finding);
    }

    pub fn append(&mut self, other: Self) {
        self.checksum = self.checksum.wrapping_add(other.checksum);
        if self.list.is_empty() { self.list = other.list } else { self.list.extend(other.list) }
    }

    /// In this order they take least room in a file.
    pub fn sort(&mut self) {
        self.list.sort_unstable();
    }

    pub fn check(&self) -> Result<()> {
        let checksum = self.list.iter().map(Finding::hash).fold(0, u64::wrapping_add);
        (checksum == self.checksum).then_some(()).ok_or_else(|| Error::damaged_in_memory("counts"))
    }

    pub fn as_slice(&self) -> &[Finding] {
        &self.list
    }

    #[cfg(test)]
    pub fn expose(&mut self) {
        let last = self.list.last_mut().map(|finding| std::slice::from_mut(&mut finding.value));
        crate::faults::expose(crate::faults::Target::Finding, last.unwrap_or_default());
    }
}

impl FromIterator<Finding> for Findings {
    fn from_iter<I: IntoIterator<Item = Finding>>(all: I) -> Self {
        let mut findings = Self::default();
        all.into_iter().for_each(|finding| findings.push(finding));
        findings.list.shrink_to_fit();
        findings
    }
}

/// Each label is stored as its difference from the one before. The checksum goes with them, so that it covers the
/// writing and the reading too.
impl Serialize for Findings {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let before = |place: usize| place.checked_sub(1).map_or(0, |before| self.list[before].label);
        let pairs = (0..self.list.len() + 1).map(|place| match self.list.get(place) {
            Some(&Finding { label, value }) => (label.wrapping_sub(before(place)) as i64, value),
            None => (0, self.checksum),
        });
        serializer.collect_seq(pairs)
    }
}

impl<'de> Deserialize<'de> for Findings {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        struct Pairs;
        impl<'de> Visitor<'de> for Pairs {
            type Value = Findings;

            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("findings and their checksum")
            }

            fn visit_seq<A: SeqAccess<'de>>(self, mut pairs: A) -> std::result::Result<Findings, A::Error> {
                let (mut list, mut label) = (Vec::new(), 0_u64);
                while let Some((difference, value)) = pairs.next_element()? {
                    label = label.wrapping_add_signed(difference);
                    list.push(Finding { label, value });
                }
                Ok(Findings { checksum: list.pop().map_or(0, |last| last.value), list })
            }
        }
        deserializer.deserialize_seq(Pairs)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::envelope;

    #[test]
    fn any_flipped_bit_is_noticed_before_and_after_they_are_stored() {
        let mut findings = Findings::default();
        (0..9).for_each(|number| findings.push(Finding { label: (number * 4) % 9, value: 7 }));
        let stored = |findings: &Findings| {
            let mut bytes = Vec::new();
            envelope::append(findings, &mut bytes);
            envelope::decode::<Findings>(&bytes).unwrap()
        };
        assert!(stored(&findings).check().is_ok() && stored(&findings).list == findings.list);
        for bit in 0..128 {
            let mut damaged = findings.clone();
            let Finding { label, value } = &mut damaged.list[bit % 9];
            *[label, value][bit / 64] ^= 1 << (bit % 64);
            assert!(damaged.check().is_err() && stored(&damaged).check().is_err());
        }
    }
}
