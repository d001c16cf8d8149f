//! One of PROJ's coordinate operations, applied to arrays of points.

use proj::Proj;
use rayon::prelude::*;

use super::binding::{self, Direction, Recipe, SharedProj};
use super::xy::Xy;

/// A thread makes its own copy of the operation, which pays only if it has this many points.
const POINTS_PER_THREAD: usize = 20_000;

pub(super) struct Transformation {
    recipe: Recipe,
    proj: SharedProj,
}

impl Transformation {
    /// From one CRS to another, easting or longitude first on both sides.
    pub(super) fn between(from: &str, to: &str) -> Option<Self> {
        let proj = SharedProj::new(|| Proj::new_known_crs(from, to, None).ok())?;
        Some(Self { recipe: Recipe::Between(from.to_owned(), to.to_owned()), proj })
    }

    /// The operation that a PROJ string defines. Its angles are in radians.
    pub(super) fn operation(definition: &str) -> Option<Self> {
        let proj = SharedProj::new(|| Proj::new(definition).ok())?;
        Some(Self { recipe: Recipe::Operation(definition.to_owned()), proj })
    }

    /// Transforms points in place, on all threads when they are many.
    pub(super) fn apply(&self, direction: Direction, points: &mut [Xy]) {
        let threads = rayon::current_num_threads().min(points.len() / POINTS_PER_THREAD);
        if threads > 1 {
            let chunks = points.par_chunks_mut(points.len().div_ceil(threads));
            return chunks.for_each(|chunk| binding::transform_unlocked(&self.recipe, direction, chunk));
        }
        self.proj.with(|proj| {
            for point in points {
                let moved = proj.project((point[0], point[1]), direction == Direction::Inverse);
                *point = moved.map_or([f64::NAN; 2], Xy::from);
            }
        });
    }

    /// Whether, at any of these points, PROJ knows no shift between the two datums and applies none.
    pub(super) fn lacks_datum_shift(&self, mut points: impl Iterator<Item = Xy>) -> bool {
        self.proj.with(|proj| {
            // PROJ chooses an operation for each point, and describes the one that it used last.
            let is_ballpark = || proj.proj_info().description.is_some_and(|name| name.contains("Ballpark"));
            points.any(|[x, y]| proj.convert((x, y)).is_ok() && is_ballpark())
        })
    }
}
