use std::collections::BTreeMap;

use proptest::prelude::*;

use super::*;
use crate::{
    engine::{
        carry::split_limb,
        sheet::{Sheet, SheetWriter, Window},
    },
    strip::{Map, Move, WordTables},
};

/// Coefficients by word and degree.
type Plain = BTreeMap<(usize, usize), u64>;

fn random_sheet(random: &mut fastrand::Rng, words: usize, degrees: usize, bits: u32) -> Vec<u64> {
    let mut data = vec![0; 1 + words * (1 + degrees)];
    let mut writer = SheetWriter::new(&mut data, words);
    for number in 1..=words {
        let first = random.usize(..degrees);
        if random.u8(..4) > 0 {
            writer
                .word(number, first, random.usize(1..=degrees - first))
                .fill_with(|| random.u64(1..1 << bits));
        }
    }
    let len = writer.len();
    data.truncate(len);
    data
}

fn plain(sheet: Sheet) -> Plain {
    let terms = |number| {
        let (first, coefficients) = sheet.word(number);
        (first..).zip(coefficients).map(move |(degree, &value)| ((number, degree), value))
    };
    (1..=sheet.words()).flat_map(terms).filter(|&(_, value)| value != 0).collect()
}

proptest! {
    #![proptest_config(crate::testing::seeded(400))]

    #[test]
    fn a_split_sheet_has_the_low_and_the_high_bits(
        seed: u64, words in 1..40_usize, degrees in 1..128_usize, large_share in prop::sample::select(vec![0.0, 0.01, 0.3, 1.0]),
        kernel in prop::sample::select(Kernel::available()),
    ) {
        let mut random = fastrand::Rng::with_seed(seed);
        let (mut data, mut high) = (random_sheet(&mut random, words, degrees, 61), vec![u64::MAX; 9]);
        data[1 + words..].iter_mut().filter(|_| random.f64() >= large_share).for_each(|value| *value >>= 5);
        let whole = plain(Sheet::new(&data, words));
        let part = |of: fn(u64) -> u64| whole.iter().map(|(&at, &value)| (at, of(value))).filter(|&(_, value)| value != 0).collect::<Plain>();
        split_limb(kernel, &mut data, words, 56, &mut high);
        prop_assert_eq!(plain(Sheet::new(&data, words)), part(|value| value % (1 << 56)));
        prop_assert_eq!(plain(Sheet::new(&high, words)), part(|value| value >> 56));
        prop_assert_eq!(high[0], Window::EMPTY.0);
        for number in 1..=words {
            let had = Sheet::new(&data, words).word(number).1.len();
            prop_assert!(had > 64 || Sheet::new(&high, words).word(number).1.first() != Some(&0));
        }
    }

    #[test]
    fn every_kernel_writes_the_same_plain_sum(
        seed: u64, edges in 2..11_usize, count in 1..=6_usize, weight_bits in prop_oneof![Just(0), 1..=13_u32], parity in 0..2_usize,
        degrees in prop::sample::select(vec![1, 5, 12, 20, 31, 32, 63, 64, 127]),
    ) {
        let (mut random, tables) = (fastrand::Rng::with_seed(seed), WordTables::default());
        let words = tables.words(edges, edges % 2);
        let maps: Vec<&Map> = (0..count).map(|_| {
            let step = random.choice([None, Some(Move::OpenArc), Some(Move::OpenEnd), Some(Move::CloseEnd), Some(Move::Join)]);
            step.unwrap().map_or(words.same(), |step| words.map(&tables, step, random.usize(..edges - 1)))
        }).collect();
        let data: Vec<Vec<u64>> = maps.iter().map(|map| random_sheet(&mut random, map.range(), degrees, 61 - weight_bits)).collect();
        let sources: Sources = maps.iter().zip(&data)
            .map(|(map, data)| Source { sheet: Sheet::new(data, map.range()), map, raise: random.usize(..2), weight: random.u64(1..=1 << weight_bits) }).collect();
        let mut ceilings: Vec<i16> = (0..words.len().next_multiple_of(MAP_PADDING)).map(|_| random.i16(0..=2 * degrees as i16 + 1)).collect();
        // Kernels skip long stretches of pruned words.
        ceilings.chunks_mut(random.usize(1..50)).filter(|_| random.u8(..4) == 0).for_each(|stretch| stretch.fill(0));
        let pruning = Pruning { ceilings: &ceilings, words: words.len(), highest: *ceilings.iter().max().unwrap(), parity };

        let mut expected = Plain::new();
        for source in &sources {
            let stored = plain(source.sheet);
            for (word, &number) in source.map.numbers().iter().enumerate() {
                for (&(_, degree), value) in stored.range((number as usize, 0)..(number as usize + 1, 0)) {
                    if 2 * (degree + source.raise) + parity < ceilings[word] as usize {
                        *expected.entry((word + 1, degree + source.raise)).or_default() += value * source.weight;
                    }
                }
            }
        }
        let mut written = Vec::new();
        for kernel in Kernel::available() {
            let mut out = vec![u64::MAX; pruning.room() + 16];
            let sum = kernel.sum(kernel, &sources, pruning, &mut out[..pruning.room()]);
            prop_assert!(out[pruning.room()..].iter().all(|&guard| guard == u64::MAX));
            prop_assert_eq!(&plain(Sheet::new(&out[..sum.len], words.len())), &expected, "{}", kernel);
            prop_assert!(expected.values().all(|value| value & !sum.bits == 0));
            written.push(out[..sum.len].to_vec());
        }
        prop_assert!(written.iter().all(|sheet| *sheet == written[0]));
    }
}
