//! The ways to show a result. A view is data: the flags that ask for it, the rows that it has, and the laws that
//! `verify` holds those rows to.

use itertools::Itertools;
use rug::Integer;
use serde_json::Value;

use super::outcome::{COUNT, Outcome, Tabulation};
use crate::{
    analysis::verify_tables::{SymmetryCheck, two_directions},
    series::Listing,
};

/// A flag that chooses among the views of one result.
#[derive(Clone, Copy, Debug)]
pub struct ViewFlag {
    pub name: &'static str,
    /// The word that follows it, if any.
    pub word: Option<&'static str>,
    pub help: &'static str,
}

impl ViewFlag {
    pub const fn switch(name: &'static str, help: &'static str) -> Self {
        Self { name, word: None, help }
    }
}

/// The lengths that a series lists.
#[derive(Clone, Copy, Debug)]
pub struct Lengths {
    pub first: usize,
    pub step: usize,
    /// The terms that the OEIS has before the first. `None` for what is no sequence of single counts.
    pub oeis_prefix: Option<&'static [u8]>,
}

impl Lengths {
    /// Every length from the `first`.
    pub const fn from(first: usize) -> Self {
        Self { first, step: 1, oeis_prefix: Some(&[]) }
    }

    pub fn up_to(self, steps: usize) -> impl Iterator<Item = usize> {
        (self.first..=steps).step_by(self.step)
    }

    /// The index of a length in the OEIS, whose indexes step by 1.
    pub fn oeis_index(self, length: usize) -> usize {
        length.div_ceil(self.step)
    }
}

/// The residue and the modulus that the count with some indexes must have, if there is such a law.
pub type Congruence = fn(&[usize]) -> Option<(u32, u32)>;

/// One way to show a result.
#[derive(Clone, Copy, Debug)]
pub struct View {
    /// Work directories store it, and Python picks its tables by it.
    pub name: &'static str,
    pub flags: &'static [ViewFlag],
    /// What it shows, if that is not just the subject of its offer.
    pub subject: Option<&'static str>,
    /// The table that it lists as `count`. With `None` it lists all, each under its own name.
    pub table: Option<&'static str>,
    /// With these it has a row for each length, and otherwise one for each place that has a count.
    pub lengths: Option<Lengths>,
    pub congruence: Congruence,
    pub symmetry: Option<SymmetryCheck>,
}

impl View {
    pub const fn by_length(lengths: Lengths) -> Self {
        Self { lengths: Some(lengths), ..Self::whole("by-length", &[]) }
    }

    pub const fn by_direction(flags: &'static [ViewFlag]) -> Self {
        Self::whole("by-direction", flags)
    }

    /// The main table, with all its axes.
    pub const fn whole(name: &'static str, flags: &'static [ViewFlag]) -> Self {
        Self {
            name,
            flags,
            subject: None,
            table: Some(COUNT),
            lengths: None,
            congruence: |_| None,
            symmetry: None,
        }
    }

    /// The same, with this law for its `count`.
    pub const fn obeying(self, congruence: Congruence) -> Self {
        Self { congruence, ..self }
    }

    /// The same, for counts by direction that are the same at (x, y) and (y, x).
    pub const fn symmetric(self) -> Self {
        Self { symmetry: Some(two_directions), ..self }
    }

    /// The flags that ask for it, as one types them.
    pub fn words(&self) -> impl Iterator<Item = String> {
        let words = |flag: &ViewFlag| [Some(format!("--{}", flag.name)), flag.word.map(String::from)];
        self.flags.iter().flat_map(words).flatten()
    }

    /// Whether it has one count for each length, as a sequence of the OEIS does.
    pub fn is_sequence(&self) -> bool {
        self.lengths.is_some_and(|lengths| lengths.oeis_prefix.is_some())
    }

    /// Its rows of the `outcome` of a count of so many `steps`.
    pub fn listing(&self, outcome: &Outcome, steps: usize) -> Listing {
        let (names, tables): (Vec<&str>, Vec<&Tabulation>) = match self.table {
            Some(name) => (vec![COUNT], vec![outcome.table(name)]),
            None => outcome.tables.iter().map(|table| (table.name, table)).unzip(),
        };
        if let Some(lengths) = self.lengths {
            let totals = tables.iter().map(|table| table.by_length(steps)).collect_vec();
            let rows = lengths.up_to(steps).map(|n| row(&[n], totals.iter().map(|totals| &totals[n])));
            return Listing::new(&[&["n"], &names[..]].concat(), rows);
        }
        let rows = tables[0].iter().map(|(place, _)| row(place, tables.iter().map(|table| table.get(place))));
        Listing::new(&[tables[0].axes, &names].concat(), rows)
    }

    /// Its `listing` of a count of so many `steps`, as the OEIS numbers it.
    pub fn for_oeis(&self, mut listing: Listing, steps: usize) -> Listing {
        let Some(lengths @ Lengths { oeis_prefix: Some(prefix), .. }) = self.lengths else { return listing };
        let first = lengths.oeis_index(lengths.first) - prefix.len();
        let prefix = (first..=steps / lengths.step).zip(prefix).map(|(n, &term)| row(&[n], [&term.into()]));
        listing.rows.splice(..0, prefix);
        (first..).zip(&mut listing.rows).for_each(|(n, row)| row[0] = n.into());
        listing
    }
}

/// Counts are strings, since JSON's readers round big numbers.
pub fn row<'a>(indexes: &[usize], counts: impl IntoIterator<Item = &'a Integer>) -> Vec<Value> {
    let counts = counts.into_iter().map(|count| count.to_string().into());
    indexes.iter().copied().map(Value::from).chain(counts).collect()
}
