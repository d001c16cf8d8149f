//! Listing a round's unsettled pairs that have a near end.

use rayon::prelude::*;

use super::Setting;
use super::near::{Cell, Near, State};
use crate::spanner::Error;
use crate::spanner::geometry::{Point, Tree};
use crate::spanner::pair::Pair;
use crate::spanner::progress::Monitor;

const NEAR: u8 = State::Near as u8;
const FAR: u8 = State::Far as u8;

/// The least key of any pair with an end in the cell.
pub(super) fn nearest_key<P: Point>(points: &[P], tree: &Tree<P>, cell: &Cell) -> f64 {
    let bounds = &tree.nodes[cell.node as usize].bounds;
    let key = |other: usize| {
        let own = cell.range().filter(|&own| own != other);
        own.map(|own| points[own].chord_squared(points[other])).fold(f64::INFINITY, f64::min)
    };
    tree.cheapest(f64::INFINITY, |node| tree.nodes[node].bounds.gap_squared(bounds), key).map_or(0.0, key)
}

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
        let blocks = self.cells.par_iter().map(|cells| {
            let mut lister = Lister { setting, state: self, pairs: Vec::new(), crowded: Vec::new() };
            let mut around =
                Neighbours { near: Vec::new(), far: Vec::new(), stack: Vec::new(), in_band: Vec::new() };
            for cell in cells.iter().filter(|cell| cell.wake <= setting.band.high) {
                lister.list(cell, &mut around);
            }
            lister.pairs.shrink_to_fit();
            monitor.poll().map(|()| (lister.pairs, lister.crowded))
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

/// The points that a cell must compare its own with.
struct Neighbours<P> {
    /// The near ones from the cell on, in order: of two near points, the lower lists the pair.
    near: Vec<(P, u32)>,
    far: Vec<(P, u32)>,
    stack: Vec<usize>,
    in_band: Vec<Pair>,
}

struct Lister<'a, P> {
    setting: &'a Setting<'a, P>,
    state: &'a Near,
    pairs: Vec<Pair>,
    /// Points that turn far, and so leave their pairs with other far points to the long phase.
    crowded: Vec<usize>,
}

impl<P: Point> Lister<'_, P> {
    fn list(&mut self, cell: &Cell, around: &mut Neighbours<P>) {
        let tuning = self.setting.tuning;
        self.gather(cell, around);
        // The near pairs are listed all the same. They stay linear in number, because no point had a crowd
        // within the last round's length, and a few such balls cover this round's.
        let is_crowded = around.near.len() + around.far.len() > tuning.crowd;
        let own = around.near.iter().take_while(|&&(_, vertex)| vertex < cell.end);
        for (at, &point) in own.enumerate() {
            self.compare(point, &around.near[at + 1..], &mut around.in_band);
            let near_pairs = self.pairs.len();
            if !is_crowded && !around.far.is_empty() {
                self.compare(point, &around.far, &mut around.in_band);
            }
            if is_crowded || self.pairs.len() - near_pairs > tuning.far_partners {
                self.pairs.truncate(near_pairs);
                self.crowded.push(point.1 as usize);
            }
        }
    }

    fn gather(&self, cell: &Cell, around: &mut Neighbours<P>) {
        let Setting { ground, tree, tuning, band, .. } = *self.setting;
        let bounds = tree.nodes[cell.node as usize].bounds;
        around.near.clear();
        around.far.clear();
        around.stack.push(0);
        while let Some(index) = around.stack.pop() {
            let node = &tree.nodes[index];
            let wants_far = if around.far.len() <= tuning.crowd { FAR } else { 0 };
            let wanted = wants_far | if node.end > cell.start { NEAR } else { 0 };
            if (self.state.live[index] & wanted == 0) | (node.bounds.gap_squared(&bounds) > band.high) {
                continue;
            }
            if let Some([first, second]) = tree.children(index) {
                around.stack.extend([second, first]);
                continue;
            }
            let in_reach =
                |point: P| bounds.gap_squared(&crate::spanner::geometry::Bounds::at(point)) <= band.high;
            let keep = |list: &mut Vec<(P, u32)>, state: State, start: u32| {
                let range = start as usize..node.end as usize;
                let members = ground.points[range.clone()].iter().zip(&self.state.states[range]).zip(start..);
                keep_if(
                    list,
                    members
                        .map(|((&point, &own), vertex)| ((point, vertex), (own == state) & in_reach(point))),
                );
            };
            if self.state.live[index] & wanted & NEAR != 0 {
                keep(&mut around.near, State::Near, node.start.max(cell.start));
            }
            if self.state.live[index] & wanted & FAR != 0 {
                keep(&mut around.far, State::Far, node.start);
            }
        }
    }

    /// Lists the pairs of one point that lie in the round and that neither end's envelope settles.
    #[inline(always)]
    fn compare(&mut self, (point, from): (P, u32), others: &[(P, u32)], in_band: &mut Vec<Pair>) {
        let Setting { ground, sectors, scale, band, .. } = *self.setting;
        in_band.clear();
        keep_if(
            in_band,
            others.iter().map(|&(other, to)| {
                let key = point.key(other);
                (Pair { key, from, to }, (key > band.low) & (key <= band.high))
            }),
        );
        let frame = point.frame();
        let closeness = |vertex: u32, direction: [f64; 2]| {
            self.state.envelopes[vertex as usize * sectors.count() + sectors.of(direction)]
        };
        keep_if(
            &mut self.pairs,
            in_band.iter().map(|&pair| {
                let other = ground.points[pair.to as usize];
                let there = closeness(from, other.minus(point).components(&frame));
                let back = closeness(pair.to, point.minus(other).components(&other.frame()));
                (pair, there.max(back) < scale.needed(pair.key))
            }),
        );
    }
}

/// Appends the items marked `true`, without a branch for the processor to mispredict.
#[inline(always)]
fn keep_if<T: Copy>(list: &mut Vec<T>, items: impl Iterator<Item = (T, bool)>) {
    for (item, keep) in items {
        list.push(item);
        list.truncate(list.len() - usize::from(!keep));
    }
}
