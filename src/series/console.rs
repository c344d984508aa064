//! What the consoles of Python, Sage, PARI/GP, Julia, R, Magma and their kin put around numbers.

use itertools::Itertools;
use regex_lite::Captures;

use super::lines::{Lines, digits};

/// Types that are printed around one number, as in `np.int64(1)`.
const WRAPPERS: &str = "Decimal Float Fraction Integer QQ RR Rational ZZ big BigFloat BigInt BigInteger fmpq fmpz \
    int long longlong mpf mpfr mpq mpz xmpz";

/// Those of them that take a numerator and a denominator.
const FRACTIONS: [&str; 4] = ["Fraction", "Rational", "fmpq", "mpq"];

/// `lines` as they would be in a plain file.
pub fn plain(lines: Lines) -> Result<Lines, String> {
    let mut lines = without_prompts(lines);
    for (_, text) in &mut lines {
        *text = plain_numbers(text);
    }
    without_positions(lines)
}

/// What was typed at a prompt is left out, unless that is where the series is.
fn without_prompts(mut lines: Lines) -> Lines {
    let is_python = lines.iter().any(|(_, text)| text.starts_with(">>> "));
    let typed = |text: &str| -> Option<String> {
        let prompt =
            pattern!(r"^(?:>>>|sage:|julia>|(?:\([\d:]+\) )?gp ?>|In ?\[\d+\]:=?|\(%i\d+\)|\.{3,4}:) (.*)");
        let short_prompt = pattern!(r"^[>?] ([A-Za-z\[].*)");
        let found = prompt.captures(text).or_else(|| short_prompt.captures(text));
        found
            .map(|found| found[1].to_owned())
            .or(text.strip_prefix("... ").filter(|_| is_python).map(Into::into))
    };
    let input: Lines = lines.iter().filter_map(|(line, text)| Some((*line, typed(text)?))).collect();
    if 2 * digits(&input) > digits(&lines) {
        return input;
    }
    lines.retain(|(line, _)| input.binary_search_by_key(line, |typed| typed.0).is_err());
    for (_, text) in &mut lines {
        *text = pattern!(r"^(%\d+ =|\(%o\d+\)|Out ?\[\d+\][^=:]*[=:])\s*").replace(text, "").into();
    }
    lines.retain(|(_, text)| !text.is_empty());
    lines
}

fn plain_numbers(text: &str) -> String {
    if text.bytes().all(|byte| byte.is_ascii_digit() || b" \t,;-".contains(&byte)) {
        return text.to_owned();
    }
    let unwrap = |call: &Captures| {
        let (name, first) = (&call[1], &call[2]);
        let is_wrapper =
            WRAPPERS.split(' ').contains(&name) || pattern!(r"^(?i:u?int|float)\d+$").is_match(name);
        match call.get(3) {
            None if is_wrapper => first.to_owned(),
            Some(second) if FRACTIONS.contains(&name) => format!("{first}/{}", second.as_str()),
            _ => call[0].to_owned(),
        }
    };
    let call = pattern!(r#"\b(?:\w+\.)*(\w+)\(['"]?([-+]?[\d.][\d./eE+-]*)['"]?(?:, ?(\d+))?\)"#);
    // One type may be printed inside another.
    let text = call.replace_all(&call.replace_all(text, unwrap), unwrap).into_owned();
    let respellings = [
        // PARI/GP's 2.73 E-5, and 2.73*10^-5.
        (pattern!(r"(\d\.\d*) E([-+]?\d+)\b"), "${1}e$2"),
        (pattern!(r"(\d\.\d*) ?(?:[*x×·]|\\times|\\cdot) ?10\^(?:\(([-+]?\d+)\)|([-+]?\d+))"), "${1}e$2$3"),
        // Julia's 19//36.
        (pattern!(r"(\d)//(\d)"), "$1/$2"),
        // Long integers of R, Python 2 and JavaScript.
        (pattern!(r"(^|[\s,\[({-])(\d+)[Ln]\b([,\])}]|$)"), "$1$2$3"),
        // Magma's tuples and lists.
        (pattern!(r"<(-?\d[\d/]*, [^<>]*)>"), "($1)"),
    ];
    let text =
        respellings.into_iter().fold(text, |text, (from, to)| from.replace_all(&text, to).into_owned());
    text.replace("[* ", "[").replace(" *]", "]")
}

/// R begins each line of a vector with the position of its first term, as in `[7]`, and each row of a matrix with `[7,]`.
fn without_positions(mut lines: Lines) -> Result<Lines, String> {
    for (_, text) in &mut lines {
        *text = pattern!(r"^\[\d+,\]\s+|^(\[,\d+\]\s*)+$").replace(text, "").into();
    }
    lines.retain(|(_, text)| !text.is_empty());
    let marked = |(line, text): &(usize, String)| {
        let found = pattern!(r"^\[(\d+)\]\s+((?:-[\d.]|[^-=:\s]).*)").captures(text)?;
        Some((*line, found[1].parse::<usize>().ok()?, found[2].to_owned()))
    };
    let vector: Vec<_> = lines.iter().filter_map(marked).collect();
    let mut items: Lines =
        vector.iter().map(|(line, _, text)| (*line, text.split_whitespace().join(", ") + ",")).collect();
    // Lines that count from 0 are no vector of R's, and those that each start again are single results.
    if 2 * digits(&items) <= digits(&lines) || vector.first().is_none_or(|first| first.1 == 0) {
        return Ok(lines);
    }
    let is_single = |(_, position, text): &(usize, usize, String)| *position == 1 && !text.contains(' ');
    let mut expected = 1;
    for (line, position, text) in if vector.iter().all(is_single) { &[] } else { &vector[..] } {
        if *position != expected {
            return Err(format!(
                "line {line}: it starts at [{position}], where [{expected}] is due; give one whole vector"
            ));
        }
        expected += text.split_whitespace().count();
    }
    items[0].1.insert(0, '[');
    items.last_mut().expect("there are digits").1.push(']');
    Ok(items)
}
