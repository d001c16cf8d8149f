//! The directions of the steps between cells, and what the steps of one direction have in common.

/// The columns and rows to each neighbour: the nearest 8, then 8 more, then 16 more.
#[rustfmt::skip]
pub(super) const HEADINGS: [[i8; 2]; 32] = [
    [-1, -1], [0, -1], [1, -1], [-1, 0], [1, 0], [-1, 1], [0, 1], [1, 1],
    [-1, -2], [1, -2], [-2, -1], [2, -1], [-2, 1], [2, 1], [-1, 2], [1, 2],
    [-2, -3], [-1, -3], [1, -3], [2, -3], [-3, -2], [3, -2], [-3, -1], [3, -1],
    [-3, 1], [3, 1], [-3, 2], [3, 2], [-2, 3], [-1, 3], [1, 3], [2, 3],
];

/// The headings without their signs, in the same order.
pub(super) const SHAPES: [[i8; 2]; 9] =
    [[1, 0], [0, 1], [1, 1], [2, 1], [1, 2], [3, 1], [1, 3], [3, 2], [2, 3]];

/// The index of a heading's shape.
#[inline(always)]
pub(super) fn shape_of([across, down]: [i8; 2]) -> usize {
    const BY_ROWS_AND_COLUMNS: [[u8; 4]; 4] = [[0, 0, 0, 0], [1, 2, 3, 5], [0, 4, 0, 7], [0, 6, 8, 0]];
    BY_ROWS_AND_COLUMNS[down.unsigned_abs() as usize][across.unsigned_abs() as usize].into()
}

/// What the steps of one heading from one row have in common.
#[derive(Clone, Copy)]
pub(super) struct StepLength {
    pub(super) length: f64,
    /// The length times `(grade / G)²` is this times the square of the climb.
    per_climb_squared: f64,
}

impl StepLength {
    pub(super) fn new(length: f64, doubling_grade: f64) -> Self {
        Self { length, per_climb_squared: (length * doubling_grade.powi(2)).recip() }
    }

    /// The same for one of so many equal parts of a step.
    #[inline(always)]
    pub(super) fn part(self, parts: f64) -> Self {
        Self { length: self.length * parts.recip(), per_climb_squared: self.per_climb_squared * parts }
    }

    /// The cost of such a step, given twice the mean cost of the cells that it crosses.
    #[inline(always)]
    pub(super) fn cost(self, sum: f64, climb: f64) -> f64 {
        sum / 2.0 * (self.length + climb * climb * self.per_climb_squared)
    }
}
