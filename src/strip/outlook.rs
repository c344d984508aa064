//! What the bounds know of a stage's future, beside its word: which outer rows its ends are still to reach.

use super::{job::Job, lattice::Lattice, stage::Feed};

/// An end that is to lie no further than this from an outer row is worth a bound.
const FARTHEST_AIM: usize = 1;

/// How far from an outer row one of the ends that are left must lie at the most, if that is known.
pub type Aim = Option<u8>;

/// Stages with as many ends and one outlook have the same bounds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Outlook {
    pub(super) bottom: Aim,
    /// If both are set, they are for different ends.
    pub(super) top: Aim,
    /// Whether no two vertical bonds follow each other, as on lying bricks.
    pub(super) zigzags: bool,
}

impl Outlook {
    pub(super) const COUNT: usize = 2 * (FARTHEST_AIM + 2).pow(2);

    /// Below [`Self::COUNT`].
    #[inline(always)]
    pub(super) fn number(self) -> usize {
        let aim = |aim: Aim| aim.map_or(0, |rows| usize::from(rows) + 1);
        2 * ((FARTHEST_AIM + 2) * aim(self.bottom) + aim(self.top)) + usize::from(self.zigzags)
    }

    /// How many ends have an aim.
    #[inline(always)]
    pub fn aims(self) -> usize {
        usize::from(self.bottom.is_some()) + usize::from(self.top.is_some())
    }

    /// What is known if both are.
    fn and(self, other: Self) -> Self {
        let nearer = |a: Aim, b: Aim| a.into_iter().chain(b).min();
        Self { bottom: nearer(self.bottom, other.bottom), top: nearer(self.top, other.top), ..self }
    }

    /// What is known if one of them is.
    fn or(self, other: Self) -> Self {
        let farther = |a: Aim, b: Aim| a.zip(b).map(|(a, b)| a.max(b));
        Self { bottom: farther(self.bottom, other.bottom), top: farther(self.top, other.top), ..self }
    }
}

impl Job {
    /// For each stage, what holds on every way from it to a result.
    pub fn outlooks(&self) -> Vec<Outlook> {
        let width = self.grid.width;
        let plain = Outlook { zigzags: self.grid.lattice == Lattice::LyingBricks, ..Outlook::default() };
        let of_end = |feed: &Feed| {
            let rows = || {
                self.grid
                    .sites()
                    .zip(&feed.weights)
                    .filter(|(_, weight)| **weight > 0)
                    .map(|((row, _), _)| row)
            };
            let aim = |rows: usize| (rows <= FARTHEST_AIM && self.has_room_for_aims()).then_some(rows as u8);
            Some(Outlook { bottom: aim(rows().max()?), top: aim(width - rows().min()?), ..plain })
        };
        let mut outlooks = vec![plain; self.stages.len()];
        for own in (0..self.stages.len()).rev() {
            let ways = self.stages.iter().zip(&outlooks).flat_map(|(next, &after)| {
                let by_ends = next.feeds.iter().filter(|feed| feed.from == own).filter_map(of_end);
                let by_drift = next.drift.iter().filter(|(from, _)| *from == own).map(move |_| after);
                by_ends.map(move |end| end.and(after)).chain(by_drift)
            });
            outlooks[own] = ways.reduce(Outlook::or).unwrap_or(plain);
        }
        // In a strip this narrow, one end may meet both aims.
        let is_one_end = |outlook: &Outlook| {
            outlook.bottom.zip(outlook.top).is_some_and(|(a, b)| usize::from(a + b) >= width)
        };
        outlooks
            .into_iter()
            .map(|outlook| if is_one_end(&outlook) { Outlook { top: None, ..outlook } } else { outlook })
            .collect()
    }

    /// Whether the vertical bonds that any word needs, with its aims, are sure to fit a byte.
    fn has_room_for_aims(&self) -> bool {
        let (width, tracks) = (self.grid.width, self.tracks());
        let arcs = |level: usize| {
            ((level + 1).min(width - level) * tracks).div_ceil(width + 1).min(self.max_edges() / 2)
        };
        (0..width).map(|level| arcs(level) + 2 * FARTHEST_AIM + 2).sum::<usize>() <= usize::from(u8::MAX)
    }
}
