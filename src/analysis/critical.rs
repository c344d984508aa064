//! Which singularity is x_c, and which approximants have the last word on it.

use std::ops::RangeInclusive;

use super::{
    choice::Choice,
    fraction::is_whole,
    growth, multiple_roots,
    poles::{self, Pole},
    shape::Scaled,
    survey::{Agreement, Consensus, SAME, Survey},
    verdict::{Doubt, Evidence, Verdict},
    witnesses::{self, DISAGREE, Finding, Witnesses},
};

/// A pair off the axis is taken for the nearest singularities only if the approximants agree on it to this share.
const LOOSEST_PAIR: f64 = 1e-3;

/// A Padé pole that moves by a larger share may still be far behind a weak branch point.
const LOOSEST_GUIDE: f64 = 3e-3;

/// Two estimates agree if they are within so many of their spreads.
const AGREEING: f64 = 2.0;

/// The spreads of γ up to which double and simple roots count as sharp.
const SHARP_DOUBLE: f64 = 2e-4;
const LOOSE_SIMPLE: f64 = 0.03;

const NO_POLE: &str = "Padé approximants have only poles, and x_c may be a branch point; use higher orders";

/// What is known of x_c, in the scaled variable.
pub struct Critical {
    pub consensus: Consensus,
    /// It has a verdict, and its spreads take in the witnesses.
    pub evidence: Evidence,
    /// Why γ is withheld.
    pub withheld: Option<&'static str>,
    pub may_be_two: bool,
    pub witnesses: Witnesses,
    /// What the spreads still need, as [`Finding`] has it.
    hidden: Doubt,
}

impl Critical {
    fn verdict(&self) -> Option<Verdict> {
        self.evidence.verdict(None)
    }

    fn of_pole(pole: &Pole) -> Self {
        let withheld = (!pole.is_likely()).then_some(NO_POLE);
        Self {
            consensus: pole.consensus,
            evidence: pole.evidence.clone(),
            withheld,
            may_be_two: !pole.is_certain,
            witnesses: Witnesses::default(),
            hidden: Doubt::default(),
        }
    }
}

/// The singularities of a series, in the scaled variable.
pub struct Chart<'a> {
    pub survey: Survey<'a>,
    pub critical: Critical,
    /// Without x_c, the nearest first, and with the spreads that all the evidence gives.
    pub others: Vec<Consensus>,
    /// The roots at which the series is regular.
    pub absent: Vec<Consensus>,
}

/// Where x_c may lie.
pub struct Region {
    pub interval: Option<RangeInclusive<f64>>,
    pub has_negative_axis: bool,
}

impl Region {
    /// Of the `singularities`, the nearest on the positive axis, or else the negative one, or else a pair off it.
    fn critical(&self, series: &Scaled, singularities: &[Consensus]) -> Option<Consensus> {
        let on_axis = |sign: f64| {
            let is_inside = |point: f64| self.interval.as_ref().is_none_or(|inside| inside.contains(&point));
            singularities
                .iter()
                .find(|one| one.point.im == 0.0 && one.point.re * sign > 0.0 && is_inside(one.point.re))
        };
        // By Pringsheim's theorem, terms of one sign have their nearest singularity on the positive axis. Only the
        // series' own equation can tell that a sign will change.
        let is_possible =
            |one: &&Consensus| self.interval.is_some() || one.is_exact() || !series.keeps_its_sign();
        let negative = on_axis(-1.0).filter(|_| self.has_negative_axis);
        let is_pair = |one: &&Consensus| one.point.im != 0.0 && one.error < LOOSEST_PAIR * one.point.norm();
        let pair = singularities.first().filter(is_pair).filter(|_| self.interval.is_none());
        on_axis(1.0).or(negative.or(pair).filter(is_possible)).copied()
    }
}

/// The error says why there is no x_c.
pub fn chart<'a>(series: &'a Scaled, choice: &Choice, region: &Region) -> Result<Chart<'a>, &'static str> {
    let survey = Survey::new(series, choice.for_exponents(), region.interval.clone());
    let Agreement { shown, absent } = survey.consensus();
    let consensus = region.critical(series, &shown);
    let found = consensus.and_then(|consensus| by_equations(series, &survey, consensus, &shown));

    let is_settled = choice.is_papers
        || consensus.is_some_and(|one| one.is_exact() && growth::is_explained(series, &one, &shown));
    let poles = if is_settled && !choice.has_pade() { Vec::new() } else { poles::of(&survey.of_poles()) };
    let nearest = |is_fit: &dyn Fn(&Pole) -> bool| {
        let fit: Vec<Consensus> =
            poles.iter().filter(|pole| is_fit(pole)).map(|pole| pole.consensus).collect();
        let nearest = region.critical(series, &fit)?;
        poles.iter().find(|pole| pole.consensus.point == nearest.point)
    };
    let first_of_row = nearest(&|pole| pole.is_likely() || is_near(pole, consensus));
    let critical = match (nearest(&Pole::is_likely), found) {
        (_, found) if choice.is_pade() => first_of_row.map(|pole| by_pade_alone(pole, found)),
        (Some(pole), Some(found)) if prevails(pole, &found) => {
            Some(if choice.is_free { replaced(&found, pole) } else { overruled(found, pole) })
        }
        (Some(pole), None) if choice.is_free && pole.is_certain => Some(Critical::of_pole(pole)),
        (_, Some(found)) if choice.is_free => Some(with_sharper_point(found, first_of_row)),
        (_, found) => found,
    };
    let mut critical = critical.ok_or(match (consensus, &region.interval) {
        (Some(_), _) if !choice.is_pade() => {
            "too few approximants are sound; try others, as with --orders 1..5"
        }
        (_, Some(_)) => "the approximants agree on no singularity in that interval",
        (_, None) => "the approximants agree on no singularity",
    })?;
    if choice.is_papers && critical.withheld.is_some() {
        return Err("the approximants do not agree on an exponent");
    }

    // Only now, or a pole that is steady by chance would agree with the equations, and take their place.
    critical.evidence.doubt = critical.evidence.doubt.and(critical.hidden);

    let own = critical.consensus;
    let settled = |one: &Consensus| one.settled(&survey.evidence(one, &shown));
    let mut others: Vec<Consensus> = Vec::new();
    if critical.evidence.choice.is_pade() {
        others.extend(poles.iter().filter(|pole| pole.is_certain).map(|pole| pole.consensus));
    }
    // What the equations have near a pole is that pole, or several merged.
    let taken: Vec<Consensus> = others.iter().copied().chain([own]).collect();
    let is_new = |one: &&Consensus| {
        !critical.evidence.choice.is_pade() || taken.iter().all(|pole| !is_same(pole, one))
    };
    others.extend(shown.iter().filter(is_new).map(settled));
    others.retain(|one| one.point != own.point);
    others.sort_by(|a, b| a.point.norm().total_cmp(&b.point.norm()));
    // Terms of one sign are not dominated from off the positive axis, so no other singularity may account for them.
    let must_lead = series.keeps_its_sign() && region.interval.is_none() && !own.is_exact();
    if !growth::is_explained(series, &own, &others) || must_lead && !growth::is_explained(series, &own, &[]) {
        return Err("its terms do not grow as the approximants' singularity would make them");
    }
    Ok(Chart { survey, critical, others, absent })
}

fn is_same(pole: &Consensus, root: &Consensus) -> bool {
    (root.point / pole.point - 1.0).norm() < SAME / 2.0 || !root.is_apart(pole)
}

/// Whether `pole` may be the first of a row that imitates the branch point at `consensus`.
fn is_near(pole: &Pole, consensus: Option<Consensus>) -> bool {
    consensus.is_none_or(|branch| (pole.consensus.point / branch.point - 1.0).norm() < 10.0 * SAME)
}

/// What differential approximants make of the singularity at `consensus`, which is one of those that are `shown`.
fn by_equations(
    series: &Scaled,
    survey: &Survey,
    consensus: Consensus,
    shown: &[Consensus],
) -> Option<Critical> {
    let (choice, point) = (&survey.choice, consensus.point);
    let mut evidence = survey.evidence(&consensus, shown);
    if choice.is_papers {
        evidence.verdict(None)?;
        let withheld = (!witnesses::is_agreed(consensus.exponent)).then_some(DISAGREE);
        return Some(Critical {
            consensus,
            evidence,
            withheld,
            may_be_two: false,
            witnesses: Witnesses::default(),
            hidden: Doubt::default(),
        });
    }
    let confluent =
        |ends: &[usize]| multiple_roots::confluent(series, choice, ends, point.re, consensus.exponent.value);
    let double = (point.im == 0.0 && !evidence.is_exact()).then(|| confluent(&choice.needed_ends()));
    if let Some(double) = double.as_ref().filter(|double| is_better(double, &evidence)) {
        evidence = if choice.is_shown { confluent(&choice.shown_ends()) } else { double.clone() };
        evidence.doubt.point = merged_width(&evidence, &consensus).unwrap_or(0.0);
    }
    // The sound ones may be a few that agree by chance.
    let is_chance = evidence.root_order == 1 && !witnesses::is_agreed(consensus.exponent);
    if is_chance || evidence.verdict(None).is_none_or(|verdict| !witnesses::is_agreed(verdict.exponent)) {
        evidence = survey.rough_evidence(point);
        evidence.doubt.exponent = consensus.exponent.error;
    }
    if evidence.is_exact() {
        // The rounding of a root moves its exponent the more, the nearer the next one is.
        evidence.doubt.exponent = 4.0 * f64::EPSILON * point.norm() / survey.clearance(point).max(1e-9);
    }
    let verdict = evidence.verdict(None)?;
    let others = || shown.iter().filter(|other| other.point != point);
    let witnesses = Witnesses {
        leads: point.im == 0.0 && others().all(|other| consensus.outgrows(other)),
        double,
        is_masked: others().any(|other| other.masks(&consensus, choice.last)),
    };
    let Finding { doubt, withheld, may_be_two, hidden } = witnesses.examine(&series.terms, &verdict);
    evidence.doubt = evidence.doubt.and(doubt);
    Some(Critical { consensus, evidence, withheld, may_be_two, witnesses, hidden })
}

/// An exact equation can be given a `double` root at either of two poles that the `simple` roots have merged. This is the
/// share by which the other may then be from it.
fn merged_width(double: &Evidence, simple: &Consensus) -> Option<f64> {
    let pole = double.verdict(None).filter(|verdict| double.is_exact() && is_whole(verdict.exponent))?;
    Some(simple.error.hypot(2.0 * (pole.critical_point.value - simple.point.re)) / simple.point.norm())
}

/// Double roots may be sharper only because they cannot follow the terms as simple ones try to. So unless both are
/// sharp, they must also have found a second exponent.
fn is_better(double: &Evidence, simple: &Evidence) -> bool {
    let has_second =
        || double.verdict(None).and_then(|verdict| verdict.second_exponent).is_some_and(witnesses::is_agreed);
    double.is_sharper_than(simple)
        && (double.spread() < SHARP_DOUBLE && simple.spread() < LOOSE_SIMPLE || has_second())
}

/// Whether a `pole` is a better account of x_c than what the equations have `found`.
fn prevails(pole: &Pole, found: &Critical) -> bool {
    let (Some(own), Some(theirs)) = (pole.evidence.verdict(None), found.verdict()) else { return false };
    let (point, reach) =
        (own.critical_point, AGREEING * own.critical_point.error.hypot(theirs.critical_point.error));
    let behind = point.value.abs() - theirs.critical_point.value.abs();
    let agrees = behind.abs() <= reach
        && (own.exponent.value - theirs.exponent.value).abs() <= AGREEING * theirs.exponent.error;
    let is_sharper = pole.evidence.is_sharper_than(&found.evidence);
    let is_same_point = (pole.consensus.point / found.consensus.point).arg().abs() < SAME;
    match pole.is_certain {
        true => is_same_point && behind <= reach && (is_sharper || !agrees),
        // An effective exponent that passes through 1 makes a pole steady for a while.
        false => is_same_point && agrees && is_sharper && !witnesses::is_effective(found.withheld),
    }
}

/// Where the equations have `found` no γ, the first `pole` may still be the better guide to x_c.
fn with_sharper_point(found: Critical, pole: Option<&Pole>) -> Critical {
    let is_sharper = |pole: &&Pole| {
        pole.evidence.verdict(None).zip(found.verdict()).is_some_and(|(own, theirs)| {
            let (own, theirs) = (own.critical_point, theirs.critical_point);
            own.error < (0.5 * theirs.error).min(LOOSEST_GUIDE * own.value.abs())
                && (own.value - theirs.value).abs() < AGREEING * theirs.error
        })
    };
    match pole
        .filter(|_| found.withheld.is_some() && !witnesses::is_effective(found.withheld))
        .filter(is_sharper)
    {
        Some(pole) => Critical { consensus: pole.consensus, evidence: pole.evidence.clone(), ..found },
        None => found,
    }
}

/// The `pole` takes the place of what the equations have `found`. Unless it is certain, it may be held still by an
/// effective exponent that passes through 1, as far as the equations leave room for one.
fn replaced(found: &Critical, pole: &Pole) -> Critical {
    let room = if pole.is_certain { 0.0 } else { found.evidence.spread() };
    let hidden = Doubt { point: 0.0, exponent: witnesses::hidden_by(pole.evidence.spread()).min(room) };
    Critical { hidden, ..Critical::of_pole(pole) }
}

/// The user chose the equations, so they stay, with spreads that reach the `pole`.
fn overruled(mut found: Critical, pole: &Pole) -> Critical {
    let finding = reaching(&found, &Critical::of_pole(pole));
    found.evidence.doubt = found.evidence.doubt.and(finding);
    found
}

/// The user chose Padé approximants, and the equations are only their witness.
fn by_pade_alone(pole: &Pole, found: Option<Critical>) -> Critical {
    let mut own = Critical::of_pole(pole);
    if let Some(found) = found.filter(|found| !pole.is_certain && !prevails(pole, found)) {
        own.evidence.doubt = own.evidence.doubt.and(reaching(&own, &found));
        own.withheld = own.withheld.or(found.withheld);
    }
    own
}

/// What the spreads of `own` need to reach the estimates of `other`.
fn reaching(own: &Critical, other: &Critical) -> Doubt {
    own.verdict().zip(other.verdict()).map_or(Doubt::default(), |(own, other)| Doubt {
        point: (other.critical_point.value / own.critical_point.value - 1.0).abs(),
        exponent: (other.exponent.value - own.exponent.value).abs(),
    })
}
