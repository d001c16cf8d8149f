//! Cells: the small groups of points that share a search for neighbours, and a time to start pruning.

use std::ops::Range;

use rayon::prelude::*;

use super::tuning::{GROWTH, Tuning};
use crate::spanner::geometry::{Node, Point, Tree};
use crate::spanner::graph::BLOCK;

/// A cell is sparse if it starts to prune at this many times the first round's key.
const SPARSE: f64 = 1000.0;

/// The part of a leaf that lies in one block of the graph.
pub(super) struct Cell {
    pub(super) node: u32,
    pub(super) start: u32,
    pub(super) end: u32,
    /// Whether its points have envelopes yet.
    pub(super) is_pruning: bool,
    /// No pair of its points has a key below this.
    pub(super) wake: f64,
    /// Rounds that end above this key have enough pairs to make envelopes pay.
    pub(super) prune_from: f64,
}

impl Cell {
    pub(super) fn range(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The least key of any pair with an end in the cell.
    fn nearest_key<P: Point>(&self, points: &[P], tree: &Tree<P>) -> f64 {
        let bounds = &tree.nodes[self.node as usize].bounds;
        let key = |other: usize| {
            let own = self.range().filter(|&own| own != other);
            own.map(|own| points[own].chord_squared(points[other])).fold(f64::INFINITY, f64::min)
        };
        tree.cheapest(f64::INFINITY, |node| tree.nodes[node].bounds.gap_squared(bounds), key).map_or(0.0, key)
    }
}

/// The cells of each block.
pub(super) fn cells<P: Point>(
    points: &[P],
    tree: &Tree<P>,
    first_reach: f64,
    tuning: Tuning,
) -> Vec<Vec<Cell>> {
    let mut blocks: Vec<Vec<Cell>> = (0..points.len().div_ceil(BLOCK)).map(|_| Vec::new()).collect();
    for (node, leaf) in (0..).zip(&tree.nodes).filter(|(_, node)| node.is_leaf()) {
        let prune_from = (tuning.unpruned * width(leaf)).powi(2) * GROWTH;
        let mut start = leaf.start;
        while start < leaf.end {
            let end = leaf.end.min((start + 1).next_multiple_of(BLOCK as u32));
            let cell = Cell { node, start, end, is_pruning: false, wake: 0.0, prune_from };
            blocks[start as usize / BLOCK].push(cell);
            start = end;
        }
    }
    // A sparse cell sleeps through the rounds before its nearest pair.
    blocks.par_iter_mut().for_each(|cells| {
        for cell in cells.iter_mut().filter(|cell| cell.prune_from > SPARSE * first_reach * first_reach) {
            cell.wake = cell.nearest_key(points, tree);
        }
    });
    blocks
}

/// The width that a leaf would have if it held twelve points at its density.
fn width<P: Point>(leaf: &Node<P>) -> f64 {
    leaf.bounds.diagonal_squared().sqrt() * (12.0 / leaf.range().len() as f64).sqrt()
}

/// The longest chord of the first round. It is short enough for the densest leaf, and in step with a
/// typical one, so that one round ends just where most points start to prune.
pub(super) fn first_reach<P: Point>(tree: &Tree<P>, tuning: Tuning) -> Option<f64> {
    // Every subtree that was split has a leaf this full, so no dense spot is missed.
    let mut widths: Vec<f64> = tree.leaves().filter(|leaf| leaf.range().len() >= 8).map(width).collect();
    let densest = widths.iter().copied().reduce(f64::min)?;
    let middle = widths.len() / 2;
    let typical = *widths.select_nth_unstable_by(middle, f64::total_cmp).1;
    let mut reach = tuning.head_start() * tuning.unpruned * typical;
    while reach > 4.0 * tuning.head_start().sqrt() * tuning.unpruned * densest {
        reach /= GROWTH;
    }
    Some(reach)
}
