//! The steps of a check against straight distances.

use rayon::prelude::*;

use super::context::CheckContext;
use super::gaps::ComponentLabels;
use super::mean::{AllTrips, Arrival, Start};
use super::report::Report;
use super::settings::CheckSettings;
use super::straight_trips::StraightTrips;
use super::stretch;
use super::trip::Trip;
use super::violations::{self, Violations};
use crate::spanner::error::Error;
use crate::spanner::geometry::Point;
use crate::spanner::network::{Instance, MIN_STRETCH_FOR_NEAR_MISS, Network};
use crate::spanner::pair::Pair;
use crate::spanner::progress::{Monitor, PREPARATION};
use crate::spanner::rounding::with_slack;
use crate::spanner::traffic::TripsBetween;

/// In a component with up to this many places, a search from each is quicker than pruning.
const FEW_PLACES: usize = 32;

pub(super) fn check<P: Point>(
    network: &Network,
    settings: &CheckSettings,
    monitor: &Monitor<'_>,
) -> Result<Report, Error> {
    let instance = Instance::<P>::of_network(network, settings.points.as_deref())?;
    monitor.advance(PREPARATION)?;
    let (labels, positions) = rayon::join(
        || ComponentLabels::new(&instance),
        || settings.points.clone().unwrap_or_else(|| network.ends()),
    );
    let context = CheckContext::new(&instance, labels.count() == 1, settings.allowance, monitor);

    let (worst, worst_within, violations) = if labels.count() > 1 {
        let gaps = labels.gaps(&instance);
        let listed = settings.violations_above.map(|_| gaps.clone());
        (gaps.first().copied(), worst_within_components(&context, &labels)?, listed)
    } else {
        let worst = stretch::worst_trip(&context)?;
        let listed = settings.violations_above.map(|above| list_violations(&context, worst, above));
        (worst, worst, listed.transpose()?)
    };
    let violations = violations.unwrap_or_default();
    let bad = worst.filter(|trip| trip.stretch > MIN_STRETCH_FOR_NEAR_MISS);
    let mean_by_trips = |demand| {
        let edges = instance.given.iter().map(|edge| ([edge.from, edge.to], edge.length));
        let trips = TripsBetween::new(instance.points.len(), edges, &instance.vertex_of, demand);
        all_trips(&context, &labels).mean_by_trips(&trips)
    };
    Ok(Report {
        positions,
        components: labels.inputs(&instance),
        worst: worst.map(|trip| context.detour(trip)),
        worst_within_components: worst_within.map(|trip| context.detour(trip)),
        route: worst.filter(|_| labels.count() == 1).map_or_else(Vec::new, |trip| context.route(trip.pair)),
        best_route: Vec::new(),
        mean: if settings.finds_mean { all_trips(&context, &labels).mean()? } else { None },
        mean_by_trips: settings.demand.as_ref().map_or(Ok(None), mean_by_trips)?,
        violations: violations.iter().map(|&trip| context.detour(trip)).collect(),
        links: instance.links.clone(),
        near_miss: bad.and_then(|trip| instance.near_miss([trip.pair.from, trip.pair.to])),
    })
}

/// The violations of a connected network, given its worst trip.
fn list_violations<P: Point>(
    context: &CheckContext<'_, P>,
    worst: Option<Trip>,
    above: f64,
) -> Result<Vec<Trip>, Error> {
    // If the worst trip is no violation, none is.
    let Some(worst) = worst.filter(|trip| trip.stretch > with_slack(above)) else { return Ok(Vec::new()) };
    let CheckContext { ref places, monitor, .. } = *context;
    let found = stretch::bad_trips(context, violations::too_many(places.len()), above)?;
    let finder = &StraightTrips::new(context);
    let violations = Violations { places, above, max_stretch: worst.stretch, monitor };
    let few = found.map_or(Ok(None), |found| violations.if_few(finder, &found))?;
    few.map_or_else(|| violations.of_every_place(finder), Ok)
}

/// Pruning relies on every shorter pair having a path, so each large component is checked on its own.
fn worst_within_components<P: Point>(
    context: &CheckContext<'_, P>,
    labels: &ComponentLabels,
) -> Result<Option<Trip>, Error> {
    let CheckContext { instance, allowance, monitor, .. } = *context;
    let (large, small) =
        labels.places.split_at(labels.places.partition_point(|places| places.len() > FEW_PLACES));
    let worst = |trips: &mut dyn Iterator<Item = Trip>| trips.min_by(|a, b| a.compare(b, &instance.points));
    let of_small = |places: &Vec<u32>| {
        let mut search = context.searches.for_this_thread();
        let mut trips =
            (1..places.len()).filter_map(|at| context.worst_to(places[at], &places[..at], &mut search));
        monitor.poll().map(|()| worst(&mut trips))
    };
    let mut trips = small.par_iter().map(of_small).collect::<Result<Vec<_>, Error>>()?;

    let (mut vertices, mut edges) = (vec![Vec::new(); large.len()], vec![Vec::new(); large.len()]);
    for (vertex, &label) in (0..).zip(&labels.of_vertex) {
        vertices.get_mut(label as usize).into_iter().for_each(|own| own.push(vertex));
    }
    for edge in &instance.given {
        edges
            .get_mut(labels.of_vertex[edge.from as usize] as usize)
            .into_iter()
            .for_each(|own| own.push(*edge));
    }
    for (vertices, edges) in vertices.iter().zip(&edges) {
        let part = instance.part(vertices, edges)?;
        let trip = stretch::worst_trip(&CheckContext::new(&part, true, allowance, monitor))?;
        let in_whole = |vertex: u32| vertices[part.first_input[vertex as usize] as usize];
        let pair = |pair: Pair| Pair { from: in_whole(pair.from), to: in_whole(pair.to), ..pair };
        trips.push(trip.map(|trip| Trip { pair: pair(trip.pair), ..trip }));
    }
    Ok(worst(&mut trips.into_iter().flatten()))
}

fn all_trips<'a, P: Point>(
    context: &'a CheckContext<'_, P>,
    labels: &'a ComponentLabels,
) -> AllTrips<impl Fn(u32) -> Result<Vec<Arrival>, Error> + Sync + 'a> {
    let points = &context.instance.points;
    let arrivals = move |from: u32| {
        context.monitor.poll()?;
        let mut search = context.searches.for_this_thread();
        search.shortest(points, context.graph.view(), from, None);
        let others = labels.places_with(from).iter().filter(|&&to| to != from);
        let distance = |to: u32| points[from as usize].distance(points[to as usize]);
        Ok(others.map(|&to| Arrival::new(to, search.length_to(to), distance(to))).collect())
    };
    // A vertex is visited once for each place that it is connected to.
    let visits: usize =
        labels.of_vertex.iter().filter_map(|&label| labels.places.get(label as usize)).map(Vec::len).sum();
    let places = labels.places.iter().filter(|places| places.len() > 1).flatten();
    let start =
        |&place: &u32| Start { place, vertex: place, coordinates: points[place as usize].coordinates() };
    AllTrips { starts: places.map(start).collect(), visits: visits as f64, arrivals }
}
