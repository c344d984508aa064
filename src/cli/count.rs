//! The commands that count, and `resume`.

use std::{
    os::unix::ffi::OsStrExt,
    path::{Path, PathBuf},
    sync::Arc,
    time::Duration,
};

use super::{
    console::{self, say},
    exit::RESUMABLE,
    notes::Notes,
    output::{Destination, fingerprint_of},
    progress::Display,
    ranks,
    settings::{self, Settings},
    signals::StopWatcher,
};
use crate::{
    engine::{Alone, Team},
    error::{Error, ErrorKind, Result},
    options::Options,
    problem::{Asked, Outcome, Request, Wish},
    report::printed,
    run::{Finished, Manifest, Observer, Run, Workplace},
    series::Format,
    store::{self, WorkDir},
};

/// What to count, and where and how to give it.
struct CountCommand {
    asked: Asked,
    settings: Settings,
    /// The fingerprint of what the output file held when the user named it.
    output_held: Option<String>,
    /// The name is an earlier command's, so what has been put there since is not to be replaced.
    output_is_recalled: bool,
}

/// Returns the exit code.
pub fn run(asked: Asked, settings: Settings, team: &dyn Team) -> Result<u8> {
    let settings = team.agree(settings.with_output_variable().with_config())?.for_request(asked.request);
    let output_held = settings.destination().fingerprint();
    CountCommand { asked, settings, output_held, output_is_recalled: false }.carry_out(team)
}

pub fn resume(dir: Option<PathBuf>, flags: Settings, team: &dyn Team) -> Result<u8> {
    let (dir, flags) = (team.agree(flags.directory(dir))?, flags.with_output_variable());
    // With a directory on each machine's own disk, that of rank 0 may be new.
    let found = team.gather(Manifest::of(&dir)).into_iter().reduce(Result::or);
    let Manifest { request, notes, .. } = found.expect("there is a rank")?;
    let notes = Notes(notes);
    let recalled = notes.output().filter(|_| flags.output.is_none());
    let output_is_recalled = recalled.is_some();
    let settings =
        Settings { work_dir: Some(dir), output: recalled.or(flags.output.clone()), ..flags.clone() };
    let mut settings =
        Settings { wish: flags.wish, ..team.agree(settings.with_notes(&notes.0).with_config())? };
    if team.leads()
        && flags.output.is_none()
        && let Err(error) = settings.destination().check()
    {
        say(&format!("warning: {error}. The result goes to standard output instead"));
        settings.output = None;
    }
    let output_held =
        if output_is_recalled { notes.output_held() } else { settings.destination().fingerprint() };
    let asked = Asked { request, view: notes.view(request) };
    CountCommand { asked, settings, output_held, output_is_recalled }.carry_out(team)
}

impl CountCommand {
    fn carry_out(&self, team: &dyn Team) -> Result<u8> {
        let Self { asked, settings, .. } = self;
        // The result may be meant for a work directory that is yet to be made.
        let is_inside = settings.work_dir.is_some()
            && settings.output.as_deref().and_then(Path::parent) == settings.work_dir.as_deref();
        team.agree(if team.leads() && !is_inside { settings.destination().check() } else { Ok(()) })?;
        team.agree(self.check_output())?;
        let notes = Notes::new(settings, asked.view, self.output_held.as_deref());
        match finish(asked.request, notes, settings, team)? {
            Some((finished, display)) => self.deliver(finished, &display).map(|()| 0),
            None => Ok(if team.leads() { RESUMABLE } else { 0 }),
        }
    }

    fn check_output(&self) -> Result<()> {
        let name = self.settings.output.as_deref().and_then(Path::file_name).and_then(|name| name.to_str());
        if let Some(name) = name.filter(|name| store::is_reserved(name)) {
            return Err(Error::usage(format!(
                "{name} is named as a run's own files are; name another --output"
            )));
        }
        if self.settings.format() == Format::Oeis && !self.asked.view.is_sequence() {
            return Err(Error::usage(
                "--format oeis takes one count for each length, not a table; use --format bfile",
            ));
        }
        Ok(())
    }

    fn deliver(&self, Finished { answer, dir, is_disposable }: Finished, display: &Display) -> Result<()> {
        let bytes = printed(self.asked, &answer, self.settings.format(), self.settings.header == Some(true));
        let write = |destination: &Destination| destination.write(&|out| out.write_all(&bytes));
        let destination = self.destination_for(&bytes, display);
        console::flush();
        write(&destination).map_err(|error| match destination {
            Destination::File(_) if write(&Destination::Stdout).is_ok() => {
                error.and("The result is on standard output instead")
            }
            _ => error,
        })?;
        if is_disposable {
            dir.discard();
        } else if dir.is_durable() {
            let line = success(&destination, dir.path());
            dir.log(&line);
            display.note(&line);
        }
        Ok(())
    }

    fn destination_for(&self, result: &[u8], display: &Display) -> Destination {
        let destination = self.settings.destination();
        let is_news =
            |held: String| Some(&held) != self.output_held.as_ref() && held != fingerprint_of(result);
        match &destination {
            Destination::File(path)
                if self.output_is_recalled && destination.fingerprint().is_some_and(is_news) =>
            {
                display.warn(&format!(
                    "{} has been written since this run was given its name, so it stays, and the result goes to \
                     standard output. To replace it, resume with --output",
                    path.display()
                ));
                Destination::Stdout
            }
            _ => destination,
        }
    }
}

/// The result of a count that another command needs, unless it is stopped.
pub fn for_check(request: Request, settings: &Settings) -> Result<Option<Outcome>> {
    let settings = Settings { output: None, format: None, wish: Wish::default(), ..settings.clone() };
    let finished =
        finish(request, Notes::new(&settings, &request.offer().views[0], None), &settings, &Alone)?;
    console::flush();
    Ok(finished.map(|(Finished { answer, dir, is_disposable }, display)| {
        if is_disposable {
            dir.discard();
        } else if dir.is_durable() {
            display.note(&format!(
                "{} keeps this count for the next check, and can be removed",
                shell_word(dir.path())
            ));
        }
        answer.outcome
    }))
}

/// `None` on all ranks but the first, and on that after a stop, which is then explained.
fn finish(
    request: Request,
    Notes(notes): Notes,
    settings: &Settings,
    team: &dyn Team,
) -> Result<Option<(Finished, Arc<Display>)>> {
    let (options, display) = team.agree(prepare(settings, team))?;
    let default_dir = request.default_dir();
    let tuning = settings.tuning(team.size());
    let run = Run {
        request,
        options: &options,
        tuning,
        team,
        default_dir: Some(&default_dir),
        notes,
        observer: &*display,
    };
    if !team.leads() {
        run.follow();
        return Ok(None);
    }
    let finished = run.finish();
    console::clear_bar();
    match finished {
        Err(error) if error.kind().is_resumable() => {
            explain_stop(&error, &display);
            Ok(None)
        }
        finished => Ok(Some((finished?, display))),
    }
}

/// The options of a run, and its display. From now on, a signal or the time limit stops it.
fn prepare(settings: &Settings, team: &dyn Team) -> Result<(Options, Arc<Display>)> {
    console::detach()?;
    let (leads, neighbours) = (team.leads(), if team.size() > 1 { ranks::on_this_machine() } else { 1 });
    let mut options = ranks::with_fair_defaults(settings.options(), neighbours);
    let watcher = Arc::new(StopWatcher::new(&options.stop, settings.max_time));
    let display = Arc::new(Display::new(settings.quiet == Some(true) || !leads, Arc::clone(&watcher)));
    let warnings = options.fit_budget(neighbours).into_iter().chain(settings::stray_variables());
    warnings.filter(|_| leads).for_each(|warning| display.warn(&warning));

    let watched = Arc::clone(&display);
    watcher.watch(Arc::clone(&options.stop), settings.stop_within(), move |cause| {
        let message = format!(
            "{}, {cause}, with no time for a last checkpoint; --stop-within allows longer",
            Error::stopped()
        );
        if let Some((dir, is_durable)) = watched.place() {
            if leads && is_durable {
                WorkDir::at(&dir).log(&message);
            }
            Workplace::abandon(&dir, is_durable);
        }
        if !leads {
            // If rank 0 is stopping too, it speaks first, and the launcher ends the rest.
            std::thread::sleep(Duration::from_millis(500));
        }
        explain_stop(&Error::new(ErrorKind::Stopped, message), &watched);
    })?;
    Ok((options, display))
}

fn success(destination: &Destination, dir: &Path) -> String {
    let name = shell_word(dir);
    match destination {
        Destination::Stdout => format!("done. Once you have kept the result, {name} can be removed"),
        Destination::File(path) => {
            let is_inside = matches!((path.canonicalize(), dir.canonicalize()), (Ok(path), Ok(dir)) if path.starts_with(&dir));
            let rest = if is_inside { "the rest of " } else { "" };
            format!("done. The result is in {}, and {rest}{name} can be removed", shell_word(path))
        }
    }
}

/// Says why the run ends early, and how to go on.
fn explain_stop(error: &Error, display: &Display) {
    console::clear_bar();
    let next = match display.place() {
        Some((dir, true)) if Manifest::of(&dir).is_ok() => {
            format!("To go on: sawmill resume {}", shell_word(&dir))
        }
        Some((_, false)) => {
            "Nothing is kept of a run this short unless it has a --work-dir. Run the same command again"
                .into()
        }
        _ => "Run the same command again".into(),
    };
    let label = if error.kind() == ErrorKind::Stopped { "" } else { "error: " };
    say(&format!("{label}{error}.\n{next}"));
}

/// `path` as one word that a shell takes literally, and that is not taken for a flag.
pub fn shell_word(path: &Path) -> String {
    let path = if path.as_os_str().as_bytes().starts_with(b"-") { &Path::new(".").join(path) } else { path };
    // Bytes that are no text can be printed only as escapes, which shlex does not write.
    let escaped = || format!("$'{}'", path.as_os_str().as_bytes().escape_ascii());
    path.to_str().and_then(|text| shlex::try_quote(text).ok()).map_or_else(escaped, String::from)
}
