//! Running the jobs of a plan: in which order, on which threads, with checkpoints, and again after damage.

use std::{
    sync::atomic::{AtomicUsize, Ordering},
    time::Instant,
};

use rayon::{ThreadPool, prelude::*};

use super::{
    MAX_REPAIRS,
    ledger::Ledger,
    model::Estimate,
    options::{Options, Tuning},
    plan::{Plan, PlannedJob},
    report::Reporter,
};
use crate::{
    algebra::{Role, Split},
    engine::{Effort, MAX_SITES, Means, Sweeps, Worker},
    error::{Error, ErrorKind, Result},
    store::{self, Checkpoint, Kind, Pages, RUN, SpillArea},
    strip::{Lexicon, Rules, Tally},
    units,
};

/// Does every job of `plan` that has no intact result yet.
pub fn finish_all(
    plan: &Plan,
    options: &Options,
    ledger: &Ledger,
    reporter: &Reporter,
    threads: &ThreadPool,
) -> Result<()> {
    let pending = take_stock(plan, ledger, reporter)?;
    if pending.is_empty() {
        return Ok(());
    }
    let (dir, budget) = (ledger.dir, &plan.budget);
    if let Some(free) = store::free_space(dir.path()) {
        let room = free + dir.bytes_in_use(&dir.list()?);
        if let Some(warning) = plan.check_disk(&pending, room)? {
            reporter.warn(&warning);
        }
    }

    let area = SpillArea::new(dir.path(), Pages::new(budget.pages), dir.is_durable(), 0);
    let should_stop = || options.should_stop();
    let means = Means {
        area: &area,
        sites_per_phase: plan.sites_per_phase,
        heaviest: 0.0,
        extent_bytes: budget.extent_bytes as usize,
        max_extents: budget.max_extents as usize,
        should_stop: &should_stop,
    };
    let foreman = Foreman { options, ledger, reporter, lexicon: Lexicon::default(), means };
    let mut workers: Vec<Worker> =
        (0..budget.workers).map(|_| Worker::new(budget.arena, plan.tuning.kernel)).collect::<Result<_>>()?;

    // Threads that take whole jobs never wait for each other, and need no streams between phases.
    let (whole, shared) = plan.divide(pending);
    let taken = AtomicUsize::new(0);
    let take_whole = |worker: &mut Worker| {
        while let Some(job) = whole.get(taken.fetch_add(1, Ordering::Relaxed)) {
            let result = foreman.finish(job, std::slice::from_mut(worker));
            result.inspect_err(|_| taken.store(whole.len(), Ordering::Relaxed))?;
        }
        Ok(())
    };
    let share = |jobs: &[&PlannedJob], workers: &mut [Worker]| {
        jobs.iter().try_for_each(|job| {
            area.pages.reserve(plan.course(job).reserve as u64);
            foreman.finish(job, workers)
        })
    };
    // A job with a checkpoint goes first, since it holds disk space.
    let (begun, shared): (Vec<_>, Vec<_>) =
        shared.into_iter().partition(|job| ledger.has(&job.job.name, Kind::Checkpoint));
    let result = threads.install(|| {
        share(&begun, &mut workers)?;
        area.pages.reserve(0);
        workers
            .par_iter_mut()
            .with_max_len(1)
            .map(take_whole)
            .collect::<Vec<_>>()
            .into_iter()
            .collect::<Result<()>>()?;
        share(&shared, &mut workers)
    });

    let traffic = area.traffic();
    reporter.save_progress();
    reporter.log(&format!("threads: {}", workers.iter().map(Worker::effort).sum::<Effort>()));
    reporter.log(&format!(
        "spill files: {} bytes written, {} bytes at the peak",
        traffic.written, traffic.peak_on_disk
    ));
    result
}

/// Finds the jobs that are left, and removes what none of them needs.
fn take_stock<'p>(plan: &'p Plan, ledger: &Ledger, reporter: &Reporter) -> Result<Vec<&'p PlannedJob>> {
    let mut pending = Vec::new();
    let mut needed = vec![Kind::Progress.file_name(RUN)];
    for planned in &plan.jobs {
        let job = &planned.job;
        if reporter.unless_damaged(ledger.tally(job), "That job is done again")?.is_some() {
            reporter.inherit(planned, job.limits.x + 1);
            continue;
        }
        if let Some(checkpoint) = reporter.unless_damaged(ledger.checkpoint(job), "That job starts again")? {
            reporter.inherit(planned, checkpoint.sweep);
            needed.push(Kind::Checkpoint.file_name(&job.name));
            needed.extend(checkpoint.files().map(|file| file.name.clone()));
        }
        pending.push(planned);
    }
    ledger.tidy(&plan.request.jobs(plan.width), &needed)?;
    reporter.save_progress();
    Ok(pending)
}

struct Foreman<'a> {
    options: &'a Options,
    ledger: &'a Ledger<'a>,
    reporter: &'a Reporter<'a>,
    lexicon: Lexicon,
    means: Means<'a>,
}

impl Foreman<'_> {
    /// Runs `planned` to its end, and saves its result.
    fn finish(&self, planned: &PlannedJob, workers: &mut [Worker]) -> Result<()> {
        let (job, began) = (&planned.job, Instant::now());
        let mut repairs = 0;
        let tally = loop {
            match self.attempt(planned, workers) {
                Err(error) if error.kind() == ErrorKind::Damaged && repairs < MAX_REPAIRS => {
                    repairs += 1;
                    self.reporter.warn(&error.and(format!("Job {} starts again", job.name)).to_string());
                    self.ledger.remove_checkpoint(job)?;
                    self.means.area.delete_retired(&planned.job.name);
                }
                Err(error) if error.kind() == ErrorKind::Damaged => {
                    return Err(error.and("It keeps happening; check the disk"));
                }
                result => break result?,
            }
        };
        self.ledger.write_tally(job, &tally)?;
        self.ledger.remove_checkpoint(job)?;
        self.means.area.delete_retired(&planned.job.name);
        self.reporter.kept(planned, &format!("done in {:.2} s", began.elapsed().as_secs_f64()));
        Ok(())
    }

    /// Runs `planned` from its checkpoint, or from the start.
    fn attempt(&self, planned: &PlannedJob, workers: &mut [Worker]) -> Result<Tally> {
        let job = &planned.job;
        let rules = Rules::new(job, &self.lexicon);
        let saved = self.ledger.checkpoint(job)?;
        let means = Means { heaviest: planned.estimate.heaviest, ..self.means };
        let mut sweeps =
            Sweeps::new(&rules, means, workers.len(), saved.as_ref().map_or(0, |saved| saved.sweep));
        match saved {
            Some(saved) => saved.parts.into_iter().try_for_each(|part| sweeps.adopt(part))?,
            None => sweeps.seed(&mut workers[0])?,
        }
        let checkpoints = self.ledger.dir.is_durable();
        let (mut saved_at, mut saved_sweep) = (Instant::now(), sweeps.next());
        while !sweeps.is_finished() {
            let sweep = sweeps.next();
            let due = saved_at.elapsed() >= self.options.checkpoint_every || self.disk_is_tight(&sweeps);
            if checkpoints && due && sweep > saved_sweep {
                self.checkpoint(planned, &mut sweeps)?;
                (saved_at, saved_sweep) = (Instant::now(), sweep);
            }
            let progress = |share: f64| self.reporter.advance(planned, sweep as f64 + share);
            let swept = if self.options.should_stop() {
                Err(Error::stopped())
            } else {
                sweeps.sweep(workers, &progress)
            };
            if checkpoints
                && sweep > saved_sweep
                && swept.as_ref().is_err_and(|error| error.kind() == ErrorKind::Stopped)
            {
                self.checkpoint(planned, &mut sweeps)?;
            }
            swept?;
            progress(1.0);
        }
        Ok(Tally::new(job, sweeps.into_terms()))
    }

    /// Whether the spent files that the last checkpoint holds on to will soon be wanted for their space.
    fn disk_is_tight(&self, sweeps: &Sweeps) -> bool {
        self.means.area.has_retired()
            && store::free_space(self.ledger.dir.path()).is_some_and(|free| free < sweeps.waiting_bytes())
    }

    fn checkpoint(&self, planned: &PlannedJob, sweeps: &mut Sweeps) -> Result<()> {
        let (began, sweep) = (Instant::now(), sweeps.next());
        self.ledger.write_checkpoint(&Checkpoint {
            job: planned.job.clone(),
            sweep,
            parts: vec![sweeps.save()?],
        })?;
        self.means.area.delete_retired(&planned.job.name);
        let (size, seconds) = (units::size(sweeps.waiting_bytes()), began.elapsed().as_secs_f64());
        self.reporter
            .kept(planned, &format!("checkpoint before sweep {sweep}, of {size}, in {seconds:.3} s"));
        self.reporter.save_progress();
        Ok(())
    }
}

/// The seconds that this machine takes for a second of the model, from a job of a fraction of a second.
pub fn calibrate(tuning: Tuning) -> Result<f64> {
    const CALIBRATION: std::time::Duration = std::time::Duration::from_millis(350);
    /// A real job does not fit the processor's caches as this one does.
    const OUT_OF_CACHE: f64 = 1.15;

    let job = Split::paper(43).job(Role::Direct, 9);
    let (estimate, lexicon) = (Estimate::of(&job), Lexicon::default());
    let rules = Rules::new(&job, &lexicon);
    // The job stays within these pages, so the directory is never written to.
    let area = SpillArea::new(&std::env::temp_dir(), Pages::new(12 << 20), false, 0);
    let means = Means {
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
