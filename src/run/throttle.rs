//! Limiting how often something is done.

use std::{
    sync::Mutex,
    time::{Duration, Instant},
};

/// Lets something happen no more often than once in its `interval`.
pub struct Throttle {
    interval: Duration,
    last: Mutex<Instant>,
}

impl Throttle {
    pub fn new(interval: Duration) -> Self {
        Self { interval, last: Mutex::new(Instant::now()) }
    }

    pub fn is_due(&self) -> bool {
        let mut last = self.last.lock().expect("no thread panics");
        let is_due = last.elapsed() >= self.interval;
        if is_due {
            *last = Instant::now();
        }
        is_due
    }
}
