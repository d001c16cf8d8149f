//! Puts names beside their points where they hide no other name or point, and as little line as they can.

use super::density::Canvas;
use super::font;
use super::scene::{Anchor, Lettering, Rect, Scene, Xy};

/// Longer names are cut to this many times their size.
const WIDEST: f32 = 16.0;

pub(super) struct Labels {
    frame: Rect,
    /// Names and other things that no name may cover.
    taken: Vec<Rect>,
    lines: Canvas,
    written: usize,
}

impl Labels {
    pub(super) fn new(frame: Rect, taken: Vec<Rect>, lines: Canvas) -> Self {
        Self { frame: frame.grown(-3.0), taken, lines, written: 0 }
    }

    /// Keeps later names off these things.
    pub(super) fn keep_clear(&mut self, things: impl Iterator<Item = Rect>) {
        self.taken.extend(things);
    }

    /// Writes `name` about `gap` from `point` if there is room. One that `must` be shown covers what it has to.
    pub(super) fn add(
        &mut self,
        scene: &mut Scene,
        name: &str,
        point: Xy,
        gap: f32,
        lettering: Lettering,
        must: bool,
    ) {
        let name = font::fitted(name, lettering, WIDEST * lettering.size);
        if name.is_empty() {
            return;
        }
        // The first names are the ones that matter. Later ones must find a clear spot, or they bury the network.
        let tolerance = if must { f32::INFINITY } else { (150.0 - 2.5 * self.written as f32).max(22.0) };
        let costs =
            places(point, gap, lettering.size).into_iter().enumerate().filter_map(|(rank, (at, anchor))| {
                let room = font::bounds(&name, at, anchor, lettering);
                // The point's own dot is no obstacle, and neither is another dot that covers it.
                let is_own_dot = |it: &Rect| it.contains(point) && (it.width() - it.height()).abs() < 0.01;
                let others = |room: Rect| {
                    self.taken.iter().filter(|it| it.meets(room) && !is_own_dot(it)).count() as f32
                };
                // A name close to another point may be taken for that point's, and two close names read as one.
                let (covered, close) = (others(room.grown(1.0)), others(room.grown(5.0)));
                let harm = 1000.0 * covered + 25.0 * close + self.lines.within(room);
                (self.frame.encloses(room) && harm <= tolerance).then_some((
                    harm + 1.5 * rank as f32,
                    at,
                    anchor,
                    room,
                ))
            });
        if let Some((_, at, anchor, room)) = costs.min_by(|a, b| a.0.total_cmp(&b.0)) {
            self.taken.push(room);
            self.written += 1;
            scene.text(name, at, anchor, lettering);
        }
    }
}

/// The eight places for a name, in the order that map makers prefer: above before below, right before left.
fn places([x, y]: Xy, gap: f32, size: f32) -> [(Xy, Anchor); 8] {
    let (above, level, below) = (y - gap - 0.2 * size, y + 0.35 * size, y + gap + 0.8 * size);
    let (beside, corner) = (gap + 1.5, 0.4 * gap);
    [
        ([x + beside, above + corner], Anchor::Start),
        ([x + beside, level], Anchor::Start),
        ([x - beside, above + corner], Anchor::End),
        ([x + beside, below - corner], Anchor::Start),
        ([x - beside, level], Anchor::End),
        ([x - beside, below - corner], Anchor::End),
        ([x, above], Anchor::Middle),
        ([x, below], Anchor::Middle),
    ]
}
