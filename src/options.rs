//! How a run may use the machine. No option changes a result.

use std::{
    path::PathBuf,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
        mpsc::Sender,
    },
    time::Duration,
};

use crate::{
    cells::Kernel,
    error::{Error, Result},
    machine,
    problem::Wish,
    threads::Threads,
    units::size,
};

const MAX_THREADS: usize = 1024;

/// What a count says while it runs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// It comes up to five times a second, and last with all the work done.
    #[non_exhaustive]
    Progress {
        /// The share of the work, from 0 to 1.
        done: f64,
        /// An estimate.
        seconds_left: f64,
        /// The job and its sweep, or `algebra`.
        doing: String,
    },
    /// News, such as where the run keeps its files.
    Note(String),
    /// Something that the user should hear of, such as a damaged file that was made again.
    Warning(String),
}

/// How a run may use the machine. No option changes a result.
///
/// Start from [`Options::default`] and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The most bytes of resident memory that a call adds to what the process holds anyway. By default 2 GiB, or less
    /// if the machine, the cgroup or a limit on the address space allows less.
    pub max_memory: Option<u64>,
    /// The most bytes that the work directory may hold. A run that cannot fit is refused, and one that would pass it
    /// ends with [`ErrorKind::NoRoom`](crate::ErrorKind::NoRoom). By default there is no cap.
    pub max_disk: Option<u64>,
    /// By default, the cores that the process may use. Fewer run if the memory budget is tight.
    pub threads: Option<usize>,
    /// Where spill files, checkpoints, results and the log go. The same call with the same directory goes
    /// on from its last checkpoint. By default, a temporary directory. A relative path is settled when the call begins.
    pub work_dir: Option<PathBuf>,
    /// For a count that has a choice of splits, the widest direct strip. By default, the cheapest that fits.
    pub strip_width: Option<usize>,
    /// On the honeycomb, the same for standing bricks; `strip_width` is then that of the lying ones.
    pub standing_width: Option<usize>,
    /// On the honeycomb, the most bonds in one direction that come from lying bricks. By default, the cheapest.
    pub meet_at: Option<usize>,
    /// For walks on the square lattice, how many layers of the thinnest cores are counted in halves. By default, the cheapest.
    pub halves: Option<usize>,
    /// For rectangles, how many of the widest strips are counted in residues. By default, the fewest that fit the disk.
    pub residues: Option<usize>,
    /// The most sites in a phase; 1 is the paper's two-file scheme. By default, what the budget allows.
    pub sites_per_phase: Option<usize>,
    /// The time between checkpoints. Five minutes by default.
    pub checkpoint_every: Duration,
    /// Compute every job twice, in different ways. It takes over twice as long, and guards against faults in the
    /// processor's arithmetic.
    pub double_check: bool,
    /// Set this from another thread to end the run with [`ErrorKind::Stopped`](crate::ErrorKind::Stopped).
    pub stop: Arc<AtomicBool>,
    /// Where progress, notes and warnings go. The count never waits for the receiver. By default they are only logged.
    pub events: Option<Sender<Event>>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            max_memory: None,
            max_disk: None,
            threads: None,
            work_dir: None,
            strip_width: None,
            standing_width: None,
            meet_at: None,
            halves: None,
            residues: None,
            sites_per_phase: None,
            checkpoint_every: Duration::from_secs(300),
            double_check: false,
            stop: Arc::default(),
            events: None,
        }
    }
}

impl Options {
    pub(crate) fn threads(&self) -> Result<usize> {
        match self.threads {
            Some(threads @ 1..=MAX_THREADS) => Ok(threads),
            Some(_) => Err(Error::usage(format!("--threads must be from 1 to {MAX_THREADS}"))),
            None => Ok(machine::cores()),
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        self.threads()?;
        if self.sites_per_phase == Some(0) {
            return Err(Error::usage("--sites-per-phase must be 1 or more"));
        }
        Ok(())
    }

    /// Lowers a budget that the address space has no room for. Returns a warning of that, or of a budget that is
    /// more than the machine can give to each of its `processes`.
    pub(crate) fn fit_budget(&mut self, processes: usize) -> Option<String> {
        let asked = self.max_memory?;
        if let Some(most) = machine::addressable_memory().filter(|&most| most < asked) {
            self.max_memory = Some(most);
            let (asked, most) = (size(asked), size(most));
            return Some(format!("ulimit leaves no room for --max-memory {asked}, so the budget is {most}"));
        }
        let share =
            machine::memory().map(|memory| memory / processes as u64).filter(|&share| share < asked)?;
        let (asked, share) = (size(asked), size(share));
        Some(format!(
            "--max-memory {asked} is more than the {share} that this process can have, so the system may kill it"
        ))
    }

    /// Does `work` on as many threads as are allowed.
    pub(crate) fn on_threads<T: Send>(&self, work: impl FnOnce() -> T + Send) -> Result<T> {
        Threads::new(self.threads()?, &self.stop)?.run(work)
    }

    pub(crate) fn wish(&self) -> Wish {
        let Self { strip_width, standing_width, meet_at, halves, residues, .. } = *self;
        Wish { strip_width, standing_width, meet_at, halves, residues }
    }

    pub(crate) fn with_wish(
        self,
        Wish { strip_width, standing_width, meet_at, halves, residues }: Wish,
    ) -> Self {
        Self { strip_width, standing_width, meet_at, halves, residues, ..self }
    }

    pub(crate) fn should_stop(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }
}

/// Choices that the command line has and the library does not.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    pub kernel: Kernel,
    /// Keep no stream in memory, even if it would fit.
    pub always_spill: bool,
    /// How many MPI ranks share the run.
    pub ranks: usize,
    /// The run may be stopped by the clock, so even a short one keeps its work.
    pub has_time_limit: bool,
    /// How long the process lives on after it is told to stop.
    pub stop_within: Option<Duration>,
    /// The resident bytes of an interpreter that the command runs in. They count against the cap.
    pub host_memory: u64,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            kernel: Kernel::best(),
            always_spill: false,
            ranks: 1,
            has_time_limit: false,
            stop_within: None,
            host_memory: 0,
        }
    }
}
