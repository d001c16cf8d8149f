//! A network with its traffic.

use super::flows::TripTotals;
use crate::spanner::ground::Way;
use crate::spanner::network::Link;

/// A part of a network between two *nodes*, with the trips on it. Nodes are the points, the junctions, the feet of
/// links, and the spots where one line continues in another.
#[derive(Debug, Clone, PartialEq)]
pub struct TrafficSection {
    pub(super) nodes: [usize; 2],
    pub(super) points: [Option<usize>; 2],
    pub(super) vertices: Vec<[f64; 2]>,
    pub(super) length: f64,
    pub(super) cost: f64,
    pub(super) way: Way,
    pub(super) flow: f64,
    pub(super) bypass: f64,
}

impl TrafficSection {
    /// An empty section.
    pub(super) fn on(way: Way) -> Self {
        let (nodes, points, vertices, length, cost, flow, bypass) = Default::default();
        Self { nodes, points, vertices, length, cost, way, flow, bypass }
    }

    pub(super) fn reverse(&mut self) {
        self.nodes.reverse();
        self.points.reverse();
        self.vertices.reverse();
    }

    /// The numbers of the nodes at its start and its end, which count from 0 without gaps.
    pub fn nodes(&self) -> [usize; 2] {
        self.nodes
    }

    /// The indices of the points at its start and its end, where there are any. Of points that coincide, the
    /// first stands for all.
    pub fn points(&self) -> [Option<usize>; 2] {
        self.points
    }

    /// The section as a line. A link starts at its point; any other section may run against its line.
    pub fn vertices(&self) -> &[[f64; 2]] {
        &self.vertices
    }

    /// The length of that line, in the metric's unit.
    pub fn length(&self) -> f64 {
        self.length
    }

    /// The cost of the section; in a network without [costs](crate::Network::costs), its length.
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// Whether it leads from a point to the network.
    pub fn is_link(&self) -> bool {
        self.way == Way::Link
    }

    /// The index of the network's line that it is a part of. Links and snapped connections have none. Where
    /// several lines run between the same vertices, it is the cheapest, and of equal ones the first.
    pub fn line(&self) -> Option<usize> {
        if let Way::Line(line) = self.way { Some(line as usize) } else { None }
    }

    /// The number of trips on it, in both directions together.
    pub fn flow(&self) -> f64 {
        self.flow
    }

    /// The cost of the shortest way between its ends without it, if there is one.
    pub fn bypass(&self) -> Option<f64> {
        self.bypass.is_finite().then_some(self.bypass)
    }
}

/// The trips on each part of a network, as an [`Assigner`](crate::Assigner) found them.
#[derive(Debug, Clone, PartialEq)]
pub struct Traffic {
    pub(super) sections: Vec<TrafficSection>,
    pub(super) links: Vec<Link>,
    pub(super) components: Vec<Vec<usize>>,
    pub(super) first_points: Vec<u32>,
    pub(super) total_travel: f64,
    pub(crate) totals: TripTotals,
}

impl Traffic {
    /// The network with each part once, in the order of its lines; then snapped connections, and then links.
    pub fn sections(&self) -> &[TrafficSection] {
        &self.sections
    }

    /// The links of the points that are not on the network, in the order of the points.
    pub fn links(&self) -> &[Link] {
        &self.links
    }

    /// The groups of distinct points that can reach one another, largest first, each in ascending order.
    pub fn components(&self) -> &[Vec<usize>] {
        &self.components
    }

    /// The index under which a point appears in the result: that of the first point at the same spot.
    ///
    /// # Panics
    ///
    /// If the input had no such point.
    pub fn vertex_of(&self, point: usize) -> usize {
        self.first_points[point] as usize
    }

    /// The number of trips that were sent through the network.
    pub fn trips(&self) -> f64 {
        self.totals.routed
    }

    /// The trips of a table that start and end at the same place, and so were left out.
    pub fn trips_within_places(&self) -> f64 {
        self.totals.within_places
    }

    /// The trips of a table between places that the network does not connect, which were left out.
    pub fn trips_without_path(&self) -> f64 {
        self.totals.without_path
    }

    /// The sum over the sections of flow times cost.
    pub fn total_travel(&self) -> f64 {
        self.total_travel
    }

    /// `None` if the flows are exact. If they are estimated, the median of their relative errors, such as 0.03,
    /// as measured between two independent halves of the sample.
    pub fn flow_error(&self) -> Option<f64> {
        self.totals.error
    }
}
