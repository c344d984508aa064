//! x_c, γ and the other singularities, from a survey of approximants, and back in the series' own variable.

use std::ops::RangeInclusive;

use num_complex::Complex64;
use rug::{Float, Rational, ops::Pow};

use super::{
    approximant::{Approximant, Choice, Scaled, Shape, Singularity},
    growth,
    statistics::Estimate,
    survey::{self, Consensus, Survey, SurveyRow},
};
use crate::series::Series;

/// The most terms that an approximant is fitted to; its cost grows as their fourth power.
pub const WINDOW: usize = 100;

/// What some approximants say together.
#[derive(Clone, Debug)]
pub struct Verdict {
    pub critical_point: Estimate,
    pub exponent: Estimate,
    /// x_c if γ is the assumed exponent.
    pub biased: Option<Estimate>,
    pub approximants: usize,
}

impl Verdict {
    /// Combines the `rows` of one `order`, or of all.
    pub fn of(rows: &[SurveyRow], order: Option<usize>, bias: Option<f64>) -> Option<Self> {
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
        Some(Self {
            critical_point: combine(SurveyRow::point),
            exponent: combine(SurveyRow::exponent),
            biased: bias.map(|exponent| Estimate::regress(&points, exponent)),
            approximants: points.len(),
        })
    }

    /// How far x_c and γ have yet to go, if they drift as 1/n the way that they do along the `rows`.
    pub fn drift(rows: &[SurveyRow]) -> [f64; 2] {
        let drift_of = |same: &[SurveyRow]| {
            let used: Vec<SurveyRow> = same.iter().filter(|row| row.is_used()).cloned().collect();
            let (early, late) = used.split_at(used.len() / 2);
            let (before, after) = (Self::of(early, None, None)?, Self::of(late, None, None)?);
            let reach = late[0].last as f64 / (late[0].last - early[0].last) as f64;
            let moved = |of: fn(&Self) -> Estimate| reach * (of(&after).value - of(&before).value).abs();
            Some([moved(|one| one.critical_point), moved(|one| one.exponent)])
        };
        let by_order = rows.chunk_by(|a, b| a.order == b.order).filter_map(drift_of);
        by_order.reduce(|a, b| [a[0].min(b[0]), a[1].min(b[1])]).unwrap_or_default()
    }

    /// μ = 1/x_c.
    pub fn growth_constant(&self) -> Estimate {
        let Estimate { value, error } = self.critical_point;
        Estimate { value: 1.0 / value, error: error / value / value }
    }
}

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
    /// With their critical points in x.
    pub rows: Vec<SurveyRow>,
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
        let terms = self.scaled.terms.len();
        let end = |x: &Rational| self.at_x(x).to_f64().copysign(x.to_f64());
        let scaled_interval = interval.map(|ends| end(ends.start())..=end(ends.end()));
        let survey =
            Survey::new(&self.scaled, choice, (terms / 2).min((1200 / terms).clamp(6, 21)), scaled_interval);
        let agreed = survey.consensus();
        let on_axis = |sign: f64| {
            agreed.iter().find(|one| survey.may_be_critical(one.point) && one.point.re * sign > 0.0)
        };
        let physical =
            *on_axis(1.0).or(on_axis(-1.0).filter(|_| self.step % 2 == 1)).ok_or(match interval {
                Some(_) => "the approximants agree on no singularity in that interval",
                None => "the approximants agree on no singularity on the real axis",
            })?;
        if physical.exponent.error > 0.25 * physical.exponent.value.abs().clamp(1.0, 4.0) {
            return Err("the approximants do not agree on an exponent");
        }
        if !growth::is_explained(&self.scaled, &agreed) {
            return Err("its terms do not grow as the approximants' singularity would make them");
        }

        let mut rows = survey.rows(physical.point.re);
        for (point, _) in rows.iter_mut().flat_map(|row| &mut row.sound) {
            *point = self.to_x(point.abs().into()).re.copysign(*point);
        }
        let other = |one: &Consensus| {
            let (point, ratio, share) =
                (self.to_x(one.point), physical.point / one.point, one.error / one.point.norm());
            let ratio = (ratio, ratio.norm() * (share + physical.error / physical.point.norm()));
            Other { point, error: share / self.step as f64 * point.norm(), exponent: one.exponent, ratio }
        };
        Ok(Singularities {
            rows,
            others: agreed.iter().filter(|one| one.point != physical.point).map(other).collect(),
        })
    }

    /// γ, from approximants that are made to be singular at `critical_point`.
    pub fn biased_exponent(&self, choice: &Choice, critical_point: &Rational) -> Option<Estimate> {
        survey::biased_exponent(&self.scaled, choice, &self.at_x(critical_point))
    }

    /// Every singularity of one approximant, the nearest first. `None` if there is no such approximant.
    pub fn roots_of(&self, shape: &Shape) -> Option<Vec<Singularity>> {
        let mut all = Approximant::fit(&self.scaled.terms, shape)?.singularities();
        all.iter_mut().for_each(|one| one.point = self.to_x(one.point));
        all.sort_by(|a, b| {
            (a.point.norm() as f32)
                .total_cmp(&(b.point.norm() as f32))
                .then(b.point.im.total_cmp(&a.point.im))
        });
        Some(all)
    }
}
