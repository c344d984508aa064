//! How a count is split into jobs: direct strips up to width M, and capped ones for taller components.

use std::ops::RangeInclusive;

use super::{
    distance::{DISTANCE, MomentStages},
    halves::Halves,
    moments::Moments,
    recipe::{Recipe, Total, Yield},
    slot::Slot,
};
use crate::strip::{Caps, Grid, Job, Lattice, Limits, Stage};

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
    /// Chains between two caps, with an end next to each.
    TopLayer,
    /// The walks from the bottom row to the row under a cap.
    CappedBridge,
    /// Rings on a cap: what may stand in place of one.
    Arch,
    /// Rings between two caps: what may stand between a cap and an arch.
    Storey,
    /// Rings in a plain strip, only to check the capped ones by.
    Overlap,
}

impl Role {
    pub const ALL: [Self; 9] = [
        Self::Direct,
        Self::Bridge,
        Self::Arch,
        Self::Storey,
        Self::OneCap,
        Self::TwoCaps,
        Self::CappedBridge,
        Self::TopLayer,
        Self::Overlap,
    ];

    /// A job with this role. It makes use of the mirror unless it has just one cap.
    pub(super) fn job(self, Recipe { grid, stages, figure, .. }: Recipe, limits: Limits) -> Job {
        let bricks =
            if grid.lattice == Lattice::Square { String::new() } else { format!("{}-", grid.lattice) };
        let (name, bottom, top) = match self {
            Self::Direct => ("direct", false, false),
            Self::Bridge => ("bridge", false, false),
            Self::OneCap => ("one-cap", false, true),
            Self::TwoCaps => ("two-caps", true, true),
            Self::TopLayer => ("top-layer", true, true),
            Self::CappedBridge => ("capped-bridge", false, true),
            Self::Arch => ("arch", true, false),
            Self::Storey => ("storey", true, true),
            Self::Overlap => ("overlap", false, false),
        };
        let name = format!("{bricks}{name}-{}", grid.width);
        Job {
            caps: Caps { bottom, top },
            is_mirrored: bottom == top,
            ..Job::new(name, figure, grid, stages, limits)
        }
        .with_feature("one-cap", bottom != top)
        .with_feature("two-caps", bottom && top)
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

/// Which jobs give the cores that have most levels. All ways give the same cores.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HighestCores {
    /// The same as give the others.
    TwoCaps,
    /// Between two caps, far cheaper ones, whose ends are next to the caps.
    TopLayer,
    /// Halves, which give so many layers of the highest cores, with any caps.
    Halves(usize),
}

/// One way to divide the walks of up to some length among jobs. All ways give the same walks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Split {
    pub lattice: Lattice,
    /// N, the longest walk.
    pub steps: usize,
    /// M, the widest direct strip.
    pub width: usize,
    /// B, the most vertical bonds that are counted.
    pub max_y: usize,
    pub scheme: Scheme,
    pub highest_cores: HighestCores,
}

impl Split {
    /// For walks, whose terms with y > N/2 follow from C_xy = C_yx.
    pub fn walks(steps: usize, width: usize) -> Self {
        Self {
            lattice: Lattice::Square,
            steps,
            width,
            max_y: steps / 2,
            scheme: Scheme::SecondEnd,
            highest_cores: HighestCores::TopLayer,
        }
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
        Self { max_y: steps, scheme: Scheme::OuterEnd, ..Self::walks(steps, steps / 2) }
    }

    /// Every M that gives all walks with up to `max_y` vertical bonds.
    pub fn widths(max_y: usize) -> RangeInclusive<usize> {
        max_y / 3..=max_y / 2
    }

    /// σ, the most vertical bonds that a tall component has beyond two a level, if any is tall.
    pub fn slack(self) -> Option<usize> {
        self.max_y.checked_sub(2 * (self.width + 1))
    }

    /// Whether some components come from both the direct and the capped jobs.
    pub fn has_overlap(self) -> bool {
        self.slack().is_some() && self.width > 0
    }

    /// L, the most horizontal bonds of a tall component.
    pub fn tall_x(self) -> usize {
        self.steps.saturating_sub(2 * (self.width + 1))
    }

    /// The greatest span of an irreducible bridge, which crosses every level three times.
    pub fn bridge_width(self) -> usize {
        self.max_y / 3
    }

    /// The levels of the cores that come from the top layer, if any do.
    pub(super) fn top_layer(self) -> Option<usize> {
        self.slack()
            .filter(|&slack| self.highest_cores == HighestCores::TopLayer && slack > 0)
            .map(|slack| slack + 2)
    }

    /// The most layers of cores that can come from halves.
    pub fn most_halves(self) -> usize {
        self.slack().map_or(0, Halves::most_layers)
    }

    pub(super) fn halves(self) -> Option<Halves> {
        let HighestCores::Halves(layers) = self.highest_cores else { return None };
        Some(Halves { slack: self.slack()?, tall_x: self.tall_x(), layers })
    }

    /// The most inner levels of a core that is counted whole.
    pub(super) fn whole_levels(self) -> usize {
        self.halves().map_or(self.slack().unwrap_or(0), |halves| halves.fewest_levels() - 1)
    }

    /// The most vertical bonds of such a core between two caps. A reducible part of it may have nearly all of them.
    pub(super) fn whole_y(self) -> usize {
        2 * (self.whole_levels() + 2) + self.slack().unwrap_or(0)
    }

    pub(super) fn slot(self) -> Slot {
        match (self.scheme, self.lattice) {
            (Scheme::Moments, _) => Slot::for_steps(self.steps).with_moments(DISTANCE, self.steps),
            (_, Lattice::Square) => Slot::for_steps(self.steps),
            _ => Slot::for_honeycomb(self.steps),
        }
    }

    /// The widths of the jobs with `role`.
    pub fn job_widths(self, role: Role) -> std::ops::Range<usize> {
        match (role, self.slack()) {
            (Role::Direct, _) => 1..self.width + 1,
            (Role::Bridge, _) if self.scheme == Scheme::FourG => 0..0,
            (Role::Bridge, _) => 1..self.bridge_width() + 1,
            (Role::Overlap, _) | (_, None) => 0..0,
            (Role::OneCap, _) => 1..self.whole_levels() + 2,
            (Role::TwoCaps, _) => 2..self.top_layer().unwrap_or(self.whole_levels() + 3),
            (Role::TopLayer, _) => self.top_layer().map_or(0..0, |levels| levels..levels + 1),
            (Role::CappedBridge, _) => self.top_layer().map_or(0..0, |levels| 1..levels - 1),
            (Role::Arch, Some(slack)) => 1..slack / 2 + 2,
            (Role::Storey, Some(slack)) => 2..slack / 2 + 3,
        }
    }

    /// The stages of a job, and what its results are worth.
    pub(super) fn recipe(self, role: Role, width: usize) -> Recipe {
        use Total::{Chains, Crossing, InnerInner, Rooted, TopInner, TopTop};
        let grid = Grid { lattice: self.lattice, width };
        let (top, bottom, inner) = (grid.top_links(), grid.bottom_links(), grid.rows(1..=width - 1));
        let (all, once, per_link) = (grid.rows(0..=width), Yield::ONCE, Yield::per_link(grid, 1));
        let by_pairs = |classes: &[_], pairs: &[(_, &[_])]| Recipe::for_pairs(grid, classes, pairs);
        match (role, self.scheme) {
            (Role::Arch | Role::Storey | Role::Overlap, _) => Recipe::rings(grid, Moments::COUNT),
            (Role::Direct, Scheme::Moments) => MomentStages(width).direct(),
            (Role::Bridge, Scheme::Moments) => MomentStages(width).crossing(0, width),
            (Role::CappedBridge, Scheme::Moments) => MomentStages(width).crossing(0, width - 1),
            (Role::TopLayer, Scheme::Moments) => MomentStages(width).crossing(1, width - 1),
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
                let mut recipe = Recipe::chains(grid);
                let first = recipe.first_end(all);
                let outer = Stage { is_ordered: true, ..recipe.second_end(&[(first, top | bottom)]) };
                recipe.result(outer, &[(Rooted, per_link)]);
                if self.scheme == Scheme::SecondEnd {
                    recipe.result(recipe.second_end(&[(first, all)]), &[(Chains, once)]);
                }
                recipe
            }
            (Role::Bridge, _) => Recipe::crossing(grid, bottom, top, per_link),
            (Role::CappedBridge, _) => Recipe::crossing(grid, bottom, grid.row(width - 1), per_link),
            (Role::TopLayer, _) => Recipe::crossing(grid, grid.row(1), grid.row(width - 1), once),
            // A chain with both ends on the bottom row is two walks that start there.
            (Role::OneCap, _) => by_pairs(
                &[bottom, grid.rows(0..=width - 1) & !bottom],
                &[
                    ((0, 0), &[(Rooted, Yield::per_link(grid, 2)), (Chains, once)]),
                    ((0, 1), &[(Rooted, per_link), (Chains, once)]),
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
            Role::Direct | Role::Overlap => crossing(2),
            Role::Bridge => crossing(3),
            Role::OneCap => within(tall_x + 2 - width, self.whole_y()),
            Role::TwoCaps | Role::TopLayer => within(tall_x + 2 - width, 2 * width + slack),
            // The rest of the top layer crosses each of its levels, and the one under its cap twice.
            Role::CappedBridge => within(tall_x - slack, 2 * slack + 2 + width),
            Role::Arch => within(2 * tall_x, 2 * slack + 4),
            Role::Storey => within(2 * tall_x, 2 * width + slack),
        };
        let has_moments = self.scheme == Scheme::Moments && !matches!(role, Role::Arch | Role::Storey);
        // Nothing but their length limits the y of steep chains.
        let is_steep = matches!(role, Role::Direct | Role::Bridge) && self.max_y >= self.steps;
        let job = role
            .job(self.recipe(role, width), limits)
            .with_feature("steep", is_steep)
            .with_feature("moments", has_moments);
        // The four G tell the top from the bottom.
        Job { is_mirrored: job.is_mirrored && self.scheme != Scheme::FourG, ..job }
    }

    /// All jobs, role by role, the narrowest first.
    pub fn jobs(self) -> Vec<Job> {
        let with_role = |role| self.job_widths(role).map(move |width| self.job(role, width));
        let of_halves =
            self.halves().into_iter().flat_map(|halves| halves.kinds().map(move |kind| halves.job(kind)));
        Role::ALL.into_iter().flat_map(with_role).chain(of_halves).collect()
    }
}
