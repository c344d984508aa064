//! Caps: outer rows that hold no end, and exactly one stretch of horizontal bonds.

use serde::{Deserialize, Serialize};

/// The outer rows of a strip that are caps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Caps {
    pub bottom: bool,
    pub top: bool,
}

impl Caps {
    pub fn count(self) -> usize {
        usize::from(self.bottom) + usize::from(self.top)
    }
}
