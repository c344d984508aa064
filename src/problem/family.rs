//! A request whose length is left open.

use clap::{Arg, ArgMatches, value_parser};
use serde_json::Value;

use super::{
    asking::{LATTICE, choose, subcommand},
    offer::{LatticeName, Offer},
    request::{Listed, Reader, Request},
};

/// What a header has before the command that made its file.
pub const COMMAND_LABEL: &str = "Command";

/// An offer with its own flags, which can be counted to any length.
pub struct Family {
    pub offer: &'static Offer,
    request: Box<Reader>,
    flags: ArgMatches,
}

impl Family {
    pub fn up_to(&self, steps: usize) -> Request {
        (self.request)(steps, &self.flags)
    }

    /// Those that are known by their counts.
    pub fn recognised() -> Vec<Self> {
        let variants = |Listed { offer, .. }| {
            offer.recognition.variants.iter().map(move |flags| {
                let command =
                    format!("{} 1 --{LATTICE} {} {flags}", offer.command.name, offer.lattice.name());
                Self::of_command(&command).expect("an offer takes its own variants")
            })
        };
        Request::listed().into_iter().flat_map(variants).collect()
    }

    /// The one that `text` says that it is, if that is our JSON or has our header.
    pub fn stated_in(text: &str) -> Option<Self> {
        let json: Option<Value> = serde_json::from_str(text).ok();
        let in_header = || text.lines().find_map(|line| line.strip_prefix(&format!("# {COMMAND_LABEL}: ")));
        let command = json.as_ref().and_then(|json| json.get("command")?.as_str()).or_else(in_header)?;
        Self::of_command(command.strip_prefix("sawmill ")?)
    }

    /// `None` unless `command` asks for a count within the limits.
    fn of_command(command: &str) -> Option<Self> {
        let name = command.split_whitespace().next()?;
        let offer = Request::listed().into_iter().find(|listed| listed.offer.command.name == name)?.offer;
        let lattice = Arg::new(LATTICE).long(LATTICE).value_parser(value_parser!(LatticeName));
        let parser = subcommand(offer.command).arg(lattice).arg(Arg::new("format").long("format"));
        let flags = parser.try_get_matches_from(command.split_whitespace()).ok()?;
        let (Listed { offer, request }, _) = choose(name, &flags).ok()?;
        request(offer.command.longest(&flags), &flags).check_limits().ok()?;
        Some(Self { offer, request, flags })
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;

    /// A directory is told from another's by these words and this name.
    #[test]
    fn each_problem_has_a_name_of_its_own_and_words_that_ask_for_it() {
        let requests = Family::recognised().iter().map(|family| family.up_to(12)).collect_vec();
        assert!(requests.iter().map(|request| request.default_dir()).all_unique());
        for request in requests {
            for view in request.offer().views {
                let words = format!("{request} {}", view.words().join(" "));
                assert_eq!(Family::of_command(&words).map(|family| family.up_to(12)), Some(request));
            }
        }
    }
}
