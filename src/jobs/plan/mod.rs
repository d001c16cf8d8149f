//! The job `plan`: points and existing lines in, the new lines of a network in tiers out.

mod summary;
mod tiers;

use std::time::Instant;

pub(crate) use summary::{Summary, TierSummary};
pub(crate) use tiers::TierRule;
use tiers::Tiers;

use super::graph::NetworkGraph;
use super::graph_layers::GraphLayers;
use super::monitor::Monitor;
use super::products::{Outcome, OutputSettings, Products};
use super::settings::{Distance, Stretch, StudySettings};
use super::study::{Study, StudyInputs};
use super::summary::Surface;
use super::weights::{WeightField, Weights};
use super::{build, picture};
use crate::draw::{self, Picture};
use crate::failure::{Cure, Failure, Result};
use crate::layer::{Column, Values};
use crate::spanner::{self, Plan};

pub(crate) struct Settings {
    pub(crate) study: StudySettings,
    pub(crate) weight: WeightField,
    pub(crate) tiers: TierRule,
    /// One for each tier, or none for the defaults.
    pub(crate) stretches: Vec<Stretch>,
    pub(crate) existing_cost: Option<f64>,
    pub(crate) longest_ferry: Option<Distance>,
    pub(crate) output: OutputSettings,
}

pub(crate) fn run(
    inputs: StudyInputs,
    settings: &Settings,
    monitor: &dyn Monitor,
) -> Result<Outcome<Summary>> {
    let output = &settings.output;

    // 1. Bring the inputs into the plane or onto the sphere where distances are taken, and sort the points into tiers.
    let study = Study::new(inputs, &settings.study, monitor)?;
    let weights = Weights::read(&study.points, &settings.weight, monitor)?;
    let tiers = Tiers::new(&settings.tiers, &settings.stretches, &study.points, weights.as_ref(), monitor)?;

    // 2. Find the fields and the CRS that the outputs need, so that no refusal comes after the work.
    let line_fields = study.ground.line_fields(monitor)?;
    let layers = GraphLayers::new(&study, output, monitor)?;
    layers.refuse_carrying_node()?;
    study.points.ruler()?;

    // 3. Run the engine.
    let started = Instant::now();
    let plan = solve(&study, &tiers, weights.as_ref(), settings, monitor)?;
    let engine_time = started..Instant::now();

    // 4. Measure the result as users see it.
    let network = plan.network();
    if study.ground.for_engine().is_some() {
        study.warn_of_links(network.links(), monitor);
        study.warn_of_components(network.components(), Some(Cure::UseFerries), monitor);
        study.ground.warn_of_routes(&study.points, network, monitor);
    }
    let mut graph = NetworkGraph::of_sections(network, &study, &line_fields);
    graph.columns.push(tier_column(network.sections().iter().map(|it| plan.tier_of_route(it.route()))));
    graph.point_columns.push(tier_column((0..graph.places.len()).map(|point| plan.tier_of_point(point))));
    let routes = output.wants_routes.then(|| {
        let mut routes = NetworkGraph::of_routes(network, &study);
        routes.columns.push(tier_column((0..network.routes().len()).map(|route| plan.tier_of_route(route))));
        routes
    });
    let size = graph.size(&study);
    let ferries = || network.sections().iter().zip(&graph.lengths).filter(|(section, _)| section.is_ferry());
    let summary = Summary {
        whole: build::Summary {
            points: study.points.counts(size.distinct),
            stretch: tiers.stretches[tiers.stretches.len() - 1],
            allowance: settings.study.allowance.map(Distance::number),
            size,
            classes: graph.class_totals.clone(),
            unreachable: study.points.unreachable(network.components()),
            surface: Surface::of(&study.points.space),
        },
        weight: weights.as_ref().map(|weights| weights.field.clone()),
        tiers: TierSummary::all(&plan, &tiers, &graph, study.ground.has_costs()),
        existing_lines: study.network.as_ref().map_or(0, |network| network.lines.origins.len()),
        ferries: ferries().count(),
        ferry_length: ferries().fold(0.0, |sum, (_, length)| sum + length),
    };

    // 5. Make the outputs.
    let picture =
        output.wants_picture.then(|| drawn(&study, &plan, &graph, &summary, weights.as_ref(), layers.names));
    Ok(Outcome {
        products: Products { picture, ..layers.products(graph, routes, monitor)? },
        summary,
        engine_time,
    })
}

fn solve(
    study: &Study,
    tiers: &Tiers,
    weights: Option<&Weights>,
    settings: &Settings,
    monitor: &dyn Monitor,
) -> Result<Plan> {
    let Study { points, ground, network, allowance, .. } = study;
    let mut planner = tiers.planner().metric(points.space.metric()).allowance(*allowance);
    if let Some(weights) = weights {
        planner = planner.weights(weights.values.iter().copied());
    }
    if let Some(existing) = network {
        planner = planner.existing(&existing.network).bridges(existing.lines.bridges());
    }
    if let Some(cost) = settings.existing_cost {
        if !ground.has_costs() {
            return Err(Failure::new(
                "existing lines and ferries were given a cost, but this ground has only lengths",
            )
            .cure(Cure::DropExistingCost));
        }
        planner = planner.existing_cost(cost);
    }
    if let Some(longest) = settings.longest_ferry {
        planner = planner.ferries(ferry_length(longest, study)?);
    }
    let planner = planner.on_progress(|progress| monitor.advance(progress.fraction()));
    match ground.for_engine() {
        None => planner.plan(&points.working),
        Some(ground) => planner.plan_on(ground, &points.working),
    }
    .map_err(|error| study.explain(&error))
}

/// The longest ferry as the engine measures lengths.
fn ferry_length(longest: Distance, Study { points, ground, .. }: &Study) -> Result<f64> {
    // A terrain has a scale of its own, which gives metres.
    if matches!(ground.for_engine(), Some(spanner::Ground::Terrain(_))) && points.space.is_on_globe() {
        return Ok(longest.number());
    }
    Distance::in_space(Some(longest), &points.space, &points.working).map_err(|_| {
        Failure::new("the length of ferries has a unit, but that of the coordinates is unknown")
            .in_file(&points.source.name)
            .cure("give the length as a bare number")
            .or_cure(Cure::AssignCrs)
    })
}

fn tier_column(tiers: impl Iterator<Item = usize>) -> Column {
    Column::new("tier", Values::Integer(tiers.map(|tier| Some(tier as i64)).collect()))
}

fn drawn(
    study: &Study,
    plan: &Plan,
    graph: &NetworkGraph,
    summary: &Summary,
    weights: Option<&Weights>,
    names: Option<&Column>,
) -> Picture {
    let (view, points) = (study.view(), &study.points);
    let tier = |tier: &TierSummary| draw::Tier {
        name: tier.name.clone(),
        least_weight: tier.least_weight,
        places: tier.places,
        stretch: tier.stretch,
        length: tier.length,
        ..Default::default()
    };
    let mut drawn = draw::Plan {
        tiers: summary.tiers.iter().map(tier).collect(),
        existing: study
            .network
            .as_ref()
            .map(|it| picture::lines(&it.lines, points, &view))
            .unwrap_or_default(),
        cost: summary.whole.size.routed.and_then(|routed| routed.total_cost),
    };
    for (line, section) in graph.lines_in(&view).into_iter().zip(plan.network().sections()) {
        let tier = &mut drawn.tiers[plan.tier_of_route(section.route()) - 1];
        if section.is_ferry() { &mut tier.ferries } else { &mut tier.lines }.push(line);
    }
    // Without weights, each tier's places count as ten times as heavy as the next one's.
    let by_tier =
        || (0..points.rows.len()).map(|point| 0.1f64.powi(plan.tier_of_point(point) as i32)).collect();
    let weights = weights.map(|it| it.values.clone()).or_else(|| (drawn.tiers.len() > 1).then(by_tier));
    study.draw(&view, graph.vertices(), summary.whole.size.distinct, names, |map| {
        draw::plan(&draw::Map { weights: weights.as_deref(), ..*map }, &drawn)
    })
}
