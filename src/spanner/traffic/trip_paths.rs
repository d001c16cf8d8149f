//! The trips from which the greedy order is made, each with the new chains on its path.
//!
//! If the paths of all trips would take too much memory, some stand for the others. A trip is kept with a chance
//! in proportion to its share of the gain of either end, so that the smallest place has as many as the largest.

use super::lanes::{LANES, Lanes, greater, join_into, join_lanes, plus};
use super::order::Works;
use super::routing::{Batch, Quantity, Routing};
use super::trips::Trips;
use crate::spanner::error::Error;
use crate::spanner::hash;

/// About this many trips are kept at most.
const MAX_TRIPS: f64 = 100_000.0;
/// Their paths have about this many chains for each place, within these limits. The time grows with that number.
const CHAINS_PER_PLACE: f64 = 1_000.0;
const MIN_CHAINS: f64 = 2_000_000.0;
const MAX_CHAINS: f64 = 6_000_000.0;

#[derive(Default)]
pub(super) struct TripPaths {
    /// For each trip, its gain and the number of its chains.
    pub(super) trips: Vec<(f64, u32)>,
    /// Those of each trip in turn, in their order along its path.
    pub(super) chains: Vec<u32>,
}

impl TripPaths {
    pub(super) fn choose(
        routing: &Routing<'_>,
        works: &Works,
        chains_per_trip: f64,
        share: f64,
    ) -> Result<Self, Error> {
        let (hierarchy, sources) = (&routing.hierarchy, &routing.all_sources());
        let places = routing.places.len() as f64;
        let wanted =
            MAX_TRIPS.min((CHAINS_PER_PLACE * places).clamp(MIN_CHAINS, MAX_CHAINS) / chains_per_trip);
        let pairs = match &routing.trips {
            Trips::Gravity(_) => places * (places - 1.0) / 2.0,
            Trips::Table(table) => table.pairs.len() as f64,
        };
        let chance_per_gain = if pairs <= wanted {
            vec![f64::INFINITY; hierarchy.len()]
        } else {
            gains_of_positions(routing, share / 2.0)?.into_iter().map(|gain| wanted / places / gain).collect()
        };

        // The first edge of a chain stands for it.
        let mut is_first = vec![0.0; hierarchy.edge_count];
        works.chains.iter().for_each(|chain| is_first[chain.edges[0] as usize] = 1.0);
        let chains_in_way = hierarchy.joined_over_ways(&is_first, plus);
        let add = |kept: &mut Self, batch: &mut Batch<'_>| {
            let (paths, mut edges) = (batch.trees.paths(), Vec::new());
            let own: Lanes<f64> = std::array::from_fn(|lane| {
                batch.sources.get(lane).map_or(0.0, |source| chance_per_gain[source.position as usize])
            });
            // A source keeps a trip each time that the sum of its chances passes a whole number.
            let first = u64::from(batch.sources[0].position);
            let mut sums: Lanes<f64> = std::array::from_fn(|lane| hash::fraction(first << 8 | lane as u64));
            for (to, (gains, other)) in (0..).zip(batch.trips.iter().zip(&chance_per_gain)) {
                let chances: Lanes<f64> = std::array::from_fn(|lane| {
                    let chance = gains[lane] * (own[lane] + other);
                    // No gain times an infinite factor is NaN, which `greater` turns into 0.
                    if chance > 1.0 { 1.0 } else { greater(chance, 0.0) }
                });
                sums = std::array::from_fn(|lane| sums[lane] + chances[lane]);
                if join_lanes(sums, greater) < 1.0 {
                    continue;
                }
                for (lane, sum) in sums.iter_mut().enumerate().filter(|(_, sum)| **sum >= 1.0) {
                    *sum -= 1.0;
                    for (arc, position) in paths.to_source(to, lane) {
                        hierarchy.unpack(arc, position, &chains_in_way, &mut edges);
                    }
                    if !edges.is_empty() && chances[lane] > 0.0 {
                        kept.trips.push((gains[lane] / chances[lane], edges.len() as u32));
                        kept.chains.extend(edges.iter().filter_map(|&edge| works.chain_of[edge as usize]));
                    }
                    edges.clear();
                }
            }
        };
        let mut all = Self::default();
        routing.pass((sources, Quantity::Gain, share / 2.0), Self::default, add, |part| {
            all.trips.extend(part.trips);
            all.chains.extend(part.chains);
        })?;
        Ok(all)
    }
}

/// For each position, the gain of all its trips.
fn gains_of_positions(routing: &Routing<'_>, share: f64) -> Result<Vec<f64>, Error> {
    let start = || vec![0.0; routing.hierarchy.len()];
    let add = |totals: &mut Vec<f64>, batch: &mut Batch<'_>| {
        let mut of_sources = [0.0; LANES];
        for (total, gains) in totals.iter_mut().zip(&batch.trips) {
            *total += join_lanes(gains.0, plus);
            join_into(&mut of_sources, &gains.0, plus);
        }
        batch
            .sources
            .iter()
            .zip(of_sources)
            .for_each(|(source, sum)| totals[source.position as usize] += sum);
    };
    let (sources, mut totals) = (&routing.all_sources(), start());
    routing.pass((sources, Quantity::Gain, share), start, add, |part| join_into(&mut totals, &part, plus))?;
    Ok(totals)
}
