//! One job, from its checkpoint to its saved result, and again if its files turn out damaged.

use std::time::Instant;

use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::{recorder::Recorder, report::Reporter};
use crate::{
    engine::{Alone, SweepSettings, Sweeps, Worker},
    error::{Error, ErrorKind, Result},
    options::Options,
    plan::{CHEAP_SHARE, PlannedJob, SPENT_SHARE},
    store::{self, Checkpoint, Part, WorkDir},
    strip::{Job, Rules, Tally, WordTables},
    units,
};

/// Damage that keeps coming back means a failing disk, not bad luck.
pub const MAX_REPAIRS: usize = 3;

#[derive(Clone, Copy)]
pub struct JobRunner<'a> {
    pub options: &'a Options,
    pub dir: &'a WorkDir,
    /// Only rank 0 has one.
    pub recorder: Option<&'a Recorder<'a>>,
    pub tables: &'a WordTables,
    pub settings: SweepSettings<'a>,
}

/// What a rank tells the others before each sweep.
#[derive(Serialize, Deserialize)]
struct Vote {
    wants_checkpoint: bool,
    wants_stop: bool,
    waiting_bytes: u64,
}

/// Where a rank takes up a job that has a checkpoint.
#[derive(Serialize, Deserialize)]
struct Restart {
    sweep: usize,
    parts: Vec<Part>,
}

/// When a job's last checkpoint was taken, or the job was started.
struct LastSave {
    time: Instant,
    sweep: usize,
}

impl LastSave {
    fn now(sweeps: &Sweeps) -> Self {
        Self { time: Instant::now(), sweep: sweeps.next() }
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
    pub fn finish(&self, planned: &PlannedJob, workers: &mut [Worker]) -> Result<Tally> {
        let (job, began) = (&planned.job, Instant::now());
        let mut repairs = 0;
        let tally = loop {
            match self.attempt(planned, workers) {
                Err(error) if error.kind() == ErrorKind::Damaged && repairs < MAX_REPAIRS => {
                    repairs += 1;
                    self.fall_back(job, &error)?;
                }
                Err(error) if error.kind() == ErrorKind::Damaged => {
                    return Err(error.and("It keeps happening; check the disk"));
                }
                result => break result?,
            }
        };
        let line = format!("done in {:.2} s", began.elapsed().as_secs_f64());
        self.record(|recorder| recorder.keep(planned, &tally, &line))?;
        self.settings.area.delete_retired(&job.name);
        Ok(tally)
    }

    /// Keeps the checkpoint of `job` for the next attempt if the `damage` is not to any of its files.
    fn fall_back(&self, job: &Job, damage: &Error) -> Result<()> {
        let is_intact = self.record(|Recorder { files, reporter, .. }| {
            let saved = files.checkpoint(job).ok().flatten();
            let is_intact =
                saved.is_some_and(|saved| !saved.files().any(|file| damage.is_damage_to(&file.name)));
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
    fn attempt(&self, planned: &PlannedJob, workers: &mut [Worker]) -> Result<Tally> {
        let (team, rules) = (self.settings.team, Rules::new(&planned.job, self.tables));
        let mut sweeps = self.start(&rules, planned, workers)?;
        let takes_checkpoints = self.record(|_| Ok(self.dir.is_durable()))?;
        let (mut saved, mut peak) = (LastSave::now(&sweeps), Peak::default());
        while !sweeps.is_finished() {
            let votes = team.gather(self.vote(&planned.job, &sweeps, &saved));
            peak.note(&votes);
            let mut save = |sweeps: &mut Sweeps| {
                if takes_checkpoints && sweeps.next() > saved.sweep {
                    self.checkpoint(planned, sweeps)?;
                    saved = LastSave::now(sweeps);
                }
                Ok(())
            };
            if votes.iter().any(|vote| vote.wants_checkpoint) {
                save(&mut sweeps)?;
            }
            let is_stopping = votes.iter().any(|vote| vote.wants_stop);
            match if is_stopping { Err(Error::stopped()) } else { self.sweep(planned, &mut sweeps, workers) }
            {
                Err(stop) if stop.kind() == ErrorKind::Stopped => return save(&mut sweeps).and(Err(stop)),
                swept => swept?,
            }
        }
        self.log_balance(&planned.job, sweeps.exchanged_bytes(), &peak);
        Ok(Tally::new(
            &planned.job,
            team.gather_to_leader(sweeps.into_terms()).into_iter().flatten().collect(),
        ))
    }

    /// This rank's part of the checkpoint, or else of the first state.
    fn start<'r>(
        &self,
        rules: &'r Rules<'r>,
        planned: &PlannedJob,
        workers: &mut [Worker],
    ) -> Result<Sweeps<'r>>
    where
        'a: 'r,
    {
        let team = self.settings.team;
        let restart = self.deal_checkpoint(&planned.job)?;
        let sweep = restart.as_ref().map_or(0, |restart| restart.sweep);
        let mut sweeps = Sweeps::new(rules, self.settings, workers, planned.cost.heaviest, sweep);
        team.agree(match restart {
            Some(restart) => restart.parts.into_iter().try_for_each(|part| sweeps.adopt(part)),
            None if team.leads() => sweeps.seed(&mut workers[0]),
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

    fn vote(&self, job: &Job, sweeps: &Sweeps, saved: &LastSave) -> Vote {
        let waiting_bytes = sweeps.waiting_bytes();
        let is_due = saved.time.elapsed() >= self.options.checkpoint_every;
        Vote {
            wants_checkpoint: is_due || self.should_free_disk(job, sweeps, waiting_bytes as f64),
            wants_stop: self.options.should_stop(),
            waiting_bytes,
        }
    }

    /// Whether to replace the last checkpoint early, for the spent files that it holds on to: if that costs
    /// little and frees much, or if their space will soon be wanted.
    fn should_free_disk(&self, job: &Job, sweeps: &Sweeps, waiting: f64) -> bool {
        let spent = self.settings.area.retired_bytes(&job.name) as f64;
        let is_bargain =
            || spent > SPENT_SHARE * waiting && sweeps.bytes_in_memory() as f64 <= CHEAP_SHARE * waiting;
        let is_tight = |free: u64| (free as f64) < waiting * self.settings.team.size() as f64;
        spent > 0.0 && (is_bargain() || store::free_space(self.dir.path()).is_some_and(is_tight))
    }

    fn sweep(&self, planned: &PlannedJob, sweeps: &mut Sweeps, workers: &mut [Worker]) -> Result<()> {
        let done = sweeps.next() as f64;
        let progress = |share: f64| self.report(|reporter| reporter.advance(planned, done + share));
        sweeps.sweep(workers, &progress).inspect(|()| progress(1.0))
    }

    /// The checkpoint is written, and so counts, only when the part of every rank is durable.
    fn checkpoint(&self, planned: &PlannedJob, sweeps: &mut Sweeps) -> Result<()> {
        let (team, began, sweep) = (self.settings.team, Instant::now(), sweeps.next());
        // The names of the spill files must not reach the disk after that of the checkpoint.
        let part = team.agree(sweeps.save().and_then(|part| self.dir.sync().map(|()| part)))?;
        let checkpoint = Checkpoint { job: planned.job.clone(), sweep, parts: team.gather_to_leader(part) };
        self.record(|recorder| recorder.files.write_checkpoint(&checkpoint))?;
        self.settings.area.delete_retired(&planned.job.name);
        self.report(|reporter| {
            let size = units::size(checkpoint.files().map(|file| file.len).sum());
            let seconds = began.elapsed().as_secs_f64();
            reporter.kept(planned, &format!("checkpoint before sweep {sweep}, of {size}, in {seconds:.3} s"));
            reporter.save_progress();
        });
        Ok(())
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
