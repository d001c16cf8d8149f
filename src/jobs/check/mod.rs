//! The job `check`: the largest detour in a network.

mod findings;
mod places;
mod sites;
mod summary;

use std::time::Instant;

use findings::Findings;
pub(crate) use places::Inputs;
use places::Places;
use summary::TOLERANCE;
pub(crate) use summary::{Mean, MeanByTrips, NearMiss, Pair, Place, Summary, Verdict};

use super::monitor::Monitor;
use super::picture;
use super::products::{Outcome, Products};
use super::settings::{Label, StretchLimit, StudySettings};
use super::target::Target;
use super::trips::{TripInput, Trips};
use super::weights::WeightField;
use crate::crs::Crs;
use crate::failure::{Failure, Result};
use crate::spanner::{Checker, Demand, Report};

pub(crate) struct Settings {
    pub(crate) study: StudySettings,
    pub(crate) limit: Option<StretchLimit>,
    /// How many of the worst sites to find. They then take the place of the violations.
    pub(crate) top: Option<usize>,
    /// What a metre of a ferry or an existing line costs on terrain.
    pub(crate) existing_cost: Option<f64>,
    /// For the mean by trips, if those come from the gravity model.
    pub(crate) weight: WeightField,
    pub(crate) output_crs: Option<Crs>,
    /// The field that names the points, or without points the lines.
    pub(crate) id_field: Option<String>,
    /// Whether to add no vertices for great circles, and to make no cut at the edge of the map.
    pub(crate) straight: bool,
    pub(crate) label: Label,
    pub(crate) wants_violations: bool,
    pub(crate) wants_picture: bool,
}

impl Settings {
    /// Whether the job may use any field of the lines but the `LINE_FIELDS`. Road layers have many.
    pub(crate) fn uses_line_fields(&self, has_points: bool) -> bool {
        self.study.network_cost_field.is_some() || (self.id_field.is_some() && !has_points)
    }
}

/// With `trips`, which need points, it also finds the mean stretch by trips.
pub(crate) fn run(
    inputs: Inputs,
    trips: Option<TripInput>,
    settings: &Settings,
    monitor: &dyn Monitor,
) -> Result<Outcome<Summary>> {
    // 1. Bring the inputs into the plane or onto the sphere where distances are taken.
    let id_field = settings.id_field.as_deref();
    let places = &Places::new(inputs, &settings.study, id_field, monitor)?;
    let network = places.network()?;
    let demand = |(trips, points)| {
        let weights = TripInput::weights(&trips, points, &settings.weight, monitor)?;
        Ok::<_, Failure>(Trips::new(trips, points, weights.as_ref(), id_field, monitor)?.demand)
    };
    let demand = trips.zip(places.points()).map(demand).transpose()?;
    let has_trips = demand.is_some();

    // 2. Find the fields and the CRS that the outputs need, so that no refusal comes after the work.
    let names = places
        .points()
        .map_or(Ok(None), |points| picture::label_field(&points.source, &settings.label, id_field))?;
    let target = Target::new(places.crs(), places.given(), settings.output_crs.as_ref(), monitor)
        .map_err(|failure| failure.in_file(network.lines.name()))?;

    // 3. Run the engine.
    let started = Instant::now();
    let report = run_engine(places, demand, settings, monitor)?;
    let engine_time = started..Instant::now();

    // 4. Put its report in terms of the user's layers.
    places.points().into_iter().for_each(|points| places.ground().warn_of_network(points, network, monitor));
    let findings = Findings::new(&report, places, network, settings.top, monitor);

    // 5. Make the outputs.
    let limit = settings.limit.map(StretchLimit::get);
    let violations = || findings.violations(&target, settings.straight);
    let products = Products {
        picture: settings.wants_picture.then(|| findings.paint(limit, settings.study.allowance, names)),
        violations: settings.wants_violations.then(violations).transpose()?,
        ..Products::default()
    };
    Ok(Outcome {
        products,
        summary: findings.summary(limit, settings.study.allowance, has_trips),
        engine_time,
    })
}

fn run_engine(
    places: &Places,
    demand: Option<Demand>,
    settings: &Settings,
    monitor: &dyn Monitor,
) -> Result<Report> {
    let mut checker = Checker::new()
        .metric(places.space().metric())
        .allowance(places.allowance())
        .with_mean_stretch()
        .on_progress(|progress| monitor.advance(progress.fraction()));
    if let Some(points) = places.points() {
        checker = checker.points(&points.working);
    }
    if let Some(ground) = places.ground().for_engine() {
        checker = checker
            .ground(ground)
            .existing_cost(settings.existing_cost)
            .level_costs(places.ground().level_costs(places.network()?, settings.existing_cost));
    }
    if let Some(demand) = demand {
        checker = checker.demand(demand);
    }
    if settings.wants_violations || settings.top.is_some() {
        checker = checker.violations_above(settings.limit.map_or(1.0, StretchLimit::get) * (1.0 + TOLERANCE));
    }
    checker.check(&places.network()?.network).map_err(|error| places.explain(&error))
}
