//! A job: count the chains or rings in one strip, up to horizontal shifts, by their bonds (x, y).

use serde::{Deserialize, Serialize};

use super::{
    caps::Caps,
    dense::Dense,
    lattice::{Grid, Sites},
    signature::MAX_LABELS,
    stage::{Stage, StageSet},
    stub::Stub,
    tag::Gaps,
    tracks,
};

/// The most bonds that a counted chain may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Limits {
    /// Horizontal, at most 255.
    pub x: usize,
    /// Vertical, at most 255.
    pub y: usize,
    /// Both together.
    pub steps: usize,
}

/// What a job records of a chain, beside its bonds and its caps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Mark {
    Nothing,
    /// The sites that it visits in the bottom row, in place of the gap of a cap there.
    Contacts,
    /// The offset of its stub.
    StubBeside,
    StubUnder,
    /// Not even its bonds. The limit on x is then the last sweep, and there is no other.
    Dense(Dense),
    /// The cells that it encloses: its stages drift once for each, and not once for each column.
    Area,
}

/// What the transfer matrix is to count in one strip.
///
/// Until its first end is placed, a chain is the same whatever rows are allowed. So one job serves several
/// choices of rows for little more than the cost of one.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Job {
    /// Unique within a run, and part of the names of the job's files.
    pub name: String,
    pub grid: Grid,
    /// In descending order of their ends. The first has two for chains, none for rings, and one for the
    /// halves of chains that a half turn maps onto themselves. Those with none are the job's results.
    pub stages: Vec<Stage>,
    pub caps: Caps,
    pub limits: Limits,
    /// Whether it looks the same upside down, so that only one of a state and its image is kept between two columns.
    pub is_mirrored: bool,
    pub mark: Mark,
    /// Jobs that are pruned alike share the numbers of the planner's model. It is a path, such as `lying/chains/one-cap`.
    #[serde(skip)]
    pub family: String,
}

impl Job {
    /// A job with no cap, mirror or mark. Its `figure` is the first part of its family, after the lattice.
    pub fn new(name: String, figure: &str, grid: Grid, stages: Vec<Stage>, limits: Limits) -> Self {
        Self {
            name,
            grid,
            stages,
            caps: Caps::default(),
            limits,
            is_mirrored: false,
            mark: Mark::Nothing,
            family: format!("{}/{figure}", grid.lattice),
        }
    }

    /// The same job, in the part of its family that has this `feature`, if it `has` it.
    pub fn with_feature(self, feature: &str, has: bool) -> Self {
        Self { family: if has { format!("{}/{feature}", self.family) } else { self.family }, ..self }
    }

    /// Whether a `stored` job counts what this one does. Files do not have the family.
    pub fn is_stored_as(&self, stored: Self) -> bool {
        Self { family: self.family.clone(), ..stored } == *self
    }

    /// The chains of up to `steps` bonds that have both ends among the `sites`.
    pub fn chains(grid: Grid, sites: Sites, steps: usize) -> Self {
        let limits = Limits { x: steps, y: steps, steps };
        Self::new(
            format!("strip-{}", grid.width),
            "chains/steep",
            grid,
            Stage::for_pairs(grid, &[sites], &[(0, 0)]),
            limits,
        )
    }

    pub fn last_sweep(&self) -> usize {
        self.limits.x + if self.mark == Mark::StubUnder { self.limits.x / 2 } else { 0 }
    }

    #[inline(always)]
    pub fn counts_contacts(&self) -> bool {
        self.mark == Mark::Contacts
    }

    #[inline(always)]
    pub fn stub(&self) -> Option<Stub> {
        match self.mark {
            Mark::StubBeside => Some(Stub::Beside),
            Mark::StubUnder => Some(Stub::Under),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn dense(&self) -> Option<Dense> {
        if let Mark::Dense(dense) = self.mark { Some(dense) } else { None }
    }

    /// The horizontal bonds that a chain with these `gaps` may have beyond the limits.
    pub fn spared(&self, gaps: Gaps) -> usize {
        self.stub().map_or(0, |stub| stub.spared(gaps, 0))
    }

    /// The same with the bonds that its arcs still need. Its cap may be one side of an arc around half the strip.
    #[inline(always)]
    pub(super) fn spared_with_detours(&self, gaps: Gaps) -> usize {
        self.stub().map_or(0, |stub| stub.spared(gaps, self.grid.width / 2 + 1))
    }

    pub fn counts_rings(&self) -> bool {
        self.stages[0].ends == 0
    }

    /// Whether it counts half of a symmetric chain, from its middle bond outwards.
    pub fn counts_half_turns(&self) -> bool {
        self.stages[0].ends == 1
    }

    pub fn results(&self) -> usize {
        self.stages.iter().filter(|stage| stage.ends == 0).count()
    }

    pub(super) fn stages_where(&self, holds: impl Fn(&Stage) -> bool) -> StageSet {
        self.stages.iter().enumerate().map(|(index, stage)| StageSet::from(holds(stage)) << index).sum()
    }

    /// Whether its counts are weighted: by where the ends are, or by the area.
    pub fn has_moments(&self) -> bool {
        self.stages.iter().flat_map(|stage| &stage.drift).any(|&(from, _)| !self.stages[from].is_fleeting)
    }

    #[inline(always)]
    pub fn has_caps(&self) -> bool {
        self.caps.bottom || self.caps.top
    }

    /// How many numbers a tag has: one for each cap, and one for contacts or a stub.
    pub fn tag_numbers(&self) -> usize {
        self.caps.count() + usize::from(self.counts_contacts() || self.stub().is_some())
    }

    /// Whether its states fall into so many tags that threads and ranks can share a column by those.
    pub fn has_many_tags(&self) -> bool {
        self.tag_numbers() > 0
    }

    /// The places on a cut where a horizontal edge can be.
    pub fn tracks(&self) -> usize {
        self.grid.width + 1 - tracks::paired(self.grid, self.caps)
    }

    /// For each kind of column, how many tracks can have an edge that leaves it. On standing bricks, not all may.
    pub fn exits(&self) -> impl Iterator<Item = usize> {
        (0..self.grid.lattice.columns()).map(|column| {
            (0..=self.grid.width).filter(|&row| tracks::goes_right(self.grid, self.caps, row, column)).count()
        })
    }

    /// The most edges that a surviving state can have occupied.
    pub fn max_edges(&self) -> usize {
        if self.dense().is_some() {
            return (self.tracks() + 1).min(MAX_LABELS);
        }
        // Each costs its own bond and, but for a few, half a vertical bond on either side of the cut. At the
        // middle of a symmetric chain, half of that is in the other half.
        let sides = if self.counts_half_turns() { 2 } else { 1 };
        (self.tracks() + 1).min(sides * self.limits.x + 2).min(sides * self.limits.steps / 2 + 4)
    }
}
