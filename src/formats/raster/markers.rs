//! Finding values that stand for no data in a raster that does not declare them.
//!
//! A value is taken for such a marker if it is a usual one, and lies well outside the raster's other values. So
//! a depth of -999 among others like it draws no warning.

use super::reading::Meaning;

/// The limits of the types of whole numbers, and their neighbours.
const LIMITS: [f64; 11] = [
    -2_147_483_648.0,
    -2_147_483_647.0,
    -32_768.0,
    -32_767.0,
    -32_766.0,
    255.0,
    32_767.0,
    32_768.0,
    65_535.0,
    2_147_483_647.0,
    4_294_967_295.0,
];
/// These are markers only among heights. As costs they may well be meant.
const NO_HEIGHTS: [f64; 16] = [
    -99_999.0, -32_000.0, -10_000.0, -9999.99, -9999.9, -9999.0, -9998.0, -8888.0, -1000.0, -999.99, -999.9,
    -999.0, -500.0, -99.0, 9999.0, 99_999.0,
];
/// A marker is further from all other values than this, and than this share of their range.
const LEAST_GAP: f64 = 100.0;
const LEAST_GAP_SHARE: f64 = 0.05;
const MOST_MARKERS: usize = 32;

/// What is known of the stored values that have been read so far.
#[derive(Clone, PartialEq)]
pub(super) struct Survey {
    meaning: Meaning,
    /// The least and the greatest of the values that are no usual markers.
    range: [f64; 2],
    candidates: Vec<f64>,
}

impl Survey {
    pub(super) fn new(meaning: Meaning) -> Self {
        Self { meaning, range: [f64::INFINITY, f64::NEG_INFINITY], candidates: Vec::new() }
    }

    pub(super) fn add_all(&mut self, values: &[f64]) {
        let mut last = f64::NAN;
        for &value in values {
            if (value < self.range[0] || value > self.range[1]) && value != last {
                self.add(value);
                last = value;
            }
        }
    }

    pub(super) fn merge(&mut self, other: &Self) {
        other.range.iter().chain(&other.candidates).for_each(|&value| self.add(value));
    }

    fn add(&mut self, value: f64) {
        if !value.is_finite() {
            return;
        }
        if !self.is_usual_marker(value) {
            self.range = [self.range[0].min(value), self.range[1].max(value)];
        } else if !self.candidates.contains(&value) && self.candidates.len() < MOST_MARKERS {
            self.candidates.push(value);
        }
    }

    fn is_usual_marker(&self, value: f64) -> bool {
        let is_in = |markers: &[f64]| markers.iter().any(|&marker| marker as f32 == value as f32);
        match self.meaning {
            Meaning::Heights => {
                value == 0.0 || value.abs() >= 999_999.0 || is_in(&LIMITS) || is_in(&NO_HEIGHTS)
            }
            Meaning::Costs => value.abs() >= 1e20 || is_in(&LIMITS),
            Meaning::Classes | Meaning::Labels => false,
        }
    }

    /// The likely markers, in rising order.
    pub(super) fn markers(&self) -> Vec<f64> {
        let [low, high] = self.range;
        let gap = LEAST_GAP.max(LEAST_GAP_SHARE * (high - low));
        let is_marker = |&value: &f64| {
            // A small number is a likely height or cost, unless it stands apart from values that vary.
            let is_telling = value.abs() > 255.0 || low < high;
            let is_apart =
                if low > high { value.abs() >= 9999.0 } else { value < low - gap || value > high + gap };
            is_telling && is_apart
        };
        let mut markers: Vec<_> = self.candidates.iter().copied().filter(is_marker).collect();
        markers.sort_by(f64::total_cmp);
        markers
    }
}
