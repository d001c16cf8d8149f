//! What guides a search toward its target.

/// An estimate of the rest of a trip. For an exact search it must be a lower bound.
pub(super) trait Heuristic<P> {
    /// `straight` is a lower bound on the vertex's distance to the target.
    fn rest(&self, vertex: u32, point: P, straight: f64) -> f64;
}

pub(super) struct Straight;

impl<P> Heuristic<P> for Straight {
    #[inline(always)]
    fn rest(&self, _vertex: u32, _point: P, straight: f64) -> f64 {
        straight
    }
}
