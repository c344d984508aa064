//! The inner loop: a new sheet as the pruned sum of a few others.
//!
//! It only pulls. Each word looks up its sources in small shared tables, and nothing is hashed. Whether a word is pruned,
//! and how long it is, are close to coin tosses, so the loop is in two passes that hardly branch. A *step* is eight
//! coefficients of one word: eight degrees or, in a bundle, one degree of eight tags.
//!
//! ```text
//! for each vector of words:                          first_pass.rs, once for the sheet
//!     fetch each source's windows, through its map
//!     window = the hull of those, below the ceiling
//!     place the words one after another
//!     queue their steps: where each reads in each source, and where it writes
//!
//! for each step:                                     second_pass.rs, once for each plane
//!     store the sum of the sources' coefficients
//! ```
//!
//! So the size of a sheet is known before any coefficient is written, and its planes share the work on the windows.
//!
//! Both passes are written once, over the operations of `vector.rs`. `avx512.rs` takes sixteen words at a time, `avx2.rs`
//! eight, and `portable.rs` one. The last also takes the sheets that are too long for the 32-bit lanes of the others.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod first_pass;
mod portable;
mod queues;
mod second_pass;
mod vector;

#[cfg(target_arch = "x86_64")]
pub use self::{avx2::Avx2, avx512::Avx512};
pub use first_pass::{Pruning, Source, lay_out};
pub use portable::Portable;
pub use queues::{MAX_SOURCES, Queues};
pub use second_pass::{Addends, PlaneWriter};
pub use vector::{Step, Vector};
