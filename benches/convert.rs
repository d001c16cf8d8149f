//! `geospanner convert` against `ogr2ogr` and GeoPandas, and against itself on a tenth of the points.
//!
//!     cargo bench --bench convert [-- POINTS [REPEATS]]
//!
//! Both programs run as users run them: whole processes, default options, and so a spatial index in the
//! GeoPackage. Each figure is the median of the repeats, which take turns.
//!
//! GeoPandas, which `scripts/test` installs, is timed without the start of Python and its imports. Our time is
//! that of the whole process. Both read and write every field, and GeoPandas has pyogrio and Arrow to help it.

#[path = "../tests/common/mod.rs"]
mod common;

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;

const GEOSPANNER: &str = env!("CARGO_BIN_EXE_geospanner");

/// Runs a program and prints its seconds and peak bytes. Rust's standard library cannot tell the latter.
const MEASURE: &str = "
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True)
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(time.perf_counter() - start, peak * (1 if sys.platform == 'darwin' else 1024))
";

/// Converts a file, and prints the seconds that this took and the peak bytes of the process.
const GEOPANDAS: &str = "
import geopandas, pyarrow.parquet, pyogrio, resource, sys, time
source, target = sys.argv[1:]
start = time.perf_counter()
is_parquet = source.endswith('parquet')
frame = geopandas.read_parquet(source) if is_parquet else geopandas.read_file(source, use_arrow=True)
if target.endswith('parquet'):
    frame.to_parquet(target)
else:
    frame.to_file(target, use_arrow=True, SPATIAL_INDEX='NO')
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(time.perf_counter() - start, peak * (1 if sys.platform == 'darwin' else 1024))
";

/// What `ogr2ogr` must be told to make the same layer of a table as we do.
const TABLE_OPTIONS: &str = "-a_srs EPSG:4326 -oo X_POSSIBLE_NAMES=longitude -oo Y_POSSIBLE_NAMES=latitude \
                             -oo KEEP_GEOM_COLUMNS=NO -oo AUTODETECT_TYPE=YES";

#[derive(Clone, Copy)]
struct Cost {
    seconds: f64,
    megabytes: f64,
}

fn main() {
    let numbers: Vec<usize> = std::env::args().filter_map(|argument| argument.parse().ok()).collect();
    let (points, repeats) = (*numbers.first().unwrap_or(&1_000_000), *numbers.get(1).unwrap_or(&3));
    let version = Command::new("ogr2ogr").arg("--version").output().expect("ogr2ogr must be installed");
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    println!(
        "{points} points, median of {repeats}, {threads} threads, {}",
        String::from_utf8_lossy(&version.stdout)
    );
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    write_inputs(folder, "full", points);
    write_inputs(folder, "tenth", points / 10);

    println!(
        "| Conversion | Ours | Peer | Its cost | Times as fast | Ours, a tenth | Tenfold time | Tenfold memory |"
    );
    println!("|---|---|---|---|---|---|---|---|");
    let pairs = [
        ("geojson", "gpkg"),
        ("csv", "geojson"),
        ("fgb", "parquet"),
        ("parquet", "fgb"),
        ("parquet", "parquet"),
    ];
    for (from, to) in pairs {
        let peer = if [from, to].contains(&"parquet") { "GeoPandas" } else { "ogr2ogr" };
        let (full, tenth, output) = (format!("full.{from}"), format!("tenth.{from}"), format!("out.{to}"));
        let options = TABLE_OPTIONS.split_whitespace().filter(|_| from == "csv");
        let commands = [
            (vec![GEOSPANNER, "convert", "-q", &full, &output], points),
            match peer {
                "ogr2ogr" => ([peer, &output, &full].into_iter().chain(options).collect(), points),
                _ => (vec![peer, &full, &output], points),
            },
            (vec![GEOSPANNER, "convert", "-q", &tenth, &output], points / 10),
        ];
        let mut costs = [(); 3].map(|()| Vec::new());
        for repeat in 0..repeats {
            for ((command, points), costs) in commands.iter().zip(&mut costs) {
                costs.push(measure(folder, command));
                if repeat == 0 {
                    assert_point_count(folder, &output, *points);
                }
                fs::remove_file(folder.join(&output)).unwrap();
            }
        }
        let [ours, theirs, tenth] = costs.map(|costs| median(&costs));
        let show = |cost: Cost| format!("{:.2} s, {:.0} MB", cost.seconds, cost.megabytes);
        println!(
            "| {from} to {to} | {} | {peer} | {} | {:.1} | {} | {:.1} | {:.1} |",
            show(ours),
            show(theirs),
            theirs.seconds / ours.seconds,
            show(tenth),
            ours.seconds / tenth.seconds,
            ours.megabytes / tenth.megabytes,
        );
    }
}

/// Seeded places all over the Earth, with a name and a population, in each format that is read. GeoPandas writes the Parquet.
fn write_inputs(folder: &Path, stem: &str, points: usize) {
    let create =
        |extension: &str| BufWriter::new(File::create(folder.join(stem).with_extension(extension)).unwrap());
    let (mut table, mut json) = (create("csv"), create("geojson"));
    let mut state = 1u64;
    let mut unit = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 11) as f64 / (1u64 << 53) as f64
    };
    writeln!(table, "name,population,longitude,latitude").unwrap();
    writeln!(json, r#"{{"type":"FeatureCollection","features":["#).unwrap();
    for index in 1..=points {
        let (people, x, y) = ((unit() * 1e6) as u32, unit() * 360.0 - 180.0, unit() * 170.0 - 85.0);
        let comma = if index < points { "," } else { "" };
        writeln!(table, "Place {index},{people},{x},{y}").unwrap();
        write!(json, r#"{{"type":"Feature","properties":{{"name":"Place {index}","population":{people}}},"#)
            .unwrap();
        writeln!(json, r#""geometry":{{"type":"Point","coordinates":[{x},{y}]}}}}{comma}"#).unwrap();
    }
    writeln!(json, "]}}").unwrap();
    table.flush().and(json.flush()).unwrap();
    let [table, flat, parquet] = ["csv", "fgb", "parquet"].map(|extension| format!("{stem}.{extension}"));
    measure(folder, &[GEOSPANNER, "convert", "-q", &table, &flat]);
    measure(folder, &["GeoPandas", &flat, &parquet]);
}

fn measure(folder: &Path, command: &[&str]) -> Cost {
    let (python, script, arguments) = match command {
        ["GeoPandas", files @ ..] => (common::peer_python(), GEOPANDAS, files),
        _ => ("python3".into(), MEASURE, command),
    };
    let output = Command::new(python).current_dir(folder).args(["-c", script]).args(arguments).output();
    let output = output.expect("python3 must be installed");
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    let report = String::from_utf8(output.stdout).unwrap();
    let (seconds, bytes) = report.trim().split_once(' ').unwrap();
    Cost { seconds: seconds.parse().unwrap(), megabytes: bytes.parse::<f64>().unwrap() / 1e6 }
}

/// A run that wrote less than it should have would look fast.
fn assert_point_count(folder: &Path, file: &str, points: usize) {
    let output =
        Command::new(GEOSPANNER).current_dir(folder).args(["convert", file, "-", "-f", "xy"]).output();
    assert_eq!(output.unwrap().stdout.iter().filter(|&&byte| byte == b'\n').count(), points, "{file}");
}

fn median(costs: &[Cost]) -> Cost {
    let middle = |part: fn(&Cost) -> f64| {
        let mut values: Vec<f64> = costs.iter().map(part).collect();
        values.sort_by(f64::total_cmp);
        values[values.len() / 2]
    };
    Cost { seconds: middle(|cost| cost.seconds), megabytes: middle(|cost| cost.megabytes) }
}
