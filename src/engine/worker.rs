//! One thread's share of a phase: read a task's cells, advance its groups, and append them to their piles.

use std::{
    panic::{self, AssertUnwindSafe},
    time::Instant,
};

use arrayvec::ArrayVec;
use itertools::Itertools;

use super::{
    contract::{Bench, Buffer, LANES},
    course::Grain,
    effort::lap,
    frame::push_cell,
    group::Group,
    input::Entry,
    keyed::{Keyed, prefetch_in_turn},
    order::{PATTERN_BITS, SiteRange, tag_of},
    outlet::Output,
    phase::{Halt, Phase, SetAside},
    reader,
    tasks::Task,
    writer::PileWriter,
};
use crate::{
    error::{Error, Result},
    store::{Findings, Piece, Stream},
    strip::{Address, Cell, Fault, Rules, Seed},
};

/// One thread's bench and buffers.
pub struct Worker<'a> {
    bench: Box<dyn Bench + 'a>,
    group: Group,
    read_buffer: Vec<u8>,
    writer: PileWriter,
}

impl<'a> Worker<'a> {
    pub fn new(bench: Box<dyn Bench + 'a>) -> Self {
        let (group, read_buffer, writer) = Default::default();
        Self { bench, group, read_buffer, writer }
    }

    pub fn capacity(&self) -> (u64, Grain) {
        self.bench.capacity()
    }

    /// Makes `seed` an extent of the `stream` of its sweep.
    pub fn sow(&mut self, rules: &Rules, seed: &Seed, stream: &mut Stream) -> Result<()> {
        let (key, (mut out, mut extents)) =
            (SiteRange::column(rules, seed.sweep).from.key(seed.address), (Buffer::default(), Vec::new()));
        push_cell(&mut out, key, |out| self.bench.encode_seed(seed, key, out));
        stream.append(
            0,
            out.bytes(),
            &[Piece { first_key: key, last_key: key, end: out.bytes().len() }],
            &mut extents,
        )?;
        stream.extents_mut().extend(extents);
        Ok(())
    }

    /// An entry for each cell of the `entries`.
    pub fn refine<'e>(&mut self, rules: &Rules, entries: &[Entry<'e>]) -> Result<Vec<Entry<'e>>> {
        let (mut mark, mut refined) = (Instant::now(), Vec::new());
        entries.iter().try_for_each(|entry| entry.refine(rules, &mut self.read_buffer, &mut refined))?;
        self.bench.effort().reading += lap(&mut mark);
        Ok(refined)
    }

    /// Does tasks of `phase` while it has any, as the `thread` with this number among so many `threads`.
    pub fn serve(
        &mut self,
        phase: &Phase,
        thread: usize,
        threads: usize,
        note_done: &dyn Fn(usize),
    ) -> Output {
        let mut output = Output::default();
        while let Some(number) = phase.take_task(threads) {
            phase.timings.time(|| match self.take_on(phase, number, thread, &mut output) {
                Ok(groups) if groups.is_empty() => note_done(number),
                Ok(groups) => phase.set_aside(SetAside { task: number, groups }),
                Err(error) => phase.fail(error),
            });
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
        let mut is_done = |task: &Task| match self.attempt_guarded(phase, task, number, thread) {
            Ok(done) => {
                output.append(done);
                Ok(true)
            }
            Err(Halt::Overflow) => {
                self.bench.effort().overflows += 1;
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

    /// A table or a cell that has changed in memory may lead to a panic before it is checked. Any other panic is a bug.
    fn attempt_guarded(
        &mut self,
        phase: &Phase,
        task: &Task,
        number: usize,
        thread: usize,
    ) -> std::result::Result<Output, Halt> {
        panic::catch_unwind(AssertUnwindSafe(|| self.attempt(phase, task, number, thread))).unwrap_or_else(
            |cause| {
                phase.range.rules.check()?;
                panic::resume_unwind(cause)
            },
        )
    }

    /// Nothing is written before all of `task` has found room, and nothing counts unless all its cells were intact.
    fn attempt(
        &mut self,
        phase: &Phase,
        task: &Task,
        number: usize,
        thread: usize,
    ) -> std::result::Result<Output, Halt> {
        self.bench.clear();
        self.writer.clear();
        let (mut mark, mut output, range) = (Instant::now(), Output::default(), &phase.range);
        let cells = reader::read(&mut *self.bench, phase, task, &mut self.read_buffer)?;
        self.bench.effort().reading += lap(&mut mark);
        if task.is_bundle {
            self.advance_bundled(phase, &cells, &mut output.findings)?;
        } else {
            let group_of = |cell: &Keyed| cell.unchecked().0 >> range.group_bits();
            for cells in cells.chunk_by(|a, b| group_of(a) == group_of(b)) {
                self.advance(phase, cells)?;
                self.group.hand_over(&mut *self.bench, range, |bench, address, cell| {
                    self.writer.distribute(bench, address, cell, range, &mut output.findings)
                })?;
            }
        }
        self.bench.effort().adding += lap(&mut mark);
        phase.await_turn(number)?;
        self.writer.write(&mut *self.bench, phase, thread, &mut output)?;
        self.bench.hand_in(&mut output.findings);
        self.bench.effort().writing += lap(&mut mark);
        #[cfg(test)]
        output.findings.expose();
        if self.bench.were_intact() { Ok(output) } else { Err(Fault::Changed.into()) }
    }

    /// Takes the `cells` of one group through the sites of `phase`.
    fn advance(&mut self, phase: &Phase, cells: &[Keyed]) -> std::result::Result<(), Halt> {
        self.group.load(&phase.range, cells)?;
        if phase.goes_on() && self.group.advance(&mut *self.bench, &phase.range, &|| phase.goes_on())? {
            Ok(())
        } else {
            Err(Error::stopped().into())
        }
    }

    /// Takes the `cells` of a few tags through a whole column together, and distributes them.
    fn advance_bundled(
        &mut self,
        phase: &Phase,
        cells: &[Keyed],
        findings: &mut Findings,
    ) -> std::result::Result<(), Halt> {
        let (range, key_of) = (&phase.range, |cell: &Keyed| cell.unchecked().0);
        let mut lanes = ArrayVec::<&[Keyed], LANES>::new();
        for lane in cells.chunk_by(|a, b| tag_of(key_of(a)) == tag_of(key_of(b))) {
            lanes.try_push(lane).map_err(|_| Fault::Changed)?;
        }
        let tags: ArrayVec<_, LANES> = lanes.iter().map(|cells| tag_of(key_of(&cells[0]))).collect();
        let first_pattern = |cells: &&[Keyed]| cells.first().map(|cell| key_of(cell) % (1 << PATTERN_BITS));
        let mut bundles = Vec::new();
        while let Some(pattern) = lanes.iter().filter_map(first_pattern).min() {
            let mut cells = [Cell::EMPTY; LANES];
            for (cell, lane) in
                cells.iter_mut().zip(&mut lanes).filter(|(_, lane)| first_pattern(lane) == Some(pattern))
            {
                *cell = lane[0].checked().map(|_| lane[0].cell)?;
                prefetch_in_turn(&*self.bench, lane);
                *lane = &lane[1..];
            }
            bundles.push(Keyed::new(
                tags[0].to_bits() << PATTERN_BITS | pattern,
                self.bench.bundle(cells)?,
                0,
            ));
            self.bench.release(&cells);
        }

        self.advance(phase, &bundles)?;
        self.bench.effort().bundles += 1;

        Ok(self.group.hand_over(&mut *self.bench, range, |bench, address, bundle| {
            let addresses = || tags.iter().map(|&tag| Address { tag, ..address });
            let wanted = addresses().positions(|address| !range.rules.is_dropped(range.sweep, address));
            let cells = bench.unbundle(bundle, wanted.map(|lane| 1 << lane).sum())?;
            bench.release(&[bundle]);
            for (address, cell) in addresses().zip(cells).filter(|(_, cell)| !cell.is_empty()) {
                self.writer.distribute(bench, address, cell, range, findings)?;
            }
            Ok(())
        })?)
    }
}
