//! From routes as vertices of a ground to lines: each route whole, and the network cut at its nodes.

use foldhash::HashMap;
use rayon::prelude::*;

use super::graph::{Adjacency, GroundGraph, Piece, Way};
use super::greedy::AddedRoute;
use super::network::GrowingNetwork;
use super::places::Places;
use super::routed::{Route, RoutedSpanner, Section};
use crate::spanner::network::Link;

/// A line under way, with a vertex only where it may turn.
struct Polyline {
    vertices: Vec<[f64; 2]>,
    heading: Option<[i8; 2]>,
    length: f64,
    cost: f64,
}

impl Polyline {
    fn new(start: [f64; 2]) -> Self {
        Self { vertices: vec![start], heading: None, length: 0.0, cost: 0.0 }
    }

    fn along(ground: &impl GroundGraph, route: &[u32]) -> Self {
        let mut line = Self::new(ground.coordinates(route[0]));
        route.windows(2).for_each(|step| ground.pieces(step[0], step[1], |piece| line.push(piece)));
        line
    }

    fn push(&mut self, piece: Piece) {
        if piece.heading.is_some() && piece.heading == self.heading {
            self.vertices.pop();
        }
        self.vertices.push(piece.end);
        (self.heading, self.length, self.cost) =
            (piece.heading, self.length + piece.length, self.cost + piece.cost);
    }
}

/// The coordinates along a route.
pub(in crate::spanner) fn polyline(ground: &impl GroundGraph, route: &[u32]) -> Vec<[f64; 2]> {
    Polyline::along(ground, route).vertices
}

/// What the lines of a result are made from.
pub(in crate::spanner) struct Built<'a, G> {
    pub(in crate::spanner) ground: &'a G,
    pub(in crate::spanner) places: &'a Places,
    pub(in crate::spanner) network: &'a GrowingNetwork,
    pub(in crate::spanner) points: &'a [[f64; 2]],
}

impl<G: GroundGraph> Built<'_, G> {
    pub(in crate::spanner) fn result(&self, routes: &[AddedRoute], links: Vec<Link>) -> RoutedSpanner {
        let Self { places, network, .. } = *self;
        let of_route = |(index, route)| self.sections(index, route);
        let (mut sections, ends): (Vec<_>, Vec<_>) =
            routes.par_iter().enumerate().flat_map_iter(of_route).unzip();
        // The two sides of a wall have the same coordinates, so those tell only the nodes inside steps apart.
        let (mut nodes, mut inside_steps, mut count) =
            (vec![usize::MAX; network.vertex_count()], HashMap::default(), 0);
        for (section, ends) in sections.iter_mut().zip(ends) {
            for (end, at) in [0, section.vertices.len() - 1].into_iter().enumerate() {
                let node = match ends[end] {
                    Some(vertex) => &mut nodes[network.own_vertex(vertex) as usize],
                    None => inside_steps.entry(section.vertices[at].map(f64::to_bits)).or_insert(usize::MAX),
                };
                if *node == usize::MAX {
                    (*node, count) = (count, count + 1);
                }
                section.nodes[end] = *node;
            }
            self.end_on_points(&mut section.vertices, section.points);
        }
        RoutedSpanner {
            routes: routes.par_iter().map(|route| self.route(route)).collect(),
            sections,
            links,
            components: places.groups(|place| network.component(place)),
            first_inputs: places.of_input.iter().map(|&place| places.first_input[place as usize]).collect(),
        }
    }

    fn route(&self, route: &AddedRoute) -> Route {
        let Polyline { mut vertices, length, cost, .. } = Polyline::along(self.ground, &route.vertices);
        let ends = [0, route.vertices.len() - 1].map(|at| self.point_at(Some(route.vertices[at])));
        self.end_on_points(&mut vertices, ends);
        // A route that only leads to an existing line has its one point at both ends.
        let mut points = ends.map(|end| end.or(ends[0]).unwrap_or_default());
        if points[0] > points[1] {
            points.reverse();
            vertices.reverse();
        }
        Route { points, vertices, length, cost, in_mst: route.in_mst }
    }

    /// The first input point at a vertex.
    fn point_at(&self, vertex: Option<u32>) -> Option<usize> {
        Some(self.places.first_input[self.places.at(vertex?)? as usize] as usize)
    }

    /// A point that lies on the ground may differ from its vertex by rounding. Lines end on the point itself.
    fn end_on_points(&self, vertices: &mut [[f64; 2]], points: [Option<usize>; 2]) {
        for (end, point) in [0, vertices.len() - 1].into_iter().zip(points) {
            vertices[end] = point.map_or(vertices[end], |point| self.points[point]);
        }
    }

    /// The sections of the steps that a route is the first to take. Each has the ground's vertices at its ends,
    /// where there are any, but not yet the numbers of its nodes.
    fn sections(&self, index: usize, route: &AddedRoute) -> Vec<(Section, [Option<u32>; 2])> {
        let point_at = |vertex: Option<u32>| self.point_at(vertex);
        let mut sections = Vec::new();
        let mut close = |(line, way, start): (Polyline, Way, Option<u32>), end: Option<u32>| {
            let (Polyline { mut vertices, length, cost, .. }, mut ends) = (line, [start, end]);
            // A link is written from its point. If its foot is a place too, the point is the dead end.
            let is_dead_end = || end.is_some_and(|end| self.network.degree(end) == 1);
            if way == Way::Link && point_at(end).is_some() && (point_at(start).is_none() || is_dead_end()) {
                ends.reverse();
                vertices.reverse();
            }
            let points = ends.map(point_at);
            sections
                .push((Section { nodes: [0; 2], points, vertices, length, cost, route: index, way }, ends));
        };
        // The section under way, what it runs on, and the vertex at its start.
        let mut open: Option<(Polyline, Way, Option<u32>)> = None;
        for (number, step) in
            route.vertices.windows(2).enumerate().filter(|&(number, _)| route.is_new[number])
        {
            let (mut at, mut vertex) = (self.ground.coordinates(step[0]), Some(step[0]));
            self.ground.pieces(step[0], step[1], |piece| {
                if let Some(section) = open.take_if(|(_, way, _)| *way != piece.way) {
                    close(section, vertex);
                }
                open.get_or_insert_with(|| (Polyline::new(at), piece.way, vertex)).0.push(piece);
                (at, vertex) = (piece.end, None);
            });
            // New steps may end at the dead end of an existing line, which is neither a place nor a junction.
            let is_last_new = route.is_new.get(number + 1) != Some(&true);
            let is_node =
                is_last_new || self.places.at(step[1]).is_some() || self.network.degree(step[1]) != 2;
            if let Some(section) = open.take_if(|_| is_node) {
                close(section, Some(step[1]));
            }
        }
        debug_assert!(open.is_none());
        sections
    }
}
