//! Free space as a ground. Its steps are the straight ways between points and corners that see each other, with
//! no other point or corner between them. They are too many to list, so a search finds them by `visibility`.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::graph::{GroundGraph, Piece, Way};
use super::searchable::{Pruning, Searchable};
use super::unit::{Magnitudes, Unit};
use super::visibility::{self, Role, Scene, SightMemory, View};
use crate::spanner::barriers::{FreeSpace, NO_EDGE};
use crate::spanner::components::Components;
use crate::spanner::geometry::{Bounds, Point};
use crate::spanner::network::Link;

pub(in crate::spanner) struct BarrierGraph {
    scene: Scene,
    /// For each vertex, the same number for all that are connected. Few builds need it.
    components: OnceLock<Vec<u32>>,
}

impl BarrierGraph {
    /// A bound on all paths. No shortest route is longer than the boundaries and the diameter together. A path
    /// in a spanner is within a small multiple of those and of a tour of the points.
    pub(in crate::spanner) fn magnitudes(space: &FreeSpace) -> Magnitudes {
        let length = |[a, b]: [u32; 2]| space.points[a as usize].distance(space.points[b as usize]);
        let fans = || {
            space.fans.iter().chain(space.further_fans.values().flatten()).filter(|&&edge| edge != NO_EDGE)
        };
        let boundary = fans().filter(|&&edge| space.twins[edge as usize] == NO_EDGE);
        let sides = boundary.map(|&edge| [space.origins[edge as usize], space.across(edge)[0]]);
        let mut magnitudes = Magnitudes::default();
        sides.chain(space.links.iter().copied()).for_each(|ends| magnitudes.add(4.0 * length(ends), false));

        let places = space.vertex_of.iter().map(|&vertex| space.points[vertex as usize]);
        let spread = [0, 1].map(|axis| {
            let along = places.clone().map(|point| point[axis]);
            along.clone().fold(f64::MIN, f64::max) - along.fold(f64::MAX, f64::min)
        });
        let mut distinct = space.vertex_of.clone();
        distinct.par_sort_unstable();
        distinct.dedup();
        magnitudes.add(4.0 * spread[0].max(spread[1]).max(0.0) * (distinct.len() as f64).sqrt(), false);
        magnitudes
    }

    pub(in crate::spanner) fn new(space: FreeSpace, unit: Unit) -> Self {
        let role = |vertex: u32| if space.is_corner(vertex) { Role::Corner } else { Role::None };
        let mut roles: Vec<_> = (0..space.points.len() as u32).into_par_iter().map(role).collect();
        for &vertex in space.vertex_of.iter().chain(space.links.as_flattened()) {
            roles[vertex as usize] = roles[vertex as usize].max(Role::Stop);
        }
        space.further_fans.keys().for_each(|&vertex| roles[vertex as usize] = Role::Gate);
        let feet = space.links.iter().map(|&[foot, point]| (point, foot)).collect();
        Self { scene: Scene { space, roles, feet, crossings: Vec::new(), unit }, components: OnceLock::new() }
    }

    /// For each point, its vertex.
    pub(in crate::spanner) fn vertices_of_points(&self) -> &[u32] {
        &self.scene.space.vertex_of
    }

    /// Lets routes take straight steps between points, whatever barriers lie between them.
    pub(in crate::spanner) fn add_crossings(&mut self, steps: &[[u32; 2]]) {
        let Scene { roles, crossings, .. } = &mut self.scene;
        steps.as_flattened().iter().for_each(|&end| roles[end as usize] = Role::Gate);
        crossings.extend(steps.iter().flat_map(|&[a, b]| [[a, b], [b, a]]));
        crossings.sort_unstable();
        self.components.take();
    }

    pub(in crate::spanner) fn is_in_barrier(&self, vertex: u32) -> bool {
        self.scene.space.fans[vertex as usize] == NO_EDGE
    }

    /// For each vertex, the same number for all that are connected.
    pub(in crate::spanner) fn components(&self) -> &[u32] {
        self.components.get_or_init(|| self.find_components())
    }

    fn find_components(&self) -> Vec<u32> {
        let space = &self.scene.space;
        let mut components = Components::new(space.points.len());
        for vertex in 0..space.points.len() as u32 {
            let edges = self.scene.fans_at(vertex).flat_map(|first| space.fan(first));
            edges.for_each(|edge| _ = components.join(vertex, space.across(edge)[0]));
        }
        space.links.iter().chain(&self.scene.crossings).for_each(|&[a, b]| _ = components.join(a, b));
        (0..space.points.len() as u32).map(|vertex| components.root(vertex)).collect()
    }

    pub(in crate::spanner) fn links(&self) -> Vec<Link> {
        let mut feet = self.scene.feet.clone();
        let link = |(point, vertex): (usize, &u32)| {
            let foot = self.coordinates(feet.remove(vertex)?);
            Some(Link { point, foot, length: foot.distance(self.coordinates(*vertex)) })
        };
        self.vertices_of_points().iter().enumerate().filter_map(link).collect()
    }
}

impl GroundGraph for BarrierGraph {
    fn coordinates(&self, vertex: u32) -> [f64; 2] {
        self.scene.space.points[vertex as usize]
    }

    fn pieces(&self, from: u32, to: u32, mut visit: impl FnMut(Piece)) {
        let (end, is_link) = (self.coordinates(to), [from, to].iter().any(|&it| self.is_in_barrier(it)));
        let length = self.coordinates(from).distance(end);
        visit(Piece {
            end,
            length,
            cost: length,
            way: if is_link { Way::Link } else { Way::Open },
            heading: None,
        });
    }

    fn position(&self, vertex: u32) -> [f64; 3] {
        let [x, y] = self.coordinates(vertex);
        [x, y, 0.0]
    }
}

impl Searchable for BarrierGraph {
    type Memory = SightMemory;
    const GROWTH: f64 = 2.0;

    fn vertex_limit(&self) -> usize {
        self.scene.space.points.len()
    }

    fn cost_per_length(&self) -> Option<f64> {
        Some(1.0 / self.scene.unit.cost(1))
    }

    /// In the open, the cone to each vertex crosses triangles all the way there.
    fn visits_of_full_search(&self) -> f64 {
        let count = self.vertex_limit() as f64;
        count * (count.sqrt() / 8.0).max(1.0)
    }

    /// A step ends on the far side of one of the vertex's triangles, or passes that.
    fn cheapest_step(&self, from: u32) -> Option<u64> {
        let Scene { space, unit, .. } = &self.scene;
        let at = self.coordinates(from);
        let to_far_side = |edge: u32| {
            let [a, b] = space.across(edge).map(|vertex| self.coordinates(vertex));
            visibility::less_margin(unit.round(at.distance(at.foot(a, b)))).max(1)
        };
        let edges = self.scene.fans_at(from).flat_map(|first| space.fan(first));
        edges.map(to_far_side).chain(self.scene.linked_to(from).map(|to| self.step_cost(from, to))).min()
    }

    fn step_cost(&self, from: u32, to: u32) -> u64 {
        self.scene.cost(from, to)
    }

    /// The key of open ground, so that the edges are the same as there if no barrier is in the way.
    fn tie_key(&self, ends: [u32; 2]) -> u64 {
        self.coordinates(ends[0]).key(self.coordinates(ends[1])).to_bits()
    }

    #[inline(always)]
    fn less_margin(distance: u64) -> u64 {
        visibility::less_margin(distance)
    }

    fn lower_bound(&self, [from, to]: [u32; 2]) -> Option<u64> {
        let components = self.components();
        (components[from as usize] == components[to as usize])
            .then(|| visibility::less_margin(self.step_cost(from, to)))
    }

    fn aim(&self, memory: &mut SightMemory, targets: &[u32]) {
        let widen = |a: Bounds<[f64; 2]>, b: Bounds<[f64; 2]>| Bounds {
            low: [0, 1].map(|axis| a.low[axis].min(b.low[axis])),
            high: [0, 1].map(|axis| a.high[axis].max(b.high[axis])),
        };
        memory.goal = targets.iter().map(|&vertex| Bounds::at(self.coordinates(vertex))).reduce(widen);
    }

    fn start(&self, memory: &mut SightMemory, source: u32) {
        memory.start(self.vertex_limit(), source);
    }

    fn pop_within(memory: &mut SightMemory, radius: u64) -> Option<(u32, u64)> {
        memory.search.pop_within(radius)
    }

    fn expand(
        &self,
        memory: &mut SightMemory,
        (root, distance): (u32, u64),
        radius: u64,
        pruning: &mut impl Pruning,
    ) {
        View { scene: &self.scene, memory, pruning, root, distance, radius }.expand();
    }

    fn frontier(memory: &SightMemory) -> Option<u64> {
        memory.search.frontier().into_iter().chain(memory.nearest_cut).min()
    }

    fn route(&self, memory: &mut SightMemory, [_, target]: [u32; 2]) -> Vec<u32> {
        let mut route: Vec<_> =
            std::iter::successors(Some(target), |&vertex| memory.parent(vertex)).collect();
        route.reverse();
        route
    }
}
