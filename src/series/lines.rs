//! Text to the lines that matter: without comments, and without the markup of a table.

use itertools::Itertools;

/// Lines with their numbers, from 1.
pub type Lines = Vec<(usize, String)>;

/// No cell that stands in place of a number shows more characters.
const LONGEST_CELL: usize = 20;

pub fn digits(lines: &Lines) -> usize {
    lines.iter().flat_map(|(_, line)| line.bytes()).filter(u8::is_ascii_digit).count()
}

/// Whether `text` begins with what a spreadsheet shows in place of a value, such as #NUM! or #N/A.
pub fn starts_with_cell_error(text: &str) -> bool {
    let ends_word = |c: char| c.is_whitespace() || ",;|\"]})".contains(c);
    let word: String = text.chars().take(LONGEST_CELL).take_while(|&c| !ends_word(c)).collect();
    let Some(name) = word.strip_prefix('#') else { return false };
    let is_shouted =
        |name: &str| name.chars().any(char::is_uppercase) && !name.chars().any(char::is_lowercase);
    ["N/A", "N/D", "N/B", "NV", "Н/Д"].contains(&name)
        || name.strip_suffix(['!', '?']).is_some_and(is_shouted)
}

/// Whether the line that `rest` begins is a cell too narrow for its number, rather than a rule: it is all #, and
/// follows a lone number.
fn is_narrow_cell(before: &str, rest: &str) -> bool {
    let (line, last) = (
        rest.lines().next().unwrap_or_default().trim(),
        before.trim_end_matches([' ', '\t']).lines().next_back(),
    );
    (3..=LONGEST_CELL).contains(&line.len())
        && line.bytes().all(|byte| byte == b'#')
        && last.is_some_and(|last| last.trim().parse::<f64>().is_ok())
}

/// The lines that hold anything but comments. A line that ends in one backslash is joined to the next.
pub fn without_comments(text: &str) -> Lines {
    let mut kept = String::with_capacity(text.len());
    let (mut rest, mut at_start) = (text, true);
    while let Some(next) = rest.chars().next() {
        let comments = [("(*", "*)"), ("/*", "*/"), ("#", "\n"), ("//", "\n"), ("%", "\n")];
        // A spreadsheet's errors start with #, and its headers may hold a %.
        let opens = |(open, _): &(&str, &str)| {
            rest.starts_with(open)
                && !starts_with_cell_error(rest)
                && !(at_start && is_narrow_cell(&kept, rest))
                && (at_start
                    || open.len() == 2
                    || *open == "#" && !rest[1..].starts_with(|c: char| c == '#' || c.is_ascii_uppercase()))
        };
        let len = match comments.into_iter().find(opens) {
            Some((_, "\n")) => rest.find('\n').unwrap_or(rest.len()),
            Some((_, close)) => rest.find(close).map_or(rest.len(), |end| end + close.len()),
            None => {
                kept.push(next);
                at_start = next == '\n' || at_start && [' ', '\t'].contains(&next);
                rest = &rest[next.len_utf8()..];
                continue;
            }
        };
        kept.extend(rest[..len].matches('\n'));
        at_start |= rest[..len].contains('\n');
        rest = &rest[len..];
    }

    let (mut lines, mut joining) = (Lines::new(), false);
    for (index, line) in kept.lines().enumerate() {
        let content = line.trim_matches([' ', '\u{a0}', '\u{200b}']).trim_end();
        let (content, joins_next) = content
            .strip_suffix('\\')
            .filter(|rest| !rest.ends_with('\\'))
            .map_or((content, false), |content| (content, true));
        match lines.last_mut().filter(|_| joining) {
            Some((_, last)) => last.push_str(content),
            None if !content.is_empty() => lines.push((index + 1, content.to_owned())),
            None => continue,
        }
        joining = joins_next;
    }
    lines
}

/// Makes the rows of a LaTeX table into lines with tabs, and drops the fences and rules of Markdown.
pub fn without_markup(mut lines: Lines) -> Lines {
    let is_rule = |text: &str| {
        text.contains('-') && text.contains(['|', '+']) && text.chars().all(|c| "|+-=: ".contains(c))
    };
    lines.retain(|(_, text)| !text.starts_with("```") && !is_rule(text));
    let rows = |(line, text): &(usize, String)| {
        let rows = text
            .split(r"\\")
            .take_while(|row| !row.trim_start().starts_with('%'))
            .filter(|row| row.contains('&'));
        rows.map(|row| (*line, row.split('&').map(latex_cell).join("\t"))).collect::<Lines>()
    };
    let table: Lines = lines.iter().flat_map(rows).collect();
    if table.len() >= 3 && 2 * digits(&table) > digits(&lines) { table } else { lines }
}

/// What a cell shows, without its commands, braces and thin spaces.
fn latex_cell(cell: &str) -> String {
    let shown =
        |(place, part): (usize, &str)| match part.trim_start_matches(|c: char| c.is_ascii_alphabetic()) {
            _ if place == 0 => part.to_owned(),
            // These have a meaning, so the cell must not pass for the digits that are left.
            _ if ["frac", "times", "cdot", "pm", "sqrt"].iter().any(|command| part.starts_with(command)) => {
                part.to_owned()
            }
            rest if rest.len() < part.len() => rest.to_owned(),
            rest => rest.chars().skip(1).collect(),
        };
    let text: String = cell.split('\\').enumerate().map(shown).collect();
    text.replace(['$', '{', '}', '~'], "").trim().to_owned()
}
