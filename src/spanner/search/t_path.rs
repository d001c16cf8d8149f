//! The search that decides whether one pair has a t-path.
//!
//! It is a best-first search inside the ellipse that holds all t-paths. It need not reach the target. A path
//! of length g to a place v proves a t-path if `g + t|v target| <= t|source target|`: the target is then in
//! v's path-hyperbola, so (v, target) is a shorter pair, which has a t-path already. An
//! allowance changes nothing in that: the rest of the trip uses it up, just as the whole may.

use std::ops::ControlFlow;

use super::clusters::{ClusterBounds, Clusters, TooMuchWork};
use super::heuristic::{Heuristic, Straight};
use super::queue::Entry;
use super::state::Search;
use crate::spanner::bound::Bound;
use crate::spanner::geometry::Point;
use crate::spanner::graph::{Arc, View};
use crate::spanner::pair::Pair;
use crate::spanner::rounding::MARGIN;
use crate::spanner::vertices::Vertices;

/// A search of up to this many steps stays in the cache, and is not worth speeding up.
const SMALL_SEARCH: usize = 48;
/// A quick search multiplies the distance that is left by the stretch, but by no more than this.
const MAX_HEURISTIC_WEIGHT: f64 = 2.0;
/// A large quick search ignores a shorter path to a vertex if it gains less than this share of the detour that
/// the heuristic allows.
const MIN_GAIN: f64 = 0.1;

/// How long a search goes on after its first proof, to find a shorter path. That makes a better bridge.
/// By default it stops at once.
#[derive(Clone, Copy, Default)]
pub(in crate::spanner) struct SearchEffort {
    /// It stops at a proof of a trip that is this much shorter than a t-path may be.
    pub(in crate::spanner) wanted_spare: f64,
    /// It stops with any proof after this many steps.
    pub(in crate::spanner) max_steps: usize,
}

/// The question whether `pair` has a t-path among the edges of `graph` that come before it in the greedy
/// order. Every earlier pair of places must have a t-path, or be certain to get one.
#[derive(Clone, Copy)]
pub(in crate::spanner) struct TPathQuery<'a, P> {
    pub(in crate::spanner) vertices: Vertices<'a, P>,
    pub(in crate::spanner) graph: View<'a>,
    pub(in crate::spanner) pair: Pair,
    /// The bound, with its slack.
    pub(in crate::spanner) bound: Bound,
    pub(in crate::spanner) effort: SearchEffort,
}

impl<P: Point> TPathQuery<'_, P> {
    /// The step of `search` that proves a t-path, if there is one. `graph` must be whole.
    pub(in crate::spanner) fn t_path(&self, search: &mut Search) -> Option<usize> {
        self.quick_t_path(search).unwrap_or_else(|Inconclusive| self.exact(search, Straight))
    }

    /// As `t_path`, but it may miss a path.
    pub(in crate::spanner) fn quick_t_path(
        &self,
        search: &mut Search,
    ) -> Result<Option<usize>, Inconclusive> {
        BestFirst::<P, _, true>::new(self, Straight).run(search, usize::MAX)
    }

    /// As `t_path`, but it gives up if the search grows large. With `None`, the search's steps include a vertex
    /// outside `graph`, or else every vertex that a t-path could pass.
    #[inline(always)]
    pub(in crate::spanner) fn small_t_path(
        &self,
        search: &mut Search,
    ) -> Result<Option<usize>, Inconclusive> {
        BestFirst::<P, _, true>::new(self, Straight).run(search, SMALL_SEARCH)
    }

    /// As `t_path`, and quicker for a pair whose ends lie in two clusters.
    pub(in crate::spanner) fn t_path_between(
        &self,
        clusters: &Clusters<P>,
        search: &mut Search,
    ) -> Option<usize> {
        let Self { vertices, pair, bound, .. } = *self;
        let limit = bound.limit(pair.length(vertices.points)) * (1.0 + MARGIN);
        let mut bounds = ClusterBounds::new(clusters, vertices.points, pair, limit);
        let mut guided = || {
            if !bounds.find_way_from(pair.from)? {
                return Ok(None);
            }
            // The way that is best by the bounds is mostly good enough.
            if let Ok(Some(proof)) = BestFirst::<P, _, true>::new(self, &bounds).run(search, usize::MAX) {
                return Ok(Some(proof));
            }
            bounds.find_all_ways().map(|()| self.exact(search, &bounds))
        };
        guided().unwrap_or_else(|TooMuchWork| self.t_path(search))
    }

    fn exact(&self, search: &mut Search, heuristic: impl Heuristic<P>) -> Option<usize> {
        BestFirst::<P, _, false>::new(self, heuristic).run(search, usize::MAX).unwrap_or(None)
    }
}

/// A search found no t-path, but may have missed one.
pub(in crate::spanner) struct Inconclusive;

/// One run of the search. The exact kind is A*. The `QUICK` kind is weighted A*, which heads straight for the
/// target. It thus often finds a shorter path to a vertex that it has passed, and ignores those that gain
/// little.
struct BestFirst<'a, P, H, const QUICK: bool> {
    query: TPathQuery<'a, P>,
    heuristic: H,
    target: P,
    /// The pair's distance, and the longest that a t-path may be.
    distance: f64,
    limit: f64,
    heuristic_weight: f64,
    /// The best proof so far.
    proof: Option<usize>,
    /// A new proof must show a trip no longer than this.
    bound: f64,
    /// What a path to a known vertex must gain to be recorded; 0 in an exact search.
    min_gain: f64,
    has_ignored_gain: bool,
    has_met_limit: bool,
}

impl<'a, P: Point, H: Heuristic<P>, const QUICK: bool> BestFirst<'a, P, H, QUICK> {
    #[inline(always)]
    fn new(query: &TPathQuery<'a, P>, heuristic: H) -> Self {
        let distance = query.pair.length(query.vertices.points);
        Self {
            query: *query,
            heuristic,
            target: query.vertices.points[query.pair.to as usize],
            distance,
            limit: query.bound.limit(distance),
            heuristic_weight: if QUICK { query.bound.stretch.min(MAX_HEURISTIC_WEIGHT) } else { 1.0 },
            proof: None,
            // A proof by a hyperbola compares two distances (6ε each at most) after four operations, which
            // uses 16ε of the margin. With the rest, |v target| is over 160ε shorter than the pair. Its key is
            // then lower by over 70ε, even where chords grow most slowly on the sphere, and two keys are off
            // by less than that. So (v, target) does come earlier in the greedy order.
            bound: query.bound.stretch * distance * (1.0 - MARGIN),
            min_gain: 0.0,
            has_ignored_gain: false,
            has_met_limit: false,
        }
    }

    #[inline(always)]
    fn run(mut self, search: &mut Search, max_steps: usize) -> Result<Option<usize>, Inconclusive> {
        search.start(self.query.pair.from);
        let mut at = 0;
        loop {
            let ControlFlow::Continue(least_new) = self.expand(search, at) else { return Ok(self.proof) };
            let step_count = search.steps().len();
            if self.proof.is_some() && step_count > self.query.effort.max_steps {
                return Ok(self.proof);
            }
            if step_count > max_steps && self.proof.is_none() {
                return Err(Inconclusive);
            }
            if QUICK && step_count > SMALL_SEARCH {
                self.min_gain = MIN_GAIN * (self.heuristic_weight - 1.0) * self.distance;
            }
            let least = least_new.map(|entry| search.queue.push_pop(entry));
            match least.filter(|&entry| !search.is_stale(entry)).or_else(|| search.pop()) {
                Some(entry) => at = entry.step(),
                // An ignored gain matters only if it could have brought a path back within the limit. A search
                // that never met the limit has seen every vertex that is connected to the source.
                None if self.proof.is_none() && self.has_ignored_gain && self.has_met_limit => {
                    return Err(Inconclusive);
                }
                None => return Ok(self.proof),
            }
        }
    }

    /// Relaxes the arcs out of one step, and breaks if the search is over. The new steps are queued, except
    /// the least, which is returned because it is likely to be expanded next.
    #[inline(always)]
    fn expand(&mut self, search: &mut Search, at: usize) -> ControlFlow<(), Option<Entry>> {
        let TPathQuery { vertices, graph, .. } = self.query;
        let step = search.steps()[at];
        // The most promising path leaves the tile, so searching on inside it is mostly wasted. Stopping is
        // safe: the caller finds this vertex among the steps, and so does not conclude that there is no path.
        let Some(arcs) = graph.arcs(step.vertex) else { return ControlFlow::Break(()) };
        let mut least_new = None;
        for &arc in arcs {
            let (next, length) = (arc.to(), step.length + arc.weight());
            let point = vertices.points[next as usize];
            let straight = point.distance_lower_bound(self.target);
            let rest = self.heuristic.rest(next, point, straight);
            // Either no t-path starts this way, or one does that is already being followed.
            if self.is_useless(length, search.length_to(next), rest) {
                continue;
            }
            // The greedy algorithm would not have added this edge yet.
            if self.comes_after_pair(step.vertex, arc) {
                continue;
            }
            let index = search.add_step(next, at, length);
            self.try_as_proof(index, next, length, straight)?;
            if index > SMALL_SEARCH {
                graph.prefetch(next);
            }
            let new = Entry::new(length + self.heuristic_weight * rest, index);
            if let Some(other) = least_new.replace(new) {
                least_new = Some(new.min(other));
                search.queue.push(new.max(other));
            }
        }
        ControlFlow::Continue(least_new)
    }

    /// Whether a path of this length gains nothing on the `known` one to its vertex, or is outside the
    /// ellipse: too long even if the `rest` were straight. It notes what `run` needs to tell if a gain was
    /// lost.
    #[inline(always)]
    fn is_useless(&mut self, length: f64, known: f64, rest: f64) -> bool {
        let gains_little = length + self.min_gain >= known;
        // The edges that remain add up to at least `rest`, less their rounding and its own (12ε), and less
        // that of summing them. The margin widens the ellipse by more than that.
        let is_outside = length + rest > self.limit * (1.0 + MARGIN);
        self.has_ignored_gain |= gains_little & (length < known);
        self.has_met_limit |= is_outside;
        gains_little | is_outside
    }

    /// Whether an edge comes after the pair in the greedy order. A tile adds such edges while the pair waits
    /// for a larger tile. Given edges come before all pairs.
    #[inline(always)]
    fn comes_after_pair(&self, from: u32, arc: Arc) -> bool {
        let TPathQuery { vertices: Vertices { points, .. }, pair, .. } = self.query;
        // An edge that is shorter by the margin has a lower key, as for `bound`, so most need no more than
        // this.
        arc.weight() >= self.distance * (1.0 - MARGIN)
            && !arc.is_given()
            && Pair::new(points, from, arc.to()).compare(&pair, points).is_gt()
    }

    /// Keeps a new step if it is the best proof so far, and breaks if there is no need for a better one.
    #[inline(always)]
    fn try_as_proof(&mut self, index: usize, vertex: u32, length: f64, rest: f64) -> ControlFlow<()> {
        let TPathQuery { vertices, pair, bound: Bound { stretch, .. }, effort, .. } = self.query;
        if vertex == pair.to {
            // A whole path is held to the definition, with no margin.
            if length <= self.limit {
                if length <= self.bound || self.proof.is_none() {
                    self.proof = Some(index);
                }
                return ControlFlow::Break(());
            }
            self.has_met_limit = true;
        }
        // `rest` is a lower bound, and rules most steps out before the true distance is computed.
        if length + stretch * rest <= self.bound && vertices.is_place(vertex) {
            let trip = length + stretch * vertices.points[vertex as usize].distance(self.target);
            if trip <= self.bound {
                (self.bound, self.proof) = (trip, Some(index));
                if trip <= stretch * self.distance - effort.wanted_spare {
                    return ControlFlow::Break(());
                }
            }
        }
        ControlFlow::Continue(())
    }
}
