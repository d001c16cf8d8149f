//! The pairs of a round that are not yet decided.

use std::ops::Range;

use crate::spanner::geometry::Point;
use crate::spanner::pair::Pair;
use crate::spanner::prune::SeparatedPair;
use crate::spanner::search::Clusters;

pub(super) struct PendingPairs<'a, P> {
    pub(super) pairs: Vec<Pair>,
    pub(super) separated: Vec<SeparatedPair<'a, P>>,
}

impl<'a, P: Point> PendingPairs<'a, P> {
    pub(super) fn new(pairs: Vec<Pair>) -> Self {
        Self { pairs, separated: Vec::new() }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.pairs.is_empty() && self.separated.is_empty()
    }

    pub(super) fn append(&mut self, mut other: Self) {
        self.pairs.append(&mut other.pairs);
        self.separated.append(&mut other.separated);
    }

    /// Removes and returns the pairs that have a vertex outside the tile, or whose ends lie in two clusters.
    pub(super) fn take_crossing(&mut self, tile: Range<usize>, clusters: Option<&Clusters<P>>) -> Self {
        let outside = |vertex: u32| !tile.contains(&(vertex as usize));
        let apart = |pair: Pair| clusters.is_some_and(|clusters| clusters.are_apart(pair));
        let crosses = |pair: &mut Pair| outside(pair.from) || outside(pair.to) || apart(*pair);
        // The later pairs of a well-separated pair may lie in two clusters.
        let may_cross =
            |group: &mut SeparatedPair<'a, P>| clusters.is_some() || group.vertices().any(outside);
        Self {
            pairs: self.pairs.extract_if(.., crosses).collect(),
            separated: self.separated.extract_if(.., may_cross).collect(),
        }
    }

    /// Every vertex that may get an edge from these pairs, with a lower bound on that edge's key.
    pub(super) fn vertices(&self) -> impl Iterator<Item = (u32, f64)> {
        let single = self.pairs.iter().flat_map(|pair| [(pair.from, pair.key), (pair.to, pair.key)]);
        let separated = self.separated.iter();
        single.chain(separated.flat_map(|pairs| pairs.vertices().map(|at| (at, pairs.current().key))))
    }
}

/// The lowest key among the deferred pairs at one vertex.
///
/// It holds the key's high 32 bits, inverted. So lower keys give higher numbers, and 0 stands for "none",
/// since no key has all those bits set.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct FirstDeferred(u32);

impl FirstDeferred {
    fn of(key: f64) -> u32 {
        !((key.to_bits() >> 32) as u32)
    }

    pub(super) fn include(&mut self, key: f64) {
        self.0 = self.0.max(Self::of(key));
    }

    /// Whether every deferred pair at the vertex comes after this key. Keys with the same high bits give
    /// `false`, which can only defer one more pair.
    #[inline(always)]
    pub(super) fn is_after(self, key: f64) -> bool {
        self.0 < Self::of(key)
    }
}
