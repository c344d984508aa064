//! From a task's extents to cells in an arena.

use super::{
    arena::Cell,
    cell::CellBuilder,
    codec::{self, DecodeError, Decoder},
    order::SiteRange,
    phase::{Halt, Phase},
    tasks::Task,
};
use crate::error::Error;

/// A cell as it was decoded.
struct Reading {
    /// That of the cell that it is part of.
    key: u64,
    cell: Cell,
    is_second: bool,
}

/// One thread's buffers for reading.
#[derive(Default)]
pub struct TaskReader {
    decoder: Decoder,
    pub buffer: Vec<u8>,
}

impl TaskReader {
    /// The cells of `task` with their keys, in order.
    pub fn read(
        &mut self,
        builder: &mut CellBuilder,
        phase: &Phase,
        task: &Task,
    ) -> Result<Vec<(u64, Cell)>, Halt> {
        let (SiteRange { rules, from: cut, .. }, kernel, mut readings) =
            (phase.range, builder.kernel, Vec::new());
        for entry in phase.input.entries_of(task) {
            let extent = &entry.extent;
            let decoded = entry.stream.read(extent, &mut self.buffer, |mut bytes| {
                while !bytes.is_empty() {
                    let (stored_key, body) = codec::next_cell(&mut bytes)?;
                    let Some(key) = entry.key(rules, stored_key) else { continue };
                    if !(extent.first_key..=extent.last_key).contains(&key) {
                        return Err(DecodeError::Malformed);
                    }
                    if task.keys.contains(&key) {
                        let edges = cut.edges(cut.address(stored_key));
                        let cell = kernel.vectorised(
                            #[inline(always)]
                            || self.decoder.decode(kernel, body, rules, edges, &mut builder.arena),
                        )?;
                        readings.push(Reading { key, cell, is_second: extent.is_second });
                    }
                }
                Ok(())
            })?;
            decoded.map_err(|error| match error {
                DecodeError::Overflow => Halt::Overflow,
                DecodeError::Malformed => entry.senseless().into(),
            })?;
        }
        readings.sort_by_key(|reading| (reading.key, reading.is_second));
        let parts = readings.chunk_by(|a, b| a.key == b.key);
        parts.map(|parts| Ok((parts[0].key, join(builder, &phase.range, parts)?))).collect()
    }
}

/// The cell that is made of a stored one, of the second reading of another, or of both.
fn join(builder: &mut CellBuilder, range: &SiteRange, parts: &[Reading]) -> Result<Cell, Halt> {
    let cells = match parts {
        [only] if only.is_second => [Cell::EMPTY, only.cell],
        [only] => return Ok(only.cell),
        [own, second] if !own.is_second && second.is_second => [own.cell, second.cell],
        _ => return Err(Error::damaged_in_memory("an index").into()),
    };
    let address = range.from.address(parts[0].key);
    Ok(range.rules.enter(&mut builder.single(range.rules), range.sweep, address, cells)?)
}
