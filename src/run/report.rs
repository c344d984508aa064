//! Telling the log, the progress file and the caller how a run is going.

use std::{
    collections::{BTreeMap, BTreeSet},
    path::Path,
    sync::{Mutex, MutexGuard},
    time::{Duration, Instant},
};

use super::{
    ledger::{Ledger, Progress},
    machine,
    plan::{Plan, PlannedJob},
};
use crate::{
    error::{ErrorKind, Result},
    store::Kind,
    units,
};

const SAVE_PROGRESS_EVERY: Duration = Duration::from_secs(1);
const LOG_PROGRESS_EVERY: Duration = Duration::from_secs(60);

/// Hears how a run is going. The library itself prints nothing.
pub trait Observer: Sync {
    /// Work begins in `dir`, which outlasts the process if it is `durable`.
    fn started(&self, _dir: &Path, _durable: bool) {}
    /// The share of the work that is done, the seconds that are left, and what is being done.
    fn progress(&self, _done: f64, _seconds_left: f64, _doing: &str) {}
    fn note(&self, _line: &str) {}
    /// Something that the user should hear of even in a quiet run.
    fn warn(&self, _line: &str) {}
}

pub struct Silent;

impl Observer for Silent {}

/// Work is measured in the model's seconds on one thread.
struct Books {
    total: f64,
    by_job: BTreeMap<String, f64>,
    /// What earlier processes did.
    inherited: f64,
    /// Seconds of this run for a second of work, before any are measured.
    expected_pace: f64,
    kept: BTreeSet<String>,
    began: Instant,
    saved: Instant,
    logged: Instant,
}

impl Books {
    fn progress(&self) -> Progress {
        let done: f64 = self.by_job.values().sum();
        // The plan's pace counts for as much as a short stretch of measurement.
        let prior = (0.02 * self.total).min(20.0);
        let pace = (self.began.elapsed().as_secs_f64() + prior * self.expected_pace)
            / ((done - self.inherited).max(0.0) + prior);
        Progress {
            done: (done / self.total).min(1.0),
            total_seconds: self.total * pace,
            kept: self.kept.iter().cloned().collect(),
        }
    }
}

pub struct Reporter<'a> {
    ledger: &'a Ledger<'a>,
    observer: &'a dyn Observer,
    books: Mutex<Books>,
}

impl<'a> Reporter<'a> {
    pub fn new(ledger: &'a Ledger<'a>, observer: &'a dyn Observer) -> Self {
        let (now, (by_job, kept)) = (Instant::now(), Default::default());
        let books = Books {
            total: 1.0,
            by_job,
            inherited: 0.0,
            expected_pace: 1.0,
            kept,
            began: now,
            saved: now,
            logged: now,
        };
        Self { ledger, observer, books: Mutex::new(books) }
    }

    fn books(&self) -> MutexGuard<'_, Books> {
        self.books.lock().expect("no thread panics")
    }

    pub fn log(&self, line: &str) {
        self.ledger.dir.log(line);
    }

    pub fn note(&self, line: &str) {
        self.log(line);
        self.observer.note(line);
    }

    pub fn warn(&self, line: &str) {
        self.log(line);
        self.observer.warn(line);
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
        self.unless_damaged(self.ledger.check_manifest().map(Some), "It is restored from the other files")?;
        let progress = self.unless_damaged(self.ledger.progress(), "No work is lost")?;
        for job in progress.unwrap_or_default().kept {
            if !self.ledger.has(&job, Kind::Tally) && !self.ledger.has(&job, Kind::Checkpoint) {
                self.warn(&format!("the result or checkpoint of {job} is missing. That job is done again"));
            }
        }
        Ok(())
    }

    pub fn announce(&self, plan: &Plan, resumed: bool) {
        let mut books = self.books();
        (books.total, books.expected_pace) = (plan.work(), plan.seconds / plan.work());
        drop(books);
        let (dir, budget) = (self.ledger.dir, &plan.budget);
        let line = format!(
            "{} {} in {}: widest strip {}, {} jobs, {} of {} threads, {} of memory, about {} of disk{}",
            if resumed { "resuming" } else { "starting" },
            plan.request,
            dir.path().display(),
            plan.width,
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
        if dir.is_durable() {
            self.note(&line)
        } else {
            self.log(&line)
        }
        self.log(&format!("sawmill {}, {} kernel", env!("CARGO_PKG_VERSION"), plan.tuning.kernel));
    }

    /// An earlier process left `job` with so many `sweeps` done.
    pub fn inherit(&self, job: &PlannedJob, sweeps: usize) {
        let (mut books, work) = (self.books(), job.estimate.work_before(sweeps as f64));
        books.inherited += work - books.by_job.insert(job.job.name.clone(), work).unwrap_or(0.0);
        books.kept.insert(job.job.name.clone());
    }

    /// `job` has done so many `sweeps`, the last perhaps in part.
    pub fn advance(&self, job: &PlannedJob, sweeps: f64) {
        self.books().by_job.insert(job.job.name.clone(), job.estimate.work_before(sweeps));
        let last = job.job.limits.x;
        self.publish(&format!("{}, sweep {} of {last}", job.job.name, (sweeps as usize).min(last)));
    }

    /// `job` has a new checkpoint, or its result.
    pub fn kept(&self, job: &PlannedJob, line: &str) {
        self.books().kept.insert(job.job.name.clone());
        self.log(&format!("{}: {line}", job.job.name));
    }

    pub fn begin_algebra(&self) {
        self.publish("algebra");
    }

    fn publish(&self, doing: &str) {
        let mut books = self.books();
        let Progress { done, total_seconds, .. } = books.progress();
        let left = total_seconds * (1.0 - done);
        self.observer.progress(done, left, doing);
        if books.logged.elapsed() >= LOG_PROGRESS_EVERY {
            books.logged = Instant::now();
            self.log(&format!("{:.1}% done, about {} left: {doing}", 100.0 * done, units::duration(left)));
        }
        if books.saved.elapsed() >= SAVE_PROGRESS_EVERY {
            drop(books);
            self.save_progress();
        }
    }

    pub fn save_progress(&self) {
        let mut books = self.books();
        books.saved = Instant::now();
        if self.ledger.dir.is_durable() {
            // Only `status` loses by a failure, and a full disk will show where it matters.
            let _ = self.ledger.write_progress(&books.progress());
        }
    }

    pub fn finished(&self) {
        let elapsed = self.books().began.elapsed().as_secs_f64();
        self.log(&format!("finished; this process took {elapsed:.2} s{}", machine::usage()));
    }
}
