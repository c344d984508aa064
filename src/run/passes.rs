//! From a plan to a result that can be trusted: computing jobs and algebra, and again where there is doubt.

use std::{
    ops::Range,
    time::{Duration, Instant},
};

use super::{
    assignment::{self, Assignment, Order},
    invocation::Run,
    job::MAX_REPAIRS,
    rank::RankRunner,
    recorder::Recorder,
};
use crate::{
    cells::Tallies,
    error::{Error, ErrorKind, Result},
    machine,
    plan::{Pass, Plan},
    problem::Outcome,
    strip::Job,
    threads::Threads,
    timing::timed,
};

/// How often the time left is told while the algebra runs.
const ALGEBRA_TICK: Duration = Duration::from_secs(1);

/// Rank 0's work from the first job to the checked result.
pub struct Passes<'a> {
    pub run: &'a Run<'a>,
    pub plan: &'a Plan,
    pub recorder: &'a Recorder<'a>,
    pub threads: &'a Threads,
    /// When the run leaves its temporary directory.
    pub move_at: Option<Instant>,
}

impl Passes<'_> {
    /// A saved result of a job that turns out damaged is computed again.
    pub fn outcome(&self) -> Result<Outcome> {
        let is_damage = |outcome: &Result<Outcome>| {
            outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::Damaged)
        };
        let all = 0..self.plan.jobs.len();
        let mut repairs = 0;
        loop {
            self.compute(Pass::First, all.clone())?;
            let confirmed = if self.plan.double_check { self.confirm(all.clone()).map(drop) } else { Ok(()) };
            let outcome = confirmed.and_then(|()| self.checked_algebra());
            if !is_damage(&outcome) || repairs == MAX_REPAIRS {
                return outcome;
            }
            repairs += 1;
        }
    }

    /// Has all ranks do those jobs at `places` that have no result of this `pass`.
    fn compute(&self, pass: Pass, places: Range<usize>) -> Result<()> {
        let mut poolings = 0;
        loop {
            match self.compute_pooled(pass, places.clone(), poolings) {
                Err(error)
                    if error.kind() == ErrorKind::NoMemory
                        && self.plan.budget.pooled(poolings).workers > 1 =>
                {
                    poolings += 1;
                    let workers = self.plan.budget.pooled(poolings).workers;
                    self.recorder.reporter.warn(&format!(
                        "{error}. The run goes on with its memory shared among {workers} of its threads"
                    ));
                }
                computed => return computed,
            }
        }
    }

    fn compute_pooled(&self, pass: Pass, places: Range<usize>, poolings: u32) -> Result<()> {
        let Self { run: &Run { team, options, .. }, recorder, threads, move_at, .. } = *self;
        let plan = &self.plan.for_pass(pass);
        let assignment = Assignment { poolings, ..assignment::assign(plan, places, recorder)? };
        team.led(|| Ok(Order::Work(assignment.clone())))?;
        // The other ranks say whether they are ready.
        team.agree(Ok(()))?;
        let dir = recorder.files.dir;
        RankRunner { team, plan, options, dir, recorder: Some(recorder), threads, move_at }
            .carry_out(&assignment)
    }

    /// Makes sure that two computations agree on each job at `places`. Returns whether any had to be settled.
    fn confirm(&self, places: Range<usize>) -> Result<bool> {
        self.compute(Pass::Second, places.clone())?;
        let mut any_differed = false;
        for place in places {
            let digest = |pass: Pass| {
                self.recorder
                    .files
                    .required_tally(&pass.job(&self.plan.jobs[place].job))
                    .map(|tally| tally.digest())
            };
            let digests = vec![digest(Pass::First)?, digest(Pass::Second)?];
            if digests[0] != digests[1] {
                self.settle(place, digests)?;
                any_differed = true;
            }
        }
        Ok(any_differed)
    }

    /// Computes a job until a result is one of those that were `seen`, and keeps that for both passes.
    fn settle(&self, place: usize, mut seen: Vec<u64>) -> Result<()> {
        let Recorder { files, reporter, .. } = self.recorder;
        let [first, second, third] = Pass::ALL.map(|pass| pass.job(&self.plan.jobs[place].job));
        reporter.warn(&format!("two runs of job {} differ, so a third will settle it", first.name));
        for _ in 0..MAX_REPAIRS {
            self.compute(Pass::Third, place..place + 1)?;
            let tally = files.required_tally(&third)?;
            let (digest, agrees_with) =
                (tally.digest(), seen.iter().position(|&seen| seen == tally.digest()));
            if agrees_with.is_some() {
                files.write_tally(&first, tally.findings())?;
                files.write_tally(&second, tally.findings())?;
            }
            files.remove_tally(&third)?;
            reporter.forget(&third.name);
            if let Some(run) = agrees_with {
                reporter.warn(&format!(
                    "job {} is settled: run {} was right. Test this machine's memory",
                    first.name,
                    run + 1
                ));
                // With nothing left to compute, this only hands the other ranks the results as they now stand.
                return Pass::KEPT.into_iter().try_for_each(|pass| self.compute(pass, place..place));
            }
            seen.push(digest);
        }
        Err(unrepeatable(&format!("job {}", first.name)))
    }

    /// The algebra. If it fails a check, looks for the fault in itself and then in each job, the quickest first.
    fn checked_algebra(&self) -> Result<Outcome> {
        let has_failed =
            |outcome: &Result<Outcome>| outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::Check);
        let mut outcome = self.agreed_algebra();
        if let (true, Err(failure)) = (has_failed(&outcome), &outcome) {
            self.recorder
                .reporter
                .warn(&format!("{failure}. The work is done again until the fault is found"));
            outcome = self.agreed_algebra();
        }
        let mut places: Vec<usize> = (0..self.plan.jobs.len()).collect();
        places.sort_by(|&a, &b| self.plan.jobs[a].cost.work().total_cmp(&self.plan.jobs[b].cost.work()));
        for place in places {
            if has_failed(&outcome) && self.confirm(place..place + 1)? {
                outcome = self.agreed_algebra();
            }
        }
        outcome.map_err(|error| match error.kind() {
            ErrorKind::Check => error.and("No series is given. Every job gave the same result twice, so this is a bug; please report it"),
            _ => error,
        })
    }

    /// The first result that the algebra gives twice. Its series have no checksums, and it is cheap.
    fn agreed_algebra(&self) -> Result<Outcome> {
        let mut seen = Vec::new();
        for _ in 0..2 + MAX_REPAIRS {
            let outcome = self.algebra()?;
            if seen.contains(&outcome) {
                return Ok(outcome);
            }
            if !seen.is_empty() {
                self.recorder.reporter.warn("two runs of the algebra differ, so another will settle it");
            }
            seen.push(outcome);
        }
        Err(unrepeatable("the algebra"))
    }

    fn algebra(&self) -> Result<Outcome> {
        let (Recorder { files, reporter, .. }, options, plan) = (self.recorder, self.run.options, self.plan);
        let began = Instant::now();
        reporter.in_algebra();
        machine::trim_heap();
        let tallies =
            |job: &Job| if options.should_stop() { Err(Error::stopped()) } else { files.required_tally(job) };
        let assemble =
            || timed(|| plan.request.assemble(plan.split, Tallies::new(&tallies, plan.holds_all_tallies)));
        let (outcome, timing) = self.threads.run_ticking(assemble, ALGEBRA_TICK, || reporter.in_algebra())?;
        reporter.log(&format!("algebra and checks: {:.2} s; {timing}", began.elapsed().as_secs_f64()));
        outcome
    }
}

fn unrepeatable(what: &str) -> Error {
    Error::new(
        ErrorKind::Io,
        format!("{what} gives another result every time, so no series is given; use another machine"),
    )
}

#[cfg(test)]
mod tests {
    use super::{
        super::{Manifest, Observer, files::RunFiles, report::Reporter},
        *,
    };
    use crate::{
        engine::Alone,
        options::{Options, Tuning},
        problem::{Request, Walks},
        store::WorkDir,
    };

    struct Silent;

    impl Observer for Silent {}

    /// The outcome and the log of a count on so many `threads`, whose plan is first changed by `adjust`.
    fn count(steps: usize, threads: usize, adjust: impl FnOnce(&mut Plan)) -> (Outcome, String) {
        let (request, tuning, place) =
            (Request::from(Walks { steps }), Tuning::default(), tempfile::tempdir().unwrap());
        let options = &Options { threads: Some(threads), max_memory: Some(2 << 30), ..Options::default() };
        let mut plan = Plan::new(request, &request.splits()[..1], options, tuning, None);
        adjust(&mut plan);
        let (dir, notes) = (&WorkDir::claim(place.path(), &[]).unwrap(), Default::default());
        let files = &RunFiles::new(dir, Manifest { request, split: plan.split, notes: Default::default() });
        let run =
            &Run { request, options, tuning, default_dir: None, notes, observer: &Silent, team: &Alone };
        let (reporter, threads) =
            (&Reporter::new(files, &Silent), &Threads::new(threads, &options.stop).unwrap());
        let passes =
            Passes { run, plan: &plan, recorder: &Recorder::new(files, reporter), threads, move_at: None };
        (passes.outcome().unwrap(), std::fs::read_to_string(place.path().join("sawmill.log")).unwrap())
    }

    #[test]
    fn threads_pool_their_memory_for_a_group_that_is_too_large_for_one() {
        let (outcome, log) = count(35, 8, |plan| {
            let largest = plan.jobs.iter().map(|planned| planned.cost.largest_group).fold(0.0, f64::max);
            plan.jobs.iter_mut().for_each(|planned| planned.budget = None);
            plan.budget.arena = largest as u64 / 8;
        });
        assert!(log.contains("shared among 4 of its threads"), "{log}");
        assert!(outcome == count(35, 1, |_| ()).0);
    }

    #[test]
    fn crews_count_what_one_thread_does() {
        let has_crews = |plan: &mut Plan| assert!(plan.schedule((0..plan.jobs.len()).collect()).crews[0] > 1);
        assert!(count(51, 48, has_crews).0 == count(51, 1, |_| ()).0);
    }
}
