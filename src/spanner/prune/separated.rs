//! Going through the pairs of places in one well-separated pair, and skipping those that bridges settle.

use std::sync::Arc;

use rayon::prelude::*;

use super::bridge::{Bridge, BridgeCache, BridgeTest};
use super::long_tree::LongPhaseTree;
use super::queue::{NodePairQueue, QueuedNodes};
use super::round::RoundContext;
use super::simd::vectorised;
use super::wspd::{Decomposition, NodePair};
use crate::spanner::error::Error;
use crate::spanner::geometry::Point;
use crate::spanner::pair::{Pair, Rank};
use crate::spanner::progress::Monitor;
use crate::spanner::search::{Search, SearchEffort};

/// Only the most recently used bridges are kept, since each costs a test of every pair of nodes.
const MAX_BRIDGES: usize = 12;
/// A cached bridge is used only if it is at most this many times as long as the current pair's t-path may be.
///
/// A bridge's g is the difference of two lengths from the start of its path. Each edge between them adds an
/// error of ε times the whole path, which `MARGIN` covers only if the path is not far longer than the pair.
/// Pairs of one round differ by less than this factor, but for the first round, which has no shortest length.
const MAX_CACHED_BRIDGE_LENGTH: f64 = 8.0;
/// The steps that the first search may spend on a better bridge. Each later search may spend twice as many as
/// the one before, up to `MAX_DOUBLINGS` times.
const FIRST_SEARCH_STEPS: usize = 256;
const MAX_DOUBLINGS: u32 = 20;

/// The well-separated pairs that hold an unsettled pair of this round.
pub(super) fn long_phase_pairs<'a, P: Point>(
    long_tree: &'a LongPhaseTree<P>,
    round: RoundContext<'a, P>,
    monitor: &Monitor<'_>,
) -> Result<Vec<SeparatedPair<'a, P>>, Error> {
    let wspd = Arc::new(Decomposition { long_tree, round });
    let open = wspd.open_pairs(monitor)?;
    Ok(open.into_par_iter().filter_map(|nodes| SeparatedPair::new(wspd.clone(), nodes)).collect())
}

/// The pairs across two well-separated nodes, one at a time. They are split off lazily, and every path found
/// for one is kept as a bridge that may settle the rest.
///
/// At first they come depth first, which is quickest, and right as long as the graph does not change. The
/// methods that move on return whether a pair is left.
pub(in crate::spanner) struct SeparatedPair<'a, P> {
    wspd: Arc<Decomposition<'a, P>>,
    nodes: [usize; 2],
    /// A pair that is not settled, and its two leaves.
    current: Pair,
    current_leaves: [usize; 2],
    /// The other pairs, as pairs of nodes.
    queue: NodePairQueue<'a, P>,
    /// The most recently used first.
    bridges: Vec<Bridge<P>>,
    search_count: u32,
}

impl<'a, P: Point> SeparatedPair<'a, P> {
    fn new(wspd: Arc<Decomposition<'a, P>>, NodePair { nodes, min_key }: NodePair) -> Option<Self> {
        let stretch = wspd.round.stretch;
        let mut new = Self {
            wspd,
            nodes,
            // `advance` sets these two.
            current: Pair::default(),
            current_leaves: nodes,
            queue: NodePairQueue::DepthFirst(Vec::new()),
            bridges: Vec::new(),
            search_count: 0,
        };
        new.enqueue(nodes, min_key);
        new.advance(stretch).then_some(new)
    }

    pub(in crate::spanner) fn current(&self) -> Pair {
        self.current
    }

    /// Starts with the bridges that were found for other well-separated pairs.
    pub(in crate::spanner) fn use_cached_bridges(&mut self, cache: &BridgeCache<P>, stretch: f64) -> bool {
        if cache.is_empty() {
            return true;
        }
        let limit = stretch * self.current.length(self.wspd.round.vertices.points);
        self.bridges = cache.up_to(MAX_CACHED_BRIDGE_LENGTH * limit).cloned().collect();
        self.enqueue(self.current_leaves, self.current.key);
        self.advance(stretch)
    }

    /// From here on, lets the pairs come in the greedy order.
    pub(in crate::spanner) fn switch_to_greedy_order(&mut self, stretch: f64) -> bool {
        self.queue.switch_to_greedy_order();
        self.enqueue(self.current_leaves, self.current.key);
        self.advance(stretch)
    }

    /// The vertices of both nodes.
    pub(in crate::spanner) fn vertices(&self) -> impl Iterator<Item = u32> {
        let LongPhaseTree { tree, vertices, .. } = self.wspd.long_tree;
        self.nodes.into_iter().flat_map(move |node| vertices[tree.nodes[node].range()].iter().copied())
    }

    /// How hard to search for the current pair's path. A shorter one may settle the other pairs too, and each
    /// search that does not manage that lets the next one try harder.
    pub(in crate::spanner) fn search_effort(&self, stretch: f64) -> SearchEffort {
        if self.queue.is_empty() {
            return SearchEffort::default();
        }
        // Enough for a t-path across the width of each node, and for the allowance that a bridge must gain.
        let wanted_spare =
            2.0 * stretch * self.wspd.width_squared(self.nodes).sqrt() + self.wspd.round.allowance;
        SearchEffort { wanted_spare, max_steps: FIRST_SEARCH_STEPS << self.search_count.min(MAX_DOUBLINGS) }
    }

    /// Takes the current pair as settled by the path that ends in a step of a search.
    pub(in crate::spanner) fn settle_by_path(&mut self, search: &Search, last: usize, stretch: f64) -> bool {
        // No pair is left that a bridge could settle.
        if self.queue.is_empty() {
            return false;
        }
        self.settle(Bridge::of_path(self.wspd.round.vertices, search, last), stretch)
    }

    /// Takes the current pair as settled by having become an edge.
    pub(in crate::spanner) fn settle_by_edge(&mut self, stretch: f64) -> bool {
        let (points, Pair { from, to, .. }) = (self.wspd.round.vertices.points, self.current);
        self.settle(Bridge::of_edge(points[from as usize], points[to as usize]), stretch)
    }

    fn settle(&mut self, bridge: Bridge<P>, stretch: f64) -> bool {
        self.search_count += 1;
        self.bridges.truncate(MAX_BRIDGES - 1);
        self.bridges.insert(0, bridge);
        let (settled, has_more) = (self.current, self.advance(stretch));
        debug_assert!(
            !has_more
                || matches!(self.queue, NodePairQueue::DepthFirst(_))
                || self.current.compare(&settled, self.wspd.round.vertices.points).is_gt(),
            "pairs come in the greedy order"
        );
        has_more
    }

    fn enqueue(&mut self, nodes: [usize; 2], min_key: f64) {
        let points = self.wspd.round.vertices.points;
        let rank = self.wspd.single_pair(nodes).map_or(Rank::before(min_key), |pair| pair.rank(points));
        debug_assert!(rank.key >= min_key, "a lower bound holds after rounding");
        self.queue.push(QueuedNodes { rank, nodes: nodes.map(|node| node as u32) });
    }

    /// Splits and drops pairs of nodes until the first is a pair of places that no bridge settles.
    fn advance(&mut self, stretch: f64) -> bool {
        vectorised(
            #[inline(always)]
            || {
                while let Some(queued) = self.queue.pop() {
                    let nodes = queued.nodes.map(|node| node as usize);
                    // A bridge's edges come before these pairs: they are from earlier rounds, or else were
                    // used for an earlier pair of this queue, which is then in the greedy order.
                    if self.is_bridged(nodes, queued.rank.key, stretch) {
                        continue;
                    }
                    if let Some(pair) = self.wspd.single_pair(nodes) {
                        debug_assert!(self.wspd.round.keys.contains(pair.key));
                        (self.current, self.current_leaves) = (pair, nodes);
                        return true;
                    }
                    self.split(nodes);
                }
                false
            },
        )
    }

    /// Queues those halves of a pair of nodes that may hold an unsettled pair of this round.
    #[inline(always)]
    fn split(&mut self, nodes: [usize; 2]) {
        let Some(halves) = self.wspd.halves(nodes) else { return };
        let mut min_keys = [None; 2];
        for (min_key, half) in min_keys.iter_mut().zip(halves) {
            *min_key = self.wspd.long_tree.min_key_if_open(&self.wspd.round, half);
        }
        // The nearer half is pushed last, and so comes first: its path is the more likely to bridge the other.
        for at in if min_keys[0] < min_keys[1] { [1, 0] } else { [0, 1] } {
            if let Some(min_key) = min_keys[at] {
                self.enqueue(halves[at], min_key);
            }
        }
    }

    #[inline(always)]
    fn is_bridged(&mut self, nodes: [usize; 2], min_key: f64, stretch: f64) -> bool {
        if self.bridges.is_empty() {
            return false;
        }
        let hulls = nodes.map(|node| &self.wspd.long_tree.hulls[node]);
        // For two single places this is their key, which exceeds the squared chord near antipodes.
        let min_chord = min_key.sqrt().min(hulls[0].anchor.minus(hulls[1].anchor).norm());
        let test = BridgeTest::new(hulls, min_chord, stretch, self.wspd.round.allowance);
        for at in 0..self.bridges.len() {
            if test.is_settled_by(&self.bridges[at]) {
                self.bridges[..=at].rotate_right(1);
                return true;
            }
        }
        false
    }
}
