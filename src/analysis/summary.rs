//! The whole analysis of a series, and what its reader should be told beside the numbers.

use std::ops::RangeInclusive;

use rug::Rational;

use super::{
    amplitudes::{self, Amplitudes, Basis, Ripple},
    approximant::Singularity,
    asymptotic::Wave,
    choice::{Choice, WINDOW, Wishes},
    fraction::{Assumed, singled_out},
    growth,
    predict::{self, Hindsight, Prediction},
    shape::Shape,
    singularities::{Other, Singularities, Variable},
    statistics::Estimate,
    verdict::{Evidence, Verdict},
};
use crate::{
    error::{Error, ErrorKind, Result},
    series::Series,
};

const FEWEST_TERMS: usize = 12;

/// How many further terms are predicted, unless the user says.
pub const PREDICTIONS: u8 = 4;

/// How many of the last terms are held against their predictions.
const HINDSIGHT: usize = 3;

/// Two values are at odds if they are this many spreads apart.
const AT_ODDS: f64 = 10.0;

/// A singularity that is further than x_c by less than this share still takes part in the fit of the amplitudes.
const AS_NEAR: f64 = 0.02;

/// Beside a singularity at a share d from x_c, the powers of n are a series in 1/(nd). This is the least nd for a fit.
const RESOLVED: f64 = 5.0;

/// A second exponent with a wider spread is only what the approximants fill their root with.
const LOOSEST_SECOND: f64 = 0.25;

/// A power of log n can hide in a wider spread of γ, and the terms then have no amplitude.
const LOOSEST_FOR_AMPLITUDE: f64 = 0.01;

/// What the user knows or wants. Whatever is left out comes from the series.
#[derive(Clone, Debug, Default)]
pub struct Assumptions {
    pub exponent: Option<Rational>,
    pub critical_point: Option<Rational>,
    /// Where on the real axis to look for x_c.
    pub interval: Option<RangeInclusive<Rational>>,
    pub approximants: Wishes,
    pub powers: Option<Vec<Rational>>,
    pub alternating_powers: Option<Vec<Rational>>,
    /// How many further terms to predict.
    pub predictions: usize,
}

impl Assumptions {
    pub fn check_exponent(exponent: &Rational) -> std::result::Result<(), String> {
        if exponent.clone().abs() <= 100 {
            Ok(())
        } else {
            Err("an exponent must be from -100 to 100".into())
        }
    }

    pub fn check_critical_point(point: &Rational) -> std::result::Result<(), String> {
        let is_within = (1e-100..1e100).contains(&point.to_f64().abs());
        if is_within {
            Ok(())
        } else {
            Err("the size of a critical point must be from 1e-100 to 1e100".into())
        }
    }
}

/// All that `analyze` finds of a series.
pub struct Analysis {
    /// The terms that were used.
    pub series: Series,
    pub notes: Vec<String>,
    pub overall: Verdict,
    /// Why its γ is not to be given.
    pub withheld: Option<&'static str>,
    pub by_order: Vec<(usize, Verdict)>,
    /// The exponent that was given, or else a fraction that the series singles out.
    pub assumed_exponent: Option<Rational>,
    /// At the critical point that was given.
    pub biased: Option<Exponents>,
    /// Its points are in x.
    pub evidence: Evidence,
    pub has_logarithm: bool,
    /// If no singularity is real, the upper of the nearest two. x_c is then their distance from the origin.
    pub pair: Option<Other>,
    pub others: Vec<Other>,
    pub amplitudes: Amplitudes,
    pub hindsight: Vec<Hindsight>,
    pub predictions: Vec<(i64, Prediction)>,
}

/// What approximants with one order of root make of γ.
#[derive(Clone, Copy, Debug)]
pub struct Exponents {
    pub leading: Estimate,
    /// That of a confluent correction, if the approximants agree on one.
    pub second: Option<Estimate>,
    pub root_order: usize,
}

impl Exponents {
    fn of(evidence: &Evidence, verdict: &Verdict) -> Self {
        let second = verdict.second_exponent.filter(|second| second.error < LOOSEST_SECOND);
        Self { leading: verdict.exponent, second, root_order: evidence.root_order }
    }

    /// Whether the indicial equation has a multiple root.
    fn coincide(&self) -> bool {
        self.second
            .is_some_and(|second| (second.value - self.leading.value).abs() < (3.0 * second.error).min(0.05))
    }
}

impl Analysis {
    /// `None` if γ is withheld.
    pub fn exponents(&self) -> Option<Exponents> {
        self.withheld.is_none().then(|| Exponents::of(&self.evidence, &self.overall))
    }

    pub fn exponent(&self) -> Option<Estimate> {
        self.exponents().map(|exponents| exponents.leading)
    }
}

fn refusal(message: String) -> Error {
    Error::new(ErrorKind::Input, message)
}

/// `why` is that of the approximants. The terms themselves may tell more.
fn no_power_law(series: &Series, why: &str) -> Error {
    let start = "the series shows no power-law singularity";
    let miss = || predict::hindsight(series, HINDSIGHT, WINDOW).last().and_then(|last| miss(series, last));
    refusal(match growth::runaway(&series.terms) {
        Some(why) => format!("{start}: {why}. Scale that growth out of them, as by n!; --ratios shows it"),
        None => format!(
            "{start}: {why}. {}; --ratios gives the ratios of the terms",
            miss().unwrap_or(
                "It may have none, or need more terms; `sawmill verify` looks for a wrong one".into()
            )
        ),
    })
}

fn miss(series: &Series, one: &Hindsight) -> Option<String> {
    let (n, before) = (one.n, one.n - series.step);
    one.misses
        .then(|| format!("n={n} misses its prediction, and may be wrong; check it, or use --up-to {before}"))
}

fn variable(series: &Series) -> Result<Variable> {
    Variable::of(series).ok_or_else(|| match growth::runaway(&series.terms) {
        Some(why) => no_power_law(series, why),
        None => refusal(
            "the terms grow or shrink by more than 1e100 a step, which is the limit; rescale them".into(),
        ),
    })
}

/// x_c and γ alone.
pub struct Outline {
    pub verdict: Verdict,
    /// Why its γ is not to be given.
    pub withheld: Option<&'static str>,
    pub notes: Vec<String>,
}

/// The first steps of an analysis.
struct Surveyed {
    series: Series,
    notes: Vec<String>,
    variable: Variable,
    choice: Choice,
    found: Singularities,
    unbiased: Verdict,
}

fn surveyed(given: &Series, assumptions: &Assumptions, is_shown: bool) -> Result<Surveyed> {
    let (series, mut notes) = usable(given, FEWEST_TERMS)?;
    let variable = variable(&series)?;
    let choice = Choice { is_shown, ..Choice::new(&assumptions.approximants, series.terms.len()) };
    let found =
        variable.survey(&choice, assumptions.interval.as_ref()).map_err(|why| no_power_law(&series, why))?;
    let unbiased = found.evidence.verdict(None).expect("a survey gives evidence with a verdict");
    notes.extend(nearer(&found.others));
    notes.extend(found.pair.map(|_| {
        "no singularity is real; x_c is the distance of the nearest pair, and gamma its exponent".into()
    }));
    Ok(Surveyed { series, notes, variable, choice, found, unbiased })
}

pub fn outline(given: &Series, assumptions: &Assumptions) -> Result<Outline> {
    let Surveyed { notes, found, unbiased, .. } = surveyed(given, assumptions, false)?;
    Ok(Outline { verdict: unbiased, withheld: found.withheld, notes })
}

pub fn analyze(given: &Series, assumptions: &Assumptions) -> Result<Analysis> {
    let Surveyed { series, mut notes, variable, choice, found, unbiased } =
        surveyed(given, assumptions, true)?;
    let biased = assumptions.critical_point.as_ref().and_then(|point| {
        let (order, is_mirrored) =
            (assumptions.approximants.root_order, found.others.iter().any(is_opposite));
        let evidence = variable.biased(&choice, point, order, is_mirrored, unbiased.exponent.value);
        let verdicts: Vec<_> = evidence.iter().filter_map(|one| Some((one, one.verdict(None)?))).collect();
        let (sharpest, verdict) = verdicts.last()?;
        // A root with exponents to spare may be the sharpest on γ, and yet lose the second among them.
        let second = verdicts.iter().rev().find_map(|(one, verdict)| Exponents::of(one, verdict).second);
        let leading =
            if choice.is_papers { Ok(verdict.exponent) } else { variable.examined(verdict, &found) };
        let noted = leading.map_err(|why| notes.push(format!("gamma at the given x_c is withheld: {why}")));
        Some(Exponents { leading: noted.ok()?, second, root_order: sharpest.root_order })
    });
    let Singularities { evidence, pair, others, withheld, may_be_two, clearance, far_terms, .. } = found;
    let exponents = Exponents::of(&evidence, &unbiased);
    let has_multiple_root = exponents.coincide() || biased.is_some_and(|biased| biased.coincide());

    let fraction = singled_out(unbiased.exponent).filter(|_| withheld.is_none());
    let assumed_exponent = assumptions.exponent.clone().or(fraction.clone());
    let bias = assumed_exponent.as_ref().map(Rational::to_f64);
    let (overall, by_order) = (evidence.verdict(bias).unwrap_or(unbiased), evidence.by_order(bias));

    let or_estimated = |given: &Option<Rational>, estimate| {
        given.clone().map_or_else(|| Assumed::estimated(estimate), Assumed::exact)
    };
    let fitted = far_terms.as_ref().unwrap_or(&series);
    let length = ((fitted.last_index() - series.offset) / series.step + 1) as f64;
    let obstacles = [
        (pair.is_some(), "the nearest singularities are not real"),
        (has_multiple_root, "the terms have a power of log n"),
        (withheld.is_some() && assumed_exponent.is_none(), "gamma is withheld"),
        (
            overall.exponent.error > LOOSEST_FOR_AMPLITUDE && assumed_exponent.is_none(),
            "gamma is not known well enough",
        ),
        (may_be_two, "x_c may be two poles that so few terms do not tell apart"),
        (clearance * length < RESOLVED, "another singularity is too near x_c for so few terms"),
    ];
    let basis = Basis {
        critical_point: or_estimated(
            &assumptions.critical_point,
            overall.biased.unwrap_or(overall.critical_point),
        ),
        exponent: or_estimated(&assumed_exponent, overall.exponent),
        second: exponents.second.filter(|_| withheld.is_none()).map(Assumed::exponent),
        ripples: others.iter().filter_map(ripple).collect(),
        obstacle: obstacles.into_iter().find_map(|(holds, why)| holds.then_some(why)),
        powers: assumptions.powers.clone(),
        alternating_powers: assumptions.alternating_powers.clone(),
    };
    let amplitudes = amplitudes::estimate(&series, fitted, &basis);

    let hindsight = predict::hindsight(&series, HINDSIGHT, WINDOW);
    notes.extend(hindsight.last().and_then(|last| miss(&series, last)));
    notes.extend(cautions(assumptions, &overall));
    let logarithm = logarithm(has_multiple_root, fraction);
    let has_logarithm = logarithm.is_some();
    notes.extend(logarithm);
    let predictions = predict::predict(&series.terms, assumptions.predictions, WINDOW);
    let predictions =
        (series.terms.len()..).map(|position| series.index(position)).zip(predictions).collect();
    Ok(Analysis {
        series,
        notes,
        overall,
        withheld,
        by_order,
        assumed_exponent,
        biased,
        evidence,
        has_logarithm,
        pair,
        others,
        amplitudes,
        hindsight,
        predictions,
    })
}

/// The terms that an approximant of the given `shape` uses, and all its singularities.
pub fn one_approximant(given: &Series, shape: &Shape) -> Result<(Series, Vec<Singularity>)> {
    let (mut series, _) = usable(given, shape.last + 1)?;
    series.terms.truncate(shape.last + 1);
    let roots = variable(&series)?.roots_of(shape);
    Ok((
        series,
        roots.ok_or_else(|| {
            refusal("no approximant of those degrees fits the series; choose others".into())
        })?,
    ))
}

fn logarithm(has_multiple_root: bool, exponent: Option<Rational>) -> Option<String> {
    let why = if has_multiple_root {
        "gamma is a multiple root of the indicial equation"
    } else {
        exponent.filter(|exponent| exponent.is_integer() && *exponent <= 0)?;
        "a whole gamma of 0 or less gives no singularity by itself"
    };
    Some(format!("{why}, which means a logarithm at x_c"))
}

/// Whether it is at -x_c.
fn is_opposite(&Other { ratio: (ratio, spread), .. }: &Other) -> bool {
    ratio.im == 0.0 && (ratio.re + 1.0).abs() < AS_NEAR.min(AT_ODDS * spread + 1e-9)
}

/// `None` if its part of the terms dies away beside that of x_c.
fn ripple(other: &Other) -> Option<Ripple> {
    let ratio = other.ratio.0;
    let waves = match ratio.im == 0.0 {
        true if is_opposite(other) => vec![Wave::Alternating],
        true => vec![Wave::Cosine(ratio)],
        false => vec![Wave::Cosine(ratio), Wave::Sine(ratio)],
    };
    (ratio.norm() > 1.0 - AS_NEAR).then(|| Ripple {
        waves,
        exponent: Assumed::exponent(other.exponent),
        ratio: (ratio.norm(), other.ratio.1),
    })
}

/// The note on a singularity that is nearer than x_c.
fn nearer(others: &[Other]) -> Option<String> {
    let Other { point, .. } =
        others.iter().find(|other| other.ratio.0.norm() > 1.0 + 1e-9 + AT_ODDS * other.ratio.1)?;
    let point = match (point.im == 0.0, (1e-2..1e6).contains(&point.norm())) {
        (true, true) => format!("{:.6}", point.re),
        (true, false) => format!("{:.5e}", point.re),
        (false, true) => format!("{point:.6}"),
        (false, false) => format!("{point:.5e}"),
    };
    Some(format!(
        "the singularity at x = {point} is nearer than x_c, and dominates the terms; the growth constant and the powers of n alone are of x_c's part"
    ))
}

fn cautions(assumptions: &Assumptions, overall: &Verdict) -> Vec<String> {
    let mut cautions = Vec::new();
    let given = [
        ("x_c", &assumptions.critical_point, overall.critical_point),
        ("gamma", &assumptions.exponent, overall.exponent),
    ];
    for (name, value, estimate) in given {
        if value
            .as_ref()
            .is_some_and(|value| (value.to_f64() - estimate.value).abs() > AT_ODDS * estimate.error)
        {
            cautions.push(format!("the given {name} is over {AT_ODDS} spreads from its estimate, and all that rests on it takes it as exact"));
        }
    }
    cautions
}

/// The terms to analyse, and what the user should know about the choice.
fn usable(given: &Series, fewest: usize) -> Result<(Series, Vec<String>)> {
    let (mut series, mut notes) = (given.compacted(), Vec::new());
    if let Some(position) = series.first_rounded() {
        let n = series.index(position);
        if position >= fewest {
            series.terms.truncate(position);
            notes.push(format!(
                "the terms from n={n} on are approximate, as a spreadsheet leaves them, and are not used"
            ));
        } else {
            notes.push(format!("the terms from n={n} on are approximate; their rounding adds an error that the spread does not show"));
        }
    }
    if series.terms.len() < fewest {
        let count = series.terms.iter().filter(|term| term.value != 0).count();
        return Err(refusal(format!(
            "the series is too short: it has {count} terms that are not zero, and approximants need {fewest}"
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
