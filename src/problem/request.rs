//! The list of problems. Stored files, the commands, `plan`, `verify` and Python all go by it.

use std::{fmt, ops::Deref, path::PathBuf};

use clap::ArgMatches;
use serde::{Deserialize, Serialize};

use super::{
    area::Areas,
    bound::Bound,
    bridges::Bridges,
    components::Components,
    contract::Problem,
    earlier::{EndToEndOfFormat2, SymmetricOfFormat2, WalksOfFormat1, WalksOfFormat2},
    end_to_end::EndToEnd,
    half_plane::HalfPlane,
    honeycomb::Honeycomb,
    offer::Offer,
    polygons::Polygons,
    rectangle::Rectangle,
    split_name::{SplitName, Wish},
    strip::Strip,
    surface::Surface,
    symmetric::Symmetric,
    walks::Walks,
};
use crate::error::Result;

/// An offer, and how its N and its own flags become a request.
pub struct Listed {
    pub offer: &'static Offer,
    pub request: Box<Reader>,
}

pub type Reader = dyn Fn(usize, &ArgMatches) -> Request;

fn listed<P: Problem + Into<Request> + 'static>() -> impl Iterator<Item = Listed> {
    P::offers().into_iter().map(|(offer, problem)| Listed {
        offer,
        request: Box::new(move |steps, flags| problem(steps, flags).into()),
    })
}

macro_rules! requests {
    ($($problem:ident),*) => {
        /// One of the problems. It is stored in every file of a run.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
        pub enum Request {
            $($problem($problem)),*
        }

        impl Request {
            /// All that can be asked for, in the order of the list.
            pub fn listed() -> Vec<Listed> {
                std::iter::empty()$(.chain(listed::<$problem>()))*.collect()
            }
        }

        impl Deref for Request {
            type Target = dyn Problem;

            fn deref(&self) -> &Self::Target {
                match self {
                    $(Self::$problem(problem) => problem),*
                }
            }
        }

        $(impl From<$problem> for Request {
            fn from(problem: $problem) -> Self {
                Self::$problem(problem)
            }
        })*
    };
}

// Files store a problem's place in this list, so a new one goes last.
requests!(
    WalksOfFormat1,
    Components,
    Strip,
    WalksOfFormat2,
    HalfPlane,
    SymmetricOfFormat2,
    Polygons,
    EndToEndOfFormat2,
    Walks,
    EndToEnd,
    Symmetric,
    Honeycomb,
    Surface,
    Bridges,
    Rectangle,
    Bound,
    Areas
);

impl Request {
    /// Checks the stated limits, and gives the splits that the `wish` allows. There is at least one.
    pub fn check(self, wish: Wish) -> Result<Vec<SplitName>> {
        self.check_limits()?;
        wish.within(self.offer().split_settings).among(self.splits(), self.steps())
    }

    /// Where a long run keeps its work, if it is given no directory.
    pub fn default_dir(self) -> PathBuf {
        format!("./sawmill-{}", self.short_name()).into()
    }
}

impl fmt::Display for Request {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.command())
    }
}
