//! The exit codes.

use crate::error::ErrorKind;

pub const FAILED: u8 = 1;
pub const WRONG_USAGE: u8 = 2;
/// `EX_TEMPFAIL` of sysexits.h.
pub const RESUMABLE: u8 = 75;

pub fn code_for(kind: ErrorKind) -> u8 {
    match kind {
        ErrorKind::Usage => WRONG_USAGE,
        kind if kind.is_resumable() => RESUMABLE,
        _ => FAILED,
    }
}
