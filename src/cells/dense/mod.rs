//! Cells whose states each have one number: a whole number, a residue or a weight.

mod blocks;
mod columns;
mod digits;
mod kernel;
#[cfg(test)]
mod tests;
mod weights;

pub use columns::Columns;
pub use digits::{DIGIT_BITS, LIMB_BITS};
use rug::Integer;
pub use weights::{LEAST_X, Ratios};

pub use self::blocks::lines_of;
use self::{
    blocks::{Blocks, Planes, Sealing},
    digits::{Digits, LIMB_DIGITS},
    kernel::{Limbs, Moved, Weighted, add_planes},
    weights::StoredLine,
};
use super::{Kernel, Workspace, arena::LINE};
use crate::{
    engine::{Bench, Buffer, Effort, course::Grain},
    store::Findings,
    strip::{Arithmetic, Cell, Cells, Fault, Place, Rules, Seed, StageSet, Sum, Tag},
};

/// A limb takes 8 bytes for 6 or fewer, and the corners are a third as many as the other states.
pub const GRAIN: Grain = Grain { arena_over_stream: 2.2, between_over_stream: 1.36, has_large_piles: true };

/// The modulus of [`Arithmetic::Residue`].
pub fn modulus(offset: u16) -> u64 {
    (1 << LIMB_BITS) - u64::from(offset)
}

/// No count grows faster, in a large rectangle: by 1.745 a site or, if it `visits_all`, by 1.473.
pub fn bits_per_site(visits_all: bool) -> f64 {
    if visits_all { 0.56 } else { 0.805 }
}

/// A bench for dense cells.
struct Numbers<'a> {
    rules: &'a Rules<'a>,
    kernel: Kernel,
    blocks: Blocks<'a>,
    effort: &'a mut Effort,
    /// What it has found since it was cleared.
    findings: Findings,
    /// The sweep of the comparison in hand, and its ratios so far.
    comparison: (usize, Ratios),
}

pub(super) fn bench<'a>(workspace: &'a mut Workspace, rules: &'a Rules<'a>) -> Box<dyn Bench + 'a> {
    let (Workspace { arena, kernel, effort }, findings) = (workspace, Findings::default());
    Box::new(Numbers {
        rules,
        kernel: *kernel,
        blocks: Blocks::new(arena),
        effort,
        findings,
        comparison: (0, Ratios::NONE),
    })
}

/// Runs some code with the bench's vector instructions.
macro_rules! vectorised {
    ($bench:expr, $code:expr) => {
        $bench.kernel.call(
            #[inline(always)]
            || $code,
        )
    };
}

impl Numbers<'_> {
    fn arithmetic(&self) -> Arithmetic {
        self.rules.dense().map_or(Arithmetic::Whole, |dense| dense.arithmetic)
    }

    #[inline(always)]
    fn sum(&mut self, place: &Place, sum: &Sum) -> Result<Cell, Fault> {
        let (kept, moved) = (self.blocks.open(sum.kept)?, self.blocks.open(sum.moved.cell)?);
        let words = self.rules.words(place.edges(), 0);
        let map = moved.and_then(|_| self.rules.map(words, sum.moved.lookup));
        let same_words = [kept, moved.filter(|_| map.is_none())];
        if same_words.iter().flatten().any(|planes| planes.words != words.len()) {
            return Err(Fault::Changed);
        }
        let count = [kept, moved].iter().flatten().map(|planes| planes.count).max().unwrap_or(0);
        let (mut draft, mut seal) = (self.blocks.begin(words.len(), count)?, Sealing::default());
        let (lines, arithmetic) = (lines_of(words.len()), self.arithmetic());
        for limb in 0..count {
            let out = &mut draft.planes_mut()[limb * lines..][..lines];
            let kept = kept.as_ref().and_then(|planes| planes.plane(limb));
            let moved = moved.as_ref().and_then(|planes| match map {
                Some(map) => Some(Moved::Mapped(planes.by_number(limb)?, map.padded().as_chunks().0)),
                None => planes.plane(limb).map(Moved::Plain),
            });
            match arithmetic {
                Arithmetic::Weight(bits) => {
                    let x = f64::from_bits(bits);
                    let factors = sum.arrivals.map(|bonds| [1.0, x, x * x][usize::from(bonds.min(2))]);
                    add_planes(Weighted(factors), out, kept, moved, &mut seal);
                }
                _ => add_planes(Limbs, out, kept, moved, &mut seal),
            }
        }
        self.effort.sums += 1;
        self.effort.states += words.len() as u64;
        self.effort.bytes += size_of_val(draft.planes_mut()) as u64;
        Ok(draft.finish(seal.finish()))
    }

    #[inline(always)]
    fn store(&mut self, planes: Planes, key: u64, out: &mut Buffer) {
        let lines = lines_of(planes.words);
        let (len, seal) = match self.arithmetic() {
            Arithmetic::Weight(_) => {
                let room = out.room(size_of_val(planes.all()));
                if !weights::store(planes.all(), bytemuck::cast_slice_mut(room))
                    && self.findings.as_slice().is_empty()
                {
                    Columns::record_out_of_range(&mut self.findings);
                }
                (room.len(), planes.seal())
            }
            arithmetic => {
                let offset = if let Arithmetic::Residue(offset) = arithmetic { Some(offset) } else { None };
                let count = digits::digits_of(&planes).min(offset.map_or(usize::MAX, |_| LIMB_DIGITS));
                let room = out.room(lines * count * size_of::<Digits>());
                (room.len(), digits::store(&planes, offset, bytemuck::cast_slice_mut(room)))
            }
        };
        out.advance(len);
        out.extend(&seal.wrapping_add(key).to_le_bytes());
    }

    #[inline(always)]
    fn load(&mut self, bytes: &[u8], edges: usize, key: u64) -> Result<Cell, Fault> {
        let is_possible = edges <= self.rules.max_edges() && edges.is_multiple_of(2);
        let (bytes, stored_seal) =
            bytes.split_last_chunk().filter(|_| is_possible).ok_or(Fault::Malformed)?;
        let words = self.rules.words(edges, 0).len();
        let (lines, count) = (lines_of(words), bytes.len() / lines_of(words) / size_of::<Digits>());
        let has_whole_lines = count > 0 && bytes.len() == lines * count * size_of::<Digits>();
        let (draft, seal) = match self.arithmetic() {
            _ if !has_whole_lines => return Err(Fault::Malformed),
            Arithmetic::Weight(_) if bytes.len() != lines * size_of::<StoredLine>() => {
                return Err(Fault::Malformed);
            }
            Arithmetic::Residue(_) if count > LIMB_DIGITS => return Err(Fault::Malformed),
            Arithmetic::Weight(_) => {
                let mut draft = self.blocks.begin(words, 1)?;
                let seal = weights::load(bytemuck::cast_slice(bytes), draft.planes_mut());
                (draft, seal)
            }
            _ => {
                let mut draft = self.blocks.begin(words, count.div_ceil(LIMB_DIGITS))?;
                let seal = digits::load(bytemuck::cast_slice(bytes), lines, draft.planes_mut());
                (draft, seal)
            }
        };
        let is_intact = seal.wrapping_add(key) == u64::from_le_bytes(*stored_seal);
        if is_intact { Ok(draft.finish(seal)) } else { Err(Fault::Malformed) }
    }
}

impl Cells for Numbers<'_> {
    fn add(&mut self, place: &Place, sum: &Sum) -> Result<Cell, Fault> {
        let is_weighted = sum.arrivals[0] > 0 && matches!(self.arithmetic(), Arithmetic::Weight(_));
        match sum.moved.cell.is_empty() && (sum.kept.is_empty() || !is_weighted) {
            true => self.blocks.share(sum.kept),
            false => vectorised!(self, self.sum(place, sum)),
        }
    }

    fn release(&mut self, cells: &[Cell]) {
        vectorised!(
            self,
            for &cell in cells {
                self.blocks.release(cell);
            }
        );
    }

    fn compare(&mut self, sweep: usize, later: Cell, earlier: Cell) -> Result<(), Fault> {
        let [later, earlier] = [self.blocks.open(later)?, self.blocks.open(earlier)?];
        let [later, earlier] = [&later, &earlier].map(|planes| planes.as_ref().map(Planes::all));
        self.comparison = (sweep, self.comparison.1.with_planes(later, earlier));
        Ok(())
    }
}

impl Bench for Numbers<'_> {
    fn capacity(&self) -> (u64, Grain) {
        (self.blocks.arena.bytes() as u64, GRAIN)
    }

    fn effort(&mut self) -> &mut Effort {
        self.effort
    }

    fn clear(&mut self) {
        self.blocks.arena.clear();
        (self.findings, self.comparison) = (Findings::default(), (0, Ratios::NONE));
    }

    fn were_intact(&self) -> bool {
        self.blocks.arena.were_intact()
    }

    fn prefetch(&self, cells: &[Cell], round: usize) {
        let cells = cells.iter().filter(|cell| round == 0 && !cell.is_empty());
        cells.for_each(|cell| self.blocks.arena.prefetch(cell.0 as u32));
    }

    fn holds_any(&self, cell: Cell, _stages: StageSet) -> Result<bool, Fault> {
        Ok(!cell.is_empty())
    }

    fn encode_seed(&mut self, seed: &Seed, key: u64, out: &mut Buffer) {
        let (one, bytes) = match self.arithmetic() {
            Arithmetic::Weight(_) => (1_f64.to_bits(), size_of::<f64>()),
            _ => (1, size_of::<u16>()),
        };
        for number in 1..=LINE * lines_of(seed.words) {
            let value = if seed.numbers.contains(&(number as u32)) { one } else { 0 };
            out.extend(&value.to_le_bytes()[..bytes]);
        }
        out.extend(&one.wrapping_mul(seed.numbers.len() as u64).wrapping_add(key).to_le_bytes());
    }

    fn encode(&mut self, cell: Cell, _stages: StageSet, key: u64, out: &mut Buffer) -> Result<(), Fault> {
        let planes = self.blocks.open(cell)?.ok_or(Fault::Changed)?;
        vectorised!(self, self.store(planes, key, out));
        Ok(())
    }

    fn decode(&mut self, bytes: &[u8], edges: usize, key: u64) -> Result<Cell, Fault> {
        vectorised!(self, self.load(bytes, edges, key))
    }

    fn collect(&mut self, cell: Cell, sweep: usize, tag: Tag, findings: &mut Findings) -> Result<(), Fault> {
        let (planes, word) = (self.blocks.open(cell)?.ok_or(Fault::Changed)?, self.rules.finish(tag).word);
        let limbs = (0..planes.count).rev().filter_map(|limb| planes.by_number(limb)?.get(word + 1));
        let mut number = limbs.fold(Integer::new(), |higher, limb| (higher << LIMB_BITS) + limb);
        if let Arithmetic::Residue(offset) = self.arithmetic() {
            number %= modulus(offset);
        }
        Columns::record_finished(findings, sweep, &number);
        Ok(())
    }

    fn hand_in(&mut self, findings: &mut Findings) {
        Columns::record_ratios(findings, self.comparison.0, self.comparison.1);
        findings.append(std::mem::take(&mut self.findings));
    }
}
