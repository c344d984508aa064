//! Rows of fields to terms: which rows are data, and which columns hold the index and the series.

use itertools::Itertools;

use super::{
    fields::{Field, Row},
    hints::{Hints, MAX_INDEX},
    number::{MAX_DIGITS, Number},
};

/// A term, where it stands in the file, and its index if the file gives one.
pub struct Entry {
    pub line: usize,
    pub index: Option<i64>,
    pub value: Number,
}

type Reading = Result<Vec<Entry>, String>;

/// What is wrong with the `field` where term `n` should be.
fn not_a_number(line: usize, n: Option<i64>, field: Option<&Field>) -> String {
    let term = n.map_or("a term".into(), |n| format!("n={n}"));
    match field.map(|field| field.text.as_str()) {
        None | Some("") => format!("line {line}: {term} is missing; fill it in"),
        Some(text) if text.len() > MAX_DIGITS => {
            format!("line {line}: {term} has over {MAX_DIGITS} digits, which is the limit")
        }
        Some(text) => {
            let text: String = text.chars().take(40).collect();
            format!(
                "line {line}: {term} is missing, as {text:?} is not a number; correct it, or end the file before it"
            )
        }
    }
}

fn as_index(number: &Number) -> Option<i64> {
    let index = number.value.numer().to_i64().filter(|_| number.is_exact() && number.value.is_integer());
    index.filter(|index| index.unsigned_abs() <= MAX_INDEX as u64)
}

/// Whether `numbers` are small integers that, but for a few faults, are evenly spaced.
fn look_like_indexes<'a>(numbers: impl Iterator<Item = &'a Number>) -> bool {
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

/// Every field of `rows`, in order.
pub fn as_list(rows: &[Row]) -> Reading {
    let fields = rows.iter().flat_map(|row| row.fields.iter().map(|field| (row.line, field)));
    let entry = |(line, field): (usize, &Field)| {
        let value = field.number.clone().ok_or_else(|| not_a_number(line, None, Some(field)))?;
        Ok(Entry { line, index: None, value })
    };
    fields.map(entry).collect()
}

/// The terms of a file that has no syntax to go by.
pub fn interpret(rows: &[Row], hints: &Hints) -> Reading {
    // The columns that hold numbers in most rows.
    let shape = |row: &Row| row.fields.iter().positions(|field| field.number.is_some()).collect::<Vec<_>>();
    let shapes = rows.iter().map(shape).filter(|columns| !columns.is_empty()).counts();
    let Some((columns, _)) =
        shapes.into_iter().max_by_key(|(columns, count)| (*count, columns.len(), columns.clone()))
    else {
        let suspect = rows.iter().find(|row| row.fields[0].text.starts_with(|c: char| c.is_ascii_digit()));
        return Err(suspect
            .map_or("it holds no numbers".into(), |row| not_a_number(row.line, None, row.fields.first())));
    };
    let data: Vec<&Row> =
        rows.iter().filter(|row| columns.iter().all(|&column| row.number(column).is_some())).collect();
    if matches!(data[..], [only] if 2 * only.numbers() < only.fields.len()) {
        return Err("it holds no numbers, but for those in its title".into());
    }
    let header =
        rows.iter().take_while(|row| row.line < data[0].line).last().filter(|row| row.numbers() == 0);
    let table = Grid { rows, data, header, columns };

    if let [indexes, values] = table.data[..]
        && table.columns.len() > 3
        && look_like_indexes(table.columns.iter().filter_map(|&column| indexes.number(column)))
    {
        let entry = |&column: &usize| {
            Some(Entry {
                line: values.line,
                index: as_index(indexes.number(column)?),
                value: values.number(column)?.clone(),
            })
        };
        return Ok(table.columns.iter().filter_map(entry).collect());
    }
    let value = hints.column.as_deref().map(|name| table.column_named(name)).transpose()?;
    let index = match hints.index_column.as_deref() {
        Some(name) => Some(table.column_named(name)?),
        None => table.index_column(value)?,
    };
    if matches!(table.columns[..], [only] if table.name(only) == Some("n") && look_like_indexes(table.numbers(only)))
    {
        return Err("it has an index but no series".into());
    }
    if index.is_none() && value.is_none() {
        let body = list_body(rows);
        let wrapped = body.iter().rev().skip(1).all(|row| row.continues);
        let sizes = body
            .iter()
            .flat_map(|row| &row.fields)
            .filter_map(|field| Some(field.number.as_ref()?.value.clone().abs()));
        let is_one_column = table.columns.len() == 1 && table.data.iter().all(|row| row.fields.len() == 1);
        if !body.is_empty()
            && (is_one_column
                || wrapped && table.columns.len() > 1
                || sizes.is_sorted() && body[0].is_all_numbers())
        {
            return as_list(body);
        }
    }
    table.entries(index, value.map_or_else(|| table.value_column(index), Ok)?)
}

/// `rows` less a title and a footer. A row that is mostly numbers is no title, whatever else is in it.
fn list_body(rows: &[Row]) -> &[Row] {
    let is_data = |row: &Row| {
        let is_mistyped = row.fields.len() == 1
            && 3 * row.fields[0].text.bytes().filter(u8::is_ascii_digit).count()
                > 2 * row.fields[0].text.len();
        2 * row.numbers() > row.fields.len() || is_mistyped && !row.fields[0].text.starts_with('A')
    };
    rows.iter()
        .position(is_data)
        .zip(rows.iter().rposition(is_data))
        .map_or(&[], |(first, last)| &rows[first..=last])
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
        self.header?.fields.get(column).map(|field| field.text.as_str())
    }

    fn describe(&self, columns: &[usize]) -> String {
        let one = |&column: &usize| {
            self.name(column).map_or((column + 1).to_string(), |name| format!("{} ({name:?})", column + 1))
        };
        columns.iter().take(8).map(one).join(", ")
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
        let (first, last) = (self.data[0].line, self.data[self.data.len() - 1].line);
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
        let mut entries = Vec::new();
        for row in self.rows {
            let n = index.and_then(|column| row.number(column)).and_then(as_index);
            let inside = (first..=last).contains(&row.line);
            let is_term = if index.is_some() { n.is_some_and(|n| inside || adjoins(n)) } else { inside };
            if !is_term {
                continue;
            }
            // An unquoted 16,268 in a CSV would otherwise be read as 16.
            if value == self.columns[self.columns.len() - 1] && row.number(value + 1).is_some() {
                return Err(format!(
                    "line {}: it has more numbers than the other lines; remove any separators of thousands",
                    row.line
                ));
            }
            let missing = || not_a_number(row.line, n, row.fields.get(value));
            let number = row.number(value).ok_or_else(missing)?;
            entries.push(Entry { line: row.line, index: n, value: number.clone() });
        }
        Ok(entries)
    }
}
