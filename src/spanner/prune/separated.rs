//! The long phase: pairs of far points, grouped into well-separated pairs.

use std::sync::Arc;

use rayon::prelude::*;

use super::Setting;
use super::bridge::{Bridge, Crossing};
use super::far_tree::FarTree;
use super::kernel::vectorised;
use super::queue::{Queue, Waiting};
use super::tuning::SEPARATION;
use crate::spanner::Error;
use crate::spanner::geometry::Point;
use crate::spanner::pair::{Pair, Turn};
use crate::spanner::progress::Monitor;
use crate::spanner::search::{Ambition, Ground, Search};

/// Only the bridges that were of use most lately are kept, since each costs a test of every node pair.
const MAX_BRIDGES: usize = 24;
/// A search of more steps costs more than trying a few bridges in vain.
const DEAR_SEARCH: usize = 500;
const HEIRLOOM_SIZE: usize = 8;
const NODES_PER_TASK: usize = 512;

/// All that separated pairs share in one round.
#[derive(Clone, Copy)]
struct Field<'a, P> {
    far: &'a FarTree<P>,
    setting: Setting<'a, P>,
}

impl<P: Point> Field<'_, P> {
    /// The two halves of a pair of nodes, by splitting the wider one; none for two single points.
    fn halves(&self, [a, b]: [usize; 2]) -> Option<[[usize; 2]; 2]> {
        let tree = &self.far.tree;
        if tree.nodes[a].bounds.diagonal_squared() >= tree.nodes[b].bounds.diagonal_squared() {
            tree.children(a).map(|children| children.map(|child| [child, b]))
        } else {
            tree.children(b).map(|children| children.map(|child| [a, child]))
        }
    }

    /// Splits pairs of nodes until they are dropped or well separated, and returns the latter with their gaps.
    #[inline(always)]
    fn separate(&self, mut stack: Vec<[usize; 2]>) -> Vec<([usize; 2], f64)> {
        let mut found = Vec::new();
        while let Some(nodes) = stack.pop() {
            let Some(gap) = self.far.open_from(&self.setting, nodes) else { continue };
            if self.width_squared(nodes) <= SEPARATION * SEPARATION * gap {
                found.push((nodes, gap));
            } else {
                stack.extend(self.halves(nodes).into_iter().flatten());
            }
        }
        found
    }

    fn width_squared(&self, nodes: [usize; 2]) -> f64 {
        let [a, b] = nodes.map(|node| self.far.tree.nodes[node].bounds.diagonal_squared());
        a.max(b)
    }

    /// The pair that two single points are.
    fn pair(&self, nodes: [usize; 2]) -> Option<Pair> {
        let [a, b] = nodes.map(|node| &self.far.tree.nodes[node]);
        let [from, to] = [a, b].map(|node| self.far.vertices[node.start as usize]);
        (a.is_leaf() && b.is_leaf()).then(|| Pair::new(self.setting.ground.points, from, to))
    }
}

/// The well-separated pairs that hold an unsettled pair of this round.
pub(super) fn pairs<'a, P: Point>(
    far: &'a FarTree<P>,
    setting: Setting<'a, P>,
    monitor: &Monitor<'_>,
) -> Result<Vec<SeparatedPair<'a, P>>, Error> {
    let field = Arc::new(Field { far, setting });
    // Every pair of points has one lowest common ancestor, and lies across that node's two children.
    let tasks = (0..far.tree.nodes.len()).into_par_iter().chunks(NODES_PER_TASK).map(|ancestors| {
        let across = ancestors.into_iter().filter_map(|node| far.tree.children(node)).collect();
        let found = vectorised(
            #[inline(always)]
            || field.separate(across),
        );
        monitor.poll().map(|()| found)
    });
    let found = tasks.collect::<Result<Vec<_>, Error>>()?.concat();
    let start = |(nodes, gap)| SeparatedPair::new(field.clone(), nodes, gap);
    Ok(found.into_par_iter().filter_map(start).collect())
}

/// The pairs across two well-separated nodes. They are split off lazily, and every path found for one is
/// kept as a bridge that may settle the rest.
///
/// At first they come depth first, which is quickest, and right as long as the graph does not change.
pub(in crate::spanner) struct SeparatedPair<'a, P> {
    field: Arc<Field<'a, P>>,
    nodes: [usize; 2],
    /// A pair that is not settled, and its two leaves.
    next: Pair,
    leaves: [usize; 2],
    waiting: Queue<'a, P>,
    /// The most useful first.
    bridges: Vec<Bridge<P>>,
    searches: u32,
}

/// The last few bridges that were dear to find. Well-separated pairs come with their neighbours, so the next
/// ones may get by on them.
pub(in crate::spanner) struct Heirloom<P>(Vec<Bridge<P>>);

impl<P: Point> Heirloom<P> {
    pub(in crate::spanner) fn new() -> Self {
        Self(Vec::new())
    }

    pub(in crate::spanner) fn consider(&mut self, ground: Ground<'_, P>, search: &Search, last: usize) {
        if search.steps().len() > DEAR_SEARCH {
            self.0.truncate(HEIRLOOM_SIZE - 1);
            self.0.insert(0, Bridge::along(ground, search, last));
        }
    }
}

impl<'a, P: Point> SeparatedPair<'a, P> {
    fn new(field: Arc<Field<'a, P>>, nodes: [usize; 2], gap: f64) -> Option<Self> {
        let (next, stretch) = (Pair { key: gap, from: 0, to: 0 }, field.setting.stretch);
        let mut new = Self {
            field,
            nodes,
            next,
            leaves: nodes,
            waiting: Queue::DepthFirst(Vec::new()),
            bridges: Vec::new(),
            searches: 0,
        };
        new.push(nodes, gap);
        new.advance(stretch).then_some(new)
    }

    pub(in crate::spanner) fn next(&self) -> Pair {
        self.next
    }

    /// Takes on the bridges of a neighbour, and tells whether a pair is left.
    pub(in crate::spanner) fn inherit(&mut self, heirloom: &Heirloom<P>, stretch: f64) -> bool {
        if heirloom.0.is_empty() {
            return true;
        }
        self.bridges.clone_from(&heirloom.0);
        self.push(self.leaves, self.next.key);
        self.advance(stretch)
    }

    /// From now on, lets the pairs come in the greedy order. Tells whether one is left.
    pub(in crate::spanner) fn put_in_order(&mut self, stretch: f64) -> bool {
        self.waiting.put_in_order();
        self.push(self.leaves, self.next.key);
        self.advance(stretch)
    }

    /// The vertices of both nodes.
    pub(in crate::spanner) fn vertices(&self) -> impl Iterator<Item = u32> {
        let far = self.field.far;
        self.nodes
            .into_iter()
            .flat_map(move |node| far.vertices[far.tree.nodes[node].range()].iter().copied())
    }

    /// A path for the next pair is worth more if it also settles the others. Each search that does not
    /// manage that lets the next one try harder.
    pub(in crate::spanner) fn ambition(&self, stretch: f64) -> Ambition {
        if self.waiting.is_empty() {
            return Ambition::default();
        }
        let slack = 2.0 * stretch * self.field.width_squared(self.nodes).sqrt();
        Ambition { slack, steps: 256 << self.searches.min(20) }
    }

    /// Takes the next pair as settled by the path that ends in a step of a search, and tells whether
    /// another is left.
    pub(in crate::spanner) fn settle_by_path(&mut self, search: &Search, last: usize, stretch: f64) -> bool {
        if self.waiting.is_empty() {
            return false;
        }
        self.settle(Bridge::along(self.field.setting.ground, search, last), stretch)
    }

    /// Takes the next pair as settled by having become an edge, and tells whether another is left.
    pub(in crate::spanner) fn settle_by_edge(&mut self, stretch: f64) -> bool {
        let points = self.field.setting.ground.points;
        let Pair { from, to, .. } = self.next;
        let ends = [(points[from as usize], 0.0), (points[to as usize], self.next.length(points))];
        self.settle(Bridge::new(&ends), stretch)
    }

    fn settle(&mut self, bridge: Bridge<P>, stretch: f64) -> bool {
        self.searches += 1;
        self.bridges.truncate(MAX_BRIDGES - 1);
        self.bridges.insert(0, bridge);
        self.advance(stretch)
    }

    fn push(&mut self, nodes: [usize; 2], gap: f64) {
        let points = self.field.setting.ground.points;
        let turn = self.field.pair(nodes).map_or(Turn::before(gap), |pair| pair.turn(points));
        self.waiting.push(Waiting { turn, nodes: nodes.map(|node| node as u32) });
    }

    /// Splits and drops node pairs until the first is a pair of points that no bridge settles.
    fn advance(&mut self, stretch: f64) -> bool {
        vectorised(
            #[inline(always)]
            || {
                while let Some(waiting) = self.waiting.pop() {
                    let nodes = waiting.nodes.map(|node| node as usize);
                    if self.is_bridged(nodes, waiting.turn.key, stretch) {
                        continue;
                    }
                    if let Some(pair) = self.field.pair(nodes) {
                        (self.next, self.leaves) = (pair, nodes);
                        return true;
                    }
                    self.split(nodes);
                }
                false
            },
        )
    }

    #[inline(always)]
    fn split(&mut self, nodes: [usize; 2]) {
        let Some(halves) = self.field.halves(nodes) else { return };
        let mut gaps = [None; 2];
        for (gap, half) in gaps.iter_mut().zip(halves) {
            *gap = self.field.far.open_from(&self.field.setting, half);
        }
        // The nearer half goes on top: its path is the likelier to bridge the other.
        for at in if gaps[0] < gaps[1] { [1, 0] } else { [0, 1] } {
            if let Some(gap) = gaps[at] {
                self.push(halves[at], gap);
            }
        }
    }

    #[inline(always)]
    fn is_bridged(&mut self, nodes: [usize; 2], key: f64, stretch: f64) -> bool {
        if self.bridges.is_empty() {
            return false;
        }
        let hulls = nodes.map(|node| &self.field.far.hulls[node]);
        // The key of two single points may exceed their squared chord.
        let gap = key.sqrt().min(hulls[0].anchor.minus(hulls[1].anchor).norm());
        let crossing = Crossing::new(hulls, gap, stretch);
        for at in 0..self.bridges.len() {
            if crossing.is_covered_by(&self.bridges[at]) {
                self.bridges[..=at].rotate_right(1);
                return true;
            }
        }
        false
    }
}
