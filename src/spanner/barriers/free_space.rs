//! The free triangles, with the points among their vertices.

use std::collections::HashMap;

use super::feet::{self, Foot};
use super::input::{Barriers, in_range};
use super::mesh::{Mesh, NO_EDGE, Triangulation, next, orientation, previous};
use super::parts::Parts;
use super::winding::{Classes, classify};
use crate::spanner::error::Error;
use crate::spanner::geometry::{PlanePoint, embed};

/// The free triangles round a spot make one *fan*, or several if a wall passes there or barriers touch. Each fan
/// is a vertex of its own, so that no route slips from one to another. But the fans at a point are one vertex.
pub(in crate::spanner) struct FreeSpace {
    /// Of each vertex.
    pub(in crate::spanner) points: Vec<[f64; 2]>,
    /// For each half-edge of a free triangle, the vertex that it starts from.
    pub(in crate::spanner) origins: Vec<u32>,
    /// For each half-edge, the one beyond it; `NO_EDGE` if it cannot be crossed.
    pub(in crate::spanner) twins: Vec<u32>,
    /// For each vertex, the first half-edge of its fan, going anticlockwise; `NO_EDGE` if it is in a barrier.
    pub(in crate::spanner) fans: Vec<u32>,
    /// For a point with several fans, those after the first.
    pub(in crate::spanner) further_fans: HashMap<u32, Vec<u32>>,
    /// For each point, its vertex.
    pub(in crate::spanner) vertex_of: Vec<u32>,
    /// The vertices of the points that are in barriers, each after that of its nearest free spot. In order.
    pub(in crate::spanner) links: Vec<[u32; 2]>,
}

impl FreeSpace {
    pub(in crate::spanner) fn new(
        barriers: &Barriers,
        points: &[[f64; 2]],
        poll: impl Fn() -> Result<(), Error>,
    ) -> Result<Self, Error> {
        let usable = |(point, at)| in_range(at).ok_or(Error::OutOfRange { point });
        let points: Vec<_> =
            embed::<PlanePoint>(points)?.into_iter().enumerate().map(usable).collect::<Result<_, _>>()?;
        let mut triangulation = Triangulation::new(barriers.validate()?, &points)?;
        poll()?;
        let mut mesh = triangulation.mesh();
        let mut classes = classify(&mesh, &triangulation.outlines, barriers);
        if !classes.is_free.contains(&true) {
            return Err(Error::NoFreeSpace);
        }
        poll()?;

        let (mut blocked, mut feet) = feet::of_blocked(&mesh, &classes, &triangulation.vertex_of);
        let mut in_main_part = None;
        if barriers.keeps_main_component {
            let parts = Parts::new(&mesh, &classes);
            in_main_part = parts.spot_in_largest(&mesh, &triangulation.vertex_of, &feet);
            in_main_part.into_iter().for_each(|spot| parts.keep_only(spot, &mesh, &mut classes));
            (blocked, feet) = feet::of_blocked(&mesh, &classes, &triangulation.vertex_of);
        }
        let insert = |foot: &Foot| triangulation.insert(foot.between?, foot.side[0]);
        let inserted: Vec<Option<u32>> = feet.iter().map(insert).collect();
        if inserted.iter().any(Option::is_some) {
            mesh = triangulation.mesh();
            classes = classify(&mesh, &triangulation.outlines, barriers);
            if let Some(spot) = in_main_part {
                Parts::new(&mesh, &classes).keep_only(spot, &mesh, &mut classes);
            }
        }
        // Beside a very sharp corner, a foot may have been rounded into the barrier on the far side.
        let edge_at_foot = |(foot, vertex): (&Foot, Option<u32>)| {
            let at_vertex =
                vertex.and_then(|it| mesh.around(it).find(|&edge| classes.is_free[edge as usize / 3]));
            at_vertex.or_else(|| foot.at_nearer_end(&mesh)).ok_or(Error::NoFreeSpace)
        };
        let edges_at_feet: Vec<u32> =
            feet.iter().zip(inserted).map(edge_at_foot).collect::<Result<_, _>>()?;

        let mut space = Self::of_mesh(mesh, &classes, triangulation.vertex_of);
        let mut moved = HashMap::new();
        for ((vertex, foot), edge) in blocked.into_iter().zip(feet).zip(edges_at_feet) {
            match space.origins[edge as usize] {
                at_foot if foot.is_within_rounding => _ = moved.insert(vertex, at_foot),
                at_foot => space.links.push([at_foot, vertex]),
            }
        }
        space.vertex_of.iter_mut().for_each(|vertex| *vertex = *moved.get(vertex).unwrap_or(vertex));
        space.links.sort_unstable();
        Ok(space)
    }

    fn of_mesh(
        Mesh { points, origins, mut twins, .. }: Mesh,
        classes: &Classes,
        vertex_of: Vec<u32>,
    ) -> Self {
        let is_free = |edge: u32| edge != NO_EDGE && classes.is_free[edge as usize / 3];
        for (edge, twin) in (0..).zip(&mut twins) {
            if classes.is_wall[edge as usize] || !is_free(edge) || !is_free(*twin) {
                *twin = NO_EDGE;
            }
        }
        let mut is_point = vec![false; points.len()];
        vertex_of.iter().for_each(|&vertex| is_point[vertex as usize] = true);
        let (fans, further_fans, links) = (vec![NO_EDGE; points.len()], HashMap::new(), Vec::new());
        let mut space = Self { points, origins, twins, fans, further_fans, vertex_of, links };

        // A fan that is not a full circle starts at a half-edge that cannot be crossed.
        let free_edges = || (0..classes.is_wall.len() as u32).filter(|&edge| is_free(edge));
        for first in free_edges().filter(|&edge| space.twins[edge as usize] == NO_EDGE).collect::<Vec<_>>() {
            let vertex = space.origins[first as usize];
            if space.fans[vertex as usize] == NO_EDGE {
                space.fans[vertex as usize] = first;
            } else if is_point[vertex as usize] {
                space.further_fans.entry(vertex).or_default().push(first);
            } else {
                for edge in space.fan(first).collect::<Vec<_>>() {
                    space.origins[edge as usize] = space.points.len() as u32;
                }
                space.points.push(space.points[vertex as usize]);
                space.fans.push(first);
            }
        }
        for edge in free_edges() {
            let fan = &mut space.fans[space.origins[edge as usize] as usize];
            *fan = if *fan == NO_EDGE { edge } else { *fan };
        }
        space
    }

    /// The half-edges from a vertex in one fan, anticlockwise from its first.
    #[inline]
    pub(in crate::spanner) fn fan(&self, first: u32) -> impl Iterator<Item = u32> {
        let turn = move |&edge: &u32| {
            Some(self.twins[previous(edge) as usize]).filter(|&it| it != first && it != NO_EDGE)
        };
        std::iter::successors(Some(first).filter(|&first| first != NO_EDGE), turn)
    }

    /// The other two vertices of a half-edge's triangle, anticlockwise.
    #[inline]
    pub(in crate::spanner) fn across(&self, edge: u32) -> [u32; 2] {
        [next(edge), previous(edge)].map(|edge| self.origins[edge as usize])
    }

    /// Whether a barrier juts out at a vertex, so that free space spans more than a half turn. Only there can a
    /// shortest route turn.
    pub(in crate::spanner) fn is_corner(&self, vertex: u32) -> bool {
        let first = self.fans[vertex as usize];
        let last =
            (first != NO_EDGE && self.twins[first as usize] == NO_EDGE).then(|| self.fan(first).last());
        last.flatten().is_some_and(|last| {
            let [at, start, end] =
                [vertex, self.across(first)[0], self.across(last)[1]].map(|it| self.points[it as usize]);
            start == end || orientation(at, start, end) < 0.0
        })
    }
}
