//! The job `build` for bare coordinates in the plane: pairs of indices out, and no layers.
//!
//! Making a layer takes a good part of the time that the engine does, so a caller that has only an array skips that.

use std::ops::Range;
use std::time::Instant;

use rayon::prelude::*;

use super::build::{Settings, Summary};
use super::doubts;
use super::monitor::Monitor;
use super::settings::Distance;
use super::summary::{Class, PointCounts, Size, Surface};
use crate::crs::{Space, Xy, distance};
use crate::failure::Warnings;
use crate::spanner::{Builder, Edge};

/// A spanner's edges in greedy order, a column for each property.
pub struct Pairs {
    /// Two indices into the points for each edge.
    pub ends: Vec<[i64; 2]>,
    /// In the unit of the coordinates.
    pub lengths: Vec<f64>,
    /// Whether each edge is in the minimum spanning tree.
    pub mst: Vec<bool>,
}

pub(crate) struct Outcome {
    pub(crate) pairs: Pairs,
    pub(crate) summary: Summary,
    /// When the engine started and ended.
    pub(crate) engine_time: Range<Instant>,
}

/// Gives nothing if there may be something to warn of or to refuse. The caller then runs the full job, which reports it.
pub(crate) fn run(points: &[Xy], settings: &Settings, monitor: &dyn Monitor) -> Option<Outcome> {
    if points.iter().any(|&point| doubts::is_placeholder(point)) {
        return None;
    }
    let space = Space::choose(None, &settings.study.metric, points, &[], &mut Warnings::default()).ok()?;
    let builder = Builder::new(settings.stretch.get())
        .allowance(Distance::in_space(settings.study.allowance, &space, points).ok()?)
        .algorithm(settings.algorithm)
        .on_progress(|progress| monitor.advance(progress.fraction()));

    let started = Instant::now();
    let spanner = builder.build(points).ok()?;
    let engine_time = started..Instant::now();

    let (edges, distinct) = (spanner.edges(), spanner.vertex_count());
    // The engine's own lengths may differ from those in a layer, by the last bit.
    let length = |edge: &Edge| distance(points[edge.from()], points[edge.to()]);
    let lengths: Vec<f64> = edges.par_iter().map(length).collect();
    let columns = || {
        let ends = edges.par_iter().map(|edge| [edge.from() as i64, edge.to() as i64]).collect();
        (ends, edges.par_iter().map(Edge::in_mst).collect())
    };
    let size = || {
        let max_degree = (0..points.len()).map(|point| spanner.degree(point)).max().unwrap_or(0);
        Size::new(Class::all_of(&spanner), &lengths, distinct, max_degree)
    };
    let ((ends, mst), size) = rayon::join(columns, size);
    let summary = Summary {
        points: PointCounts { distinct, duplicates: points.len() - distinct, skipped: 0, polygons: 0 },
        stretch: settings.stretch.get(),
        allowance: settings.study.allowance.map(Distance::number),
        size,
        unreachable: Vec::new(),
        classes: Default::default(),
        surface: Surface::of(&space),
    };
    Some(Outcome { pairs: Pairs { ends, lengths, mst }, summary, engine_time })
}
