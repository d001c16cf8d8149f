//! The parts that the summaries of several jobs share. Their keys in JSON never change.

use serde_json::{Value, json};

use crate::crs::Space;
use crate::spanner::{Metric, Spanner};

/// What became of a layer's points.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PointCounts {
    pub(crate) distinct: usize,
    /// Points that were merged into an earlier one.
    pub(crate) duplicates: usize,
    /// Features without a location.
    pub(crate) skipped: usize,
    /// Features that were polygons, and count as a point inside them.
    pub(crate) polygons: usize,
}

impl PointCounts {
    pub(super) fn to_json(self) -> Value {
        let counts = json!({"points": self.distinct, "duplicates": self.duplicates, "skipped": self.skipped});
        merged([counts].into_iter().chain((self.polygons > 0).then(|| json!({"polygons": self.polygons}))))
    }
}

/// Where distances were taken.
#[derive(Debug, Clone)]
pub(crate) struct Surface {
    pub(crate) name: String,
    pub(crate) metric: Metric,
    pub(crate) distortion: f64,
    /// Whether lengths are in metres, and not in the file's own units.
    pub(crate) in_metres: bool,
}

impl Surface {
    pub(super) fn of(space: &Space) -> Self {
        Self {
            name: space.name(),
            metric: space.metric(),
            distortion: space.distortion(),
            in_metres: space.is_on_globe(),
        }
    }

    pub(super) fn to_json(&self) -> Value {
        json!({
            "unit": if self.in_metres { "metre" } else { "file" },
            "metric": if self.metric == Metric::Sphere { "sphere" } else { "plane" },
            "distortion": self.distortion,
        })
    }
}

/// The part that a section plays in a spanner.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Class {
    pub(super) is_link: bool,
    pub(super) is_ferry: bool,
    pub(super) in_mst: bool,
}

impl Class {
    /// Those of a spanner's edges, and then those of its links.
    pub(super) fn all_of(spanner: &Spanner) -> impl Iterator<Item = Self> {
        let edges = spanner.edges().iter().map(|edge| Self { in_mst: edge.in_mst(), ..Self::default() });
        edges.chain(spanner.links().iter().map(|_| Self { is_link: true, ..Self::default() }))
    }
}

/// The lengths of one spanner, as users see them.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Lengths {
    /// Edges and links.
    pub(crate) total: f64,
    pub(crate) mst: f64,
    pub(crate) longest_edge: f64,
    pub(crate) longest_link: f64,
}

impl Lengths {
    /// The total length over that of the minimum spanning tree, if there is one.
    pub(crate) fn over_mst(self) -> Option<f64> {
        (self.mst > 0.0).then(|| self.total / self.mst)
    }
}

/// How much of everything a spanner has.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Size {
    /// The distinct points.
    pub(super) distinct: usize,
    /// On a ground, the sections that are no links.
    pub(crate) edges: usize,
    /// Missing if there is neither an existing network nor a ground.
    pub(crate) links: Option<usize>,
    pub(crate) lengths: Lengths,
    pub(crate) max_degree: usize,
    pub(crate) routed: Option<RouteCounts>,
}

/// What a spanner on a ground has besides.
#[derive(Debug, Clone, Copy)]
pub(crate) struct RouteCounts {
    pub(crate) routes: usize,
    pub(crate) components: usize,
    /// Missing if the ground has no costs.
    pub(crate) total_cost: Option<f64>,
}

impl Size {
    /// Adds up sections with these classes and lengths. The caller fills in `links` and `routed` if they apply.
    pub(super) fn new(
        classes: impl Iterator<Item = Class>,
        lengths: &[f64],
        distinct: usize,
        max_degree: usize,
    ) -> Self {
        let (mut edges, mut sums) = (0, Lengths::default());
        for (class, &length) in classes.zip(lengths) {
            sums.total += length;
            if class.in_mst {
                sums.mst += length;
            }
            if class.is_link {
                sums.longest_link = sums.longest_link.max(length);
            } else {
                edges += 1;
                sums.longest_edge = sums.longest_edge.max(length);
            }
        }
        Self { distinct, edges, links: None, lengths: sums, max_degree, routed: None }
    }

    pub(super) fn counts_to_json(&self) -> Value {
        let cost = self.routed.and_then(|routed| routed.total_cost);
        merged([
            json!({"edges": self.edges}),
            self.links.map_or(Value::Null, |links| json!({"links": links})),
            self.routed.map_or(Value::Null, |it| json!({"routes": it.routes, "components": it.components})),
            cost.map_or(Value::Null, |cost| json!({"total_cost": cost})),
        ])
    }
}

pub(super) fn allowance_to_json(allowance: Option<f64>) -> Value {
    allowance.map_or(Value::Null, |allowance| json!({"allowance": allowance}))
}

pub(super) fn unreachable_to_json(records: &[usize]) -> Value {
    if records.is_empty() { Value::Null } else { json!({"unreachable": records}) }
}

/// One JSON object from the keys of several.
pub(super) fn merged(parts: impl IntoIterator<Item = Value>) -> Value {
    let keys = |part| if let Value::Object(keys) = part { Some(keys) } else { None };
    Value::Object(parts.into_iter().filter_map(keys).flatten().collect())
}
