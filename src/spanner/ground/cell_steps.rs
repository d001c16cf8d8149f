//! The steps between cells, and what they cost.
//!
//! Both directions of a step cost the same, bit for bit, because each formula treats its two ends alike.

use super::cells::Cells;
use super::closed_steps::ALL_CLOSED;
use super::headings::HEADINGS;
use super::terrain::Terrain;

/// A step of exactly the greatest grade is passable, however its heights and its length are rounded.
pub(super) const GRADE_ROUNDING: f64 = 1e-10;

#[derive(Clone, Copy)]
pub(super) struct Step {
    /// It is not finite if a cell on the way is impassable.
    pub(super) cost: f64,
    pub(super) length: f64,
    /// How much the whole step would climb at the grade of its steepest part.
    pub(super) rise: f64,
}

impl Cells<'_> {
    /// Visits the far cell and the cost of each step from a passable cell.
    #[inline(always)]
    pub(super) fn steps(&self, from: usize, mut visit: impl FnMut(usize, f64)) {
        let ([column, row], [columns, rows]) = (self.column_and_row(from), self.terrain.size);
        let is_inner = (1..columns - 1).contains(&column) && (1..rows - 1).contains(&row);
        if is_inner
            && self.has_usual_steps(from)
            && let Some(costs) = self.costs_of_usual_steps(from, row)
        {
            let (above, below) = (from - columns, from + columns);
            let cells = [above - 1, above, above + 1, from - 1, from + 1, below - 1, below, below + 1];
            return cells.into_iter().zip(costs).for_each(
                #[inline(always)]
                |(to, cost)| visit(to, cost),
            );
        }
        self.measured_steps(from, |to, _, step| visit(to, step.cost));
    }

    #[inline(always)]
    fn has_usual_steps(&self, from: usize) -> bool {
        self.has_usual_rules && self.closed.is_none_or(|closed| closed.from(from) == 0)
    }

    /// The usual case of `steps`, without branches: a cell off the border whose 8 neighbours are all passable.
    #[inline(always)]
    fn costs_of_usual_steps(&self, from: usize, row: usize) -> Option<[f64; 8]> {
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

    /// Visits the far cell, the heading and the measures of each step from a passable cell, under any rules.
    #[inline(never)]
    pub(super) fn measured_steps(&self, from: usize, mut visit: impl FnMut(usize, [i8; 2], Step)) {
        let ([column, row], [columns, rows]) = (self.column_and_row(from), self.terrain.size);
        let (reach, max_grade) = (self.rules.reach(), self.rules.max_grade * (1.0 + GRADE_ROUNDING));
        let closed = self.closed.map_or(0, |closed| closed.from(from));
        if closed == ALL_CLOSED {
            return;
        }
        let mut offer = |index: usize, to: usize, step: Step| {
            if step.cost.is_finite() && step.rise <= max_grade * step.length && closed >> index & 1 == 0 {
                visit(to, HEADINGS[index], step);
            }
        };
        if column.min(row) < reach || column + reach >= columns || row + reach >= rows {
            let find = |[across, down]: [isize; 2]| {
                self.terrain.cell_in([column as isize + across, row as isize + down])
            };
            for (index, &heading) in HEADINGS[..self.rules.neighbours].iter().enumerate() {
                // The cells on the way lie between the two ends, so they are on the terrain too.
                if let Some(to) = find(heading.map(isize::from)) {
                    offer(index, to, self.step(row, heading, |offset| find(offset).unwrap_or(from)));
                }
            }
            return;
        }
        // With the heading as a constant, the compiler leaves only the arithmetic of each step.
        let find = |[across, down]: [isize; 2]| from.wrapping_add_signed(down * columns as isize + across);
        macro_rules! offer_steps {
            ($($index:literal)*) => {
                $(offer($index, find(HEADINGS[$index].map(isize::from)), self.step(row, HEADINGS[$index], find));)*
            };
        }
        offer_steps!(0 1 2 3 4 5 6 7);
        if self.rules.neighbours >= 16 {
            offer_steps!(8 9 10 11 12 13 14 15);
        }
        if self.rules.neighbours >= 32 {
            offer_steps!(16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31);
        }
    }

    /// The step of some heading from a cell in a row. `find` gives the cell so many columns and rows from that.
    ///
    /// A long step has parts, which end where it crosses a row or a column of centres. These are the cells that
    /// each crosses from S to E, and with a dot those that it only takes a height from:
    ///
    /// ```text
    ///                                 # E
    ///       # E       . # E         # #
    ///     S #       S # .         S #
    /// ```
    #[inline(always)]
    fn step(&self, row: usize, heading: [i8; 2], find: impl Fn([isize; 2]) -> usize) -> Step {
        let (whole, [across, down]) = (self.step_length(row, heading), heading.map(isize::from));
        let (long, short) = (across.abs().max(down.abs()), across.abs().min(down.abs()));
        // Cells are counted from the start, along the step's longer side and then along its shorter one.
        let cell = |along: isize, aside: isize| {
            let [columns, rows] = if across.abs() >= down.abs() { [along, aside] } else { [aside, along] };
            find([columns * across.signum(), rows * down.signum()])
        };
        let values =
            |along: isize, aside: isize| (self.cost(cell(along, aside)), self.height(cell(along, aside)));
        // The cost and the rise of one of so many equal parts.
        let part =
            |parts: f64, sum: f64, climb: f64| (whole.part(parts).cost(sum, climb), climb.abs() * parts);
        let both = |a: (f64, f64), b: (f64, f64)| (a.0 + b.0, a.1.max(b.1));

        let (start, end) = (values(0, 0), values(long, short));
        let (cost, rise) = match (long, short) {
            (1, 0) => part(1.0, start.0 + end.0, end.1 - start.1),
            (1, 1) => {
                part(1.0, self.through_corner(start.0 + end.0, [cell(1, 0), cell(0, 1)]), end.1 - start.1)
            }
            (2, 1) => {
                let (second, third) = (values(1, 0), values(1, 1));
                let middle = (second.1 + third.1) / 2.0;
                both(
                    part(2.0, start.0 + second.0, middle - start.1),
                    part(2.0, end.0 + third.0, middle - end.1),
                )
            }
            (3, 1) => {
                let (second, third) = (values(1, 0), values(2, 1));
                let heights =
                    [(2.0 * second.1 + values(1, 1).1) / 3.0, (2.0 * third.1 + values(2, 0).1) / 3.0];
                let first = part(3.0, start.0 + second.0, heights[0] - start.1);
                let last = part(3.0, end.0 + third.0, heights[1] - end.1);
                let in_middle = self.through_corner(second.0 + third.0, [cell(1, 1), cell(2, 0)]);
                both(both(first, last), part(3.0, in_middle, heights[1] - heights[0]))
            }
            _ => {
                let inner = [values(1, 1), values(2, 1)];
                let middle = (inner[0].1 + inner[1].1) / 2.0;
                let half = |end: (f64, f64), next: (f64, f64), inner: (f64, f64)| {
                    let height = (next.1 + 2.0 * inner.1) / 3.0;
                    let outer = part(3.0, end.0 + (next.0 + inner.0) / 2.0, height - end.1);
                    both(outer, part(6.0, 2.0 * inner.0, middle - height))
                };
                both(half(start, values(1, 0), inner[0]), half(end, values(2, 2), inner[1]))
            }
        };
        Step { cost, length: whole.length, rise }
    }

    /// Twice the mean cost on the way through a corner, given that of the two cells which are crossed, and the two
    /// cells beside them. It is not finite if the corner is impassable.
    #[inline(always)]
    pub(super) fn through_corner(&self, sum: f64, beside: [usize; 2]) -> f64 {
        if self.rules.crosses_corners {
            return sum;
        }
        let [a, b] = beside.map(|cell| if self.is_passable(cell) { self.cost(cell) } else { f64::INFINITY });
        let cheaper = if a < b { a } else { b };
        let counts = self.rules.neighbours > 8 || cheaper == f64::INFINITY;
        if counts && 2.0 * cheaper > sum { 2.0 * cheaper } else { sum }
    }
}

/// The value of a cell off the border, and those of its neighbours in the order of `HEADINGS`.
#[inline(always)]
fn neighbourhood(values: &[f64], cell: usize, columns: usize) -> (f64, [f64; 8]) {
    let (above, level, below) =
        (&values[cell - columns - 1..][..3], &values[cell - 1..][..3], &values[cell + columns - 1..][..3]);
    (level[1], [above[0], above[1], above[2], level[0], level[2], below[0], below[1], below[2]])
}
