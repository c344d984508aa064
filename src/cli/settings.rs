//! The options that every command shares. A flag beats a variable, which beats the configuration file.

use std::{collections::BTreeMap, num::IntErrorKind, path::PathBuf, time::Duration};

use clap::{Args, ValueEnum};

use super::{config, output::Destination};
use crate::{
    engine::Kernel,
    error::{Error, Result},
    machine,
    options::{Options, Tuning},
    problem::Request,
    series::Format,
    units::{self, parse_duration, parse_size},
};

/// The names of the settings, as flags and as keys of the configuration file.
const KEYS: [&str; 18] = [
    "max-memory",
    "max-disk",
    "work-dir",
    "threads",
    "strip-width",
    "standing-width",
    "meet-at",
    "sites-per-phase",
    "checkpoint-every",
    "max-time",
    "format",
    "output",
    "quiet",
    "spill",
    "kernel",
    "double-check",
    "stop-within",
    "alone",
];

const DEFAULT_STOP_WITHIN: Duration = Duration::from_millis(3500);

/// Whether streams go to disk even if they fit in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Spill {
    Auto,
    Always,
}

/// Every setting. One that is not given is `None`.
#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Settings")]
pub struct Settings {
    /// Cap on the peak resident memory, such as 512M, 1.5G or 50% [default: 2G, or less if the machine has less]
    #[arg(long, global = true, env = "SAWMILL_MAX_MEMORY", value_name = "SIZE", value_parser = memory)]
    pub max_memory: Option<u64>,
    /// Cap on the size of the work directory, such as 40G [default: none]
    #[arg(long, global = true, env = "SAWMILL_MAX_DISK", value_name = "SIZE", value_parser = parse_size)]
    pub max_disk: Option<u64>,
    /// For spill files, checkpoints and the log [default: temporary for a run of under a minute, else ./sawmill-N]
    #[arg(long, global = true, env = "SAWMILL_WORK_DIR", value_name = "DIR")]
    pub work_dir: Option<PathBuf>,
    /// How many threads to use [default: the cores that the process may use]
    #[arg(long, global = true, env = "SAWMILL_THREADS", value_name = "T", value_parser = whole_number)]
    pub threads: Option<usize>,
    /// The widest direct strip; N/4 is the paper's method [default: the cheapest that fits]
    #[arg(long, global = true, env = "SAWMILL_STRIP_WIDTH", value_name = "M", value_parser = whole_number)]
    pub strip_width: Option<usize>,
    /// On the honeycomb: the same for standing bricks, while --strip-width is for lying ones
    #[arg(long, global = true, env = "SAWMILL_STANDING_WIDTH", value_name = "M", value_parser = whole_number)]
    pub standing_width: Option<usize>,
    /// On the honeycomb: lying bricks give up to this many bonds in one direction [default: the cheapest that fits]
    #[arg(long, global = true, env = "SAWMILL_MEET_AT", value_name = "A", value_parser = whole_number)]
    pub meet_at: Option<usize>,
    /// The most sites in a phase; 1 is the paper's two-file scheme [default: what the budget allows]
    #[arg(long, global = true, env = "SAWMILL_SITES_PER_PHASE", value_name = "K", value_parser = whole_number)]
    pub sites_per_phase: Option<usize>,
    /// The time between checkpoints, such as 30s or 1h [default: 5m]
    #[arg(long, global = true, env = "SAWMILL_CHECKPOINT_EVERY", value_name = "TIME", value_parser = parse_duration)]
    pub checkpoint_every: Option<Duration>,
    /// Stop after this long, such as 11h or 1-12:00:00, with exit code 75
    #[arg(long, global = true, env = "SAWMILL_MAX_TIME", value_name = "TIME", value_parser = parse_duration)]
    pub max_time: Option<Duration>,
    /// How long the checkpoint of a stop may take [default: 3.5s]
    #[arg(long, global = true, env = "SAWMILL_STOP_WITHIN", value_name = "TIME", value_parser = parse_duration)]
    pub stop_within: Option<Duration>,
    /// Compute every job twice, in different ways, against faults of the memory or the processor
    #[arg(long, global = true, env = "SAWMILL_DOUBLE_CHECK", value_parser = yes_or_no)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "true", value_name = "BOOL")]
    pub double_check: Option<bool>,
    /// Run as one process, whatever the variables of mpirun or srun say
    #[arg(long, global = true, env = "SAWMILL_ALONE", value_parser = yes_or_no)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "true", value_name = "BOOL")]
    pub alone: Option<bool>,
    /// How to write the result [default: bfile]
    #[arg(long, global = true, env = "SAWMILL_FORMAT", ignore_case = true)]
    pub format: Option<Format>,
    /// Write the result to this file instead of standard output [env, for counts: SAWMILL_OUTPUT]
    #[arg(long, short, global = true, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Report only warnings and errors
    #[arg(long, short, global = true, env = "SAWMILL_QUIET", value_parser = yes_or_no)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "true", value_name = "BOOL")]
    pub quiet: Option<bool>,
    /// Whether streams go to disk even if they fit in memory [default: auto]
    #[arg(long, global = true, env = "SAWMILL_SPILL", value_name = "WHEN", ignore_case = true)]
    pub spill: Option<Spill>,
    /// The vector code: portable, avx2 or avx512 [default: the best that the processor has]
    #[arg(long, global = true, env = "SAWMILL_KERNEL", value_name = "NAME")]
    pub kernel: Option<Kernel>,
    /// Read settings from the [sawmill] table of this file [default: ./config.toml]
    #[arg(long, global = true, env = "SAWMILL_CONFIG", value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// The resident bytes of an interpreter that the command runs in.
    #[arg(skip)]
    pub host_memory: u64,
}

/// A value, or advice on how to write it.
pub type Parsed<T> = std::result::Result<T, String>;

pub fn whole_number(text: &str) -> Parsed<usize> {
    text.trim().parse().map_err(|error: std::num::ParseIntError| match error.kind() {
        IntErrorKind::PosOverflow => "that is far past the limit; see --help".into(),
        _ => "write a whole number, 0 or more".into(),
    })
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

fn choice<T: ValueEnum>(text: &str) -> Parsed<T> {
    T::from_str(text.trim(), true).map_err(|_| {
        let names: Vec<String> = T::value_variants().iter().cloned().map(name_of).collect();
        format!("did you mean {}?", units::nearest(text, names.iter().map(String::as_str)))
    })
}

impl Settings {
    /// Takes a setting from a weaker source: it is checked, but counts only if there is none yet.
    fn offer(&mut self, key: &str, text: &str) -> Parsed<()> {
        fn fill<T>(setting: &mut Option<T>, value: Parsed<T>) -> Parsed<()> {
            value.map(|value| _ = setting.get_or_insert(value))
        }
        let filled = match key.to_lowercase().replace('_', "-").as_str() {
            "max-memory" => fill(&mut self.max_memory, memory(text)),
            "max-disk" => fill(&mut self.max_disk, parse_size(text)),
            "work-dir" => fill(&mut self.work_dir, Ok(text.into())),
            "threads" => fill(&mut self.threads, whole_number(text)),
            "strip-width" => fill(&mut self.strip_width, whole_number(text)),
            "standing-width" => fill(&mut self.standing_width, whole_number(text)),
            "meet-at" => fill(&mut self.meet_at, whole_number(text)),
            "sites-per-phase" => fill(&mut self.sites_per_phase, whole_number(text)),
            "checkpoint-every" => fill(&mut self.checkpoint_every, parse_duration(text)),
            "max-time" => fill(&mut self.max_time, parse_duration(text)),
            "format" => fill(&mut self.format, choice(text)),
            "output" => fill(&mut self.output, Ok(text.into())),
            "quiet" => fill(&mut self.quiet, yes_or_no(text)),
            "spill" => fill(&mut self.spill, choice(text)),
            "kernel" => fill(&mut self.kernel, text.parse()),
            "double-check" => fill(&mut self.double_check, yes_or_no(text)),
            "stop-within" => fill(&mut self.stop_within, parse_duration(text)),
            "alone" => fill(&mut self.alone, yes_or_no(text)),
            other => {
                let nearest = units::nearest(other, KEYS);
                let nearest = if key.contains('_') { nearest.replace('-', "_") } else { nearest.to_owned() };
                return Err(format!("there is no setting {key:?}; did you mean {nearest}?"));
            }
        };
        filled.map_err(|advice| format!("{key} cannot be {text:?}: {advice}"))
    }

    /// These settings, and below them those of the configuration file.
    pub fn with_config(mut self) -> Result<Self> {
        if let Some((path, entries)) = config::read(self.config.as_deref())? {
            for (key, text) in entries {
                self.offer(&key, &text).map_err(|why| Error::usage(format!("{}: {why}", path.display())))?;
            }
        }
        Ok(self)
    }

    /// These settings, but for the split, which is as the `other` have it.
    pub fn with_split_of(self, other: &Self) -> Self {
        Self {
            strip_width: other.strip_width,
            standing_width: other.standing_width,
            meet_at: other.meet_at,
            ..self
        }
    }

    /// These settings, less a strip width that can only be meant for another command than `request`.
    pub fn for_request(self, request: Request) -> Self {
        Self { strip_width: self.strip_width.filter(|&width| request.heeds_width(width)), ..self }
    }

    /// For a command that counts: the variable names the output file if the flag does not.
    pub fn with_output_variable(self) -> Self {
        let variable = std::env::var_os("SAWMILL_OUTPUT").filter(|name| !name.is_empty());
        Self { output: self.output.or(variable.map(PathBuf::from)), ..self }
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
            ("spill", self.spill.map(name_of)),
        ];
        notes.into_iter().filter_map(|(key, text)| Some((key.to_owned(), text?))).collect()
    }

    /// These settings, and below them the `notes` of an earlier command.
    pub fn with_notes(mut self, notes: &BTreeMap<String, String>) -> Self {
        for (key, text) in notes {
            // Not every note is a setting.
            let _ = self.offer(key, text);
        }
        self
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
            strip_width: self.strip_width,
            standing_width: self.standing_width,
            meet_at: self.meet_at,
            max_disk: self.max_disk,
            sites_per_phase: self.sites_per_phase,
            checkpoint_every: self.checkpoint_every.unwrap_or(defaults.checkpoint_every),
            double_check: self.double_check == Some(true),
            ..defaults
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
    let known: Vec<String> =
        KEYS.iter().chain(&["config"]).map(|key| key.to_uppercase().replace('-', "_")).collect();
    let names = std::env::vars_os()
        .filter(|(_, value)| !value.is_empty())
        .filter_map(|(name, _)| Some(name.to_str()?.strip_prefix("SAWMILL_")?.to_owned()));
    let warning = |name: String| {
        let nearest = units::nearest(&name, known.iter().map(String::as_str));
        format!("SAWMILL_{name} is not a setting; did you mean SAWMILL_{nearest}?")
    };
    names.filter(|name| !known.contains(name)).map(warning).collect()
}
