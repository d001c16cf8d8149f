//! Points as a TSPLIB instance: GEOM for WGS 84, which keeps every digit, and EUC_2D for the rest.

use std::collections::HashSet;
use std::io;

use crate::failure::Warnings;
use crate::formats::request::list;
use crate::formats::rows::{Sink, Text, write_rows};
use crate::formats::{shapes, undefined_crs};
use crate::layer::{CrsLabel, Layer, Values};

pub(in crate::formats) fn write(out: Sink, layer: &Layer, warnings: &mut Warnings) -> io::Result<()> {
    let geometry = &layer.geometry;
    let id_field = layer.fields.iter().find(|field| field.name.eq_ignore_ascii_case("id"));
    let source = layer.ids.as_ref().or(id_field.map(|field| &field.values));
    let ids = source.and_then(|ids| node_numbers(ids, layer));
    if ids.is_none() && layer.ids.is_some() {
        warnings
            .push("TSPLIB needs a whole number of its own for each point, so the ids give way to 1, 2, 3...");
    }
    let is_ids = |values: &Values| ids.is_some() && Some(values) == source;
    let lost: Vec<&str> =
        layer.fields.iter().filter(|f| !is_ids(&f.values)).map(|f| f.name.as_str()).collect();
    if !lost.is_empty() {
        warnings.push(format_args!("TSPLIB holds no attributes; not written: {}", list(lost)));
    }
    shapes::warn_of_bare_points(geometry, "TSPLIB", warnings);
    if geometry.has_heights() {
        warnings.push("the Z values are not written, as the instance is two-dimensional");
    }
    let in_degrees = layer.crs.as_ref().is_some_and(CrsLabel::is_wgs84);
    if let Some(crs) = layer.crs.as_ref().filter(|_| !in_degrees) {
        warnings.add(undefined_crs::lost("TSPLIB", crs));
    }

    writeln!(out, "NAME : {}", layer.name.replace(char::is_control, " "))?;
    writeln!(out, "TYPE : TSP\nDIMENSION : {}", geometry.vertices().len())?;
    writeln!(out, "EDGE_WEIGHT_TYPE : {}\nNODE_COORD_SECTION", if in_degrees { "GEOM" } else { "EUC_2D" })?;
    write_rows(out, geometry.vertices().len(), |vertex, out| {
        let [x, y] = geometry.vertices()[vertex];
        out.integer(ids.as_ref().map_or(vertex as i64 + 1, |ids| ids[vertex]));
        for number in if in_degrees { [y, x] } else { [x, y] } {
            out.push(b' ');
            out.real(number);
        }
        out.push(b'\n');
    })?;
    out.write_all(b"EOF\n")
}

/// The id of each point, if they are distinct whole numbers.
fn node_numbers(ids: &Values, layer: &Layer) -> Option<Vec<i64>> {
    let Values::Integer(ids) = ids else { return None };
    let of_points =
        ids.iter().enumerate().flat_map(|(row, id)| layer.geometry.vertex_range(row).map(move |_| id));
    let numbers: Vec<i64> = of_points.map(|id| id.copied().filter(|&id| id >= 0)).collect::<Option<_>>()?;
    let distinct =
        numbers.is_sorted_by(|a, b| a < b) || numbers.iter().collect::<HashSet<_>>().len() == numbers.len();
    distinct.then_some(numbers)
}
