//! A new cell as the sum of others: the kernel, for each kin of stages and each limb.

use arrayvec::ArrayVec;

use super::{
    carry::split_limb,
    kernel::{Addends, MAX_SOURCES, PlaneWriter, Portable, Pruning, Queues, Source, Vector, lay_out},
    sheet::{COEFFICIENT_BITS, Parity, Shape},
    sheets::{Sheet, Sheets, View},
};
use crate::{
    engine::Effort,
    strip::{Cell, Fault, Map, Place, Rules, StageSet, Sum, Transfers, stages_of},
};

/// What it takes to add cells.
pub struct Adder<'a> {
    pub rules: &'a Rules<'a>,
    pub sheets: Sheets<'a>,
    pub effort: &'a mut Effort,
    pub limb_bits: u32,
}

/// The sheets that go into one new sheet.
struct Summands<'a> {
    sources: ArrayVec<Source<'a>, MAX_SOURCES>,
    /// So many sources stay in their stages. The others go by the `transfers`.
    staying: usize,
    transfers: &'a Transfers,
    /// The stages that gain anything.
    stages: StageSet,
    limb: u8,
    parity: Parity,
    /// Has every bit that the degrees of any source have.
    degrees: usize,
}

impl<'a> Summands<'a> {
    /// Adds a source for some `stages`. Its y all grow by 1 if it `rises`.
    #[inline(always)]
    fn push(&mut self, sheet: Sheet, map: Option<&'a Map>, rises: bool, stages: StageSet) {
        let (Shape { parity, degrees, .. }, has_both) = (sheet.shape(), self.parity == Parity::BOTH);
        let raised = parity.0 % 2 + u8::from(rises);
        self.parity = if has_both { Parity::BOTH } else { Parity(raised % 2) };
        let (raise, is_spread) = (raised >> u8::from(!has_both), has_both & (parity != Parity::BOTH));
        self.sources.push(Source { sheet, map, raise, is_spread });
        (self.stages, self.degrees) = (self.stages | stages, self.degrees | degrees);
    }

    /// Passes on what goes into the plane of `stage`.
    #[inline(always)]
    fn list<V: Vector, const BUNDLE: bool>(&self, stage: usize, addends: &mut Addends<V, BUNDLE>) {
        for (place, source) in self.sources.iter().enumerate() {
            if place < self.staying {
                addends.push(place, source, stage, 1);
            } else {
                for transfer in self.transfers.to(stage) {
                    addends.push(place, source, transfer.from.into(), transfer.weight.into());
                }
            }
        }
    }
}

impl Adder<'_> {
    /// The `sum` of cells that are all `BUNDLE`s or none, without what cannot be finished from `place`.
    #[inline(always)]
    pub fn add<V: Vector, const BUNDLE: bool>(
        &mut self,
        v: V,
        queues: &mut Queues<V>,
        place: &Place,
        sum: &Sum,
    ) -> Result<Cell, Fault> {
        let (rules, transfers) = (self.rules, sum.fed.transfers);
        let (mut kept, mut moved, mut fed) = (View::default(), View::default(), View::default());
        self.sheets.look_at(sum.kept, &mut kept)?;
        self.sheets.look_at(sum.moved.cell, &mut moved)?;
        self.sheets.look_at(if transfers.is_empty() { Cell::EMPTY } else { sum.fed.cell }, &mut fed)?;
        let limbs = kept.limbs | moved.limbs | fed.limbs;

        let (mut left, mut cell) = (kept.stages | moved.stages | transfers.gaining(fed.stages), Cell::EMPTY);
        while left != 0 {
            let stage = left.ilog2() as usize;
            let (kin, words) = (rules.kin(stage), rules.words(place.edges(), stage));
            left &= !(kin.stages | 1 << stage);
            let Some(ceilings) = &rules.ceilings(words, stage, place) else { continue };

            let (mut limb, mut carry) = (0, Cell::EMPTY);
            while limbs >> limb != 0 || !carry.is_empty() {
                let parity = if kin.has_both_parities { Parity::BOTH } else { Parity::EVEN };
                let mut summands = Summands {
                    sources: ArrayVec::new(),
                    staying: 0,
                    transfers,
                    stages: 0,
                    limb,
                    parity,
                    degrees: 0,
                };
                if let Some(sheet) = kept.find(kin.stages, limb) {
                    summands.push(sheet, None, false, sheet.shape().stages);
                }
                if let Some(sheet) = moved.find(kin.stages, limb) {
                    summands.push(
                        sheet,
                        rules.map(words, sum.moved.lookup),
                        sum.moved.rises,
                        sheet.shape().stages,
                    );
                }
                let carried = std::mem::take(&mut carry);
                if !carried.is_empty() {
                    let sheet = self.sheets.open(carried)?;
                    summands.push(sheet, None, false, sheet.shape().stages);
                }
                summands.staying = summands.sources.len();
                for &sheet in &fed.sheets {
                    let stages = transfers.gaining(sheet.shape().stages) & kin.stages;
                    if stages != 0 && sheet.shape().limb == limb {
                        summands.push(sheet, rules.map(words, sum.fed.lookup), false, stages);
                    }
                }

                let pruning = Pruning { words: words.len(), ceilings, parity: summands.parity };
                if summands.degrees | pruning.words > V::LONGEST_PLANE {
                    [cell, carry] = self.write_long::<BUNDLE>(&summands, &pruning, cell)?;
                } else if summands.stages != 0 {
                    [cell, carry] = self.write::<V, BUNDLE>(v, queues, &summands, &pruning, cell)?;
                }
                self.sheets.release(carried);
                limb += 1;
            }
        }
        Ok(cell)
    }

    /// Adds a sheet to `cell`, unless nothing is left of the sum. Returns that, and what is carried to the next limb.
    #[inline(always)]
    fn write<V: Vector, const BUNDLE: bool>(
        &mut self,
        v: V,
        queues: &mut Queues<V>,
        summands: &Summands,
        pruning: &Pruning,
        cell: Cell,
    ) -> Result<[Cell; 2], Fault> {
        let degrees = lay_out::<V, BUNDLE>(v, &summands.sources, pruning, queues)?;
        self.effort.states += pruning.words as u64;
        if degrees == 0 {
            return Ok([cell, Cell::EMPTY]);
        }
        #[cfg(test)]
        queues.expose();

        let &Summands { stages, limb, parity, .. } = summands;
        let mut draft = self.sheets.begin(Shape {
            words: pruning.words,
            degrees,
            stages,
            limb,
            parity,
            is_bundle: BUNDLE,
        })?;
        let (mut writer, mut overflowing) = (PlaneWriter::new(queues), 0);
        for stage in stages_of(stages) {
            let mut addends = Addends::<V, BUNDLE>::new(queues);
            summands.list(stage, &mut addends);
            let high_bits =
                u64::MAX.wrapping_shl(COEFFICIENT_BITS.wrapping_sub(self.rules.weight_bits(stage)));
            // SAFETY: the addends are of the sources that were just laid out.
            let [has_any, is_high] = unsafe { writer.write(&addends, &mut draft, stage, high_bits) };
            if !has_any {
                draft.leave_out(stage);
            }
            overflowing |= StageSet::from(is_high) << stage;
        }
        let (mut seal, mut carry) = (writer.finish(&mut draft), Cell::EMPTY);
        self.effort.sums += 1;
        self.effort.bytes += 8 * draft.shape().len() as u64;
        if overflowing != 0 {
            (draft, seal, carry) = v.call(
                #[inline(always)]
                || split_limb::<BUNDLE>(&mut self.sheets, draft, seal, overflowing, self.limb_bits),
            )?;
        }
        Ok([draft.finish(seal, cell), carry])
    }

    #[cold]
    #[inline(never)]
    fn write_long<const BUNDLE: bool>(
        &mut self,
        summands: &Summands,
        pruning: &Pruning,
        cell: Cell,
    ) -> Result<[Cell; 2], Fault> {
        self.write::<_, BUNDLE>(
            Portable::default(),
            &mut Queues::new(Portable::default()),
            summands,
            pruning,
            cell,
        )
    }
}
