//! What a check is asked for.

use crate::spanner::traffic::Demand;

#[derive(Debug, Clone, Default)]
pub(super) struct CheckSettings {
    /// The places, unless those are the ends of the lines.
    pub(super) points: Option<Vec<[f64; 2]>>,
    /// For each line that ignores a terrain, what a unit of its length costs.
    pub(super) level_costs: Vec<Option<f64>>,
    /// What a unit of length costs on an existing line that follows no street.
    pub(super) existing_cost: Option<f64>,
    pub(super) allowance: f64,
    pub(super) violations_above: Option<f64>,
    pub(super) finds_mean: bool,
    /// The trips for a mean by trips.
    pub(super) demand: Option<Demand>,
}
