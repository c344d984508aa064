//! A cell with its key, as it waits in the lists of a task.

use super::contract::{Bench, PREFETCH_ROUNDS};
use crate::strip::{Cell, Fault};

/// Lists are long enough to leave the caches, and a cell under another key would be as wrong as another count.
#[derive(Clone, Copy)]
pub struct Keyed {
    key: u64,
    pub cell: Cell,
    /// What the list has to remember beside them.
    note: u64,
    check: u64,
}

/// Has some `cells` fetched, which will be read in this order. Call it before each.
pub fn prefetch_in_turn(bench: &dyn Bench, cells: &[Keyed]) {
    for round in 0..PREFETCH_ROUNDS {
        cells.get(PREFETCH_ROUNDS - round).inspect(|soon| bench.prefetch(&[soon.cell], round));
    }
}

impl Keyed {
    pub fn new(key: u64, cell: Cell, note: u64) -> Self {
        Self { key, cell, note, check: key ^ note.rotate_left(32) }
    }

    /// The key and the note, to sort and group by. They may have changed.
    pub fn unchecked(&self) -> (u64, u64) {
        (self.key, self.note)
    }

    /// The same, to act on.
    pub fn checked(&self) -> Result<(u64, u64), Fault> {
        (self.check == self.key ^ self.note.rotate_left(32))
            .then_some((self.key, self.note))
            .ok_or(Fault::Changed)
    }
}
