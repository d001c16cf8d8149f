//! Pairs of vertices, and the order in which the greedy algorithm meets them.

use std::cmp::Ordering;

use rayon::prelude::*;

use super::geometry::Point;

/// The base of the radix sort, and the fewest pairs for which it pays.
const DIGITS: usize = 512;
const MIN_FOR_RADIX_SORT: usize = if cfg!(test) { 4 } else { 256 };

/// Two vertices and the key that orders them, which in the plane is their squared distance.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Pair {
    pub(super) key: f64,
    pub(super) from: u32,
    pub(super) to: u32,
}

impl Pair {
    #[inline(always)]
    pub(super) fn new<P: Point>(points: &[P], from: u32, to: u32) -> Self {
        Self { key: points[from as usize].key(points[to as usize]), from, to }
    }

    pub(super) fn length<P: Point>(&self, points: &[P]) -> f64 {
        points[self.from as usize].distance(points[self.to as usize])
    }

    pub(super) fn rank<'a, P: Point>(&self, points: &'a [P]) -> Rank<'a, P> {
        let (from, to) = (&points[self.from as usize], &points[self.to as usize]);
        Rank { key: self.key, ends: Some(if from < to { (from, to) } else { (to, from) }) }
    }

    /// The greedy order. Coordinates are read only to break a tie.
    #[inline]
    pub(super) fn compare<P: Point>(&self, other: &Self, points: &[P]) -> Ordering {
        // Keys are never negative, so their bits are in the same order.
        let by_key = self.key.to_bits().cmp(&other.key.to_bits());
        by_key.then_with(|| self.rank(points).cmp(&other.rank(points)))
    }
}

/// Puts pairs in the greedy order, on this thread alone.
///
/// The keys of one round are spread evenly, as a rule. So a radix sort by their position in the range leaves
/// little to compare.
pub(super) fn sort<P: Point>(pairs: &mut [Pair], points: &[P]) {
    if pairs.len() < MIN_FOR_RADIX_SORT {
        return sort_by_comparison(pairs, points);
    }
    let keys = || pairs.iter().map(|pair| pair.key.to_bits());
    let (low, high) = keys().fold((u64::MAX, 0), |(low, high), key| (low.min(key), high.max(key)));
    let (low, high) = (f64::from_bits(low), f64::from_bits(high));
    // Rounding keeps the order. If all keys are equal, this is a NaN, which `as` turns into 0.
    let per_key = (DIGITS * DIGITS - 1) as f64 / (high - low);
    let position = |pair: &Pair| (((pair.key - low) * per_key) as u32 as usize).min(DIGITS * DIGITS - 1);
    let mut by_low_digit = vec![Pair::default(); pairs.len()];
    counting_sort(pairs, &mut by_low_digit, |pair| position(pair) % DIGITS);
    counting_sort(&by_low_digit, pairs, |pair| position(pair) / DIGITS);
    for run in pairs.chunk_by_mut(|a, b| position(a) == position(b)).filter(|run| run.len() > 1) {
        sort_by_comparison(run, points);
    }
}

#[inline(always)]
fn counting_sort(from: &[Pair], to: &mut [Pair], digit: impl Fn(&Pair) -> usize) {
    let mut next = [0; DIGITS];
    from.iter().for_each(|pair| next[digit(pair)] += 1);
    next.iter_mut().fold(0, |start, slot| start + std::mem::replace(slot, start));
    for pair in from {
        let slot = &mut next[digit(pair)];
        to[*slot] = *pair;
        *slot += 1;
    }
}

fn sort_by_comparison<P: Point>(pairs: &mut [Pair], points: &[P]) {
    pairs.sort_unstable_by_key(|pair| pair.key.to_bits());
    for ties in pairs.chunk_by_mut(|a, b| a.key == b.key).filter(|ties| ties.len() > 1) {
        break_ties(ties, points, |tagged| tagged.sort_unstable_by_key(|&(tag, _)| tag));
    }
}

/// Puts pairs in the greedy order, on all threads.
pub(super) fn par_sort<P: Point>(pairs: &mut [Pair], points: &[P]) {
    pairs.par_sort_unstable_by_key(|pair| pair.key.to_bits());
    pairs.par_chunk_by_mut(|a, b| a.key == b.key).filter(|ties| ties.len() > 1).for_each(|ties| {
        break_ties(ties, points, |tagged| tagged.par_sort_unstable_by_key(|&(tag, _)| tag));
    });
}

/// Orders pairs with one key. On a grid that is most of them, so each is first tagged with the first two
/// coordinates of its lower end. That orders nearly all, with no further reading of the points.
fn break_ties<P: Point>(ties: &mut [Pair], points: &[P], sort_by_tag: impl Fn(&mut [(u128, Pair)])) {
    // Bits that are in the order of the floats, negative ones included.
    let in_order = |value: f64| if value < 0.0 { !value.to_bits() } else { value.to_bits() | 1 << 63 };
    let tag = |pair: &Pair| {
        let (from, to) = (points[pair.from as usize], points[pair.to as usize]);
        let lower = if from < to { from } else { to };
        u128::from(in_order(lower[0])) << 64 | u128::from(in_order(lower[1]))
    };
    let mut tagged: Vec<_> = ties.iter().map(|pair| (tag(pair), *pair)).collect();
    sort_by_tag(&mut tagged);
    for still_tied in tagged.chunk_by_mut(|a, b| a.0 == b.0) {
        still_tied.sort_unstable_by(|a, b| a.1.compare(&b.1, points));
    }
    ties.iter_mut().zip(tagged).for_each(|(slot, (_, pair))| *slot = pair);
}

/// A position in the greedy order: by key, then by the coordinates of the lower end, then of the higher.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Rank<'a, P> {
    pub(super) key: f64,
    ends: Option<(&'a P, &'a P)>,
}

impl<P> Rank<'_, P> {
    /// The rank before that of every pair with this key.
    pub(super) fn before(key: f64) -> Self {
        Self { key, ends: None }
    }
}

impl<P: Point> Ord for Rank<'_, P> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        // Coordinates are finite, so they always compare.
        self.key
            .total_cmp(&other.key)
            .then_with(|| self.ends.partial_cmp(&other.ends).unwrap_or(Ordering::Equal))
    }
}

impl<P: Point> PartialOrd for Rank<'_, P> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<P: Point> Eq for Rank<'_, P> {}
