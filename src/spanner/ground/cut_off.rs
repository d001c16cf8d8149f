//! What would join groups of points that a terrain parts.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::ControlFlow;

use foldhash::HashMap;

use super::cells::Cells;
use super::terrain::{StepRules, Terrain};
use crate::spanner::error::Error;

const CELLS_PER_POLL: usize = 1 << 16;

/// Each function takes one point of each group, with the largest group first. It gives up if `go_on` breaks.
impl Terrain {
    /// Whether some of the groups would be joined if routes could pass between impassable cells at their corners.
    pub(crate) fn is_parted_at_corners(
        &self,
        groups: &[[f64; 2]],
        go_on: &dyn Fn() -> ControlFlow<()>,
    ) -> Result<bool, Error> {
        let cells = Cells::with_rules(self, StepRules { crosses_corners: true, ..self.rules })?;
        let starts: Vec<_> = groups.iter().map(|&point| cells.nearest_passable(point).0).collect();
        let (mut is_reached, group_at) = (vec![false; cells.count], index_of(&starts));
        // Of any two groups that meet, one is not the first. So the largest need not be searched.
        for &start in &starts[1..] {
            let is_other_group = |cell: usize, _| cell != start && group_at.contains_key(&cell);
            if spread(&cells, start, &mut is_reached, go_on, is_other_group)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// For each group, the least limit on the grade at which a route would join it to the first, if any would.
    pub(crate) fn grades_that_join(
        &self,
        groups: &[[f64; 2]],
        go_on: &dyn Fn() -> ControlFlow<()>,
    ) -> Result<Vec<Option<f64>>, Error> {
        if self.rules.max_grade == f64::INFINITY {
            return Ok(vec![None; groups.len()]);
        }
        let cells = Cells::with_rules(self, StepRules { max_grade: f64::INFINITY, ..self.rules })?;
        let starts: Vec<_> = groups.iter().map(|&point| cells.nearest_passable(point).0).collect();
        let (mut grades, mut left) = (vec![None; groups.len()], index_of(&starts));
        let is_last_group = |cell: usize, grade: f64| {
            left.remove(&cell).into_iter().for_each(|group| grades[group] = Some(grade));
            left.is_empty()
        };
        spread(&cells, starts[0], &mut vec![false; cells.count], go_on, is_last_group)?;
        Ok(grades)
    }
}

fn index_of(cells: &[usize]) -> HashMap<usize, usize> {
    cells.iter().copied().zip(0..).collect()
}

/// Visits cells by the grade of the steepest step that is needed to reach them, as Prim's algorithm does, until
/// `is_end` says so of a cell and that grade. Tells whether it did.
fn spread(
    cells: &Cells<'_>,
    start: usize,
    is_reached: &mut [bool],
    go_on: &dyn Fn() -> ControlFlow<()>,
    mut is_end: impl FnMut(usize, f64) -> bool,
) -> Result<bool, Error> {
    // The order among the cells that need no steeper step does not matter, so they wait on a plain stack.
    let (mut level, mut ready, mut steeper) = (0.0f64, vec![start], BinaryHeap::new());
    is_reached[start] = true;
    for visits in 0.. {
        while ready.is_empty() {
            let Some(Reverse((bits, cell))) = steeper.pop() else { return Ok(false) };
            if !std::mem::replace(&mut is_reached[cell], true) {
                level = level.max(f64::from_bits(bits));
                ready.push(cell);
            }
        }
        let Some(cell) = ready.pop().filter(|&cell| !is_end(cell, level)) else { break };
        if visits % CELLS_PER_POLL == 0 && go_on().is_break() {
            return Err(Error::Cancelled);
        }
        cells.measured_steps(cell, |to, _, step| {
            let grade = step.rise / step.length;
            if is_reached[to] {
                return;
            }
            if grade <= level {
                is_reached[to] = true;
                ready.push(to);
            } else {
                // Numbers of at least 0 have the order of their bits.
                steeper.push(Reverse((grade.to_bits(), to)));
            }
        });
    }
    Ok(true)
}
