//! Standard error: a bar on a terminal, and elsewhere a line with the time now and then.

use std::{
    io::{self, IsTerminal, Write},
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
    time::{Duration, Instant, SystemTime},
};

use indicatif::{ProgressBar, ProgressStyle};

use super::signals::StopWatcher;
use crate::{
    run::{Observer, StopCause},
    units,
};

const BAR_STEPS: u64 = 1000;

/// The first line of progress comes after this long, and the pauses double up to the second.
const PAUSES: (Duration, Duration) = (Duration::from_secs(10), Duration::from_secs(600));

/// Writes a line to standard error, which may be closed.
pub fn say(line: &str) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

pub struct Display {
    quiet: bool,
    bar: Option<ProgressBar>,
    /// When the last line of progress was written, and how long until the next.
    last_line: Mutex<(Instant, Duration)>,
    /// The work directory, and whether it outlasts the process.
    place: Mutex<Option<(PathBuf, bool)>>,
    watcher: Arc<StopWatcher>,
}

impl Display {
    pub fn new(quiet: bool, watcher: Arc<StopWatcher>) -> Self {
        let style = ProgressStyle::with_template("{elapsed_precise} {wide_bar} {msg:58}")
            .expect("the template is valid");
        let bar =
            (!quiet && io::stderr().is_terminal()).then(|| ProgressBar::new(BAR_STEPS).with_style(style));
        Self {
            quiet,
            bar,
            last_line: Mutex::new((Instant::now(), PAUSES.0)),
            place: Mutex::default(),
            watcher,
        }
    }

    pub fn place(&self) -> Option<(PathBuf, bool)> {
        self.place.lock().expect("no thread panics").clone()
    }

    pub fn clear(&self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }

    fn line(&self, line: &str) {
        match &self.bar {
            Some(bar) => bar.suspend(|| say(line)),
            None => say(&format!("{} {line}", humantime::format_rfc3339_seconds(SystemTime::now()))),
        }
    }
}

impl Observer for Display {
    fn started(&self, dir: &Path, durable: bool) {
        *self.place.lock().expect("no thread panics") = Some((dir.to_owned(), durable));
        self.bar.iter().for_each(|bar| bar.enable_steady_tick(Duration::from_millis(500)));
    }

    fn progress(&self, done: f64, seconds_left: f64, doing: &str) {
        let (percent, left) = (100.0 * done, units::duration(seconds_left));
        if let Some(bar) = &self.bar {
            bar.set_position((done * BAR_STEPS as f64) as u64);
            bar.set_message(format!("{percent:.1}%, {left} left: {doing}"));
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
