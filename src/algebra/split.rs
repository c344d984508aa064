//! How a count is split into jobs: direct strips up to width M, and capped ones for taller components.

use std::ops::RangeInclusive;

use super::power_series::Slot;
use crate::strip::{Caps, Job, Limits, rows};

/// What a job is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The paper's four G. Its pairs of ends are top-top, top-inner, inner-inner and top-bottom.
    Direct,
    /// Chains under a cap. Its pairs of ends are bottom-bottom, bottom-inner and inner-inner.
    OneCap,
    /// Chains between two caps.
    TwoCaps,
    /// Rings on a cap: what may stand in place of one.
    Arch,
    /// Rings between two caps: what may stand between a cap and an arch.
    Storey,
}

impl Role {
    pub const ALL: [Self; 5] = [Self::Direct, Self::Arch, Self::Storey, Self::OneCap, Self::TwoCaps];

    fn name(self) -> &'static str {
        match self {
            Self::Direct => "direct",
            Self::OneCap => "one-cap",
            Self::TwoCaps => "two-caps",
            Self::Arch => "arch",
            Self::Storey => "storey",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Split {
    /// N, the longest walk.
    pub steps: usize,
    /// M, the widest direct strip.
    pub width: usize,
}

impl Split {
    /// The paper's method, which needs no caps.
    pub fn paper(steps: usize) -> Self {
        Self { steps, width: steps / 4 }
    }

    /// Every M that gives all walks of up to `steps` steps.
    pub fn widths(steps: usize) -> RangeInclusive<usize> {
        steps / 2 / 3..=steps / 4
    }

    /// B, the most vertical bonds that are counted. The rest follows from C_xy = C_yx.
    pub fn max_y(self) -> usize {
        self.steps / 2
    }

    /// σ, the most vertical bonds that a tall component has beyond two a level, if any is tall.
    pub fn slack(self) -> Option<usize> {
        self.max_y().checked_sub(2 * (self.width + 1))
    }

    /// L, the most horizontal bonds of a tall component.
    pub fn tall_x(self) -> usize {
        self.steps.saturating_sub(2 * (self.width + 1))
    }

    /// The greatest span of an irreducible bridge, which crosses every level three times.
    pub fn bridge_width(self) -> usize {
        self.max_y() / 3
    }

    pub(super) fn slot(self) -> Slot {
        Slot::for_steps(self.steps)
    }

    /// The bits that the algebra gives each coefficient.
    pub fn coefficient_bits(self) -> usize {
        self.slot().bits()
    }

    /// The widths of the jobs with `role`.
    pub fn job_widths(self, role: Role) -> std::ops::Range<usize> {
        match (role, self.slack()) {
            (Role::Direct, _) => 1..self.width + 1,
            (_, None) => 0..0,
            (Role::OneCap, Some(slack)) => 1..slack + 2,
            (Role::TwoCaps, Some(slack)) => 2..slack + 3,
            (Role::Arch, Some(slack)) => 1..slack / 2 + 2,
            (Role::Storey, Some(slack)) => 2..slack / 2 + 3,
        }
    }

    pub fn job(self, role: Role, width: usize) -> Job {
        let (top, inner, bottom) = (1 << width, rows(1..=width - 1), 1);
        let (slack, tall_x) = (self.slack().unwrap_or(0), self.tall_x());
        let within = |x: usize, y: usize| Limits { x, y, steps: x + y };
        let (classes, pairs, limits) = match role {
            Role::Direct => {
                let limits = Limits { x: self.steps - 2 * width, y: self.max_y(), steps: self.steps };
                if width <= self.bridge_width() {
                    (vec![top, inner, bottom], vec![(0, 0), (0, 1), (1, 1), (0, 2)], limits)
                } else {
                    (vec![top, inner], vec![(0, 0), (0, 1), (1, 1)], limits)
                }
            }
            Role::OneCap => {
                (vec![bottom, inner], vec![(0, 0), (0, 1), (1, 1)], within(tall_x + 2 - width, 3 * slack + 4))
            }
            Role::TwoCaps => (vec![inner], vec![(0, 0)], within(tall_x + 2 - width, 2 * width + slack)),
            Role::Arch => (vec![], vec![], within(2 * tall_x, 2 * slack + 4)),
            Role::Storey => (vec![], vec![], within(2 * tall_x, 2 * width + slack)),
        };
        let caps = Caps {
            bottom: matches!(role, Role::TwoCaps | Role::Arch | Role::Storey),
            top: matches!(role, Role::OneCap | Role::TwoCaps | Role::Storey),
        };
        Job { name: format!("{}-{width}", role.name()), width, classes, pairs, caps, limits }
    }

    /// All jobs, role by role, the narrowest first.
    pub fn jobs(self) -> Vec<Job> {
        let with_role = |role| self.job_widths(role).map(move |width| self.job(role, width));
        Role::ALL.into_iter().flat_map(with_role).collect()
    }
}
