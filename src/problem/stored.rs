//! A result as it is stored. Its numbers are decimal, so that they can be read by eye if need be.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::{
    contract::Problem,
    outcome::{Outcome, Tabulation},
    provenance::{Answer, Provenance},
    split_name::SplitName,
};

#[derive(Serialize, Deserialize)]
struct StoredTable {
    name: String,
    axes: Vec<String>,
    numbers: Vec<(Vec<usize>, String)>,
}

impl StoredTable {
    fn new(table: &Tabulation) -> Self {
        Self {
            name: table.name.into(),
            axes: table.axes.iter().map(|&axis| axis.into()).collect(),
            numbers: table.iter().map(|(place, number)| (place.into(), number.to_string())).collect(),
        }
    }

    /// `None` unless it has the name and the axes of the `blank` table.
    fn fill(self, blank: &mut Tabulation) -> Option<()> {
        (self.name == blank.name && self.axes == blank.axes).then_some(())?;
        for (place, number) in self.numbers {
            (place.len() == blank.axes.len()).then_some(())?;
            blank.add(&blank.axes.iter().copied().zip(place).collect_vec(), number.parse().ok()?);
        }
        Some(())
    }
}

/// What follows the manifest in a result's file.
#[derive(Serialize, Deserialize)]
pub struct StoredAnswer {
    provenance: Option<Provenance>,
    tables: Vec<StoredTable>,
}

impl StoredAnswer {
    pub fn new(Answer { outcome, provenance, .. }: &Answer) -> Self {
        Self { provenance: provenance.clone(), tables: outcome.tables.iter().map(StoredTable::new).collect() }
    }

    /// `None` unless it can be the answer to `problem`.
    pub fn answer(self, problem: &dyn Problem, split: SplitName) -> Option<Answer> {
        let mut outcome = problem.blank();
        (self.tables.len() == outcome.tables.len()).then_some(())?;
        self.tables.into_iter().zip(&mut outcome.tables).try_for_each(|(table, blank)| table.fill(blank))?;
        is_within(&outcome, problem.steps()).then_some(Answer { outcome, split, provenance: self.provenance })
    }
}

/// Whether nothing in `outcome` is longer than so many `steps`.
pub(super) fn is_within(outcome: &Outcome, steps: usize) -> bool {
    outcome.tables.iter().all(|table| table.iter().all(|(place, _)| table.length(place) <= steps))
}
