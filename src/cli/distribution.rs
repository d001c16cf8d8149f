//! Seeded random point sets.

use std::f64::consts::TAU;

/// SplitMix64 (Steele, Lea and Flood, 2014). A seed must give the same points in every release,
/// which no general-purpose generator crate promises.
pub(crate) struct Random(u64);

impl Random {
    pub(crate) fn new(seed: u64) -> Self {
        Self(seed)
    }

    /// A number in `[0, 1)`.
    pub(crate) fn unit(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut bits = self.0;
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((bits ^ (bits >> 31)) >> 11) as f64 / (1u64 << 53) as f64
    }

    /// A point in the square from the origin to `(side, side)`.
    fn in_square(&mut self, side: f64) -> [f64; 2] {
        [self.unit() * side, self.unit() * side]
    }
}

/// Uniform in a square of side √n, so one point a unit of area.
pub(crate) fn uniform(count: usize, seed: u64) -> Vec<[f64; 2]> {
    let mut random = Random::new(seed);
    let side = (count as f64).sqrt();
    (0..count).map(|_| random.in_square(side)).collect()
}

/// √n squares of √n uniform points, each a hundredth of the side of the `uniform` domain.
pub(crate) fn clustered(count: usize, seed: u64) -> Vec<[f64; 2]> {
    let mut random = Random::new(seed);
    let side = (count as f64).sqrt();
    let corners: Vec<_> = (0..side.ceil() as usize).map(|_| random.in_square(0.99 * side)).collect();
    (0..count)
        .map(|index| {
            let corner = corners[(index as u64 * corners.len() as u64 / count as u64) as usize];
            let offset = random.in_square(0.01 * side);
            [corner[0] + offset[0], corner[1] + offset[1]]
        })
        .collect()
}

/// Normal about the centre of the `uniform` domain, with a sixth of its side as standard deviation.
pub(crate) fn normal(count: usize, seed: u64) -> Vec<[f64; 2]> {
    let mut random = Random::new(seed);
    let side = (count as f64).sqrt();
    (0..count)
        .map(|_| {
            let radius = side / 6.0 * (-2.0 * (1.0 - random.unit()).ln()).sqrt();
            let (sin, cos) = (TAU * random.unit()).sin_cos();
            [side / 2.0 + radius * cos, side / 2.0 + radius * sin]
        })
        .collect()
}
