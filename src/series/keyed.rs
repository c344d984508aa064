//! Terms that each come with their index: dictionaries, rules and assignments.
//!
//! ```text
//! {0: 1, 1: 4}        <|0 -> 1, 1 -> 4|>        c(0)=1; c(1)=4;        c[0] := 1:        c_{0} = 1
//! ```

use itertools::Itertools;

use super::{
    entry::TWO_VARIABLES,
    lines::{Lines, digits},
    strays,
};

/// The longest first.
const OPERATORS: [&str; 6] = [":=", "->", "=>", "→", "=", ":"];

/// `name(index) = value`.
struct Pair {
    line: usize,
    name: String,
    index: i64,
    value: String,
    /// What stands before it on its line, and could be arithmetic.
    stray: Option<String>,
}

/// An operator with an index before it.
struct Key {
    /// Where the name begins, and where the value does.
    start: usize,
    end: usize,
    name: String,
    index: i64,
    has_two_indexes: bool,
}

/// The key whose operator is at byte `at` of `text`.
fn key_at(text: &str, at: usize) -> Option<Key> {
    let operator = OPERATORS.into_iter().find(|operator| text[at..].starts_with(operator))?;
    let with_index = text[..at].trim_end_matches([' ', '\t', ')', ']', '}', '"', '\'']);
    let before = with_index.trim_end_matches(|c: char| c.is_ascii_digit());
    let before = before.strip_suffix('-').filter(|_| before.len() < with_index.len()).unwrap_or(before);
    let index = with_index[before.len()..].parse().ok()?;
    let is_closed = text[with_index.len()..at].contains([')', ']', '}']);
    let with_name = before.trim_end_matches(['"', '\'']);
    let with_name = with_name
        .strip_suffix(['(', '[', '{'])
        .filter(|_| is_closed)
        .unwrap_or(with_name)
        .trim_end_matches('_');
    let start = with_name.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len();
    let has_two_indexes = is_closed && (before.trim_end().ends_with(',') || with_name.ends_with(']'));
    Some(Key { start, end: at + operator.len(), name: with_name[start..].to_owned(), index, has_two_indexes })
}

fn keys(text: &str) -> Vec<Key> {
    let mut keys: Vec<Key> = Vec::new();
    for key in text.char_indices().filter_map(|(at, _)| key_at(text, at)) {
        // In Maple's `c[0] := 1: c[1] := 4:`, a colon ends a value.
        let is_colon = key.name.is_empty() && text[..key.end].ends_with(':');
        let follows = |last: &Key| {
            key.start > last.end
                && !text[last.end..key.start].trim().is_empty()
                && (!is_colon || last.name.is_empty())
        };
        if keys.last().is_none_or(follows) {
            keys.push(key);
        }
    }
    keys
}

/// If most of `lines` are such terms, a line of `index value` for each. `column` chooses among several names.
pub fn table(lines: &Lines, column: Option<&str>) -> Option<Result<Lines, String>> {
    let (mut pairs, mut with_two_indexes, mut is_open) = (Vec::<Pair>::new(), 0, false);
    for (line, text) in lines {
        let keys = keys(text);
        // A number alone may be a value that was wrapped, or the rest of one.
        let number =
            pattern!(r"^(-?[\d./]+)[,;:)\]}]*$").captures(text).filter(|_| is_open && keys.is_empty());
        if let Some((pair, number)) = pairs.last_mut().zip(number) {
            pair.value = format!("{} {}", pair.value, &number[1]);
        }
        is_open = !keys.is_empty() && !text.ends_with([',', ';', ')', ']', '}']);
        let mut stray =
            keys.first().and_then(|first| strays::before(&text[..first.start])).map(str::to_owned);
        let ends = keys.iter().skip(1).map(|next| next.start).chain([text.len()]);
        for (key, end) in keys.iter().zip(ends) {
            let value = text[key.end..end].trim_start().trim_end_matches(|c| " \t,;:$)]}|>".contains(c));
            with_two_indexes += usize::from(key.has_two_indexes);
            pairs.push(Pair {
                line: *line,
                name: key.name.clone(),
                index: key.index,
                value: value.replace('\'', ""),
                stray: stray.take(),
            });
        }
    }
    let as_line = |pair: &Pair| (pair.line, format!("{}\t{}", pair.index, pair.value));
    if pairs.len() < 3 || 2 * digits(&pairs.iter().map(as_line).collect()) <= digits(lines) {
        return None;
    }
    if 2 * with_two_indexes > pairs.len() {
        return Some(Err(TWO_VARIABLES.into()));
    }
    let sizes = pairs.iter().counts_by(|pair| &pair.name);
    let names: Vec<&String> =
        pairs.iter().map(|pair| &pair.name).unique().filter(|name| sizes[name] >= 3).collect();
    let chosen = match names[..] {
        [] => return None,
        [only] => Some(only),
        _ => names.iter().copied().find(|name| Some(name.as_str()) == column),
    };
    let choice = || {
        format!(
            "{} could each be the series; choose with --column",
            names.iter().take(8).map(|name| format!("{name:?}")).join(", ")
        )
    };
    let understood = |pair: &Pair| {
        pair.stray.as_ref().map_or(Ok(as_line(pair)), |text| Err(strays::refusal(pair.line, text)))
    };
    Some(
        chosen
            .ok_or_else(choice)
            .and_then(|name| pairs.iter().filter(|pair| pair.name == *name).map(understood).collect()),
    )
}
