//! How a count is split into jobs: direct strips up to width M, and capped ones for taller components.

use std::ops::RangeInclusive;

use super::{
    moments::{MomentStages, Yield},
    power_series::Slot,
};
use crate::strip::{Caps, Job, Limits, Stage, Symmetry, rows};

/// What a job is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// All chains in a strip. Its results depend on the [`Scheme`].
    Direct,
    /// The chains with an end in each outer row.
    Bridge,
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
    pub const ALL: [Self; 6] =
        [Self::Direct, Self::Bridge, Self::Arch, Self::Storey, Self::OneCap, Self::TwoCaps];

    pub fn job_name(self, width: usize) -> String {
        let name = match self {
            Self::Direct => "direct",
            Self::Bridge => "bridge",
            Self::OneCap => "one-cap",
            Self::TwoCaps => "two-caps",
            Self::Arch => "arch",
            Self::Storey => "storey",
        };
        format!("{name}-{width}")
    }

    pub fn caps(self) -> Caps {
        Caps {
            bottom: matches!(self, Self::TwoCaps | Self::Arch | Self::Storey),
            top: matches!(self, Self::OneCap | Self::TwoCaps | Self::Storey),
        }
    }
}

/// What the direct jobs tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheme {
    /// The paper's four G, as the pairs of ends top-top, top-inner, inner-inner and top-bottom.
    FourG,
    /// The chains whose second end is in an outer row, and all chains.
    SecondEnd,
    /// Only the former.
    OuterEnd,
    /// Both, and every other job's chains too, with their moments.
    Moments,
}

/// What the results of a job are added up to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Total {
    /// The walks that start in the bottom row.
    Halves,
    Chains,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Split {
    /// N, the longest walk.
    pub steps: usize,
    /// M, the widest direct strip.
    pub width: usize,
    /// B, the most vertical bonds that are counted.
    pub max_y: usize,
    pub scheme: Scheme,
}

impl Split {
    /// For walks, whose terms with y > N/2 follow from C_xy = C_yx.
    pub fn walks(steps: usize, width: usize) -> Self {
        Self { steps, width, max_y: steps / 2, scheme: Scheme::SecondEnd }
    }

    /// For walks and their square distances.
    pub fn end_to_end(steps: usize, width: usize) -> Self {
        Self { scheme: Scheme::Moments, ..Self::walks(steps, width) }
    }

    /// The paper's method, which needs no caps.
    pub fn paper(steps: usize) -> Self {
        Self { scheme: Scheme::FourG, ..Self::walks(steps, steps / 4) }
    }

    /// For walks beside a wall, which have no such symmetry.
    pub fn half_plane(steps: usize) -> Self {
        Self { steps, width: steps / 2, max_y: steps, scheme: Scheme::OuterEnd }
    }

    /// Every M that gives all walks of up to `steps` steps.
    pub fn widths(steps: usize) -> RangeInclusive<usize> {
        steps / 2 / 3..=steps / 4
    }

    /// σ, the most vertical bonds that a tall component has beyond two a level, if any is tall.
    pub fn slack(self) -> Option<usize> {
        self.max_y.checked_sub(2 * (self.width + 1))
    }

    /// L, the most horizontal bonds of a tall component.
    pub fn tall_x(self) -> usize {
        self.steps.saturating_sub(2 * (self.width + 1))
    }

    /// The greatest span of an irreducible bridge, which crosses every level three times.
    pub fn bridge_width(self) -> usize {
        self.max_y / 3
    }

    pub(super) fn slot(self) -> Slot {
        if self.scheme == Scheme::Moments {
            Slot::with_moments(self.steps)
        } else {
            Slot::for_steps(self.steps)
        }
    }

    /// The widths of the jobs with `role`.
    pub fn job_widths(self, role: Role) -> std::ops::Range<usize> {
        match (role, self.slack()) {
            (Role::Direct, _) => 1..self.width + 1,
            (Role::Bridge, _) if self.scheme == Scheme::FourG => 0..0,
            (Role::Bridge, _) => 1..self.bridge_width() + 1,
            (_, None) => 0..0,
            (Role::OneCap, Some(slack)) => 1..slack + 2,
            (Role::TwoCaps, Some(slack)) => 2..slack + 3,
            (Role::Arch, Some(slack)) => 1..slack / 2 + 2,
            (Role::Storey, Some(slack)) => 2..slack / 2 + 3,
        }
    }

    /// The stages of a job.
    fn stages(self, role: Role, width: usize) -> Vec<Stage> {
        let (top, inner, bottom) = (1 << width, rows(1..=width - 1), 1);
        let ends = |classes: &[_], pairs: &[_]| Stage::for_pairs(width, classes, pairs);
        match (role, self.scheme) {
            (Role::Arch | Role::Storey, _) => ends(&[], &[]),
            (Role::Direct, Scheme::Moments) => MomentStages(width).direct(),
            (Role::Bridge, Scheme::Moments) => MomentStages(width).bridge(),
            (Role::OneCap, Scheme::Moments) => MomentStages(width).one_cap(),
            (Role::TwoCaps, Scheme::Moments) => MomentStages(width).two_caps(),
            (Role::Direct, Scheme::FourG) if width <= self.bridge_width() => {
                ends(&[top, inner, bottom], &[(0, 0), (0, 1), (1, 1), (0, 2)])
            }
            (Role::Direct, Scheme::FourG) => ends(&[top, inner], &[(0, 0), (0, 1), (1, 1)]),
            (Role::Direct, Scheme::SecondEnd | Scheme::OuterEnd) => {
                let second = |rows| Stage::fed(0, width, &[(1, rows)]);
                let mut stages = vec![
                    Stage::first(2),
                    Stage::fed(1, width, &[(0, top | inner | bottom)]),
                    Stage { is_ordered: true, ..second(top | bottom) },
                ];
                stages.extend((self.scheme == Scheme::SecondEnd).then(|| second(top | inner | bottom)));
                stages
            }
            (Role::Bridge, _) => ends(&[top, bottom], &[(0, 1)]),
            (Role::OneCap, _) => ends(&[bottom, inner], &[(0, 0), (0, 1), (1, 1)]),
            (Role::TwoCaps, _) => ends(&[inner], &[(0, 0)]),
        }
    }

    /// What each result of a job of chains adds to `total`. The four G are read by equation 4.4 instead.
    pub(super) fn yields(self, role: Role, width: usize, total: Total) -> Vec<Yield> {
        let (moments, plain) =
            (MomentStages(width), |factors: &[i32]| factors.iter().copied().map(Yield::times).collect());
        match (self.scheme == Scheme::Moments, role, total) {
            (true, Role::Bridge, _) => moments.bridge_yields(),
            (true, Role::TwoCaps, _) => moments.scaled_yields().into(),
            (true, _, Total::Halves) => moments.half_yields(),
            (true, _, Total::Chains) => [&[Yield::NOTHING; 3][..], &moments.scaled_yields()].concat(),
            (false, Role::Direct, Total::Chains) => plain(&[0, 1]),
            // A chain with both ends on the bottom row is two walks that start there.
            (false, Role::OneCap, Total::Halves) => plain(&[2, 1]),
            (false, Role::OneCap, Total::Chains) => plain(&[1, 1, 1]),
            (false, ..) => plain(&[1]),
        }
    }

    pub fn job(self, role: Role, width: usize) -> Job {
        let (slack, tall_x) = (self.slack().unwrap_or(0), self.tall_x());
        let within = |x: usize, y: usize| Limits { x, y, steps: x + y };
        let crossing =
            |times: usize| Limits { x: self.steps - times * width, y: self.max_y, steps: self.steps };
        let limits = match role {
            Role::Direct => crossing(2),
            Role::Bridge => crossing(3),
            Role::OneCap => within(tall_x + 2 - width, 3 * slack + 4),
            Role::TwoCaps => within(tall_x + 2 - width, 2 * width + slack),
            Role::Arch => within(2 * tall_x, 2 * slack + 4),
            Role::Storey => within(2 * tall_x, 2 * width + slack),
        };
        let symmetry = match (role.caps().count(), self.scheme) {
            (1, _) | (0, Scheme::FourG) => Symmetry::Unused,
            (_, Scheme::FourG) => Symmetry::LeadingCap,
            _ => Symmetry::Mirror,
        };
        Job {
            name: role.job_name(width),
            width,
            stages: self.stages(role, width),
            caps: role.caps(),
            limits,
            symmetry,
        }
    }

    /// All jobs, role by role, the narrowest first.
    pub fn jobs(self) -> Vec<Job> {
        let with_role = |role| self.job_widths(role).map(move |width| self.job(role, width));
        Role::ALL.into_iter().flat_map(with_role).collect()
    }
}
