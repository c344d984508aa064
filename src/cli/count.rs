//! `count`, `strip`, `components` and `resume`: the commands that run jobs.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use super::{
    exit::RESUMABLE,
    output::Destination,
    progress::{Display, say},
    ranks,
    settings::{self, Settings},
    signals,
};
use crate::{
    engine::Team,
    error::{Error, ErrorKind, Result},
    problem::{Request, View},
    run::{Manifest, Observer, Run},
};

const BY_DIRECTION: &str = "by-direction";

/// Returns the exit code.
pub fn run(request: Request, view: View, settings: Settings, team: &dyn Team) -> Result<u8> {
    let mut settings = team.agree(settings.with_output_variable().with_config())?;
    if !request.takes_strip_width() {
        settings.strip_width = None;
    }
    carry_out(request, view, &settings, team)
}

pub fn resume(dir: PathBuf, flags: Settings, team: &dyn Team) -> Result<u8> {
    let flags = flags.with_output_variable();
    let Manifest { request, notes, .. } = team.led(|| Manifest::of(&dir))?;
    let view = View::new(notes.get(BY_DIRECTION).is_some_and(|note| note == "true"));
    let mut settings =
        team.agree(Settings { work_dir: Some(dir), ..flags.clone() }.with_notes(&notes).with_config())?;
    settings.strip_width = flags.strip_width;
    if team.leads()
        && flags.output.is_none()
        && let Err(error) = Destination::new(settings.output.as_deref()).check()
    {
        say(&format!("warning: {error}. The result goes to standard output instead"));
        settings.output = None;
    }
    carry_out(request, view, &settings, team)
}

fn carry_out(request: Request, view: View, settings: &Settings, team: &dyn Team) -> Result<u8> {
    let leads = team.leads();
    let options = ranks::with_fair_defaults(settings.options());
    let destination = Destination::new(settings.output.as_deref());
    // The result may be meant for a work directory that is yet to be made.
    let is_inside = settings.work_dir.is_some()
        && settings.output.as_deref().and_then(Path::parent) == settings.work_dir.as_deref();
    team.agree(if leads && !is_inside { destination.check() } else { Ok(()) })?;
    let display = Arc::new(Display::new(settings.quiet == Some(true) || !leads));
    if leads {
        settings::stray_variables().iter().for_each(|warning| display.warn(warning));
    }
    let watched = Arc::clone(&display);
    signals::watch(Arc::clone(&options.stop), settings.max_time, move || {
        if let Some((dir, false)) = watched.place() {
            let _ = std::fs::remove_dir_all(dir);
        }
        if !leads {
            // If rank 0 is stopping too, it speaks first, and the launcher ends the rest.
            std::thread::sleep(std::time::Duration::from_millis(500));
        }
        explain_stop(&Error::stopped(), &watched);
    });

    let mut notes = settings.to_notes();
    notes.insert(BY_DIRECTION.into(), (view == View::ByDirection).to_string());
    let default_dir = PathBuf::from(format!("./sawmill-{}", request.short_name()));
    let run = Run {
        request,
        options: &options,
        tuning: settings.tuning(team.size()),
        team,
        default_dir: Some(&default_dir),
        notes,
        observer: &*display,
    };
    if !leads {
        run.follow();
        return Ok(0);
    }
    let outcome = run.finish();
    display.clear();
    let listing = match outcome {
        Err(error) if error.kind().is_resumable() => {
            explain_stop(&error, &display);
            return Ok(RESUMABLE);
        }
        outcome => request.listing(&outcome?, view),
    };
    let write = |destination: &Destination| destination.write(&|out| listing.write(settings.format(), out));
    write(&destination).map(|()| 0).map_err(|error| match destination {
        Destination::File(_) if write(&Destination::Stdout).is_ok() => {
            error.and("The result is on standard output instead")
        }
        _ => error,
    })
}

/// Says why the run ends early, and how to go on.
fn explain_stop(error: &Error, display: &Display) {
    display.clear();
    let next = match display.place() {
        Some((dir, true)) if Manifest::of(dir).is_ok() => {
            format!("To go on: sawmill resume {}", shell_word(dir))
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
    let text = path.to_string_lossy();
    let text = if text.starts_with('-') { format!("./{text}") } else { text.into_owned() };
    let is_plain = text.chars().all(|c| c.is_ascii_alphanumeric() || "/._-+".contains(c));
    if is_plain { text } else { format!("'{}'", text.replace('\'', r"'\''")) }
}
