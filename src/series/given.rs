//! A series that a program hands over, with no file in between.

use itertools::Itertools;

use super::{
    count_table::{self, Axes, CountTable},
    entry::{Entry, Flaw},
    hints::{Hints, MAX_INDEX},
    number::Number,
    read::{arranged, refusal},
    source::Source,
    syntax::Unarranged,
};
use crate::error::Result;

/// The indexes of a term, and its value as text.
pub type GivenTerm = (Vec<i64>, String);

/// The series of `terms`, under the rules for a file. With `axes`, they are a table.
pub fn given(terms: Vec<GivenTerm>, axes: Option<Axes>, hints: &Hints) -> Result<Source> {
    let contents = match axes {
        None => terms.into_iter().map(entry).try_collect().map(|entries| Unarranged::Terms(entries, None)),
        Some(axes) => terms
            .into_iter()
            .map(|term| count(term, axes))
            .try_collect()
            .and_then(|counts| table(counts, axes)),
    };
    let name = "the series";
    let contents = contents
        .and_then(|contents| arranged(contents.folded_if(hints.triangle, hints)?, hints, |_| String::new()));
    Ok(Source { name: name.into(), contents: contents.map_err(|why| refusal(name, &why))? })
}

fn table(counts: Vec<(Vec<usize>, Number)>, axes: Axes) -> std::result::Result<Unarranged, String> {
    match counts.iter().map(|(place, _)| place).duplicates().next() {
        Some(place) => Err(format!("{} is given twice; remove one", axes.describe(place))),
        None => Ok(Unarranged::Table(CountTable::new(axes, counts))),
    }
}

fn value(text: String) -> std::result::Result<Number, Flaw> {
    text.parse().map_err(|_| Flaw::NotANumber(text))
}

fn entry((indexes, text): GivenTerm) -> std::result::Result<Entry, String> {
    match indexes[..] {
        [n] if (-MAX_INDEX..=MAX_INDEX).contains(&n) => {
            Ok(Entry { line: 0, index: Some(n), value: value(text) })
        }
        _ => Err(format!("{indexes:?} is no index; give each term one of up to {MAX_INDEX}")),
    }
}

fn count((indexes, text): GivenTerm, axes: Axes) -> std::result::Result<(Vec<usize>, Number), String> {
    let most = count_table::MAX_INDEX;
    let small = |&index: &i64| usize::try_from(index).ok().filter(|&index| index <= most);
    let place = indexes
        .iter()
        .map(small)
        .collect::<Option<Vec<_>>>()
        .filter(|place| place.len() == axes.names().len());
    let place = place.ok_or_else(|| {
        format!("{indexes:?} does not fit {}, with indexes from 0 to {most}", axes.layout())
    })?;
    let count = value(text).map_err(|flaw| flaw.describe(&axes.describe(&place)))?;
    Ok((place, count))
}
