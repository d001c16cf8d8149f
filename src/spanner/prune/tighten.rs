//! The first step of a round: each place in the short phase looks for hyperbolas, and may leave that phase.

use rayon::prelude::*;

use super::cell::Cell;
use super::envelope::InverseRadius;
use super::explore::Explorer;
use super::round::RoundContext;
use super::simd::vectorised;
use super::states::{Phase, PointStates};
use super::tuning::OPEN_SECTOR_LIMIT;
use crate::spanner::error::Error;
use crate::spanner::geometry::Point;
use crate::spanner::graph::{BLOCK, Graph};
use crate::spanner::progress::Monitor;
use crate::spanner::search::ThreadSearches;

/// The share of a job's progress that the places make by getting their first envelopes, and again by leaving
/// the short phase.
const PROGRESS_PER_STAGE: f64 = 0.37;

pub(super) fn tighten_envelopes<P: Point>(
    states: &mut PointStates,
    round: &RoundContext<'_, P>,
    graph: &Graph,
    searches: &ThreadSearches,
    monitor: &Monitor<'_>,
) -> Result<(), Error> {
    let progress_per_place = PROGRESS_PER_STAGE / states.phases.len() as f64;
    let blocks = (
        &mut states.cells,
        states.phases.par_chunks_mut(BLOCK),
        states.minima.par_chunks_mut(BLOCK),
        states.budgets.par_chunks_mut(BLOCK),
        states.envelopes.par_chunks_mut(BLOCK * round.sectors.count()),
    );
    let tighten = |(cells, phases, minima, budgets, envelopes): (&mut Vec<Cell>, _, _, _, _)| {
        let mut block =
            BlockStates { phases, minima, budgets, envelopes, new_in_long_phase: 0, stages_passed: 0 };
        let mut search = searches.for_this_thread();
        let mut explorer = Explorer::new(round, graph.view(), &mut search);
        // A cell that is passed over keeps empty envelopes, so all of its pairs are listed.
        let is_due = |cell: &&mut Cell| cell.min_key.max(cell.prune_from) <= round.keys.high;
        for cell in cells.iter_mut().filter(is_due) {
            vectorised(
                #[inline(always)]
                || block.tighten(cell, round, &mut explorer),
            );
        }
        cells.retain(|cell| cell.range().any(|vertex| block.phases[vertex % BLOCK] == Phase::Short));
        monitor.advance(block.stages_passed as f64 * progress_per_place).map(|()| block.new_in_long_phase)
    };
    states.new_in_long_phase +=
        blocks.into_par_iter().with_max_len(1).map(tighten).try_reduce(|| 0, |a, b| Ok(a + b))?;
    Ok(())
}

/// One block's part of `PointStates`, and what has changed in it.
struct BlockStates<'a> {
    phases: &'a mut [Phase],
    minima: &'a mut [InverseRadius],
    budgets: &'a mut [u16],
    envelopes: &'a mut [InverseRadius],
    new_in_long_phase: usize,
    stages_passed: usize,
}

impl BlockStates<'_> {
    #[inline(always)]
    fn tighten<P: Point>(
        &mut self,
        cell: &mut Cell,
        round: &RoundContext<'_, P>,
        explorer: &mut Explorer<'_, P>,
    ) {
        let RoundContext { sectors, scale, keys, tuning, .. } = *round;
        // The minimum that settles this round and all later ones, and the one that settles only the later
        // ones.
        let (settles_all, settles_later_rounds) = (scale.needed(keys.low), scale.needed(keys.high));
        // At first, most of the edges that could close an envelope are yet to be built.
        let breadth_first_only = !cell.has_envelopes && !tuning.is_graph_fixed;
        let should_be_closed = !breadth_first_only && keys.high > OPEN_SECTOR_LIMIT * cell.prune_from;
        for vertex in cell.range() {
            let at = vertex % BLOCK;
            // A place that is done has no pairs left, and one in the long phase keeps the envelope that it
            // has.
            if self.phases[at] != Phase::Short {
                continue;
            }
            if self.minima[at] < settles_all {
                let envelope = &mut self.envelopes[at * sectors.count()..][..sectors.count()];
                self.minima[at] =
                    explorer.explore(vertex as u32, envelope, &mut self.budgets[at], breadth_first_only);
            }
            let gives_up = self.budgets[at] == 0 || (should_be_closed && self.minima[at] == 0);
            if self.minima[at] >= settles_all {
                self.phases[at] = Phase::Done;
            } else if gives_up && self.minima[at] < settles_later_rounds {
                self.phases[at] = Phase::Long;
                self.new_in_long_phase += 1;
            }
            self.stages_passed +=
                usize::from(self.phases[at] != Phase::Short) + usize::from(!cell.has_envelopes);
        }
        cell.has_envelopes = true;
    }
}
