//! Whether the terms of a series hold up, and how far each could be checked.

use std::collections::BTreeMap;

use itertools::Itertools;
use rayon::prelude::*;
use rug::Float;

use super::predict::{Prediction, SPREADS, predict};
use crate::series::{Number, Series};

/// Predictions from fewer terms, or that are good to fewer digits, prove nothing.
const FEWEST_TERMS: usize = 16;
const FEWEST_DIGITS: usize = 2;

/// A series is known by so many of its first terms, and under another index by no fewer than that.
const FIRST_TERMS: usize = 10;
const FEWEST_SHIFTED: usize = 3;

/// What was found of one term.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub n: i64,
    pub is_bad: bool,
    /// `compared`, `recomputed`, `congruence`, `directions`, `symmetry`, `predicted`, `proof` or `unchecked`.
    pub check: &'static str,
    /// To how many digits it was confirmed, unless to all or to none.
    pub digits: Option<usize>,
    pub detail: String,
}

impl Finding {
    pub fn new(n: i64, check: &'static str, detail: impl Into<String>) -> Self {
        Self { n, is_bad: false, check, digits: None, detail: detail.into() }
    }

    pub fn is_checked(&self) -> bool {
        self.check != "unchecked"
    }

    pub fn bad(n: i64, check: &'static str, detail: String) -> Self {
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

/// How many more of some comparisons are `equal` than not, if over two in three are.
pub fn lead(equal: impl Iterator<Item = bool>) -> Option<usize> {
    let (same, other) =
        equal.fold((0, 0), |(same, other), is| (same + usize::from(is), other + usize::from(!is)));
    (same > 2 * other).then(|| same - other)
}

/// How the first terms of one series are those of another.
pub struct Alignment {
    /// What to add to its indexes to make them the other's.
    pub shift: i64,
    /// As [`lead`] gives it.
    pub lead: usize,
}

/// `None` unless most of the first terms that `series` shares with `other` are equal, under some shift.
pub fn align(series: &Series, other: &Series) -> Option<Alignment> {
    let under = |shift: i64| {
        let pairs = series.indexed().filter_map(|(n, term)| Some((term, other.get(n + shift)?)));
        // Zeros and repeated terms are in too many series to tell anything.
        let telling = pairs.filter(|(ours, theirs)| ours.value != 0 || theirs.value != 0).dedup();
        let lead = lead(telling.take(FIRST_TERMS).map(|(ours, theirs)| ours.agrees_with(theirs)))?;
        // A short file has little to go by, but a shift needs more than chance.
        (shift == 0 || lead >= FEWEST_SHIFTED).then_some(Alignment { shift, lead })
    };
    let shifts_from = |early: &Series, any: &Series| -> Vec<i64> {
        let first = early.indexed().filter(|(_, term)| term.value != 0).take(FEWEST_SHIFTED);
        let pairs = first.flat_map(|one| any.indexed().map(move |other| (one, other)));
        pairs.filter(|((_, a), (_, b))| a.agrees_with(b)).map(|((from, _), (to, _))| to - from).collect()
    };
    under(0).or_else(|| {
        let shifts = shifts_from(series, other)
            .into_iter()
            .chain(shifts_from(other, series).into_iter().map(|back| -back));
        shifts.unique().filter_map(under).max_by_key(|alignment| (alignment.lead, -alignment.shift.abs()))
    })
}

/// What is known of a series that sawmill counts, under the indexes of a file.
#[derive(Default)]
pub struct Known {
    /// Its first terms. If they begin at 1, the term for 0 is a convention: some count the empty walk, and some do not.
    pub terms: Option<Series>,
    /// The residue and the modulus of each term that has such a law.
    pub congruences: BTreeMap<i64, (u32, u32)>,
}

impl Known {
    fn finding(&self, n: i64, term: &Number) -> Option<Finding> {
        let terms = self.terms.as_ref()?;
        if (n, terms.offset) == (0, 1) {
            return Some(match term.value == 0 || term.value == 1 {
                true => Finding::new(n, "unchecked", "not checked: 0 or 1 here is a matter of convention"),
                false => Finding::bad(n, "recomputed", format!("it is {term}, but can only be 0 or 1")),
            });
        }
        Some(Finding::of_comparison(n, "recomputed", term, terms.get(n)?, "the recomputed count"))
    }
}

/// Whether an exact `term` leaves this `residue`.
pub(super) fn is_congruent(term: &Number, (residue, modulus): (u32, u32)) -> bool {
    term.value.is_integer() && term.value.numer().mod_u(modulus) == residue
}

/// Such as `odd`, or `4 modulo 8`.
pub(super) fn in_words((residue, modulus): (u32, u32)) -> String {
    match (residue, modulus) {
        (0, 2) => "even".into(),
        (1, 2) => "odd".into(),
        _ => format!("{residue} modulo {modulus}"),
    }
}

/// Checks `series` by itself, and by what is `known` of it.
pub fn examine(series: &Series, known: &Known) -> Vec<Finding> {
    let compact = series.compacted();
    let window = if compact.terms.len() > 120 { 30 } else { 80 };
    let finding = |position: usize| {
        let (n, term) = (series.index(position), &series.terms[position]);
        if let Some(finding) = known.finding(n, term) {
            return finding;
        }
        let congruence = known.congruences.get(&n).copied().filter(|_| term.is_exact());
        let holds = congruence.is_none_or(|congruence| is_congruent(term, congruence));
        let congruence = congruence.map(in_words);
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
