//! Text beside a term that is no part of it. It must be understood, or the term may not be what it seems.

use super::{
    fields::{Field, Row},
    lines::starts_with_cell_error,
};

/// What stands for a value that is not known.
const PLACEHOLDERS: [&str; 11] = ["", "?", "??", "???", "n/a", "na", "nan", "null", "none", "inf", "missing"];

const OPERATORS: [char; 9] = ['+', '*', '/', '^', '√', '×', '·', '−', '!'];

pub fn is_placeholder(text: &str) -> bool {
    starts_with_cell_error(text) || PLACEHOLDERS.contains(&text.to_lowercase().as_str())
}

/// `text` as a message quotes it.
pub fn shown(text: &str) -> String {
    format!("{:?}", text.trim().chars().take(40).collect::<String>())
}

/// The error for `text` on a `line`.
pub fn refusal(line: usize, text: &str) -> String {
    format!(
        "line {line}: {} is not understood, and may change the terms; remove it, or make it a comment",
        shown(text)
    )
}

/// What could be arithmetic in the `text` before a series. Words pass, and so does anything that is assigned to.
pub fn before(text: &str) -> Option<&str> {
    let start = pattern!(r"<-|->|=>|[=:;]").find_iter(text).last().map_or(0, |assignment| assignment.end());
    let is_arithmetic = |piece: &&str| {
        piece.starts_with(|c: char| c.is_ascii_digit() || c == '-')
            || piece.trim_end_matches('!').contains(OPERATORS)
    };
    text[start..].split_whitespace().find(is_arithmetic)
}

/// Anything in the `text` after a series but the end of its statement, and other statements.
pub fn after(text: &str) -> Option<&str> {
    let rest = text.trim_start_matches([' ', '\t', '~', '\'', '$', '.', '`']);
    let is_over = rest.is_empty() || pattern!(r"^[;:,]+\s*($|[A-Za-z\[({])").is_match(rest);
    (!is_over).then_some(rest)
}

/// Which fields of a table belong to its other columns.
pub struct OtherColumns {
    /// The columns of the index and the series, and all that hold numbers.
    own: [Option<usize>; 2],
    value: usize,
    numeric: Vec<usize>,
    /// How many cells most rows have, and how many the header names.
    usual: usize,
    named: usize,
    /// What every row has before its term, if that is always the same.
    lead: Option<String>,
}

impl OtherColumns {
    pub fn new(
        data: &[&Row],
        header: Option<&Row>,
        numeric: &[usize],
        index: Option<usize>,
        value: usize,
    ) -> Self {
        let mut widths: Vec<usize> = data.iter().map(|row| row.cells).collect();
        widths.sort_unstable();
        let lead = |row: &Row| Some(row.fields.get(value.checked_sub(1)?)?.text.clone());
        Self {
            own: [index, Some(value)],
            value,
            numeric: numeric.to_vec(),
            usual: widths[(widths.len() - 1) / 2],
            named: header.map_or(0, |header| header.fields.len()),
            lead: lead(data[0]).filter(|first| data.iter().all(|row| lead(row).as_ref() == Some(first))),
        }
    }

    /// The first field of `row` that belongs to no column.
    pub fn stray<'a>(&self, row: &'a Row) -> Option<&'a Field> {
        let is_stray = |&(column, field): &(usize, &Field)| {
            !self.own.contains(&Some(column)) && !field.text.is_empty() && !self.belongs(row, column, field)
        };
        row.fields.iter().enumerate().find(is_stray).map(|(_, field)| field)
    }

    fn belongs(&self, row: &Row, column: usize, Field { text, number }: &Field) -> bool {
        if !row.is_spaced {
            return column < self.usual.max(self.named);
        }
        // Where only spaces divide the fields, the rest of a term could pass for another column.
        if self.numeric.contains(&column) {
            return number.is_some() || is_placeholder(text) || text.chars().all(|c| "-–—".contains(c));
        }
        let is_word = pattern!(r"^[(\[]?[^\d\s+*/^√×·−!(\[-][^\d+*/^√×·−!]*$").is_match(text);
        let is_reading = pattern!(r"^[(\[]?\d[\d.]*([-:T/][\d.]+){2,}Z?|^[(\[]?\d+(:\d\d|\.\d+)")
            .is_match(text)
            || pattern!(r"^[(\[]?[\d.]+(s|ms|min|h|[KMG]i?B?|%)[)\]]?$").is_match(text);
        // The last column of a header may be one of notes.
        let has_column = column < self.usual || self.named > self.usual;
        has_column
            && match column.abs_diff(self.value) {
                1 if column < self.value => is_word || is_reading || self.lead.is_some(),
                1 => is_word || is_reading,
                _ => column < self.value || is_reading || !text.contains(OPERATORS),
            }
    }
}
