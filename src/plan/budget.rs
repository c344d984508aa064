//! The parts that `--max-memory` is divided into.

use crate::cells::MAX_ARENA_BYTES;

/// One division of it.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    /// The threads that fit.
    pub workers: usize,
    /// For each of them.
    pub arena: u64,
    /// For streams.
    pub pages: u64,
    pub extent_bytes: u64,
    pub max_extents: u64,
}

impl Budget {
    /// The same memory for half as many threads, so many `times` over.
    pub fn pooled(&self, times: u32) -> Self {
        let workers = (self.workers >> times).max(1);
        Self {
            workers,
            arena: (self.arena * self.workers as u64 / workers as u64).min(MAX_ARENA_BYTES),
            ..*self
        }
    }
}
