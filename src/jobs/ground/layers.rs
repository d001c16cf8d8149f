//! The layers of sections and of whole routes that `build` gives on a ground.

use super::prepared::PreparedGround;
use super::routed::Routed;
use super::shapes::Shapes;
use crate::crs::MappedLines;
use crate::failure::Result;
use crate::jobs::spanner_layers::{SpannerLayers, column};
use crate::jobs::target::OutputLayer;
use crate::layer::{Column, Values};

/// The network with each part once.
pub(in crate::jobs) fn sections_layer(
    routed: &Routed,
    ground: &PreparedGround,
    layers: &SpannerLayers<'_>,
    straight: bool,
) -> Result<OutputLayer> {
    let (sections, routes) = (|| routed.spanner.sections().iter(), routed.spanner.routes());
    let mut fields = vec![
        column("from_node", counted_from_one(sections().map(|section| section.nodes()[0]))),
        column("to_node", counted_from_one(sections().map(|section| section.nodes()[1]))),
    ];
    let ranked =
        sections().map(|section| (section.cost(), section.route(), routes[section.route()].in_mst()));
    fields.extend(measures(&routed.sections, ranked.collect(), ground));
    let kinds = sections().map(|section| Some(if section.is_link() { "link" } else { "edge" }.into()));
    fields.push(column("kind", Values::Text(kinds.collect())));
    fields
        .extend(ground.line_ids(sections().map(|section| section.line())).map(|ids| column("line_id", ids)));

    let ends: Vec<_> = sections().map(|section| section.points()).collect();
    layer(&routed.sections, layers.fields(&ends, fields), ground, layers, straight)
}

/// Each route from point to point.
pub(in crate::jobs) fn routes_layer(
    routed: &Routed,
    ground: &PreparedGround,
    layers: &SpannerLayers<'_>,
    straight: bool,
) -> Result<OutputLayer> {
    let routes = || routed.spanner.routes().iter();
    let ends: Vec<_> = routes().map(|route| [Some(route.from()), Some(route.to())]).collect();
    let shapes = Shapes::new(routes().map(|route| route.vertices()).zip(ends.iter().copied()), ground);
    let ranked = routes().enumerate().map(|(index, route)| (route.cost(), index, route.in_mst()));
    let fields = layers.fields(&ends, measures(&shapes, ranked.collect(), ground));
    layer(&shapes, fields, ground, layers, straight)
}

fn layer(
    Shapes { working, own, starts, .. }: &Shapes,
    fields: Vec<Column>,
    ground: &PreparedGround,
    layers: &SpannerLayers<'_>,
    straight: bool,
) -> Result<OutputLayer> {
    let mut lines =
        MappedLines { before: working.clone(), after: layers.in_output_crs(own)?, starts: starts.clone() };
    if !straight
        && lines.before != lines.after
        && let Some(clearance) = ground.clearance()
    {
        lines = lines.straightened(|working| layers.to_output(working), |bend| clearance.is_at_risk(bend));
    }
    Ok(layers.polylines(&lines, fields, straight))
}

/// The fields of lines that are given with their cost, their route, and whether that is in the backbone.
fn measures(shapes: &Shapes, lines: Vec<(f64, usize, bool)>, ground: &PreparedGround) -> Vec<Column> {
    let costs = || Values::Real(lines.iter().map(|line| Some(line.0)).collect());
    let fields = [
        Some(column("length", Values::Real(shapes.lengths.iter().copied().map(Some).collect()))),
        ground.has_costs.then(|| column("cost", costs())),
        Some(column("rank", counted_from_one(lines.iter().map(|line| line.1)))),
        Some(column("mst", Values::Boolean(lines.iter().map(|line| Some(line.2)).collect()))),
    ];
    fields.into_iter().flatten().collect()
}

fn counted_from_one(indices: impl Iterator<Item = usize>) -> Values {
    Values::Integer(indices.map(|index| Some(index as i64 + 1)).collect())
}
