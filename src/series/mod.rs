//! Reading and writing series files.

/// A regular expression that is compiled once.
macro_rules! pattern {
    ($text:literal) => {{
        static PATTERN: std::sync::LazyLock<regex_lite::Regex> =
            std::sync::LazyLock::new(|| regex_lite::Regex::new($text).expect("the pattern is valid"));
        &*PATTERN
    }};
}

mod bare_list;
mod brackets;
mod columns;
mod console;
mod count_table;
pub mod decimal;
mod entry;
mod fields;
mod given;
mod hints;
mod json;
mod keyed;
mod lines;
mod lists;
mod markup;
mod number;
mod polynomial;
mod read;
mod source;
mod strays;
mod syntax;
#[cfg(test)]
mod tests;
pub mod text;
mod triangle;
mod weighted;
mod write;

pub use count_table::{Axes, CountTable, CountsOfLength};
pub use given::given;
pub use hints::{Hints, OtherHints};
pub use number::Number;
pub use read::{SeriesOrTable, parse, read_other, read_with};
pub use source::Source;
pub use write::{Format, Listing};

/// Coefficients at evenly spaced indexes.
#[derive(Clone, Debug, PartialEq)]
pub struct Series {
    /// The index of the first term.
    pub offset: i64,
    /// From one index to the next.
    pub step: i64,
    pub terms: Vec<Number>,
}

impl Series {
    pub fn index(&self, position: usize) -> i64 {
        self.offset + self.step * position as i64
    }

    pub fn last_index(&self) -> i64 {
        self.index(self.terms.len() - 1)
    }

    pub fn get(&self, n: i64) -> Option<&Number> {
        let steps = (n - self.offset) / self.step;
        self.terms.get(usize::try_from(steps).ok()?).filter(|_| self.offset + self.step * steps == n)
    }

    /// Each term, with its index.
    pub fn indexed(&self) -> impl Iterator<Item = (i64, &Number)> {
        self.terms.iter().enumerate().map(|(position, term)| (self.index(position), term))
    }

    /// The position of the first term that is not exact.
    pub fn first_rounded(&self) -> Option<usize> {
        self.terms.iter().position(|term| !term.is_exact())
    }

    /// Without leading zeros, and without the zeros between terms if they come at regular places.
    pub fn compacted(&self) -> Self {
        let mut nonzero = (0..self.terms.len()).filter(|&position| self.terms[position].value != 0);
        let first = nonzero.next().unwrap_or(0);
        let stride =
            nonzero.fold(rug::Integer::new(), |stride, position| stride.gcd_u((position - first) as u32));
        let stride = stride.to_usize_wrapping().max(1);
        let terms = self.terms[first..].iter().step_by(stride).cloned().collect();
        Self { offset: self.index(first), step: self.step * stride as i64, terms }
    }
}
