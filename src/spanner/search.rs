//! Path searches in the graph.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::geometry::Point;
use super::graph::View;
use super::pair::Pair;
use super::sieve::Sieve;

/// The relative room that shortcuts leave for rounding: far above one rounding error, and far below the
/// slack in the definition of a t-path.
pub(super) const MARGIN: f64 = 2e-14;

/// The vertices, and which of them are places: those between which trips count.
#[derive(Clone, Copy)]
pub(super) struct Ground<'a, P> {
    pub(super) points: &'a [P],
    /// `None` where all are. Other vertices only carry paths.
    pub(super) places: Option<&'a [bool]>,
}

impl<P> Ground<'_, P> {
    #[inline(always)]
    pub(super) fn is_place(&self, vertex: u32) -> bool {
        self.places.is_none_or(|places| places[vertex as usize])
    }
}

/// A path from the source: its last vertex, its length, and the step that it extends.
#[derive(Clone, Copy, Default)]
pub(super) struct Step {
    pub(super) vertex: u32,
    previous: u32,
    pub(super) length: f64,
}

/// How much more than the bare answer a search for a t-path should look for.
#[derive(Clone, Copy, Default)]
pub(super) struct Ambition {
    /// Go on until the path is shorter than a t-path must be by this much…
    pub(super) slack: f64,
    /// …or this many steps have been taken.
    pub(super) steps: usize,
}

/// A hasty search found no t-path, but may have missed one.
struct Unsure;

/// The working memory of searches. Each search forgets the one before.
pub(super) struct Search {
    /// The shortest known length to each vertex. The bits are flipped against those of infinity, so that
    /// untouched memory means "not reached" and costs nothing.
    lengths: Vec<u64>,
    steps: Sieve<Step>,
    /// Indices into `steps`, below the leading bits of their priority. The order is thus only nearly
    /// right, which costs nothing in exactness since a vertex is expanded again whenever it improves.
    queue: BinaryHeap<Reverse<u64>>,
}

/// Past this many steps, a hasty search ignores gains below this share of what a path has to spare.
const SMALL_SEARCH: usize = 48;
const LEAST_GAIN: f64 = 0.1;
const UNREACHED: u64 = f64::INFINITY.to_bits();
const STEP_BITS: u64 = u32::MAX as u64;

#[inline(always)]
fn entry(priority: f64, step: usize) -> Reverse<u64> {
    Reverse(priority.to_bits() & !STEP_BITS | step as u64)
}

impl Search {
    pub(super) fn new(vertex_count: usize) -> Self {
        Self { lengths: vec![0; vertex_count], steps: Sieve::default(), queue: BinaryHeap::new() }
    }

    /// The shortest length that the last search found to a vertex.
    #[inline(always)]
    pub(super) fn length_to(&self, vertex: u32) -> f64 {
        f64::from_bits(self.lengths[vertex as usize] ^ UNREACHED)
    }

    /// Every path that the last search tried.
    pub(super) fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The path that ends in a step, from there back to the source.
    pub(super) fn path(&self, last: usize) -> impl Iterator<Item = Step> {
        std::iter::successors(Some(last), |&at| (at > 0).then(|| self.steps[at].previous as usize))
            .map(|at| self.steps[at])
    }

    #[inline(always)]
    fn start(&mut self, source: u32) {
        for step in self.steps.iter() {
            self.lengths[step.vertex as usize] = 0;
        }
        self.steps.truncate(0);
        self.queue.clear();
        self.reach(source, 0, 0.0);
    }

    #[inline(always)]
    fn reach(&mut self, vertex: u32, previous: usize, length: f64) -> usize {
        self.lengths[vertex as usize] = length.to_bits() ^ UNREACHED;
        self.steps.offer(Step { vertex, previous: previous as u32, length }, true);
        self.steps.len() - 1
    }

    /// Takes one known path, given as each next vertex with the edge's length, and returns its last step.
    pub(super) fn follow(&mut self, source: u32, edges: impl Iterator<Item = (u32, f64)>) -> usize {
        self.start(source);
        edges.fold(0, |last, (vertex, weight)| self.reach(vertex, last, self.steps[last].length + weight))
    }

    /// Explores breadth first, which needs no queue, until there are more than `count` paths no longer than
    /// `radius`. Returns the number of steps that it has spread from.
    #[inline(always)]
    pub(super) fn fan_out(&mut self, graph: View<'_>, source: u32, count: usize, radius: f64) -> usize {
        self.start(source);
        let mut spread = 0;
        while spread < self.steps.len() && self.steps.len() <= count {
            self.spread(graph, spread, radius);
            spread += 1;
        }
        spread
    }

    /// Extends one step by every arc that gives a better path no longer than `radius`.
    #[inline(always)]
    pub(super) fn spread(&mut self, graph: View<'_>, at: usize, radius: f64) {
        let step = self.steps[at];
        if step.length > self.length_to(step.vertex) {
            return;
        }
        let (arcs, lengths) = (graph.arcs(step.vertex).unwrap_or_default(), &mut self.lengths[..]);
        let extended = arcs.iter().map(|arc| {
            let (length, known) = (step.length + arc.weight(), &mut lengths[arc.to() as usize]);
            let is_better = (length.to_bits() < *known ^ UNREACHED) & (length <= radius);
            *known = std::hint::select_unpredictable(is_better, length.to_bits() ^ UNREACHED, *known);
            (Step { vertex: arc.to(), previous: at as u32, length }, is_better)
        });
        self.steps.extend(arcs.len(), extended);
    }

    /// Looks for proof that `pair` has a t-path among the edges that come before it, and returns the step
    /// that gives it. If there is none, `steps` holds a vertex outside `graph`, or else every
    /// vertex that a t-path could pass.
    ///
    /// The proof is a path to the far end, or to a place whose path-hyperbola holds the far end: the rest
    /// of the way is then a shorter pair, which has a t-path.
    pub(super) fn t_path<P: Point>(
        &mut self,
        ground: Ground<'_, P>,
        graph: View<'_>,
        pair: Pair,
        stretch: f64,
        ambition: Ambition,
    ) -> Option<usize> {
        self.best_first::<P, true>(ground, graph, pair, stretch, ambition)
            .or_else(|Unsure| self.best_first::<P, false>(ground, graph, pair, stretch, ambition))
            .unwrap_or(None)
    }

    /// As `t_path`, but it may miss a path: for callers to whom finding none proves nothing.
    pub(super) fn hasty_t_path<P: Point>(
        &mut self,
        ground: Ground<'_, P>,
        graph: View<'_>,
        pair: Pair,
        stretch: f64,
        ambition: Ambition,
    ) -> Option<usize> {
        self.best_first::<P, true>(ground, graph, pair, stretch, ambition).unwrap_or(None)
    }

    /// A hasty search heads straight for the target, by overweighting the distance left. It thus often finds
    /// a better way to a vertex that it has passed, and once it has grown it ignores those that gain little.
    #[inline(always)]
    fn best_first<P: Point, const HASTY: bool>(
        &mut self,
        ground: Ground<'_, P>,
        graph: View<'_>,
        pair: Pair,
        stretch: f64,
        ambition: Ambition,
    ) -> Result<Option<usize>, Unsure> {
        let points = ground.points;
        let target = points[pair.to as usize];
        let distance = pair.length(points);
        let limit = stretch * distance;
        let (ellipse, maybe_later) = (limit * (1.0 + MARGIN), distance * (1.0 - MARGIN));
        // A proof must promise a trip no longer than this.
        let mut promise = limit * (1.0 - MARGIN);
        let mut proof = None;
        let weight = if HASTY { stretch.min(2.0) } else { 1.0 };
        let (mut least_gain, mut has_ignored, mut met_ellipse) = (0.0, false, false);
        self.start(pair.from);
        let mut at = 0;
        loop {
            let step = self.steps[at];
            // Where the most promising way leaves the tile, searching on inside it is mostly wasted.
            let Some(arcs) = graph.arcs(step.vertex) else { return Ok(proof) };
            let mut held = None;
            for arc in arcs {
                let (next, length) = (arc.to(), step.length + arc.weight());
                let known = self.length_to(next);
                let rest = points[next as usize].least_distance(target);
                let (gains_little, is_outside) = (length + least_gain >= known, length + rest > ellipse);
                has_ignored |= gains_little & (length < known);
                met_ellipse |= is_outside;
                if gains_little | is_outside {
                    continue;
                }
                if arc.weight() >= maybe_later
                    && !arc.is_given()
                    && Pair::new(points, step.vertex, next).compare(&pair, points).is_gt()
                {
                    continue;
                }
                let index = self.reach(next, at, length);
                if next == pair.to {
                    if length <= limit {
                        return Ok(if length <= promise || proof.is_none() { Some(index) } else { proof });
                    }
                    met_ellipse = true;
                }
                if length + stretch * rest <= promise && ground.is_place(next) {
                    let trip = length + stretch * points[next as usize].distance(target);
                    if trip <= promise {
                        (promise, proof) = (trip, Some(index));
                        if trip <= limit - ambition.slack {
                            return Ok(proof);
                        }
                    }
                }
                if index > SMALL_SEARCH {
                    graph.warm(next);
                }
                let new = entry(length + weight * rest, index);
                if let Some(other) = held.replace(new) {
                    held = Some(new.max(other));
                    self.queue.push(new.min(other));
                }
            }
            if proof.is_some() && self.steps.len() > ambition.steps {
                return Ok(proof);
            }
            if HASTY && self.steps.len() > SMALL_SEARCH {
                least_gain = LEAST_GAIN * (weight - 1.0) * distance;
            }
            match held.and_then(|held| self.push_pop(held)).or_else(|| self.pop()) {
                Some((_, next)) => at = next,
                // A search that the ellipse never stopped has seen all that is connected, however hasty it was.
                None if proof.is_none() && has_ignored && met_ellipse => return Err(Unsure),
                None => return Ok(proof),
            }
        }
    }

    /// Finds shortest paths from `source`: to all vertices, or by A* to a `target`, whose step it returns.
    pub(super) fn shortest<P: Point>(
        &mut self,
        points: &[P],
        graph: View<'_>,
        source: u32,
        target: Option<u32>,
    ) -> Option<usize> {
        let goal = target.map(|target| points[target as usize]);
        let (mut best, mut arrival) = (f64::INFINITY, None);
        self.start(source);
        self.queue.push(entry(0.0, 0));
        while let Some((priority, at)) = self.pop() {
            if priority > best {
                break;
            }
            let first_new = self.steps.len();
            self.spread(graph, at, best);
            for index in first_new..self.steps.len() {
                let step = self.steps[index];
                if Some(step.vertex) == target {
                    (best, arrival) = (step.length, Some(index));
                }
                let rest = goal.map_or(0.0, |goal| points[step.vertex as usize].distance(goal));
                self.queue.push(entry(step.length + rest, index));
            }
        }
        arrival
    }

    /// The next step that is still the best path to its vertex, and its priority rounded down.
    #[inline(always)]
    fn pop(&mut self) -> Option<(f64, usize)> {
        loop {
            let first = self.queue.pop()?;
            if let Some(step) = self.unless_outdone(first) {
                return Some(step);
            }
        }
    }

    /// Adds an entry and takes the first. Where those are the same, as they often are, the heap is spared.
    #[inline(always)]
    fn push_pop(&mut self, mut entry: Reverse<u64>) -> Option<(f64, usize)> {
        if let Some(mut first) = self.queue.peek_mut().filter(|first| **first > entry) {
            std::mem::swap(&mut *first, &mut entry);
        }
        self.unless_outdone(entry)
    }

    #[inline(always)]
    fn unless_outdone(&self, Reverse(entry): Reverse<u64>) -> Option<(f64, usize)> {
        let at = (entry & STEP_BITS) as usize;
        let is_best = self.steps[at].length <= self.length_to(self.steps[at].vertex);
        is_best.then_some((f64::from_bits(entry & !STEP_BITS), at))
    }
}

/// One `Search` for each thread, kept between parallel passes because each is as long as the graph.
pub(super) struct Searches(Vec<Mutex<Search>>);

impl Searches {
    pub(super) fn new(vertex_count: usize) -> Self {
        Self((0..rayon::current_num_threads()).map(|_| Mutex::new(Search::new(vertex_count))).collect())
    }

    /// This thread's search. Start no parallel work while holding it: the thread could steal a task that
    /// asks for it again.
    pub(super) fn mine(&self) -> MutexGuard<'_, Search> {
        let thread = rayon::current_thread_index().unwrap_or(0);
        self.0[thread % self.0.len()].lock().unwrap_or_else(PoisonError::into_inner)
    }
}
