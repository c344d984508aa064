//! A stream: ordered runs of cells, and the index that finds them.

use std::{path::PathBuf, time::Instant};

use super::{
    area::SpillArea,
    checkpoint::SavedStream,
    extent::{Checksum, Extent, Location, Piece},
    spool::{Lifetime, Spool},
};
use crate::error::{Error, Result};

/// The states between two phases, or those that wait for one sweep.
pub struct Stream<'a> {
    /// The first `lanes` take new extents. Any others come from a checkpoint.
    spools: Vec<Spool<'a>>,
    lanes: usize,
    pub extents: Vec<Extent>,
}

impl<'a> Stream<'a> {
    /// An empty stream that `lanes` threads can append to at once.
    pub fn new(area: &'a SpillArea, label: &str, lanes: usize, lifetime: Lifetime) -> Self {
        let spools = (0..lanes).map(|lane| Spool::new(area, format!("{label}.{lane}"), lifetime)).collect();
        Self { spools, lanes, extents: Vec::new() }
    }

    /// Stores `bytes`, and adds an extent for each of their `pieces` to `extents`. They are part of the
    /// stream only once those are put in its index.
    pub fn append(
        &self,
        lane: usize,
        bytes: &[u8],
        pieces: &[Piece],
        extents: &mut Vec<Extent>,
    ) -> Result<()> {
        let lane = lane % self.lanes;
        let (offset, in_file) = self.spools[lane].append(bytes)?;
        let mut start = 0;
        for &Piece { first_key, last_key, end } in pieces {
            let sum = crc32fast::hash(&bytes[start..end]);
            let checksum = if in_file { Checksum::InFile(sum) } else { Checksum::InMemory(sum) };
            let location = Location { offset: offset + start as u64, len: (end - start) as u32, checksum };
            extents.push(Extent { first_key, last_key, spool: lane as u32, location });
            start = end;
        }
        Ok(())
    }

    pub fn expect(&self, extent: &Extent) {
        self.spools.get(extent.spool as usize).inspect(|spool| spool.expect(extent.location));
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

    pub fn path(&self, extent: &Extent) -> PathBuf {
        self.spools[extent.spool as usize].path()
    }

    /// Whether, in each spool, later bytes hold higher keys. The index must be in the order of keys.
    pub fn files_are_ordered(&self) -> bool {
        (0..self.spools.len() as u32).all(|spool| {
            let extents = self.extents.iter().filter(|extent| extent.spool == spool);
            extents.is_sorted_by(|a, b| a.last_key < b.first_key && a.location.offset < b.location.offset)
        })
    }

    /// Moves all that is in memory to files, and makes them durable. Gives up, as stopped, at the `deadline`.
    pub fn save(&mut self, sweep: usize, deadline: Option<Instant>) -> Result<SavedStream> {
        // Damage must not get into a checkpoint, which is what repairs it.
        let mut buffer = Vec::new();
        for extent in self.extents.iter().filter(|extent| !extent.location.is_in_file()) {
            self.read(extent, &mut buffer, |_| ())?;
        }
        let starts: Vec<u64> =
            self.spools.iter().map(|spool| spool.copy_memory_to_file(deadline)).collect::<Result<_>>()?;
        for Extent { spool, location, .. } in &mut self.extents {
            *location = location.moved_to_file(starts[*spool as usize]);
        }
        let (mut files, mut renumbered) = (Vec::new(), Vec::new());
        for spool in &mut self.spools {
            renumbered.push(files.len() as u32);
            files.extend(spool.save()?);
        }
        let extents =
            self.extents.iter().map(|extent| Extent { spool: renumbered[extent.spool as usize], ..*extent });
        Ok(SavedStream { sweep, files, extents: extents.collect() })
    }

    /// Takes in the files and extents of a checkpoint.
    pub fn adopt(&mut self, area: &'a SpillArea, saved: &SavedStream) -> Result<()> {
        let first = self.spools.len() as u32;
        for file in &saved.files {
            self.spools.push(Spool::reopen(area, file)?);
        }
        self.extents
            .extend(saved.extents.iter().map(|extent| Extent { spool: first + extent.spool, ..*extent }));
        Ok(())
    }
}
