//! Reading the command line. Every command accepts every setting, but its help shows those that it uses.

use std::ffi::OsString;

use clap::{Arg, Command, CommandFactory, FromArgMatches};

use super::{commands::Cli, settings::with_home};
use crate::problem::{self, LatticeName, Wish, offers_of};

/// Whether `command` has a use for `setting`.
fn uses(command: &str, setting: &str) -> bool {
    let is_among = |settings: &str| settings.split(' ').any(|listed| listed == setting);
    match command {
        "completions" => is_among("output"),
        "status" => is_among("work-dir format output config"),
        "analyze" => is_among("threads format output config"),
        "verify" => !is_among("lattice alone header") && !Wish::has_setting(setting),
        "plan" => !is_among("max-time stop-within quiet alone header"),
        _ if setting == "lattice" => offers_of(command).any(|offer| offer.lattice != LatticeName::Square),
        _ if Wish::has_setting(setting) => {
            offers_of(command).any(|offer| offer.split_settings.contains(&setting))
        }
        _ => true,
    }
}

/// Whether the `SAWMILL_*` variables stand in for flags.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Variables {
    Heeded,
    #[cfg(feature = "python")]
    Ignored,
}

impl Variables {
    /// An empty one is unset.
    fn apply(self, argument: Arg) -> Arg {
        let is_empty = argument.get_env().and_then(std::env::var_os).is_some_and(|value| value.is_empty());
        if self == Self::Heeded && !is_empty { argument } else { argument.env(None) }
    }
}

fn with_own_settings(command: Command) -> Command {
    let name = command.get_name().to_owned();
    command.mut_args(|argument| {
        let is_unused =
            argument.is_global_set() && argument.get_long().is_some_and(|long| !uses(&name, long));
        if is_unused { argument.hide(true) } else { argument }
    })
}

/// The first of the `words` is the name of the program.
pub fn arguments(words: Vec<OsString>, variables: Variables) -> Result<Cli, clap::Error> {
    let mut command = Cli::command().mut_args(|argument| with_home(variables.apply(argument)));
    command = command.mut_subcommands(|command| command.mut_args(with_home));
    // This hands the settings down to the commands.
    command.build();
    let cli =
        Cli::from_arg_matches(&command.mut_subcommands(with_own_settings).try_get_matches_from(words)?)?;
    if cli.lattice != LatticeName::Square && !cli.command.names_count() {
        let why = problem::unsupported(cli.lattice) + "\n";
        return Err(clap::Error::raw(clap::error::ErrorKind::ArgumentConflict, why));
    }
    Ok(cli)
}
