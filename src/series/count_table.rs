//! Tables of counts: by direction, as `--anisotropic` writes them, or by length and what `--by` names.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::{
    fields::Row,
    number::{Number, notice_spreadsheet_rounding},
};

/// No table has a larger index.
pub const MAX_INDEX: usize = 1000;

pub fn too_far() -> String {
    format!("an index is over {MAX_INDEX}, which is the limit for a table; keep only the first lengths")
}

/// What the columns before the count are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axes {
    Directions,
    OneVariable,
    TwoVariables,
}

impl Axes {
    pub fn names(self) -> &'static [&'static str] {
        match self {
            Self::Directions => &["x", "y"],
            Self::OneVariable => &["n", "k"],
            Self::TwoVariables => &["n", "v", "h"],
        }
    }

    /// Such as `x y count`.
    pub fn layout(self) -> String {
        format!("`{} count`", self.names().join(" "))
    }

    /// Such as `x=3, y=4`.
    pub fn describe(self, indexes: &[usize]) -> String {
        self.names().iter().zip(indexes).map(|(name, index)| format!("{name}={index}")).join(", ")
    }
}

/// The counts of one length, by all their indexes. One that is left out is 0.
pub type CountsOfLength = BTreeMap<Vec<usize>, Number>;

/// Counts by their length, which is x + y or n.
#[derive(Clone, Debug, PartialEq)]
pub struct CountTable {
    pub axes: Axes,
    pub lengths: BTreeMap<usize, CountsOfLength>,
}

/// Where the indexes and the count stand.
struct GridColumns {
    /// If a header tells.
    axes: Option<Axes>,
    indexes: Vec<usize>,
    count: usize,
    /// How many fields a row has.
    width: usize,
}

impl GridColumns {
    fn named(header: &Row) -> Option<Self> {
        let at = |names: &[&str]| {
            header
                .fields
                .iter()
                .position(|field| names.iter().any(|name| field.text.eq_ignore_ascii_case(name)))
        };
        let (axes, indexes) =
            match (at(&["x"]).zip(at(&["y"])), at(&["n"]), at(&["v", "k", "contacts"]), at(&["h", "height"]))
            {
                (Some((x, y)), ..) => (Axes::Directions, vec![x, y]),
                (_, Some(n), Some(v), Some(h)) => (Axes::TwoVariables, vec![n, v, h]),
                (_, n, v, h) => (Axes::OneVariable, vec![n?, v.or(h)?]),
            };
        let width = header.fields.len();
        let count =
            at(&["count"]).or((0..width).filter(|column| !indexes.contains(column)).exactly_one().ok())?;
        Some(Self { axes: Some(axes), indexes, count, width })
    }

    /// As a header names them, or else the count comes last.
    fn of(rows: &[Row]) -> Self {
        rows.iter().find_map(Self::named).unwrap_or_else(|| {
            let has_four = 2 * rows.iter().filter(|row| row.fields.len() == 4).count() > rows.len();
            let count = 2 + usize::from(has_four);
            Self {
                axes: has_four.then_some(Axes::TwoVariables),
                indexes: (0..count).collect(),
                count,
                width: count + 1,
            }
        })
    }

    fn indexes(&self, row: &Row) -> Option<Vec<usize>> {
        let whole = |&column: &usize| {
            let number = &row.number(column)?.value;
            number.is_integer().then(|| number.numer().to_usize()).flatten()
        };
        let is_whole = (self.indexes.len() + 1..=self.width).contains(&row.fields.len());
        self.indexes.iter().map(whole).collect::<Option<_>>().filter(|_| is_whole)
    }
}

/// A table by length ends with its fullest n, while one by direction thins out towards its largest x.
fn guess_axes(places: &[Vec<usize>]) -> Axes {
    let rows: BTreeMap<usize, usize> = places.iter().map(|place| place[0]).counts().into_iter().collect();
    let is_last_full =
        rows.values().last().zip(rows.values().max()).is_some_and(|(last, most)| 2 * last > *most);
    if is_last_full && places.iter().all(|place| place[1] <= place[0]) {
        Axes::OneVariable
    } else {
        Axes::Directions
    }
}

impl CountTable {
    /// `None` unless most `rows` have indexes that run over a grid.
    pub fn from_rows(rows: &[Row]) -> Option<Result<Self, String>> {
        let columns = GridColumns::of(rows);
        let is_small = |place: &Vec<usize>| place.iter().all(|&index| index <= 2 * MAX_INDEX);
        let places: Vec<_> = rows.iter().filter_map(|row| columns.indexes(row)).filter(is_small).collect();
        let is_grid = (0..columns.indexes.len())
            .all(|axis| !places.iter().map(|place| place[axis]).all_unique())
            && 4 * places.iter().unique().count() > 3 * places.len();
        (is_grid && 2 * places.len() > rows.len())
            .then(|| Self::from_grid(rows, &columns, columns.axes.unwrap_or_else(|| guess_axes(&places))))
    }

    fn from_grid(rows: &[Row], columns: &GridColumns, axes: Axes) -> Result<Self, String> {
        let (mut places, mut counts) = (BTreeMap::new(), Vec::new());
        // A first row with one field spoilt is no title.
        let is_title = |row: &&Row| row.numbers() < 2 || row.fields.len() > columns.width + 1;
        for row @ Row { line, .. } in rows.iter().skip_while(is_title) {
            let (Some(place), Some(count)) = (columns.indexes(row), row.number(columns.count)) else {
                return Err(format!(
                    "line {line}: this is not {}; mend it, or put # before it",
                    axes.layout()
                ));
            };
            if place.iter().any(|&index| index > MAX_INDEX) {
                return Err(format!("line {line}: {}", too_far()));
            }
            if let Some((earlier, _)) = places.insert(place.clone(), (line, counts.len())) {
                return Err(format!(
                    "line {line}: {} is also on line {earlier}; remove one",
                    axes.describe(&place)
                ));
            }
            counts.push(count.clone());
        }
        notice_spreadsheet_rounding(&mut counts);
        Ok(Self::new(axes, places.into_iter().map(|(place, (_, at))| (place, counts[at].clone()))))
    }

    pub fn new(axes: Axes, counts: impl IntoIterator<Item = (Vec<usize>, Number)>) -> Self {
        let mut lengths = BTreeMap::<_, CountsOfLength>::new();
        for (place, count) in counts {
            let length = if axes == Axes::Directions { place[0] + place[1] } else { place[0] };
            lengths.entry(length).or_default().insert(place, count);
        }
        Self { axes, lengths }
    }
}
