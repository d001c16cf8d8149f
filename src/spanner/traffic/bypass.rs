//! For each edge, the shortest way between its ends without it.
//!
//! A bridge has none, and a search for one would visit a whole side of it. So bridges are found first. The other
//! edges form chains between the nodes where three or more of them meet, and one search serves a whole chain.

use rayon::prelude::*;

use super::chains::{self, Chain};
use super::dijkstra::Dijkstra;
use super::graph::{Edge, Graph};
use crate::spanner::error::Error;
use crate::spanner::progress::Monitor;
use crate::spanner::search::PerThread;

const CHAINS_PER_TASK: usize = 256;

/// The cost of each edge's bypass, which is infinite for a bridge.
pub(super) fn bypasses(graph: &Graph, monitor: &Monitor<'_>) -> Result<Vec<f64>, Error> {
    let is_bridge = bridges(graph);
    let chains = chains::find(&graph.part(|edge| !is_bridge[edge]), |_| false);
    let costs = |chain: Chain<'_>| {
        chain.edges.iter().map(|&edge| graph.edges[edge as usize].cost).collect::<Vec<_>>()
    };
    let as_edge = |chain: Chain<'_>| Edge { nodes: chain.ends, cost: costs(chain).iter().sum(), key: 0 };
    let joined =
        Graph::with_steps(graph.node_count(), chains.iter().map(as_edge).collect(), Vec::new(), |_| true);

    let searches = PerThread::new(|| Dijkstra::new(graph.node_count()));
    let mut of_chain = vec![0.0; joined.edges.len()];
    of_chain.par_chunks_mut(CHAINS_PER_TASK).enumerate().try_for_each(|(task, bypasses)| {
        let search = &mut searches.for_this_thread();
        (task * CHAINS_PER_TASK..)
            .zip(bypasses)
            .for_each(|(edge, cost)| *cost = bypass(&joined, edge, search));
        monitor.poll()
    })?;

    let mut of_edge = vec![f64::INFINITY; graph.edges.len()];
    for (chain, bypass) in chains.iter().zip(of_chain) {
        for (&edge, cost) in chain.edges.iter().zip(of_parts(&costs(chain), bypass)) {
            of_edge[edge as usize] = cost;
        }
    }
    Ok(of_edge)
}

/// The bypass of each part of a chain, from the parts' costs and the bypass of the whole: back to the chain's
/// start, round to its end, and back again.
pub(super) fn of_parts(costs: &[f64], bypass: f64) -> Vec<f64> {
    let mut bypasses = vec![bypass; costs.len()];
    let (mut before, mut after) = (0.0, 0.0);
    for (index, from_end) in (0..costs.len()).zip((0..costs.len()).rev()) {
        bypasses[index] += before;
        bypasses[from_end] += after;
        (before, after) = (before + costs[index], after + costs[from_end]);
    }
    bypasses
}

fn bypass(graph: &Graph, edge: usize, search: &mut Dijkstra<f64>) -> f64 {
    let [start, end] = graph.edges[edge].nodes;
    search.clear();
    search.reach(start, 0.0);
    while let Some((node, distance)) = search.settle().filter(|it| it.1 < search.distance(end)) {
        for &step in graph.steps(node).iter().filter(|step| step.edge as usize != edge) {
            search.reach(step.to, distance + graph.cost(step));
        }
    }
    search.distance(end)
}

/// Which edges are on no cycle, by Tarjan's depth-first search.
fn bridges(graph: &Graph) -> Vec<bool> {
    const UNVISITED: u32 = u32::MAX;
    let mut is_bridge = vec![false; graph.edges.len()];
    // For each node, when it was visited, and the earliest such time that its subtree has an edge to.
    let (mut times, mut lowest) = (vec![UNVISITED; graph.node_count()], vec![UNVISITED; graph.node_count()]);
    let (mut stack, mut time) = (Vec::new(), 0);
    for root in graph.nodes() {
        if times[root as usize] == UNVISITED {
            stack.push((root as usize, None, graph.steps(root).iter()));
        }
        while let Some((node, arrival, steps)) = stack.last_mut() {
            let (node, arrival) = (*node, *arrival);
            if times[node] == UNVISITED {
                (times[node], lowest[node], time) = (time, time, time + 1);
            }
            match steps.next() {
                Some(step) if Some(step.edge) == arrival => {}
                Some(step) if times[step.to as usize] == UNVISITED => {
                    stack.push((step.to as usize, Some(step.edge), graph.steps(step.to).iter()));
                }
                Some(step) => lowest[node] = lowest[node].min(times[step.to as usize]),
                None => {
                    stack.pop();
                    if let Some((edge, &(parent, ..))) = arrival.zip(stack.last()) {
                        is_bridge[edge as usize] = lowest[node] > times[parent];
                        lowest[parent] = lowest[parent].min(lowest[node]);
                    }
                }
            }
        }
    }
    is_bridge
}
