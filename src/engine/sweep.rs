//! Sweeps by degree.
//!
//! Sweep x takes every state with x horizontal bonds behind it through one column, whatever column that is.
//! A state that leaves through k edges waits for sweep x + k, and a chain that is finished has that x.

use std::{collections::BTreeMap, time::Instant};

use itertools::Itertools;

use super::{
    column::{Columns, SweepSettings},
    input::second_extent,
    order::tag_of,
    outlet::Output,
    worker::Worker,
};
use crate::{
    error::{Error, Result},
    store::{Extent, Lifetime, Part, Stream},
    strip::{Rules, Terms},
};

/// This rank's part of a job between two sweeps.
pub struct Sweeps<'a> {
    rules: &'a Rules<'a>,
    settings: SweepSettings<'a>,
    columns: Columns<'a>,
    next: usize,
    waiting: BTreeMap<usize, Stream<'a>>,
    terms: Terms,
}

impl<'a> Sweeps<'a> {
    /// A job with no states, before `sweep`, on all ranks at once.
    pub fn new(rules: &'a Rules<'a>, settings: SweepSettings<'a>, workers: &[Worker], sweep: usize) -> Self {
        let columns = Columns::new(rules, settings, workers);
        Self { rules, settings, columns, next: sweep, waiting: BTreeMap::new(), terms: Terms::default() }
    }

    /// Adds the states that a job starts from.
    pub fn seed(&mut self, worker: &mut Worker) -> Result<()> {
        let rules = self.rules;
        rules.for_each_seed(|seed| worker.sow(rules, &seed, self.stream_for(seed.sweep)))
    }

    /// Adds the states and results of a part of a checkpoint.
    pub fn adopt(&mut self, part: Part) -> Result<()> {
        let area = self.settings.area;
        part.terms.check()?;
        self.terms.append(part.terms);
        part.streams.into_iter().try_for_each(|saved| self.stream_for(saved.sweep).adopt(area, saved))
    }

    /// Makes all states durable, and says where they are. Gives up, as stopped, at the `deadline`.
    pub fn save(&mut self, deadline: Option<Instant>) -> Result<Part> {
        self.check()?;
        let streams = self
            .waiting
            .iter_mut()
            .map(|(&sweep, stream)| stream.save(sweep, deadline))
            .collect::<Result<_>>()?;
        Ok(Part { terms: self.terms.clone(), streams })
    }

    /// The first sweep that is not done.
    pub fn next(&self) -> usize {
        self.next
    }

    pub fn is_finished(&self) -> bool {
        self.next > self.rules.last_sweep()
    }

    fn stored_extents(&self) -> impl Iterator<Item = &Extent> {
        self.waiting.values().flat_map(Stream::extents).filter(|extent| !extent.is_second)
    }

    /// The bytes of all waiting states.
    pub fn waiting_bytes(&self) -> u64 {
        self.stored_extents().map(Extent::bytes).sum()
    }

    /// The bytes that wait for the next sweep.
    pub fn input_bytes(&self) -> u64 {
        self.waiting.get(&self.next).map_or(0, |stream| stream.extents().iter().map(Extent::bytes).sum())
    }

    /// The most of those that have the same tag.
    pub fn heaviest_input_bytes(&self) -> u64 {
        let extents = self.waiting.get(&self.next).into_iter().flat_map(Stream::extents);
        extents
            .map(|extent| (tag_of(extent.first_key), extent.bytes()))
            .into_grouping_map()
            .sum()
            .into_values()
            .max()
            .unwrap_or(0)
    }

    /// The waiting bytes that a checkpoint would have to write.
    pub fn bytes_in_memory(&self) -> u64 {
        self.stored_extents().filter(|extent| !extent.location.is_in_file()).map(Extent::bytes).sum()
    }

    /// The bytes that all ranks have sent each other.
    pub fn exchanged_bytes(&self) -> u64 {
        self.columns.exchanged_bytes()
    }

    pub fn into_terms(self) -> Result<Terms> {
        self.check().map(|()| self.terms)
    }

    /// States are checked as they are read. This is the rest of what a result rests on.
    fn check(&self) -> Result<()> {
        self.rules.check().and_then(|()| self.terms.check())
    }

    fn stream_for(&mut self, sweep: usize) -> &mut Stream<'a> {
        let label = || format!("{}.x{sweep}", self.rules.name());
        self.waiting.entry(sweep).or_insert_with(|| {
            Stream::new(self.settings.area, &label(), self.columns.spools(), Lifetime::Waiting)
        })
    }

    /// Runs the next sweep, on all ranks at once, telling `progress` which share of it is done. After an
    /// error, which all ranks have, the job is as it was before.
    pub fn sweep(&mut self, workers: &mut [Worker], progress: &dyn Fn(f64)) -> Result<()> {
        let sweep = self.next;
        for later in sweep..=self.rules.last_sweep().min(sweep + self.rules.tracks()) {
            self.stream_for(later);
        }
        let (rules, index) = (self.rules, self.stream_for(sweep).extents_mut());
        index.retain(|extent| !extent.is_second);
        index.extend(index.iter().filter_map(|extent| second_extent(rules, extent)).collect::<Vec<_>>());
        index.sort_unstable_by_key(|extent| extent.first_key);

        let outlets: Vec<&Stream> = self.waiting.range(sweep + 1..).map(|(_, stream)| stream).collect();
        let output = self.columns.cross(sweep, &self.waiting[&sweep], &outlets, workers, progress)?;
        self.check_index_fits(&output)?;
        self.terms.append(output.terms);
        for (later, extents) in (sweep + 1..).zip(output.extents) {
            let index = self.stream_for(later).extents_mut();
            index.reserve_exact(extents.len());
            index.extend(extents);
        }
        self.waiting.remove(&sweep);
        self.next += 1;
        Ok(())
    }

    fn check_index_fits(&self, output: &Output) -> Result<()> {
        let new: usize = output.extents.iter().map(Vec::len).sum();
        let old: usize = self.waiting.values().map(|stream| stream.extents().len()).sum();
        let fits = new + old <= self.settings.max_extents;
        self.settings
            .team
            .agree(fits.then_some(()).ok_or_else(|| Error::out_of_memory("the index of the waiting states")))
    }
}
