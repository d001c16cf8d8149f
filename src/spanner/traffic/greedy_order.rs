//! Ordering chains greedily: again and again, build what is missing of the trip that gives most for its length.
//!
//! Shortest paths are unique, so two trips with the same first and last unbuilt chain lack the same chains. They
//! are merged into one. Building a trip's chains also completes each trip whose first and last are among them.

use std::collections::BinaryHeap;

use foldhash::HashMap;

use super::order::Works;
use super::trip_paths::TripPaths;
use crate::spanner::error::Error;
use crate::spanner::progress::Monitor;

/// So many of the trips with the best ratios of their own are compared by all that they would complete.
const CANDIDATES: usize = 40;
/// Of the trips that another would complete, those that lack more chains than this are not counted.
const MAX_COUNTED_CHAINS: usize = 48;

struct Trip {
    /// Its part of `Greedy::paths`, from its first unbuilt chain to its last. It is empty once the trip is
    /// complete or merged into another.
    path: std::ops::Range<usize>,
    gain: f64,
    unbuilt_length: f64,
}

impl Trip {
    /// Its gain over its unbuilt length, unless its path is empty. The bits of such numbers are in their order.
    fn ratio(&self) -> Option<u64> {
        // Rounding in the subtractions could take the length below 0.
        (!self.path.is_empty()).then(|| (self.gain / self.unbuilt_length.max(f64::MIN_POSITIVE)).to_bits())
    }
}

struct Greedy {
    trips: Vec<Trip>,
    paths: Vec<u32>,
    queue: BinaryHeap<(u64, usize)>,
    /// The trips whose ratios have changed since they were last put in the queue.
    changed: Vec<usize>,
    is_changed: Vec<bool>,
    /// The trip for each pair of a first and a last unbuilt chain.
    by_ends: HashMap<[u32; 2], usize>,
    lengths: Vec<f64>,
    is_built: Vec<bool>,
}

/// The chains that are on any of the paths, in the order of building.
pub(super) fn greedy_order(
    paths: TripPaths,
    works: &Works,
    monitor: &Monitor<'_>,
) -> Result<Vec<u32>, Error> {
    let length = |edges: &[u32]| edges.iter().map(|&edge| works.new_lengths[edge as usize]).sum();
    let mut greedy = Greedy {
        trips: Vec::new(),
        paths: paths.chains,
        queue: BinaryHeap::new(),
        changed: Vec::new(),
        is_changed: vec![false; paths.trips.len()],
        by_ends: HashMap::default(),
        lengths: works.chains.iter().map(|chain| length(chain.edges)).collect(),
        is_built: vec![false; works.chains.len()],
    };
    let (mut trips_over, mut start) = (vec![Vec::new(); works.chains.len()], 0);
    for (index, (gain, count)) in paths.trips.into_iter().enumerate() {
        let path = start..start + count as usize;
        let chains = greedy.paths[path.clone()].iter().map(|&chain| chain as usize);
        chains.clone().for_each(|chain| trips_over[chain].push(index as u32));
        start = path.end;
        greedy.trips.push(Trip {
            path,
            gain,
            unbuilt_length: chains.map(|chain| greedy.lengths[chain]).sum(),
        });
        greedy.file_by_ends(index);
    }

    let mut order = Vec::new();
    while let Some(chains) = greedy.best_chains() {
        monitor.poll()?;
        for &chain in &chains {
            greedy.is_built[chain as usize] = true;
            trips_over[chain as usize].iter().for_each(|&trip| greedy.note_built(trip as usize, chain));
        }
        order.extend(chains);
    }
    Ok(order)
}

impl Greedy {
    /// The unbuilt chains of the candidate that completes most gain for their length.
    fn best_chains(&mut self) -> Option<Vec<u32>> {
        let rated = self.candidates().into_iter().map(|trip| {
            let path = self.paths[self.trips[trip].path.clone()].iter();
            let chains: Vec<u32> = path.copied().filter(|&chain| !self.is_built[chain as usize]).collect();
            let length: f64 = chains.iter().map(|&chain| self.lengths[chain as usize]).sum();
            let own = if chains.len() > MAX_COUNTED_CHAINS { self.trips[trip].gain } else { 0.0 };
            ((own + self.gain_within(&chains)) / length, chains)
        });
        rated.reduce(|best, next| if next.0 > best.0 { next } else { best }).map(|(_, chains)| chains)
    }

    /// The gain of the trips that lack only a run of these chains.
    fn gain_within(&self, chains: &[u32]) -> f64 {
        let runs = chains.iter().enumerate().flat_map(|(index, &first)| {
            chains[index..].iter().take(MAX_COUNTED_CHAINS).map(move |&last| key(first, last))
        });
        runs.filter_map(|ends| self.by_ends.get(&ends)).map(|&trip| self.trips[trip].gain).sum()
    }

    /// The trips with the best ratios, the best first. Entries of the queue that are out of date are dropped.
    fn candidates(&mut self) -> Vec<usize> {
        for trip in self.changed.drain(..) {
            self.is_changed[trip] = false;
            self.queue.extend(self.trips[trip].ratio().map(|ratio| (ratio, trip)));
        }
        let is_current = |&(ratio, trip): &(u64, usize)| self.trips[trip].ratio() == Some(ratio);
        if self.queue.len() > 2 * self.trips.len() {
            self.queue.retain(is_current);
        }
        let mut best = Vec::new();
        while best.len() < CANDIDATES
            && let Some(entry) = self.queue.pop()
        {
            if is_current(&entry) && best.last() != Some(&entry) {
                best.push(entry);
            }
        }
        self.queue.extend(&best);
        best.into_iter().map(|(_, trip)| trip).collect()
    }

    /// Updates a trip for a chain of its path that has just been built.
    fn note_built(&mut self, index: usize, chain: u32) {
        let trip = &mut self.trips[index];
        let Some(ends) = ends_of(&self.paths[trip.path.clone()]) else { return };
        trip.unbuilt_length -= self.lengths[chain as usize];
        if !ends.contains(&chain) {
            return self.note_change(index);
        }
        self.by_ends.remove(&ends);
        let is_unbuilt = |at: &usize| !self.is_built[self.paths[*at] as usize];
        let (first, last) = (trip.path.clone().find(is_unbuilt), trip.path.clone().rfind(is_unbuilt));
        trip.path = first.zip(last).map_or(0..0, |(first, last)| first..last + 1);
        self.file_by_ends(index);
    }

    /// Enters a trip in `by_ends`, or merges it into the one that is there.
    fn file_by_ends(&mut self, index: usize) {
        let Some(ends) = ends_of(&self.paths[self.trips[index].path.clone()]) else { return };
        let kept = *self.by_ends.entry(ends).or_insert(index);
        if kept != index {
            self.trips[kept].gain += self.trips[index].gain;
            self.trips[index].path = 0..0;
        }
        self.note_change(kept);
    }

    fn note_change(&mut self, index: usize) {
        if !std::mem::replace(&mut self.is_changed[index], true) {
            self.changed.push(index);
        }
    }
}

fn ends_of(path: &[u32]) -> Option<[u32; 2]> {
    Some(key(*path.first()?, *path.last()?))
}

fn key(a: u32, b: u32) -> [u32; 2] {
    [a.min(b), a.max(b)]
}
