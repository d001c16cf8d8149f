//! The shortest paths from several sources to all positions of a hierarchy.
//!
//! A search climbs from the sources and crosses the core. One sweep over the other positions then finds every
//! distance, with each source in a lane of a vector. The method is that of Delling, Goldberg, Nowatzyk and
//! Werneck, *PHAST: Hardware-Accelerated Shortest Path Trees*, 2011.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::hierarchy::{Arc, Hierarchy};
use super::lanes::{LANES, Lanes, Row, join_lanes};
use super::whole_costs::UNREACHED;
use crate::spanner::prune::vectorised;

const NO_ARC: u32 = u32::MAX;
const NOT_SEARCHED: i64 = -1;
const NOT_QUEUED: i64 = i64::MAX;

/// An arc by which a shortest path climbs, or crosses the core.
#[derive(Clone, Copy)]
struct Climb {
    distance: i64,
    lane: u32,
    arc: u32,
}

pub(super) struct Trees<'a> {
    hierarchy: &'a Hierarchy,
    /// The number of positions that the trees cover.
    extent: usize,
    distances: Vec<Row<i64>>,
    /// For each position, the arc by which each path descends to it, or `NO_ARC`.
    parents: Vec<Lanes<u32>>,
    /// The other arcs of the trees. Each comes after the one before it on its path.
    climbs: Vec<Climb>,
    /// For each position, its key in the queue, `NOT_QUEUED` or `NOT_SEARCHED`.
    keys: Vec<i64>,
    searched: Vec<u32>,
    queue: BinaryHeap<Reverse<(i64, u32)>>,
}

impl<'a> Trees<'a> {
    pub(super) fn new(hierarchy: &'a Hierarchy) -> Self {
        let count = hierarchy.len();
        let (climbs, searched, queue) = Default::default();
        let (distances, parents) = (vec![Row::default(); count], vec![[0; LANES]; count]);
        Self {
            hierarchy,
            extent: 0,
            distances,
            parents,
            climbs,
            keys: vec![NOT_SEARCHED; count],
            searched,
            queue,
        }
    }

    /// Finds the paths from up to `LANES` sources to the first `extent` positions, which include the sources.
    pub(super) fn grow(&mut self, sources: impl Iterator<Item = u32>, extent: usize) {
        self.extent = extent.max(self.hierarchy.core_size);
        vectorised(
            #[inline(always)]
            || {
                self.climb(sources);
                self.descend();
            },
        );
        self.list_climbs();
    }

    /// For each position that is covered, its distance from each source, or `UNREACHED`.
    #[inline(always)]
    pub(super) fn distances(&self) -> &[Row<i64>] {
        &self.distances[..self.extent]
    }

    /// Dijkstra's algorithm in all lanes at once. A position's key is the least of its distances that have
    /// fallen since it last left the queue. That one is then final, so it leaves at most once for each lane.
    #[inline(always)]
    fn climb(&mut self, sources: impl Iterator<Item = u32>) {
        let hierarchy = self.hierarchy;
        (0..hierarchy.core_size as u32).for_each(|position| self.start_at(position));
        for (lane, source) in sources.enumerate() {
            self.start_at(source);
            self.distances[source as usize][lane] = 0;
            self.enqueue(source, 0);
        }
        while let Some(Reverse((key, from))) = self.queue.pop() {
            if self.keys[from as usize] != key {
                continue;
            }
            self.keys[from as usize] = NOT_QUEUED;
            let here = self.distances[from as usize];
            for arc in hierarchy.arcs_from(from as usize) {
                let Arc { cost, to, .. } = hierarchy.arcs[arc];
                self.start_at(to);
                let distances = &mut self.distances[to as usize];
                if !(0..LANES).fold(false, |any, lane| any | (here[lane] + cost < distances[lane])) {
                    continue;
                }
                let (parents, mut least) = (&mut self.parents[to as usize], NOT_QUEUED);
                for lane in 0..LANES {
                    let distance = here[lane] + cost;
                    let is_shorter = distance < distances[lane];
                    distances[lane] = if is_shorter { distance } else { distances[lane] };
                    parents[lane] = if is_shorter { arc as u32 } else { parents[lane] };
                    least = least.min(if is_shorter { distance } else { NOT_QUEUED });
                }
                self.enqueue(to, least);
            }
        }
    }

    /// Clears what the last trees left at a position, unless this search has been there.
    #[inline(always)]
    fn start_at(&mut self, position: u32) {
        let at = position as usize;
        if self.keys[at] == NOT_SEARCHED {
            (self.distances[at], self.parents[at]) = (Row([UNREACHED; LANES]), [NO_ARC; LANES]);
            self.keys[at] = NOT_QUEUED;
            self.searched.push(position);
        }
    }

    #[inline(always)]
    fn enqueue(&mut self, position: u32, key: i64) {
        if key < self.keys[position as usize] {
            self.keys[position as usize] = key;
            self.queue.push(Reverse((key, position)));
        }
    }

    #[inline(always)]
    fn descend(&mut self) {
        let hierarchy = self.hierarchy;
        for position in hierarchy.core_size..self.extent {
            // Arcs are as wide as distances here, so that one comparison chooses both.
            let (mut best, mut parents) = match self.keys[position] {
                NOT_SEARCHED => (Row([UNREACHED; LANES]), [NO_ARC.into(); LANES]),
                _ => (self.distances[position], self.parents[position].map(i64::from)),
            };
            let arcs = hierarchy.arcs_from(position);
            for (index, arc) in (arcs.start as i64..).zip(&hierarchy.arcs[arcs]) {
                let above = &self.distances[arc.to as usize];
                for lane in 0..LANES {
                    let distance = above[lane] + arc.cost;
                    let is_shorter = distance < best[lane];
                    best[lane] = if is_shorter { distance } else { best[lane] };
                    parents[lane] = if is_shorter { index } else { parents[lane] };
                }
            }
            (self.distances[position], self.parents[position]) = (best, parents.map(|arc| arc as u32));
        }
    }

    /// Moves the arcs of the search that the sweep has not replaced from `parents` to `climbs`.
    fn list_climbs(&mut self) {
        self.climbs.clear();
        for position in self.searched.drain(..) {
            self.keys[position as usize] = NOT_SEARCHED;
            for (lane, arc) in self.parents[position as usize].iter_mut().enumerate() {
                if *arc != NO_ARC && self.hierarchy.arcs[*arc as usize].to == position {
                    let distance = self.distances[position as usize][lane];
                    self.climbs.push(Climb {
                        distance,
                        lane: lane as u32,
                        arc: std::mem::replace(arc, NO_ARC),
                    });
                }
            }
        }
        // No arc costs 0, so distances grow along a path.
        self.climbs.sort_unstable_by_key(|climb| climb.distance);
    }

    /// For each position and source, joins the values of the arcs on the path between them, starting from 0.
    #[inline(always)]
    pub(super) fn join_along_paths(
        &self,
        of_arc: &[f64],
        join: impl Fn(f64, f64) -> f64,
        values: &mut Vec<Row<f64>>,
    ) {
        values.clear();
        values.resize(self.extent, Row::default());
        let arcs = &self.hierarchy.arcs;
        for &Climb { lane, arc, .. } in &self.climbs {
            let (Arc { from, to, .. }, lane) = (arcs[arc as usize], lane as usize);
            values[to as usize][lane] = join(values[from as usize][lane], of_arc[arc as usize]);
        }
        for position in self.hierarchy.core_size..self.extent {
            let (mut parents, mut own) = (self.parents[position], values[position]);
            while let Some(arc) = take_least(&mut parents) {
                let above = &values[arcs[arc].to as usize];
                for lane in 0..LANES {
                    let is_on_arc = self.parents[position][lane] as usize == arc;
                    own[lane] = if is_on_arc { join(above[lane], of_arc[arc]) } else { own[lane] };
                }
            }
            values[position] = own;
        }
    }

    /// Carries loads from each position to each source, and joins them to the value of each arc on the way.
    /// Loads of one kind that meet are joined too. `weigh` is given a load of each kind and the distances of an
    /// arc's two ends from the source, and says what they count for on that arc.
    #[inline(always)]
    pub(super) fn carry_to_sources<const KINDS: usize>(
        &self,
        loads: [&mut [Row<f64>]; KINDS],
        join: impl Fn(f64, f64) -> f64,
        weigh: impl Fn([f64; KINDS], [i64; 2]) -> f64,
        of_arc: &mut [f64],
    ) {
        let (arcs, distances) = (&self.hierarchy.arcs, &self.distances);
        for position in (self.hierarchy.core_size..self.extent).rev() {
            // The lanes are taken an arc at a time, since few arcs serve them all.
            let mut parents = self.parents[position];
            let own: [Row<f64>; KINDS] = std::array::from_fn(|kind| loads[kind][position]);
            while let Some(arc) = take_least(&mut parents) {
                let is_on_arc = self.parents[position].map(|parent| parent as usize == arc);
                let above = arcs[arc].to as usize;
                let (near, far, mut weighed) = (&distances[above], &distances[position], [0.0; LANES]);
                let mut carried = [[0.0; LANES]; KINDS];
                for kind in 0..KINDS {
                    let totals = &mut loads[kind][above];
                    for lane in 0..LANES {
                        carried[kind][lane] = if is_on_arc[lane] { own[kind][lane] } else { 0.0 };
                        totals[lane] = join(totals[lane], carried[kind][lane]);
                    }
                }
                for lane in 0..LANES {
                    weighed[lane] =
                        weigh(std::array::from_fn(|kind| carried[kind][lane]), [near[lane], far[lane]]);
                }
                of_arc[arc] = join(of_arc[arc], join_lanes(weighed, &join));
            }
        }
        for &Climb { lane, arc, .. } in self.climbs.iter().rev() {
            let (arc, lane) = (arc as usize, lane as usize);
            let (near, far) = (arcs[arc].from as usize, arcs[arc].to as usize);
            let own = std::array::from_fn(|kind| loads[kind][far][lane]);
            (0..KINDS).for_each(|kind| loads[kind][near][lane] = join(loads[kind][near][lane], own[kind]));
            of_arc[arc] = join(of_arc[arc], weigh(own, [distances[near][lane], distances[far][lane]]));
        }
    }

    /// The trees in a form in which single paths can be followed.
    pub(super) fn paths(&self) -> Paths<'_> {
        let mut parents = self.parents[..self.extent].to_vec();
        for &Climb { lane, arc, .. } in &self.climbs {
            parents[self.hierarchy.arcs[arc as usize].to as usize][lane as usize] = arc;
        }
        Paths { arcs: &self.hierarchy.arcs, parents }
    }
}

pub(super) struct Paths<'a> {
    arcs: &'a [Arc],
    parents: Vec<Lanes<u32>>,
}

impl Paths<'_> {
    /// The arcs from a position to a source, each with the position at which the path enters it.
    pub(super) fn to_source(&self, mut position: u32, lane: usize) -> impl Iterator<Item = (usize, u32)> {
        std::iter::from_fn(move || {
            let index = self.parents[position as usize][lane] as usize;
            let arc = self.arcs.get(index)?;
            let next = if arc.from == position { arc.to } else { arc.from };
            Some((index, std::mem::replace(&mut position, next)))
        })
    }
}

/// Removes the least arc from all lanes that have it. From sources near each other, most positions have only one.
#[inline(always)]
fn take_least(arcs: &mut Lanes<u32>) -> Option<usize> {
    let least = arcs.iter().copied().fold(NO_ARC, u32::min);
    arcs.iter_mut().for_each(|arc| *arc = if *arc == least { NO_ARC } else { *arc });
    (least != NO_ARC).then_some(least as usize)
}
