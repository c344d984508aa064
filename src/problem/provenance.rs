//! Where a result comes from: the release, the split and the checks that it passed.

use serde::{Deserialize, Serialize};

use super::{outcome::Outcome, split_name::SplitName};

/// The name of a check. docs/method.md says what each is.
pub type Check = &'static str;

/// The reducible terms cancel, and no term is negative.
pub const IRREDUCIBILITY: Check = "irreducibility";
/// The count at (x, y) equals that at (y, x), wherever both were computed.
pub const XY_SYMMETRY: Check = "xy-symmetry";
/// The last bits are as the symmetries of the lattice make them.
pub const CONGRUENCE: Check = "congruence";
/// On the honeycomb, lying and standing bricks agree wherever both give a term.
pub const BRICKS: Check = "bricks";
/// On the honeycomb, a third of all bonds are in each direction.
pub const THREE_DIRECTIONS: Check = "three-directions";
/// The direct and the capped jobs agree on the components that both give.
pub const OVERLAP: Check = "overlap";
/// A rectangle has the same count both ways round, wherever both were computed.
pub const TRANSPOSITION: Check = "transposition";
/// A count that is put together from residues leaves their spare bits empty.
pub const SPARE_RESIDUE: Check = "spare-residue";
/// The weights stayed within range and their tails converge, so that each interval is proved.
pub const ENCLOSURE: Check = "enclosure";
/// Every job gave the same twice.
pub const DOUBLE_CHECK: Check = "double-check";

/// What the release that finished a count says of it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Provenance {
    pub version: String,
    pub checks: Vec<String>,
}

impl Provenance {
    /// That of a count that this release has just put through these `checks`.
    pub fn new(checks: impl IntoIterator<Item = Check>) -> Self {
        let checks = checks.into_iter().map(String::from).collect();
        Self { version: env!("CARGO_PKG_VERSION").into(), checks }
    }
}

/// A result, and how it was had.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Answer {
    pub outcome: Outcome,
    pub split: SplitName,
    /// Formats 1 to 3 do not record it.
    pub provenance: Option<Provenance>,
}
