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
    consts::{SIGBUS, SIGHUP, SIGINT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ},
    flag,
    low_level::{self, signal_name},
};

use super::{console, exit::RESUMABLE};
use crate::{error::Result, machine, run::StopCause};

const POLL: Duration = Duration::from_millis(10);

/// Makes a file-size limit an error of the write that meets it, like a full disk.
pub fn survive_file_size_limit() {
    flag::register(SIGXFSZ, Arc::default()).expect("this signal can be caught");
}

/// Whether the process was started with `signal` ignored, as `nohup` does with SIGHUP and a script's `&` with SIGINT.
fn is_ignored(signal: i32) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only fills in the old one.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

/// For a file that is cut short or fails just while it is mapped. The next start finds any damage and repairs it.
fn end_on_bus_error() {
    const WORDS: &[u8] =
        b"error: SIGBUS: a spill file was cut short, or its disk failed, while it was being read.\n\
        The last checkpoint is kept. To go on, run the same command again\n";
    let say_and_exit = || {
        let mut stderr = libc::pollfd { fd: libc::STDERR_FILENO, events: libc::POLLOUT, revents: 0 };
        // SAFETY: both pointers are to live data of the lengths given.
        unsafe {
            if libc::poll(&mut stderr, 1, 0) == 1 {
                libc::write(stderr.fd, WORDS.as_ptr().cast(), WORDS.len());
            }
        }
        low_level::exit(RESUMABLE.into())
    };
    // SAFETY: `poll`, `write` and `_exit` may all be called in a signal handler.
    unsafe { low_level::register(SIGBUS, say_and_exit) }.expect("this signal can be caught");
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
        let from_terminal = [SIGINT, SIGHUP].into_iter().filter(|&signal| !is_ignored(signal));
        for signal in from_terminal.chain([SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU]) {
            flag::register_usize(signal, Arc::clone(&last), signal as usize)
                .expect("these signals can be caught");
            flag::register(signal, Arc::clone(stop)).expect("these signals can be caught");
        }
        end_on_bus_error();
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
    ) -> Result<()> {
        let watch = move || {
            let cause = loop {
                match self.cause() {
                    Some(cause) => break cause,
                    None => thread::sleep(POLL),
                }
            };
            stop.store(true, Ordering::Relaxed);
            thread::sleep(grace);
            last_words(cause);
            console::flush();
            low_level::exit(RESUMABLE.into());
        };
        machine::spawn_helper(watch).map(drop).map_err(|cause| machine::no_thread(cause, 0))
    }
}
