//! Shares of a phase: ranges of whole groups, found from the index alone.

use std::ops::Range;

use itertools::Itertools;

use super::order::gaps_of;
use crate::store::Extent;

/// What the index says of an extent.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub struct ExtentSummary {
    pub first_key: u64,
    pub last_key: u64,
    pub bytes: u32,
    pub is_image: bool,
}

impl From<&Extent> for ExtentSummary {
    fn from(extent: &Extent) -> Self {
        Self {
            first_key: extent.first_key,
            last_key: extent.last_key,
            bytes: extent.location.len,
            is_image: extent.is_image,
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
}

/// Divides `spans`, which are in the order of their first keys, into tasks of about `target` bytes, or of
/// one group where that is more. Keys that differ only in their low `group_bits` stay together.
pub fn divide(spans: &[ExtentSummary], group_bits: usize, target: u64) -> Vec<Task> {
    let group_of = |key: u64| key >> group_bits << group_bits;
    let mut tasks = Vec::new();
    let mut task = Task::default();
    // Extents that reach past the task so far.
    let mut open: Vec<u32> = Vec::new();
    let mut next = 0;
    let mut group = spans.first().map(|span| group_of(span.first_key));
    while let Some(start) = group {
        // An extent's bytes are spread evenly over the groups that it reaches, for want of knowing better.
        let share = |span: &ExtentSummary| {
            u64::from(span.bytes) / ((span.last_key >> group_bits) - (span.first_key >> group_bits) + 1)
        };
        if task.extents.is_empty() {
            task = Task { keys: start..start, extents: open.clone(), bytes: 0 };
        }
        while spans.get(next).is_some_and(|span| group_of(span.first_key) == start) {
            task.extents.push(next as u32);
            open.push(next as u32);
            next += 1;
        }
        // Up to the next extent's group, or as far as the open extents fill the task.
        let rate: u64 = open.iter().map(|&index| share(&spans[index as usize]) + 1).sum();
        let fit = (target.saturating_sub(task.bytes) / rate).max(1);
        let reach =
            open.iter().map(|&index| spans[index as usize].last_key >> group_bits).min().unwrap_or(0) + 1;
        let upcoming = spans.get(next).map_or(u64::MAX, |span| span.first_key >> group_bits);
        let end = ((start >> group_bits) + fit).min(reach).min(upcoming);
        task.bytes += rate * (end - (start >> group_bits));
        task.keys.end = end << group_bits;

        open.retain(|&index| spans[index as usize].last_key >= task.keys.end);
        group = if open.is_empty() {
            spans.get(next).map(|span| group_of(span.first_key))
        } else {
            Some(task.keys.end)
        };
        if task.bytes + rate > target || group.is_none() {
            tasks.push(std::mem::take(&mut task));
        }
    }
    tasks
}

/// Joins `tasks` of one choice of gaps each into tasks of up to `lanes` choices, whose caps are begun alike.
pub fn bundled(tasks: Vec<Task>, lanes: usize) -> Vec<Task> {
    let begun = |task: &Task| (gaps_of(task.keys.start) >> 8 > 0, gaps_of(task.keys.start) & 0xff > 0);
    let mut bundles = Vec::new();
    for alike in tasks.into_iter().into_group_map_by(begun).into_values() {
        bundles.extend(alike.chunks(lanes).map(|parts| Task {
            keys: parts[0].keys.start..parts[parts.len() - 1].keys.end,
            extents: parts.iter().flat_map(|part| &part.extents).copied().collect(),
            bytes: parts.iter().map(|part| part.bytes).sum(),
        }));
    }
    // All ranks must have them in the same order.
    bundles.sort_by_key(|task| task.keys.start);
    bundles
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
            let spans: Vec<_> =
                raw.iter().map(|&(first_key, len, bytes)| ExtentSummary { first_key, last_key: first_key + len, bytes, is_image: false }).collect();
            let tasks = divide(&spans, group_bits, target);
            for task in &tasks {
                prop_assert_eq!((task.keys.start | task.keys.end) % (1 << group_bits), 0);
            }
            for (index, span) in spans.iter().enumerate() {
                for key in span.first_key..=span.last_key {
                    let holders: Vec<_> = tasks.iter().filter(|task| task.keys.contains(&key)).collect();
                    prop_assert_eq!(holders.len(), 1);
                    prop_assert_eq!(holders[0].extents.iter().filter(|&&extent| extent as usize == index).count(), 1);
                }
            }
        }
    }
}
