//! `verify`: what a file holds, and whether that holds up. No check reads a table of counts: it computes them.

mod candidates;
mod recognition;
mod verdict;

use std::path::Path;

use self::candidates::{Recounter, as_table};
pub use self::verdict::Verdict;
use crate::{
    analysis::{verify, verify_tables},
    error::{Error, ErrorKind, Result},
    options::Options,
    problem::{Family, Outcome, OwnForm, Request, Symmetric, Walks},
    series::{self, Hints, SeriesOrTable, text},
};

/// What a file holds.
pub enum Input {
    /// Counts, and what the file says that they are.
    Counts(SeriesOrTable, Option<Family>),
    /// Text that only its own problem can judge.
    Own(String, Family, OwnForm),
}

impl Input {
    pub fn read(path: &Path, hints: &Hints) -> Result<Self> {
        series::read_with(path, |bytes| Self::parse(bytes, hints))
    }

    pub fn parse(bytes: &[u8], hints: &Hints) -> std::result::Result<Self, String> {
        let text = text::decode(bytes);
        let claims = |family: Family| {
            let form = family.offer.recognition.own_form.filter(|form| (form.is_its)(&text))?;
            Some(Self::Own(text.clone(), family, form))
        };
        match Family::recognised().into_iter().find_map(claims) {
            Some(own) => Ok(own),
            None => Ok(Self::Counts(series::parse(bytes, hints)?, Family::stated_in(&text))),
        }
    }

    fn counts(&self, flag: &str) -> Result<&SeriesOrTable> {
        match self {
            Self::Counts(counts, _) => Ok(counts),
            Self::Own(_, family, _) => Err(refusal(format!("{flag} does not take {}", family.offer.subject))),
        }
    }

    /// Checks it by itself. If sawmill counts it, that is done again, up to the length `most` or for a few seconds.
    pub fn examine(&self, most: Option<usize>, options: &Options) -> Result<Verdict> {
        let recounter = Recounter::new(most, options);
        match self {
            Self::Counts(SeriesOrTable::Series(series), stated) => {
                recognition::examine_series(series, stated.as_ref(), &recounter)
            }
            Self::Counts(SeriesOrTable::Table(table), stated) => {
                recognition::examine_table(table, stated.as_ref(), &recounter)
            }
            Self::Own(text, family, form) => {
                let recount = |steps| Ok(recounter.outcome(family.up_to(steps))?.as_ref().clone());
                let findings = (form.examine)(text, recounter.reach(family), &recount)?;
                Ok(Verdict::of(family, family.offer.subject.into(), findings))
            }
        }
    }

    /// Holds it against the counts of an `other` file.
    pub fn compare(&self, other: &SeriesOrTable) -> Result<Verdict> {
        let findings = match (self.counts("--against")?, other) {
            (SeriesOrTable::Series(series), SeriesOrTable::Series(other)) => {
                check_indexes(series, other)?;
                verify::compare(series, other)
            }
            (SeriesOrTable::Table(table), SeriesOrTable::Table(other)) if table.axes == other.axes => {
                verify_tables::compare(table, other)
            }
            (counts, _) => {
                let [first, second] = [counts, other].map(|file| match file {
                    SeriesOrTable::Series(_) => "a series".into(),
                    SeriesOrTable::Table(table) => table.axes.layout(),
                });
                return Err(refusal(format!(
                    "one file has {first} and the other {second}; give two of a kind"
                )));
            }
        };
        Ok(Verdict { findings, subject: "compared with the other file".into(), counted: None })
    }

    /// The symmetric chains that it can be held against, up to so many `steps`. Fails unless it has the square lattice's walks.
    pub fn symmetric_chains(&self, verdict: &Verdict, steps: usize, options: &Options) -> Result<Request> {
        let counted = match verdict.counted {
            None => self.examine(Some(0), options).ok().and_then(|glance| glance.counted),
            counted => counted,
        };
        if counted != Some(Walks { steps: 0 }.into()) {
            return Err(refusal(
                "these are not the square lattice's walks, and --symmetry holds only for those",
            ));
        }
        let last = verdict.findings.last().map_or(0, |last| last.n.max(0) as usize);
        Ok(Symmetric { steps: steps.min(last) }.into())
    }

    /// Adds to its `verdict` what the `outcome` of [`Self::symmetric_chains`] says.
    pub fn hold_against_symmetric(&self, verdict: &mut Verdict, outcome: &Outcome) -> Result<()> {
        let symmetric = as_table(&outcome.tables[0]);
        verify_tables::hold_against_symmetric(&mut verdict.findings, self.counts("--symmetry")?, &symmetric);
        Ok(())
    }
}

/// Fails if the two are the same terms under other indexes.
fn check_indexes(series: &series::Series, other: &series::Series) -> Result<()> {
    let Some(shift) = verify::align(series, other).map(|found| found.shift).filter(|&shift| shift != 0)
    else {
        return Ok(());
    };
    let (stated, right) = (series.offset, series.offset + shift);
    Err(refusal(format!(
        "the indexes are shifted: n={stated} of this file is n={right} of the other; use --offset {right}"
    )))
}

fn refusal(why: impl Into<String>) -> Error {
    Error::new(ErrorKind::Input, why)
}
