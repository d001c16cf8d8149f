//! Dropping the new sections of a tier that none of some trips needs, dearest first.
//!
//! Each trip keeps a path within its limit, so only the trips whose paths take a section are searched again.

use foldhash::HashSet;
use rayon::prelude::*;

use super::distances::PlacePair;
use super::section_graph::SectionGraph;
use crate::spanner::error::Error;
use crate::spanner::ground::{Adjacency, Dijkstra, GrowingNetwork, PlaceNetwork, UNREACHED};
use crate::spanner::progress::Monitor;
use crate::spanner::search::PerThread;

const SECTIONS_PER_REPORT: usize = 256;
const TRIPS_PER_TASK: usize = 512;

/// A pair of places, and the most that its path may cost.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Trip {
    pub(super) pair: PlacePair,
    pub(super) limit: u64,
}

/// What is left of a tier.
pub(super) struct Trimmed {
    /// Trips with their paths, as vertices of the ground. Together they take every new section that is kept.
    pub(super) routes: Vec<(Trip, Vec<u32>)>,
    pub(super) dropped_cost: u64,
}

/// `new_steps` has the steps that may be dropped, in both directions. Each trip must have a path in the network.
pub(super) fn trim(
    network: &GrowingNetwork,
    new_steps: &HashSet<[u32; 2]>,
    trips: &[Trip],
    monitor: &Monitor<'_>,
) -> Result<Trimmed, Error> {
    let mut graph = SectionGraph::new(network, new_steps);
    let ends = |trip: &Trip| trip.pair.places.map(|place| network.vertex_of(place));
    let searches = PerThread::new(Dijkstra::default);
    let mut paths = first_paths(&graph, &Vec::from_iter(trips.iter().map(ends)), &searches, monitor)?;
    // For each new section, the trips that have taken it at some time.
    let mut users = vec![Vec::new(); graph.new_count];
    let add_user = |users: &mut [Vec<u32>], trip: u32, path: &[u32]| {
        path.iter().for_each(|&section| _ = users.get_mut(section as usize).map(|users| users.push(trip)));
    };
    (0..).zip(&paths).for_each(|(trip, path)| add_user(&mut users, trip, path));

    let (search, is_cut_edge) = (&mut *searches.for_this_thread(), graph.cut_edges());
    let (mut is_needed, mut dropped_cost) = (vec![false; trips.len()], 0);
    for section in 0..graph.new_count {
        if section % SECTIONS_PER_REPORT == 0 {
            monitor.poll()?;
        }
        let mut affected = std::mem::take(&mut users[section]);
        affected.retain(|&trip| paths[trip as usize].contains(&(section as u32)));
        affected.sort_unstable();
        affected.dedup();
        graph.is_dropped[section] = true;
        // Without a cut edge there is no path at all, and a search might visit the whole network to find that out.
        let mut other_path = |trip: u32| {
            let trip = &trips[trip as usize];
            search.start(graph.vertex_count(), ends(trip)[1]);
            if is_cut_edge[section] { None } else { graph.path_to_source(search, ends(trip)[0], trip.limit) }
        };
        match affected.iter().map(|&trip| other_path(trip).ok_or(trip)).collect::<Result<Vec<_>, u32>>() {
            Ok(other_paths) => {
                for (trip, path) in affected.into_iter().zip(other_paths) {
                    add_user(&mut users, trip, &path);
                    paths[trip as usize] = path;
                }
                dropped_cost += graph.sections[section].cost;
            }
            Err(trip) => (graph.is_dropped[section], is_needed[trip as usize]) = (false, true),
        }
    }
    let needed = trips.iter().zip(&paths).zip(is_needed).filter(|(_, is_needed)| *is_needed);
    let route = |(trip, path): (&Trip, &Vec<u32>)| {
        (*trip, graph.vertices(network.ground_vertex(ends(trip)[0]), path))
    };
    Ok(Trimmed { routes: needed.map(|(trip, _)| route(trip)).collect(), dropped_cost })
}

/// The shortest path between each two ends. Trips to the same vertex share a search.
fn first_paths(
    graph: &SectionGraph,
    ends: &[[u32; 2]],
    searches: &PerThread<Dijkstra>,
    monitor: &Monitor<'_>,
) -> Result<Vec<Vec<u32>>, Error> {
    let mut order: Vec<_> = ends.iter().zip(0u32..).map(|(&[from, to], trip)| (to, trip, from)).collect();
    order.par_sort_unstable();
    let task = |trips: &[(u32, u32, u32)]| {
        let (search, mut paths) = (&mut *searches.for_this_thread(), Vec::with_capacity(trips.len()));
        for same in trips.chunk_by(|a, b| a.0 == b.0) {
            search.start(graph.vertex_count(), same[0].0);
            paths.extend(
                same.iter()
                    .map(|&(_, _, from)| graph.path_to_source(search, from, UNREACHED).unwrap_or_default()),
            );
        }
        monitor.poll().map(|()| paths)
    };
    let found = order.par_chunks(TRIPS_PER_TASK).map(task).collect::<Result<Vec<_>, Error>>()?;
    let mut paths = vec![Vec::new(); ends.len()];
    order
        .iter()
        .zip(found.into_iter().flatten())
        .for_each(|(&(_, trip, _), path)| paths[trip as usize] = path);
    Ok(paths)
}
