//! The cells of a terrain: where they are, and what the steps between them cost.

use super::terrain::Terrain;
use crate::spanner::error::Error;

/// The columns and rows to each of the 8 neighbours.
pub(super) const HEADINGS: [[i8; 2]; 8] =
    [[-1, -1], [0, -1], [1, -1], [-1, 0], [1, 0], [-1, 1], [0, 1], [1, 1]];

/// What the steps of one heading from one row have in common.
#[derive(Clone, Copy)]
pub(super) struct StepLength {
    pub(super) length: f64,
    /// The length times `(grade / G)²` is this times the square of the climb.
    per_climb_squared: f64,
}

impl StepLength {
    /// The cost of such a step, given the sum of its two cells' costs.
    #[inline(always)]
    fn cost(self, sum: f64, climb: f64) -> f64 {
        sum / 2.0 * (self.length + climb * climb * self.per_climb_squared)
    }
}

pub(super) struct Cells<'a> {
    pub(super) terrain: &'a Terrain,
    pub(super) count: usize,
    /// For each half row from the centre of the first: a step along a row, along a column, and diagonally.
    lengths: Vec<[StepLength; 3]>,
    /// The lengths of a unit of x and of y in the middle row.
    pub(super) middle_scale: [f64; 2],
}

impl<'a> Cells<'a> {
    pub(super) fn new(terrain: &'a Terrain) -> Result<Self, Error> {
        let count = terrain.validate()?;
        let step =
            |length: f64| StepLength { length, per_climb_squared: (length * terrain.grade.powi(2)).recip() };
        let sides = (0..2 * terrain.size[1] - 1).map(|half_rows| terrain.sides(half_rows));
        let lengths = sides.map(|[width, height]| [width, height, width.hypot(height)].map(step)).collect();
        let middle = terrain.sides(terrain.size[1] - 1);
        Ok(Self {
            terrain,
            count,
            lengths,
            middle_scale: [0, 1].map(|at| middle[at] / terrain.cell[at].abs()),
        })
    }

    #[inline(always)]
    pub(super) fn column_and_row(&self, cell: usize) -> [usize; 2] {
        // Dividing 32 bits is the faster.
        let (cell, columns) = (cell as u32, self.terrain.size[0] as u32);
        [(cell % columns) as usize, (cell / columns) as usize]
    }

    pub(super) fn centre(&self, cell: usize) -> [f64; 2] {
        let (Terrain { origin, cell: side, .. }, at) = (self.terrain, self.column_and_row(cell));
        [0, 1].map(|axis| origin[axis] + side[axis] * (at[axis] as f64 + 0.5))
    }

    /// The columns and rows from the origin to a point.
    fn in_cells(&self, point: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| (point[axis] - self.terrain.origin[axis]) / self.terrain.cell[axis])
    }

    /// Whether a point is on the terrain or, but for rounding, on its border.
    pub(super) fn contains(&self, point: [f64; 2]) -> bool {
        self.in_cells(point)
            .into_iter()
            .zip(self.terrain.size)
            .all(|(at, size)| (-1e-6..size as f64 + 1e-6).contains(&at))
    }

    /// The cell that holds a point on the terrain.
    pub(super) fn cell_at(&self, point: [f64; 2]) -> usize {
        let ([columns, rows], at) = (self.terrain.size, self.in_cells(point));
        (at[1] as usize).min(rows - 1) * columns + (at[0] as usize).min(columns - 1)
    }

    /// The length of a straight line, at the scale of the row that holds its middle.
    pub(super) fn length_between(&self, a: [f64; 2], b: [f64; 2]) -> f64 {
        let [_, row] = self.column_and_row(self.cell_at([0, 1].map(|axis| a[axis].midpoint(b[axis]))));
        let ([width, height], a, b) = (self.terrain.sides(2 * row), self.in_cells(a), self.in_cells(b));
        ((b[0] - a[0]) * width).hypot((b[1] - a[1]) * height)
    }

    #[inline(always)]
    pub(super) fn cost(&self, cell: usize) -> f64 {
        self.terrain.costs.as_ref().map_or(1.0, |costs| costs[cell])
    }

    #[inline(always)]
    fn height(&self, cell: usize) -> f64 {
        self.terrain.heights.as_ref().map_or(0.0, |heights| heights[cell])
    }

    #[inline(always)]
    pub(super) fn is_passable(&self, cell: usize) -> bool {
        self.cost(cell).is_finite() & self.height(cell).is_finite()
    }

    #[inline(always)]
    pub(super) fn step_length(&self, row: usize, [across, down]: [i8; 2]) -> StepLength {
        let kind = if down == 0 { 0 } else { 1 + usize::from(across != 0) };
        self.lengths[(2 * row).wrapping_add_signed(down.into())][kind]
    }

    /// Visits the far cell and the cost of each step from a passable cell. Both directions cost the same, bit
    /// for bit.
    #[inline(always)]
    pub(super) fn steps(&self, from: usize, mut visit: impl FnMut(usize, f64)) {
        let ([column, row], [columns, rows]) = (self.column_and_row(from), self.terrain.size);
        let (cost, height) = (self.cost(from), self.height(from));
        let is_inner = (1..columns - 1).contains(&column) && (1..rows - 1).contains(&row);
        if is_inner && let Some(costs) = self.costs_of_all_steps(from, row) {
            let (above, below) = (from - columns, from + columns);
            let cells = [above - 1, above, above + 1, from - 1, from + 1, below - 1, below, below + 1];
            return cells.into_iter().zip(costs).for_each(
                #[inline(always)]
                |(to, cost)| visit(to, cost),
            );
        }
        let neighbour = |[across, down]: [i8; 2]| {
            from.wrapping_add_signed(isize::from(down) * columns as isize + isize::from(across))
        };
        for heading @ [across, down] in HEADINGS {
            let is_inside = column.wrapping_add_signed(across.into()) < columns
                && row.wrapping_add_signed(down.into()) < rows;
            let to = neighbour(heading);
            if !is_inside || !self.is_passable(to) {
                continue;
            }
            // A diagonal step cannot pass between two impassable cells. For any other, `from` is one of these.
            if !self.is_passable(neighbour([across, 0])) && !self.is_passable(neighbour([0, down])) {
                continue;
            }
            visit(to, self.step_length(row, heading).cost(cost + self.cost(to), self.height(to) - height));
        }
    }

    /// The usual case of `steps`, without branches: a cell off the border whose neighbours are all passable.
    #[inline(always)]
    fn costs_of_all_steps(&self, from: usize, row: usize) -> Option<[f64; 8]> {
        let Terrain { costs, heights, size: [columns, _], .. } = self.terrain;
        let (cost, costs) = costs.as_ref().map_or((1.0, [1.0; 8]), |it| neighbourhood(it, from, *columns));
        let (height, heights) =
            heights.as_ref().map_or((0.0, [0.0; 8]), |it| neighbourhood(it, from, *columns));
        let [above, level, below] = &self.lengths[2 * row - 1..2 * row + 2] else { return None };
        let steps = [above[2], above[1], above[2], level[0], level[0], below[2], below[1], below[2]];
        let mut of_steps = [0.0; 8];
        for at in 0..8 {
            of_steps[at] = steps[at].cost(cost + costs[at], heights[at] - height);
        }
        // A cost or a height that is not finite leaves no step to it finite.
        let [a, b, c, d, e, f, g, h] = of_steps;
        (((a + c) + (e + g)) + ((b + d) + (f + h))).is_finite().then_some(of_steps)
    }

    /// The passable cell whose centre is nearest to a point on the terrain, and its distance. There must be one.
    /// A tie goes to the lower coordinates.
    pub(super) fn nearest_passable(&self, point: [f64; 2]) -> (usize, f64) {
        let ([columns, rows], at) = (self.terrain.size, self.in_cells(point));
        let [column, row] = self.column_and_row(self.cell_at(point));
        let sides = self.terrain.sides(2 * row);
        let distance = |cell: usize| {
            let centre = self.column_and_row(cell);
            let [across, down] = [0, 1].map(|axis| (centre[axis] as f64 + 0.5 - at[axis]) * sides[axis]);
            across.hypot(down)
        };
        let (mut best, mut least) = (0, f64::INFINITY);
        // The cells of a square ring are at least its radius, less half a cell, from the point.
        for radius in 0..columns.max(rows) {
            if (radius as f64 - 0.5) * sides[0].min(sides[1]) > least {
                break;
            }
            for ring_row in row.saturating_sub(radius)..rows.min(row + radius + 1) {
                let stride = if ring_row.abs_diff(row) == radius { 1 } else { 2 * radius };
                let ring =
                    (0..=2 * radius).step_by(stride).filter_map(|step| (column + step).checked_sub(radius));
                let cells = ring.filter(|&column| column < columns).map(|column| ring_row * columns + column);
                for cell in cells.filter(|&cell| self.is_passable(cell)) {
                    if (distance(cell), self.centre(cell)) < (least, self.centre(best)) {
                        (best, least) = (cell, distance(cell));
                    }
                }
            }
        }
        (best, least)
    }
}

/// The value of a cell off the border, and those of its neighbours in the order of `HEADINGS`.
#[inline(always)]
fn neighbourhood(values: &[f64], cell: usize, columns: usize) -> (f64, [f64; 8]) {
    let (above, level, below) =
        (&values[cell - columns - 1..][..3], &values[cell - 1..][..3], &values[cell + columns - 1..][..3]);
    (level[1], [above[0], above[1], above[2], level[0], level[2], below[0], below[1], below[2]])
}
