//! Coordinate systems, and the plane or sphere in which a layer's distances are taken.
//!
//! This is the only module that touches PROJ. Coordinates are always easting or longitude first,
//! and a coordinate that cannot be converted comes back not finite.

mod binding;
mod course;
mod distortion;
mod ellipsoid;
mod local_plane;
mod reprojection;
mod ruler;
mod space;
mod system;
mod verify;

pub(crate) use binding::version as proj_version;
pub(crate) use course::{Course, rejoin};
pub(crate) use reprojection::Reprojection;
pub(crate) use ruler::Ruler;
pub(crate) use space::{Space, Wish};
pub(crate) use system::Crs;
pub(crate) use verify::{looks_like_degrees, verify};

/// A coordinate pair, easting or longitude first.
pub(crate) type Xy = [f64; 2];

/// The index of the first point that a conversion could not place.
pub(crate) fn first_lost(points: &[Xy]) -> Option<usize> {
    points.iter().position(|&point| !is_finite(point))
}

fn is_finite([x, y]: Xy) -> bool {
    x.is_finite() && y.is_finite()
}
