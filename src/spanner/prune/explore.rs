//! The local search that tightens one point's envelope.
//!
//! Any path gives a valid hyperbola, shortest or not, so the search is free to go where it helps most: first
//! a few steps all round, then toward each sector that is still open.

use super::Setting;
use super::kernel::{self, Paths};
use super::tuning::{GOAL, STRIDE};
use crate::spanner::geometry::Point;
use crate::spanner::graph::View;
use crate::spanner::search::Search;

/// No path is followed beyond this many times the goal, which keeps all within single precision.
const LONGEST: f64 = 64.0;

pub(super) struct Explorer<'a, P> {
    setting: &'a Setting<'a, P>,
    graph: View<'a>,
    search: &'a mut Search,
    /// The distance from which on all should be settled, and the closeness that this takes.
    goal: f64,
    enough: u16,
    /// The steps of the search, in units of `goal`.
    paths: Paths,
}

impl<'a, P: Point> Explorer<'a, P> {
    pub(super) fn new(setting: &'a Setting<'a, P>, graph: View<'a>, search: &'a mut Search) -> Self {
        let goal = GOAL * setting.band.high.sqrt().min(setting.scale.horizon / 2.0);
        let enough = setting.scale.needed(goal * goal);
        Self { setting, graph, search, goal, enough, paths: Paths::new() }
    }

    /// Adds the hyperbolas of paths from a vertex to its envelope, paying for each from `budget`, and
    /// returns the envelope's least closeness. A first look only takes in what is at hand, since most of
    /// the edges that could close the envelope are yet to come.
    #[inline(always)]
    pub(super) fn explore(
        &mut self,
        vertex: u32,
        envelope: &mut [u16],
        budget: &mut u16,
        is_first: bool,
    ) -> u16 {
        let Setting { ground, sectors, tuning, .. } = *self.setting;
        let origin = ground.points[vertex as usize];
        let frame = origin.frame();
        self.paths.clear();
        let spread = self.search.fan_out(self.graph, vertex, tuning.fan, LONGEST * self.goal);
        self.chart_new_steps(origin, &frame);
        self.paths.include_in(&sectors.borders, envelope);

        if !is_first {
            (0..spread).for_each(|step| self.paths.take(step));
            for sector in 0..sectors.count() {
                let mut is_hopeful = true;
                while envelope[sector] < self.enough && is_hopeful && self.paths.len() < usize::from(*budget)
                {
                    for _ in 0..STRIDE {
                        let Some(step) = self.paths.most_promising(sectors.direction(sector)) else {
                            is_hopeful = false;
                            break;
                        };
                        self.paths.take(step);
                        self.search.spread(self.graph, step, LONGEST * self.goal);
                        self.chart_new_steps(origin, &frame);
                    }
                    self.paths.include_in(&sectors.borders, envelope);
                }
            }
        }
        *budget = budget.saturating_sub(self.paths.len() as u16 - 1);
        kernel::floor(envelope)
    }

    #[inline(always)]
    fn chart_new_steps(&mut self, origin: P, frame: &[P; 2]) {
        let Setting { ground, scale, tuning, stretch, .. } = *self.setting;
        let per_goal = 1.0 / self.goal;
        let (per_length, pad, weight) =
            (per_goal / stretch, scale.pad * per_goal, 2.0 * scale.horizon * per_goal);
        let new = self.search.steps()[self.paths.len()..].iter().map(|step| {
            let [x, y] = origin.chart(frame, ground.points[step.vertex as usize]).times(per_goal);
            let weight = if ground.is_place(step.vertex) { weight } else { 0.0 };
            [x as f32, y as f32, (step.length * per_length + pad) as f32, weight as f32]
        });
        self.paths.extend(new, tuning.patience);
    }
}
