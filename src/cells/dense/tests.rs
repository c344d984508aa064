//! Dense jobs against the backtracker, and against the same sums with more bits.

use proptest::prelude::*;
use rug::{Float, Rational, ops::Pow};

use super::*;
use crate::{
    algebra::{Interval, bridge_job, bridge_weight, rounding_factor},
    cells::tests::{Setup, count, setups},
    engine::{Alone, MAX_SITES, SweepSettings, Sweeps},
    store::{Pages, SpillArea},
    strip::{Dense, Figure, Job, WordTables},
    testing::{backtracker, seeded},
};

fn columns_of(job: &Job, setup: &Setup) -> Columns {
    count(job, setup).unwrap().tally.columns()
}

/// What a job in so many `rows` finds in its `last` column.
fn by_backtracker(dense: Dense, rows: i32, last: i32) -> usize {
    let (sites, mut found) = ((rows * (last + 1)) as usize, 0);
    let is_inside =
        |(column, row): backtracker::Site| (0..=last).contains(&column) && (0..rows).contains(&row);
    for row in 0..if dense.figure == Figure::Cycles { rows } else { 1 } {
        backtracker::walks_among((0, row), sites, &|site| is_inside(site) && site >= (0, row), &mut |path| {
            let end = path[path.len() - 1];
            let is_finished = match dense.figure {
                // From its least site a ring goes right and up. Take the way round that comes back from above.
                Figure::Cycles => {
                    path.len() > 2 && end == (0, row + 1) && path.iter().any(|site| site.0 == last)
                }
                _ => end == (last, rows - 1),
            };
            found += usize::from(is_finished && (!dense.visits_all || path.len() == sites));
        });
    }
    found
}

fn rectangles() -> impl Strategy<Value = Dense> {
    let figures = prop::sample::select(vec![Figure::Paths, Figure::Cycles]);
    (figures, any::<bool>()).prop_map(|(figure, visits_all)| Dense {
        figure,
        visits_all,
        arithmetic: Arithmetic::Whole,
    })
}

/// A bench whose weights have so many bits that their rounding does not show. Cell n is at place n - 1, and is stored as n.
struct Precise<'a> {
    rules: &'a Rules<'a>,
    x: Float,
    cells: Vec<Vec<Float>>,
    finished: &'a mut Vec<(usize, Float)>,
    effort: Effort,
}

const PRECISE_BITS: u32 = 200;

impl Precise<'_> {
    fn keep(&mut self, weights: Vec<Float>) -> Cell {
        self.cells.push(weights);
        Cell(self.cells.len() as u64)
    }

    fn get(&self, cell: Cell, number: usize) -> Float {
        let weights = cell.0.checked_sub(1).map(|place| &self.cells[place as usize]);
        weights
            .zip(number.checked_sub(1))
            .map_or(Float::new(PRECISE_BITS), |(weights, word)| weights[word].clone())
    }
}

impl Cells for Precise<'_> {
    fn add(&mut self, place: &Place, sum: &Sum) -> Result<Cell, Fault> {
        if sum.kept.is_empty() && sum.moved.cell.is_empty() {
            return Ok(Cell::EMPTY);
        }
        let words = self.rules.words(place.edges(), 0);
        let map = self.rules.map(words, sum.moved.lookup.filter(|_| !sum.moved.cell.is_empty()));
        let [kept, moved] = sum.arrivals.map(|bonds| self.x.clone().pow(bonds));
        let weight = |word: usize| {
            let source = map.map_or(word + 1, |map| map.padded()[word] as usize);
            self.get(sum.kept, word + 1) * &kept + self.get(sum.moved.cell, source) * &moved
        };
        Ok(self.keep((0..words.len()).map(weight).collect()))
    }

    fn release(&mut self, _: &[Cell]) {}

    fn compare(&mut self, _: usize, _: Cell, _: Cell) -> Result<(), Fault> {
        Ok(())
    }
}

impl Bench for Precise<'_> {
    fn capacity(&self) -> (u64, Grain) {
        (1 << 30, GRAIN)
    }

    fn effort(&mut self) -> &mut Effort {
        &mut self.effort
    }

    fn clear(&mut self) {}

    fn were_intact(&self) -> bool {
        true
    }

    fn prefetch(&self, _: &[Cell], _: usize) {}

    fn holds_any(&self, cell: Cell, _: StageSet) -> Result<bool, Fault> {
        Ok(!cell.is_empty())
    }

    fn encode_seed(&mut self, seed: &Seed, _: u64, out: &mut Buffer) {
        let weight = |number| Float::with_val(PRECISE_BITS, u8::from(seed.numbers.contains(&number)));
        out.extend(&self.keep((1..=seed.words as u32).map(weight).collect()).0.to_le_bytes());
    }

    fn encode(&mut self, cell: Cell, _: StageSet, _: u64, out: &mut Buffer) -> Result<(), Fault> {
        out.extend(&cell.0.to_le_bytes());
        Ok(())
    }

    fn decode(&mut self, bytes: &[u8], _: usize, _: u64) -> Result<Cell, Fault> {
        Ok(Cell(u64::from_le_bytes(bytes.try_into().unwrap())))
    }

    fn collect(&mut self, cell: Cell, sweep: usize, tag: Tag, _: &mut Findings) -> Result<(), Fault> {
        self.finished.push((sweep, self.get(cell, self.rules.finish(tag).word + 1)));
        Ok(())
    }
}

/// The weight that is finished in each sweep of a `job`, at the true `x`.
fn precise_weights(job: &Job, x: &Rational) -> Vec<(usize, Float)> {
    let (directory, tables, mut finished) = (tempfile::tempdir().unwrap(), WordTables::default(), Vec::new());
    let (area, rules) =
        (SpillArea::scratch(directory.path(), Pages::new(8 << 20)), &Rules::new(job, &tables));
    let settings = SweepSettings {
        team: &Alone,
        area: &area,
        sites_per_phase: MAX_SITES,
        extent_bytes: 500,
        max_extents: usize::MAX,
        should_stop: &|| false,
    };
    let x = Float::with_val(PRECISE_BITS, x);
    let bench = Precise { rules, x, cells: Vec::new(), finished: &mut finished, effort: Effort::default() };
    let mut sweeps = Sweeps::new(rules, settings, vec![Box::new(bench)], 0);
    sweeps.seed().unwrap();
    while !sweeps.is_finished() {
        sweeps.sweep(&|_| ()).unwrap();
    }
    drop(sweeps);
    finished
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn paths_and_cycles_are_those_of_the_backtracker(dense in rectangles(), rows in 1..=6_usize, setup in setups()) {
        let columns = (26 / rows).min(9);
        let found = columns_of(&dense.job("test".into(), rows, columns), &setup);
        for sweep in 0..columns {
            prop_assert_eq!(found.count(sweep), by_backtracker(dense, rows as i32, sweep as i32));
        }
    }

    #[test]
    fn long_numbers_have_the_residues_that_are_counted(dense in rectangles(), rows in 3..=8_usize, offset: u16, setup in setups()) {
        let of_residues = Dense { arithmetic: Arithmetic::Residue(offset), ..dense };
        let [whole, residues] = [dense, of_residues].map(|dense| columns_of(&dense.job("test".into(), rows, 40), &setup));
        for sweep in 0..40 {
            prop_assert_eq!(whole.count(sweep) % modulus(offset), residues.count(sweep));
        }
    }

    #[test]
    fn any_bytes_are_a_cell_or_malformed(bytes in prop::collection::vec(any::<u8>(), 0..=136), edges in 0..12_usize, kind in 0..3_usize) {
        let arithmetic = [Arithmetic::Whole, Arithmetic::Residue(59), Arithmetic::Weight(0)][kind];
        let job = Dense { figure: Figure::Paths, visits_all: false, arithmetic }.job("test".into(), 6, 6);
        let (tables, mut workspace) = (WordTables::default(), Workspace::new(1 << 20, Kernel::best()).unwrap());
        let rules = Rules::new(&job, &tables);
        for len in 0..=bytes.len() {
            prop_assert_eq!(workspace.bench(&rules).decode(&bytes[..len], edges, 7), Err(Fault::Malformed));
        }
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn no_bit_of_a_weight_depends_on_the_threads_the_phases_or_the_kernel(span in 1..=7_usize, setup in setups()) {
        let job = bridge_job(span, &Rational::from((381, 1000)));
        prop_assert_eq!(columns_of(&job, &setup), columns_of(&job, &Setup::default()));
    }

    #[test]
    fn rounding_stays_within_its_bound(span in 1..=5_usize, thousandths in 10..400) {
        let x = &Rational::from((thousandths, 1000));
        let job = &bridge_job(span, x);
        let (found, rho, precise) = (columns_of(job, &Setup::default()), rounding_factor(job), precise_weights(job, x));
        prop_assert!(precise.len() > 30 && precise.iter().any(|(sweep, weight)| *weight != found.weight(*sweep)));
        for (sweep, weight) in precise {
            let error = weight / found.weight(sweep);
            prop_assert!(error < rho && error.recip() < rho, "sweep {sweep}");
        }
    }

    #[test]
    fn a_weight_is_that_of_the_short_bridges_and_a_tail(span in 1..=6_usize, thousandths in 10..60) {
        let (x, most_sites, mut by_sites) = (&Rational::from((thousandths, 1000)), 15, [0_u32; 16]);
        backtracker::walks((0, 1), most_sites - 1, &|row| (1..=span as i32).contains(&row), &mut |path| {
            by_sites[path.len()] += u32::from(path[path.len() - 1].1 == span as i32);
        });
        let short: Rational = (0_u32..).zip(by_sites).map(|(sites, count)| x.clone().pow(sites) * count).sum();
        // Each step has at most three ways.
        let tail = (x.clone() * 3_u8).pow(most_sites as u32 + 1) / (1_u8 - x.clone() * 3_u8);
        let job = &bridge_job(span, x);
        let Interval { low, high } = bridge_weight(job, &columns_of(job, &Setup::default())).unwrap();
        prop_assert!(high > short && low < tail + &short);
        prop_assert!((high - low) / short < 1e-10);
    }
}
