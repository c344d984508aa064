//! A new cell as the sum of others: the kernel, over every channel and limb.

use super::{
    arena::{Arena, Cell, CellView, Cells, Draft, MAX_CHANNELS, Overflow, channel},
    bundle::{self, BundleKernel},
    carry::split_limb,
    effort::Effort,
    kernel::{Kernel, Pruning, Source, Sources},
    sheet::{COEFFICIENT_BITS, Sheet, SheetWriter},
};
use crate::strip::{Move, Place, Rules, Seed, Transfer, Words};

/// One term of a sum of cells.
#[derive(Clone, Copy)]
pub struct Input {
    pub cell: Cell,
    /// The move of table 2 that leads from a new word to its source, and the position that it acts at.
    pub step: Option<(Move, usize)>,
    /// Whether a vertical bond is added.
    pub rises: bool,
}

impl Input {
    pub const NONE: Self = Self { cell: Cell::EMPTY, step: None, rises: false };

    pub fn plain(cell: Cell) -> Self {
        Self { cell, step: None, rises: false }
    }

    pub fn moved(cell: Cell, step: Move, at: usize) -> Self {
        Self { cell, step: Some((step, at)), rises: false }
    }

    pub fn rising(self) -> Self {
        Self { rises: true, ..self }
    }
}

/// Makes cells in one thread's arena.
pub struct CellBuilder {
    pub arena: Arena,
    pub kernel: Kernel,
    pub effort: Effort,
    /// Whether the cells that are summed now are bundles.
    pub has_bundles: bool,
    ceilings: Vec<i16>,
    carry: Vec<u64>,
}

impl CellBuilder {
    pub fn new(arena: Arena, kernel: Kernel) -> Self {
        Self {
            arena,
            kernel,
            effort: Effort::default(),
            has_bundles: false,
            ceilings: Vec::new(),
            carry: Vec::new(),
        }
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

    /// The pruned cell at `place` that is the sum of three: one `kept` as it is, one `moved`, and one `ended`
    /// by an end of the chain in the row of `place`. If that last one has no move, it gives the drift instead.
    #[inline(always)]
    pub fn sum(
        &mut self,
        rules: &Rules,
        place: &Place,
        kept: Cell,
        moved: &Input,
        ended: &Input,
    ) -> Result<Cell, Overflow> {
        if kept.is_empty() && moved.cell.is_empty() && ended.cell.is_empty() {
            return Ok(Cell::EMPTY);
        }
        match self.has_bundles {
            true => self.sum_of::<true>(rules, place, kept, moved, ended),
            false => self.sum_of::<false>(rules, place, kept, moved, ended),
        }
    }

    #[inline(always)]
    fn sum_of<const BUNDLES: bool>(
        &mut self,
        rules: &Rules,
        place: &Place,
        kept: Cell,
        moved: &Input,
        ended: &Input,
    ) -> Result<Cell, Overflow> {
        let Self { arena, kernel, effort, ceilings, carry, .. } = self;
        kernel.run(
            #[inline(always)]
            || {
                arena.make(
                    #[inline(always)]
                    |cells: Cells, draft: &mut Draft| {
                        let summands = Summands::new(rules, place, cells, kept, moved, ended);
                        summands.add_up::<BUNDLES>(
                            rules,
                            place,
                            *kernel,
                            Scratch { effort, ceilings, carry },
                            draft,
                        )
                    },
                )
            },
        )
    }

    /// `moved` alone, pruned for `place`.
    pub fn copy(&mut self, rules: &Rules, place: &Place, moved: &Input) -> Result<Cell, Overflow> {
        self.sum(rules, place, Cell::EMPTY, moved, &Input::NONE)
    }
}

struct Scratch<'a> {
    effort: &'a mut Effort,
    ceilings: &'a mut Vec<i16>,
    carry: &'a mut Vec<u64>,
}

/// The cells of a sum, and which of their channels go into which of the new one.
struct Summands<'a> {
    views: [CellView<'a>; 3],
    steps: [Option<(Move, usize)>; 3],
    rises: bool,
    /// For each of the three, a bit for each new channel that it adds to.
    reaches: [u32; 3],
    /// How the ended cell passes into the new one.
    transfers: &'a [Transfer],
    /// For each new stage, the place of the first of those that it gains by.
    feeders: [u8; MAX_CHANNELS / 2],
}

impl<'a> Summands<'a> {
    #[inline(always)]
    fn new(
        rules: &'a Rules,
        place: &Place,
        cells: Cells<'a>,
        kept: Cell,
        moved: &Input,
        ended: &Input,
    ) -> Self {
        let views = [cells.view(kept), cells.view(moved.cell), cells.view(ended.cell)];
        let mut reaches = [views[0].channels(), views[1].channels(), 0];
        let both_parities =
            |channels: u32, from: usize, to: usize| (channels >> channel(from, 0) & 3) << channel(to, 0);
        if moved.rises {
            reaches[1] = (reaches[1] & 0x5555_5555) << 1 | reaches[1] >> 1 & 0x5555_5555;
        } else if let Some((Move::Flip, _)) = moved.step {
            let flipped = |stage| both_parities(reaches[1], stage, rules.flipped_stage(stage));
            reaches[1] = (0..rules.stages())
                .filter(|stage| rules.ordered_stages() >> stage & 1 == 0)
                .map(flipped)
                .sum();
        }
        let (mut feeders, mut transfers) = ([0; _], &[][..]);
        if views[2].channels() != 0 {
            transfers = if ended.step.is_some() { rules.feeds(place.row) } else { rules.drift() };
            for (index, &Transfer { from, to, .. }) in transfers.iter().enumerate().rev() {
                reaches[2] |= both_parities(views[2].channels(), from, to);
                feeders[to % feeders.len()] = index as u8;
            }
        }
        Self { views, steps: [None, moved.step, ended.step], rises: moved.rises, reaches, transfers, feeders }
    }

    /// The sheet at `entry` of one of the three cells, as it leads to the `words`.
    #[inline(always)]
    fn source(&self, rules: &Rules<'a>, words: &'a Words, term: usize, entry: usize) -> Option<Source<'a>> {
        let sheet = self.views[term].sheet(entry)?;
        let map = self.steps[term].map_or(words.same(), |(step, at)| words.map(rules.tables, step, at));
        Some(Source { sheet, map, raise: 0, weight: 1 })
    }

    /// Adds the sheets that go into the channel `target`, of the limb whose entries begin at `limb_start`.
    #[inline(always)]
    fn gather(
        &self,
        rules: &Rules<'a>,
        words: &'a Words,
        target: usize,
        limb_start: usize,
        sources: &mut Sources<'a>,
    ) {
        let (stage, parity) = (target / 2, target % 2);
        let reaches = |term: usize| self.reaches[term] >> target & 1 == 1;
        if reaches(0)
            && let Some(source) = self.source(rules, words, 0, limb_start + target)
        {
            sources.push(source);
        }
        if reaches(1) {
            let origin = match self.steps[1] {
                Some((Move::Flip, _)) => channel(rules.flipped_stage(stage), parity),
                _ => target ^ usize::from(self.rises),
            };
            let raise = usize::from(self.rises && parity == 0);
            if let Some(source) = self.source(rules, words, 1, limb_start + origin) {
                sources.push(Source { raise, ..source });
            }
        }
        if reaches(2) {
            let transfers = &self.transfers[self.feeders[stage % self.feeders.len()].into()..];
            for transfer in transfers.iter().take_while(|transfer| transfer.to == stage) {
                if let Some(source) =
                    self.source(rules, words, 2, limb_start + channel(transfer.from, parity))
                {
                    sources.push(Source { weight: transfer.weight, ..source });
                }
            }
        }
    }

    #[inline(always)]
    fn add_up<const BUNDLES: bool>(
        &self,
        rules: &Rules<'a>,
        place: &Place,
        kernel: Kernel,
        scratch: Scratch,
        draft: &mut Draft,
    ) -> Result<(), Overflow> {
        let Scratch { effort, ceilings, carry } = scratch;
        let (edges, channels) = (place.pattern.count_ones() as usize, 2 * rules.stages());
        let entries = self.views[0].entries().max(self.views[1].entries()).max(self.views[2].entries());
        let mut targets = self.reaches[0] | self.reaches[1] | self.reaches[2];
        while targets != 0 {
            // Stages with as many ends have the same words, and so the same ceilings.
            let ends = rules.ends(targets.trailing_zeros() as usize / 2);
            let words = rules.tables.words(edges, ends);
            let highest = rules.ceilings(words, ends, place, ceilings);
            while targets != 0 && rules.ends(targets.trailing_zeros() as usize / 2) == ends {
                let target = targets.trailing_zeros() as usize;
                targets &= targets - 1;
                let pruning = Pruning { ceilings, words: words.len(), highest, parity: target % 2 };
                let (mut limb_start, mut carrying) = (0, false);
                while highest > 0 && (limb_start < entries || carrying) {
                    let mut sources = Sources::default();
                    self.gather(rules, words, target, limb_start, &mut sources);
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
                        let (sum, limb_bits) = (&mut out[..written.len], rules.job.limb_bits());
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
