//! The room that the engine leaves for rounding.
//!
//! Comments count errors in ε = 2⁻⁵³ ≈ 1.1e-16, the largest relative error of one operation on `f64`.
//!
//! | Value | Relative error |
//! |---|---|
//! | A squared chord | 4ε in the plane and 5ε on the sphere: 2ε from the difference, ε from its square, ε for each sum |
//! | A distance | 3ε in the plane, and about twice that on the sphere |
//! | The length of a path of k edges | Up to k·ε more. Errors of both signs cancel, so about √k·ε is usual |
//!
//! The last row has no bound that holds for every k. So a pair whose shortest path is within k·ε of its limit
//! has no single answer in floating point: the definition itself depends on the end from which the path is
//! summed. The slack moves the limit away from the round values at which real pairs lie.

/// About 9,000ε, so a path of exactly t times the distance passes in any order of summation, up to that many
/// edges at the very least. Grids are full of such paths.
pub(super) const SLACK: f64 = 1e-12;

/// Keeps the stretch times a distance finite. Distances are below 3e150.
const MAX_STRETCH: f64 = 1e100;

/// The relative room that a test leaves when it stands in for an exact search: 180ε.
///
/// Such a test combines a few distances, with an error below 20ε; each use says which. The other 160ε are for
/// summing a path in another order than the exact search would: certainly enough for 80 edges, and usually
/// for thousands. It is a fiftieth of the slack, so a path of exactly t times the distance still passes these
/// tests.
pub(super) const MARGIN: f64 = 2e-14;

/// A vector at least this long has a square that is a normal float, so it can be scaled to unit length.
pub(super) const MIN_NORM: f64 = 1e-150;

/// The factor by which a path may exceed the straight distance and still count as a t-path.
pub(super) fn with_slack(stretch: f64) -> f64 {
    stretch.min(MAX_STRETCH) * (1.0 + SLACK)
}
