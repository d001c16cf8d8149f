//! The shape of an edge in the output: along the great circle, and cut at the edge of the map.
//!
//! Every vertex that is added lies on the edge as the engine measured it, so the line is no longer
//! than the edge, and `check` finds the stretch that `build` promised.

use rayon::prelude::*;

use super::ellipsoid::canonical;
use super::globe::Globe;
use super::space::Space;
use super::system::Crs;
use super::xy::{ROUNDING, Xy, distance, is_finite};
use crate::layer::{Geometry, Shape};
use crate::polylines::Polylines;
use crate::spanner::Metric;
use crate::sphere::{self, crosses_antimeridian};

/// A great circle is halved until no piece spans more degrees than this, east or north.
const LONGEST_PIECE: f64 = 1.0;
/// Near a pole a piece is halved no further than this, in radians: about 600 m.
const SHORTEST_PIECE: f64 = 1e-4;

/// Turns edges into lines in the output's CRS.
pub(crate) struct EdgeShaper<'a> {
    pub(crate) space: &'a Space,
    pub(crate) output: Option<&'a Crs>,
    /// From the engine's coordinates to the output's.
    pub(crate) to_output: &'a dyn Fn(&[Xy]) -> Vec<Xy>,
    /// Two vertices an edge, whatever lies between.
    pub(crate) straight: bool,
}

/// A vertex in each form that is needed.
#[derive(Clone, Copy)]
struct Vertex {
    /// As the engine has it.
    working: Xy,
    /// As the output has it.
    written: Xy,
    /// Degrees east of the output's central meridian, so that the map's edge is at ±180, and latitude.
    degrees: Xy,
}

impl Vertex {
    /// Whether it lies on the map's edge or a pole.
    fn is_on_map_edge(&self) -> bool {
        self.degrees[0].abs() >= 180.0 - ROUNDING || self.degrees[1].abs() >= 90.0 - ROUNDING
    }

    fn is_across_map_edge_from(&self, other: &Self) -> bool {
        crosses_antimeridian(self.degrees[0], other.degrees[0])
    }
}

impl EdgeShaper<'_> {
    /// One feature a pair. Each point is given twice: as the engine saw it, and as it is to be written.
    pub(crate) fn lines(&self, working: &[Xy], written: &[Xy], pairs: &[[usize; 2]]) -> Geometry {
        let mut shaped = self.shaped(working, written, pairs).into_iter().peekable();
        let mut geometry = Geometry::new(Shape::Line);
        for (edge, pair) in pairs.iter().enumerate() {
            match shaped.next_if(|(index, _)| *index == edge) {
                Some((_, parts)) => parts.iter().for_each(|part| geometry.push_part(part)),
                None => geometry.push_part(&pair.map(|point| written[point])),
            }
            geometry.end_feature();
        }
        geometry
    }

    /// One feature a line, whose segments are shaped as edges are. `written` has the vertices as they are to be written.
    pub(crate) fn polylines(&self, lines: &Polylines, written: &[Xy]) -> Geometry {
        let (working, pairs) = (&lines.vertices, Vec::from_iter(lines.segments()));
        let mut shaped = self.shaped(working, written, &pairs).into_iter().peekable();
        let (mut geometry, mut part) = (Geometry::new(Shape::Line), Vec::new());
        for line in lines.ranges() {
            part.push(written[line.start]);
            for pair in (line.start + 1..line.end).map(|end| [end - 1, end]) {
                let Some((_, parts)) = shaped.next_if(|(index, _)| pairs[*index] == pair) else {
                    part.push(written[pair[1]]);
                    continue;
                };
                part.extend(&parts[0][1..]);
                for next in parts.into_iter().skip(1) {
                    geometry.push_part(&std::mem::replace(&mut part, next));
                }
            }
            geometry.push_part(&part);
            geometry.end_feature();
            part.clear();
        }
        geometry
    }

    /// The parts of those edges that may need more than two vertices, in the order of the edges.
    fn shaped(&self, working: &[Xy], written: &[Xy], pairs: &[[usize; 2]]) -> Vec<(usize, Vec<Vec<Xy>>)> {
        let stays_on_its_map = self.space.is_own_plane()
            && self.output.zip(self.space.crs()).is_some_and(|(output, input)| output.is_same(input));
        let Some(map) = self.output.and_then(Crs::globe).filter(|_| !self.straight && !stays_on_its_map)
        else {
            return Vec::new();
        };
        let (degrees, on_sphere) = (centred_degrees(map, written), self.space.metric() == Metric::Sphere);
        let needs_shape = |&edge: &usize| {
            let [from, to] = pairs[edge].map(|point| degrees[point]);
            crosses_antimeridian(from[0], to[0]) || (on_sphere && !is_one_piece(from, to))
        };
        let edges: Vec<_> = (0..pairs.len()).into_par_iter().filter(needs_shape).collect();

        // The inner vertices of all edges are converted together, so that threads can share the work.
        let (mut inner, mut starts) = (Vec::new(), vec![0]);
        for [from, to] in edges.iter().map(|&edge| pairs[edge]) {
            if on_sphere {
                follow_great_circle(working[from], working[to], &mut inner);
            }
            starts.push(inner.len());
        }
        let inner = self.vertices(map, &inner);
        let end = |point: usize| Vertex {
            working: working[point],
            written: written[point],
            degrees: degrees[point],
        };
        let shape = |(&edge, span): (&usize, &[usize])| {
            (edge, self.split(map, &line(pairs[edge].map(end), &inner[span[0]..span[1]])))
        };
        edges.iter().zip(starts.windows(2)).map(shape).collect()
    }

    fn vertices(&self, map: &Globe, working: &[Xy]) -> Vec<Vertex> {
        let written = (self.to_output)(working);
        let vertex = |((&working, &written), degrees)| Vertex { working, written, degrees };
        working.iter().zip(&written).zip(centred_degrees(map, &written)).map(vertex).collect()
    }

    /// The parts of a line between its crossings of the map's edge.
    fn split(&self, map: &Globe, line: &[Vertex]) -> Vec<Vec<Xy>> {
        let (mut parts, mut part) = (Vec::new(), vec![line[0].written]);
        for step in line.windows(2) {
            if step[0].is_across_map_edge_from(&step[1])
                && let Some([leaves, enters]) = self.crossing(map, [step[0], step[1]])
            {
                // An end on the map's edge gives a part of no length, which keeps that end as it was given.
                part.push(leaves);
                parts.push(std::mem::replace(&mut part, vec![enters]));
            }
            part.push(step[1].written);
        }
        parts.push(part);
        parts
    }

    /// Where a step leaves the map and where it enters again; nothing if the map has no edge there.
    fn crossing(&self, map: &Globe, step: [Vertex; 2]) -> Option<[Xy; 2]> {
        let halfway = |a: Vertex, b: Vertex| {
            let middle = match self.space.metric() {
                Metric::Sphere => halfway_on_sphere(a.working, b.working),
                _ => self.space.midpoint(a.working, b.working),
            };
            self.vertices(map, &[middle])[0]
        };
        let on_edge = step.into_iter().find(Vertex::is_on_map_edge).or_else(|| {
            let cut = sphere::cut(step, |vertex| vertex.degrees[0], halfway);
            // In a plane such as Mercator's a step may go the long way round, through the central meridian.
            (cut.is_on_map_edge() || cut.degrees[0].abs() > 90.0).then_some(cut)
        })?;
        let [leaves, enters] = step.map(|end| on_side_of(map, end.degrees[0], on_edge.degrees[1]));
        leaves.zip(enters).filter(|&(leaves, enters)| distance(leaves, enters) > 1.0).map(<[Xy; 2]>::from)
    }
}

/// The point of the map's edge at a latitude, on the side of a longitude that is counted from the centre.
fn on_side_of(map: &Globe, longitude: f64, latitude: f64) -> Option<Xy> {
    // PROJ tells the two edges apart only if the map is centred on longitude 0, and in some projections it
    // cannot find the way back from the very edge. Then a point just inside will do.
    let is_centred = map.projection.is_none() || map.central_meridian == 0.0;
    let insets = [0.0, ROUNDING / 10.0, ROUNDING, 10.0 * ROUNDING].into_iter().skip(usize::from(!is_centred));
    let at = |inset: f64| {
        map.coordinates(vec![[map.central_meridian + (180.0 - inset).copysign(longitude), latitude]])[0]
    };
    insets.map(at).find(|&point| map.holds(&[point])[0])
}

/// The vertices of one edge.
fn line([from, to]: [Vertex; 2], inner: &[Vertex]) -> Vec<Vertex> {
    let mut line = vec![from];
    for vertex in inner {
        // Along the map's edge itself, rounding would throw vertices from side to side.
        let changes_side = vertex.is_on_map_edge() && vertex.is_across_map_edge_from(&line[line.len() - 1]);
        if is_finite(vertex.written) && !changes_side {
            line.push(*vertex);
        }
    }
    line.push(to);
    line
}

fn centred_degrees(map: &Globe, written: &[Xy]) -> Vec<Xy> {
    map.degrees(written).into_iter().map(|[x, y]| [map.east_of_centre(x), y]).collect()
}

fn is_one_piece(from: Xy, to: Xy) -> bool {
    let east = (from[0] - to[0]).abs();
    east.min(360.0 - east) <= LONGEST_PIECE && (from[1] - to[1]).abs() <= LONGEST_PIECE
}

/// Adds the vertices between two places on the sphere.
fn follow_great_circle(from: Xy, to: Xy, inner: &mut Vec<Xy>) {
    if !is_one_piece(from, to) && sphere::angle(from, to) > SHORTEST_PIECE {
        let middle = halfway_on_sphere(from, to);
        follow_great_circle(from, middle, inner);
        inner.push(middle);
        follow_great_circle(middle, to, inner);
    }
}

fn halfway_on_sphere(from: Xy, to: Xy) -> Xy {
    // Between antipodes, this great circle keeps clear of the poles, unless they are the ends.
    sphere::halfway(from, to).unwrap_or_else(|| canonical([from[0] + 90.0, 0.0]))
}

/// The lines of a layer, one a part, but with parts that were cut at the edge of the map joined
/// again, so that the cut is no line end. Also gives the feature that each line came from.
pub(crate) fn rejoin(crs: Option<&Crs>, geometry: &Geometry) -> (Geometry, Vec<usize>) {
    let is_cut = |leaves: Xy, enters: Xy| {
        let Some(globe) = crs.and_then(Crs::globe).filter(|_| leaves != enters) else { return false };
        let places = globe.degrees(&[leaves, enters]);
        let on_map_edge = |&[x, _]: &Xy| globe.east_of_centre(x).abs() >= 180.0 - 100.0 * ROUNDING;
        places.iter().all(on_map_edge) && (places[0][1] - places[1][1]).abs() <= 100.0 * ROUNDING
    };
    let (mut lines, mut features) = (Geometry::new(Shape::Line), Vec::with_capacity(geometry.len()));
    let mut line: Vec<Xy> = Vec::new();
    for feature in 0..geometry.len() {
        let mut close = |line: &mut Vec<Xy>| {
            if !line.is_empty() {
                lines.push_part(line);
                lines.end_feature();
                features.push(feature);
                line.clear();
            }
        };
        for part in geometry.parts(feature).filter(|part| part.len() > 1) {
            if line.last().is_some_and(|&leaves| is_cut(leaves, part[0])) {
                line.extend(&part[1..]);
            } else {
                close(&mut line);
                line.extend(part);
            }
        }
        close(&mut line);
    }
    (lines, features)
}
