//! Many approximants, the singularities that they agree on, and the paper's table 4.

use std::ops::{Range, RangeInclusive};

use num_complex::Complex64;
use rayon::prelude::*;
use rug::Float;

use super::{
    approximant::{Approximant, Choice, Scaled, Singularity},
    statistics::{Estimate, median},
};

/// Roots of two approximants within this share of their distance from the origin are the same singularity.
const SAME: f64 = 0.02;

/// Where a root may stand for a confluent correction, as a share of x_c. One that is closer disturbs the estimate.
const CORRECTION: Range<f64> = 0.995..0.9995;

/// A row with fewer sound approximants is shown but not used, as in the paper.
const FEWEST: usize = 4;

/// Biased approximants end at each of this many last terms.
const BIASED_DEPTH: usize = 3;

/// The singularities of one approximant.
struct Found {
    order: usize,
    last: usize,
    singularities: Vec<Singularity>,
}

impl Found {
    fn near(&self, point: Complex64) -> Option<Singularity> {
        let distance = |found: &Singularity| (found.point - point).norm();
        self.singularities
            .iter()
            .copied()
            .filter(|found| distance(found) < SAME * point.norm())
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// The singularity at the real `point`, unless the approximant is defective: it has none there, or has
    /// another on the way to it or just behind it, which spoils the estimate. The way begins at the share `start`
    /// of the distance. A much weaker root just before it is no defect: so long approximants render a correction.
    fn sound(&self, point: f64, start: f64) -> Option<Singularity> {
        let own = self.near(point.into()).filter(|found| found.point.im == 0.0)?;
        // Longer approximants put true corrections ever closer behind it.
        let reach = 1.0 + SAME.min(0.25 / self.last as f64);
        let is_in_the_way = |other: &Singularity| {
            let relative = other.point / own.point;
            let is_correction = CORRECTION.contains(&relative.re)
                && other.point.im == 0.0
                && other.exponent < own.exponent - 1.0;
            let is_near_axis = (start..reach).contains(&relative.re) && relative.im.abs() < SAME;
            other.point != own.point && is_near_axis && !is_correction
        };
        (!self.singularities.iter().any(is_in_the_way)).then_some(own)
    }
}

/// A singularity that most approximants have, in the scaled variable.
#[derive(Clone, Copy, Debug)]
pub struct Consensus {
    pub point: Complex64,
    /// The spread of the distances from it.
    pub error: f64,
    pub exponent: Estimate,
}

/// The approximants of one order that use the same terms.
#[derive(Clone, Debug)]
pub struct SurveyRow {
    pub order: usize,
    /// The position of the last term.
    pub last: usize,
    /// (x_c, γ) of each that is not defective.
    pub sound: Vec<(f64, f64)>,
    pub built: usize,
}

impl SurveyRow {
    pub fn is_used(&self) -> bool {
        self.sound.len() >= FEWEST.min(self.built.max(2))
    }

    pub fn point(&self) -> Estimate {
        Estimate::mean(&self.sound.iter().map(|one| one.0).collect::<Vec<_>>())
    }

    pub fn exponent(&self) -> Estimate {
        Estimate::mean(&self.sound.iter().map(|one| one.1).collect::<Vec<_>>())
    }
}

/// The roots of many approximants of one series.
pub struct Survey {
    found: Vec<Found>,
    last: usize,
    /// The part of the real axis in which x_c is looked for.
    interval: Option<RangeInclusive<f64>>,
}

/// The exponent of the approximants that are made to be singular at `point`.
pub fn biased_exponent(series: &Scaled, choice: &Choice, point: &Float) -> Option<Estimate> {
    let all = series.terms.len();
    let rows = itertools::iproduct!(&choice.orders, all - BIASED_DEPTH..all);
    let shapes: Vec<_> = rows
        .flat_map(|(&order, last)| series.shapes(order, last, &choice.inhomogeneous, Some(point)))
        .collect();
    let exponent = |shape| Some(Approximant::fit(&series.terms, shape)?.at(point.to_f64().into()).exponent);
    let exponents: Vec<f64> =
        shapes.par_iter().filter_map(exponent).filter(|exponent| exponent.is_finite()).collect();
    (exponents.len() >= FEWEST).then(|| Estimate::robust(&exponents))
}

impl Survey {
    /// Builds the approximants that end at each of the last `depth` terms.
    pub fn new(
        series: &Scaled,
        choice: &Choice,
        depth: usize,
        interval: Option<RangeInclusive<f64>>,
    ) -> Self {
        let last = series.terms.len() - 1;
        let rows =
            itertools::iproduct!(choice.orders.iter().copied(), (last + 1).saturating_sub(depth)..=last);
        let shapes: Vec<_> = rows
            .flat_map(|(order, last)| {
                series
                    .shapes(order, last, &choice.inhomogeneous, None)
                    .into_iter()
                    .map(move |shape| (order, shape))
            })
            .collect();
        let build = |(order, shape): &(usize, _)| {
            let all =
                Approximant::fit(&series.terms, shape).into_iter().flat_map(|fitted| fitted.singularities());
            Found {
                order: *order,
                last: shape.last,
                singularities: all.filter(|found| found.exponent.is_finite()).collect(),
            }
        };
        Self { found: shapes.par_iter().map(build).collect(), last, interval }
    }

    /// Whether `point` is on the real axis, and in the interval if there is one.
    pub fn may_be_critical(&self, point: Complex64) -> bool {
        point.im == 0.0 && self.interval.as_ref().is_none_or(|interval| interval.contains(&point.re))
    }

    /// The singularities that most of the longest approximants share, the nearest first. Of two that are
    /// conjugate, only the upper is given.
    pub fn consensus(&self) -> Vec<Consensus> {
        let voters: Vec<&Found> = self
            .found
            .iter()
            .filter(|found| found.last + 3 > self.last && !found.singularities.is_empty())
            .collect();
        let votes =
            |point: Complex64| voters.iter().filter_map(|voter| voter.near(point)).collect::<Vec<_>>();
        let centre = |votes: &[Singularity]| {
            Complex64::new(
                median(votes.iter().map(|vote| vote.point.re).collect()),
                median(votes.iter().map(|vote| vote.point.im).collect()),
            )
        };
        let gather = |seed: Complex64| {
            let near = votes(centre(&votes(seed)));
            let point = (5 * near.len() >= 3 * voters.len()).then(|| centre(&near))?;
            let error = 3.0 * median(near.iter().map(|vote| (vote.point - point).norm()).collect());
            let exponent = Estimate::robust(&near.iter().map(|vote| vote.exponent).collect::<Vec<_>>());
            Some(Consensus { point, error: error.max(1e-15 * point.norm()), exponent })
        };
        let seeds =
            voters.iter().filter(|voter| voter.last == self.last).flat_map(|voter| &voter.singularities);
        let mut candidates: Vec<Consensus> = seeds
            .filter(|seed| seed.point.im >= 0.0 && seed.point.norm() > 0.0)
            .filter_map(|seed| gather(seed.point))
            .collect();
        candidates.sort_by(|a, b| a.error.total_cmp(&b.error));

        // Approximants draw a branch cut as a line of roots, on which they agree only loosely.
        let mut agreed: Vec<Consensus> = Vec::new();
        for candidate in candidates {
            let is_explained = |known: &Consensus| {
                let relative = candidate.point / known.point;
                let is_wanted = self.interval.is_some()
                    && self.may_be_critical(candidate.point)
                    && !self.may_be_critical(known.point);
                (relative - 1.0).norm() < 2.0 * SAME
                    || relative.re > 1.0 && relative.arg().abs() < 0.2 && candidate.error > 1e-6 && !is_wanted
            };
            if !agreed.iter().any(is_explained) {
                agreed.push(candidate);
            }
        }
        agreed.sort_by(|a, b| a.point.norm().total_cmp(&b.point.norm()));
        agreed
    }

    /// The estimates of the singularity at the real `point`, by order and by last term.
    pub fn rows(&self, point: f64) -> Vec<SurveyRow> {
        let start = self
            .interval
            .as_ref()
            .map_or(0.0, |ends| (ends.start() / point).min(ends.end() / point).max(0.0));
        let row = |same: &[Found]| {
            let sound = same
                .iter()
                .filter_map(|found| found.sound(point, start))
                .map(|own| (own.point.re, own.exponent))
                .collect();
            SurveyRow { order: same[0].order, last: same[0].last, sound, built: same.len() }
        };
        self.found
            .chunk_by(|a, b| (a.order, a.last) == (b.order, b.last))
            .map(row)
            .filter(|row| !row.sound.is_empty())
            .collect()
    }
}
