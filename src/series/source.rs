//! What an analysis starts from: a series, or a table that weights make into one.

use std::path::Path;

use rug::Rational;

use super::{
    Series,
    hints::Hints,
    read::{SeriesOrTable, parse, read_with, refusal},
};
use crate::error::Result;

/// The contents of a file, or what a program has handed over.
pub struct Source {
    /// What a message calls it.
    pub(super) name: String,
    pub(super) contents: SeriesOrTable,
}

impl Source {
    /// From the file at `path`, or from standard input for `-`.
    pub fn read(path: &Path, hints: &Hints) -> Result<Self> {
        Ok(Self { name: super::read::name(path), contents: read_with(path, |bytes| parse(bytes, hints))? })
    }

    /// A table needs `weights`, and a series takes none.
    pub fn series(&self, weights: &[Rational]) -> Result<Series> {
        self.contents.series(weights).map_err(|why| refusal(&self.name, &why))
    }
}
