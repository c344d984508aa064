//! `verify`.

use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::json;

use super::{
    count,
    exit::{FAILED, RESUMABLE},
    known_series::{SQUARE_WALKS, by_direction, examine},
    settings::{self, Settings},
};
use crate::{
    analysis::{
        verify::{self, Finding},
        verify_tables,
    },
    error::{Error, ErrorKind, Result},
    problem::{Request, Symmetric},
    report::aligned,
    series::{self, Format, Hints, OtherHints, SeriesOrTable},
};

/// The arguments of `verify`.
#[derive(Args)]
pub struct Arguments {
    /// The series or the table of counts, or - for standard input
    file: PathBuf,
    /// Compare with this series instead
    #[arg(long, value_name = "FILE")]
    against: Option<PathBuf>,
    /// Recompute the square lattice's walks, or a series of the honeycomb, up to this length
    #[arg(long, value_name = "N", default_value_t = 51, value_parser = settings::whole_number, conflicts_with = "against")]
    recompute: usize,
    /// Also count the symmetric walks up to this length, which fix the odd terms modulo 16, or C_xy modulo 8
    #[arg(long, value_name = "N", value_parser = settings::whole_number)]
    symmetry: Option<usize>,
    #[command(flatten)]
    hints: Hints,
    #[command(flatten)]
    other_hints: OtherHints,
}

/// Returns the exit code.
pub fn run(arguments: &Arguments, settings: &Settings) -> Result<u8> {
    let destination = settings.destination();
    destination.check()?;
    std::iter::once(&arguments.file)
        .chain(&arguments.against)
        .try_for_each(|input| destination.check_spares(input))?;
    let symmetric = arguments.symmetry.map(|steps| Symmetric { steps });
    symmetric.map_or(Ok(()), |symmetric| Request::from(symmetric).check_limits())?;
    let input = series::read_either(&arguments.file, &arguments.hints)?;
    let (mut findings, subject) = match &arguments.against {
        Some(other) if other == Path::new("-") && *other == arguments.file => {
            return Err(Error::usage("only one of the two series can come from standard input"));
        }
        Some(other) => (
            compare(&input, &series::read_other(other, &arguments.other_hints)?)?,
            "compared with the other file",
        ),
        None => examine(&input, arguments.recompute, settings)?,
    };
    if let Some(Symmetric { steps }) = symmetric {
        if subject != SQUARE_WALKS && examine(&input, 0, settings)?.1 != SQUARE_WALKS {
            return Err(Error::new(
                ErrorKind::Input,
                "these are not the square lattice's walks, and --symmetry holds only for those",
            ));
        }
        let steps = steps.min(findings.last().map_or(0, |last| last.n.max(0) as usize));
        let Some(outcome) = count::for_check(Symmetric { steps }.into(), settings)? else {
            return Ok(RESUMABLE);
        };
        verify_tables::hold_against_symmetric(
            &mut findings,
            &input,
            &by_direction(&crate::Table::new(steps, &outcome)),
        );
    }
    let checked = findings.iter().filter(|finding| finding.check != "unchecked").count();
    if checked == 0 {
        let why = match arguments.against {
            Some(_) => "the two series have no index in common; --offset sets that of the first term",
            None => {
                "it is not the square lattice's series, and too short or irregular to predict; compare it with --against"
            }
        };
        return Err(Error::new(ErrorKind::Input, format!("no term could be checked: {why}")));
    }

    let first_bad = findings.iter().find(|finding| finding.is_bad);
    if settings.format() == Format::Json {
        let term = |one: &Finding| json!({"n": one.n, "bad": one.is_bad, "check": one.check, "digits": one.digits, "detail": one.detail});
        let terms: Vec<_> = findings.iter().map(term).collect();
        destination.write_json(&json!({"holds": first_bad.is_none(), "first_bad": first_bad.map(|bad| bad.n), "series": subject, "terms": terms}))?;
    } else {
        let verdict = match first_bad {
            Some(bad) => format!("The first bad term is n={}: {}.", bad.n, bad.detail),
            None => format!("No bad term was found; {checked} of {} could be checked.", findings.len()),
        };
        destination.write_text(&format!("{verdict}\nSeries: {subject}.\n\n{}", by_term(&findings)))?;
    }
    Ok(if first_bad.is_some() { FAILED } else { 0 })
}

fn compare(input: &SeriesOrTable, other: &SeriesOrTable) -> Result<Vec<Finding>> {
    match (input, other) {
        (SeriesOrTable::Series(series), SeriesOrTable::Series(other)) => Ok(verify::compare(series, other)),
        (SeriesOrTable::Table(table), SeriesOrTable::Table(other)) if table.axes == other.axes => {
            Ok(verify_tables::compare(table, other))
        }
        _ => {
            let [first, second] = [input, other].map(|file| match file {
                SeriesOrTable::Series(_) => "a series".into(),
                SeriesOrTable::Table(table) => table.axes.layout(),
            });
            Err(Error::new(
                ErrorKind::Input,
                format!("one file has {first} and the other {second}; give two of a kind"),
            ))
        }
    }
}

/// A line for each run of terms of which the same is said.
fn by_term(findings: &[Finding]) -> String {
    let line = |same: &[Finding]| {
        let (first, last) = (&same[0], &same[same.len() - 1]);
        let range =
            if same.len() == 1 { format!("n={}", first.n) } else { format!("n={}..{}", first.n, last.n) };
        (range, format!("{}{}", if first.is_bad { "BAD: " } else { "" }, first.detail))
    };
    let lines: Vec<(String, String)> = findings.chunk_by(|a, b| a.detail == b.detail).map(line).collect();
    aligned(&lines.iter().map(|(range, detail)| (range.as_str(), detail.clone())).collect::<Vec<_>>())
}
