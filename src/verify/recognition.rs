//! Knowing a series or a table by its first counts, and then holding all of it against what sawmill computes.

use std::cmp::Reverse;

use itertools::Itertools;

use super::{
    candidates::{Grid, Recounter, Sequence},
    refusal,
    verdict::Verdict,
};
use crate::{
    analysis::{
        verify::{self, Known},
        verify_tables,
    },
    error::Result,
    problem::Family,
    series::{CountTable, Series},
};

/// How many of a table's first lengths it is known by.
const FIRST_LENGTHS: usize = 10;

/// A late term may be this far from the size that the first ones point to, as a logarithm.
const SIZE_TOLERANCE: f64 = 1.0;

const UNKNOWN: &str = "none that sawmill counts, so nothing is recomputed and only predictions apply";

/// Checks `series` as whichever of sawmill's it is, or else by its predictions. It may be of a family that is `stated`.
pub fn examine_series(series: &Series, stated: Option<&Family>, recounter: &Recounter) -> Result<Verdict> {
    let families = Family::recognised();
    let candidates = families.iter().chain(stated).map(|family| Sequence::all_of(family, recounter));
    let candidates: Vec<Sequence> = candidates.flatten_ok().try_collect()?;
    let found = match by_first_terms(series, &candidates, recounter)? {
        None => by_size(series, &candidates, recounter)?,
        found => found,
    };
    let Some((sequence, shift)) = found else {
        let findings = recounter.options.on_threads(|| verify::examine(series, &Known::default()))?;
        return Ok(Verdict { findings, subject: UNKNOWN.into(), counted: None });
    };
    let (mut subject, stated, right) = (sequence.subject(), series.offset, series.offset + shift);
    if shift != 0 {
        // A plain list has its first term at 0, whatever length that is of.
        if (stated, right) != (0, sequence.first_index()) {
            return Err(refusal(format!(
                "these are the {subject} from n={right}, but they are numbered from n={stated}; use --offset {right}"
            )));
        }
        subject += &format!("; n=0 here is length {}", sequence.length(right));
    }
    let mut terms = recomputed(series, sequence, shift, recounter)?;
    terms.offset -= shift;
    let congruences =
        series.indexed().filter_map(|(n, _)| Some((n, sequence.congruence(n + shift)?))).collect();
    let known = Known { terms: Some(terms), congruences };
    let findings = recounter.options.on_threads(|| verify::examine(series, &known))?;
    Ok(Verdict::of(sequence.family, subject, findings))
}

/// A candidate, and what to add to the indexes of a file to make them its own.
type Found<'a> = Option<(&'a Sequence<'a>, i64)>;

fn recomputed(series: &Series, sequence: &Sequence, shift: i64, recounter: &Recounter) -> Result<Series> {
    sequence
        .terms(sequence.length(series.last_index() + shift).min(recounter.reach(sequence.family)), recounter)
}

fn by_first_terms<'a>(
    series: &Series,
    candidates: &'a [Sequence],
    recounter: &Recounter,
) -> Result<Found<'a>> {
    let mut alike = Vec::new();
    for sequence in candidates {
        let terms = sequence.terms(Recounter::glance(sequence.family), recounter)?;
        alike.extend(verify::align(series, &terms).map(|alignment| (sequence, alignment)));
    }
    let best = alike.into_iter().min_by_key(|(_, alignment)| (Reverse(alignment.lead), alignment.shift != 0));
    Ok(best.map(|(sequence, alignment)| (sequence, alignment.shift)))
}

/// A file that starts late needs a long count to be known. So only the candidate whose terms should be of its size is tried.
fn by_size<'a>(series: &Series, candidates: &'a [Sequence], recounter: &Recounter) -> Result<Found<'a>> {
    let first = series.compacted();
    let mut distances = Vec::new();
    for sequence in candidates {
        if sequence.length(first.offset) <= recounter.reach(sequence.family) {
            let terms = sequence.terms(Recounter::glance(sequence.family), recounter)?.compacted();
            let distance = |size: f64| (size - first.terms[0].value.to_f64().ln()).abs();
            let distance = extrapolated_logarithm(&terms, first.offset).map(distance);
            distances
                .extend(distance.filter(|&distance| distance < SIZE_TOLERANCE).map(|near| (near, sequence)));
        }
    }
    let Some((_, nearest)) = distances.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)) else {
        return Ok(None);
    };
    let alignment = verify::align(series, &recomputed(series, nearest, 0, recounter)?);
    Ok(alignment.map(|alignment| (nearest, alignment.shift)))
}

/// The logarithm of a later term `n`, from A μ^n n^g through three of the last `terms`, of one parity.
fn extrapolated_logarithm(terms: &Series, n: i64) -> Option<f64> {
    let last = terms.terms.len().checked_sub(1).filter(|&last| last > 4 && n >= terms.index(last - 4))?;
    let [(n0, t0), (n1, t1), (n2, t2)] = [last - 4, last - 2, last]
        .map(|position| (terms.index(position) as f64, terms.terms[position].value.to_f64().ln()));
    let power = (t2 - 2.0 * t1 + t0) / (n2 * n0 / (n1 * n1)).ln();
    let growth = (t2 - t1 - power * (n2 / n1).ln()) / (n2 - n1);
    Some(t2 + growth * (n as f64 - n2) + power * (n as f64 / n2).ln())
}

/// Checks `table` as whichever of sawmill's it is. It may be of a family that is `stated`.
pub fn examine_table(table: &CountTable, stated: Option<&Family>, recounter: &Recounter) -> Result<Verdict> {
    let (families, mut alike) = (Family::recognised(), Vec::new());
    for grid in families.iter().chain(stated).flat_map(|family| Grid::all_of(family, table.axes)) {
        let findings =
            verify_tables::compare(table, &grid.counts(Recounter::glance(grid.family), recounter)?);
        let compared = findings.iter().filter(|finding| finding.is_checked()).take(FIRST_LENGTHS);
        alike.extend(verify::lead(compared.map(|finding| !finding.is_bad)).map(|lead| (lead, grid)));
    }
    let (_, grid) = alike.into_iter().min_by_key(|(lead, _)| Reverse(*lead)).ok_or_else(|| {
        refusal("this is no table that sawmill knows by its first counts; compare it with --against")
    })?;
    let last = table.lengths.keys().last().map_or(0, |&last| last.min(recounter.reach(grid.family)));
    let (recomputed, view) = (grid.counts(last, recounter)?, grid.view);
    let problem = grid.family.up_to(last);
    let congruence = |place: &[usize]| problem.congruence(view, place);
    let findings = verify_tables::examine(table, (&recomputed, last), congruence, view.symmetry);
    Ok(Verdict::of(grid.family, grid.subject(), findings))
}
