//! The result of a build on a ground.

use super::graph::Way;
use crate::spanner::network::Link;

/// The shortest way over the ground between two of the input points.
#[derive(Debug, Clone, PartialEq)]
pub struct Route {
    pub(super) points: [usize; 2],
    pub(super) vertices: Vec<[f64; 2]>,
    pub(super) length: f64,
    pub(super) cost: f64,
    pub(super) in_mst: bool,
}

impl Route {
    /// The lower of the two indices into the input. Of coincident points, the first stands for all.
    pub fn from(&self) -> usize {
        self.points[0]
    }

    /// The higher of the two indices into the input.
    pub fn to(&self) -> usize {
        self.points[1]
    }

    /// The route as a line, from the one point to the other.
    pub fn vertices(&self) -> &[[f64; 2]] {
        &self.vertices
    }

    /// The length of that line.
    pub fn length(&self) -> f64 {
        self.length
    }

    /// The cost of the route; on a ground without costs, its length.
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// Whether the route joined two separate parts, and so belongs to the backbone.
    pub fn in_mst(&self) -> bool {
        self.in_mst
    }
}

/// A part of the network between two *nodes*. Those are the points, the spots where routes meet or part, the
/// feet of links, and the spots where a route passes from one of the ground's lines to another.
#[derive(Debug, Clone, PartialEq)]
pub struct Section {
    pub(super) nodes: [usize; 2],
    pub(super) points: [Option<usize>; 2],
    pub(super) vertices: Vec<[f64; 2]>,
    pub(super) length: f64,
    pub(super) cost: f64,
    pub(super) route: usize,
    pub(super) way: Way,
}

impl Section {
    /// The numbers of the nodes at its start and its end, which count from 0 without gaps.
    pub fn nodes(&self) -> [usize; 2] {
        self.nodes
    }

    /// The indices of the input points at its start and its end, where there are any.
    pub fn points(&self) -> [Option<usize>; 2] {
        self.points
    }

    /// The section as a line.
    pub fn vertices(&self) -> &[[f64; 2]] {
        &self.vertices
    }

    /// The length of that line.
    pub fn length(&self) -> f64 {
        self.length
    }

    /// The cost of the section; on a ground without costs, its length.
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// The index of the first route that takes it.
    pub fn route(&self) -> usize {
        self.route
    }

    /// Whether it leads from a point to the ground.
    pub fn is_link(&self) -> bool {
        self.way == Way::Link
    }

    /// Whether it is one of a plan's [ferries](crate::Planner::ferries).
    pub fn is_ferry(&self) -> bool {
        self.way == Way::Ferry
    }

    /// The index of the ground's line that it is a part of. Links and snapped connections have none.
    pub fn line(&self) -> Option<usize> {
        if let Way::Line(line) = self.way { Some(line as usize) } else { None }
    }
}

/// A network of routes over a [`Ground`](crate::Ground), made by [`Builder::build_on`](crate::Builder::build_on).
#[derive(Debug, Clone)]
pub struct RoutedSpanner {
    pub(super) routes: Vec<Route>,
    pub(super) sections: Vec<Section>,
    pub(super) links: Vec<Link>,
    pub(super) components: Vec<Vec<usize>>,
    pub(super) first_inputs: Vec<u32>,
}

impl RoutedSpanner {
    /// Takes out the routes from an index on, and returns their sections.
    pub(in crate::spanner) fn split_off(&mut self, first_route: usize) -> Vec<Section> {
        self.routes.truncate(first_route);
        self.sections.split_off(self.sections.partition_point(|section| section.route < first_route))
    }

    /// The routes in greedy order, cheapest first. They overlap wherever they run together.
    pub fn routes(&self) -> &[Route] {
        &self.routes
    }

    /// The network with each part once, in the order of the routes. Sections meet only at their ends.
    pub fn sections(&self) -> &[Section] {
        &self.sections
    }

    /// The links of the points that are not on the ground, in the order of the points. Each is also a section,
    /// unless its point has no route.
    pub fn links(&self) -> &[Link] {
        &self.links
    }

    /// The groups of distinct points that the ground connects, largest first, each in ascending order.
    pub fn components(&self) -> &[Vec<usize>] {
        &self.components
    }

    /// The index under which a point appears in the result: that of the first point at the same spot.
    ///
    /// # Panics
    ///
    /// If the input had no such point.
    pub fn vertex_of(&self, point: usize) -> usize {
        self.first_inputs[point] as usize
    }

    pub(in crate::spanner) fn point_count(&self) -> usize {
        self.first_inputs.len()
    }

    #[cfg(feature = "cli")]
    pub(in crate::spanner) fn remove_sections(&mut self, is_removed: impl Fn(usize) -> bool) -> Vec<Section> {
        let mut indices = 0..;
        self.sections.extract_if(.., |_| indices.next().is_some_and(&is_removed)).collect()
    }

    /// The sum of the sections' lengths.
    pub fn total_length(&self) -> f64 {
        self.sections.iter().fold(0.0, |sum, section| sum + section.length)
    }

    /// The sum of the sections' costs.
    pub fn total_cost(&self) -> f64 {
        self.sections.iter().fold(0.0, |sum, section| sum + section.cost)
    }
}
