//! The job `plan`: points and existing lines in, the new lines of a network in tiers out.

mod phases;
mod summary;
mod tiers;

use std::time::Instant;

use phases::Budget;
pub(crate) use phases::PhaseSummary;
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
use super::trips::{TripInput, TripSummary, Trips};
use super::weights::{WeightField, Weights};
use super::{build, picture};
use crate::draw::{self, Picture};
use crate::failure::{Cure, Failure, Result};
use crate::layer::{Column, Values};
use crate::spanner::{self, BuildOrder, Plan, Section};

/// The share of the engine's progress that goes to choosing the lines. The rest goes to their flows and order.
const PLANNING_SHARE: f64 = 0.7;

pub(crate) struct Settings {
    pub(crate) study: StudySettings,
    pub(crate) weight: WeightField,
    pub(crate) tiers: TierRule,
    /// One for each tier, or none for the defaults.
    pub(crate) stretches: Vec<Stretch>,
    pub(crate) existing_cost: Option<f64>,
    pub(crate) longest_ferry: Option<Distance>,
    pub(crate) budget: Option<Distance>,
    pub(crate) output: OutputSettings,
}

pub(crate) fn run(
    inputs: StudyInputs,
    trips: TripInput,
    settings: &Settings,
    monitor: &dyn Monitor,
) -> Result<Outcome<Summary>> {
    let output = &settings.output;

    // 1. Bring the inputs into the plane or onto the sphere where distances are taken, and sort the points into tiers.
    let study = Study::new(inputs, &settings.study, monitor)?;
    let weights = Weights::read(&study.points, &settings.weight, monitor)?;
    let tiers = Tiers::new(&settings.tiers, &settings.stretches, &study.points, weights.as_ref(), monitor)?;
    let trips = Trips::new(trips, &study.points, weights.as_ref(), output.id_field.as_deref(), monitor)?;
    let budget = settings.budget.map(|amount| Budget::new(amount, &study)).transpose()?;

    // 2. Find the fields and the CRS that the outputs need, so that no refusal comes after the work.
    let line_fields = study.ground.line_fields(monitor)?;
    let layers = GraphLayers::new(&study, output, monitor)?;
    layers.refuse_carrying_node()?;
    study.points.ruler()?;

    // 3. Run the engine: choose the lines, and then the order in which to build them.
    let started = Instant::now();
    let mut plan = solve(&study, &tiers, weights.as_ref(), settings, monitor)?;
    let planned = Instant::now();
    let order = phases::order(&plan, trips.demand, &study, PLANNING_SHARE, monitor)?;
    let phases = PhaseSummary::new(&order, budget, study.ground.has_costs())?;
    let later = phases.cut_off(&mut plan, &order);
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
    graph.columns.extend(phases.columns(&order));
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
        trips: TripSummary::new(trips.source, order.totals, monitor),
        phases,
        order_time: engine_time.end - planned,
    };

    // 5. Make the outputs.
    let picture = output
        .wants_picture
        .then(|| drawn(&study, (&plan, &order, &later), &graph, &summary, weights.as_ref(), layers.names));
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
    let planner = planner.on_progress(|progress| monitor.advance(PLANNING_SHARE * progress.fraction()));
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

/// `later` are the sections that are beyond the budget.
fn drawn(
    study: &Study,
    (plan, order, later): (&Plan, &BuildOrder, &[Section]),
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
    let phases: Option<_> = order.phases().iter().map(|it| Some((it.length_sum(), it.served()?))).collect();
    let within_budget = (!later.is_empty()).then_some(summary.phases.priorities);
    let mut drawn = draw::Plan {
        later: NetworkGraph::of_bare_sections(later.iter(), study).lines_in(&view).into_iter().collect(),
        served: phases.map(|phases| draw::Served { phases, within_budget }),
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
