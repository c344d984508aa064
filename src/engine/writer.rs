//! From the cells of advanced groups to the piles of a phase's outlet, and to the job's results.

use super::{
    arena::{Arena, Cell, Overflow, channel},
    cell::CellBuilder,
    codec::Encoder,
    order::{SiteRange, tag_of},
    outlet::Output,
    phase::Phase,
};
use crate::{
    error::Result,
    store::{Piece, Stream},
    strip::{Address, Exit, Finding, Rules, StageSet, Tag, Terms},
};

/// A cell that is yet to be written.
#[derive(Clone, Copy)]
struct Pending {
    /// Which of the outlet's streams it goes to.
    stream: u32,
    key: u64,
    cell: Cell,
    /// Those that are kept.
    stages: StageSet,
}

/// One thread's buffers for writing.
#[derive(Default)]
pub struct PileWriter {
    encoder: Encoder,
    pending: Vec<Pending>,
}

impl PileWriter {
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
        self.encoder.push(builder.kernel, key, builder.arena.view(cell), 2 * rules.stages(), StageSet::MAX);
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

    /// Takes over `cells` that have been through the sites of `range`.
    pub fn distribute(
        &mut self,
        builder: &mut CellBuilder,
        cells: impl Iterator<Item = (Address, Cell)>,
        range: &SiteRange,
        terms: &mut Terms,
    ) -> std::result::Result<(), Overflow> {
        let rules = range.rules;
        for (old, cell) in cells {
            let pending = match range.ends_column().then(|| rules.exit(range.sweep, old)) {
                None => Pending { stream: 0, key: range.to.key(old), cell, stages: StageSet::MAX },
                Some(Exit::Waits { sweep, address, stages }) => {
                    let cell = rules.drifted(&mut builder.single(rules), sweep, address, cell)?;
                    Pending {
                        stream: (sweep - range.sweep - 1) as u32,
                        key: range.to.key(address),
                        cell,
                        stages,
                    }
                }
                Some(exit) => {
                    if exit == Exit::Finished {
                        collect_finished(&builder.arena, cell, range, old.tag, terms);
                    }
                    builder.arena.release(cell);
                    continue;
                }
            };
            match builder.arena.view(pending.cell).has_any_of(pending.stages) {
                true => self.pending.push(pending),
                false => builder.arena.release(pending.cell),
            }
        }
        Ok(())
    }

    /// Empties the piles into the outlet. Small extents that go to one spool go there in one write.
    pub fn write(
        &mut self,
        builder: &mut CellBuilder,
        phase: &Phase,
        thread: usize,
        output: &mut Output,
    ) -> Result<()> {
        let (Self { encoder, pending }, CellBuilder { arena, kernel, .. }) = (self, builder);
        let (SiteRange { rules, to, .. }, outlet) = (phase.range, phase.outlet);
        let spool = |cell: &Pending| (cell.stream as usize, outlet.spooling.spool(to, cell.key, thread));
        let pile = |cell: &Pending| (cell.stream, cell.key >> outlet.pile_bits);
        // The second readings of neighbours are far apart, and only a task of a whole tag wants them all.
        let is_scattered = phase.range.ends_column() && !outlet.is_coarse;
        let (mut pieces, mut first_key) = (Vec::new(), None);
        pending.sort_unstable_by_key(|cell| (cell.stream, cell.key));
        encoder.clear();
        for (index, this @ &Pending { key, cell, stages, .. }) in pending.iter().enumerate() {
            kernel.vectorised(
                #[inline(always)]
                || encoder.push(*kernel, key, arena.view(cell), 2 * rules.stages(), stages),
            );
            let (next, end) = (pending.get(index + 1), encoder.bytes().len());
            let ends_write = end >= phase.extent_bytes || next.map(spool) != Some(spool(this));
            let (ends_pile, first) = (next.map(pile) != Some(pile(this)), *first_key.get_or_insert(key));
            if ends_write || ends_pile || is_scattered && rules.second_tag(tag_of(key)).is_some() {
                pieces.push(Piece { first_key: first, last_key: key, end });
                first_key = None;
            }
            if ends_write {
                let (stream, spool) = spool(this);
                outlet.streams[stream].append(spool, encoder.bytes(), &pieces, output.extents_of(stream))?;
                pieces.clear();
                encoder.clear();
            }
        }
        Ok(())
    }
}

/// Adds the finished chains in `cell`, which has no occupied edge, to `terms`.
fn collect_finished(arena: &Arena, cell: Cell, range: &SiteRange, tag: Tag, terms: &mut Terms) {
    let (view, channels, (stages, number)) =
        (arena.view(cell), 2 * range.rules.stages(), range.rules.results());
    for (stage, parity, limb) in itertools::iproduct!(stages, 0..2, 0..view.entries().div_ceil(channels)) {
        let Some(sheet) = view.sheet(limb * channels + channel(stage, parity)) else { continue };
        let (first, values) = sheet.word(number);
        for (degree, &value) in (first..).zip(values).filter(|&(_, &value)| value != 0) {
            range.rules.record(
                terms,
                tag,
                Finding { stage, x: range.sweep, y: 2 * degree + parity, limb, value },
            );
        }
    }
}
