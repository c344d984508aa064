//! What a run keeps in its work directory.
//!
//! Every file but the spill files and the log begins with the manifest. So any one of them says which run a
//! directory holds, and a file that strays in from another run is not believed.

use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::manifest::Manifest;
use crate::{
    cells::Tally,
    earlier,
    error::{Error, Result},
    problem::{Answer, AnswerOfFormat3, Request, StoredAnswer},
    store::{
        Checkpoint, Findings, Kind, RUN, WorkDir,
        envelope::{Opened, VERSION},
    },
    strip::Job,
};

/// How far a run is. It is advice: no result depends on it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Progress {
    /// The share of the work that is done.
    pub done: f64,
    /// The time that all the work would take at the pace that is expected of the rest.
    pub total_seconds: f64,
    /// The jobs that have a result or a checkpoint, so that a file that goes missing is noticed.
    pub kept: Vec<String>,
}

/// Who has the run, or had it last. It follows the [`Progress`] in its file, unless that is an old one.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Activity {
    pub process: u32,
    pub host: String,
    pub doing: String,
    /// Why the process ended, if it could say.
    pub stopped: Option<String>,
}

/// The small files of one run, in its directory.
pub struct RunFiles<'a> {
    pub dir: &'a WorkDir,
    pub manifest: Manifest,
}

impl<'a> RunFiles<'a> {
    pub fn new(dir: &'a WorkDir, manifest: Manifest) -> Self {
        Self { dir, manifest }
    }

    fn write(&self, stem: &str, kind: Kind, value: &impl Serialize) -> Result<()> {
        self.dir.write(stem, kind, &(&self.manifest, value))
    }

    /// What `accept` makes of a file that starts with a manifest, if that is of this run.
    fn accept<T>(
        &self,
        stem: &str,
        kind: Kind,
        accept: impl FnOnce(&Opened) -> Option<(Manifest, T)>,
    ) -> Result<Option<T>> {
        let Some(opened) = self.dir.open(stem, kind)? else { return Ok(None) };
        let is_ours =
            |found: &Manifest| (found.request, found.split) == (self.manifest.request, self.manifest.split);
        match accept(&opened) {
            Some((manifest, value)) if is_ours(&manifest) => Ok(Some(value)),
            _ => Err(Error::damaged(&self.dir.file(stem, kind), "it belongs to another run or job")),
        }
    }

    /// What `check` makes of the value in a file of the run as a whole.
    fn read<T: DeserializeOwned, U>(
        &self,
        kind: Kind,
        check: impl FnOnce(T) -> Option<U>,
    ) -> Result<Option<U>> {
        self.accept(RUN, kind, |opened| {
            opened.value().and_then(|(manifest, value)| Some((manifest, check(value)?)))
        })
    }

    /// The same for a file of `job`. One of an earlier format is read by `earlier`.
    fn read_of<T: DeserializeOwned, U>(
        &self,
        job: &Job,
        kind: Kind,
        earlier: fn(&Opened) -> Option<(Manifest, Job, T)>,
        check: impl FnOnce(T) -> Option<U>,
    ) -> Result<Option<U>> {
        self.accept(&job.name, kind, |opened| {
            let (manifest, stored, value) =
                if opened.format() < VERSION { earlier(opened) } else { opened.value() }?;
            Some((manifest, job.is_stored_as(stored).then(|| check(value))??))
        })
    }

    fn require<T>(&self, found: Result<Option<T>>, stem: &str, kind: Kind) -> Result<T> {
        found?.ok_or_else(|| Error::damaged(&self.dir.file(stem, kind), "it is missing"))
    }

    pub fn write_manifest(&self) -> Result<()> {
        self.write(RUN, Kind::Manifest, &())
    }

    pub fn check_manifest(&self) -> Result<()> {
        self.require(self.read(Kind::Manifest, Some), RUN, Kind::Manifest)
    }

    pub fn write_tally(&self, job: &Job, findings: &Findings) -> Result<()> {
        findings.check()?;
        self.write(&job.name, Kind::Tally, &(job, findings))
    }

    pub fn tally(&self, job: &Job) -> Result<Option<Tally>> {
        self.read_of(job, Kind::Tally, earlier::tally, |findings| {
            let tally = findings.check().ok().and_then(|()| Tally::new(job, findings))?;
            match self.manifest.request {
                Request::WalksOfFormat1(_) => earlier::averaged(job, tally),
                _ => Some(tally),
            }
        })
    }

    pub fn remove_tally(&self, job: &Job) -> Result<()> {
        self.dir.remove(&Kind::Tally.file_name(&job.name))
    }

    pub fn required_tally(&self, job: &Job) -> Result<Tally> {
        self.require(self.tally(job), &job.name, Kind::Tally)
    }

    pub fn write_checkpoint(&self, job: &Job, Checkpoint { sweep, parts, .. }: &Checkpoint) -> Result<()> {
        self.write(&job.name, Kind::Checkpoint, &(job, sweep, parts))
    }

    pub fn checkpoint(&self, job: &Job) -> Result<Option<Checkpoint>> {
        self.read_of(job, Kind::Checkpoint, earlier::checkpoint, |(sweep, parts)| {
            let is_intact = parts.iter().all(|part| part.findings.check().is_ok());
            Some(Checkpoint { job: job.name.clone(), sweep, parts })
                .filter(|saved| is_intact && saved.is_sound(job.last_sweep()))
        })
    }

    pub fn remove_checkpoint(&self, job: &Job) -> Result<()> {
        self.dir.remove(&Kind::Checkpoint.file_name(&job.name))
    }

    pub fn has(&self, stem: &str, kind: Kind) -> bool {
        self.dir.file(stem, kind).exists()
    }

    pub fn write_answer(&self, answer: &Answer) -> Result<()> {
        self.write(RUN, Kind::Outcome, &StoredAnswer::new(answer))
    }

    /// The saved result, unless it lacks a double check that the manifest asks for.
    pub fn answer(&self) -> Result<Option<Answer>> {
        if self.manifest.double_checks()
            && self.dir.read::<Manifest>(RUN, Kind::Outcome)?.is_some_and(|saved| !saved.double_checks())
        {
            return Ok(None);
        }
        let Manifest { request, split, .. } = self.manifest;
        self.accept(RUN, Kind::Outcome, |opened| {
            let answer = match opened.format() {
                ..=3 => opened.value::<(Manifest, AnswerOfFormat3)>()?.1.answer(&*request, split),
                _ => opened.value::<(Manifest, StoredAnswer)>()?.1.answer(&*request, split),
            };
            opened.value().zip(answer)
        })
    }

    pub fn write_progress(&self, progress: &Progress, activity: &Activity) -> Result<()> {
        self.write(RUN, Kind::Progress, &(progress, activity))
    }

    pub fn progress(&self) -> Result<Option<Progress>> {
        self.read(Kind::Progress, Some)
    }

    pub fn activity(&self) -> Option<Activity> {
        self.read(Kind::Progress, |(_, activity): (Progress, Activity)| Some(activity)).ok().flatten()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::{error::ErrorKind, problem::Walks, store::envelope};

    /// Reads `bytes` as every kind of file, and says how many kinds accept them.
    fn accepted(bytes: impl Fn(Kind) -> Vec<u8>) -> usize {
        let place = tempfile::tempdir().unwrap();
        let (dir, manifest) = (WorkDir::at(place.path()), manifest());
        let job = manifest.request.jobs(manifest.split).remove(0);
        let run_files = [Kind::Manifest, Kind::Outcome, Kind::Progress].map(|kind| (RUN, kind));
        for (stem, kind) in
            run_files.into_iter().chain([(&*job.name, Kind::Tally), (&*job.name, Kind::Checkpoint)])
        {
            std::fs::write(dir.file(stem, kind), bytes(kind)).unwrap();
        }
        let files = RunFiles::new(&dir, manifest);
        let read = [
            files.check_manifest(),
            files.answer().map(drop),
            files.progress().map(drop),
            files.tally(&job).map(drop),
            files.checkpoint(&job).map(drop),
        ];
        assert!(
            read.iter()
                .all(|result| result.as_ref().err().is_none_or(|error| error.kind() == ErrorKind::Damaged))
        );
        read.iter().filter(|result| result.is_ok()).count()
    }

    fn manifest() -> Manifest {
        Manifest { request: Walks { steps: 9 }.into(), split: 2.into(), notes: Default::default() }
    }

    /// A file with true checksums around any `payload`.
    fn framed(kind: Kind, payload: &[u8]) -> Vec<u8> {
        [&envelope::header(kind, payload.len() as u64), payload, &crc32fast::hash(payload).to_le_bytes()]
            .concat()
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(256))]

        #[test]
        fn any_bytes_are_damage(bytes in prop::collection::vec(any::<u8>(), 0..100)) {
            prop_assert_eq!(accepted(|_| bytes.clone()), 0);
        }

        /// 253 starts a length of eight bytes, so these payloads claim exabytes.
        #[test]
        fn a_length_is_never_trusted(start in prop::collection::vec(0..3_u8, 0..6), length in 1_u64 << 40.., ours: bool) {
            let mut payload = Vec::new();
            if ours {
                envelope::append(&manifest(), &mut payload);
            }
            payload.extend(start.into_iter().chain([253]).chain(length.to_le_bytes()));
            // The manifest, an empty result and a progress of nonsense can be read before the length is met.
            prop_assert!(accepted(|kind| framed(kind, &payload)) <= 3 * usize::from(ours));
        }
    }
}
