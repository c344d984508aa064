//! How a count is shown: a bar on a terminal, and elsewhere a line with the time now and then.

use std::{
    io::{self, IsTerminal},
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
    time::{Duration, Instant, SystemTime},
};

use super::{
    console::{self, say},
    signals::StopWatcher,
};
use crate::{
    run::{Observer, StopCause},
    units,
};

/// The first line of progress comes after this long, and the pauses double up to the second.
const PAUSES: (Duration, Duration) = (Duration::from_secs(10), Duration::from_secs(600));

/// Tells the user what a run tells it.
pub struct Display {
    quiet: bool,
    has_bar: bool,
    /// When the last line of progress was written, and how long until the next.
    last_line: Mutex<(Instant, Duration)>,
    /// The work directory, and whether it outlasts the process.
    place: Mutex<Option<(PathBuf, bool)>>,
    watcher: Arc<StopWatcher>,
}

impl Display {
    pub fn new(quiet: bool, watcher: Arc<StopWatcher>) -> Self {
        Self {
            quiet,
            has_bar: !quiet && io::stderr().is_terminal(),
            last_line: Mutex::new((Instant::now(), PAUSES.0)),
            place: Mutex::default(),
            watcher,
        }
    }

    pub fn place(&self) -> Option<(PathBuf, bool)> {
        self.place.lock().expect("no thread panics").clone()
    }

    fn line(&self, line: &str) {
        match self.has_bar {
            true => say(line),
            false => say(&format!("{} {line}", humantime::format_rfc3339_seconds(SystemTime::now()))),
        }
    }
}

impl Observer for Display {
    fn started(&self, dir: &Path, durable: bool) {
        *self.place.lock().expect("no thread panics") = Some((dir.to_owned(), durable));
    }

    fn progress(&self, done: f64, seconds_left: f64, doing: &str) {
        let (percent, left) = (100.0 * done, units::duration(seconds_left));
        if self.has_bar {
            console::show_bar(done, format!("{percent:.1}%, {left} left: {doing}"));
        } else if let Ok(mut last) = self.last_line.lock()
            && last.0.elapsed() >= last.1
        {
            *last = (Instant::now(), (2 * last.1).min(PAUSES.1));
            self.note(&format!("{percent:.1}% done, about {left} left: {doing}"));
        }
    }

    fn stop_cause(&self) -> Option<StopCause> {
        self.watcher.cause()
    }

    fn note(&self, line: &str) {
        if !self.quiet {
            self.line(line);
        }
    }

    fn warn(&self, line: &str) {
        self.line(&format!("warning: {line}"));
    }
}
