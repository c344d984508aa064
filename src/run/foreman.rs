//! One job, from its checkpoint to its saved result, and again if its files turn out damaged.

use std::time::Instant;

use super::{MAX_REPAIRS, ledger::Ledger, options::Options, plan::PlannedJob, report::Reporter};
use crate::{
    engine::{Alone, Means, Sweeps, Worker},
    error::{Error, ErrorKind, Result},
    store::{self, Checkpoint, WorkDir},
    strip::{Job, Lexicon, Rules, Tally},
    units,
};

/// A checkpoint is cheap if no more than this share of the waiting states is in memory.
pub const CHEAP_SHARE: f64 = 0.1;

/// A cheap one is taken early once the spent files are this large, beside the waiting states.
pub const SPENT_SHARE: f64 = 0.25;

/// What rank 0 alone has.
#[derive(Clone, Copy)]
pub struct Office<'a> {
    pub ledger: &'a Ledger<'a>,
    pub reporter: &'a Reporter<'a>,
}

#[derive(Clone, Copy)]
pub struct Foreman<'a> {
    pub options: &'a Options,
    pub dir: &'a WorkDir,
    pub office: Option<Office<'a>>,
    pub lexicon: &'a Lexicon,
    pub means: Means<'a>,
}

/// The most bytes that waited at one time, and the largest rank's part of them.
#[derive(Default)]
struct Peak {
    total: u64,
    largest: u64,
}

impl Foreman<'_> {
    /// The same, for jobs that this rank does by itself.
    pub fn alone(self) -> Self {
        Self { means: Means { team: &Alone, ..self.means }, ..self }
    }

    /// Does `work` in the office, if the team has one, and gives every rank its outcome.
    fn in_office<T: Default + serde::Serialize + serde::de::DeserializeOwned>(
        &self,
        work: impl FnOnce(Office) -> Result<T>,
    ) -> Result<T> {
        self.means.team.led(|| self.office.map_or_else(|| Ok(T::default()), work))
    }

    fn report(&self, say: impl FnOnce(&Reporter)) {
        if let Some(office) = self.office {
            say(office.reporter);
        }
    }

    /// Runs `planned` to its end. Its result is saved if the team has the office.
    pub fn finish(&self, planned: &PlannedJob, workers: &mut [Worker]) -> Result<Tally> {
        let (job, began) = (&planned.job, Instant::now());
        let mut repairs = 0;
        let tally = loop {
            match self.attempt(planned, workers) {
                Err(error) if error.kind() == ErrorKind::Damaged && repairs < MAX_REPAIRS => {
                    repairs += 1;
                    self.fall_back(&planned.job, &error)?;
                }
                Err(error) if error.kind() == ErrorKind::Damaged => {
                    return Err(error.and("It keeps happening; check the disk"));
                }
                result => break result?,
            }
        };
        self.in_office(|office| {
            office.keep(planned, &tally, &format!("done in {:.2} s", began.elapsed().as_secs_f64()))
        })?;
        self.means.area.delete_retired(&job.name);
        Ok(tally)
    }

    /// Keeps the checkpoint of `job` for the next attempt if the `damage` is not to any of its files.
    fn fall_back(&self, job: &Job, damage: &Error) -> Result<()> {
        let is_intact = self.in_office(|Office { ledger, reporter }| {
            let saved = ledger.checkpoint(job).ok().flatten();
            let is_intact =
                saved.is_some_and(|saved| !saved.files().any(|file| damage.is_damage_to(&file.name)));
            let remedy = if is_intact { "goes back to its checkpoint" } else { "starts again" };
            reporter.warn(&format!("{damage}. Job {} {remedy}", job.name));
            if is_intact { Ok(true) } else { ledger.remove_checkpoint(job).map(|()| false) }
        })?;
        if is_intact {
            self.means.area.forget_retired(&job.name)
        } else {
            self.means.area.delete_retired(&job.name)
        }
        Ok(())
    }

    /// Runs `planned` from its checkpoint, or from the start.
    fn attempt(&self, planned: &PlannedJob, workers: &mut [Worker]) -> Result<Tally> {
        let (job, team) = (&planned.job, self.means.team);
        let rules = Rules::new(job, self.lexicon);
        let saved = self.in_office(|office| office.ledger.checkpoint(job))?;
        let means = Means { heaviest: planned.estimate.heaviest, ..self.means };
        let mut sweeps =
            Sweeps::new(&rules, means, workers.len(), saved.as_ref().map_or(0, |saved| saved.sweep));
        team.agree(match saved {
            Some(saved) => saved
                .parts
                .into_iter()
                .skip(team.rank())
                .step_by(team.size())
                .try_for_each(|part| sweeps.adopt(part)),
            None if team.leads() => sweeps.seed(&mut workers[0]),
            None => Ok(()),
        })?;

        let checkpoints = self.in_office(|_| Ok(self.dir.is_durable()))?;
        let (mut saved_at, mut saved_sweep, mut peak) = (Instant::now(), sweeps.next(), Peak::default());
        while !sweeps.is_finished() {
            let (sweep, waiting) = (sweeps.next(), sweeps.waiting_bytes());
            let due = saved_at.elapsed() >= self.options.checkpoint_every || self.should_free_disk(&sweeps);
            let ranks = team.gather((due, self.options.should_stop(), waiting));
            peak.note(ranks.iter().map(|rank| rank.2));
            let stopping = ranks.iter().any(|rank| rank.1);
            let progress =
                |share: f64| self.report(|reporter| reporter.advance(planned, sweep as f64 + share));

            if checkpoints && sweep > saved_sweep && ranks.iter().any(|rank| rank.0) {
                self.checkpoint(planned, &mut sweeps)?;
                (saved_at, saved_sweep) = (Instant::now(), sweep);
            }
            let swept = if stopping { Err(Error::stopped()) } else { sweeps.sweep(workers, &progress) };
            if checkpoints
                && sweep > saved_sweep
                && swept.as_ref().is_err_and(|error| error.kind() == ErrorKind::Stopped)
            {
                self.checkpoint(planned, &mut sweeps)?;
            }
            swept?;
            progress(1.0);
        }
        if team.size() > 1 {
            let (exchanged, share) = (
                sweeps.exchanged_bytes(),
                (peak.largest * team.size() as u64) as f64 / peak.total.max(1) as f64,
            );
            let line = format!(
                "{}: ranks exchanged {exchanged} bytes; at the peak the largest held {share:.3} of the mean",
                job.name
            );
            self.report(|reporter| reporter.log(&line));
        }
        Ok(Tally::new(job, team.gather(sweeps.into_terms()).into_iter().flatten().collect()))
    }

    /// Whether to replace the last checkpoint early, for the spent files that it holds on to: if that costs
    /// little and frees much, or if their space will soon be wanted.
    fn should_free_disk(&self, sweeps: &Sweeps) -> bool {
        let (spent, waiting) = (self.means.area.retired_bytes() as f64, sweeps.waiting_bytes() as f64);
        let is_bargain =
            || spent > SPENT_SHARE * waiting && sweeps.bytes_in_memory() as f64 <= CHEAP_SHARE * waiting;
        let is_tight = |free: u64| (free as f64) < waiting * self.means.team.size() as f64;
        spent > 0.0 && (is_bargain() || store::free_space(self.dir.path()).is_some_and(is_tight))
    }

    /// The checkpoint is written, and so counts, only when the part of every rank is durable.
    fn checkpoint(&self, planned: &PlannedJob, sweeps: &mut Sweeps) -> Result<()> {
        let (team, began, sweep) = (self.means.team, Instant::now(), sweeps.next());
        // The names of the spill files must not reach the disk after that of the checkpoint.
        let parts = team.gather(team.agree(sweeps.save().and_then(|part| self.dir.sync().map(|()| part)))?);
        let checkpoint = Checkpoint { job: planned.job.clone(), sweep, parts };
        self.in_office(|office| office.ledger.write_checkpoint(&checkpoint))?;
        self.means.area.delete_retired(&planned.job.name);
        self.report(|reporter| {
            let (size, seconds) =
                (units::size(checkpoint.files().map(|file| file.len).sum()), began.elapsed().as_secs_f64());
            reporter.kept(planned, &format!("checkpoint before sweep {sweep}, of {size}, in {seconds:.3} s"));
            reporter.save_progress();
        });
        Ok(())
    }
}

impl Office<'_> {
    /// Saves the result of a job, and says so with `line`.
    pub fn keep(&self, planned: &PlannedJob, tally: &Tally, line: &str) -> Result<()> {
        self.ledger.write_tally(&planned.job, tally)?;
        self.ledger.remove_checkpoint(&planned.job)?;
        self.reporter.advance(planned, (planned.job.limits.x + 1) as f64);
        self.reporter.kept(planned, line);
        Ok(())
    }
}

impl Peak {
    fn note(&mut self, ranks: impl Iterator<Item = u64> + Clone) {
        if ranks.clone().sum::<u64>() > self.total {
            *self = Self { total: ranks.clone().sum(), largest: ranks.max().unwrap_or(0) };
        }
    }
}
