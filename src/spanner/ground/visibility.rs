//! What a vertex sees, found by spreading cones of sight across the free triangles.
//!
//! A cone that meets a vertex splits in two there. It ends at a barrier, at the search's radius, where the search
//! knows a shorter route, or where another place takes over. The method is that of Chen and Han (1990) for shortest
//! paths on a polyhedron, with the filter of Xin and Wang (2009).

use foldhash::HashMap;

use super::dijkstra::{Dijkstra, UNREACHED};
use super::searchable::Pruning;
use super::unit::Unit;
use crate::spanner::barriers::{FreeSpace, NO_EDGE, next, orientation, previous};
use crate::spanner::geometry::{Bounds, Point};

/// Where a cone's interval is tried for the spot at which the places at its two ends meet: the middle, then a
/// quarter further, then the end.
const SPLIT_STEPS: [f64; 3] = [0.25, 0.25, 0.0];

/// Pruning leaves a billionth of a distance, and a thousand units, for the rounding of lengths and of steps. So
/// no route that is within rounding of the shortest is pruned, unless its pair is settled.
#[inline(always)]
pub(super) fn less_margin(distance: u64) -> u64 {
    distance.saturating_sub((distance >> 30) + 1024)
}

/// What a vertex is to routes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    None,
    /// A point or a foot. Routes end there, or pass straight through.
    Stop,
    /// Routes may bend round it.
    Corner,
    /// A point with several fans, or the end of a crossing. Routes may leave it in any direction.
    Gate,
}

pub(super) struct Scene {
    pub(super) space: FreeSpace,
    pub(super) roles: Vec<Role>,
    /// For each point in a barrier, the vertex at the foot of its link.
    pub(super) feet: HashMap<u32, u32>,
    /// The straight steps that may pass through barriers, such as bridges. Each is here in both directions, in order.
    pub(super) crossings: Vec<[u32; 2]>,
    pub(super) unit: Unit,
}

impl Scene {
    #[inline(always)]
    fn point(&self, vertex: u32) -> [f64; 2] {
        self.space.points[vertex as usize]
    }

    /// At least 1, so that no route has a loop.
    #[inline(always)]
    pub(super) fn cost(&self, from: u32, to: u32) -> u64 {
        self.unit.round(self.point(from).distance(self.point(to))).max(1)
    }

    /// The first half-edge of each fan at a vertex.
    pub(super) fn fans_at(&self, vertex: u32) -> impl Iterator<Item = u32> {
        let further = (self.roles[vertex as usize] == Role::Gate)
            .then(|| self.space.further_fans.get(&vertex))
            .flatten();
        [self.space.fans[vertex as usize]].into_iter().chain(further.into_iter().flatten().copied())
    }

    /// The far ends of the steps from a vertex that need no free sight: its links and its crossings.
    pub(super) fn linked_to(&self, vertex: u32) -> impl Iterator<Item = u32> {
        let foot = (self.space.fans[vertex as usize] == NO_EDGE).then(|| self.feet.get(&vertex)).flatten();
        far_ends(&self.space.links, vertex).chain(foot.copied()).chain(far_ends(&self.crossings, vertex))
    }
}

/// The second vertex of each of the sorted steps that start at a vertex.
fn far_ends(steps: &[[u32; 2]], from: u32) -> impl Iterator<Item = u32> {
    let rest = &steps[steps.partition_point(|step| step[0] < from)..];
    rest.iter().take_while(move |step| step[0] == from).map(|step| step[1])
}

#[derive(Default)]
pub(in crate::spanner) struct SightMemory {
    pub(super) search: Dijkstra,
    source: u32,
    /// The vertex before each on its route, where that is not the source.
    parents: HashMap<u32, u32>,
    /// The least distance at which a cone has ended for being beyond the radius.
    pub(super) nearest_cut: Option<u64>,
    /// A box round the only places that matter. The way on to it then counts toward the radius.
    pub(super) goal: Option<Bounds<[f64; 2]>>,
    cones: Vec<Cone>,
}

impl SightMemory {
    pub(super) fn start(&mut self, vertex_count: usize, source: u32) {
        self.search.start(vertex_count, source);
        self.parents.clear();
        (self.source, self.nearest_cut, self.goal) = (source, None, None);
    }

    pub(super) fn parent(&self, vertex: u32) -> Option<u32> {
        (vertex != self.source).then(|| *self.parents.get(&vertex).unwrap_or(&self.source))
    }
}

/// A border of a cone: the line through two vertices, from the root on.
#[derive(Clone, Copy)]
struct Ray {
    line: [u32; 2],
    /// The last point or corner on it so far, and its distance. A route along the ray has a vertex there.
    via: u32,
    distance: u64,
}

/// The directions between two rays, about to leave a triangle by a half-edge. That runs from right to left.
#[derive(Clone, Copy)]
struct Cone {
    edge: u32,
    right: Ray,
    left: Ray,
}

/// The expansion of one vertex, the *root*, in a search.
pub(super) struct View<'a, P> {
    pub(super) scene: &'a Scene,
    pub(super) memory: &'a mut SightMemory,
    pub(super) pruning: &'a mut P,
    pub(super) root: u32,
    pub(super) distance: u64,
    pub(super) radius: u64,
}

impl<P: Pruning> View<'_, P> {
    pub(super) fn expand(mut self) {
        let (Self { scene, root, distance, .. }, space) = (&self, &self.scene.space);
        let (scene, root, distance) = (*scene, *root, *distance);
        let is_in_barrier = |vertex: u32| space.fans[vertex as usize] == NO_EDGE;
        for linked in scene.linked_to(root) {
            self.relax(linked, root, distance + scene.cost(root, linked));
        }
        match (self.memory.parent(root).filter(|&parent| !is_in_barrier(parent)), scene.roles[root as usize])
        {
            (None, _) | (_, Role::Gate) => scene.fans_at(root).for_each(|first| self.open_fan(first)),
            (Some(parent), Role::Corner) => self.open_shadow(parent),
            // The cone that found it has gone on behind it.
            (Some(_), _) => {}
        }
        while let Some(cone) = self.memory.cones.pop() {
            self.spread(cone);
        }
    }

    fn open_fan(&mut self, first: u32) {
        let (space, mut right) = (&self.scene.space, None);
        for edge in space.fan(first) {
            let [a, b] = space.across(edge);
            let cone =
                Cone { edge: next(edge), right: right.unwrap_or_else(|| self.see(a)), left: self.see(b) };
            self.memory.cones.push(cone);
            right = Some(cone.left);
        }
    }

    /// Opens what the corner hides from the vertex before it: the directions between straight on and the barrier.
    fn open_shadow(&mut self, parent: u32) {
        let (scene, space) = (self.scene, &self.scene.space);
        let side =
            |vertex: u32| orientation(scene.point(parent), scene.point(self.root), scene.point(vertex));
        let fan: Vec<_> = space.fan(space.fans[self.root as usize]).collect();
        let (first, last) = (space.across(fan[0])[0], space.across(fan[fan.len() - 1])[1]);
        // A route along a wall to its tip may have come on either side.
        let is_behind = |vertex: u32| {
            (scene.point(vertex) < scene.point(self.root)) == (scene.point(parent) < scene.point(self.root))
        };
        let came_along_wall =
            scene.point(first) == scene.point(last) && side(first) == 0.0 && is_behind(first);

        // Each triangle from the barrier on, with whether it lies wholly on the barrier's side of straight on.
        let mut shadow = Vec::new();
        if came_along_wall || side(first) < 0.0 {
            let count = fan
                .iter()
                .position(|&edge| side(space.across(edge)[1]) >= 0.0)
                .map_or(fan.len(), |at| at + 1);
            shadow
                .extend(fan[..count].iter().map(|&edge| (edge, [true, side(space.across(edge)[1]) <= 0.0])));
        }
        if came_along_wall || side(last) > 0.0 {
            let start = fan.iter().rposition(|&edge| side(space.across(edge)[0]) <= 0.0).unwrap_or(0);
            shadow
                .extend(fan[start..].iter().map(|&edge| (edge, [side(space.across(edge)[0]) >= 0.0, true])));
        }
        let straight_on = Ray { line: [parent, self.root], via: self.root, distance: self.distance };
        for (edge, are_hidden) in shadow {
            let ends = space.across(edge);
            let [right, left] =
                [0, 1].map(|end| if are_hidden[end] { self.see(ends[end]) } else { straight_on });
            self.memory.cones.push(Cone { edge: next(edge), right, left });
        }
    }

    /// Follows a cone from triangle to triangle. Where it splits, its left part is put aside.
    fn spread(&mut self, mut cone: Cone) {
        let (scene, space) = (self.scene, &self.scene.space);
        loop {
            let entry = space.twins[cone.edge as usize];
            if entry == NO_EDGE || self.ends_here(&cone) {
                return;
            }
            let apex = space.origins[previous(entry) as usize];
            let side = |Ray { line, .. }: Ray| {
                orientation(scene.point(line[0]), scene.point(line[1]), scene.point(apex))
            };
            let (of_right, of_left) = (side(cone.right), side(cone.left));
            if of_right <= 0.0 {
                cone.edge = previous(entry);
                cone.right = if of_right == 0.0 { self.see_along(cone.right, apex) } else { cone.right };
            } else if of_left >= 0.0 {
                cone.edge = next(entry);
                cone.left = if of_left == 0.0 { self.see_along(cone.left, apex) } else { cone.left };
            } else {
                let ray = self.see(apex);
                self.memory.cones.push(Cone { edge: previous(entry), right: ray, left: cone.left });
                (cone.edge, cone.left) = (next(entry), ray);
            }
        }
    }

    /// Records a vertex that the root sees, and returns the ray through it.
    #[inline]
    fn see(&mut self, vertex: u32) -> Ray {
        self.see_along(Ray { line: [self.root, vertex], via: self.root, distance: self.distance }, vertex)
    }

    #[inline]
    fn see_along(&mut self, ray: Ray, vertex: u32) -> Ray {
        let distance = ray.distance + self.scene.cost(ray.via, vertex);
        if self.scene.roles[vertex as usize] == Role::None {
            self.memory.search.note(vertex, distance);
            self.pruning.label(vertex, distance);
            return ray;
        }
        self.relax(vertex, ray.via, distance);
        Ray { via: vertex, distance, ..ray }
    }

    /// Of equal routes to a vertex, that from the lower coordinates is kept.
    #[inline]
    fn relax(&mut self, vertex: u32, parent: u32, distance: u64) {
        let (scene, memory) = (self.scene, &mut *self.memory);
        let wins_tie = |memory: &SightMemory| {
            memory.search.distance(vertex) == distance
                && memory.parent(vertex).is_some_and(|known| scene.point(parent) < scene.point(known))
        };
        if (memory.search.offer(vertex, distance) || wins_tie(memory)) && parent != memory.source {
            memory.parents.insert(vertex, parent);
        }
    }

    /// Whether all of a cone is beyond the radius at its half-edge, or is settled or beaten there.
    #[inline]
    fn ends_here(&mut self, cone: &Cone) -> bool {
        let (scene, space, root) = (self.scene, &self.scene.space, self.scene.point(self.root));
        let ends = [cone.edge, next(cone.edge)].map(|edge| space.origins[edge as usize]);
        let [a, b] = ends.map(|end| scene.point(end).minus(root));
        let along = b.minus(a);
        // The interval that the cone takes of the half-edge, as shares of it.
        let low = if cone.right.line[1] == ends[0] { 0.0 } else { self.crossing(cone.right, [a, b])[0] };
        let high = if cone.left.line[1] == ends[1] { 1.0 } else { self.crossing(cone.left, [a, b])[1] };
        let spot_at = |share: f64| a.plus(along.times(share));

        let onward = self.memory.goal.map_or(0.0, |goal| {
            let [x, y] = [low, high].map(|share| root.plus(spot_at(share)));
            let interval =
                Bounds { low: [x[0].min(y[0]), x[1].min(y[1])], high: [x[0].max(y[0]), x[1].max(y[1])] };
            goal.min_chord_squared(&interval).sqrt()
        });
        let nearest = spot_at((-a.dot(along) / along.dot(along)).max(low).min(high));
        let nearest = less_margin(self.distance + scene.unit.round(nearest.norm() + onward));
        let is_beyond = nearest > self.radius;
        // If the next round must search again in any case, it does not matter whether this cone is settled.
        let known_cut = self.memory.nearest_cut.unwrap_or(UNREACHED);
        if is_beyond && (known_cut <= nearest || known_cut / 2 <= self.radius) {
            self.memory.nearest_cut = Some(known_cut.min(nearest));
            return true;
        }
        let is_settled = self.is_settled_from_ends(ends, [low, high], [a, along])
            || [cone.right, cone.left].into_iter().map(|ray| ray.line[1]).any(|vertex| {
                !ends.contains(&vertex) && self.is_settled_from_ray(vertex, [low, high].map(spot_at))
            });
        if is_beyond && !is_settled {
            self.memory.nearest_cut = Some(nearest);
        }
        is_beyond || is_settled
    }

    /// For a spot x on a half-edge from a, |ax| - |root x| never falls as x moves away from a. So if a route through
    /// a is the shorter at x, or the place that takes over at a does so at x, that holds all the way between; and
    /// likewise from the other end. The half-edge is given from the root, and the interval as shares of it.
    #[inline]
    fn is_settled_from_ends(
        &mut self,
        ends: [u32; 2],
        [low, high]: [f64; 2],
        [a, along]: [[f64; 2]; 2],
    ) -> bool {
        let (unit, length, mut share) = (self.scene.unit, along.norm(), 0.5);
        for step in SPLIT_STEPS {
            let at = low + share * (high - low);
            let to_spot = less_margin(self.distance + unit.round(a.plus(along.times(at)).norm()));
            let mut is_settled = |end: usize| {
                let at_end = to_spot.checked_sub(unit.round([at, 1.0 - at][end] * length));
                at_end.is_some_and(|distance| self.is_settled(ends[end], distance))
            };
            match (share == 0.0 || is_settled(0), share == 1.0 || is_settled(1)) {
                (true, true) => return true,
                (true, false) => share += step,
                (false, true) => share -= step,
                (false, false) => break,
            }
        }
        false
    }

    /// A vertex v on one of a cone's rays sees all of its interval. The spots x for which |root x| - |vx| is at least
    /// some length form a convex set, so the interval's two ends decide. They are given from the root.
    #[inline]
    fn is_settled_from_ray(&mut self, vertex: u32, spots: [[f64; 2]; 2]) -> bool {
        let (unit, at) = (self.scene.unit, self.scene.point(vertex).minus(self.scene.point(self.root)));
        let [first, second] = spots.map(|spot| {
            less_margin(self.distance + unit.round(spot.norm())).saturating_sub(unit.round(spot.distance(at)))
        });
        first.min(second) > self.distance && self.is_settled(vertex, first.min(second))
    }

    /// Whether routes that come to a vertex after this distance or more are beaten or settled.
    #[inline]
    fn is_settled(&mut self, vertex: u32, distance: u64) -> bool {
        self.memory.search.distance(vertex) < distance || self.pruning.is_settled(vertex, distance)
    }

    /// Bounds on the share of a half-edge at which a ray crosses it. The ends are given from the root.
    #[inline]
    #[expect(clippy::manual_clamp, reason = "`clamp` would keep a NaN")]
    fn crossing(&self, ray: Ray, [a, b]: [[f64; 2]; 2]) -> [f64; 2] {
        let [x, y] = self.scene.point(ray.line[1]).minus(self.scene.point(ray.line[0]));
        let (of_a, of_b) = (x * a[1] - y * a[0], x * b[1] - y * b[0]);
        // Each of the two is off by a few ε of its products. A NaN gives the whole half-edge.
        let error = 1e-14 * (x.abs() * (a[1].abs() + b[1].abs()) + y.abs() * (a[0].abs() + b[0].abs()));
        let (share, room) = (of_a / (of_a - of_b), error / (of_a - of_b).abs());
        [(share - room).max(0.0).min(1.0), (share + room).min(1.0).max(0.0)]
    }
}
