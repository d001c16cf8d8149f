//! The way out when a great many pairs tie for the largest stretch, as along the diagonals of a perfect grid.
//!
//! Sectors and bridges need some room below the bar, and here there is none. So each place tests its partners
//! against exact path-hyperbolas, which hold whole rays of ties. Only a place for which that fails runs
//! Dijkstra's algorithm. That is at worst as slow as all pairs.

use super::Job;
use super::worst::Worst;
use crate::spanner::Error;
use crate::spanner::geometry::{Bounds, Point};
use crate::spanner::search::Search;

/// The number of paths from each place that give hyperbolas.
const PATHS: usize = 16;
const PLACES_PER_TASK: usize = 8;
/// The rest of a trip need only be truly shorter than the whole, so a few rounding errors are margin enough.
const MARGIN: f64 = 1e-15;

pub(super) fn test_each_place<'a, P: Point>(job: &Job<'a, P>, worst: &mut Worst<'a, P>) -> Result<(), Error> {
    let share = job.monitor.remaining() / job.places.len() as f64;
    worst.in_waves(job.places.chunks(PLACES_PER_TASK).collect(), |worst, places| {
        let mut search = job.searches.mine();
        for &place in places {
            if !Hyperbolas::new(job, &mut search, place, worst.bar()).settle_all(job, place) {
                job.worst_from(place, &mut search).into_iter().for_each(|trip| worst.offer(trip));
            }
            job.monitor.advance(share)?;
        }
        Ok(())
    })
}

struct Hyperbolas<P> {
    origin: P,
    /// The place that each path leads to, and its length divided by the stretch.
    paths: Vec<(P, f64)>,
}

impl<P: Point> Hyperbolas<P> {
    fn new(job: &Job<'_, P>, search: &mut Search, place: u32, stretch: f64) -> Self {
        let ground = job.scene.ground();
        search.fan_out(job.graph.view(), place, PATHS, f64::INFINITY);
        let to_places = search.steps()[1..].iter().filter(|step| ground.is_place(step.vertex));
        let paths =
            to_places.map(|step| (ground.points[step.vertex as usize], step.length / stretch)).collect();
        Self { origin: ground.points[place as usize], paths }
    }

    /// Whether they hold every place after `place`; those before it answer for their own pairs.
    fn settle_all(&mut self, job: &Job<'_, P>, place: u32) -> bool {
        let (ground, tree) = (job.scene.ground(), &job.scene.tree);
        let mut stack = vec![0];
        while let Some(index) = stack.pop() {
            let node = &tree.nodes[index];
            if node.end <= place || self.hold_box(&node.bounds) {
                continue;
            }
            if let Some(children) = tree.children(index) {
                stack.extend(children);
                continue;
            }
            let mut later = (node.start.max(place + 1)..node.end).filter(|&vertex| ground.is_place(vertex));
            if !later.all(|vertex| self.hold([ground.points[vertex as usize]])) {
                return false;
            }
        }
        true
    }

    /// In the plane a hyperbola is convex, so it holds a box if it holds the corners.
    fn hold_box(&mut self, Bounds { low, high }: &Bounds<P>) -> bool {
        let corner =
            |sides: usize| P::from_fn(|axis| if sides >> axis & 1 == 0 { low[axis] } else { high[axis] });
        P::IS_FLAT && self.hold([0, 3, 1, 2].map(corner))
    }

    /// Whether one hyperbola holds all of the points. It moves forward, since the next points lie nearby.
    fn hold<const N: usize>(&mut self, points: [P; N]) -> bool {
        let limits = points.map(|point| self.origin.distance(point) * (1.0 - MARGIN));
        let holds = |&(end, c): &(P, f64)| {
            points.iter().zip(limits).all(|(&point, limit)| c + end.distance(point) <= limit)
        };
        let found = self.paths.iter().position(holds);
        found.inspect(|&at| self.paths.swap(at, at / 3)).is_some()
    }
}
