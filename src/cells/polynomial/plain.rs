//! Sheets outside an arena, built word by word: for the states that a job starts from, and for those of earlier formats.

use std::ops::Range;

use super::{
    codec::{Codec, StoredSheet},
    sheet::{Parity, Window},
};
use crate::{
    cells::{Kernel, seal::seal_of},
    engine::Buffer,
    strip::{Rules, StageSet, stages_of},
};

/// One limb of some stages that are kin.
pub struct PlainSheet {
    stages: StageSet,
    limb: u8,
    parity: Parity,
    windows: Vec<u64>,
    planes: Vec<Vec<u64>>,
}

impl PlainSheet {
    pub fn new(stages: StageSet, limb: u8, parity: Parity, words: usize) -> Self {
        let planes = stages_of(stages).map(|_| Vec::new()).collect();
        Self { stages, limb, parity, windows: vec![Window::EMPTY.0; words], planes }
    }

    /// Gives `word`, which must come after those that have any, the `coefficient` of each stage and y in these `degrees`.
    pub fn push(&mut self, word: usize, degrees: Range<usize>, coefficient: impl Fn(usize, usize) -> u64) {
        self.windows[word] = Window::or_empty(self.planes[0].len(), degrees.start, degrees.end).0;
        for (stage, plane) in stages_of(self.stages).zip(&mut self.planes) {
            let y = |degree: usize| (degree << self.parity.shift()) + self.parity.offset();
            plane.extend(degrees.clone().map(|degree| coefficient(stage, y(degree))));
        }
    }
}

/// Appends the stored form of the cell that has these `sheets` and this `key`.
pub fn store_plain(rules: &Rules, sheets: &[PlainSheet], key: u64, out: &mut Buffer) {
    let mut codec = Codec::new(Kernel::PORTABLE);
    let mut cell = codec.begin_cell(rules, key, out);
    for &PlainSheet { stages, limb, parity, ref windows, ref planes } in
        sheets.iter().filter(|sheet| !sheet.planes[0].is_empty())
    {
        let seal =
            seal_of(windows) + planes.iter().map(|plane| seal_of(plane)).sum::<std::num::Wrapping<u32>>();
        cell.push(StoredSheet { stages, limb, parity, windows, seal }, planes.iter().map(Vec::as_slice));
    }
    cell.finish();
}
