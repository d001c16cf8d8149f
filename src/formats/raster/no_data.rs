//! The value that marks a cell as empty.

/// Files give it as text, whatever the type of the cells.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct NoData {
    pub(super) value: f64,
    /// The same as a whole number. Those of 64 bits do not all fit in `value`.
    pub(super) whole: Option<i128>,
}

impl NoData {
    pub(super) fn new(value: f64) -> Self {
        Self { value, whole: (value.fract() == 0.0).then_some(value as i128) }
    }

    pub(super) fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        // Older Windows programs print NaN and infinity as 1.#QNAN and 1.#INF.
        if text.contains(".#") || text.contains("nan(") {
            return Some(Self::new(f64::NAN));
        }
        let real = Self::new(text.replacen(',', ".", 1).parse().ok()?);
        Some(Self { whole: text.parse().ok().or(real.whole), ..real })
    }

    /// Whether a cell of any type holds this value, or the nearest to it that single precision has.
    pub(super) fn matches(&self, cell: f64) -> bool {
        cell == self.value || (f64::from(cell as f32) == cell && self.matches_f32(cell as f32))
    }

    /// Compares in single precision.
    pub(super) fn matches_f32(&self, cell: f32) -> bool {
        // The largest number is a usual marker, and is often printed with too few digits: -3.40282e+38.
        let is_extreme = || (self.value / f64::from(cell) - 1.0).abs() < 1e-5;
        cell == self.value as f32 || (cell.abs() == f32::MAX && is_extreme())
    }
}
