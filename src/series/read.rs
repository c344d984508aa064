//! A file to a series: its limits, and its indexes.

use std::{
    fs::File,
    io::{self, Read},
    path::Path,
};

use rug::Rational;

use super::{
    Series,
    count_table::{Axes, CountTable},
    entry::{Entry, Flaw},
    hints::{Hints, MAX_INDEX, OtherHints, Repeated},
    number::{Number, notice_spreadsheet_rounding},
    syntax::{Unarranged, contents},
    text,
};
use crate::error::{Error, ErrorKind, Result};

const MAX_BYTES: u64 = 4 << 20;
const MAX_TERMS: usize = 2000;

const MAX_COUNTS: usize = 150_000;

/// No file of a series has more fields than this, and no table of counts has more on a line than that.
const MAX_FIELDS: usize = 50 * MAX_TERMS;
const FIELDS_OF_COUNT: usize = 4;

/// What a file holds.
#[derive(Debug, PartialEq)]
pub enum SeriesOrTable {
    Series(Series),
    Table(CountTable),
}

impl SeriesOrTable {
    /// The series itself, or the one that a table gives under some `weights`.
    pub(super) fn series(&self, weights: &[Rational]) -> std::result::Result<Series, String> {
        match self {
            Self::Series(series) if weights.is_empty() => Ok(series.clone()),
            Self::Series(_) => {
                Err("it is a series, and --weight needs a table such as `half-plane --by` writes; if its terms are the rows of a triangle, add --triangle".into())
            }
            Self::Table(table) if !weights.is_empty() => table.weighted(weights),
            Self::Table(CountTable { axes: axes @ (Axes::OneVariable | Axes::TwoVariables), .. }) => {
                let example = if *axes == Axes::OneVariable { "1.8" } else { "1.8,2" };
                Err(format!("it is a table in two variables or more, {}; make it a series with --weight, as in --weight {example}", axes.layout()))
            }
            Self::Table(_) => Err("it is a table in two variables, `x y count`; add up each x + y, or count without --anisotropic".into()),
        }
    }
}

/// The series or the table in the second file of a command, which has flags of its own.
pub fn read_other(path: &Path, hints: &OtherHints) -> Result<SeriesOrTable> {
    read_with(path, |bytes| {
        parse(bytes, &hints.plain()).map_err(|advice| OtherHints::with_own_flags(&advice))
    })
}

/// What `parse` makes of the bytes of a file, or of standard input for `-`.
pub fn read_with<T>(path: &Path, parse: impl Fn(&[u8]) -> std::result::Result<T, String>) -> Result<T> {
    let (is_stdin, refusal) = (path == Path::new("-"), |why: String| refusal(&name(path), &why));
    let source: io::Result<Box<dyn Read>> =
        if is_stdin { Ok(Box::new(io::stdin())) } else { File::open(path).map(|file| Box::new(file) as _) };
    let mut bytes = Vec::new();
    source
        .and_then(|source| source.take(MAX_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|cause| refusal(format!("cannot read it: {cause}")))?;
    parse(&bytes).map_err(refusal)
}

pub fn parse(bytes: &[u8], hints: &Hints) -> std::result::Result<SeriesOrTable, String> {
    if bytes.len() as u64 > MAX_BYTES {
        return Err(format!(
            "it is larger than {}M, which is the limit for a file; keep only the first terms, or at most {MAX_COUNTS} counts of a table",
            MAX_BYTES >> 20
        ));
    }
    let text = text::decode(bytes);
    let text = text.trim_end_matches('\0');
    if text.contains('\0') {
        return Err(
            "it is not text in UTF-8, or in UTF-16 with a byte-order mark; unpack it, or save it as UTF-8"
                .into(),
        );
    }
    check_size(text, hints)?;
    arranged(contents(text, hints)?, hints, |line| format!("line {line}: "))
}

/// Refuses what is past a limit, before the work of reading it.
fn check_size(text: &str, hints: &Hints) -> std::result::Result<(), String> {
    let fields =
        |text: &str| text.split([',', ';', ' ', '\t', '\n', '|']).filter(|word| !word.is_empty()).count();
    let (all, lines) = (fields(text), text.lines().count());
    let counts = match text.lines().nth_back(10).map_or(all, fields) {
        _ if all <= MAX_FIELDS => return Ok(()),
        ..3 if !hints.triangle => return Err(too_many_terms()),
        ..=FIELDS_OF_COUNT if all <= FIELDS_OF_COUNT * lines + MAX_FIELDS => lines,
        _ => all,
    };
    if counts <= MAX_COUNTS {
        return Ok(());
    }
    Err(format!(
        "it has more than {MAX_COUNTS} counts, which is the limit for a table, as {MAX_TERMS} terms are for a series; keep only the first lengths"
    ))
}

/// What a message calls the file at `path`.
pub(super) fn name(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

pub(super) fn refusal(name: &str, why: &str) -> Error {
    Error::new(ErrorKind::Input, format!("{name}: {why}"))
}

fn too_many_terms() -> String {
    format!("it has more than {MAX_TERMS} terms, which is the limit; keep only the first ones")
}

/// `place` gives the words that lead a message about a line.
pub(super) fn arranged(
    contents: Unarranged,
    hints: &Hints,
    place: fn(usize) -> String,
) -> std::result::Result<SeriesOrTable, String> {
    let (entries, offset) = match contents {
        Unarranged::Terms(entries, offset) => (entries, offset),
        Unarranged::Table(mut table) => {
            table.lengths.retain(|&n, _| hints.up_to.is_none_or(|last| n as i64 <= last));
            return Ok(SeriesOrTable::Table(table));
        }
    };
    let mut series = arrange(entries, offset, hints, place)?;
    if series.terms.len() > MAX_TERMS {
        return Err(too_many_terms() + ", or use --up-to");
    }
    notice_spreadsheet_rounding(&mut series.terms);
    Ok(SeriesOrTable::Series(series))
}

/// Puts `entries` in order, and checks that each index is there once.
fn arrange(
    entries: Vec<Entry>,
    stated_offset: Option<i64>,
    hints: &Hints,
    place: fn(usize) -> String,
) -> std::result::Result<Series, String> {
    let start = stated_offset.filter(|offset| offset.unsigned_abs() <= MAX_INDEX as u64).unwrap_or(0);
    let mut indexed: Vec<(i64, Entry)> =
        (start..).zip(entries).map(|(n, entry)| (entry.index.unwrap_or(n), entry)).collect();
    indexed.sort_by_key(|(n, _)| *n);
    let shift = hints.offset.zip(indexed.first()).map_or(0, |(offset, (first, _))| offset - first);
    indexed.iter_mut().for_each(|(n, _)| *n += shift);
    indexed.retain(|(n, _)| hints.up_to.is_none_or(|last| *n <= last));

    let mut kept: Vec<(i64, &Entry)> = Vec::new();
    for same in indexed.chunk_by(|a, b| a.0 == b.0) {
        let (n, entry) = match (same, hints.repeated) {
            ([(n, first), (_, second), ..], None) => {
                let (place, earlier) = (place(second.line), first.line);
                let also =
                    if place.is_empty() { "given twice".into() } else { format!("also on line {earlier}") };
                return Err(format!(
                    "{place}n={n} is {also}; remove one, or choose with --repeated first or last"
                ));
            }
            ([.., last], Some(Repeated::Last)) => last,
            _ => &same[0],
        };
        kept.push((*n, entry));
    }

    let offset = kept.first().ok_or("it holds no terms")?.0;
    let step = kept.windows(2).map(|pair| pair[1].0 - pair[0].0).min().unwrap_or(1);
    let mut terms: Vec<Number> = Vec::new();
    for (expected, (n, Entry { line, value, .. })) in (offset..).step_by(step as usize).zip(kept) {
        let (before, place) = (expected - step, place(*line));
        let or_stop = if terms.is_empty() { String::new() } else { format!(", or use --up-to {before}") };
        if n != expected {
            return Err(format!(
                "{place}n={expected} is missing between n={before} and n={n}; add it{or_stop}"
            ));
        }
        let flawed = |flaw: &Flaw| format!("{place}{}{or_stop}", flaw.describe(&format!("n={n}")));
        terms.push(value.as_ref().map_err(flawed)?.clone());
    }
    Ok(Series { offset, step, terms })
}
