//! Puts names beside their points where they hide no other name or point, and as little line as they can.

use super::density::Canvas;
use super::font;
use super::scene::{Anchor, Lettering, Rect, Scene, Xy};

/// Longer names are cut to this many times their size.
const WIDEST: f32 = 16.0;

/// What it costs to cover a name, a dot for each unit of its width, and to come close to either. A line costs the
/// area of it that is covered.
const COVERING_A_NAME: f32 = 20_000.0;
const COVERING_A_DOT: f32 = 300.0;
const CLOSENESS: f32 = 25.0;
/// A name that must be shown may stand so much farther from its point, at a cost for each unit.
const FARTHER: [f32; 3] = [0.0, 5.0, 11.0];
const DISTANCE: f32 = 28.0;

pub(super) struct Labels {
    frame: Rect,
    /// Names, and other things that are as bad to cover.
    taken: Vec<Rect>,
    dots: Vec<Rect>,
    lines: Canvas,
    written: usize,
}

impl Labels {
    pub(super) fn new(frame: Rect, taken: Vec<Rect>, dots: Vec<Rect>, lines: Canvas) -> Self {
        Self { frame: frame.grown(-3.0), taken, dots, lines, written: 0 }
    }

    /// Writes `name` about `gap` from `point`, and tells whether there was room. One that `must` be shown covers what
    /// it has to.
    pub(super) fn add(
        &mut self,
        scene: &mut Scene,
        name: &str,
        point: Xy,
        gap: f32,
        lettering: Lettering,
        must: bool,
    ) -> bool {
        let name = font::fitted(name, lettering, WIDEST * lettering.size);
        if name.is_empty() {
            return true;
        }
        // The first names are the ones that matter. Later ones must find a clear spot, or they bury the network.
        let tolerance = if must { f32::INFINITY } else { (150.0 - 2.5 * self.written as f32).max(22.0) };
        let spots = FARTHER[..if must { FARTHER.len() } else { 1 }].iter().flat_map(|&farther| {
            let ranked = places(point, gap + farther, lettering.size).into_iter().enumerate();
            ranked.map(move |(rank, spot)| (1.5 * rank as f32 + DISTANCE * farther, spot))
        });
        let costs = spots.filter_map(|(dislike, (at, anchor))| {
            let room = font::bounds(&name, at, anchor, lettering);
            let harm = self.harm(room, point);
            (self.frame.encloses(room) && harm <= tolerance).then_some((harm + dislike, at, anchor, room))
        });
        let Some((_, at, anchor, room)) = costs.min_by(|a, b| a.0.total_cmp(&b.0)) else { return false };
        self.taken.push(room);
        self.written += 1;
        scene.text(name, at, anchor, lettering);
        true
    }

    /// The cost of giving some room to the name of a point.
    fn harm(&self, room: Rect, point: Xy) -> f32 {
        // The point's own dot is no obstacle, and neither is another dot that covers the point.
        let dots = self
            .dots
            .iter()
            .filter(|dot| !dot.contains(point))
            .map(|dot| (dot, COVERING_A_DOT * dot.width()));
        let things = self.taken.iter().map(|thing| (thing, COVERING_A_NAME)).chain(dots);
        // A name close to another point may be taken for that point's, and two close names read as one.
        let close = things.filter(|(thing, _)| thing.meets(room.grown(5.0)));
        let costs =
            close.map(|(thing, cost)| CLOSENESS + if thing.meets(room.grown(1.0)) { cost } else { 0.0 });
        costs.sum::<f32>() + self.lines.within(room)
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
