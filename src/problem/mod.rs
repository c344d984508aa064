//! The things that are counted. Each has a module here, and is a [`Problem`] to the rest.

mod bridges;
mod components;
mod contract;
mod earlier;
mod end_to_end;
mod half_plane;
mod honeycomb;
mod outcome;
mod polygons;
mod request;
mod split_name;
mod stored;
mod strip;
mod surface;
mod surface_table;
mod symmetric;
mod walks;

pub use bridges::Bridges;
pub use components::Components;
pub use end_to_end::EndToEnd;
pub use half_plane::HalfPlane;
pub use honeycomb::Honeycomb;
#[cfg(feature = "python")]
pub use outcome::Shape;
pub use outcome::{Component, Distances, Outcome, Table, View};
pub use polygons::Polygons;
pub use request::Request;
pub use split_name::{SplitName, Wish};
pub use strip::{Ends, Strip};
pub use surface::Surface;
pub use surface_table::{BridgeTables, SurfaceTable};
pub use symmetric::Symmetric;
pub use walks::Walks;
