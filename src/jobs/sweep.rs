//! The job `sweep`: what each of several stretches costs.

use std::ops::Range;
use std::time::Instant;

use serde_json::{Value, json};

use super::input::{self, Input, InputSettings};
use super::measured::Measured;
use super::monitor::Monitor;
use super::picture::{self, View};
use super::points::Points;
use super::settings::Stretch;
use super::summary::{self, Lengths, PointCounts, Surface};
use crate::crs::MetricRequest;
use crate::draw::{self, Picture};
use crate::failure::Result;
use crate::spanner::Builder;

pub(crate) struct Settings {
    pub(crate) input: InputSettings,
    /// In any order.
    pub(crate) stretches: Vec<Stretch>,
    pub(crate) metric: MetricRequest,
    pub(crate) wants_picture: bool,
}

pub(crate) struct Outcome {
    pub(crate) picture: Option<Picture>,
    pub(crate) summary: Summary,
    /// When the engine started on the first stretch and ended on the last.
    pub(crate) engine_time: Range<Instant>,
}

pub(crate) struct Summary {
    pub(crate) points: PointCounts,
    /// Smallest stretch first.
    pub(crate) costs: Vec<Cost>,
    pub(crate) surface: Surface,
}

/// The size of the spanner at one stretch.
pub(crate) struct Cost {
    pub(crate) stretch: f64,
    pub(crate) edges: usize,
    pub(crate) lengths: Lengths,
    pub(crate) max_degree: usize,
}

/// The job uses none of the points' fields.
pub(crate) fn run(points: Input, settings: &Settings, monitor: &dyn Monitor) -> Result<Outcome> {
    let source = input::settle_one(points, &settings.input, monitor)?;
    let points = Points::alone(source, &settings.metric, monitor)?;
    let ruler = points.ruler(&[])?;
    let mut stretches: Vec<_> = settings.stretches.iter().map(|stretch| stretch.get()).collect();
    stretches.sort_by(f64::total_cmp);
    stretches.dedup();

    // The work grows about as the number of edges does, which is as 1/√(t - 1).
    let work = |stretch: f64| (stretch - 1.0).sqrt().recip();
    let all_work: f64 = stretches.iter().copied().map(work).sum();
    let (started, mut work_done, mut distinct) = (Instant::now(), 0.0, 0);
    let (mut costs, mut networks) = (Vec::new(), Vec::new());
    for stretch in stretches {
        let spanner = Builder::new(stretch)
            .metric(points.space.metric())
            .on_progress(|progress| {
                monitor.advance((work_done + progress.fraction() * work(stretch)) / all_work)
            })
            .build(&points.working)
            .map_err(|error| points.explain(&error))?;
        work_done += work(stretch);
        distinct = spanner.vertex_count();
        let measured = Measured::new(spanner, points.rows.len(), &ruler);
        costs.push(Cost {
            stretch,
            edges: measured.pairs.len(),
            lengths: measured.totals,
            max_degree: measured.max_degree,
        });
        if settings.wants_picture {
            networks.push(picture::network(&measured, stretch));
        }
    }
    let engine_time = started..Instant::now();

    let picture = settings.wants_picture.then(|| {
        let view = View::new(points.source.crs.as_ref(), points.source.vertices());
        let positions = view.positions(points.source.vertices());
        picture::on_map(&points, &view, &positions, distinct, None, |map| draw::sweep(map, &networks))
    });
    let summary = Summary { points: points.counts(distinct), costs, surface: Surface::of(&points.space) };
    Ok(Outcome { picture, summary, engine_time })
}

impl Summary {
    pub(crate) fn to_json(&self) -> Value {
        let result = |cost: &Cost| {
            json!({
                "stretch": cost.stretch,
                "edges": cost.edges,
                "total_length": cost.lengths.total,
                "length_over_mst": cost.lengths.over_mst(),
                "longest_edge": cost.lengths.longest_edge,
                "max_degree": cost.max_degree,
            })
        };
        let results: Vec<_> = self.costs.iter().map(result).collect();
        let mst_length = self.costs.last().map_or(0.0, |cost| cost.lengths.mst);
        let costs = json!({"mst_length": mst_length, "results": results});
        summary::merged([self.points.to_json(), costs, self.surface.to_json()])
    }
}
