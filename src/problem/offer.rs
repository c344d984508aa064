//! What a user can ask for. The commands, their help, `plan --for`, `verify` and Python are all made from these.

use clap::{Arg, ArgMatches, ValueEnum};
use serde::{Deserialize, Serialize};

use super::{outcome::Outcome, view::View};
use crate::{analysis::verify::Finding, error::Result};

/// The lattices that can be asked for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
pub enum LatticeName {
    #[default]
    Square,
    Honeycomb,
}

impl LatticeName {
    pub fn name(self) -> &'static str {
        match self {
            Self::Square => "square",
            Self::Honeycomb => "honeycomb",
        }
    }
}

/// A command that counts. Several offers may share one, and differ in their lattice or their own flags.
#[derive(Clone, Copy, Debug)]
pub struct Command {
    pub name: &'static str,
    pub about: &'static str,
    /// Its arguments in an example.
    pub example: &'static str,
    /// What its N is. The help adds the limits.
    pub length: &'static str,
    /// The flag that gives N, unless N stands alone.
    pub length_flag: Option<&'static str>,
    /// An own flag that gives the length of the series in place of N, if it is there.
    pub longest_flag: Option<&'static str>,
}

/// The id of the argument N.
pub(super) const LENGTH: &str = "N";

impl Command {
    /// How far its `arguments` ask to count.
    pub(super) fn longest(&self, arguments: &ArgMatches) -> usize {
        let given = self.longest_flag.and_then(|flag| arguments.get_one(flag));
        *given.or(arguments.get_one(LENGTH)).expect("N is required")
    }
}

/// One thing that can be counted, up to any length within a limit.
#[derive(Clone, Copy, Debug)]
pub struct Offer {
    pub command: Command,
    pub lattice: LatticeName,
    /// Such as `walks on the square lattice`.
    pub subject: &'static str,
    /// The largest N.
    pub limit: usize,
    /// The flags that change what is counted, and not just what is shown. Each has its long name as its id.
    pub own_flags: fn() -> Vec<Arg>,
    /// The settings that choose among its splits.
    pub split_settings: &'static [&'static str],
    /// A run whose directory names no view has the first.
    pub views: &'static [View],
    pub recognition: Recognition,
}

/// How `verify` knows a file of an offer.
#[derive(Clone, Copy, Debug)]
pub struct Recognition {
    /// Each choice of its own flags that is tried on every file. Any other is known only if a file names its command.
    pub variants: &'static [&'static str],
    /// How far it is recomputed unless the user says. That should take seconds, and half of it no time.
    pub recompute: usize,
    /// For a result that is neither a series nor a table.
    pub own_form: Option<OwnForm>,
}

impl Recognition {
    /// For an offer with no flags of its own.
    pub const fn up_to(recompute: usize) -> Self {
        Self { variants: &[""], recompute, own_form: None }
    }
}

/// Counts up to a length.
pub type Recount<'a> = &'a dyn Fn(usize) -> Result<Outcome>;

/// A form of file that its problem reads and checks for itself.
#[derive(Clone, Copy, Debug)]
pub struct OwnForm {
    pub is_its: fn(text: &str) -> bool,
    /// What is found of each term. It may recount up to the length `most`.
    pub examine: fn(text: &str, most: usize, Recount) -> Result<Vec<Finding>>,
}

/// An offer, and how its N and its own flags become a problem.
pub type Offered<P> = (&'static Offer, fn(usize, &ArgMatches) -> P);
