//! Listing a round's unsettled pairs that have a near end.

use rayon::prelude::*;

use super::Setting;
use super::near::{Cell, Near, State};
use crate::spanner::Error;
use crate::spanner::geometry::{Bounds, Point, Tree};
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
            let mut lister = Lister::new(setting, self);
            for cell in cells.iter().filter(|cell| cell.wake <= setting.band.high) {
                lister.list(cell);
            }
            monitor.poll().map(|()| (lister.pairs.kept().to_vec(), lister.crowded))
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

/// A point that a cell must compare its own with.
#[derive(Clone, Copy)]
struct Neighbour<P> {
    point: P,
    vertex: u32,
    /// The least closeness in its envelope.
    floor: u16,
}

/// A list that is filled without a branch for the processor to mispredict.
struct Sieve<T> {
    items: Vec<T>,
    len: usize,
}

impl<T: Copy> Sieve<T> {
    fn new() -> Self {
        Self { items: Vec::new(), len: 0 }
    }

    fn kept(&self) -> &[T] {
        &self.items[..self.len]
    }

    /// Appends those items that `judge` makes of the inputs and marks `true`.
    #[inline(always)]
    fn extend<I>(
        &mut self,
        inputs: impl ExactSizeIterator<Item = I>,
        blank: T,
        judge: impl Fn(I) -> (T, bool),
    ) {
        let mut len = self.len;
        if self.items.len() < len + inputs.len() {
            self.items.resize(2 * (len + inputs.len()), blank);
        }
        let items = &mut self.items[..];
        for input in inputs {
            let (item, keep) = judge(input);
            items[len] = item;
            len += usize::from(keep);
        }
        self.len = len;
    }
}

struct Lister<'a, P> {
    setting: &'a Setting<'a, P>,
    state: &'a Near,
    /// The near points from the cell on, in order: of two near points, the lower lists the pair.
    near: Sieve<Neighbour<P>>,
    far: Sieve<Neighbour<P>>,
    stack: Vec<usize>,
    pairs: Sieve<Pair>,
    /// Points that turn far, and so leave their pairs with other far points to the long phase.
    crowded: Vec<usize>,
}

const BLANK: Pair = Pair { key: 0.0, from: 0, to: 0 };

impl<'a, P: Point> Lister<'a, P> {
    fn new(setting: &'a Setting<'a, P>, state: &'a Near) -> Self {
        let (near, far, pairs) = (Sieve::new(), Sieve::new(), Sieve::new());
        Self { setting, state, near, far, stack: Vec::new(), pairs, crowded: Vec::new() }
    }

    fn list(&mut self, cell: &Cell) {
        let Setting { tuning, scale, band, .. } = *self.setting;
        let reach = |floor: u16| band.high.min(scale.settled_from(floor));
        let is_near = |&vertex: &usize| self.state.states[vertex] == State::Near;
        let floor = cell.range().filter(is_near).map(|vertex| self.state.floors[vertex]).min();
        self.gather(cell, reach(floor.unwrap_or(0)));
        // The near pairs are listed all the same. They stay linear in number, because no point had a crowd
        // within the last round's length, and a few such balls cover this round's.
        let is_crowded = self.near.len + self.far.len > tuning.crowd;
        let (near, far) = (self.near.kept(), self.far.kept());
        for (at, own) in near.iter().enumerate().take_while(|(_, own)| own.vertex < cell.end) {
            let compare = |others: &[Neighbour<P>], pairs: &mut Sieve<Pair>| {
                let (start, high) = (pairs.len, reach(own.floor));
                pairs.extend(others.iter(), BLANK, |other| {
                    let key = own.point.key(other.point);
                    (Pair { key, from: own.vertex, to: other.vertex }, (key > band.low) & (key <= high))
                });
                if cell.is_pruning() {
                    drop_settled(self.setting, self.state, own.point, pairs, start);
                }
            };
            compare(&near[at + 1..], &mut self.pairs);
            let near_pairs = self.pairs.len;
            if !is_crowded && !far.is_empty() {
                compare(far, &mut self.pairs);
            }
            if is_crowded || self.pairs.len - near_pairs > tuning.far_partners {
                self.pairs.len = near_pairs;
                self.crowded.push(own.vertex as usize);
            }
        }
    }

    /// Finds the points that are not retired and within `reach`, a key, of the cell's box.
    fn gather(&mut self, cell: &Cell, reach: f64) {
        let Setting { ground, tree, tuning, .. } = *self.setting;
        let Near { states, floors, live, .. } = self.state;
        let bounds = tree.nodes[cell.node as usize].bounds;
        (self.near.len, self.far.len) = (0, 0);
        self.stack.push(0);
        while let Some(index) = self.stack.pop() {
            let node = &tree.nodes[index];
            let wants_far = if self.far.len <= tuning.crowd { FAR } else { 0 };
            let wanted = live[index] & (wants_far | if node.end > cell.start { NEAR } else { 0 });
            if (wanted == 0) | (node.bounds.gap_squared(&bounds) > reach) {
                continue;
            }
            if let Some([first, second]) = tree.children(index) {
                self.stack.extend([second, first]);
                continue;
            }
            let blank = Neighbour { point: bounds.low, vertex: 0, floor: 0 };
            let keep = |list: &mut Sieve<Neighbour<P>>, state: State, start: u32| {
                list.extend(start..node.end, blank, |vertex| {
                    let (point, floor) = (ground.points[vertex as usize], floors[vertex as usize]);
                    let in_reach = bounds.gap_squared(&Bounds::at(point)) <= reach;
                    (Neighbour { point, vertex, floor }, (states[vertex as usize] == state) & in_reach)
                });
            };
            if wanted & NEAR != 0 {
                keep(&mut self.near, State::Near, node.start.max(cell.start));
            }
            if wanted & FAR != 0 {
                keep(&mut self.far, State::Far, node.start);
            }
        }
    }
}

/// Drops, of the pairs from `start` on, those that either end's envelope settles. All start at `point`.
#[inline(always)]
fn drop_settled<P: Point>(
    setting: &Setting<'_, P>,
    state: &Near,
    point: P,
    pairs: &mut Sieve<Pair>,
    start: usize,
) {
    let Setting { ground, sectors, scale, .. } = *setting;
    let (frame, count) = (point.frame(), sectors.count());
    let mut len = start;
    for at in start..pairs.len {
        let pair = pairs.items[at];
        let other = ground.points[pair.to as usize];
        let there = sectors.of(other.minus(point).components(&frame));
        let back = if P::IS_FLAT {
            sectors.opposite(there)
        } else {
            sectors.of(point.minus(other).components(&other.frame()))
        };
        let closeness = |vertex: u32, sector: usize| state.envelopes[vertex as usize * count + sector];
        pairs.items[len] = pair;
        len +=
            usize::from(!scale.settles(closeness(pair.from, there).max(closeness(pair.to, back)), pair.key));
    }
    pairs.len = len;
}
