//! `verify`.

use std::path::{Path, PathBuf};

use clap::Args;
use rug::Integer;
use serde_json::json;

use super::{
    exit::FAILED,
    output::aligned,
    settings::{self, Settings},
};
use crate::{
    analysis::verify::{self, Finding},
    error::{Error, ErrorKind, Result},
    options::Options,
    series::{self, Format, Hints, Series},
};

/// Enough terms to recognise the square lattice's series by, in no time.
const GLANCE: usize = 30;

#[derive(Args)]
pub struct Arguments {
    /// The series, or - for standard input
    file: PathBuf,
    /// Compare with this series instead
    #[arg(long, value_name = "FILE")]
    against: Option<PathBuf>,
    /// Recompute the square lattice's walks up to this length
    #[arg(long, value_name = "N", default_value_t = 51, value_parser = settings::whole_number, conflicts_with = "against")]
    recompute: usize,
    #[command(flatten)]
    hints: Hints,
}

/// Returns the exit code.
pub fn run(arguments: &Arguments, settings: &Settings) -> Result<u8> {
    let destination = settings.destination();
    destination.check()?;
    std::iter::once(&arguments.file)
        .chain(&arguments.against)
        .try_for_each(|input| destination.check_spares(input))?;
    let series = series::read(&arguments.file, &arguments.hints)?;
    let (findings, subject) = match &arguments.against {
        Some(other) if other == Path::new("-") && *other == arguments.file => {
            return Err(Error::usage("only one of the two series can come from standard input"));
        }
        Some(other) => (
            verify::compare(&series, &series::read(other, &Hints::default())?),
            "compared with the other file",
        ),
        None => match recompute(&series, arguments.recompute, settings)? {
            Some(walks) => (
                settings.on_threads(|| verify::examine(&series, Some(&walks)))?,
                "walks on the square lattice",
            ),
            None => (
                settings.on_threads(|| verify::examine(&series, None))?,
                "not the square lattice's walks, so only predictions apply",
            ),
        },
    };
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

/// c_0 and on, if `series` is of them.
fn recompute(series: &Series, most: usize, settings: &Settings) -> Result<Option<Vec<Integer>>> {
    let options = Options { work_dir: None, strip_width: None, ..settings.options() };
    let count = |steps: usize| crate::count(steps, &options).map(|walks| walks.by_length());
    let last = usize::try_from(series.last_index()).unwrap_or(0).min(most);
    // A file that starts late can only be recognised by late terms.
    let glance = count(if series.offset + 5 > GLANCE as i64 { last.max(GLANCE) } else { GLANCE })?;
    match verify::shift_onto(series, &glance) {
        None => Ok(None),
        Some(0) if last < glance.len() => Ok(Some(glance[..=last].to_vec())),
        Some(0) => count(last).map(Some),
        Some(shift) => {
            let (stated, right) = (series.offset, series.offset + shift);
            let message = format!(
                "these are the square lattice's walks from n={right}, but they are numbered from n={stated}; use --offset {right}"
            );
            Err(Error::new(ErrorKind::Input, message))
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
