//! What is to be planned, on whichever ground.

use foldhash::HashSet;

use super::tiers::Tiers;
use crate::spanner::bound::Bound;
use crate::spanner::error::Error;
use crate::spanner::ground::{LineSteps, LooseSegment, Way};
use crate::spanner::input::Metric;
use crate::spanner::network::{LineUse, Network};
use crate::spanner::progress::Monitor;

/// The share of a plan's progress that goes to finding candidates on open ground or among barriers.
pub(super) const CANDIDATES_PROGRESS: f64 = 0.25;
/// Candidates beside existing lines are built at no more than this stretch.
const MAX_STRETCH_BESIDE_EXISTING: f64 = 1.25;

/// The validated settings of a plan.
pub(super) struct Problem<'a> {
    pub(super) points: &'a [[f64; 2]],
    pub(super) metric: Metric,
    pub(super) tiers: Tiers,
    /// One for each tier.
    pub(super) bounds: Vec<Bound>,
    pub(super) existing: Option<&'a Network>,
    /// The indices of the existing lines that are bridges or tunnels.
    pub(super) bridges: HashSet<usize>,
    pub(super) existing_cost: Option<f64>,
    pub(super) longest_ferry: f64,
    pub(super) monitor: &'a Monitor<'a>,
}

impl Problem<'_> {
    /// The segments of the existing lines, once they are joined to each other. Each costs its length. They are in
    /// the order of their coordinates, so nothing depends on the order of the lines.
    pub(super) fn existing_segments(&self) -> Result<Vec<LooseSegment>, Error> {
        let Some(network) = self.existing else { return Ok(Vec::new()) };
        let mut segments = LineSteps::new(network, self.metric, &[], LineUse::Ground)?.loose_segments();
        for segment in &mut segments {
            let is_bridge = matches!(segment.way, Way::Line(line) if self.bridges.contains(&(line as usize)) || network.is_off_ground(line));
            segment.way = if is_bridge { Way::Bridge } else { Way::Existing };
        }
        segments.sort_by(|a, b| a.ends.partial_cmp(&b.ends).unwrap_or(std::cmp::Ordering::Equal));
        Ok(segments)
    }

    /// The points of a tier and of those above it.
    pub(super) fn points_down_to(&self, tier: usize) -> impl Iterator<Item = usize> {
        (0..self.points.len()).filter(move |&point| self.tiers.of_point[point] <= tier)
    }

    /// Where the ground is not a graph, the candidates are the greedy spanner for this bound. It is at least as
    /// tight as that of any tier with trips, so the candidates have a t-path for each of their pairs.
    pub(super) fn bound_of_candidates(&self) -> Bound {
        let has_trips =
            |&tier: &usize| tier == self.bounds.len() || self.points_down_to(tier).nth(1).is_some();
        let stretches = (1..=self.bounds.len()).filter(has_trips).map(|tier| self.bounds[tier - 1].stretch);
        let stretch = stretches.fold(f64::INFINITY, f64::min);
        match self.existing {
            // A tighter spanner gives more ways onto the existing lines to choose from.
            Some(_) => {
                Bound { stretch: stretch.midpoint(1.0).min(MAX_STRETCH_BESIDE_EXISTING), allowance: 0.0 }
            }
            None => Bound { stretch, ..self.bounds[0] },
        }
    }
}
