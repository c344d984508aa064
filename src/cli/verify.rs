//! `verify`.

use std::path::{Path, PathBuf};

use clap::Args;

use super::{
    console::say,
    count,
    exit::{FAILED, RESUMABLE},
    settings::{self, Settings},
};
use crate::{
    error::{Error, ErrorKind, Result},
    options::Options,
    problem::{Outcome, Request, Symmetric},
    series::{self, Format, Hints, OtherHints},
    verify::{Input, Verdict},
};

/// The arguments of `verify`.
#[derive(Args)]
pub struct Arguments {
    /// The series or the table of counts, or - for standard input
    pub file: PathBuf,
    /// Compare with this series instead
    #[arg(long, value_name = "FILE")]
    against: Option<PathBuf>,
    /// If sawmill counts the series, recompute it up to this length [default: as far as takes a few seconds]
    #[arg(long, value_name = "N", value_parser = settings::whole_number, conflicts_with = "against")]
    recompute: Option<usize>,
    /// Also count the symmetric walks up to this length, which fix the odd terms modulo 16, or C_xy modulo 8
    #[arg(long, value_name = "N", value_parser = settings::whole_number)]
    symmetry: Option<usize>,
    #[command(flatten)]
    pub hints: Hints,
    #[command(flatten)]
    other_hints: OtherHints,
}

impl Arguments {
    /// Fails if they are past a limit, or do not go together.
    pub fn check(&self) -> Result<()> {
        if self.file == Path::new("-") && self.against.as_ref() == Some(&self.file) {
            return Err(Error::usage("only one of the two series can come from standard input"));
        }
        self.symmetry.map_or(Ok(()), |steps| Request::from(Symmetric { steps }).check_limits())
    }

    /// What is found of `input`. `count` is for the long count of `--symmetry`, and gives `None` if that is stopped.
    pub fn verdict(
        &self,
        input: &Input,
        options: &Options,
        count: impl FnOnce(Request) -> Result<Option<Outcome>>,
    ) -> Result<Option<Verdict>> {
        let mut verdict = match &self.against {
            Some(other) => input.compare(&series::read_other(other, &self.other_hints)?)?,
            None => input.examine(self.recompute, options)?,
        };
        if let Some(steps) = self.symmetry {
            let Some(outcome) = count(input.symmetric_chains(&verdict, steps, options)?)? else {
                return Ok(None);
            };
            input.hold_against_symmetric(&mut verdict, &outcome)?;
        }
        if verdict.checked() > 0 {
            return Ok(Some(verdict));
        }
        let why = match (&self.against, verdict.counted) {
            (Some(_), _) => "the two series have no index in common; --offset sets that of the first term",
            (None, Some(_)) => "none is within --recompute; raise it",
            (None, None) => {
                "sawmill does not know the series, which is too short or irregular to predict; compare it with --against"
            }
        };
        Err(Error::new(ErrorKind::Input, format!("no term could be checked: {why}")))
    }

    /// What the user must hear of, beside the `verdict`.
    pub fn warning(&self, verdict: &Verdict) -> Option<&'static str> {
        let warning = "--recompute has no effect, since sawmill does not know this series by its first terms";
        (self.recompute.is_some() && verdict.counted.is_none()).then_some(warning)
    }
}

/// Returns the exit code.
pub fn run(arguments: &Arguments, settings: &Settings) -> Result<u8> {
    let destination = settings.destination();
    destination.check()?;
    std::iter::once(&arguments.file)
        .chain(&arguments.against)
        .try_for_each(|input| destination.check_spares(input))?;
    arguments.check()?;
    let input = Input::read(&arguments.file, &arguments.hints)?;
    let count = |request| count::for_check(request, settings);
    let Some(verdict) = arguments.verdict(&input, &settings.options(), count)? else { return Ok(RESUMABLE) };
    arguments.warning(&verdict).inspect(|warning| say(&format!("warning: {warning}")));
    match settings.format() {
        Format::Json => destination.write_json(&verdict.json())?,
        _ => destination.write_text(&verdict.text())?,
    }
    Ok(if verdict.first_bad().is_some() { FAILED } else { 0 })
}
