//! The engine's speed and memory, as ratios within one run on two threads.
//!
//! `cargo bench --bench engine` prints every table, and `-- NAME...` only the named ones.

mod support;

use geospanner::{Algorithm, Builder, Checker, Metric, Network};
use support::{common, grouped, input, median, peak_memory, race, seconds, shapes, table_head, time_build};

const MILLION: usize = 1_000_000;
const REPEATS: usize = 5;
const RATIO: [&str; 4] = ["Comparison", "First (s)", "Second (s)", "Ratio"];

fn main() {
    let wanted = support::start();
    let tables: [(&str, fn()); 7] = [
        ("delaunay", delaunay),
        ("scaling", scaling),
        ("shapes", hard_shapes),
        ("naive", against_naive),
        ("sphere", sphere),
        ("check", check),
        ("files", files),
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

fn scaling() {
    println!("{}", table_head(&RATIO));
    let (builder, small, large) = (Builder::new(2.0), uniform(MILLION), uniform(10 * MILLION));
    let build_small = || time_build(&builder, &small);
    let alone =
        || rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("a pool").install(build_small);
    // Two builds that share nothing show how much this machine's second core can give at all.
    let side_by_side = || {
        std::thread::scope(|scope| {
            let other = scope.spawn(alone);
            (alone() + other.join().expect("the build succeeds")) / 4.0
        })
    };
    let [one, two, ideal] = race(2 * REPEATS - 1, [&alone, &build_small, &side_by_side]);
    ratio_row("one thread, two threads", [one, two]);
    ratio_row("one thread, half of two one-thread builds run at once", [one, ideal]);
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
            let summary = std::fs::read(folder.path().join("summary.json")).expect("a summary");
            let summary: serde_json::Value = serde_json::from_slice(&summary).expect("JSON");
            ["read", "build", "write"].map(|step| summary["seconds"][step].as_f64().expect("seconds"))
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
