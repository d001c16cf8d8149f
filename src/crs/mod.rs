//! Coordinate systems, and the plane or sphere in which a layer's distances are taken.
//!
//! This is the only module that touches PROJ. Coordinates are always easting or longitude first,
//! and a coordinate that cannot be converted comes back not finite. Every type here can be sent to
//! and shared between threads, and frees its PROJ objects when it is dropped.

mod bends;
mod binding;
mod description;
mod distortion;
mod edge_shape;
mod ellipsoid;
mod globe;
mod grid_scale;
mod local_plane;
mod map_edge;
mod reprojection;
mod ruler;
mod sample;
mod space;
mod system;
mod transformation;
mod xy;

pub(crate) use bends::{Bend, MappedLines};
pub(crate) use binding::version as proj_version;
pub(crate) use distortion::Scale;
pub(crate) use edge_shape::{EdgeShaper, rejoin};
pub(crate) use grid_scale::GridScale;
pub(crate) use reprojection::Reprojection;
pub(crate) use ruler::Ruler;
pub(crate) use space::{MetricRequest, Space};
pub(crate) use system::Crs;
pub(crate) use xy::{Xy, distance, first_unplaced, is_finite};
