//! Many approximants with simple roots, the roots that they agree on, and which of them are defective.

use std::ops::RangeInclusive;

use itertools::Itertools;
use num_complex::Complex64;

use super::{
    approximant::{Approximant, Singularity},
    backing,
    choice::{Choice, WINDOW},
    continuation::Circle,
    fitting::{Fits, fit_all},
    shape::{Scaled, Shape},
    statistics::{Estimate, median},
    verdict::{EXACT, Evidence, Row, Sample},
};

/// Roots of two approximants within this share of their distance from the origin are the same singularity.
pub const SAME: f64 = 0.02;

/// Two that are nearer still are apart if the approximants agree on both to this share of their distance.
const SHARP: f64 = 1e-3;

/// n terms do not tell apart two points that are closer than this share over n: their parts of the last term differ
/// by no more than a quarter.
const RESOLUTION: f64 = 0.25;

/// A root whose exponent is lower than another's by this much is clearly the weaker.
const WEAKER: f64 = 0.5;

/// The singularities of one approximant.
struct Found {
    shape: Shape,
    /// Kept if it is one of the longest.
    approximant: Option<Approximant>,
    singularities: Vec<Singularity>,
    /// Its multiple roots that have no exponents, as where an equation of a low order holds a pole in its right side.
    irregular: Vec<Complex64>,
}

impl Found {
    fn near(&self, point: Complex64) -> Option<Singularity> {
        let distance = |found: &Singularity| (found.point - point).norm_sqr();
        self.singularities
            .iter()
            .copied()
            .filter(|found| distance(found) < SAME * SAME * point.norm_sqr())
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// Whether it has `root`, within the spread of that.
    fn shares(&self, root: &Consensus) -> bool {
        self.near(root.point).is_some_and(|own| (own.point - root.point).norm() <= root.error)
    }

    /// Whether `other` spoils the estimate `own`: the terms cannot tell the two apart, so they share one singularity,
    /// and `other` is not clearly the weaker, as the root of a correction would be.
    fn is_rival(&self, own: &Singularity, other: &Singularity) -> bool {
        (other.point / own.point - 1.0).norm() < RESOLUTION / self.shape.last as f64
            && other.exponent > own.exponent - WEAKER
    }

    /// The paper's defect: a root near the axis on the way to `own`, or just behind it. The way begins at `start`.
    fn is_in_the_way(&self, own: &Singularity, other: &Singularity, start: f64) -> bool {
        let (relative, reach) =
            (other.point / own.point, 1.0 + SAME.min(RESOLUTION / self.shape.last as f64));
        (start..reach).contains(&relative.re) && relative.im.abs() < SAME
    }
}

/// A root that most approximants have, in the scaled variable.
#[derive(Clone, Copy, Debug)]
pub struct Consensus {
    pub point: Complex64,
    /// The spread of the distances from it.
    pub error: f64,
    pub exponent: Estimate,
}

impl Consensus {
    /// `None` unless three in five of the `voters` have a root near `seed`.
    fn near(seed: Complex64, voters: &[&Found]) -> Option<Self> {
        let votes = |point: Complex64| voters.iter().filter_map(|voter| voter.near(point)).collect_vec();
        let centre = |votes: &[Singularity]| {
            Complex64::new(
                median(votes.iter().map(|vote| vote.point.re).collect()),
                median(votes.iter().map(|vote| vote.point.im).collect()),
            )
        };
        let near = votes(centre(&votes(seed)));
        let abstains = |voter: &Found| {
            voter.near(seed).is_none() && voter.irregular.iter().any(|root| (root / seed - 1.0).norm() < SAME)
        };
        let voting = voters.iter().filter(|voter| !abstains(voter)).count();
        let mut point = (5 * near.len() >= 3 * voting).then(|| centre(&near))?;
        let error = 3.0 * median(near.iter().map(|vote| (vote.point - point).norm()).collect());
        // Two real singularities that are not told apart often come out as a pair just off the axis.
        let unresolved =
            if error < EXACT { 0.0 } else { error.max(RESOLUTION / voters[0].shape.last as f64) };
        let off_axis =
            Some(point.im.abs()).filter(|&off| off < unresolved.min(SAME * point.norm())).unwrap_or(0.0);
        if off_axis > 0.0 {
            point.im = 0.0;
        }
        let exponent = Estimate::robust(&near.iter().map(|vote| vote.exponent).collect_vec());
        Some(Self { point, error: (error + off_axis).max(1e-15 * point.norm()), exponent })
    }

    pub fn is_apart(&self, other: &Self) -> bool {
        (self.point - other.point).norm() > 3.0 * (self.error + other.error)
    }

    /// Whether its part of the terms is larger than that of `other`, in the long run.
    pub fn outgrows(&self, other: &Self) -> bool {
        let further = other.point.norm() / self.point.norm() - 1.0;
        further > SAME
            || further > -SAME
                && (other.exponent.value < self.exponent.value
                    || further > 0.0 && other.point.re * self.point.re > 0.0)
    }

    /// Whether it is clearly the stronger, and the terms up to position `last` cannot tell it from `other`.
    pub fn masks(&self, other: &Self, last: usize) -> bool {
        (self.point / other.point - 1.0).norm() < RESOLUTION / last as f64
            && self.exponent.value > other.exponent.value + WEAKER
    }

    /// With the spreads that all the `evidence` gives, and not only the longest approximants.
    pub fn settled(&self, evidence: &Evidence) -> Self {
        evidence.verdict(None).map_or(*self, |verdict| {
            let size = Estimate { value: verdict.critical_point.value.abs(), ..verdict.critical_point };
            let error = self.error.max(size.reaching(self.point.norm()).error);
            Self { error, exponent: verdict.exponent, ..*self }
        })
    }

    /// Whether the approximants have found the series' own equation.
    pub fn is_exact(&self) -> bool {
        self.exponent.error < EXACT && self.error < EXACT * self.point.norm()
    }
}

/// The roots that the approximants agree on, each once.
pub struct Agreement {
    /// The singularities of the series, the nearest first.
    pub shown: Vec<Consensus>,
    /// Those at which it is regular.
    pub absent: Vec<Consensus>,
}

/// The approximants of one series.
pub struct Survey<'a> {
    series: &'a Scaled,
    found: Vec<Found>,
    pub choice: Choice,
    /// The part of the real axis in which x_c is looked for.
    interval: Option<RangeInclusive<f64>>,
}

impl<'a> Survey<'a> {
    pub fn new(series: &'a Scaled, choice: Choice, interval: Option<RangeInclusive<f64>>) -> Self {
        let build = |fits: Fits| {
            let approximant = fits.approximant();
            let all = approximant.iter().flat_map(Approximant::singularities);
            let (singularities, irregular): (Vec<_>, Vec<_>) =
                all.partition(|found| found.exponent.is_finite());
            Found {
                singularities,
                irregular: irregular.into_iter().map(|found| found.point).collect(),
                approximant: approximant.filter(|_| choice.is_late(fits.shape.last)),
                shape: fits.shape.clone(),
            }
        };
        let shapes = choice.shapes(series, &choice.shown_ends(), 1, 0);
        Self { series, found: fit_all(&series.terms, &shapes, build), choice, interval }
    }

    /// The same with Padé approximants.
    pub fn of_poles(&self) -> Self {
        let choice = Choice { orders: vec![0], is_papers: false, ..self.choice.clone() };
        Self::new(self.series, choice, self.interval.clone())
    }

    /// Whether `point` is on the real axis, and in the interval if there is one.
    fn may_be_critical(&self, point: Complex64) -> bool {
        point.im == 0.0 && self.interval.as_ref().is_none_or(|interval| interval.contains(&point.re))
    }

    fn voters(&self) -> Vec<&Found> {
        let votes =
            |found: &&Found| found.shape.last + 3 > self.choice.last && !found.singularities.is_empty();
        self.found.iter().filter(votes).collect()
    }

    /// The roots that most of the longest approximants share, the sharpest first, and most of them many times. Of two
    /// that are conjugate, only the upper is given.
    pub fn candidates(&self) -> Vec<Consensus> {
        let voters = self.voters();
        let longest = voters.iter().filter(|voter| voter.shape.last == self.choice.last);
        let seeds = longest.flat_map(|voter| &voter.singularities).map(|seed| seed.point);
        let seeds = seeds.filter(|seed| seed.im >= 0.0 && seed.norm() > 0.0);
        let candidates = seeds.filter_map(|seed| Consensus::near(seed, &voters));
        candidates.sorted_by(|a, b| a.error.total_cmp(&b.error)).dedup_by(|a, b| a.point == b.point).collect()
    }

    pub fn consensus(&self) -> Agreement {
        let candidates = self.candidates();
        let (mut agreed, mut absent) = (Vec::<Consensus>::new(), Vec::<Consensus>::new());
        for &candidate in &candidates {
            // Approximants draw a branch cut as a line of roots, on which they agree only loosely.
            let explains = |known: &Consensus| {
                let relative = candidate.point / known.point;
                let is_sharp = candidate.error + known.error < SHARP * (candidate.point - known.point).norm();
                let is_wanted = self.interval.is_some()
                    && self.may_be_critical(candidate.point)
                    && !self.may_be_critical(known.point);
                let is_in_front = relative.re < 1.0 && candidate.is_apart(known);
                (relative - 1.0).norm() < 2.0 * SAME && !is_sharp && !is_in_front
                    || relative.re > 1.0 && relative.arg().abs() < 0.2 && candidate.error > 1e-6 && !is_wanted
            };
            if !agreed.iter().any(explains) && absent.iter().all(|known| known.is_apart(&candidate)) {
                if self.is_absent(&candidate, &candidates) { &mut absent } else { &mut agreed }
                    .push(candidate);
            }
        }
        agreed.sort_by(|a, b| a.point.norm().total_cmp(&b.point.norm()));
        Agreement { shown: agreed, absent }
    }

    /// Whether the series is regular at `root`, which is one of the `candidates`.
    fn is_absent(&self, root: &Consensus, candidates: &[Consensus]) -> bool {
        let others = candidates.iter().filter(|other| other.is_apart(root)).map(|other| other.point);
        let twin = Some(root.point.conj()).filter(|twin| twin.im != 0.0);
        let gaps = others.chain(twin).map(|other| (other / root.point - 1.0).norm() / 3.0);
        let circle = Circle {
            centre: root.point,
            radius: gaps.fold(1.0 / self.choice.last.min(WINDOW) as f64, f64::min),
            mode: (root.exponent.value.round() as i32).clamp(1, 10),
        };
        let sharing = self.found.iter().filter(|found| found.shares(root));
        let witnesses = sharing.filter_map(|found| Some((found.approximant.as_ref()?, &found.shape)));
        // The terms are scaled to a radius of convergence near 1.
        let reach = candidates.iter().map(|one| one.point.norm()).fold(1.0, f64::min).max(0.7);
        backing::is_absent(&self.series.terms, &witnesses.collect_vec(), circle, reach)
    }

    /// How far the root at `point` is from the next, in most of the longest approximants. It is at most `point`.
    pub fn clearance(&self, point: Complex64) -> f64 {
        let clearance = |found: &Found| {
            let Some(own) = found.near(point) else { return 0.0 };
            let others = found.singularities.iter().filter(|other| other.point != own.point);
            others.map(|other| (other.point - own.point).norm()).fold(point.norm(), f64::min)
        };
        median(self.voters().into_iter().map(clearance).collect())
    }

    /// The smallest of the longest approximants whose root at `exact` is that of the series' own equation, and the
    /// distance of its nearest root from the origin.
    pub fn own_equation(&self, exact: &Consensus) -> Option<(&Approximant, f64)> {
        let sharing = self.voters().into_iter().filter(|found| found.shares(exact));
        let found = sharing.min_by_key(|found| found.singularities.len())?;
        let nearest = found.singularities.iter().map(|one| one.point.norm()).fold(f64::INFINITY, f64::min);
        Some((found.approximant.as_ref()?, nearest))
    }

    /// The estimates of a `singularity`. One of the `agreed` is no defect, however near, and an exact equation has none.
    pub fn evidence(&self, singularity: &Consensus, agreed: &[Consensus]) -> Evidence {
        let point = singularity.point;
        if singularity.is_exact() {
            return self.rough_evidence(point);
        }
        let start = self
            .interval
            .as_ref()
            .map_or(0.0, |ends| (ends.start() / point.re).min(ends.end() / point.re).max(0.0));
        let is_agreed = |other: &Singularity| {
            let is_it = |known: &Consensus| (known.point - other.point).norm() <= 10.0 * known.error;
            agreed.iter().any(|known| known.point != point && is_it(known))
        };
        self.evidence_unless(point, |found, own, other| {
            (own.point.im == 0.0) != (point.im == 0.0)
                || other.point != own.point
                    && match self.choice.is_papers {
                        true => found.is_in_the_way(own, other, start),
                        false => found.is_rival(own, other) && !is_agreed(other),
                    }
        })
    }

    /// The same from every approximant that has a root there, defective or not.
    pub fn rough_evidence(&self, point: Complex64) -> Evidence {
        self.evidence_unless(point, |_, _, _| false)
    }

    /// `spoils` tells whether an approximant is defective, given its root at `point` and any of its roots.
    fn evidence_unless(
        &self,
        point: Complex64,
        spoils: impl Fn(&Found, &Singularity, &Singularity) -> bool,
    ) -> Evidence {
        let sample = |found: &Found| {
            let own = found.near(point)?;
            let second = found.singularities.iter().filter(|one| one.point == own.point).nth(1);
            (!found.singularities.iter().any(|other| spoils(found, &own, other))).then_some(Sample {
                point: if point.im == 0.0 { own.point.re } else { own.point.norm() },
                exponent: own.exponent,
                second: second.map(|second| second.exponent),
            })
        };
        let rows = Row::gather(self.found.iter().map(|found| (&found.shape, sample(found))));
        Evidence::new(rows, 1, self.choice.clone())
    }
}
