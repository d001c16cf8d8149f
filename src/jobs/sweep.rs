//! The job `sweep`: what each of several stretches costs.

use std::ops::{ControlFlow, Range};
use std::time::Instant;

use serde_json::{Value, json};

use super::ground::{GroundInput, GroundSettings, PreparedGround, Routed};
use super::input::{self, Input, InputSettings};
use super::measured::Measured;
use super::monitor::Monitor;
use super::picture::{self, View};
use super::points::Points;
use super::settings::{Distance, Joining, Stretch};
use super::summary::{self, PointCounts, Size, Surface};
use crate::crs::MetricRequest;
use crate::draw::{self, Picture};
use crate::failure::Result;
use crate::layer::bounds;
use crate::spanner::{Builder, Progress};

pub(crate) struct Settings {
    pub(crate) input: InputSettings,
    /// In any order.
    pub(crate) stretches: Vec<Stretch>,
    pub(crate) allowance: Option<Distance>,
    pub(crate) metric: MetricRequest,
    /// How the lines of a ground join.
    pub(crate) joining: Joining,
    pub(crate) ground: GroundSettings,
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
    pub(crate) allowance: Option<f64>,
    pub(crate) surface: Surface,
}

/// The size of the spanner at one stretch.
pub(crate) struct Cost {
    pub(crate) stretch: f64,
    pub(crate) size: Size,
}

/// Takes the progress of one build.
type Listener<'a> = &'a (dyn Fn(Progress) -> ControlFlow<()> + Send + Sync);

/// The job uses none of the points' fields.
pub(crate) fn run(points: Input, settings: &Settings, monitor: &dyn Monitor) -> Result<Outcome> {
    let source = input::settle_one(points, &settings.input, monitor)?;
    let points = Points::alone(source, &settings.metric, monitor)?;
    let (ruler, allowance) = (points.ruler(&[])?, points.allowance(settings.allowance)?);
    let mut networks = Vec::new();
    let mut outcome = each_stretch(&points, settings, monitor, |stretch, listener| {
        let builder = Builder::new(stretch).allowance(allowance).metric(points.space.metric());
        let spanner =
            builder.on_progress(listener).build(&points.working).map_err(|error| points.explain(&error))?;
        let measured = Measured::new(spanner, points.rows.len(), &ruler);
        networks.extend(settings.wants_picture.then(|| picture::network(&measured, stretch)));
        Ok(measured.size(false))
    })?;
    outcome.picture = settings.wants_picture.then(|| {
        let view = View::new(points.source.crs.as_ref(), points.source.vertices());
        let (positions, distinct) =
            (view.positions(points.source.vertices()), outcome.summary.points.distinct);
        picture::on_map(&points, &view, &positions, distinct, None, |map| draw::sweep(map, &networks))
    });
    Ok(outcome)
}

/// The same along streets or over terrain.
pub(crate) fn run_on_ground(
    points: Input,
    ground: GroundInput,
    settings: &Settings,
    monitor: &dyn Monitor,
) -> Result<Outcome> {
    let Settings { input, metric, joining, .. } = settings;
    let ground = PreparedGround::new(points, ground, (input, metric), (*joining, &settings.ground), monitor)?;
    let (points, allowance) = (&ground.points, ground.allowance(settings.allowance)?);
    let view = View::new(points.source.crs.as_ref(), points.source.vertices());
    let (mut networks, mut shown, mut is_first) = (Vec::new(), Vec::new(), true);
    let mut outcome = each_stretch(points, settings, monitor, |stretch, listener| {
        let spanner = ground.build(Builder::new(stretch).allowance(allowance), listener)?;
        if std::mem::take(&mut is_first) {
            ground.warn(&spanner, monitor)?;
        }
        let routed = Routed::new(spanner, &ground);
        networks.extend(settings.wants_picture.then(|| routed.drawn(stretch, &view)));
        shown.extend(bounds(routed.vertices()).into_iter().flatten());
        Ok(routed.size)
    })?;
    let distinct = outcome.summary.points.distinct;
    outcome.picture = settings
        .wants_picture
        .then(|| ground.on_map(&view, &shown, distinct, None, |map| draw::sweep(map, &networks)));
    Ok(outcome)
}

/// Builds for each stretch, smallest first. The outcome has no picture yet.
fn each_stretch(
    points: &Points,
    settings: &Settings,
    monitor: &dyn Monitor,
    mut build: impl FnMut(f64, Listener<'_>) -> Result<Size>,
) -> Result<Outcome> {
    let mut stretches: Vec<_> = settings.stretches.iter().map(|stretch| stretch.get()).collect();
    stretches.sort_by(f64::total_cmp);
    stretches.dedup();

    // The work grows about as the number of edges does, which is as 1/√(t - 1) until the network is a tree.
    let work = |stretch: f64| (stretch.min(10.0) - 1.0).sqrt().recip();
    let all_work: f64 = stretches.iter().copied().map(work).sum();
    let (started, mut work_done, mut costs) = (Instant::now(), 0.0, Vec::new());
    for stretch in stretches {
        let listener = |progress: Progress| {
            monitor.advance((work_done + progress.fraction() * work(stretch)) / all_work)
        };
        costs.push(Cost { stretch, size: build(stretch, &listener)? });
        work_done += work(stretch);
    }
    let summary = Summary {
        points: points.counts(costs.first().map_or(0, |cost| cost.size.distinct)),
        costs,
        allowance: settings.allowance.map(Distance::number),
        surface: Surface::of(&points.space),
    };
    Ok(Outcome { picture: None, summary, engine_time: started..Instant::now() })
}

impl Summary {
    pub(crate) fn to_json(&self) -> Value {
        let result = |Cost { stretch, size }: &Cost| {
            let lengths = json!({
                "total_length": size.lengths.total,
                "length_over_mst": size.lengths.over_mst(),
                "longest_edge": size.lengths.longest_edge,
                "max_degree": size.max_degree,
            });
            summary::merged([json!({"stretch": stretch}), size.counts_to_json(), lengths])
        };
        let results: Vec<_> = self.costs.iter().map(result).collect();
        let mst_length = self.costs.last().map_or(0.0, |cost| cost.size.lengths.mst);
        let costs = json!({"mst_length": mst_length, "results": results});
        summary::merged([
            self.points.to_json(),
            summary::allowance_to_json(self.allowance),
            costs,
            self.surface.to_json(),
        ])
    }
}
