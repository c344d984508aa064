//! Shares of a phase: ranges of whole groups, found from the index alone.

use std::ops::Range;

use itertools::Itertools;

use super::contract::LANES;
use crate::{store::Extent, strip::Tag};

/// What the index says of an extent.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub struct ExtentSummary {
    pub first_key: u64,
    pub last_key: u64,
    pub bytes: u32,
    pub is_second: bool,
}

impl From<&Extent> for ExtentSummary {
    fn from(extent: &Extent) -> Self {
        Self {
            first_key: extent.first_key,
            last_key: extent.last_key,
            bytes: extent.location.len,
            is_second: extent.is_second,
        }
    }
}

/// Consecutive groups, which one thread takes at a time.
#[derive(Clone, Debug, Default)]
pub struct Task {
    pub keys: Range<u64>,
    /// The extents that may hold such keys.
    pub extents: Vec<u32>,
    pub bytes: u64,
    /// Whether its groups are whole tags that go through their column together.
    pub is_bundle: bool,
    /// The segment of its stream that it ends in, if the stream has any.
    pub segment: usize,
}

/// Divides `summaries`, which are in the order of their first keys, into tasks of about `target` bytes, or of
/// one group where that is more. Keys that differ only in their low `group_bits` stay together.
pub fn divide(summaries: &[ExtentSummary], group_bits: usize, target: u64) -> Vec<Task> {
    let group_of = |key: u64| key >> group_bits << group_bits;
    let mut tasks = Vec::new();
    let mut task = Task::default();
    // Extents that reach past the task so far.
    let mut open: Vec<u32> = Vec::new();
    let mut next = 0;
    let mut group = summaries.first().map(|summary| group_of(summary.first_key));
    while let Some(start) = group {
        // An extent's bytes are spread evenly over the groups that it reaches, for want of knowing better.
        let share = |summary: &ExtentSummary| {
            u64::from(summary.bytes)
                / ((summary.last_key >> group_bits) - (summary.first_key >> group_bits) + 1)
        };
        if task.extents.is_empty() {
            task = Task { keys: start..start, extents: open.clone(), ..Task::default() };
        }
        while summaries.get(next).is_some_and(|summary| group_of(summary.first_key) == start) {
            task.extents.push(next as u32);
            open.push(next as u32);
            next += 1;
        }
        // Up to the next extent's group, or as far as the open extents fill the task.
        let rate: u64 = open.iter().map(|&index| share(&summaries[index as usize]) + 1).sum();
        let fit = (target.saturating_sub(task.bytes) / rate).max(1);
        let reach =
            open.iter().map(|&index| summaries[index as usize].last_key >> group_bits).min().unwrap_or(0) + 1;
        let upcoming = summaries.get(next).map_or(u64::MAX, |summary| summary.first_key >> group_bits);
        let end = ((start >> group_bits) + fit).min(reach).min(upcoming);
        task.bytes += rate * (end - (start >> group_bits));
        task.keys.end = end << group_bits;

        open.retain(|&index| summaries[index as usize].last_key >= task.keys.end);
        group = if open.is_empty() {
            summaries.get(next).map(|summary| group_of(summary.first_key))
        } else {
            Some(task.keys.end)
        };
        if task.bytes + rate > target || group.is_none() {
            tasks.push(std::mem::take(&mut task));
        }
    }
    tasks
}

/// Joins `tags`, which are tasks of one tag each, into bundles of one `kind`, where they can `go_together`.
pub fn bundled(
    tags: Vec<Task>,
    kind: impl Fn(&Task) -> Tag,
    go_together: impl Fn(&[Task]) -> bool,
) -> Vec<Task> {
    let mut tasks = Vec::new();
    for alike in tags.into_iter().into_group_map_by(kind).into_values() {
        for tags in alike.chunks(LANES) {
            match go_together(tags) {
                true => tasks.push(Task {
                    keys: tags[0].keys.start..tags[tags.len() - 1].keys.end,
                    extents: tags.iter().flat_map(|tag| &tag.extents).copied().collect(),
                    bytes: tags.iter().map(|tag| tag.bytes).sum(),
                    is_bundle: true,
                    segment: 0,
                }),
                false => tasks.extend_from_slice(tags),
            }
        }
    }
    // All ranks must have them in the same order.
    tasks.sort_by_key(|task| task.keys.start);
    tasks
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(256))]

        #[test]
        fn every_key_is_in_one_task_with_its_group_and_its_extent(
            mut raw in prop::collection::vec((0..2000_u64, 0..300_u64, 1..5000_u32), 0..40),
            group_bits in 1..8_usize,
            target in 0..20_000_u64,
        ) {
            raw.sort_unstable();
            let summaries: Vec<_> =
                raw.iter().map(|&(first_key, len, bytes)| ExtentSummary { first_key, last_key: first_key + len, bytes, is_second: false }).collect();
            let tasks = divide(&summaries, group_bits, target);
            for task in &tasks {
                prop_assert_eq!((task.keys.start | task.keys.end) % (1 << group_bits), 0);
            }
            for (index, summary) in summaries.iter().enumerate() {
                for key in summary.first_key..=summary.last_key {
                    let holders: Vec<_> = tasks.iter().filter(|task| task.keys.contains(&key)).collect();
                    prop_assert_eq!(holders.len(), 1);
                    prop_assert_eq!(holders[0].extents.iter().filter(|&&extent| extent as usize == index).count(), 1);
                }
            }
        }
    }
}
