//! Everything that is kept: streams in memory and on disk, checkpoints, and the work directory.
//!
//! `docs/file-format.md` gives the bytes.

mod area;
mod checkpoint;
mod disk_speed;
pub mod envelope;
mod extent;
mod file_system;
mod findings;
mod lock;
mod names;
mod pages;
mod quota;
mod spill_file;
mod spool;
mod stream;
mod temporary;
mod workdir;

pub use area::{SpillArea, Traffic};
pub use checkpoint::{Checkpoint, Part, SavedStream};
pub use disk_speed::DiskSpeed;
pub use envelope::Kind;
pub use extent::{Extent, Piece};
pub use file_system::{free_space, has_no_inodes, is_in_memory, replace_file, sync_directory};
pub use findings::{Finding, Findings};
pub use lock::Process;
pub use names::{RUN, StoredFile, is_reserved};
pub use pages::{Pages, anonymous_memory};
pub use quota::Quota;
pub use spill_file::is_intact;
pub use spool::Lifetime;
pub use stream::Stream;
pub use temporary::keep as keep_temporary;
pub use workdir::WorkDir;
