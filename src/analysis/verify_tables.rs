//! Checks of tables of counts, and those that know of the directions of a walk's steps.

use itertools::Itertools;
use rug::{Integer, Rational};

use super::verify::{Finding, in_words, is_congruent};
use crate::series::{Axes, CountTable, CountsOfLength, Number, SeriesOrTable};

/// The counts of length `n` beside the `others` that `source` has.
fn compare_length(
    (axes, n): (Axes, usize),
    check: &'static str,
    terms: &CountsOfLength,
    others: &CountsOfLength,
    source: &str,
) -> Finding {
    let zero = Number::exact(&Integer::ZERO);
    let finding = |place: &Vec<usize>| {
        let [term, other] = [terms, others].map(|terms| terms.get(place).unwrap_or(&zero));
        let finding = Finding::of_comparison(n as i64, check, term, other, source);
        let place = if finding.is_bad { format!("at {}", axes.describe(place)) } else { "each count".into() };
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
pub fn compare(table: &CountTable, other: &CountTable) -> Vec<Finding> {
    let finding = |(&n, terms)| match other.lengths.get(&n) {
        Some(others) => compare_length((table.axes, n), "compared", terms, others, "the other file's"),
        None => Finding::new(n as i64, "unchecked", "not checked: the other file has no such length"),
    };
    table.lengths.iter().map(finding).collect()
}

/// What the symmetry of a lattice says of its counts of one length.
pub type SymmetryCheck = fn(usize, &CountsOfLength) -> Finding;

/// On the square lattice, C_xy = C_yx.
pub fn two_directions(n: usize, terms: &CountsOfLength) -> Finding {
    let images = terms.iter().map(|(place, count)| (vec![place[1], place[0]], count.clone())).collect();
    compare_length((Axes::Directions, n), "congruence", terms, &images, "that with x and y swapped")
}

/// On the honeycomb, a third of all bonds are in the direction of y.
pub fn three_directions(n: usize, terms: &CountsOfLength) -> Finding {
    let (mut excess, mut doubt) = (Rational::new(), Rational::new());
    for (place, count) in terms {
        let factor = 2 * place[1] as i32 - place[0] as i32;
        excess += count.value.clone() * factor;
        doubt += count.uncertainty.clone() * factor.abs();
    }
    let (n, check) = (n as i64, "directions");
    match (excess.abs() <= doubt, doubt == 0) {
        (true, true) => {
            Finding::new(n, check, "the three directions have equally many bonds, in every digit")
        }
        (true, false) => Finding::new(n, check, "approximate: the three directions have equally many bonds"),
        (false, _) => Finding::bad(
            n,
            check,
            "a count is wrong, since the direction of y has not a third of the bonds".into(),
        ),
    }
}

/// Checks a `table` against the one that is `recomputed` up to the `last` length, and beyond that by the `congruence` of each
/// place and the `symmetry` of each length.
pub fn examine(
    table: &CountTable,
    (recomputed, last): (&CountTable, usize),
    congruence: impl Fn(&[usize]) -> Option<(u32, u32)>,
    symmetry: Option<SymmetryCheck>,
) -> Vec<Finding> {
    let none = CountsOfLength::new();
    let finding = |(&n, terms): (&usize, &CountsOfLength)| {
        if n <= last {
            let others = recomputed.lengths.get(&n).unwrap_or(&none);
            return compare_length((table.axes, n), "recomputed", terms, others, "the recomputed one");
        }
        let exact = terms.iter().filter(|(_, count)| count.is_exact());
        let laws = exact.filter_map(|(place, count)| Some((place, count, congruence(place)?))).collect_vec();
        match (laws.iter().find(|(_, count, due)| !is_congruent(count, *due)), symmetry) {
            (Some((place, count, due)), _) => {
                let (place, due) = (table.axes.describe(place), in_words(*due));
                Finding::bad(n as i64, "congruence", format!("at {place} it is {count}, which is not {due}"))
            }
            (None, Some(symmetry)) => symmetry(n, terms),
            (None, None) if laws.is_empty() => {
                Finding::new(n as i64, "unchecked", "not checked: it is past --recompute")
            }
            (None, None) => {
                Finding::new(n as i64, "congruence", "only the last bits of each count are checked")
            }
        }
    };
    table.lengths.iter().map(finding).collect()
}

/// What is wrong with `count`, if it is not -2 `fixed` modulo `modulus`. An inexact one cannot be told.
fn against_residue(count: &Number, fixed: &Integer, modulus: u32) -> Option<Result<(), String>> {
    let (found, due) = (count.value.numer().mod_u(modulus), Integer::from(fixed * -2).mod_u(modulus));
    let mismatch = || format!("it is {found} modulo {modulus}, but the symmetric walks make it {due}");
    count.is_exact().then(|| (count.value.is_integer() && found == due).then_some(()).ok_or_else(mismatch))
}

/// Adds to the `findings` of `input` what the `symmetric` chains say: S_xy, for some odd lengths.
pub fn hold_against_symmetric(findings: &mut [Finding], input: &SeriesOrTable, symmetric: &CountTable) {
    for finding in findings.iter_mut().filter(|finding| !finding.is_bad) {
        let n = finding.n as usize;
        let Some(fixed) = symmetric.lengths.get(&n) else { continue };
        let (verdict, confirmed) = match input {
            SeriesOrTable::Series(series) => {
                let all: Integer = fixed.values().map(|count| count.value.numer()).sum();
                (series.get(finding.n).and_then(|term| against_residue(term, &all, 16)), "is right modulo 16")
            }
            SeriesOrTable::Table(table) => {
                let verdict = |(place, count): (&Vec<usize>, &Number)| {
                    let verdict = against_residue(count, fixed.get(place)?.value.numer(), 8)?;
                    Some(verdict.map_err(|mismatch| format!("at {} {mismatch}", table.axes.describe(place))))
                };
                (table.lengths[&n].iter().map(verdict).collect::<Option<_>>(), "is right modulo 8")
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
