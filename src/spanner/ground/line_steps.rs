//! The distinct vertices and segments of a network's lines and of its points' links, with their costs.

use std::collections::HashMap;

use rayon::prelude::*;

use super::graph::Way;
use super::profile::Profiler;
use super::unit::Magnitudes;
use crate::polylines::Polylines;
use crate::spanner::error::Error;
use crate::spanner::geometry::{PlanePoint, Point, Sites, SpherePoint, embed};
use crate::spanner::input::Metric;
use crate::spanner::network::{JoinedLines, LineKind, LineSource, LineUse, Link, Network, in_space};

#[derive(Clone, Copy)]
pub(in crate::spanner) struct Segment {
    /// The lower first.
    pub(in crate::spanner) ends: [u32; 2],
    pub(in crate::spanner) length: f64,
    pub(in crate::spanner) cost: f64,
    pub(in crate::spanner) way: Way,
}

impl Segment {
    pub(in crate::spanner) fn other_end(&self, vertex: u32) -> u32 {
        self.ends[0] ^ self.ends[1] ^ vertex
    }
}

/// A segment by its coordinates, before it is part of a graph.
#[derive(Clone, Copy)]
pub(in crate::spanner) struct LooseSegment {
    pub(in crate::spanner) ends: [[f64; 2]; 2],
    pub(in crate::spanner) length: f64,
    pub(in crate::spanner) cost: f64,
    pub(in crate::spanner) way: Way,
}

pub(in crate::spanner) struct LineSteps {
    /// Of each vertex. Vertices that are near each other mostly have near numbers.
    pub(in crate::spanner) coordinates: Vec<[f64; 2]>,
    /// From coordinates to a position in space.
    pub(super) position: fn([f64; 2]) -> [f64; 3],
    /// Of several between two vertices, only the cheapest; and of equal ones, that of the first line.
    pub(in crate::spanner) segments: Vec<Segment>,
    /// For each point, its vertex.
    pub(in crate::spanner) vertex_of: Vec<u32>,
    pub(in crate::spanner) links: Vec<Link>,
}

impl LineSteps {
    pub(in crate::spanner) fn new(
        network: &Network,
        metric: Metric,
        points: &[[f64; 2]],
        line_use: LineUse,
    ) -> Result<Self, Error> {
        match metric {
            Metric::Plane => Self::in_metric::<PlanePoint>(network, points, line_use),
            Metric::Sphere => Self::in_metric::<SpherePoint>(network, points, line_use),
        }
    }

    fn in_metric<P: Point>(network: &Network, points: &[[f64; 2]], line_use: LineUse) -> Result<Self, Error> {
        let lines = network.validate::<P>()?;
        let costs = network.costs.as_ref().map(|costs| LineCosts::new(&lines, costs));
        let places = Sites::new(&embed::<P>(points)?)?;
        let mut joined = JoinedLines::new(network, lines, Some(&places), line_use)?;
        let first_place = joined.lines.vertices.len();
        joined.lines.vertices.extend(&joined.starts_of_trips);
        let sites = Sites::new(&joined.lines.vertices).map_err(|error| joined.blame(error))?;

        let JoinedLines { lines, sources, links, .. } = joined;
        let (vertex_at, vertices) = (&sites.vertex_of, &sites.points);
        let of_line = |(index, source): (usize, &_)| {
            let (LineSource { kind, line }, costs) = (*source, costs.as_ref());
            let way = match kind {
                LineKind::Given => Way::Line(line),
                LineKind::Connection => Way::Open,
                LineKind::Link => Way::Link,
            };
            let steps = vertex_at[lines.starts[index]..lines.starts[index + 1]].windows(2);
            steps.filter(|step| step[0] != step[1]).map(move |step| {
                let length = vertices[step[0] as usize].distance(vertices[step[1] as usize]);
                let cost = costs.map_or(length, |costs| costs.share(line, length));
                Segment { ends: [step[0].min(step[1]), step[0].max(step[1])], length, cost, way }
            })
        };
        let mut segments: Vec<_> = sources.par_iter().enumerate().flat_map_iter(of_line).collect();
        // Costs are never negative, so their bits are in the same order.
        segments.par_sort_unstable_by_key(|it| (it.ends, it.cost.to_bits(), it.way));
        segments.dedup_by_key(|segment| segment.ends);
        segments.iter_mut().filter(|it| it.cost.is_nan()).for_each(|segment| segment.cost = 0.0);

        Ok(Self {
            coordinates: callers_coordinates(vertices, [network.vertices(), points]),
            position: position::<P>,
            segments,
            vertex_of: places
                .vertex_of
                .iter()
                .map(|&place| vertex_at[first_place + place as usize])
                .collect(),
            links,
        })
    }

    /// Joins segments where they share an end. A segment that is given twice keeps the lower cost, and is an
    /// existing one if either is.
    pub(in crate::spanner) fn of_segments<P: Point>(
        loose: &[LooseSegment],
        points: &[[f64; 2]],
    ) -> Result<Self, Error> {
        let all: Vec<_> = points.iter().copied().chain(loose.iter().flat_map(|it| it.ends)).collect();
        let Sites { first_input, mut vertex_of, .. } = Sites::new(&embed::<P>(&all)?)?;
        let ends = vertex_of.split_off(points.len());
        let numbered = |(&LooseSegment { length, cost, way, .. }, ends): (&_, &[u32])| {
            let ends = [ends[0].min(ends[1]), ends[0].max(ends[1])];
            (ends[0] != ends[1]).then_some(Segment { ends, length, cost, way })
        };
        let mut segments: Vec<_> = loose.iter().zip(ends.chunks(2)).filter_map(numbered).collect();
        segments.par_sort_unstable_by_key(|it| (it.ends, it.cost.to_bits(), it.way));
        segments.dedup_by(|later, kept| {
            let is_same = later.ends == kept.ends;
            if is_same && later.way.is_existing() && !kept.way.is_existing() {
                kept.way = later.way;
            }
            is_same
        });
        let coordinates = first_input.iter().map(|&first| all[first as usize]).collect();
        Ok(Self { coordinates, position: position::<P>, segments, vertex_of, links: Vec::new() })
    }

    /// The segments by their coordinates, each from its lower end.
    pub(in crate::spanner) fn loose_segments(&self) -> Vec<LooseSegment> {
        let loose = |&Segment { ends, length, cost, way }: &Segment| {
            let [a, b] = ends.map(|end| self.coordinates[end as usize]);
            LooseSegment { ends: if b < a { [b, a] } else { [a, b] }, length, cost, way }
        };
        self.segments.iter().map(loose).collect()
    }

    /// Gives new costs to the segments on some ways. `costs` gets those segments, and returns a cost for each.
    pub(in crate::spanner) fn price(
        &mut self,
        is_chosen: impl Fn(Way) -> bool,
        costs: impl FnOnce(Vec<LooseSegment>) -> Vec<f64>,
    ) {
        let costs = costs(self.loose_segments().into_iter().filter(|it| is_chosen(it.way)).collect());
        self.segments
            .iter_mut()
            .filter(|it| is_chosen(it.way))
            .zip(costs)
            .for_each(|(segment, cost)| segment.cost = cost);
    }

    /// Where each point's vertex is. That may differ from the point by rounding.
    pub(in crate::spanner) fn coordinates_of_points(&self) -> Vec<[f64; 2]> {
        self.vertex_of.iter().map(|&vertex| self.coordinates[vertex as usize]).collect()
    }

    /// Gives the segments of a network the costs that they have on a terrain. `level_costs` has, for any of its lines
    /// that ignore the terrain, what a unit of their length costs.
    pub(in crate::spanner) fn price_on(
        &mut self,
        terrain: &Profiler<'_>,
        network: &Network,
        level_costs: &[Option<f64>],
    ) {
        // A vertex in the middle of a step would change that step's cost. So a line's own cost is found whole, and
        // its segments only share it.
        let factor = |line: &[[f64; 2]]| {
            let of_segments: f64 = line.windows(2).map(|ends| terrain.cost(ends)).sum();
            if of_segments > 0.0 { terrain.cost(line) / of_segments } else { 1.0 }
        };
        let lines: Vec<_> = network.lines.ranges().map(|line| &network.lines.vertices[line]).collect();
        let (factors, coordinates): (Vec<_>, _) =
            (lines.into_par_iter().map(factor).collect(), &self.coordinates);
        self.segments.par_iter_mut().for_each(|segment| {
            let ends @ [a, b] = segment.ends.map(|end| coordinates[end as usize]);
            segment.cost = match segment.way {
                Way::Line(line) => match level_costs.get(line as usize) {
                    Some(Some(cost)) => cost * terrain.length_between(a, b),
                    _ => factors[line as usize] * terrain.cost(&ends),
                },
                _ => terrain.cost(&ends),
            };
        });
    }

    pub(in crate::spanner) fn magnitudes(&self) -> Magnitudes {
        let mut magnitudes = Magnitudes::default();
        self.segments
            .iter()
            .for_each(|segment| magnitudes.add(segment.cost, matches!(segment.way, Way::Line(_))));
        magnitudes
    }
}

fn position<P: Point>(coordinates: [f64; 2]) -> [f64; 3] {
    P::embed(coordinates).map_or([0.0; 3], in_space)
}

struct LineCosts<'a> {
    costs: &'a [f64],
    lengths: Vec<f64>,
}

impl<'a> LineCosts<'a> {
    fn new<P: Point>(lines: &Polylines<P>, costs: &'a [f64]) -> Self {
        // Each is summed from its lower end, so that its direction changes no rounding.
        let length = |line: std::ops::Range<usize>| {
            let vertices = &lines.vertices[line];
            let steps = vertices.windows(2).map(|step| step[0].distance(step[1]));
            if vertices.iter().le(vertices.iter().rev()) { steps.sum() } else { steps.rev().sum::<f64>() }
        };
        Self { costs, lengths: lines.ranges().map(length).collect() }
    }

    /// What a length costs at a line's rate. A line without length has no rate, and gives a NaN that sorts last.
    /// A link to it then takes the rate of another line at that spot, or else costs nothing.
    fn share(&self, line: u32, length: f64) -> f64 {
        let whole = self.lengths[line as usize];
        // Adding zero turns -0.0 into 0.0.
        if whole > 0.0 { self.costs[line as usize] * (length / whole) + 0.0 } else { f64::NAN.abs() }
    }
}

/// The coordinates of vertices. On the sphere the way back from a vector rounds, so those that the caller gave
/// are looked up.
fn callers_coordinates<P: Point>(vertices: &[P], given: [&[[f64; 2]]; 2]) -> Vec<[f64; 2]> {
    let key = |point: P| in_space(point).map(f64::to_bits);
    let given = given.into_iter().filter(|_| !P::IS_FLAT).flatten();
    let known: HashMap<_, _> = given.filter_map(|&given| Some((key(P::embed(given)?), given))).collect();
    vertices
        .par_iter()
        .map(|&vertex| known.get(&key(vertex)).copied().unwrap_or_else(|| vertex.coordinates()))
        .collect()
}
