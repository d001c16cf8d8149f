//! The worst trips of a connected network.
//!
//! The network is tested for being a t-spanner, with t, the *threshold*, raised at each trip that is worse.
//! What was settled for a smaller t stays settled, so the last t is the largest stretch. The graph is fixed,
//! so the pairs of a round can be tested in any order.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::context::CheckContext;
use super::spanning_tree::SpanningTree;
use super::trip::Trip;
use super::worst::WorstTrips;
use super::{grid, ties};
use crate::spanner::bound::Bound;
use crate::spanner::error::Error;
use crate::spanner::geometry::Point;
use crate::spanner::pair::Pair;
use crate::spanner::prune::{PruneMode, Pruner, SeparatedPair};
use crate::spanner::search::{Search, SearchEffort, TPathQuery};

/// About this many pairs of neighbouring places give the first threshold.
const SAMPLE_SIZE: usize = 2000;
/// If they give less than this, pruning would be slow, and it pays to look for a bad long trip first.
const GOOD_FIRST_THRESHOLD: f64 = 1.5;
/// A well-separated pair that needs more searches than this has many pairs near the threshold.
const USUAL_SEARCHES: usize = 6;
/// Pruning gives up after this many searches beyond the usual, plus one for every so many places.
const EXTRA_SEARCHES: usize = 2000;
const PLACES_PER_EXTRA_SEARCH: usize = 4;
/// So many trips that need no search count as one search.
const LOOKUPS_PER_SEARCH: usize = 256;
/// A path in the spanning tree makes a good bridge if it is this many times shorter than it must be.
const GOOD_BRIDGE_FACTOR: f64 = 4.0;
const STEPS_PER_REPORT: usize = 1 << 16;

/// Why pruning stopped.
enum Stop {
    Failed(Error),
    /// So many pairs are at the threshold that bridges settle almost none.
    Ties,
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// The trip with the largest stretch, if there are two places.
pub(super) fn worst_trip<P: Point>(context: &CheckContext<'_, P>) -> Result<Option<Trip>, Error> {
    let mut worst = WorstTrips::new(&context.instance.points, 1, 0.0);
    find_first_threshold(context, &mut worst)?;
    if context.places.len() > 1 && grid::settles_all(context, &mut worst) {
        return Ok(worst.trips.first().copied());
    }
    match test_unsettled_pairs(context, &mut worst, |_| false) {
        Ok(()) => {}
        Err(Stop::Ties) => ties::test_each_place(context, &mut worst)?,
        Err(Stop::Failed(error)) => return Err(error),
    }
    Ok(worst.trips.first().copied())
}

/// The trips that pruning finds with more than the stretch `above`, unless they are `too_many` or it gives up.
pub(super) fn bad_trips<P: Point>(
    context: &CheckContext<'_, P>,
    too_many: usize,
    above: f64,
) -> Result<Option<Vec<Trip>>, Error> {
    let mut worst = WorstTrips::new(&context.instance.points, too_many, above);
    find_first_threshold(context, &mut worst)?;
    let is_full = |worst: &WorstTrips<'_, P>| worst.trips.len() == too_many;
    match test_unsettled_pairs(context, &mut worst, is_full) {
        Ok(()) => Ok((!is_full(&worst)).then_some(worst.trips)),
        Err(Stop::Ties) => Ok(None),
        Err(Stop::Failed(error)) => Err(error),
    }
}

fn test_unsettled_pairs<'a, P: Point>(
    context: &CheckContext<'a, P>,
    worst: &mut WorstTrips<'a, P>,
    is_enough: impl Fn(&WorstTrips<'a, P>) -> bool,
) -> Result<(), Stop> {
    let CheckContext { instance, ref graph, ref searches, allowance, monitor, .. } = *context;
    if is_enough(worst) {
        return Ok(());
    }
    let extra_searches = AtomicUsize::new(0);
    let mut pruner =
        Pruner::new(instance.vertices(), &instance.tree, worst.threshold(), allowance, PruneMode::FixedGraph);
    while !is_enough(worst)
        && let Some(round) = pruner.next_round(graph, worst.threshold(), searches, monitor)?
    {
        worst.in_batches(round.pairs, |worst, pairs| test_pairs(context, worst, pairs))?;
        worst.in_batches(round.separated, |worst, group| {
            test_separated(context, worst, group, &extra_searches)
        })?;
    }
    Ok(())
}

/// Finds some bad trips quickly: the higher the threshold, the more the hyperbolas settle.
fn find_first_threshold<'a, P: Point>(
    context: &CheckContext<'a, P>,
    worst: &mut WorstTrips<'a, P>,
) -> Result<(), Error> {
    let places = &context.places;
    // Places that follow each other in tree order are usually neighbours.
    let neighbours = places.windows(2).step_by(places.len() / SAMPLE_SIZE + 1);
    let sample = neighbours.map(|ends| vec![Pair::new(&context.instance.points, ends[0], ends[1])]).collect();
    worst.in_batches(sample, |worst, pairs| test_pairs(context, worst, pairs))?;
    if worst.min_stretch() >= GOOD_FIRST_THRESHOLD || places.is_empty() {
        return Ok(());
    }
    // From each of two places, take its worst trip, and then the worst trip from where that one ends.
    worst.in_batches(vec![places[0], places[places.len() / 2]], |worst, mut from| {
        for _ in 0..2 {
            let Some(trip) = context.worst_from(from, &mut context.searches.for_this_thread()) else { break };
            worst.offer(trip);
            from = trip.pair.to;
        }
        context.monitor.poll()
    })
}

fn test_pairs<P: Point>(
    context: &CheckContext<'_, P>,
    worst: &mut WorstTrips<'_, P>,
    pairs: Vec<Pair>,
) -> Result<(), Error> {
    let (mut search, mut steps) = (context.searches.for_this_thread(), 0);
    for pair in pairs {
        // The shortest path is no longer than the tree's, which is too short to be among the worst.
        if tree_with_short_path(context, worst, pair, 1.0).is_some() {
            continue;
        }
        test_pair(context, worst, &mut search, pair, SearchEffort::default());
        steps += search.steps().len();
        if steps > STEPS_PER_REPORT {
            steps = 0;
            context.monitor.poll()?;
        }
    }
    context.monitor.poll()
}

/// Tests those pairs of a well-separated pair that its bridges leave. `extra_searches` counts for the whole
/// check.
fn test_separated<P: Point>(
    context: &CheckContext<'_, P>,
    worst: &mut WorstTrips<'_, P>,
    mut group: SeparatedPair<'_, P>,
    extra_searches: &AtomicUsize,
) -> Result<(), Stop> {
    let max_extra_searches = EXTRA_SEARCHES + context.places.len() / PLACES_PER_EXTRA_SEARCH;
    let mut search = context.searches.for_this_thread();
    let (mut search_count, mut lookups) = (0, 0);
    loop {
        let pair = group.current();
        // The first pair gets a search in any case, since a whole path makes a better bridge than its two ends.
        if let Some(trip) = (search_count > 0).then(|| context.trip_by_loops(pair)).flatten() {
            worst.offer(trip);
            let last = search.follow(pair.from, [(pair.to, trip.length)].into_iter());
            if !group.settle_by_path(&search, last, worst.threshold()) {
                return Ok(());
            }
            lookups += 1;
            if lookups % LOOKUPS_PER_SEARCH > 0 {
                continue;
            }
        } else {
            let last = match tree_with_short_path(context, worst, pair, GOOD_BRIDGE_FACTOR) {
                Some(tree) => tree.walk(pair, &mut search),
                None => test_pair(context, worst, &mut search, pair, group.search_effort(worst.threshold())),
            };
            if !group.settle_by_path(&search, last, worst.threshold()) {
                return context.monitor.poll().map_err(Stop::Failed);
            }
        }
        search_count += 1;
        context.monitor.poll()?;
        if search_count >= USUAL_SEARCHES && extra_searches.fetch_add(1, Relaxed) >= max_extra_searches {
            return Err(Stop::Ties);
        }
    }
}

/// The spanning tree, if a pair's path in it could be `factor` times as long and still not count among the
/// worst.
fn tree_with_short_path<'a, P: Point>(
    context: &'a CheckContext<'_, P>,
    worst: &WorstTrips<'_, P>,
    pair: Pair,
    factor: f64,
) -> Option<&'a SpanningTree> {
    let tree = context.spanning_tree.as_ref();
    tree.filter(|tree| {
        factor * tree.length(pair) <= worst.min_stretch() * pair.length(&context.instance.points)
    })
}

/// Tests a pair against the threshold, and offers its trip if it fails. Returns the last step of the path
/// found.
fn test_pair<P: Point>(
    context: &CheckContext<'_, P>,
    worst: &mut WorstTrips<'_, P>,
    search: &mut Search,
    pair: Pair,
    effort: SearchEffort,
) -> usize {
    let (vertices, graph) = (context.instance.vertices(), context.graph.view());
    // Without loops, the tree's path is the shortest.
    if let Some(tree) = context.spanning_tree.as_ref().filter(|tree| !tree.has_loops()) {
        let last = tree.walk(pair, search);
        worst.offer(context.trip(pair, search));
        return last;
    }
    // A pair with a t-path is not among the worst. But until there is a trip to report, even one of stretch 1
    // is wanted.
    if worst.min_stretch() >= 1.0
        && let Some(last) = (TPathQuery {
            vertices,
            graph,
            pair,
            bound: Bound { stretch: worst.threshold(), allowance: context.allowance },
            effort,
        })
        .t_path(search)
    {
        return last;
    }
    let arrival = search.shortest(vertices.points, graph, pair.from, Some(pair.to));
    debug_assert!(arrival.is_some(), "the network is connected");
    worst.offer(context.trip(pair, search));
    arrival.unwrap_or(0)
}
