//! The cells that polygons and lines cover. Coordinates count columns and rows from the outer corner of the grid.

use std::ops::Range;

use crate::crs::Xy;

/// Visits the runs of cells whose centres lie inside an odd number of the rings.
pub(super) fn polygon([columns, rows]: [usize; 2], rings: &[Vec<Xy>], mut visit: impl FnMut(Range<usize>)) {
    // The first row or column whose centre is not before a coordinate. The conversion stops at 0.
    let first_from = |at: f64, count: usize| ((at - 0.5).ceil() as usize).min(count);
    let mut crossings = Vec::new();
    for ring in rings {
        for (&a, &b) in ring.iter().zip(ring.iter().cycle().skip(1)) {
            // Two polygons that share a side must round it alike.
            let [a, b] = if a[1] < b[1] { [a, b] } else { [b, a] };
            let slope = (b[0] - a[0]) / (b[1] - a[1]);
            for row in first_from(a[1], rows)..first_from(b[1], rows) {
                crossings.push(row * columns + first_from(a[0] + slope * (row as f64 + 0.5 - a[1]), columns));
            }
        }
    }
    // Each row has an even number of crossings, so no run leads from one into the next.
    crossings.sort_unstable();
    crossings.chunks_exact(2).for_each(|run| visit(run[0]..run[1]));
}

/// Visits every cell that the lines pass through, some of them more than once. Each shares a side with the one
/// before, so that no step between cells can slip through a line.
pub(super) fn lines([columns, rows]: [usize; 2], lines: &[Vec<Xy>], mut visit: impl FnMut(usize)) {
    for ends in lines.iter().flat_map(|line| line.windows(2)) {
        let [a, b] = if ends[0][1] < ends[1][1] { [ends[0], ends[1]] } else { [ends[1], ends[0]] };
        let x_at = |y: f64| match y {
            _ if y <= a[1] => a[0],
            _ if y >= b[1] => b[0],
            _ => a[0] + (b[0] - a[0]) * ((y - a[1]) / (b[1] - a[1])),
        };
        // In each row it covers the columns from where it enters to where it leaves, which is where it enters the next.
        for row in a[1] as usize..((b[1].floor() + 1.0) as usize).min(rows) {
            let [p, q] = if a[1] == b[1] { [a[0], b[0]] } else { [x_at(row as f64), x_at(row as f64 + 1.0)] };
            let run = p.min(q) as usize..((p.max(q).floor() + 1.0) as usize).min(columns);
            run.for_each(|column| visit(row * columns + column));
        }
    }
}
