//! Bytes to text, as editors and spreadsheets save it.

/// The text in `bytes`, with every line ending as `\n`. It is UTF-8, unless a byte-order mark says UTF-16. Digits are
/// the same in every legacy code page, and its other characters become U+FFFD.
pub fn decode(bytes: &[u8]) -> String {
    let (text, ..) = encoding_rs::UTF_8.decode(bytes);
    // Files that were joined keep a mark in the middle, and DOS ends a file with a control-Z.
    without_colours(&text)
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace(['\r', '\u{85}', '\u{2028}'], "\n")
        .replace(['\u{feff}', '\u{1a}'], "")
}

/// Without the codes that a terminal's log has for colours.
fn without_colours(text: &str) -> String {
    let mut parts = text.split("\u{1b}[");
    let first = parts.next().unwrap_or_default();
    parts.fold(first.to_owned(), |kept, part| {
        kept + part
            .trim_start_matches(|c: char| c.is_ascii_digit() || c == ';')
            .strip_prefix(['m', 'K'])
            .unwrap_or(part)
    })
}
