//! One thread's share of a phase: read a task's cells, advance its groups, and append them to their piles.

use std::time::Instant;

use arrayvec::ArrayVec;
use itertools::Itertools;

use super::{
    arena::{Arena, Cell},
    bundle::{self, LANES},
    cell::{CellBuilder, Summer},
    effort::{Effort, lap},
    group::Group,
    input::Entry,
    isa::Kernel,
    order::{PATTERN_BITS, SiteRange, tag_of},
    outlet::Output,
    phase::{Halt, Phase, SetAside},
    reader::TaskReader,
    tasks::Task,
    writer::PileWriter,
};
use crate::{
    error::{Error, ErrorKind, Result},
    store::Stream,
    strip::{Address, Exit, Rules, Seed, Terms},
};

/// A cell of a task, with its key.
type Keyed = (u64, Cell);

/// One thread's memory and buffers.
pub struct Worker {
    builder: CellBuilder,
    group: Group,
    reader: TaskReader,
    writer: PileWriter,
}

impl Worker {
    pub fn new(arena_bytes: u64, kernel: Kernel) -> Result<Self> {
        let arena = Arena::new(arena_bytes as usize).map_err(|cause| {
            Error::new(ErrorKind::NoMemory, format!("cannot get memory: {cause}. Lower --max-memory"))
        })?;
        let (group, reader, writer) = Default::default();
        Ok(Self { builder: CellBuilder::new(arena, kernel), group, reader, writer })
    }

    pub fn arena_bytes(&self) -> u64 {
        self.builder.arena.bytes() as u64
    }

    pub fn effort(&self) -> Effort {
        self.builder.effort
    }

    /// Puts `seed` in the `stream` of its sweep.
    pub(super) fn sow(&mut self, rules: &Rules, seed: &Seed, stream: &mut Stream) -> Result<()> {
        self.builder.arena.clear();
        let cell = self.builder.seed(seed).map_err(|_| Error::out_of_memory("a group"))?;
        let key = SiteRange::column(rules, seed.sweep).from.key(seed.address);
        self.writer.write_alone(&self.builder, rules, key, cell, stream)
    }

    /// An entry for each cell of the `entries`.
    pub(super) fn refine<'a>(&mut self, rules: &Rules, entries: &[Entry<'a>]) -> Result<Vec<Entry<'a>>> {
        let (mut mark, mut refined) = (Instant::now(), Vec::new());
        entries.iter().try_for_each(|entry| entry.refine(rules, &mut self.reader.buffer, &mut refined))?;
        self.builder.effort.reading += lap(&mut mark);
        Ok(refined)
    }

    /// Does tasks of `phase` while it has any, as the `thread` with this number among so many `threads`.
    pub(super) fn serve(
        &mut self,
        phase: &Phase,
        thread: usize,
        threads: usize,
        note_done: &dyn Fn(usize),
    ) -> Output {
        let mut output = Output::default();
        while let Some(number) = phase.take_task(threads) {
            match self.take_on(phase, number, thread, &mut output) {
                Ok(groups) if groups.is_empty() => note_done(number),
                Ok(groups) => phase.set_aside(SetAside { task: number, groups }),
                Err(error) => phase.fail(error),
            }
            phase.note_written();
        }
        output
    }

    /// Does the task with this `number`, or else its groups one by one. Returns those that are too heavy.
    fn take_on(
        &mut self,
        phase: &Phase,
        number: usize,
        thread: usize,
        output: &mut Output,
    ) -> Result<Vec<Task>> {
        let mut is_done = |task: &Task| match self.attempt(phase, task, number, thread) {
            Ok(done) => {
                output.append(done);
                Ok(true)
            }
            Err(Halt::Overflow) => {
                self.builder.effort.overflows += 1;
                Ok(false)
            }
            Err(Halt::Failed(error)) => Err(error),
        };
        let task = &phase.input.tasks[number];
        let is_tried = phase.is_light(task);
        if is_tried && is_done(task)? {
            return Ok(Vec::new());
        }
        let (groups, mut heavy) = (phase.input.groups_of(task, phase.range.group_bits()), Vec::new());
        let has_overflowed = is_tried && groups.len() == 1;
        for group in groups {
            if has_overflowed || phase.is_light(&group) {
                if !has_overflowed && is_done(&group)? {
                    continue;
                }
                if phase.range.sites() == 1 {
                    return Err(Error::out_of_memory("a group"));
                }
                phase.note_overflow(&group);
            }
            heavy.push(group);
        }
        Ok(heavy)
    }

    /// Nothing is written before all of `task` has found room.
    fn attempt(
        &mut self,
        phase: &Phase,
        task: &Task,
        number: usize,
        thread: usize,
    ) -> std::result::Result<Output, Halt> {
        self.builder.arena.clear();
        self.writer.clear();
        let (mut mark, mut output) = (Instant::now(), Output::default());
        let cells = self.reader.read(&mut self.builder, phase, task)?;
        self.builder.effort.reading += lap(&mut mark);
        if task.is_bundle {
            self.advance_bundled(phase, &cells, &mut output.terms)?;
        } else {
            let (Self { builder, group, writer, .. }, range) = (&mut *self, &phase.range);
            for cells in cells.chunk_by(|a, b| a.0 >> range.group_bits() == b.0 >> range.group_bits()) {
                advance(&mut builder.single(range.rules), group, phase, cells)?;
                writer.distribute(builder, group.cells(range), range, &mut output.terms)?;
            }
        }
        self.builder.effort.adding += lap(&mut mark);
        phase.await_turn(number)?;
        self.writer.write(&mut self.builder, phase, thread, &mut output)?;
        self.builder.effort.writing += lap(&mut mark);
        Ok(output)
    }

    /// Takes the `cells` of a few tags through a whole column together, and distributes them.
    fn advance_bundled(
        &mut self,
        phase: &Phase,
        cells: &[Keyed],
        terms: &mut Terms,
    ) -> std::result::Result<(), Halt> {
        let (Self { builder, group, writer, .. }, range) = (self, &phase.range);
        let (kernel, channels) = (builder.kernel, 2 * range.rules.stages());
        let lanes: ArrayVec<&[Keyed], LANES> = cells.chunk_by(|a, b| tag_of(a.0) == tag_of(b.0)).collect();
        let tags: ArrayVec<_, LANES> = lanes.iter().map(|cells| tag_of(cells[0].0)).collect();
        let in_lane = |(lane, cells): (usize, &'_ [Keyed])| {
            cells.iter().map(|&(key, cell)| (key % (1 << PATTERN_BITS), lane, cell)).collect_vec()
        };
        let by_pattern = lanes.into_iter().enumerate().map(in_lane).kmerge_by(|a, b| a.0 < b.0);
        let mut bundles = Vec::new();
        for (pattern, cells) in &by_pattern.chunk_by(|&(pattern, ..)| pattern) {
            let mut lanes = [Cell::EMPTY; LANES];
            cells.for_each(|(_, lane, cell)| lanes[lane] = cell);
            let bundle = kernel.vectorised(
                #[inline(always)]
                || bundle::bundle(&mut builder.arena, lanes, channels),
            )?;
            bundles.push((tags[0].to_bits() << PATTERN_BITS | pattern, bundle));
            lanes.into_iter().for_each(|cell| builder.arena.release(cell));
        }

        advance(&mut builder.bundled(range.rules), group, phase, &bundles)?;
        builder.effort.bundles += 1;

        for (address, bundle) in group.cells(range) {
            let mut lanes = ArrayVec::<_, LANES>::new();
            for (lane, address) in tags.iter().map(|&tag| Address { tag, ..address }).enumerate() {
                if range.rules.exit(range.sweep, address) != Exit::Dropped {
                    let cell = kernel.vectorised(
                        #[inline(always)]
                        || bundle::lane_of(&mut builder.arena, bundle, lane, channels),
                    )?;
                    lanes.push((address, cell));
                }
            }
            builder.arena.release(bundle);
            writer.distribute(builder, lanes.into_iter(), range, terms)?;
        }
        Ok(())
    }
}

/// Takes the `cells` of one group through the sites of `phase`.
fn advance<const BUNDLES: bool>(
    summer: &mut Summer<BUNDLES>,
    group: &mut Group,
    phase: &Phase,
    cells: &[Keyed],
) -> std::result::Result<(), Halt> {
    let range = &phase.range;
    group.load(range, cells.iter().map(|&(key, cell)| (range.from.address(key), cell)));
    if phase.goes_on() && group.advance(summer, range, || phase.goes_on())? {
        Ok(())
    } else {
        Err(Error::stopped().into())
    }
}
