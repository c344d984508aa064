//! Relating this machine to the one that the model's seconds are of.

use std::time::{Duration, Instant};

use super::{model::Estimate, options::Tuning};
use crate::{
    algebra::{Role, Split},
    engine::{Alone, MAX_SITES, Means, Sweeps, Worker},
    error::Result,
    store::{Pages, SpillArea},
    strip::{Lexicon, Rules},
};

const CALIBRATION: Duration = Duration::from_millis(350);

/// A real job does not fit the processor's caches as this one does.
const OUT_OF_CACHE: f64 = 1.15;

/// The seconds that this machine takes for a second of the model, from a job of a fraction of a second.
pub fn calibrate(tuning: Tuning) -> Result<f64> {
    let job = Split::paper(43).job(Role::Direct, 9);
    let (estimate, lexicon) = (Estimate::of(&job), Lexicon::default());
    let rules = Rules::new(&job, &lexicon);
    // The job stays within these pages, so the directory is never written to.
    let area = SpillArea::new(&std::env::temp_dir(), Pages::new(12 << 20), false, 0);
    let means = Means {
        team: &Alone,
        area: &area,
        sites_per_phase: MAX_SITES,
        heaviest: estimate.heaviest,
        extent_bytes: 64 << 10,
        max_extents: usize::MAX,
        should_stop: &|| false,
    };
    let mut workers = [Worker::new(8 << 20, tuning.kernel)?];
    let (began, mut work) = (Instant::now(), 0.0);
    while began.elapsed() < CALIBRATION {
        let mut sweeps = Sweeps::new(&rules, means, 1, 0);
        sweeps.seed(&mut workers[0])?;
        while !sweeps.is_finished() {
            sweeps.sweep(&mut workers, &|_| ())?;
        }
        work += estimate.work();
    }
    Ok(OUT_OF_CACHE * began.elapsed().as_secs_f64() / work)
}
