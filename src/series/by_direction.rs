//! Tables of `x y count`, as `--anisotropic` writes them.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::{
    fields::Row,
    number::{Number, notice_spreadsheet_rounding},
};

/// No table has more bonds in one direction.
const MAX_BONDS: usize = 1000;

/// Counts by x + y, and then by x.
#[derive(Clone, Debug, PartialEq)]
pub struct ByDirection(pub BTreeMap<usize, BTreeMap<usize, Number>>);

fn bonds(row: &Row) -> Option<(usize, usize)> {
    let small = |column| {
        let number = &row.number(column)?.value;
        number.is_integer().then(|| number.numer().to_usize()).flatten().filter(|&bonds| bonds <= MAX_BONDS)
    };
    small(0).zip(small(1))
}

impl ByDirection {
    /// `None` unless most `rows` have three fields, of which the first two run over a grid.
    pub fn from_rows(rows: &[Row]) -> Option<Result<Self, String>> {
        let places: Vec<_> = rows.iter().filter(|row| row.fields.len() == 3).filter_map(bonds).collect();
        let is_grid = !places.iter().map(|place| place.0).all_unique()
            && !places.iter().map(|place| place.1).all_unique()
            && 4 * places.iter().unique().count() > 3 * places.len();
        (is_grid && 2 * places.len() > rows.len()).then(|| Self::from_grid(rows))
    }

    fn from_grid(rows: &[Row]) -> Result<Self, String> {
        let (mut places, mut counts) = (BTreeMap::new(), Vec::new());
        for row in rows.iter().skip_while(|row| bonds(row).is_none()) {
            let (Some((x, y)), Some(count), 3) = (bonds(row), row.number(2), row.fields.len()) else {
                return Err(format!(
                    "line {}: this is not `x y count`; mend it, or put # before it",
                    row.line
                ));
            };
            if let Some((earlier, _)) = places.insert((x, y), (row.line, counts.len())) {
                return Err(format!("line {}: x={x}, y={y} is also on line {earlier}; remove one", row.line));
            }
            counts.push(count.clone());
        }
        notice_spreadsheet_rounding(&mut counts);
        let mut table = Self(BTreeMap::new());
        for ((x, y), (_, at)) in places {
            table.0.entry(x + y).or_default().insert(x, counts[at].clone());
        }
        Ok(table)
    }
}
