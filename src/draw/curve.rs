//! A chart of one cost against the stretch.

use super::scene::{Anchor, Lettering, Rect, Scene, Stroke, Xy};
use super::style::{BACKBONE, GRID, HEADING, INK, NEATLINE, NOTE, SHORTCUT};
use super::{font, words};

pub(super) struct Curve {
    pub(super) title: &'static str,
    /// Stretch and cost, in order of stretch.
    pub(super) values: Vec<(f64, f64)>,
    /// Each cost in words.
    pub(super) names: Vec<String>,
    /// The cost of the backbone alone, which no stretch goes below.
    pub(super) floor: Option<f64>,
}

pub(super) fn draw(scene: &mut Scene, curve: &Curve, frame: Rect) {
    scene.text(curve.title, [frame.left, frame.top + 20.0], Anchor::Start, HEADING);
    let highest = curve.values.iter().map(|&(_, cost)| cost).fold(0.0, f64::max);
    let step = if highest > 0.0 { words::round_down(highest / 2.5) } else { 1.0 };
    let ticks = (highest * 1.08 / step).floor() as u32 + 1;
    let ceiling = step * f64::from(ticks);
    let left = frame.left + font::width(&words::figure(ceiling), NOTE).max(22.0) + 8.0;
    let plot = Rect { left, top: frame.top + 38.0, bottom: frame.bottom - 38.0, ..frame };

    // An infinite stretch is shown a little beyond the others.
    let last =
        curve.values.iter().map(|&(stretch, _)| stretch).rfind(|it| it.is_finite()).unwrap_or(2.0).ln();
    let last = if curve.values.iter().any(|(stretch, _)| stretch.is_infinite()) { 1.25 * last } else { last };
    let x = |stretch: f64| plot.left + (plot.width() - 70.0) * (stretch.ln() / last).min(1.0) as f32;
    let y = |cost: f64| plot.bottom - plot.height() * (cost / ceiling) as f32;
    let level = |cost: f64| vec![[[plot.left, y(cost)], [plot.right, y(cost)]]];
    for cost in (0..=ticks).map(|tick| step * f64::from(tick)) {
        scene.lines("grid", level(cost), if cost == 0.0 { NEATLINE } else { GRID });
        scene.text(words::figure(cost), [plot.left - 8.0, y(cost) + 4.0], Anchor::End, NOTE);
    }
    if let Some(floor) = curve.floor {
        scene.lines("floor", level(floor), Stroke { colour: BACKBONE.colour, width: 1.2, dashed: true });
        let below = y(floor) + 18.0 < plot.bottom;
        let at = [plot.left + 4.0, y(floor) + if below { 15.0 } else { -6.0 }];
        scene.text("backbone alone", at, Anchor::Start, Lettering { colour: BACKBONE.colour, ..NOTE });
    }
    scene.text("stretch t, on a logarithmic scale", [plot.centre()[0], frame.bottom], Anchor::Middle, NOTE);

    let dots: Vec<Xy> = curve.values.iter().map(|&(stretch, cost)| [x(stretch), y(cost)]).collect();
    scene.lines(
        "cost",
        dots.windows(2).map(|pair| [pair[0], pair[1]]).collect(),
        Stroke::solid(SHORTCUT.colour, 2.2),
    );
    scene.lines(
        "tick",
        dots.iter().map(|&[x, _]| [[x, plot.bottom], [x, plot.bottom + 4.0]]).collect(),
        NEATLINE,
    );
    let mut taken: Vec<Rect> = dots.iter().map(|&dot| Rect::around(dot, 2.0)).collect();
    for ((&[x, y], &(stretch, _)), name) in dots.iter().zip(&curve.values).zip(&curve.names) {
        let texts = [
            (words::stretch(stretch), [x, plot.bottom + 18.0], Anchor::Middle, NOTE),
            (name.clone(), [x + 5.0, y - 8.0], Anchor::Start, Lettering { colour: INK, ..NOTE }),
        ];
        for (words, at, anchor, lettering) in texts {
            let room = font::bounds(&words, at, anchor, lettering).grown(2.0);
            if !taken.iter().any(|other| other.meets(room)) {
                taken.push(room);
                scene.text(words, at, anchor, lettering);
            }
        }
    }
    scene.dots("cost", dots, 3.5, INK);
}
