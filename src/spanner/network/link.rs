//! How a point that is off a network reaches it.

/// The straight way from a point to the nearest spot on a network or a ground.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Link {
    pub(in crate::spanner) point: usize,
    pub(in crate::spanner) foot: [f64; 2],
    pub(in crate::spanner) length: f64,
}

impl Link {
    /// The index of the point, the first of those that coincide.
    pub fn point(&self) -> usize {
        self.point
    }

    /// The spot on the network or the ground.
    pub fn foot(&self) -> [f64; 2] {
        self.foot
    }

    /// The distance between the two, in the metric's unit.
    pub fn length(&self) -> f64 {
        self.length
    }
}
