//! From a task's extents to cells on a bench.

use super::{
    contract::Bench,
    frame::next_cell,
    keyed::Keyed,
    order::SiteRange,
    phase::{Halt, Phase},
    tasks::Task,
};
use crate::strip::{Cell, Fault};

/// The note of a cell that is read a second time.
const SECOND: u64 = 1;

/// The cells of `task`, in the order of their keys.
pub fn read(
    bench: &mut dyn Bench,
    phase: &Phase,
    task: &Task,
    buffer: &mut Vec<u8>,
) -> Result<Vec<Keyed>, Halt> {
    let (SiteRange { rules, from: cut, .. }, mut readings) = (phase.range, Vec::new());
    let mut later = phase.input.entries_of(task).skip(1);
    for entry in phase.input.entries_of(task) {
        let extent = &entry.extent;
        later.next().inspect(|next| next.stream.prefetch(&next.extent));
        let decoded = entry.stream.read(extent, buffer, |mut bytes| {
            while !bytes.is_empty() {
                let (stored_key, body) = next_cell(&mut bytes)?;
                let Some(key) = entry.key(rules, stored_key) else { continue };
                if !(extent.first_key..=extent.last_key).contains(&key) {
                    return Err(Fault::Malformed);
                }
                if task.keys.contains(&key) {
                    let cell = bench.decode(body, cut.edges(cut.address(stored_key)), stored_key)?;
                    readings.push(Keyed::new(key, cell, extent.is_second.into()));
                }
            }
            Ok(())
        })?;
        decoded.map_err(|fault| {
            if fault == Fault::Malformed { entry.senseless().into() } else { Halt::from(fault) }
        })?;
    }
    readings.sort_by_key(Keyed::unchecked);
    let parts = readings.chunk_by(|a, b| a.unchecked().0 == b.unchecked().0);
    Ok(parts.map(|parts| join(bench, &phase.range, parts)).collect::<Result<_, _>>()?)
}

/// The cell that is made of a stored one, of the second reading of another, or of both.
fn join(bench: &mut dyn Bench, range: &SiteRange, parts: &[Keyed]) -> Result<Keyed, Fault> {
    let (key, note) = parts[0].checked()?;
    let cells = match parts {
        [only] if note == SECOND => [Cell::EMPTY, only.cell],
        &[only] => return Ok(only),
        [own, second] if note != SECOND && second.checked()?.1 == SECOND => [own.cell, second.cell],
        _ => return Err(Fault::Changed),
    };
    Ok(Keyed::new(key, range.rules.enter(bench, range.sweep, range.from.address(key), cells)?, 0))
}
