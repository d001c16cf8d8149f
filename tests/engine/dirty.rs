//! Lines as they come: in fragments, and crossing without shared vertices.

use geospanner::{Builder, Checker, Ground, Metric, Network};

use super::check::{Lines, spanner_lines};
use super::ground_oracle::section_lines;
use super::oracle::{Matrix, Point, assert_close};
use super::{seeds, shapes};

#[test]
fn a_disconnected_network_has_a_largest_and_a_mean_stretch_within_components() {
    for seed in seeds() {
        for (at, (name, shape)) in shapes::all().into_iter().enumerate().filter(|(_, it)| it.0 != "spiral") {
            let metric = [Metric::Plane, Metric::Sphere][at % 2];
            let points = shapes::fitted(&shape(200, seed), [20.0, 20.0], 12.0);
            let all = spanner_lines(&points, 2.5, metric).into_iter().enumerate();
            let lines: Lines =
                all.filter(|(line, _)| line % [3, 5, 40][at % 3] != 1).map(|it| it.1).collect();
            let report =
                Checker::new().metric(metric).with_mean_stretch().check(&Network::new(&lines)).unwrap();

            let matrix = Matrix::new(metric, &lines, &[]);
            let places: Vec<_> =
                report.components().concat().iter().map(|&place| report.position(place)).collect();
            let pairs =
                places.iter().flat_map(|&a| places.iter().map(move |&b| (a, b))).filter(|(a, b)| a != b);
            let stretches: Vec<_> =
                pairs.map(|(a, b)| matrix.stretch(a, b)).filter(|it| it.is_finite()).collect();
            let worst = report.worst_within_components().unwrap();
            assert_close(worst.stretch(), stretches.iter().copied().fold(1.0, f64::max), name);
            assert_close(
                worst.stretch(),
                matrix.stretch(report.position(worst.from()), report.position(worst.to())),
                name,
            );
            assert_close(
                report.mean_stretch().unwrap(),
                stretches.iter().sum::<f64>() / stretches.len() as f64,
                name,
            );
            assert_eq!(report.mean_stretch_margin(), Some(0.0));
        }
    }
}

/// On a ring of n places with equal sides, the pairs that are k apart have the stretch k·sin(π/n) / sin(kπ/n).
/// Leaving one side out makes the places differ, and there are n − k such pairs.
#[test]
fn a_sampled_mean_is_within_its_margin() {
    let count = 5000;
    let points = shapes::circle(count, 0);
    let arc = &points[..count * 3 / 4];
    let sine = |k: usize| (k as f64 * std::f64::consts::PI / count as f64).sin();
    let sum: f64 = (1..arc.len()).map(|k| (arc.len() - k) as f64 * k as f64 * sine(1) / sine(k)).sum();
    let exact = sum / (arc.len() * (arc.len() - 1) / 2) as f64;
    // Dead ends that are no places make the network too large for an exact mean.
    let spurs = arc.iter().map(|&[x, y]| vec![[x, y], [1.1 * x, 1.1 * y]]);
    let network = Network::new(arc.windows(2).map(<[Point]>::to_vec).chain(spurs));
    let report = Checker::new().points(arc).with_mean_stretch().check(&network).unwrap();
    let (mean, margin) = (report.mean_stretch().unwrap(), report.mean_stretch_margin().unwrap());
    assert!(margin > 0.0 && margin < 0.02 && (mean - exact).abs() < margin, "{mean} ± {margin}, not {exact}");
    let again = Checker::new().points(arc.iter().rev()).with_mean_stretch().check(&network).unwrap();
    assert_close(again.mean_stretch().unwrap(), mean, "another order");
}

#[test]
fn the_main_component_is_the_longest_once_all_is_joined() {
    let road = vec![[0.0, 0.0], [6.0, 0.0]];
    let beyond_gap = vec![[6.1, 0.0], [12.0, 0.0]];
    let footpath = vec![[0.0, 2.0], [1.0, 2.0], [2.0, 2.0], [3.0, 2.0], [8.0, 2.0]];
    let network = Network::new([&footpath, &road, &beyond_gap]).main_component();
    let points = [[1.0, 2.0], [8.0, 2.0]];
    let feet = |network: &Network| {
        let report = Checker::new().points(points).check(network).unwrap();
        report.links().iter().map(|link| link.foot()).collect::<Vec<_>>()
    };
    assert_eq!(feet(&network), [[0.0; 2]; 0]);
    let snapped = network.snap(0.2);
    assert_eq!(feet(&snapped), [[1.0, 0.0], [8.0, 0.0]]);
    // The points lie on the footpath, which is gone.
    let spanner = Builder::new(2.0).build_on(Ground::Lines(&snapped), points).unwrap();
    assert_close(spanner.total_length(), 11.0, "by the road");
    let lines: Vec<_> = spanner.sections().iter().map(|section| section.line()).collect();
    assert_eq!(lines, [None, Some(1), None, Some(2), None]);
    assert_eq!(Checker::new().check(&snapped).unwrap().components(), [vec![2, 3, 4, 5]]);
}

#[test]
fn joined_crossings_equal_a_layer_with_those_vertices() {
    let ends = || (15..=25).map(f64::from);
    let unnoded: Lines =
        ends().flat_map(|at| [vec![[15.0, at], [25.0, at]], vec![[at, 25.0], [at, 15.0]]]).collect();
    let noded = Network::new(
        ends()
            .flat_map(|at| [ends().map(|x| [x, at]).collect::<Vec<_>>(), ends().map(|y| [at, y]).collect()]),
    );
    let points = shapes::fitted(&shapes::uniform(40, 1), [20.0, 20.0], 9.0);
    let length = |network: &Network| {
        Builder::new(1.3).build_on(Ground::Lines(network), &points).unwrap().total_length()
    };
    assert_close(length(&Network::new(&unnoded).join_crossings()), length(&noded), "grid");
}

#[test]
fn lines_through_one_spot_share_one_vertex_in_either_metric_and_any_order() {
    let tips = shapes::fitted(&shapes::circle(14, 0), [0.0, 0.0], 10.0);
    for (metric, centre) in [(Metric::Plane, [1e5 / 3.0, 7e6 / 3.0]), (Metric::Sphere, [180.0, 0.0])] {
        let place = |[x, y]: Point| [centre[0] + x, centre[1] + y];
        let mut lines: Lines = tips[..7].iter().map(|&[x, y]| vec![place([x, y]), place([-x, -y])]).collect();
        let (points, builder) = (lines.concat(), Builder::new(2.0).metric(metric));
        let build = |lines: &Lines| {
            builder.build_on(Ground::Lines(&Network::new(lines).join_crossings()), &points).unwrap()
        };
        let star = build(&lines);
        assert_eq!((star.components().len(), star.sections().len()), (1, 14), "{metric:?}");
        lines.reverse();
        assert_eq!(section_lines(&build(&lines)), section_lines(&star));
    }
}

#[test]
fn overlapping_and_self_crossing_lines_are_joined() {
    let stretch = |lines: &[&[Point]], points: [Point; 2]| {
        let network = Network::new(lines.iter().copied());
        [network.clone(), network.join_crossings()]
            .map(|it| Checker::new().points(points).check(&it).unwrap().max_stretch())
    };
    let overlapping: [&[Point]; 2] = [&[[0.0, 0.0], [6.0, 0.0]], &[[4.0, 0.0], [9.0, 0.0]]];
    assert_eq!(stretch(&overlapping, [[1.0, 0.0], [8.0, 0.0]]), [None, Some(1.0)]);
    let looped: [&[Point]; 1] = [&[[0.0, 0.0], [6.0, 0.0], [6.0, 3.0], [3.0, 3.0], [3.0, -4.0]]];
    assert_eq!(stretch(&looped, [[0.0, 0.0], [3.0, -4.0]]), [Some(3.8), Some(1.4)]);
}
