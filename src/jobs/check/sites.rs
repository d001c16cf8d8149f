//! Picks the worst pairs at distinct sites. One missing link spoils the trips of all the places round it, so the
//! worst pairs of a network tend to show one fault many times.

use crate::crs::Space;

use crate::spanner::{Detour, Report};

/// Sites are at least this share of the network's size apart, so that a map can tell them apart.
const LEAST_SEPARATION: f64 = 0.04;

/// Up to `count` of a report's violations, worst first, of which no two are at one site.
///
/// Two pairs are at one site if an end of one is near an end of the other: nearer than half the shorter of their two
/// trips, or than the least separation.
pub(super) fn worst(report: &Report, space: &Space, count: usize) -> Vec<Detour> {
    let apart = |a: usize, b: usize| space.distance(report.position(a), report.position(b));
    let places: Vec<_> = report.components().iter().flatten().map(|&place| report.position(place)).collect();
    let farthest_from = |from| {
        places.iter().copied().max_by(|&a, &b| space.distance(from, a).total_cmp(&space.distance(from, b)))
    };
    // The place that is farthest from any other lies at the rim, and the one farthest from that lies opposite.
    let rim = places.first().and_then(|&first| farthest_from(first));
    let size = rim.and_then(|rim| Some(space.distance(rim, farthest_from(rim)?))).unwrap_or(0.0);
    let separation = LEAST_SEPARATION * size;
    // The length of a trip is found from its stretch, because the report may give costs. A gap has no trip.
    let trip = |pair: &Detour| {
        apart(pair.from(), pair.to()) * if pair.stretch().is_finite() { pair.stretch() } else { 1.0 }
    };
    let is_same_site = |a: &Detour, b: &Detour| {
        let near = separation.max(trip(a).min(trip(b)) / 2.0);
        [a.from(), a.to()].into_iter().any(|end| apart(end, b.from()).min(apart(end, b.to())) < near)
    };

    // Among pairs that tie, the one that the report calls the worst comes first.
    let first = report.worst().filter(|_| !report.violations().is_empty());
    let mut sites: Vec<Detour> = Vec::new();
    for pair in first.into_iter().chain(report.violations()) {
        if sites.len() == count {
            break;
        }
        if !sites.iter().any(|site| is_same_site(site, pair)) {
            sites.push(*pair);
        }
    }
    sites
}
