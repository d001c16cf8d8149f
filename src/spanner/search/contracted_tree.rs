//! A contraction hierarchy of a spanning tree, in which any path is a logarithmic number of arcs.
//!
//! Vertices are removed in sweeps. Each has at most two neighbours when it goes, and a shortcut then joins
//! those two. Lengths are only ever added, so a short path is as precise far from the root as near it.

use crate::spanner::graph::Graph;

/// A vertex, and the length of the tree's path to it.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    pub(super) vertex: u32,
    /// When the vertex was removed.
    rank: u32,
    pub(super) length: f64,
}

/// What stands for a missing neighbour. It ranks above all vertices.
const NOWHERE: Reach = Reach { vertex: u32::MAX, rank: u32::MAX, length: f64::INFINITY };

/// The at most two vertices by which all paths leave some part of the tree, the lower rank first.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub(super) struct Exits([Reach; 2]);

impl Exits {
    #[inline(always)]
    fn new(a: Reach, b: Reach) -> Self {
        Self(std::hint::select_unpredictable(a.rank <= b.rank, [a, b], [b, a]))
    }

    pub(super) fn iter(self) -> impl Iterator<Item = Reach> {
        self.0.into_iter().filter(|exit| exit.vertex != NOWHERE.vertex)
    }

    /// The length of the shortest path through an exit that both have.
    #[inline(always)]
    fn length_through_shared(self, other: Self) -> f64 {
        let through =
            |a: Reach, b: Reach| if a.vertex == b.vertex { a.length + b.length } else { f64::INFINITY };
        let ([a, b], [c, d]) = (self.0, other.0);
        through(a, c).min(through(a, d)).min(through(b, c)).min(through(b, d))
    }
}

pub(super) struct ContractedTree {
    ranks: Vec<u32>,
    /// For each vertex, its neighbours when it was removed.
    upward: Vec<Exits>,
}

impl ContractedTree {
    /// The hierarchy of a connected graph without loops.
    pub(super) fn new(tree: &Graph) -> Self {
        let count = tree.vertex_count();
        // The neighbours of each vertex that are left, as a run in one array.
        let mut neighbours = Vec::with_capacity(2 * count);
        let run = |vertex: u32| {
            let start = neighbours.len() as u32;
            neighbours.extend(tree.arcs(vertex).iter().map(|arc| Reach {
                vertex: arc.to(),
                rank: 0,
                length: arc.weight(),
            }));
            start..neighbours.len() as u32
        };
        let mut runs: Vec<_> = (0..count as u32).map(run).collect();
        let (mut ranks, mut upward) = (vec![0; count], vec![Exits([NOWHERE; 2]); count]);
        // The last sweep in which each vertex lost a neighbour.
        let mut changed_in = vec![0u32; count];
        let (mut left, mut sweep, mut rank): (Vec<u32>, _, _) = ((0..count as u32).collect(), 0, 0);
        while !left.is_empty() {
            sweep += 1;
            left.retain(|&vertex| {
                let (at, run) = (vertex as usize, runs[vertex as usize].clone());
                // No two neighbours go in one sweep, which keeps the hierarchy low.
                if run.len() > 2 || changed_in[at] == sweep {
                    return true;
                }
                let [a, b] = [run.start, run.start + 1]
                    .map(|slot| if slot < run.end { neighbours[slot as usize] } else { NOWHERE });
                for (own, other) in [(a, b), (b, a)].into_iter().take(run.len()) {
                    let own_run = &mut runs[own.vertex as usize];
                    let list = &mut neighbours[own_run.start as usize..own_run.end as usize];
                    let slot = list.iter().take_while(|neighbour| neighbour.vertex != vertex).count();
                    if run.len() == 2 {
                        list[slot] = Reach { length: a.length + b.length, ..other };
                    } else {
                        list[slot] = list[list.len() - 1];
                        own_run.end -= 1;
                    }
                    changed_in[own.vertex as usize] = sweep;
                }
                (ranks[at], upward[at]) = (rank, Exits([a, b]));
                rank += 1;
                false
            });
        }
        for exits in &mut upward {
            let [a, b] = exits
                .0
                .map(|exit| ranks.get(exit.vertex as usize).map_or(NOWHERE, |&rank| Reach { rank, ..exit }));
            *exits = Exits::new(a, b);
        }
        Self { ranks, upward }
    }

    /// The neighbours that a vertex had when it was removed.
    pub(super) fn upward(&self, vertex: u32) -> Exits {
        self.upward[vertex as usize]
    }

    /// The length of the tree's path between two vertices.
    #[inline]
    pub(super) fn length(&self, from: u32, to: u32) -> f64 {
        let (mut lower, mut higher) = (self.start(from), self.start(to));
        // The two parts do not overlap, so the first exit that they share is on the path.
        loop {
            (lower, higher) =
                if lower.0[0].rank <= higher.0[0].rank { (lower, higher) } else { (higher, lower) };
            lower = self.climb(lower);
            let length = lower.length_through_shared(higher);
            if length < f64::INFINITY {
                return length;
            }
        }
    }

    /// The exits from a vertex into a set that holds the upward neighbours of all its members.
    pub(super) fn exits_into(&self, vertex: u32, is_member: impl Fn(u32) -> bool) -> Exits {
        let mut exits = self.start(vertex);
        // The second exit is an upward neighbour of the first, so it is a member if that is.
        while exits.iter().next().is_some_and(|first| !is_member(first.vertex)) {
            exits = self.climb(exits);
        }
        exits
    }

    #[inline(always)]
    fn start(&self, vertex: u32) -> Exits {
        Exits([Reach { vertex, rank: self.ranks[vertex as usize], length: 0.0 }, NOWHERE])
    }

    /// Replaces the first exit by its upward neighbours. A second exit is one of those, and its path is known.
    #[inline(always)]
    fn climb(&self, Exits([first, second]): Exits) -> Exits {
        Exits(self.upward(first.vertex).0.map(|next| {
            let onward = Reach { length: first.length + next.length, ..next };
            std::hint::select_unpredictable(next.vertex == second.vertex, second, onward)
        }))
    }
}
