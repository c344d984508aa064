//! The time that a process has been awake.

use std::{
    sync::{Arc, Mutex},
    thread,
    time::{Duration, Instant},
};

use crate::machine;

const TICK: Duration = Duration::from_millis(200);

/// With no tick for this long, the process was suspended.
const LONGEST_GAP: Duration = Duration::from_secs(2);

struct Ticks {
    last: Instant,
    awake: Duration,
}

impl Ticks {
    fn tick(&mut self, now: Instant) -> Duration {
        let gap = now - std::mem::replace(&mut self.last, now);
        self.awake += if gap > LONGEST_GAP { TICK } else { gap };
        self.awake
    }
}

/// A clock that stands still under Ctrl-Z or a scheduler's suspension.
pub struct AwakeClock(Arc<Mutex<Ticks>>);

impl AwakeClock {
    pub fn start() -> Self {
        let ticks = Arc::new(Mutex::new(Ticks { last: Instant::now(), awake: Duration::ZERO }));
        let watched = Arc::downgrade(&ticks);
        // Without its thread the clock is slow, which costs only the estimate of the time left.
        let _ = machine::spawn_helper(move || {
            while watched.upgrade().map(|ticks| Self(ticks).elapsed()).is_some() {
                thread::sleep(TICK);
            }
        });
        Self(ticks)
    }

    pub fn elapsed(&self) -> Duration {
        self.0.lock().expect("no thread panics").tick(Instant::now())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_suspension_is_left_out() {
        let start = Instant::now();
        let mut ticks = Ticks { last: start, awake: Duration::ZERO };
        let awake =
            [1, 2, 3600, 3601].map(|seconds| ticks.tick(start + Duration::from_secs(seconds)).as_secs());
        assert_eq!(awake, [1, 2, 2, 3]);
    }
}
