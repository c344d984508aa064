//! A new cell as the sum of others: the kernel, over every channel and limb.

use super::{
    arena::{Arena, Cell, Cells, Draft, Overflow, channel},
    effort::Effort,
    kernel::{Kernel, Pruning, Source, Sources},
    sheet::{COEFFICIENT_BITS, Sheet, SheetWriter, split_limb},
};
use crate::strip::{Move, Place, Rules};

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
    ceilings: Vec<i16>,
    carry: Vec<u64>,
}

impl CellBuilder {
    pub fn new(arena: Arena, kernel: Kernel) -> Self {
        Self { arena, kernel, effort: Effort::default(), ceilings: Vec::new(), carry: Vec::new() }
    }

    /// The cell that a job starts from.
    pub fn seed(&mut self, rules: &Rules) -> Result<Cell, Overflow> {
        self.arena.make(|_, draft| {
            let words = rules.words(0, 0).len();
            let mut writer = SheetWriter::new(draft.room(words + 2)?, words);
            writer.word(rules.seed(), 0, 1)[0] = 1;
            let len = writer.len();
            draft.keep(channel(0, 0), words, len);
            Ok(())
        })
    }

    /// The pruned cell at `place` that is the sum of the `inputs`. The last one has an end of the chain
    /// placed in the row of `place`.
    pub fn sum(&mut self, rules: &Rules, place: &Place, inputs: [&Input; 3]) -> Result<Cell, Overflow> {
        if inputs[0].cell.is_empty() && inputs[1].cell.is_empty() && inputs[2].cell.is_empty() {
            return Ok(Cell::EMPTY);
        }
        self.kernel.run(
            #[inline(always)]
            || self.sum_channels(rules, place, inputs),
        )
    }

    #[inline(always)]
    fn sum_channels(&mut self, rules: &Rules, place: &Place, inputs: [&Input; 3]) -> Result<Cell, Overflow> {
        let Self { arena, kernel, effort, ceilings, carry } = self;
        let edges = place.pattern.count_ones() as usize;
        let channels = 2 * rules.stages();
        arena.make(
            #[inline(always)]
            |cells: Cells, draft: &mut Draft| {
                let views =
                    [cells.view(inputs[0].cell), cells.view(inputs[1].cell), cells.view(inputs[2].cell)];
                let entries = views[0].entries().max(views[1].entries()).max(views[2].entries());
                let mut ends = edges % 2;
                while ends <= 2 {
                    let words = rules.tables.words(edges, ends);
                    let mut highest = None;
                    let stages = rules.stages_with(ends);
                    for target in channel(stages.start, 0)..channel(stages.end, 0) {
                        let (stage, parity) = (target / 2, target % 2);
                        let fed = rules.feeder(place.row, stage).map(|feeder| channel(feeder, parity));
                        let (mut limb_start, mut carrying) = (0, false);
                        while limb_start < entries || carrying {
                            let mut sources = Sources::default();
                            for (index, from) in [(0, Some(target)), (1, Some(target)), (2, fed)] {
                                let input = inputs[index];
                                let Some(from) = from else { continue };
                                let Some(sheet) =
                                    views[index].sheet(limb_start + (from ^ usize::from(input.rises)))
                                else {
                                    continue;
                                };
                                let map = match input.step {
                                    Some((step, at)) => words.map(rules.tables, step, at),
                                    None => words.same(),
                                };
                                sources.push(Source {
                                    sheet,
                                    map,
                                    raise: usize::from(input.rises && parity == 0),
                                });
                            }
                            if carrying {
                                sources.push(Source {
                                    sheet: Sheet::new(carry, words.len()),
                                    map: words.same(),
                                    raise: 0,
                                });
                            }
                            let entry = limb_start + target;
                            (limb_start, carrying) = (limb_start + channels, false);
                            if sources.is_empty() {
                                continue;
                            }
                            let highest = match highest {
                                Some(known) => known,
                                None => *highest.insert(rules.ceilings(words, ends, place, ceilings)),
                            };
                            if highest == 0 {
                                continue;
                            }
                            let pruning = Pruning { ceilings: &ceilings[..words.len()], highest, parity };
                            let out = draft.room(pruning.room())?;
                            let sum = kernel.sum(&sources, pruning, out);
                            drop(sources);
                            effort.states += words.len() as u64;
                            effort.bytes += 8 * sum.len as u64;
                            if sum.len == words.len() + 1 {
                                continue;
                            }
                            if sum.bits >> COEFFICIENT_BITS != 0 {
                                split_limb(&mut out[..sum.len], words.len(), carry);
                                carrying = true;
                            }
                            draft.keep(entry, words.len(), sum.len);
                        }
                    }
                    ends += 2;
                }
                Ok(())
            },
        )
    }
}
