//! Series in the syntax of a program: OEIS entries, our JSON, and lists of Maple, Mathematica or Python.

use serde_json::Value;

/// Lines with their numbers, from 1.
pub type Lines = Vec<(usize, String)>;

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
            rest.trim()
                .starts_with(|c: char| c.is_ascii_digit() || c == '-')
                .then(|| (index + 1, rest.trim().to_owned()))
        };
        text.lines().enumerate().filter_map(contents).collect()
    };
    // Older entries give signed terms under V, W and X.
    let terms = Some(tagged("VWX")).filter(|signed| !signed.is_empty()).unwrap_or_else(|| tagged("STU"));
    let offset = tagged("O").first().and_then(|(_, offsets)| offsets.split(',').next()?.trim().parse().ok());
    (!terms.is_empty()).then_some((terms, offset))
}

/// Our own JSON, as a header and a line for each term.
pub fn json(text: &str) -> Option<Result<Lines, String>> {
    let rest = text.trim_start().strip_prefix('{')?.trim_start();
    if !rest.starts_with('"') || !rest.contains(':') {
        return None;
    }
    let parsed =
        serde_json::from_str::<Value>(text).map_err(|error| format!("it is not valid JSON: {error}"));
    Some(parsed.and_then(|object| {
        let is_number = |n: &&Value| n.is_number() || n.as_str().is_some_and(|n| n.parse::<i64>().is_ok());
        let line = |(index, term): (usize, &Value)| {
            let number = |key: &str| term.get(key).filter(is_number);
            let place = number("n")
                .map(Value::to_string)
                .or_else(|| Some(format!("{}\t{}", number("x")?, number("y")?)))?;
            Some((index + 1, format!("{place}\t{}", term.get("count")?)))
        };
        let lines = object["terms"].as_array().and_then(|terms| terms.iter().enumerate().map(line).collect());
        lines.ok_or_else(|| {
            r#"JSON must have "terms": [{"n": 0, "count": "1"}, …], as `count --format json` writes"#.into()
        })
    }))
}

/// The lines that hold anything but comments. A line that ends in a backslash is joined to the next.
pub fn without_comments(text: &str) -> Lines {
    let mut kept = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(next) = rest.chars().next() {
        let comments = [("(*", "*)"), ("/*", "*/"), ("#", "\n"), ("//", "\n"), ("%", "\n")];
        let at_start = kept.trim_end_matches([' ', '\t']).chars().next_back().is_none_or(|last| last == '\n');
        // A spreadsheet's errors start with #, and its headers may hold a %.
        let opens = |(open, _): &(&str, &str)| {
            rest.starts_with(open)
                && (at_start
                    || open.len() == 2
                    || *open == "#" && !rest[1..].starts_with(|c: char| c == '#' || c.is_ascii_uppercase()))
        };
        let len = match comments.into_iter().find(opens) {
            Some((_, "\n")) => rest.find('\n').unwrap_or(rest.len()),
            Some((_, close)) => rest.find(close).map_or(rest.len(), |end| end + close.len()),
            None => {
                kept.push(next);
                rest = &rest[next.len_utf8()..];
                continue;
            }
        };
        kept.extend(rest[..len].matches('\n'));
        rest = &rest[len..];
    }

    let (mut lines, mut joining) = (Lines::new(), false);
    for (index, line) in kept.lines().enumerate() {
        let content = line.trim_matches([' ', '\u{a0}', '\u{200b}']).trim_end();
        let (content, joins_next) =
            content.strip_suffix('\\').map_or((content, false), |content| (content, true));
        match lines.last_mut().filter(|_| joining) {
            Some((_, last)) => last.push_str(content),
            None if !content.is_empty() => lines.push((index + 1, content.to_owned())),
            None => continue,
        }
        joining = joins_next;
    }
    lines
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
    let digits =
        |lines: &Lines| lines.iter().flat_map(|(_, line)| line.bytes()).filter(u8::is_ascii_digit).count();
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
        list.lines.retain(|(_, text)| !text.trim_matches([',', ' ', '\t']).is_empty());
        // Brackets around a single list, as in Vector([…]), make no table.
        list.nested &=
            list.lines.len() > 1 && list.lines.iter().all(|(_, text)| !text.trim_end().ends_with(','));
    }
    Ok(lists)
}

/// Removes what surrounds a bare list: `a := 1, 4, 12:`, `A001411 ,1,4,12,` or `1, 4, 12, ...`.
pub fn undress(lines: &mut Lines) {
    for (_, line) in lines.iter_mut().filter(|(_, line)| line.matches(',').count() >= 3) {
        let start =
            line.find([':', '=']).or_else(|| line.starts_with('A').then(|| line.find(" ,")).flatten());
        if let Some(start) = start.filter(|&start| !line[..start].contains(',')) {
            *line = line[start..].trim_start_matches([':', '=', ' ', ',']).to_owned();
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
