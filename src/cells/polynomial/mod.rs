//! Cells whose states each have a polynomial in w, for each stage.

mod bundle;
mod carry;
mod codec;
mod kernel;
mod plain;
mod sheet;
mod sheets;
mod sum;
#[cfg(test)]
mod tests;

pub use plain::{PlainSheet, store_plain};
pub use sheet::Parity;

use self::{
    bundle::Bundler,
    codec::Codec,
    kernel::{Portable, Queues, Vector},
    sheet::{COEFFICIENT_BITS, Window},
    sheets::{Sheets, View},
    sum::Adder,
};
use super::{
    Workspace,
    tally::{LIMB_BITS, Term},
};
use crate::{
    engine::{Bench, Buffer, Effort, LANES, course::Grain},
    store::Findings,
    strip::{Cell, Cells, Fault, Place, Rules, Seed, StageSet, Sum, Tag, WEIGHT_BITS, stages_of},
};

/// A stored cell has only its live words, and those in few bytes.
pub const GRAIN: Grain = Grain { arena_over_stream: 4.4, between_over_stream: 1.45, has_large_piles: false };

/// The weight of one limb over the last, in bits, while a job runs. Weights need room above a limb.
pub fn limb_bits(has_moments: bool) -> u32 {
    if has_moments { COEFFICIENT_BITS - WEIGHT_BITS } else { LIMB_BITS }
}

/// A bench that adds in the vectors `V`.
struct Polynomials<'a, V: Vector> {
    vector: V,
    adder: Adder<'a>,
    queues: Queues<V>,
    codec: Codec,
    bundler: Bundler,
}

pub(super) fn bench<'a>(workspace: &'a mut Workspace, rules: &'a Rules<'a>) -> Box<dyn Bench + 'a> {
    fn with<'a, V: Vector + 'a>(
        vector: V,
        workspace: &'a mut Workspace,
        rules: &'a Rules<'a>,
    ) -> Box<dyn Bench + 'a> {
        let Workspace { arena, kernel, effort } = workspace;
        let adder =
            Adder { rules, sheets: Sheets::new(arena), effort, limb_bits: limb_bits(rules.has_moments()) };
        Box::new(Polynomials {
            vector,
            adder,
            queues: Queues::new(vector),
            codec: Codec::new(*kernel),
            bundler: Bundler::default(),
        })
    }
    #[cfg(target_arch = "x86_64")]
    match (kernel::Avx512::of(workspace.kernel), kernel::Avx2::of(workspace.kernel)) {
        (Some(vector), _) => return with(vector, workspace, rules),
        (_, Some(vector)) => return with(vector, workspace, rules),
        _ => {}
    }
    with(Portable::default(), workspace, rules)
}

/// Runs some code with the bench's vector instructions.
macro_rules! vectorised {
    ($bench:expr, $code:expr) => {
        $bench.vector.call(
            #[inline(always)]
            || $code,
        )
    };
}

impl<V: Vector> Cells for Polynomials<'_, V> {
    fn add(&mut self, place: &Place, sum: &Sum) -> Result<Cell, Fault> {
        let any = [sum.kept, sum.moved.cell, sum.fed.cell].into_iter().find(|cell| !cell.is_empty());
        let Some(any) = any else { return Ok(Cell::EMPTY) };
        match self.adder.sheets.open(any)?.shape().is_bundle {
            false => vectorised!(self, self.adder.add::<V, false>(self.vector, &mut self.queues, place, sum)),
            true => vectorised!(self, self.adder.add::<V, true>(self.vector, &mut self.queues, place, sum)),
        }
    }

    fn release(&mut self, cells: &[Cell]) {
        vectorised!(
            self,
            for &cell in cells {
                self.adder.sheets.release(cell);
            }
        );
    }
}

impl<V: Vector> Bench for Polynomials<'_, V> {
    fn capacity(&self) -> (u64, Grain) {
        (self.adder.sheets.arena.bytes() as u64, GRAIN)
    }

    fn effort(&mut self) -> &mut Effort {
        self.adder.effort
    }

    fn clear(&mut self) {
        self.adder.sheets.arena.clear();
    }

    fn were_intact(&self) -> bool {
        self.adder.sheets.arena.were_intact()
    }

    fn prefetch(&self, cells: &[Cell], round: usize) {
        cells.iter().for_each(|&cell| self.adder.sheets.prefetch(cell, round));
    }

    fn holds_any(&self, cell: Cell, stages: StageSet) -> Result<bool, Fault> {
        let mut view = View::default();
        self.adder.sheets.look_at(cell, &mut view).map(|()| view.stages & stages != 0)
    }

    fn encode_seed(&mut self, seed: &Seed, key: u64, out: &mut Buffer) {
        let parity = if self.adder.rules.kin(0).has_both_parities { Parity::BOTH } else { Parity::EVEN };
        let mut sheet = PlainSheet::new(1, 0, parity, seed.words);
        seed.numbers.iter().for_each(|&number| sheet.push(number as usize - 1, 0..1, |_, _| 1));
        store_plain(self.adder.rules, &[sheet], key, out);
    }

    fn encode(&mut self, cell: Cell, stages: StageSet, key: u64, out: &mut Buffer) -> Result<(), Fault> {
        vectorised!(self, self.codec.encode(&self.adder.sheets, self.adder.rules, cell, stages, key, out))
    }

    fn decode(&mut self, bytes: &[u8], edges: usize, key: u64) -> Result<Cell, Fault> {
        vectorised!(self, self.codec.decode(&mut self.adder.sheets, self.adder.rules, bytes, edges, key))
    }

    fn collect(&mut self, cell: Cell, sweep: usize, tag: Tag, findings: &mut Findings) -> Result<(), Fault> {
        let (Adder { rules, sheets, .. }, mut view) = (&self.adder, View::default());
        sheets.look_at(cell, &mut view)?;
        let finish = rules.finish(tag);
        for sheet in view.sheets.iter().filter(|sheet| sheet.shape().stages >> finish.first_result != 0) {
            let (window, parity) = (Window(sheet.windows()[finish.word]), sheet.shape().parity);
            let shift = u32::from(sheet.shape().limb) * self.adder.limb_bits + u32::from(finish.counts_twice);
            for stage in stages_of(sheet.shape().stages) {
                let values = sheet.plane(stage).iter().skip(window.start()).take(window.len());
                for (degree, &value) in (window.first()..).zip(values) {
                    let (result, y) =
                        ((stage - finish.first_result) as u8, (degree << parity.shift()) + parity.offset());
                    if sweep + y >= finish.fewest_bonds {
                        Term { result, gaps: finish.gaps, x: sweep as u8, y: y as u8 }
                            .record(findings, value, shift);
                    }
                }
            }
        }
        Ok(())
    }

    fn bundle(&mut self, cells: [Cell; LANES]) -> Result<Cell, Fault> {
        vectorised!(
            self,
            self.bundler.bundle(self.vector.zero_step(), &mut self.adder.sheets, self.adder.rules, cells)
        )
    }

    fn unbundle(&mut self, bundle: Cell, wanted: u8) -> Result<[Cell; LANES], Fault> {
        vectorised!(
            self,
            self.bundler.unbundle(self.vector.zero_step(), &mut self.adder.sheets, bundle, wanted)
        )
    }
}
