//! Which jobs are left, and which ranks and threads take them.

use std::{
    ffi::OsString,
    sync::{
        Mutex,
        atomic::{AtomicUsize, Ordering},
    },
};

use rayon::{ThreadPool, prelude::*};
use serde::{Deserialize, Serialize};

use super::{
    foreman::{Foreman, Office},
    options::Options,
    plan::{Plan, PlannedJob},
};
use crate::{
    engine::{Effort, Means, Team, Worker},
    error::Result,
    store::{self, Kind, Pages, RUN, SpillArea, Traffic, WorkDir},
    strip::Lexicon,
};

/// What rank 0 asks of all ranks. Jobs are given by their places in the plan.
#[derive(Clone, Serialize, Deserialize)]
pub struct Assignment {
    pub width: usize,
    /// The work directory, unless it is a temporary one.
    pub dir: Option<OsString>,
    /// The working files that must stay.
    pub needed: Vec<String>,
    /// Jobs that all threads share, and that have a checkpoint. They go first, since they hold disk space.
    begun: Vec<usize>,
    /// For each rank, the jobs that its threads take whole.
    whole: Vec<Vec<usize>>,
    shared: Vec<usize>,
}

/// Finds the jobs that have no intact result, removes what none of them needs, and divides them.
pub fn assign(plan: &Plan, Office { ledger, reporter }: Office) -> Result<Assignment> {
    let (mut pending, mut resumable) = (Vec::new(), Vec::new());
    let mut needed = vec![Kind::Progress.file_name(RUN)];
    for (place, planned) in plan.jobs.iter().enumerate() {
        let job = &planned.job;
        if reporter.unless_damaged(ledger.tally(job), "That job is done again")?.is_some() {
            reporter.inherit(planned, job.limits.x + 1);
            continue;
        }
        if let Some(checkpoint) = reporter.unless_damaged(ledger.checkpoint(job), "That job starts again")? {
            reporter.inherit(planned, checkpoint.sweep);
            needed.push(Kind::Checkpoint.file_name(&job.name));
            needed.extend(checkpoint.files().map(|file| file.name.clone()));
            resumable.push(place);
        }
        pending.push(place);
    }
    let dir = ledger.dir;
    ledger.tidy(&plan.request.jobs(plan.width), &needed)?;
    reporter.save_progress();
    if let Some(free) = store::free_space(dir.path())
        && let Some(warning) = plan.check_disk(&pending, free + dir.bytes_in_use(&dir.list()?))?
    {
        reporter.warn(&warning);
    }

    // The files of a checkpoint may be spread over the ranks.
    let (spread, rest): (Vec<_>, Vec<_>) =
        pending.into_iter().partition(|place| plan.tuning.ranks > 1 && resumable.contains(place));
    let (whole, shared) = plan.divide(rest);
    let (begun, shared) = spread.into_iter().chain(shared).partition(|place| resumable.contains(place));
    Ok(Assignment {
        width: plan.width,
        dir: dir.is_durable().then(|| dir.path().into()),
        needed,
        begun,
        whole,
        shared,
    })
}

/// One rank, ready to work.
pub struct Crew<'a> {
    pub team: &'a dyn Team,
    pub plan: &'a Plan,
    pub options: &'a Options,
    pub dir: &'a WorkDir,
    pub office: Option<Office<'a>>,
    pub threads: &'a ThreadPool,
}

impl Crew<'_> {
    /// Does this rank's part of `assignment`. All ranks return the same.
    pub fn carry_out(&self, assignment: &Assignment) -> Result<()> {
        let (team, plan, options, budget) = (self.team, self.plan, self.options, &self.plan.budget);
        let area =
            SpillArea::new(self.dir.path(), Pages::new(budget.pages), self.dir.is_durable(), team.rank());
        let means = Means {
            team,
            area: &area,
            sites_per_phase: plan.sites_per_phase,
            heaviest: 0.0,
            extent_bytes: budget.extent_bytes as usize,
            max_extents: budget.max_extents as usize,
            should_stop: &|| options.should_stop(),
        };
        let foreman =
            Foreman { options, dir: self.dir, office: self.office, lexicon: &Lexicon::default(), means };
        let workers = (0..budget.workers).map(|_| Worker::new(budget.arena, plan.tuning.kernel));
        let mut workers: Vec<Worker> = team.agree(workers.collect())?;

        let share = |places: &[usize], workers: &mut [Worker]| {
            places.iter().try_for_each(|&place| {
                area.pages.reserve(plan.course(&plan.jobs[place]).reserve as u64);
                foreman.finish(&plan.jobs[place], workers).map(drop)
            })
        };
        let result = self.threads.install(|| {
            share(&assignment.begun, &mut workers)?;
            area.pages.reserve(0);
            take_whole(foreman, &plan.jobs, &assignment.whole[team.rank()], &mut workers)?;
            share(&assignment.shared, &mut workers)
        });

        let ranks: Vec<(Effort, Traffic)> =
            team.gather((workers.iter().map(Worker::effort).sum(), area.traffic()));
        if let Some(Office { reporter, .. }) = self.office {
            let total = |of: fn(&Traffic) -> u64| ranks.iter().map(|rank| of(&rank.1)).sum::<u64>();
            reporter.save_progress();
            reporter.log(&format!("threads: {}", ranks.iter().map(|rank| rank.0).sum::<Effort>()));
            reporter.log(&format!(
                "spill files: {} bytes written, {} bytes at the peak",
                total(|one| one.written),
                total(|one| one.peak_on_disk)
            ));
        }
        result
    }
}

/// Has each thread take whole jobs. They never wait for each other, and need no streams between phases.
fn take_whole(foreman: Foreman, jobs: &[PlannedJob], places: &[usize], workers: &mut [Worker]) -> Result<()> {
    let (taken, unsaved) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
    let take = |worker: &mut Worker| {
        while let Some(&place) = places.get(taken.fetch_add(1, Ordering::Relaxed)) {
            let finished = foreman.alone().finish(&jobs[place], std::slice::from_mut(worker));
            let tally = finished.inspect_err(|_| taken.store(places.len(), Ordering::Relaxed))?;
            if foreman.office.is_none() {
                unsaved.lock().expect("no thread panics").push((place, tally));
            }
        }
        Ok(())
    };
    let mut outcome: Result<()> =
        workers.par_iter_mut().with_max_len(1).map(take).collect::<Vec<_>>().into_iter().collect();

    // What the other ranks have finished is kept even if this one has failed.
    let (team, mut unsaved) = (foreman.means.team, unsaved.into_inner().expect("no thread panics"));
    for _ in 0..team.gather(unsaved.len()).into_iter().max().unwrap_or(0) {
        for (rank, finished) in team.gather(unsaved.pop()).into_iter().enumerate() {
            if let (Some(office), Some((place, tally))) = (foreman.office, finished) {
                outcome = office.keep(&jobs[place], &tally, &format!("done by rank {rank}")).and(outcome);
            }
        }
    }
    team.agree(outcome)
}
