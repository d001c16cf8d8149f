//! The picture of a sweep: the networks side by side, over the curves of what each stretch costs.

use super::curve::{self, Curve};
use super::input::{Map, Network};
use super::page::{self, FOOT, Heading, MARGIN};
use super::panel::{Finish, Panel};
use super::picture::Picture;
use super::scene::{Anchor, Rect};
use super::style::{HEADING, NOTE};
use super::view::{Extent, View};
use super::{detail, font, network, words};

const WIDTH: f32 = 1440.0;
const GAP: f32 = 14.0;
const PADDING: f32 = 10.0;
const CURVE_HEIGHT: f32 = 280.0;
/// A longer sweep has maps for some of its stretches, and all of them on the curves.
const MOST_MAPS: usize = 12;

/// Draws networks over the same points, in order of stretch.
pub(crate) fn sweep(map: &Map<'_>, networks: &[Network]) -> Picture {
    let mut all: Vec<&Network> = networks.iter().collect();
    all.sort_by(|a, b| a.stretch.total_cmp(&b.stretch));
    let count = all.len().min(MOST_MAPS);
    let shown: Vec<&Network> =
        (0..count).map(|step| all[step * (all.len() - 1) / (count - 1).max(1)]).collect();

    let lines: Vec<_> = shown.iter().flat_map(|network| network.line_vertices()).collect();
    let extent = Extent::around(map.space, &[map.points, &lines]);
    let widest_row = if extent.aspect() < 1.25 { 6 } else { 3 };
    let columns = count.div_ceil(count.div_ceil(widest_row).max(1)).max(1);
    let width = ((WIDTH + GAP) / columns.max(2) as f32 - GAP).floor();
    let size = page::frame_size(extent.aspect(), PADDING, [width, 140.0], [width, 560.0]);

    let mut caption = vec!["What each stretch costs".to_owned(), words::count(map.distinct, "point")];
    caption.extend(words::allowance(map));
    let (mut scene, mut top) =
        Heading { title: map.title, caption, legend: network::legend(map, networks) }.start(WIDTH);
    let finish =
        Finish { budget: Finish::FULL.budget / count.max(1), names: false, degrees: false, marks: false };
    // All maps share one closer look, chosen on the first.
    let mut close = None;
    for row in shown.chunks(columns) {
        let mut bottom = top;
        for (column, network) in row.iter().enumerate() {
            let left = MARGIN + column as f32 * (width + GAP);
            scene.text(
                format!("t = {}", words::stretch(network.stretch)),
                [left, top + 20.0],
                Anchor::Start,
                HEADING,
            );
            scene.text(
                font::fitted(&cost(map, network), NOTE, width),
                [left, top + 37.0],
                Anchor::Start,
                NOTE,
            );

            let content = network::content(map, network);
            let whole = View::new(extent, Rect::new([left, top + 45.0], size), PADDING);
            let panel = Panel::new(&content, whole);
            let close = *close.get_or_insert_with(|| {
                panel.is_crowded().then(|| detail::busiest(map, &whole, 120)).flatten()
            });
            let frame = Rect::new([left, whole.frame.bottom + 8.0], [width, width.min(280.0)]);
            let close = close.map(|close| View::new(close, frame, 0.0));
            panel.draw(&mut scene, finish, close.as_ref());
            let (lowest, mut note) = (close.unwrap_or(whole), String::new());
            if let Some(close) = close {
                note = page::magnified(&close, &whole);
                Panel::new(&content, close).draw(&mut scene, finish, None);
            }
            if column + 1 == row.len() {
                page::foot(&mut scene, &lowest, map.space, "");
            }
            if column == 0 && !note.is_empty() {
                scene.text(note, [left, lowest.frame.bottom + 19.0], Anchor::Start, NOTE);
            }
            bottom = lowest.frame.bottom;
        }
        top = bottom + FOOT;
    }

    let half = (WIDTH - 3.0 * GAP) / 2.0;
    for (side, curve) in curves(map, &all).iter().enumerate() {
        curve::draw(
            &mut scene,
            curve,
            Rect::new([MARGIN + side as f32 * (WIDTH - half), top], [half, CURVE_HEIGHT]),
        );
    }
    scene.size = [WIDTH + 2.0 * MARGIN, top + CURVE_HEIGHT + MARGIN];
    Picture(scene)
}

fn cost(map: &Map<'_>, network: &Network) -> String {
    let facts = [network.edges_in_words(), words::length(network.length, map.space)];
    Vec::from_iter(facts.into_iter().chain(network.cost.map(words::cost))).join(" · ")
}

fn curves(map: &Map<'_>, networks: &[&Network]) -> [Curve; 2] {
    let ratios: Option<Vec<_>> = networks.iter().map(|it| Some((it.stretch, it.over_tree()?))).collect();
    let length = match ratios {
        Some(values) => Curve {
            title: "Total length, as a multiple of the backbone's",
            names: values.iter().map(|(_, ratio)| format!("{ratio:.2} ×")).collect(),
            values,
            floor: Some(1.0),
        },
        None => Curve {
            title: "Total length",
            names: networks.iter().map(|it| words::length(it.length, map.space)).collect(),
            values: networks.iter().map(|it| (it.stretch, it.length)).collect(),
            floor: None,
        },
    };
    let edges = Curve {
        title: if map.ground.is_some() { "Routes" } else { "Edges" },
        names: networks.iter().map(|it| words::grouped(it.edge_count())).collect(),
        values: networks.iter().map(|it| (it.stretch, it.edge_count() as f64)).collect(),
        floor: length
            .floor
            .and(networks.first())
            .filter(|it| it.routes.is_none())
            .map(|it| it.backbone.len() as f64),
    };
    [length, edges]
}
