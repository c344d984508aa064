//! One column: its phases, and the phases within those for groups that are too heavy. `course.rs` makes the choices.

use std::{cell::RefCell, cmp::Reverse, collections::BTreeMap};

use rayon::prelude::*;

use super::{
    course::{Capacity, Course, EXTENTS_FOR_A_PILE},
    exchange::Index,
    input::{Entry, Input},
    order::{SiteRange, tag_of},
    outlet::{Outlet, Output, Spooling},
    phase::Phase,
    segments::{Readers, SEGMENT_EDGES, SEGMENTS},
    tasks::{self, Task},
    team::Team,
    worker::Worker,
};
use crate::{
    error::{Error, ErrorKind, Result},
    machine,
    store::{Extent, Lifetime, SpillArea, Stream},
    strip::Rules,
    threads::map_in_parallel,
    timing::side_by_side,
};

/// More threads than this share the spools of a stream.
const MAX_SPOOLS: usize = 4;

/// What an overflow has taught is forgotten at this rate, a sweep. Only the first sweeps fan out to many times their input.
const RECOVERY: f64 = 1.5;

/// The lists of a phase with so many extents leave gaps in the heap that the cap on memory has no room for.
const LONG_LIST: usize = 20_000;

/// What the engine is given to work with, whatever the job.
#[derive(Clone, Copy)]
pub struct SweepSettings<'a> {
    pub team: &'a dyn Team,
    pub area: &'a SpillArea,
    /// The most sites in a phase. With 1, the streams between phases are the paper's two files.
    pub sites_per_phase: usize,
    pub extent_bytes: usize,
    /// The most extents that a job may have in its indexes.
    pub max_extents: usize,
    pub should_stop: &'a (dyn Fn() -> bool + Sync),
}

/// Hears which share of some work is done.
type Progress<'a> = &'a dyn Fn(f64);

/// Takes the streams of one job through their columns.
pub struct Columns<'a> {
    rules: &'a Rules<'a>,
    settings: SweepSettings<'a>,
    capacity: Capacity,
    /// The least arena and all threads of the team: ranks may differ, and must still make the same tasks.
    team_capacity: Capacity,
    course: Course,
    message_bytes: usize,
    /// By their first track and their sites, the phases in which groups have overflowed, and the bytes to try there.
    limits: RefCell<BTreeMap<(usize, usize), f64>>,
    exchanged: RefCell<u64>,
}

impl<'a> Columns<'a> {
    pub fn new(rules: &'a Rules<'a>, settings: SweepSettings<'a>, workers: &[Worker]) -> Self {
        let ((arena, grain), piles) =
            (workers[0].capacity(), settings.max_extents as f64 / EXTENTS_FOR_A_PILE);
        let own = Capacity {
            arena: arena as f64,
            threads: workers.len(),
            sites: settings.sites_per_phase,
            grain,
            piles,
        };
        let together = |(a, a_message): (Capacity, usize), (b, b_message): (Capacity, usize)| {
            let (arena, threads, sites) = (a.arena.min(b.arena), a.threads + b.threads, a.sites.min(b.sites));
            (Capacity { arena, threads, sites, grain, piles: a.piles.min(b.piles) }, a_message.min(b_message))
        };
        let all = settings.team.gather((own, settings.extent_bytes));
        let (team_capacity, message_bytes) = all.into_iter().reduce(together).expect("there is a rank");
        let course =
            Course::choose(rules.tracks(), rules.has_many_tags(), team_capacity, settings.team.size());
        let (limits, exchanged) = Default::default();
        Self { rules, settings, capacity: own, team_capacity, course, message_bytes, limits, exchanged }
    }

    /// How many threads can append to a stream at once.
    pub fn spools(&self) -> usize {
        self.capacity.threads.min(MAX_SPOOLS)
    }

    /// The bytes that all ranks have sent each other.
    pub fn exchanged_bytes(&self) -> u64 {
        *self.exchanged.borrow()
    }

    /// Takes `input` through the column of `sweep`, on all ranks. Its states go to the streams that are `waiting` for
    /// the next sweeps, and the output says where.
    pub fn cross(
        &self,
        sweep: usize,
        input: &Stream,
        waiting: &[&Stream],
        workers: &mut [Worker],
        progress: Progress,
    ) -> Result<Output> {
        self.limits.borrow_mut().values_mut().for_each(|limit| *limit = RECOVERY * *limit + 1.0);
        let (team, column) = (self.settings.team, SiteRange::column(self.rules, sweep));
        let outlet =
            Outlet::waiting(waiting, &column, self.course == Course::ByTag && self.rules.has_many_tags());
        let is_read = |extent: &Extent| self.rules.follows(tag_of(extent.first_key));
        let bytes =
            input.extents().iter().filter(|extent| is_read(extent)).map(|extent| extent.bytes() as f64).sum();
        let phases = self.course.phases(column.sites());
        self.in_phases(column, phases, bytes, outlet, progress, |range, between, outlet, progress| {
            let (own, inbox) =
                (between.unwrap_or(input), self.stream("inbox", &range, 1, Lifetime::Phase { spare: 0 }));
            let index = Index::gather(team, own, is_read);
            let tasks = self.tasks(&index, &range);
            let (input, exchanged) = team.agree(index.deal(team, tasks, own, &inbox, self.message_bytes))?;
            *self.exchanged.borrow_mut() += exchanged;
            team.agree(self.phase(range, input, between, outlet, workers, progress))
        })
    }

    /// The tasks of all ranks. Where a phase is a whole column, light tags are bundled.
    fn tasks(&self, index: &Index, range: &SiteRange) -> Vec<Task> {
        let (capacity, total) = (self.team_capacity, index.bytes() as f64);
        if range.is_whole_column() {
            let tags = tasks::divide(&index.summaries, range.group_bits(), 0);
            let go_together = |tags: &[Task]| {
                let heaviest = tags.iter().map(|tag| tag.bytes).max().unwrap_or(0);
                capacity.bundles(tags.len(), heaviest as f64, range.sites(), total)
            };
            return tasks::bundled(tags, |task| self.rules.kind_of(tag_of(task.keys.start)), go_together);
        }
        tasks::divide(&index.summaries, range.group_bits(), capacity.task_bytes(range.sites(), total) as u64)
    }

    /// Takes so many `bytes` through `range` in some `phases`. Each is left to `run_phase`, with the stream that the
    /// one before it has written.
    fn in_phases(
        &self,
        range: SiteRange<'a>,
        phases: usize,
        bytes: f64,
        outlet: Outlet,
        progress: Progress,
        mut run_phase: impl FnMut(SiteRange<'a>, Option<&Stream>, Outlet, Progress) -> Result<Output>,
    ) -> Result<Output> {
        let bytes = if range.from.folded { bytes } else { self.capacity.grain.between_over_stream * bytes };
        let (spooling, spools, lifetime) = self.between(bytes, range.sites(), phases);
        let (parts, mut between) = (range.divided(phases, spooling != Spooling::TwoFiles), None);
        let (phases, mut found) = (parts.len(), Output::default());
        for (number, part) in parts.enumerate() {
            let progress = &|share: f64| progress((number as f64 + share) / phases as f64);
            if number + 1 == phases {
                found.append(run_phase(part, between.as_ref(), outlet.for_part(&part), progress)?);
                break;
            }
            let mut next = self.stream("phase", &part, spools, lifetime);
            let outlet = Outlet { streams: &[&next], spooling, pile_bits: part.old_bits(), is_coarse: false };
            let mut output = run_phase(part, between.as_ref(), outlet, progress)?;
            let mut extents = std::mem::take(output.extents_of(0));
            found.append(output);
            extents.sort_unstable_by_key(|extent| extent.first_key);
            *next.extents_mut() = extents;
            if spooling == Spooling::TwoFiles {
                let disorder = || {
                    Error::new(ErrorKind::Check, "the two files of a phase are out of order; this is a bug")
                };
                self.settings.team.agree(next.files_are_ordered().then_some(()).ok_or_else(disorder))?;
            }
            between = Some(next);
        }
        Ok(found)
    }

    /// How a stream of `bytes` between the `phases` of some `sites` is kept.
    fn between(&self, bytes: f64, sites: usize, phases: usize) -> (Spooling, usize, Lifetime) {
        let lifetime = || Lifetime::Phase { spare: self.capacity.inner_streams(bytes, sites, phases) as u64 };
        match self.course {
            Course::TwoFiles => (Spooling::TwoFiles, 2, Lifetime::PhaseOnDisk),
            _ if phases == 1 => (Spooling::ByThread, 0, Lifetime::Phase { spare: 0 }),
            _ if bytes >= (SEGMENTS * self.settings.extent_bytes) as f64 => {
                (Spooling::BySegment, SEGMENTS, lifetime())
            }
            _ => (Spooling::ByThread, self.spools(), lifetime()),
        }
    }

    fn stream(&self, role: &str, range: &SiteRange, spools: usize, lifetime: Lifetime) -> Stream<'a> {
        Stream::new(
            self.settings.area,
            &format!("{}.{role}{}", self.rules.name(), range.from.track),
            spools,
            lifetime,
        )
    }

    /// Takes this rank's `input` through `range`. The stream `between` two phases is freed as it is read.
    fn phase(
        &self,
        range: SiteRange<'a>,
        mut input: Input,
        between: Option<&Stream>,
        outlet: Outlet,
        workers: &mut [Worker],
        progress: Progress,
    ) -> Result<Output> {
        if self.course != Course::TwoFiles {
            if between.is_some_and(|stream| stream.spools() == SEGMENTS) {
                let segment = |task: &mut Task| {
                    task.segment = range.from.newest_edges(task.keys.end - 1, SEGMENT_EDGES)
                };
                input.tasks.iter_mut().for_each(segment);
            }
            input.tasks.sort_by_key(|task| Reverse((task.segment, task.bytes)));
        }
        if input.entries.len() >= LONG_LIST {
            machine::trim_heap();
        }
        let (name, total) = ((range.from.track, range.sites()), input.bytes());
        let learnt = self.limits.borrow().get(&name).copied().unwrap_or(f64::INFINITY);
        let limit = self.capacity.group_limit(range.sites(), total).min(learnt) as u64;
        let phase =
            Phase::new(range, &input, outlet, limit, self.settings.extent_bytes, self.settings.should_stop);
        let readers = between.map(|stream| Readers::of(stream, &input));
        let note_done = |task: usize| readers.iter().for_each(|readers| readers.note_done(task));

        let (mut output, mut done) = (Output::default(), 0.0);
        while phase.taken() < input.tasks.len() {
            let first = phase.taken();
            output.append(share_out(&phase, workers, &note_done));
            let set_aside = phase.take_set_aside()?;
            done += input.tasks[first..phase.taken()].iter().map(|task| task.bytes as f64).sum::<f64>();
            done -=
                set_aside.iter().flat_map(|aside| &aside.groups).map(|group| group.bytes as f64).sum::<f64>();
            for aside in set_aside {
                for group in &aside.groups {
                    let progress =
                        |share: f64| progress(((done + share * group.bytes as f64) / total).clamp(0.0, 1.0));
                    output.append(self.divide(&phase, range, group, workers, &progress)?);
                    done += group.bytes as f64;
                }
                note_done(aside.task);
            }
        }
        if phase.limit() < limit {
            self.limits.borrow_mut().insert(name, phase.limit() as f64);
        }
        progress(1.0);
        Ok(output)
    }

    /// Takes one `group` of the phase `outer` through its `range` in several phases, on all of this rank's threads.
    fn divide(
        &self,
        outer: &Phase,
        range: SiteRange<'a>,
        group: &Task,
        workers: &mut [Worker],
        progress: Progress,
    ) -> Result<Output> {
        let phases = self.capacity.phases(range.sites());
        self.in_phases(
            range,
            phases,
            group.bytes as f64,
            outer.outlet,
            progress,
            |part, between, outlet, progress| {
                let (entries, keys) = match between {
                    Some(stream) => (Entry::all(stream), 0..u64::MAX),
                    None => (self.entries_to_divide(outer, group, workers)?, group.keys.clone()),
                };
                let total =
                    between.map_or(group.bytes, |_| entries.iter().map(|entry| entry.extent.bytes()).sum());
                let target = match outlet.is_coarse {
                    true => self.capacity.coarse_task_bytes(total as f64),
                    false => self.capacity.task_bytes(part.sites(), total as f64),
                };
                self.phase(
                    part,
                    Input::new(entries, keys, part.group_bits(), target),
                    between,
                    outlet,
                    workers,
                    progress,
                )
            },
        )
    }

    /// The extents of a tag that has waited may each have cells for every task, so those are taken apart first.
    fn entries_to_divide<'p>(
        &self,
        outer: &Phase<'p>,
        group: &Task,
        workers: &mut [Worker],
    ) -> Result<Vec<Entry<'p>>> {
        let entries: Vec<Entry> = outer.input.entries_of(group).copied().collect();
        if !(outer.range.from.track == 0 && self.rules.has_many_tags()) {
            return Ok(entries);
        }
        entries.iter().for_each(|entry| entry.stream.expect(&entry.extent));
        let (rules, share) = (self.rules, entries.len().div_ceil(workers.len()));
        let refine = |(worker, entries): (&mut Worker, &[Entry<'p>])| worker.refine(rules, entries);
        let parts = map_in_parallel(workers.iter_mut().zip(entries.chunks(share)), refine);
        let mut entries = parts.into_iter().collect::<Result<Vec<_>>>()?.concat();
        entries.retain(|entry| group.keys.contains(&entry.extent.first_key));
        entries.sort_unstable_by_key(|entry| entry.extent.first_key);
        Ok(entries)
    }
}

/// Has the `workers` take tasks until none is left, or until groups that they have set aside must be divided.
fn share_out(phase: &Phase, workers: &mut [Worker], note_done: &(dyn Fn(usize) + Sync)) -> Output {
    let threads = workers.len().min(phase.input.tasks.len() - phase.taken());
    let serve = |(thread, worker): (usize, &mut Worker)| worker.serve(phase, thread, threads, note_done);
    side_by_side(threads, || {
        if threads == 1 {
            return (serve((0, &mut workers[0])), phase.timings.take());
        }
        let outputs = workers[..threads].par_iter_mut().with_max_len(1).enumerate().map(serve);
        let output = outputs.reduce(Output::default, |mut all, output| {
            all.append(output);
            all
        });
        (output, phase.timings.take())
    })
}
