use proptest::prelude::*;

use super::*;
use crate::{
    engine::cell::CellBuilder,
    strip::{Address, Grid, Job, Seed, Spot, Tag, WordTables},
};

proptest! {
    #![proptest_config(crate::testing::seeded(400))]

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

}

/// Bytes that are mostly a sheet of a cell with so many `words`, but for a few that are anything.
fn nearly_a_sheet(random: &mut fastrand::Rng, channel: usize, words: usize) -> Vec<u8> {
    let mut alive = vec![0_u8; words.div_ceil(8)];
    (0..words).filter(|_| random.bool()).for_each(|word| alive[word / 8] |= 1 << (word % 8));
    let layout = random.choice([1, 8, LONG_WINDOWS, SHORT_WINDOWS, 250]).unwrap();
    let mut bytes = [&[channel as u8, random.u8(..3), layout], &alive[..]].concat();
    for _ in 0..alive.iter().map(|flags| flags.count_ones()).sum() {
        match layout {
            SHORT_WINDOWS.. => bytes.push(16 * random.u8(..8) + random.u8(..2)),
            _ => bytes.extend([random.u8(..128), random.u8(1..3)]),
        }
    }
    bytes.extend((0..16 * words).map(|_| random.u8(..32)));
    for _ in 0..random.usize(..3) {
        let at = random.usize(..bytes.len());
        bytes[at] = random.u8(..);
    }
    bytes
}

/// The kernels assert their bounds in this build, and every cell that is read goes through a site.
#[test]
fn any_bytes_decode_to_an_error_or_to_a_cell_that_is_safe_to_add() {
    let (job, tables) = (Job::chains(Grid::square(7), 255, 255), WordTables::default());
    let (rules, mut random, mut added) = (Rules::new(&job, &tables), fastrand::Rng::with_seed(1993), 0);
    for (kernel, _) in itertools::iproduct!(Kernel::available(), 0..300) {
        let mut builder = CellBuilder::new(Arena::new(1 << 20).unwrap(), kernel);
        let (edges, channel) = (random.usize(..7), random.usize(..6));
        let bytes = nearly_a_sheet(&mut random, channel, rules.words(edges, channel / 2).len());
        assert!(next_cell(&mut &bytes[..]).ok().is_none_or(|(_, body)| body.len() + 12 <= bytes.len()));
        for len in 3..=bytes.len() {
            builder.arena.clear();
            let Ok(cell) =
                Decoder::default().decode(kernel, &bytes[..len], &rules, edges, &mut builder.arena)
            else {
                continue;
            };
            let spot = Spot { sweep: 0, tag: Tag::default(), pattern: (1 << edges) - 1, track: 7 };
            let outgoing =
                rules.add_site(&mut builder.single(&rules), spot, [cell, Cell::EMPTY], [Cell::EMPTY; 2]);
            let view = builder.arena.view(outgoing.unwrap().none);
            for sheet in (0..view.entries()).filter_map(|entry| view.sheet(entry)) {
                let stored: usize = (1..=sheet.words()).map(|number| sheet.word(number).1.len()).sum();
                assert_eq!(stored, sheet.coefficients().len());
                added += 1;
            }
        }
    }
    assert!(added > 50, "only {added} sheets were added");
}

#[test]
fn a_cell_survives_encoding() {
    let (job, tables) = (Job::chains(Grid::square(2), 7, 20), WordTables::default());
    let (rules, mut encoder) = (Rules::new(&job, &tables), Encoder::default());
    let mut builder = CellBuilder::new(Arena::new(1 << 20).unwrap(), Kernel::best());
    let seed =
        builder.seed(&Seed { sweep: 0, address: Address::default(), words: 1, numbers: vec![1] }).unwrap();
    encoder.push(builder.kernel, 5, builder.arena.view(seed), 2 * rules.stages(), StageSet::MAX);
    // The example in docs/file-format.md.
    assert_eq!(encoder.bytes(), [5, 0, 0, 0, 0, 0, 0, 0, 6, 0, 0, 0, 0, 0, 0x80, 1, 0, 8]);
    let (key, body) = next_cell(&mut encoder.bytes()).unwrap();
    let copy = Decoder::default().decode(builder.kernel, body, &rules, 0, &mut builder.arena).unwrap();
    assert_eq!((key, builder.arena.view(copy).sheet(0).unwrap().word(1)), (5, (0, &[1][..])));
}
