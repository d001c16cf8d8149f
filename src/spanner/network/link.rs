//! How a point that is off a network reaches it.

/// The straight way from a point to the nearest spot on a network.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Link {
    pub(super) point: usize,
    pub(super) foot: [f64; 2],
    pub(super) length: f64,
}

impl Link {
    /// The index of the point, the first of those that coincide.
    pub fn point(&self) -> usize {
        self.point
    }

    /// The spot on the network.
    pub fn foot(&self) -> [f64; 2] {
        self.foot
    }

    /// The distance between the two, in the metric's unit.
    pub fn length(&self) -> f64 {
        self.length
    }
}
