//! Stubs: a chain's end in the row under the top cap, whose distance from that cap's left foot is recorded.
//!
//! ```text
//!                   ┌───────┐                  ┌───────────────┐
//!     ○             │       │                  │       ○       │
//!     ╰── offset ───╯                          ╰offset─╯
//!     beside the cap                           under it
//! ```
//!
//! A stub is placed as any end is, by a feed. At the end of that column, the stages that have it *branch* off into a cell of
//! their own, whose tag has an offset. A stub is never at a foot. Stubs to the right of the cap's middle are left out, since
//! they are the mirror images of others.

use super::{
    lattice::{Grid, Sites},
    stage::{Stage, StageSet},
    tag::Gaps,
};

/// Where a job has its stub.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stub {
    Beside,
    Under,
}

/// The stages of [`Stub::stages`] that have their stub.
pub(super) const WITH_STUB: StageSet = 0b1010;

impl Stub {
    pub const BOTH: [Self; 2] = [Self::Beside, Self::Under];

    /// For the chains from a stub to an end at one of the `sites`.
    pub fn stages(grid: Grid, sites: Sites) -> Vec<Stage> {
        Stage::for_pairs(grid, &[grid.row(grid.width - 1), sites], &[(0, 1)])
    }

    /// The gaps of states that have placed the stub in the column that they leave with these `gaps`, unless none can be there.
    pub(super) fn placed(self, gaps: Gaps, cap_goes_on: bool) -> Option<Gaps> {
        match self {
            Self::Beside => (gaps.top == 0).then_some(Gaps { stub: 1, ..gaps }),
            Self::Under => (cap_goes_on && gaps.top > 1).then(|| Gaps { stub: gaps.top - 1, ..gaps }),
        }
    }

    /// The same for states that have placed none there, unless they can no longer be counted.
    pub(super) fn passed(self, gaps: Gaps, cap_goes_on: bool) -> Option<Gaps> {
        match (self, gaps.top, gaps.stub) {
            (Self::Beside, 0, 1..) => Some(Gaps { stub: gaps.stub + 1, ..gaps }),
            (Self::Beside, 1.., 0) => None,
            (Self::Under, 1.., _) if !cap_goes_on => self.is_complete(gaps).then_some(gaps),
            _ => Some(gaps),
        }
    }

    /// Whether a chain whose cap has ended with these `gaps` is counted.
    pub fn is_complete(self, gaps: Gaps) -> bool {
        gaps.stub > 0 && gaps.top > 0 && (self == Self::Beside || gaps.top / 2 >= gaps.stub)
    }

    /// The horizontal bonds that a state may have beyond its job's limit, with those that it is known to need. So many of the
    /// latter may be `shared` with its cap.
    ///
    /// The cap's bonds to the left of a stub under it are not counted. But the cap has to go on for as many more.
    #[inline(always)]
    pub(super) fn spared(self, gaps: Gaps, shared: usize) -> usize {
        let (cap, offset) = (usize::from(gaps.top), usize::from(gaps.stub));
        match (self, offset) {
            (Self::Beside, _) => 0,
            // The most that any offset from here on would give.
            (Self::Under, 0) => shared.min((cap + shared) / 2),
            (Self::Under, _) => offset.min(cap.saturating_sub(offset) + shared),
        }
    }
}
