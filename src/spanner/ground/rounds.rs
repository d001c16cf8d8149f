//! Searching from all places in rounds of growing radius, until each has nothing left to find.

use rayon::prelude::*;

use super::graph::PlaceNetwork;
use super::labels::{Label, Labels};
use super::places::Places;
use super::search::{PlaceSearch, Reached, SearchContext, SearchMemory};
use super::searchable::Searchable;
use super::unit::WholeBound;
use crate::spanner::error::Error;
use crate::spanner::progress::Monitor;
use crate::spanner::search::PerThread;

const PLACES_PER_TASK: usize = 16;
/// The share of a job's progress that the places make by retiring.
const PROGRESS: f64 = 0.85;

/// A place that may have pairs left.
#[derive(Clone, Copy)]
struct LivePlace {
    place: u32,
    /// None of them is shorter than this. `None` once the place has retired.
    frontier: Option<u64>,
    /// Whether a search of the whole network is worth trying before its next one on the ground.
    is_costly: bool,
}

pub(in crate::spanner) struct Rounds<'a, G: Searchable> {
    context: SearchContext<'a, G>,
    memory: PerThread<SearchMemory<G::Memory>>,
    /// In the order of their vertices, so that consecutive searches are near each other.
    live: Vec<LivePlace>,
    /// The places with a step that costs nothing, the lowest last. Each has a round of radius 0 to itself. Of
    /// places that are no distance apart, the lowest is then joined to the others first, and takes over from
    /// all of them.
    with_free_steps: Vec<u32>,
    /// The pairs up to this distance have been handed out.
    radius: u64,
}

impl<'a, G: Searchable> Rounds<'a, G> {
    pub(in crate::spanner) fn new(ground: &'a G, places: &'a Places, monitor: &'a Monitor<'a>) -> Self {
        let labels = Labels::new(ground.vertex_limit());
        let start = |(place, &vertex): (u32, &u32)| {
            labels.offer(vertex, Label::new(place, 0));
            LivePlace { place, frontier: ground.cheapest_step(vertex), is_costly: false }
        };
        let mut live: Vec<_> =
            (0..places.count() as u32).into_par_iter().zip(&places.vertices).map(start).collect();
        let with_free_steps =
            live.iter().rev().filter(|it| it.frontier == Some(0)).map(|it| it.place).collect();
        live.sort_unstable_by_key(|live| places.vertices[live.place as usize]);
        let context = SearchContext { ground, places, labels, monitor };
        Self { context, memory: PerThread::new(SearchMemory::default), live, with_free_steps, radius: 0 }
    }

    /// Runs the next round, if any is left, and returns what `collect` makes of each search and the places that
    /// it has newly reached. A pair that is missing from the list of either end is settled.
    ///
    /// In `network`, or once this round is dealt with, every pair up to the round's radius must have a t-path.
    /// The bound may rise from call to call, but not fall.
    pub(in crate::spanner) fn next_round<N: PlaceNetwork, T: Send>(
        &mut self,
        network: &N,
        bound: WholeBound,
        collect: impl Fn(&mut PlaceSearch<'_, G, N>, &[Reached]) -> T + Sync,
    ) -> Result<Option<Vec<T>>, Error> {
        if let Some(place) = self.with_free_steps.pop() {
            self.context.monitor.poll()?;
            return self.search_from(place, network, |search| {
                let reached = search.run(0, Some(bound))?;
                Ok(Some(vec![collect(search, &reached)]))
            });
        }
        self.live.retain(|live| live.frontier.is_some());
        let Some(nearest) = self.live.iter().filter_map(|live| live.frontier).min() else { return Ok(None) };
        let previous = self.radius;
        self.radius = ((previous as f64 * G::GROWTH) as u64).max(nearest).max(previous + 1);

        let mut frontiers = Vec::new();
        if self.live.iter().any(|live| live.is_costly) {
            frontiers.resize(self.context.places.count(), None);
            self.live.iter().for_each(|live| frontiers[live.place as usize] = live.frontier);
        }

        let (Self { context, memory, radius, .. }, share) =
            (&*self, PROGRESS / self.context.places.count() as f64);
        let task = |places: &[LivePlace]| {
            let (mut memory, mut results) = (memory.for_this_thread(), Vec::new());
            let mut places = places.to_vec();
            for live in places.iter_mut().filter(|live| live.frontier <= Some(*radius)) {
                let mut search = PlaceSearch::new(context, network, &mut memory, live.place);
                if live.is_costly {
                    live.frontier = search.frontier_by_network(&frontiers, bound);
                    if live.frontier.is_none_or(|frontier| frontier > *radius) {
                        continue;
                    }
                }
                let reached = search.run(*radius, Some(bound))?;
                (live.frontier, live.is_costly) = (search.frontier(), live.is_costly || search.was_costly());
                let new = &reached[reached.partition_point(|reached| reached.distance <= previous)..];
                results.extend((!new.is_empty()).then(|| collect(&mut search, new)));
            }
            let retired = places.iter().filter(|live| live.frontier.is_none()).count();
            context.monitor.advance(share * retired as f64).map(|()| (places, results))
        };
        // The last rounds have few places, with long searches.
        let task_size = (self.live.len() / (8 * rayon::current_num_threads())).clamp(1, PLACES_PER_TASK);
        let tasks = self.live.par_chunks(task_size).with_max_len(1).map(task);
        let (live, results): (Vec<_>, Vec<_>) = tasks.collect::<Result<_, Error>>()?;
        self.live = live.concat();
        Ok(Some(results.into_iter().flatten().collect()))
    }

    /// Starts a search from a place on this thread, apart from the rounds.
    pub(in crate::spanner) fn search_from<N: PlaceNetwork, T>(
        &self,
        place: u32,
        network: &N,
        work: impl FnOnce(&mut PlaceSearch<'_, G, N>) -> T,
    ) -> T {
        work(&mut PlaceSearch::new(&self.context, network, &mut self.memory.for_this_thread(), place))
    }
}
