//! The course of an edge on the output's map: along the great circle, and cut where the map is torn.
//!
//! Every vertex that is added lies on the edge as the engine measured it, so the line is no longer
//! than the edge, and `check` finds the stretch that `build` promised.

use rayon::prelude::*;

use super::ellipsoid::{canonical, difference, direction, dot, sum, unit_vector};
use super::system::{Globe, ROUNDING};
use super::{Crs, Space, Xy, is_finite};
use crate::Metric;
use crate::layer::{Geometry, Shape};

/// A great circle is halved until no piece spans more degrees than this, east or north.
const PIECE: f64 = 1.0;
/// Near a pole a piece is halved no further than this chord, in radii: about 600 m.
const FINEST: f64 = 1e-4;
/// Halving this often leaves no bit of the crossing in doubt.
const HALVINGS: usize = 56;

/// Draws edges in the output's CRS.
pub(crate) struct Course<'a> {
    pub(crate) space: &'a Space,
    pub(crate) output: Option<&'a Crs>,
    /// From the engine's coordinates to the output's.
    pub(crate) to_output: &'a dyn Fn(&[Xy]) -> Vec<Xy>,
    /// Two vertices an edge, whatever lies between.
    pub(crate) straight: bool,
}

/// A vertex in each form that is needed.
#[derive(Clone, Copy)]
struct Stop {
    working: Xy,
    written: Xy,
    /// Degrees east of the map's centre, and latitude.
    chart: Xy,
}

impl Stop {
    /// Whether it has a spelling on either edge of the map.
    fn is_on_tear(&self) -> bool {
        self.chart[0].abs() >= 180.0 - ROUNDING || self.chart[1].abs() >= 90.0 - ROUNDING
    }

    fn is_across_tear_from(&self, other: &Self) -> bool {
        (self.chart[0] - other.chart[0]).abs() > 180.0
    }
}

impl Course<'_> {
    /// One feature a pair. Each point is given twice: as the engine saw it, and as it is to be written.
    pub(crate) fn draw(&self, working: &[Xy], written: &[Xy], pairs: &[[usize; 2]]) -> Geometry {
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

    /// The parts of those edges that may need more than two vertices, in the order of the edges.
    fn shaped(&self, working: &[Xy], written: &[Xy], pairs: &[[usize; 2]]) -> Vec<(usize, Vec<Vec<Xy>>)> {
        let stays_on_its_map = self.space.is_own_plane()
            && self.output.zip(self.space.crs()).is_some_and(|(output, input)| output.is_same(input));
        let Some(globe) = self.output.and_then(Crs::globe).filter(|_| !self.straight && !stays_on_its_map)
        else {
            return Vec::new();
        };
        let (charted, on_sphere) = (chart(globe, written), self.space.metric() == Metric::Sphere);
        let needs_shape = |&edge: &usize| {
            let [from, to] = pairs[edge].map(|point| charted[point]);
            (from[0] - to[0]).abs() > 180.0 || (on_sphere && !is_one_piece(from, to))
        };
        let edges: Vec<_> = (0..pairs.len()).into_par_iter().filter(needs_shape).collect();

        // PROJ is quickest on whole arrays, so inner vertices and crossings are each gathered first.
        let (mut inner, mut starts) = (Vec::new(), vec![0]);
        for [from, to] in edges.iter().map(|&edge| pairs[edge]) {
            if on_sphere {
                follow_great_circle(working[from], working[to], &mut inner);
            }
            starts.push(inner.len());
        }
        let inner = stops(globe, &inner, &(self.to_output)(&inner));
        let end =
            |point: usize| Stop { working: working[point], written: written[point], chart: charted[point] };
        let chains = || {
            let spans = edges.iter().zip(starts.windows(2));
            spans.map(|(&edge, span)| chain(pairs[edge].map(end), &inner[span[0]..span[1]]))
        };
        let mut crossings = Vec::new();
        for chain in chains() {
            let steps = chain.windows(2).map(|step| [step[0], step[1]]);
            crossings.extend(steps.filter(|[a, b]| a.is_across_tear_from(b)));
        }
        let mut cuts = self.cuts(globe, &crossings).into_iter();
        edges.iter().copied().zip(chains().map(|chain| split(&chain, &mut cuts))).collect()
    }

    /// Where each step leaves the map and where it enters again; none if the map is whole there.
    fn cuts(&self, globe: &Globe, crossings: &[[Stop; 2]]) -> Vec<Option<[Xy; 2]>> {
        if crossings.is_empty() {
            return Vec::new();
        }
        let mut brackets = crossings.to_vec();
        for _ in 0..HALVINGS {
            let halve = |[a, b]: &[Stop; 2]| match self.space.metric() {
                Metric::Sphere => halfway_on_sphere(a.working, b.working),
                _ => [0, 1].map(|axis| a.working[axis].midpoint(b.working[axis])),
            };
            let middles: Vec<_> = brackets.iter().map(halve).collect();
            for (bracket, middle) in
                brackets.iter_mut().zip(stops(globe, &middles, &(self.to_output)(&middles)))
            {
                bracket[usize::from((middle.chart[0] > 0.0) != (bracket[0].chart[0] > 0.0))] = middle;
            }
        }
        // PROJ tells the two edges of a map apart only if it is centred on longitude 0.
        let exact = globe.projection.is_none() || globe.central_meridian == 0.0;
        let reach = if exact { 180.0 } else { 180.0 - ROUNDING / 10.0 };
        let both_sides = |(step, bracket): (&[Stop; 2], &[Stop; 2])| {
            // In a plane such as Mercator's, a step may go the long way round, and never meet the tear.
            let crossing = Some(&bracket[0]).filter(|stop| stop.is_on_tear() || stop.chart[0].abs() > 90.0);
            let on_tear = step.iter().find(|stop| stop.is_on_tear()).or(crossing);
            let latitude = on_tear.map_or(f64::NAN, |stop| stop.chart[1]);
            step.map(|stop| [globe.central_meridian + reach.copysign(stop.chart[0]), latitude])
        };
        let sides = globe.coordinates(crossings.iter().zip(&brackets).flat_map(both_sides).collect());
        let is_torn =
            |&[a, b]: &[Xy; 2]| is_finite(a) && is_finite(b) && (a[0] - b[0]).hypot(a[1] - b[1]) > 1.0;
        sides.chunks_exact(2).map(|side| Some([side[0], side[1]]).filter(is_torn)).collect()
    }
}

/// The vertices of one edge.
fn chain([from, to]: [Stop; 2], inner: &[Stop]) -> Vec<Stop> {
    let mut chain = vec![from];
    for stop in inner {
        // Along the tear itself, rounding would throw vertices from side to side.
        let strays = stop.is_on_tear() && stop.is_across_tear_from(&chain[chain.len() - 1]);
        if is_finite(stop.written) && !strays {
            chain.push(*stop);
        }
    }
    chain.push(to);
    chain
}

/// The parts of one edge. `cuts` has an item for each step across the tear.
fn split(chain: &[Stop], cuts: &mut impl Iterator<Item = Option<[Xy; 2]>>) -> Vec<Vec<Xy>> {
    let (mut parts, mut part) = (Vec::new(), vec![chain[0].written]);
    for step in chain.windows(2) {
        if step[0].is_across_tear_from(&step[1])
            && let Some([leaves, enters]) = cuts.next().flatten()
        {
            // An end on the tear gives a part of no length, which keeps that end as it was given.
            part.push(leaves);
            parts.push(std::mem::replace(&mut part, vec![enters]));
        }
        part.push(step[1].written);
    }
    parts.push(part);
    parts
}

fn chart(globe: &Globe, written: &[Xy]) -> Vec<Xy> {
    globe.degrees(written).into_iter().map(|[x, y]| [globe.east_of_centre(x), y]).collect()
}

fn stops(globe: &Globe, working: &[Xy], written: &[Xy]) -> Vec<Stop> {
    let stop = |((&working, &written), chart)| Stop { working, written, chart };
    working.iter().zip(written).zip(chart(globe, written)).map(stop).collect()
}

fn is_one_piece(from: Xy, to: Xy) -> bool {
    let east = (from[0] - to[0]).abs();
    east.min(360.0 - east) <= PIECE && (from[1] - to[1]).abs() <= PIECE
}

/// Adds the vertices between two places on the sphere.
fn follow_great_circle(from: Xy, to: Xy, inner: &mut Vec<Xy>) {
    if is_one_piece(from, to) {
        return;
    }
    let chord = difference(unit_vector(from), unit_vector(to));
    if dot(chord, chord) > FINEST * FINEST {
        let middle = halfway_on_sphere(from, to);
        follow_great_circle(from, middle, inner);
        inner.push(middle);
        follow_great_circle(middle, to, inner);
    }
}

fn halfway_on_sphere(from: Xy, to: Xy) -> Xy {
    let both = sum(unit_vector(from), unit_vector(to));
    if dot(both, both) > 1e-20 {
        return direction(both);
    }
    // Every great circle joins antipodes. This one keeps clear of the poles, unless they are the ends.
    canonical([from[0] + 90.0, 0.0])
}

/// The lines of a layer, one a part, but with parts that were cut at the edge of the map joined
/// again, so that the cut is no line end. Also gives the feature that each line came from.
pub(crate) fn rejoin(crs: Option<&Crs>, geometry: &Geometry) -> (Geometry, Vec<usize>) {
    let is_cut = |leaves: Xy, enters: Xy| {
        let Some(globe) = crs.and_then(Crs::globe).filter(|_| leaves != enters) else { return false };
        let places = globe.degrees(&[leaves, enters]);
        let on_tear = |&[x, _]: &Xy| globe.east_of_centre(x).abs() >= 180.0 - 100.0 * ROUNDING;
        places.iter().all(on_tear) && (places[0][1] - places[1][1]).abs() <= 100.0 * ROUNDING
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
