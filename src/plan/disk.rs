//! Whether a plan fits a disk or a cap, and what to say if it does not.
//!
//! What spills is the states less the memory, so a small error in their size can be a large one in the disk. A cap is
//! therefore refused only if the estimate itself passes it, while the cap that is advised has room for larger states.

use std::path::Path;

use super::{
    choice::Plan,
    cost::{self, PlannedJob},
    forecast::Conditions,
    pass::Pass,
    schedule::Schedule,
};
use crate::{
    error::{Error, ErrorKind, Result},
    store::Quota,
    strip::Lattice,
    units,
};

/// The bytes of a term in the saved result of a job.
const STORED_TERM: f64 = 9.0;

/// The saved result of a run, over the memory that it takes to list it.
const RESULT_OVER_LISTING: f64 = 0.1;

/// Less free room than this, over the estimate, gets a warning.
pub(super) const DISK_MARGIN: f64 = 1.2;

/// The states of a large job are seldom more than this, over their estimate.
const LARGE_DOUBT: f64 = 1.2;

/// The same for a plain strip of standing bricks, which the model fits least well.
const STANDING_DOUBT: f64 = 1.65;

/// The model was fitted to large jobs. A small one may have so many bytes more, up to so many times its estimate.
const DOUBTFUL_BYTES: f64 = 8e6;
const SMALL_DOUBT: f64 = 3.0;

/// A machine may be so many times slower than the model's, and then takes checkpoints that the plan does not foresee.
const SLOW_MACHINE: f64 = 4.0;

/// A run that has met its cap is advised at least so much more, whatever the model says.
const LEAST_RAISE: f64 = 1.25;

impl Plan {
    /// The results of the jobs of one pass.
    pub(super) fn result_bytes(&self) -> f64 {
        self.jobs.iter().map(|planned| STORED_TERM * cost::terms(&planned.job)).sum()
    }

    /// The cap under which each rank can keep so many `bytes`.
    fn cap_for(&self, bytes: f64) -> u64 {
        let files = Quota::bytes_beside(self.jobs.len() * (1 + usize::from(self.double_check)));
        self.tuning.ranks as u64 * (bytes as u64 + files)
    }

    /// The least `--max-disk` that it is started with.
    pub fn least_cap(&self) -> u64 {
        self.cap_for(self.least_disk as f64)
    }

    /// The least that it can be relied on to finish with.
    pub fn safe_cap(&self) -> u64 {
        self.safe_cap_if(&|_| 1.0)
    }

    /// The safe cap, if the user's is lower.
    pub(super) fn safe_cap_if_higher(&self) -> Option<u64> {
        self.max_disk.and_then(|cap| Some(self.safe_cap()).filter(|&safe| cap < safe))
    }

    /// The safe cap, if the states of each job are known to be of this `size`, over their estimate.
    fn safe_cap_if(&self, size: &dyn Fn(&PlannedJob) -> f64) -> u64 {
        let second = self.double_check.then(|| self.for_pass(Pass::Second));
        let spill =
            std::iter::once(self).chain(&second).map(|plan| plan.most_spilled(size)).fold(0.0, f64::max);
        let outcome = RESULT_OVER_LISTING * self.request.algebra_size(self.split).listing_bytes;
        self.cap_for((1.0 + f64::from(self.double_check)) * self.result_bytes() + spill.max(outcome))
    }

    fn most_spilled(&self, size: &dyn Fn(&PlannedJob) -> f64) -> f64 {
        let Schedule { crews, shared, .. } = self.schedule((0..self.jobs.len()).collect());
        let spilled = |(place, planned): (usize, &PlannedJob)| {
            let is_standing = planned.job.grid.lattice == Lattice::StandingBricks && !planned.job.has_caps();
            let doubt = if is_standing { STANDING_DOUBT } else { LARGE_DOUBT }
                + (DOUBTFUL_BYTES / planned.cost.peak_waiting()).min(SMALL_DOUBT);
            let larger = PlannedJob { cost: planned.cost.scaled(doubt * size(planned)), ..planned.clone() };
            let usual = self.conditions_of(planned);
            let slow = Conditions { checkpoint_seconds: usual.checkpoint_seconds / SLOW_MACHINE, ..usual };
            match shared.contains(&place) || !crews.is_empty() {
                true => slow.forecast(&larger).least_disk,
                // Each thread may have such a job in hand.
                false => self.budget.workers as f64 * slow.of_crew(1).forecast(&larger).least_disk,
            }
        };
        self.jobs.iter().enumerate().map(spilled).fold(0.0, f64::max)
    }

    pub fn check_cap_on_disk(&self) -> Result<()> {
        let Some(cap) = self.max_disk.filter(|&cap| cap < self.least_cap()) else { return Ok(()) };
        Err(Error::usage(format!(
            "{} of disk is too little for {} with {} of memory; the least that will do is --max-disk {}",
            units::size(cap),
            self.request,
            units::size(self.max_memory),
            units::size(self.safe_cap())
        )))
    }

    /// A warning, if the cap may not do.
    pub fn doubt_of_cap(&self) -> Option<String> {
        let (cap, safe) = (units::size(self.max_disk?), units::size(self.safe_cap_if_higher()?));
        Some(format!(
            "the run may have to stop at its cap of {cap}, with its work kept; --max-disk {safe} will do"
        ))
    }

    /// What to do when the cap is met. The states of each job were found to be of this `size`, over their estimate, and
    /// so many bytes of the directory are `foreign` files.
    pub fn cap_advice(&self, size: &dyn Fn(&PlannedJob) -> f64, foreign: u64) -> String {
        let own_room = self.max_disk.unwrap_or(0).saturating_sub(foreign);
        let needed = self.safe_cap_if(size).max((LEAST_RAISE * own_room as f64) as u64);
        let advice = format!("with a higher cap, such as --max-disk {}", units::size(needed + foreign));
        match foreign as f64 > (LEAST_RAISE - 1.0) * own_room as f64 {
            true => format!(
                "Files that are not the run's take {} of the cap. Move them, or go on {advice}",
                units::size(foreign)
            ),
            false => format!("Go on {advice}, or with more memory"),
        }
    }

    /// Fails if the `pending` jobs have no hope in `room` bytes, and gives a warning if it will be close.
    pub fn check_disk(&self, pending: &[usize], room: u64, is_durable: bool) -> Result<Option<String>> {
        let spill = pending.iter().map(|&place| self.forecast(&self.jobs[place]).disk).fold(0.0, f64::max);
        let needed = (spill + self.result_bytes().min(spill)) as u64;
        if (room as f64) < 0.8 * needed as f64 {
            return Err(Error::new(ErrorKind::NoRoom, "there is too little disk for this plan"));
        }
        let is_close = |bytes: u64| (room as f64) < DISK_MARGIN * bytes as f64 * self.tuning.ranks as f64;
        let (peak, stop, room) =
            (self.for_all_ranks(self.peak_disk), self.for_all_ranks(self.stop_disk), units::size(room));
        Ok(if is_close(self.peak_disk) {
            Some(format!(
                "the run may need {peak} of disk, or {stop} if it is stopped, and there is room for {room}"
            ))
        } else {
            let warning = || {
                format!(
                    "a stop may need {stop} of disk to keep the job in hand, and there is room for {room}"
                )
            };
            (is_durable && is_close(self.stop_disk)).then(warning)
        })
    }

    /// Whether ranks share a disk is not known here, so both figures are given.
    fn for_all_ranks(&self, bytes: u64) -> String {
        match self.tuning.ranks as u64 {
            1 => units::size(bytes),
            ranks => format!("{} ({} for each rank)", units::size(bytes * ranks), units::size(bytes)),
        }
    }

    /// What to do about a full disk at `path`, which has `free` bytes left.
    pub fn disk_advice(&self, path: &Path, free: Option<u64>) -> String {
        let free = free.map(|free| format!(", and the file system has {} free", units::size(free)));
        format!(
            "The run needs about {} in {}{}. Make room, lift any quota or file-size limit, or move the directory; more memory also saves disk",
            self.for_all_ranks(self.stop_disk + self.stop_disk / 5),
            path.display(),
            free.unwrap_or_default()
        )
    }
}
