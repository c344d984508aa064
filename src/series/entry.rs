//! A term as a file has it, before the terms are put in order.

use super::{
    fields::Field,
    hints::MAX_INDEX,
    number::{MAX_DIGITS, Number},
    strays::shown,
};

pub const TWO_VARIABLES: &str =
    "it is a table in two variables; add it up by length, or give one of its rows or columns alone";

/// Where a term stands in the file, its index if the file gives one, and its value.
pub struct Entry {
    pub line: usize,
    pub index: Option<i64>,
    /// A flaw matters only if the term is used.
    pub value: Result<Number, Flaw>,
}

/// The entries of a file, or why it has none.
pub type Reading = Result<Vec<Entry>, String>;

/// What may be wrong with one term of a file.
pub enum Flaw {
    Missing,
    NotANumber(String),
    /// This stands beside it, and is not understood.
    Stray(String),
    /// Its line has this number more than the others.
    Crowded(String),
    /// A polynomial leaves out this power, and no other.
    LeftOut,
}

impl Entry {
    pub fn of(line: usize, index: Option<i64>, field: Option<&Field>) -> Self {
        let value = match field {
            Some(Field { number: Some(number), .. }) => Ok(number.clone()),
            Some(Field { text, .. }) if !text.is_empty() => Err(Flaw::NotANumber(text.clone())),
            _ => Err(Flaw::Missing),
        };
        Self { line, index, value }
    }
}

impl Flaw {
    /// What is wrong with the `term`, and the mend.
    pub fn describe(&self, term: &str) -> String {
        match self {
            Self::Missing => format!("{term} is missing; fill it in"),
            Self::NotANumber(text) if text.len() > MAX_DIGITS => {
                format!("{term} has over {MAX_DIGITS} digits, which is the limit; leave it out")
            }
            Self::NotANumber(text) => {
                format!("{term} is missing, as {} is not a number; correct it", shown(text))
            }
            Self::Stray(text) => {
                format!("{} beside {term} is not understood; remove it, or put # before it", shown(text))
            }
            Self::Crowded(text) => {
                format!(
                    "it has one more number than the other lines, {}; remove any separators of thousands",
                    shown(text)
                )
            }
            Self::LeftOut => format!("{term} is missing; add it, with the factor 0 if that is meant"),
        }
    }
}

pub fn as_index(number: &Number) -> Option<i64> {
    let index = number.value.numer().to_i64().filter(|_| number.is_exact() && number.value.is_integer());
    index.filter(|index| index.unsigned_abs() <= MAX_INDEX as u64)
}
