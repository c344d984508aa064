//! From the cells of advanced groups to the piles of a phase's outlet, and to the job's results.

use super::{
    contract::{Bench, Buffer},
    frame::push_cell,
    keyed::{Keyed, prefetch_in_turn},
    order::{SiteRange, tag_of},
    outlet::Output,
    phase::{Halt, Phase},
};
use crate::{
    store::{Findings, Piece},
    strip::{Address, Cell, Exit, Fault, StageSet},
};

/// The note of a cell that is yet to be written: which of the outlet's streams it goes to, and which stages are kept.
fn note(stream: usize, stages: StageSet) -> u64 {
    (stream as u64) << StageSet::BITS | u64::from(stages)
}

fn stream_and_key(cell: &Keyed) -> (usize, u64) {
    let (key, note) = cell.unchecked();
    ((note >> StageSet::BITS) as usize, key)
}

/// One thread's buffers for writing.
#[derive(Default)]
pub struct PileWriter {
    buffer: Buffer,
    pending: Vec<Keyed>,
}

impl PileWriter {
    pub fn clear(&mut self) {
        self.pending.clear();
    }

    /// Takes over a `cell` that has been through the sites of `range`, and has come to `old`.
    pub fn distribute(
        &mut self,
        bench: &mut dyn Bench,
        old: Address,
        cell: Cell,
        range: &SiteRange,
        findings: &mut Findings,
    ) -> Result<(), Fault> {
        if !range.ends_column() {
            self.pending.push(Keyed::new(range.to.key(old), cell, note(0, StageSet::MAX)));
            return Ok(());
        }
        let branch = range.rules.branch(bench, range.sweep, old, cell)?;
        for (exit, cell) in branch.into_iter().chain([(range.rules.exit(range.sweep, old), cell)]) {
            match exit {
                Exit::Waits { sweep, address, stages } => {
                    let cell = range.rules.drifted(bench, sweep, address, cell)?;
                    match bench.holds_any(cell, stages)? {
                        true => self.pending.push(Keyed::new(
                            range.to.key(address),
                            cell,
                            note(sweep - range.sweep - 1, stages),
                        )),
                        false => bench.release(&[cell]),
                    }
                }
                Exit::Finished => {
                    bench.collect(cell, range.sweep, old.tag, findings)?;
                    bench.release(&[cell]);
                }
                Exit::Dropped => bench.release(&[cell]),
            }
        }
        Ok(())
    }

    /// Empties the piles into the outlet. Small extents that go to one spool go there in one write.
    pub fn write(
        &mut self,
        bench: &mut dyn Bench,
        phase: &Phase,
        thread: usize,
        output: &mut Output,
    ) -> Result<(), Halt> {
        let (Self { buffer, pending }, SiteRange { rules, to, .. }, outlet) =
            (self, phase.range, phase.outlet);
        let spool = |(stream, key): (usize, u64)| (stream, outlet.spooling.spool(to, key, thread));
        let pile = |(stream, key): (usize, u64)| (stream, key >> outlet.pile_bits);
        // The second readings of neighbours are far apart, and only a task of a whole tag wants them all.
        let is_scattered = phase.range.ends_column() && !outlet.is_coarse;
        let (mut pieces, mut first_key) = (Vec::new(), None);
        pending.sort_unstable_by_key(stream_and_key);
        buffer.clear();
        for (index, keyed) in pending.iter().enumerate() {
            let ((key, note), next) = (keyed.checked()?, pending.get(index + 1));
            prefetch_in_turn(bench, &pending[index..]);
            push_cell(buffer, key, |out| bench.encode(keyed.cell, note as StageSet, key, out))?;
            bench.release(&[keyed.cell]);

            let (this, next, end) = (stream_and_key(keyed), next.map(stream_and_key), buffer.bytes().len());
            let ends_write = end >= phase.extent_bytes || next.map(spool) != Some(spool(this));
            let (ends_pile, first) = (next.map(pile) != Some(pile(this)), *first_key.get_or_insert(key));
            if ends_write || ends_pile || is_scattered && rules.second_tag(tag_of(key)).is_some() {
                pieces.push(Piece { first_key: first, last_key: key, end });
                first_key = None;
            }
            if ends_write {
                #[cfg(test)]
                crate::faults::expose(crate::faults::Target::Stored, buffer.bytes_mut());
                let (stream, spool) = spool(this);
                outlet.streams[stream].append(spool, buffer.bytes(), &pieces, output.extents_of(stream))?;
                pieces.clear();
                buffer.clear();
            }
        }
        Ok(())
    }
}
