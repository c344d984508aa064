//! What format 1 stores otherwise: its jobs, and its cells.

use std::{borrow::Cow, collections::BTreeMap};

use itertools::Itertools;
use serde::Deserialize;

use crate::strip::{Caps, Grid, Job, Lattice, Limits, Rules, Sites, Stage, Symmetry};

/// A job whose ends lie in disjoint classes of rows.
#[derive(Deserialize)]
pub(super) struct JobOfClasses {
    name: String,
    width: usize,
    classes: Vec<u64>,
    pairs: Vec<(usize, usize)>,
    caps: Caps,
    limits: Limits,
}

impl JobOfClasses {
    /// `None` if it makes no sense.
    pub fn upgraded(self) -> Option<Job> {
        let Self { name, width, classes, pairs, caps, limits } = self;
        let is_sound =
            width <= Lattice::Square.max_width() && pairs.iter().all(|&(a, b)| a.max(b) < classes.len());
        // Format 1 followed only the chains whose bottom cap begins first, and counted those twice.
        let symmetry = if caps.count() == 2 { Symmetry::Averaged } else { Symmetry::Unused };
        let (grid, classes) = (Grid::square(width), classes.into_iter().map(Sites::from).collect_vec());
        is_sound.then(|| Job {
            caps,
            symmetry,
            ..Job::new(name, grid, Stage::for_pairs(grid, &classes, &pairs), limits)
        })
    }
}

/// The third byte of a sheet of format 1 is the width of all its coefficients, up to this.
const WIDEST: u8 = 8;

/// The layout that replaces those: two bytes for each window, and coefficients of their own lengths.
const LONG_WINDOWS: u8 = 9;

/// The coefficients of one sheet, by word and degree.
type PlainSheet = BTreeMap<(usize, u8), u64>;

/// The `body` of a cell with so many `edges`, as this release would store it. `None` if it makes no sense.
#[inline(always)]
pub fn in_current_format<'a>(body: &'a [u8], rules: &Rules, edges: usize) -> Option<Cow<'a, [u8]>> {
    match body.get(2) {
        Some(..=WIDEST) => upgraded_cell(body, rules, edges).map(Cow::Owned),
        _ => Some(Cow::Borrowed(body)),
    }
}

#[cold]
fn upgraded_cell(mut body: &[u8], rules: &Rules, edges: usize) -> Option<Vec<u8>> {
    let words = |channel: u8| {
        Some(usize::from(channel / 2))
            .filter(|&stage| stage < rules.stages())
            .map(|stage| rules.words(edges, stage).len())
    };
    let mut sheets: BTreeMap<(u8, u8), PlainSheet> = BTreeMap::new();
    while !body.is_empty() {
        let &[channel, limb, width @ 1..=WIDEST] = body.split_off(..3)? else { return None };
        let alive = body.split_off(..words(channel)?.div_ceil(8))?;
        let alive = (0..words(channel)?).filter(|word| alive[word / 8] >> (word % 8) & 1 == 1).collect_vec();
        let (windows, _) = body.split_off(..2 * alive.len())?.as_chunks();
        for (word, &[first, count]) in alive.into_iter().zip(windows) {
            for degree in first..first.checked_add(count)? {
                let bytes = body.split_off(..width.into())?;
                let value = bytes.iter().rfold(0, |value, &byte| value << 8 | u64::from(byte));
                // A coefficient may have a bit more than one may have now, so each is carried into the next limb.
                let parts = [
                    (limb, value % (1 << rules.limb_bits())),
                    (limb.checked_add(1)?, value >> rules.limb_bits()),
                ];
                for (limb, part) in parts.into_iter().filter(|&(_, part)| part > 0) {
                    let sum = sheets.entry((limb, channel)).or_default().entry((word, degree)).or_default();
                    *sum = Some(*sum + part).filter(|sum| sum >> 61 == 0)?;
                }
            }
        }
    }
    let sheet = |((limb, channel), sheet)| {
        Some([&[channel, limb, LONG_WINDOWS], &encoded(&sheet, words(channel)?)[..]].concat())
    };
    sheets.into_iter().map(sheet).collect::<Option<Vec<_>>>().map(|sheets| sheets.concat())
}

/// What follows the layout of a `sheet` of so many `words`. `docs/file-format.md` describes it.
fn encoded(sheet: &PlainSheet, words: usize) -> Vec<u8> {
    let (mut alive, [mut windows, mut heads, mut tails]) =
        (vec![0; words.div_ceil(8)], [const { Vec::new() }; 3]);
    for (word, places) in &sheet.keys().chunk_by(|(word, _)| *word) {
        let (first, last) =
            places.map(|&(_, degree)| degree).minmax().into_option().expect("a chunk is not empty");
        alive[word / 8] |= 1 << (word % 8);
        windows.extend([first, last - first + 1]);
        for value in (first..=last).map(|degree| sheet.get(&(word, degree)).copied().unwrap_or(0)) {
            heads.push((value << 3) as u8 | 7);
            tails.extend(&(value >> 5).to_le_bytes()[..7]);
        }
    }
    [alive, windows, heads, tails].concat()
}
