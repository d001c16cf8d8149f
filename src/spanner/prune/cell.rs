//! Cells: the small groups of vertices that look for neighbours together, and start to prune together.

use std::ops::Range;

use rayon::prelude::*;

use super::tuning::{ROUND_GROWTH, Tuning};
use crate::spanner::geometry::{LEAF_SIZE, Node, Point, Tree};
use crate::spanner::graph::BLOCK;

/// A cell is sparse if it starts to prune at this many times the first round's highest key.
const SPARSE_FACTOR: f64 = 1000.0;
/// The usual number of points in a leaf.
const USUAL_LEAF_SIZE: f64 = 12.0;
/// The first round may be this many times as long as would suit the densest leaf.
const DENSEST_LEAF_FACTOR: f64 = 4.0;

/// The part of a leaf that lies in one block of the graph.
pub(super) struct Cell {
    pub(super) leaf: u32,
    pub(super) start: u32,
    pub(super) end: u32,
    pub(super) has_envelopes: bool,
    /// No pair with an end in the cell has a key below this.
    pub(super) min_key: f64,
    /// Rounds that reach this key have enough pairs to make envelopes worth their cost.
    pub(super) prune_from: f64,
}

impl Cell {
    pub(super) fn range(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The least squared chord of any pair with an end in the cell. No key is below its squared chord.
    fn least_chord_squared<P: Point>(&self, points: &[P], tree: &Tree<P>) -> f64 {
        let bounds = &tree.nodes[self.leaf as usize].bounds;
        let to_cell = |other: usize| {
            let own = self.range().filter(|&own| own != other);
            own.map(|own| points[own].chord_squared(points[other])).fold(f64::INFINITY, f64::min)
        };
        let bound = |node: usize| tree.nodes[node].bounds.min_chord_squared(bounds);
        tree.minimise(f64::INFINITY, bound, to_cell).map_or(0.0, to_cell)
    }
}

/// The cells of each block.
pub(super) fn cells<P: Point>(
    points: &[P],
    tree: &Tree<P>,
    first_max_chord: f64,
    tuning: Tuning,
) -> Vec<Vec<Cell>> {
    let mut blocks: Vec<Vec<Cell>> = (0..points.len().div_ceil(BLOCK)).map(|_| Vec::new()).collect();
    for (leaf, node) in (0..).zip(&tree.nodes).filter(|(_, node)| node.is_leaf()) {
        // In keys, one round is `ROUND_GROWTH` squared. So this is half a round after the unpruned length.
        let prune_from = (tuning.unpruned_share * width(node)).powi(2) * ROUND_GROWTH;
        let mut start = node.start;
        while start < node.end {
            let end = node.end.min((start + 1).next_multiple_of(BLOCK as u32));
            let cell = Cell { leaf, start, end, has_envelopes: false, min_key: 0.0, prune_from };
            blocks[start as usize / BLOCK].push(cell);
            start = end;
        }
    }
    // A sparse cell has no pair in many of the first rounds, so it pays to find out which.
    let sparse_from = SPARSE_FACTOR * first_max_chord * first_max_chord;
    blocks.par_iter_mut().for_each(|cells| {
        for cell in cells.iter_mut().filter(|cell| cell.prune_from > sparse_from) {
            cell.min_key = cell.least_chord_squared(points, tree);
        }
    });
    blocks
}

/// The width that a leaf would have if it held the usual number of points at its density.
fn width<P: Point>(leaf: &Node<P>) -> f64 {
    leaf.bounds.diagonal_squared().sqrt() * (USUAL_LEAF_SIZE / leaf.range().len() as f64).sqrt()
}

/// The longest chord of the first round. It is short enough for the densest leaf. It is also a whole number of
/// rounds before the length that suits the median leaf, so that a round ends where most places start to prune.
pub(super) fn first_max_chord<P: Point>(tree: &Tree<P>, tuning: Tuning) -> Option<f64> {
    // The width of a leaf with few points says little. Every subtree that was split has a leaf that is at
    // least half full, so no dense spot is missed.
    let mut widths: Vec<f64> =
        tree.leaves().filter(|leaf| leaf.range().len() >= LEAF_SIZE / 2).map(width).collect();
    let densest = widths.iter().copied().reduce(f64::min)?;
    let middle = widths.len() / 2;
    let median = *widths.select_nth_unstable_by(middle, f64::total_cmp).1;
    let mut chord = tuning.first_round_factor() * tuning.unpruned_share * median;
    while chord > DENSEST_LEAF_FACTOR * tuning.first_round_factor().sqrt() * tuning.unpruned_share * densest {
        chord /= ROUND_GROWTH;
    }
    Some(chord)
}
