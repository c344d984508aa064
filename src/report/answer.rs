//! The result of a count as it is printed, with where it comes from.

use itertools::Itertools;
use serde_json::Map;

use crate::{
    problem::{Answer, Asked, COMMAND_LABEL, Provenance},
    series::Format,
};

/// The bytes of an `answer` in the view that was `asked` for. JSON always says how it was had, and any other `format`
/// does so `with_header`.
pub fn printed(asked: Asked, answer: &Answer, format: Format, with_header: bool) -> Vec<u8> {
    let Asked { request, view } = asked;
    let mut listing = request.listing(&answer.outcome, view);
    let mut command = [format!("sawmill {request}")].into_iter().chain(view.words()).join(" ");
    if format == Format::Oeis {
        listing = view.for_oeis(listing, request.steps());
        command += " --format oeis";
    }
    if with_header {
        listing.preamble.insert_str(0, &header(&request.subject(view), &command, &listing.columns, answer));
    }
    let provenance = answer.provenance.as_ref();
    let mut facts = Map::from_iter([
        ("command".into(), command.into()),
        ("version".into(), provenance.map(|known| known.version.clone()).into()),
        ("split".into(), answer.split.json().into()),
        ("checks".into(), provenance.map(|known| known.checks.clone()).into()),
    ]);
    facts.append(&mut listing.facts);
    listing.facts = facts;
    listing.to_bytes(format)
}

fn header(subject: &str, command: &str, columns: &[&str], answer: &Answer) -> String {
    let (version, checks) = match &answer.provenance {
        Some(Provenance { version, checks }) if checks.is_empty() => (version.as_str(), "none".into()),
        Some(Provenance { version, checks }) => (version.as_str(), checks.join(", ")),
        None => ("not recorded; an earlier release computed this", "not recorded".into()),
    };
    let lines = [
        ("Counted", subject),
        (COMMAND_LABEL, command),
        ("Version", version),
        ("Split", &answer.split.to_string()),
        ("Checks passed", &checks),
        ("Columns", &columns.join(" ")),
    ];
    lines.into_iter().map(|(label, text)| format!("# {label}: {text}\n")).collect()
}
