//! Contracting a graph's nodes one after another, with shortcuts that keep the distances among the others.
//!
//! The method is that of Geisberger, Sanders, Schultes and Delling, *Contraction Hierarchies*, 2008. Each round
//! contracts nodes of which no two are neighbours, on all threads. Nodes with very many neighbours are never
//! contracted. They remain as the *core*, which bounds the time and the memory on any graph.

use rayon::prelude::*;

use super::dijkstra::Dijkstra;
use super::graph::Graph;
use super::whole_costs::UNREACHED;
use crate::spanner::error::Error;
use crate::spanner::hash;
use crate::spanner::progress::Monitor;
use crate::spanner::search::PerThread;

/// How much work goes into keeping the hierarchy small.
struct Effort {
    /// A node with more neighbours than this stays in the core.
    max_degree: usize,
    /// A search for witnesses settles at most this many nodes. A witness that it misses only costs a shortcut.
    max_settled: usize,
}

const THOROUGH: Effort = Effort { max_degree: 48, max_settled: 150 };
/// For the few sources of a sample, a larger core costs less than contracting it.
const QUICK: Effort = Effort { max_degree: 24, max_settled: 50 };
/// A graph with more nodes than this is contracted quickly.
const MAX_THOROUGH_NODES: usize = 100_000;
/// Nodes with few neighbours go first. One neighbour counts as much as this many levels of nodes below it.
const LEVELS_PER_NEIGHBOUR: usize = 8;
/// A search for witnesses does not go on from a node with more neighbours than this.
const MAX_SEARCHED_DEGREE: usize = 200;
const NEVER: u64 = u64::MAX;

/// One direction of an edge or a shortcut. Those two are called *ways*, and the edges have the first numbers.
#[derive(Clone, Copy)]
pub(super) struct Neighbour {
    pub(super) cost: i64,
    pub(super) node: u32,
    pub(super) way: u32,
}

/// Two ways that meet at a contracted node.
#[derive(Clone, Copy)]
pub(super) struct Shortcut {
    pub(super) halves: [u32; 2],
    /// The nodes at the two ends of the first half.
    pub(super) start: u32,
    pub(super) middle: u32,
}

pub(super) struct Contraction {
    /// For each node, its neighbours at the time when it was contracted; in the core, at the end.
    pub(super) neighbours: Vec<Vec<Neighbour>>,
    pub(super) core: Vec<u32>,
    /// Each comes after its halves.
    pub(super) shortcuts: Vec<Shortcut>,
}

pub(super) fn contract(graph: &Graph, costs: &[i64], monitor: &Monitor<'_>) -> Result<Contraction, Error> {
    let count = graph.node_count();
    let Effort { max_degree, max_settled } = if count > MAX_THOROUGH_NODES { QUICK } else { THOROUGH };
    let of_node = |from: u32| {
        let steps = graph.steps(from).iter().filter(|step| step.to != from);
        steps
            .map(|step| Neighbour { cost: costs[step.edge as usize], node: step.to, way: step.edge })
            .collect()
    };
    let mut neighbours: Vec<Vec<Neighbour>> = graph.nodes().into_par_iter().map(of_node).collect();
    let (mut remaining, mut shortcuts): (Vec<u32>, _) = (graph.nodes().collect(), Vec::new());
    let (mut is_contracted, mut has_changed) = (vec![false; count], vec![true; count]);
    let (mut levels, mut priorities) = (vec![0u32; count], vec![NEVER; count]);
    let searches = PerThread::new(|| Dijkstra::new(count));
    loop {
        monitor.poll()?;
        let changed = neighbours.par_iter_mut().zip(&has_changed).filter(|(_, has_changed)| **has_changed);
        changed.for_each(|(list, _)| tidy(list, &is_contracted));
        priorities.par_iter_mut().zip(&mut has_changed).enumerate().for_each(
            |(node, (priority, changed))| {
                if std::mem::take(changed) {
                    let degree = neighbours[node].len();
                    let rank = (LEVELS_PER_NEIGHBOUR * degree + levels[node] as usize) as u64;
                    *priority =
                        if degree > max_degree { NEVER } else { rank << 32 | hash::mix(node as u64) >> 32 };
                }
            },
        );

        let comes_first = |&node: &u32| {
            let own = (priorities[node as usize], node);
            let is_later = |other: &Neighbour| own < (priorities[other.node as usize], other.node);
            own.0 != NEVER && neighbours[node as usize].iter().all(is_later)
        };
        let chosen = remaining.par_iter().copied().filter(comes_first);
        let pairs_of = |node: u32| {
            pairs_without_witness(&neighbours, node, max_settled, &mut searches.for_this_thread())
        };
        let chosen: Vec<_> = chosen.map(|node| (node, pairs_of(node))).collect();
        if chosen.is_empty() {
            return Ok(Contraction { neighbours, core: remaining, shortcuts });
        }
        for (node, pairs) in chosen {
            let own = std::mem::take(&mut neighbours[node as usize]);
            for other in &own {
                let other = other.node as usize;
                (has_changed[other], levels[other]) = (true, levels[other].max(levels[node as usize] + 1));
            }
            for [a, b] in pairs.into_iter().map(|ends| ends.map(|index| own[index as usize])) {
                let (cost, way) = (a.cost + b.cost, (costs.len() + shortcuts.len()) as u32);
                shortcuts.push(Shortcut { halves: [a.way, b.way], start: a.node, middle: node });
                neighbours[a.node as usize].push(Neighbour { cost, node: b.node, way });
                neighbours[b.node as usize].push(Neighbour { cost, node: a.node, way });
            }
            (neighbours[node as usize], is_contracted[node as usize]) = (own, true);
        }
        remaining.retain(|&node| !is_contracted[node as usize]);
    }
}

/// Drops the contracted nodes from a list, and keeps only the cheapest way to each other node. The sort is
/// stable, so both ends keep the same one of two equal ways.
fn tidy(list: &mut Vec<Neighbour>, is_contracted: &[bool]) {
    list.retain(|other| !is_contracted[other.node as usize] && other.cost < UNREACHED);
    list.sort_by_key(|other| (other.node, other.cost));
    list.dedup_by_key(|other| other.node);
}

/// The pairs of a node's neighbours, as indices in its list, that have no *witness*: a path that is shorter than
/// the one through the node.
///
/// A witness may pass another node of the same round. That is safe, as a path with a shorter one beside it is
/// no part of any shortest path.
fn pairs_without_witness(
    all: &[Vec<Neighbour>],
    node: u32,
    max_settled: usize,
    search: &mut Dijkstra<i64>,
) -> Vec<[u8; 2]> {
    let (own, mut pairs, mut open) = (&all[node as usize], Vec::new(), Vec::new());
    for (first, start) in own.iter().enumerate().skip(1) {
        let through_node = |second: usize| start.cost + own[second].cost;
        open.extend((0..first).filter(|&second| through_node(second) < UNREACHED));
        search.clear();
        search.reach(start.node, 0);
        for _ in 0..max_settled {
            let Some(limit) = open.iter().map(|&second| through_node(second)).max() else { break };
            let Some((at, distance)) = search.settle().filter(|&(_, distance)| distance < limit) else {
                break;
            };
            let next = &all[at as usize];
            if next.len() > MAX_SEARCHED_DEGREE {
                continue;
            }
            for other in next.iter().filter(|other| other.node != node && distance + other.cost < limit) {
                search.reach(other.node, distance + other.cost);
            }
            open.retain(|&second| search.distance(own[second].node) >= through_node(second));
        }
        pairs.extend(open.drain(..).map(|second| [first as u8, second as u8]));
    }
    pairs
}
