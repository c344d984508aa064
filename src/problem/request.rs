//! The list of problems, as it is stored.

use std::{fmt, ops::Deref};

use serde::{Deserialize, Serialize};

use super::{
    components::Components, contract::Problem, earlier::WalksOfFormat1, end_to_end::EndToEnd,
    half_plane::HalfPlane, polygons::Polygons, strip::Strip, symmetric::Symmetric, walks::Walks,
};
use crate::error::{Error, Result};

macro_rules! requests {
    ($($problem:ident),*) => {
        /// One of the problems. It is stored in every file of a run.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
        pub enum Request {
            $($problem($problem)),*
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
requests!(WalksOfFormat1, Components, Strip, Walks, HalfPlane, Symmetric, Polygons, EndToEnd);

impl Request {
    /// Checks the stated limits, for a widest strip of `width` if that is given.
    pub fn check(self, width: Option<usize>) -> Result<()> {
        self.check_limits()?;
        let (steps, (least, most)) = (self.steps(), self.widths().into_inner());
        match width {
            Some(width) if !(least..=most).contains(&width) => Err(Error::usage(format!(
                "a strip width of {width} cannot give {steps} steps; --strip-width must be from {least} to {most}"
            ))),
            _ => Ok(()),
        }
    }
}

impl fmt::Display for Request {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (**self).fmt(f)
    }
}
