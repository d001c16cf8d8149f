//! The constrained Delaunay triangulation of the outlines and the points, in flat arrays.

use rayon::prelude::*;
use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation as _};

use super::noding::{merge_close_vertices, noded};
use crate::polylines::Polylines;
use crate::spanner::error::Error;
use crate::spanner::geometry::Sites;

pub(in crate::spanner) const NO_EDGE: u32 = u32::MAX;
/// Half-edges are numbered in 32 bits, and there are 6 for each vertex.
const MAX_VERTICES: usize = 500_000_000;
/// Each attempt after the first merges vertices that are this many times further apart.
const MERGING_GROWTH: f64 = 4.0;
const ATTEMPTS: i32 = 8;

/// Positive if `point` is to the left of the line from `from` to `to`, and 0 if it is exactly on it.
#[inline(always)]
pub(in crate::spanner) fn orientation(from: [f64; 2], to: [f64; 2], point: [f64; 2]) -> f64 {
    let [from, to, point] = [from, to, point].map(|[x, y]| robust::Coord { x, y });
    robust::orient2d(from, to, point)
}

/// The next half-edge of the same triangle.
#[inline(always)]
pub(in crate::spanner) fn next(edge: u32) -> u32 {
    if edge % 3 == 2 { edge - 2 } else { edge + 1 }
}

#[inline(always)]
pub(in crate::spanner) fn previous(edge: u32) -> u32 {
    if edge.is_multiple_of(3) { edge + 2 } else { edge - 1 }
}

pub(super) struct Triangulation {
    inner: ConstrainedDelaunayTriangulation<Point2<f64>>,
    /// The outlines, as numbers of vertices.
    pub(super) outlines: Polylines<u32>,
    /// For each point, its vertex.
    pub(super) vertex_of: Vec<u32>,
}

impl Triangulation {
    /// Four more vertices frame the rest, so that routes can pass outside the outermost barriers.
    pub(super) fn new(mut outlines: Polylines<[f64; 2]>, points: &[[f64; 2]]) -> Result<Self, Error> {
        let frame = frame(outlines.vertices.iter().chain(points));
        for attempt in 0..ATTEMPTS {
            if attempt > 0 {
                merge_close_vertices(&mut outlines, MERGING_GROWTH.powi(attempt - 1));
            }
            outlines = noded(&outlines, points);
            let all = [&outlines.vertices, points, &frame].concat();
            if all.len() > MAX_VERTICES {
                return Err(Error::TooManyPoints { count: all.len(), limit: MAX_VERTICES });
            }
            let Sites { points: vertices, mut vertex_of, .. } = Sites::new(&all)?;
            let of_points = vertex_of.split_off(outlines.vertices.len())[..points.len()].to_vec();
            let numbered = Polylines { vertices: vertex_of, starts: outlines.starts.clone() };
            let sides = numbered.ranges().flat_map(|line| numbered.vertices[line].windows(2));
            let mut sides: Vec<_> =
                sides.map(|ends| [ends[0].min(ends[1]) as usize, ends[0].max(ends[1]) as usize]).collect();
            sides.par_sort_unstable();
            sides.dedup();
            sides.retain(|[from, to]| from != to);

            let (vertices, mut do_sides_cross) = (vertices.into_iter().map(Point2::from).collect(), false);
            let inner = ConstrainedDelaunayTriangulation::try_bulk_load_cdt(vertices, sides, |_| {
                do_sides_cross = true
            });
            if let (Ok(inner), false) = (inner, do_sides_cross) {
                return Ok(Self { inner, outlines: numbered, vertex_of: of_points });
            }
        }
        Err(Error::Unsupported { reason: "the barriers cross each other too closely to be told apart" })
    }

    /// Adds a vertex near another, and returns its number. The others keep theirs.
    pub(super) fn insert(&mut self, point: [f64; 2], near: u32) -> Option<u32> {
        let inserted =
            self.inner.insert_with_hint(point.into(), FixedVertexHandle::from_index(near as usize));
        inserted.ok().map(|vertex| vertex.index() as u32)
    }

    pub(super) fn mesh(&self) -> Mesh {
        let inner = &self.inner;
        let of_face = |face: spade::handles::FaceHandle<'_, _, _, _, _, _>| {
            let edges = face.adjacent_edges().map(|edge| [edge.from().index() as u32, edge.index() as u32]);
            // Vertices are in spatial order. Sorted by them, triangles that are near each other are so in memory.
            let lowest = (0..3).min_by_key(|&at| edges[at][0]).unwrap_or(0);
            [0, 1, 2].map(|at| edges[(lowest + at) % 3])
        };
        let mut triangles: Vec<[[u32; 2]; 3]> = inner.inner_faces().map(of_face).collect();
        triangles.par_sort_unstable_by_key(|triangle| (triangle[0][0], triangle[1][0]));
        let edges = triangles.as_flattened();
        let (mut renumbered, mut outgoing) =
            (vec![NO_EDGE; inner.num_directed_edges()], vec![0; inner.num_vertices()]);
        for (edge, &[origin, index]) in (0..).zip(edges) {
            (renumbered[index as usize], outgoing[origin as usize]) = (edge, edge);
        }
        Mesh {
            points: inner.vertices().map(|vertex| vertex.position().into()).collect(),
            origins: edges.iter().map(|edge| edge[0]).collect(),
            // The two directions of an edge have consecutive numbers.
            twins: edges.par_iter().map(|edge| renumbered[edge[1] as usize ^ 1]).collect(),
            outgoing,
        }
    }
}

/// The corners of a box that is well clear of some points.
fn frame<'a>(points: impl Iterator<Item = &'a [f64; 2]>) -> [[f64; 2]; 4] {
    let widen = |[low, high]: [[f64; 2]; 2], [[x, y], _]: [[f64; 2]; 2]| {
        [[low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]]
    };
    let [low, high] = points.map(|&point| [point; 2]).reduce(widen).unwrap_or_default();
    let largest = low.iter().chain(&high).fold(1e-20, |a: f64, b| a.max(b.abs()));
    let room = (high[0] - low[0]).max(high[1] - low[1]).max(1e-6 * largest) / 8.0;
    let ([west, south], [east, north]) = (low.map(|at| at - room), high.map(|at| at + room));
    [[west, south], [east, south], [east, north], [west, north]]
}

/// Triangle i has the half-edges 3i, 3i + 1 and 3i + 2, which run anticlockwise.
pub(super) struct Mesh {
    pub(super) points: Vec<[f64; 2]>,
    /// For each half-edge, the vertex that it starts from.
    pub(super) origins: Vec<u32>,
    /// For each half-edge, the one that runs back beside it; `NO_EDGE` on the frame.
    pub(super) twins: Vec<u32>,
    /// For each vertex, one of the half-edges from it.
    outgoing: Vec<u32>,
}

impl Mesh {
    pub(super) fn end(&self, edge: u32) -> u32 {
        self.origins[next(edge) as usize]
    }

    /// The half-edges from a vertex that is not on the frame.
    pub(super) fn around(&self, vertex: u32) -> impl Iterator<Item = u32> {
        let first = self.outgoing[vertex as usize];
        let turn = move |&edge: &u32| {
            Some(self.twins[previous(edge) as usize]).filter(|&it| it != first && it != NO_EDGE)
        };
        std::iter::successors(Some(first), turn)
    }

    /// The first half-edge on the straight way between two vertices of a side. Others may lie between them.
    pub(super) fn edge_toward(&self, from: u32, to: u32) -> Option<u32> {
        let [a, b] = [from, to].map(|vertex| self.points[vertex as usize]);
        let is_on_the_way = |&edge: &u32| {
            let end = self.points[self.end(edge) as usize];
            orientation(a, b, end) == 0.0 && (a < end) == (a < b)
        };
        self.around(from).find(|&edge| self.end(edge) == to).or_else(|| self.around(from).find(is_on_the_way))
    }
}
