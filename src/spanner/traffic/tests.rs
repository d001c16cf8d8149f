//! Flows, bypasses and the order of building against plain versions that search from every place.
//!
//! These need the whole costs that decide between equal paths, which are not public. `tests/engine/traffic.rs`
//! tests the public interface.

use super::bypass::bypasses;
use super::demand::{Demand, Model};
use super::flows::flows;
use super::graph::{Edge, Graph};
use super::order::{Order, Stage, order_with};
use super::routing::Routing;
use super::trips::{Trips, median};
use super::whole_costs::WholeCosts;
use crate::Builder;
use crate::spanner::progress::Callback;
use crate::spanner::tests::properties::shapes::{self, Random};

/// The spanner of some points, with every third node no place. `alter` may change or drop each edge's cost.
fn spanner(points: &[[f64; 2]], stretch: f64, mut alter: impl FnMut(f64) -> Option<f64>) -> Graph {
    let spanner = Builder::new(stretch).build(points).unwrap();
    let edges = spanner.edges().iter().filter_map(|edge| {
        let ends = [edge.from(), edge.to()];
        Some(Edge::new(ends.map(|end| end as u32), alter(edge.length())?, &ends.map(|end| points[end])))
    });
    let places = (0..points.len()).filter(|point| point % 3 > 0).map(|point| spanner.vertex_of(point) as u32);
    Graph::new(points, edges.collect(), &places.collect::<Vec<_>>())
}

/// Graphs of all shapes: as they are, with many ties and costs of 0, and in pieces. The last has a large core.
fn graphs() -> Vec<(String, Graph)> {
    let (mut graphs, mut random) = (Vec::new(), Random::new(7));
    // The spiral's inner edges are shorter than the differences that count as ties.
    for (name, shape) in shapes::all().into_iter().filter(|(name, _)| *name != "spiral") {
        let points = shapes::fitted(&shape(90, 1), [0.0, 0.0], 100.0);
        graphs.push((name.to_owned(), spanner(&points, 1.3, Some)));
        graphs
            .push((format!("{name}, tied"), spanner(&points, 1.2, |_| Some((4.0 * random.unit()).floor()))));
        graphs
            .push((format!("{name}, cut"), spanner(&points, 2.0, |it| (random.unit() < 0.8).then_some(it))));
    }
    let sparse = spanner(&shapes::uniform(180, 2), 1.5, Some);
    let (mut edges, hubs) = (sparse.edges.clone(), || sparse.nodes().step_by(3));
    for (a, b) in hubs().flat_map(|a| hubs().take_while(move |&b| b < a).map(move |b| (a, b))) {
        edges.push(Edge::new([a, b], 2.0 + 9.0 * random.unit(), &[[a.into(), b.into()]]));
    }
    graphs.push(("hubs".to_owned(), Graph::with_steps(180, edges, sparse.node_of_point.clone(), |_| true)));
    graphs
}

fn demands(graph: &Graph) -> [Demand; 4] {
    let (count, mut random) = (graph.node_of_point.len(), Random::new(3));
    let weights: Vec<f64> = (0..count).map(|_| (random.unit().powi(4) * 1000.0).floor()).collect();
    let mut below = |limit: usize| (random.unit() * limit as f64) as usize;
    let rows: Vec<_> = (0..300).map(|_| (below(count), below(count), below(20) as f64)).collect();
    let gravity = Demand::gravity(weights);
    [Demand::default(), gravity.clone().decay(2.0), gravity.decay(0.7), Demand::table(rows)]
}

/// From one node, each node's distance and the edge by which its path arrives, by Bellman and Ford's algorithm.
fn tree<C>(graph: &Graph, source: u32, cost: impl Fn(usize) -> Option<C>) -> Vec<Option<(C, usize)>>
where
    C: Copy + Default + PartialOrd + std::ops::Add<Output = C>,
{
    let mut labels = vec![None; graph.node_count()];
    labels[source as usize] = Some((C::default(), usize::MAX));
    let mut open = std::collections::VecDeque::from([source]);
    while let Some(node) = open.pop_front() {
        for step in graph.steps(node) {
            let Some(cost) = cost(step.edge as usize) else { continue };
            let distance = labels[node as usize].unwrap().0 + cost;
            if labels[step.to as usize].is_none_or(|(known, _)| distance < known) {
                labels[step.to as usize] = Some((distance, step.edge as usize));
                open.push_back(step.to);
            }
        }
    }
    labels
}

struct PlainTrip {
    number: f64,
    gain: f64,
    path: Vec<usize>,
}

/// Every trip that has a path, by the definitions.
fn plain_trips(graph: &Graph, before: Option<&Graph>, demand: &Demand) -> Vec<PlainTrip> {
    let (whole, places) = (WholeCosts::new(graph, before).unwrap().of_edge, graph.places());
    let distances = |graph: &Graph, source: u32| -> Vec<f64> {
        let labels = tree(graph, source, |edge| Some(graph.edges[edge].cost));
        labels.into_iter().map(|label| label.map_or(f64::INFINITY, |it| it.0)).collect()
    };
    let spacing = |&place: &u32| {
        let distances = distances(graph, place);
        places
            .iter()
            .map(|&to| distances[to as usize])
            .filter(|it| *it > 0.0 && it.is_finite())
            .reduce(f64::min)
    };
    let least = median(places.iter().filter_map(spacing).collect()).unwrap_or(1.0);
    let node = |point: usize| graph.node_of_point[point];
    let mut weights = vec![0.0; graph.node_count()];
    if let Model::Gravity(given) = &demand.model {
        for point in 0..graph.node_of_point.len() {
            weights[node(point) as usize] += given.as_ref().map_or(1.0, |given| given[point]);
        }
    }
    let mut trips = Vec::new();
    for (index, &from) in places.iter().enumerate() {
        let paths = tree(graph, from, |edge| Some(i128::from(whole[edge])));
        let (after, before) = (distances(graph, from), before.map(|before| distances(before, from)));
        for &to in places[..index].iter().filter(|&&to| paths[to as usize].is_some()) {
            let distance = after[to as usize];
            let number = match &demand.model {
                Model::Gravity(_) => {
                    weights[from as usize] * weights[to as usize] / distance.max(least).powf(demand.decay)
                }
                Model::Table(rows) => {
                    let is_own = |ends: [u32; 2]| ends == [from, to] || ends == [to, from];
                    rows.iter().filter(|row| is_own([node(row.0), node(row.1)])).map(|row| row.2).sum()
                }
            };
            let (mut path, mut at) = (Vec::new(), to);
            while at != from {
                path.push(paths[at as usize].unwrap().1);
                at = graph.edges[path[path.len() - 1]].other_end(at);
            }
            let cost: f64 = path.iter().map(|&edge| graph.edges[edge].cost).sum();
            assert!((cost - distance).abs() < 1e-8, "a path of {cost} is no shortest one: {distance}");
            let saving = before.as_ref().map_or(1.0, |before| 1.0 - distance / before[to as usize]);
            trips.push(PlainTrip { number, gain: if saving > 1e-9 { number * saving } else { 0.0 }, path });
        }
    }
    if let Model::Gravity(_) = demand.model {
        let scale = weights.iter().sum::<f64>() / trips.iter().map(|trip| trip.number).sum::<f64>();
        trips.iter_mut().for_each(|trip| trip.number *= scale);
    }
    trips
}

#[track_caller]
fn assert_close(actual: &[f64], expected: &[f64], tolerance: f64, case: &str) {
    assert_eq!(actual.len(), expected.len(), "{case}");
    for (index, (a, b)) in actual.iter().zip(expected).enumerate() {
        assert!(
            a == b || (a - b).abs() <= tolerance * b.min(*a).max(1e-3),
            "{case}: {index} has {a}, not {b}"
        );
    }
}

/// Runs a job with a routing that samples beyond so many places.
fn routed<T>(
    (graph, before): (&Graph, Option<&Graph>),
    demand: &Demand,
    max_exact_places: usize,
    job: impl FnOnce(&Routing<'_>) -> T,
) -> T {
    let callback = Callback::default();
    let monitor = callback.monitor();
    let mut routing = Routing::new(graph, before, Trips::new(graph, demand), &monitor).unwrap();
    routing.max_exact_places = max_exact_places;
    job(&routing)
}

#[test]
fn flows_are_those_of_all_pairs() {
    let mut largest_core = 0;
    for (name, graph) in graphs() {
        for demand in demands(&graph) {
            let (mut expected, trips) = (vec![0.0; graph.edges.len()], plain_trips(&graph, None, &demand));
            trips.iter().for_each(|trip| trip.path.iter().for_each(|&edge| expected[edge] += trip.number));
            let actual = routed((&graph, None), &demand, usize::MAX, |routing| {
                largest_core = largest_core.max(routing.hierarchy.core_size);
                flows(routing, 0.0).unwrap()
            });
            assert_close(&actual.of_edge, &expected, 1e-7, &name);
            assert_close(&[actual.totals.routed], &[trips.iter().map(|it| it.number).sum()], 1e-12, &name);
        }
    }
    assert!(largest_core > 20);
}

#[test]
fn bypasses_are_the_shortest_ways_without_each_edge() {
    for (name, graph) in graphs() {
        let plain = |(index, edge): (usize, &Edge)| {
            let labels =
                tree(&graph, edge.nodes[0], |other| (other != index).then(|| graph.edges[other].cost));
            labels[edge.nodes[1] as usize].map_or(f64::INFINITY, |label| label.0)
        };
        let expected: Vec<f64> = graph.edges.iter().enumerate().map(plain).collect();
        assert_close(&bypasses(&graph, &Callback::default().monitor()).unwrap(), &expected, 1e-12, &name);
    }
}

/// The order, by the greedy method or else in one pass, and the graph of what is there before.
fn ordered(graph: &Graph, stages: &[Stage], demand: &Demand, limits: [usize; 2]) -> (Order, Option<Graph>) {
    let before = Some(graph.part(|edge| !matches!(stages[edge], Stage::New(_)))).filter(Graph::has_steps);
    let [max_greedy_places, max_exact_places] = limits;
    let order = routed((graph, before.as_ref()), demand, max_exact_places, |routing| {
        order_with(routing, graph, before.as_ref(), stages, max_greedy_places).unwrap()
    });
    (order, before)
}

/// For each priority from 0, the share of the gain whose paths have no later one.
fn plain_served(trips: &[PlainTrip], priorities: &[u32]) -> Vec<f64> {
    let mut served = vec![0.0; 1 + priorities.iter().copied().max().unwrap_or(0) as usize];
    for trip in trips {
        served[trip.path.iter().map(|&edge| priorities[edge]).max().unwrap() as usize] += trip.gain;
    }
    (1..served.len()).for_each(|priority| served[priority] += served[priority - 1]);
    served.iter().map(|sum| sum / served[served.len() - 1]).collect()
}

fn all_new(graph: &Graph) -> Vec<Stage> {
    graph.edges.iter().map(|edge| Stage::New(edge.cost)).collect()
}

#[test]
fn served_is_that_of_all_pairs() {
    let mut random = Random::new(5);
    for (name, graph) in graphs().into_iter().filter(|(name, _)| !name.ends_with("tied")) {
        let mixed = all_new(&graph).into_iter().map(|new| match random.unit() {
            ..0.55 => Stage::Existing,
            ..0.6 => Stage::Stub,
            _ => new,
        });
        let [_, gravity, _, table] = demands(&graph);
        for stages in [mixed.collect(), all_new(&graph)] {
            for (demand, max_greedy) in [(&gravity, usize::MAX), (&gravity, 0), (&table, usize::MAX)] {
                let (order, before) = ordered(&graph, &stages, demand, [max_greedy, usize::MAX]);
                let trips = plain_trips(&graph, before.as_ref(), demand);
                let Some(served) = order.served else {
                    assert!(trips.iter().all(|trip| trip.gain == 0.0), "{name}");
                    continue;
                };
                assert_close(&served, &plain_served(&trips, &order.priorities), 1e-5, &name);
                let first_new = 1 + u32::from(stages.contains(&Stage::Stub));
                for (stage, &priority) in stages.iter().zip(&order.priorities) {
                    match stage {
                        Stage::Existing => assert_eq!(priority, 0),
                        Stage::Stub => assert_eq!(priority, 1),
                        Stage::New(_) => assert!(priority >= first_new),
                    }
                }
                assert!(
                    (1..served.len() as u32).all(|priority| order.priorities.contains(&priority)),
                    "{name}"
                );
            }
        }
    }
}

#[test]
fn one_pass_ranks_each_edge_by_its_best_trip() {
    let graph = spanner(&shapes::uniform(200, 4), 1.5, Some);
    let [_, demand, ..] = demands(&graph);
    let (mut best, (order, _)) =
        (vec![0.0f64; graph.edges.len()], ordered(&graph, &all_new(&graph), &demand, [0, 999]));
    for trip in plain_trips(&graph, None, &demand) {
        let length: f64 = trip.path.iter().map(|&edge| graph.edges[edge].cost).sum();
        trip.path.iter().for_each(|&edge| best[edge] = best[edge].max(trip.gain / length));
    }
    let mut ranked: Vec<(u32, f64)> = order.priorities.into_iter().zip(best).collect();
    ranked.sort_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
    assert!(ranked.windows(2).all(|pair| pair[0].1 >= pair[1].1 * (1.0 - 1e-7)));
}

/// What an order serves by a share of the length, given what it serves by each priority.
fn served_by(share: f64, graph: &Graph, priorities: &[u32], served: &[f64]) -> f64 {
    let mut lengths = vec![0.0; served.len()];
    graph.edges.iter().zip(priorities).for_each(|(edge, &priority)| lengths[priority as usize] += edge.cost);
    (1..lengths.len()).for_each(|priority| lengths[priority] += lengths[priority - 1]);
    served[lengths.partition_point(|&sum| sum <= share * lengths[lengths.len() - 1]) - 1]
}

/// Weights as uneven as the populations of towns.
fn towns(graph: &Graph) -> Demand {
    let mut random = Random::new(9);
    Demand::gravity(graph.node_of_point.iter().map(|_| 1.0 / (random.unit() + 1e-3)))
}

#[test]
fn the_greedy_order_serves_more_than_one_pass() {
    // There are more pairs than are kept.
    let graph = spanner(&shapes::uniform(1000, 6), 1.5, Some);
    let [greedy, one_pass] = [usize::MAX, 0].map(|max_greedy| {
        let (order, _) = ordered(&graph, &all_new(&graph), &towns(&graph), [max_greedy, usize::MAX]);
        [0.1, 0.25, 0.5]
            .map(|share| served_by(share, &graph, &order.priorities, order.served.as_ref().unwrap()))
    });
    assert!(greedy.iter().zip(one_pass).all(|(a, b)| *a > b), "{greedy:?} against {one_pass:?}");
}

#[test]
fn edges_without_gain_come_last_and_outward() {
    let nodes: Vec<[f64; 2]> = (0..6).map(|x| [x.into(), 0.0]).collect();
    let edges = (0..5).map(|x| Edge::new([x, x + 1], 1.0, &nodes[x as usize..][..2])).collect();
    let graph = Graph::new(&nodes, edges, &[0, 1, 2, 3, 4, 5]);
    let (order, _) = ordered(&graph, &all_new(&graph), &Demand::table([(3, 5, 7.0)]), [99, 99]);
    assert_eq!((order.priorities, order.served), (vec![4, 3, 2, 1, 1], Some(vec![0.0, 1.0, 1.0, 1.0, 1.0])));

    let mut stages = all_new(&graph);
    stages[0] = Stage::Existing;
    let (order, _) = ordered(&graph, &stages, &Demand::table([(0, 1, 7.0)]), [99, 99]);
    assert_eq!((order.priorities, order.served), (vec![0, 1, 2, 3, 4], None));
}

#[test]
fn estimates_are_as_good_as_they_say() {
    for shape in [shapes::uniform, shapes::clustered] {
        let graph = spanner(&shape(3000, 8), 2.0, Some);
        let metropolis = (0..graph.node_of_point.len()).map(|point| if point == 0 { 1e6 } else { 1.0 });
        for demand in [Demand::default(), towns(&graph), Demand::gravity(metropolis)] {
            let [(exact, _), (estimate, _)] =
                [usize::MAX, 0].map(|max_exact| ordered(&graph, &all_new(&graph), &demand, [0, max_exact]));
            let pairs =
                exact.flows.of_edge.iter().zip(&estimate.flows.of_edge).filter(|(exact, _)| **exact > 0.0);
            let error =
                median(pairs.map(|(exact, estimate)| (estimate / exact - 1.0).abs()).collect()).unwrap();
            let stated = estimate.flows.totals.error.unwrap();
            assert!(
                error < 0.05 && error < 1.5 * stated + 0.001 && stated < 1.5 * error + 0.001,
                "{error}, not {stated}"
            );
            assert_eq!(exact.flows.totals.error, None);
            for share in [0.1, 0.25, 0.5] {
                let [exact, estimate] = [&exact, &estimate]
                    .map(|it| served_by(share, &graph, &it.priorities, it.served.as_ref().unwrap()));
                assert!((exact - estimate).abs() < 0.05, "{estimate} against {exact} by {share}");
            }
        }
    }
}
