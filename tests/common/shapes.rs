//! Seeded point sets that are hard in different ways, for the tests and the benchmarks.
#![allow(dead_code, reason = "each program uses its own part")]

#[path = "../../src/cli/distribution.rs"]
mod distribution;

use std::f64::consts::TAU;

pub(crate) use distribution::{Random, clustered, normal, uniform};

pub type Points = Vec<[f64; 2]>;
pub type Shape = fn(usize, u64) -> Points;

/// The shapes that the benchmark holds against uniform points.
pub const HARD: [(&str, Shape); 6] = [
    ("grid", grid),
    ("line", line),
    ("circle", circle),
    ("parallel", parallel),
    ("nested", nested),
    ("outliers", outliers),
];

/// Every shape.
pub fn all() -> Vec<(&'static str, Shape)> {
    let plain: [(&str, Shape); 7] = [
        ("uniform", uniform),
        ("clustered", clustered),
        ("normal", normal),
        ("duplicates", duplicates),
        ("two-clusters", two_clusters),
        ("rows", rows),
        ("spiral", spiral),
    ];
    plain.into_iter().chain(HARD).collect()
}

fn scatter(count: usize, seed: u64, mut point: impl FnMut(usize, &mut Random) -> [f64; 2]) -> Points {
    let mut random = Random::new(seed);
    (0..count).map(|index| point(index, &mut random)).collect()
}

pub fn grid(count: usize, _seed: u64) -> Points {
    let side = count.isqrt().max(1);
    (0..count).map(|index| [(index % side) as f64, (index / side) as f64]).collect()
}

/// Random places on one slanted line.
pub fn line(count: usize, seed: u64) -> Points {
    scatter(count, seed, |_, random| {
        let along = 1000.0 * random.unit();
        [0.8 * along, 0.6 * along]
    })
}

/// Evenly spaced for even seeds, at random for odd ones.
pub fn circle(count: usize, seed: u64) -> Points {
    scatter(count, seed, |index, random| {
        let turn = if seed.is_multiple_of(2) { index as f64 / count as f64 } else { random.unit() };
        [1000.0 * (TAU * turn).cos(), 1000.0 * (TAU * turn).sin()]
    })
}

/// Two slanted lines, a tenth of their length apart.
pub fn parallel(count: usize, seed: u64) -> Points {
    scatter(count, seed, |index, random| {
        let (along, across) = (1000.0 * random.unit(), 100.0 * (index % 2) as f64);
        [0.8 * along - 0.6 * across, 0.6 * along + 0.8 * across]
    })
}

/// Clusters within clusters: ten to a level, each a twentieth of its parent's width.
pub fn nested(count: usize, seed: u64) -> Points {
    let mut random = Random::new(seed);
    let (mut points, mut width) = (vec![[0.0, 0.0]], 1e6);
    while points.len() < count {
        let parents = points.len();
        let mut child = |[x, y]: [f64; 2]| [x + width * random.unit(), y + width * random.unit()];
        points = (0..count.min(10 * parents)).map(|index| child(points[index % parents])).collect();
        width /= 20.0;
    }
    points.truncate(count);
    points
}

/// A dense core, and one point in a hundred up to a million times as far out.
pub fn outliers(count: usize, seed: u64) -> Points {
    scatter(count, seed, |index, random| {
        let width = if index.is_multiple_of(100) { 10f64.powf(1.0 + 5.0 * random.unit()) } else { 1.0 };
        [width * (random.unit() - 0.5), width * (random.unit() - 0.5)]
    })
}

/// Random cells of a small grid: many ties, many repeats, and both signs of zero.
pub fn duplicates(count: usize, seed: u64) -> Points {
    let side = (count as f64).sqrt();
    scatter(count, seed, |_, random| [0, 1].map(|_| (side * (random.unit() - 0.5)).round()))
}

pub fn two_clusters(count: usize, seed: u64) -> Points {
    scatter(count, seed, |index, random| [random.unit() + 7.0 * (index % 2) as f64, random.unit()])
}

/// Level rows of evenly spaced points, as on a circuit board.
pub fn rows(count: usize, _seed: u64) -> Points {
    let length = count.div_ceil(3).max(1);
    (0..count).map(|index| [(index % length) as f64, (length / 4 * (index / length).pow(2)) as f64]).collect()
}

/// Distances that grow over 30 orders of magnitude.
pub fn spiral(count: usize, seed: u64) -> Points {
    scatter(count, seed, |index, random| {
        let (radius, angle) = (10f64.powf(30.0 * index as f64 / count as f64), TAU * random.unit());
        [radius * angle.cos(), radius * angle.sin()]
    })
}

/// The points, moved and scaled alike in both axes to fit a square of the given side about a centre.
pub fn fitted(points: &[[f64; 2]], centre: [f64; 2], side: f64) -> Points {
    let low = [0, 1].map(|axis| points.iter().map(|point| point[axis]).fold(f64::INFINITY, f64::min));
    let high = [0, 1].map(|axis| points.iter().map(|point| point[axis]).fold(f64::NEG_INFINITY, f64::max));
    let factor = side / (high[0] - low[0]).max(high[1] - low[1]).max(f64::MIN_POSITIVE);
    let fit =
        |point: &[f64; 2]| [0, 1].map(|at| centre[at] + factor * (point[at] - (low[at] + high[at]) / 2.0));
    points.iter().map(fit).collect()
}
