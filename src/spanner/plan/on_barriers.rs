//! Candidates among barriers: a tight greedy spanner of the places and the spots, as on open ground.
//!
//! Free space has a straight way wherever an existing line has one, so such a line changes distances only where it
//! passes through a barrier. Those segments, and the ferries, become *crossings* of the ground.

use foldhash::HashSet;
use rayon::prelude::*;

use super::cutting::{Foot, along, cut, joined_at_crossings, outlines, straight, vertices_with_degrees};
use super::distances::OnGround;
use super::ferries;
use super::problem::{CANDIDATES_PROGRESS, Problem};
use super::result::Plan;
use super::solve::{Candidates, solve};
use super::spots::add_spots;
use crate::spanner::barriers::Barriers;
use crate::spanner::construct::default_limit;
use crate::spanner::error::Error;
use crate::spanner::geometry::{PlanePoint, Point};
use crate::spanner::ground::{
    BarrierGraph, GroundBuild, GroundGraph, GrowingNetwork, LineGraph, LineSteps, LooseSegment, Places, Unit,
    Way, add_routes, free_space,
};

/// Where an existing line meets an outline, it gets a vertex on each side, at this many times the rounding. So it
/// is beyond doubt which side each is on.
const ROUNDINGS_TO_EACH_SIDE: f64 = 16.0;

pub(super) fn plan(problem: &Problem<'_>, barriers: &Barriers) -> Result<Plan, Error> {
    let Problem { points, monitor, .. } = *problem;
    let (existing, spots) = add_spots::<PlanePoint>(problem.existing_segments()?, points)?;
    let (existing, touches_outline) = cut_at_outlines(existing, barriers)?;
    let line_vertices: Vec<_> =
        vertices_with_degrees(&existing).into_iter().map(|(vertex, _)| vertex).collect();
    let mut space = free_space(barriers, problem.metric, &[points, &line_vertices].concat(), monitor)?;
    let of_line_vertex = space.vertex_of[points.len()..].to_vec();
    let vertex_of = space.vertex_of[..points.len()].to_vec();
    // Only a place may leave a barrier by a link.
    let are_places: HashSet<u32> = vertex_of.iter().copied().collect();
    space.links.retain(|[_, point]| are_places.contains(point));
    let unit = Unit::new(&BarrierGraph::magnitudes(&space))?
        .with_room_for(existing.iter().map(|it| it.length).sum())?;
    let mut ground = BarrierGraph::new(space, unit);

    let vertex_at = |spot: [f64; 2]| of_line_vertex[line_vertices.partition_point(|&vertex| vertex < spot)];
    let mut given: Vec<([u32; 2], Way)> =
        existing.iter().map(|it| (it.ends.map(vertex_at), it.way)).collect();
    let is_crossing = |(&(ends, _), touches): (&([u32; 2], Way), bool)| {
        (ends[0] != ends[1] && (touches || ends.iter().any(|&end| ground.is_in_barrier(end)))).then_some(ends)
    };
    let crossings: Vec<_> = given.iter().zip(touches_outline).filter_map(is_crossing).collect();
    ground.add_crossings(&crossings);
    let on_ground: Vec<_> = vertex_of.iter().map(|&vertex| ground.coordinates(vertex)).collect();
    if problem.longest_ferry > 0.0 {
        let groups: Vec<_> = vertex_of.iter().map(|&vertex| ground.components()[vertex as usize]).collect();
        let mut joins = ferries::shortest_joins::<PlanePoint>(on_ground.clone(), &groups, monitor)?;
        joins.retain(|&[a, b]| on_ground[a].distance(on_ground[b]) <= problem.longest_ferry);
        let ferries: Vec<_> = joins.iter().map(|ends| ends.map(|point| vertex_of[point])).collect();
        ground.add_crossings(&ferries);
        given.extend(ferries.into_iter().map(|ends| (ends, Way::Ferry)));
    }
    given.retain(|(ends, _)| ends[0] != ends[1]);

    let free_spots = spots.into_iter().map(vertex_at).filter(|&vertex| !ground.is_in_barrier(vertex));
    let places = Places::new(&ground, &vertex_of.iter().copied().chain(free_spots).collect::<Vec<_>>());
    let routes = spanner(problem, &ground, unit, &places, &given)?;
    let given = given.iter().map(|&(ends, way)| segment(&ground, ends, way)).collect();
    let steps =
        LineSteps::of_segments::<PlanePoint>(&joined_at_crossings::<PlanePoint>(given, routes), &on_ground)?;
    let graph = &LineGraph::new(steps, unit);
    let candidates = Candidates::new(graph, unit, graph.vertices_of_points(), ground.links(), problem);
    solve(problem, &candidates, &mut OnGround { ground: &ground, unit, vertex_of_point: &vertex_of })
}

/// Cuts existing segments on each side of the outlines that they meet. It tells for each piece whether it meets one.
fn cut_at_outlines(
    existing: Vec<LooseSegment>,
    barriers: &Barriers,
) -> Result<(Vec<LooseSegment>, Vec<bool>), Error> {
    if existing.is_empty() {
        return Ok(Default::default());
    }
    let sides = outlines(barriers)?;
    let offset = ROUNDINGS_TO_EACH_SIDE * sides.rounding();
    let cuts = |(number, segment): (usize, &LooseSegment)| {
        let LooseSegment { ends, length, .. } = *segment;
        let meetings = sides.crossings(ends).into_iter().map(move |foot| ends[0].distance(foot.spot));
        let beside = meetings.flat_map(move |at| [at - offset, at + offset]);
        let inside = beside.filter(move |&at| offset / 2.0 < at && at < length - offset / 2.0);
        inside.map(move |at| Foot {
            segment: number,
            spot: along::<PlanePoint>(ends, at / length),
            distance: 0.0,
        })
    };
    let pieces = cut::<PlanePoint>(&existing, existing.par_iter().enumerate().flat_map_iter(cuts).collect());
    let touches = pieces.par_iter().map(|piece| !sides.crossings(piece.ends).is_empty()).collect();
    Ok((pieces, touches))
}

/// The steps that the greedy spanner of some places adds to the given ones.
fn spanner(
    problem: &Problem<'_>,
    ground: &BarrierGraph,
    unit: Unit,
    places: &Places,
    given: &[([u32; 2], Way)],
) -> Result<Vec<LooseSegment>, Error> {
    let mut network = GrowingNetwork::new(ground, places);
    given.iter().for_each(|(ends, _)| _ = network.add(ground, ends));
    let routes = problem.monitor.part(CANDIDATES_PROGRESS, |monitor| {
        let (bound, route_limit) = (problem.bound_of_candidates(), default_limit(places.count()));
        add_routes(
            ground,
            places,
            unit,
            &GroundBuild { bound, tries_all_pairs: false, route_limit, monitor },
            &mut network,
        )
    })?;
    let steps = routes.iter().flat_map(|route| route.vertices.windows(2).zip(&route.is_new));
    let new_step = |(step, _): (&[u32], _)| {
        let is_link = step.iter().any(|&end| ground.is_in_barrier(end));
        segment(ground, [step[0], step[1]], if is_link { Way::Link } else { Way::Open })
    };
    Ok(steps.filter(|(_, is_new)| **is_new).map(new_step).collect())
}

fn segment(ground: &BarrierGraph, ends: [u32; 2], way: Way) -> LooseSegment {
    let [a, b] = ends.map(|end| ground.coordinates(end));
    straight::<PlanePoint>(if b < a { [b, a] } else { [a, b] }, 1.0, way)
}
