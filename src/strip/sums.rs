//! The one thing that the rules ask of a kind of cell: new cells as sums of old ones.

use bytemuck::{Pod, Zeroable};

use super::{
    bounds::Place,
    stage::{StageSet, stages_of},
    table2::Move,
};

/// A handle for the states of one pattern and one tag. Only whoever made it knows what its bits mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Cell(pub u64);

impl Cell {
    /// The cell without counts.
    pub const EMPTY: Self = Self(0);

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self == Self::EMPTY
    }
}

/// Why a cell could not be made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// There is no room for it.
    Overflow,
    /// Its stored bytes make no sense.
    Malformed,
    /// Something that it is made of has changed in memory.
    Changed,
}

/// The move of table 2 that leads from a new word to its source, and the position that it acts at. With none, a word
/// is its own source.
pub type Lookup = Option<(Move, usize)>;

/// The counts of one stage, as they are added to those of another.
#[derive(Clone, Copy, Debug, Hash)]
pub struct Transfer {
    pub from: u8,
    pub to: u8,
    pub weight: u16,
}

/// Some transfers, to be looked up by either stage.
#[derive(Hash)]
pub struct Transfers {
    /// In ascending order of the stage that gains, and at most three for each.
    pub(super) list: Vec<Transfer>,
    /// For each stage, where its gains start in the list.
    starts: [u8; STAGES + 1],
    /// For each stage, those that gain from it.
    gaining: [StageSet; STAGES],
}

const STAGES: usize = StageSet::BITS as usize;

static NO_TRANSFERS: Transfers = Transfers { list: Vec::new(), starts: [0; _], gaining: [0; _] };

impl Default for &Transfers {
    fn default() -> Self {
        &NO_TRANSFERS
    }
}

impl FromIterator<Transfer> for Transfers {
    fn from_iter<I: IntoIterator<Item = Transfer>>(transfers: I) -> Self {
        let (list, mut gaining) = (Vec::from_iter(transfers), [0; STAGES]);
        list.iter().for_each(|transfer| gaining[usize::from(transfer.from)] |= 1 << transfer.to);
        let start = |stage| list.partition_point(|transfer| usize::from(transfer.to) < stage) as u8;
        Self { starts: std::array::from_fn(start), gaining, list }
    }
}

impl Transfers {
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// The stages that gain from any of those `present`.
    #[inline(always)]
    pub fn gaining(&self, present: StageSet) -> StageSet {
        stages_of(present).fold(0, |gaining, stage| gaining | self.gaining[stage % STAGES])
    }

    /// What `stage` gains.
    #[inline(always)]
    pub fn to(&self, stage: usize) -> &[Transfer] {
        &self.list[self.starts[stage % STAGES].into()..self.starts[stage % STAGES + 1].into()]
    }
}

/// A summand whose counts stay in their stages.
#[derive(Clone, Copy, Default)]
pub struct Moved {
    pub cell: Cell,
    pub lookup: Lookup,
    /// Whether they gain a vertical bond.
    pub rises: bool,
}

impl Moved {
    pub(super) fn plain(cell: Cell) -> Self {
        Self { cell, lookup: None, rises: false }
    }
}

/// A summand whose counts change their stages.
#[derive(Clone, Copy, Default)]
pub struct Fed<'a> {
    pub cell: Cell,
    pub lookup: Lookup,
    pub transfers: &'a Transfers,
}

/// What a new cell is made of. Any of the three may be empty.
#[derive(Clone, Copy, Default)]
pub struct Sum<'a> {
    /// It is taken as it is.
    pub kept: Cell,
    pub moved: Moved,
    pub fed: Fed<'a>,
    /// For the first two, how many of their bonds end at the site. Where bonds have a weight, they get it there.
    pub arrivals: [u8; 2],
}

/// Where one thread keeps cells.
pub trait Cells {
    /// The `sum`, without what cannot be finished from `place`.
    fn add(&mut self, place: &Place, sum: &Sum) -> Result<Cell, Fault>;

    /// These `cells` are needed no more. Every cell is released once.
    fn release(&mut self, cells: &[Cell]);

    /// Notes how the states of a cell that enters `sweep` have grown since the sweep before. Only weights are ever compared.
    fn compare(&mut self, _sweep: usize, _later: Cell, _earlier: Cell) -> Result<(), Fault> {
        Err(Fault::Changed)
    }
}
