//! A new cell as the sum of others: the kernel, over every channel and limb.

use super::{
    arena::{Arena, Cell, CellView, Draft, Finished, MAX_CHANNELS, Overflow, channel},
    bundle::{self, BundleKernel},
    carry::split_limb,
    effort::Effort,
    isa::Kernel,
    kernel::{Pruning, Source, Sources},
    sheet::{COEFFICIENT_BITS, Sheet, SheetWriter},
};
use crate::strip::{Cells, Fed, Lookup, Moved, Place, Rules, Seed, Sum, Transfer, Words};

/// Makes cells in one thread's arena.
pub struct CellBuilder {
    pub arena: Arena,
    pub kernel: Kernel,
    pub effort: Effort,
    ceilings: Vec<i16>,
    carry: Vec<u64>,
}

impl CellBuilder {
    pub fn new(arena: Arena, kernel: Kernel) -> Self {
        Self { arena, kernel, effort: Effort::default(), ceilings: Vec::new(), carry: Vec::new() }
    }

    /// A cell that a job starts from.
    pub fn seed(&mut self, seed: &Seed) -> Result<Cell, Overflow> {
        self.arena.make(|_, draft| {
            let mut writer = SheetWriter::new(draft.room(1 + seed.words + seed.numbers.len())?, seed.words);
            seed.numbers.iter().for_each(|&number| writer.word(number as usize, 0, 1)[0] = 1);
            let len = writer.len();
            draft.keep(0, 0, seed.words, len);
            Ok(())
        })
    }

    /// For sums of the cells of one tag each.
    pub fn single<'a>(&'a mut self, rules: &'a Rules<'a>) -> Summer<'a, false> {
        Summer { builder: self, rules }
    }

    /// For sums of bundles.
    pub fn bundled<'a>(&'a mut self, rules: &'a Rules<'a>) -> Summer<'a, true> {
        Summer { builder: self, rules }
    }
}

/// A builder at work for one job, on `BUNDLES` or on single cells.
pub struct Summer<'a, const BUNDLES: bool> {
    pub builder: &'a mut CellBuilder,
    rules: &'a Rules<'a>,
}

impl<const BUNDLES: bool> Cells for Summer<'_, BUNDLES> {
    type Cell = Cell;
    type Overflow = Overflow;

    #[inline(always)]
    fn add(&mut self, place: &Place, sum: &Sum<Cell>) -> Result<Cell, Overflow> {
        let is_empty = sum.kept.is_empty() && sum.moved.cell.is_empty() && sum.fed.cell.is_empty();
        if is_empty { Ok(Cell::EMPTY) } else { self.make(place, sum) }
    }

    #[inline(always)]
    fn release(&mut self, cell: Cell) {
        self.builder.arena.release(cell);
    }
}

impl<const BUNDLES: bool> Summer<'_, BUNDLES> {
    fn make(&mut self, place: &Place, sum: &Sum<Cell>) -> Result<Cell, Overflow> {
        let (CellBuilder { arena, kernel, effort, ceilings, carry }, rules) =
            (&mut *self.builder, self.rules);
        kernel.vectorised(
            #[inline(always)]
            || {
                arena.make(
                    #[inline(always)]
                    |cells: Finished, draft: &mut Draft| {
                        let scratch = Scratch { effort, ceilings, carry };
                        Summands::new(rules, cells, sum).add_up::<BUNDLES>(place, *kernel, scratch, draft)
                    },
                )
            },
        )
    }
}

struct Scratch<'a> {
    effort: &'a mut Effort,
    ceilings: &'a mut Vec<i16>,
    carry: &'a mut Vec<u64>,
}

/// One cell of a sum.
#[derive(Clone, Copy)]
struct Summand<'a> {
    view: CellView<'a>,
    lookup: Lookup,
    /// A bit for each new channel that it adds to.
    reaches: u64,
}

impl<'a> Summand<'a> {
    #[inline(always)]
    fn new(view: CellView<'a>, lookup: Lookup) -> Self {
        Self { view, lookup, reaches: view.channels() }
    }
}

/// The cells of a sum, and which of their channels go into which of the new one.
struct Summands<'a> {
    rules: &'a Rules<'a>,
    kept: Summand<'a>,
    moved: Summand<'a>,
    rises: bool,
    fed: Summand<'a>,
    transfers: &'a [Transfer],
    /// For each new stage, the place of the first of the transfers that it gains by.
    first_transfers: [u8; MAX_CHANNELS / 2],
}

/// The channels of even y.
const EVEN: u64 = u64::MAX / 3;

impl<'a> Summands<'a> {
    #[inline(always)]
    fn new(rules: &'a Rules, cells: Finished<'a>, sum: &Sum<'a, Cell>) -> Self {
        let (Moved { rises, .. }, Fed { transfers, .. }) = (sum.moved, sum.fed);
        let (kept, mut moved, mut fed) = (
            Summand::new(cells.view(sum.kept), None),
            Summand::new(cells.view(sum.moved.cell), sum.moved.lookup),
            Summand::new(cells.view(sum.fed.cell), sum.fed.lookup),
        );
        if rises {
            moved.reaches = (moved.reaches & EVEN) << 1 | moved.reaches >> 1 & EVEN;
        }
        let (channels, mut first_transfers) = (std::mem::take(&mut fed.reaches), [0; _]);
        if channels != 0 {
            for (index, &Transfer { from, to, .. }) in transfers.iter().enumerate().rev() {
                fed.reaches |= (channels >> channel(from, 0) & 3) << channel(to, 0);
                first_transfers[to % first_transfers.len()] = index as u8;
            }
        }
        Self { rules, kept, moved, rises, fed, transfers, first_transfers }
    }

    /// The sheet at `entry` of a `summand`, as it leads to the `words`.
    #[inline(always)]
    fn source(&self, summand: &Summand<'a>, words: &'a Words, entry: usize) -> Option<Source<'a>> {
        let sheet = summand.view.sheet(entry)?;
        Some(Source { sheet, map: self.rules.map(words, summand.lookup), raise: 0, weight: 1 })
    }

    /// Adds the sheets that go into the channel `target`, of the limb whose entries begin at `limb_start`.
    #[inline(always)]
    fn gather(&self, words: &'a Words, target: usize, limb_start: usize, sources: &mut Sources<'a>) {
        let (stage, parity) = (target / 2, target % 2);
        let reaches = |summand: &Summand| summand.reaches >> target & 1 == 1;
        if reaches(&self.kept)
            && let Some(source) = self.source(&self.kept, words, limb_start + target)
        {
            sources.push(source);
        }
        if reaches(&self.moved)
            && let Some(source) =
                self.source(&self.moved, words, limb_start + (target ^ usize::from(self.rises)))
        {
            sources.push(Source { raise: usize::from(self.rises && parity == 0), ..source });
        }
        if reaches(&self.fed) {
            let transfers =
                &self.transfers[self.first_transfers[stage % self.first_transfers.len()].into()..];
            for transfer in transfers.iter().take_while(|transfer| transfer.to == stage) {
                if let Some(source) =
                    self.source(&self.fed, words, limb_start + channel(transfer.from, parity))
                {
                    sources.push(Source { weight: transfer.weight, ..source });
                }
            }
        }
    }

    #[inline(always)]
    fn add_up<const BUNDLES: bool>(
        &self,
        place: &Place,
        kernel: Kernel,
        Scratch { effort, ceilings, carry }: Scratch,
        draft: &mut Draft,
    ) -> Result<(), Overflow> {
        let Self { rules, kept, moved, fed, .. } = self;
        let channels = 2 * rules.stages();
        let entries = kept.view.entries().max(moved.view.entries()).max(fed.view.entries());
        let mut targets = kept.reaches | moved.reaches | fed.reaches;
        while targets != 0 {
            let stage = targets.trailing_zeros() as usize / 2;
            let words = rules.words(place.edges(), stage);
            let highest = rules.ceilings(words, stage, place, ceilings);
            while targets != 0 && rules.are_pruned_alike(stage, targets.trailing_zeros() as usize / 2) {
                let target = targets.trailing_zeros() as usize;
                targets &= targets - 1;
                let pruning = Pruning { ceilings, words: words.len(), highest, parity: target % 2 };
                let (mut limb_start, mut carrying) = (0, false);
                while highest > 0 && (limb_start < entries || carrying) {
                    let mut sources = Sources::default();
                    self.gather(words, target, limb_start, &mut sources);
                    if carrying {
                        let sheet = Sheet::new(carry, words.len());
                        sources.push(Source { sheet, map: words.same(), raise: 0, weight: 1 });
                    }
                    let entry = limb_start + target;
                    (limb_start, carrying) = (limb_start + channels, false);
                    if sources.is_empty() {
                        continue;
                    }
                    let out = draft.room(if BUNDLES { bundle::room(pruning) } else { pruning.room() })?;
                    let written = if BUNDLES {
                        kernel.sum(BundleKernel, &sources, pruning, out)
                    } else {
                        kernel.sum(kernel, &sources, pruning, out)
                    };
                    drop(sources);
                    effort.sheets += 1;
                    effort.states += words.len() as u64;
                    effort.bytes += 8 * written.len as u64;
                    if written.bits >> (COEFFICIENT_BITS - rules.weight_bits(target / 2)) != 0 {
                        let (sum, limb_bits) = (&mut out[..written.len], rules.limb_bits());
                        match BUNDLES {
                            true => bundle::split_limb(sum, words.len(), limb_bits, carry),
                            false => split_limb(kernel, sum, words.len(), limb_bits, carry),
                        }
                        carrying = true;
                    }
                    if written.len > words.len() + 1 {
                        draft.keep(target, entry, words.len(), written.len);
                    }
                }
            }
        }
        Ok(())
    }
}
