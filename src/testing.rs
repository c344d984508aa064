//! What the unit tests share.

use proptest::test_runner::{Config, RngSeed};

pub use self::not_tested::not_tested;

/// Property tests that do the same every time.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1993), failure_persistence: None, ..Config::default() }
}

#[allow(dead_code)]
#[path = "../tests/suite/support/backtracker.rs"]
pub mod backtracker;

#[path = "../tests/suite/support/not_tested.rs"]
mod not_tested;
