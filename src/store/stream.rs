//! A stream: cells in spools, and the index that finds them.

use std::{path::PathBuf, sync::Arc, time::Instant};

use super::{
    area::SpillArea,
    checkpoint::SavedStream,
    extent::{Checksum, Extent, Location, Piece},
    spool::{Lifetime, Spool},
};
use crate::error::{Error, Result};

/// The states between two phases, or those that wait for one sweep.
pub struct Stream<'a> {
    spools: Vec<Spool<'a>>,
    /// The spools that take new extents. Any others come from a checkpoint.
    inlets: Vec<u16>,
    /// A checkpoint shares them while it is written, since they may be much of the memory.
    extents: Arc<Vec<Extent>>,
}

impl<'a> Stream<'a> {
    /// An empty stream with so many `spools`.
    pub fn new(area: &'a SpillArea, label: &str, spools: usize, lifetime: Lifetime) -> Self {
        let inlets = (0..spools as u16).collect();
        let spools =
            (0..spools).map(|spool| Spool::new(area, format!("{label}.{spool}"), lifetime)).collect();
        Self { spools, inlets, extents: Arc::default() }
    }

    pub fn extents(&self) -> &[Extent] {
        &self.extents
    }

    pub fn extents_mut(&mut self) -> &mut Vec<Extent> {
        Arc::make_mut(&mut self.extents)
    }

    /// Stores `bytes`, and adds an extent for each of their `pieces` to `extents`. They are part of the
    /// stream only once those are put in its index.
    pub fn append(
        &self,
        inlet: usize,
        bytes: &[u8],
        pieces: &[Piece],
        extents: &mut Vec<Extent>,
    ) -> Result<()> {
        let spool = self.inlets[inlet % self.inlets.len()];
        let (offset, in_file) = self.spools[usize::from(spool)].append(bytes)?;
        let mut start = 0;
        for &Piece { first_key, last_key, end } in pieces {
            let checksum = Checksum::of(&bytes[start..end], in_file);
            let location = Location { offset: offset + start as u64, len: (end - start) as u32, checksum };
            extents.push(Extent { first_key, last_key, spool, location, is_second: false });
            start = end;
        }
        Ok(())
    }

    pub fn spools(&self) -> usize {
        self.spools.len()
    }

    /// Gives up the memory and the file of a spool. To read from it after that is an error.
    pub fn free(&self, spool: usize) {
        self.spools[spool].free();
    }

    pub fn expect(&self, extent: &Extent) {
        self.spools.get(extent.spool as usize).inspect(|spool| spool.expect(extent.location));
    }

    pub fn prefetch(&self, extent: &Extent) {
        self.spools.get(extent.spool as usize).inspect(|spool| spool.prefetch(extent.location));
    }

    pub fn read<T>(
        &self,
        extent: &Extent,
        buffer: &mut Vec<u8>,
        consume: impl FnOnce(&[u8]) -> T,
    ) -> Result<T> {
        let spool =
            self.spools.get(extent.spool as usize).ok_or_else(|| Error::damaged_in_memory("an index"))?;
        spool.read(extent.location, buffer, consume)
    }

    pub fn is_of_earlier_format(&self, extent: &Extent) -> bool {
        self.spools.get(extent.spool as usize).is_some_and(Spool::is_of_earlier_format)
    }

    pub fn path(&self, extent: &Extent) -> PathBuf {
        self.spools[extent.spool as usize].path()
    }

    /// Whether, in each spool, later bytes hold higher keys. The index must be in the order of keys.
    pub fn files_are_ordered(&self) -> bool {
        (0..self.spools.len() as u16).all(|spool| {
            let extents = self.extents.iter().filter(|extent| extent.spool == spool);
            extents.is_sorted_by(|a, b| a.last_key < b.first_key && a.location.offset < b.location.offset)
        })
    }

    /// Moves all that is in memory to files, and makes them durable. Gives up, as stopped, at the `deadline`.
    pub fn save(&mut self, sweep: usize, deadline: Option<Instant>) -> Result<SavedStream> {
        self.extents_mut().retain(|extent| !extent.is_second);
        // Reading checks them: damage must not get into a checkpoint, which is what repairs it.
        let (mut buffer, is_in_memory) = (Vec::new(), |extent: &Extent| !extent.location.is_in_file());
        let in_memory = self.extents.iter().filter(|extent| is_in_memory(extent));
        let checksums =
            in_memory.map(|extent| self.read(extent, &mut buffer, |bytes| Checksum::of(bytes, true)));
        let checksums: Vec<Checksum> = checksums.collect::<Result<_>>()?;
        let starts: Vec<u64> =
            self.spools.iter().map(|spool| spool.copy_memory_to_file(deadline)).collect::<Result<_>>()?;
        for (extent, checksum) in
            self.extents_mut().iter_mut().filter(|extent| is_in_memory(extent)).zip(checksums)
        {
            let offset = starts[usize::from(extent.spool)] + extent.location.offset;
            extent.location = Location { offset, checksum, ..extent.location };
        }
        self.put_files_first();
        let files: Vec<_> =
            self.spools.iter_mut().filter_map(|spool| spool.save().transpose()).collect::<Result<_>>()?;
        Ok(SavedStream { sweep, files, extents: Arc::clone(&self.extents) })
    }

    /// Numbers the spools as a checkpoint numbers their files.
    fn put_files_first(&mut self) {
        let mut spools: Vec<_> = self.spools.drain(..).enumerate().collect();
        spools.sort_by_key(|(_, spool)| !spool.has_file());
        let mut numbers = vec![0_u16; spools.len()];
        spools.iter().zip(0_u16..).for_each(|(&(old, _), new)| numbers[old] = new);
        self.spools.extend(spools.into_iter().map(|(_, spool)| spool));
        let uses = Arc::make_mut(&mut self.extents)
            .iter_mut()
            .map(|extent| &mut extent.spool)
            .chain(&mut self.inlets);
        uses.for_each(|spool| *spool = numbers[usize::from(*spool)]);
    }

    /// Takes in the files and extents of a checkpoint.
    pub fn adopt(&mut self, area: &'a SpillArea, saved: SavedStream) -> Result<()> {
        if self.spools.len() + saved.files.len() > usize::from(u16::MAX) {
            return Err(Error::usage(
                "the checkpoint has too many files for so few ranks; resume it with more",
            ));
        }
        let first = self.spools.len() as u16;
        for file in &saved.files {
            self.spools.push(Spool::reopen(area, file)?);
        }
        self.extents_mut()
            .extend(saved.extents.iter().map(|extent| Extent { spool: first + extent.spool, ..*extent }));
        Ok(())
    }
}
