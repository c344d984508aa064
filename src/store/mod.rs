//! Everything that is kept: streams in memory and on disk, checkpoints, and the work directory.
//!
//! `docs/file-format.md` gives the bytes.

mod checkpoint;
pub mod envelope;
mod extent;
mod pages;
mod spool;
mod stream;
mod workdir;

pub use checkpoint::{Checkpoint, Part};
pub use envelope::Kind;
pub use extent::{Extent, Piece};
pub use pages::{Pages, anonymous_memory};
pub use spool::{Lifetime, SpillArea, Traffic};
pub use stream::Stream;
pub use workdir::{RUN, WorkDir, free_space, is_in_memory};
