//! The steps of a check against the best routes on a ground.

use super::fixed_network::FixedNetwork;
use super::ground_trips::{Trip, Trips};
use super::report::Report;
use super::settings::CheckSettings;
use crate::spanner::error::Error;
use crate::spanner::geometry::{PlanePoint, SpherePoint};
use crate::spanner::ground::{
    BarrierGraph, Ground, LineGraph, LineSteps, PlaceNetwork, Places, Profiler, Rounds, Searchable, Unit,
    Way, cell_graph, free_space, polyline, shortest_route,
};
use crate::spanner::input::Metric;
use crate::spanner::network::{LineUse, Network};
use crate::spanner::plan::costs_beside_streets;
use crate::spanner::progress::{Monitor, PREPARATION};
use crate::spanner::rounding::with_slack;

pub(super) fn check(
    network: &Network,
    ground: Ground<'_>,
    metric: Metric,
    settings: &CheckSettings,
    monitor: &Monitor<'_>,
) -> Result<Report, Error> {
    let Some(points) = &settings.points else {
        return Err(Error::Unsupported { reason: "a check against a ground needs points" });
    };
    let is_terrain = matches!(ground, Ground::Terrain(_));
    if !is_terrain
        && network.costs.is_some() != matches!(ground, Ground::Lines(lines) if lines.costs.is_some())
    {
        return Err(Error::Unsupported {
            reason: "the network and the ground must both have costs, or neither",
        });
    }
    let (given, mut network) = (network, LineSteps::new(network, metric, points, LineUse::Network)?);
    if let (Ground::Terrain(terrain), None) = (ground, &given.costs) {
        network.price_on(&Profiler::new(terrain)?, given, &settings.level_costs);
    }
    let check = GroundCheck { points, settings, monitor };
    match ground {
        Ground::Lines(lines) => {
            let steps = LineSteps::new(lines, metric, points, LineUse::Ground).map_err(Error::in_ground)?;
            if given.existing.contains(&true) {
                let costs = match metric {
                    Metric::Plane => costs_beside_streets::<PlanePoint>,
                    Metric::Sphere => costs_beside_streets::<SpherePoint>,
                };
                // The short connections between lines belong to the existing network too.
                let is_existing =
                    |way| way == Way::Open || matches!(way, Way::Line(line) if given.existing[line as usize]);
                network.price(is_existing, |old| {
                    costs(lines, &steps, old, given.snap_distance(), settings.existing_cost)
                });
            }
            let unit = Unit::new(&network.magnitudes().merged(steps.magnitudes()))?;
            let ground = LineGraph::new(steps, unit);
            check.run(&ground, &ground.vertices_of_points(), network, unit)
        }
        Ground::Barriers(barriers) => {
            let space = free_space(barriers, metric, points, monitor)?;
            let unit = Unit::new(&network.magnitudes().merged(BarrierGraph::magnitudes(&space)))?;
            let ground = BarrierGraph::new(space, unit);
            check.run(&ground, ground.vertices_of_points(), network, unit)
        }
        Ground::Terrain(terrain) => {
            let ground = cell_graph(terrain, metric, points, monitor)?.for_steps_of(network.magnitudes())?;
            check.run(&ground, &ground.vertex_of, network, ground.unit)
        }
    }
}

struct GroundCheck<'a> {
    points: &'a [[f64; 2]],
    settings: &'a CheckSettings,
    monitor: &'a Monitor<'a>,
}

impl GroundCheck<'_> {
    fn run(
        &self,
        ground: &impl Searchable,
        vertex_of_point: &[u32],
        mut network: LineSteps,
        unit: Unit,
    ) -> Result<Report, Error> {
        let Self { points, settings, monitor } = *self;
        let (places, links) = (&Places::new(ground, vertex_of_point), std::mem::take(&mut network.links));
        let network = &FixedNetwork::new(LineGraph::new(network, unit), places);
        monitor.advance(PREPARATION)?;

        let rounds = Rounds::new(ground, places, monitor);
        let mut trips =
            Trips { ground, places, network, rounds, unit, allowance: settings.allowance, monitor };
        let (worst_within, gaps) = trips.worst_and_gaps()?;
        let worst = gaps.first().copied().or(worst_within);
        let visits =
            places.count() as f64 * (ground.visits_of_full_search() + network.graph.visits_of_full_search());
        let violations = match worst.zip(settings.violations_above) {
            Some((worst, _)) if worst.is_gap() => gaps,
            Some((worst, above)) if worst.stretch > with_slack(above) => trips.violations(worst, above)?,
            _ => Vec::new(),
        };
        let in_network = |trip: Trip| line(&network.graph, trip.places.map(|place| network.vertex_of(place)));
        let on_ground = |trip: Trip| line(ground, trip.places.map(|place| places.vertices[place as usize]));
        let mean_by_trips = |demand| trips.all(points, visits).mean_by_trips(&network.trips(demand, unit));
        Ok(Report {
            positions: points.to_vec(),
            components: places.groups(|place| network.components[place as usize]),
            worst: worst.map(|trip| trips.detour(trip)),
            worst_within_components: worst_within.map(|trip| trips.detour(trip)),
            route: worst.filter(|trip| !trip.is_gap()).map_or_else(Vec::new, in_network),
            best_route: worst.map_or_else(Vec::new, on_ground),
            mean: if settings.finds_mean { trips.all(points, visits).mean()? } else { None },
            mean_by_trips: settings.demand.as_ref().map_or(Ok(None), mean_by_trips)?,
            violations: violations.into_iter().map(|trip| trips.detour(trip)).collect(),
            links,
            near_miss: None,
        })
    }
}

fn line(graph: &impl Searchable, ends: [u32; 2]) -> Vec<[f64; 2]> {
    polyline(graph, &shortest_route(graph, ends))
}
