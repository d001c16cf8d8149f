//! The order in which to build a plan: from its sections to a graph, and back.

use super::demand::Demand;
use super::dijkstra::Dijkstra;
use super::flows::TripTotals;
use super::graph::{Edge, Graph};
use super::order::{Order, Stage, order};
use super::trips::median_spacing;
use crate::spanner::error::Error;
use crate::spanner::ground::Section;
use crate::spanner::plan::Plan;
use crate::spanner::progress::Monitor;

/// A place is beside an existing line if it is this near, as a share of the median distance between neighbours.
const STUB_SHARE: f64 = 0.1;

/// What to build first of a [`Plan`], as an [`Assigner`](crate::Assigner::order) found it.
///
/// A trip's *gain* is its number times the share of its cost that the plan saves; all of it, if it had no path
/// before. The gain counts once the trip's whole path is built. The short stubs that bring places onto an existing
/// line beside them come first, and count as there already. Sections that bring no gain come last.
#[derive(Debug, Clone, PartialEq)]
pub struct BuildOrder {
    flows: Vec<f64>,
    priorities: Vec<u32>,
    phases: Vec<Phase>,
    pub(crate) totals: TripTotals,
}

/// The state of a plan once the sections of one priority, and of all before it, are built.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Phase {
    length_sum: f64,
    cost_sum: f64,
    served: Option<f64>,
}

impl Phase {
    /// The length of all those sections.
    pub fn length_sum(&self) -> f64 {
        self.length_sum
    }

    /// Their cost; on a ground without costs, their length.
    pub fn cost_sum(&self) -> f64 {
        self.cost_sum
    }

    /// The share of the plan's gain that they bring, from 0 to 1; `None` if the plan has no gain.
    pub fn served(&self) -> Option<f64> {
        self.served
    }
}

impl BuildOrder {
    pub(super) fn new(
        plan: &Plan,
        (lengths, has_costs): (&[f64], bool),
        demand: &Demand,
        monitor: &Monitor<'_>,
    ) -> Result<Self, Error> {
        let new = plan.network().sections();
        let all = || new.iter().chain(&plan.existing);
        let costs: Vec<f64> = if has_costs { all().map(Section::cost).collect() } else { lengths.to_vec() };
        let graph = graph_of(plan, &costs);
        let stage = |(index, &length)| if index < new.len() { Stage::New(length) } else { Stage::Existing };
        let mut stages: Vec<Stage> = lengths.iter().enumerate().map(stage).collect();
        if !plan.existing.is_empty() {
            mark_stubs(&graph, new, &mut stages);
        }

        let Order { mut flows, mut priorities, served } = order(&graph, &stages, demand, monitor)?;
        flows.of_edge.truncate(new.len());
        priorities.truncate(new.len());
        let mut phases = vec![Phase::default(); priorities.iter().copied().max().unwrap_or(0) as usize];
        for ((&priority, length), cost) in priorities.iter().zip(lengths).zip(costs) {
            phases[priority as usize - 1].length_sum += length;
            phases[priority as usize - 1].cost_sum += cost;
        }
        let mut last = Phase::default();
        for (priority, phase) in (1..).zip(&mut phases) {
            phase.length_sum += last.length_sum;
            phase.cost_sum += last.cost_sum;
            phase.served = served.as_ref().map(|served| served[priority]);
            last = *phase;
        }
        Ok(Self { flows: flows.of_edge, priorities, phases, totals: flows.totals })
    }

    /// For each of the plan's [sections](crate::RoutedSpanner::sections), the trips on it once all is built.
    pub fn flows(&self) -> &[f64] {
        &self.flows
    }

    /// The priority of a section, from 1. Sections that are of use only together share one.
    ///
    /// # Panics
    ///
    /// If the plan has no such section.
    pub fn priority(&self, section: usize) -> usize {
        self.priorities[section] as usize
    }

    /// One phase for each priority in turn. A budget buys the priorities up to the last phase that it covers.
    pub fn phases(&self) -> &[Phase] {
        &self.phases
    }

    /// The number of trips that the finished network carries.
    pub fn trips(&self) -> f64 {
        self.totals.routed
    }

    /// As [`Traffic::flow_error`](crate::Traffic::flow_error). If the flows are estimated, so are the order and
    /// what it serves.
    pub fn flow_error(&self) -> Option<f64> {
        self.totals.error
    }
}

/// The graph of a plan's new and then its existing sections. A place that has neither gets a node of its own.
fn graph_of(plan: &Plan, costs: &[f64]) -> Graph {
    let network = plan.network();
    let (mut nodes, mut node_at) = (Vec::new(), vec![None; network.point_count()]);
    let edge = |(section, &cost): (&Section, &f64)| {
        let (vertices, ends) = (section.vertices(), section.nodes());
        for (end, vertex) in [vertices[0], vertices[vertices.len() - 1]].into_iter().enumerate() {
            nodes.resize(nodes.len().max(ends[end] + 1), vertex);
            nodes[ends[end]] = vertex;
            section.points()[end].into_iter().for_each(|point| node_at[point] = Some(ends[end] as u32));
        }
        Edge::new(ends.map(|node| node as u32), cost, vertices)
    };
    let edges = network.sections().iter().chain(&plan.existing).zip(costs).map(edge).collect();
    let node_of = |point: usize| {
        *node_at[network.vertex_of(point)].get_or_insert_with(|| {
            nodes.push(nodes.first().copied().unwrap_or_default());
            nodes.len() as u32 - 1
        })
    };
    let node_of_point: Vec<u32> = (0..network.point_count()).map(node_of).collect();
    Graph::new(&nodes, edges, &node_of_point)
}

/// Marks the way from each place beside an existing line onto it. A link counts for nothing there, however long it is,
/// since the place cannot do without it.
fn mark_stubs(graph: &Graph, new: &[Section], stages: &mut [Stage]) {
    let limit = STUB_SHARE * median_spacing(graph).unwrap_or(0.0);
    let (mut search, mut arrivals) = (Dijkstra::new(graph.node_count()), vec![None; graph.node_count()]);
    for node in graph.edges[new.len()..].iter().flat_map(|edge| edge.nodes) {
        search.reach(node, 0.0);
    }
    while let Some((node, distance)) = search.settle() {
        for &step in graph.steps(node) {
            let Some(section) = new.get(step.edge as usize) else { continue };
            let distance = distance + if section.is_link() { 0.0 } else { graph.cost(step) };
            if distance <= limit && search.reach(step.to, distance) {
                arrivals[step.to as usize] = Some(step.edge as usize);
            }
        }
    }
    for mut node in graph.places() {
        while let Some(edge) = arrivals[node as usize].take() {
            (stages[edge], node) = (Stage::Stub, graph.edges[edge].other_end(node));
        }
    }
}
