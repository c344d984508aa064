//! Moments: the sums that a term keeps beside its count, as data.
//!
//! A table of rules says how the moments of two pieces give those of the two joined. That is the product of two series. It is also
//! what a column does to the stages of a job, where the column is one of the pieces. `distance.rs` and `area.rs` each have a table.

use rug::Integer;

/// The count is moment 0, and no table has more than these.
pub const MOST_MOMENTS: usize = 11;

/// The moment `into` of two pieces joined gains `factor` times the moment `left` of one and the moment `right` of the other.
#[derive(Clone, Copy, Debug)]
pub struct Rule {
    pub into: u8,
    pub left: u8,
    pub right: u8,
    pub factor: u8,
}

impl Rule {
    /// With the factor 1, and into the sum of its two moments.
    pub const fn plain(left: u8, right: u8) -> Self {
        Self { into: left + right, left, right, factor: 1 }
    }
}

/// A piece that no job counts, as far as any moment depends on it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Piece {
    /// How far it takes the end of a walk, in a straight line.
    pub advance: i32,
    /// The squares that it encloses.
    pub cells: i32,
}

/// One choice of moments.
#[derive(Clone, Copy, Debug)]
pub struct Moments {
    /// In ascending order of what they go into.
    pub rules: &'static [Rule],
    /// What each moment is for one piece.
    pub of_piece: fn(Piece, moment: u32) -> Integer,
    /// One that changes its sign with the direction of a walk, and so means nothing for chains.
    pub directed: Option<u8>,
}

impl Moments {
    /// The count alone.
    pub const COUNT: Self = Self { rules: &[Rule::plain(0, 0)], of_piece: |_, _| 1.into(), directed: None };

    /// How many there are, with the count.
    #[inline]
    pub fn number(self) -> usize {
        self.rules.last().map_or(0, |rule| usize::from(rule.into) + 1)
    }

    pub fn values(self, piece: Piece) -> impl Iterator<Item = Integer> {
        (0..self.number() as u32).map(move |moment| (self.of_piece)(piece, moment))
    }

    /// How many bits longer than a count any of them can be, with so many `steps`.
    pub fn extra_bits(self, steps: usize) -> usize {
        let largest = Piece { advance: steps as i32, cells: (steps as i32 / 4 + 1).pow(2) };
        self.values(largest).max().map_or(0, |most| (most - 1_u8).significant_bits() as usize)
    }

    /// What the stage of a `moment` gains when a `piece` is joined on. Each lower moment is the sum of its `holders`: some
    /// stages, each with a factor.
    pub fn drift(self, moment: usize, piece: Piece, holders: &[&[(usize, usize)]]) -> Vec<(usize, usize)> {
        let gains = self.rules.iter().filter(|rule| usize::from(rule.into) == moment && rule.right > 0);
        let of_rule = |rule: &Rule| {
            let weight =
                usize::from(rule.factor) * (self.of_piece)(piece, rule.right.into()).to_usize_wrapping();
            holders[usize::from(rule.left)].iter().map(move |&(stage, factor)| (stage, factor * weight))
        };
        gains.flat_map(of_rule).filter(|&(_, weight)| weight > 0).collect()
    }
}
