//! Terms without indexes. Anything that is lost or added among them shifts the rest, so none is passed over.

use rug::Rational;

use super::{
    entry::{Entry, Reading, as_index},
    fields::{self, Row},
    lines::Lines,
    number::Number,
    strays::is_placeholder,
};

/// Shorter lists show too little of their growth to doubt their ends by.
const FEWEST_TO_JUDGE: usize = 6;

/// Every field of `rows`, in order. A line that ends in more commas than the others has lost a term.
pub fn of_rows(rows: &[Row]) -> Vec<Entry> {
    let wrapped = &rows[..rows.len().saturating_sub(1)];
    let (usual, mut entries) = (wrapped.iter().map(|row| row.commas).min().unwrap_or(0).max(1), Vec::new());
    for (place, row) in rows.iter().enumerate() {
        entries.extend(row.fields.iter().map(|field| Entry::of(row.line, None, Some(field))));
        entries
            .extend((place < wrapped.len() && row.commas > usual).then(|| Entry::of(row.line, None, None)));
    }
    entries
}

/// The items between the commas of `lines`, where a comma never groups digits.
pub fn of_items(lines: &Lines) -> Vec<Entry> {
    let (mut items, mut is_due) = (Lines::new(), true);
    for (line, text) in lines {
        // An item such as Mod(1, 7) stays whole, so that an error can name it.
        let mut depth = 0;
        let ends_item = |c: char| {
            depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
            depth <= 0 && ",;".contains(c)
        };
        for (place, item) in text.split(ends_item).map(str::trim).enumerate() {
            if place > 0 && std::mem::replace(&mut is_due, true) {
                items.push((*line, fields::EMPTY_CELL.into()));
            }
            if !item.is_empty() {
                items.push((
                    *line,
                    if item.contains(['(', '[', '{']) { format!("\"{item}\"") } else { item.into() },
                ));
                is_due = false;
            }
        }
    }
    while items.pop_if(|(_, item)| [fields::EMPTY_CELL, "...", "…"].contains(&item.as_str())).is_some() {}
    of_rows(&fields::parse(&items))
}

/// `rows` less a title and a footer. A row that is mostly numbers is no title, whatever else is in it.
pub fn body(rows: &[Row]) -> &[Row] {
    let stands_for_a_term = |text: &str| {
        let is_mistyped =
            3 * text.bytes().filter(u8::is_ascii_digit).count() >= 2 * text.len() && !text.starts_with('A');
        is_mistyped
            || is_placeholder(text)
            || pattern!(r"^\w+\([-\d.,/ ]+\)|(//|\w\d/|\d\w/)\d+$").is_match(text)
    };
    let is_data = |row: &Row| {
        2 * row.fields.iter().filter(|field| field.number.is_some() || stands_for_a_term(&field.text)).count()
            > row.fields.len()
            && (row.numbers() > 0
                || row.fields.len() == 1
                || row.fields.iter().all(|field| field.text.contains(char::is_numeric)))
    };
    let Some((first, last)) = rows.iter().position(is_data).zip(rows.iter().rposition(is_data)) else {
        return &[];
    };
    // Words do not make a title of a line whose number carries on the series.
    let size =
        |row: &Row, at: usize| Some(Number::parse(row.fields[at].text.split(' ').next()?, '.')?.value.abs());
    let rises = |earlier: &Row, at: usize, later: &Row| {
        size(earlier, at).zip(size(later, 0)).is_some_and(|(a, b)| a <= b)
    };
    let has_earlier = first > 0 && rises(&rows[first - 1], 0, &rows[first]);
    let has_later =
        rows.get(last + 1).is_some_and(|next| rises(&rows[last], rows[last].fields.len() - 1, next));
    &rows[first - usize::from(has_earlier)..=last + usize::from(has_later)]
}

/// Fails if the first or the last of `entries` looks like a length or a setting. `mend` is what says that it is not.
pub fn check_ends(entries: Vec<Entry>, mend: &str) -> Reading {
    let sizes: Vec<Rational> =
        entries.iter().flat_map(|entry| &entry.value).map(|term| term.value.clone().abs()).collect();
    let small = |entry: &Entry| as_index(entry.value.as_ref().ok()?);
    let ([first, .., last], [_, inner @ .., _]) = (&entries[..], &sizes[..]) else { return Ok(entries) };
    if inner.len() < FEWEST_TO_JUDGE {
        return Ok(entries);
    }
    let (rest, grows) = (entries.len() as i64 - 1, inner.is_sorted() && inner[0] < inner[inner.len() - 1]);
    let is_length = |n: &i64| {
        let ratio = |above: &Rational, below: &Rational| (above.to_f64() + 1.0) / (below.to_f64() + 1.0);
        let jump = ratio(&inner[0], &sizes[0]) / ratio(&inner[1], &inner[0]);
        (rest - 2..=rest).contains(n) && (inner[0] <= *n || !(0.6..1.7).contains(&jump))
            || grows && *n >= FEWEST_TO_JUDGE as i64 && inner[1] < *n
    };
    let is_setting = |n: &i64| grows && inner[inner.len() - 3] > 10 * n.abs() + 10;
    let doubt = match (small(first).filter(is_length), small(last).filter(is_setting)) {
        (Some(n), _) => format!("line {}: {n} looks like the length of the series", first.line),
        (_, Some(n)) => format!("line {}: {n} is out of line with the terms before it", last.line),
        _ => return Ok(entries),
    };
    Err(format!("{doubt}; remove it, or if it is a term, {mend}"))
}
