//! The fields of the layers that `build` writes.

use crate::cli::console::Console;
use crate::cli::options;
use crate::cli::points::{Measured, Points};
use crate::cli::source::Source;
use crate::crs::Xy;
use crate::failure::{Failure, Result};
use crate::layer::{Column, Content, Geometry, Shape, Values};

/// The fields that `--fields` names, each once.
pub(super) fn carried<'a>(
    source: &'a Source,
    names: &[String],
    id_field: Option<&str>,
) -> Result<Vec<&'a Column>> {
    let mut fields: Vec<&Column> = Vec::new();
    for name in options::names(names) {
        let field = source.field(name, "--fields")?;
        if field.name.eq_ignore_ascii_case("id") {
            if id_field.is_some_and(|name| name.eq_ignore_ascii_case("id")) {
                continue;
            }
            return Err(Failure::new(format!("--fields {name} would make a second from_id and to_id"))
                .cure(format!("pass --id-field {name} instead")));
        }
        if fields.iter().all(|known| known.name != field.name) {
            fields.push(field);
        }
    }
    Ok(fields)
}

/// The fields of the edges, which links follow. `extends` is whether there was an existing network.
pub(super) fn edge_fields(
    points: &Points,
    measured: &Measured,
    ids: &Values,
    carried: &[&Column],
    extends: bool,
) -> Vec<Column> {
    let (edges, rows) = (measured.spanner.edges(), &points.rows);
    // The foot of a link is no point, and gets nulls.
    let at_end = |values: &Values, end: usize| {
        values.take(measured.pairs.iter().map(|pair| rows.get(pair[end]).copied()))
    };
    let at_ends = |name: &str, values: &Values| {
        let (from, to) = rayon::join(|| at_end(values, 0), || at_end(values, 1));
        [column(&format!("from_{name}"), from), column(&format!("to_{name}"), to)]
    };
    let each = || (0..measured.pairs.len()).map(|index| (index, edges.get(index)));

    let mut fields = Vec::from(at_ends("id", ids));
    fields.extend([
        column("length", Values::Real(measured.lengths.iter().copied().map(Some).collect())),
        column("rank", Values::Integer(each().map(|(index, edge)| edge.map(|_| index as i64 + 1)).collect())),
        column(
            "mst",
            Values::Boolean(each().map(|(_, edge)| Some(edge.is_some_and(|e| e.in_mst()))).collect()),
        ),
    ]);
    if extends {
        let kinds = each().map(|(_, edge)| Some(if edge.is_some() { "edge" } else { "link" }.into()));
        fields.push(column("kind", Values::Text(kinds.collect())));
    }
    fields.extend(carried.iter().flat_map(|field| at_ends(&field.name, &field.values)));
    fields
}

/// Every input point with its own id, that of the vertex it became, its degree and all its fields.
pub(super) fn nodes(
    points: &Points,
    measured: &Measured,
    ids: &Values,
    written: &[Xy],
    console: &Console,
) -> Content {
    let (spanner, rows) = (&measured.spanner, &points.rows);
    let mut geometry = Geometry::new(Shape::Point);
    for (index, &point) in written.iter().enumerate() {
        geometry.push_part(&[point]);
        if let Some(height) = points.source.layer.geometry.height(index) {
            geometry.set_last_height(height);
        }
        geometry.end_feature();
    }
    let own = |values: &Values| values.take(rows.iter().copied().map(Some));
    let mut fields = vec![
        column("point_id", own(ids)),
        column("node_id", ids.take((0..rows.len()).map(|point| Some(rows[spanner.vertex_of(point)])))),
        column(
            "degree",
            Values::Integer((0..rows.len()).map(|point| Some(spanner.degree(point) as i64)).collect()),
        ),
    ];
    let given = &points.source.layer.fields;
    for field in given {
        let is_in =
            |fields: &[Column], name: &str| fields.iter().any(|known| known.name.eq_ignore_ascii_case(name));
        let mut name = field.name.clone();
        if is_in(&fields[..3], &name) {
            while is_in(given, &name) {
                name.insert_str(0, "in_");
            }
            console.warn(format!(
                "the nodes layer has its own \"{}\", so the input's is called \"{name}\"",
                field.name
            ));
        }
        fields.push(column(&name, own(&field.values)));
    }
    Content { geometry, ids: None, fields }
}

fn column(name: &str, values: Values) -> Column {
    Column { name: name.to_owned(), values }
}
