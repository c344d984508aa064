//! x_c, γ and the other singularities, from surveys of approximants, and back in the series' own variable.

use std::ops::RangeInclusive;

use num_complex::Complex64;
use rug::{Float, Rational, ops::Pow};

use super::{
    approximant::Singularity,
    choice::{Choice, WINDOW},
    fitting::fit_all,
    growth, multiple_roots,
    shape::{Scaled, Shape},
    statistics::Estimate,
    survey::{Consensus, Survey},
    verdict::Evidence,
};
use crate::series::Series;

/// A higher order of root is taken if it leaves at most this share of the spread of γ. A little less could be luck.
const GAIN: f64 = 0.5;

/// The highest order of root that is tried unless one is asked for.
const HIGHEST_ROOT: usize = 3;

/// A pair off the axis is taken for the nearest singularities only if the approximants agree on it to this share.
const LOOSEST_PAIR: f64 = 1e-3;

/// A singularity that is not x_c.
#[derive(Clone, Copy, Debug)]
pub struct Other {
    pub point: Complex64,
    pub error: f64,
    pub exponent: Estimate,
    /// What its part of c_n x_c^n is multiplied by from one term to the next, and the spread of that.
    pub ratio: (Complex64, f64),
}

/// Where the approximants of a series are singular.
pub struct Singularities {
    /// On x_c, with its points in x.
    pub evidence: Evidence,
    /// If no singularity is real, the upper of the nearest two. x_c is then their distance from the origin.
    pub pair: Option<Other>,
    pub others: Vec<Other>,
}

/// A series in the variable that approximants are built in: a multiple of x, or of the power of x that it is in.
pub struct Variable {
    scaled: Scaled,
    step: i64,
}

impl Variable {
    /// `None` if the terms are too steep for a double.
    pub fn of(series: &Series) -> Option<Self> {
        let scaled = Scaled::new(&series.terms, WINDOW);
        (1e-100..1e100).contains(&scaled.radius.to_f64()).then_some(Self { scaled, step: series.step })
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
        let survey =
            Survey::new(&self.scaled, choice, interval.map(|ends| end(ends.start())..=end(ends.end())));
        let agreed = survey.consensus();
        let on_axis = |sign: f64| {
            agreed.iter().find(|one| survey.may_be_critical(one.point) && one.point.re * sign > 0.0)
        };
        let real = on_axis(1.0).or(on_axis(-1.0).filter(|_| self.step % 2 == 1));
        let pair =
            agreed.first().filter(|one| interval.is_none() && one.error < LOOSEST_PAIR * one.point.norm());
        let physical = *real.or(pair).ok_or(match interval {
            Some(_) => "the approximants agree on no singularity in that interval",
            None => "the approximants agree on no singularity",
        })?;
        let mut evidence = survey.evidence(physical.point, &agreed);
        if physical.point.im == 0.0 && !choice.is_papers {
            evidence = self.or_confluent(evidence, &physical);
        }
        let doubt = if evidence.root_order > 1 { spread(&evidence) } else { physical.exponent.error };
        if doubt > 0.25 * physical.exponent.value.abs().clamp(1.0, 4.0) {
            return Err("the approximants do not agree on an exponent");
        }
        if !growth::is_explained(&self.scaled, &agreed) {
            return Err("its terms do not grow as the approximants' singularity would make them");
        }

        for one in evidence.rows.iter_mut().flat_map(|row| &mut row.sound) {
            let size = self.to_x(one.point.abs().into()).re;
            one.point = if real.is_some() { size.copysign(one.point) } else { size };
        }
        let other =
            |one: &Consensus| self.other(&settled(one, &survey.evidence(one.point, &agreed)), &physical);
        Ok(Singularities {
            evidence,
            pair: real.is_none().then(|| other(&physical)),
            others: agreed.iter().filter(|one| one.point != physical.point).map(other).collect(),
        })
    }

    /// The evidence of double roots, if that is clearly sharper than that of the `simple` ones.
    fn or_confluent(&self, simple: Evidence, physical: &Consensus) -> Evidence {
        let choice = &simple.choice;
        let double = |ends: &[usize]| {
            multiple_roots::confluent(&self.scaled, choice, ends, physical.point.re, physical.exponent.value)
        };
        if is_exact(&simple) || !is_sharper(&double(&choice.needed_ends()), &simple) {
            return simple;
        }
        double(&choice.shown_ends())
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
            kept.extend((!is_exact(best)).then(|| with_root(order)).filter(|next| is_sharper(next, best)));
        }
        kept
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

fn spread(evidence: &Evidence) -> f64 {
    evidence.verdict(None).map_or(f64::INFINITY, |verdict| verdict.exponent.error)
}

fn is_exact(evidence: &Evidence) -> bool {
    spread(evidence) < 1e-12
}

fn is_sharper(evidence: &Evidence, other: &Evidence) -> bool {
    spread(evidence) < GAIN * spread(other)
}

/// The `consensus` of the longest approximants, with the spreads that all the `evidence` gives.
fn settled(consensus: &Consensus, evidence: &Evidence) -> Consensus {
    evidence.verdict(None).map_or(*consensus, |verdict| {
        let size = Estimate { value: verdict.critical_point.value.abs(), ..verdict.critical_point };
        let error = consensus.error.max(size.reaching(consensus.point.norm()).error);
        Consensus { error, exponent: verdict.exponent, ..*consensus }
    })
}
