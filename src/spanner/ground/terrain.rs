//! A raster as the caller gives it.

use crate::spanner::error::Error;
use crate::spanner::geometry::MAX_POINTS;

/// A grid of cells with costs, heights or both, for [routes to cross](crate::Ground::Terrain).
///
/// A route steps from the centre of a cell to that of one of its 8 neighbours. A step costs its length, times
/// the mean of the two cells' costs, times `1 + (its grade / G)²`. A cell whose cost or height is NaN or infinite
/// is impassable, and so is the corner between two such cells.
///
/// ```
/// use geospanner::{Builder, Ground, Terrain};
///
/// // A wall between two farms, with a gate in the last row.
/// let wall = f64::NAN;
/// let costs = vec![1.0, wall, 1.0, 1.0, wall, 1.0, 1.0, 1.0, 1.0];
/// let terrain = Terrain::new([3, 3], [0.0, 0.0], [10.0, 10.0]).costs(costs);
/// let spanner = Builder::new(2.0).build_on(Ground::Terrain(&terrain), [[5.0, 5.0], [25.0, 5.0]])?;
/// assert_eq!(spanner.routes()[0].vertices(), [[5.0, 5.0], [5.0, 15.0], [15.0, 25.0], [25.0, 15.0], [25.0, 5.0]]);
/// # Ok::<(), geospanner::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Terrain {
    pub(super) size: [usize; 2],
    pub(super) origin: [f64; 2],
    pub(super) cell: [f64; 2],
    pub(crate) costs: Option<Vec<f64>>,
    pub(crate) heights: Option<Vec<f64>>,
    pub(super) grade: f64,
    /// At the centre of each row, and halfway between each two. Empty if it is 1 everywhere.
    scales: Vec<[f64; 2]>,
}

impl Terrain {
    /// Even ground of so many columns and rows. `origin` is the outer corner of the first cell, and `cell` what
    /// x and y gain with each column and row; that for y is negative if the first row is the northernmost.
    pub fn new(size: [usize; 2], origin: [f64; 2], cell: [f64; 2]) -> Self {
        Self { size, origin, cell, costs: None, heights: None, grade: 0.1, scales: Vec::new() }
    }

    /// Sets what a unit of length costs in each cell, row by row: at least 0, and by default 1.
    pub fn costs(self, costs: Vec<f64>) -> Self {
        Self { costs: Some(costs), ..self }
    }

    /// Sets the height of each cell, row by row, in the unit of length.
    pub fn heights(self, heights: Vec<f64>) -> Self {
        Self { heights: Some(heights), ..self }
    }

    /// Sets G, the grade at which a step costs double: above 0, and by default 0.1.
    pub fn grade(self, grade: f64) -> Self {
        Self { grade, ..self }
    }

    /// Sets the lengths of one unit of x and one of y, at each y. By default both are 1.
    ///
    /// ```
    /// // Longitude and latitude, with lengths in metres.
    /// let terrain = geospanner::Terrain::new([360, 360], [7.0, 47.0], [0.001, -0.001])
    ///     .scale(|latitude| [111_195.0 * latitude.to_radians().cos(), 111_195.0]);
    /// ```
    pub fn scale(self, lengths: impl Fn(f64) -> [f64; 2]) -> Self {
        let y = |half_rows: usize| self.origin[1] + self.cell[1] * half_rows as f64 / 2.0;
        Self { scales: (1..2 * self.size[1].min(MAX_POINTS)).map(y).map(lengths).collect(), ..self }
    }

    /// The width and the height of a cell, so many half rows after the centre of the first.
    pub(super) fn sides(&self, half_rows: usize) -> [f64; 2] {
        let scale = self.scales.get(half_rows).unwrap_or(&[1.0; 2]);
        [0, 1].map(|axis| self.cell[axis].abs() * scale[axis])
    }

    /// The number of cells, unless something is wrong with the terrain.
    pub(super) fn validate(&self) -> Result<usize, Error> {
        let count = self.size[0].saturating_mul(self.size[1]);
        if count > MAX_POINTS {
            return Err(Error::TooManyPoints { count, limit: MAX_POINTS });
        }
        let is_length = |length: f64| (1e-100..1e100).contains(&length);
        let reason = if count == 0 {
            "it has no cells"
        } else if !self.origin.iter().all(|at| at.is_finite()) {
            "its origin is not finite"
        } else if !(0..2 * self.size[1] - 1).flat_map(|half_rows| self.sides(half_rows)).all(is_length) {
            "the sides of its cells are not all positive and finite"
        } else if !is_length(self.grade) {
            "its grade is not a finite number above 0"
        } else {
            return self.validate_values(count);
        };
        Err(Error::InvalidTerrain { reason })
    }

    fn validate_values(&self, count: usize) -> Result<usize, Error> {
        if let Some(values) = self.costs.iter().chain(&self.heights).find(|values| values.len() != count) {
            return Err(Error::WrongCount { expected: count, given: values.len() });
        }
        match self.costs.iter().flatten().position(|cost| *cost < 0.0 && cost.is_finite()) {
            Some(index) => Err(Error::InvalidCost { index }),
            None => Ok(count),
        }
    }
}
