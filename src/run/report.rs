//! Telling the log, the progress file and the caller how a run is going.

use std::{
    fmt,
    path::Path,
    sync::{Mutex, MutexGuard, Once},
    time::{Duration, Instant},
};

use super::{
    files::{Activity, RunFiles},
    meter::ProgressMeter,
    throttle::Throttle,
};
use crate::{
    error::{Error, ErrorKind, Result},
    machine,
    plan::{Plan, PlannedJob},
    store::{Kind, RUN},
    timing, units,
};

const SAVE_PROGRESS_EVERY: Duration = Duration::from_secs(1);
const LOG_PROGRESS_EVERY: Duration = Duration::from_secs(60);

/// What a run says that it is doing after its last job.
pub const ALGEBRA: &str = "algebra";

/// What told a run to stop.
#[derive(Clone, Copy, Debug)]
pub enum StopCause {
    Signal(&'static str),
    TimeLimit(Duration),
}

impl fmt::Display for StopCause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Signal(name) => write!(f, "by {name}"),
            Self::TimeLimit(limit) => {
                write!(f, "by the time limit of {}", units::duration(limit.as_secs_f64()))
            }
        }
    }
}

/// Hears how a run is going. The library itself prints nothing.
pub trait Observer: Sync {
    /// Work begins in `dir`, which outlasts the process if it is `durable`.
    fn started(&self, _dir: &Path, _durable: bool) {}
    /// The share of the work that is done, the seconds that are left, and what is being done.
    fn progress(&self, _done: f64, _seconds_left: f64, _doing: &str) {}
    fn note(&self, _line: &str) {}
    /// Something that the user should hear of even in a quiet run.
    fn warn(&self, _line: &str) {}
    /// What stopped the run, if the observer knows.
    fn stop_cause(&self) -> Option<StopCause> {
        None
    }
}

/// Passes the news of a run to all who want it.
pub struct Reporter<'a> {
    files: &'a RunFiles<'a>,
    observer: &'a dyn Observer,
    meter: Mutex<ProgressMeter>,
    activity: Mutex<Activity>,
    began: Instant,
    warned: Once,
    saving: Throttle,
    logging: Throttle,
}

impl<'a> Reporter<'a> {
    pub fn new(files: &'a RunFiles<'a>, observer: &'a dyn Observer) -> Self {
        let (saving, logging) = (Throttle::new(SAVE_PROGRESS_EVERY), Throttle::new(LOG_PROGRESS_EVERY));
        let activity = Mutex::new(Activity {
            process: std::process::id(),
            host: machine::host(),
            ..Activity::default()
        });
        Self {
            files,
            observer,
            meter: Mutex::new(ProgressMeter::new()),
            activity,
            began: Instant::now(),
            warned: Once::new(),
            saving,
            logging,
        }
    }

    fn meter(&self) -> MutexGuard<'_, ProgressMeter> {
        self.meter.lock().expect("no thread panics")
    }

    fn activity(&self) -> MutexGuard<'_, Activity> {
        self.activity.lock().expect("no thread panics")
    }

    pub fn log(&self, line: &str) {
        self.files.dir.log(line);
    }

    pub fn note(&self, line: &str) {
        self.log(line);
        self.observer.note(line);
    }

    pub fn warn(&self, line: &str) {
        self.log(line);
        self.observer.warn(line);
    }

    /// One such warning is enough.
    pub fn warn_of_disk(&self, line: &str) {
        self.warned.call_once(|| self.warn(line));
    }

    /// What was `found`, or nothing if it is damaged; then the user hears of that and of the `remedy`.
    pub fn unless_damaged<T>(&self, found: Result<Option<T>>, remedy: &str) -> Result<Option<T>> {
        match found {
            Err(error) if error.kind() == ErrorKind::Damaged => {
                self.warn(&error.and(remedy).to_string());
                Ok(None)
            }
            found => found,
        }
    }

    /// Names the files that an earlier process kept and that no later step would miss.
    pub fn report_losses(&self) -> Result<()> {
        self.unless_damaged(self.files.check_manifest().map(Some), "It is restored from the other files")?;
        let progress = self.unless_damaged(self.files.progress(), "No work is lost")?;
        for job in progress.unwrap_or_default().kept {
            if !self.files.has(&job, Kind::Tally) && !self.files.has(&job, Kind::Checkpoint) {
                self.warn(&format!("the result or checkpoint of {job} is missing. That job is done again"));
            }
        }
        Ok(())
    }

    pub fn announce(&self, plan: &Plan, resumed: bool, is_announced: bool) {
        self.meter().expect(plan);
        let (dir, budget) = (self.files.dir, &plan.budget);
        let line = format!(
            "{} {} in {}: {}, {} jobs, {} of {} threads, {} of memory, about {} of disk{}",
            if resumed { "resuming" } else { "starting" },
            plan.request,
            dir.path().display(),
            plan.split,
            plan.jobs.len(),
            budget.workers,
            plan.threads,
            units::size(plan.max_memory),
            units::size(plan.peak_disk),
            if plan.tuning.ranks > 1 {
                format!(", on each of {} ranks", plan.tuning.ranks)
            } else {
                String::new()
            },
        );
        let line = if plan.double_check { line + "; every job is done twice" } else { line };
        if is_announced {
            self.note(&line)
        } else {
            self.log(&line)
        }
        self.log(&format!("sawmill {}, {} kernel", env!("CARGO_PKG_VERSION"), plan.tuning.kernel));
        self.log(&format!("planning: {}", timing::so_far()));
    }

    /// An earlier process left `job` with so many `sweeps` done.
    pub fn inherit(&self, job: &PlannedJob, sweeps: usize) {
        self.meter().inherit(job, sweeps);
    }

    /// `job` has done so many `sweeps`, the last perhaps in part.
    pub fn advance(&self, job: &PlannedJob, sweeps: f64) {
        self.meter().advance(job, sweeps);
        let last = job.job.last_sweep();
        self.publish(&format!("{}, sweep {} of {last}", job.job.name, (sweeps as usize).min(last)));
    }

    /// So many `bytes` of `job` wait before `sweep`.
    pub fn note_size(&self, job: &PlannedJob, sweep: usize, bytes: u64) {
        self.meter().note_size(job, sweep, bytes);
    }

    /// What to do about the cap of `plan`, which the run has met.
    pub fn cap_advice(&self, plan: &Plan) -> String {
        plan.cap_advice(&|planned| self.meter().size(planned), self.files.dir.foreign_bytes())
    }

    /// `job` has a new checkpoint, or its result.
    pub fn kept(&self, job: &PlannedJob, line: &str) {
        self.meter().note_kept(job);
        self.log(&format!("{}: {line}", job.job.name));
    }

    pub fn forget(&self, job: &str) {
        self.meter().forget(job);
    }

    /// The algebra begins, or goes on.
    pub fn in_algebra(&self) {
        self.meter().note_algebra();
        self.publish(ALGEBRA);
    }

    fn publish(&self, doing: &str) {
        let progress = self.meter().progress();
        let (done, left) = (progress.done, progress.total_seconds * (1.0 - progress.done));
        doing.clone_into(&mut self.activity().doing);
        self.observer.progress(done, left, doing);
        if self.logging.is_due() {
            self.log(&format!("{:.1}% done, about {} left: {doing}", 100.0 * done, units::duration(left)));
        }
        if self.saving.is_due() {
            self.save_progress();
        }
    }

    pub fn save_progress(&self) {
        // The lock also keeps two threads from writing the file at once.
        let meter = self.meter();
        if self.files.dir.is_durable() {
            // Only `status` loses by a failure, and a full disk will show where it matters.
            let _ = self.files.write_progress(&meter.progress(), &self.activity());
        }
    }

    /// Records that the run ends with `error`. A stop is given its cause and its progress.
    pub fn ended_early(&self, error: Error) -> Error {
        let error = if error.kind() == ErrorKind::Stopped { self.explain_stop(&error) } else { error };
        self.log(&error.to_string());
        self.activity().stopped = Some(error.to_string());
        if self.files.has(RUN, Kind::Manifest) {
            self.save_progress();
        }
        error
    }

    fn explain_stop(&self, stop: &Error) -> Error {
        let (cause, meter, is_durable) =
            (self.observer.stop_cause(), self.meter(), self.files.dir.is_durable());
        let by = cause.map(|cause| format!(", {cause}")).unwrap_or_default();
        let (share, fate) =
            if is_durable { (meter.kept_share(), "kept") } else { (meter.progress().done, "done") };
        let stop = Error::new(
            ErrorKind::Stopped,
            format!("{stop}{by}, with {:.1}% of the work {fate}", 100.0 * share),
        );
        match cause {
            Some(StopCause::TimeLimit(_)) if is_durable && !meter.has_gained() => stop.and(
                "No sweep was finished and saved in that time, so the run got no further: raise --max-time",
            ),
            _ => stop,
        }
    }

    pub fn finished(&self) {
        let elapsed = self.began.elapsed().as_secs_f64();
        self.log(&format!("finished; this process took {elapsed:.2} s{}", machine::usage()));
    }
}
