//! What pruning knows of each vertex: its phase and its envelope.
//!
//! Moving a place to the long phase is always safe. It changes who finds the place's pairs, and drops none.

use rayon::prelude::*;

use super::cell::{self, Cell};
use super::envelope::InverseRadius;
use super::tuning::Tuning;
use crate::spanner::geometry::{Point, Tree};
use crate::spanner::vertices::Vertices;

/// The short phase ends when there are this many long-phase places for each cell that is still in it.
const LONG_PLACES_PER_CELL: usize = 16;
/// Subtrees of more vertices are updated on two threads.
const PARALLEL_SIZE: usize = 1 << 16;

/// The values are bits, so that a tree node can hold the set of its vertices' phases.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    /// All of its remaining pairs are settled, or it is no place.
    Done = 0,
    /// It lists its own pairs.
    Short = 1,
    /// Its pairs with other long-phase places are found as well-separated pairs.
    Long = 2,
}

/// A union of `Phase` bits.
pub(super) type PhaseSet = u8;
pub(super) const SHORT: PhaseSet = Phase::Short as PhaseSet;
pub(super) const LONG: PhaseSet = Phase::Long as PhaseSet;

pub(super) struct PointStates {
    pub(super) phases: Vec<Phase>,
    /// Each vertex's envelope in turn.
    pub(super) envelopes: Vec<InverseRadius>,
    /// The minimum of each envelope.
    pub(super) minima: Vec<InverseRadius>,
    /// How many paths each place may yet explore.
    pub(super) budgets: Vec<u16>,
    /// The cells of each block that may still have a place in the short phase.
    pub(super) cells: Vec<Vec<Cell>>,
    /// For each tree node, the phases within it as of the last `update_node_phases`.
    pub(super) node_phases: Vec<PhaseSet>,
    /// The number of places that have entered the long phase since its tree was built.
    pub(super) new_in_long_phase: usize,
}

impl PointStates {
    pub(super) fn new<P: Point>(
        vertices: Vertices<'_, P>,
        tree: &Tree<P>,
        sector_count: usize,
        first_phase: Phase,
        first_max_chord: f64,
        tuning: Tuning,
    ) -> Self {
        let count = vertices.points.len();
        let phase = |vertex: u32| if vertices.is_place(vertex) { first_phase } else { Phase::Done };
        let phases: Vec<Phase> = (0..count as u32).map(phase).collect();
        Self {
            new_in_long_phase: phases.iter().filter(|&&phase| phase == Phase::Long).count(),
            phases,
            // Written out, not taken as fresh zero pages: a page that is read before it is written faults
            // twice, and the second time stops every thread.
            envelopes: rayon::iter::repeat_n(0, count * sector_count).collect(),
            minima: vec![0; count],
            budgets: vec![tuning.path_budget; count],
            cells: cell::cells(vertices.points, tree, first_max_chord, tuning),
            node_phases: vec![SHORT | LONG; tree.nodes.len()],
        }
    }

    /// Moves the last few places to the long phase together, except those that have yet to start pruning. If
    /// they went one by one, the long phase's tree would be built again in every round.
    pub(super) fn end_short_phase_if_few_are_left(&mut self, long_count: usize) {
        let cells = || self.cells.iter().flatten();
        let has_many_cells = cells().nth(long_count / LONG_PLACES_PER_CELL).is_some();
        if has_many_cells {
            return;
        }
        for vertex in cells().filter(|cell| cell.has_envelopes).flat_map(Cell::range) {
            if self.phases[vertex] == Phase::Short {
                self.phases[vertex] = Phase::Long;
                self.new_in_long_phase += 1;
            }
        }
        self.cells.iter_mut().for_each(|cells| cells.retain(|cell| !cell.has_envelopes));
    }

    /// Empties the envelopes, for lengths beyond their `max_length`. A place that was done is so only up to
    /// that length, and must be taken up again. Places that had an envelope are too close together at the new
    /// scale for the short phase, so they all go to the long one.
    pub(super) fn reset_envelopes(&mut self) {
        let sector_count = self.envelopes.len() / self.phases.len();
        for (phase, envelope) in self.phases.iter_mut().zip(self.envelopes.chunks_mut(sector_count)) {
            if envelope.iter().any(|&value| value > 0) {
                envelope.fill(0);
                *phase = Phase::Long;
                self.new_in_long_phase += 1;
            }
        }
        self.minima.fill(0);
        self.node_phases.fill(SHORT | LONG);
    }

    pub(super) fn update_node_phases<P: Point>(&mut self, tree: &Tree<P>) {
        update_subtree(tree, 0, &mut self.node_phases, &self.phases);
        debug_assert!(tree.nodes.iter().zip(&self.node_phases).filter(|(node, _)| node.is_leaf()).all(
            |(leaf, &set)| self.phases[leaf.range()].iter().all(|&phase| phase as PhaseSet & !set == 0)
        ));
    }
}

/// Brings the phases of a subtree up to date, and returns its root's. `node_phases` starts at that root.
fn update_subtree<P: Point>(
    tree: &Tree<P>,
    node: usize,
    node_phases: &mut [PhaseSet],
    phases: &[Phase],
) -> PhaseSet {
    // Only places in the short phase change their phase, so a subtree that had none is up to date.
    if node_phases[0] & SHORT != 0 {
        node_phases[0] = match tree.children(node) {
            None => phases[tree.nodes[node].range()].iter().fold(0, |set, &phase| set | phase as PhaseSet),
            Some([first, second]) => {
                let (first_phases, second_phases) = node_phases[1..].split_at_mut(second - first);
                let mut first = || update_subtree(tree, first, first_phases, phases);
                let mut second = || update_subtree(tree, second, second_phases, phases);
                let is_large = tree.nodes[node].range().len() > PARALLEL_SIZE;
                let (first, second) = if is_large { rayon::join(first, second) } else { (first(), second()) };
                first | second
            }
        };
    }
    node_phases[0]
}
