//! `sawmill._native`, under the package in `python/sawmill`.
//!
//! A call arrives as the words of a command, and its result leaves as that command's JSON. So arguments, limits and
//! messages are the command line's own.

use std::{
    collections::BTreeMap,
    ffi::OsString,
    sync::{
        atomic::Ordering,
        mpsc::{self, Receiver},
    },
};

use itertools::Itertools;
use pyo3::{import_exception, prelude::*};

use crate::{
    analysis::Estimate,
    cli::{
        self,
        commands::{Cli, Command},
        notes::Notes,
        parse::{self, Variables},
        settings::Settings,
    },
    error::{Error, ErrorKind, Result},
    library::guest::{Call, apart},
    machine,
    options::{Event, Options},
    problem::{Asked, Request, View, Wish},
    report::printed,
    series::{self, Axes, Format, Number, SeriesOrTable, Source},
    verify::Input,
};

/// The interpreter's memory is rounded up to this, so that the least budget is the same each time.
const MEMORY_STEP: u64 = 4 << 20;

import_exception!(sawmill.errors, UsageError);
import_exception!(sawmill.errors, InputError);
import_exception!(sawmill.errors, StoppedError);
import_exception!(sawmill.errors, FailedError);

/// Not `From`, which would be part of the public library.
fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error.kind() {
        ErrorKind::Usage => UsageError::new_err(message),
        ErrorKind::Input => InputError::new_err(message),
        kind if kind.is_resumable() => StoppedError::new_err(message),
        _ => FailedError::new_err(message),
    }
}

fn parsed(mut words: Vec<OsString>) -> PyResult<Cli> {
    words.insert(0, "sawmill".into());
    parse::arguments(words, Variables::Ignored).map_err(|mistake| {
        // What follows the first paragraph is about `--help`.
        let text = mistake.to_string();
        let paragraph = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
        UsageError::new_err(paragraph.trim().to_owned())
    })
}

fn wrong_command() -> PyErr {
    UsageError::new_err("these words are for another function")
}

/// For a daemon thread whose interpreter has shut down: it must never return there, and the process is about to end.
fn outwait_exit() -> ! {
    loop {
        std::thread::park();
    }
}

/// The Python side of a call that runs without the GIL.
struct Caller {
    options: Options,
    events: Receiver<Event>,
    /// It has the methods `progress`, `note` and `warn`.
    listener: Option<Py<PyAny>>,
    /// The first exception of a signal handler or of the listener. It stops the run.
    raised: Option<PyErr>,
}

impl Caller {
    fn new(options: Options, listener: Option<Py<PyAny>>) -> Self {
        let (sender, events) = mpsc::channel();
        Self { options: Options { events: Some(sender), ..options }, events, listener, raised: None }
    }

    /// Does `work`, which is given the options and something to call while it waits.
    fn wait_for<T: Send>(
        mut self,
        py: Python<'_>,
        work: impl FnOnce(&Options, &mut dyn FnMut()) -> Result<T> + Send,
    ) -> PyResult<T> {
        let options = self.options.clone();
        let mut meanwhile = || Python::try_attach(|py| self.attend(py)).unwrap_or_else(|| outwait_exit());
        // Coming back to Python at its exit is not safe, so the last look for that is here.
        let result = py.detach(|| (work(&options, &mut meanwhile), meanwhile()).0);
        let Some(raised) = self.raised else { return result.map_err(exception) };
        if let Err(stop) = result {
            // Exceptions have notes only from Python 3.11 on.
            let _ = raised.value(py).call_method1("add_note", (stop.to_string(),));
        }
        Err(raised)
    }

    /// Runs the handlers of signals, and passes on what the count has said.
    fn attend(&mut self, py: Python<'_>) {
        let heard = py
            .check_signals()
            .and_then(|()| self.events.try_iter().try_for_each(|event| self.tell(py, event)));
        if let Err(raised) = heard {
            self.raised.get_or_insert(raised);
            self.options.stop.store(true, Ordering::Relaxed);
        }
    }

    fn tell(&self, py: Python<'_>, event: Event) -> PyResult<()> {
        let Some(listener) = &self.listener else { return Ok(()) };
        match event {
            Event::Progress { .. } if self.raised.is_some() => return Ok(()),
            Event::Progress { done, seconds_left, doing } => {
                listener.call_method1(py, "progress", (done, seconds_left, doing))
            }
            Event::Note(line) => listener.call_method1(py, "note", (line,)),
            Event::Warning(line) => listener.call_method1(py, "warn", (line,)),
        }
        .map(drop)
    }
}

/// A count as the command would make it with these `settings`.
fn call(Asked { request, view }: Asked, settings: &Settings) -> Call {
    Call {
        request,
        tuning: settings.tuning(1),
        default_dir: Some(request.default_dir()),
        notes: Notes::new(settings, view, None).0,
        max_time: settings.max_time,
    }
}

/// The JSON of each view of a count, by its name.
#[pyfunction]
fn count(
    py: Python<'_>,
    words: Vec<OsString>,
    listener: Py<PyAny>,
) -> PyResult<BTreeMap<&'static str, Vec<u8>>> {
    let Cli { command: Command::Count(asked @ Asked { request, .. }), settings, .. } = parsed(words)? else {
        return Err(wrong_command());
    };
    let settings = settings.for_request(request);
    Caller::new(settings.options(), Some(listener)).wait_for(py, |options, meanwhile| {
        let answer = call(asked, &settings).finish(options, meanwhile)?;
        let json =
            |view: &'static View| (view.name, printed(Asked { request, view }, &answer, Format::Json, false));
        Ok(request.offer().views.iter().map(json).collect())
    })
}

/// The JSON and the text of a plan.
#[pyfunction]
fn plan(py: Python<'_>, words: Vec<OsString>) -> PyResult<(String, String)> {
    let Cli { command: Command::Plan { planned, ranks }, settings, .. } = parsed(words)? else {
        return Err(wrong_command());
    };
    let report = || cli::plan::report(planned.0, ranks, &settings);
    let report =
        Caller::new(settings.options(), None).wait_for(py, |_, meanwhile| apart(report, meanwhile))?;
    Ok((report.json().to_string(), report.text()))
}

/// The JSON, the text and the picture of an analysis: of the `terms`, or else of the file in the `words`.
#[pyfunction]
fn analyze(
    py: Python<'_>,
    words: Vec<OsString>,
    terms: Option<Vec<(Vec<i64>, String)>>,
    by_direction: bool,
) -> PyResult<(String, String, String)> {
    let Cli { command: Command::Analyze(arguments), settings, .. } = parsed(words)? else {
        return Err(wrong_command());
    };
    let axes = terms.iter().flatten().next().and_then(|(indexes, _)| match indexes.len() {
        ..2 => None,
        2 => Some(if by_direction { Axes::Directions } else { Axes::OneVariable }),
        _ => Some(Axes::TwoVariables),
    });
    let analysis = |options: &Options| {
        arguments.check()?;
        let (source, file) = match terms {
            Some(terms) => (series::given(terms, axes, &arguments.hints)?, None),
            None => (Source::read(&arguments.file, &arguments.hints)?, Some(arguments.file.as_path())),
        };
        let found = arguments.findings(&source, options)?;
        Ok((arguments.json(found.figures, file).to_string(), found.text, found.svg.unwrap_or_default()))
    };
    Caller::new(settings.options(), None)
        .wait_for(py, |options, meanwhile| apart(|| analysis(options), meanwhile))
}

/// The JSON and the text of what `verify` finds: in the `text`, or else in the file in the `words`.
#[pyfunction]
fn verify(
    py: Python<'_>,
    words: Vec<OsString>,
    text: Option<String>,
    listener: Py<PyAny>,
) -> PyResult<(String, String)> {
    let Cli { command: Command::Verify(arguments), settings, .. } = parsed(words)? else {
        return Err(wrong_command());
    };
    let settings = Settings { wish: Wish::default(), ..settings };
    let verdict = |options: &Options| {
        arguments.check()?;
        let input = match &text {
            Some(text) => Input::parse(text.as_bytes(), &arguments.hints)
                .map_err(|why| Error::new(ErrorKind::Input, format!("the series: {why}")))?,
            None => Input::read(&arguments.file, &arguments.hints)?,
        };
        let count = |request: Request| {
            let asked = Asked { request, view: &request.offer().views[0] };
            call(asked, &settings).finish(options, || ()).map(|answer| Some(answer.outcome))
        };
        let verdict = arguments.verdict(&input, options, count)?.ok_or_else(Error::stopped)?;
        if let Some((events, warning)) = options.events.as_ref().zip(arguments.warning(&verdict)) {
            let _ = events.send(Event::Warning(warning.into()));
        }
        Ok((verdict.json().to_string(), verdict.text()))
    };
    Caller::new(settings.options(), Some(listener))
        .wait_for(py, |options, meanwhile| apart(|| verdict(options), meanwhile))
}

/// The names of the indexes of a file's counts, and each count as its indexes and its text.
type Rows = (&'static [&'static str], Vec<(Vec<i64>, String)>);

/// The counts in the file that the `words` of `verify` name.
#[pyfunction]
fn read(py: Python<'_>, words: Vec<OsString>) -> PyResult<Rows> {
    let Cli { command: Command::Verify(arguments), .. } = parsed(words)? else { return Err(wrong_command()) };
    let read = || series::read_with(&arguments.file, |bytes| series::parse(bytes, &arguments.hints));
    Ok(match py.detach(read).map_err(exception)? {
        SeriesOrTable::Series(series) => {
            (&["n"], series.indexed().map(|(n, term)| (vec![n], term.to_string())).collect())
        }
        SeriesOrTable::Table(table) => {
            let row = |(place, count): (&Vec<usize>, &Number)| {
                (place.iter().map(|&index| index as i64).collect(), count.to_string())
            };
            (table.axes.names(), table.lengths.values().flatten().map(row).sorted().collect())
        }
    })
}

/// An estimate, to the digits that its spread allows.
#[pyfunction]
fn estimate_text(value: f64, error: f64) -> String {
    Estimate { value, error }.to_string()
}

/// Gives the process over to the command line, and returns its exit code.
#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    let interpreter = machine::resident_memory().unwrap_or(0).next_multiple_of(MEMORY_STEP);
    py.detach(|| cli::run(arguments, interpreter))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{analyze, count, estimate_text, main, plan, read, verify};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
