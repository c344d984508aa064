//! One thread's share of a phase: read a task's cells, advance its groups, and append them to their runs.

use std::time::Instant;

use arrayvec::ArrayVec;

use super::{
    arena::{Arena, Cell},
    bundle::{self, LANES},
    cell::CellBuilder,
    effort::{Effort, lap},
    group::Group,
    kernel::Kernel,
    order::{Address, Cut, gaps_of},
    phase::{Halt, Phase, PhaseOutput, Spooling},
    reader::TaskReader,
    writer::RunWriter,
};
use crate::{
    error::{Error, ErrorKind, Result},
    store::Stream,
    strip::{Exit, Rules, Seed, Terms},
};

pub struct Worker {
    builder: CellBuilder,
    group: Group,
    reader: TaskReader,
    writer: RunWriter,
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
        let address = Address { pattern: seed.pattern, rising: seed.rising, ..Address::default() };
        self.writer.write_alone(
            &self.builder,
            rules,
            Cut::first(rules, seed.sweep).key(address),
            cell,
            stream,
        )
    }

    /// Does task `number` of `phase`, writing to the given `lane` of its outlets.
    pub(super) fn work(
        &mut self,
        phase: &Phase,
        number: usize,
        lane: usize,
        output: &mut PhaseOutput,
    ) -> std::result::Result<(), Halt> {
        let (Self { builder, group, reader, writer }, range) = (self, &phase.range);
        builder.arena.clear();
        writer.clear();
        let mut mark = Instant::now();
        let cells = reader.read(builder, phase, &phase.input.tasks[number])?;
        builder.effort.reading += lap(&mut mark);
        if phase.has_bundles {
            advance_bundled(builder, group, writer, phase, &cells, &mut output.terms)?;
            builder.effort.adding += lap(&mut mark);
        } else {
            let group_bits = range.from.group_bits(range.sites);
            for part in cells.chunk_by(have_same_gaps) {
                for cells in part.chunk_by(|a, b| a.0 >> group_bits == b.0 >> group_bits) {
                    advance(builder, group, phase, cells)?;
                    writer.distribute(builder, group.cells(range), phase, &mut output.terms)?;
                }
                builder.effort.adding += lap(&mut mark);
                if phase.spooling != Spooling::TwoFiles {
                    writer.write(builder, phase, lane, output)?;
                    builder.effort.writing += lap(&mut mark);
                }
            }
        }
        phase.await_turn(number)?;
        writer.write(builder, phase, lane, output)?;
        builder.effort.writing += lap(&mut mark);
        Ok(())
    }
}

fn have_same_gaps(a: &(u64, Cell), b: &(u64, Cell)) -> bool {
    gaps_of(a.0) == gaps_of(b.0)
}

/// Takes the `cells` of one group through the sites of `phase`.
fn advance(
    builder: &mut CellBuilder,
    group: &mut Group,
    phase: &Phase,
    cells: &[(u64, Cell)],
) -> std::result::Result<(), Halt> {
    let range = &phase.range;
    group.load(range, cells.iter().map(|&(key, cell)| (range.from.address(key), cell)));
    if group.advance(builder, range, || phase.goes_on())? { Ok(()) } else { Err(Error::stopped().into()) }
}

/// Takes the `cells` of a few gaps through a whole column together, and distributes them.
fn advance_bundled(
    builder: &mut CellBuilder,
    group: &mut Group,
    writer: &mut RunWriter,
    phase: &Phase,
    cells: &[(u64, Cell)],
    terms: &mut Terms,
) -> std::result::Result<(), Halt> {
    let (range, kernel, channels) = (&phase.range, builder.kernel, 2 * phase.range.rules.stages());
    let parts: Vec<&[(u64, Cell)]> = cells.chunk_by(have_same_gaps).collect();
    let gaps: Vec<_> = parts.iter().map(|part| range.from.address(part[0].0).gaps).collect();
    let mut by_pattern = vec![[Cell::EMPTY; LANES]; 1 << range.from.rows];
    for (lane, part) in parts.into_iter().enumerate() {
        part.iter()
            .for_each(|&(key, cell)| by_pattern[range.from.address(key).pattern as usize][lane] = cell);
    }
    let mut bundles = Vec::new();
    for (pattern, lanes) in
        (0..).zip(by_pattern).filter(|(_, lanes)| lanes.iter().any(|cell| !cell.is_empty()))
    {
        let bundle = kernel.run(
            #[inline(always)]
            || bundle::bundle(&mut builder.arena, lanes, channels),
        )?;
        bundles.push((range.from.key(Address { gaps: gaps[0], pattern, rising: false }), bundle));
        lanes.into_iter().for_each(|cell| builder.arena.release(cell));
    }

    builder.has_bundles = true;
    let advanced = advance(builder, group, phase, &bundles);
    builder.has_bundles = false;
    advanced?;

    for (address, bundle) in group.cells(range) {
        let mut lanes = ArrayVec::<_, LANES>::new();
        for (lane, &gaps) in gaps.iter().enumerate() {
            if range.rules.exit(range.sweep, gaps, address.pattern) != Exit::Dropped {
                let cell = kernel.run(
                    #[inline(always)]
                    || bundle::lane_of(&mut builder.arena, bundle, lane, channels),
                )?;
                lanes.push((Address { gaps, ..address }, cell));
            }
        }
        builder.arena.release(bundle);
        writer.distribute(builder, lanes.into_iter(), phase, terms)?;
    }
    Ok(())
}
