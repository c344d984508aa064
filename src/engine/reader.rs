//! From a task's extents to cells in an arena.

use super::{
    arena::Cell,
    cell::{CellBuilder, Input},
    codec::{self, DecodeError, Decoder},
    group::SiteRange,
    images::image_key,
    order::Address,
    phase::{Halt, Phase},
    tasks::Task,
};
use crate::{
    error::Error,
    strip::{Move, Place},
};

/// A cell as it was decoded.
struct StoredCell {
    /// That of the cell that it is part of.
    key: u64,
    cell: Cell,
    is_image: bool,
    is_of_format_1: bool,
}

#[derive(Default)]
pub struct TaskReader {
    decoder: Decoder,
    buffer: Vec<u8>,
}

impl TaskReader {
    /// The cells of `task` with their keys, in order.
    pub fn read(
        &mut self,
        builder: &mut CellBuilder,
        phase: &Phase,
        task: &Task,
    ) -> Result<Vec<(u64, Cell)>, Halt> {
        let (SiteRange { rules, from: cut, .. }, kernel, mut cells) =
            (phase.range, builder.kernel, Vec::new());
        for (stream, extent) in phase.input.extents(task) {
            let decoded = stream.read(extent, &mut self.buffer, |mut bytes| {
                while !bytes.is_empty() {
                    let (stored_key, body) = codec::next_cell(&mut bytes)?;
                    let key = if extent.is_image { image_key(rules, stored_key) } else { Some(stored_key) };
                    let Some(key) = key else { continue };
                    if !(extent.first_key..=extent.last_key).contains(&key) {
                        return Err(DecodeError::Malformed);
                    }
                    if task.keys.contains(&key) {
                        let cell = kernel.run(
                            #[inline(always)]
                            || {
                                self.decoder.decode(
                                    kernel,
                                    body,
                                    rules,
                                    cut.edges(cut.address(key)),
                                    &mut builder.arena,
                                )
                            },
                        )?;
                        cells.push(StoredCell {
                            key,
                            cell,
                            is_image: extent.is_image,
                            is_of_format_1: codec::is_of_format_1(body),
                        });
                    }
                }
                Ok(())
            })?;
            decoded.map_err(|error| match error {
                DecodeError::Overflow => Halt::Overflow,
                DecodeError::Malformed => {
                    Error::damaged(&stream.path(extent), "its cells make no sense").into()
                }
            })?;
        }
        cells.sort_by_key(|stored| (stored.key, stored.is_image));
        cells
            .chunk_by(|a, b| a.key == b.key)
            .map(|parts| Ok((parts[0].key, join(builder, &phase.range, parts)?)))
            .collect()
    }
}

/// The cell that is made of a stored one, of the image of another, or of both.
fn join(builder: &mut CellBuilder, range: &SiteRange, parts: &[StoredCell]) -> Result<Cell, Halt> {
    let (own, image) = match parts {
        [only] if only.is_image => (Cell::EMPTY, only.cell),
        [only] if only.is_of_format_1 => (only.cell, Cell::EMPTY),
        [only] => return Ok(only.cell),
        [own, image] if !own.is_image && image.is_image => (own.cell, image.cell),
        _ => return Err(Error::damaged_in_memory("an index").into()),
    };
    let Address { gaps, pattern, .. } = range.from.address(parts[0].key);
    let place = Place { sweep: range.sweep, gaps, pattern, row: 0 };
    let flipped = if image.is_empty() { Input::NONE } else { Input::moved(image, Move::Flip, 0) };
    let cell = builder.sum(range.rules, &place, own, &flipped, &Input::NONE)?;
    [own, image].into_iter().for_each(|spent| builder.arena.release(spent));
    Ok(cell)
}
