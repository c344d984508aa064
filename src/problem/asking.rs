//! From the words of a command to a request and a view, for every offer in the list.

use clap::{
    Arg, ArgAction, ArgMatches, Args, Error, FromArgMatches, Subcommand, error::ErrorKind,
    parser::ValueSource,
};
use itertools::Itertools;

use super::{
    offer::{Command, LENGTH, LatticeName, Offer},
    request::{Listed, Request},
    view::{View, ViewFlag},
};
use crate::units::whole_number;

/// It comes first in the help, and is what `plan` is for by default.
const MAIN_COMMAND: &str = "count";

/// The ids of the arguments that are no offer's own.
pub(super) const LATTICE: &str = "lattice";
const PLANNED: &str = "for";

/// What a command is to count, and how to show it. It is parsed as any of the commands that count.
#[derive(Clone, Copy)]
pub struct Asked {
    pub request: Request,
    pub view: &'static View,
}

/// What a command is about, if it names a count by `N --for COMMAND`.
#[derive(Clone, Copy)]
pub struct Planned(pub Request);

/// The offers of the command with this `name`.
pub fn offers_of(name: &str) -> impl Iterator<Item = &'static Offer> {
    Request::listed().into_iter().map(|listed| listed.offer).filter(move |offer| offer.command.name == name)
}

fn commands() -> impl Iterator<Item = Command> {
    let all = Request::listed().into_iter().map(|listed| listed.offer.command);
    all.unique_by(|command| command.name)
        .sorted_by_key(|command| (command.name != MAIN_COMMAND, command.name))
}

/// Why a command does not take this `lattice`.
pub fn unsupported(lattice: LatticeName) -> String {
    let has_it = |command: &Command| offers_of(command.name).any(|offer| offer.lattice == lattice);
    let names = commands().filter(has_it).map(|command| command.name).join(" and ");
    format!("--lattice {} is not supported here: only {names} take it, and their plans", lattice.name())
}

fn length_argument(help: String) -> Arg {
    Arg::new(LENGTH).required(true).allow_negative_numbers(true).value_parser(whole_number).help(help)
}

fn view_argument(flag: &ViewFlag) -> Arg {
    let argument = Arg::new(flag.name).long(flag.name).help(flag.help);
    match flag.word {
        Some(word) => argument.value_name("WHAT").value_parser([word]).ignore_case(true),
        None => argument.action(ArgAction::SetTrue),
    }
}

/// The flags of `offer`: its own, and those of its views.
fn flags(offer: &Offer) -> impl Iterator<Item = Arg> {
    (offer.own_flags)().into_iter().chain(offer.views.iter().flat_map(|view| view.flags).map(view_argument))
}

pub(super) fn subcommand(command: Command) -> clap::Command {
    let limit = |offer: &Offer| match offer.lattice {
        LatticeName::Square => offer.limit.to_string(),
        other => format!("{} on the {}", offer.limit, other.name()),
    };
    let limits = offers_of(command.name).unique_by(|offer| offer.lattice.name()).map(limit).join(", or ");
    clap::Command::new(command.name)
        .about(command.about)
        .after_help(format!("Example: sawmill {} {}", command.name, command.example))
        .arg(length_argument(format!("{}, at most {limits}", command.length)).long(command.length_flag))
        .args(offers_of(command.name).flat_map(flags).unique_by(|flag| flag.get_id().clone()))
}

/// The flags of offers and views that the user has typed, each with its values.
struct Typed(Vec<(String, String)>);

impl Typed {
    fn new(matches: &ArgMatches) -> Self {
        let known = Request::listed().into_iter().flat_map(|listed| flags(listed.offer)).collect_vec();
        let is_typed = |id: &&clap::Id| {
            known.iter().any(|flag| flag.get_id() == *id)
                && matches.value_source(id.as_str()) == Some(ValueSource::CommandLine)
        };
        let values = |id: &clap::Id| {
            matches.get_raw(id.as_str()).into_iter().flatten().map(|raw| raw.to_string_lossy()).join(",")
        };
        Self(matches.ids().filter(is_typed).map(|id| (id.to_string(), values(id))).collect())
    }

    /// The view that they ask for, unless one of them means nothing to `offer`.
    fn view(&self, offer: &'static Offer) -> Option<&'static View> {
        let own = (offer.own_flags)();
        let others = self.0.iter().filter(|(name, _)| own.iter().all(|flag| flag.get_id() != name));
        let has = |view: &View, (name, values): &(String, String)| {
            let mut flags = view.flags.iter();
            flags.any(|flag| {
                flag.name == name && flag.word.is_none_or(|word| word.eq_ignore_ascii_case(values))
            })
        };
        let is_asked = |view: &&View| {
            view.flags.len() == others.clone().count() && others.clone().all(|flag| has(view, flag))
        };
        offer.views.iter().find(is_asked)
    }

    /// Why the command with this `name` has no offer for them on this `lattice`.
    fn objection(&self, name: &str, lattice: LatticeName) -> String {
        if offers_of(name).all(|offer| offer.lattice != lattice) {
            return unsupported(lattice);
        }
        let takes_them = |command: &Command| offers_of(command.name).any(|offer| self.view(offer).is_some());
        let flags = self.0.iter().map(|(name, _)| format!("--{name}")).collect_vec();
        match commands().filter(takes_them).map(|command| command.name).collect_vec() {
            names if names.is_empty() => {
                format!("{} cannot be used with {}", flags[0], flags[1..].join(" and "))
            }
            names if names.contains(&name) => {
                format!("{} cannot be used with --lattice {}", flags.join(" and "), lattice.name())
            }
            names => format!("this {} goes with --for {}", flags.join(" and "), names.join(" or --for ")),
        }
    }
}

/// The first offer of the command with this `name` that has a use for all that was typed, and the view that is meant.
pub(super) fn choose(name: &str, matches: &ArgMatches) -> Result<(Listed, &'static View), Error> {
    let (typed, lattice) = (Typed::new(matches), matches.get_one(LATTICE).copied().unwrap_or_default());
    let is_named = |Listed { offer, .. }: &Listed| offer.command.name == name && offer.lattice == lattice;
    let with_view = |listed: Listed| typed.view(listed.offer).map(|view| (listed, view));
    let refusal = || Error::raw(ErrorKind::ArgumentConflict, typed.objection(name, lattice) + "\n");
    Request::listed().into_iter().filter(is_named).find_map(with_view).ok_or_else(refusal)
}

impl Asked {
    fn new(name: &str, matches: &ArgMatches) -> Result<Self, Error> {
        let (Listed { offer, request }, view) = choose(name, matches)?;
        Ok(Self { request: request(offer.command.longest(matches), matches), view })
    }
}

impl FromArgMatches for Asked {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, Error> {
        let (name, matches) = matches.subcommand().ok_or_else(|| Error::new(ErrorKind::MissingSubcommand))?;
        Self::new(name, matches)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), Error> {
        Self::from_arg_matches(matches).map(|asked| *self = asked)
    }
}

impl Subcommand for Asked {
    fn augment_subcommands(parent: clap::Command) -> clap::Command {
        parent.subcommands(commands().map(subcommand))
    }

    fn augment_subcommands_for_update(parent: clap::Command) -> clap::Command {
        Self::augment_subcommands(parent)
    }

    fn has_subcommand(name: &str) -> bool {
        offers_of(name).next().is_some()
    }
}

impl FromArgMatches for Planned {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, Error> {
        let name: &String = matches.get_one(PLANNED).expect("it has a default");
        Asked::new(name, matches).map(|asked| Self(asked.request))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), Error> {
        Self::from_arg_matches(matches).map(|planned| *self = planned)
    }
}

impl Args for Planned {
    fn augment_args(command: clap::Command) -> clap::Command {
        let names = commands().filter(|command| command.length_flag.is_none()).map(|command| command.name);
        let names = names.collect_vec();
        let of_offer = |offer: &'static Offer| {
            let help = move |flag: Arg| flag.help(format!("As for {}", offer.command.name));
            (offer.own_flags)().into_iter().map(help)
        };
        let own_flags = names.iter().flat_map(|name| offers_of(name)).flat_map(of_offer);
        let planned = Arg::new(PLANNED).long(PLANNED).value_name("COMMAND").help("What is to be counted");
        command
            .arg(length_argument("The N of the command, within its limit".into()))
            .arg(planned.value_parser(names.clone()).default_value(MAIN_COMMAND))
            .args(own_flags.unique_by(|flag| flag.get_id().clone()))
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Self::augment_args(command)
    }
}
