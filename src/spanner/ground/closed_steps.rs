//! The steps between cells that barriers close.
//!
//! Coordinates here count columns and rows from the centre of the first cell, so every centre has whole ones.

use std::ops::RangeInclusive;

use foldhash::HashMap;
use rstar::primitives::Line;
use rstar::{AABB, RTree};

use super::headings::HEADINGS;
use super::terrain::Terrain;
use crate::spanner::barriers::{Barriers, orientation};
use crate::spanner::error::Error;

type Segment = [[f64; 2]; 2];

/// The steps that are closed from a centre in a barrier, or on its boundary.
pub(super) const ALL_CLOSED: u32 = u32::MAX;

#[derive(Debug, Clone)]
pub(super) struct ClosedSteps {
    /// For each cell, a bit for each heading.
    of_cell: Vec<u32>,
    /// The boundary of free space, where it is near the terrain.
    sides: RTree<Line<[f64; 2]>>,
}

/// How a side of a barrier meets a step.
enum Contact {
    None,
    /// One end of the side lies inside the step, and the other to its left (`true`) or its right.
    Touch(bool),
    /// They cross or overlap, or the step ends on the side.
    Closed,
}

impl ClosedSteps {
    pub(super) fn new(terrain: &Terrain, barriers: &Barriers) -> Result<Self, Error> {
        let reach = terrain.rules.reach() as f64;
        let (low, high) = ([-reach - 1.0; 2], terrain.size.map(|size| size as f64 + reach + 1.0));
        let corners = [low, high]
            .map(|corner| [0, 1].map(|axis| terrain.origin[axis] + terrain.cell[axis] * corner[axis]));
        let mut sides = barriers.boundary(&corners)?;
        sides.as_flattened_mut().iter_mut().for_each(|end| *end = terrain.among_centres(*end));

        let mut of_cell = centres_in_barriers(terrain.size, &sides);
        // A wall is a side of the free space on both its sides, and once is enough from here on.
        sides.retain(|[a, b]| {
            (0..2).all(|axis| a[axis].max(b[axis]) > low[axis] && a[axis].min(b[axis]) < high[axis])
        });
        sides.iter_mut().filter(|[a, b]| b < a).for_each(|side| side.reverse());
        sides.sort_unstable_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        sides.dedup();
        close_steps(terrain, &sides, &mut of_cell);
        Ok(Self {
            of_cell,
            sides: RTree::bulk_load(sides.into_iter().map(|[a, b]| Line::new(a, b)).collect()),
        })
    }

    #[inline(always)]
    pub(super) fn from(&self, cell: usize) -> u32 {
        self.of_cell[cell]
    }

    /// Whether a cell is in a barrier, or a wall parts it from the next free cell in its row or its column.
    #[cfg(feature = "cli")]
    pub(super) fn is_drawn_at(&self, cell: usize, columns: usize) -> bool {
        let is_walled_off = |(index, next): (usize, usize)| {
            self.of_cell[cell] >> index & 1 == 1
                && self.of_cell.get(next).is_some_and(|&closed| closed != ALL_CLOSED)
        };
        // These are the indices of the headings to the next column and to the next row.
        self.of_cell[cell] == ALL_CLOSED
            || [(4, cell + 1), (6, cell + columns)].into_iter().any(is_walled_off)
    }

    /// Whether a segment passes from one side of the boundary to the other.
    pub(super) fn is_crossed_by(&self, segment @ [a, b]: Segment) -> bool {
        let mut near = self.sides.locate_in_envelope_intersecting(AABB::from_corners(a, b));
        near.any(|side| {
            let [from, to] = [a, b].map(|end| orientation(side.from, side.to, end));
            from * to < 0.0 && !matches!(contact(segment, [side.from, side.to]), Contact::None)
        })
    }
}

/// For each cell, all steps if its centre is in a barrier, and none if it is not.
///
/// The sides surround all free space, so along a row it begins and ends at each side in turn.
fn centres_in_barriers([columns, rows]: [usize; 2], sides: &[Segment]) -> Vec<u32> {
    let mut of_cell = vec![0; columns * rows];
    for &[a, b] in sides {
        let [a, b] = if a[1] < b[1] { [a, b] } else { [b, a] };
        for row in a[1].ceil() as usize..rows.min(b[1].ceil() as usize) {
            let column = x_at([a, b], row as f64).ceil() as usize;
            if column < columns {
                of_cell[row * columns + column] ^= ALL_CLOSED;
            }
        }
    }
    for row in of_cell.chunks_mut(columns) {
        row.iter_mut().fold(ALL_CLOSED, |closed, cell| {
            *cell ^= closed;
            *cell
        });
    }
    of_cell
}

fn close_steps(terrain: &Terrain, sides: &[Segment], of_cell: &mut [u32]) {
    let headings = &HEADINGS[..terrain.rules.neighbours];
    // Each step is tried once, from the end that comes first.
    let forward = (0..headings.len()).filter(|&index| [headings[index][1], headings[index][0]] > [0, 0]);
    let reverse = |index: usize| headings.iter().position(|it| *it == headings[index].map(|at| -at));
    let forward: Vec<_> = forward.filter_map(|index| Some((index, reverse(index)?))).collect();
    let mut touched_on_left: HashMap<(usize, usize), bool> = HashMap::default();
    for &side in sides {
        for at in centres_near(terrain, side) {
            let (Some(from), start) = (terrain.cell_in(at), at.map(|at| at as f64)) else { continue };
            if orientation(side[0], side[1], start) == 0.0 && boxes_meet([start; 2], side) {
                of_cell[from] = ALL_CLOSED;
            }
            for &(index, back) in &forward {
                let end = [0, 1].map(|axis| at[axis] + isize::from(headings[index][axis]));
                let is_closed = match contact([start, end.map(|at| at as f64)], side) {
                    Contact::None => false,
                    // A barrier that touches a step from both sides passes through it.
                    Contact::Touch(is_left) => {
                        *touched_on_left.entry((from, index)).or_insert(is_left) != is_left
                    }
                    Contact::Closed => true,
                };
                if let Some(to) = terrain.cell_in(end).filter(|_| is_closed) {
                    of_cell[from] |= 1 << index;
                    of_cell[to] |= 1 << back;
                }
            }
        }
    }
    // Rounding may have put a centre on the other side of a boundary than the exact tests above do.
    let columns = terrain.size[0];
    for from in 0..of_cell.len() {
        if of_cell[from] == ALL_CLOSED {
            let at = [(from % columns) as isize, (from / columns) as isize];
            for (index, heading) in headings.iter().enumerate() {
                if let Some(origin) =
                    terrain.cell_in([0, 1].map(|axis| at[axis] - isize::from(heading[axis])))
                {
                    of_cell[origin] |= 1 << index;
                }
            }
        }
    }
}

/// The columns and rows of all centres from which a step to the same row or a later one may meet a side.
fn centres_near(terrain: &Terrain, [a, b]: Segment) -> impl Iterator<Item = [isize; 2]> {
    let ([a, b], reach) = (if a[1] < b[1] { [a, b] } else { [b, a] }, terrain.rules.reach() as f64);
    let [columns, rows] = terrain.size.map(|size| size as f64);
    let whole =
        |low: f64, high: f64| -> RangeInclusive<isize> { low.floor() as isize..=high.ceil() as isize };
    whole((a[1] - reach).max(0.0), b[1].min(rows - 1.0)).flat_map(move |row| {
        let [p, q] = match a[1] == b[1] {
            true => [a[0], b[0]],
            false => [row as f64, row as f64 + reach].map(|y| x_at([a, b], y.clamp(a[1], b[1]))),
        };
        let near = whole((p.min(q) - reach).max(0.0), (p.max(q) + reach).min(columns - 1.0));
        near.map(move |column| [column, row])
    })
}

fn x_at([a, b]: Segment, y: f64) -> f64 {
    a[0] + (b[0] - a[0]) * ((y - a[1]) / (b[1] - a[1]))
}

fn boxes_meet([a, b]: Segment, [c, d]: Segment) -> bool {
    (0..2).all(|at| a[at].min(b[at]) <= c[at].max(d[at]) && c[at].min(d[at]) <= a[at].max(b[at]))
}

fn contact(step: Segment, side: Segment) -> Contact {
    if !boxes_meet(step, side) {
        return Contact::None;
    }
    let sign =
        |[from, to]: Segment, point| orientation(from, to, point).partial_cmp(&0.0).map_or(0, |it| it as i8);
    let (of_side, of_step) = (side.map(|end| sign(step, end)), step.map(|end| sign(side, end)));
    match (of_side[0] * of_side[1], of_step[0] * of_step[1]) {
        (1, _) | (_, 1) => Contact::None,
        (0, -1) => Contact::Touch(of_side[0] + of_side[1] > 0),
        _ => Contact::Closed,
    }
}
