//! Counts by length, contacts with a wall, and height.

use std::collections::BTreeMap;

use rug::Integer;
use serde_json::Value;

use crate::{algebra::By, series::Listing, strip::Counts};

/// Exact counts by length n, contacts v and height h. What a count does not tell apart is 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SurfaceTable {
    steps: usize,
    counts: BTreeMap<(usize, usize, usize), Integer>,
}

impl SurfaceTable {
    pub(super) fn new(steps: usize) -> Self {
        Self { steps, counts: BTreeMap::new() }
    }

    /// Adds `counts` by (x, y) that have so many `contacts`, and this `height`.
    pub(super) fn add(&mut self, contacts: usize, height: usize, counts: Counts) {
        counts
            .into_iter()
            .for_each(|(x, y, count)| *self.counts.entry((x + y, contacts, height)).or_default() += count);
    }

    /// The totals for n = 0, 1, … up to the steps that were asked for.
    pub fn by_length(&self) -> Vec<Integer> {
        let mut totals = vec![Integer::new(); self.steps + 1];
        self.iter().for_each(|(n, _, _, count)| totals[n] += count);
        totals
    }

    /// The count at (n, v, h).
    pub fn get(&self, n: usize, contacts: usize, height: usize) -> Integer {
        self.counts.get(&(n, contacts, height)).cloned().unwrap_or_default()
    }

    /// Every (n, v, h, count) whose count is not zero, in ascending order.
    pub fn iter(&self) -> impl Iterator<Item = (usize, usize, usize, &Integer)> {
        self.counts.iter().map(|(&(n, contacts, height), count)| (n, contacts, height, count))
    }

    /// With a column for each variable that it is `by`, of which there is at least one.
    pub(super) fn listing(&self, command: String, by: By) -> Listing {
        let columns: &[_] = match (by.contacts, by.height) {
            (true, true) => &["n", "v", "h", "count"],
            (true, false) => &["n", "v", "count"],
            (false, _) => &["n", "h", "count"],
        };
        let row = |(n, contacts, height, count): (usize, usize, usize, &Integer)| {
            let indexes = [Some(n), by.contacts.then_some(contacts), by.height.then_some(height)];
            indexes.into_iter().flatten().map(Value::from).chain([count.to_string().into()]).collect()
        };
        Listing::new(command, columns, self.iter().map(row))
    }
}

/// The bridges: the walks from the origin whose every later site is higher, and none higher than the last.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BridgeTables {
    /// All of them, by length and height.
    pub all: SurfaceTable,
    /// Those that are not two bridges joined.
    pub irreducible: SurfaceTable,
}
