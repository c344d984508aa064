//! Timing a disk.

use std::{
    io::{self, Read, Seek, Write},
    path::Path,
    time::{Duration, Instant},
};

const PIECE: usize = 1 << 20;

/// On a slow disk, the sample ends after this long.
const LONGEST: Duration = Duration::from_secs(2);

/// Bytes a second, past the system's cache.
#[derive(Clone, Copy)]
pub struct DiskSpeed {
    pub write: f64,
    pub read: f64,
}

impl DiskSpeed {
    /// From up to so many `bytes` in a file with no name, on the disk that `dir` is or will be on. `None` if they cannot be
    /// written.
    pub fn measure(dir: &Path, bytes: u64) -> Option<Self> {
        let dir = std::path::absolute(dir).ok()?;
        let has_room = super::free_space(&dir).is_none_or(|free| free > 4 * bytes);
        Self::of_sample(dir.ancestors().find(|dir| dir.is_dir()).filter(|_| has_room)?, bytes).ok()
    }

    fn of_sample(dir: &Path, bytes: u64) -> io::Result<Self> {
        // A file system that compresses must gain nothing.
        let mut piece: Vec<u8> = (0..PIECE as u32)
            .map(|at| crc32fast::hash(&at.wrapping_mul(at | 1).to_be_bytes()) as u8)
            .collect();
        let (mut file, began, mut pieces) = (tempfile::tempfile_in(dir)?, Instant::now(), 0);
        while pieces == 0 || (pieces * PIECE) < bytes as usize && began.elapsed() < LONGEST {
            file.write_all(&piece)?;
            pieces += 1;
            if pieces.is_multiple_of(64) {
                file.sync_data()?;
            }
        }
        file.sync_data()?;
        let speed = |began: Instant| (pieces * PIECE) as f64 / began.elapsed().as_secs_f64();
        let write = speed(began);
        #[cfg(target_os = "linux")]
        let _ = rustix::fs::fadvise(&file, 0, None, rustix::fs::Advice::DontNeed);
        file.rewind()?;
        let began = Instant::now();
        (0..pieces).try_for_each(|_| file.read_exact(&mut piece))?;
        Ok(Self { write, read: speed(began) })
    }
}
