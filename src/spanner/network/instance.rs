//! The graph that a build or a check starts from.

use rayon::prelude::*;

use super::attach::attach;
use super::input::Network;
use super::junctions::{Junctions, LinePart};
use super::lines::Lines;
use super::link::Link;
use crate::spanner::error::Error;
use crate::spanner::geometry::{MAX_POINTS, Point, Sites, Tree, embed};
use crate::spanner::graph::GivenEdge;
use crate::spanner::vertices::Vertices;

const NO_PLACE: u32 = u32::MAX;

/// An instance of the problem: the vertices, which of them are places, and the edges that are there
/// from the start.
///
/// The *inputs* are the caller's points or, without those, the two ends of each line.
pub(in crate::spanner) struct Instance<P> {
    pub(in crate::spanner) points: Vec<P>,
    pub(in crate::spanner) tree: Tree<P>,
    /// For each vertex that is a place, the first input on it.
    pub(in crate::spanner) first_input: Vec<u32>,
    /// For each input, its vertex.
    pub(in crate::spanner) vertex_of: Vec<u32>,
    pub(in crate::spanner) given: Vec<GivenEdge>,
    pub(in crate::spanner) links: Vec<Link>,
    places: Option<Vec<bool>>,
    lines: Lines<P>,
    /// For each given edge, where it lies in `lines`.
    parts: Vec<LinePart>,
}

impl<P: Point> Instance<P> {
    /// Points alone.
    pub(in crate::spanner) fn of_points(coordinates: Vec<[f64; 2]>) -> Result<Self, Error> {
        let input = embed(&coordinates)?;
        drop(coordinates);
        let Sites { points, tree, first_input, vertex_of } = Sites::new(&input)?;
        let (given, links, lines, parts) = Default::default();
        Ok(Self { points, tree, first_input, vertex_of, given, links, places: None, lines, parts })
    }

    /// A network, with the given points as its places or else its line ends.
    pub(in crate::spanner) fn of_network(
        network: &Network,
        points: Option<&[[f64; 2]]>,
    ) -> Result<Self, Error> {
        let mut lines = network.validate::<P>()?;
        let line_count = lines.count();
        let points = points.map(embed::<P>).transpose()?;
        let mut links = Vec::new();
        if points.is_some() || network.snaps() {
            let places = points.as_deref().map(Sites::new).transpose()?;
            (lines, links) = attach(&lines, network, places.as_ref());
        }
        let inputs: Vec<usize> = match points {
            None => lines.ends().take(2 * line_count).collect(),
            Some(points) => {
                // Each point becomes a line of one vertex, and so a junction.
                let first = lines.vertices.len();
                points.into_iter().for_each(|point| lines.push([point]));
                (first..lines.vertices.len()).collect()
            }
        };
        if lines.vertices.len() > MAX_POINTS {
            return Err(Error::TooManyPoints { count: lines.vertices.len(), limit: MAX_POINTS });
        }
        let junctions = Junctions::new(&lines).map_err(|error| match error {
            Error::TooClose { first, .. } => {
                Error::InvalidLine { line: lines.line_of(first).min(line_count - 1) }
            }
            other => other,
        })?;
        let (given, parts) = junctions.edges(&lines);
        let vertex_of: Vec<u32> = inputs.par_iter().map(|&at| junctions.junction_at[at]).collect();
        let mut first_input = vec![NO_PLACE; junctions.sites.points.len()];
        for (input, &vertex) in vertex_of.iter().enumerate().rev() {
            first_input[vertex as usize] = input as u32;
        }
        let places =
            first_input.contains(&NO_PLACE).then(|| first_input.iter().map(|&at| at != NO_PLACE).collect());
        let Sites { points, tree, .. } = junctions.sites;
        Ok(Self { points, tree, first_input, vertex_of, given, links, places, lines, parts })
    }

    pub(in crate::spanner) fn vertices(&self) -> Vertices<'_, P> {
        Vertices { points: &self.points, places: self.places.as_deref() }
    }

    pub(in crate::spanner) fn places(&self) -> impl Iterator<Item = u32> {
        (0..self.points.len() as u32).filter(|&vertex| self.first_input[vertex as usize] != NO_PLACE)
    }

    /// The coordinates along a path of distinct vertices, by the shortest given edge between each two.
    pub(in crate::spanner) fn polyline(&self, path: &[u32]) -> Vec<[f64; 2]> {
        let mut position = vec![usize::MAX; self.points.len()];
        for (at, &vertex) in path.iter().enumerate() {
            position[vertex as usize] = at;
        }
        // For each two consecutive vertices, the length and the index of the shortest edge between them.
        let mut legs = vec![(f64::INFINITY, 0); path.len().saturating_sub(1)];
        for (edge, &GivenEdge { from, to, length }) in self.given.iter().enumerate() {
            let (a, b) = (position[from as usize], position[to as usize]);
            if a.abs_diff(b) == 1 && length < legs[a.min(b)].0 {
                legs[a.min(b)] = (length, edge);
            }
        }
        let mut polyline = Vec::new();
        for (&from, (_, edge)) in path.iter().zip(legs) {
            let (LinePart { first, last }, start) = (self.parts[edge], polyline.len());
            polyline.extend(
                self.lines.vertices[first as usize..=last as usize].iter().map(|at| at.coordinates()),
            );
            if self.given[edge].from != from {
                polyline[start..].reverse();
            }
        }
        polyline.dedup();
        polyline
    }
}
