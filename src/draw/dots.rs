//! The dots of a map's points, which grow with their weights.

use super::scene::{Scene, Xy};
use super::style::{INK, PAPER};
use super::view::View;

/// With more points in a frame, the few names that fit would be an arbitrary choice.
pub(super) const MOST_LABELLED: usize = 1000;
/// With weights it is not, and so many of the heaviest may still get a name.
const MOST_NAMED: usize = 150;
/// So many of the heaviest always get a name, in bold.
const MOST_PROMINENT: usize = 10;
/// The radius of the heaviest point, as a share of the frame's mean side.
const LARGEST_RADIUS: f32 = 0.007;
/// A dot of at least this radius gets a pale rim, so that it stands out from heavy lines.
const RIMMED: f32 = 2.5;

#[derive(Clone, Copy)]
pub(super) struct Dot {
    pub(super) point: usize,
    pub(super) at: Xy,
    pub(super) radius: f32,
}

/// The dots in one frame. A map that is too crowded for a dot at every point still shows its heaviest points.
pub(super) struct Dots {
    /// The heaviest first.
    all: Vec<Dot>,
    /// So many of the first are the map's chief places. There are none if all weigh the same.
    pub(super) prominent: usize,
}

impl Dots {
    /// `visible` has the points in the frame, heaviest first. `usual` is the radius without weights, if the map has
    /// room for a dot at every point.
    pub(super) fn new(
        visible: &[(usize, Xy)],
        weights: Option<&[f64]>,
        usual: Option<f32>,
        view: &View,
    ) -> Self {
        let weight = |rank: usize| Some(weights?[visible.get(rank)?.0]);
        let [heaviest, lightest] =
            [0, visible.len().saturating_sub(1)].map(|rank| weight(rank).unwrap_or(0.0));
        // From 0 for the lightest point to 1 for the heaviest; nothing if all weigh the same.
        let share =
            |rank| Some((weight(rank).filter(|_| heaviest > lightest)? - lightest) / (heaviest - lightest));

        let least = usual.map_or(1.0, |usual| (0.6 * usual).max(1.0));
        let growth = (LARGEST_RADIUS * (view.frame.width() * view.frame.height()).sqrt() - least).max(0.0);
        let radius = |rank: usize| match share(rank) {
            None => usual,
            Some(_) if usual.is_none() && rank >= MOST_NAMED => None,
            // The dot's area grows with the weight. Radii are rounded, so that dots can be drawn in a few sets.
            Some(share) => Some((4.0 * (least + growth * share.sqrt() as f32)).round() / 4.0),
        };
        let dot =
            |(rank, &(point, at)): (usize, &(usize, Xy))| Some(Dot { point, at, radius: radius(rank)? });
        let candidates = 0..MOST_PROMINENT.min(visible.len().isqrt());
        Self {
            all: visible.iter().enumerate().map_while(dot).collect(),
            prominent: candidates.take_while(|&rank| share(rank).is_some_and(|share| share > 0.0)).count(),
        }
    }

    pub(super) fn draw(&self, scene: &mut Scene) {
        let sets = self.all.chunk_by(|a, b| a.radius == b.radius);
        let centres = |set: &[Dot]| set.iter().map(|dot| dot.at).collect();
        for set in sets.clone().filter(|set| self.prominent > 0 && set[0].radius >= RIMMED) {
            scene.dots("rim", centres(set), set[0].radius + 1.0, PAPER);
        }
        sets.for_each(|set| scene.dots("point", centres(set), set[0].radius, INK));
    }

    /// The dots that may get a name, in the order in which they do.
    pub(super) fn named(&self) -> &[Dot] {
        match self.all.len() {
            count if count <= MOST_LABELLED => &self.all,
            _ => &self.all[..if self.prominent > 0 { MOST_NAMED } else { 0 }],
        }
    }
}
