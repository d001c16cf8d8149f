//! The job `check`: the largest detour in a network.

mod findings;
mod places;
mod summary;

use std::ops::Range;
use std::time::Instant;

use findings::Findings;
pub(crate) use places::END_FIELDS;
use places::Places;
use summary::TOLERANCE;
pub(crate) use summary::{Pair, Place, Summary, Verdict};

use super::input::{self, Input, InputSettings};
use super::lines::Lines;
use super::monitor::Monitor;
use super::picture;
use super::settings::{Distance, Label, StretchLimit};
use super::target::{OutputLayer, Target};
use crate::crs::{Crs, MetricRequest, Xy};
use crate::draw::Picture;
use crate::failure::{Failure, Result};
use crate::spanner::{Checker, Report};

pub(crate) struct Settings {
    pub(crate) input: InputSettings,
    pub(crate) limit: Option<StretchLimit>,
    pub(crate) metric: MetricRequest,
    /// How near the end of a line must be to another line to join it.
    pub(crate) snap: Option<Distance>,
    pub(crate) output_crs: Option<Crs>,
    /// The field that names the points, or without points the lines.
    pub(crate) id_field: Option<String>,
    /// Two vertices a violation: no great circles, and no cut at the edge of the map.
    pub(crate) straight: bool,
    pub(crate) label: Label,
    pub(crate) wants_violations: bool,
    pub(crate) wants_picture: bool,
}

impl Settings {
    /// Whether the job may use any field of the lines but the [`END_FIELDS`]. Road layers have many.
    pub(crate) fn uses_line_fields(&self, has_points: bool) -> bool {
        self.id_field.is_some() && !has_points
    }
}

/// The layer and the picture are there if the settings want them.
pub(crate) struct Outcome {
    pub(crate) violations: Option<OutputLayer>,
    pub(crate) picture: Option<Picture>,
    pub(crate) summary: Summary,
    /// When the engine started and ended.
    pub(crate) engine_time: Range<Instant>,
}

/// The layers of `networks` make one network. Trips count between `points`, or else between the lines' ends.
pub(crate) fn run(
    networks: Vec<Input>,
    points: Option<Input>,
    settings: &Settings,
    monitor: &dyn Monitor,
) -> Result<Outcome> {
    // 1. Bring the inputs into the plane or onto the sphere where distances are taken.
    let (lines, places) = prepare(networks, points, settings, monitor)?;
    let working = lines.project(places.space())?;

    // 2. Find the fields and the CRS that the outputs need, so that no refusal comes after the work.
    let id_field = settings.id_field.as_deref();
    let names = places
        .points()
        .map_or(Ok(None), |points| picture::label_field(&points.source, &settings.label, id_field))?;
    let target = Target::new(places.crs(), places.given(), settings.output_crs.as_ref(), monitor)
        .map_err(|failure| failure.in_file(lines.name()))?;

    // 3. Run the engine.
    let started = Instant::now();
    let report = run_engine(&lines, &working, &places, settings, monitor)?;
    let engine_time = started..Instant::now();

    // 4. Put its report in terms of the user's layers.
    let findings = Findings::new(&report, &places, &lines, &working, monitor);

    // 5. Make the outputs.
    let limit = settings.limit.map(StretchLimit::get);
    let violations = || findings.violations(&target, settings.straight, monitor);
    Ok(Outcome {
        picture: settings.wants_picture.then(|| findings.paint(limit, names)),
        violations: settings.wants_violations.then(violations).transpose()?,
        summary: findings.summary(limit),
        engine_time,
    })
}

fn prepare(
    networks: Vec<Input>,
    points: Option<Input>,
    settings: &Settings,
    monitor: &dyn Monitor,
) -> Result<(Lines, Places)> {
    let network_count = networks.len();
    let mut networks = input::settle(networks.into_iter().chain(points), &settings.input, monitor)?;
    let points = networks.split_off(network_count).pop();

    // `build` extends a network in that network's CRS, and writes in the points'. So of several networks
    // the old one is that whose CRS differs from the points', and the check is made in its CRS too.
    let of_points = points.as_ref().and_then(|points| points.crs.as_ref());
    let mut systems = networks.iter().filter_map(|network| network.crs.as_ref());
    let differing = of_points.and_then(|of_points| systems.clone().find(|crs| !crs.is_same(of_points)));
    let crs = differing.or_else(|| systems.next()).cloned();
    let lines = Lines::new(networks, crs, monitor)?;
    let places = Places::new(points, &lines, &settings.metric, settings.id_field.as_deref(), monitor)?;
    Ok((lines, places))
}

fn run_engine(
    lines: &Lines,
    working: &[Xy],
    places: &Places,
    settings: &Settings,
    monitor: &dyn Monitor,
) -> Result<Report> {
    let network = lines.network(working, places.space(), settings.snap)?;
    let mut checker = Checker::new()
        .metric(places.space().metric())
        .on_progress(|progress| monitor.advance(progress.fraction()));
    if let Some(points) = places.points() {
        checker = checker.points(&points.working);
    }
    if settings.wants_violations {
        checker = checker.violations_above(settings.limit.map_or(1.0, StretchLimit::get) * (1.0 + TOLERANCE));
    }
    checker.check(&network).map_err(|error| {
        let of_points = || places.points().map(|points| points.explain(&error));
        lines.explain(&error).or_else(of_points).unwrap_or_else(|| Failure::new(&error).in_file(lines.name()))
    })
}
