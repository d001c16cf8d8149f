//! The state of each point, and the local searches that tighten its envelope.

use rayon::prelude::*;

use super::cell::{self, Cell};
use super::explore::Explorer;
use super::kernel::vectorised;
use super::tuning::Tuning;
use super::{Phases, Setting};
use crate::spanner::Error;
use crate::spanner::geometry::{Point, Tree};
use crate::spanner::graph::{BLOCK, Graph};
use crate::spanner::progress::Monitor;
use crate::spanner::search::{Ground, Searches};

/// The share of a job's progress that a point makes with its first envelope, and again on leaving `Near`.
const MILESTONE: f64 = 0.37;

/// Cells are stragglers when there are this many far points to each.
const STRAGGLERS: usize = 16;

/// The values are bits, so that a tree node can hold the union of its points' states.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    /// All of its remaining pairs are settled, or it is no place.
    Retired = 0,
    Near = 1,
    Far = 2,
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
        Self {
            newly_far: states.iter().filter(|&&state| state == State::Far).count(),
            states,
            // Written out, not taken as fresh zero pages: a page that is read before it is written faults
            // twice, and the second time stops every thread.
            envelopes: rayon::iter::repeat_n(0, count * sector_count).collect(),
            floors: vec![0; count],
            budgets: vec![tuning.budget; count],
            cells: cell::cells(ground.points, tree, first_reach, tuning),
            live: vec![u8::MAX; tree.nodes.len()],
        }
    }

    /// The number of points that have turned far since the last call.
    pub(super) fn take_newly_far(&mut self) -> usize {
        std::mem::take(&mut self.newly_far)
    }

    /// Turns the last few near points far, unless they have yet to start pruning. One at a time, each would
    /// have the tree of far points built anew.
    pub(super) fn give_up_stragglers(&mut self, far_count: usize) {
        let cells = || self.cells.iter().flatten();
        if cells().nth(far_count / STRAGGLERS).is_some() {
            return;
        }
        for vertex in cells().filter(|cell| cell.is_pruning).flat_map(Cell::range) {
            if self.states[vertex] == State::Near {
                self.states[vertex] = State::Far;
                self.newly_far += 1;
            }
        }
        self.cells.iter_mut().for_each(|cells| cells.retain(|cell| !cell.is_pruning));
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
        let milestone = MILESTONE / self.states.len() as f64;
        let blocks = (
            &mut self.cells,
            self.states.par_chunks_mut(BLOCK),
            self.floors.par_chunks_mut(BLOCK),
            self.budgets.par_chunks_mut(BLOCK),
            self.envelopes.par_chunks_mut(BLOCK * setting.sectors.count()),
        );
        let tighten = |(cells, states, floors, budgets, envelopes): (&mut Vec<Cell>, _, _, _, _)| {
            let mut block = Block { states, floors, budgets, envelopes, newly_far: 0, milestones: 0 };
            let mut search = searches.mine();
            let mut explorer = Explorer::new(setting, graph.view(), &mut search);
            let is_due = |cell: &&mut Cell| cell.wake.max(cell.prune_from) <= setting.band.high;
            for cell in cells.iter_mut().filter(is_due) {
                vectorised(
                    #[inline(always)]
                    || block.tighten(cell, setting, &mut explorer),
                );
            }
            cells.retain(|cell| cell.range().any(|vertex| block.states[vertex % BLOCK] == State::Near));
            monitor.advance(block.milestones as f64 * milestone).map(|()| block.newly_far)
        };
        self.newly_far +=
            blocks.into_par_iter().with_max_len(1).map(tighten).try_reduce(|| 0, |a, b| Ok(a + b))?;
        Ok(())
    }
}

/// One block's share of `Near`, and what has changed in it.
struct Block<'a> {
    states: &'a mut [State],
    floors: &'a mut [u16],
    budgets: &'a mut [u16],
    envelopes: &'a mut [u16],
    newly_far: usize,
    milestones: usize,
}

impl Block<'_> {
    #[inline(always)]
    fn tighten<P: Point>(
        &mut self,
        cell: &mut Cell,
        setting: &Setting<'_, P>,
        explorer: &mut Explorer<'_, P>,
    ) {
        let Setting { sectors, scale, band, tuning, .. } = *setting;
        let (all_settled, rest_settled) = (scale.needed(band.low), scale.needed(band.high));
        let is_first_look = !cell.is_pruning && !tuning.is_fixed;
        for vertex in cell.range() {
            let at = vertex % BLOCK;
            if self.states[at] != State::Near {
                continue;
            }
            if self.floors[at] < all_settled {
                let envelope = &mut self.envelopes[at * sectors.count()..][..sectors.count()];
                self.floors[at] =
                    explorer.explore(vertex as u32, envelope, &mut self.budgets[at], is_first_look);
            }
            if self.floors[at] >= all_settled {
                self.states[at] = State::Retired;
            } else if self.budgets[at] == 0 && self.floors[at] < rest_settled {
                self.states[at] = State::Far;
                self.newly_far += 1;
            }
            self.milestones += usize::from(self.states[at] != State::Near) + usize::from(!cell.is_pruning);
        }
        cell.is_pruning = true;
    }
}
