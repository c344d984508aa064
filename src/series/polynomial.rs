//! A series that is written out, as algebra systems print it: `1 + 4*x + 12*x^2 + O(x^3)`.

use itertools::Itertools;
use rug::Integer;

use super::{
    entry::{Entry, Flaw, Reading, TWO_VARIABLES},
    hints::MAX_INDEX,
    lines::{Lines, digits},
    number::Number,
    strays,
};

/// A sum with more zeros than this is not filled in.
const MOST_ZEROS: i64 = 100_000;

/// `lines` as the terms of a sum, each with its sign and the line that it is on.
fn summands(lines: &Lines) -> Lines {
    let (mut terms, mut last) = (vec![(0, String::new())], ' ');
    for (line, text) in lines {
        // What stands before an equals sign names the series.
        let text = text
            .rsplit_once('=')
            .inspect(|_| terms = vec![(0, String::new())])
            .map_or(&text[..], |parts| parts.1);
        let text = text.trim_start().trim_start_matches("series(");
        for c in text.replace('−', "-").chars() {
            let term = &terms[terms.len() - 1].1;
            let is_exponent = "^({*".contains(last)
                || "eE".contains(last) && term.trim_end_matches(last).ends_with(|c: char| c.is_ascii_digit());
            if "+-".contains(c) && !is_exponent {
                terms.push((*line, String::new()));
            }
            let (place, term) = terms.last_mut().expect("there is a term");
            *place = if c.is_alphanumeric() || *place == 0 { *line } else { *place };
            term.push(c);
            last = if c == ' ' { last } else { c };
        }
        terms.last_mut().expect("there is a term").1.push(' ');
    }
    terms.retain(|(_, term)| !term.trim().is_empty());
    terms
}

/// If `term` stands for all further ones, as `O(x^9)` does, what follows that.
fn after_remainder(term: &str) -> Option<&str> {
    let remainder = pattern!(
        r"^[-+\s]*((O|Order|\\mathcal\{O\})(\\left)?\(([^()]|\([^()]*\))*\)|O\[\w+\](\^\d+)?|\.\.\.|…|\\[lc]?dots)"
    );
    Some(&term[remainder.find(term)?.end()..])
}

/// The words of `term`, but for the e of a decimal.
fn words(term: &str) -> impl Iterator<Item = &str> {
    term.split(|c: char| !c.is_alphabetic()).filter(|word| !["", "e", "E"].contains(word))
}

/// The power of `variable` in `term`, and what is left of it.
fn split_power(term: &str, variable: &str) -> Option<(i64, String)> {
    let Some((before, after)) = term.split_once(variable) else { return Some((0, term.into())) };
    let (power, after) = match after.strip_prefix("**").or(after.strip_prefix('^')) {
        None => (1, after),
        Some(power) => {
            let power = power.trim_start_matches(['(', '{']);
            let after = power.trim_start_matches('-').trim_start_matches(|c: char| c.is_ascii_digit());
            (power[..power.len() - after.len()].parse().ok()?, after.trim_start_matches([')', '}']))
        }
    };
    let is_one_factor = pattern!(r"^([-+]?\([^()]*\)[*·]?|[^()]*)$").is_match(before);
    let before = before.trim_end_matches(['*', '·']).replace(['(', ')'], "");
    let one = if ["", "+", "-"].contains(&before.as_str()) && !after.starts_with('*') { "1" } else { "" };
    // In x^2 7, a sign has been lost.
    let is_whole = after.is_empty()
        || after.starts_with('/')
        || after.starts_with('*') && one.is_empty() && !before.ends_with(|c: char| c.is_ascii_digit());
    (is_whole && is_one_factor && i64::abs(power) <= MAX_INDEX)
        .then(|| (power, format!("{before}{one}{}", after.trim_start_matches('*'))))
}

/// `None` unless most of `lines` are a sum of powers of one variable.
pub fn terms(lines: &Lines) -> Option<Reading> {
    // A title stands before the first line that has a sum or a name for it.
    let start = lines.iter().position(|(_, text)| text.contains(['+', '=', '^']) || text.contains(" - "))?;
    let is_lone_number = |(_, text): &(usize, String)| Number::parse(text, '.').is_some();
    let mut all =
        summands(&lines[start - usize::from(start > 0 && is_lone_number(&lines[start - 1]))..].to_vec());
    let is_term = |(_, term): &&(usize, String)| after_remainder(term).is_none();
    // Dots between two terms stand for more than zeros.
    let lost =
        all.iter().skip_while(|term| !is_term(term)).tuple_windows().find_map(|((line, term), next)| {
            (after_remainder(term).is_some() && !term.contains('O') && is_term(&next))
                .then_some((*line, term.as_str()))
        });
    let factor = all.iter().find_map(|(line, term)| {
        Some((
            *line,
            after_remainder(term).filter(|rest| pattern!(r"^[\s)\]]*[*/^]|^\s*\)\s*[\w(]").is_match(rest))?,
        ))
    });
    let stray = lost.or(factor).map(|(line, text)| strays::refusal(line, text));
    all.retain(|term| is_term(&term));
    let uses = all.iter().flat_map(|(_, term)| words(term).unique()).counts();
    let (variable, count) =
        uses.iter().map(|(&word, &count)| (word, count)).max_by_key(|&(word, count)| (count, word))?;
    let with_powers = all.iter().filter(|(_, term)| term.contains('^') || term.contains("**")).count();
    if with_powers < 2 || 2 * count < all.len() || 2 * digits(&all) <= digits(lines) {
        return None;
    }
    if uses.values().filter(|&&count| count >= 3).count() > 1 {
        return Some(Err(TWO_VARIABLES.into()));
    }
    if let Some(refusal) = stray {
        return Some(Err(refusal));
    }
    let entry = |(line, term): &(usize, String)| {
        // Two numbers with only a space between them have lost their sign.
        let is_split = term.split_whitespace().tuple_windows().any(|(left, right)| {
            left.ends_with(|c: char| c.is_ascii_digit()) && right.starts_with(|c: char| c.is_ascii_digit())
        });
        let bare = term.replace("\\,", "").replace([' ', '\t', '$'], "");
        let (power, factor) = split_power(bare.trim_end_matches([';', ':', '.']), variable)
            .filter(|_| !is_split)
            .ok_or_else(|| {
                let shown = strays::shown(term);
                format!("line {line}: {shown} is not a number times a whole power of {variable}; correct it")
            })?;
        let value = Number::parse(&factor, '.').ok_or(Flaw::NotANumber(factor));
        Ok(Entry { line: *line, index: Some(power), value })
    };
    Some(all.iter().map(entry).collect::<Reading>().map(with_zeros))
}

/// With the powers that are left out. One alone, among many that are there, is more likely lost than zero,
/// unless it follows a leading 1, as in 1 + x^4 + 2x^6.
fn with_zeros(mut entries: Vec<Entry>) -> Vec<Entry> {
    let places: Vec<(i64, usize)> =
        entries.iter().filter_map(|entry| Some((entry.index?, entry.line))).sorted().collect();
    let step = places.iter().fold(Integer::new(), |step, place| step.gcd(&(place.0 - places[0].0).into()));
    let step = step.to_i64_wrapping().max(1);
    if (places[places.len() - 1].0 - places[0].0) / step > MOST_ZEROS {
        return entries;
    }
    let between = |pair: &[(i64, usize)]| {
        (pair[0].0 + step..pair[1].0).step_by(step as usize).zip(std::iter::repeat(pair[1].1))
    };
    let gaps: Vec<(i64, usize)> = places.windows(2).flat_map(between).collect();
    let follows_one = |n: i64| {
        n - step == places[0].0
            && entries.iter().any(|entry| {
                entry.index == Some(n - step) && entry.value.as_ref().is_ok_and(|term| term.value == 1)
            })
    };
    let is_lost = matches!(gaps[..], [(n, _)] if !follows_one(n));
    let value = || if is_lost { Err(Flaw::LeftOut) } else { Ok(Number::exact(0)) };
    entries.extend(gaps.into_iter().map(|(n, line)| Entry { line, index: Some(n), value: value() }));
    entries
}
