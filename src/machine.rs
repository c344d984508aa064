//! What the machine has, and what the process has used.

use std::{
    fs, io,
    path::Path,
    thread::{self, JoinHandle},
    time::Duration,
};

use procfs::{ProcessCGroup, process::Process};
use rustix::{
    io::Errno,
    process::{Pid, Resource, getrlimit, test_kill_process},
};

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

/// Whether this machine has a process with this `id`, be it another user's.
pub fn has_process(id: u32) -> bool {
    i32::try_from(id).ok().and_then(Pid::from_raw).is_some_and(|id| test_kill_process(id) != Err(Errno::SRCH))
}

/// The memory of the machine, or of the cgroup if that is less.
pub fn memory() -> Option<u64> {
    let system = rustix::system::sysinfo();
    let groups = Process::myself().and_then(|process| process.cgroups()).into_iter().flatten();
    let limits = groups.filter_map(|group| cgroup_limit(Path::new("/sys/fs/cgroup"), &group));
    limits.chain([system.totalram * u64::from(system.mem_unit)]).min()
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
    Some(Process::myself().ok()?.status().ok()?.vmhwm? * 1024)
}

/// From now on, the peak is that of what follows.
#[cfg(feature = "fit")]
pub fn forget_peak_memory() -> Option<()> {
    Process::myself().ok()?.clear_refs(procfs::process::ClearRefs::PeakRSS).ok()
}

/// The resident memory of this process.
#[cfg(any(feature = "python", feature = "fit"))]
pub fn resident_memory() -> Option<u64> {
    Some(Process::myself().ok()?.statm().ok()?.resident * page_bytes())
}

/// The lowest memory limit of `group` and of those above it, in either version of cgroups. Past `memory.high` a
/// process is not killed, but all but stopped.
fn cgroup_limit(mount: &Path, group: &ProcessCGroup) -> Option<u64> {
    let (mount, files) = match group.hierarchy {
        0 => (mount.to_owned(), &["memory.max", "memory.high"][..]),
        _ if group.controllers == ["memory"] => (mount.join("memory"), &["memory.limit_in_bytes"][..]),
        _ => return None,
    };
    itertools::iproduct!(Path::new(group.pathname.trim_start_matches('/')).ancestors(), files)
        .filter_map(|(group, file)| {
            fs::read_to_string(mount.join(group).join(file)).ok()?.trim().parse().ok()
        })
        .min()
}

/// Starts fetching so many `lines` of the cache.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
pub fn prefetch(start: *const u64, lines: usize) {
    #[cfg(target_arch = "x86_64")]
    for line in 0..lines {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        // SAFETY: a prefetch reads nothing, whatever the address.
        unsafe { _mm_prefetch::<_MM_HINT_T1>(start.wrapping_add(8 * line).cast()) };
    }
}

#[cfg(test)]
mod tests {
    use procfs::{FromRead, ProcessCGroups};

    use super::*;

    #[test]
    fn the_limit_of_an_enclosing_cgroup_counts() {
        let mount = tempfile::tempdir().unwrap();
        let write = |path: &str, text: &str| {
            fs::create_dir_all(mount.path().join(path).parent().unwrap()).unwrap();
            fs::write(mount.path().join(path), text).unwrap();
        };
        let groups =
            ProcessCGroups::from_read(&b"4:memory:/old/job\n3:cpu:/batch\n0::/batch/job\n"[..]).unwrap();
        let limits = || groups.0.iter().map(|group| cgroup_limit(mount.path(), group)).collect::<Vec<_>>();
        write("batch/memory.max", "500000000\n");
        write("batch/job/memory.max", "max\n");
        assert_eq!(limits(), [None, None, Some(500_000_000)]);
        write("batch/job/memory.high", "400000000\n");
        write("memory/old/memory.limit_in_bytes", "300000000\n");
        assert_eq!(limits(), [Some(300_000_000), None, Some(400_000_000)]);
    }

    #[test]
    fn the_figures_of_this_process_are_known() {
        assert!((page_bytes()..=memory().unwrap()).contains(&peak_memory().unwrap()));
        assert!(has_process(std::process::id()) && !has_process(i32::MAX as u32) && !has_process(0));
    }
}
