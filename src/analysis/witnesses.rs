//! Holds an estimate of x_c and γ against witnesses that fail in other ways than the approximants that made it.
//!
//! Approximants can agree closely and all be wrong. Under a power of a logarithm, or in a crossover, the terms follow
//! an *effective* exponent that changes too slowly for their drift to show it.

use itertools::{Itertools, iproduct};
use rug::Float;

use super::{
    fraction::{is_whole, singled_out},
    statistics::{Estimate, median},
    verdict::{Doubt, Evidence, Verdict},
};

/// An exponent with a smaller spread is no effective one: those scatter more.
const BEYOND_DOUBT: f64 = 5e-5;

/// Two exponents that are close may be the start of a continuum, as a power of a logarithm has. A true pair gives a
/// sharper γ. So for each spread that γ is over, this is the least gap between the two.
const LEAST_GAPS: [(f64, f64); 3] = [(BEYOND_DOUBT, 0.3), (2e-4, 0.46), (1e-3, 0.75)];

/// A second exponent with a smaller spread accounts for how slowly the ratios settle.
const KNOWN_SECOND: f64 = 0.05;

/// The ratios are extrapolated by polynomials of these degrees in 1/n.
const DEGREES: [usize; 2] = [2, 3];

/// They are also taken at this share of the terms. If what parts them from γ has not shrunk to the second share since
/// then, it dies more slowly than n^-0.3.
const EARLIER: f64 = 0.71;
const DYING: f64 = 0.9;

/// Where the effective exponent is off by d, x_c may be off by this times d/n.
const POINT_PER_EXPONENT: f64 = 0.2;

/// Approximants that are further apart than this, or than its share of half a large exponent, have not found γ.
const LOOSEST: f64 = 0.1;

/// Loose approximants share more of their error. Their spread counts again, as many times as it is of the first of
/// these, and at most as many as the second.
const LOOSE: f64 = 0.002;
const MOST_SHARED: f64 = 3.0;

/// A power p of a logarithm moves the exponent of the terms by about p/(log n - ψ(γ)), which drifts steadily unless γ
/// is near the poles of ψ, at 0, -1, -2, … So an exponent below this can stand still, or pass for a pair of exponents,
/// and then neither the drift nor the ratios show the logarithm.
const STILL_BELOW: f64 = 0.75;

/// An effective exponent that seems to have settled may be off by this many of its spreads. They count up to the
/// second of these, which is about what a weak power of a logarithm moves γ by.
const STILL_SPREADS: f64 = 200.0;
const LOGARITHM: f64 = 0.1;

/// Two poles that are a share d apart pass for one, with an exponent that is lower by about (nd)²/12. Padé approximants
/// part those that a smaller spread than this would hide: two that make a double pole, and two that add up.
const MERGED_DOUBLE: f64 = 1e-6;
const MERGED_SIMPLE: f64 = 2e-5;

/// The nearer of them may then be this share away, times the square root of the spread of γ, over n.
const HIDDEN_GAP: f64 = 0.6;

/// The terms do not show γ if they are nearer to the second exponent than this share of the way.
const FAINT: f64 = 1e-3;

const NOT_SHOWN: &str = "the approximants have two exponents at x_c, and the terms show only the lower";
pub const DISAGREE: &str = "the approximants do not agree on it";
const CONTINUUM: &str = "it comes with a second exponent so near that the two cannot be told from a power of a \
    logarithm, or from a crossover";
const DRIFTS: &str = "the ratios of the terms do not close in on the approximants' value, as under a power of a \
    logarithm or in a crossover";
const MASKED: &str = "a stronger singularity is too near x_c for so few terms to tell the two apart";
const TWO_POLES: &str = "the terms do not tell a multiple pole from simple ones that are close together";

/// What is known of a singularity, beside the verdict on it.
pub struct Witnesses {
    /// Whether the ratios of the terms follow it, and no other singularity.
    pub leads: bool,
    /// The evidence of double roots there, if they were tried.
    pub double: Option<Evidence>,
    /// Whether the terms cannot tell it from a stronger one.
    pub is_masked: bool,
}

impl Default for Witnesses {
    /// Those of a singularity that stands alone.
    fn default() -> Self {
        Self { leads: true, double: None, is_masked: false }
    }
}

/// What the witnesses say of a verdict.
#[derive(Clone, Copy, Debug, Default)]
pub struct Finding {
    pub doubt: Doubt,
    /// Why γ is withheld.
    pub withheld: Option<&'static str>,
    /// Whether x_c may be two poles.
    pub may_be_two: bool,
    /// What x_c and γ may be off by besides, if a logarithm hides in the terms.
    pub hidden: Doubt,
}

/// Whether the reason to withhold γ is that it seems to be an effective one.
pub fn is_effective(withheld: Option<&str>) -> bool {
    matches!(withheld, Some(CONTINUUM | DRIFTS))
}

/// Whether approximants that differ by this much on an exponent have found one.
pub fn is_agreed(exponent: Estimate) -> bool {
    exponent.error <= 0.25 * exponent.value.abs().clamp(1.0, 4.0)
}

/// How far off an exponent with this `spread` may be, if it is an effective one that seems to have settled.
pub fn hidden_by(spread: f64) -> f64 {
    (STILL_SPREADS * spread).min(LOGARITHM)
}

/// An effective exponent would seldom stand still within one spread of a simple fraction.
fn may_stand_still(Estimate { value, error }: Estimate) -> bool {
    value < STILL_BELOW && singled_out(Estimate { value, error: error / 2.0 }).is_none()
}

impl Witnesses {
    /// The `verdict` has its point in the variable of the `terms`.
    pub fn examine(&self, terms: &[Float], verdict: &Verdict) -> Finding {
        let exponent = verdict.exponent;
        let mut finding = self.examine_effective(terms, verdict);
        let has_branch = known_second(verdict).is_some_and(|second| !is_whole(second));
        let least = if exponent.value > 1.5 { MERGED_DOUBLE } else { MERGED_SIMPLE };
        let is_pole = finding.withheld != Some(DISAGREE) && exponent.value > 0.5 && is_whole(exponent);
        if is_pole && exponent.error > least && !has_branch {
            let gap = HIDDEN_GAP * exponent.error.sqrt() / (terms.len() - 1) as f64;
            finding.doubt.point = finding.doubt.point.hypot(gap);
            finding.withheld = finding.withheld.or((exponent.value > 1.5).then_some(TWO_POLES));
            finding.may_be_two = true;
        }
        if self.leads && follows_second(terms, verdict) {
            finding.withheld = Some(NOT_SHOWN);
        }
        finding
    }

    /// The same where x_c is known, so that only an effective exponent is to be feared.
    pub fn examine_effective(&self, terms: &[Float], verdict: &Verdict) -> Finding {
        let (exponent, last) = (verdict.exponent, (terms.len() - 1) as f64);
        let doubt = |off: f64| Doubt { point: POINT_PER_EXPONENT * off.min(2.0) / last, exponent: off };
        let hidden = doubt(if may_stand_still(exponent) { hidden_by(exponent.error) } else { 0.0 });
        let finding = |withheld, off: f64| Finding { doubt: doubt(off), withheld, hidden, may_be_two: false };
        let shared = exponent.error * (exponent.error / LOOSE).min(MOST_SHARED);
        if exponent.error > LOOSEST * (exponent.value.abs() / 2.0).clamp(1.0, 4.0) {
            // A Padé pole may stand in for x_c then, and a logarithm moves that too.
            return Finding { hidden: doubt(LOGARITHM), ..finding(Some(DISAGREE), shared) };
        }
        if exponent.error < BEYOND_DOUBT {
            return Finding::default();
        }

        let ratios = self.leads.then(|| ratios_distance(terms, verdict)).flatten();
        let (distance, is_dying) = ratios.unwrap_or((0.0, true));
        let is_close =
            |gap: f64| LEAST_GAPS.iter().any(|&(spread, least)| exponent.error > spread && gap < least);
        if !is_dying && distance > 0.5 * exponent.error {
            finding(Some(DRIFTS), distance.hypot(shared))
        } else if self.double.as_ref().and_then(usual_gap).is_some_and(is_close) {
            finding(Some(CONTINUUM), distance.hypot(shared))
        } else if self.is_masked {
            finding(Some(MASKED), shared)
        } else if known_second(verdict).is_some_and(|second| second.value < exponent.value) {
            finding(None, shared)
        } else {
            let doubt = doubt(shared).and(Doubt { point: 0.0, exponent: distance });
            Finding { doubt, hidden, ..Finding::default() }
        }
    }
}

fn known_second(verdict: &Verdict) -> Option<Estimate> {
    verdict.second_exponent.filter(|second| second.error < KNOWN_SECOND)
}

/// An equation may have an exponent at x_c whose amplitude in the series is zero.
fn follows_second(terms: &[Float], verdict: &Verdict) -> bool {
    let local = local_exponent(terms, verdict.critical_point.value, terms.len() - 1, DEGREES[1]);
    local.zip(known_second(verdict)).is_some_and(|(local, second)| {
        (local - second.value).abs() < FAINT * (verdict.exponent.value - second.value)
    })
}

/// How far apart the two exponents of a double root are, in most of the longest approximants.
fn usual_gap(double: &Evidence) -> Option<f64> {
    let late = double.rows.iter().filter(|row| double.choice.is_late(row.last)).flat_map(|row| &row.sound);
    let gaps = late.filter_map(|one| Some((one.exponent - one.second?).abs())).collect_vec();
    (!gaps.is_empty()).then(|| median(gaps))
}

/// How far the ratios of the last terms put γ from the `verdict`, at the least, and whether that dies as terms are
/// added. `None` if they put it on both sides, as they do when other singularities disturb them.
fn ratios_distance(terms: &[Float], verdict: &Verdict) -> Option<(f64, bool)> {
    let distances = |last: usize| -> Option<Vec<f64>> {
        let distance = |(degree, back): (usize, usize)| {
            let point = verdict.critical_point.value;
            Some(local_exponent(terms, point, last.checked_sub(back)?, degree)? - verdict.exponent.value)
        };
        iproduct!(DEGREES, 0..2).map(distance).collect()
    };
    let last = terms.len() - 1;
    let late = distances(last).filter(|all| all.iter().map(|one| one.is_sign_positive()).all_equal())?;
    let earlier = distances((EARLIER * last as f64) as usize)?;
    let is_dying = late.iter().zip(earlier).any(|(late, earlier)| late.abs() < DYING * earlier.abs());
    Some((late.iter().map(|one| one.abs()).fold(f64::INFINITY, f64::min), is_dying))
}

/// γ from the slope of log(c_n x_c^n) against log n up to position `last`, extrapolated in 1/n. Terms that are two
/// apart are taken, since a singularity at -x_c makes neighbours zigzag.
fn local_exponent(terms: &[Float], point: f64, last: usize, degree: usize) -> Option<f64> {
    let slope = |back: usize| {
        let n = last.checked_sub(2 * back).filter(|&n| n > 2)?;
        let ratio = terms[n].clone() / &terms[n - 2] * point * point;
        Some((n as f64 - 1.0, ratio.ln().to_f64() / (n as f64 / (n - 2) as f64).ln()))
    };
    let slopes: Vec<(f64, f64)> = (0..=degree).map(slope).collect::<Option<_>>()?;
    let weighted = |&(n, slope): &(f64, f64)| {
        slopes.iter().filter(|other| other.0 != n).fold(slope, |product, other| product * n / (n - other.0))
    };
    Some(1.0 + slopes.iter().map(weighted).sum::<f64>()).filter(|exponent| exponent.is_finite())
}
