//! The speed and memory of builds round barriers, as ratios within one run on two threads.
//!
//! `cargo bench --bench barriers` prints every table, and `-- NAME...` only the named ones. `europe` and `italy`
//! need `GEOSPANNER_DATA` and GDAL. `italy` installs its two peers in a Python of their own.

mod support;

use std::f64::consts::TAU;
use std::path::Path;
use std::process::Command;

use geospanner::{Barriers, Builder, Ground, RoutedSpanner};
use serde_json::{Value, json};
use spade::{ConstrainedDelaunayTriangulation, Point2};
use support::shapes::{Points, Random};
use support::{common, grouped, own_peak_memory, race, seconds, shapes, table_head, time_build};

type Polygon = Vec<Points>;

const CHILD: &str = "--build-among-lakes";
const MILLION: usize = 1_000_000;
const REPEATS: usize = 3;
const STRETCH: f64 = 2.0;
const LAKE_VERTICES: usize = 40;
const PEERS: [&str; 2] = ["extremitypathfinder", "pyvisgraph"];
/// A peer is stopped after so many seconds.
const PATIENCE: f64 = 30.0;

fn main() {
    let wanted = support::start();
    if let [mode, count] = &wanted[..]
        && mode == CHILD
    {
        let (points, barriers) = among_lakes(count.parse().expect("a count"));
        build(&barriers, &points);
        return println!("{}", own_peak_memory().unwrap_or(f64::NAN));
    }
    let tables: [(&str, fn()); 3] = [("europe", europe), ("lakes", lakes), ("italy", italy)];
    for (name, table) in
        tables.into_iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|word| word == name))
    {
        println!("\n{name}\n");
        if name == "lakes" || std::env::var_os("GEOSPANNER_DATA").is_some() {
            table()
        } else {
            println!("Left out: GEOSPANNER_DATA is not set.")
        }
    }
}

fn build(barriers: &Barriers, points: &[[f64; 2]]) -> RoutedSpanner {
    Builder::new(STRETCH).build_on(Ground::Barriers(barriers), points).expect("the build succeeds")
}

fn printed(command: &mut Command) -> String {
    let output = command.output().expect("the program runs");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).expect("text")
}

/// The coordinates of each geometry of one type in a file of the reference data, as GDAL converts it.
fn coordinates(file: &str, kind: &str, options: &[&str]) -> Value {
    let path = common::reference_data().join(file).display().to_string();
    let path = if file.ends_with(".zip") { format!("/vsizip/{path}") } else { path };
    let convert = ["-f", "GeoJSON", "-explodecollections", "/vsistdout/", &path];
    let layer: Value =
        serde_json::from_str(&printed(Command::new("ogr2ogr").args(options).args(convert))).expect("JSON");
    let geometries =
        layer["features"].as_array().expect("features").iter().map(|feature| &feature["geometry"]);
    let parts = |geometry: &Value| match geometry["type"].as_str() {
        Some(own) if own == kind => vec![geometry["coordinates"].clone()],
        Some(own) if own.ends_with(kind) => geometry["coordinates"].as_array().expect("parts").clone(),
        other => panic!("{file} has a {other:?}"),
    };
    geometries.flat_map(parts).collect()
}

fn points_in(file: &str, options: &[&str]) -> Points {
    serde_json::from_value(coordinates(file, "Point", options)).expect("points")
}

fn polygons_in(file: &str, options: &[&str]) -> Vec<Polygon> {
    serde_json::from_value(coordinates(file, "Polygon", options)).expect("polygons")
}

/// The towns from 11°W to 40°E and from 35°N to 72°N, and the land and lakes to 15° beyond them.
fn europe() {
    let plane = ["-t_srs", "+proj=stere +lat_0=52 +lon_0=14 +datum=WGS84"];
    let columns =
        ["-oo", "X_POSSIBLE_NAMES=longitude", "-oo", "Y_POSSIBLE_NAMES=latitude", "-s_srs", "EPSG:4326"];
    let towns = points_in(
        "gis/csv/geonames_cities5000.csv",
        &[&plane[..], &columns, &["-spat", "-11", "35", "40", "72"]].concat(),
    );
    let areas = |name: &str| -> Vec<Polygon> {
        polygons_in(
            &format!("ground/areas/ne_10m_{name}.zip"),
            &[&plane[..], &["-makevalid", "-clipsrc", "-26", "20", "55", "87"]].concat(),
        )
    };
    let (land, lakes) = (areas("land"), areas("lakes"));

    let (mut vertices, mut sides) = (towns.iter().copied().map(Point2::from).collect::<Vec<_>>(), Vec::new());
    for ring in land.iter().chain(&lakes).flatten() {
        let (first, count) = (vertices.len(), ring.len() - 1);
        sides.extend((0..count).map(|at| [first + at, first + (at + 1) % count]));
        vertices.extend(ring[..count].iter().copied().map(Point2::from));
    }
    let triangulate = || {
        let (vertices, sides) = (vertices.clone(), sides.clone());
        seconds(|| {
            ConstrainedDelaunayTriangulation::<Point2<f64>>::try_bulk_load_cdt(vertices, sides, |_| {})
        })
    };
    let barriers = Barriers::new().within(&land).avoid(&lakes);
    let [ours, theirs] = race(REPEATS, [&|| seconds(|| build(&barriers, &towns)), &triangulate]);
    println!("{}", table_head(&["Towns", "Sides", "Routes", "Build (s)", "spade (s)", "Ratio"]));
    let [towns, sides, routes] =
        [towns.len(), sides.len(), build(&barriers, &towns).routes().len()].map(grouped);
    println!("| {towns} | {sides} | {routes} | {ours:.3} | {theirs:.3} | {:.1} |", ours / theirs);
}

/// Uniform points among ragged lakes that have a tenth as many vertices, and cover about a tenth of the square.
fn among_lakes(count: usize) -> (Points, Barriers) {
    let (side, mut random) = ((count as f64).sqrt(), Random::new(2));
    let mut lake = |_| {
        let [x, y] = [random.unit(), random.unit()].map(|at| side * at);
        let corner = |at: usize| {
            let (angle, radius) = (TAU * at as f64 / LAKE_VERTICES as f64, 2.5 + 2.5 * random.unit());
            [x + radius * angle.cos(), y + radius * angle.sin()]
        };
        [(0..LAKE_VERTICES).map(corner).collect::<Points>()]
    };
    let points = shapes::fitted(&shapes::uniform(count, 1), [side / 2.0; 2], side);
    (points, Barriers::new().avoid((0..count / 10 / LAKE_VERTICES).map(&mut lake)))
}

fn lakes() {
    println!(
        "{}",
        table_head(&["Points", "Vertices", "Build (s)", "Plain build (s)", "Ratio", "Bytes a point"])
    );
    for count in [MILLION / 10, MILLION] {
        let (points, barriers) = among_lakes(count);
        let [ours, plain] = race(
            REPEATS,
            [&|| seconds(|| build(&barriers, &points)), &|| time_build(&Builder::new(STRETCH), &points)],
        );
        let mut child = Command::new(std::env::current_exe().expect("the benchmark has a path"));
        let bytes: f64 = printed(child.args([CHILD, &count.to_string()])).trim().parse().expect("a size");
        let (ratio, each) = (ours / plain, bytes / count as f64);
        println!(
            "| {} | {} | {ours:.3} | {plain:.3} | {ratio:.1} | {each:.0} |",
            grouped(count),
            grouped(count / 10)
        );
    }
}

/// Each peer prepares its graph of the mainland, and routes the pairs that our build has chosen.
fn italy() {
    let towns = points_in("ground/areas/italy_towns.fgb", &[]);
    let land = polygons_in("ground/areas/italy_mainland.fgb", &[]);
    let barriers = Barriers::new().within(&land);
    let [ours] = race(5 * REPEATS, [&|| seconds(|| build(&barriers, &towns))]);
    let pairs: Vec<_> =
        build(&barriers, &towns).routes().iter().map(|it| [towns[it.from()], towns[it.to()]]).collect();

    let folder = tempfile::tempdir().expect("a scratch folder");
    let (task, tools) =
        (folder.path().join("task.json"), Path::new(env!("CARGO_TARGET_TMPDIR")).join("barrier-peers"));
    std::fs::write(&task, json!({"rings": land[0], "pairs": pairs}).to_string())
        .expect("the task is written");
    printed(Command::new("python3").args(["-m", "venv"]).arg(&tools));
    printed(Command::new(tools.join("bin/pip")).args(["install", "--quiet", "tqdm"]).args(PEERS));
    println!("{}", table_head(&["Peer", "Its time (s)", "Build (s)", "Times as fast"]));
    for peer in PEERS {
        let mut command = Command::new(tools.join("bin/python"));
        command.arg("-B").arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/barrier_peers.py"));
        let theirs: f64 =
            printed(command.arg(peer).arg(&task).arg(PATIENCE.to_string())).trim().parse().expect("seconds");
        let bound = if theirs >= PATIENCE { "over " } else { "" };
        println!(
            "| {peer} | {bound}{theirs:.1} | {ours:.4} | {bound}{} |",
            grouped((theirs / ours) as usize)
        );
    }
}
