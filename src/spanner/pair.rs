//! Pairs of vertices, and the order in which the greedy algorithm meets them.

use std::cmp::Ordering;

use super::geometry::Point;

/// Two vertices and the key that orders them, which in the plane is their squared distance.
#[derive(Debug, Clone, Copy)]
pub(super) struct Pair {
    pub(super) key: f64,
    pub(super) from: u32,
    pub(super) to: u32,
}

impl Pair {
    pub(super) fn new<P: Point>(points: &[P], from: u32, to: u32) -> Self {
        Self { key: points[from as usize].key(points[to as usize]), from, to }
    }

    pub(super) fn length<P: Point>(&self, points: &[P]) -> f64 {
        points[self.from as usize].distance(points[self.to as usize])
    }

    pub(super) fn turn<'a, P: Point>(&self, points: &'a [P]) -> Turn<'a, P> {
        let (from, to) = (&points[self.from as usize], &points[self.to as usize]);
        Turn { key: self.key, ends: Some(if from < to { (from, to) } else { (to, from) }) }
    }

    /// The greedy order. Coordinates are read only to break a tie.
    #[inline]
    pub(super) fn compare<P: Point>(&self, other: &Self, points: &[P]) -> Ordering {
        // Keys are never negative, so their bits are in the same order.
        let by_key = self.key.to_bits().cmp(&other.key.to_bits());
        by_key.then_with(|| self.turn(points).cmp(&other.turn(points)))
    }
}

/// A place in the greedy order: by key, then by the coordinates of the lower end, then of the higher.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Turn<'a, P> {
    pub(super) key: f64,
    ends: Option<(&'a P, &'a P)>,
}

impl<P> Turn<'_, P> {
    /// The turn ahead of every pair with this key.
    pub(super) fn before(key: f64) -> Self {
        Self { key, ends: None }
    }
}

impl<P: Point> Ord for Turn<'_, P> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        // Coordinates are finite, so they always compare.
        self.key
            .total_cmp(&other.key)
            .then_with(|| self.ends.partial_cmp(&other.ends).unwrap_or(Ordering::Equal))
    }
}

impl<P: Point> PartialOrd for Turn<'_, P> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<P: Point> Eq for Turn<'_, P> {}
