//! The figures that trade one kind of work for another. They change the time taken, never the result.
//!
//! They were fitted by instruction counts on uniform points, cities and circuit boards. The optimum is
//! flat: a quarter more or less of any of them costs a few per cent.

/// The factor from one round's longest pair to the next one's.
pub(super) const GROWTH: f64 = 2.4;
/// A point explores until all is settled beyond this share of the round's longest pair.
pub(super) const GOAL: f64 = 0.85;
/// The number of paths that it extends between two looks at its envelope.
pub(super) const STRIDE: usize = 2;
/// The number of sectors that the hyperbola of an edge should span.
pub(super) const SECTORS_PER_HYPERBOLA: f64 = 10.0;
/// Two nodes are well separated if neither is wider than this many times their distance.
pub(super) const SEPARATION: f64 = 1.5;

/// The figures that depend on the job.
#[derive(Clone, Copy)]
pub(super) struct Tuning {
    /// Up to this share of a leaf's width, pairs are so few that searching them all beats pruning.
    pub(super) unpruned: f64,
    /// Whether the graph has all its edges from the start.
    pub(super) is_fixed: bool,
    /// The number of paths that a point follows all round, before it heads for the open sectors.
    pub(super) fan: usize,
    /// By what share of the goal a path may fall short of settling a sector, and still be extended.
    pub(super) patience: f32,
    /// The most paths that a point explores, over all rounds, before it turns far.
    pub(super) budget: u16,
    /// The most neighbours that a leaf compares its points with before they turn far.
    pub(super) crowd: usize,
    /// The most far partners that a point lists in a round before it turns far too.
    pub(super) far_partners: usize,
}

impl Tuning {
    pub(super) fn new(stretch: f64, is_fixed: bool) -> Self {
        // Degrees grow with this, as the ellipses that paths keep to get narrower.
        let narrowness = (stretch - 1.0).clamp(1e-3, 1.0).powf(-0.5);
        Self {
            unpruned: 0.28 * narrowness.powf(0.4),
            is_fixed,
            fan: (8.0 * narrowness) as usize,
            patience: (0.25 * (1.0 - 1.0 / stretch)) as f32,
            budget: (76.0 * narrowness.powf(0.85)) as u16,
            crowd: (256.0 * narrowness) as usize,
            far_partners: (8.0 * narrowness) as usize,
        }
    }

    /// How much longer the first round may be than a round without pruning.
    pub(super) fn head_start(self) -> f64 {
        if self.is_fixed { 3.7 } else { 1.0 }
    }
}
