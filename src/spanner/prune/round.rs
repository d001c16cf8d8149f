//! What the steps of one round share.

use super::envelope::EnvelopeScale;
use super::sectors::Sectors;
use super::tuning::Tuning;
use crate::spanner::geometry::Tree;
use crate::spanner::vertices::Vertices;

/// The keys of one round's pairs: above `low`, up to and including `high`.
///
/// A finite border is below a quarter of the squared diameter, where keys are squared chords in both metrics.
/// So a squared chord is on the same side of it as the key, and may be compared instead.
#[derive(Clone, Copy)]
pub(super) struct KeyRange {
    pub(super) low: f64,
    pub(super) high: f64,
}

impl KeyRange {
    pub(super) fn contains(self, key: f64) -> bool {
        key > self.low && key <= self.high
    }
}

/// What stays the same through one round.
#[derive(Clone, Copy)]
pub(super) struct RoundContext<'a, P> {
    pub(super) vertices: Vertices<'a, P>,
    pub(super) tree: &'a Tree<P>,
    pub(super) sectors: &'a Sectors,
    pub(super) tuning: Tuning,
    pub(super) scale: EnvelopeScale,
    pub(super) keys: KeyRange,
    pub(super) stretch: f64,
    pub(super) allowance: f64,
}
