//! Stopping on a signal or at the time limit, and never taking long about it.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicUsize, Ordering},
    },
    thread,
    time::{Duration, Instant},
};

use signal_hook::{
    consts::{SIGBUS, SIGHUP, SIGINT, SIGTERM, SIGUSR1, SIGXCPU, SIGXFSZ},
    flag,
    low_level::signal_name,
};

use super::exit::RESUMABLE;
use crate::run::StopCause;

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

/// The signals and the time limit of a run.
pub struct StopWatcher {
    /// The last signal, or 0.
    signal: Arc<AtomicUsize>,
    began: Instant,
    max_time: Option<Duration>,
}

impl StopWatcher {
    /// From now on a signal sets `stop`.
    pub fn new(stop: &Arc<AtomicBool>, max_time: Option<Duration>) -> Self {
        let last = Arc::default();
        for signal in
            [SIGINT, SIGTERM, SIGUSR1, SIGXCPU].into_iter().chain((!is_ignored(SIGHUP)).then_some(SIGHUP))
        {
            flag::register_usize(signal, Arc::clone(&last), signal as usize)
                .expect("these signals can be caught");
            flag::register(signal, Arc::clone(stop)).expect("these signals can be caught");
        }
        // A file that is cut short just while it is mapped. The next start finds the damage and repairs it.
        flag::register_conditional_shutdown(SIGBUS, RESUMABLE.into(), Arc::new(true.into()))
            .expect("this signal can be caught");
        Self { signal: last, began: Instant::now(), max_time }
    }

    pub fn cause(&self) -> Option<StopCause> {
        let signal = signal_name(self.signal.load(Ordering::Relaxed) as i32).map(StopCause::Signal);
        signal.or(self.max_time.filter(|&limit| self.began.elapsed() >= limit).map(StopCause::TimeLimit))
    }

    /// Sets `stop` once there is a cause. If the process is still there after `grace`, calls `last_words` and
    /// ends it, which every file is written to bear.
    pub fn watch(
        self: Arc<Self>,
        stop: Arc<AtomicBool>,
        grace: Duration,
        last_words: impl FnOnce(StopCause) + Send + 'static,
    ) {
        thread::spawn(move || {
            let cause = loop {
                match self.cause() {
                    Some(cause) => break cause,
                    None => thread::sleep(POLL),
                }
            };
            stop.store(true, Ordering::Relaxed);
            thread::sleep(grace);
            last_words(cause);
            signal_hook::low_level::exit(RESUMABLE.into());
        });
    }
}
