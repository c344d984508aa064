//! One thread's share of a phase: read a task's cells, advance its groups, and append them to their runs.

use std::{collections::BTreeMap, time::Instant};

use itertools::Itertools;

use super::{
    arena::{Arena, Cell, Overflow, channel},
    cell::{CellBuilder, Input},
    codec::{self, DecodeError, Encoder},
    effort::{Effort, lap},
    group::Group,
    kernel::Kernel,
    order::{Address, Cut, gaps_of},
    phase::{Halt, Phase, PhaseOutput},
    tasks::Task,
};
use crate::{
    error::{Error, ErrorKind, Result},
    store::{Piece, Stream},
    strip::{Exit, Gaps, Place, Rules, Term, Terms},
};

/// Cells that arrive with the same `RunKey` arrive in ascending order. With one site a phase, `new_edges` is
/// the paper's zero/non-zero bit.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct RunKey {
    old_gaps: Gaps,
    outlet: usize,
    new_gaps: Gaps,
    new_edges: u64,
}

pub struct Worker {
    builder: CellBuilder,
    group: Group,
    encoder: Encoder,
    buffer: Vec<u8>,
    runs: BTreeMap<RunKey, Vec<(u64, Cell)>>,
}

impl Worker {
    pub fn new(arena_bytes: u64, kernel: Kernel) -> Result<Self> {
        let arena = Arena::new(arena_bytes as usize).map_err(|cause| {
            Error::new(ErrorKind::NoMemory, format!("cannot get memory: {cause}. Lower --max-memory"))
        })?;
        let (group, encoder, buffer, runs) = Default::default();
        Ok(Self { builder: CellBuilder::new(arena, kernel), group, encoder, buffer, runs })
    }

    pub fn arena_bytes(&self) -> u64 {
        self.builder.arena.bytes() as u64
    }

    pub fn effort(&self) -> Effort {
        self.builder.effort
    }

    /// Puts the state that a job starts from in `stream`.
    pub(super) fn seed(&mut self, rules: &Rules, stream: &mut Stream) -> Result<()> {
        self.builder.arena.clear();
        let cell = self.builder.seed(rules).expect("any arena holds one state");
        let key = Cut::straight(rules.rows()).key(Address::default());
        self.encoder.clear();
        self.encoder.push(self.builder.kernel, key, self.builder.arena.view(cell), 2 * rules.stages());
        let (bytes, mut extents) = (self.encoder.bytes(), Vec::new());
        stream.append(
            0,
            bytes,
            &[Piece { first_key: key, last_key: key, end: bytes.len() }],
            &mut extents,
        )?;
        stream.extents.extend(extents);
        Ok(())
    }

    /// Does task `number` of `phase`, writing to the given `lane` of its outlets.
    pub(super) fn work(
        &mut self,
        phase: &Phase,
        number: usize,
        lane: usize,
        output: &mut PhaseOutput,
    ) -> std::result::Result<(), Halt> {
        let range = &phase.range;
        self.builder.arena.clear();
        self.runs.clear();
        let mut mark = Instant::now();
        let cells = self.read(phase, &phase.input.tasks[number])?;
        self.builder.effort.reading += lap(&mut mark);
        let group_bits = range.from.group_bits(range.sites);
        for part in cells.chunk_by(|a, b| gaps_of(a.0) == gaps_of(b.0)) {
            for group in part.chunk_by(|a, b| a.0 >> group_bits == b.0 >> group_bits) {
                self.group.load(range, group.iter().map(|&(key, cell)| (range.from.address(key), cell)));
                if !self.group.advance(&mut self.builder, range, || phase.goes_on())? {
                    return Err(Error::stopped().into());
                }
                self.distribute(phase, output)?;
            }
            self.builder.effort.adding += lap(&mut mark);
            if !phase.two_files {
                self.write(phase, lane, output)?;
                self.builder.effort.writing += lap(&mut mark);
            }
        }
        phase.await_turn(number)?;
        self.write(phase, lane, output)?;
        self.builder.effort.writing += lap(&mut mark);
        Ok(())
    }

    /// The cells of `task`, in order.
    fn read(&mut self, phase: &Phase, task: &Task) -> std::result::Result<Vec<(u64, Cell)>, Halt> {
        let Self { builder: CellBuilder { arena, kernel, .. }, buffer, .. } = self;
        let (rules, cut) = (phase.range.rules, phase.range.from);
        let mut cells = Vec::new();
        for (stream, extent) in phase.input.extents(task) {
            let decoded = stream.read(extent, buffer, |mut bytes| {
                let mut lowest = extent.first_key;
                while !bytes.is_empty() {
                    let (key, body) = codec::next_cell(&mut bytes)?;
                    if !(lowest..=extent.last_key).contains(&key) {
                        return Err(DecodeError::Malformed);
                    }
                    lowest = key.saturating_add(1);
                    if task.keys.contains(&key) {
                        let edges = cut.edges(cut.address(key));
                        let cell = kernel.run(
                            #[inline(always)]
                            || codec::decode(*kernel, body, rules, edges, arena),
                        )?;
                        cells.push((key, cell));
                    }
                }
                Ok(())
            })?;
            decoded.map_err(|error| match error {
                DecodeError::Overflow => Halt::Overflow,
                DecodeError::Malformed => {
                    Error::damaged(&stream.path(extent), "its cells make no sense").into()
                }
            })?;
        }
        // One run, unless streams that waited for this sweep have to be merged.
        Ok(cells
            .chunk_by(|a, b| a.0 < b.0)
            .map(|run| run.iter().copied())
            .kmerge_by(|a, b| a.0 < b.0)
            .collect())
    }

    /// Appends the cells of the advanced group to their runs.
    fn distribute(&mut self, phase: &Phase, output: &mut PhaseOutput) -> std::result::Result<(), Overflow> {
        let range = &phase.range;
        let (rules, to, first_row) = (range.rules, range.to(), range.from.first_row());
        // The edges that this phase is the last to touch. A whole column needs no telling apart.
        let new_rows = match (range.ends_column(), first_row) {
            _ if phase.whole_columns => 0,
            (true, 0) => 0,
            (true, _) => to.rows - first_row,
            (false, _) => to.first_row() - first_row,
        };
        for (mut address, mut cell) in self.group.cells(range) {
            let (old_gaps, pattern) = (address.gaps, address.pattern);
            let mut outlet = 0;
            if range.ends_column() {
                match rules.exit(range.sweep, old_gaps, pattern) {
                    Exit::Dropped => continue,
                    Exit::Finished => {
                        collect_finished(
                            &self.builder.arena,
                            cell,
                            rules,
                            range.sweep,
                            old_gaps,
                            &mut output.terms,
                        );
                        continue;
                    }
                    Exit::Waits { sweep, gaps, doubled } => {
                        (outlet, address.gaps) = (sweep - range.sweep - 1, gaps);
                        if doubled {
                            let place = Place { sweep, gaps, pattern, row: 0 };
                            let once = Input::plain(cell);
                            cell = self.builder.sum(rules, &place, [&once, &once, &Input::NONE])?;
                        }
                    }
                }
            }
            let new_edges = pattern >> first_row & ((1 << new_rows) - 1);
            let run = RunKey { old_gaps, outlet, new_gaps: address.gaps, new_edges };
            self.runs.entry(run).or_default().push((to.key(address), cell));
        }
        Ok(())
    }

    /// Empties the runs into the outlets. Small extents that go to one place go there in one write.
    fn write(&mut self, phase: &Phase, lane: usize, output: &mut PhaseOutput) -> Result<()> {
        let Self { builder: CellBuilder { arena, kernel, .. }, encoder, runs, .. } = self;
        let channels = 2 * phase.range.rules.stages();
        let place = |run: &RunKey| (run.outlet, if phase.two_files { run.new_edges as usize } else { lane });
        let mut pieces = Vec::new();
        encoder.clear();
        let mut runs = std::mem::take(runs).into_iter().peekable();
        while let Some((run, mut cells)) = runs.next() {
            if phase.whole_columns {
                cells.sort_unstable_by_key(|&(key, _)| key);
            }
            let (outlet, lane) = place(&run);
            let mut first = 0;
            for (index, &(key, cell)) in cells.iter().enumerate() {
                kernel.run(
                    #[inline(always)]
                    || encoder.push(*kernel, key, arena.view(cell), channels),
                );
                arena.release(cell);
                let (is_full, ends_run) =
                    (encoder.bytes().len() >= phase.extent_bytes, index + 1 == cells.len());
                if is_full || ends_run {
                    pieces.push(Piece {
                        first_key: cells[first].0,
                        last_key: key,
                        end: encoder.bytes().len(),
                    });
                    first = index + 1;
                }
                if is_full || ends_run && runs.peek().is_none_or(|(next, _)| place(next) != place(&run)) {
                    phase.outlets[outlet].append(
                        lane,
                        encoder.bytes(),
                        &pieces,
                        &mut output.extents[outlet],
                    )?;
                    pieces.clear();
                    encoder.clear();
                }
            }
        }
        Ok(())
    }
}

/// Adds the finished chains in `cell`, which has no occupied edge, to `terms`.
fn collect_finished(arena: &Arena, cell: Cell, rules: &Rules, sweep: usize, gaps: Gaps, terms: &mut Terms) {
    let (view, channels) = (arena.view(cell), 2 * rules.stages());
    let results = (0..rules.stages()).filter_map(|stage| Some((stage, rules.result(stage)?)));
    for ((stage, (pair, number)), parity, limb) in
        itertools::iproduct!(results, 0..2, 0..view.entries().div_ceil(channels))
    {
        let Some(sheet) = view.sheet(limb * channels + channel(stage, parity)) else { continue };
        let (first, values) = sheet.word(number);
        for (degree, &value) in (first..).zip(values).filter(|&(_, &value)| value != 0) {
            let y = (2 * degree + parity) as u8;
            terms.push(Term { pair: pair as u8, gaps, x: sweep as u8, y, limb: limb as u8, value });
        }
    }
}
