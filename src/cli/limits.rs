//! Living within the limits that the process was started with.

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use crate::{machine, options::Options, units::size};

/// Call it before any thread is started.
pub fn adapt() {
    // A process that resumes the checkpoint of many ranks holds all their files open. Most runs need few,
    // and one that needs more will say so.
    let maximum = getrlimit(Resource::Nofile).maximum;
    let _ = setrlimit(Resource::Nofile, Rlimit { current: maximum, maximum });

    // glibc sets 64M of address space aside for each thread's heap.
    #[cfg(target_env = "gnu")]
    if let Some(limit) = machine::address_limit() {
        // SAFETY: the call takes no pointer.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, (limit >> 31).clamp(1, 64) as i32) };
    }
}

/// Lowers a budget that the address space has no room for. Returns a warning of that, or of a budget that is
/// more than the machine can give to each of its `processes`.
pub fn check_budget(options: &mut Options, processes: usize) -> Option<String> {
    let asked = options.max_memory?;
    if let Some(most) = machine::addressable_memory().filter(|&most| most < asked) {
        options.max_memory = Some(most);
        let (asked, most) = (size(asked), size(most));
        return Some(format!("ulimit leaves no room for --max-memory {asked}, so the budget is {most}"));
    }
    let share = machine::memory().map(|memory| memory / processes as u64).filter(|&share| share < asked)?;
    let (asked, share) = (size(asked), size(share));
    Some(format!(
        "--max-memory {asked} is more than the {share} that this process can have, so the system may kill it"
    ))
}
