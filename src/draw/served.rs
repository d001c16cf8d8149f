//! A chart of what a plan serves against the length that is built.

use super::input::Space;
use super::page::MARGIN;
use super::picture::Picture;
use super::scene::{Anchor, Lettering, Rect, Stroke, Xy};
use super::style::{ALERT, BACKBONE, GRID, HEADING, INK, NEATLINE, NOTE};
use super::{font, words};

const HEIGHT: f32 = 250.0;
const WIDEST: f32 = 900.0;

/// The phases of a plan that has some gain.
pub(crate) struct Served {
    /// For each priority, the length that is built and the share that is served.
    pub(crate) phases: Vec<(f64, f64)>,
    /// The number of them that a budget buys, unless that is all.
    pub(crate) within_budget: Option<usize>,
}

/// Adds the chart at the foot of a picture.
pub(super) fn append(Picture(scene): &mut Picture, served: &Served, space: Space) {
    let Some(&(whole, _)) = served.phases.last().filter(|last| last.0 > 0.0) else { return };
    let frame = Rect::new([MARGIN, scene.size[1]], [(scene.size[0] - 2.0 * MARGIN).min(WIDEST), HEIGHT]);
    scene.size[1] = frame.bottom + MARGIN / 2.0;
    scene.text(
        "What is served, in the order of building",
        [frame.left, frame.top + 14.0],
        Anchor::Start,
        HEADING,
    );
    let plot = Rect { left: frame.left + 42.0, top: frame.top + 32.0, bottom: frame.bottom - 42.0, ..frame };
    let place = |(length, share): (f64, f64)| {
        [plot.left + plot.width() * (length / whole) as f32, plot.bottom - plot.height() * share as f32]
    };

    for percent in [0, 25, 50, 75, 100] {
        let [_, y] = place((0.0, f64::from(percent) / 100.0));
        scene.lines(
            "grid",
            vec![[[plot.left, y], [plot.right, y]]],
            if percent == 0 { NEATLINE } else { GRID },
        );
        scene.text(format!("{percent}%"), [plot.left - 8.0, y + 4.0], Anchor::End, NOTE);
    }
    let step = words::round_down(whole / 2.5);
    for length in (0..=(whole / step) as u32).map(|tick| step * f64::from(tick)) {
        let ([x, y], name) =
            (place((length, 0.0)), if length > 0.0 { words::length(length, space) } else { "0".into() });
        scene.lines("tick", vec![[[x, y], [x, y + 4.0]]], NEATLINE);
        let x = x.min(plot.right - font::width(&name, NOTE) / 2.0);
        scene.text(name, [x, y + 18.0], Anchor::Middle, NOTE);
    }
    scene.text("length of the new lines", [plot.centre()[0], frame.bottom - 4.0], Anchor::Middle, NOTE);

    // What is served rises in steps, as each priority is finished. Steps within one pixel are drawn as one.
    let mut corners: Vec<Xy> = vec![place((0.0, 0.0))];
    for (index, &phase) in served.phases.iter().enumerate() {
        let ([x, y], [last_x, last_y]) = (place(phase), corners[corners.len() - 1]);
        if x - last_x >= 0.5 || index + 1 == served.phases.len() {
            corners.extend([[x, last_y], [x, y]]);
        }
    }
    let steps = corners.windows(2).map(|pair| [pair[0], pair[1]]).collect();
    scene.lines("served", steps, Stroke::solid(BACKBONE.colour, 2.0));

    let Some(last) = served.within_budget.map(|count| served.phases[count - 1]) else { return };
    let [x, y] = place(last);
    scene.lines(
        "budget",
        vec![[[x, plot.bottom], [x, y]]],
        Stroke { colour: ALERT, width: 1.2, dashed: true },
    );
    scene.dots("budget", vec![[x, y]], 4.0, ALERT);
    let name =
        format!("within the budget: {} for {}", crate::words::percent(last.1), words::length(last.0, space));
    let (at, anchor) = match x + 10.0 + font::width(&name, NOTE) < plot.right {
        true => ([x + 10.0, (y + 18.0).min(plot.bottom - 6.0)], Anchor::Start),
        false => ([x - 8.0, plot.bottom - 8.0], Anchor::End),
    };
    scene.text(name, at, anchor, Lettering { colour: INK, halo: true, ..NOTE });
}
