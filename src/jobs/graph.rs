//! The result of a job: a network with its columns, from which layers, pictures and summaries are made.

use super::classes::ClassTotals;
use super::network::WorkingNetwork;
use super::picture::{self, View};
use super::study::Study;
use super::summary::{Class, RouteCounts, Size};
use crate::crs::{MappedLines, Ruler, Xy};
use crate::draw;
use crate::layer::{Column, Values};
use crate::polylines::Polylines;
use crate::spanner::{RoutedSpanner, Section, Spanner};

/// A network between the points of a study. `ends`, `lengths`, `classes` and `columns` have a row for each section.
pub(super) struct NetworkGraph {
    /// The nodes at a section's start and end. The study's points have the first numbers, and other nodes follow.
    pub(super) ends: Vec<[usize; 2]>,
    pub(super) shapes: Shapes,
    /// The lengths that users see: geodesic metres if the CRS is known.
    pub(super) lengths: Vec<f64>,
    pub(super) classes: Vec<Class>,
    /// The fields `from_node` and `to_node`, if sections also meet where there is no point.
    pub(super) node_numbers: Vec<Column>,
    /// The fields that follow `length` in a layer.
    pub(super) columns: Vec<Column>,
    /// For each of the study's points, its place in the network.
    pub(super) places: Vec<Place>,
    /// The fields that follow `degree` in the layer of nodes, with a row for each point.
    pub(super) point_columns: Vec<Column>,
    route_counts: Option<RouteCounts>,
    pub(super) class_totals: ClassTotals,
}

pub(super) enum Shapes {
    /// Each section is straight, and only the feet of links are nodes besides the points. They are given in the
    /// engine's coordinates and in those of the points' layer. Such a graph stores no vertices for its edges.
    Straight { feet: Vec<Xy>, own_feet: Vec<Xy> },
    /// Each section is a line, in the engine's coordinates `before` and in those of the points' layer `after`.
    Lines(MappedLines),
}

#[derive(Clone, Copy)]
pub(super) struct Place {
    /// The first of the points at this spot, which stands for all of them.
    pub(super) point: u32,
    /// The number of edges or routes that end here.
    pub(super) degree: u32,
}

impl NetworkGraph {
    /// The edges of a spanner on open ground, and then its links. `ruler` is that of the study's points.
    pub(super) fn of_edges(spanner: &Spanner, study: &Study, ruler: &Ruler) -> Self {
        let (edges, links, point_count) = (spanner.edges(), spanner.links(), study.points.rows.len());
        let mut ends = Vec::with_capacity(edges.len() + links.len());
        ends.extend(edges.iter().map(|edge| [edge.from(), edge.to()]));
        let (mut lengths, own_feet) = (ruler.lengths(&ends), study.feet(links));
        ends.extend(links.iter().zip(point_count..).map(|(link, foot)| [link.point(), foot]));
        lengths.extend(study.points.link_lengths(links, &own_feet));

        let classes: Vec<_> = Class::all_of(spanner).collect();
        let ranks = (0..ends.len()).map(|index| (index < edges.len()).then_some(index as i64 + 1));
        let mut columns = vec![Column::new("rank", Values::Integer(ranks.collect())), mst_column(&classes)];
        columns.extend(study.network.is_some().then(|| kind_column(&classes)));
        let place =
            |point| Place { point: spanner.vertex_of(point) as u32, degree: spanner.degree(point) as u32 };
        Self {
            ends,
            shapes: Shapes::Straight { feet: links.iter().map(|link| link.foot()).collect(), own_feet },
            lengths,
            classes,
            node_numbers: Vec::new(),
            columns,
            places: (0..point_count).map(place).collect(),
            point_columns: Vec::new(),
            route_counts: None,
            class_totals: ClassTotals::default(),
        }
    }

    /// The network of a routed spanner, with each part once. `line_fields` are those of the study's ground.
    pub(super) fn of_sections(spanner: &RoutedSpanner, study: &Study, line_fields: &[Column]) -> Self {
        let sections = || spanner.sections().iter();
        let mut graph = Self::of_bare_sections(sections(), study);
        graph.describe(spanner, study, sections().map(|it| (it.cost(), it.route(), it.is_link())).collect());
        graph.number_nodes(sections().map(|section| section.nodes()));
        graph
            .classes
            .iter_mut()
            .zip(sections())
            .for_each(|(class, section)| class.is_ferry = section.is_ferry());
        graph.columns.push(kind_column(&graph.classes));
        graph.columns.extend(study.ground.section_fields(spanner.sections()));
        graph.class_totals = study.ground.class_totals(spanner.sections(), &graph.lengths);
        let of_line =
            |field: &Column| Column::new(&field.name, field.values.take(sections().map(|it| it.line())));
        graph.columns.extend(line_fields.iter().map(of_line));
        graph
    }

    /// Any sections, measured, and as yet without columns.
    pub(super) fn of_bare_sections<'a>(
        sections: impl Iterator<Item = &'a Section> + Clone,
        study: &Study,
    ) -> Self {
        let point_count = study.points.rows.len();
        let ends = |it: &Section| [0, 1].map(|end| it.points()[end].unwrap_or(point_count + it.nodes()[end]));
        let lines = sections.clone().map(|it| it.vertices().iter().copied()).collect();
        Self::of_lines(lines, sections.map(ends).collect(), study)
    }

    /// The routes of a routed spanner, each whole from point to point.
    pub(super) fn of_routes(spanner: &RoutedSpanner, study: &Study) -> Self {
        let routes = || spanner.routes().iter();
        let ends = routes().map(|route| [route.from(), route.to()]).collect();
        let mut graph =
            Self::of_lines(routes().map(|it| it.vertices().iter().copied()).collect(), ends, study);
        graph.describe(
            spanner,
            study,
            routes().enumerate().map(|(index, it)| (it.cost(), index, false)).collect(),
        );
        graph
    }

    /// Any lines in the engine's coordinates, measured, and as yet without columns. A line that ends at a point gets
    /// exactly that point's coordinates there.
    pub(super) fn of_lines(lines: Polylines, ends: Vec<[usize; 2]>, study: &Study) -> Self {
        let (mut own, source) = (study.in_own_crs(&lines.vertices), &study.points.source);
        for (vertex, &node) in lines.ends().zip(ends.as_flattened()) {
            own[vertex] = source.vertices().get(node).copied().unwrap_or(own[vertex]);
        }
        let mut steps =
            Ruler::new(source.crs.as_ref(), &own).lengths(&Vec::from_iter(lines.segments())).into_iter();
        Self {
            lengths: lines.ranges().map(|line| steps.by_ref().take(line.len() - 1).sum()).collect(),
            classes: vec![Class::default(); ends.len()],
            ends,
            shapes: Shapes::Lines(MappedLines { before: lines, after: own }),
            node_numbers: Vec::new(),
            columns: Vec::new(),
            places: (0..source.vertices().len())
                .map(|point| Place { point: point as u32, degree: 0 })
                .collect(),
            point_columns: Vec::new(),
            route_counts: None,
            class_totals: ClassTotals::default(),
        }
    }

    /// Sets `node_numbers` from the two nodes of each section, which count from 0.
    pub(super) fn number_nodes(&mut self, nodes: impl Iterator<Item = [usize; 2]> + Clone) {
        let numbers = |end: usize| counted_from_one(nodes.clone().map(|nodes| nodes[end]));
        self.node_numbers = vec![Column::new("from_node", numbers(0)), Column::new("to_node", numbers(1))];
    }

    /// Adds what a routed spanner knows. Each line is given with its cost, its route, and whether it is a link.
    fn describe(&mut self, spanner: &RoutedSpanner, study: &Study, lines: Vec<(f64, usize, bool)>) {
        let (routes, has_costs) = (spanner.routes(), study.ground.has_costs());
        self.classes = lines
            .iter()
            .map(|&(_, route, is_link)| Class { is_link, is_ferry: false, in_mst: routes[route].in_mst() })
            .collect();
        let costs = || Column::new("cost", Values::Real(lines.iter().map(|line| Some(line.0)).collect()));
        let ranks = Column::new("rank", counted_from_one(lines.iter().map(|line| line.1)));
        self.columns.extend(has_costs.then(costs).into_iter().chain([ranks, mst_column(&self.classes)]));

        let mut degrees = vec![0; self.places.len()];
        routes.iter().flat_map(|route| [route.from(), route.to()]).for_each(|point| degrees[point] += 1);
        let firsts = (0..degrees.len()).map(|point| spanner.vertex_of(point));
        self.places = firsts.map(|point| Place { point: point as u32, degree: degrees[point] }).collect();
        let (components, total_cost) = (spanner.components().len(), has_costs.then(|| spanner.total_cost()));
        self.route_counts = Some(RouteCounts { routes: routes.len(), components, total_cost });
    }

    pub(super) fn size(&self, study: &Study) -> Size {
        let distinct = self.places.iter().zip(0..).filter(|&(place, point)| place.point == point).count();
        let max_degree = self.places.iter().map(|place| place.degree as usize).max().unwrap_or(0);
        let size = Size::new(self.classes.iter().copied(), &self.lengths, distinct, max_degree);
        let may_have_links = self.route_counts.is_some() || study.network.is_some();
        Size {
            links: may_have_links.then_some(self.ends.len() - size.edges),
            routed: self.route_counts,
            ..size
        }
    }

    /// The vertices that a picture must show besides the points, in the engine's coordinates.
    pub(super) fn vertices(&self) -> &[Xy] {
        match &self.shapes {
            Shapes::Straight { feet, .. } => feet,
            Shapes::Lines(lines) => &lines.before.vertices,
        }
    }

    /// The line of each section as a view shows it. A graph of straight edges has none.
    pub(super) fn lines_in(&self, view: &View) -> Vec<Vec<Xy>> {
        let Shapes::Lines(MappedLines { before, after }) = &self.shapes else { return Vec::new() };
        before.split(&view.positions(after)).map(|line| picture::finite(line).collect()).collect()
    }

    /// The graph as a spanner is drawn: backbone, shortcuts and links, over any existing network.
    pub(super) fn drawn(&self, stretch: f64, study: &Study, view: &View) -> draw::Network {
        let (lengths, points) = (self.size(study).lengths, &study.points);
        let drawn = |network: &WorkingNetwork| {
            let positions = view.positions(&points.reprojection.backward(network.lines.vertices()));
            network.drawn(&positions, &points.space, Some(points))
        };
        let [existing, dropped] = study.network.as_ref().map(drawn).unwrap_or_default();
        let mut network = draw::Network {
            stretch,
            length: lengths.total,
            mst_length: lengths.mst,
            cost: self.route_counts.and_then(|counts| counts.total_cost),
            existing,
            dropped,
            ..Default::default()
        };
        match &self.shapes {
            Shapes::Straight { own_feet, .. } => {
                let (edges, links) = self.ends.split_at(self.ends.len() - own_feet.len());
                for (&edge, class) in edges.iter().zip(&self.classes) {
                    if class.in_mst { &mut network.backbone } else { &mut network.shortcuts }.push(edge);
                }
                let linked: Vec<_> = links.iter().map(|link| points.source.vertices()[link[0]]).collect();
                let links = view.positions(&linked).into_iter().zip(view.positions(own_feet));
                network.links = links.map(|(point, foot)| [point, foot]).collect();
            }
            Shapes::Lines(_) => {
                let count = self.route_counts.map_or(self.ends.len(), |counts| counts.routes);
                let routes = network.routes.insert(draw::Routes { count, ..Default::default() });
                for (line, class) in self.lines_in(view).into_iter().zip(&self.classes) {
                    let drawn = match class {
                        Class { is_link: true, .. } => &mut network.links,
                        Class { in_mst: true, .. } => &mut routes.backbone,
                        _ => &mut routes.shortcuts,
                    };
                    drawn.push(line);
                }
            }
        }
        network
    }
}

fn mst_column(classes: &[Class]) -> Column {
    Column::new("mst", Values::Boolean(classes.iter().map(|class| Some(class.in_mst)).collect()))
}

pub(super) fn kind_column(classes: &[Class]) -> Column {
    let kind = |class: &Class| match class {
        Class { is_link: true, .. } => "link",
        Class { is_ferry: true, .. } => "ferry",
        _ => "edge",
    };
    let kinds = classes.iter().map(|class| Some(kind(class).into()));
    Column::new("kind", Values::Text(kinds.collect()))
}

fn counted_from_one(indices: impl Iterator<Item = usize>) -> Values {
    Values::Integer(indices.map(|index| Some(index as i64 + 1)).collect())
}
