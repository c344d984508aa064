//! Series in the syntax of a program: OEIS entries, and lists of Maple, Mathematica or Python.

use super::lines::{Lines, digits};

/// The terms and the offset of an entry in the OEIS's internal format.
pub fn oeis_entry(text: &str) -> Option<(Lines, Option<i64>)> {
    let tagged = |tags: &str| -> Lines {
        let contents = |(index, line): (usize, &str)| {
            let rest = line
                .trim()
                .strip_prefix('%')?
                .strip_prefix(|tag| tags.contains(tag))?
                .strip_prefix(' ')?
                .trim();
            let rest = if rest.starts_with('A') { rest.split_once(' ')?.1 } else { rest };
            let is_number = |item: &str| item.trim().parse::<f64>().is_ok();
            (rest.trim().starts_with(|c: char| c.is_ascii_digit() || c == '-')
                || rest.split(',').any(is_number))
            .then(|| (index + 1, rest.trim().to_owned()))
        };
        text.lines().enumerate().filter_map(contents).collect()
    };
    // Older entries give signed terms under V, W and X.
    let terms = Some(tagged("VWX")).filter(|signed| !signed.is_empty()).unwrap_or_else(|| tagged("STU"));
    let offset = tagged("O").first().and_then(|(_, offsets)| offsets.split(',').next()?.trim().parse().ok());
    (!terms.is_empty()).then_some((terms, offset))
}

/// The terms and the offset of Mathematica's `SeriesData[x, 0, {1, 4, 12}, 0, 3, 1]`.
pub fn series_data(lines: &Lines) -> Option<Result<(Lines, i64), String>> {
    let start = lines.iter().position(|(_, text)| text.contains("SeriesData["))?;
    let text: String = lines[start..].iter().map(|(_, text)| text.as_str()).collect();
    let parts = || {
        let (head, rest) = text.split_once("SeriesData[")?.1.split_once('{')?;
        let (terms, rest) = rest.split_once('}')?;
        let tail: Vec<&str> = rest.split_once(']')?.0.split(',').map(str::trim).collect();
        let is_plain = head.split(',').nth(1)?.trim() == "0" && tail.get(3) == Some(&"1");
        is_plain.then_some((vec![(lines[start].0, terms.to_owned())], tail[1].parse().ok()?))
    };
    let line = lines[start].0;
    Some(parts().ok_or(format!(
        "line {line}: only a whole SeriesData about 0, in whole powers, can be read; give its CoefficientList"
    )))
}

/// What stands between a pair of brackets.
pub struct Bracketed {
    pub lines: Lines,
    /// It is a list of lists, and each line is one of those.
    pub nested: bool,
}

/// The lists in brackets, if they hold most of the digits of the file.
pub fn bracketed(lines: &Lines) -> Result<Vec<Bracketed>, String> {
    let (mut lists, mut depth) = (Vec::<Bracketed>::new(), 0);
    for (number, line) in lines {
        let mut starts_line = true;
        for c in line.chars() {
            match (c, lists.last_mut()) {
                ('{' | '[' | '(', last) => {
                    match last.filter(|_| depth > 0) {
                        Some(list) => list.nested = true,
                        None => lists.push(Bracketed { lines: Lines::new(), nested: false }),
                    }
                    (depth, starts_line) = (depth + 1, true);
                }
                ('}' | ']' | ')', _) if depth > 0 => (depth, starts_line) = (depth - 1, true),
                (_, Some(list)) if depth > 0 => match list.lines.last_mut().filter(|_| !starts_line) {
                    Some((_, text)) => text.push(c),
                    None => {
                        list.lines.push((*number, c.to_string()));
                        starts_line = false;
                    }
                },
                _ => {}
            }
        }
    }
    let is_open = depth > 0 && lists.last().is_some_and(|list| 2 * digits(&list.lines) > digits(lines));
    lists.retain(|list| 10 * digits(&list.lines) > digits(lines));
    if 2 * lists.iter().map(|list| digits(&list.lines)).sum::<usize>() <= digits(lines) {
        return Ok(Vec::new());
    }
    if let Some((line, _)) = lists.last().and_then(|list| list.lines.first()).filter(|_| is_open) {
        return Err(format!(
            "line {line}: the list is never closed, so its last term may be cut short; add the bracket"
        ));
    }
    for list in &mut lists {
        let has_items = |(_, text): &(usize, String)| !text.trim_matches([',', ' ', '\t']).is_empty();
        let rows: Lines = list.lines.iter().filter(|line| has_items(line)).cloned().collect();
        // Brackets around a single list, as in Vector([…]), make no table.
        list.nested &= rows.len() > 1
            && 2 * rows.iter().filter(|(_, text)| text.trim_end().ends_with(',')).count() < rows.len() - 1;
        if list.nested {
            list.lines = rows;
        }
    }
    Ok(lists)
}

/// Removes what surrounds a bare list: `a := 1, 4, 12:`, `A001411 ,1,4,12,` or `1, 4, 12, ...`.
pub fn undress(lines: &mut Lines) {
    for (_, line) in lines.iter_mut().filter(|(_, line)| line.matches(',').count() >= 3) {
        let start =
            line.find([':', '=']).or_else(|| line.starts_with('A').then(|| line.find(" ,")).flatten());
        if let Some(start) = start.filter(|&start| !line[..start].contains(',')) {
            // A second comma stands after a lost term.
            let list = line[start..].trim_start_matches([':', '=', ' ']);
            *line = list.strip_prefix(',').unwrap_or(list).trim_start().to_owned();
        }
    }
    if let Some((_, last)) = lines.last_mut() {
        *last = last
            .trim_end_matches([';', ':', '…', ' '])
            .trim_end_matches("...")
            .trim_end_matches('.')
            .trim_end()
            .to_owned();
    }
}
