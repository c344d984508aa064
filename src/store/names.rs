//! Whose a file in a work directory is, by its whole name.

use itertools::Itertools;

use super::envelope::Kind;

/// The stem of the files that belong to the run as a whole.
pub const RUN: &str = "sawmill";

pub const LOG: &str = "sawmill.log";
pub const LOCK: &str = "sawmill.lock";

/// It marks a temporary directory.
pub const MARKER: &str = "sawmill.temporary";

/// What file systems and version control put in a directory that is otherwise empty.
const FIXTURES: [&str; 7] =
    ["lost+found", ".snapshot", ".snapshots", ".zfs", ".DS_Store", ".gitkeep", ".keep"];

/// A file that is named as one of a run's. Only one whose stem is [`RUN`] or a job of the run is that run's.
#[derive(Clone, Debug)]
pub struct StoredFile {
    pub name: String,
    pub kind: Kind,
    /// It was being written when the run died.
    pub unfinished: bool,
}

/// Whether `text` is a number as sawmill writes them.
fn is_number(text: &str) -> bool {
    text.parse::<u64>().is_ok_and(|number| number.to_string() == text)
}

/// Whether `parts` are the `STREAM.SPOOL.RANK-SERIAL` of a spill file.
fn names_a_spool(parts: &[&str]) -> bool {
    let [stream, spool, origin] = parts else { return false };
    ["x", "phase", "inbox"].iter().any(|role| stream.strip_prefix(role).is_some_and(is_number))
        && is_number(spool)
        && origin.split_once('-').is_some_and(|(rank, serial)| is_number(rank) && is_number(serial))
}

impl StoredFile {
    pub fn parse(name: &str) -> Option<Self> {
        let whole = name.strip_suffix(".tmp");
        let parts = whole.unwrap_or(name).split('.').collect_vec();
        let [stem, middle @ .., extension] = &parts[..] else { return None };
        let kind = Kind::of_extension(extension)?;
        let is_job = stem.rsplit_once('-').is_some_and(|(_, width)| is_number(width));
        let is_whole_name = match kind {
            Kind::Manifest | Kind::Outcome | Kind::Progress => *stem == RUN && middle.is_empty(),
            Kind::Checkpoint | Kind::Tally => is_job && middle.is_empty(),
            Kind::Spill => is_job && whole.is_none() && names_a_spool(middle),
        };
        is_whole_name.then(|| Self { name: name.to_owned(), kind, unfinished: whole.is_some() })
    }

    /// The job that it belongs to, or [`RUN`].
    pub fn stem(&self) -> &str {
        self.name.split('.').next().unwrap_or_default()
    }
}

/// Whether a run may write or remove a file of this `name`.
pub fn is_reserved(name: &str) -> bool {
    [LOG, LOCK, MARKER].contains(&name) || StoredFile::parse(name).is_some()
}

/// Whether a directory with a file of this `name` is still new: the file is the file system's, or a job's log.
pub fn is_incidental(name: &str) -> bool {
    let extension = name.rsplit_once('.').map_or("", |(_, extension)| extension);
    // PBS and Grid Engine write NAME.o123 and NAME.e123, with the number of an array's task after that.
    let is_batch_log =
        name.split('.').skip(1).any(|part| part.strip_prefix(['o', 'e']).is_some_and(is_number));
    FIXTURES.contains(&name)
        || name.starts_with(".nfs")
        || ["log", "out", "err"].contains(&extension)
        || is_batch_log
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_names_are_ours() {
        for name in [
            "sawmill.progress.tmp",
            "second-two-caps-4.tally",
            "arch-1.x0.3.12-345.spill",
            "arch-1.inbox7.0.1-0.spill",
        ] {
            assert!(is_reserved(name), "{name}");
        }
        for name in [
            "direct-4.before-upgrade.checkpoint",
            "sawmill.monday.progress",
            "direct-4.progress",
            "sawmill.tally",
            "direct-04.tally",
            "direct-4.spill",
            "direct-4.x1.0.0-1.spill.tmp",
            "direct-4.x1.0.0-+1.spill",
            "direct-4.y1.0.0-1.spill",
            "sawmill.log.1",
        ] {
            assert!(!is_reserved(name), "{name}");
        }
    }
}
