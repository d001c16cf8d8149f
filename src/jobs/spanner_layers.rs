//! The layers of edges and of nodes that `build` gives, and what its other layers take from the points.

use std::borrow::Cow;

use super::measured::Measured;
use super::monitor::Monitor;
use super::points::Points;
use super::source::Source;
use super::target::{OutputLayer, Target};
use crate::crs::{self, Crs, EdgeShaper, MappedLines, Xy};
use crate::failure::{Cure, Failure, Result, Warning};
use crate::layer::{Column, Content, Geometry, Shape, Values};
use crate::spanner::{Edge, Spanner};

/// All that the layers take from the points.
pub(super) struct SpannerLayers<'a> {
    points: &'a Points,
    /// An id for each feature.
    ids: Values,
    /// The fields that are carried over to the edges.
    carried: Vec<&'a Column>,
    target: Target,
    /// The points in the target's CRS.
    written: Vec<Xy>,
}

impl<'a> SpannerLayers<'a> {
    pub(super) fn new(
        points: &'a Points,
        id_field: Option<&str>,
        fields: &[String],
        output_crs: Option<&Crs>,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let source = &points.source;
        let ids = source.ids(id_field, monitor)?;
        let carried = carried(source, fields, id_field)?;
        let target = Target::of(source, output_crs, monitor)?;
        Ok(Self { points, ids, carried, written: target.vertices(source)?, target })
    }

    /// The edges, then the links, whose `feet` are in the points' CRS.
    ///
    /// This is where a build holds the most memory, so each input is freed once it has been used.
    pub(super) fn edges(
        mut self,
        Measured { spanner, pairs, lengths, .. }: Measured,
        feet: Vec<Xy>,
        has_existing: bool,
        straight: bool,
    ) -> OutputLayer {
        let mut working = Cow::from(&self.points.working);
        spanner.links().iter().for_each(|link| working.to_mut().push(link.foot()));
        let own = edge_fields(spanner, lengths, has_existing);
        let mut written = std::mem::take(&mut self.written);
        written.extend(self.target.reprojection.forward(feet));
        let geometry = self.shaped(straight, |shaper| shaper.lines(&working, &written, &pairs));
        drop(written);
        // The foot of a link is numbered after the points.
        let fields = self.fields_of(&pairs, |pair, end| self.points.rows.get(pair[end]).copied(), own);
        self.target.layer(Content { geometry, ids: None, fields })
    }

    /// A layer of lines that are given in the engine's coordinates and in the output's.
    pub(super) fn polylines(&self, lines: &MappedLines, fields: Vec<Column>, straight: bool) -> OutputLayer {
        let geometry =
            self.shaped(straight, |shaper| shaper.polylines(&lines.before, &lines.after, &lines.starts));
        self.target.layer(Content { geometry, ids: None, fields })
    }

    /// From the points' CRS to the output's.
    pub(super) fn in_output_crs(&self, own: &[Xy]) -> Result<Vec<Xy>> {
        let written = self.target.reprojection.forward(own.to_vec());
        let failure = || {
            Failure::new("a route has no place in the output's coordinate system").cure(Cure::ChooseOutputCrs)
        };
        crs::first_unplaced(&written).map_or(Ok(written), |_| Err(failure()))
    }

    /// From the engine's coordinates to the output's.
    pub(super) fn to_output(&self, working: &[Xy]) -> Vec<Xy> {
        self.target.reprojection.forward(self.points.unproject(working))
    }

    fn shaped(&self, straight: bool, shape: impl FnOnce(EdgeShaper<'_>) -> Geometry) -> Geometry {
        let (space, output) = (&self.points.space, self.target.crs.as_ref());
        shape(EdgeShaper { space, output, to_output: &|working| self.to_output(working), straight })
    }

    /// The fields of some lines: the ids of the points at their ends, then their `own`, then those carried over.
    /// An end that is no point gets nulls.
    pub(super) fn fields(&self, ends: &[[Option<usize>; 2]], own: Vec<Column>) -> Vec<Column> {
        self.fields_of(ends, |ends, end| Some(self.points.rows[ends[end]?]), own)
    }

    fn fields_of<T: Sync>(
        &self,
        lines: &[T],
        feature_at: impl Fn(&T, usize) -> Option<usize> + Sync,
        own: Vec<Column>,
    ) -> Vec<Column> {
        let at_end =
            |values: &Values, end: usize| values.take(lines.iter().map(|line| feature_at(line, end)));
        let at_ends = |name: &str, values: &Values| {
            let (from, to) = rayon::join(|| at_end(values, 0), || at_end(values, 1));
            [column(&format!("from_{name}"), from), column(&format!("to_{name}"), to)]
        };
        let carried = self.carried.iter().flat_map(|field| at_ends(&field.name, &field.values));
        at_ends("id", &self.ids).into_iter().chain(own).chain(carried).collect()
    }

    /// Fails if a field that is carried over would get the name of one that a layer on a ground has already.
    pub(super) fn refuse_carrying_node(&self) -> Result<()> {
        match self.carried.iter().find(|field| field.name.eq_ignore_ascii_case("node")) {
            Some(Column { name, .. }) => Err(Failure::new(format!(
                "carrying over \"{name}\" would make a second from_node and to_node"
            ))
            .cure(Cure::UseAsIdField(name.clone()))),
            None => Ok(()),
        }
    }

    /// Every input point with its own id, that of the vertex it became, its degree and all its fields.
    pub(super) fn nodes(
        &self,
        node_and_degree: impl Fn(usize) -> (usize, usize),
        monitor: &dyn Monitor,
    ) -> OutputLayer {
        let (rows, layer) = (&self.points.rows, &self.points.source.layer);
        let mut geometry = Geometry::new(Shape::Point);
        for (index, &point) in self.written.iter().enumerate() {
            geometry.push_part(&[point]);
            if let Some(height) = layer.geometry.height(index) {
                geometry.set_last_height(height);
            }
            geometry.end_feature();
        }
        let own = |values: &Values| values.take(rows.iter().copied().map(Some));
        let mut fields = vec![
            column("point_id", own(&self.ids)),
            column(
                "node_id",
                self.ids.take((0..rows.len()).map(|point| Some(rows[node_and_degree(point).0]))),
            ),
            column(
                "degree",
                Values::Integer((0..rows.len()).map(|point| Some(node_and_degree(point).1 as i64)).collect()),
            ),
        ];
        for field in &layer.fields {
            let is_in = |fields: &[Column], name: &str| {
                fields.iter().any(|known| known.name.eq_ignore_ascii_case(name))
            };
            let mut name = field.name.clone();
            if is_in(&fields[..3], &name) {
                while is_in(&layer.fields, &name) {
                    name.insert_str(0, "in_");
                }
                monitor.warn(Warning::new(format!(
                    "the nodes layer has its own \"{}\", so the input's is called \"{name}\"",
                    field.name
                )));
            }
            fields.push(column(&name, own(&field.values)));
        }
        self.target.layer(Content { geometry, ids: None, fields })
    }
}

/// The fields that tell of the edges and links themselves, which have these lengths.
fn edge_fields(spanner: Spanner, lengths: Vec<f64>, has_existing: bool) -> Vec<Column> {
    let (edges, count) = (spanner.edges(), lengths.len());
    let each = || (0..count).map(|index| (index, edges.get(index)));
    let ranks = each().map(|(index, edge)| edge.map(|_| index as i64 + 1));
    let in_mst = each().map(|(_, edge)| Some(edge.is_some_and(Edge::in_mst)));
    let mut fields = vec![
        column("length", Values::Real(lengths.into_iter().map(Some).collect())),
        column("rank", Values::Integer(ranks.collect())),
        column("mst", Values::Boolean(in_mst.collect())),
    ];
    if has_existing {
        let kinds = each().map(|(_, edge)| Some(if edge.is_some() { "edge" } else { "link" }.into()));
        fields.push(column("kind", Values::Text(kinds.collect())));
    }
    fields
}

/// The named fields, without `id`, which the edges have already.
fn carried<'a>(source: &'a Source, names: &[String], id_field: Option<&str>) -> Result<Vec<&'a Column>> {
    let (ids, fields): (Vec<_>, _) =
        source.fields(names)?.into_iter().partition(|field| field.name.eq_ignore_ascii_case("id"));
    match ids.first() {
        Some(Column { name, .. }) if !id_field.is_some_and(|name| name.eq_ignore_ascii_case("id")) => {
            Err(Failure::new(format!("carrying over \"{name}\" would make a second from_id and to_id"))
                .cure(Cure::UseAsIdField(name.clone())))
        }
        _ => Ok(fields),
    }
}

pub(super) fn column(name: &str, values: Values) -> Column {
    Column { name: name.to_owned(), values }
}
