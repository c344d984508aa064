//! Living within the limits that the process was started with.

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

/// Call it before any thread is started.
pub fn adapt() {
    // A process that resumes the checkpoint of many ranks holds all their files open. Most runs need few,
    // and one that needs more will say so.
    let maximum = getrlimit(Resource::Nofile).maximum;
    let _ = setrlimit(Resource::Nofile, Rlimit { current: maximum, maximum });

    // glibc sets 64M of address space aside for each thread's heap.
    #[cfg(target_env = "gnu")]
    if let Some(limit) = crate::machine::address_limit() {
        // SAFETY: the call takes no pointer.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, (limit >> 31).clamp(1, 64) as i32) };
    }
}
