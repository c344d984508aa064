//! Tables that are written as a triangle: a row for each n, or those rows run together, as the OEIS has them.

use itertools::Itertools;

use super::{
    count_table::{Axes, CountTable, MAX_INDEX, too_far},
    entry::{Entry, as_index},
    fields::{Field, Row},
    hints::Hints,
    number::notice_spreadsheet_rounding,
};

/// Fewer rows than this, each longer than the one before, could be chance.
const FEWEST_RISES: usize = 3;

/// Whether `text` is an entry of the OEIS with the keyword for a triangle, in its internal format or as JSON.
pub fn is_tabl(text: &str) -> bool {
    text.contains("tabl") && pattern!(r#"(?m)(^\s*%K |"keyword"\s*:\s*")[\w ,]*\btabl\b"#).is_match(text)
}

/// The triangle whose rows of 1, 2, 3, … counts are the `entries`. Both n and k start at the first index. An entry of
/// the OEIS stops anywhere, so a last row that is cut short is left out.
pub fn from_list(entries: Vec<Entry>, offset: Option<i64>, hints: &Hints) -> Result<CountTable, String> {
    for (before, entry) in entries.iter().tuple_windows() {
        if let Some(due) = before.index.map(|index| index + 1).filter(|&due| entry.index != Some(due)) {
            return Err(format!("line {}: the index {due} is due; mend it", entry.line));
        }
    }
    let first = hints.offset.or(entries.first().and_then(|entry| entry.index)).or(offset).unwrap_or(0);
    let mut entries = entries.into_iter();
    let rows = (1..).map_while(|length| {
        Some(entries.by_ref().take(length).collect_vec()).filter(|row| row.len() == length)
    });
    table(rows.collect(), first, first, hints)
}

/// `None` unless the `rows` grow longer, as in Pascal's triangle. Each may start with its n, and a header may give k.
pub fn from_rows(rows: &[Row], hints: &Hints) -> Option<Result<CountTable, String>> {
    let is_data = |row: &Row| 2 * row.numbers() >= row.fields.len() && first_k(row).is_none();
    let body = rows.iter().position(is_data)?..=rows.iter().rposition(is_data)?;
    let (header, body) = (body.start().checked_sub(1).map(|above| &rows[above]), &rows[body]);
    let changes = || body.iter().tuple_windows().map(|(a, b)| a.fields.len().cmp(&b.fields.len()));
    let (rises, falls) =
        (changes().filter(|one| one.is_lt()).count(), changes().filter(|one| one.is_gt()).count());
    if rises < FEWEST_RISES || 5 * rises < 2 * body.len() || 10 * falls > body.len() {
        return None;
    }

    let mut fields: Vec<Vec<&Field>> =
        body.iter().map(|row| row.fields.iter().filter(|field| field.text != "|").collect()).collect();
    let labels: Vec<Option<i64>> =
        fields.iter().map(|row| label(row.first()?).filter(|_| row.len() > 1)).collect();
    let steps = labels.iter().tuple_windows().filter(|(a, b)| a.is_some_and(|a| **b == Some(a + 1))).count();
    let first_label = labels[0].filter(|_| 4 * steps >= 3 * (body.len() - 1));
    if let Some(first) = first_label {
        if let Some((due, (row, _))) =
            (first..).zip(body.iter().zip(labels)).find(|(n, row)| row.1 != Some(*n))
        {
            return Some(Err(format!("line {}: the row for n={due} is due; add it", row.line)));
        }
        fields.iter_mut().for_each(|row| _ = row.remove(0));
    }
    let entries = |(row, fields): (&Row, Vec<&Field>)| {
        fields.into_iter().map(|field| Entry::of(row.line, None, Some(field))).collect()
    };
    let (n, k) = (hints.offset.or(first_label).unwrap_or(0), header.and_then(first_k).unwrap_or(0));
    Some(table(body.iter().zip(fields).map(entries).collect(), n, k, hints))
}

/// The n of `3`, `[3]` or `n=3`.
fn label(field: &Field) -> Option<i64> {
    pattern!(r"^\[?(?:n ?= ?)?(\d{1,6})[\]:|]*$").captures(&field.text)?[1].parse().ok()
}

/// Where k starts, if `row` is a header such as `n\k 0 1 2`.
fn first_k(row: &Row) -> Option<i64> {
    let (corner, rest) = row.fields.split_first()?;
    if corner.number.is_some() || label(corner).is_some() {
        return None;
    }
    let columns = rest.iter().filter_map(|field| as_index(field.number.as_ref()?)).collect_vec();
    (columns.len() > FEWEST_RISES && columns.iter().tuple_windows().all(|(a, b)| a + 1 == *b))
        .then(|| columns[0])
}

fn table(mut rows: Vec<Vec<Entry>>, first_n: i64, first_k: i64, hints: &Hints) -> Result<CountTable, String> {
    let (Ok(first_n), Ok(first_k)) = (usize::try_from(first_n), usize::try_from(first_k)) else {
        return Err("a table has no negative index; choose another start with --offset".into());
    };
    if let Some(last) = hints.up_to {
        rows.truncate(usize::try_from(last).map_or(0, |last| (last + 1).saturating_sub(first_n)));
    }
    // A count that is lost would shift the rest of its row, and a row the rest of the table.
    let growth = |pair: &[Vec<Entry>]| pair[2].len() as i64 - pair[0].len() as i64;
    let usual =
        rows.windows(3).map(growth).counts().into_iter().max_by_key(|&(growth, count)| (count, growth));
    let (mut places, mut counts) = (Vec::new(), Vec::new());
    for (at, row) in rows.iter().enumerate() {
        let (n, line) = (first_n + at, row.first().map_or(0, |entry| entry.line));
        let or_stop = if at == 0 { String::new() } else { format!(", or use --up-to {}", n - 1) };
        if n > MAX_INDEX || first_k + row.len() > MAX_INDEX + 1 {
            return Err(format!("line {line}: {}{or_stop}", too_far()));
        }
        let due = usual.zip(at.checked_sub(2)).map(|((growth, _), above)| rows[above].len() as i64 + growth);
        if let Some(due) = due.filter(|&due| due != row.len() as i64) {
            return Err(format!(
                "line {line}: the row for n={n} has {} counts, where {due} are due in this triangle; mend it{or_stop}",
                row.len()
            ));
        }
        for (k, entry) in (first_k..).zip(row) {
            let named = || Axes::OneVariable.describe(&[n, k]);
            let count = entry.value.as_ref();
            let count =
                count.map_err(|flaw| format!("line {}: {}{or_stop}", entry.line, flaw.describe(&named())))?;
            counts.push(count.clone());
            places.push(vec![n, k]);
        }
    }
    notice_spreadsheet_rounding(&mut counts);
    Ok(CountTable::new(Axes::OneVariable, places.into_iter().zip(counts)))
}
