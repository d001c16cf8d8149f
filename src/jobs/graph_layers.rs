//! The layers of a [`NetworkGraph`]: one of its sections, and one of its points.

use std::borrow::Cow;

use super::graph::{NetworkGraph, Place, Shapes};
use super::monitor::Monitor;
use super::picture;
use super::products::{OutputSettings, Products};
use super::source::Source;
use super::study::Study;
use super::target::{OutputLayer, Target};
use crate::crs::{self, EdgeShaper, MappedLines, Xy};
use crate::failure::{Cure, Failure, FieldSetting, Result, Warning};
use crate::layer::{Column, Content, Geometry, Shape, Values};

/// All that the outputs take from a study. A job makes it before the engine runs, so that a missing field or an
/// unsuitable CRS is refused at once.
pub(super) struct GraphLayers<'a> {
    study: &'a Study,
    settings: &'a OutputSettings,
    /// An id for each feature of the points.
    ids: Values,
    /// The points' fields that are carried over to the sections.
    carried: Vec<&'a Column>,
    target: Target,
    /// The points in the target's CRS.
    written: Vec<Xy>,
    /// The field that names the points in a picture.
    pub(super) names: Option<&'a Column>,
}

impl<'a> GraphLayers<'a> {
    pub(super) fn new(study: &'a Study, settings: &'a OutputSettings, monitor: &dyn Monitor) -> Result<Self> {
        let (source, id_field) = (&study.points.source, settings.id_field.as_deref());
        let ids = source.ids(id_field, monitor)?;
        let carried = carried(source, &settings.fields, id_field)?;
        let target = Target::of(source, settings.crs.as_ref(), monitor)?;
        let (written, names) =
            (target.vertices(source)?, picture::label_field(source, &settings.label, id_field)?);
        Ok(Self { study, settings, ids, carried, target, written, names })
    }

    /// Makes the layers of nodes and of sections if they are wanted, and that of the `routes` if they are given.
    pub(super) fn products(
        &self,
        graph: NetworkGraph,
        routes: Option<NetworkGraph>,
        monitor: &dyn Monitor,
    ) -> Result<Products> {
        Ok(Products {
            nodes: self.settings.wants_nodes.then(|| self.nodes(&graph, monitor)),
            loose_points: self.settings.wants_loose_points.then(|| self.loose_points(&graph)),
            edges: self.settings.wants_edges.then(|| self.sections(graph)).transpose()?,
            routes: routes.map(|routes| self.sections(routes)).transpose()?,
            ..Products::default()
        })
    }

    /// This is where a build holds the most memory, so each part of the graph is freed once it has been used.
    fn sections(&self, graph: NetworkGraph) -> Result<OutputLayer> {
        let NetworkGraph { ends, shapes, lengths, node_numbers, columns, places, classes, .. } = graph;
        drop((places, classes));
        let lengths = Column::new("length", Values::Real(lengths.into_iter().map(Some).collect()));
        let geometry = self.geometry(shapes, &ends)?;

        // A node that is no point has no row, and gets nulls.
        let rows = &self.study.points.rows;
        let at_end =
            |values: &Values, end: usize| values.take(ends.iter().map(|ends| rows.get(ends[end]).copied()));
        let at_ends = |name: &str, values: &Values| {
            let (from, to) = rayon::join(|| at_end(values, 0), || at_end(values, 1));
            [Column::new(&format!("from_{name}"), from), Column::new(&format!("to_{name}"), to)]
        };
        let own = node_numbers.into_iter().chain([lengths]).chain(columns);
        let carried = self.carried.iter().flat_map(|field| at_ends(&field.name, &field.values));
        let fields = at_ends("id", &self.ids).into_iter().chain(own).chain(carried).collect();
        Ok(self.target.layer(Content { geometry, ids: None, fields }))
    }

    fn geometry(&self, shapes: Shapes, ends: &[[usize; 2]]) -> Result<Geometry> {
        let (points, reprojection, straight) =
            (&self.study.points, &self.target.reprojection, self.settings.straight);
        let to_output = |working: &[Xy]| reprojection.forward(points.unproject(working));
        let shaper = EdgeShaper {
            space: &points.space,
            output: self.target.crs.as_ref(),
            to_output: &to_output,
            straight,
        };
        match shapes {
            Shapes::Straight { feet, own_feet } => {
                let (mut working, mut written) = (Cow::from(&points.working), Cow::from(&self.written));
                if !feet.is_empty() {
                    working.to_mut().extend(feet);
                    written.to_mut().extend(reprojection.forward(own_feet));
                }
                Ok(shaper.lines(&working, &written, ends))
            }
            Shapes::Lines(MappedLines { before, after }) => {
                let mut lines = MappedLines { before, after: reprojection.forward(after) };
                if crs::first_unplaced(&lines.after).is_some() {
                    return Err(Failure::new("a route has no place in the output's coordinate system")
                        .cure(Cure::ChooseOutputCrs));
                }
                if !straight
                    && lines.before.vertices != lines.after
                    && let Some(clearance) = self.study.ground.clearance()
                {
                    lines = lines.straightened(to_output, |bend| clearance.is_at_risk(bend));
                }
                Ok(shaper.polylines(&lines.before, &lines.after))
            }
        }
    }

    /// Fails if a field that is carried over would get the name of one that a graph with `node_numbers` has already.
    pub(super) fn refuse_carrying_node(&self) -> Result<()> {
        match self.carried.iter().find(|field| field.name.eq_ignore_ascii_case("node")) {
            Some(Column { name, .. }) => Err(Failure::new(format!(
                "carrying over \"{name}\" would make a second from_node and to_node"
            ))
            .cure(Cure::UseAsIdField(name.clone()))),
            None => Ok(()),
        }
    }

    /// A table of the points at which no edge ends, because they are cut off or were merged into another point. It
    /// has the id of each as `from_id`, and that of the point which stands for it as `to_id`.
    fn loose_points(&self, graph: &NetworkGraph) -> OutputLayer {
        let all = graph
            .places
            .iter()
            .enumerate()
            .map(|(point, place)| ([point, place.point as usize], place.degree));
        let loose: Vec<_> = all.filter(|&([point, first], degree)| point != first || degree == 0).collect();
        let ids = |end: usize| self.ids.take(loose.iter().map(|it| Some(self.study.points.rows[it.0[end]])));
        let mut geometry = Geometry::new(Shape::Line);
        loose.iter().for_each(|_| geometry.end_feature());
        let fields = vec![Column::new("from_id", ids(0)), Column::new("to_id", ids(1))];
        self.target.layer(Content { geometry, ids: None, fields })
    }

    /// Every input point with its own id, that of the vertex it became, its degree and all its fields.
    fn nodes(&self, graph: &NetworkGraph, monitor: &dyn Monitor) -> OutputLayer {
        let (rows, layer) = (&self.study.points.rows, &self.study.points.source.layer);
        let mut geometry = Geometry::new(Shape::Point);
        for (index, &point) in self.written.iter().enumerate() {
            geometry.push_part(&[point]);
            if let Some(height) = layer.geometry.height(index) {
                geometry.set_last_height(height);
            }
            geometry.end_feature();
        }
        let own = |values: &Values| values.take(rows.iter().copied().map(Some));
        let (node, degree) =
            (|it: &Place| Some(rows[it.point as usize]), |it: &Place| Some(it.degree.into()));
        let mut fields = vec![
            Column::new("point_id", own(&self.ids)),
            Column::new("node_id", self.ids.take(graph.places.iter().map(node))),
            Column::new("degree", Values::Integer(graph.places.iter().map(degree).collect())),
        ];
        fields.extend(graph.point_columns.iter().cloned());
        let own_count = fields.len();
        for field in &layer.fields {
            let is_in = |fields: &[Column], name: &str| {
                fields.iter().any(|known| known.name.eq_ignore_ascii_case(name))
            };
            let mut name = field.name.clone();
            if is_in(&fields[..own_count], &name) {
                while is_in(&layer.fields, &name) {
                    name.insert_str(0, "in_");
                }
                monitor.warn(Warning::new(format!(
                    "the nodes layer has its own \"{}\", so the input's is called \"{name}\"",
                    field.name
                )));
            }
            fields.push(Column::new(&name, own(&field.values)));
        }
        self.target.layer(Content { geometry, ids: None, fields })
    }
}

/// The named fields, without `id`, which the edges have already.
fn carried<'a>(source: &'a Source, names: &[String], id_field: Option<&str>) -> Result<Vec<&'a Column>> {
    let (ids, fields): (Vec<_>, _) = source
        .fields(names, FieldSetting::Kept)?
        .into_iter()
        .partition(|field| field.name.eq_ignore_ascii_case("id"));
    match ids.first() {
        Some(Column { name, .. }) if !id_field.is_some_and(|name| name.eq_ignore_ascii_case("id")) => {
            Err(Failure::new(format!("carrying over \"{name}\" would make a second from_id and to_id"))
                .cure(Cure::UseAsIdField(name.clone())))
        }
        _ => Ok(fields),
    }
}
