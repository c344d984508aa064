//! Exact counts of self-avoiding walks and polygons, with the state on disk.
//!
//! This is the method of Conway, Enting and Guttmann, J. Phys. A 26 (1993) 1519: a transfer matrix counts
//! chains in narrow strips, and an algebra of irreducible components puts them together into walks.
//!
//! ```
//! let mut options = sawmill::Options::default();
//! options.max_memory = Some(64 << 20);
//!
//! let walks = sawmill::count(20, &options)?;
//! assert_eq!(walks.by_length()[20], 897_697_164);
//! // Four horizontal steps in a row go either left or right.
//! assert_eq!(walks.get(4, 0), 2);
//! # Ok::<(), sawmill::Error>(())
//! ```
//!
//! Each count has the limits of its command, which `sawmill help COMMAND` gives. A request past one fails at once, with
//! [`ErrorKind::Usage`].
//!
//! Progress and warnings come as [`Event`]s:
//!
//! ```
//! let (sender, events) = std::sync::mpsc::channel();
//! let mut options = sawmill::Options::default();
//! options.events = Some(sender);
//!
//! let counting = std::thread::spawn(move || sawmill::count(39, &options));
//! for event in events {
//!     match event {
//!         sawmill::Event::Progress { done, .. } => eprintln!("{:.0}%", 100.0 * done),
//!         sawmill::Event::Warning(warning) => eprintln!("{warning}"),
//!         _ => {}
//!     }
//! }
//! assert_eq!(counting.join().unwrap()?.by_length()[3], 36);
//! # Ok::<(), sawmill::Error>(())
//! ```
//!
//! # Inside your process
//!
//! The functions print nothing, read no `SAWMILL_*` variable and install no signal handler. Several may run at once, in
//! different directories. A limit on the size of files is an error, as a full disk is.
//!
//! One thing can end the process: the system sends SIGBUS if a spill file is cut short, or its disk fails, just while it
//! is mapped. The last checkpoint is then good, as after any kill.
//!
//! A child that is forked during a call gets neither its threads nor its states, and may count for itself. Until the
//! child ends or starts another program, it keeps the spill files of that moment on the disk, and after a kill of its parent
//! the directory's lock.

#![warn(missing_docs, clippy::undocumented_unsafe_blocks)]

mod algebra;
mod analysis;
mod cells;
#[doc(hidden)]
pub mod cli;
mod earlier;
mod engine;
mod error;
#[cfg(test)]
mod faults;
mod library;
mod machine;
mod options;
mod plan;
mod problem;
#[cfg(feature = "python")]
mod python;
mod report;
mod run;
mod series;
mod store;
mod strip;
#[cfg(test)]
mod testing;
mod threads;
mod timing;
mod units;
mod verify;

pub use algebra::{By, Interval};
pub use analysis::{Estimate, WeightRow};
pub use error::{Error, ErrorKind, Result};
pub use library::{
    Analysis, Assumptions, BridgeTables, Component, Counted, Distances, LowerBound, Plan, SurfaceTable,
    Table, WeightScan, analyze, analyze_file, analyze_weights, plan,
};
pub use options::{Event, Options};
pub use problem::{Ends, Routes};
pub use rug::{Integer, Rational};

use library::guest::Call;
use problem::{Bound, COUNT, Components, Outcome, Request, Strip};

/// The self-avoiding walks of up to `steps` steps from a fixed origin, by their horizontal and vertical
/// steps.
pub fn count(steps: usize, options: &Options) -> Result<Table> {
    finish(Counted::Walks.up_to(steps), options, Table::new)
}

/// The same walks, with the sums of their square distances from end to end.
///
/// ```
/// let distances = sawmill::end_to_end(3, &sawmill::Options::default())?;
/// assert_eq!(distances.walks.by_length(), [1, 4, 12, 36]);
/// assert_eq!(distances.squares.by_length(), [0, 4, 32, 164]);
/// # Ok::<(), sawmill::Error>(())
/// ```
pub fn end_to_end(steps: usize, options: &Options) -> Result<Distances> {
    finish(Counted::EndToEnd.up_to(steps), options, Distances::new)
}

/// The self-avoiding walks of up to `steps` steps that start at a horizontal wall and never go below it. y counts
/// their steps across the wall's direction.
///
/// ```
/// assert_eq!(sawmill::half_plane(4, &sawmill::Options::default())?.by_length(), [1, 3, 7, 19, 49]);
/// # Ok::<(), sawmill::Error>(())
/// ```
pub fn half_plane(steps: usize, options: &Options) -> Result<Table> {
    finish(Counted::HalfPlane.up_to(steps), options, Table::new)
}

/// The same walks, `by` their contacts with the wall, the height of their end, or both.
///
/// ```
/// let by = sawmill::By { contacts: true, height: false };
/// // Of the three first steps, two stay on the wall.
/// assert_eq!(sawmill::half_plane_by(4, by, &sawmill::Options::default())?.get(1, 1, 0), 2);
/// # Ok::<(), sawmill::Error>(())
/// ```
pub fn half_plane_by(steps: usize, by: By, options: &Options) -> Result<SurfaceTable> {
    finish(Counted::HalfPlaneBy(by).up_to(steps), options, SurfaceTable::new)
}

/// The bridges of up to `steps` steps, by their height.
///
/// ```
/// assert_eq!(sawmill::bridges(4, &sawmill::Options::default())?.all.by_length(), [0, 1, 3, 7, 17]);
/// # Ok::<(), sawmill::Error>(())
/// ```
pub fn bridges(steps: usize, options: &Options) -> Result<BridgeTables> {
    finish(Counted::Bridges.up_to(steps), options, BridgeTables::new)
}

/// The self-avoiding walks of up to `steps` steps on the honeycomb lattice. y counts their steps in one of its three
/// directions, and x the others.
///
/// ```
/// assert_eq!(sawmill::honeycomb_walks(6, &sawmill::Options::default())?.by_length(), [1, 3, 6, 12, 24, 48, 90]);
/// # Ok::<(), sawmill::Error>(())
/// ```
pub fn honeycomb_walks(steps: usize, options: &Options) -> Result<Table> {
    finish(Counted::HoneycombWalks.up_to(steps), options, Table::new)
}

/// The polygons of the honeycomb lattice, up to shifts, with x and y as for its walks.
pub fn honeycomb_polygons(perimeter: usize, options: &Options) -> Result<Table> {
    finish(Counted::HoneycombPolygons.up_to(perimeter), options, Table::new)
}

/// The self-avoiding polygons of up to the given `perimeter`, up to shifts, by their horizontal and vertical bonds.
/// An odd perimeter means the even one below it.
///
/// ```
/// assert_eq!(sawmill::polygons(8, &sawmill::Options::default())?.by_length()[8], 7);
/// # Ok::<(), sawmill::Error>(())
/// ```
pub fn polygons(perimeter: usize, options: &Options) -> Result<Table> {
    finish(Counted::Polygons.up_to(perimeter), options, Table::new)
}

/// For each k from 0 to the `highest`, the sum of the kth power of the area over the same polygons.
///
/// ```
/// let powers = sawmill::polygon_areas(8, 2, &sawmill::Options::default())?;
/// assert_eq!(powers.iter().map(|sums| sums.by_length()[8].clone()).collect::<Vec<_>>(), [7, 22, 70]);
/// # Ok::<(), sawmill::Error>(())
/// ```
pub fn polygon_areas(perimeter: usize, highest: usize, options: &Options) -> Result<Vec<Table>> {
    finish(Counted::PolygonAreas(highest).up_to(perimeter), options, Table::all)
}

/// The same for the polygons of the honeycomb lattice, with the area in hexagons.
pub fn honeycomb_polygon_areas(perimeter: usize, highest: usize, options: &Options) -> Result<Vec<Table>> {
    finish(Counted::HoneycombPolygonAreas(highest).up_to(perimeter), options, Table::all)
}

/// The paper's G: the chains of up to `steps` bonds in a strip of `width + 1` rows, up to horizontal shifts,
/// with both ends in the allowed rows.
///
/// ```
/// let chains = sawmill::strip(1, "+++".parse()?, 2, &sawmill::Options::default())?;
/// assert_eq!(chains.by_length(), [0, 3, 6]);
/// # Ok::<(), sawmill::Error>(())
/// ```
pub fn strip(width: usize, ends: Ends, steps: usize, options: &Options) -> Result<Table> {
    finish(Strip { width, ends, steps }.into(), options, Table::new)
}

/// The irreducible components that the walks of up to `steps` steps are made of: all their terms with
/// x + y ≤ `steps` and y ≤ `steps / 2`. Components without such a term are left out.
pub fn components(steps: usize, options: &Options) -> Result<Vec<Component>> {
    finish(Components { steps }.into(), options, Component::all)
}

/// The `routes` in the rectangles whose other side has 0, 1, … up to `length` sites. A side of 0 has none.
///
/// ```
/// let (routes, options) = (sawmill::Routes::default(), sawmill::Options::default());
/// assert_eq!(sawmill::rectangle(4, routes, &options)?, [0, 1, 2, 12, 184]);
/// let ladders = sawmill::Routes { side: Some(2), cycles: true, ..routes };
/// assert_eq!(sawmill::rectangle(4, ladders, &options)?, [0, 0, 1, 3, 6]);
/// # Ok::<(), sawmill::Error>(())
/// ```
pub fn rectangle(length: usize, routes: Routes, options: &Options) -> Result<Vec<Integer>> {
    finish(Counted::Rectangles(routes).up_to(length), options, |length, outcome| {
        outcome.table(COUNT).by_length(length)
    })
}

/// A proved lower bound on the connective constant, from the bridges of up to this `span`. Each of their steps has the weight
/// `at`, which is a decimal, or else the one that gives the best bound.
///
/// ```
/// assert!(sawmill::bound(6, None, &sawmill::Options::default())?.lower_bound > 2.6);
/// # Ok::<(), sawmill::Error>(())
/// ```
pub fn bound(span: usize, at: Option<&Rational>, options: &Options) -> Result<LowerBound> {
    finish(Bound::new(span, at).into(), options, LowerBound::new)
}

/// Counts, and gives the result the type that `typed` makes of it.
fn finish<T>(request: Request, options: &Options, typed: fn(usize, &Outcome) -> T) -> Result<T> {
    Call::from(request).finish(options, || ()).map(|answer| typed(request.steps(), &answer.outcome))
}
