//! The results of jobs, in the directory of every machine, so that any of them can be the next rank 0.

use crate::{
    engine::Team,
    error::Result,
    store::{Kind, WorkDir, envelope::Opened},
    strip::Job,
};

/// One rank's part in copying results. Its calls are collective.
pub struct Replicas<'a> {
    team: &'a dyn Team,
    /// This rank's directory, unless that is temporary or another rank holds it.
    dir: Option<&'a WorkDir>,
}

impl<'a> Replicas<'a> {
    pub fn new(team: &'a dyn Team, dir: &'a WorkDir) -> Self {
        Self { team, dir: (dir.is_own() && dir.is_durable()).then_some(dir) }
    }

    /// Gives every directory the result of each of the `jobs` that the lowest rank with an intact one has.
    pub fn even_out<'j>(&self, jobs: impl IntoIterator<Item = &'j Job>) -> Result<()> {
        let directories = self.team.gather(self.dir.is_some()).into_iter().filter(|&has_one| has_one).count();
        jobs.into_iter().filter(|_| directories > 1).try_for_each(|job| self.copy(&job.name))
    }

    fn copy(&self, job: &str) -> Result<()> {
        // A file that cannot be read is as good as missing: rank 0 reports it if no copy takes its place.
        let own = self.dir.and_then(|dir| dir.open(job, Kind::Tally).ok().flatten());
        let checksum = own.as_ref().map(Opened::checksum);
        let checksums = self.team.gather(self.dir.map(|_| checksum));
        let Some(source) = checksums.iter().position(|checksum| checksum.flatten().is_some()) else {
            return Ok(());
        };
        if checksums.iter().flatten().all(|&checksum| Some(checksum) == checksums[source]) {
            return Ok(());
        }
        let sent = own.as_ref().filter(|_| self.team.rank() == source).map_or(&[][..], Opened::bytes);
        let bytes = self.team.gather_bytes(sent).swap_remove(source);
        self.team.agree(match self.dir {
            Some(dir) if Some(checksum) != checksums[source] => Opened::new(Kind::Tally, bytes, dir.path())
                .and_then(|original| dir.write_copy(job, Kind::Tally, &original)),
            _ => Ok(()),
        })
    }
}
