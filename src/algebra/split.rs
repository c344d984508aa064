//! How a count is split into jobs: direct strips up to width M, and capped ones for taller components.

use std::ops::RangeInclusive;

use super::{
    moments::MomentStages,
    power_series::Slot,
    recipe::{Recipe, Total, Yield},
};
use crate::strip::{Caps, Job, Limits, Stage, Symmetry, rows};

/// What a job is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// All chains in a strip. Its results depend on the [`Scheme`].
    Direct,
    /// The chains with an end in each outer row.
    Bridge,
    /// Chains under a cap.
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
    /// The paper's four G, by the classes of rows that the ends are in.
    FourG,
    /// The chains whose second end is in an outer row, and all chains.
    SecondEnd,
    /// Only the former.
    OuterEnd,
    /// Both, and every other job's chains too, with their moments.
    Moments,
}

/// One way to divide the walks of up to some length among jobs. All ways give the same walks.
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

    /// The stages of a job, and what its results are worth.
    pub(super) fn recipe(self, role: Role, width: usize) -> Recipe {
        use Total::{Chains, Crossing, Halves, InnerInner, TopInner, TopTop};
        let (top, inner, bottom, once) = (1 << width, rows(1..=width - 1), 1, Yield::ONCE);
        let by_pairs = |classes: &[_], pairs: &[(_, &[_])]| Recipe::for_pairs(width, classes, pairs);
        match (role, self.scheme) {
            (Role::Arch | Role::Storey, _) => Recipe::rings(width),
            (Role::Direct, Scheme::Moments) => MomentStages(width).direct(),
            (Role::Bridge, Scheme::Moments) => MomentStages(width).crossing(0, width),
            (Role::OneCap, Scheme::Moments) => MomentStages(width).one_cap(),
            (Role::TwoCaps, Scheme::Moments) => MomentStages(width).two_caps(),
            (Role::Direct, Scheme::FourG) => {
                let pairs: [(_, &[_]); 4] = [
                    ((0, 0), &[(TopTop, once)]),
                    ((0, 1), &[(TopInner, once)]),
                    ((1, 1), &[(InnerInner, once)]),
                    ((0, 2), &[(Crossing, once)]),
                ];
                match width <= self.bridge_width() {
                    true => by_pairs(&[top, inner, bottom], &pairs),
                    false => by_pairs(&[top, inner], &pairs[..3]),
                }
            }
            (Role::Direct, Scheme::SecondEnd | Scheme::OuterEnd) => {
                let mut recipe = Recipe::chains(width);
                let first = recipe.first_end(top | inner | bottom);
                let outer = Stage { is_ordered: true, ..recipe.second_end(&[(first, top | bottom)]) };
                recipe.result(outer, &[(Halves, once)]);
                if self.scheme == Scheme::SecondEnd {
                    recipe.result(recipe.second_end(&[(first, top | inner | bottom)]), &[(Chains, once)]);
                }
                recipe
            }
            (Role::Bridge, _) => by_pairs(&[top, bottom], &[((0, 1), &[(Crossing, once)])]),
            // A chain with both ends on the bottom row is two walks that start there.
            (Role::OneCap, _) => by_pairs(
                &[bottom, inner],
                &[
                    ((0, 0), &[(Halves, Yield::times(2)), (Chains, once)]),
                    ((0, 1), &[(Halves, once), (Chains, once)]),
                    ((1, 1), &[(Chains, once)]),
                ],
            ),
            (Role::TwoCaps, _) => by_pairs(&[inner], &[((0, 0), &[(Chains, once)])]),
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
        // The four G tell the top from the bottom.
        let symmetry = match (role.caps().count(), self.scheme) {
            (1, _) | (0, Scheme::FourG) => Symmetry::Unused,
            (_, Scheme::FourG) => Symmetry::Averaged,
            _ => Symmetry::Mirror,
        };
        Job {
            name: role.job_name(width),
            width,
            stages: self.recipe(role, width).stages,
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
