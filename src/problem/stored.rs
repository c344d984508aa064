//! A result as it is stored: a list of tables, whose counts are decimal so that they can be read by eye if need be.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::{
    outcome::{Component, Distances, Outcome, Shape, Table},
    surface_table::{BridgeTables, SurfaceTable},
};
use crate::strip::Counts;

/// The letters of the tables by height: all walks or bridges, and the irreducible bridges.
const ALL: char = 'A';
const IRREDUCIBLE: char = 'I';

/// Counts by (x, y), or by (n, v) for one height.
#[derive(Serialize, Deserialize)]
pub struct StoredTable {
    /// The letter and the span of a component, or the letter and the height of part of a surface table.
    label: Option<(char, usize)>,
    counts: Vec<(usize, usize, String)>,
}

impl StoredTable {
    fn of(label: Option<(char, usize)>, table: &Table) -> Self {
        Self { label, counts: table.iter().map(|(x, y, count)| (x, y, count.to_string())).collect() }
    }

    fn by_height(letter: char, table: &SurfaceTable) -> impl Iterator<Item = Self> {
        let heights =
            table.iter().map(|(n, v, height, count)| (height, (n, v, count.to_string()))).into_group_map();
        heights
            .into_iter()
            .sorted()
            .map(move |(height, counts)| Self { label: Some((letter, height)), counts })
    }

    fn counts(&self) -> Option<Counts> {
        self.counts
            .iter()
            .map(|(first, second, count)| Some((*first, *second, count.parse().ok()?)))
            .collect()
    }

    fn table(&self, steps: usize) -> Option<Table> {
        let is_within = |counts: &Counts| counts.iter().all(|&(x, y, _)| x.saturating_add(y) <= steps);
        self.counts().filter(is_within).map(|counts| Table::new(steps, counts))
    }
}

fn surface_table(steps: usize, letter: char, stored: &[StoredTable]) -> Option<SurfaceTable> {
    let mut table = SurfaceTable::new(steps);
    for part in stored {
        let (own, height) = part.label?;
        for (n, contacts, count) in part.counts()?.into_iter().filter(|_| own == letter) {
            table.add(contacts, height, vec![(Some(n).filter(|&n| n <= steps)?, 0, count)]);
        }
    }
    Some(table)
}

impl Outcome {
    pub fn to_stored(&self) -> Vec<StoredTable> {
        match self {
            Self::Table(table) => vec![StoredTable::of(None, table)],
            Self::Distances(Distances { walks, squares }) => {
                [walks, squares].map(|table| StoredTable::of(None, table)).into()
            }
            Self::Components(all) => {
                all.iter().map(|one| StoredTable::of(Some((one.letter, one.span)), &one.table)).collect()
            }
            Self::Surface(table) => StoredTable::by_height(ALL, table).collect(),
            Self::Bridges(BridgeTables { all, irreducible }) => StoredTable::by_height(ALL, all)
                .chain(StoredTable::by_height(IRREDUCIBLE, irreducible))
                .collect(),
        }
    }

    /// `None` if the `stored` tables are not those of a result of this `shape`.
    pub fn from_stored(shape: Shape, steps: usize, stored: Vec<StoredTable>) -> Option<Self> {
        let (table, surface) =
            (|at: usize| stored.get(at)?.table(steps), |letter| surface_table(steps, letter, &stored));
        let component = |one: &StoredTable| {
            let (letter, span) = one.label?;
            Some(Component { letter, span, table: one.table(steps)? })
        };
        Some(match shape {
            Shape::Table => Self::Table(table(0)?),
            Shape::Distances => Self::Distances(Distances { walks: table(0)?, squares: table(1)? }),
            Shape::Components => Self::Components(stored.iter().map(component).collect::<Option<_>>()?),
            Shape::Surface => Self::Surface(surface(ALL)?),
            Shape::Bridges => {
                Self::Bridges(BridgeTables { all: surface(ALL)?, irreducible: surface(IRREDUCIBLE)? })
            }
        })
    }
}
