//! Candidates on open ground: a tight greedy spanner of the places and the spots, on top of the existing lines.

use super::cutting::{joined_at_crossings, straight};
use super::distances::Straight;
use super::problem::{CANDIDATES_PROGRESS, Problem};
use super::result::Plan;
use super::solve::{Candidates, solve};
use super::spots::add_spots;
use crate::spanner::construct::{Algorithm, default_limit, greedy_edges};
use crate::spanner::error::Error;
use crate::spanner::geometry::Point;
use crate::spanner::graph::GivenEdge;
use crate::spanner::ground::{LineGraph, LineSteps, LooseSegment, Unit, Way};
use crate::spanner::network::Instance;

pub(super) fn plan<P: Point>(problem: &Problem<'_>) -> Result<Plan, Error> {
    let (existing, spots) = add_spots::<P>(problem.existing_segments()?, problem.points)?;
    let edges = spanner::<P>(problem, &existing, &spots)?;
    let steps = LineSteps::of_segments::<P>(&joined_at_crossings::<P>(existing, edges), problem.points)?;
    let unit = Unit::new(&steps.magnitudes())?;
    let graph = &LineGraph::new(steps, unit);
    let candidates = Candidates::new(graph, unit, graph.vertices_of_points(), Vec::new(), problem);
    solve(problem, &candidates, &mut Straight::<P>::new(graph, unit)?)
}

fn spanner<P: Point>(
    problem: &Problem<'_>,
    existing: &[LooseSegment],
    spots: &[[f64; 2]],
) -> Result<Vec<LooseSegment>, Error> {
    let place_count = problem.points.len() + spots.len();
    let vertices: Vec<_> =
        problem.points.iter().chain(spots).copied().chain(existing.iter().flat_map(|it| it.ends)).collect();
    let mut instance = Instance::<P>::of_vertices(vertices.clone(), 0..place_count as u32)?;
    let given = |(ends, segment): (&[u32], &LooseSegment)| {
        (ends[0] != ends[1]).then_some(GivenEdge { from: ends[0], to: ends[1], length: segment.length })
    };
    instance.given = instance.vertex_of[place_count..].chunks(2).zip(existing).filter_map(given).collect();
    let (bound, limit) = (problem.bound_of_candidates(), default_limit(place_count));
    let (pairs, _) = problem
        .monitor
        .part(CANDIDATES_PROGRESS, |part| greedy_edges(&instance, bound, Algorithm::Auto, limit, part))?;
    let edge = |ends: [u32; 2]| {
        let [a, b] = ends.map(|end| vertices[instance.first_input[end as usize] as usize]);
        straight::<P>(if b < a { [b, a] } else { [a, b] }, 1.0, Way::Open)
    };
    Ok(pairs.iter().map(|pair| edge([pair.from, pair.to])).collect())
}
