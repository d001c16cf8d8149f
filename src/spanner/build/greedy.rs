//! Deciding, in the greedy order and yet in parallel, which of a round's pairs become edges.
//!
//! The graph is cut into tiles, and each tile takes its own pairs in order. A t-path of earlier edges is
//! always a valid "no edge". "Edge" is valid only if the search that failed met no vertex of another tile,
//! and none with an earlier pair still undecided. Other pairs are put off to larger tiles, and at last to
//! the whole graph. Searches ignore any edge that comes later than their pair.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::size::usual_degree;
use crate::spanner::geometry::Point;
use crate::spanner::graph::{BLOCK, Graph, Tile};
use crate::spanner::network::Scene;
use crate::spanner::pair::{self, Pair};
use crate::spanner::progress::Monitor;
use crate::spanner::prune::{Heirloom, Phases, Pruner, Round, SeparatedPair};
use crate::spanner::search::{Ambition, Ground, Search, Searches};
use crate::spanner::{Error, with_slack};

/// The most tiles that merge into one.
const TILE_GROWTH: usize = if cfg!(test) { 3 } else { 8 };
const STEPS_PER_REPORT: usize = 1 << 16;

/// The number of tiles at one level of one round, and of the edges that they added.
#[cfg(test)]
#[cfg_attr(feature = "cli", allow(dead_code, reason = "read by the tests of the engine alone"))]
pub(in crate::spanner) struct Level {
    pub(in crate::spanner) tiles: usize,
    pub(in crate::spanner) edges: usize,
}

#[cfg(test)]
thread_local! {
    /// The levels of the builds that this thread has started.
    pub(in crate::spanner) static LEVELS: std::cell::RefCell<Vec<Level>> = const { std::cell::RefCell::new(Vec::new()) };
}

/// The edges in no particular order, and the share of pairs that never reached the long phase.
pub(super) fn edges<P: Point>(
    scene: &Scene<P>,
    stretch: f64,
    phases: Phases,
    edge_limit: usize,
    monitor: &Monitor<'_>,
) -> Result<(Vec<Pair>, f64), Error> {
    let count = scene.points.len();
    let mut graph = Graph::new(count, (usual_degree(stretch) as usize).clamp(4, 16), &scene.given);
    let discounted = {
        let (ground, stretch, searches) = (scene.ground(), with_slack(stretch), &Searches::new(count));
        let judge = Judge { ground, stretch, searches, monitor, edge_limit, edge_count: AtomicUsize::new(0) };
        let mut pruner = Pruner::new(ground, &scene.tree, stretch, phases);
        let mut undecided = vec![0; count];
        while let Some(round) = pruner.next_round(&graph, stretch, searches, monitor)? {
            judge.decide_round(round, &mut graph, &mut undecided)?;
        }
        pruner.discounted()
    };
    let in_block = |start: usize| {
        let built = graph.edges(start..count.min(start + BLOCK)).filter(|(_, arc)| !arc.is_given());
        built.map(|(from, arc)| Pair::new(&scene.points, from, arc.to())).collect::<Vec<_>>()
    };
    let blocks: Vec<_> = (0..count).into_par_iter().step_by(BLOCK).map(in_block).collect();
    drop(graph);
    Ok((blocks.concat(), discounted))
}

/// The pairs that one tile has yet to decide.
struct Docket<'a, P> {
    pairs: Vec<Pair>,
    separated: Vec<SeparatedPair<'a, P>>,
}

impl<'a, P: Point> Docket<'a, P> {
    fn new(pairs: Vec<Pair>) -> Self {
        Self { pairs, separated: Vec::new() }
    }

    fn append(&mut self, mut other: Self) {
        self.pairs.append(&mut other.pairs);
        self.separated.append(&mut other.separated);
    }

    /// Removes and returns what does not lie within one range of vertices.
    fn take_crossing(&mut self, tile: std::ops::Range<usize>) -> Self {
        let outside = |vertex: u32| !tile.contains(&(vertex as usize));
        Self {
            pairs: self.pairs.extract_if(.., |pair| outside(pair.from) || outside(pair.to)).collect(),
            separated: self.separated.extract_if(.., |pairs| pairs.vertices().any(outside)).collect(),
        }
    }

    /// Every vertex that may get an edge, with a key that the edge would not be below.
    fn vertices(&self) -> impl Iterator<Item = (u32, f64)> {
        let single = self.pairs.iter().flat_map(|pair| [(pair.from, pair.key), (pair.to, pair.key)]);
        single
            .chain(self.separated.iter().flat_map(|pairs| pairs.vertices().map(|at| (at, pairs.next().key))))
    }
}

/// How early a key is: higher for lower keys, and never 0. Keys with the same leading bits count as equal,
/// which can only put a pair off.
fn earliness(key: f64) -> u32 {
    !((key.to_bits() >> 32) as u32)
}

struct Judge<'a, P> {
    ground: Ground<'a, P>,
    stretch: f64,
    searches: &'a Searches,
    monitor: &'a Monitor<'a>,
    edge_limit: usize,
    edge_count: AtomicUsize,
}

impl<P: Point> Judge<'_, P> {
    /// Settles what it can of a group by the edges of earlier rounds, which needs neither order nor tiles,
    /// and returns the rest in order.
    fn sift<'r>(
        &self,
        mut group: SeparatedPair<'r, P>,
        heirloom: &mut Heirloom<P>,
        graph: &Graph,
    ) -> Result<Option<SeparatedPair<'r, P>>, Error> {
        let Self { ground, stretch, .. } = *self;
        if !group.inherit(heirloom, stretch) {
            return Ok(None);
        }
        let mut search = self.searches.mine();
        while let Some(last) =
            search.hasty_t_path(ground, graph.view(), group.next(), stretch, group.ambition(stretch))
        {
            self.monitor.poll()?;
            heirloom.consider(ground, &search, last);
            if !group.settle_by_path(&search, last, stretch) {
                return Ok(None);
            }
        }
        self.monitor.poll()?;
        Ok(group.put_in_order(stretch).then_some(group))
    }

    /// `undecided` holds, for each vertex, the earliness of its first pair that was put off, or else 0.
    fn decide_round(
        &self,
        round: Round<'_, P>,
        graph: &mut Graph,
        undecided: &mut [u32],
    ) -> Result<(), Error> {
        let mut dockets: Vec<_> = round.pairs.into_iter().map(Docket::new).collect();
        let groups = round.separated.into_par_iter().with_max_len(64);
        let separated = groups.map_init(Heirloom::new, |heirloom, group| self.sift(group, heirloom, graph));
        let separated = separated.filter_map(Result::transpose).collect::<Result<Vec<_>, Error>>()?;
        for pairs in separated {
            dockets[pairs.next().from as usize / BLOCK].separated.push(pairs);
        }
        let mut size = BLOCK;
        loop {
            let tiles = dockets.par_iter_mut().enumerate();
            let mut later: Vec<_> =
                tiles.map(|(at, docket)| docket.take_crossing(at * size..(at + 1) * size)).collect();
            for (vertex, key) in later.iter().flat_map(Docket::vertices) {
                undecided[vertex as usize] = undecided[vertex as usize].max(earliness(key));
            }
            #[cfg(test)]
            let edges_before = self.edge_count.load(Relaxed);
            let tiles =
                (graph.tiles(size), undecided.par_chunks_mut(size), dockets, &mut later).into_par_iter();
            tiles.with_max_len(1).try_for_each(|(tile, undecided, docket, later)| {
                let mut court = Court {
                    judge: self,
                    tile,
                    undecided,
                    search: &mut self.searches.mine(),
                    steps: 0,
                    edges: 0,
                };
                later.append(court.decide(docket)?);
                Ok(())
            })?;
            #[cfg(test)]
            LEVELS.with_borrow_mut(|levels| {
                levels
                    .push(Level { tiles: later.len(), edges: self.edge_count.load(Relaxed) - edges_before });
            });
            if later.iter().all(|docket| docket.pairs.is_empty() && docket.separated.is_empty()) {
                return Ok(());
            }
            for (vertex, _) in later.iter().flat_map(Docket::vertices) {
                undecided[vertex as usize] = 0;
            }
            // Keep a tile for every thread for as long as that is possible.
            let threads = if cfg!(test) { 2 } else { rayon::current_num_threads().max(2) };
            let spare = later.len() / threads;
            let group = if spare < 2 { later.len() } else { spare.min(TILE_GROWTH) };
            size *= group;
            dockets = Vec::new();
            for (at, docket) in later.into_iter().enumerate() {
                match dockets.last_mut() {
                    Some(last) if at % group != 0 => last.append(docket),
                    _ => dockets.push(docket),
                }
            }
        }
    }
}

enum Verdict {
    /// The step of the search that proves a t-path.
    Path(usize),
    Edge,
    PutOff,
}

/// One tile at work.
struct Court<'a, P> {
    judge: &'a Judge<'a, P>,
    tile: Tile<'a>,
    undecided: &'a mut [u32],
    search: &'a mut Search,
    /// The search steps and the edges since the last report.
    steps: usize,
    edges: usize,
}

impl<P: Point> Court<'_, P> {
    /// Decides what can be decided here, and returns the rest.
    fn decide<'r>(&mut self, docket: Docket<'r, P>) -> Result<Docket<'r, P>, Error> {
        let Judge { ground: Ground { points, .. }, stretch, .. } = *self.judge;
        let Docket { mut pairs, mut separated } = docket;
        pair::sort(&mut pairs, points);
        let mut pairs = pairs.into_iter().peekable();
        let turn_of = |(at, group): (usize, &SeparatedPair<'_, P>)| Reverse((group.next().turn(points), at));
        let mut turns: BinaryHeap<_> = separated.iter().enumerate().map(turn_of).collect();
        let mut put_off = Docket::new(Vec::new());
        let mut is_put_off = vec![false; separated.len()];
        loop {
            let is_first =
                |pair: &Pair| turns.peek().is_none_or(|Reverse((turn, _))| pair.turn(points) <= *turn);
            if let Some(pair) = pairs.next_if(is_first) {
                if let Verdict::PutOff = self.try_pair(pair, Ambition::default())? {
                    self.mark([pair.from, pair.to], pair.key);
                    put_off.pairs.push(pair);
                }
                continue;
            }
            let Some(Reverse((turn, at))) = turns.pop() else { break };
            let group = &mut separated[at];
            let has_more = match self.try_pair(group.next(), group.ambition(stretch))? {
                Verdict::Path(last) => group.settle_by_path(self.search, last, stretch),
                Verdict::Edge => group.settle_by_edge(stretch),
                // Its other pairs wait too: a bridge found for a later one would not hold for this one.
                Verdict::PutOff => {
                    self.mark(group.vertices(), turn.key);
                    is_put_off[at] = true;
                    false
                }
            };
            turns.extend(has_more.then(|| turn_of((at, group))));
        }
        put_off.separated =
            separated.into_iter().zip(is_put_off).filter_map(|(group, kept)| kept.then_some(group)).collect();
        self.report().map(|()| put_off)
    }

    #[inline]
    fn try_pair(&mut self, pair: Pair, ambition: Ambition) -> Result<Verdict, Error> {
        if self.steps > STEPS_PER_REPORT {
            self.report()?;
        }
        let Judge { ground, stretch, .. } = *self.judge;
        let proof = self.search.t_path(ground, self.tile.view(), pair, stretch, ambition);
        self.steps += self.search.steps().len();
        if let Some(last) = proof {
            return Ok(Verdict::Path(last));
        }
        let (first, now) = (self.tile.first_vertex(), earliness(pair.key));
        let is_final = |vertex: u32| {
            self.undecided.get((vertex as usize).wrapping_sub(first)).is_some_and(|&at| at < now)
        };
        if !self.search.steps().iter().all(|step| is_final(step.vertex)) {
            return Ok(Verdict::PutOff);
        }
        self.tile.add(pair.from, pair.to, pair.length(ground.points));
        self.edges += 1;
        Ok(Verdict::Edge)
    }

    fn mark(&mut self, vertices: impl IntoIterator<Item = u32>, key: f64) {
        for vertex in vertices {
            let undecided = &mut self.undecided[vertex as usize - self.tile.first_vertex()];
            *undecided = earliness(key).max(*undecided);
        }
    }

    fn report(&mut self) -> Result<(), Error> {
        let Judge { monitor, edge_limit, ref edge_count, .. } = *self.judge;
        let edge_count = edge_count.fetch_add(self.edges, Relaxed) + self.edges;
        (self.steps, self.edges) = (0, 0);
        if edge_count > edge_limit { Err(Error::TooManyEdges { limit: edge_limit }) } else { monitor.poll() }
    }
}
