//! Visiting every trip with its shortest path, a batch of sources at a time, on all threads.
//!
//! In an exact pass, a pair is visited once, from the place with the later position. The trees of a batch then
//! need only cover the positions up to its own. In a pass over a sample, trees cover all positions. The
//! *heavy* places are in every sample, and their pairs are visited once, from them. Only the other pairs are sampled.

use rayon::prelude::*;

use super::graph::Graph;
use super::hierarchy::{Hierarchy, NO_POSITION};
use super::lanes::{LANES, Lanes, Row, greater, one_position_at_a_time, real};
use super::trees::Trees;
use super::trips::{Gravity, Trips};
use super::whole_costs::{UNREACHED, WholeCosts};
use crate::spanner::error::Error;
use crate::spanner::hash;
use crate::spanner::progress::Monitor;
use crate::spanner::prune::vectorised;

/// With more places than this, the trips of the gravity model are sampled.
pub(crate) const MAX_EXACT_PLACES: usize = 25_000;
/// A sample has so many sources that their trees together have this many positions, but at least `MIN_SAMPLE`.
const POSITIONS_IN_SAMPLE: usize = 100_000_000;
const MIN_SAMPLE: usize = 384;
/// Each thread that works needs memory for every position. Together they get this many, but two always work.
const MAX_POSITIONS_IN_WORK: usize = 8_000_000;
/// The batches are cut into about this many tasks, each with totals of its own.
const TASKS: usize = 64;
const MIN_BATCHES_IN_TASK: usize = 4;
const MAX_BATCHES_IN_TASK: usize = 32;
/// A trip that saves less than this share of its cost saves nothing: the difference is that of the surcharges.
pub(super) const LEAST_SAVING: f64 = 1e-9;

#[derive(Clone, Copy)]
pub(super) struct Source {
    pub(super) position: u32,
    /// What each of its trips counts for in a total: 1, unless it stands for other sources too.
    pub(super) factor: f64,
}

/// The sources of one pass. Those that follow each other are mostly near each other.
pub(super) struct Sources {
    list: Vec<Source>,
    /// For a sample, the positions of the heavy places in ascending order.
    heavy: Option<Vec<u32>>,
}

/// The trips from a few sources.
pub(super) struct Batch<'a> {
    pub(super) sources: Vec<Source>,
    pub(super) trees: Trees<'a>,
    /// For each position that the trees cover, the trips from each source; in a pass over gains, their gain.
    pub(super) trips: Vec<Row<f64>>,
    /// Working memory for the visitor.
    pub(super) values: Vec<Row<f64>>,
    trees_before: Option<Trees<'a>>,
}

impl Batch<'_> {
    pub(super) fn factors(&self) -> Lanes<f64> {
        std::array::from_fn(|lane| self.sources.get(lane).map_or(0.0, |source| source.factor))
    }
}

/// What a pass gives for each pair.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Quantity {
    Trips,
    /// The trips times the share of their cost that they save, against the network as it was before.
    Gain,
}

pub(super) struct Routing<'a> {
    pub(super) hierarchy: Hierarchy,
    pub(super) trips: Trips,
    /// The nodes that have trips, in ascending order.
    pub(super) places: Vec<u32>,
    pub(super) monitor: &'a Monitor<'a>,
    pub(super) max_exact_places: usize,
    per_cost: f64,
    /// For each position, its weight in the gravity model.
    weights: Vec<f64>,
    /// The pairs of a table as positions, the later first, in ascending order.
    pairs: Vec<([u32; 2], f64)>,
    before: Option<Before>,
}

/// The network before anything is built.
struct Before {
    hierarchy: Hierarchy,
    /// For each place's position in the finished network, that in this one; else `NO_POSITION`.
    positions: Vec<u32>,
}

impl<'a> Routing<'a> {
    /// `before` is the part of the graph that gains are measured against, unless that is nothing.
    pub(super) fn new(
        graph: &Graph,
        before: Option<&Graph>,
        trips: Trips,
        monitor: &'a Monitor<'a>,
    ) -> Result<Self, Error> {
        let (WholeCosts { of_edge, per_cost }, places) = (WholeCosts::new(graph, before)?, trips.places());
        let hierarchy = Hierarchy::new(graph, &of_edge, &places, monitor)?;
        let position = |node: u32| hierarchy.positions[node as usize];
        let (mut weights, mut pairs) = (Vec::new(), Vec::new());
        match &trips {
            Trips::Gravity(gravity) => {
                weights.resize(hierarchy.len(), 0.0);
                places
                    .iter()
                    .for_each(|&node| weights[position(node) as usize] = gravity.weights[node as usize]);
            }
            Trips::Table(table) => {
                let positions = table.pairs.iter().map(|&(nodes, trips)| (nodes.map(position), trips));
                pairs.extend(positions.map(|([a, b], trips)| ([a.max(b), a.min(b)], trips)));
                pairs.par_sort_unstable_by_key(|pair| pair.0);
            }
        }
        let before = before.map(|graph| {
            let (before, mut positions) =
                (Hierarchy::new(graph, &of_edge, &places, monitor)?, vec![NO_POSITION; hierarchy.len()]);
            places
                .iter()
                .for_each(|&node| positions[position(node) as usize] = before.positions[node as usize]);
            Ok(Before { hierarchy: before, positions })
        });
        let (before, max_exact_places) = (before.transpose()?, MAX_EXACT_PLACES);
        Ok(Self { hierarchy, trips, places, monitor, max_exact_places, per_cost, weights, pairs, before })
    }

    /// The gravity model, if it has too many places for exact passes.
    pub(super) fn sampled_model(&self) -> Option<&Gravity> {
        match &self.trips {
            Trips::Gravity(gravity) if self.places.len() > self.max_exact_places => Some(gravity),
            _ => None,
        }
    }

    pub(super) fn sample_size(&self) -> usize {
        (POSITIONS_IN_SAMPLE / self.hierarchy.len()).min(self.places.len() / 8).max(MIN_SAMPLE)
    }

    /// All sources, unless they are too many; then a sample.
    pub(super) fn sources(&self, seed: u64) -> Sources {
        let Some(gravity) = self.sampled_model() else { return self.all_sources() };
        let [mut sources, drawn] = self.sample(gravity, self.sample_size(), seed);
        sources.list.extend(drawn.list);
        sources
    }

    pub(super) fn all_sources(&self) -> Sources {
        let mut positions: Vec<u32> = match self.trips {
            Trips::Gravity(_) => {
                self.places.iter().map(|&node| self.hierarchy.positions[node as usize]).collect()
            }
            Trips::Table(_) => self.pairs.iter().map(|pair| pair.0[0]).collect(),
        };
        positions.sort_unstable();
        positions.dedup();
        let list = positions.into_iter().map(|position| Source { position, factor: 1.0 }).collect();
        Sources { list, heavy: None }
    }

    /// About `size` sources: the heavy places, and others that are drawn with a chance in proportion to their weight.
    ///
    /// The others are cut, along the Hilbert curve, into runs whose chances add up to 1, and one is drawn from
    /// each. So the sample is spread evenly. Their pairs can be met from both ends, which halves the factors.
    pub(super) fn sample(&self, gravity: &Gravity, size: usize, seed: u64) -> [Sources; 2] {
        let weight_of_run = weight_of_run(&gravity.weights, size);
        let (mut certain, mut drawn, mut sum, mut run) = (Vec::new(), Vec::new(), 0.0, 0);
        for &node in &self.places {
            let (position, chance) =
                (self.hierarchy.positions[node as usize], gravity.weights[node as usize] / weight_of_run);
            if chance >= 1.0 {
                certain.push(Source { position, factor: 1.0 });
                continue;
            }
            sum += chance;
            while run as f64 + hash::fraction(seed << 32 | run) < sum {
                drawn.push(Source { position, factor: 0.5 / chance });
                run += 1;
            }
        }
        let mut heavy: Vec<u32> = certain.iter().map(|source| source.position).collect();
        heavy.sort_unstable();
        [certain, drawn].map(|list| Sources { list, heavy: Some(heavy.clone()) })
    }

    /// Visits the batches of some sources, which makes this `share` of the job's progress.
    ///
    /// Each task adds to totals of its own, which `start` makes. They go to `merge` in the order of the tasks, so
    /// that the number of threads changes no rounding.
    pub(super) fn pass<T: Send>(
        &self,
        (sources, quantity, share): (&Sources, Quantity, f64),
        start: impl Fn() -> T + Sync,
        visit: impl Fn(&mut T, &mut Batch<'_>) + Sync,
        mut merge: impl FnMut(T),
    ) -> Result<(), Error> {
        let batch_count = sources.list.len().div_ceil(LANES);
        let task_size = LANES * (batch_count / TASKS).clamp(MIN_BATCHES_IN_TASK, MAX_BATCHES_IN_TASK);
        let workers = rayon::current_num_threads()
            .min((MAX_POSITIONS_IN_WORK / self.hierarchy.len().max(1)).max(2))
            .min(sources.list.len().div_ceil(task_size).max(1));
        let before = self.before.as_ref().filter(|_| quantity == Quantity::Gain);
        let new_batch = |_| {
            let (sources, trips, values) = Default::default();
            let trees_before = before.map(|before| Trees::new(&before.hierarchy));
            Batch { sources, trees: Trees::new(&self.hierarchy), trips, values, trees_before }
        };
        let mut batches: Vec<Batch<'_>> = (0..workers).map(new_batch).collect();
        let run = |(task, batch): (&[Source], &mut Batch<'_>)| {
            let mut totals = start();
            for few in task.chunks(LANES) {
                self.monitor.advance(share / batch_count as f64)?;
                self.fill(batch, few, sources.heavy.as_deref(), before);
                visit(&mut totals, batch);
            }
            Ok(totals)
        };
        for tasks in sources.list.chunks(task_size * workers) {
            let totals: Result<Vec<T>, Error> =
                tasks.par_chunks(task_size).zip(&mut batches).map(run).collect();
            totals?.into_iter().for_each(&mut merge);
        }
        Ok(())
    }

    fn fill(
        &self,
        batch: &mut Batch<'_>,
        sources: &[Source],
        heavy: Option<&[u32]>,
        before: Option<&Before>,
    ) {
        let positions = sources.iter().map(|source| source.position);
        let last = positions.clone().max().unwrap_or_default() as usize;
        batch.trees.grow(positions.clone(), if heavy.is_some() { self.hierarchy.len() } else { last + 1 });
        sources.clone_into(&mut batch.sources);
        let (distances, trips) = (batch.trees.distances(), &mut batch.trips);
        match &self.trips {
            Trips::Gravity(gravity) => {
                let least = (gravity.least_distance * self.per_cost).clamp(1.0, real(UNREACHED));
                match gravity.decay {
                    0.0 => self.attract(sources, distances, least, |_| 1.0, trips),
                    1.0 => self.attract(sources, distances, least, |nearness| nearness, trips),
                    1.5 => {
                        self.attract(sources, distances, least, |nearness| nearness * nearness.sqrt(), trips)
                    }
                    2.0 => self.attract(sources, distances, least, |nearness| nearness * nearness, trips),
                    decay => self.attract(sources, distances, least, |nearness| nearness.powf(decay), trips),
                }
                for (lane, source) in positions.clone().enumerate() {
                    let Some(heavy) = heavy else {
                        trips[source as usize..].iter_mut().for_each(|trips| trips[lane] = 0.0);
                        continue;
                    };
                    // A heavy source leaves its pairs with later heavy places to those; another leaves them all.
                    let others = &heavy[heavy.binary_search(&source).unwrap_or(0)..];
                    others.iter().chain([&source]).for_each(|&to| trips[to as usize][lane] = 0.0);
                }
            }
            Trips::Table(_) => {
                trips.clear();
                trips.resize(distances.len(), Row::default());
                for (lane, source) in positions.clone().enumerate() {
                    let later = &self.pairs[self.pairs.partition_point(|pair| pair.0[0] < source)..];
                    let own = later.iter().take_while(|pair| pair.0[0] == source);
                    own.for_each(|&([_, to], number)| trips[to as usize][lane] = number);
                }
            }
        }
        if let Some((before, trees)) = before.zip(batch.trees_before.as_mut()) {
            trees.grow(positions.map(|source| before.positions[source as usize]), before.hierarchy.len());
            before.keep_gains(trees, distances, trips);
        }
    }

    /// The gravity model's trips from some sources. `decay` raises a number to the model's power.
    fn attract(
        &self,
        sources: &[Source],
        distances: &[Row<i64>],
        least_distance: f64,
        decay: impl Fn(f64) -> f64,
        trips: &mut Vec<Row<f64>>,
    ) {
        let own: Lanes<f64> = std::array::from_fn(|lane| {
            sources.get(lane).map_or(0.0, |it| self.weights[it.position as usize])
        });
        trips.resize(distances.len(), Row::default());
        vectorised(
            #[inline(always)]
            || {
                for ((trips, &distances), &weight) in trips.iter_mut().zip(distances).zip(&self.weights) {
                    one_position_at_a_time();
                    for lane in 0..LANES {
                        let nearness = least_distance / greater(real(distances[lane]), least_distance);
                        let number = own[lane] * weight * decay(nearness);
                        trips[lane] = if distances[lane] < UNREACHED { number } else { 0.0 };
                    }
                }
            },
        );
    }
}

/// The weight from which a place is certain to be in a sample. The lighter places share the rest of its size, so
/// that one metropolis does not take it all. A few rounds come near enough to the weight that gives exactly that size.
fn weight_of_run(weights: &[f64], size: usize) -> f64 {
    (0..6).fold(f64::INFINITY, |limit, _| {
        let certain = weights.iter().filter(|&&weight| weight >= limit).count();
        let rest: f64 = weights.iter().filter(|&&weight| weight < limit).sum();
        if certain < size && rest > 0.0 { rest / (size - certain) as f64 } else { limit }
    })
}

impl Before {
    /// Turns trips into their gains, given their distances in the finished network and their trees in this one.
    fn keep_gains(&self, trees: &Trees<'_>, distances: &[Row<i64>], trips: &mut [Row<f64>]) {
        vectorised(
            #[inline(always)]
            || {
                for ((trips, &after), &position) in trips.iter_mut().zip(distances).zip(&self.positions) {
                    let Some(&before) = trees.distances().get(position as usize) else { continue };
                    for lane in 0..LANES {
                        let saving = 1.0 - real(after[lane]) / real(before[lane]);
                        let saving = if before[lane] < UNREACHED { saving } else { 1.0 };
                        trips[lane] = if saving > LEAST_SAVING { trips[lane] * saving } else { 0.0 };
                    }
                }
            },
        );
    }
}
