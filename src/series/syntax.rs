//! Which syntax a text is in, and its terms in the order that it has them.

use itertools::Itertools;

use super::{
    bare_list,
    brackets::{self, Listed},
    columns, console,
    count_table::CountTable,
    entry::Entry,
    fields,
    hints::Hints,
    json, keyed,
    lines::{self, Lines},
    lists, markup, polynomial, triangle,
};

/// What a file holds, before its terms are put in order.
pub enum Unarranged {
    /// With the offset, if the file states it apart from them.
    Terms(Vec<Entry>, Option<i64>),
    Table(CountTable),
}

pub fn contents(text: &str, hints: &Hints) -> Result<Unarranged, String> {
    let is_triangle = hints.triangle || triangle::is_tabl(text);
    as_written(text, hints)?.folded_if(is_triangle, hints)
}

impl Unarranged {
    /// With terms as the rows of a triangle, if it `is_triangle`.
    pub fn folded_if(self, is_triangle: bool, hints: &Hints) -> Result<Self, String> {
        match self {
            Self::Terms(entries, offset) if is_triangle => {
                triangle::from_list(entries, offset, hints).map(Self::Table)
            }
            other => Ok(other),
        }
    }
}

fn as_written(text: &str, hints: &Hints) -> Result<Unarranged, String> {
    let column = hints.column.as_deref();
    let list = |lines: &Lines, offset| Ok(Unarranged::Terms(bare_list::of_items(lines), offset));
    if let Some((lines, offset)) = lists::oeis_entry(text) {
        return list(&lines, offset);
    }
    // The strings of JSON may hold what looks like the start of a comment.
    let json = json::contents(text, column);
    let lines =
        if json.as_ref().is_some_and(Result::is_ok) { Lines::new() } else { lines::without_comments(text)? };
    let mut lines = console::plain(markup::without_markup(lines))?;
    let uncommented = || lines.iter().map(|(_, line)| line).join("\n");
    let json = json.or_else(|| json::contents(&uncommented(), column));
    match (json, keyed::table(&lines, column)) {
        (Some(Ok(json::Contents::List(lines, offset))), _) => return list(&lines, offset),
        (Some(Ok(json::Contents::Table(lines))), _) => return json_table(&lines, hints),
        (Some(Ok(json::Contents::Keyed(lines))), _) => return keyed_table(&lines, hints),
        // A dictionary of Python may be almost JSON.
        (_, Some(keyed)) => {
            // The rows of a triangle may start with `n:`.
            let triangle = triangle::from_rows(&fields::parse(&lines), hints);
            return triangle
                .map_or_else(|| keyed_table(&keyed?, hints), |table| table.map(Unarranged::Table));
        }
        (Some(Err(error)), None) => return Err(error),
        (None, None) => {}
    }
    if let Some(series) = lists::series_data(&lines) {
        return series.and_then(|(lines, offset)| list(&lines, Some(offset)));
    }
    if let Some(entries) = polynomial::terms(&lines) {
        return Ok(Unarranged::Terms(entries?, None));
    }
    match brackets::list(&lines, column)? {
        Some(Listed::Items(items)) => return list(&items, None),
        Some(Listed::Rows(rows)) => lines = rows,
        None => lists::undress(&mut lines),
    }
    table(&lines, hints)
}

fn table(lines: &Lines, hints: &Hints) -> Result<Unarranged, String> {
    let rows = fields::parse(lines);
    let is_free = hints.column.is_none() && hints.index_column.is_none();
    match is_free
        .then(|| triangle::from_rows(&rows, hints).or_else(|| CountTable::from_rows(&rows)))
        .flatten()
    {
        Some(table) => table.map(Unarranged::Table),
        None => Ok(Unarranged::Terms(columns::interpret(&rows, hints)?, None)),
    }
}

/// Where the keys are ours, they say which is which.
fn json_table(lines: &Lines, hints: &Hints) -> Result<Unarranged, String> {
    let has = |key: &str| lines.first().is_some_and(|(_, header)| header.split('\t').contains(key));
    let is_series = has("n") && has("count") && !has("v") && !has("h");
    let or_ours = |hint: &Option<String>, key: &str| hint.clone().or(is_series.then(|| key.into()));
    table(
        lines,
        &Hints {
            column: or_ours(&hints.column, "count"),
            index_column: or_ours(&hints.index_column, "n"),
            ..hints.clone()
        },
    )
}

/// The index comes first. A name for the column has chosen the lines already.
fn keyed_table(lines: &Lines, hints: &Hints) -> Result<Unarranged, String> {
    let column = hints.column.clone().filter(|column| column.parse::<usize>().is_ok());
    table(lines, &Hints { column, index_column: Some("1".into()), ..hints.clone() })
}
