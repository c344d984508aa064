//! Signatures by number, and the moves as tables of numbers.
//!
//! A move depends on the word alone, not on the rows that its edges lie in, so one small table serves every
//! pattern, sweep and job. Tables are made on first use.

use std::sync::OnceLock;

use super::{
    checked::Checked,
    demands::{Chunk, Demands},
    outlook::Outlook,
    signature::{MAX_LABELS, Signature},
    table2::Move,
};
use crate::error::{Error, Result};

/// A map is followed by at least one zero, and more up to a multiple of this many entries.
const MAP_PADDING: usize = 16;

/// For each word of one shape, the number of a word of another: 1 for the first, 0 for none.
pub struct Map(Checked<u32>);

impl Map {
    fn new(len: usize, number: impl Fn(usize) -> u32) -> Self {
        Self(
            (0..(len + 1).next_multiple_of(MAP_PADDING))
                .map(|index| if index < len { number(index) } else { 0 })
                .collect(),
        )
    }

    #[inline(always)]
    pub fn padded(&self) -> &[u32] {
        &self.0
    }
}

/// All signatures with given numbers of edges and of ends.
pub struct Words {
    signatures: Checked<Signature>,
    ends: usize,
    /// For each position, the moves at a site that has so many occupied edges below it.
    moves: Box<[[OnceLock<Map>; Move::COUNT]]>,
    demands: [OnceLock<Demands>; Outlook::COUNT],
}

impl Words {
    fn new(edges: usize, ends: usize) -> Self {
        let signatures: Checked<Signature> = Signature::all(edges, ends).into_iter().collect();
        Self {
            moves: (0..=edges).map(|_| Default::default()).collect(),
            demands: Default::default(),
            signatures,
            ends,
        }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.signatures.len()
    }

    #[inline(always)]
    pub(super) fn ends(&self) -> usize {
        self.ends
    }

    fn edges(&self) -> usize {
        self.moves.len() - 1
    }

    fn is_intact(&self) -> bool {
        let mut moves = self.moves.iter().flatten().filter_map(OnceLock::get);
        self.signatures.is_intact()
            && moves.all(|map| map.0.is_intact())
            && self.demands.iter().filter_map(OnceLock::get).all(Demands::is_intact)
    }

    /// `step` at position `at`, for every word.
    #[inline(always)]
    pub fn map(&self, tables: &WordTables, step: Move, at: usize) -> &Map {
        self.moves[at][step as usize].get_or_init(|| {
            let (edges, ends) = step.shape(self.edges(), self.ends);
            let to = tables.words(edges, ends);
            let number =
                |index: usize| step.apply(self.signatures[index], at).map_or(0, |moved| to.number(moved));
            Map::new(self.len(), number)
        })
    }

    /// The number of a word that is among these.
    pub(super) fn number(&self, word: Signature) -> u32 {
        1 + self.signatures.binary_search(&word).expect("table 2 keeps to the grammar") as u32
    }

    /// The crossings of the bands, and the horizontal bonds if so many edges are `ahead` of the others.
    #[inline(always)]
    pub(super) fn demands(&self, outlook: Outlook, ahead: usize) -> (&[Chunk], &[Chunk]) {
        let demands = self.demands[outlook.number()]
            .get_or_init(|| Demands::new(&self.signatures, self.edges(), outlook));
        (&demands.crossings, demands.horizontal(&self.signatures, ahead))
    }
}

/// The words of every shape, with their tables.
pub struct WordTables {
    shapes: Box<[[OnceLock<Words>; 3]]>,
}

impl Default for WordTables {
    fn default() -> Self {
        Self { shapes: (0..=MAX_LABELS).map(|_| Default::default()).collect() }
    }
}

impl WordTables {
    /// Fails if any table has changed since it was made. Then all that was counted with them is in doubt.
    pub fn check(&self) -> Result<()> {
        let is_intact = self.shapes.iter().flatten().filter_map(OnceLock::get).all(Words::is_intact);
        is_intact.then_some(()).ok_or_else(|| Error::damaged_in_memory("the tables of moves"))
    }

    #[inline]
    pub fn words(&self, edges: usize, ends: usize) -> &Words {
        self.shapes[edges][ends].get_or_init(|| Words::new(edges, ends))
    }
}
