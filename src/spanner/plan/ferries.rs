//! Choosing the ferries between groups of places that the ground parts.

use foldhash::HashMap;

use crate::spanner::bound::Bound;
use crate::spanner::components::Components;
use crate::spanner::construct::{Algorithm, greedy_edges};
use crate::spanner::error::Error;
use crate::spanner::geometry::Point;
use crate::spanner::graph::GivenEdge;
use crate::spanner::ground::Adjacency;
use crate::spanner::network::Instance;
use crate::spanner::progress::Monitor;

const VERTICES_PER_REPORT: u32 = 1 << 16;

/// The pairs of points that Kruskal's algorithm would join, starting from their groups. `groups` has the same
/// number for all points of a group. The caller drops the pairs that are too long.
pub(super) fn shortest_joins<P: Point>(
    points: Vec<[f64; 2]>,
    groups: &[u32],
    monitor: &Monitor<'_>,
) -> Result<Vec<[usize; 2]>, Error> {
    let mut instance = Instance::<P>::of_points(points)?;
    let mut first_of_group = HashMap::default();
    for (&to, group) in instance.vertex_of.iter().zip(groups) {
        // Only what these edges connect matters, and not how long they are.
        instance.given.push(GivenEdge { from: *first_of_group.entry(group).or_insert(to), to, length: 0.0 });
    }
    let bound = Bound { stretch: f64::INFINITY, allowance: 0.0 };
    let (pairs, _) =
        monitor.part(0.0, |part| greedy_edges(&instance, bound, Algorithm::Auto, usize::MAX, part))?;
    let point = |vertex: u32| instance.first_input[vertex as usize] as usize;
    Ok(pairs.iter().map(|pair| [pair.from, pair.to].map(point)).collect())
}

/// For each of some vertices, the same number for all that the graph connects.
pub(super) fn groups(
    graph: &impl Adjacency,
    vertices: &[u32],
    monitor: &Monitor<'_>,
) -> Result<Vec<u32>, Error> {
    let mut components = Components::new(graph.vertex_count());
    for from in 0..graph.vertex_count() as u32 {
        graph.steps(from, |to, _| _ = from < to && components.join(from, to));
        if from % VERTICES_PER_REPORT == 0 {
            monitor.poll()?;
        }
    }
    Ok(vertices.iter().map(|&vertex| components.root(vertex)).collect())
}
