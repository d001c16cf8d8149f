//! What lies under the network in a frame: the background, and the ground that routes follow.

use super::input::{Areas, Ground, Map};
use super::scene::{Scene, Segment, Shape};
use super::style::{COAST, Pen, STREET, WALL};
use super::view::View;
use super::{areas, background, density, relief};
use crate::polylines::Polylines;

/// `spacing` is the usual distance between neighbours on the page, and `budget` the most segments of one class that
/// are kept as vectors.
pub(super) fn draw(scene: &mut Scene, map: &Map<'_>, view: &View, spacing: f32, budget: usize) {
    let faint = |scene: &mut Scene, mut segments: Vec<Segment>, pen: Pen| {
        let shade = density::shade_shortest(&mut segments, budget, view.frame, pen.stroke(spacing));
        scene.shapes.extend(shade.map(Shape::Shade));
        scene.lines(pen.name, segments, pen.stroke(spacing));
    };
    let traced = |lines: &Polylines| view.trace_all(lines.count(), |line| lines.get(line));
    let (streets, barriers): (_, Option<&Areas>) = match map.ground {
        Some(Ground::Lines(lines, barriers)) => (Some(lines), barriers),
        Some(Ground::Areas(barriers)) => (None, Some(barriers)),
        Some(Ground::Relief(_)) | None => (None, None),
    };
    let land = map.background.filter(|it| !it.land.is_empty()).map(|it| background::in_view(&it.land, view));

    areas::draw(scene, land.as_ref().map(|land| &land.polygons[..]), barriers, view);
    if let Some(Ground::Relief(relief)) = map.ground {
        relief::draw(scene, relief, view);
    }
    let outlines = barriers.iter().flat_map(|barriers| barriers.within.iter().chain(&barriers.avoid));
    let outlines = outlines.chain(map.background.map(|background| &background.lines)).flat_map(traced);
    faint(scene, outlines.chain(land.into_iter().flat_map(|land| land.outlines)).collect(), COAST);
    faint(scene, barriers.map(|barriers| traced(&barriers.walls)).unwrap_or_default(), WALL);
    faint(scene, streets.map(traced).unwrap_or_default(), STREET);
}
