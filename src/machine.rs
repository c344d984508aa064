//! What the machine has, and what the process has used.

use std::{
    fs, io,
    path::Path,
    thread::{self, JoinHandle},
    time::Duration,
};

use rustix::process::{Resource, getrlimit};

use crate::{
    error::{Error, ErrorKind},
    units,
};

const DEFAULT_MEMORY: u64 = 2 << 30;

/// Stacks and libraries.
const UNTOUCHED_MAPPINGS: u64 = 16 << 20;

pub fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

/// The size of the system's pages of memory.
pub fn page_bytes() -> u64 {
    rustix::param::page_size() as u64
}

/// Starts a thread that mostly sleeps, and needs little stack.
pub fn spawn_helper(work: impl FnOnce() + Send + 'static) -> io::Result<JoinHandle<()>> {
    thread::Builder::new().stack_size(256 << 10).spawn(work)
}

/// The error for a thread that could not be started. `workers` were asked for, beside the helpers.
pub fn no_thread(cause: impl std::fmt::Display, workers: usize) -> Error {
    let processes = getrlimit(Resource::Nproc).current.map(|limit| format!(" ({limit})")).unwrap_or_default();
    let stacks = if address_limit().is_some() { ", and their stacks against ulimit -v" } else { "" };
    let fewer = if workers > 1 { ", or lower --threads" } else { "" };
    let message = format!(
        "cannot start a thread: {cause}. All your threads count against ulimit -u{processes} and a cgroup's \
         pids.max{stacks}. Raise the limit, or end other programs{fewer}"
    );
    Error::new(ErrorKind::Io, message)
}

pub fn host() -> String {
    rustix::system::uname().nodename().to_string_lossy().into_owned()
}

/// The memory of the machine, or of the cgroup if that is less.
pub fn memory() -> Option<u64> {
    [kibibytes("/proc/meminfo", "MemTotal:"), cgroup_limit(Path::new("/"))].into_iter().flatten().min()
}

/// What `ulimit -v` and `ulimit -d` allow.
pub fn address_limit() -> Option<u64> {
    [Resource::As, Resource::Data].into_iter().filter_map(|resource| getrlimit(resource).current).min()
}

/// The largest budget that [`address_limit`] has room for, beside all that is mapped and never resident.
pub fn addressable_memory() -> Option<u64> {
    address_limit().map(|limit| (limit / 4 * 3).saturating_sub(UNTOUCHED_MAPPINGS))
}

/// For each of the `processes` on this machine: 2 GiB, or its share of three quarters of what there is. The
/// page cache of the spill files needs the rest.
pub fn default_memory(processes: usize) -> u64 {
    let share = memory().map(|memory| memory / 4 * 3 / processes as u64);
    share.into_iter().chain(addressable_memory()).fold(DEFAULT_MEMORY, u64::min)
}

/// Gives the free parts of the heap back to the system, so that the next job has the budget to itself.
pub fn trim_heap() {
    // SAFETY: the call takes no pointer.
    #[cfg(target_env = "gnu")]
    unsafe {
        libc::malloc_trim(0)
    };
}

/// The processor time of this thread.
pub fn thread_time() -> Duration {
    let clock = rustix::time::clock_gettime(rustix::time::ClockId::ThreadCPUTime);
    Duration::new(clock.tv_sec as u64, clock.tv_nsec as u32)
}

/// The processor time and the peak memory of this process, as the end of a line of the log.
pub fn usage() -> String {
    let clock = rustix::time::clock_gettime(rustix::time::ClockId::ProcessCPUTime);
    let seconds = clock.tv_sec as f64 + clock.tv_nsec as f64 / 1e9;
    let peak = peak_memory().map(|peak| format!(", peak memory {}", units::size(peak)));
    format!(", CPU time {seconds:.2} s{}", peak.unwrap_or_default())
}

/// The most resident memory that this process has had.
pub fn peak_memory() -> Option<u64> {
    kibibytes("/proc/self/status", "VmHWM:")
}

/// The resident memory of this process.
#[cfg(feature = "python")]
pub fn resident_memory() -> Option<u64> {
    kibibytes("/proc/self/status", "VmRSS:")
}

/// In bytes, the figure that follows `label` in a file of the kernel's.
fn kibibytes(path: &str, label: &str) -> Option<u64> {
    let text = fs::read_to_string(path).ok()?;
    let figure = text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?;
    figure.parse::<u64>().ok()?.checked_mul(1024)
}

/// The lowest memory limit of this process's cgroup and those above it, in either version. Past `memory.high` a
/// process is not killed, but all but stopped.
fn cgroup_limit(root: &Path) -> Option<u64> {
    let memberships = fs::read_to_string(root.join("proc/self/cgroup")).ok()?;
    let limits = memberships.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (mount, files) = match controllers {
            "" => ("sys/fs/cgroup", &["memory.max", "memory.high"][..]),
            "memory" => ("sys/fs/cgroup/memory", &["memory.limit_in_bytes"][..]),
            _ => return None,
        };
        let limit = |(group, file): (&Path, &&str)| {
            fs::read_to_string(root.join(mount).join(group).join(file)).ok()?.trim().parse().ok()
        };
        itertools::iproduct!(Path::new(group.trim_start_matches('/')).ancestors(), files)
            .filter_map(limit)
            .min()
    });
    limits.min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_of_an_enclosing_cgroup_counts() {
        let root = tempfile::tempdir().unwrap();
        for (path, text) in [
            ("proc/self/cgroup", "3:cpu:/other\n0::/batch/job\n"),
            ("sys/fs/cgroup/batch/memory.max", "500000000\n"),
            ("sys/fs/cgroup/batch/job/memory.max", "max\n"),
        ] {
            fs::create_dir_all(root.path().join(path).parent().unwrap()).unwrap();
            fs::write(root.path().join(path), text).unwrap();
        }
        assert_eq!(cgroup_limit(root.path()), Some(500_000_000));
        fs::write(root.path().join("sys/fs/cgroup/batch/job/memory.high"), "400000000\n").unwrap();
        assert_eq!(cgroup_limit(root.path()), Some(400_000_000));
    }
}
