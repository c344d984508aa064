//! A table at many weights: how its growth constant, its exponent and its variables per step change with them.

use itertools::Itertools;
use rayon::prelude::*;
use rug::Rational;

use super::{
    statistics::Estimate,
    summary::{self, Assumptions},
};
use crate::{
    error::{Error, ErrorKind, Result},
    series::Source,
};

pub const MAX_ROWS: usize = 1000;

/// A weight's numerator and denominator have no more bits.
const MAX_WEIGHT_BITS: u32 = 100;

/// So many rows are under way at once. A thread that waits within a row begins another, on the same stack.
const BATCH: usize = 16;

/// A chord changes a weight by a share of 2 to minus one of these.
const CHORD_BITS: (f64, f64) = (4.0, 17.0);

pub fn check_weight(weight: &Rational) -> std::result::Result<(), String> {
    let is_short =
        weight.numer().significant_bits().max(weight.denom().significant_bits()) <= MAX_WEIGHT_BITS;
    if is_short { Ok(()) } else { Err("a weight may have up to 30 digits; round it".into()) }
}

/// What one choice of the weights gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WeightRow {
    /// One for each variable of the table.
    pub weights: Vec<Rational>,
    /// x_c, unless the series shows none.
    pub critical_point: Option<Estimate>,
    /// 1/x_c.
    pub growth_constant: Option<Estimate>,
    /// γ, unless it is withheld.
    pub exponent: Option<Estimate>,
    /// For each variable, the limit of its mean over n: the share of contacts, or the height per step. It comes from
    /// x_c at nearby weights, and is `None` if one of those has none.
    pub per_step: Vec<Option<Estimate>>,
    /// Why x_c or γ is not given.
    pub withheld: Option<String>,
    /// What else a reader of the row should know.
    pub notes: Vec<String>,
}

impl WeightRow {
    /// The growth constant, γ, and each variable per step.
    pub(crate) fn estimates(&self) -> impl Iterator<Item = Option<Estimate>> {
        [self.growth_constant, self.exponent].into_iter().chain(self.per_step.iter().copied())
    }
}

/// A row for each way to take one of the `weights` of each variable. The last variable changes fastest.
pub fn scan(table: &Source, weights: &[Vec<Rational>], assumptions: &Assumptions) -> Result<Vec<WeightRow>> {
    if weights.is_empty() || weights.iter().any(Vec::is_empty) {
        return Err(Error::usage("give at least one weight for each variable"));
    }
    if weights
        .iter()
        .try_fold(1_usize, |rows, each| rows.checked_mul(each.len()))
        .is_none_or(|rows| rows > MAX_ROWS)
    {
        return Err(Error::usage(format!(
            "the weights make more than {MAX_ROWS} rows, which is the limit; take a longer step"
        )));
    }
    let choices = weights.iter().map(|each| each.iter().cloned()).multi_cartesian_product().collect_vec();
    let mut rows = Vec::new();
    for batch in choices.chunks(BATCH) {
        let found = batch.par_iter().map(|weights| row(table, weights.clone(), assumptions));
        rows.extend(found.collect::<Result<Vec<_>>>()?);
    }
    if rows.iter().any(|row| row.critical_point.is_some()) {
        return Ok(rows);
    }
    let why = rows[0].withheld.as_deref().unwrap_or_default();
    Err(Error::new(ErrorKind::Input, format!("no weight has an answer; at the first, {why}")))
}

fn row(table: &Source, weights: Vec<Rational>, assumptions: &Assumptions) -> Result<WeightRow> {
    let found = summary::outline(&table.series(&weights)?, assumptions);
    let outline = found.as_ref().ok();
    let point_at = |weights: &[Rational]| {
        Some(summary::outline(&table.series(weights).ok()?, assumptions).ok()?.verdict.critical_point)
    };
    let per_step = |variable| slope(&weights, variable, outline?.verdict.critical_point, point_at);
    let per_step = (0..weights.len()).map(per_step).collect();
    Ok(WeightRow {
        weights,
        critical_point: outline.map(|found| found.verdict.critical_point),
        growth_constant: outline.map(|found| found.verdict.growth_constant()),
        exponent: outline.filter(|found| found.withheld.is_none()).map(|found| found.verdict.exponent),
        per_step,
        notes: outline.map(|found| found.notes.clone()).unwrap_or_default(),
        withheld: found.map_or_else(
            |error| Some(error.to_string()),
            |found| found.withheld.map(|why| format!("gamma is withheld: {why}")),
        ),
    })
}

/// The limit of a `variable` over n, which is the slope of log μ against the logarithm of its weight. That curve is
/// convex, so the slope lies between those of the chords to either side. `point` is x_c at the `weights` themselves.
fn slope(
    weights: &[Rational],
    variable: usize,
    point: Estimate,
    point_at: impl Fn(&[Rational]) -> Option<Estimate>,
) -> Option<Estimate> {
    let share = |point: Estimate| point.error / point.value.abs();
    // A short chord magnifies the spreads, and a long one is bent.
    let bits = (-share(point).log2() / 2.0).clamp(CHORD_BITS.0, CHORD_BITS.1).round() as u32;
    let chord = |sign: i32| {
        let (mut moved, factor) = (weights.to_vec(), (Rational::from(sign) >> bits) + 1_u32);
        moved[variable] *= &factor;
        let (other, run) = (point_at(&moved)?, factor.to_f64().ln());
        let error = share(point).hypot(share(other)) / run.abs();
        Some(Estimate { value: (point.value / other.value).abs().ln() / run, error })
    };
    let (left, right) = (chord(-1)?, chord(1)?);
    let error = (right.value - left.value).abs().hypot(left.error.max(right.error)) / 2.0;
    // No variable is negative, so a slope just below zero is zero.
    let value = (left.value + right.value) / 2.0;
    Some(Estimate { value: if (-error..0.0).contains(&value) { 0.0 } else { value }, error })
}
