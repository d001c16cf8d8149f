//! Joining lines at their shared vertices into the graph that a job starts from.

use rayon::prelude::*;

use super::attach::attach;
use super::{Lines, Link, Network};
use crate::spanner::Error;
use crate::spanner::geometry::{MAX_POINTS, Point, Sites, Tree, embed};
use crate::spanner::search::Ground;

const NO_PLACE: u32 = u32::MAX;

/// The vertices of a job, which of them are places, and the edges that are there from the start.
///
/// The *inputs* are the caller's points or, without those, the two ends of each line.
pub(in crate::spanner) struct Scene<P> {
    pub(in crate::spanner) points: Vec<P>,
    pub(in crate::spanner) tree: Tree<P>,
    /// For each vertex that is a place, the first input on it.
    pub(in crate::spanner) first_input: Vec<u32>,
    /// For each input, its vertex.
    pub(in crate::spanner) vertex_of: Vec<u32>,
    /// Two vertices, and the length of the line between them.
    pub(in crate::spanner) given: Vec<(u32, u32, f64)>,
    pub(in crate::spanner) links: Vec<Link>,
    places: Option<Vec<bool>>,
    lines: Lines<P>,
    /// For each given edge, its first and last vertex in `lines`.
    courses: Vec<[u32; 2]>,
}

impl<P: Point> Scene<P> {
    /// Points alone.
    pub(in crate::spanner) fn of_points(coordinates: Vec<[f64; 2]>) -> Result<Self, Error> {
        let input = embed(&coordinates)?;
        drop(coordinates);
        let Sites { points, tree, first_input, vertex_of } = Sites::new(&input)?;
        let (given, links, lines, courses) = Default::default();
        Ok(Self { points, tree, first_input, vertex_of, given, links, places: None, lines, courses })
    }

    /// A network, with the given points as its places or else its line ends.
    pub(in crate::spanner) fn of_network(
        network: &Network,
        points: Option<&[[f64; 2]]>,
    ) -> Result<Self, Error> {
        let mut lines = validate::<P>(network)?;
        let line_count = lines.starts.len() - 1;
        let points = points.map(embed::<P>).transpose()?;
        let mut links = Vec::new();
        if points.is_some() || network.snap > 0.0 {
            let places = points.as_deref().map(Sites::new).transpose()?;
            (lines, links) = attach(&lines, network.snap, places.as_ref());
        }
        let inputs: Vec<usize> = match points {
            None => lines.ends().take(2 * line_count).collect(),
            Some(points) => {
                let first = lines.vertices.len();
                points.into_iter().for_each(|point| lines.push([point]));
                (first..lines.vertices.len()).collect()
            }
        };
        if lines.vertices.len() > MAX_POINTS {
            return Err(Error::TooManyPoints { count: lines.vertices.len(), limit: MAX_POINTS });
        }
        let (sites, vertex_at) = junctions(&lines).map_err(|error| match error {
            Error::TooClose { first, .. } => {
                Error::InvalidLine { line: lines.line_of(first).min(line_count - 1) }
            }
            other => other,
        })?;
        let (given, courses) = edges(&lines, &vertex_at);
        let vertex_of: Vec<u32> = inputs.par_iter().map(|&at| vertex_at[at]).collect();
        let mut first_input = vec![NO_PLACE; sites.points.len()];
        for (input, &vertex) in vertex_of.iter().enumerate().rev() {
            first_input[vertex as usize] = input as u32;
        }
        let places =
            first_input.contains(&NO_PLACE).then(|| first_input.iter().map(|&at| at != NO_PLACE).collect());
        let Sites { points, tree, .. } = sites;
        Ok(Self { points, tree, first_input, vertex_of, given, links, places, lines, courses })
    }

    pub(in crate::spanner) fn ground(&self) -> Ground<'_, P> {
        Ground { points: &self.points, places: self.places.as_deref() }
    }

    pub(in crate::spanner) fn places(&self) -> impl Iterator<Item = u32> {
        (0..self.points.len() as u32).filter(|&vertex| self.first_input[vertex as usize] != NO_PLACE)
    }

    /// The coordinates along a path of distinct vertices, by the shortest given edge between each two.
    pub(in crate::spanner) fn course(&self, path: &[u32]) -> Vec<[f64; 2]> {
        let mut position = vec![usize::MAX; self.points.len()];
        for (at, &vertex) in path.iter().enumerate() {
            position[vertex as usize] = at;
        }
        let mut legs = vec![(f64::INFINITY, 0); path.len().saturating_sub(1)];
        for (edge, &(a, b, length)) in self.given.iter().enumerate() {
            let (a, b) = (position[a as usize], position[b as usize]);
            if a.abs_diff(b) == 1 && length < legs[a.min(b)].0 {
                legs[a.min(b)] = (length, edge);
            }
        }
        let mut course = Vec::new();
        for (&from, (_, edge)) in path.iter().zip(legs) {
            let ([first, last], start) = (self.courses[edge], course.len());
            course.extend(
                self.lines.vertices[first as usize..=last as usize].iter().map(|at| at.coordinates()),
            );
            if self.given[edge].0 != from {
                course[start..].reverse();
            }
        }
        course.dedup();
        course
    }
}

fn validate<P: Point>(network: &Network) -> Result<Lines<P>, Error> {
    let Network { lines, snap } = network;
    if !(snap.is_finite() && *snap >= 0.0) {
        return Err(Error::InvalidSnap { distance: *snap });
    }
    if lines.starts.len() == 1 {
        return Err(Error::EmptyNetwork);
    }
    if let Some(line) = lines.ranges().position(|line| line.is_empty()) {
        return Err(Error::InvalidLine { line });
    }
    let vertices = embed(&lines.vertices).map_err(|error| match error {
        Error::NotFinite { point } | Error::OutOfRange { point } => {
            Error::InvalidLine { line: lines.line_of(point) }
        }
        other => other,
    })?;
    Ok(Lines { vertices, starts: lines.starts.clone() })
}

const PLAIN: u32 = u32::MAX;

/// The vertices where lines end or meet, and for each of the lines' vertices which of those it is, or `PLAIN`.
fn junctions<P: Point>(lines: &Lines<P>) -> Result<(Sites<P>, Vec<u32>), Error> {
    let mut all = Sites::new(&lines.vertices)?;
    let mut vertex_at = std::mem::take(&mut all.vertex_of);
    let mut visits = vec![0u8; all.points.len()];
    for vertex in vertex_at.iter().copied().chain(lines.ends().map(|at| vertex_at[at])) {
        visits[vertex as usize] = visits[vertex as usize].saturating_add(1);
    }
    if !visits.contains(&1) {
        return Ok((all, vertex_at));
    }
    let kept: Vec<usize> = (0..visits.len()).filter(|&vertex| visits[vertex] > 1).collect();
    let sites = Sites::new(&kept.iter().map(|&vertex| all.points[vertex]).collect::<Vec<_>>())?;
    let mut renumbered = vec![PLAIN; visits.len()];
    for (&old, &new) in kept.iter().zip(&sites.vertex_of) {
        renumbered[old] = new;
    }
    vertex_at.par_iter_mut().for_each(|vertex| *vertex = renumbered[*vertex as usize]);
    Ok((sites, vertex_at))
}

type Edges = (Vec<(u32, u32, f64)>, Vec<[u32; 2]>);

/// The stretches of line between junctions, and where each lies in `lines`.
fn edges<P: Point>(lines: &Lines<P>, vertex_at: &[u32]) -> Edges {
    let count = lines.starts.len();
    let (mut given, mut courses) = (Vec::with_capacity(count), Vec::with_capacity(count));
    for line in lines.ranges() {
        let (mut first, mut length) = (line.start, 0.0);
        for at in line.start + 1..line.end {
            length += lines.vertices[at - 1].distance(lines.vertices[at]);
            if vertex_at[at] == PLAIN {
                continue;
            }
            if vertex_at[first] != vertex_at[at] {
                given.push((vertex_at[first], vertex_at[at], length));
                courses.push([first as u32, at as u32]);
            }
            (first, length) = (at, 0.0);
        }
    }
    (given, courses)
}
