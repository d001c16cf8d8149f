//! The graph that a build or a check starts from.

use rayon::prelude::*;

use super::input::Network;
use super::joined::{JoinedLines, LineUse};
use super::junctions::{Junctions, LinePart};
use super::link::Link;
use super::near_miss::{self, NearMiss};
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
    /// For each input, its vertex. The ends of lines that were dropped are left out.
    pub(in crate::spanner) vertex_of: Vec<u32>,
    pub(in crate::spanner) given: Vec<GivenEdge>,
    pub(in crate::spanner) links: Vec<Link>,
    places: Option<Vec<bool>>,
    joined: Option<JoinedLines<P>>,
    /// For each given edge, where it lies in the `joined` lines.
    parts: Vec<LinePart>,
}

impl<P: Point> Instance<P> {
    /// Points alone.
    pub(in crate::spanner) fn of_points(coordinates: Vec<[f64; 2]>) -> Result<Self, Error> {
        let input = embed(&coordinates)?;
        drop(coordinates);
        let Sites { points, tree, first_input, vertex_of } = Sites::new(&input)?;
        let (given, links, parts) = Default::default();
        Ok(Self { points, tree, first_input, vertex_of, given, links, places: None, joined: None, parts })
    }

    /// Vertices without edges, of which only some inputs are places.
    pub(in crate::spanner) fn of_vertices(
        coordinates: Vec<[f64; 2]>,
        places: impl IntoIterator<Item = u32>,
    ) -> Result<Self, Error> {
        let mut instance = Self::of_points(coordinates)?;
        instance.set_places(places);
        Ok(instance)
    }

    /// Makes these inputs the only places.
    pub(in crate::spanner) fn set_places(&mut self, inputs: impl IntoIterator<Item = u32>) {
        self.first_input.fill(NO_PLACE);
        inputs
            .into_iter()
            .for_each(|input| self.first_input[self.vertex_of[input as usize] as usize] = input);
        self.places = places_among(&self.first_input);
    }

    /// A network, with the given points as its places or else its line ends.
    pub(in crate::spanner) fn of_network(
        network: &Network,
        points: Option<&[[f64; 2]]>,
    ) -> Result<Self, Error> {
        let lines = network.validate::<P>()?;
        let points = points.map(embed::<P>).transpose()?;
        let places = points.as_deref().map(Sites::new).transpose()?;
        let mut joined = JoinedLines::new(network, lines, places.as_ref(), LineUse::Network)?;
        drop(places);
        // Each input's number, and where it is among the vertices of the lines.
        let inputs: Vec<(u32, usize)> = match points {
            None => {
                let given = &joined.sources[..joined.given_count()];
                given
                    .iter()
                    .flat_map(|given| [2 * given.line, 2 * given.line + 1])
                    .zip(joined.lines.ends())
                    .collect()
            }
            Some(points) => {
                // Each point becomes a line of one vertex, and so a junction.
                let first = joined.lines.vertices.len();
                points.into_iter().for_each(|point| joined.lines.push([point]));
                (0..).zip(first..joined.lines.vertices.len()).collect()
            }
        };
        let count = joined.lines.vertices.len();
        if count > MAX_POINTS {
            return Err(Error::TooManyPoints { count, limit: MAX_POINTS });
        }
        let junctions = Junctions::new(&joined.lines).map_err(|error| joined.blame(error))?;
        let (given, parts) = junctions.edges(&joined.lines);
        let vertex_of: Vec<u32> = inputs.par_iter().map(|&(_, at)| junctions.junction_at[at]).collect();
        let mut first_input = vec![NO_PLACE; junctions.sites.points.len()];
        for (&(input, _), &vertex) in inputs.iter().zip(&vertex_of).rev() {
            first_input[vertex as usize] = input;
        }
        let Sites { points, tree, .. } = junctions.sites;
        let (places, links) = (places_among(&first_input), std::mem::take(&mut joined.links));
        Ok(Self { points, tree, first_input, vertex_of, given, links, places, joined: Some(joined), parts })
    }

    /// Some vertices and edges between them as an instance of their own, without lines. Each vertex is an input,
    /// and is a place if it is one here.
    pub(in crate::spanner) fn part(&self, vertices: &[u32], edges: &[GivenEdge]) -> Result<Self, Error> {
        debug_assert!(vertices.is_sorted());
        let Sites { points, tree, mut first_input, vertex_of } =
            Sites::new(&vertices.iter().map(|&vertex| self.points[vertex as usize]).collect::<Vec<_>>())?;
        for input in
            first_input.iter_mut().filter(|input| !self.vertices().is_place(vertices[**input as usize]))
        {
            *input = NO_PLACE;
        }
        let renumbered = |vertex: u32| vertex_of[vertices.partition_point(|&other| other < vertex)];
        let edge =
            |edge: &GivenEdge| GivenEdge { from: renumbered(edge.from), to: renumbered(edge.to), ..*edge };
        let (given, places) = (edges.iter().map(edge).collect(), places_among(&first_input));
        let (links, parts) = Default::default();
        Ok(Self { points, tree, first_input, vertex_of, given, links, places, joined: None, parts })
    }

    /// Where joining two lines would give two vertices a short trip.
    pub(in crate::spanner) fn near_miss(&self, ends: [u32; 2]) -> Option<NearMiss> {
        near_miss::find(self.joined.as_ref()?, ends.map(|vertex| self.points[vertex as usize]))
    }

    pub(in crate::spanner) fn vertices(&self) -> Vertices<'_, P> {
        Vertices { points: &self.points, places: self.places.as_deref() }
    }

    pub(in crate::spanner) fn places(&self) -> impl Iterator<Item = u32> {
        (0..self.points.len() as u32).filter(|&vertex| self.first_input[vertex as usize] != NO_PLACE)
    }

    /// The coordinates along a path of distinct vertices, by the shortest given edge between each two.
    pub(in crate::spanner) fn polyline(&self, path: &[u32]) -> Vec<[f64; 2]> {
        let Some(JoinedLines { lines, .. }) = &self.joined else { return Vec::new() };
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
            polyline.extend(lines.vertices[first as usize..=last as usize].iter().map(|at| at.coordinates()));
            if self.given[edge].from != from {
                polyline[start..].reverse();
            }
        }
        polyline.dedup();
        polyline
    }
}

/// Which vertices are places, unless all are.
fn places_among(first_input: &[u32]) -> Option<Vec<bool>> {
    first_input.contains(&NO_PLACE).then(|| first_input.iter().map(|&at| at != NO_PLACE).collect())
}
