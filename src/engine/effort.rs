//! What the threads did, for the log.

use std::{
    fmt,
    iter::Sum,
    time::{Duration, Instant},
};

/// Counts and times, of one thread or summed over several.
#[derive(Clone, Copy, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct Effort {
    /// Calls of a kernel.
    pub sums: u64,
    /// Signatures that it visited.
    pub states: u64,
    /// The bytes that it wrote.
    pub bytes: u64,
    /// Bundles that went through a column.
    pub bundles: u64,
    /// Tasks that were given up because they did not fit an arena.
    pub overflows: u64,
    pub reading: Duration,
    pub adding: Duration,
    pub writing: Duration,
}

/// The time since `mark`, which then moves to now.
pub fn lap(mark: &mut Instant) -> Duration {
    let before = std::mem::replace(mark, Instant::now());
    *mark - before
}

impl Sum for Effort {
    fn sum<I: Iterator<Item = Self>>(efforts: I) -> Self {
        efforts.fold(Self::default(), |a, b| Self {
            sums: a.sums + b.sums,
            states: a.states + b.states,
            bytes: a.bytes + b.bytes,
            bundles: a.bundles + b.bundles,
            overflows: a.overflows + b.overflows,
            reading: a.reading + b.reading,
            adding: a.adding + b.adding,
            writing: a.writing + b.writing,
        })
    }
}

impl fmt::Display for Effort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [reading, adding, writing] =
            [self.reading, self.adding, self.writing].map(|time| time.as_secs_f64());
        write!(f, "reading {reading:.2} s, adding sites {adding:.2} s, writing {writing:.2} s; ")?;
        write!(f, "{} state updates, {} bytes of sums, in {} calls; ", self.states, self.bytes, self.sums)?;
        write!(f, "{} bundles, {} overflows", self.bundles, self.overflows)
    }
}
