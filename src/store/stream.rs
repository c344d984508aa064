//! A stream: ordered runs of cells, and the index that finds them.

use std::path::PathBuf;

use super::{
    checkpoint::SavedStream,
    extent::{Extent, Location, Piece},
    spool::{Lifetime, SpillArea, Spool},
};
use crate::error::Result;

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
            let location = Location::of(&bytes[start..end], offset + start as u64, in_file);
            extents.push(Extent { first_key, last_key, spool: lane as u32, location });
            start = end;
        }
        Ok(())
    }

    pub fn expect(&self, extent: &Extent) {
        self.spools[extent.spool as usize].expect(extent.location);
    }

    pub fn read<T>(
        &self,
        extent: &Extent,
        buffer: &mut Vec<u8>,
        consume: impl FnOnce(&[u8]) -> T,
    ) -> Result<T> {
        self.spools[extent.spool as usize].read(extent.location, buffer, consume)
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

    /// Moves all that is in memory to files, and makes them durable.
    pub fn save(&mut self, sweep: usize) -> Result<SavedStream> {
        let starts = self.spools.iter().map(Spool::copy_memory_to_file).collect::<Result<Vec<u64>>>()?;
        let mut buffer = Vec::new();
        for Extent { spool, location, .. } in
            self.extents.iter_mut().filter(|extent| extent.location.checksum.is_none())
        {
            let offset = starts[*spool as usize] + location.offset;
            *location = self.spools[*spool as usize]
                .read(*location, &mut buffer, |bytes| Location::of(bytes, offset, true))?;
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
