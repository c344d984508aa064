//! Checks that know of the directions of a walk's steps: tables of C_xy, and the symmetric walks.

use std::collections::BTreeMap;

use itertools::Itertools;
use rug::Integer;

use super::verify::Finding;
use crate::series::{ByDirection, Number, SeriesOrTable};

/// The counts of one length, by x.
type CountsByX = BTreeMap<usize, Number>;

/// The counts of length `n` beside the `others` that `source` has. One that is left out is 0.
fn compare_length(
    n: usize,
    check: &'static str,
    terms: &CountsByX,
    others: &CountsByX,
    source: &str,
) -> Finding {
    let zero = Number::exact(&Integer::ZERO);
    let finding = |x: &usize| {
        let [term, other] = [terms, others].map(|terms| terms.get(x).unwrap_or(&zero));
        let finding = Finding::of_comparison(n as i64, check, term, other, source);
        let place = if finding.is_bad { format!("at x={x}, y={}", n - x) } else { "each count".into() };
        Finding {
            detail: format!("{place} {}", finding.detail.replace("approximate:", "is approximate, and")),
            ..finding
        }
    };
    let findings = terms.keys().merge(others.keys()).dedup().map(finding);
    let weakest = findings.min_by_key(|finding| {
        (!finding.is_bad, finding.digits.filter(|_| !finding.is_bad).unwrap_or(usize::MAX))
    });
    weakest.expect("a length has a count")
}

/// Each length of `table` beside that of `other`.
pub fn compare(table: &ByDirection, other: &ByDirection) -> Vec<Finding> {
    let finding = |(&n, terms)| match other.0.get(&n) {
        Some(others) => compare_length(n, "compared", terms, others, "the other file's"),
        None => Finding::new(n as i64, "unchecked", "not checked: the other file has no such length"),
    };
    table.0.iter().map(finding).collect()
}

/// Checks `table` by itself. `walks` are recomputed, if it is the square lattice's table.
pub fn examine(table: &ByDirection, walks: &ByDirection) -> Vec<Finding> {
    let finding = |(&n, terms): (&usize, &CountsByX)| match walks.0.get(&n) {
        Some(walks) => compare_length(n, "recomputed", terms, walks, "the recomputed one"),
        None => {
            let images = terms.iter().map(|(x, count)| (n - x, count.clone())).collect();
            compare_length(n, "congruence", terms, &images, "that with x and y swapped")
        }
    };
    table.0.iter().map(finding).collect()
}

/// What is wrong with `count`, if it is not -2 `fixed` modulo `modulus`. An inexact one cannot be told.
fn against_residue(count: &Number, fixed: &Integer, modulus: u32) -> Option<Result<(), String>> {
    let (found, due) = (count.value.numer().mod_u(modulus), Integer::from(fixed * -2).mod_u(modulus));
    let mismatch = || format!("it is {found} modulo {modulus}, but the symmetric walks make it {due}");
    count.is_exact().then(|| (count.value.is_integer() && found == due).then_some(()).ok_or_else(mismatch))
}

/// Adds to the `findings` of `input` what the `symmetric` chains say: S_xy, for some odd lengths.
pub fn hold_against_symmetric(findings: &mut [Finding], input: &SeriesOrTable, symmetric: &ByDirection) {
    for finding in findings.iter_mut().filter(|finding| !finding.is_bad) {
        let n = finding.n as usize;
        let Some(fixed) = symmetric.0.get(&n) else { continue };
        let (verdict, confirmed) = match input {
            SeriesOrTable::Series(series) => {
                let all: Integer = fixed.values().map(|count| count.value.numer()).sum();
                (series.get(finding.n).and_then(|term| against_residue(term, &all, 16)), "is right modulo 16")
            }
            SeriesOrTable::Table(table) => {
                let verdict = |(x, count): (&usize, &Number)| {
                    let verdict = against_residue(count, fixed.get(x)?.value.numer(), 8)?;
                    Some(verdict.map_err(|mismatch| format!("at x={x}, y={} {mismatch}", n - x)))
                };
                (table.0[&n].iter().map(verdict).collect::<Option<_>>(), "is right modulo 8")
            }
        };
        match verdict {
            Some(Err(mismatch)) => *finding = Finding::bad(finding.n, "symmetry", mismatch),
            Some(Ok(())) if finding.check == "unchecked" => {
                *finding = Finding::new(finding.n, "symmetry", format!("{confirmed} by symmetry"));
            }
            // Equality with a count that was made here says more, and so needs no addition.
            Some(Ok(())) if finding.check != "recomputed" => {
                finding.detail = format!(
                    "{}; {confirmed} by symmetry",
                    finding.detail.replace("only checked to be", "is")
                );
                finding.check = "symmetry";
            }
            _ => {}
        }
    }
}
