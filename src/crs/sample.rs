//! A few points that cover a layer, for tests that would be slow on all of them.

use super::xy::Xy;

/// All the points if they are no more than a grid of this side has cells, else those of [`spread`].
pub(super) fn sample(points: &[Xy], side: usize) -> Vec<Xy> {
    if points.len() <= side * side { points.to_vec() } else { spread(points, side) }
}

/// The outermost points in eight directions, and one from each cell of a grid of this side.
///
/// Ties go to the least coordinates, so neither the order of the points nor repeats change the result.
pub(super) fn spread(points: &[Xy], side: usize) -> Vec<Xy> {
    let Some(&first) = points.first() else { return Vec::new() };
    let mut outermost = [(f64::NEG_INFINITY, first); 8];
    for &point @ [x, y] in points {
        for (best, reach) in outermost.iter_mut().zip([x, y, -x, -y, x + y, x - y, y - x, -x - y]) {
            if reach > best.0 || (reach == best.0 && point < best.1) {
                *best = (reach, point);
            }
        }
    }
    let slot = |point: Xy, axis: usize| {
        let (low, high) = (-outermost[axis + 2].0, outermost[axis].0);
        (((point[axis] - low) / (high - low) * side as f64) as usize).min(side - 1)
    };
    let mut cells = vec![None; side * side];
    for &point in points {
        let cell = &mut cells[slot(point, 0) * side + slot(point, 1)];
        if cell.is_none_or(|held| point < held) {
            *cell = Some(point);
        }
    }
    outermost.iter().map(|best| best.1).chain(cells.into_iter().flatten()).collect()
}
