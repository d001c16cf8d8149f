//! What would join groups of points that a terrain parts.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::ControlFlow;

use foldhash::HashMap;

use super::cells::Cells;
use super::terrain::{StepRules, Terrain};
use crate::spanner::error::Error;

const CELLS_PER_POLL: usize = 1 << 16;

/// Each function takes the points of each group, with the largest group first. It gives up if `go_on` breaks.
impl Terrain {
    /// Whether some of the groups would be joined if routes could pass between impassable cells at their corners.
    pub(crate) fn is_parted_at_corners(
        &self,
        groups: &[Vec<[f64; 2]>],
        go_on: &dyn Fn() -> ControlFlow<()>,
    ) -> Result<bool, Error> {
        let cells = Cells::with_rules(self, StepRules { crosses_corners: true, ..self.rules })?;
        let ((starts, group_at), mut is_reached) = (locate(&cells, groups), vec![false; cells.count]);
        // Of any two groups that meet, one is not the first. So the largest need not be searched.
        for (group, starts) in starts.iter().enumerate().skip(1) {
            let is_other_group = |cell: usize, _| group_at.get(&cell).is_some_and(|&other| other != group);
            if spread(&cells, starts, &mut is_reached, go_on, is_other_group)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// For each group, the least limit on the grade at which a route would join it to the first, if any would.
    pub(crate) fn grades_that_join(
        &self,
        groups: &[Vec<[f64; 2]>],
        go_on: &dyn Fn() -> ControlFlow<()>,
    ) -> Result<Vec<Option<f64>>, Error> {
        let (mut grades, mut left) = (vec![None; groups.len()], groups.len());
        if self.rules.max_grade == f64::INFINITY {
            return Ok(grades);
        }
        let cells = Cells::with_rules(self, StepRules { max_grade: f64::INFINITY, ..self.rules })?;
        let (starts, group_at) = locate(&cells, groups);
        let is_last_group = |cell: usize, grade: f64| {
            if let Some(&group) = group_at.get(&cell).filter(|&&group| grades[group].is_none()) {
                (grades[group], left) = (Some(grade), left - 1);
            }
            left == 0
        };
        spread(&cells, &starts[0], &mut vec![false; cells.count], go_on, is_last_group)?;
        Ok(grades)
    }
}

/// The cells that the points of each group are linked to, and the group of each of those cells.
fn locate(cells: &Cells<'_>, groups: &[Vec<[f64; 2]>]) -> (Vec<Vec<usize>>, HashMap<usize, usize>) {
    let of_group =
        |points: &Vec<[f64; 2]>| points.iter().map(|&point| cells.nearest_passable(point).0).collect();
    let starts: Vec<Vec<usize>> = groups.iter().map(of_group).collect();
    let group_at = starts
        .iter()
        .enumerate()
        .flat_map(|(group, cells)| cells.iter().map(move |&cell| (cell, group)))
        .collect();
    (starts, group_at)
}

/// Visits cells by the grade of the steepest step that is needed to reach them, as Prim's algorithm does, until
/// `is_end` says so of a cell and that grade. Tells whether it did.
fn spread(
    cells: &Cells<'_>,
    starts: &[usize],
    is_reached: &mut [bool],
    go_on: &dyn Fn() -> ControlFlow<()>,
    mut is_end: impl FnMut(usize, f64) -> bool,
) -> Result<bool, Error> {
    // The order among the cells that need no steeper step does not matter, so they wait on a plain stack.
    let (mut level, mut ready, mut steeper) = (0.0f64, starts.to_vec(), BinaryHeap::new());
    starts.iter().for_each(|&start| is_reached[start] = true);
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
