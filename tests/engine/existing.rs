use geospanner::{Builder, Checker, Metric, Network};

use super::check::{Lines, curved, spanner_lines};
use super::oracle::{Matrix, with_links};
use super::{assert_exact, pairs, seeds, shapes};

/// Winding roads with gaps, over a square of side 10 about (20, 20).
pub fn roads(junctions: usize, seed: u64) -> Lines {
    let points = shapes::fitted(&shapes::uniform(junctions, seed + 50), [20.0, 20.0], 10.0);
    let lines = curved(&spanner_lines(&points, 2.5, Metric::Plane), seed);
    lines.into_iter().enumerate().filter(|(at, _)| at % 5 != 4).map(|(_, line)| line).collect()
}

#[test]
fn the_result_is_the_greedy_algorithm_from_the_same_start() {
    for seed in seeds() {
        for (junctions, count) in [(3, 100), (60, 60), (150, 6)] {
            let lines = roads(junctions, seed);
            let mut points = shapes::fitted(&shapes::uniform(count, seed), [20.0, 20.0], 12.0);
            points.extend([lines[0][0], lines[1][1], points[0]]);
            let network = Network::new(&lines);
            for stretch in [1.05, 1.5, 3.0] {
                let spanner = assert_exact(&Builder::new(stretch).existing(&network), &points, "roads");
                let expected =
                    Matrix::new(Metric::Plane, &with_links(&lines, &points), &[]).greedy(&points, stretch);
                assert_eq!(
                    pairs(&spanner),
                    expected,
                    "{count} points on {junctions} at {stretch}, seed {seed}"
                );
                assert_eq!(spanner.links().len(), count);
            }
        }
    }
}

#[test]
fn any_shape_on_either_metric_equals_naive_and_then_passes_the_check() {
    for (at, (name, shape)) in
        shapes::all().into_iter().enumerate().filter(|(_, (name, _))| *name != "spiral")
    {
        for metric in [Metric::Plane, Metric::Sphere] {
            let (mut lines, stretch) = (roads([5, 80, 600][at % 3], 1), [1.2, 2.0][at % 2]);
            let points = shapes::fitted(&shape(500, 1), [20.0, 20.0], 12.0);
            let case = format!("{name} on {metric:?}");
            let spanner = assert_exact(
                &Builder::new(stretch).metric(metric).existing(&Network::new(&lines)),
                &points,
                &case,
            );
            lines.extend(spanner.links().iter().map(|link| vec![points[link.point()], link.foot()]));
            lines.extend(pairs(&spanner).into_iter().map(|(a, b)| vec![points[a], points[b]]));
            let report = Checker::new().metric(metric).points(&points).check(&Network::new(&lines)).unwrap();
            assert!(report.max_stretch().unwrap() <= stretch * (1.0 + 1e-9), "{case}: {:?}", report.worst());
            assert!(report.links().is_empty());
        }
    }
}

#[test]
fn a_spanner_needs_nothing_added_but_a_missing_edge() {
    let points = shapes::clustered(6000, 1);
    let mut lines = spanner_lines(&points, 1.5, Metric::Plane);
    let extend = |lines: &Lines| Builder::new(1.5).existing(&Network::new(lines)).build(&points).unwrap();
    assert_eq!(extend(&lines).edges(), []);
    let missing = lines.pop().unwrap();
    let added: Lines = pairs(&extend(&lines)).into_iter().map(|(a, b)| vec![points[a], points[b]]).collect();
    assert_eq!(added, [missing]);
}

#[test]
fn the_backbone_is_what_connects_the_parts() {
    let network = Network::new([[[0.0, 0.0], [0.0, 9.0]], [[1.0, 0.0], [1.0, 9.0]]]);
    let spanner =
        Builder::new(2.0).existing(&network).build([[0.0, 1.0], [1.0, 1.0], [0.0, 8.0], [1.0, 8.0]]).unwrap();
    let edges: Vec<_> = spanner.edges().iter().map(|edge| (edge.from(), edge.to(), edge.in_mst())).collect();
    assert_eq!(edges, [(0, 1, true), (2, 3, false)]);
    assert_eq!(spanner.links(), []);
}
