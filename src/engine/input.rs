//! What a phase reads on this rank: extents, wherever they are, and the tasks that they make.

use std::ops::Range;

use super::{
    frame::next_cell,
    order::{Cut, tag_of},
    tasks::{self, ExtentSummary, Task},
};
use crate::{
    error::{Error, Result},
    store::{Extent, Stream},
    strip::Rules,
};

/// An extent, and the stream that holds it.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub stream: &'a Stream<'a>,
    pub extent: Extent,
}

/// The key under which the cell that is stored with `key` is read a second time.
pub fn second_key(rules: &Rules, key: u64) -> Option<u64> {
    let cut = Cut::straight(rules.tracks());
    rules.second_reading(cut.address(key)).map(|address| cut.key(address))
}

/// The index's entry for the second reading of the waiting cells in `extent`. It points at the same bytes, so tasks
/// and ranks need know nothing of it. The cells of an extent that has several may turn up anywhere in their tag.
pub fn second_extent(rules: &Rules, extent: &Extent) -> Option<Extent> {
    let keys = match extent.first_key == extent.last_key {
        true => second_key(rules, extent.first_key).map(|key| key..key + 1)?,
        false => Cut::straight(rules.tracks()).keys_of(rules.second_tag(tag_of(extent.first_key))?),
    };
    Some(Extent { first_key: keys.start, last_key: keys.end - 1, is_second: true, ..*extent })
}

impl<'a> Entry<'a> {
    /// All of an indexed `stream`.
    pub fn all(stream: &'a Stream<'a>) -> Vec<Self> {
        stream.extents().iter().map(|&extent| Self { stream, extent }).collect()
    }

    /// The key that the cell stored with `key` has in this entry, if any.
    pub fn key(&self, rules: &Rules, key: u64) -> Option<u64> {
        if self.extent.is_second { second_key(rules, key) } else { Some(key) }
    }

    pub fn senseless(&self) -> Error {
        Error::damaged(&self.stream.path(&self.extent), "its cells make no sense")
    }

    /// Adds an entry for each of its cells to `entries`, so that a task can read only its own.
    pub fn refine(&self, rules: &Rules, buffer: &mut Vec<u8>, entries: &mut Vec<Self>) -> Result<()> {
        self.stream.read(&self.extent, buffer, |all| {
            let mut rest = all;
            while !rest.is_empty() {
                let start = all.len() - rest.len();
                let (key, _) = next_cell(&mut rest).map_err(|_| self.senseless())?;
                if let Some(key) = self.key(rules, key) {
                    let location = self.extent.location.part(all, start..all.len() - rest.len());
                    entries.push(Self {
                        extent: Extent { first_key: key, last_key: key, location, ..self.extent },
                        ..*self
                    });
                }
            }
            Ok(())
        })?
    }

    /// What it has of `keys`, if its bytes are spread evenly.
    fn within(&self, keys: &Range<u64>) -> ExtentSummary {
        let whole = ExtentSummary::from(&self.extent);
        let (first_key, last_key) = (whole.first_key.max(keys.start), whole.last_key.min(keys.end - 1));
        let share = (last_key - first_key + 1) as f64 / (whole.last_key - whole.first_key + 1) as f64;
        ExtentSummary { first_key, last_key, bytes: (share * f64::from(whole.bytes)) as u32, ..whole }
    }
}

/// This rank's part of a phase.
pub struct Input<'a> {
    /// In the order of their first keys.
    pub entries: Vec<Entry<'a>>,
    pub tasks: Vec<Task>,
}

impl<'a> Input<'a> {
    /// The cells of `entries` among `keys`, in tasks of about `target` bytes that keep groups together.
    pub fn new(entries: Vec<Entry<'a>>, keys: Range<u64>, group_bits: usize, target: f64) -> Self {
        let summaries: Vec<_> = entries.iter().map(|entry| entry.within(&keys)).collect();
        Self { tasks: tasks::divide(&summaries, group_bits, target as u64), entries }
    }

    pub fn entries_of<'s>(&'s self, task: &'s Task) -> impl Iterator<Item = &'s Entry<'a>> {
        task.extents.iter().map(|&at| &self.entries[at as usize])
    }

    /// A task for each group of `task`.
    pub fn groups_of(&self, task: &Task, group_bits: usize) -> Vec<Task> {
        let summaries: Vec<_> = self.entries_of(task).map(|entry| entry.within(&task.keys)).collect();
        let mut groups = tasks::divide(&summaries, group_bits, 0);
        groups
            .iter_mut()
            .flat_map(|group| &mut group.extents)
            .for_each(|at| *at = task.extents[*at as usize]);
        groups
    }

    pub fn bytes(&self) -> f64 {
        self.tasks.iter().map(|task| task.bytes as f64).sum()
    }
}
