//! Going through single pairs and well-separated pairs together, in the greedy order.

use std::collections::BTreeMap;

use super::pending::PendingPairs;
use crate::spanner::geometry::Point;
use crate::spanner::pair::{Pair, Rank};
use crate::spanner::prune::SeparatedPair;
use crate::spanner::search::{Search, SearchEffort};

/// A pair that may become an edge.
pub(super) enum Candidate<'r, P> {
    Single(Pair),
    /// The current pair of a well-separated pair, which has more to follow.
    Separated(Box<SeparatedPair<'r, P>>),
}

impl<P: Point> Candidate<'_, P> {
    #[inline(always)]
    pub(super) fn pair(&self) -> Pair {
        match self {
            Self::Single(pair) => *pair,
            Self::Separated(group) => group.current(),
        }
    }

    #[inline(always)]
    pub(super) fn search_effort(&self, stretch: f64) -> SearchEffort {
        match self {
            Self::Single(_) => SearchEffort::default(),
            Self::Separated(group) => group.search_effort(stretch),
        }
    }

    /// What follows this pair, if a step of the search proves that it has a t-path, or else it is now an edge.
    #[inline(always)]
    pub(super) fn next(self, search: &Search, proof: Option<usize>, stretch: f64) -> Option<Self> {
        let Self::Separated(mut group) = self else { return None };
        let has_more = match proof {
            Some(last) => group.settle_by_path(search, last, stretch),
            None => group.settle_by_edge(stretch),
        };
        has_more.then_some(Self::Separated(group))
    }
}

/// Gives the candidate that is first in the greedy order.
pub(super) struct GreedyQueue<'r, P> {
    points: &'r [P],
    /// The first is at the end.
    singles: Vec<Pair>,
    /// No two of them share a pair, and so a rank.
    separated: BTreeMap<Rank<'r, P>, Box<SeparatedPair<'r, P>>>,
}

impl<'r, P: Point> GreedyQueue<'r, P> {
    /// `sort` puts pairs in the greedy order.
    pub(super) fn new(pending: PendingPairs<'r, P>, points: &'r [P], sort: fn(&mut [Pair], &[P])) -> Self {
        let PendingPairs { pairs: mut singles, separated } = pending;
        sort(&mut singles, points);
        singles.reverse();
        let ranked = separated.into_iter().map(|group| (group.current().rank(points), Box::new(group)));
        Self { points, singles, separated: ranked.collect() }
    }

    #[inline(always)]
    pub(super) fn pop(&mut self) -> Option<Candidate<'r, P>> {
        let is_first = |pair: &mut Pair| {
            self.separated.first_key_value().is_none_or(|(&rank, _)| pair.rank(self.points) <= rank)
        };
        match self.singles.pop_if(is_first) {
            Some(pair) => Some(Candidate::Single(pair)),
            None => self.separated.pop_first().map(|(_, group)| Candidate::Separated(group)),
        }
    }

    /// A single pair must come before all others in the queue, as one that was just taken out does.
    #[inline(always)]
    pub(super) fn push(&mut self, candidate: Candidate<'r, P>) {
        match candidate {
            Candidate::Single(pair) => {
                debug_assert!(self.singles.last().is_none_or(|next| pair.compare(next, self.points).is_le()));
                self.singles.push(pair);
            }
            Candidate::Separated(group) => {
                let replaced = self.separated.insert(group.current().rank(self.points), group);
                debug_assert!(replaced.is_none());
            }
        }
    }
}
