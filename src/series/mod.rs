//! Reading and writing series files.

pub mod text;
mod write;

pub use write::{Format, Listing};
