use geospanner::{Algorithm, Builder, Metric};

use super::oracle::{Matrix, assert_close, distance};
use super::{assert_exact, assert_same, on_threads, pairs, seeds, shapes};

#[test]
fn naive_is_the_definition() {
    for (name, shape) in shapes::all() {
        for stretch in [1.01, 1.2, 2f64.sqrt(), 2.0, 3.0, 10.0] {
            let points = shape(70, 0);
            let naive = Builder::new(stretch).algorithm(Algorithm::Naive).build(&points).unwrap();
            let expected = Matrix::new(Metric::Plane, &[], &points).greedy(&points, stretch);
            assert_eq!(pairs(&naive), expected, "{name} at {stretch}");
        }
    }
}

#[test]
fn auto_and_wspd_equal_naive() {
    for seed in seeds() {
        for (name, shape) in shapes::all() {
            for stretch in [1.01, 1.1, 1.3, 2f64.sqrt(), 1.5, 2.0, 3.0, 10.0] {
                for count in [2 + seed as usize % 7, 30 + seed as usize, 220] {
                    let case = format!("{count} {name} points at {stretch}, seed {seed}");
                    assert_exact(&Builder::new(stretch), &shape(count, seed), &case);
                }
            }
        }
    }
}

/// Only sets of this size send many points to the long phase.
#[test]
fn larger_sets_equal_naive() {
    for seed in seeds().step_by(2) {
        for (name, shape) in shapes::all() {
            for stretch in [1.1, 2.0] {
                assert_exact(
                    &Builder::new(stretch),
                    &shape(700, seed + 1),
                    &format!("{name} at {stretch}, seed {seed}"),
                );
            }
        }
    }
}

/// More than one block of the graph, so that tiles put pairs off.
#[test]
fn tiles_equal_naive() {
    for (name, shape) in
        [("clustered", shapes::clustered as shapes::Shape), ("duplicates", shapes::duplicates)]
    {
        let count = if name == "duplicates" { 7000 } else { 4500 };
        let spanner = assert_exact(&Builder::new(2.0), &shape(count, 3), name);
        assert!(spanner.vertex_count() > 4096);
    }
}

/// Villages of 120 houses, some of them overlapping, so that searches go by the edges between clusters.
#[test]
fn villages_equal_naive() {
    for seed in seeds() {
        let centres = shapes::fitted(&shapes::uniform(10, seed), [20.0, 20.0], 12.0);
        let houses = |(village, centre)| shapes::fitted(&shapes::uniform(120, village), centre, 1.0);
        let points: Vec<_> = (seed..).zip(centres).flat_map(houses).collect();
        for (stretch, allowance, metric) in
            [(1.1, 0.0, Metric::Plane), (2.0, 0.0, Metric::Sphere), (1.3, 0.05, Metric::Plane)]
        {
            let builder = Builder::new(stretch).allowance(allowance).metric(metric);
            assert_exact(&builder, &points, &format!("villages at {stretch}, seed {seed}"));
        }
    }
}

/// From a stretch of 20 on, paths are found in the minimum spanning tree and the few other edges.
#[test]
fn networks_that_are_nearly_trees_equal_naive() {
    for (name, shape) in shapes::all() {
        for (stretch, allowance) in [(20.0, 0.0), (25.0, 2.0), (70.0, 0.0)] {
            let builder = Builder::new(stretch).allowance(allowance);
            assert_exact(&builder, &shape(600, 2), &format!("{name} at {stretch}"));
        }
    }
}

#[test]
fn extreme_stretches_equal_naive() {
    for (name, shape) in shapes::all() {
        for stretch in [1.0f64.next_up(), 1.0 + 1e-6, 1.001, 1e3, 1e15, f64::MAX] {
            assert_exact(&Builder::new(stretch), &shape(60, 1), &format!("{name} at {stretch}"));
        }
    }
}

#[test]
fn any_scale_equals_naive() {
    let frames = [
        ([0.5, 0.5], 1.0),
        ([2.35, 48.85], 1e-3),
        ([5e5, 5.4e6], 0.02),
        ([0.0, 0.0], 1e149),
        ([0.0, 0.0], 1e-110),
    ];
    for (name, shape) in shapes::all() {
        for (centre, side) in frames {
            let points = shapes::fitted(&shape(250, 1), centre, side);
            assert_exact(&Builder::new(1.5), &points, &format!("{name} of side {side}"));
        }
    }
}

/// Seen from far enough, different points are equally far, and only the rule for ties orders them.
#[test]
fn points_that_rounding_cannot_tell_apart_equal_naive() {
    for seed in seeds() {
        let mut twins = shapes::uniform(150, seed);
        twins.extend(twins.clone().iter().flat_map(|&[x, y]| [[x.next_up(), y], [x, y.next_down()]]));
        let mut no_data = shapes::uniform(400, seed);
        no_data.extend([[-3.4e38, -3.4e38], [1e30, 5.0], [3.0, 1e17]]);
        let mut speck = shapes::fitted(&shapes::uniform(200, seed), [0.0, 0.0], 1e-20);
        speck.extend(shapes::fitted(&shapes::uniform(300, seed), [0.0, 0.0], 1.0));
        for (name, points) in [("twins", twins), ("no data", no_data), ("speck", speck)] {
            for stretch in [1.1, 2.0] {
                assert_exact(&Builder::new(stretch), &points, &format!("{name} at {stretch}, seed {seed}"));
            }
        }
    }
}

#[test]
fn threads_and_input_order_change_nothing() {
    for (name, shape) in shapes::all().into_iter().filter(|(name, _)| *name != "spiral") {
        let points = shape(13_000, 5);
        let build =
            |points: &[[f64; 2]], threads| on_threads(threads, || Builder::new(1.6).build(points).unwrap());
        let alone = build(&points, 1);
        assert_same(&build(&points, 5), &alone, name);

        let reversed: Vec<_> = points.iter().rev().copied().collect();
        let ends = |points: &[[f64; 2]], (a, b): (usize, usize)| {
            if points[a] < points[b] { (points[a], points[b]) } else { (points[b], points[a]) }
        };
        let backward = pairs(&build(&reversed, 2)).into_iter().map(|pair| ends(&reversed, pair));
        assert!(backward.eq(pairs(&alone).into_iter().map(|pair| ends(&points, pair))), "{name}");
    }
}

/// Mirroring changes the tree, the tiles and the sectors, but no distance; random points have no ties.
#[test]
fn many_tiles_give_the_same_edges_as_their_mirror_image() {
    for (name, points) in [("normal", shapes::normal(70_000, 1)), ("clustered", shapes::clustered(70_000, 1))]
    {
        let mirrored: Vec<_> = points.iter().map(|&[x, y]| [-y, -x]).collect();
        let builder = Builder::new(1.5);
        assert_same(&builder.build(mirrored).unwrap(), &builder.build(points).unwrap(), name);
    }
}

#[test]
fn coincident_points_are_one_vertex() {
    let points = [[0.0, 0.0], [1.0, 0.0], [-0.0, 0.0], [1.0, 0.0], [3.0, 0.0]];
    let spanner = Builder::new(2.0).build(points).unwrap();
    assert_eq!(pairs(&spanner), [(0, 1), (1, 4)]);
    assert_eq!(spanner.vertex_count(), 3);
    assert_eq!([0, 1, 2, 3, 4].map(|point| spanner.vertex_of(point)), [0, 1, 0, 1, 4]);
    assert_eq!([0, 1, 2, 3, 4].map(|point| spanner.degree(point)), [1, 2, 1, 2, 1]);
    assert_eq!(spanner.total_length(), 3.0);
}

#[test]
fn no_point_one_point_and_many_equal_points_have_no_edges() {
    for algorithm in [Algorithm::Auto, Algorithm::Wspd, Algorithm::Naive, Algorithm::Theta] {
        for count in [0, 1, 50_000] {
            let spanner = Builder::new(2.0).algorithm(algorithm).build(vec![[4.0, 2.0]; count]).unwrap();
            assert_eq!((spanner.edges().len(), spanner.vertex_count()), (0, count.min(1)));
        }
    }
}

#[test]
fn the_backbone_is_a_minimum_spanning_tree() {
    for (name, shape) in shapes::all() {
        let points = shape(300, 2);
        // Prim's algorithm.
        let (mut rest, mut last, mut expected) = (vec![], points[0], 0.0);
        rest.extend(points[1..].iter().map(|&point| (point, f64::INFINITY)));
        while !rest.is_empty() {
            rest.iter_mut().for_each(|(point, gap)| *gap = gap.min(distance(Metric::Plane, *point, last)));
            let nearest = (0..rest.len()).min_by(|&a, &b| rest[a].1.total_cmp(&rest[b].1)).unwrap();
            expected += rest[nearest].1;
            last = rest.swap_remove(nearest).0;
        }
        let spanner = Builder::new(1.3).build(&points).unwrap();
        assert_close(spanner.mst_length(), expected, name);
        assert_eq!(spanner.edges().iter().filter(|edge| edge.in_mst()).count(), spanner.vertex_count() - 1);
    }
}

#[test]
fn the_theta_graph_meets_its_stretch_with_more_edges() {
    for (name, shape) in shapes::all() {
        for stretch in [1.1, 1.5, 2.0, 4.0] {
            let points = shape(80, 1);
            let theta = Builder::new(stretch).algorithm(Algorithm::Theta).build(&points).unwrap();
            let lines: Vec<_> = pairs(&theta).into_iter().map(|(a, b)| vec![points[a], points[b]]).collect();
            let actual = Matrix::new(Metric::Plane, &lines, &points).max_stretch(&points);
            assert!(actual <= stretch, "{name}: {actual} is above {stretch}");
            assert!(lines.len() >= Builder::new(stretch).build(&points).unwrap().edges().len(), "{name}");
        }
    }
    let six_cones = Builder::new(2.0).algorithm(Algorithm::Theta).build(shapes::uniform(1000, 1)).unwrap();
    assert!((3000..6000).contains(&six_cones.edges().len()), "{}", six_cones.edges().len());
}

#[test]
fn geo_types_and_tuples_are_positions() {
    let arrays = shapes::uniform(20, 1);
    let line: geo_types::LineString = arrays.iter().copied().collect();
    let builder = Builder::new(2.0);
    let expected = builder.build(&arrays).unwrap();
    assert_same(&builder.build(&line).unwrap(), &expected, "coordinates");
    assert_same(&builder.build(line.points()).unwrap(), &expected, "points");
    assert_same(&builder.build(arrays.iter().map(|&[x, y]| (x, y))).unwrap(), &expected, "tuples");
}
