//! Many approximants with simple roots, the singularities that they agree on, and which of them are defective.

use std::ops::RangeInclusive;

use num_complex::Complex64;

use super::{
    approximant::Singularity,
    choice::Choice,
    fitting::{Fits, fit_all},
    shape::{Scaled, Shape},
    statistics::{Estimate, median},
    verdict::{Evidence, Row, Sample},
};

/// Roots of two approximants within this share of their distance from the origin are the same singularity.
pub const SAME: f64 = 0.02;

/// Two that are nearer still are apart if the approximants agree on both to this share of their distance.
const SHARP: f64 = 1e-3;

/// n terms do not tell apart two points that are closer than this share over n: their parts of the last term differ
/// by no more than a quarter.
const RESOLUTION: f64 = 0.25;

/// The singularities of one approximant.
struct Found {
    shape: Shape,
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

    /// Whether `other` spoils the estimate `own`: the terms cannot tell the two apart, so they share one singularity,
    /// and `other` is not clearly the weaker, as the root of a correction would be.
    fn is_rival(&self, own: &Singularity, other: &Singularity) -> bool {
        (other.point / own.point - 1.0).norm() < RESOLUTION / self.shape.last as f64
            && other.exponent > own.exponent - 0.5
    }

    /// The paper's defect: a root near the axis on the way to `own`, or just behind it. The way begins at `start`.
    fn is_in_the_way(&self, own: &Singularity, other: &Singularity, start: f64) -> bool {
        let (relative, reach) =
            (other.point / own.point, 1.0 + SAME.min(RESOLUTION / self.shape.last as f64));
        (start..reach).contains(&relative.re) && relative.im.abs() < SAME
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

/// The approximants of one series.
pub struct Survey<'a> {
    found: Vec<Found>,
    choice: &'a Choice,
    /// The part of the real axis in which x_c is looked for.
    interval: Option<RangeInclusive<f64>>,
}

impl<'a> Survey<'a> {
    pub fn new(series: &Scaled, choice: &'a Choice, interval: Option<RangeInclusive<f64>>) -> Self {
        let build = |fits: Fits| {
            let all = fits.approximant().into_iter().flat_map(|fitted| fitted.singularities());
            let singularities = all.filter(|found| found.exponent.is_finite()).collect();
            Found { singularities, shape: fits.shape.clone() }
        };
        let shapes = choice.shapes(series, &choice.shown_ends(), 1, 0);
        Self { found: fit_all(&series.terms, &shapes, build), choice, interval }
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
            .filter(|found| found.shape.last + 3 > self.choice.last && !found.singularities.is_empty())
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
        let seeds = voters
            .iter()
            .filter(|voter| voter.shape.last == self.choice.last)
            .flat_map(|voter| &voter.singularities);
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
                let is_apart = candidate.error + known.error < SHARP * (candidate.point - known.point).norm();
                let is_wanted = self.interval.is_some()
                    && self.may_be_critical(candidate.point)
                    && !self.may_be_critical(known.point);
                (relative - 1.0).norm() < 2.0 * SAME && !is_apart
                    || relative.re > 1.0 && relative.arg().abs() < 0.2 && candidate.error > 1e-6 && !is_wanted
            };
            if !agreed.iter().any(is_explained) {
                agreed.push(candidate);
            }
        }
        agreed.sort_by(|a, b| a.point.norm().total_cmp(&b.point.norm()));
        agreed
    }

    /// The estimates of the singularity at `point`. One of the `agreed` is no defect, however near.
    pub fn evidence(&self, point: Complex64, agreed: &[Consensus]) -> Evidence {
        let start = self
            .interval
            .as_ref()
            .map_or(0.0, |ends| (ends.start() / point.re).min(ends.end() / point.re).max(0.0));
        let is_agreed = |other: &Singularity| {
            agreed
                .iter()
                .any(|known| known.point != point && (known.point - other.point).norm() <= 10.0 * known.error)
        };
        let sample = |found: &Found| {
            let own = found.near(point).filter(|own| (own.point.im == 0.0) == (point.im == 0.0))?;
            let (same, others): (Vec<_>, Vec<_>) =
                found.singularities.iter().partition(|one| one.point == own.point);
            let spoils = |other: &Singularity| match self.choice.is_papers {
                true => found.is_in_the_way(&own, other, start),
                false => found.is_rival(&own, other) && !is_agreed(other),
            };
            let place = if point.im == 0.0 { own.point.re } else { own.point.norm() };
            let second = same.get(1).map(|second: &&Singularity| second.exponent);
            (!others.into_iter().any(spoils)).then_some(Sample {
                point: place,
                exponent: own.exponent,
                second,
            })
        };
        let rows = Row::gather(self.found.iter().map(|found| (&found.shape, sample(found))));
        Evidence { rows, root_order: 1, choice: self.choice.clone() }
    }
}
