//! Listing a round's unsettled pairs that have an end in the short phase.

use rayon::prelude::*;

use super::cell::Cell;
use super::neighbours::Neighbours;
use super::round::RoundContext;
use super::simd::vectorised;
use super::states::{LONG, Phase, PhaseSet, PointStates, SHORT};
use crate::spanner::branchless::BranchlessVec;
use crate::spanner::error::Error;
use crate::spanner::geometry::{Bounds, Point};
use crate::spanner::pair::Pair;
use crate::spanner::progress::Monitor;

/// For each block, the unsettled pairs of its short-phase places. A place with too many moves to the long
/// phase.
pub(super) fn short_phase_pairs<P: Point>(
    states: &mut PointStates,
    round: &RoundContext<'_, P>,
    monitor: &Monitor<'_>,
) -> Result<Vec<Vec<Pair>>, Error> {
    // No place is in the short phase.
    if states.cells.iter().all(Vec::is_empty) {
        return Ok(states.cells.iter().map(|_| Vec::new()).collect());
    }
    states.update_node_phases(round.tree);
    let blocks = states.cells.par_iter().with_max_len(1).map(|cells| {
        let mut lister = Lister::new(round, states);
        // Any other cell has no pair as short as this round's.
        for cell in cells.iter().filter(|cell| cell.min_key <= round.keys.high) {
            vectorised(
                #[inline(always)]
                || lister.list(cell),
            );
        }
        monitor.poll().map(|()| (lister.pairs.to_vec(), lister.to_long_phase))
    });
    let (pairs, to_long_phase): (Vec<_>, Vec<_>) = blocks.collect::<Result<_, Error>>()?;
    for vertex in to_long_phase.into_iter().flatten() {
        states.phases[vertex] = Phase::Long;
        states.new_in_long_phase += 1;
    }
    Ok(pairs)
}

struct Lister<'a, P> {
    round: &'a RoundContext<'a, P>,
    states: &'a PointStates,
    /// The short-phase neighbours from the cell's first vertex on, in order, so the cell's own come first. Of
    /// two short-phase places, the lower lists the pair.
    short: Neighbours,
    /// The long-phase neighbours.
    long: Neighbours,
    stack: Vec<usize>,
    pairs: BranchlessVec<Pair>,
    to_long_phase: Vec<usize>,
}

impl<'a, P: Point> Lister<'a, P> {
    fn new(round: &'a RoundContext<'a, P>, states: &'a PointStates) -> Self {
        let (short, long, stack, pairs, to_long_phase) = Default::default();
        Self { round, states, short, long, stack, pairs, to_long_phase }
    }

    #[inline(always)]
    fn list(&mut self, cell: &Cell) {
        let RoundContext { tuning, scale, keys, .. } = *self.round;
        let PointStates { phases, minima, .. } = self.states;
        let own = || cell.range().filter(|&vertex| phases[vertex] == Phase::Short);
        // Beyond the radius of the cell's most open sector, every pair of the cell is settled.
        let minimum = own().map(|vertex| minima[vertex]).min().unwrap_or(0);
        self.find_neighbours(cell, keys.high.min(scale.settled_from(minimum)));
        // Pairs of two short-phase places are listed however many there are. They stay linear in number,
        // because no place had too many within the last round's length, and a few such balls cover this
        // round's.
        let has_too_many = self.short.len() + self.long.len() > tuning.max_neighbours;
        for (at, vertex) in own().enumerate() {
            self.list_pairs_of(cell, vertex as u32, Phase::Short, at + 1);
            let short_pairs = self.pairs.len();
            if !has_too_many && self.long.len() > 0 {
                self.list_pairs_of(cell, vertex as u32, Phase::Long, 0);
            }
            // The place joins the long phase in this same round, which then finds the pairs that are dropped
            // here.
            if has_too_many || self.pairs.len() - short_pairs > tuning.max_long_partners {
                self.pairs.truncate(short_pairs);
                self.to_long_phase.push(vertex);
            }
        }
    }

    /// Finds the places whose squared chord to the cell's box is at most `max_key`. It leaves out those that
    /// are done, since their own envelopes settle all of their pairs.
    #[inline(always)]
    fn find_neighbours(&mut self, cell: &Cell, max_key: f64) {
        let RoundContext { vertices, tree, tuning, .. } = *self.round;
        let PointStates { phases, minima, node_phases, .. } = self.states;
        let bounds = tree.nodes[cell.leaf as usize].bounds;
        self.short.clear();
        self.long.clear();
        self.stack.push(0);
        while let Some(mut index) = self.stack.pop() {
            // With too many long-phase neighbours, `list` uses none of them.
            let long = if self.long.len() <= tuning.max_neighbours { LONG } else { 0 };
            let wanted_phases = |index: usize| {
                let node = &tree.nodes[index];
                // Short-phase places before the cell list their pairs with it themselves.
                let wanted = node_phases[index] & (long | if node.end > cell.start { SHORT } else { 0 });
                wanted * PhaseSet::from(node.bounds.min_chord_squared(&bounds) <= max_key)
            };
            // Go down to the first leaf that is wanted, and leave the other branches on the stack.
            while let Some([first, second]) = tree.children(index) {
                let (in_first, in_second) = (wanted_phases(first) != 0, wanted_phases(second) != 0);
                if !(in_first | in_second) {
                    break;
                }
                self.stack.extend((in_first & in_second).then_some(second));
                index = if in_first { first } else { second };
            }
            let node = &tree.nodes[index];
            let wanted = if node.is_leaf() { wanted_phases(index) } else { 0 };
            for (list, phase, start) in
                [(&mut self.short, Phase::Short, cell.start), (&mut self.long, Phase::Long, 0)]
            {
                if wanted & phase as PhaseSet != 0 {
                    let range = node.start.max(start) as usize..node.end as usize;
                    let members = vertices.points[range.clone()].iter().zip(&phases[range.clone()]);
                    let is_wanted = members.map(|(&point, &own)| {
                        (own == phase) & (bounds.min_chord_squared(&Bounds::at(point)) <= max_key)
                    });
                    list.extend_if(range.start as u32..range.end as u32, is_wanted);
                }
            }
        }
        self.short.load(vertices.points, minima);
        self.long.load(vertices.points, minima);
    }

    /// Lists the pairs of a place that lie in the round and that neither end's envelope settles. The other
    /// ends are the neighbours in one phase, from the `first` on.
    #[inline(always)]
    fn list_pairs_of(&mut self, cell: &Cell, from: u32, phase: Phase, first: usize) {
        let RoundContext { vertices, sectors, scale, keys, .. } = *self.round;
        let PointStates { envelopes, minima, .. } = self.states;
        let others = if phase == Phase::Short { &self.short } else { &self.long };
        debug_assert!(phase != Phase::Short || others.vertex(first - 1) == from);
        let point = vertices.points[from as usize];
        let count = sectors.count();
        let own = &envelopes[from as usize * count..][..count];
        for batch in others.batches(first) {
            for to in others.candidates(batch, point, minima[from as usize], keys, scale) {
                let other = vertices.points[to as usize];
                let key = point.key(other);
                let is_settled = cell.has_envelopes && {
                    let there = sectors.of(point.bearing(other));
                    let back =
                        if P::IS_FLAT { sectors.opposite(there) } else { sectors.of(other.bearing(point)) };
                    scale.settles(own[there].max(envelopes[to as usize * count + back]), key)
                };
                self.pairs.push_if(Pair { key, from, to }, !is_settled);
            }
        }
    }
}
