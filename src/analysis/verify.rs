//! Whether the terms of a series hold up, and how far each could be checked.

use rayon::prelude::*;
use rug::{Float, Integer};

use super::predict::{Prediction, SPREADS, predict};
use crate::series::{Number, Series};

/// Predictions from fewer terms, or that are good to fewer digits, prove nothing.
const FEWEST_TERMS: usize = 16;
const FEWEST_DIGITS: usize = 2;

/// What was found of one term.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub n: i64,
    pub is_bad: bool,
    /// `compared`, `recomputed`, `congruence`, `directions`, `symmetry`, `predicted` or `unchecked`.
    pub check: &'static str,
    /// To how many digits it was confirmed, unless to all or to none.
    pub digits: Option<usize>,
    pub detail: String,
}

impl Finding {
    pub(super) fn new(n: i64, check: &'static str, detail: impl Into<String>) -> Self {
        Self { n, is_bad: false, check, digits: None, detail: detail.into() }
    }

    pub(super) fn bad(n: i64, check: &'static str, detail: String) -> Self {
        Self { is_bad: true, ..Self::new(n, check, detail) }
    }

    /// `term` beside the `other` value that `source` has.
    pub(super) fn of_comparison(
        n: i64,
        check: &'static str,
        term: &Number,
        other: &Number,
        source: &str,
    ) -> Self {
        if !term.agrees_with(other) {
            return Self::bad(n, check, format!("it is {term}, but {source} is {other}"));
        }
        match [term, other].into_iter().filter(|number| !number.is_exact()).map(Number::digits).min() {
            None => Self::new(n, check, format!("equals {source} in every digit")),
            digits @ Some(count) => Self {
                digits,
                ..Self::new(n, check, format!("approximate: agrees with {source} to {count} digits"))
            },
        }
    }
}

/// Each term of `series` beside that of `other`.
pub fn compare(series: &Series, other: &Series) -> Vec<Finding> {
    let finding = |(position, term)| {
        let n = series.index(position);
        match other.get(n) {
            Some(theirs) => Finding::of_comparison(n, "compared", term, theirs, "the other file's term"),
            None => Finding::new(n, "unchecked", "not checked: the other file has no such term"),
        }
    };
    series.terms.iter().enumerate().map(finding).collect()
}

/// If most of the first terms of `series` are those of `walks`, what to add to its indexes to make them so.
pub fn shift_onto(series: &Series, walks: &[Integer]) -> Option<i64> {
    let matches = |shift: i64| {
        let pairs = series.terms.iter().enumerate().filter_map(|(position, term)| {
            Some((term, walks.get(usize::try_from(series.index(position) + shift).ok()?)?))
        });
        let equal: Vec<bool> = pairs
            .filter(|(_, walk)| **walk != 0)
            .take(10)
            .map(|(term, walk)| term.agrees_with(&Number::exact(walk)))
            .collect();
        // The first four terms are those of many sequences, but a short file has no more to go by.
        let count = equal.iter().filter(|&&equal| equal).count();
        count > 0 && 3 * count >= 2 * equal.len() && (shift == 0 || count >= 3)
    };
    [0, 1, -1, 2, -2].into_iter().find(|&shift| matches(shift))
}

/// What is known of a series that sawmill counts.
#[derive(Default)]
pub struct Known {
    /// Its first terms, from index 0.
    pub terms: Vec<Integer>,
    /// Its later terms leave this residue, by this modulus.
    pub congruence: Option<(u32, u32)>,
}

/// Checks `series` by itself, and by what is `known` of it.
pub fn examine(series: &Series, known: &Known) -> Vec<Finding> {
    let compact = series.compacted();
    let window = if compact.terms.len() > 120 { 30 } else { 80 };
    let finding = |position: usize| {
        let (n, term) = (series.index(position), &series.terms[position]);
        if let Some(walk) = usize::try_from(n).ok().and_then(|n| known.terms.get(n)) {
            return Finding::of_comparison(
                n,
                "recomputed",
                term,
                &Number::exact(walk),
                "the recomputed count",
            );
        }
        let congruence =
            known.congruence.filter(|&(residue, _)| term.is_exact() && n > i64::from(residue == 0));
        let holds = congruence.is_none_or(|(residue, modulus)| {
            term.value.is_integer() && term.value.numer().mod_u(modulus) == residue
        });
        let congruence = congruence.map(|(residue, modulus)| format!("{residue} modulo {modulus}"));
        if let (false, Some(due)) = (holds, &congruence) {
            return Finding::bad(n, "congruence", format!("it is {term}, which is not {due}"));
        }
        let before = &compact.terms[..((n - compact.offset) / compact.step).max(0) as usize];
        let can_predict =
            compact.get(n).is_some() && before.len() >= FEWEST_TERMS && before.iter().all(Number::is_exact);
        let prediction = can_predict.then(|| predict(before, 1, window).pop()).flatten();
        let prediction =
            prediction.filter(|prediction| prediction.digits() >= FEWEST_DIGITS + SPREADS.ilog10() as usize);
        match (prediction, congruence) {
            (Some(prediction), congruence) => hold_against(n, term, &prediction, congruence),
            (None, Some(due)) => Finding::new(n, "congruence", format!("only checked to be {due}")),
            (None, None) => {
                Finding::new(n, "unchecked", "not checked: the terms before it predict too little")
            }
        }
    };
    let mut findings: Vec<Finding> = (0..series.terms.len()).into_par_iter().map(finding).collect();
    let after_first_bad = findings.iter_mut().skip_while(|finding| !finding.is_bad).skip(1);
    for finding in
        after_first_bad.filter(|finding| finding.check == "predicted" || finding.check == "unchecked")
    {
        *finding =
            Finding::new(finding.n, "unchecked", "not checked: its prediction would rest on a bad term");
    }
    findings
}

fn hold_against(n: i64, term: &Number, prediction: &Prediction, congruence: Option<String>) -> Finding {
    let Prediction { value, spread } = prediction;
    let allowed = prediction.allowance(term);
    let digits = Prediction { value: value.clone(), spread: allowed.clone() }.digits();
    if prediction.distance(term) > allowed {
        let (shown, spread) = (prediction.digits() + 1, Float::with_val(53, spread));
        return Finding::bad(
            n,
            "predicted",
            format!(
                "it is {term}, but the terms before it predict {value:.shown$e}, with a spread of {spread:.2e}"
            ),
        );
    }
    let also = congruence.map(|due| format!(", and is {due}")).unwrap_or_default();
    Finding {
        digits: Some(digits),
        ..Finding::new(n, "predicted", format!("fits its prediction in the first {digits} digits{also}"))
    }
}
