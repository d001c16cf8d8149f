//! The dots of a map's points, which grow with their weights.

use super::scene::{Scene, Xy};
use super::style::{INK, PAPER};
use super::view::View;

/// Of points with weights, so many of the heaviest may get a name, and so many get a large one in any case.
const MOST_NAMED: usize = 150;
const MOST_PROMINENT: usize = 10;
/// The radius of the heaviest point, as a share of the frame's longer side.
const LARGEST_RADIUS: f32 = 0.0065;
/// A dot of at least this radius gets a pale rim, so that it stands out from heavy lines.
const RIMMED: f32 = 2.5;

#[derive(Clone, Copy)]
pub(super) struct Dot {
    pub(super) point: usize,
    pub(super) at: Xy,
    /// 0 if the point is not drawn.
    pub(super) radius: f32,
}

pub(super) struct Dots {
    /// The heaviest first.
    all: Vec<Dot>,
    has_weights: bool,
    /// So many of the first are the map's chief places.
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
        let (usual, largest) =
            (usual.unwrap_or(0.0), LARGEST_RADIUS * view.frame.width().max(view.frame.height()));
        let weight = |rank: usize| Some(weights?[visible.get(rank)?.0]);
        let [heaviest, lightest] =
            [0, visible.len().saturating_sub(1)].map(|rank| weight(rank).unwrap_or(0.0));
        let dot = |(rank, &(point, at)): (usize, &(usize, Xy))| {
            let radius = match weight(rank).filter(|_| heaviest > lightest) {
                Some(_) if usual == 0.0 && rank >= MOST_NAMED => 0.0,
                // The dot's area grows with the weight. Radii are rounded, so that dots can be drawn in a few sets.
                Some(weight) => {
                    let least = (0.6 * usual).max(1.0);
                    let radius = least
                        + (largest - least).max(0.0)
                            * ((weight - lightest) / (heaviest - lightest)).sqrt() as f32;
                    (4.0 * radius).round() / 4.0
                }
                None => usual,
            };
            Dot { point, at, radius }
        };
        let is_prominent = |&rank: &usize| weight(rank).is_some_and(|weight| weight > lightest);
        let prominent = (0..MOST_PROMINENT.min(visible.len().isqrt())).take_while(is_prominent).count();
        Self { all: visible.iter().enumerate().map(dot).collect(), has_weights: weights.is_some(), prominent }
    }

    pub(super) fn draw(&self, scene: &mut Scene) {
        for same in self.all.chunk_by(|a, b| a.radius == b.radius).rev().filter(|same| same[0].radius > 0.0) {
            let (centres, radius) = (Vec::from_iter(same.iter().map(|dot| dot.at)), same[0].radius);
            if self.prominent > 0 && radius >= RIMMED {
                scene.dots("rim", centres.clone(), radius + 1.0, PAPER);
            }
            scene.dots("point", centres, radius, INK);
        }
    }

    /// The dots that may get a name, in the order in which they do.
    pub(super) fn named(&self) -> &[Dot] {
        if self.has_weights { &self.all[..self.all.len().min(MOST_NAMED)] } else { &self.all }
    }
}
