//! The paper's section 5: the singularities of a series, its amplitudes, and its next terms.

mod amplitudes;
mod approximant;
mod linear;
pub mod plot;
pub mod polynomial;
mod predict;
mod roots;
mod statistics;
mod survey;
pub mod verify;
pub mod verify_directions;

use num_complex::Complex64;
use rug::Rational;

pub use amplitudes::{Amplitudes, Power, written};
pub use predict::Prediction;
pub use statistics::Estimate;
pub use survey::SurveyRow;

use self::{
    approximant::{Scaled, log_size},
    survey::{Consensus, ORDERS, Survey},
};
use crate::{
    error::{Error, ErrorKind, Result},
    series::Series,
};

const FEWEST_TERMS: usize = 12;

/// The most terms that an approximant is fitted to; its cost grows as their fourth power.
const WINDOW: usize = 100;

/// What the user knows or wants. Whatever is left out comes from the series.
#[derive(Clone, Debug, Default)]
pub struct Assumptions {
    pub exponent: Option<Rational>,
    pub critical_point: Option<Rational>,
    pub powers: Option<Vec<Rational>>,
    pub alternating_powers: Option<Vec<Rational>>,
    /// How many further terms to predict.
    pub predictions: usize,
}

/// What some approximants say together.
#[derive(Clone, Debug)]
pub struct Verdict {
    pub critical_point: Estimate,
    pub exponent: Estimate,
    /// x_c if γ is the assumed exponent.
    pub biased: Option<Estimate>,
    pub approximants: usize,
}

/// A singularity in x.
#[derive(Clone, Copy, Debug)]
pub struct Other {
    pub point: Complex64,
    pub error: f64,
    pub exponent: Estimate,
}

pub struct Analysis {
    /// The terms that were used.
    pub series: Series,
    pub notes: Vec<String>,
    pub overall: Verdict,
    pub by_order: Vec<(usize, Verdict)>,
    /// The exponent that was given, or else a simple fraction within the spread of the estimate.
    pub assumed_exponent: Option<Rational>,
    /// With their critical points in x.
    pub rows: Vec<SurveyRow>,
    pub others: Vec<Other>,
    pub amplitudes: Amplitudes,
    pub predictions: Vec<(i64, Prediction)>,
}

fn refusal(message: String) -> Error {
    Error::new(ErrorKind::Input, message)
}

fn no_power_law(why: &str) -> Error {
    refusal(format!(
        "the series shows no power-law singularity: {why}. It may have none, or need more terms; `sawmill verify` looks for a wrong one"
    ))
}

pub fn analyze(given: &Series, assumptions: &Assumptions) -> Result<Analysis> {
    let (series, notes) = usable(given)?;
    let scaled = Scaled::new(&series.terms, WINDOW);
    let terms = series.terms.len();
    let survey = Survey::new(&scaled, (terms / 2).min((1200 / terms).clamp(6, 21)));
    let agreed = survey.consensus();
    let on_axis = |sign: f64| agreed.iter().find(|one| one.point.im == 0.0 && one.point.re * sign > 0.0);
    let physical = on_axis(1.0).or(on_axis(-1.0).filter(|_| series.step % 2 == 1));
    let physical =
        *physical.ok_or_else(|| no_power_law("the approximants agree on no singularity on the real axis"))?;
    check_growth(&scaled, &agreed, physical)?;

    // From the scaled variable back to x, of which the series may be in a power.
    let (radius, root) = (scaled.radius.to_f64(), 1.0 / series.step as f64);
    if !(1e-100..1e100).contains(&radius) {
        return Err(refusal(
            "the terms grow or shrink by more than 1e100 a step, which is the limit; rescale them".into(),
        ));
    }
    let mut rows = survey.rows(physical.point.re);
    for (point, _) in rows.iter_mut().flat_map(|row| &mut row.sound) {
        *point = (point.abs() * radius).powf(root).copysign(*point);
    }
    let in_x = |one: &Consensus| {
        let point = if series.step == 1 { one.point * radius } else { (one.point * radius).powf(root) };
        Other { point, error: one.error / one.point.norm() * root * point.norm(), exponent: one.exponent }
    };
    let others: Vec<Other> = agreed.iter().filter(|one| one.point != physical.point).map(in_x).collect();

    let unbiased =
        verdict(&rows, None, None).ok_or_else(|| no_power_law("nearly all approximants are defective"))?;
    let simple = |exponent: Estimate| amplitudes::simple_fraction(exponent.value, 2.0 * exponent.error);
    let assumed_exponent = assumptions.exponent.clone().or_else(|| simple(unbiased.exponent));
    let bias = assumed_exponent.as_ref().map(Rational::to_f64);
    let overall = verdict(&rows, None, bias).unwrap_or(unbiased);
    let by_order =
        ORDERS.into_iter().filter_map(|order| Some((order, verdict(&rows, Some(order), bias)?))).collect();

    let exact = |value: f64| Rational::from_f64(value).unwrap_or_default();
    let opposite = agreed.iter().find(|one| (one.point / physical.point + 1.0).norm() < 0.02);
    let opposite = opposite.map(|one| simple(one.exponent).unwrap_or_else(|| exact(one.exponent.value)));
    let leading = assumed_exponent.clone().unwrap_or_else(|| exact(overall.exponent.value));
    let critical_point = assumptions
        .critical_point
        .clone()
        .unwrap_or_else(|| exact(overall.biased.unwrap_or(overall.critical_point).value));
    let amplitudes =
        amplitudes::fit(&series, &critical_point, powers(assumptions, &leading, opposite.as_ref()));

    let predictions = predict::predict(&series.terms, assumptions.predictions, WINDOW);
    let predictions = (terms..).map(|position| series.index(position)).zip(predictions).collect();
    Ok(Analysis { series, notes, overall, by_order, assumed_exponent, rows, others, amplitudes, predictions })
}

/// The terms to analyse, and what the user should know about the choice.
fn usable(given: &Series) -> Result<(Series, Vec<String>)> {
    let (mut series, mut notes) = (given.compacted(), Vec::new());
    if let Some(position) = series.first_rounded() {
        let n = series.index(position);
        if position >= FEWEST_TERMS {
            series.terms.truncate(position);
            notes.push(format!(
                "the terms from n={n} on are approximate, as a spreadsheet leaves them, and are not used"
            ));
        } else {
            notes.push(format!("the terms from n={n} on are approximate; their rounding adds an error that the spread does not show"));
        }
    }
    if series.terms.len() < FEWEST_TERMS {
        let count = series.terms.iter().filter(|term| term.value != 0).count();
        return Err(refusal(format!(
            "the series is too short: it has {count} terms that are not zero, and approximants need {FEWEST_TERMS}"
        )));
    }
    if series.step > 1 {
        notes.push(format!(
            "the series is in x^{}, and is analysed in that; points are given in x",
            series.step
        ));
    }
    Ok((series, notes))
}

/// Fails unless the terms themselves grow as the nearest singularity says. Approximants always have roots,
/// and can agree on one that only imitates another kind of growth.
fn check_growth(scaled: &Scaled, agreed: &[Consensus], physical: Consensus) -> Result<()> {
    if physical.exponent.error > 0.25 * physical.exponent.value.abs().clamp(1.0, 4.0) {
        return Err(no_power_law("the approximants do not agree on an exponent"));
    }
    let last = scaled.terms.len() - 1;
    let explains = |one: &Consensus| {
        let rescaled = |term: (&rug::Float, i32)| {
            term.0.clone() * rug::ops::Pow::pow(rug::Float::with_val(64, one.point.norm()), term.1)
        };
        let terms: Vec<_> = scaled.terms.iter().zip(0..).map(rescaled).collect();
        let expected = (one.exponent.value - 1.0) * (last as f64 / (last * 2 / 3) as f64).log2();
        (log_size(&terms, last) - log_size(&terms, last * 2 / 3) - expected).abs()
            < 1.0 + 0.25 * expected.abs()
    };
    let mut nearest = agreed.iter().take_while(|one| one.point.norm() < 1.02 * agreed[0].point.norm());
    if nearest.any(explains) {
        Ok(())
    } else {
        Err(no_power_law("its terms do not grow as the approximants' singularity would make them"))
    }
}

/// Combines the rows of one `order`, or of all.
fn verdict(rows: &[SurveyRow], order: Option<usize>, bias: Option<f64>) -> Option<Verdict> {
    let used: Vec<&SurveyRow> =
        rows.iter().filter(|row| row.is_used() && order.is_none_or(|order| row.order == order)).collect();
    used.first()?;
    let combine = |of: fn(&SurveyRow) -> Estimate| {
        Estimate::combine(&used.iter().map(|row| of(row)).collect::<Vec<_>>())
    };
    let weighted = used.iter().flat_map(|row| {
        let weight = row.point().weight() / row.sound.len() as f64;
        row.sound.iter().map(move |&(point, exponent)| (exponent, point, weight))
    });
    let points: Vec<_> = weighted.collect();
    let biased = bias.map(|exponent| Estimate::regress(&points, exponent));
    Some(Verdict {
        critical_point: combine(SurveyRow::point),
        exponent: combine(SurveyRow::exponent),
        biased,
        approximants: points.len(),
    })
}

/// The asymptotic form: by default the `leading` singularity with its first analytic correction and one of
/// exponent 3/2, and two terms for a singularity `opposite` it.
fn powers(assumptions: &Assumptions, leading: &Rational, opposite: Option<&Rational>) -> Vec<Power> {
    let below = |exponent: &Rational, halves: &[i32]| {
        halves.iter().map(|&halves| exponent - Rational::from((halves, 2))).collect::<Vec<_>>()
    };
    let plain = assumptions.powers.clone().unwrap_or_else(|| below(leading, &[2, 4, 5]));
    let alternating =
        assumptions.alternating_powers.clone().or_else(|| opposite.map(|exponent| below(exponent, &[2, 4])));
    let tagged = |exponents: Vec<Rational>, alternates| {
        exponents.into_iter().map(move |exponent| Power { exponent, alternates })
    };
    tagged(plain, false).chain(tagged(alternating.unwrap_or_default(), true)).collect()
}
