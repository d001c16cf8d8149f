//! What the engine needs to know of a ground, and of a network on it.

/// A graph whose steps run both ways, at one cost in whole [units](super::unit::Unit). Two vertices have at
/// most one step between them.
pub(in crate::spanner) trait Adjacency: Sync {
    fn vertex_count(&self) -> usize;

    /// Visits the far vertex and the cost of each step from a vertex.
    fn steps(&self, from: u32, visit: impl FnMut(u32, u64));
}

pub(in crate::spanner) trait GroundGraph: Sync {
    /// Where a vertex is, in the caller's coordinates.
    fn coordinates(&self, vertex: u32) -> [f64; 2];

    /// Where a vertex is in a Euclidean space. It serves only to break ties between routes.
    fn position(&self, vertex: u32) -> [f64; 3];

    /// Visits the straight pieces of a step, in order.
    fn pieces(&self, from: u32, to: u32, visit: impl FnMut(Piece));
}

/// A straight part of a step.
#[derive(Clone, Copy)]
pub(in crate::spanner) struct Piece {
    pub(in crate::spanner) end: [f64; 2],
    pub(in crate::spanner) length: f64,
    pub(in crate::spanner) cost: f64,
    pub(in crate::spanner) way: Way,
    /// On a grid, the columns and rows that it moves by. Pieces with the same heading make one straight line.
    pub(in crate::spanner) heading: Option<[i8; 2]>,
}

/// What a piece runs on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::spanner) enum Way {
    /// One of the caller's lines.
    Line(u32),
    /// Terrain, or the gap between two lines that are snapped together.
    Open,
    /// The way between a place and the ground.
    Link,
    /// A plan's straight line between two places that the ground parts.
    Ferry,
    /// A line that a plan starts from.
    Existing,
    /// The same, for a bridge or a tunnel. New lines join it only at its ends.
    Bridge,
}

impl Way {
    pub(in crate::spanner) fn is_existing(self) -> bool {
        matches!(self, Self::Existing | Self::Bridge)
    }
}

/// The network whose trips are held against the ground's.
pub(in crate::spanner) trait PlaceNetwork: Adjacency {
    fn vertex_of(&self, place: u32) -> u32;

    fn coordinates(&self, vertex: u32) -> [f64; 2];

    /// Whether there is any path between two places.
    fn connects(&self, a: u32, b: u32) -> bool;
}
