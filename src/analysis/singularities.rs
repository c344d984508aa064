//! x_c, γ and the other singularities, from surveys of approximants, and back in the series' own variable.

use std::ops::RangeInclusive;

use num_complex::Complex64;
use rug::{Float, Rational, ops::Pow};

use super::{
    approximant::Singularity,
    choice::{Choice, WINDOW},
    critical::{self, Chart, Critical, Region},
    fitting::fit_all,
    multiple_roots,
    shape::{Scaled, Shape},
    statistics::Estimate,
    survey::Consensus,
    verdict::{Evidence, Verdict},
    witnesses::{self, Witnesses},
};
use crate::series::{Number, Series};

/// The highest order of root that is tried unless one is asked for.
const HIGHEST_ROOT: usize = 3;

/// A series that solves an equation is carried on to this many terms over the share by which the next root is from
/// x_c, but to no more than the second number. So many of the last are kept.
const CLEAR_OF_NEIGHBOUR: f64 = 40.0;
const FURTHEST: usize = 4000;
const KEPT: usize = 40;

/// A singularity that is not x_c.
#[derive(Clone, Copy, Debug)]
pub struct Other {
    pub point: Complex64,
    pub error: f64,
    pub exponent: Estimate,
    /// What its part of c_n x_c^n is multiplied by from one term to the next, and the spread of that.
    pub ratio: (Complex64, f64),
}

impl Other {
    /// Unless the approximants do not agree on it.
    pub fn agreed_exponent(&self) -> Option<Estimate> {
        Some(self.exponent).filter(|&exponent| witnesses::is_agreed(exponent))
    }
}

/// Where the approximants of a series are singular.
pub struct Singularities {
    /// On x_c, with its points in x.
    pub evidence: Evidence,
    /// If no singularity is real, the upper of the nearest two. x_c is then their distance from the origin.
    pub pair: Option<Other>,
    pub others: Vec<Other>,
    /// Why γ is withheld.
    pub withheld: Option<&'static str>,
    /// Whether x_c may be two poles that the terms do not tell apart.
    pub may_be_two: bool,
    /// The share by which the next root is from x_c, whether or not the series is singular there.
    pub clearance: f64,
    /// If the series solves an equation, terms that it gives far enough on for x_c to stand clear of that root.
    pub far_terms: Option<Series>,
    witnesses: Witnesses,
}

/// A series in the variable that approximants are built in: a multiple of x, or of the power of x that it is in.
pub struct Variable {
    scaled: Scaled,
    offset: i64,
    step: i64,
}

impl Variable {
    /// `None` if the terms are too steep for a double.
    pub fn of(series: &Series) -> Option<Self> {
        let scaled = Scaled::new(&series.terms, WINDOW);
        (1e-100..1e100).contains(&scaled.radius.to_f64()).then_some(Self {
            scaled,
            offset: series.offset,
            step: series.step,
        })
    }

    fn to_x(&self, point: Complex64) -> Complex64 {
        let power = point * self.scaled.radius.to_f64();
        if self.step == 1 { power } else { power.powf(1.0 / self.step as f64) }
    }

    fn at_x(&self, x: &Rational) -> Float {
        Float::with_val(self.scaled.radius.prec(), x).pow(self.step) / &self.scaled.radius
    }

    /// The error says why there is no x_c.
    pub fn survey(
        &self,
        choice: &Choice,
        interval: Option<&RangeInclusive<Rational>>,
    ) -> Result<Singularities, &'static str> {
        let end = |x: &Rational| self.at_x(x).to_f64().copysign(x.to_f64());
        let interval = interval.map(|ends| end(ends.start())..=end(ends.end()));
        let chart = critical::chart(
            &self.scaled,
            choice,
            &Region { interval, has_negative_axis: self.step % 2 == 1 },
        )?;
        let physical = chart.critical.consensus;
        let shares =
            chart.others.iter().chain(&chart.absent).map(|one| (physical.point / one.point - 1.0).norm());
        let clearance = shares.fold(1.0, f64::min);
        let far_terms = self.far_terms(&chart, clearance);

        let Chart {
            critical: Critical { mut evidence, withheld, may_be_two, witnesses, .. }, others, ..
        } = chart;
        let is_real = physical.point.im == 0.0;
        let pair = (!is_real).then(|| self.other(&physical.settled(&evidence), &physical));
        for one in evidence.rows.iter_mut().flat_map(|row| &mut row.sound) {
            let size = self.to_x(one.point.abs().into()).re;
            one.point = if is_real { size.copysign(one.point) } else { size };
        }
        let others = others.iter().map(|one| self.other(one, &physical)).collect();
        Ok(Singularities { evidence, pair, others, withheld, may_be_two, clearance, far_terms, witnesses })
    }

    fn far_terms(&self, Chart { survey, critical, .. }: &Chart, clearance: f64) -> Option<Series> {
        let (known, exact) = (&self.scaled.terms, Some(&critical.consensus).filter(|one| one.is_exact())?);
        let (equation, nearest) = survey.own_equation(exact)?;
        // Rounding wakes the solution that is singular at the nearest root, which must stay far below the series.
        let safe = f64::from(known[0].prec()) / 2.0 / (exact.point.norm() / nearest).log2().max(1e-9);
        let length = ((CLEAR_OF_NEIGHBOUR / clearance).min(safe) as usize).min(FURTHEST);
        let further = equation.extend(known, length.checked_sub(known.len()).filter(|&more| more > 0)?)?;
        let first = length.saturating_sub(KEPT);
        let unscaled = |(position, term): (usize, &Float)| {
            (term / self.scaled.radius.clone().pow(position as u32)).to_rational().map(Number::exact)
        };
        let terms =
            known.iter().chain(&further).enumerate().skip(first).map(unscaled).collect::<Option<_>>()?;
        Some(Series { offset: self.offset + self.step * first as i64, step: self.step, terms })
    }

    fn other(&self, one: &Consensus, physical: &Consensus) -> Other {
        let (point, ratio, share) =
            (self.to_x(one.point), physical.point / one.point, one.error / one.point.norm());
        let ratio = (ratio, ratio.norm() * (share + physical.error / physical.point.norm()));
        Other { point, error: share / self.step as f64 * point.norm(), exponent: one.exponent, ratio }
    }

    /// The evidence on γ of approximants with a root at `critical_point`, and at minus that if the series `is_mirrored`.
    /// It is for the `order` given, or else for each that is sharper than those before it. `rough` is an estimate of γ.
    pub fn biased(
        &self,
        choice: &Choice,
        critical_point: &Rational,
        order: Option<usize>,
        is_mirrored: bool,
        rough: f64,
    ) -> Vec<Evidence> {
        let choice = &choice.for_exponents();
        let with_root = |order: usize| {
            let mut choice = Choice { is_papers: false, ..choice.clone() };
            if choice.orders.iter().all(|&own| own < order) {
                choice.orders = vec![order, order + 1];
            }
            multiple_roots::biased(
                &self.scaled,
                &choice,
                &self.at_x(critical_point),
                order,
                is_mirrored,
                rough,
            )
        };
        let highest = if order.is_some() || choice.is_papers { 0 } else { HIGHEST_ROOT };
        let higher = (2..=highest).filter(|order| choice.orders.iter().any(|own| own >= order));
        let mut kept = vec![with_root(order.unwrap_or(1))];
        for order in higher {
            let best = &kept[kept.len() - 1];
            kept.extend(
                (!best.is_exact()).then(|| with_root(order)).filter(|next| next.is_sharper_than(best)),
            );
        }
        kept
    }

    /// The γ of a `biased` verdict, with the spread that the witnesses give it, or why it is withheld.
    pub fn examined(&self, biased: &Verdict, found: &Singularities) -> Result<Estimate, &'static str> {
        let finding = found.witnesses.examine_effective(&self.scaled.terms, biased);
        finding
            .withheld
            .map_or(Ok(biased.exponent.widened(finding.doubt.exponent).widened(finding.hidden.exponent)), Err)
    }

    /// Every singularity of one approximant, the nearest first. `None` if there is no such approximant.
    pub fn roots_of(&self, shape: &Shape) -> Option<Vec<Singularity>> {
        let fitted = fit_all(&self.scaled.terms, std::slice::from_ref(shape), |fits| fits.approximant());
        let mut all = fitted.into_iter().next()??.singularities();
        all.iter_mut().for_each(|one| one.point = self.to_x(one.point));
        all.sort_by(|a, b| {
            (a.point.norm() as f32)
                .total_cmp(&(b.point.norm() as f32))
                .then(b.point.im.total_cmp(&a.point.im))
        });
        Some(all)
    }
}
