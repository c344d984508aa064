//! Sweeps by degree.
//!
//! Sweep x takes every state with x horizontal bonds behind it through one column, whatever column that is.
//! A state that leaves through k edges waits for sweep x + k, and a chain that is finished has that x.

use std::{collections::BTreeMap, time::Instant};

use itertools::Itertools;

use super::{
    column::{Columns, SweepSettings},
    contract::Bench,
    input::second_extent,
    order::tag_of,
    outlet::Output,
    upgrade::{self, Upgrade},
    worker::Worker,
};
use crate::{
    error::{Error, Result},
    store::{Extent, Findings, Lifetime, Part, Stream},
    strip::Rules,
};

/// This rank's part of a job between two sweeps.
pub struct Sweeps<'a> {
    rules: &'a Rules<'a>,
    settings: SweepSettings<'a>,
    columns: Columns<'a>,
    workers: Vec<Worker<'a>>,
    /// For the cells of a checkpoint that an earlier release has taken.
    upgrade: Option<Upgrade>,
    next: usize,
    waiting: BTreeMap<usize, Stream<'a>>,
    findings: Findings,
}

impl<'a> Sweeps<'a> {
    /// A job with no states, before `sweep`, on all ranks at once. Each thread has one of the `benches`.
    pub fn new(
        rules: &'a Rules<'a>,
        settings: SweepSettings<'a>,
        benches: Vec<Box<dyn Bench + 'a>>,
        sweep: usize,
    ) -> Self {
        let workers: Vec<Worker> = benches.into_iter().map(Worker::new).collect();
        let (columns, (waiting, findings)) = (Columns::new(rules, settings, &workers), Default::default());
        Self { rules, settings, columns, workers, upgrade: None, next: sweep, waiting, findings }
    }

    /// Adds the states that a job starts from.
    pub fn seed(&mut self) -> Result<()> {
        let rules = self.rules;
        rules.check_own()?;
        rules.for_each_seed(|seed| {
            self.stream_for(seed.sweep);
            self.workers[0].sow(rules, &seed, self.waiting.get_mut(&seed.sweep).expect("it was just made"))
        })
    }

    /// Adds the states and results of a part of a checkpoint.
    pub fn adopt(&mut self, part: Part, upgrade: Upgrade) -> Result<()> {
        let area = self.settings.area;
        self.upgrade = Some(upgrade);
        part.findings.check()?;
        self.findings.append(part.findings);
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
        Ok(Part { findings: self.findings.clone(), streams })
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

    pub fn into_findings(self) -> Result<Findings> {
        self.check().map(|()| self.findings)
    }

    /// States are checked as they are read. This is the rest of what a result rests on.
    fn check(&self) -> Result<()> {
        self.rules.check().and_then(|()| self.findings.check())
    }

    fn stream_for(&mut self, sweep: usize) -> &mut Stream<'a> {
        let label = || format!("{}.x{sweep}", self.rules.name());
        self.waiting.entry(sweep).or_insert_with(|| {
            Stream::new(self.settings.area, &label(), self.columns.spools(), Lifetime::Waiting)
        })
    }

    /// Runs the next sweep, on all ranks at once, telling `progress` which share of it is done. After an
    /// error, which all ranks have, the job is as it was before.
    pub fn sweep(&mut self, progress: &dyn Fn(f64)) -> Result<()> {
        let sweep = self.next;
        self.settings.team.agree(self.rules.check_own())?;
        for later in sweep..=self.rules.last_sweep().min(sweep + self.rules.tracks()) {
            self.stream_for(later);
        }
        let (rules, team, upgrade, input) =
            (self.rules, self.settings.team, self.upgrade, self.stream_for(sweep));
        input.extents_mut().retain(|extent| !extent.is_second);
        team.agree(upgrade.map_or(Ok(()), |upgrade| upgrade::rewrite(rules, sweep, input, upgrade)))?;
        let index = input.extents_mut();
        index.extend(index.iter().filter_map(|extent| second_extent(rules, extent)).collect::<Vec<_>>());
        index.sort_unstable_by_key(|extent| extent.first_key);

        let outlets: Vec<&Stream> = self.waiting.range(sweep + 1..).map(|(_, stream)| stream).collect();
        let output =
            self.columns.cross(sweep, &self.waiting[&sweep], &outlets, &mut self.workers, progress)?;
        self.check_index_fits(&output)?;
        self.findings.append(output.findings);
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
