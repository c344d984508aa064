//! Text to the lines that matter, without their comments.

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

/// The length of the comment that `rest` begins, if it does. `before` is the text that was kept so far.
///
/// Behind a term, a mark could as well be a sign of arithmetic, as in `19//36`. So there words must follow it.
fn comment(before: &str, rest: &str, at_start: bool) -> Result<Option<usize>, String> {
    if let Some((open, close)) =
        [("(*", "*)"), ("/*", "*/")].into_iter().find(|(open, _)| rest.starts_with(open))
    {
        let line = || before.matches('\n').count() + 1;
        let end = rest[open.len()..].find(close).map(|end| Some(open.len() + end + close.len()));
        return end.ok_or_else(|| {
            format!("line {}: the comment after {open} is never closed; add {close}", line())
        });
    }
    let Some(mark) = ["#", "//", "%", "--", "!", r"\\"].into_iter().find(|mark| rest.starts_with(mark))
    else {
        return Ok(None);
    };
    let start = || rest.chars().take(2 * LONGEST_CELL).take_while(|&c| c != '\n').collect::<String>();
    let is_apart = before.ends_with([' ', '\t', ',', ';', ':', ']', '}', ')']);
    let has_words =
        || pattern!(r"^[#/%!\\ \t-]+(\d+ [^\d\s])?[^\d\s#/%!\\,;.()+-][^\d\s]").is_match(&start());
    let is_comment = match mark {
        // A spreadsheet's errors start with #, and so does a cell that is too narrow.
        "#" if starts_with_cell_error(rest) || pattern!(r"^#([A-Z/0]+[!?]|N/A)").is_match(&start()) => false,
        "#" if at_start => !is_narrow_cell(before, rest),
        "#" => {
            has_words() || !rest.starts_with("##") && (is_apart || pattern!(r"^#(\s|$)").is_match(&start()))
        }
        // PARI/GP numbers its results.
        "%" if at_start => !pattern!(r"^%\d+ = ").is_match(&start()),
        "//" if at_start => !pattern!(r"^//\d+\s*$").is_match(&start()),
        // In LaTeX this ends a row.
        r"\\" => at_start && pattern!(r"^\\\\ \w[^&]*$").is_match(&start()),
        // A header may hold a %.
        "%" => {
            is_apart
                && has_words()
                && before.rsplit('\n').next().is_some_and(|line| line.contains(char::is_numeric))
        }
        _ => (is_apart || at_start || mark == "//") && has_words(),
    };
    Ok(is_comment.then(|| rest.find('\n').unwrap_or(rest.len())))
}

/// The lines that hold anything but comments. A line that ends in one backslash is joined to the next.
pub fn without_comments(text: &str) -> Result<Lines, String> {
    let mut kept = String::with_capacity(text.len());
    let (mut rest, mut at_start) = (text, true);
    while let Some(next) = rest.chars().next() {
        let Some(len) = comment(&kept, rest, at_start)? else {
            kept.push(next);
            at_start = next == '\n' || at_start && [' ', '\t'].contains(&next);
            rest = &rest[next.len_utf8()..];
            continue;
        };
        // The numbers on its two sides must not become one.
        kept.push(' ');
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
    Ok(lines)
}
