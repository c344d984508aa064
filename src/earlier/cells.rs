//! Cells, as formats 1 to 3 stored them: with a sheet for each stage, each parity of y and each limb.

use std::{collections::BTreeMap, ops::Range};

use crate::{
    cells::polynomial::{Parity, PlainSheet, limb_bits, store_plain},
    engine::Buffer,
    strip::Rules,
};

/// In format 1, the layout of a sheet is the width of all its coefficients, up to this.
const WIDEST: u8 = 8;

/// The layout whose windows take two bytes each.
const LONG_WINDOWS: u8 = 9;

/// From here on, windows take a byte each, and the excess is the degree that their first ones are counted from.
const SHORT_WINDOWS: u8 = 128;

#[derive(Clone)]
struct OldSheet {
    stage: usize,
    parity: usize,
    limb: u8,
    /// For each word: its first degree, and the places of its coefficients. Degree d stands for y = 2d + parity.
    windows: Vec<(usize, Range<usize>)>,
    coefficients: Vec<u64>,
}

fn number(bytes: &[u8]) -> u64 {
    bytes.iter().rfold(0, |number, &byte| number << 8 | u64::from(byte))
}

impl OldSheet {
    /// Takes one from the front of `bytes`, and returns it with its layout.
    fn read(bytes: &mut &[u8], rules: &Rules, edges: usize) -> Option<(Self, u8)> {
        let &[channel, limb, layout] = bytes.split_off(..3)? else { return None };
        let stage = Some(usize::from(channel / 2)).filter(|&stage| stage < rules.stages() && limb < 10)?;
        let words = rules.words(edges, stage).len();
        let (alive, mut windows, mut total) =
            (bytes.split_off(..words.div_ceil(8))?, vec![(0, 0..0); words], 0);
        for word in (0..words).filter(|word| alive[word / 8] >> (word % 8) & 1 == 1) {
            let [first, count] = match layout {
                1..=LONG_WINDOWS => [*bytes.split_off_first()?, *bytes.split_off_first()?],
                SHORT_WINDOWS.. => bytes
                    .split_off_first()
                    .map(|byte| [layout - SHORT_WINDOWS + (byte >> 4), byte % 16 + 1])?,
                _ => return None,
            }
            .map(usize::from);
            windows[word] = (Some(first).filter(|first| first + count <= 128)?, total..total + count);
            total += count;
        }
        let coefficients = match layout {
            1..=WIDEST => {
                bytes.split_off(..total * usize::from(layout))?.chunks(layout.into()).map(number).collect()
            }
            _ => {
                let heads = bytes.split_off(..total)?;
                let with_tail = |&head: &u8| {
                    Some(number(bytes.split_off(..usize::from(head % 8))?) << 5 | u64::from(head >> 3))
                };
                heads.iter().map(with_tail).collect::<Option<_>>()?
            }
        };
        Some((Self { stage, parity: usize::from(channel % 2), limb, windows, coefficients }, layout))
    }

    /// From the least y of `word` to just past its greatest, if it has any.
    fn ys(&self, word: usize) -> Option<Range<usize>> {
        let (first, places) = &self.windows[word];
        (!places.is_empty()).then(|| 2 * first + self.parity..2 * (first + places.len()) + self.parity - 1)
    }

    fn coefficient(&self, word: usize, y: usize) -> u64 {
        let (first, places) = &self.windows[word];
        let place = (y / 2).checked_sub(*first).filter(|_| y % 2 == self.parity);
        place.and_then(|place| self.coefficients[places.clone()].get(place).copied()).unwrap_or(0)
    }
}

/// Appends the present form of the cell in `bytes`, which has so many `edges` and this `key`.
pub fn upgrade_cell(rules: &Rules, mut bytes: &[u8], edges: usize, key: u64, out: &mut Buffer) -> Option<()> {
    let (mut by_kin, limb_bits) = (BTreeMap::<_, Vec<OldSheet>>::new(), limb_bits(rules.has_moments()));
    let mut add =
        |sheet: OldSheet| by_kin.entry((rules.kin(sheet.stage).stages, sheet.limb)).or_default().push(sheet);
    while !bytes.is_empty() {
        let (mut sheet, layout) =
            OldSheet::read(&mut bytes, rules, Some(edges).filter(|&edges| edges <= rules.max_edges())?)?;
        // A coefficient of format 1 may have a bit more than one may have now, so it is carried into the next limb.
        if layout <= WIDEST && sheet.coefficients.iter().any(|coefficient| coefficient >> limb_bits != 0) {
            let coefficients =
                sheet.coefficients.iter().map(|coefficient| coefficient >> limb_bits).collect();
            add(OldSheet { limb: sheet.limb + 1, coefficients, ..sheet.clone() });
            sheet.coefficients.iter_mut().for_each(|coefficient| *coefficient %= 1 << limb_bits);
        }
        add(sheet);
    }
    let sheets: Vec<_> = by_kin.into_values().map(|sheets| merged(rules, &sheets)).collect::<Option<_>>()?;
    store_plain(rules, &sheets, key, out);
    Some(())
}

/// One sheet for some `old` ones of one kin and one limb.
fn merged(rules: &Rules, old: &[OldSheet]) -> Option<PlainSheet> {
    let (any, stages) = (&old[0], old.iter().fold(0, |stages, sheet| stages | 1 << sheet.stage));
    let parity = match rules.kin(any.stage).has_both_parities {
        true => Parity::BOTH,
        false => old.iter().all(|sheet| sheet.parity == any.parity).then_some(Parity(any.parity as u8))?,
    };
    let mut new = PlainSheet::new(stages, any.limb, parity, any.windows.len());
    for word in 0..any.windows.len() {
        let all = old.iter().filter_map(|sheet| sheet.ys(word));
        let Some(ys) = all.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)) else { continue };
        let coefficient = |stage, y| {
            old.iter().filter(|sheet| sheet.stage == stage).map(|sheet| sheet.coefficient(word, y)).sum()
        };
        new.push(word, ys.start >> parity.shift()..((ys.end - 1) >> parity.shift()) + 1, coefficient);
    }
    Some(new)
}
