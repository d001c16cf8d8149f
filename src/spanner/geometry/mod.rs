//! Points in the plane and on the sphere, and their spatial order.

mod plane;
mod point;
mod sites;
mod sphere;
mod tree;

pub(super) use plane::PlanePoint;
pub(super) use point::Point;
pub(super) use sites::{LEAF_SIZE, MAX_POINTS, Sites, embed};
pub(super) use sphere::SpherePoint;
#[cfg(feature = "cli")]
pub(crate) use sphere::unit_vector;
pub(super) use tree::{Bounds, Node, Tree, fast_max, fast_min};
