//! The most that a cell and a group of one site can take of an arena. These are bounds, not estimates: such a group cannot
//! be divided, so a budget without room for it could not finish.
//!
//! They leave out that blocks are a tenth larger than their sheets. But they also take no block to be used twice, and every
//! word to have been reached with the fewest bonds that any can.

use itertools::Itertools;

use crate::{
    cells::polynomial::limb_bits,
    strip::{Job, Kin, Lattice, Mark, Stage, WEIGHT_BITS, census},
};

/// The u64s of the sheets of one kin, beside their words.
const EMPTY_SHEET: f64 = 64.0;

/// For each limb, the degrees of a word that needs at least so many `vertical` bonds, in the stages of a `kin`.
fn degrees(job: &Job, kin: &Kin, edges: usize, vertical: usize) -> impl Iterator<Item = usize> {
    // Each edge has its own bond and, but for two, is joined to another behind the cut. Half a chain may have just begun.
    let (x, y) =
        if job.counts_half_turns() { (0, vertical) } else { (edges, vertical + edges.saturating_sub(2) / 2) };
    let (free, free_y) = (job.limits.steps.checked_sub(x + y), job.limits.y.checked_sub(y));
    let (has_moments, step) = (job.has_moments(), if kin.has_both_parities { 1 } else { 2 });
    let bits_per_bond = if job.grid.lattice == Lattice::Square { 1.44 } else { 0.92 };
    let area = if job.mark == Mark::Area { job.limits.x / 2 * job.grid.width } else { 0 };
    let headroom = census::binomial_bits(area as f64, job.stages.len() - 1) as u32
        + if has_moments { WEIGHT_BITS } else { 0 };
    // Only the degrees with bonds enough reach a further limb.
    (0..).map_while(move |limb| {
        let bits = (limb * limb_bits(has_moments)).saturating_sub(headroom);
        Some(free?.checked_sub((f64::from(bits) / bits_per_bond) as usize)?.min(free_y?) / step + 1)
    })
}

/// The bytes of a cell with so many `edges`, in the rows that leave most of its words.
fn cell(job: &Job, kins: &[Kin], edges: usize) -> f64 {
    let sheet = |(stage, kin): (&Stage, &Kin)| {
        let (words, arcs) = (census::words(edges, stage.ends) as f64, edges.saturating_sub(stage.ends) / 2);
        let word = |vertical| {
            f64::from(kin.stages.count_ones()) * degrees(job, kin, edges, vertical).sum::<usize>() as f64
        };
        // On standing bricks, edges are two rows apart, but at the kink and the caps.
        let vertical =
            |length: usize| if job.tracks() <= job.grid.width { 2 * length - arcs } else { length };
        let by_length = census::shares_by_length(arcs).iter().enumerate().skip(arcs);
        let short: f64 = by_length.map(|(length, share)| share * word(vertical(length))).sum();
        // An arc needs two horizontal bonds to pass around another.
        let detours = job.last_sweep().saturating_sub(if job.counts_half_turns() { 0 } else { edges }) / 2;
        let flat = census::share_enclosing_at_most(arcs, detours) * word(arcs);
        EMPTY_SHEET + words * (degrees(job, kin, edges, arcs).count() as f64 + short.min(flat))
    };
    8.0 * job.stages.iter().zip(kins).unique_by(|(_, kin)| kin.stages).map(sheet).sum::<f64>()
}

/// The bytes of the largest cell of a job, and of its largest group.
pub fn cell_and_group(job: &Job, kins: &[Kin]) -> [f64; 2] {
    let mut cells: Vec<f64> =
        (0..=job.max_edges().min(job.tracks())).map(|edges| cell(job, kins, edges)).collect();
    cells.extend([0.0; 2]);
    // By their edges in the two tracks that a site looks at: the six cells that come in and the four that it makes. A second
    // site in the track, or the end of a column, makes four more.
    let makes_more = job.tracks() <= job.grid.width || job.stages.iter().any(|stage| !stage.drift.is_empty());
    let [none, one, both] = if makes_more { [4.0, 7.0, 3.0] } else { [3.0, 5.0, 2.0] };
    let groups = cells.iter().tuple_windows().map(|(a, b, c)| none * a + one * b + both * c);
    [cells.iter().copied().fold(0.0, f64::max), groups.fold(0.0, f64::max)]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        cells::tests::fits_arena,
        problem::{
            Areas, Bridges, EndToEnd, HalfPlane, Honeycomb, LatticeName, Polygons, Request, Symmetric, Walks,
        },
    };

    #[test]
    fn the_widest_job_of_each_family_fits_an_arena_of_its_bound() {
        let requests: [Request; 10] = [
            Walks { steps: 35 }.into(),
            EndToEnd { steps: 31 }.into(),
            Polygons::up_to(50).into(),
            HalfPlane { steps: 24 }.into(),
            Bridges { steps: 33 }.into(),
            Symmetric { steps: 35 }.into(),
            Honeycomb::walks(42).into(),
            Honeycomb::polygons(66).into(),
            Areas::new(LatticeName::Square, 46, 10).into(),
            Areas::new(LatticeName::Honeycomb, 60, 2).into(),
        ];
        for request in requests {
            for job in request.jobs(request.splits()[0]).iter().rev().unique_by(|job| &job.family) {
                let [_, group] = cell_and_group(job, &job.kins());
                assert!(fits_arena(job, group as u64), "{} of {request} in {group} bytes", job.name);
            }
        }
    }
}
