//! The settings of an assignment of trips to a network, and its steps.

use std::ops::ControlFlow;

use super::build_order::BuildOrder;
use super::bypass::{self, bypasses};
use super::demand::Demand;
use super::flows::{Flows, flows};
use super::graph::Graph;
use super::result::Traffic;
use super::routing::Routing;
use super::sections::Cut;
use super::trips::Trips;
use crate::spanner::error::Error;
use crate::spanner::ground::{LineSteps, Section};
use crate::spanner::input::{Metric, Position, coordinates};
use crate::spanner::network::{LineUse, Network};
use crate::spanner::plan::Plan;
use crate::spanner::progress::{Callback, PREPARATION, Progress};

/// Sends trips through a [`Network`] by their shortest paths, and counts them on each part of it.
///
/// There is no congestion. Of several equal paths a trip takes one, which depends neither on its direction, nor
/// on the order of the input, nor on the number of threads. Paths whose costs differ by less than about 1e-11 of
/// the network's longest count as equal.
///
/// The flows of a table are exact. So are those of the gravity model, up to 25,000 places with a weight above 0.
/// Beyond that they are [estimated](Traffic::flow_error). Memory is linear in the size of the input. The work runs
/// on the current [rayon](https://docs.rs/rayon) thread pool.
///
/// ```
/// use geospanner::{Assigner, Demand, Network};
///
/// let towns = [[0.0, 0.0], [3.0, 0.0], [3.0, 4.0]];
/// let roads = Network::new([[towns[0], towns[1]], [towns[1], towns[2]]]);
/// let commuters = Demand::table([(0, 1, 50.0), (2, 0, 10.0)]);
/// let traffic = Assigner::new().demand(commuters).assign(&roads, towns)?;
/// let flows: Vec<f64> = traffic.sections().iter().map(|section| section.flow()).collect();
/// assert_eq!((flows, traffic.total_travel()), (vec![60.0, 10.0], 220.0));
/// # Ok::<(), geospanner::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Assigner<'a> {
    metric: Metric,
    demand: Demand,
    callback: Callback<'a>,
}

impl<'a> Assigner<'a> {
    /// An assigner for the gravity model with equal weights, in the plane.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets how lengths are measured.
    pub fn metric(self, metric: Metric) -> Self {
        Self { metric, ..self }
    }

    /// Sets the trips between the points.
    pub fn demand(self, demand: Demand) -> Self {
        Self { demand, ..self }
    }

    /// Reports progress and allows cancelling, as [`Builder::on_progress`](crate::Builder::on_progress) does.
    pub fn on_progress(self, listener: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'a) -> Self {
        Self { callback: Callback::new(listener), ..self }
    }

    /// Finds the traffic between some points. They join the network as a [checker's](crate::Checker::points) do.
    ///
    /// # Errors
    ///
    /// If the network is empty, a line, a point or the demand is invalid, or the work is cancelled. A network in
    /// several parts is no error.
    pub fn assign(
        &self,
        network: &Network,
        points: impl IntoIterator<Item = impl Position>,
    ) -> Result<Traffic, Error> {
        self.assign_to(self.cut(network, &coordinates(points))?, None)
    }

    /// Finds the flows of a plan's finished network, and the order in which to build its new sections. The demand is
    /// for the points that the plan was made for, and the plan has its own metric.
    ///
    /// ```
    /// use geospanner::{Assigner, Demand, Planner};
    ///
    /// // Two cities, and a village beyond the second.
    /// let plan = Planner::new([2.0]).plan([[0.0, 0.0], [10.0, 0.0], [13.0, 0.0]])?;
    /// let order = Assigner::new().demand(Demand::gravity([900.0, 700.0, 5.0])).order(&plan)?;
    /// let first = order.phases()[0];
    /// assert!(first.length_sum() == 10.0 && first.served() > Some(0.95));
    /// # Ok::<(), geospanner::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the demand is invalid, or the work is cancelled.
    pub fn order(&self, plan: &Plan) -> Result<BuildOrder, Error> {
        let lengths =
            Vec::from_iter(plan.network().sections().iter().chain(&plan.existing).map(Section::length));
        self.order_by(plan, &lengths, true)
    }

    /// The same for other lengths of the new and then the existing sections. Unless `has_costs`, they are the costs too.
    pub(crate) fn order_by(
        &self,
        plan: &Plan,
        lengths: &[f64],
        has_costs: bool,
    ) -> Result<BuildOrder, Error> {
        let monitor = &self.callback.monitor();
        let order = BuildOrder::new(plan, (lengths, has_costs), &self.demand, monitor)?;
        monitor.finish()?;
        Ok(order)
    }

    /// The first step of [`assign`](Self::assign).
    pub(crate) fn cut(&self, network: &Network, points: &[[f64; 2]]) -> Result<Cut, Error> {
        self.demand.validate(points.len())?;
        self.callback.monitor().poll()?;
        Ok(Cut::new(LineSteps::new(network, self.metric, points, LineUse::Network)?))
    }

    /// The second step. If `costs` are given, one for each section, they take the place of the sections' own.
    pub(crate) fn assign_to(&self, cut: Cut, costs: Option<&[f64]>) -> Result<Traffic, Error> {
        let Cut { mut sections, links, mut graph, in_chains, chain_sizes } = cut;
        let monitor = &self.callback.monitor();
        monitor.advance(PREPARATION)?;
        sections.iter_mut().zip(costs.unwrap_or_default()).for_each(|(section, &cost)| section.cost = cost);
        let chains = || {
            let mut rest = &in_chains[..];
            chain_sizes.iter().map_while(move |&size| rest.split_off(..size))
        };
        for (edge, chain) in graph.edges.iter_mut().zip(chains()) {
            edge.cost = chain.iter().map(|&section| sections[section].cost).sum();
        }

        let bypasses = bypasses(&graph, monitor)?;
        let routing = Routing::new(&graph, None, Trips::new(&graph, &self.demand), monitor)?;
        monitor.advance(PREPARATION)?;
        let Flows { of_edge, totals } = flows(&routing, monitor.remaining())?;
        drop(routing);

        for ((chain, &flow), bypass) in chains().zip(&of_edge).zip(bypasses) {
            let costs: Vec<f64> = chain.iter().map(|&section| sections[section].cost).collect();
            for (&section, bypass) in chain.iter().zip(bypass::of_parts(&costs, bypass)) {
                (sections[section].flow, sections[section].bypass) = (flow, bypass);
            }
        }
        let total_travel =
            graph.edges.iter().zip(of_edge).fold(0.0, |sum, (edge, flow)| sum + flow * edge.cost);
        let first_points = first_points(&graph);
        let components = groups_of_points(&graph, &first_points);
        monitor.finish()?;
        Ok(Traffic { sections, links, components, first_points, total_travel, totals })
    }
}

/// For each point, the first one on its node.
fn first_points(graph: &Graph) -> Vec<u32> {
    let mut first_at = vec![None; graph.node_count()];
    (0..)
        .zip(&graph.node_of_point)
        .map(|(point, &node)| *first_at[node as usize].get_or_insert(point))
        .collect()
}

/// The first points of the places in each component: the largest group first, and each in ascending order.
fn groups_of_points(graph: &Graph, first_points: &[u32]) -> Vec<Vec<usize>> {
    let mut components = graph.components();
    let (mut groups, mut group_at) = (Vec::<Vec<usize>>::new(), vec![None; graph.node_count()]);
    for (point, &node) in graph.node_of_point.iter().enumerate() {
        if first_points[point] as usize == point {
            let group = *group_at[components.root(node) as usize].get_or_insert(groups.len());
            groups.resize_with(groups.len().max(group + 1), Vec::new);
            groups[group].push(point);
        }
    }
    groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
    groups
}
