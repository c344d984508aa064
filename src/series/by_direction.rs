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

/// Where x, y and the count stand.
struct GridColumns {
    x: usize,
    y: usize,
    count: usize,
    /// How many fields a row has.
    width: usize,
}

impl GridColumns {
    /// As a header names them, or else the only three.
    fn of(rows: &[Row]) -> Self {
        let named = |header: &Row| {
            let at =
                |name: &str| header.fields.iter().position(|field| field.text.eq_ignore_ascii_case(name));
            let (x, y, width) = (at("x")?, at("y")?, header.fields.len());
            let count = at("count").or((width == 3).then(|| 3 - x - y))?;
            Some(Self { x, y, count, width })
        };
        rows.iter().find_map(named).unwrap_or(Self { x: 0, y: 1, count: 2, width: 3 })
    }

    fn bonds(&self, row: &Row) -> Option<(usize, usize)> {
        let small = |column| {
            let number = &row.number(column)?.value;
            number
                .is_integer()
                .then(|| number.numer().to_usize())
                .flatten()
                .filter(|&bonds| bonds <= MAX_BONDS)
        };
        small(self.x).zip(small(self.y)).filter(|_| row.fields.len() <= self.width && row.fields.len() >= 3)
    }
}

impl ByDirection {
    /// `None` unless most `rows` have an x and a y that run over a grid.
    pub fn from_rows(rows: &[Row]) -> Option<Result<Self, String>> {
        let columns = GridColumns::of(rows);
        let places: Vec<_> = rows.iter().filter_map(|row| columns.bonds(row)).collect();
        let is_grid = !places.iter().map(|place| place.0).all_unique()
            && !places.iter().map(|place| place.1).all_unique()
            && 4 * places.iter().unique().count() > 3 * places.len();
        (is_grid && 2 * places.len() > rows.len()).then(|| Self::from_grid(rows, &columns))
    }

    fn from_grid(rows: &[Row], columns: &GridColumns) -> Result<Self, String> {
        let (mut places, mut counts) = (BTreeMap::new(), Vec::new());
        // A first row with one field spoilt is no title.
        let is_title = |row: &&Row| row.numbers() < 2 || row.fields.len() > columns.width + 1;
        for row in rows.iter().skip_while(is_title) {
            let (Some((x, y)), Some(count)) = (columns.bonds(row), row.number(columns.count)) else {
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
