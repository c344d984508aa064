//! One job, from its checkpoint to its saved result, and again if anything turns out damaged.

use std::{
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::{checkpoints::Checkpoints, recorder::Recorder, report::Reporter};
use crate::{
    cells::Workspace,
    earlier,
    engine::{Alone, SweepSettings, Sweeps},
    error::{Error, ErrorKind, Result},
    options::Options,
    plan::PlannedJob,
    store::{self, Findings, Part, WorkDir},
    strip::{Job, Rules, WordTables},
    timing::timed,
};

/// Damage that keeps coming back means failing hardware, not bad luck.
pub const MAX_REPAIRS: usize = 3;

/// All that it takes to run a job.
#[derive(Clone, Copy)]
pub struct JobRunner<'a> {
    pub options: &'a Options,
    pub dir: &'a WorkDir,
    /// Only rank 0 has one.
    pub recorder: Option<&'a Recorder<'a>>,
    /// All jobs share them, until they are found damaged.
    pub tables: &'a Mutex<Arc<WordTables>>,
    pub stop_within: Option<Duration>,
    /// When to stop with a checkpoint, so that the run can move out of its temporary directory.
    pub move_at: Option<Instant>,
    pub settings: SweepSettings<'a>,
}

/// What a rank tells the others before each sweep.
#[derive(Serialize, Deserialize)]
struct Vote {
    wants_checkpoint: bool,
    wants_stop: bool,
    wants_move: bool,
    waiting_bytes: u64,
}

/// Where a rank takes up a job that has a checkpoint.
#[derive(Serialize, Deserialize)]
struct Restart {
    sweep: usize,
    parts: Vec<Part>,
}

/// The damage that a job has met since it was last further on than ever.
#[derive(Default)]
struct Setbacks {
    furthest_sweep: usize,
    messages: Vec<String>,
}

impl Setbacks {
    /// Returns whether the same `damage` has been met before. Fails if there has been too much.
    fn note(&mut self, saved_sweep: usize, damage: &Error) -> Result<bool> {
        if saved_sweep > self.furthest_sweep {
            *self = Self { furthest_sweep: saved_sweep, messages: Vec::new() };
        }
        if self.messages.len() == MAX_REPAIRS {
            return Err(damage.clone().and("It keeps happening; check the disk and the memory"));
        }
        let is_repeated = self.messages.contains(&damage.to_string());
        self.messages.push(damage.to_string());
        Ok(is_repeated)
    }
}

/// The most bytes that waited at one time, and the largest rank's part of them.
#[derive(Default)]
struct Peak {
    total: u64,
    largest: u64,
}

impl Peak {
    fn note(&mut self, votes: &[Vote]) {
        let ranks = || votes.iter().map(|vote| vote.waiting_bytes);
        let total = ranks().sum();
        if total > self.total {
            *self = Self { total, largest: ranks().max().unwrap_or(0) };
        }
    }
}

impl<'a> JobRunner<'a> {
    /// The same, for jobs that this rank does by itself.
    pub fn alone(self) -> Self {
        Self { settings: SweepSettings { team: &Alone, ..self.settings }, ..self }
    }

    /// Does `work` with the recorder, if the team has one, and gives every rank its outcome.
    fn record<T: Default + Serialize + DeserializeOwned>(
        &self,
        work: impl FnOnce(&Recorder) -> Result<T>,
    ) -> Result<T> {
        self.settings.team.led(|| self.recorder.map_or_else(|| Ok(T::default()), work))
    }

    fn report(&self, say: impl FnOnce(&Reporter)) {
        if let Some(recorder) = self.recorder {
            say(recorder.reporter);
        }
    }

    /// Runs `planned` to its end. The team's first rank gets its result, and saves that if it has the recorder.
    pub fn finish(&self, planned: &PlannedJob, workspaces: &mut [Workspace]) -> Result<Findings> {
        let (job, began, mut setbacks) = (&planned.job, Instant::now(), Setbacks::default());
        loop {
            let tables = Arc::clone(&self.tables.lock().expect("no thread panics"));
            let (findings, timing) = timed(|| self.attempt(planned, &tables, workspaces));
            let kept = findings.and_then(|findings| {
                let line = format!("done in {:.2} s; {timing}", began.elapsed().as_secs_f64());
                self.record(|recorder| recorder.keep(planned, &findings, &line)).map(|()| findings)
            });
            match kept {
                Err(error) if error.kind() == ErrorKind::Damaged => {
                    if tables.check().is_err() {
                        *self.tables.lock().expect("no thread panics") = Arc::default();
                    }
                    self.fall_back(job, error, &mut setbacks)?;
                }
                kept => return kept.inspect(|_| self.settings.area.delete_retired(&job.name)),
            }
        }
    }

    /// Keeps the checkpoint of `job` for the next attempt, unless the `damage` is to what that needs.
    fn fall_back(&self, job: &Job, damage: Error, setbacks: &mut Setbacks) -> Result<()> {
        let saved_sweep = self
            .record(|recorder| Ok(recorder.files.checkpoint(job).ok().flatten().map(|saved| saved.sweep)))?;
        let is_repeated = setbacks.note(saved_sweep.unwrap_or(0), &damage)?;
        let is_intact = self.record(|Recorder { files, reporter, .. }| {
            let saved = reporter.unless_damaged(files.checkpoint(job), "It is of no use")?;
            let is_intact = match (saved, damage.damaged_file()) {
                // Cells that were spoilt just before they got their checksum fail each time that they are read.
                (Some(saved), Some(name)) if is_repeated => saved.files().all(|file| file.name != name),
                (Some(saved), Some(name)) => store::is_intact(self.dir.path(), &saved, name)?,
                (saved, _) => saved.is_some(),
            };
            let remedy = if is_intact { "goes back to its checkpoint" } else { "starts again" };
            reporter.warn(&format!("{damage}. Job {} {remedy}", job.name));
            if is_intact { Ok(true) } else { files.remove_checkpoint(job).map(|()| false) }
        })?;
        match is_intact {
            true => self.settings.area.forget_retired(&job.name),
            false => self.settings.area.delete_retired(&job.name),
        }
        Ok(())
    }

    /// Runs `planned` from its checkpoint, or from the start.
    fn attempt(
        &self,
        planned: &PlannedJob,
        tables: &WordTables,
        workspaces: &mut [Workspace],
    ) -> Result<Findings> {
        let (team, rules) = (self.settings.team, Rules::new(&planned.job, tables));
        let mut sweeps = self.start(&rules, planned, workspaces)?;
        let is_durable = self.record(|_| Ok(self.dir.is_durable()))?;
        let mut checkpoints =
            Checkpoints::new(planned, self.dir, self.recorder, self.settings, sweeps.next());
        let mut peak = Peak::default();
        while !sweeps.is_finished() {
            let votes = team.gather(self.vote(&checkpoints, &sweeps));
            peak.note(&votes);
            let waiting = votes.iter().map(|vote| vote.waiting_bytes).sum();
            self.report(|reporter| reporter.note_size(planned, sweeps.next(), waiting));
            let any = |wants: fn(&Vote) -> bool| votes.iter().any(wants);
            if any(|vote| vote.wants_move) {
                return checkpoints.take(&mut sweeps, None).and(Err(Error::stopped()));
            }
            let is_stopping = any(|vote| vote.wants_stop);
            if is_durable && !is_stopping && any(|vote| vote.wants_checkpoint) {
                checkpoints.take(&mut sweeps, None)?;
            }
            match if is_stopping { Err(Error::stopped()) } else { self.sweep(planned, &mut sweeps) } {
                // The job is as it was before the sweep, and there may be room to keep it.
                Err(error)
                    if is_durable && error.kind().is_resumable() && error.kind() != ErrorKind::NoRoom =>
                {
                    let limit = self.stop_within.filter(|_| error.kind() == ErrorKind::Stopped);
                    return checkpoints.take(&mut sweeps, limit).and(Err(error));
                }
                swept => swept?,
            }
        }
        self.log_balance(&planned.job, sweeps.exchanged_bytes(), &peak);
        let mut findings = Findings::default();
        team.gather_to_leader(team.agree(sweeps.into_findings())?)
            .into_iter()
            .for_each(|part| findings.append(part));
        findings.sort();
        Ok(findings)
    }

    /// This rank's part of the checkpoint, or else of the first state.
    fn start<'r>(
        &self,
        rules: &'r Rules<'r>,
        planned: &PlannedJob,
        workspaces: &'r mut [Workspace],
    ) -> Result<Sweeps<'r>>
    where
        'a: 'r,
    {
        let team = self.settings.team;
        let restart = self.deal_checkpoint(&planned.job)?;
        let sweep = restart.as_ref().map_or(0, |restart| restart.sweep);
        let benches = workspaces.iter_mut().map(|workspace| workspace.bench(rules)).collect();
        let mut sweeps = Sweeps::new(rules, self.settings, benches, sweep);
        team.agree(match restart {
            Some(restart) => {
                restart.parts.into_iter().try_for_each(|part| sweeps.adopt(part, earlier::upgrade_cell))
            }
            None if team.leads() => sweeps.seed(),
            None => Ok(()),
        })?;
        Ok(sweeps)
    }

    /// Deals the parts of the checkpoint out in turn, so that with as many ranks as before each gets its own.
    fn deal_checkpoint(&self, job: &Job) -> Result<Option<Restart>> {
        let team = self.settings.team;
        let saved = team.agree(self.recorder.map_or(Ok(None), |recorder| recorder.checkpoint(job)))?;
        let restart = |_| saved.as_ref().map(|saved| Restart { sweep: saved.sweep, parts: Vec::new() });
        let mut restarts: Vec<Option<Restart>> = (0..team.size()).map(restart).collect();
        for (rank, part) in (0..team.size()).cycle().zip(saved.into_iter().flat_map(|saved| saved.parts)) {
            restarts[rank].as_mut().expect("there is a checkpoint").parts.push(part);
        }
        Ok(team.scatter(restarts))
    }

    fn vote(&self, checkpoints: &Checkpoints, sweeps: &Sweeps) -> Vote {
        let waiting_bytes = sweeps.waiting_bytes();
        Vote {
            wants_checkpoint: checkpoints.is_due(self.options.checkpoint_every, sweeps, waiting_bytes),
            wants_stop: self.options.should_stop(),
            wants_move: self.move_at.is_some_and(|time| Instant::now() >= time),
            waiting_bytes,
        }
    }

    fn sweep(&self, planned: &PlannedJob, sweeps: &mut Sweeps) -> Result<()> {
        let done = sweeps.next() as f64;
        let progress = |share: f64| self.report(|reporter| reporter.advance(planned, done + share));
        sweeps.sweep(&progress).inspect(|()| progress(1.0))
    }

    fn log_balance(&self, job: &Job, exchanged: u64, peak: &Peak) {
        let ranks = self.settings.team.size() as u64;
        if ranks > 1 {
            let (name, share) = (&job.name, (peak.largest * ranks) as f64 / peak.total.max(1) as f64);
            let line = format!(
                "{name}: ranks exchanged {exchanged} bytes; at the peak the largest held {share:.3} of the mean"
            );
            self.report(|reporter| reporter.log(&line));
        }
    }
}
