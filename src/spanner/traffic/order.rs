//! The order in which to build the new edges of a network, and what each stage serves.
//!
//! A trip's *gain* is its number times the share of its cost that the new edges save. It counts once all of the
//! trip's path is built. A chain of new edges with no place inside it is built as one.

use super::best_trips::best_ratios;
use super::chains::{self, Chains};
use super::demand::Demand;
use super::dijkstra::Dijkstra;
use super::flows::{Flows, flows};
use super::graph::Graph;
use super::greedy_order::greedy_order;
use super::lanes::{LANES, greater, is_uniform, join_into, join_lanes, plus};
use super::routing::{Batch, MAX_EXACT_PLACES, Quantity, Routing};
use super::trip_paths::TripPaths;
use super::trips::Trips;
use crate::spanner::error::Error;
use crate::spanner::progress::Monitor;
use crate::spanner::prune::vectorised;

/// What is served is estimated from another sample than the order is made from, which would flatter it.
const SAMPLE_SEED: u64 = 1_000;

/// When an edge is there.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::spanner) enum Stage {
    Existing,
    /// It brings a place beside an existing line onto it. Such edges come first, and count as existing for gains.
    Stub,
    /// It is to be built, and has this length.
    New(f64),
}

pub(in crate::spanner) struct Order {
    pub(in crate::spanner) flows: Flows,
    /// For each edge, its priority from 1, without gaps; 0 if it exists.
    pub(in crate::spanner) priorities: Vec<u32>,
    /// For each priority from 0, the share of the gain that is served once it is built. `None` without any gain.
    pub(in crate::spanner) served: Option<Vec<f64>>,
}

/// The new edges as chains.
pub(super) struct Works {
    pub(super) chains: Chains,
    /// For each edge that is new, its chain.
    pub(super) chain_of: Vec<Option<u32>>,
    /// For each edge, its length if it is new, and else 0. No new edge has 0.
    pub(super) new_lengths: Vec<f64>,
}

impl Works {
    fn new(graph: &Graph, stages: &[Stage]) -> Self {
        let length = |stage: &Stage| if let Stage::New(length) = *stage { Some(length) } else { None };
        let least = (stages.iter().filter_map(length).sum::<f64>() * 1e-12).max(1e-100);
        let new_lengths: Vec<f64> =
            stages.iter().map(|it| length(it).map_or(0.0, |it| it.max(least))).collect();
        let mut is_end: Vec<bool> = graph.nodes().map(|node| graph.steps(node).len() != 2).collect();
        graph.node_of_point.iter().for_each(|&node| is_end[node as usize] = true);
        let chains = chains::find(&graph.part(|edge| new_lengths[edge] > 0.0), |node| is_end[node as usize]);
        let mut chain_of = vec![None; stages.len()];
        for (index, chain) in (0..).zip(chains.iter()) {
            chain.edges.iter().for_each(|&edge| chain_of[edge as usize] = Some(index));
        }
        Self { chains, chain_of, new_lengths }
    }

    /// For each chain, the value of its first edge.
    pub(super) fn of_chains(&self, of_edge: &[f64]) -> Vec<f64> {
        self.chains.iter().map(|chain| of_edge[chain.edges[0] as usize]).collect()
    }
}

/// The flows of the finished network and the order of building it, which take what is left of the job's progress.
pub(in crate::spanner) fn order(
    graph: &Graph,
    stages: &[Stage],
    demand: &Demand,
    monitor: &Monitor<'_>,
) -> Result<Order, Error> {
    demand.validate(graph.node_of_point.len())?;
    let before = graph.part(|edge| !matches!(stages[edge], Stage::New(_)));
    let before = Some(&before).filter(|before| before.has_steps());
    let routing = Routing::new(graph, before, Trips::new(graph, demand), monitor)?;
    order_with(&routing, graph, before, stages, MAX_EXACT_PLACES)
}

/// With more than `max_greedy_places`, all chains are ranked by their best trips, which takes one pass.
pub(super) fn order_with(
    routing: &Routing<'_>,
    graph: &Graph,
    before: Option<&Graph>,
    stages: &[Stage],
    max_greedy_places: usize,
) -> Result<Order, Error> {
    let (works, share) = (&Works::new(graph, stages), routing.monitor.remaining() / 4.0);
    let flows = flows(routing, share)?;

    let mut sequence = Sequence { ranks: vec![0; works.chains.len()], count: 0 };
    if routing.places.len() <= max_greedy_places {
        let chains_per_trip = works.of_chains(&flows.of_edge).iter().sum::<f64>() / flows.totals.routed;
        let paths = TripPaths::choose(routing, works, chains_per_trip, share)?;
        greedy_order(paths, works, routing.monitor)?.into_iter().for_each(|chain| sequence.add(chain));
    }
    if (sequence.count as usize) < works.chains.len() {
        let ratios = works.of_chains(&best_ratios(routing, graph, before, &works.new_lengths, share)?);
        let mut with_gain: Vec<u32> = (0..).zip(&ratios).filter(|it| *it.1 > 0.0).map(|it| it.0).collect();
        with_gain.sort_by(|&a, &b| ratios[b as usize].total_cmp(&ratios[a as usize]));
        with_gain.into_iter().for_each(|chain| sequence.add(chain));
        sequence.add_outward(graph, works);
    }

    let rank = |chain: &Option<u32>| chain.map_or(0, |chain| sequence.ranks[chain as usize]);
    let ranks: Vec<u32> = works.chain_of.iter().map(rank).collect();
    let gains = gains_by_rank(routing, &ranks, share)?;
    let has_stubs = stages.contains(&Stage::Stub);
    let (priority_of_rank, served) = priorities(&gains, has_stubs, routing.sampled_model().is_none());
    let priority = |(stage, rank): (&Stage, u32)| match stage {
        Stage::Existing => 0,
        Stage::Stub => 1,
        Stage::New(_) => priority_of_rank[rank as usize],
    };
    Ok(Order { flows, priorities: stages.iter().zip(ranks).map(priority).collect(), served })
}

/// The chains that have been put in order so far.
struct Sequence {
    /// For each chain, its rank from 1; or 0 if it has none yet.
    ranks: Vec<u32>,
    count: u32,
}

impl Sequence {
    /// Puts a chain next, unless it has its rank already.
    fn add(&mut self, chain: u32) {
        if self.ranks[chain as usize] == 0 {
            self.count += 1;
            self.ranks[chain as usize] = self.count;
        }
    }

    /// Adds all other chains by their distance from what is built. A component with nothing built grows from one
    /// of its nodes.
    fn add_outward(&mut self, graph: &Graph, works: &Works) {
        let mut search = Dijkstra::new(graph.node_count());
        for (edge, chain) in graph.edges.iter().zip(&works.chain_of) {
            if chain.is_none_or(|chain| self.ranks[chain as usize] > 0) {
                for node in edge.nodes {
                    search.reach(node, 0.0);
                }
            }
        }
        let mut starts = works.chains.iter().map(|chain| chain.ends[0]);
        loop {
            while let Some((node, _)) = search.advance(graph) {
                let chains = graph.steps(node).iter().filter_map(|step| works.chain_of[step.edge as usize]);
                chains.for_each(|chain| self.add(chain));
            }
            let Some(start) = starts.find(|&node| search.distance(node).is_infinite()) else { return };
            search.reach(start, 0.0);
        }
    }
}

/// For each rank from 0, the gain of the trips that it completes: those whose paths have no edge of a later one.
fn gains_by_rank(routing: &Routing<'_>, rank_of_edge: &[u32], share: f64) -> Result<Vec<f64>, Error> {
    let ranks: Vec<f64> = rank_of_edge.iter().map(|&rank| rank.into()).collect();
    let of_arc = routing.hierarchy.joined_over_arcs(&ranks, greater);
    let count = 1 + rank_of_edge.iter().max().map_or(0, |&last| last as usize);
    let add = |totals: &mut Vec<f64>, batch: &mut Batch<'_>| {
        let factors = batch.factors();
        vectorised(
            #[inline(always)]
            || {
                batch.trees.join_along_paths(&of_arc, greater, &mut batch.values);
                for (ranks, gains) in batch.values.iter().zip(&batch.trips) {
                    let gains: [f64; LANES] = std::array::from_fn(|lane| gains[lane] * factors[lane]);
                    if is_uniform(ranks) {
                        totals[ranks[0] as u32 as usize] += join_lanes(gains, plus);
                    } else {
                        (0..LANES).for_each(|lane| totals[ranks[lane] as u32 as usize] += gains[lane]);
                    }
                }
            },
        );
    };
    let (sources, mut totals) = (&routing.sources(SAMPLE_SEED), vec![0.0; count]);
    let merge = |part: Vec<f64>| join_into(&mut totals, &part, plus);
    routing.pass((sources, Quantity::Gain, share), || vec![0.0; count], add, merge)?;
    Ok(totals)
}

/// For each rank its priority, and for each priority what is served.
///
/// A rank that completes no trip is of use only with the next, and shares its priority. That cannot be told from a
/// sample, and does not hold for those after the last gain.
fn priorities(gains: &[f64], has_stubs: bool, is_exact: bool) -> (Vec<u32>, Option<Vec<f64>>) {
    let last_gain = gains.iter().rposition(|&gain| gain > 0.0).unwrap_or(0);
    let (mut of_rank, mut sums, mut sum) = (vec![0], vec![0.0; 1 + usize::from(has_stubs)], 0.0);
    for (rank, &gain) in gains.iter().enumerate().skip(1) {
        of_rank.push(sums.len() as u32);
        sum += gain;
        if gain > 0.0 || rank > last_gain || !is_exact {
            sums.push(sum);
        }
    }
    (of_rank, (sum > 0.0).then(|| sums.into_iter().map(|so_far| so_far / sum).collect()))
}
