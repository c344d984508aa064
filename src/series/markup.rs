//! The tables of LaTeX and Markdown.

use itertools::Itertools;

use super::lines::{Lines, digits};

/// Commands that change only how a cell looks. Any other may change its value, and stays in it.
const LOOKS: &str = "bf bfseries bm boldsymbol bottomrule emph enspace footnotesize hfill hline it mathbf mathit \
    mathrm mathtt mbox midrule num numprint quad rm small text textbf textit textrm texttt thinspace toprule tt \
    underline";

/// Makes the rows of a LaTeX table into lines with tabs, and drops the fences and rules of Markdown and plain text.
pub fn without_markup(mut lines: Lines) -> Lines {
    let is_rule = |text: &str| {
        text.contains('-') && text.contains(['|', '+']) && text.chars().all(|c| "|+-=: ".contains(c))
    };
    lines.retain(|(_, text)| !text.starts_with("```") && !is_rule(text));
    lines.dedup_by(|(_, below), (_, above)| underlines(below, above));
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

/// Whether `rule` runs below the words of a `header`. A short one could stand for a missing term.
fn underlines(rule: &str, header: &str) -> bool {
    rule.chars().all(|c| "-=_~─━═ \t,;".contains(c))
        && header.trim_start().starts_with(|c: char| !c.is_ascii_digit())
        && header.contains(char::is_alphabetic)
        && (rule.chars().count() >= header.chars().count() || rule.contains([' ', '\t', ',', ';']))
}

/// What a cell shows, without its braces, its thin spaces and the commands for its looks.
fn latex_cell(cell: &str) -> String {
    let shown = |(place, part): (usize, &str)| {
        let (command, rest) =
            part.split_at(part.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(part.len()));
        match command {
            _ if place == 0 => part.to_owned(),
            "" => rest.chars().skip(1).collect(),
            "cline" | "cmidrule" | "color" | "cellcolor" | "rowcolor" | "phantom" | "textcolor" => {
                rest.split_once('}').map_or(rest, |(_, after)| after).to_owned()
            }
            _ if LOOKS.split(' ').contains(&command) => rest.to_owned(),
            _ => format!("\\{part}"),
        }
    };
    // What opens a table, and the space that is asked for below a row, may stand before a first cell.
    let cell = pattern!(r"^\s*(\[[\d.]+[a-z]{2}\]|\\begin\{\w+\}\{[^}]*\})").replace(cell, "");
    let text: String = cell.split('\\').enumerate().map(shown).collect();
    text.replace(['$', '{', '}', '~'], "").trim().to_owned()
}
