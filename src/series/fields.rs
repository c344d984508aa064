//! Lines to fields: which delimiter and which decimal mark a file uses.

use super::number::Number;

/// Enough lines to tell a layout by.
const SAMPLE: usize = 200;

/// A line that is one empty cell, as CSV has it.
pub const EMPTY_CELL: &str = "\"\"";

/// A field, and its value if it is a number.
#[derive(Clone, Debug)]
pub struct Field {
    pub text: String,
    pub number: Option<Number>,
}

/// A line that is not blank.
#[derive(Clone, Debug)]
pub struct Row {
    pub line: usize,
    pub fields: Vec<Field>,
    /// The commas that it ends in. A line of a wrapped list has one.
    pub commas: usize,
    /// It ends in a delimiter, as if its last cell were empty.
    pub ends_open: bool,
    /// Its fields, with the empty ones at its end.
    pub cells: usize,
    /// Only spaces divide its fields.
    pub is_spaced: bool,
}

impl Row {
    pub fn number(&self, column: usize) -> Option<&Number> {
        self.fields.get(column)?.number.as_ref()
    }

    pub fn numbers(&self) -> usize {
        self.fields.iter().filter(|field| field.number.is_some()).count()
    }

    pub fn is_all_numbers(&self) -> bool {
        self.numbers() == self.fields.len()
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Delimiter {
    Character(char),
    Spaces,
    /// The whole line is one number, perhaps with its digits in groups.
    Nothing,
}

fn split<'a>(line: &'a str, delimiter: Delimiter) -> Vec<&'a str> {
    let mut quoted = false;
    let ends_field = |c: char| {
        quoted ^= c == '"';
        !quoted
            && (delimiter == Delimiter::Character(c)
                || delimiter == Delimiter::Spaces && matches!(c, ' ' | '\t'))
    };
    let mut fields: Vec<&str> = line.split(ends_field).map(str::trim).collect();
    if delimiter == Delimiter::Spaces {
        fields.retain(|field| !field.is_empty());
        // A comma that stands alone after another has an empty field before it.
        let mut after_comma = false;
        let bare = |field: &'a str| {
            let bare = field.trim_end_matches([',', ';', ':']);
            let is_lost = std::mem::replace(&mut after_comma, field.ends_with(',')) && field == ",";
            (!bare.is_empty() || is_lost).then_some(bare)
        };
        fields = fields.into_iter().filter_map(bare).collect();
    }
    let is_empty_cell = line.starts_with(EMPTY_CELL) && line.trim_matches('"').is_empty();
    while !is_empty_cell && fields.pop_if(|field| field.trim_matches('"').is_empty()).is_some() {}
    fields
}

/// `text` with the full-width digits of East Asian keyboards as plain ones.
fn narrowed(text: &str) -> String {
    text.chars()
        .map(|c| {
            if ('０'..='９').contains(&c) { char::from(b'0' + (c as u32 - '０' as u32) as u8) } else { c }
        })
        .collect()
}

fn rows<'a>(lines: impl Iterator<Item = &'a (usize, String)>, delimiter: Delimiter, point: char) -> Vec<Row> {
    let row = |(line, text): &(usize, String)| {
        let field = |text: &str| Field {
            text: text.trim_matches('"').to_owned(),
            number: Number::parse(&narrowed(text), point),
        };
        let fields: Vec<Field> = split(text, delimiter).into_iter().map(field).collect();
        let is_blank = |c: &char| delimiter == Delimiter::Character(*c) || *c == ' ';
        Row {
            line: *line,
            cells: fields.len() + text.chars().rev().take_while(is_blank).filter(|&c| c != ' ').count(),
            is_spaced: delimiter == Delimiter::Spaces,
            fields,
            commas: text.chars().rev().take_while(|c| ", \"".contains(*c)).filter(|&c| c == ',').count(),
            ends_open: text.trim_end_matches('"').ends_with([',', ';']),
        }
    };
    lines.map(row).filter(|row| !row.fields.is_empty()).collect()
}

/// Splits numbered `lines` in the way that makes the most sense of them.
pub fn parse(lines: &[(usize, String)]) -> Vec<Row> {
    let delimiters = ['\t', ';', '|']
        .map(Delimiter::Character)
        .into_iter()
        .chain([Delimiter::Spaces, Delimiter::Character(',')]);
    // A line that is one number counts twice, or 16,268 would pass for two.
    let sense = |&(delimiter, point): &(Delimiter, char)| {
        let sample = rows(lines.iter().take(SAMPLE), delimiter, point);
        let fraction = |row: &Row| {
            row.fields
                .iter()
                .filter_map(|field| field.number.as_ref())
                .any(|number| !number.value.is_integer())
        };
        if delimiter == Delimiter::Nothing {
            let is_number = |row: &&Row| row.is_all_numbers() && !(point == ',' && fraction(row));
            let starts_with_digit = |row: &&Row| row.fields[0].text.starts_with(|c: char| c.is_ascii_digit());
            let (numbers, candidates) =
                (sample.iter().filter(is_number).count(), sample.iter().filter(starts_with_digit).count());
            return (
                if numbers + candidates / 10 >= candidates && numbers > 2 { numbers } else { 0 },
                numbers,
                0,
            );
        }
        let tabular = sample.iter().filter(|row| row.numbers() >= 2).count();
        (tabular, sample.iter().map(Row::numbers).sum(), sample.iter().filter(|row| !fraction(row)).count())
    };
    let layouts = itertools::iproduct!([Delimiter::Nothing].into_iter().chain(delimiters), ['.', ',']);
    let possible = layouts
        .filter(|&(delimiter, point)| !(point == ',' && delimiter == Delimiter::Spaces && lines.len() < 3));
    // Of equals, the first.
    let (delimiter, point) =
        possible.min_by_key(|layout| std::cmp::Reverse(sense(layout))).expect("there are layouts");
    rows(lines.iter(), delimiter, point)
}
