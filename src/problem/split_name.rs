//! Which of a problem's splits a run takes, and which the user has asked for.

use std::{fmt, ops::RangeInclusive};

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

/// One of the ways to divide a problem among jobs. All give the same result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(from = "usize", into = "usize")]
pub struct SplitName {
    /// The widest direct strip; on the honeycomb, that of lying bricks.
    pub width: usize,
    /// On the honeycomb: the widest direct strip of standing bricks, and where the two kinds meet.
    pub bricks: Option<(usize, usize)>,
}

/// It is stored as one number, which without bricks is the width.
impl From<usize> for SplitName {
    fn from(number: usize) -> Self {
        let bricks = (number >> 8).checked_sub(1).map(|rest| (rest % 256, rest >> 8));
        Self { width: number % 256, bricks }
    }
}

impl From<SplitName> for usize {
    fn from(SplitName { width, bricks }: SplitName) -> Self {
        width + bricks.map_or(0, |(standing_width, meeting)| (1 + standing_width + (meeting << 8)) << 8)
    }
}

impl SplitName {
    /// One for each of the `widths`, the one nearest to `usual` first.
    pub fn of_widths(widths: RangeInclusive<usize>, usual: usize) -> Vec<Self> {
        widths.sorted_by_key(|width| width.abs_diff(usual)).map(Self::from).collect()
    }

    /// In the order of [`FLAGS`].
    fn numbers(self) -> [Option<usize>; 3] {
        [
            self.bricks.map(|(_, meeting)| meeting),
            Some(self.width),
            self.bricks.map(|(standing_width, _)| standing_width),
        ]
    }

    /// Whether no number of the two differs by more than one.
    pub fn is_near(self, other: Self) -> bool {
        self.numbers()
            .into_iter()
            .zip(other.numbers())
            .all(|(a, b)| a.unwrap_or(0).abs_diff(b.unwrap_or(0)) <= 1)
    }

    /// The flags that ask for it.
    pub fn flags(self) -> String {
        FLAGS
            .iter()
            .zip(self.numbers())
            .filter_map(|((flag, _), number)| Some(format!("{flag} {}", number?)))
            .join(" ")
    }
}

impl fmt::Display for SplitName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "widest strip {}", self.width)?;
        self.bricks
            .map_or(Ok(()), |(width, meeting)| write!(f, " lying and {width} standing, meeting at {meeting}"))
    }
}

/// The flag of each number of a split, and what an error calls it.
const FLAGS: [(&str, &str); 3] = [
    ("--meet-at", "a meeting at"),
    ("--strip-width", "a strip width of"),
    ("--standing-width", "a standing width of"),
];

/// The numbers of a split that the user has chosen. One that a problem lacks means nothing to it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wish {
    pub meeting: Option<usize>,
    pub width: Option<usize>,
    pub standing_width: Option<usize>,
}

impl From<SplitName> for Wish {
    fn from(split: SplitName) -> Self {
        let [meeting, width, standing_width] = split.numbers();
        Self { meeting, width, standing_width }
    }
}

impl Wish {
    fn allows_number(self, place: usize, split: SplitName) -> bool {
        let asked = [self.meeting, self.width, self.standing_width][place];
        asked.zip(split.numbers()[place]).is_none_or(|(asked, own)| asked == own)
    }

    pub fn allows(self, split: SplitName) -> bool {
        (0..FLAGS.len()).all(|place| self.allows_number(place, split))
    }

    /// Those of the `splits` of a count of so many `steps` that it allows. Fails if there is none.
    pub fn among(self, mut splits: Vec<SplitName>, steps: usize) -> Result<Vec<SplitName>> {
        for (place, asked) in [self.meeting, self.width, self.standing_width].into_iter().enumerate() {
            let possible = splits.iter().filter_map(|split| split.numbers()[place]).minmax().into_option();
            splits.retain(|&split| self.allows_number(place, split));
            if let (true, Some(asked), Some((least, most))) = (splits.is_empty(), asked, possible) {
                let (flag, noun) = FLAGS[place];
                let range = if (least..most).contains(&asked) {
                    format!("{least} or")
                } else {
                    format!("from {least} to")
                };
                return Err(Error::usage(format!(
                    "{noun} {asked} cannot give {steps} steps; {flag} must be {range} {most}"
                )));
            }
        }
        Ok(splits)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_split_is_stored_as_one_number_which_for_a_plain_one_is_its_width() {
        assert_eq!(usize::from(SplitName { width: 17, bricks: None }), 17);
        for bricks in [None, Some((0, 0)), Some((44, 115))] {
            let split = SplitName { width: 9, bricks };
            assert_eq!(SplitName::from(usize::from(split)), split);
        }
    }
}
