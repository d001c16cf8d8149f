//! Giving outlines a vertex wherever they cross or touch, so that no two sides cross.
//!
//! A crossing is rounded, which moves the sides a little and can make new crossings. So the triangulation says
//! whether any is left, and the noding is then repeated.

use rayon::prelude::*;
use rstar::RTree;

use crate::polylines::Polylines;
use crate::spanner::network::{ROUNDING, contacts};

/// Points that lie on a side but for rounding become vertices of it too.
pub(super) fn noded(lines: &Polylines<[f64; 2]>, points: &[[f64; 2]]) -> Polylines<[f64; 2]> {
    lines.with_vertices(contacts(lines, points).iter().map(|contact| (contact.start, contact.spot)).collect())
}

/// Nodes lines in any coordinates, before a change of coordinates bends them apart. Returns each new vertex with its
/// line, and a line that it met there.
#[cfg(feature = "cli")]
pub(crate) fn add_vertices_where_lines_meet(lines: &mut [&mut Vec<[f64; 2]>]) -> Vec<([f64; 2], [u32; 2])> {
    let mut all = Polylines::default();
    lines.iter().for_each(|line| all.push(line.iter().copied()));
    let contacts = contacts(&all, &[]);
    let all = all.with_vertices(contacts.iter().map(|contact| (contact.start, contact.spot)).collect());
    for (line, range) in lines.iter_mut().zip(all.ranges()).filter(|(line, range)| line.len() != range.len())
    {
        **line = all.vertices[range].to_vec();
        line.dedup();
    }
    contacts.into_iter().map(|contact| (contact.spot, contact.lines)).collect()
}

/// Moves each vertex onto the lowest one that is within some times the usual rounding. Where many sides cross
/// near one spot, that ends the making of ever new crossings.
pub(super) fn merge_close_vertices(lines: &mut Polylines<[f64; 2]>, factor: f64) {
    let radius =
        factor * ROUNDING * lines.vertices.as_flattened().iter().fold(0.0, |a: f64, b| a.max(b.abs()));
    let index = RTree::bulk_load(lines.vertices.clone());
    lines.vertices.par_iter_mut().for_each(|vertex| {
        let close = index.locate_within_distance(*vertex, radius * radius);
        *vertex = close.fold(*vertex, |lowest, &other| if other < lowest { other } else { lowest });
    });
}
