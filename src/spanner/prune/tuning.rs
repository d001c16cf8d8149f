//! The figures that trade one kind of work for another. They change the time taken, never the result.
//!
//! They were fitted on uniform and clustered points, cities and circuit boards. The optimum is
//! flat: a quarter more or less of any of them costs a few per cent.

/// The factor from one round's longest pair to the next one's.
pub(super) const ROUND_GROWTH: f64 = 2.4;
/// A place explores until all is settled beyond this share of the round's longest pair.
pub(super) const GOAL_SHARE: f64 = 0.85;
/// The number of paths that it expands between two updates of its envelope.
pub(super) const EXPANSIONS_PER_UPDATE: usize = 2;
/// A place that still has a wholly open sector at this many times the key where it began to prune lies on the rim
/// of a cluster. It moves to the long phase at once.
pub(super) const OPEN_SECTOR_LIMIT: f64 = 100.0;
/// The number of sectors that the hyperbola of an edge should span.
pub(super) const SECTORS_PER_HYPERBOLA: f64 = 10.0;
/// Two nodes are well separated if neither is wider than this many times their distance.
pub(super) const SEPARATION: f64 = 1.5;

/// The figures that depend on the stretch and the graph.
#[derive(Clone, Copy)]
pub(super) struct Tuning {
    /// Up to this share of a leaf's width, pairs are so few that searching them all beats pruning.
    pub(super) unpruned_share: f64,
    /// Whether the graph has all its edges from the start.
    pub(super) is_graph_fixed: bool,
    /// The number of paths that a place finds breadth first, before it heads for the open sectors.
    pub(super) breadth_first_paths: usize,
    /// By what share of the goal a path may fall short of settling a sector, and still be expanded.
    pub(super) allowed_shortfall: f32,
    /// The most paths that a place explores, over all rounds, before it moves to the long phase.
    pub(super) path_budget: u16,
    /// The most neighbours that a cell may have before its places move to the long phase.
    pub(super) max_neighbours: usize,
    /// The most pairs with long-phase places that a place lists in a round before it joins them.
    pub(super) max_long_partners: usize,
}

impl Tuning {
    pub(super) fn new(stretch: f64, is_graph_fixed: bool) -> Self {
        // 1 / √(t - 1). Degrees grow with it, as the ellipses that hold the t-paths get narrower.
        let degree_factor = (stretch - 1.0).clamp(1e-3, 1.0).powf(-0.5);
        Self {
            unpruned_share: 0.28 * degree_factor.powf(0.4),
            is_graph_fixed,
            breadth_first_paths: (8.0 * degree_factor) as usize,
            allowed_shortfall: (0.25 * (1.0 - 1.0 / stretch) / degree_factor.powf(0.6)) as f32,
            path_budget: (88.0 * degree_factor.powf(0.9)) as u16,
            max_neighbours: (256.0 * degree_factor) as usize,
            max_long_partners: (8.0 * degree_factor) as usize,
        }
    }

    /// How many times longer the first round may be than a round without pruning. A fixed graph can be pruned
    /// from the start, since it need not wait for its short edges.
    pub(super) fn first_round_factor(self) -> f64 {
        if self.is_graph_fixed { 3.7 } else { 1.0 }
    }
}
