//! The layers of edges and of nodes that `build` gives.

use super::measured::Measured;
use super::monitor::Monitor;
use super::points::Points;
use super::source::Source;
use super::target::{OutputLayer, Target};
use crate::crs::{Crs, EdgeShaper, Xy};
use crate::failure::{Cure, Failure, Result, Warning};
use crate::layer::{Column, Content, Geometry, Shape, Values};

/// All that the two layers take from the points.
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
    pub(super) fn edges(
        mut self,
        measured: &Measured,
        feet: Vec<Xy>,
        has_existing: bool,
        straight: bool,
    ) -> OutputLayer {
        let (points, to_target) = (self.points, &self.target.reprojection);
        let working_feet = measured.spanner.links().iter().map(|link| link.foot());
        let working: Vec<_> = points.working.iter().copied().chain(working_feet).collect();
        self.written.extend(to_target.forward(feet));
        let shaper = EdgeShaper {
            space: &points.space,
            output: self.target.crs.as_ref(),
            to_output: &|working| to_target.forward(points.unproject(working)),
            straight,
        };
        let geometry = shaper.lines(&working, &self.written, &measured.pairs);
        self.target.layer(Content { geometry, ids: None, fields: self.edge_fields(measured, has_existing) })
    }

    fn edge_fields(&self, measured: &Measured, has_existing: bool) -> Vec<Column> {
        let (edges, rows) = (measured.spanner.edges(), &self.points.rows);
        // The foot of a link is no point, and gets nulls.
        let at_end = |values: &Values, end: usize| {
            values.take(measured.pairs.iter().map(|pair| rows.get(pair[end]).copied()))
        };
        let at_ends = |name: &str, values: &Values| {
            let (from, to) = rayon::join(|| at_end(values, 0), || at_end(values, 1));
            [column(&format!("from_{name}"), from), column(&format!("to_{name}"), to)]
        };
        let each = || (0..measured.pairs.len()).map(|index| (index, edges.get(index)));

        let mut fields = Vec::from(at_ends("id", &self.ids));
        fields.extend([
            column("length", Values::Real(measured.lengths.iter().copied().map(Some).collect())),
            column(
                "rank",
                Values::Integer(each().map(|(index, edge)| edge.map(|_| index as i64 + 1)).collect()),
            ),
            column(
                "mst",
                Values::Boolean(each().map(|(_, edge)| Some(edge.is_some_and(|e| e.in_mst()))).collect()),
            ),
        ]);
        if has_existing {
            let kinds = each().map(|(_, edge)| Some(if edge.is_some() { "edge" } else { "link" }.into()));
            fields.push(column("kind", Values::Text(kinds.collect())));
        }
        fields.extend(self.carried.iter().flat_map(|field| at_ends(&field.name, &field.values)));
        fields
    }

    /// Every input point with its own id, that of the vertex it became, its degree and all its fields.
    pub(super) fn nodes(&self, measured: &Measured, monitor: &dyn Monitor) -> OutputLayer {
        let (spanner, rows, layer) = (&measured.spanner, &self.points.rows, &self.points.source.layer);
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
                self.ids.take((0..rows.len()).map(|point| Some(rows[spanner.vertex_of(point)]))),
            ),
            column(
                "degree",
                Values::Integer((0..rows.len()).map(|point| Some(spanner.degree(point) as i64)).collect()),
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

fn column(name: &str, values: Values) -> Column {
    Column { name: name.to_owned(), values }
}
