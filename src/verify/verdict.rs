//! What `verify` has found, as text and JSON.

use serde_json::{Value, json};

use crate::{
    analysis::verify::Finding,
    problem::{Family, Request},
    report::aligned,
};

/// What was found of each term of a file.
pub struct Verdict {
    pub findings: Vec<Finding>,
    /// What the file was taken for.
    pub subject: String,
    /// The count of no steps, of the kind that the file was known as.
    pub counted: Option<Request>,
}

impl Verdict {
    pub(super) fn of(family: &Family, subject: String, findings: Vec<Finding>) -> Self {
        Self { findings, subject, counted: Some(family.up_to(0)) }
    }

    pub fn first_bad(&self) -> Option<&Finding> {
        self.findings.iter().find(|finding| finding.is_bad)
    }

    /// How many terms could be checked.
    pub fn checked(&self) -> usize {
        self.findings.iter().filter(|finding| finding.is_checked()).count()
    }

    pub fn json(&self) -> Value {
        let term = |one: &Finding| json!({"n": one.n, "bad": one.is_bad, "check": one.check, "digits": one.digits, "detail": one.detail});
        json!({
            "holds": self.first_bad().is_none(),
            "first_bad": self.first_bad().map(|bad| bad.n),
            "series": self.subject,
            "terms": self.findings.iter().map(term).collect::<Vec<_>>(),
        })
    }

    pub fn text(&self) -> String {
        let verdict = match self.first_bad() {
            Some(bad) => format!("The first bad term is n={}: {}.", bad.n, bad.detail),
            None => {
                format!(
                    "No bad term was found; {} of {} could be checked.",
                    self.checked(),
                    self.findings.len()
                )
            }
        };
        format!("{verdict}\nSeries: {}.\n\n{}", self.subject, by_term(&self.findings))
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
