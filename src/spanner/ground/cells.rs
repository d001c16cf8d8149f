//! The cells of a terrain: where they are, and which of them are passable.

use rayon::prelude::*;

use super::closed_steps::{ALL_CLOSED, ClosedSteps};
use super::headings::{SHAPES, StepLength, shape_of};
use super::terrain::{StepRules, Terrain};
use crate::spanner::error::Error;

/// A point whose nearest cell is behind a barrier is linked to another up to so many columns and rows away.
const REACH_PAST_BARRIER: usize = 2;

pub(super) struct Cells<'a> {
    pub(super) terrain: &'a Terrain,
    pub(super) count: usize,
    pub(super) rules: StepRules,
    pub(super) has_usual_rules: bool,
    pub(super) closed: Option<&'a ClosedSteps>,
    /// For each half row from the centre of the first, the steps of each shape that have their middle there.
    pub(super) lengths: Vec<[StepLength; SHAPES.len()]>,
    /// The lengths of a unit of x and of y in the middle row.
    pub(super) middle_scale: [f64; 2],
}

impl<'a> Cells<'a> {
    pub(super) fn new(terrain: &'a Terrain) -> Result<Self, Error> {
        Self::with_rules(terrain, terrain.rules)
    }

    /// The rules must give a cell as many neighbours as the terrain's own do.
    pub(super) fn with_rules(terrain: &'a Terrain, rules: StepRules) -> Result<Self, Error> {
        let count = terrain.validate()?;
        let of_half_row = |half_rows: usize| {
            let [width, height] = terrain.sides(half_rows);
            let length =
                |[across, down]: [i8; 2]| (f64::from(across) * width).hypot(f64::from(down) * height);
            SHAPES.map(|shape| StepLength::new(length(shape), terrain.grade))
        };
        let middle = terrain.sides(terrain.size[1] - 1);
        Ok(Self {
            terrain,
            count,
            rules,
            has_usual_rules: rules.neighbours == 8 && rules.max_grade == f64::INFINITY,
            closed: terrain.closed_steps()?,
            lengths: (0..2 * terrain.size[1] - 1).map(of_half_row).collect(),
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
    pub(super) fn height(&self, cell: usize) -> f64 {
        self.terrain.heights.as_ref().map_or(0.0, |heights| heights[cell])
    }

    #[inline(always)]
    pub(super) fn is_passable(&self, cell: usize) -> bool {
        self.cost(cell).is_finite() & self.height(cell).is_finite()
    }

    /// The least cost above 0 in any passable cell, or 1 if there is none.
    pub(super) fn least_level_cost(&self) -> f64 {
        let passable = (0..self.count).into_par_iter().filter(|&cell| self.is_passable(cell));
        passable.map(|cell| self.cost(cell)).filter(|&cost| cost > 0.0).min_by(f64::total_cmp).unwrap_or(1.0)
    }

    /// Whether a route can start at the centre of a cell: it is passable, and its centre is in no barrier.
    pub(super) fn is_open(&self, cell: usize) -> bool {
        self.is_passable(cell) && self.closed.is_none_or(|closed| closed.from(cell) != ALL_CLOSED)
    }

    #[inline(always)]
    pub(super) fn step_length(&self, row: usize, heading: [i8; 2]) -> StepLength {
        self.lengths[(2 * row).wrapping_add_signed(heading[1].into())][shape_of(heading)]
    }

    /// The open cell whose centre is nearest to a point on the terrain, and its distance. There must be one. A tie
    /// goes to the lower coordinates, and a near cell on the point's side of a barrier comes before one behind it.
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
                for cell in cells.filter(|&cell| self.is_open(cell)) {
                    if (distance(cell), self.centre(cell)) < (least, self.centre(best)) {
                        (best, least) = (cell, distance(cell));
                    }
                }
            }
        }
        let Some(closed) = self.closed else { return (best, least) };
        let is_in_sight = |&cell: &usize| {
            !closed.is_crossed_by([point, self.centre(cell)].map(|it| self.terrain.among_centres(it)))
        };
        if is_in_sight(&best) {
            return (best, least);
        }
        let near = |at: usize, size: usize| {
            at.saturating_sub(REACH_PAST_BARRIER)..size.min(at + REACH_PAST_BARRIER + 1)
        };
        let cells =
            near(row, rows).flat_map(|row| near(column, columns).map(move |column| row * columns + column));
        let rank = |cell: usize| (distance(cell), self.centre(cell));
        let in_sight = cells.filter(|&cell| self.is_open(cell)).filter(is_in_sight);
        let best = in_sight.reduce(|a, b| if rank(b) < rank(a) { b } else { a }).unwrap_or(best);
        (best, distance(best))
    }
}
