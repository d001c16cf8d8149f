//! Listing a round's unsettled pairs that have a near end.

use rayon::prelude::*;

use super::Setting;
use super::cell::Cell;
use super::kernel::vectorised;
use super::near::{Near, State};
use super::neighbours::Neighbours;
use crate::spanner::Error;
use crate::spanner::geometry::{Bounds, Point, Tree};
use crate::spanner::pair::Pair;
use crate::spanner::progress::Monitor;
use crate::spanner::sieve::Sieve;

const NEAR: u8 = State::Near as u8;
const FAR: u8 = State::Far as u8;

impl Near {
    /// For each block, the unsettled pairs of its near points. A point with too many turns far.
    pub(super) fn list<P: Point>(
        &mut self,
        setting: &Setting<'_, P>,
        monitor: &Monitor<'_>,
    ) -> Result<Vec<Vec<Pair>>, Error> {
        if self.cells.iter().all(Vec::is_empty) {
            return Ok(self.cells.iter().map(|_| Vec::new()).collect());
        }
        refresh(setting.tree, 0, &mut self.live, &self.states);
        let blocks = self.cells.par_iter().with_max_len(1).map(|cells| {
            let mut lister = Lister::new(setting, self);
            for cell in cells.iter().filter(|cell| cell.wake <= setting.band.high) {
                vectorised(
                    #[inline(always)]
                    || lister.list(cell),
                );
            }
            monitor.poll().map(|()| (lister.pairs.to_vec(), lister.crowded))
        });
        let (pairs, crowded): (Vec<_>, Vec<_>) = blocks.collect::<Result<_, Error>>()?;
        for vertex in crowded.into_iter().flatten() {
            self.states[vertex] = State::Far;
            self.newly_far += 1;
        }
        Ok(pairs)
    }
}

/// Brings the states of a subtree up to date; `live` starts at its root.
fn refresh<P: Point>(tree: &Tree<P>, node: usize, live: &mut [u8], states: &[State]) -> u8 {
    // Only near points change their state.
    if live[0] & NEAR != 0 {
        live[0] = match tree.children(node) {
            None => states[tree.nodes[node].range()].iter().fold(0, |union, &state| union | state as u8),
            Some([first, second]) => {
                let (first_live, second_live) = live[1..].split_at_mut(second - first);
                let mut first = || refresh(tree, first, first_live, states);
                let mut second = || refresh(tree, second, second_live, states);
                let is_large = tree.nodes[node].range().len() > 1 << 16;
                let (first, second) = if is_large { rayon::join(first, second) } else { (first(), second()) };
                first | second
            }
        };
    }
    live[0]
}

struct Lister<'a, P> {
    setting: &'a Setting<'a, P>,
    state: &'a Near,
    /// The near points from the cell on, in order: of two near points, the lower lists the pair.
    near: Neighbours,
    far: Neighbours,
    stack: Vec<usize>,
    pairs: Sieve<Pair>,
    /// Points that turn far, and so leave their pairs with other far points to the long phase.
    crowded: Vec<usize>,
}

impl<'a, P: Point> Lister<'a, P> {
    fn new(setting: &'a Setting<'a, P>, state: &'a Near) -> Self {
        let (near, far, stack, pairs, crowded) = Default::default();
        Self { setting, state, near, far, stack, pairs, crowded }
    }

    #[inline(always)]
    fn list(&mut self, cell: &Cell) {
        let Setting { tuning, scale, band, .. } = *self.setting;
        let Near { states, floors, .. } = self.state;
        let own = || cell.range().filter(|&vertex| states[vertex] == State::Near);
        let floor = own().map(|vertex| floors[vertex]).min().unwrap_or(0);
        self.gather(cell, band.high.min(scale.settled_from(floor)));
        // The near pairs are listed all the same. They stay linear in number, because no point had a crowd
        // within the last round's length, and a few such balls cover this round's.
        let is_crowded = self.near.len() + self.far.len() > tuning.crowd;
        for (at, vertex) in own().enumerate() {
            self.compare(cell, vertex as u32, State::Near, at + 1);
            let near_pairs = self.pairs.len();
            if !is_crowded && self.far.len() > 0 {
                self.compare(cell, vertex as u32, State::Far, 0);
            }
            if is_crowded || self.pairs.len() - near_pairs > tuning.far_partners {
                self.pairs.truncate(near_pairs);
                self.crowded.push(vertex);
            }
        }
    }

    /// Finds the points that are not retired and within `reach`, a key, of the cell's box.
    #[inline(always)]
    fn gather(&mut self, cell: &Cell, reach: f64) {
        let Setting { ground, tree, tuning, .. } = *self.setting;
        let Near { states, floors, live, .. } = self.state;
        let bounds = tree.nodes[cell.node as usize].bounds;
        self.near.clear();
        self.far.clear();
        self.stack.push(0);
        while let Some(mut index) = self.stack.pop() {
            let far = if self.far.len() <= tuning.crowd { FAR } else { 0 };
            let wanted = |index: usize| {
                let node = &tree.nodes[index];
                let wanted = live[index] & (far | if node.end > cell.start { NEAR } else { 0 });
                wanted * u8::from(node.bounds.gap_squared(&bounds) <= reach)
            };
            while let Some([first, second]) = tree.children(index) {
                let (in_first, in_second) = (wanted(first) != 0, wanted(second) != 0);
                if !(in_first | in_second) {
                    break;
                }
                self.stack.extend((in_first & in_second).then_some(second));
                index = if in_first { first } else { second };
            }
            let node = &tree.nodes[index];
            let wanted = if node.is_leaf() { wanted(index) } else { 0 };
            for (list, state, start) in
                [(&mut self.near, State::Near, cell.start), (&mut self.far, State::Far, 0)]
            {
                if wanted & state as u8 != 0 {
                    let range = node.start.max(start) as usize..node.end as usize;
                    let members = ground.points[range.clone()].iter().zip(&states[range.clone()]);
                    let is_wanted = members.map(|(&point, &own)| {
                        (own == state) & (bounds.gap_squared(&Bounds::at(point)) <= reach)
                    });
                    list.extend(range.start as u32..range.end as u32, is_wanted);
                }
            }
        }
        self.near.load(ground.points, floors);
        self.far.load(ground.points, floors);
    }

    /// Lists the pairs of a point, with the neighbours in one state from the `first` on, that lie in the round
    /// and that neither end's envelope settles.
    #[inline(always)]
    fn compare(&mut self, cell: &Cell, from: u32, state: State, first: usize) {
        let Setting { ground, sectors, scale, band, .. } = *self.setting;
        let Near { envelopes, floors, .. } = self.state;
        let others = if state == State::Near { &self.near } else { &self.far };
        let point = ground.points[from as usize];
        let count = sectors.count();
        let own = &envelopes[from as usize * count..][..count];
        for batch in others.batches(first) {
            for to in others.in_band(batch, point, floors[from as usize], band, scale) {
                let other = ground.points[to as usize];
                let key = point.key(other);
                let is_settled = cell.is_pruning && {
                    let there = sectors.of(point.bearing(other));
                    let back =
                        if P::IS_FLAT { sectors.opposite(there) } else { sectors.of(other.bearing(point)) };
                    scale.settles(own[there].max(envelopes[to as usize * count + back]), key)
                };
                self.pairs.offer(Pair { key, from, to }, !is_settled);
            }
        }
    }
}
