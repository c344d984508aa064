//! From the cells of advanced groups to the runs of a phase's outlets, and to the job's results.

use super::{
    arena::{Arena, Cell, Overflow, channel},
    cell::{CellBuilder, Input},
    codec::Encoder,
    order::Address,
    phase::{Phase, PhaseOutput, Spooling},
    segments::segment_of,
};
use crate::{
    error::Result,
    store::{Piece, Stream},
    strip::{Exit, Gaps, Place, Rules, Share, Term, Terms},
};

/// Cells with the same `RunKey` are close together in the order of the next phase. With one site a phase,
/// `new_edges` is the paper's zero/non-zero bit.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct RunKey {
    old_gaps: Gaps,
    outlet: u16,
    new_gaps: Gaps,
    new_edges: u32,
}

/// A cell that is yet to be written.
#[derive(Clone, Copy)]
struct Pending {
    run: RunKey,
    key: u64,
    cell: Cell,
    /// A bit for each stage that is kept.
    stages: u32,
}

#[derive(Default)]
pub struct RunWriter {
    encoder: Encoder,
    pending: Vec<Pending>,
}

impl RunWriter {
    pub fn clear(&mut self) {
        self.pending.clear();
    }

    /// Makes `cell` an extent of `stream`.
    pub fn write_alone(
        &mut self,
        builder: &CellBuilder,
        rules: &Rules,
        key: u64,
        cell: Cell,
        stream: &mut Stream,
    ) -> Result<()> {
        self.encoder.clear();
        self.encoder.push(builder.kernel, key, builder.arena.view(cell), 2 * rules.stages(), u32::MAX);
        let (bytes, mut extents) = (self.encoder.bytes(), Vec::new());
        stream.append(
            0,
            bytes,
            &[Piece { first_key: key, last_key: key, end: bytes.len() }],
            &mut extents,
        )?;
        stream.extents_mut().extend(extents);
        Ok(())
    }

    /// Takes over `cells` that have been through the phase's sites.
    pub fn distribute(
        &mut self,
        builder: &mut CellBuilder,
        cells: impl Iterator<Item = (Address, Cell)>,
        phase: &Phase,
        terms: &mut Terms,
    ) -> std::result::Result<(), Overflow> {
        let range = &phase.range;
        let (rules, to, first_row) = (range.rules, range.to(), range.from.first_row());
        // The edges that this phase is the last to touch. A whole column needs no telling apart.
        let new_rows = match (range.ends_column(), first_row) {
            _ if phase.whole_columns => 0,
            (true, 0) => 0,
            (true, _) => to.rows - first_row,
            (false, _) => to.first_row() - first_row,
        };
        for (address, mut cell) in cells {
            let Address { gaps: old_gaps, pattern, .. } = address;
            let mut stages = u32::MAX;
            let (outlet, new_gaps) =
                match range.ends_column().then(|| rules.exit(range.sweep, old_gaps, pattern)) {
                    None => (0, old_gaps),
                    Some(Exit::Waits { sweep, gaps, share }) => {
                        let (place, own) = (Place { sweep, gaps, pattern, row: 0 }, Input::plain(cell));
                        let changes = match share {
                            Share::All => (!rules.drift().is_empty()).then_some((Input::NONE, own)),
                            Share::Doubled => Some((own, Input::NONE)),
                            Share::Ordered => {
                                stages = rules.ordered_stages();
                                None
                            }
                        };
                        if let Some((again, drifted)) = changes {
                            cell = builder.sum(rules, &place, cell, &again, &drifted)?;
                            builder.arena.release(own.cell);
                        }
                        (sweep - range.sweep - 1, gaps)
                    }
                    Some(exit) => {
                        if exit == Exit::Finished {
                            collect_finished(&builder.arena, cell, rules, range.sweep, old_gaps, terms);
                        }
                        builder.arena.release(cell);
                        continue;
                    }
                };
            if !builder.arena.view(cell).has_any_of(stages) {
                builder.arena.release(cell);
                continue;
            }
            let new_edges = (pattern >> first_row & ((1 << new_rows) - 1)) as u32;
            let run = RunKey { old_gaps, outlet: outlet as u16, new_gaps, new_edges };
            self.pending.push(Pending {
                run,
                key: to.key(Address { gaps: new_gaps, ..address }),
                cell,
                stages,
            });
        }
        Ok(())
    }

    /// Empties the runs into the outlets. Small extents that go to one place go there in one write.
    pub fn write(
        &mut self,
        builder: &mut CellBuilder,
        phase: &Phase,
        lane: usize,
        output: &mut PhaseOutput,
    ) -> Result<()> {
        let (Self { encoder, pending }, CellBuilder { arena, kernel, .. }) = (self, builder);
        let (rules, to) = (phase.range.rules, phase.range.to());
        let place = |&Pending { run, key, .. }: &Pending| match phase.spooling {
            Spooling::TwoFiles => (usize::from(run.outlet), run.new_edges as usize),
            Spooling::BySegment => (0, segment_of(to, key)),
            Spooling::ByThread => (usize::from(run.outlet), lane),
        };
        // The images of neighbours are far apart, and only a task of whole columns wants them all.
        let scatters_images = phase.range.ends_column() && !phase.whole_columns;
        let (mut pieces, mut first_key) = (Vec::new(), None);
        pending.sort_unstable_by_key(|pending| (pending.run, pending.key));
        encoder.clear();
        for (index, this @ &Pending { run, key, cell, stages }) in pending.iter().enumerate() {
            kernel.run(
                #[inline(always)]
                || encoder.push(*kernel, key, arena.view(cell), 2 * rules.stages(), stages),
            );
            arena.release(cell);
            let (next, end) = (pending.get(index + 1), encoder.bytes().len());
            let ends_write = end >= phase.extent_bytes || next.map(place) != Some(place(this));
            let (ends_run, first) = (next.is_none_or(|next| next.run != run), *first_key.get_or_insert(key));
            if ends_write || ends_run || scatters_images && rules.has_images(run.new_gaps) {
                pieces.push(Piece { first_key: first, last_key: key, end });
                first_key = None;
            }
            if ends_write {
                let (outlet, lane) = place(this);
                phase.outlets[outlet].append(lane, encoder.bytes(), &pieces, &mut output.extents[outlet])?;
                pieces.clear();
                encoder.clear();
            }
        }
        pending.clear();
        Ok(())
    }
}

/// Adds the finished chains in `cell`, which has no occupied edge, to `terms`.
fn collect_finished(arena: &Arena, cell: Cell, rules: &Rules, sweep: usize, gaps: Gaps, terms: &mut Terms) {
    let (view, channels, limb_bits) = (arena.view(cell), 2 * rules.stages(), rules.job.limb_bits());
    let results = (0..rules.stages()).filter_map(|stage| Some((stage, rules.result(stage)?)));
    for ((stage, (result, number)), parity, limb) in
        itertools::iproduct!(results, 0..2, 0..view.entries().div_ceil(channels))
    {
        let Some(sheet) = view.sheet(limb * channels + channel(stage, parity)) else { continue };
        let (first, values) = sheet.word(number);
        for (degree, &value) in (first..).zip(values).filter(|&(_, &value)| value != 0) {
            let y = (2 * degree + parity) as u8;
            let term = Term { result: result as u8, gaps, x: sweep as u8, y, limb: 0, value };
            terms.push_shifted(term, limb as u32 * limb_bits);
        }
    }
}
