//! Every kernel, the carries, bundles and the codec, against cells that are plain maps of big numbers.

use std::collections::BTreeMap;

use proptest::prelude::*;
use rug::Integer;

use super::{codec::SPARE_BYTES, sheet::DEGREES, *};
use crate::{
    algebra::{Role, Split},
    cells::{Kernel, arena::Arena},
    strip::{Address, CEILING_CHUNK, Grid, Job, Limits, Outgoing, Spot, WordTables},
    testing::seeded,
};

/// Counts by stage, word and y.
type Plain = BTreeMap<(usize, usize, usize), Integer>;

/// Cell n is the map at place n - 1.
struct PlainCells<'a>(&'a Rules<'a>, Vec<Plain>);

impl PlainCells<'_> {
    fn keep(&mut self, plain: Plain) -> Cell {
        self.1.push(plain);
        Cell(self.1.len() as u64)
    }

    fn get(&self, cell: Cell) -> Plain {
        cell.0.checked_sub(1).map_or_else(Plain::new, |place| self.1[place as usize].clone())
    }
}

impl Cells for PlainCells<'_> {
    fn add(&mut self, place: &Place, &Sum { kept, moved, fed, .. }: &Sum) -> Result<Cell, Fault> {
        let (rules, mut sum) = (self.0, Plain::new());
        let staying =
            |cell, lookup, rise| (0..rules.stages()).map(move |stage| (cell, lookup, rise, stage, stage, 1));
        let changing = (0..rules.stages())
            .flat_map(|stage| fed.transfers.to(stage))
            .map(|by| (fed.cell, fed.lookup, 0, by.from.into(), by.to.into(), by.weight));
        for (cell, lookup, rise, from, to, weight) in staying(kept, None, 0)
            .chain(staying(moved.cell, moved.lookup, moved.rises.into()))
            .chain(changing)
        {
            let (source, words) = (self.get(cell), rules.words(place.edges(), to));
            let Some(ceilings) = rules.ceilings(words, to, place).filter(|_| !source.is_empty()) else {
                continue;
            };
            for word in 0..words.len() {
                let number = rules.map(words, lookup).map_or(word + 1, |map| map.padded()[word] as usize);
                let ceiling: usize = ceilings.of_chunk(word / CEILING_CHUNK)[word % CEILING_CHUNK].into();
                for (&(.., y), count) in source.range((from, number, 0)..(from, number + 1, 0)) {
                    if y + rise < ceiling {
                        *sum.entry((to, word + 1, y + rise)).or_default() += count * weight;
                    }
                }
            }
        }
        Ok(self.keep(sum))
    }

    fn release(&mut self, _: &[Cell]) {}
}

/// The stored form of a cell with so many `edges`, and its counts. Its sheets of one parity have this `parity`.
fn random_cell(
    random: &mut fastrand::Rng,
    rules: &Rules,
    edges: usize,
    parity: u8,
    degrees: usize,
) -> (Buffer, Plain) {
    let (mut sheets, mut plain) = (Vec::new(), Plain::new());
    let firsts =
        (0..rules.stages()).filter(|&stage| rules.kin(stage).stages.trailing_zeros() as usize == stage);
    for (first, limb) in itertools::iproduct!(firsts, 0..2) {
        let (kin, words) = (rules.kin(first), rules.words(edges, first).len());
        let stages = kin.stages & (random.u32(..) | random.u32(..));
        if stages == 0 || limb == 1 && random.bool() {
            continue;
        }
        let parity = if kin.has_both_parities { Parity::BOTH } else { Parity(parity) };
        let (mut sheet, degrees) =
            (PlainSheet::new(stages, limb, parity, words), degrees.div_ceil(1 + parity.shift()));
        let (seed, spare_bits) = (random.u64(..), random.choice([0, 0, 4, 30]).unwrap());
        for word in 0..words {
            let start = random.usize(..degrees);
            let window = start..if random.u8(..4) == 0 { start } else { random.usize(start + 1..=degrees) };
            let coefficient = |stage: usize, y: usize| {
                let bits = COEFFICIENT_BITS - rules.weight_bits(stage) - spare_bits;
                fastrand::Rng::with_seed(seed + (word << 16 | stage << 8 | y) as u64).u64(1..1 << bits)
            };
            sheet.push(word, window.clone(), coefficient);
            for (stage, degree) in itertools::iproduct!(stages_of(stages), window.collect::<Vec<_>>()) {
                let y = (degree << parity.shift()) + parity.offset();
                let value = Integer::from(coefficient(stage, y))
                    << (u32::from(limb) * limb_bits(rules.has_moments()));
                *plain.entry((stage, word + 1, y)).or_default() += value;
            }
        }
        sheets.push(sheet);
    }
    let mut stored = Buffer::default();
    store_plain(rules, &sheets, 5, &mut stored);
    (stored, plain)
}

/// The counts of `cell`, by way of its stored form.
fn counts_of(bench: &mut dyn Bench, rules: &Rules, cell: Cell, edges: usize) -> Plain {
    let (mut stored, mut arena, mut view) =
        (Buffer::default(), Arena::new(8 << 20).unwrap(), View::default());
    bench.encode(cell, StageSet::MAX, 7, &mut stored).unwrap();
    let (mut sheets, mut plain) = (Sheets::new(&mut arena), Plain::new());
    let copy = Codec::new(Kernel::PORTABLE).decode(&mut sheets, rules, stored.bytes(), edges, 7).unwrap();
    sheets.look_at(copy, &mut view).unwrap();
    for sheet in &view.sheets {
        let parity = sheet.shape().parity;
        for (word, &window) in sheet.windows().iter().enumerate() {
            for (stage, place) in stages_of(sheet.shape().stages)
                .flat_map(|stage| (0..Window(window).len()).map(move |place| (stage, place)))
            {
                let value = sheet.plane(stage)[Window(window).start() + place];
                assert_eq!(value >> (COEFFICIENT_BITS - rules.weight_bits(stage)), 0);
                let y = ((Window(window).first() + place) << parity.shift()) + parity.offset();
                *plain.entry((stage, word + 1, y)).or_default() +=
                    Integer::from(value) << (u32::from(sheet.shape().limb) * limb_bits(rules.has_moments()));
            }
        }
    }
    plain.retain(|_, count| *count != 0);
    plain
}

fn jobs() -> impl Strategy<Value = Job> {
    let splits = prop::sample::select(vec![Split::walks(40, 7), Split::end_to_end(40, 7)]);
    let roles = prop::sample::select(vec![Role::Direct, Role::Bridge, Role::OneCap, Role::Storey]);
    (splits, roles, prop::sample::select(vec![12, 40, 255]))
        .prop_map(|(split, role, y)| Job { limits: Limits { x: 12, y, steps: y + 6 }, ..split.job(role, 8) })
}

/// Tests that need every kernel say which they had to leave out.
#[test]
fn the_processor_has_every_kernel() {
    for name in ["avx2", "avx512"].into_iter().filter(|name| name.parse::<Kernel>().is_err()) {
        crate::testing::not_tested(&format!("the {name} kernel, which this processor lacks"));
    }
    assert_eq!(Kernel::available()[0], Kernel::PORTABLE);
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn every_kernel_adds_a_site_as_plain_arithmetic_does(job in jobs(), seed: u64, pattern in 0..128_u64, lanes in 0..4_usize) {
        let (tables, mut random) = (WordTables::default(), fastrand::Rng::with_seed(seed));
        let (rules, edges) = (&Rules::new(&job, &tables), pattern.count_ones() as usize);
        let (spot, degrees) = (Spot { sweep: 0, tag: Tag::default(), pattern, track: 7 }, random.choice([3, 12, 30, DEGREES]).unwrap());
        // The site is in an odd row, so an edge there changes the parity of y. A bridge's ends are in even rows.
        let inputs: Vec<_> = (0..lanes.max(1)).map(|_| {
            [(edges, 0), (edges + 1, 1), (edges + 1, 1), (edges, 0)].map(|(edges, parity)| {
                (random_cell(&mut random, rules, edges, parity, if edges > 5 { degrees.min(12) } else { degrees }), edges)
            })
        }).collect();
        let add_site = |cells: &mut dyn Cells, [a, b, c, d]: [Cell; 4]| {
            let Outgoing { none, one, corner } = rules.add_site(cells, spot, [a, b], [c, d]).unwrap();
            cells.release(&[corner]);
            [none, one]
        };
        let expected: Vec<_> = inputs.iter().map(|four| {
            let mut plain = PlainCells(rules, Vec::new());
            let cells = four.each_ref().map(|((_, counts), _)| plain.keep(counts.clone()));
            add_site(&mut plain, cells).map(|cell| plain.get(cell))
        }).collect();

        for kernel in Kernel::available() {
            let mut workspace = Workspace::new(32 << 20, kernel).unwrap();
            let bench = &mut *workspace.bench(rules);
            let cells = [0, 1, 2, 3].map(|place| {
                let mut cells = [Cell::EMPTY; LANES];
                for (cell, four) in cells.iter_mut().zip(&inputs) {
                    *cell = bench.decode(four[place].0.0.bytes(), four[place].1, 5).unwrap();
                }
                if lanes == 0 { cells[0] } else { bench.bundle(cells).inspect(|_| bench.release(&cells)).unwrap() }
            });
            for (place, sum) in add_site(bench, cells).into_iter().enumerate() {
                let cells = if lanes == 0 { vec![sum] } else { bench.unbundle(sum, u8::MAX).inspect(|_| bench.release(&[sum])).unwrap().into() };
                for (&cell, expected) in cells.iter().zip(&expected) {
                    prop_assert!(counts_of(bench, rules, cell, edges + place) == expected[place], "{}", kernel);
                }
                bench.release(&cells);
            }
            prop_assert!(bench.were_intact());
        }
    }

    #[test]
    fn every_kernel_stores_coefficients_alike(numbers in prop::collection::vec((any::<u64>(), 3..=64_u32), 0..40)) {
        let coefficients: Vec<u64> = numbers.into_iter().map(|(bits, shift)| bits.unbounded_shr(shift)).collect();
        let mut stored = Vec::new();
        for kernel in Kernel::available() {
            let (mut bytes, mut read) = (vec![0; 8 * coefficients.len() + SPARE_BYTES], vec![0; coefficients.len()]);
            let len = kernel.pack(&coefficients, &mut bytes);
            for spare in [0, 3, 30] {
                prop_assert_eq!(kernel.unpack(&bytes[..len + spare], &mut read).map(<[u8]>::len), Some(spare));
                prop_assert_eq!(&read, &coefficients);
            }
            prop_assert!(len == 0 || kernel.unpack(&bytes[..len - 1], &mut read).is_none());
            stored.push(bytes[..len].to_vec());
        }
        prop_assert!(stored.iter().all(|bytes| *bytes == stored[0]));
    }

    #[test]
    fn a_stored_cell_that_is_changed_or_cut_or_has_another_key_is_refused(job in jobs(), seed: u64, edges in 0..6_usize) {
        let (tables, mut random) = (WordTables::default(), fastrand::Rng::with_seed(seed));
        let rules = &Rules::new(&job, &tables);
        let (stored, counts) = random_cell(&mut random, rules, edges, 1, 9);
        for kernel in Kernel::available() {
            let mut workspace = Workspace::new(8 << 20, kernel).unwrap();
            let bench = &mut *workspace.bench(rules);
            prop_assert_eq!(bench.decode(stored.bytes(), edges, 4), Err(Fault::Malformed));
            for _ in 0..20 {
                let (mut bytes, place) = (stored.bytes().to_vec(), random.usize(..stored.bytes().len()));
                if random.bool() { bytes[place] ^= 1 << random.u8(..8) } else { bytes.truncate(place) }
                bench.clear();
                if let Ok(cell) = bench.decode(&bytes, edges, 5) {
                    prop_assert!(counts_of(bench, rules, cell, edges) == counts);
                }
            }
        }
    }
}

/// The example in `docs/file-format.md`.
#[test]
fn a_seed_is_stored_as_documented() {
    let (job, tables, mut stored) =
        (Job::chains(Grid::square(2), 7, 20), WordTables::default(), Buffer::default());
    let (rules, mut workspace) =
        (Rules::new(&job, &tables), Workspace::new(1 << 20, Kernel::best()).unwrap());
    let seed = Seed { sweep: 0, address: Address::default(), words: 1, numbers: vec![1] };
    workspace.bench(&rules).encode_seed(&seed, 5, &mut stored);
    assert_eq!(stored.bytes(), [1, 0, 1, 0, 0, 8, 7, 1, 1, 0]);
}
