//! The poles that Padé approximants find.
//!
//! They converge to a pole exponentially, and tell close ones apart far sooner than differential approximants do. A
//! branch point they imitate by a row of poles, which all move in as 1/n². So what marks a true pole is that it moves
//! little beside its distance from the next.

use itertools::Itertools;

use super::{
    statistics::Estimate,
    survey::{Consensus, Survey},
    verdict::{Doubt, Evidence},
};

/// A pole whose spread is a smaller share of its clearance is no imitation.
const CERTAIN: f64 = 3e-6;

/// Nor is one that has another behind it whose share is under this. The second pole of a row mostly moves by half of
/// its clearance, but can pause.
const STEADY_NEIGHBOUR: f64 = 0.01;

/// The first pole of a row is this steady only if γ is near 1. Its share times the first of these is how near. It may
/// then be steady by chance, and its spread times up to the second is how far off the branch point may be.
const LIKELY: f64 = 1e-3;
const EXPONENT_PER_SHARE: f64 = 50.0;
const REACH: f64 = 5.0;

/// Two poles that are a share d apart pass for one that moves by about nd². So the nearer may be this far from one that
/// is only likely, times the square root of its spread over n.
const HIDDEN_GAP: f64 = 0.4;

/// A pole that the approximants share.
pub struct Pole {
    /// Its spreads allow for a branch point, unless it is certain.
    pub consensus: Consensus,
    pub evidence: Evidence,
    pub is_certain: bool,
    /// Its spread, over its distance from the next pole.
    share: f64,
}

impl Pole {
    pub fn is_likely(&self) -> bool {
        self.is_certain || self.share < LIKELY
    }
}

/// The poles of a `survey` of Padé approximants, the nearest first.
pub fn of(survey: &Survey) -> Vec<Pole> {
    let mut distinct: Vec<Consensus> = Vec::new();
    for candidate in survey.candidates() {
        if distinct.iter().all(|known| known.is_apart(&candidate)) {
            distinct.push(candidate);
        }
    }
    let pole = |consensus: Consensus| {
        let evidence = survey.rough_evidence(consensus.point);
        let error = evidence.verdict(None)?.critical_point.error;
        let share = error / survey.clearance(consensus.point);
        Some(Pole {
            consensus: Consensus { error, ..consensus },
            evidence,
            is_certain: share < CERTAIN,
            share,
        })
    };
    let mut poles = distinct.into_iter().filter_map(pole).collect_vec();
    poles.sort_by(|a, b| a.consensus.point.norm().total_cmp(&b.consensus.point.norm()));
    for [front, back] in (0..poles.len()).array_combinations() {
        let point = poles[front].consensus.point;
        let is_next = (poles[back].consensus.point - point).norm() < 1.1 * survey.clearance(point);
        if is_next && poles[back].share.max(poles[front].share) < STEADY_NEIGHBOUR {
            [front, back].into_iter().for_each(|one| poles[one].is_certain = true);
        }
    }
    for Pole { consensus, evidence, is_certain, share } in &mut poles {
        let exponent = if *is_certain { *share } else { EXPONENT_PER_SHARE * *share };
        let reach = if *is_certain { 0.0 } else { REACH * (LIKELY / *share).min(1.0).sqrt() };
        let spread = consensus.error / consensus.point.norm();
        let is_doubtful = !*is_certain && *share < LIKELY;
        let hidden = if is_doubtful { HIDDEN_GAP * (spread / survey.choice.last as f64).sqrt() } else { 0.0 };
        evidence.doubt = Doubt { point: (reach * spread).hypot(hidden), exponent };
        consensus.error = spread.hypot(evidence.doubt.point) * consensus.point.norm();
        consensus.exponent = Estimate { value: consensus.exponent.value, error: exponent };
    }
    poles
}
