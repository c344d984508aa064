//! A checkpoint: a job between two sweeps.
//!
//! The waiting streams are written once and read once, so they are the state. A checkpoint only says which
//! bytes of which files they are, with the checksum of each piece.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{
    envelope::{HEADER_LEN, Kind},
    extent::{Extent, Location},
    findings::Findings,
    names::StoredFile,
};

/// A job between two sweeps.
#[derive(Debug)]
pub struct Checkpoint {
    /// Its name.
    pub job: String,
    /// The first sweep that is not done.
    pub sweep: usize,
    /// One for each rank of the run that took the checkpoint.
    pub parts: Vec<Part>,
}

/// What one rank has of a job.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Part {
    pub findings: Findings,
    pub streams: Vec<SavedStream>,
}

/// The files and the index of a stream that waits.
#[derive(Debug, Serialize, Deserialize)]
pub struct SavedStream {
    /// The sweep that it waits for.
    pub sweep: usize,
    pub files: Vec<SavedFile>,
    pub extents: Arc<Vec<Extent>>,
}

/// A spill file, and how much of it counts.
#[derive(Debug, Serialize, Deserialize)]
pub struct SavedFile {
    pub name: String,
    pub len: u64,
}

impl SavedFile {
    pub fn is_of(&self, job: &str) -> bool {
        self.name.split('.').next() == Some(job)
    }
}

impl Checkpoint {
    pub fn files(&self) -> impl Iterator<Item = &SavedFile> {
        self.parts.iter().flat_map(|part| &part.streams).flat_map(|stream| &stream.files)
    }

    /// Its own file, and those that it needs.
    pub fn file_names(&self) -> impl Iterator<Item = String> {
        self.files().map(|file| file.name.clone()).chain([Kind::Checkpoint.file_name(&self.job)])
    }

    /// The extents in the file `name`.
    pub fn locations_in(&self, name: &str) -> impl Iterator<Item = Location> {
        self.parts.iter().flat_map(|part| &part.streams).flat_map(move |stream| {
            let is_inside = move |extent: &&Extent| stream.files[extent.spool as usize].name == name;
            stream.extents.iter().filter(is_inside).map(|extent| extent.location)
        })
    }

    /// Whether it points only into spill files of its own job, for sweeps up to the `last`.
    pub fn is_sound(&self, last: usize) -> bool {
        let is_local = |file: &SavedFile| {
            let is_spill = StoredFile::parse(&file.name).is_some_and(|stored| stored.kind == Kind::Spill);
            is_spill && file.is_of(&self.job)
        };
        let is_sound = |stream: &SavedStream| {
            let lies_in_file = |extent: &Extent| {
                let (at, file) = (extent.location, stream.files.get(extent.spool as usize));
                let end = at.offset.saturating_add(extent.bytes());
                at.is_in_file() && at.offset >= HEADER_LEN as u64 && file.is_some_and(|file| end <= file.len)
            };
            (self.sweep..=last).contains(&stream.sweep) && stream.extents.iter().all(lies_in_file)
        };
        self.files().all(is_local) && self.parts.iter().flat_map(|part| &part.streams).all(is_sound)
    }
}
