//! The options that every command shares. A flag beats a variable, which beats the configuration file.

use std::{any::TypeId, collections::BTreeMap, path::PathBuf, time::Duration};

use clap::{
    Arg, Args, Command, FromArgMatches, ValueEnum,
    builder::{PathBufValueParser, TypedValueParser},
    error::{ContextKind, ContextValue},
};

use super::{config, output::Destination};
pub use crate::units::whole_number;
use crate::{
    cells::Kernel,
    error::{Error, Result},
    machine,
    options::{Options, Tuning},
    problem::{Request, Wish},
    series::Format,
    units::{self, parse_duration, parse_size},
};

const DEFAULT_STOP_WITHIN: Duration = Duration::from_millis(3500);

/// Whether streams go to disk even if they fit in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Spill {
    Auto,
    Always,
}

/// Declares each setting once: as a flag, a variable and a key of the configuration file.
macro_rules! settings {
    ($($(#[$attribute:meta])* $name:ident: $type:ty,)*) => {
        /// Every setting. One that is not given is `None`.
        #[derive(Args, Clone, Debug, Default)]
        #[command(next_help_heading = "Settings")]
        pub struct Settings {
            $($(#[$attribute])* #[arg(long, global = true)] pub $name: Option<$type>,)*
            #[command(flatten)]
            pub wish: Wish,
            /// The resident bytes of an interpreter that the command runs in.
            #[arg(skip)]
            pub host_memory: u64,
        }

        impl Settings {
            /// What these leave open is as the `weaker` ones have it.
            fn or(self, weaker: Self) -> Self {
                Self { $($name: self.$name.or(weaker.$name),)* wish: self.wish.or(weaker.wish), ..self }
            }
        }
    };
}

settings! {
    /// Cap on the peak resident memory, such as 512M, 1.5G or 50% [default: 2G, or less if the machine has less]
    #[arg(env = "SAWMILL_MAX_MEMORY", value_name = "SIZE", value_parser = memory)]
    max_memory: u64,
    /// Cap on the size of the work directory, such as 40G [default: none]
    #[arg(env = "SAWMILL_MAX_DISK", value_name = "SIZE", value_parser = parse_size)]
    max_disk: u64,
    /// For spill files, checkpoints and the log [default: temporary for a run of under a minute, else ./sawmill-N]
    #[arg(env = "SAWMILL_WORK_DIR", value_name = "DIR")]
    work_dir: PathBuf,
    /// How many threads to use [default: the cores that the process may use]
    #[arg(env = "SAWMILL_THREADS", value_name = "T", value_parser = whole_number)]
    threads: usize,
    /// The most sites in a phase; 1 is the paper's two-file scheme [default: what the budget allows]
    #[arg(env = "SAWMILL_SITES_PER_PHASE", value_name = "K", value_parser = whole_number)]
    sites_per_phase: usize,
    /// The time between checkpoints, such as 30s or 1h [default: 5m]
    #[arg(env = "SAWMILL_CHECKPOINT_EVERY", value_name = "TIME", value_parser = parse_duration)]
    checkpoint_every: Duration,
    /// Stop after this long, such as 11h or 1-12:00:00, with exit code 75
    #[arg(env = "SAWMILL_MAX_TIME", value_name = "TIME", value_parser = parse_duration)]
    max_time: Duration,
    /// How long the checkpoint of a stop may take [default: 3.5s]
    #[arg(env = "SAWMILL_STOP_WITHIN", value_name = "TIME", value_parser = parse_duration)]
    stop_within: Duration,
    /// Compute every job twice, in different ways, against faults of the memory or the processor
    #[arg(env = "SAWMILL_DOUBLE_CHECK", value_parser = yes_or_no)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "true", value_name = "BOOL")]
    double_check: bool,
    /// Run as one process, whatever the variables of mpirun or srun say
    #[arg(env = "SAWMILL_ALONE", value_parser = yes_or_no)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "true", value_name = "BOOL")]
    alone: bool,
    /// How to write the result [default: bfile]
    #[arg(env = "SAWMILL_FORMAT", ignore_case = true)]
    format: Format,
    /// Put # lines above the result: what was counted, the version, the split and the checks that it passed
    #[arg(env = "SAWMILL_HEADER", value_parser = yes_or_no)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "true", value_name = "BOOL")]
    header: bool,
    /// Write the result to this file instead of standard output [env, for counts: SAWMILL_OUTPUT]
    #[arg(short, value_name = "FILE")]
    output: PathBuf,
    /// Report only warnings and errors
    #[arg(short, env = "SAWMILL_QUIET", value_parser = yes_or_no)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "true", value_name = "BOOL")]
    quiet: bool,
    /// Whether streams go to disk even if they fit in memory [default: auto]
    #[arg(env = "SAWMILL_SPILL", value_name = "WHEN", ignore_case = true)]
    spill: Spill,
    /// The vector code: portable, avx2 or avx512 [default: the best that the processor has]
    #[arg(env = "SAWMILL_KERNEL", value_name = "NAME")]
    kernel: Kernel,
    /// Read settings from the [sawmill] table of this file [default: ./config.toml]
    #[arg(env = "SAWMILL_CONFIG", value_name = "FILE")]
    config: PathBuf,
}

/// A value, or advice on how to write it.
pub type Parsed<T> = std::result::Result<T, String>;

/// `path`, with the home directory for a `~` that it starts with. A shell does that to a word of its own, but not after
/// `=` or in a file.
fn from_home(path: PathBuf) -> Parsed<PathBuf> {
    let Ok(rest) = path.strip_prefix("~") else { return Ok(path) };
    let home = std::env::home_dir().ok_or("the home directory is not known; write the path in full")?;
    Ok(home.join(rest))
}

/// An `argument` that takes `~` for the home directory, if it is a path.
pub fn with_home(argument: Arg) -> Arg {
    let is_path = argument.get_value_parser().type_id() == TypeId::of::<PathBuf>();
    if is_path { argument.value_parser(PathBufValueParser::new().try_map(from_home)) } else { argument }
}

/// A size, or a share of the machine's memory.
fn memory(text: &str) -> Parsed<u64> {
    let Some(percent) = text.trim().strip_suffix('%') else { return parse_size(text) };
    let percent = percent.trim().parse::<f64>().ok().filter(|percent| *percent > 0.0 && *percent <= 100.0);
    let percent = percent.ok_or("write a share above 0% and up to 100%")?;
    let all = machine::memory().ok_or("the memory of this machine is not known; write a size such as 2G")?;
    Ok((all as f64 * percent / 100.0) as u64)
}

fn yes_or_no(text: &str) -> Parsed<bool> {
    match text.trim().to_lowercase().as_str() {
        "true" | "yes" | "on" | "1" => Ok(true),
        "false" | "no" | "off" | "0" | "" => Ok(false),
        _ => Err("write true or false".into()),
    }
}

fn name_of(choice: impl ValueEnum) -> String {
    choice.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

/// The settings as a command of their own, which reads no variable.
fn parser() -> Command {
    let command = Settings::augment_args(Command::new("settings").no_binary_name(true));
    command.mut_args(|argument| with_home(argument.env(None)))
}

/// The names of the settings.
fn names() -> Vec<String> {
    parser().get_arguments().filter_map(Arg::get_long).map(String::from).collect()
}

/// How to mend the `text` that a setting has refused.
fn advice(refusal: &clap::Error, text: &str) -> String {
    match (std::error::Error::source(refusal), refusal.get(ContextKind::ValidValue)) {
        (Some(advice), _) => advice.to_string(),
        (_, Some(ContextValue::Strings(choices))) if !choices.is_empty() => {
            format!("did you mean {}?", units::nearest(text, choices.iter().map(String::as_str)))
        }
        _ => "give it a value, or leave it out".into(),
    }
}

impl Settings {
    /// The one setting that a `key` of a file has as its `text`. It is read just as its flag is.
    fn of_entry(key: &str, text: &str) -> Parsed<Self> {
        let (name, mut names) = (key.to_lowercase().replace('_', "-"), names());
        names.retain(|name| name != "config");
        if !names.contains(&name) {
            let nearest = units::nearest(&name, names.iter().map(String::as_str));
            let nearest = if key.contains('_') { nearest.replace('-', "_") } else { nearest.to_owned() };
            return Err(format!("there is no setting {key:?}; did you mean {nearest}?"));
        }
        let matches = parser().try_get_matches_from([format!("--{name}={text}")]);
        let settings = matches.and_then(|matches| Self::from_arg_matches(&matches));
        settings.map_err(|refusal| format!("{key} cannot be {text:?}: {}", advice(&refusal, text)))
    }

    /// These settings, and below them those of the configuration file.
    pub fn with_config(self) -> Result<Self> {
        let Some((path, entries)) = config::read(self.config.as_deref())? else { return Ok(self) };
        let with_entry = |settings: Self, (key, text): &(String, String)| {
            Self::of_entry(key, text).map(|entry| settings.or(entry))
        };
        entries
            .iter()
            .try_fold(self, with_entry)
            .map_err(|why| Error::usage(format!("{}: {why}", path.display())))
    }

    /// These settings, less a strip width that can only be meant for another command than `request`.
    pub fn for_request(self, request: Request) -> Self {
        let strip_width = self.wish.strip_width.filter(|&width| request.heeds_width(width));
        Self { wish: Wish { strip_width, ..self.wish }, ..self }
    }

    /// For a command that counts: the variable names the output file if the flag does not.
    pub fn with_output_variable(self) -> Self {
        let variable = std::env::var_os("SAWMILL_OUTPUT").filter(|name| !name.is_empty());
        let named = variable.map(PathBuf::from).map(|path| from_home(path.clone()).unwrap_or(path));
        Self { output: self.output.or(named), ..self }
    }

    /// For any other command. It writes a file only if the flag says so, or `status` would replace a series.
    pub fn for_report(self) -> Result<Self> {
        let (output, settings) = (self.output.clone(), self.with_config()?);
        Ok(Self { output, format: settings.format.filter(|&format| format != Format::Oeis), ..settings })
    }

    /// What `resume` should take over. The time limit and the kernel belong to one job on one machine.
    pub fn to_notes(&self) -> BTreeMap<String, String> {
        let notes = [
            ("max-memory", self.max_memory.map(|bytes| bytes.to_string())),
            ("max-disk", self.max_disk.map(|bytes| bytes.to_string())),
            ("threads", self.threads.map(|threads| threads.to_string())),
            ("sites-per-phase", self.sites_per_phase.map(|sites| sites.to_string())),
            ("checkpoint-every", self.checkpoint_every.map(|time| time.as_secs_f64().to_string())),
            ("format", Some(name_of(self.format()))),
            ("header", self.header.map(|header| header.to_string())),
            ("spill", self.spill.map(name_of)),
        ];
        notes.into_iter().filter_map(|(key, text)| Some((key.to_owned(), text?))).collect()
    }

    /// These settings, and below them the `notes` of an earlier command.
    pub fn with_notes(self, notes: &BTreeMap<String, String>) -> Self {
        // Not every note is a setting.
        notes.iter().filter_map(|(key, text)| Self::of_entry(key, text).ok()).fold(self, Self::or)
    }

    /// The directory that is `named`, or else the work directory of the settings.
    pub fn directory(&self, named: Option<PathBuf>) -> Result<PathBuf> {
        let missing = || Error::usage("name the directory of the run, or set work-dir in the configuration");
        named.map_or_else(|| self.clone().with_config()?.work_dir.ok_or_else(missing), Ok)
    }

    pub fn destination(&self) -> Destination {
        Destination::new(self.output.as_deref())
    }

    pub fn stop_within(&self) -> Duration {
        self.stop_within.unwrap_or(DEFAULT_STOP_WITHIN)
    }

    pub fn format(&self) -> Format {
        self.format.unwrap_or_default()
    }

    pub fn options(&self) -> Options {
        let defaults = Options::default();
        Options {
            max_memory: self.max_memory,
            threads: self.threads,
            work_dir: self.work_dir.clone(),
            max_disk: self.max_disk,
            sites_per_phase: self.sites_per_phase,
            checkpoint_every: self.checkpoint_every.unwrap_or(defaults.checkpoint_every),
            double_check: self.double_check == Some(true),
            ..defaults.with_wish(self.wish)
        }
    }

    pub fn tuning(&self, ranks: usize) -> Tuning {
        Tuning {
            kernel: self.kernel.unwrap_or_else(Kernel::best),
            always_spill: self.spill == Some(Spill::Always),
            ranks,
            has_time_limit: self.max_time.is_some(),
            stop_within: Some(self.stop_within()),
            host_memory: self.host_memory,
        }
    }
}

/// Warnings of `SAWMILL_*` variables that mean nothing.
pub fn stray_variables() -> Vec<String> {
    let known: Vec<String> = names().iter().map(|name| name.to_uppercase().replace('-', "_")).collect();
    let names = std::env::vars_os()
        .filter(|(_, value)| !value.is_empty())
        .filter_map(|(name, _)| Some(name.to_str()?.strip_prefix("SAWMILL_")?.to_owned()));
    let warning = |name: String| {
        let nearest = units::nearest(&name, known.iter().map(String::as_str));
        format!("SAWMILL_{name} is not a setting; did you mean SAWMILL_{nearest}?")
    };
    names.filter(|name| !known.contains(name)).map(warning).collect()
}
