//! A raster as the caller gives it.

use std::sync::OnceLock;

use super::closed_steps::ClosedSteps;
use crate::spanner::barriers::Barriers;
use crate::spanner::error::Error;
use crate::spanner::geometry::MAX_POINTS;

/// With fewer columns, a step across the seam could join the same cells as another.
const FEWEST_COLUMNS_TO_WRAP: usize = 7;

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
    pub(super) rules: StepRules,
    pub(super) wraps: bool,
    /// A route has a vertex wherever it enters another of so many equal bands of columns.
    pub(super) sectors: usize,
    pub(in crate::spanner) barriers: Option<Barriers>,
    /// What the barriers close. It is found when it is first needed, and kept for later builds.
    closed: OnceLock<ClosedSteps>,
}

/// Which steps a route may take.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct StepRules {
    pub(super) neighbours: usize,
    pub(super) max_grade: f64,
    pub(super) crosses_corners: bool,
}

impl StepRules {
    pub(super) const USUAL: Self = Self { neighbours: 8, max_grade: f64::INFINITY, crosses_corners: false };

    /// The most columns or rows that a step moves by.
    pub(super) fn reach(self) -> usize {
        match self.neighbours {
            8 => 1,
            16 => 2,
            _ => 3,
        }
    }
}

impl Terrain {
    /// Even ground of so many columns and rows. `origin` is the outer corner of the first cell, and `cell` what
    /// x and y gain with each column and row; that for y is negative if the first row is the northernmost.
    pub fn new(size: [usize; 2], origin: [f64; 2], cell: [f64; 2]) -> Self {
        Self {
            size,
            origin,
            cell,
            costs: None,
            heights: None,
            grade: 0.1,
            scales: Vec::new(),
            rules: StepRules::USUAL,
            wraps: false,
            sectors: 1,
            barriers: None,
            closed: OnceLock::new(),
        }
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

    /// Makes steps impassable that are steeper than this anywhere, as a rise over a run.
    pub fn max_grade(self, max_grade: f64) -> Self {
        Self { rules: StepRules { max_grade, ..self.rules }, ..self }
    }

    /// Sets the number of cells that a step can lead to: 8, which is the default, 16 or 32.
    ///
    /// A longer step pays for each cell that it crosses, by its length there. It takes a height wherever it crosses
    /// a row or a column of centres, from the two nearest on that, and each part pays for its own grade. With 16 or
    /// 32, a part that leads through a corner costs at least as much as in the cheaper of the two cells beside it.
    ///
    /// ```
    /// use geospanner::{Builder, Ground, Terrain};
    ///
    /// let terrain = Terrain::new([3, 2], [0.0, 0.0], [1.0, 1.0]).neighbours(16);
    /// let spanner = Builder::new(2.0).build_on(Ground::Terrain(&terrain), [[0.5, 0.5], [2.5, 1.5]])?;
    /// assert_eq!(spanner.routes()[0].vertices(), [[0.5, 0.5], [2.5, 1.5]]);
    /// # Ok::<(), geospanner::Error>(())
    /// ```
    pub fn neighbours(self, neighbours: usize) -> Self {
        Self { rules: StepRules { neighbours, ..self.rules }, closed: OnceLock::new(), ..self }
    }

    /// Lets a step lead through a corner whatever the two cells beside it are, as along a road that is one cell wide.
    pub fn cross_corners(self) -> Self {
        Self { rules: StepRules { crosses_corners: true, ..self.rules }, ..self }
    }

    /// Makes the first column the neighbour of the last, as on a raster of the whole globe. The x of a route jumps
    /// where it passes between them. A terrain of fewer than 7 columns stays as it is.
    pub fn wrap_around(self) -> Self {
        Self { wraps: self.size[0] >= FEWEST_COLUMNS_TO_WRAP, closed: OnceLock::new(), ..self }
            .in_short_segments()
    }

    /// Keeps the segments of routes short. One that spans much of the globe would be read as another line.
    pub(crate) fn in_short_segments(self) -> Self {
        Self { sectors: 180, ..self }
    }

    /// Closes every step that enters a barrier or crosses a wall, however thin. A step may touch a corner, but not
    /// run along a boundary or end on one. The barriers are in the terrain's coordinates.
    pub fn barriers(self, barriers: Barriers) -> Self {
        Self { barriers: Some(barriers), closed: OnceLock::new(), ..self }
    }

    /// The steps that the barriers close, if there are any. The terrain must be valid.
    pub(super) fn closed_steps(&self) -> Result<Option<&ClosedSteps>, Error> {
        if let Some(barriers) = self.barriers.as_ref().filter(|_| self.closed.get().is_none()) {
            // Waiting for another thread to find them could block the threads that it needs for that.
            let found = ClosedSteps::new(self, barriers)?;
            self.closed.get_or_init(|| found);
        }
        Ok(self.closed.get())
    }

    /// The costs as a picture shows them, if there are barriers: NaN in those, and along one side of each wall.
    #[cfg(feature = "cli")]
    pub(crate) fn costs_with_barriers(&self) -> Option<Vec<f64>> {
        let (count, closed) = (self.validate().ok()?, self.closed_steps().ok()??);
        let cost = |cell: usize| self.costs.as_ref().map_or(1.0, |costs| costs[cell]);
        Some(
            (0..count)
                .map(|cell| if closed.is_drawn_at(cell, self.size[0]) { f64::NAN } else { cost(cell) })
                .collect(),
        )
    }

    /// The columns and rows from the centre of the first cell to a point.
    pub(super) fn among_centres(&self, point: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| (point[axis] - self.origin[axis]) / self.cell[axis] - 0.5)
    }

    /// The cell in a column and a row, which may lie off the terrain or beyond its seam.
    #[inline(always)]
    pub(super) fn cell_in(&self, [column, row]: [isize; 2]) -> Option<usize> {
        let [columns, rows] = self.size;
        let column = if self.wraps { column.rem_euclid(columns as isize) } else { column } as usize;
        (column < columns && (row as usize) < rows).then(|| row as usize * columns + column)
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
        } else if self.rules.max_grade.is_nan() || self.rules.max_grade < 0.0 {
            "its greatest grade is not a number of at least 0"
        } else if ![8, 16, 32].contains(&self.rules.neighbours) {
            "its cells have not 8, 16 or 32 neighbours"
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
