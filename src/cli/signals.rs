//! Stopping on a signal or at the time limit, and never taking long about it.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    thread,
    time::{Duration, Instant},
};

use signal_hook::{
    consts::{SIGBUS, SIGHUP, SIGINT, SIGTERM, SIGUSR1, SIGXFSZ},
    flag,
};

use super::exit::RESUMABLE;

/// How long a last checkpoint may take. Past it the process just ends, which every file is written to bear.
const GRACE: Duration = Duration::from_millis(3500);

const POLL: Duration = Duration::from_millis(10);

/// Makes a file-size limit an error of the write that meets it, like a full disk.
pub fn survive_file_size_limit() {
    flag::register(SIGXFSZ, Arc::default()).expect("this signal can be caught");
}

/// Whether the process was started with `signal` ignored, as `nohup` does with SIGHUP.
fn is_ignored(signal: i32) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only fills in the old one.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

/// Sets `stop` on a signal or after `max_time`. If the process is still there a little later, calls
/// `last_words` and ends it.
pub fn watch(stop: Arc<AtomicBool>, max_time: Option<Duration>, last_words: impl FnOnce() + Send + 'static) {
    for signal in [SIGINT, SIGTERM, SIGUSR1].into_iter().chain((!is_ignored(SIGHUP)).then_some(SIGHUP)) {
        flag::register(signal, Arc::clone(&stop)).expect("these signals can be caught");
    }
    // A file that is cut short just while it is mapped. The next start finds the damage and repairs it.
    flag::register_conditional_shutdown(SIGBUS, RESUMABLE.into(), Arc::new(true.into()))
        .expect("this signal can be caught");

    let began = Instant::now();
    thread::spawn(move || {
        while !stop.load(Ordering::Relaxed) && max_time.is_none_or(|limit| began.elapsed() < limit) {
            thread::sleep(POLL);
        }
        stop.store(true, Ordering::Relaxed);
        thread::sleep(GRACE);
        last_words();
        signal_hook::low_level::exit(RESUMABLE.into());
    });
}
