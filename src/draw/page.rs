//! The layout of a page: heading, caption, legend, a map with its scale bar and, where it helps, a closer look.

use super::input::{Position, Space};
use super::panel::{Content, Finish, Panel};
use super::picture::Picture;
use super::scene::{Anchor, Rect, Scene, Stroke, Xy};
use super::style::{CAPTION, HATCHING, MUTED, NOTE, Pen, TITLE};
use super::view::{Extent, View};
use super::{detail, font, words};

pub(super) const MARGIN: f32 = 24.0;
/// The room under a frame for its note and scale bar.
pub(super) const FOOT: f32 = 28.0;
/// The room between the data and the frame, for degrees and names.
const PADDING: f32 = 36.0;
const LARGEST_FRAME: Xy = [1200.0, 900.0];
const WORLD_FRAME: Xy = [1440.0, 900.0];
const SMALLEST_FRAME: Xy = [640.0, 280.0];
const DETAIL_SIDE: f32 = 420.0;

/// The words above a map.
pub(super) struct Heading<'a> {
    pub(super) title: &'a str,
    /// Facts, which share a line as far as they fit.
    pub(super) caption: Vec<String>,
    pub(super) legend: Vec<(Pen, String)>,
}

impl Heading<'_> {
    /// Starts a scene whose content is `width` wide, and returns it with the height that is used.
    pub(super) fn start(&self, width: f32) -> (Scene, f32) {
        let title = font::fitted(self.title, TITLE, width);
        let mut scene = Scene { title: title.clone(), ..Scene::default() };
        let mut baseline = MARGIN - 8.0;
        if !title.is_empty() {
            baseline += 24.0;
            scene.text(title, [MARGIN, baseline], Anchor::Start, TITLE);
            baseline += 3.0;
        }
        let mut lines: Vec<String> = Vec::new();
        for fact in self.caption.iter().map(|fact| font::fitted(fact, CAPTION, width)) {
            match lines.last_mut() {
                Some(line) if font::width(&format!("{line} · {fact}"), CAPTION) <= width => {
                    *line += &format!(" · {fact}")
                }
                _ => lines.push(fact),
            }
        }
        for line in lines {
            baseline += 21.0;
            scene.text(line, [MARGIN, baseline], Anchor::Start, CAPTION);
        }
        let mut left = f32::INFINITY;
        for (pen, meaning) in &self.legend {
            let room = 32.0 + font::width(meaning, NOTE);
            if left + room > MARGIN + width {
                (left, baseline) = (MARGIN, baseline + 22.0);
            }
            // The round ends of a broad line must leave room for the words.
            let (stroke, y) = (pen.stroke(36.0), baseline - 4.0);
            let inset = (stroke.width / 2.0 - 2.0).max(0.0);
            let sample = if pen.name == HATCHING.name {
                [0.0, 6.0, 12.0, 18.0].map(|x| [[left + x, y + 4.0], [left + x + 8.0, y - 4.0]]).to_vec()
            } else {
                vec![[[left + 1.0 + inset, y], [left + 25.0 - inset, y]]]
            };
            scene.lines("legend", sample, stroke);
            scene.text(meaning, [left + 32.0, baseline], Anchor::Start, NOTE);
            left += room + 22.0;
        }
        (scene, baseline + 14.0)
    }
}

/// A page with one map. `lines` holds the vertices that it must show besides the points; `focus` is what matters most.
pub(super) fn single(
    heading: &Heading<'_>,
    content: &Content<'_>,
    lines: &[Position],
    focus: Option<Extent>,
) -> Picture {
    let space = content.map.space;
    let extent = Extent::around(space, &[content.map.points, lines]);
    // The world has no frame, and room for names inside its outline.
    let (padding, largest) = if extent.is_world() { (20.0, WORLD_FRAME) } else { (PADDING, LARGEST_FRAME) };
    let size = frame_size(extent.aspect(), padding, SMALLEST_FRAME, largest);
    let (mut scene, top) = heading.start(size[0]);
    let view = View::new(extent, Rect::new([MARGIN, top], size), padding);
    let panel = Panel::new(content, view);

    let too_small = focus.filter(|focus| focus.reach() * view.scale < 40.0);
    let close = too_small.or_else(|| {
        let count = if content.map.label.is_some() { 70 } else { 200 };
        panel.is_crowded().then(|| detail::busiest(content.map, &view, count)).flatten()
    });
    let close = close.map(|close| {
        let frame = if size[0] > 1.3 * size[1] {
            Rect::new([MARGIN, view.frame.bottom + FOOT + 8.0], [size[0], DETAIL_SIDE])
        } else {
            Rect::new([view.frame.right + 16.0, top], [DETAIL_SIDE, size[1]])
        };
        View::new(close, frame, if too_small.is_some() { PADDING } else { 0.0 })
    });
    panel.draw(&mut scene, Finish { marks: too_small.is_none(), ..Finish::FULL }, close.as_ref());
    foot(&mut scene, &view, space, extent.projection.map_or("", |projection| projection.name()));
    if let Some(close) = close {
        Panel::new(content, close).draw(&mut scene, Finish::FULL, None);
        foot(&mut scene, &close, space, &magnified(&close, &view));
    }
    let last = close.unwrap_or(view).frame;
    scene.size = [last.right + MARGIN, last.bottom + FOOT + 10.0];
    Picture(scene)
}

/// The frame for data of this aspect, in whole units so that shading falls on whole pixels.
pub(super) fn frame_size(aspect: f32, padding: f32, smallest: Xy, largest: Xy) -> Xy {
    let height = (largest[1] - 2.0 * padding).min((largest[0] - 2.0 * padding) / aspect);
    let size = [height * aspect, height];
    [0, 1].map(|axis| (size[axis] + 2.0 * padding).max(smallest[axis]).round())
}

pub(super) fn magnified(close: &View, whole: &View) -> String {
    let times = close.scale / whole.scale;
    format!(
        "The box, enlarged {} times",
        words::figure(if times < 3.0 { (times * 10.0).round() / 10.0 } else { times.round() })
    )
}

/// Writes a note under a frame on the left, and a scale bar on the right.
pub(super) fn foot(scene: &mut Scene, view: &View, space: Space, note: &str) {
    let Rect { left, right, bottom, .. } = view.frame;
    let mut room = right - left;
    if let Some(ground) = view.ground_per_unit(space) {
        let span = words::round_down(ground * f64::from(room / 5.0).min(150.0));
        let (start, y) = (right - (span / ground) as f32, bottom + 18.0);
        let bar =
            vec![[[start, y - 5.0], [start, y]], [[start, y], [right, y]], [[right, y], [right, y - 5.0]]];
        scene.lines("scale", bar, Stroke::solid(MUTED, 1.1));
        let span = words::length(span, space);
        room = start - left - font::width(&span, NOTE) - 16.0;
        scene.text(span, [start - 6.0, y + 1.0], Anchor::End, NOTE);
    }
    if !note.is_empty() {
        scene.text(font::fitted(note, NOTE, room), [left, bottom + 19.0], Anchor::Start, NOTE);
    }
}
