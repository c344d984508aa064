//! Which of a problem's splits a run takes, and which the user has asked for.

use std::{fmt, ops::RangeInclusive};

use clap::Args;
use itertools::Itertools;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::{
    error::{Error, Result},
    units::whole_number,
};

/// One of the ways to divide a problem among jobs. All give the same result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(from = "usize", into = "usize")]
pub struct SplitName {
    /// The widest direct strip; on the honeycomb, that of lying bricks.
    pub width: usize,
    /// On the honeycomb: the widest direct strip of standing bricks, and where the two kinds meet.
    pub bricks: Option<(usize, usize)>,
    /// How many layers of the highest cores come from halves.
    pub halves: usize,
    /// How many of the widest strips of rectangles are counted in residues.
    pub residues: usize,
}

/// So many fit its stored form.
pub const MOST_RESIDUES: usize = 15;

/// It is stored as one number, which without bricks, halves or residues is the width.
impl From<usize> for SplitName {
    fn from(number: usize) -> Self {
        let bricks = (number >> 8 & 0xffff).checked_sub(1).map(|rest| (rest % 256, rest >> 8));
        Self { width: number % 256, bricks, halves: number >> 24 & 15, residues: number >> 28 }
    }
}

impl From<SplitName> for usize {
    fn from(SplitName { width, bricks, halves, residues }: SplitName) -> Self {
        (residues << 28)
            + (halves << 24)
            + width
            + bricks.map_or(0, |(standing_width, meeting)| (1 + standing_width + (meeting << 8)) << 8)
    }
}

impl SplitName {
    /// One for each of the `widths`, the one nearest to `usual` first.
    pub fn of_widths(widths: RangeInclusive<usize>, usual: usize) -> Vec<Self> {
        widths.sorted_by_key(|width| width.abs_diff(usual)).map(Self::from).collect()
    }

    /// In the order of [`SETTINGS`].
    fn numbers(self) -> Numbers {
        [
            self.bricks.map(|(_, meeting)| meeting),
            Some(self.width),
            self.bricks.map(|(standing_width, _)| standing_width),
            Some(self.halves),
            Some(self.residues),
        ]
    }

    /// The same, but for halves and residues that it does not have.
    fn stated(self) -> impl Iterator<Item = (&'static str, Option<usize>)> {
        let names = SETTINGS.into_iter().map(|(name, _)| name);
        names.zip(self.numbers()).map(|(name, number)| {
            (name, number.filter(|&number| ![HALVES, RESIDUES].contains(&name) || number > 0))
        })
    }

    /// Whether no width or meeting of the two differs by more than one. A few halves may cost more than none and than many.
    pub fn is_near(self, other: Self) -> bool {
        Self { halves: other.halves, ..self }
            .numbers()
            .into_iter()
            .zip(other.numbers())
            .all(|(a, b)| a.unwrap_or(0).abs_diff(b.unwrap_or(0)) <= 1)
    }

    /// The flags that ask for it.
    pub fn flags(self) -> String {
        self.stated().filter_map(|(name, number)| Some(format!("--{name} {}", number?))).join(" ")
    }

    /// Each of its settings, or null for one that it lacks.
    pub fn json(self) -> Map<String, Value> {
        self.stated().map(|(name, number)| (name.replace('-', "_"), number.into())).collect()
    }
}

impl fmt::Display for SplitName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "widest strip {}", self.width)?;
        if self.halves > 0 {
            write!(f, " and halves for {} of the layers", self.halves)?;
        }
        if self.residues > 0 {
            write!(f, " and residues for {} of the strips", self.residues)?;
        }
        self.bricks
            .map_or(Ok(()), |(width, meeting)| write!(f, " lying and {width} standing, meeting at {meeting}"))
    }
}

pub const STRIP_WIDTH: &str = "strip-width";
pub const STANDING_WIDTH: &str = "standing-width";
pub const MEET_AT: &str = "meet-at";
pub const HALVES: &str = "halves";
pub const RESIDUES: &str = "residues";

/// The setting for each number of a split, and what an error calls it. Each narrows the range of those after it.
const SETTINGS: [(&str, &str); 5] = [
    (MEET_AT, "a meeting at"),
    (STRIP_WIDTH, "a strip width of"),
    (STANDING_WIDTH, "a standing width of"),
    (HALVES, "halves with a layer count of"),
    (RESIDUES, "residues with a strip count of"),
];

type Numbers = [Option<usize>; SETTINGS.len()];

// The numbers of a split that the user has chosen. One that a problem lacks means nothing to it.
#[derive(Args, Clone, Copy, Debug, Default)]
pub struct Wish {
    /// The widest direct strip; N/4 is the paper's method [default: the cheapest that fits]
    #[arg(long, global = true, env = "SAWMILL_STRIP_WIDTH", value_name = "M", value_parser = whole_number)]
    pub strip_width: Option<usize>,
    /// On the honeycomb: the same for standing bricks, while --strip-width is for lying ones
    #[arg(long, global = true, env = "SAWMILL_STANDING_WIDTH", value_name = "M", value_parser = whole_number)]
    pub standing_width: Option<usize>,
    /// On the honeycomb: lying bricks give up to this many bonds in one direction [default: the cheapest that fits]
    #[arg(long, global = true, env = "SAWMILL_MEET_AT", value_name = "A", value_parser = whole_number)]
    pub meet_at: Option<usize>,
    /// For walks on the square lattice: cut so many layers of the thinnest cores in half, up to 4; 0 for none [default: the cheapest]
    #[arg(long, global = true, env = "SAWMILL_HALVES", value_name = "K", value_parser = whole_number)]
    pub halves: Option<usize>,
    /// For rectangles: count so many of the widest strips in residues, which takes less disk and more time [default: the fewest that fit]
    #[arg(long, global = true, env = "SAWMILL_RESIDUES", value_name = "K", value_parser = whole_number)]
    pub residues: Option<usize>,
}

impl From<SplitName> for Wish {
    fn from(split: SplitName) -> Self {
        Self::of_numbers(split.numbers())
    }
}

impl Wish {
    fn of_numbers([meet_at, strip_width, standing_width, halves, residues]: Numbers) -> Self {
        Self { strip_width, standing_width, meet_at, halves, residues }
    }

    fn numbers(self) -> Numbers {
        [self.meet_at, self.strip_width, self.standing_width, self.halves, self.residues]
    }

    /// Whether the setting with this `name` is one of its own.
    pub fn has_setting(name: &str) -> bool {
        SETTINGS.iter().any(|(own, _)| *own == name)
    }

    /// What it means to a problem that has these `settings`.
    pub fn within(self, settings: &[&str]) -> Self {
        let heeded = |number: Option<usize>, name| number.filter(|_| settings.contains(&name));
        Self { halves: heeded(self.halves, HALVES), residues: heeded(self.residues, RESIDUES), ..self }
    }

    /// What it leaves open is as the `weaker` one has it.
    pub fn or(self, weaker: Self) -> Self {
        Self::of_numbers(std::array::from_fn(|place| self.numbers()[place].or(weaker.numbers()[place])))
    }

    fn allows_number(self, place: usize, split: SplitName) -> bool {
        self.numbers()[place].zip(split.numbers()[place]).is_none_or(|(asked, own)| asked == own)
    }

    pub fn allows(self, split: SplitName) -> bool {
        (0..SETTINGS.len()).all(|place| self.allows_number(place, split))
    }

    /// Those of the `splits` of a count of so many `steps` that it allows. Fails if there is none.
    pub fn among(self, mut splits: Vec<SplitName>, steps: usize) -> Result<Vec<SplitName>> {
        for (place, asked) in self.numbers().into_iter().enumerate() {
            let possible = splits.iter().filter_map(|split| split.numbers()[place]).minmax().into_option();
            splits.retain(|&split| self.allows_number(place, split));
            if let (true, Some(asked), Some((least, most))) = (splits.is_empty(), asked, possible) {
                let (name, noun) = SETTINGS[place];
                let range = if (least..most).contains(&asked) {
                    format!("{least} or")
                } else {
                    format!("from {least} to")
                };
                return Err(Error::usage(format!(
                    "{noun} {asked} cannot give {steps} steps; --{name} must be {range} {most}"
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
        assert_eq!(usize::from(SplitName { width: 17, bricks: None, halves: 0, residues: 0 }), 17);
        for (bricks, halves) in itertools::iproduct!([None, Some((0, 0)), Some((44, 115))], [0, 4]) {
            let split = SplitName { width: 9, bricks, halves, residues: MOST_RESIDUES - halves };
            assert_eq!(SplitName::from(usize::from(split)), split);
        }
    }
}
