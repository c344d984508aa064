//! Rows of fields to terms: which rows are data, and which columns hold the index and the series.

use itertools::Itertools;

use super::{
    bare_list,
    entry::{Entry, Flaw, Reading, as_index},
    fields::{Field, Row},
    hints::Hints,
    number::Number,
    strays::OtherColumns,
};

/// Headers that say that their column is the series.
const SERIES_NAMES: [&str; 16] = [
    "count",
    "counts",
    "c",
    "cn",
    "c_n",
    "c(n)",
    "a(n)",
    "a_n",
    "value",
    "values",
    "term",
    "terms",
    "coefficient",
    "coefficients",
    "series",
    "walks",
];

/// Whether `numbers` are small integers that, but for a few faults, are evenly spaced.
pub fn look_like_indexes<'a>(numbers: impl Iterator<Item = &'a Number>) -> bool {
    let Some(mut indexes) = numbers.map(as_index).collect::<Option<Vec<i64>>>() else { return false };
    let rows = indexes.len();
    indexes.sort_unstable();
    indexes.dedup();
    let commonest = indexes
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .filter(|step| *step <= 12)
        .counts()
        .into_values()
        .max();
    commonest.is_some_and(|count| 3 * count >= 2 * (indexes.len() - 1) && 10 * indexes.len() >= rows)
}

/// The columns that hold numbers in most rows. An index whose terms are mostly missing does not count as that.
fn numeric_columns(rows: &[Row]) -> Option<Vec<usize>> {
    let shape = |row: &Row| row.fields.iter().positions(|field| field.number.is_some()).collect::<Vec<_>>();
    let shapes = rows.iter().map(shape).filter(|columns| !columns.is_empty()).counts();
    let mut ranked =
        shapes.into_iter().sorted_by_key(|(columns, count)| (*count, columns.len(), columns.clone())).rev();
    let commonest = ranked.next()?.0;
    let is_index =
        commonest.len() == 1 && look_like_indexes(rows.iter().filter_map(|row| row.number(commonest[0])));
    let fuller = ranked.find(|(columns, count)| is_index && *count >= 3 && columns.contains(&commonest[0]));
    Some(fuller.map_or(commonest, |(columns, _)| columns))
}

/// The terms of a file that has no syntax to go by.
pub fn interpret(rows: &[Row], hints: &Hints) -> Reading {
    let Some(columns) = numeric_columns(rows) else {
        let suspect = rows.iter().find(|row| row.fields[0].text.starts_with(|c: char| c.is_ascii_digit()));
        let flaw = |row: &Row| {
            format!("line {}: {}", row.line, Flaw::NotANumber(row.fields[0].text.clone()).describe("a term"))
        };
        return Err(
            suspect.map_or("it holds no numbers that stand alone; give a term on each line".into(), flaw)
        );
    };
    let data: Vec<&Row> =
        rows.iter().filter(|row| columns.iter().all(|&column| row.number(column).is_some())).collect();
    if matches!(data[..], [only] if 2 * only.numbers() < only.fields.len()) {
        return Err("it holds no numbers, but for those in its title".into());
    }
    // A first row that is spoilt may stand between the header and the data.
    let above = &rows[..rows.partition_point(|row| row.line < data[0].line)];
    let header = above.iter().rev().take(2).find(|row| row.numbers() == 0);
    let table = Grid { rows, data, header, columns };

    if let Some(entries) = table.across() {
        return Ok(entries);
    }
    if hints.column.is_none() {
        table.check_filled()?;
    }
    let value = hints.column.as_deref().map(|name| table.column_named(name)).transpose()?;
    let index = match hints.index_column.as_deref() {
        Some(name) => Some(table.column_named(name)?),
        None => table.index_column(value)?,
    };
    if index.is_some() || value.is_some() {
        return table.entries(index, value.map_or_else(|| table.value_column(index), Ok)?);
    }
    let body = bare_list::body(rows);
    let is_one_column = table.columns.len() == 1 && table.data.iter().all(|row| row.fields.len() == 1);
    if is_one_column {
        return bare_list::check_ends(bare_list::of_rows(body), "use --column 1");
    }
    let is_wrapped = body.iter().rev().skip(1).all(|row| row.commas > 0) && table.columns.len() > 1;
    let sizes = body
        .iter()
        .flat_map(|row| &row.fields)
        .filter_map(|field| Some(field.number.as_ref()?.value.clone().abs()));
    if !body.is_empty() && (is_wrapped || sizes.is_sorted() && body[0].is_all_numbers()) {
        return bare_list::check_ends(bare_list::of_rows(body), "put the list in brackets");
    }
    table.entries(None, table.value_column(None)?)
}

/// Whether a `row` after a term, that has no index, is the rest of that term or another one, rather than a footer.
fn goes_on(row: &Row, is_inside: bool) -> bool {
    match &row.fields[..] {
        // A last 0 or -1 ends the input of old programs.
        [Field { number: Some(only), .. }] => is_inside || !matches!(as_index(only), Some(0 | -1)),
        [first, ..] => first.number.is_none() && pattern!(r"^([\[(]$|[\[(]?\d+\W?$)").is_match(&first.text),
        [] => false,
    }
}

fn is_series_name(name: &str) -> bool {
    SERIES_NAMES.contains(&name.to_lowercase().as_str())
}

fn is_index_name(name: &str) -> bool {
    name.len() <= 2 || ["index", "steps", "length"].contains(&name.to_lowercase().as_str())
}

struct Grid<'a> {
    rows: &'a [Row],
    /// The rows with a number in each of `columns`.
    data: Vec<&'a Row>,
    header: Option<&'a Row>,
    columns: Vec<usize>,
}

impl Grid<'_> {
    fn numbers(&self, column: usize) -> impl Iterator<Item = &Number> {
        self.data.iter().filter_map(move |row| row.number(column))
    }

    fn name(&self, column: usize) -> Option<&str> {
        // R and pandas give the numbers of their rows no name.
        let (header, first) = (self.header?, self.data[0]);
        let is_frame =
            first.is_spaced && first.fields.len() == header.fields.len() + 1 && self.columns.len() > 2;
        header.fields.get(column.checked_sub(usize::from(is_frame))?).map(|field| field.text.as_str())
    }

    fn describe(&self, columns: &[usize]) -> String {
        let one = |&column: &usize| {
            self.name(column).map_or((column + 1).to_string(), |name| format!("{} ({name:?})", column + 1))
        };
        columns.iter().take(8).map(one).join(", ")
    }

    /// The terms, if they are in one row, under a row of their indexes.
    fn across(&self) -> Option<Vec<Entry>> {
        let wide: Vec<&Row> = self.rows.iter().filter(|row| row.numbers() > 3).collect();
        let [indexes, values] = wide[..] else { return None };
        let places: Vec<usize> = indexes.fields.iter().positions(|field| field.number.is_some()).collect();
        let entry = |&column: &usize| {
            Entry::of(values.line, indexes.number(column).and_then(as_index), values.fields.get(column))
        };
        let is_aligned = values.fields.len().abs_diff(indexes.fields.len()) <= usize::from(values.ends_open);
        (self.data.len() <= 2
            && is_aligned
            && look_like_indexes(places.iter().filter_map(|&column| indexes.number(column))))
        .then(|| places.iter().map(entry).collect())
    }

    /// Fails if the column that should hold the series has no numbers, so that no other is taken for it.
    fn check_filled(&self) -> Result<(), String> {
        let only_index = matches!(self.columns[..], [only] if look_like_indexes(self.numbers(only)));
        let is_empty = |column: usize| {
            let is_blank = |row: &&Row| row.fields.get(column).is_none_or(|field| field.text.is_empty());
            self.data.iter().all(|row| row.number(column).is_none())
                && (only_index || self.data.iter().all(is_blank))
        };
        // With nothing in the other column, a comma may not have passed for the delimiter.
        let fields = self.header.into_iter().flat_map(|header| &header.fields);
        let names: Vec<&str> =
            fields.flat_map(|field| field.text.split(|c| only_index && ",;".contains(c))).collect();
        // A title of several words is no header.
        let is_meant = |name: &str| {
            is_series_name(name)
                || only_index && names.get(self.columns[0]).is_some_and(|name| is_index_name(name))
        };
        if let Some((_, name)) =
            names.iter().enumerate().find(|&(column, name)| is_empty(column) && is_meant(name))
        {
            let line = self.data[0].line;
            let other = if only_index { "" } else { ", or choose another with --column" };
            return Err(format!(
                "line {line}: the column `{name}` is empty, so there is no series; fill it in{other}"
            ));
        }
        let has_second_cell = |row: &&Row| row.ends_open || row.fields.len() > 1;
        if only_index
            && (self.name(self.columns[0]) == Some("n")
                || self.data.iter().rev().skip(1).all(has_second_cell) && self.data.len() > 1)
        {
            let (first, next) = (self.data[0], self.columns[0] + 1);
            let why = match Entry::of(first.line, None, first.fields.get(next)).value {
                Err(flaw @ Flaw::NotANumber(_)) => flaw.describe("the first term"),
                _ => "it has an index but no series; fill that in".into(),
            };
            return Err(format!("line {}: {why}", first.line));
        }
        Ok(())
    }

    /// The column with this header, or with this number from 1.
    fn column_named(&self, name: &str) -> Result<usize, String> {
        let matches = |&column: &usize| {
            name.parse() == Ok(column + 1)
                || self.name(column).is_some_and(|header| header.eq_ignore_ascii_case(name))
        };
        let found = self.columns.iter().copied().find(matches);
        found.ok_or_else(|| {
            format!("it has no column of numbers {name:?}; choose from {}", self.describe(&self.columns))
        })
    }

    fn index_column(&self, value: Option<usize>) -> Result<Option<usize>, String> {
        let is_candidate = |&column: &usize| Some(column) != value && look_like_indexes(self.numbers(column));
        let mut candidates: Vec<usize> = self.columns.iter().copied().filter(is_candidate).collect();
        if candidates.len() == self.columns.len() {
            // The last is the series, even if it looks like an index.
            candidates.pop();
        }
        let named_n = candidates
            .iter()
            .copied()
            .find(|&column| self.name(column).is_some_and(|name| name.eq_ignore_ascii_case("n")));
        if named_n.is_none()
            && candidates.iter().any(|&other| self.numbers(other).ne(self.numbers(candidates[0])))
        {
            let (line, columns) = (self.data[0].line, self.describe(&candidates));
            return Err(format!(
                "line {line}: columns {columns} could each be the index; choose with --index-column"
            ));
        }
        Ok(named_n.or(candidates.first().copied()))
    }

    fn value_column(&self, index: Option<usize>) -> Result<usize, String> {
        let mut candidates: Vec<usize> =
            self.columns.iter().copied().filter(|&column| Some(column) != index).collect();
        // Row numbers are not the series, and neither are timings or ratios, if there is anything else.
        let tests: [&dyn Fn(&usize) -> bool; 2] =
            [&|&column| !look_like_indexes(self.numbers(column)), &|&column| {
                self.numbers(column).all(|number| number.value.is_integer() || number.is_exact())
            }];
        for test in tests {
            if candidates.iter().any(test) {
                candidates.retain(test);
            }
        }
        match candidates[..] {
            [] => Err("it has an index but no series".into()),
            [only] => Ok(only),
            _ => Err(format!(
                "line {}: columns {} could each be the series; choose with --column",
                self.data[0].line,
                self.describe(&candidates)
            )),
        }
    }

    fn entries(&self, index: Option<usize>, value: usize) -> Reading {
        let (mut first, last) = (self.data[0].line, self.data[self.data.len() - 1].line);
        if index.is_none() && self.columns.len() == 1 {
            first = bare_list::body(self.rows).first().map_or(first, |row| row.line.min(first));
        }
        let known: Vec<i64> = index
            .into_iter()
            .flat_map(|column| self.numbers(column))
            .filter_map(as_index)
            .sorted()
            .dedup()
            .collect();
        // Outside the data, only a row that carries on its indexes is a term.
        let adjoins =
            |n: i64| matches!(known[..], [a, b, ..] if n == 2 * a - b || n == known[known.len() - 1] + b - a);
        // Below a header, a row like the others is a term even if its index is spoilt.
        if let [.., header, row] = &self.rows[..self.rows.partition_point(|row| row.line < first)]
            && header.numbers() == 0
            && [header, row].iter().all(|row| row.fields.len() == self.data[0].fields.len())
            && row.number(value).is_some()
        {
            return Err(format!("line {}: the index is not a number; correct it", row.line));
        }
        // A title of several words is no header.
        let header = self.header.filter(|_| {
            index
                .or(Some(value))
                .and_then(|column| self.name(column))
                .is_some_and(|name| is_index_name(name) || is_series_name(name) || !self.data[0].is_spaced)
        });
        let others = OtherColumns::new(&self.data, header, &self.columns, index, value);
        let (mut entries, mut follows_term) = (Vec::<Entry>::new(), false);
        for row in self.rows {
            let n = index.and_then(|column| row.number(column)).and_then(as_index);
            let inside = (first..=last).contains(&row.line);
            let is_term = if index.is_some() { n.is_some_and(|n| inside || adjoins(n)) } else { inside };
            let followed_term = std::mem::replace(&mut follows_term, is_term);
            if !is_term {
                if let Some(entry) = entries
                    .last_mut()
                    .filter(|last| followed_term && last.value.is_ok() && goes_on(row, inside))
                {
                    entry.value = Err(Flaw::Stray(row.fields[0].text.clone()));
                }
                continue;
            }
            let mut entry = Entry::of(row.line, n, row.fields.get(value));
            // An unquoted 16,268 in a CSV would otherwise be read as 16.
            if value == self.columns[self.columns.len() - 1] && row.number(value + 1).is_some() {
                entry.value = Err(Flaw::Crowded(row.fields[value + 1].text.clone()));
            } else if let Some(stray) = others.stray(row).filter(|_| entry.value.is_ok()) {
                entry.value = Err(Flaw::Stray(stray.text.clone()));
            }
            entries.push(entry);
        }
        Ok(entries)
    }
}
