//! What the list of violations needs to know of a network, and of the distances that it is held against.

use std::cmp::Ordering;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use crate::spanner::error::Error;

/// What a search for bad trips from one place is given.
#[derive(Clone, Copy)]
pub(super) struct Query<'a> {
    pub(super) from: u32,
    /// Only trips with more than this stretch and its slack are wanted.
    pub(super) floor: f64,
    /// For each place, a stretch that none of its trips exceeds by more than the slack. It may be infinite.
    pub(super) ceilings: &'a [f64],
    /// Without these, the floor rises to the worst trip so far.
    pub(super) marks: Option<&'a Marks>,
}

/// What searches note down, if all their trips above the floor are wanted.
pub(super) struct Marks {
    /// For each place, whether such a trip ends there.
    pub(super) is_bad: Vec<AtomicBool>,
    /// How many places the searches have visited.
    pub(super) visits: AtomicUsize,
}

pub(super) trait TripFinder: Sync {
    type Trip: Copy + Send + Sync;

    /// The worst trip to about `count` of the nearest places, if it exceeds the floor.
    fn worst_nearby(&self, from: u32, floor: f64, count: usize) -> Result<Option<Self::Trip>, Error>;

    /// The worst trip to any place, if it exceeds the floor.
    ///
    /// The search is pruned by the path-hyperbolas of the places whose ceiling is not above the floor.
    fn worst(&self, query: Query<'_>) -> Result<Option<Self::Trip>, Error>;

    fn places(trip: &Self::Trip) -> [u32; 2];

    fn stretch(trip: &Self::Trip) -> f64;

    /// Worst first; among equals, the greedy order.
    fn compare(&self, a: &Self::Trip, b: &Self::Trip) -> Ordering;
}

/// Worst first, and each pair once.
pub(super) fn distinct_pairs<F: TripFinder>(finder: &F, mut trips: Vec<F::Trip>) -> Vec<F::Trip> {
    trips.sort_by(|a, b| finder.compare(a, b));
    let mut seen = foldhash::HashSet::default();
    trips.retain(|trip| {
        let [from, to] = F::places(trip);
        seen.insert([from.min(to), from.max(to)])
    });
    trips
}
