//! The engine's speed and memory, as ratios within one run on two threads.
//!
//! `cargo bench --bench engine` prints every table, and `-- NAME...` only the named ones.

mod support;

use std::f64::consts::TAU;
use std::time::Duration;

use geospanner::{Algorithm, Builder, Checker, Metric, Network};
use support::{
    common, grouped, input, median, peak_memory, peak_memory_of, race, seconds, shapes, table_head,
    time_build,
};

const MILLION: usize = 1_000_000;
const REPEATS: usize = 5;
const RATIO: [&str; 4] = ["Comparison", "First (s)", "Second (s)", "Ratio"];

fn main() {
    let wanted = support::start();
    let tables: [(&str, fn()); 9] = [
        ("delaunay", delaunay),
        ("stretch", large_stretch),
        ("scaling", scaling),
        ("shapes", hard_shapes),
        ("naive", against_naive),
        ("sphere", sphere),
        ("check", check),
        ("files", files),
        ("large", large_file),
    ];
    for (name, table) in
        tables.into_iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|word| word == name))
    {
        println!("\n{name}\n");
        table();
    }
}

fn megabytes(name: &str, count: usize, stretch: f64) -> String {
    peak_memory(name, count, stretch, Algorithm::Auto)
        .map_or("-".to_owned(), |bytes| format!("{:.0}", bytes / 1e6))
}

fn ratio_row(label: &str, [first, second]: [f64; 2]) {
    println!("| {label} | {first:.3} | {second:.3} | {:.2} |", first / second);
}

fn uniform(count: usize) -> shapes::Points {
    input("uniform", count).expect("a shape")
}

fn delaunay() {
    println!("{}", table_head(&["Input", "Points", "t", "Build (s)", "Delaunay (s)", "Ratio", "Peak MB"]));
    let rows = [
        ("uniform", MILLION, 2.0),
        ("clustered", MILLION, 2.0),
        ("usa115475.tsp", 0, 2.0),
        ("pla85900.tsp", 0, 2.0),
        ("uniform", 100_000, 1.1),
        ("usa115475.tsp", 0, 1.1),
        ("pla85900.tsp", 0, 1.1),
        ("clustered", MILLION, 1.1),
    ];
    for (name, count, stretch) in rows {
        let Some(points) = input(name, count) else { continue };
        let theirs: Vec<_> = points.iter().map(|&[x, y]| delaunator::Point { x, y }).collect();
        let triangulate = || seconds(|| delaunator::triangulate(&theirs));
        let [ours, theirs] = race(REPEATS, [&|| time_build(&Builder::new(stretch), &points), &triangulate]);
        let (size, memory) = (grouped(points.len()), megabytes(name, count, stretch));
        println!(
            "| {name} | {size} | {stretch} | {ours:.3} | {theirs:.3} | {:.1} | {memory} |",
            ours / theirs
        );
    }
}

fn large_stretch() {
    let stretches = [2.0, 3.0, 5.0, 10.0, 19.0, 20.0, 50.0, 100.0, 1000.0, 1e6];
    let head: Vec<_> = stretches[1..].iter().map(f64::to_string).collect();
    let head = ["Time over t = 2, at t ="].into_iter().chain(head.iter().map(String::as_str));
    println!("{}", table_head(&head.collect::<Vec<_>>()));
    for name in ["usa115475.tsp", "pla85900.tsp", "uniform", "clustered"] {
        let Some(points) = &input(name, 100_000) else { continue };
        let builds = stretches.map(|stretch| move || time_build(&Builder::new(stretch), points));
        let [first, others @ ..] = race(REPEATS, builds.each_ref().map(|build| build as &dyn Fn() -> f64));
        println!("| {name} | {} |", others.map(|time| format!("{:.1}", time / first)).join(" | "));
    }
}

fn scaling() {
    println!("{}", table_head(&RATIO));
    let builder = Builder::new(2.0);
    for name in ["uniform", "clustered"] {
        let points = input(name, MILLION).expect("a shape");
        let build = || time_build(&builder, &points);
        let alone = || rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("a pool").install(build);
        // Two builds that share nothing show how much this machine's second core can give at all.
        let side_by_side = || {
            std::thread::scope(|scope| {
                let other = scope.spawn(alone);
                (alone() + other.join().expect("the build succeeds")) / 4.0
            })
        };
        let [one, two, ideal] = race(2 * REPEATS - 1, [&alone, &build, &side_by_side]);
        ratio_row(&format!("{name}: one thread, two threads"), [one, two]);
        ratio_row(&format!("{name}: one thread, half of two one-thread builds run at once"), [one, ideal]);
    }
    let (small, large) = (uniform(MILLION), uniform(10 * MILLION));
    let build_small = || time_build(&builder, &small);
    ratio_row("ten million, one million", race(3, [&|| time_build(&builder, &large), &build_small]));
    if let Some(bytes) = peak_memory("uniform", large.len(), 2.0, Algorithm::Auto) {
        println!("\nTen million points take {:.0} bytes a point.", bytes / large.len() as f64);
    }
}

fn hard_shapes() {
    let head = ["Shape", "Build (s)", "Uniform (s)", "Ratio", "Peak MB", "Peak MB at 4 times the points"];
    println!("{}", table_head(&head));
    let (builder, count) = (Builder::new(2.0), 100_000);
    let uniform = uniform(count);
    for (name, _) in shapes::HARD {
        let points = input(name, count).expect("a shape");
        let [own, plain] =
            race(REPEATS, [&|| time_build(&builder, &points), &|| time_build(&builder, &uniform)]);
        let [memory, more] = [count, 4 * count].map(|count| megabytes(name, count, 2.0));
        println!("| {name} | {own:.3} | {plain:.3} | {:.1} | {memory} | {more} |", own / plain);
    }
}

fn against_naive() {
    println!("{}", table_head(&["2,000 points", "t", "Auto (s)", "Naive (s)", "Ratio"]));
    for (name, _) in shapes::HARD {
        let points = input(name, 2000).expect("a shape");
        for stretch in [1.01, 1.1] {
            let build = |algorithm| time_build(&Builder::new(stretch).algorithm(algorithm), &points);
            let [auto, naive] = race(3, [&|| build(Algorithm::Auto), &|| build(Algorithm::Naive)]);
            println!("| {name} | {stretch} | {auto:.3} | {naive:.3} | {:.2} |", auto / naive);
        }
    }
}

fn sphere() {
    println!("{}", table_head(&RATIO));
    let (plane, sphere) = (Builder::new(2.0), Builder::new(2.0).metric(Metric::Sphere));
    let region = shapes::fitted(&uniform(MILLION), [10.0, 0.0], 8.0);
    let times = race(REPEATS, [&|| time_build(&sphere, &region), &|| time_build(&plane, &region)]);
    ratio_row("sphere, plane: a million points in a square of 8°", times);
    if let (Some(world), Some(usa)) = (input("geonames_cities5000.csv", 0), input("usa115475.tsp", 0)) {
        let times = race(REPEATS, [&|| time_build(&sphere, &world), &|| time_build(&plane, &usa)]);
        ratio_row(&format!("{} places worldwide on the sphere, usa115475", grouped(world.len())), times);
    }
}

/// A check always finds the exact stretch, so one figure answers for the test against a given t as well.
fn check() {
    println!("{}", table_head(&RATIO));
    let (builder, points) = (Builder::new(2.0), uniform(MILLION));
    let spanner = builder.build(&points).expect("the build succeeds");
    let lines: Vec<_> = spanner.edges().iter().map(|edge| [points[edge.from()], points[edge.to()]]).collect();
    let check = || {
        let report =
            Checker::new().violations_above(2.0).check(&Network::new(&lines)).expect("the check succeeds");
        assert!(report.violations().is_empty() && report.max_stretch() > Some(1.99));
    };
    let times = race(REPEATS, [&|| seconds(check), &|| time_build(&builder, &points)]);
    ratio_row("exact stretch of the spanner of a million points, building it", times);
    let backbone = spanner.edges().iter().zip(&lines).filter(|(edge, _)| edge.in_mst());
    let tree: Vec<_> = backbone.map(|(_, line)| line).collect();
    let check_tree =
        || Checker::new().check(&Network::new(tree.iter().copied())).expect("the check succeeds");
    let times = race(3, [&|| seconds(check_tree), &|| time_build(&builder, &points)]);
    ratio_row("exact stretch of their minimum spanning tree, building the spanner", times);
    check_with_ties();
}

/// In a perfect grid or ring, a great many pairs tie for the largest stretch.
fn check_with_ties() {
    const SIDE: usize = 500;
    let count = SIDE * SIDE;
    let points = uniform(count);
    let spanner = Builder::new(2.0).build(&points).expect("the build succeeds");
    let spanner = Network::new(spanner.edges().iter().map(|edge| [points[edge.from()], points[edge.to()]]));
    let sides = |at: usize| {
        let [along, across] = [at % (SIDE - 1), at / (SIDE - 1)].map(|it| it as f64);
        [[[along, across], [along + 1.0, across]], [[across, along], [across, along + 1.0]]]
    };
    let grid = Network::new((0..SIDE * (SIDE - 1)).flat_map(sides));
    let on_ring = |at: usize| <[f64; 2]>::from((TAU * (at % count) as f64 / count as f64).sin_cos());
    let ring = Network::new((0..count).map(|at| [on_ring(at), on_ring(at + 1)]));
    let check = |network| seconds(|| Checker::new().check(network).expect("the check succeeds"));
    let [spanner, grid, ring] = race(3, [&|| check(&spanner), &|| check(&grid), &|| check(&ring)]);
    ratio_row("checking a grid of 250,000 nodes, a spanner of as many", [grid, spanner]);
    ratio_row("checking a ring of 250,000 nodes, a spanner of as many", [ring, spanner]);
}

/// The command line, by the times in its own summaries.
fn files() {
    println!("{}", table_head(&RATIO));
    let folder = tempfile::tempdir().expect("a scratch folder");
    let run = |words: &str| {
        let output = common::geospanner().current_dir(&folder).args(words.split(' ')).output();
        assert!(output.expect("the binary runs").status.success(), "{words}");
    };
    run("generate uniform 1000000 points.geojson --seed 1");
    let build = "build points.geojson roads.geojson --overwrite --threads 2";
    let runs: Vec<[f64; 3]> = (0..REPEATS)
        .map(|_| {
            run(&format!("{build} --summary summary.json"));
            step_times(folder.path())
        })
        .collect();
    let times = [runs.iter().map(|run| run[0] + run[2]).collect(), runs.iter().map(|run| run[1]).collect()]
        .map(median);
    ratio_row("reading and writing GeoJSON for a million points, building", times);
    let times = race(
        REPEATS,
        [&|| seconds(|| run("check roads.geojson -t 2 --threads 2")), &|| seconds(|| run(build))],
    );
    ratio_row("the whole `check -t 2` command on that file, the whole `build`", times);
}

/// The whole command on ten million points, with the time that its own summary gives for the build.
fn large_file() {
    println!("{}", table_head(&["From and to", "Whole (s)", "Build (s)", "Ratio", "Bytes a point"]));
    let (folder, count) = (tempfile::tempdir().expect("a scratch folder"), 10 * MILLION);
    let run = |words: &str| {
        let mut command = common::geospanner();
        let mut child = command.current_dir(&folder).args(words.split(' ')).spawn().expect("the binary runs");
        let mut peak = f64::NAN;
        while child.try_wait().expect("the child is ours").is_none() {
            peak = peak_memory_of(&child.id().to_string()).unwrap_or(peak);
            std::thread::sleep(Duration::from_millis(20));
        }
        assert!(child.wait().expect("it has ended").success(), "{words}");
        peak
    };
    run(&format!("generate uniform {count} points.fgb --seed 1 --quiet"));
    let runs = [(); 3].map(|()| {
        let mut peak = 0.0;
        let build = "build points.fgb roads.gpkg --summary summary.json --overwrite --threads 2 --quiet";
        let whole = seconds(|| peak = run(build));
        std::fs::remove_file(folder.path().join("roads.gpkg")).expect("the output exists");
        [whole, step_times(folder.path())[1], peak / count as f64]
    });
    let [whole, build, bytes] = [0, 1, 2].map(|at| median(runs.iter().map(|run| run[at]).collect()));
    println!("| FlatGeobuf, GeoPackage | {whole:.1} | {build:.1} | {:.2} | {bytes:.0} |", whole / build);
}

/// The seconds of reading, building and writing, from the summary in a folder.
fn step_times(folder: &std::path::Path) -> [f64; 3] {
    let summary = std::fs::read(folder.join("summary.json")).expect("a summary");
    let summary: serde_json::Value = serde_json::from_slice(&summary).expect("JSON");
    ["read", "build", "write"].map(|step| summary["seconds"][step].as_f64().expect("seconds"))
}
