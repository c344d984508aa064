//! The public `plan`.

use std::fmt;

use super::guest::apart;
use crate::{
    algebra::By,
    error::Result,
    options::{Options, Tuning},
    problem::{
        Areas, Bound, Bridges, EndToEnd, HalfPlane, Honeycomb, LatticeName, Polygons, Rectangle, Request,
        Routes, Surface, Walks,
    },
    report::PlanReport,
};

/// What [`plan`] is for: the count of the function with that name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Counted {
    /// [`count`](crate::count).
    Walks,
    /// [`end_to_end`](crate::end_to_end).
    EndToEnd,
    /// [`half_plane`](crate::half_plane).
    HalfPlane,
    /// [`half_plane_by`](crate::half_plane_by).
    HalfPlaneBy(By),
    /// [`bridges`](crate::bridges).
    Bridges,
    /// [`polygons`](crate::polygons).
    Polygons,
    /// [`honeycomb_walks`](crate::honeycomb_walks).
    HoneycombWalks,
    /// [`honeycomb_polygons`](crate::honeycomb_polygons).
    HoneycombPolygons,
    /// [`polygon_areas`](crate::polygon_areas), with its highest power.
    PolygonAreas(usize),
    /// [`honeycomb_polygon_areas`](crate::honeycomb_polygon_areas), likewise.
    HoneycombPolygonAreas(usize),
    /// [`rectangle`](crate::rectangle).
    Rectangles(Routes),
    /// [`bound`](crate::bound).
    Bound,
}

impl Counted {
    pub(crate) fn up_to(self, steps: usize) -> Request {
        match self {
            Self::Walks => Walks { steps }.into(),
            Self::EndToEnd => EndToEnd { steps }.into(),
            Self::HalfPlane => HalfPlane { steps }.into(),
            Self::HalfPlaneBy(by) => Surface { steps, by }.into(),
            Self::Bridges => Bridges { steps }.into(),
            Self::Polygons => Polygons::up_to(steps).into(),
            Self::HoneycombWalks => Honeycomb::walks(steps).into(),
            Self::HoneycombPolygons => Honeycomb::polygons(steps).into(),
            Self::PolygonAreas(highest) => Areas::new(LatticeName::Square, steps, highest).into(),
            Self::HoneycombPolygonAreas(highest) => Areas::new(LatticeName::Honeycomb, steps, highest).into(),
            Self::Rectangles(routes) => Rectangle { routes, length: steps }.into(),
            Self::Bound => Bound::new(steps, None).into(),
        }
    }
}

/// What a count will take. It displays as `sawmill plan` prints it. Sizes are in bytes.
pub struct Plan(PlanReport);

/// What a count up to `steps` will take with these `options`. It times this machine, for up to a few seconds.
///
/// ```
/// let plan = sawmill::plan(sawmill::Counted::Walks, 55, &sawmill::Options::default())?;
/// assert!(plan.fits() && plan.least_memory() < 64 << 20);
/// # Ok::<(), sawmill::Error>(())
/// ```
pub fn plan(counted: Counted, steps: usize, options: &Options) -> Result<Plan> {
    apart(|| PlanReport::new(counted.up_to(steps), options, Tuning::default()).map(Plan), || ())
}

impl Plan {
    /// Whether the caps on memory and disk will do. If the memory will not, the figures are for the least that will.
    pub fn fits(&self) -> bool {
        self.0.plan.check_memory().is_ok() && self.0.plan.check_cap_on_disk().is_ok()
    }

    /// On this machine.
    pub fn seconds(&self) -> f64 {
        self.0.seconds()
    }

    /// The least `max_memory` of any split.
    pub fn least_memory(&self) -> u64 {
        self.0.least
    }

    /// The most that the work directory will hold.
    pub fn peak_disk(&self) -> u64 {
        self.0.plan.peak_disk
    }

    /// In all.
    pub fn bytes_written(&self) -> u64 {
        self.0.plan.bytes_written
    }

    /// Every figure, as `sawmill plan --format json` gives them.
    pub fn json(&self) -> String {
        self.0.json().to_string()
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.text())
    }
}

impl fmt::Debug for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Plan").field("seconds", &self.seconds()).finish_non_exhaustive()
    }
}
