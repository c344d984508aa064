//! Lists with a dress of their own: OEIS entries, Mathematica's `SeriesData`, and sequences of Maple.

use super::{lines::Lines, strays};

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
            let is_named = pattern!(r"^A\d{6} ").is_match(rest);
            let rest = if rest.starts_with('A') { rest.split_once(' ')?.1 } else { rest };
            let is_number = |item: &str| item.trim().parse::<f64>().is_ok();
            (is_named
                || rest.trim().starts_with(|c: char| c.is_ascii_digit() || c == '-')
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
    let before = text.split_once("SeriesData[")?.0;
    let after = lines[start..].iter().find_map(|(_, text)| pattern!(r",\s*\d+\]").splitn(text, 2).nth(1));
    if let Some(stray) = strays::before(before).or(after.and_then(strays::after)) {
        return Some(Err(strays::refusal(line, stray)));
    }
    Some(parts().ok_or(format!(
        "line {line}: only a whole SeriesData about 0, in whole powers, can be read; give its CoefficientList"
    )))
}

/// Removes what surrounds a bare list: `a := 1, 4, 12:`, `A001411 ,1,4,12,` or `1, 4, 12, ...`.
pub fn undress(lines: &mut Lines) {
    for (_, line) in lines.iter_mut().filter(|(_, line)| line.matches(',').count() >= 3) {
        let start =
            line.find([':', '=']).or_else(|| line.starts_with('A').then(|| line.find(" ,")).flatten());
        if let Some(start) =
            start.filter(|&start| line.starts_with(char::is_alphabetic) && !line[..start].contains(','))
        {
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
