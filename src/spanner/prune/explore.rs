//! The local search that tightens one place's envelope.
//!
//! Any path gives a valid hyperbola, shortest or not, so the search is free to go where it helps most: first
//! a few steps in all directions, then toward each sector that is still open.

use super::envelope::{self, InverseRadius};
use super::hyperbolas::{Path, Paths};
use super::round::RoundContext;
use super::tuning::{EXPANSIONS_PER_UPDATE, GOAL_SHARE};
use crate::spanner::geometry::Point;
use crate::spanner::graph::View;
use crate::spanner::search::Search;

/// No path is followed beyond this many times the goal, which keeps all within the range of an `f32`.
const MAX_PATH_LENGTH: f64 = 64.0;

pub(super) struct Explorer<'a, P> {
    round: &'a RoundContext<'a, P>,
    graph: View<'a>,
    search: &'a mut Search,
    /// The radius beyond which all should be settled, and the value that a sector needs for that.
    goal: f64,
    needed: InverseRadius,
    /// The steps of the search, with the same indices, in units of `goal`.
    paths: Paths,
}

impl<'a, P: Point> Explorer<'a, P> {
    pub(super) fn new(round: &'a RoundContext<'a, P>, graph: View<'a>, search: &'a mut Search) -> Self {
        // The last round has no highest key, but no chord is longer than half of `max_length`.
        let goal = GOAL_SHARE * round.keys.high.sqrt().min(round.scale.max_length / 2.0);
        let needed = round.scale.needed(goal * goal);
        Self { round, graph, search, goal, needed, paths: Paths::new() }
    }

    /// Adds the hyperbolas of paths from a place to its envelope, takes their number off `budget`, and returns
    /// the envelope's minimum.
    #[inline(always)]
    pub(super) fn explore(
        &mut self,
        vertex: u32,
        envelope: &mut [InverseRadius],
        budget: &mut u16,
        breadth_first_only: bool,
    ) -> InverseRadius {
        let RoundContext { vertices, sectors, tuning, .. } = *self.round;
        let origin = vertices.points[vertex as usize];
        let frame = origin.frame();
        self.paths.clear();
        let radius = MAX_PATH_LENGTH * self.goal;
        let expanded = self.search.breadth_first(self.graph, vertex, tuning.breadth_first_paths, radius);
        self.add_new_steps(origin, &frame);
        self.paths.include_in(&sectors.borders, envelope);

        if !breadth_first_only {
            (0..expanded).for_each(|step| self.paths.mark_expanded(step));
            for sector in 0..sectors.count() {
                if envelope[sector] < self.needed {
                    self.close_sector(sector, envelope, usize::from(*budget), origin, &frame);
                }
            }
        }
        // The first path is the place itself.
        *budget = budget.saturating_sub(self.paths.len() as u16 - 1);
        debug_assert!(envelope.iter().all(|&value| envelope::decode(value).is_finite()));
        envelope::minimum(envelope)
    }

    /// Expands paths toward one sector until it has the value that is needed. It gives up at `max_paths`, or
    /// when no path is promising. The sector then stays open, so its pairs will be listed.
    #[inline(always)]
    fn close_sector(
        &mut self,
        sector: usize,
        envelope: &mut [InverseRadius],
        max_paths: usize,
        origin: P,
        frame: &[P; 2],
    ) {
        let sectors = self.round.sectors;
        let direction = sectors.end_direction(sector);
        let mut has_candidates = true;
        while envelope[sector] < self.needed && has_candidates && self.paths.len() < max_paths {
            for _ in 0..EXPANSIONS_PER_UPDATE {
                let Some(step) = self.paths.most_promising(direction) else {
                    has_candidates = false;
                    break;
                };
                self.paths.mark_expanded(step);
                self.search.expand(self.graph, step, MAX_PATH_LENGTH * self.goal);
                self.add_new_steps(origin, frame);
            }
            self.paths.include_in(&sectors.borders, envelope);
        }
    }

    /// Copies the search's new steps into `paths`.
    #[inline(always)]
    fn add_new_steps(&mut self, origin: P, frame: &[P; 2]) {
        let RoundContext { vertices, scale, tuning, stretch, .. } = *self.round;
        let per_goal = 1.0 / self.goal;
        let (per_length, padding, weight) =
            (per_goal / stretch, scale.padding * per_goal, 2.0 * scale.max_length * per_goal);
        let new = self.search.steps()[self.paths.len()..].iter().map(|step| {
            let [x, y] = origin.local_map(frame, vertices.points[step.vertex as usize]).times(per_goal);
            let c = step.length * per_length + padding;
            // A vertex that is no place has no promise of t-paths onward. Its path can still be expanded.
            let weight = if vertices.is_place(step.vertex) { weight } else { 0.0 };
            debug_assert!([x, y, c, weight].iter().all(|&value| (value as f32).is_finite()));
            Path { x: x as f32, y: y as f32, c: c as f32, weight: weight as f32 }
        });
        self.paths.extend(new, tuning.allowed_shortfall);
    }
}
