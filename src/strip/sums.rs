//! The one thing that the rules ask of the engine: new cells as sums of old ones.

use super::{bounds::Place, table2::Move};

/// The move of table 2 that leads from a new word to its source, and the position that it acts at. With none, a word
/// is its own source.
pub type Lookup = Option<(Move, usize)>;

/// The counts of one stage, as they are added to those of another.
#[derive(Clone, Copy, Debug)]
pub struct Transfer {
    pub from: usize,
    pub to: usize,
    pub weight: u64,
}

/// A summand whose counts stay in their stages.
#[derive(Clone, Copy, Default)]
pub struct Moved<C> {
    pub cell: C,
    pub lookup: Lookup,
    /// Whether they gain a vertical bond.
    pub rises: bool,
}

impl<C> Moved<C> {
    pub(super) fn plain(cell: C) -> Self {
        Self { cell, lookup: None, rises: false }
    }
}

/// A summand whose counts change their stages.
#[derive(Clone, Copy, Default)]
pub struct Fed<'a, C> {
    pub cell: C,
    pub lookup: Lookup,
    /// In ascending order of the stage that gains, and at most three for each.
    pub transfers: &'a [Transfer],
}

/// What a new cell is made of. Any of the three may be empty.
#[derive(Clone, Copy, Default)]
pub struct Sum<'a, C> {
    /// It is taken as it is.
    pub kept: C,
    pub moved: Moved<C>,
    pub fed: Fed<'a, C>,
}

/// Where the engine keeps cells.
pub trait Cells {
    /// A handle. The default is the cell without counts.
    type Cell: Copy + Default + PartialEq;
    type Overflow;

    /// The `sum`, without what cannot be finished from `place`.
    fn add(&mut self, place: &Place, sum: &Sum<Self::Cell>) -> Result<Self::Cell, Self::Overflow>;

    /// `cell` is needed no more.
    fn release(&mut self, cell: Self::Cell);
}
