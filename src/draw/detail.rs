//! Chooses the part of a crowded map that a closer look should show.

use rayon::prelude::*;

use super::input::{Map, Position, Space};
use super::panel;
use super::scene::Xy;
use super::view::{Extent, View};
use crate::sphere::unit_vector;

/// A square with about `count` points, in the most crowded part of the view.
pub(super) fn busiest(map: &Map<'_>, view: &View, count: usize) -> Option<Extent> {
    const CELLS: usize = 24;
    let visible = panel::visible(map.points, view);
    let side = view.frame.width().max(view.frame.height()) / (CELLS - 1) as f32;
    let cell =
        |[x, y]: Xy| ((y - view.frame.top) / side) as usize * CELLS + ((x - view.frame.left) / side) as usize;
    let mut counts = [0usize; CELLS * CELLS];
    visible.iter().for_each(|&(_, at)| counts[cell(at)] += 1);
    let fullest = (0..counts.len()).max_by_key(|&cell| counts[cell])?;
    let inside = visible.iter().filter(|&&(_, at)| cell(at) == fullest);
    let mut inside: Vec<Position> = inside.map(|&(point, _)| map.points[point]).collect();

    // A point amid the others: the middle one from south to north, of the middle fifth from west to east.
    inside.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
    let (from, to) = (inside.len() * 2 / 5, (inside.len() * 3).div_ceil(5));
    let fifth = &mut inside[from..to];
    fifth.sort_unstable_by(|a, b| a[1].total_cmp(&b[1]));
    let centre = *fifth.get(fifth.len() / 2)?;

    let space = map.space;
    let solid = |at: Position| match space {
        Space::Plane { .. } => [at[0], at[1], 0.0],
        Space::Globe => unit_vector(at),
    };
    let here = solid(centre);
    let squared = |there: [f64; 3]| (0..3).map(|axis| (there[axis] - here[axis]).powi(2)).sum::<f64>();
    let mut squares: Vec<f64> =
        map.points.par_iter().map(|&at| squared(solid(at))).filter(|&it| it > 0.0).collect();
    let last = count.min(squares.len().checked_sub(1)?);
    let radius = squares.select_nth_unstable_by(last, f64::total_cmp).1.sqrt();
    // The square with that circle's area.
    Some(Extent::window(space, centre, radius * std::f64::consts::PI.sqrt() / 2.0))
}
