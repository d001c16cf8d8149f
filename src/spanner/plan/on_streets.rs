//! Candidates along streets: the streets themselves, with the existing lines and the ferries among them.

use rayon::prelude::*;

use super::cutting::{Foot, IndexedSegments, along, cut, straight, vertices_with_degrees};
use super::distances::OnGround;
use super::ferries;
use super::problem::Problem;
use super::result::Plan;
use super::solve::{Candidates, solve};
use crate::spanner::error::Error;
use crate::spanner::geometry::Point;
use crate::spanner::ground::{LineGraph, LineSteps, LooseSegment, Unit, Way};
use crate::spanner::network::{LineUse, Link, Network};

pub(super) fn plan<P: Point>(problem: &Problem<'_>, streets: &Network) -> Result<Plan, Error> {
    let mut steps =
        LineSteps::new(streets, problem.metric, problem.points, LineUse::Ground).map_err(Error::in_ground)?;
    let links = std::mem::take(&mut steps.links);
    if problem.existing.is_some() || problem.longest_ferry > 0.0 {
        steps = with_further_lines::<P>(problem, streets, &steps, &links)?;
    }
    let unit = Unit::new(&steps.magnitudes())?;
    let graph = &LineGraph::new(steps, unit);
    let candidates = Candidates::new(graph, unit, graph.vertices_of_points(), links, problem);
    solve(
        problem,
        &candidates,
        &mut OnGround { ground: graph, unit, vertex_of_point: &candidates.vertex_of_point },
    )
}

fn with_further_lines<P: Point>(
    problem: &Problem<'_>,
    streets: &Network,
    steps: &LineSteps,
    links: &[Link],
) -> Result<LineSteps, Error> {
    let (mut segments, points) = (steps.loose_segments(), steps.coordinates_of_points());
    let rate = problem.existing_cost.unwrap_or_else(|| least_rate(&segments));
    if let Some(existing) = problem.existing {
        let joining = Joining::<P>::new(
            streets,
            segments,
            problem.existing_segments()?,
            existing.snap_distance(),
            rate,
        );
        segments = joining.segments(links.iter().map(|link| (points[link.point], link.length)).collect());
    }
    if problem.longest_ferry > 0.0 {
        let steps = LineSteps::of_segments::<P>(&segments, &points)?;
        let unit = Unit::new(&steps.magnitudes())?;
        let graph = LineGraph::new(steps, unit);
        let groups = ferries::groups(&graph, &graph.vertices_of_points(), problem.monitor)?;
        let joins = ferries::shortest_joins::<P>(points.clone(), &groups, problem.monitor)?;
        let ferries =
            joins.iter().map(|ends| straight::<P>(ends.map(|point| points[point]), rate, Way::Ferry));
        segments.extend(ferries.filter(|ferry| ferry.length <= problem.longest_ferry));
    }
    LineSteps::of_segments::<P>(&segments, &points)
}

/// What some segments of existing lines cost in a plan along streets, which a check of that plan must know.
/// `steps` are those of the streets, and `rate` is for what follows no street.
pub(in crate::spanner) fn costs_beside_streets<P: Point>(
    streets: &Network,
    steps: &LineSteps,
    mut existing: Vec<LooseSegment>,
    snap: f64,
    rate: Option<f64>,
) -> Vec<f64> {
    let (segments, mut costs) = (steps.loose_segments(), vec![0.0; existing.len()]);
    let rate = rate.unwrap_or_else(|| least_rate(&segments));
    // Each piece keeps the way of the segment that it is cut from, and so tells which that is.
    (0..).zip(&mut existing).for_each(|(number, segment)| segment.way = Way::Line(number));
    for piece in Joining::<P>::new(streets, segments, existing, snap, rate).parts(Vec::new()).0 {
        if let Way::Line(number) = piece.way {
            costs[number as usize] += piece.cost;
        }
    }
    costs
}

/// The least above 0 that a unit of length costs on any street.
fn least_rate(segments: &[LooseSegment]) -> f64 {
    let rates = segments.iter().filter(|it| matches!(it.way, Way::Line(_))).map(rate);
    rates.filter(|&rate| rate > 0.0).min_by(f64::total_cmp).unwrap_or(1.0)
}

/// What a unit of length costs on a segment.
fn rate(segment: &LooseSegment) -> f64 {
    segment.cost / segment.length
}

/// Streets and existing lines that are to become one graph.
///
/// An existing line keeps its own vertices, so that the bound holds on the lines as they are written. Where it has
/// the same segment as a street, the two become one. Where it runs beside a street, short connections lead across.
struct Joining<'a, P: Point> {
    streets: IndexedSegments<P>,
    existing: IndexedSegments<P>,
    snap: f64,
    /// The streets as they were given.
    network: &'a Network,
    /// What a unit of length costs on an existing line that follows no street.
    rate: f64,
}

impl<'a, P: Point> Joining<'a, P> {
    fn new(
        network: &'a Network,
        mut streets: Vec<LooseSegment>,
        existing: Vec<LooseSegment>,
        snap: f64,
        rate: f64,
    ) -> Self {
        streets.par_sort_by(|a, b| a.ends.partial_cmp(&b.ends).unwrap_or(std::cmp::Ordering::Equal));
        let streets = IndexedSegments::new(streets, |way| way != Way::Link);
        Self { streets, existing: IndexedSegments::new(existing, |_| true), snap, network, rate }
    }

    /// `linked` has each point that is off the streets, with the length of its link.
    fn segments(&self, linked: Vec<([f64; 2], f64)>) -> Vec<LooseSegment> {
        let (mut existing, others) = self.parts(linked);
        existing.extend(others);
        existing
    }

    /// The pieces of the existing lines, and apart from them those of the streets with the connections.
    fn parts(&self, linked: Vec<([f64; 2], f64)>) -> (Vec<LooseSegment>, Vec<LooseSegment>) {
        let Self { streets, existing, snap, .. } = self;
        let on_streets: Vec<_> = streets.all.iter().copied().filter(|it| it.way != Way::Link).collect();
        let from_street = |&(vertex, _): &([f64; 2], usize)| contacts(existing, vertex, *snap);
        let mut to_existing: Vec<_> =
            vertices_with_degrees(&on_streets).par_iter().flat_map_iter(from_street).collect();
        // A point that is nearer to an existing line than to the streets may join that line too.
        let from_point = |&(point, length): &([f64; 2], f64)| {
            existing.nearest(point).filter(|foot| foot.distance < length).map(|foot| (point, foot, Way::Link))
        };
        to_existing.extend(linked.iter().filter_map(from_point));
        let from_existing = |&(vertex, degree): &([f64; 2], usize)| {
            contacts(streets, vertex, if degree == 1 { *snap } else { 0.0 })
        };
        let to_streets: Vec<_> =
            vertices_with_degrees(&existing.all).par_iter().flat_map_iter(from_existing).collect();

        let [mut existing_cuts, mut street_cuts]: [Vec<Foot>; 2] =
            [&to_existing, &to_streets].map(|contacts| contacts.iter().map(|&(_, foot, _)| foot).collect());
        // Where lines have levels, an existing line and a street join at a crossing only if both are on the ground.
        let joins_crossings =
            |way: Way| self.network.joins_crossings && !(self.network.has_levels() && way == Way::Bridge);
        let is_on_ground = |foot: &Foot| !matches!(streets.all[foot.segment].way, Way::Line(line) if self.network.is_off_ground(line));
        for (number, segment) in existing.all.iter().enumerate().filter(|(_, it)| joins_crossings(it.way)) {
            for foot in streets.crossings(segment.ends).into_iter().filter(is_on_ground) {
                street_cuts.push(foot);
                existing_cuts.push(Foot { segment: number, ..foot });
            }
        }
        let connections = to_existing.iter().chain(&to_streets).map(|&(from, foot, way)| {
            straight::<P>([from, foot.spot], self.rate_beside(from).unwrap_or(self.rate), way)
        });
        let mut pieces = cut::<P>(&existing.all, existing_cuts);
        pieces.par_iter_mut().for_each(|piece| piece.cost = piece.length * self.rate_of(piece));
        (pieces, cut::<P>(&streets.all, street_cuts).into_iter().chain(connections).collect())
    }

    /// An existing segment that follows a street costs as much for its length.
    fn rate_of(&self, segment: &LooseSegment) -> f64 {
        let is_beside = |&end: &[f64; 2]| self.rate_beside(end).is_some();
        let followed = self.rate_beside(along::<P>(segment.ends, 0.5));
        followed.filter(|_| segment.ends.iter().all(is_beside)).unwrap_or(self.rate)
    }

    /// The rate of the nearest street, if there are costs and it is within the snapping distance.
    fn rate_beside(&self, spot: [f64; 2]) -> Option<f64> {
        let near =
            if self.network.costs.is_some() { self.streets.within(spot, self.snap) } else { Vec::new() };
        let nearest = near.into_iter().min_by(|a, b| a.distance.total_cmp(&b.distance));
        nearest.map(|foot| rate(&self.streets.all[foot.segment]))
    }
}

/// Where a vertex joins other segments: on all that it lies on, or else at the nearest spot within a distance.
fn contacts<P: Point>(
    segments: &IndexedSegments<P>,
    vertex: [f64; 2],
    snap: f64,
) -> Vec<([f64; 2], Foot, Way)> {
    let mut feet = segments.within(vertex, 0.0);
    if feet.is_empty() && snap > 0.0 {
        feet.extend(
            segments.within(vertex, snap).into_iter().min_by(|a, b| a.distance.total_cmp(&b.distance)),
        );
    }
    feet.into_iter().map(|foot| (vertex, foot, Way::Open)).collect()
}
