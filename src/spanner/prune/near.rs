//! The state of each point, and the local searches that tighten its envelope.

use rayon::prelude::*;

use super::explore::Explorer;
use super::kernel::vectorised;
use super::tuning::Tuning;
use super::{Phases, Setting, listing};
use crate::spanner::Error;
use crate::spanner::geometry::{Node, Point, Tree};
use crate::spanner::graph::{BLOCK, Graph};
use crate::spanner::progress::Monitor;
use crate::spanner::search::{Ground, Searches};

/// The share of a job's progress that a point makes with its first envelope, and again on leaving `Near`.
const MILESTONE: f64 = 0.37;

/// The values are bits, so that a tree node can hold the union of its points' states.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    /// All of its remaining pairs are settled, or it is no place.
    Retired = 0,
    Near = 1,
    Far = 2,
}

/// The part of a leaf that lies in one block of the graph.
pub(super) struct Cell {
    pub(super) node: u32,
    pub(super) start: u32,
    pub(super) end: u32,
    /// No pair of its points has a key below this.
    pub(super) wake: f64,
    /// Rounds that end above this key have enough pairs to make envelopes pay.
    prune_from: f64,
}

impl Cell {
    pub(super) fn is_pruning(&self) -> bool {
        self.prune_from < 0.0
    }

    pub(super) fn range(&self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

pub(super) struct Near {
    pub(super) states: Vec<State>,
    /// Each point's envelope in turn.
    pub(super) envelopes: Vec<u16>,
    /// The least closeness in each envelope.
    pub(super) floors: Vec<u16>,
    /// How many paths each point may yet explore.
    budgets: Vec<u16>,
    /// The cells of each block that still have a near point.
    pub(super) cells: Vec<Vec<Cell>>,
    /// For each tree node, the union of the states within it.
    pub(super) live: Vec<u8>,
    pub(super) newly_far: usize,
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
    let mut reach =
        tuning.head_start * tuning.unpruned * *widths.select_nth_unstable_by(middle, f64::total_cmp).1;
    while reach > 4.0 * tuning.head_start.sqrt() * tuning.unpruned * densest {
        reach /= tuning.growth;
    }
    Some(reach)
}

impl Near {
    pub(super) fn new<P: Point>(
        ground: Ground<'_, P>,
        tree: &Tree<P>,
        sector_count: usize,
        phases: Phases,
        first_reach: f64,
        tuning: Tuning,
    ) -> Self {
        let count = ground.points.len();
        let first_state = if phases == Phases::LongOnly { State::Far } else { State::Near };
        let state = |vertex: u32| if ground.is_place(vertex) { first_state } else { State::Retired };
        let states: Vec<State> = (0..count as u32).map(state).collect();
        let mut cells: Vec<Vec<Cell>> = (0..count.div_ceil(BLOCK)).map(|_| Vec::new()).collect();
        for (node, leaf) in tree.nodes.iter().enumerate().filter(|(_, node)| node.is_leaf()) {
            let prune_from = (tuning.unpruned * width(leaf)).powi(2) * tuning.growth;
            let mut start = leaf.start;
            while start < leaf.end {
                let end = leaf.end.min((start + 1).next_multiple_of(BLOCK as u32));
                cells[start as usize / BLOCK].push(Cell {
                    node: node as u32,
                    start,
                    end,
                    wake: 0.0,
                    prune_from,
                });
                start = end;
            }
        }
        // A leaf much sparser than the densest sleeps through the rounds before its nearest pair.
        let is_sparse = |cell: &&mut Cell| cell.prune_from > 1000.0 * first_reach * first_reach;
        cells.par_iter_mut().for_each(|cells| {
            for cell in cells.iter_mut().filter(is_sparse) {
                cell.wake = listing::nearest_key(ground.points, tree, cell);
            }
        });
        Self {
            newly_far: states.iter().filter(|&&state| state == State::Far).count(),
            states,
            envelopes: vec![0; count * sector_count],
            floors: vec![0; count],
            budgets: vec![tuning.budget as u16; count],
            cells,
            live: vec![u8::MAX; tree.nodes.len()],
        }
    }

    /// The number of points that have turned far since the last call.
    pub(super) fn take_newly_far(&mut self) -> usize {
        std::mem::take(&mut self.newly_far)
    }

    /// Starts over for lengths beyond the envelopes' horizon. Points that have been at work are by now a
    /// dense speck, and so go straight to the long phase.
    pub(super) fn forget_envelopes(&mut self) {
        let sector_count = self.envelopes.len() / self.states.len();
        for (state, envelope) in self.states.iter_mut().zip(self.envelopes.chunks_mut(sector_count)) {
            if envelope.iter().any(|&closeness| closeness > 0) {
                envelope.fill(0);
                *state = State::Far;
                self.newly_far += 1;
            }
        }
        self.floors.fill(0);
        self.live.fill(u8::MAX);
    }

    /// Lets each near point look for hyperbolas, and retires those that have no pair left.
    pub(super) fn tighten<P: Point>(
        &mut self,
        setting: &Setting<'_, P>,
        graph: &Graph,
        searches: &Searches,
        monitor: &Monitor<'_>,
    ) -> Result<(), Error> {
        let (sector_count, milestone) = (setting.sectors.count(), MILESTONE / self.states.len() as f64);
        let [all_settled, rest_settled] =
            [setting.band.low, setting.band.high].map(|key| setting.scale.needed(key));
        let blocks = (
            &mut self.cells,
            self.states.par_chunks_mut(BLOCK),
            self.floors.par_chunks_mut(BLOCK),
            self.budgets.par_chunks_mut(BLOCK),
            self.envelopes.par_chunks_mut(BLOCK * sector_count),
        );
        let newly_far = blocks.into_par_iter().map(|(cells, states, floors, budgets, envelopes)| {
            let mut search = searches.mine();
            let mut explorer = Explorer::new(setting, graph.view(), &mut search);
            let (mut newly_far, mut milestones) = (0, 0);
            for cell in cells.iter_mut().filter(|cell| cell.wake.max(cell.prune_from) <= setting.band.high) {
                for vertex in cell.range() {
                    let at = vertex % BLOCK;
                    if states[at] != State::Near {
                        continue;
                    }
                    if floors[at] < all_settled {
                        let envelope = &mut envelopes[at * sector_count..][..sector_count];
                        floors[at] = vectorised(
                            #[inline(always)]
                            || {
                                explorer.explore(
                                    vertex as u32,
                                    envelope,
                                    &mut budgets[at],
                                    !cell.is_pruning() && setting.tuning.head_start == 1.0,
                                )
                            },
                        );
                    }
                    if floors[at] >= all_settled {
                        states[at] = State::Retired;
                    } else if budgets[at] == 0 && floors[at] < rest_settled {
                        states[at] = State::Far;
                        newly_far += 1;
                    }
                    milestones +=
                        usize::from(states[at] != State::Near) + usize::from(cell.prune_from >= 0.0);
                }
                // From now on the cell always prunes; the sign tells that it has started.
                cell.prune_from = -1.0;
            }
            cells.retain(|cell| cell.range().any(|vertex| states[vertex % BLOCK] == State::Near));
            monitor.advance(milestones as f64 * milestone).map(|()| newly_far)
        });
        self.newly_far += newly_far.try_reduce(|| 0, |a, b| Ok(a + b))?;
        Ok(())
    }
}
