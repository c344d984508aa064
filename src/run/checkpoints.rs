//! When a job is saved, and how.

use std::time::{Duration, Instant};

use super::recorder::Recorder;
use crate::{
    engine::{SweepSettings, Sweeps},
    error::{Error, ErrorKind, Result},
    plan::{CHEAP_SHARE, PlannedJob, SPENT_SHARE},
    store::{Checkpoint, Part, WorkDir},
    units,
};

/// The share of the time after a stop that may go to writing states. The rest is for syncing and tidying.
const WRITING_SHARE: f64 = 0.7;

/// The checkpoints of one attempt at a job.
pub struct Checkpoints<'a> {
    planned: &'a PlannedJob,
    dir: &'a WorkDir,
    recorder: Option<&'a Recorder<'a>>,
    settings: SweepSettings<'a>,
    last_time: Instant,
    /// The first sweep whose work is not saved.
    last_sweep: usize,
}

impl<'a> Checkpoints<'a> {
    pub fn new(
        planned: &'a PlannedJob,
        dir: &'a WorkDir,
        recorder: Option<&'a Recorder<'a>>,
        settings: SweepSettings<'a>,
        sweep: usize,
    ) -> Self {
        Self { planned, dir, recorder, settings, last_time: Instant::now(), last_sweep: sweep }
    }

    pub fn is_due(&self, interval: Duration, sweeps: &Sweeps, waiting_bytes: u64) -> bool {
        self.last_time.elapsed() >= interval || self.should_free_disk(sweeps, waiting_bytes as f64)
    }

    /// Whether to replace the last checkpoint early, for the spent files that it holds on to: if that costs
    /// little and frees much, or if their space will soon be wanted.
    fn should_free_disk(&self, sweeps: &Sweeps, waiting: f64) -> bool {
        let spent = self.settings.area.retired_bytes(&self.planned.job.name) as f64;
        let is_bargain =
            || spent > SPENT_SHARE * waiting && sweeps.bytes_in_memory() as f64 <= CHEAP_SHARE * waiting;
        let is_tight = |room: u64| (room as f64) < waiting;
        spent > 0.0 && (is_bargain() || self.dir.room(self.settings.team.size()).is_some_and(is_tight))
    }

    /// Takes a checkpoint on all ranks, if there is anything new. One that has no room, or that is not written
    /// within the time `limit`, is left out with a warning. After a limit, the job cannot go on.
    pub fn take(&mut self, sweeps: &mut Sweeps, limit: Option<Duration>) -> Result<()> {
        let (team, began, sweep) = (self.settings.team, Instant::now(), sweeps.next());
        if sweep == self.last_sweep {
            return Ok(());
        }
        let bytes = sweeps.bytes_in_memory();
        if let Err(shortage) = team.agree(self.check_room(bytes)) {
            self.last_time = Instant::now();
            self.warn_of_loss(&shortage.to_string());
            return Ok(());
        }
        let deadline = limit.map(|limit| began + limit.mul_f64(WRITING_SHARE));
        // The names of the spill files must not reach the disk after that of the checkpoint.
        match team.agree(sweeps.save(deadline).and_then(|part| self.dir.sync().map(|()| part))) {
            Err(error) if error.kind() == ErrorKind::Stopped => {
                let size = units::size(bytes);
                self.warn_of_loss(&format!(
                    "its {size} could not be written in time; --stop-within allows longer"
                ));
            }
            part => self.commit(sweep, part?, began)?,
        }
        (self.last_time, self.last_sweep) = (Instant::now(), sweep);
        Ok(())
    }

    fn check_room(&self, bytes: u64) -> Result<()> {
        match self.dir.room(1) {
            Some(free) if free < bytes + bytes / 16 => {
                let (needed, free) = (units::size(bytes + bytes / 16), units::size(free));
                Err(Error::new(
                    ErrorKind::NoRoom,
                    format!("it needs {needed} more of disk, and {free} is free"),
                ))
            }
            _ => Ok(()),
        }
    }

    fn warn_of_loss(&self, why: &str) {
        if let Some(recorder) = self.recorder {
            let (job, sweep) = (&self.planned.job.name, self.last_sweep);
            recorder
                .reporter
                .warn(&format!("no checkpoint of {job} was taken: {why}. It is kept up to sweep {sweep}"));
        }
    }

    /// The checkpoint is written, and so counts, only when the part of every rank is durable.
    fn commit(&self, sweep: usize, part: Part, began: Instant) -> Result<()> {
        let (team, job) = (self.settings.team, &self.planned.job);
        let checkpoint = Checkpoint { job: job.name.clone(), sweep, parts: team.gather_to_leader(part) };
        team.agree(
            self.recorder.map_or(Ok(()), |recorder| recorder.files.write_checkpoint(job, &checkpoint)),
        )?;
        self.settings.area.delete_retired(&job.name);
        if let Some(Recorder { reporter, .. }) = self.recorder {
            let size = units::size(checkpoint.files().map(|file| file.len).sum());
            let seconds = began.elapsed().as_secs_f64();
            reporter.advance(self.planned, sweep as f64);
            reporter.kept(
                self.planned,
                &format!("checkpoint before sweep {sweep}, of {size}, in {seconds:.3} s"),
            );
            reporter.save_progress();
        }
        Ok(())
    }
}
