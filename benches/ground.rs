//! The speed and memory of builds along streets and over terrain, as ratios within one run on two threads.
//!
//! `cargo bench --bench ground` prints every table, and `-- NAME...` only the named ones. `liege`, `violations`
//! and `zion` need `GEOSPANNER_DATA`, and SciPy, scikit-image and GDAL for `/usr/bin/python3`. Those peers have one thread.

#[path = "support/grounds.rs"]
mod grounds;
mod support;
#[path = "support/terrain.rs"]
mod terrain;

use std::path::Path;
use std::process::Command;

use geospanner::{Builder, Checker, Ground, Network};
use grounds::Case;
use support::{common, grouped, input, median, own_peak_memory, race, seconds, table_head, time_build};

const CHILD: &str = "--build-on-ground";
const MILLION: usize = 1_000_000;
const REPEATS: usize = 3;

fn main() {
    let wanted = support::start();
    if let [mode, name, size, places, stretch, folder] = &wanted[..]
        && mode == CHILD
    {
        let [size, places] = [size, places].map(|count| count.parse().expect("a count"));
        return build_once(
            &Case::new(name, size, places, Path::new(folder)),
            stretch.parse().expect("a stretch"),
        );
    }
    let tables: [(&str, fn()); 8] = [
        ("liege", liege),
        ("violations", violations),
        ("streets", streets),
        ("zion", zion),
        ("hills", hills),
        ("neighbours", terrain::neighbours),
        ("burn", terrain::burn),
        ("backbone", backbone),
    ];
    for (name, table) in
        tables.into_iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|word| word == name))
    {
        println!("\n{name}\n");
        table();
    }
}

/// One build, in a process that holds nothing but its input.
#[derive(Clone, Copy)]
struct Measured {
    size: usize,
    routes: usize,
    seconds: f64,
    /// The peak resident bytes, input included; NaN except on Linux.
    bytes: f64,
}

fn build_once(case: &Case, stretch: f64) {
    let mut routes = 0;
    let elapsed = seconds(|| {
        let spanner = case.build(stretch);
        routes = spanner.routes().len();
        spanner
    });
    println!("{} {routes} {elapsed} {}", case.size, own_peak_memory().unwrap_or(f64::NAN));
}

fn measure(name: &str, [size, places]: [usize; 2], stretch: f64, folder: &Path) -> Measured {
    let mut child = Command::new(std::env::current_exe().expect("the benchmark has a path"));
    child.args([CHILD, name, &size.to_string(), &places.to_string(), &stretch.to_string()]).arg(folder);
    let [size, routes, seconds, bytes] = printed_numbers(&mut child)[..] else { panic!("four numbers") };
    Measured { size: size as usize, routes: routes as usize, seconds, bytes }
}

fn printed_numbers(command: &mut Command) -> Vec<f64> {
    let output = command.output().expect("the program runs");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let text = String::from_utf8_lossy(&output.stdout);
    text.split_whitespace().map(|word| word.parse().expect("a number")).collect()
}

fn peers(task: &str, folder: &Path) -> Vec<f64> {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/ground_peers.py");
    printed_numbers(Command::new("/usr/bin/python3").arg("-B").arg(script).arg(task).arg(folder))
}

/// A folder with the reference data as arrays, if that data is there.
fn exported() -> Option<tempfile::TempDir> {
    if std::env::var_os("GEOSPANNER_DATA").is_none() {
        println!("Left out: GEOSPANNER_DATA is not set.");
        return None;
    }
    let folder = tempfile::tempdir().expect("a scratch folder");
    peers("export", folder.path());
    Some(folder)
}

/// The median time and memory of several runs.
fn typical(runs: impl IntoIterator<Item = Measured>) -> Measured {
    let runs: Vec<_> = runs.into_iter().collect();
    let of = |figure: fn(&Measured) -> f64| median(runs.iter().map(figure).collect());
    Measured { seconds: of(|run| run.seconds), bytes: of(|run| run.bytes), ..runs[0] }
}

/// SciPy's one run is long enough to be steady. Ours are on both sides of it.
fn liege() {
    let Some(folder) = exported() else { return };
    let builds = || [(); 2 * REPEATS].map(|()| measure("liege", [0; 2], 1.5, folder.path()));
    let (before, theirs, after) = (builds(), peers("scipy", folder.path())[0], builds());
    let Measured { size, routes, seconds, bytes } = typical(before.into_iter().chain(after));
    let head = ["Segments", "t", "Routes", "Build (s)", "SciPy's distances (s)", "Times as fast", "Peak MB"];
    println!("{}", table_head(&head));
    let (size, routes, ratio) = (grouped(size), grouped(routes), theirs / seconds);
    println!("| {size} | 1.5 | {routes} | {seconds:.3} | {theirs:.2} | {ratio:.0} | {:.0} |", bytes / 1e6);
}

/// What the list of violations adds to a check of the same places: on the streets against straight distances, and
/// on their spanner against the streets.
fn violations() {
    let Some(folder) = exported() else { return };
    let case = Case::new("liege", 0, 0, folder.path());
    let (streets, spanner) = (case.streets(), case.build(1.5));
    let trunk = Network::new(spanner.sections().iter().map(|section| section.vertices()));
    let straight = Checker::new().points(&case.places);
    let on_streets = straight.clone().ground(Ground::Lines(&streets));
    println!("{}", table_head(&["Network", "Above", "Violations", "With (s)", "Without (s)", "Ratio"]));
    for (name, checker, network, limits) in
        [("streets", straight, &streets, [1.0, 2.0, 10.0]), ("spanner", on_streets, &trunk, [1.0, 1.3, 1.49])]
    {
        let check = |checker: &Checker<'_>| checker.check(network).expect("the check succeeds");
        for above in limits {
            let listing = checker.clone().violations_above(above);
            let [with, without] =
                race(REPEATS, [&|| seconds(|| check(&listing)), &|| seconds(|| check(&checker))]);
            let count = grouped(check(&listing).violations().len());
            println!("| {name} | {above} | {count} | {with:.3} | {without:.3} | {:.1} |", with / without);
        }
    }
    // The command also reads the layers, and finds the mean stretch.
    let roads = common::reference_data().join("ground/roads");
    let command = |more: &[&str]| {
        let mut check = common::geospanner();
        check.current_dir(&folder).arg("check").arg(roads.join("liege_roads.zip"));
        check.arg("--points").arg(roads.join("liege_junctions.fgb")).args(["--threads", "2"]).args(more);
        seconds(|| assert!(check.output().expect("the binary runs").status.success()))
    };
    let [with, without] =
        race(REPEATS, [&|| command(&["--violations", "detours.geojson", "--overwrite"]), &|| command(&[])]);
    println!("| streets, the whole command | 1 | | {with:.3} | {without:.3} | {:.1} |", with / without);
}

fn zion() {
    let Some(folder) = exported() else { return };
    let counts = [1000, 10_000];
    let round = |()| {
        (
            counts.map(|places| measure("zion", [0, places], 2.0, folder.path())),
            peers("skimage", folder.path())[0],
        )
    };
    let rounds = [(); REPEATS].map(round);
    let theirs = median(rounds.iter().map(|round| round.1).collect());
    let ours = [0, 1].map(|at| typical(rounds.iter().map(|round| round.0[at])));
    let head = [
        "Places",
        "Routes",
        "Build (s)",
        "scikit-image, one source (s)",
        "Ratio",
        "To 1,000 places",
        "Peak MB",
    ];
    println!("{}", table_head(&head));
    for (places, Measured { routes, seconds, bytes, .. }) in counts.into_iter().zip(ours) {
        println!(
            "| {} | {} | {seconds:.2} | {theirs:.2} | {:.2} | {:.2} | {:.0} |",
            grouped(places),
            grouped(routes),
            seconds / theirs,
            seconds / ours[0].seconds,
            bytes / 1e6
        );
    }
}

fn streets() {
    against_a_tenth("streets", "Segments", [2 * MILLION, 20_000], 1.5, REPEATS);
}

fn hills() {
    against_a_tenth("hills", "Cells", [25 * MILLION, 10_000], 2.0, 1);
}

/// The tenth has a tenth of the area and of the places. It runs before and after each run of the whole.
fn against_a_tenth(name: &str, unit: &str, whole: [usize; 2], stretch: f64, repeats: usize) {
    let (tenth, run) =
        (whole.map(|count| count / 10), |counts| measure(name, counts, stretch, Path::new(".")));
    let rounds: Vec<_> = (0..repeats).map(|_| [tenth, whole, tenth].map(run)).collect();
    let small = typical(rounds.iter().flat_map(|round| [round[0], round[2]]));
    let large = typical(rounds.iter().map(|round| round[1]));
    let head = [unit, "Places", "t", "Routes", "Build (s)", "Ratio", "Peak MB", "Ratio", "Bytes each"];
    println!("{}", table_head(&head));
    for (places, Measured { size, routes, seconds, bytes }) in [(tenth[1], small), (whole[1], large)] {
        println!(
            "| {} | {} | {stretch} | {} | {seconds:.2} | {:.1} | {:.0} | {:.1} | {:.1} |",
            grouped(size),
            grouped(places),
            grouped(routes),
            seconds / small.seconds,
            bytes / 1e6,
            bytes / small.bytes,
            bytes / size as f64
        );
    }
}

fn backbone() {
    println!("{}", table_head(&["A million points, open ground", "t = inf (s)", "t = 2 (s)", "Ratio"]));
    for name in ["uniform", "clustered"] {
        let points = input(name, MILLION).expect("a shape");
        let build = |stretch| time_build(&Builder::new(stretch), &points);
        let [tree, spanner] = race(REPEATS, [&|| build(f64::INFINITY), &|| build(2.0)]);
        println!("| {name} | {tree:.3} | {spanner:.3} | {:.2} |", tree / spanner);
    }
}
