//! A spanner on a ground with the lengths that users see.

use super::prepared::PreparedGround;
use super::shapes::Shapes;
use crate::crs::Xy;
use crate::draw;
use crate::jobs::picture::{self, View};
use crate::jobs::summary::{Lengths, RouteCounts, Size};
use crate::spanner::{RoutedSpanner, Section};

pub(in crate::jobs) struct Routed {
    pub(in crate::jobs) spanner: RoutedSpanner,
    pub(super) sections: Shapes,
    /// For each point that stands for a place, the routes that end there.
    degrees: Vec<usize>,
    pub(in crate::jobs) size: Size,
}

impl Routed {
    pub(in crate::jobs) fn new(spanner: RoutedSpanner, ground: &PreparedGround) -> Self {
        let sections = Shapes::new(spanner.sections().iter().map(|it| (it.vertices(), it.points())), ground);
        let mut degrees = vec![0; ground.points.rows.len()];
        spanner
            .routes()
            .iter()
            .flat_map(|route| [route.from(), route.to()])
            .for_each(|point| degrees[point] += 1);

        let lengths_of = |is_counted: &dyn Fn(&Section) -> bool| {
            let all = spanner.sections().iter().zip(&sections.lengths);
            all.filter(|(section, _)| is_counted(section)).map(|(_, &length)| length).collect::<Vec<_>>()
        };
        let sum = |lengths: &[f64]| lengths.iter().fold(0.0, |total, length| total + length);
        let edges = lengths_of(&|section| !section.is_link());
        let size = Size {
            distinct: spanner.components().iter().map(Vec::len).sum(),
            edges: edges.len(),
            links: Some(spanner.sections().len() - edges.len()),
            lengths: Lengths {
                total: sum(&sections.lengths),
                mst: sum(&lengths_of(&|section| spanner.routes()[section.route()].in_mst())),
                longest_edge: edges.into_iter().fold(0.0, f64::max),
            },
            max_degree: degrees.iter().copied().max().unwrap_or(0),
            routed: Some(RouteCounts {
                routes: spanner.routes().len(),
                components: spanner.components().len(),
                total_cost: ground.has_costs.then(|| spanner.total_cost()),
            }),
        };
        Self { spanner, sections, degrees, size }
    }

    /// The point that stands for this one, and the number of routes that end there.
    pub(in crate::jobs) fn node_and_degree(&self, point: usize) -> (usize, usize) {
        let node = self.spanner.vertex_of(point);
        (node, self.degrees[node])
    }

    /// The vertices of the network, as the engine has them.
    pub(in crate::jobs) fn vertices(&self) -> &[Xy] {
        &self.sections.working
    }

    pub(in crate::jobs) fn drawn(&self, stretch: f64, view: &View) -> draw::Network {
        let (positions, routes) = (view.positions(&self.sections.own), self.spanner.routes());
        let (mut drawn, mut links) =
            (draw::Routes { count: routes.len(), ..Default::default() }, draw::Lines::default());
        for (section, line) in self.spanner.sections().iter().zip(self.sections.starts.windows(2)) {
            let class = match routes[section.route()].in_mst() {
                _ if section.is_link() => &mut links,
                true => &mut drawn.backbone,
                false => &mut drawn.shortcuts,
            };
            class.push(picture::finite(&positions[line[0]..line[1]]));
        }
        let Lengths { total: length, mst: mst_length, .. } = self.size.lengths;
        draw::Network { stretch, length, mst_length, links, routes: Some(drawn), ..Default::default() }
    }
}
