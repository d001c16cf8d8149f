//! The time and memory of `plan`, as ratios within one run on two threads. Times are those that the summary gives
//! for the engine, without reading and writing.
//!
//! `cargo bench --bench plan` prints every table, and `-- NAME...` only the named ones. `real` needs
//! `GEOSPANNER_DATA` and GDAL's programs.

mod support;

use std::fmt::Write as _;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use serde_json::Value;
use support::shapes::Random;
use support::{common, grouped, median, peak_memory_of, table_head};

const TIERS: &str = "1.25,1.5,2";
const TIGHTEST: &str = "1.25";
const ZION_COSTS: &str = "1=blocked,2=1,3=2,4=4,5=2,6=1.5,7=3,8=8";

fn main() {
    let wanted = support::start();
    let tables = [("real", real as fn(&Path)), ("growth", growth)];
    for (name, table) in
        tables.into_iter().filter(|it| wanted.is_empty() || wanted.iter().any(|word| word == it.0))
    {
        println!("\n{name}\n");
        table(tempfile::tempdir().expect("a scratch folder").path());
    }
}

struct Run {
    summary: Value,
    /// The peak resident bytes; NaN except on Linux.
    bytes: f64,
}

impl Run {
    fn new(folder: &Path, command: &str, stretches: &str, arguments: &[&str]) -> Self {
        let mut call = common::geospanner();
        call.current_dir(folder).arg(command).args(arguments).args(["out.fgb", "-t", stretches]);
        call.args(["--summary", "summary.json", "--overwrite", "--quiet", "--threads", "2"]);
        let (mut child, mut bytes) = (call.spawn().expect("the binary runs"), f64::NAN);
        let status = loop {
            if let Some(status) = child.try_wait().expect("the binary runs") {
                break status;
            }
            bytes = peak_memory_of(&child.id().to_string()).unwrap_or(bytes);
            std::thread::sleep(Duration::from_millis(5));
        };
        assert!(status.success(), "{command} {arguments:?} failed");
        let summary = std::fs::read(folder.join("summary.json")).expect("the summary was written");
        Self { summary: serde_json::from_slice(&summary).expect("the summary is JSON"), bytes }
    }

    fn seconds(&self, stage: &str) -> f64 {
        self.summary["seconds"][stage].as_f64().expect("the summary has this stage")
    }

    fn number(&self, key: &str) -> f64 {
        self.summary[key].as_f64().expect("the summary has this number")
    }
}

/// Writes places with weights that fall off as the sizes of towns do.
fn write_places(path: &Path, places: impl IntoIterator<Item = [f64; 2]>) {
    let (mut table, mut random) = ("x,y,population\n".to_owned(), Random::new(3));
    for [x, y] in places {
        writeln!(table, "{x},{y},{:.0}", 1000.0 / (1.0 - random.unit())).expect("a string takes any text");
    }
    std::fs::write(path, table).expect("the table is written");
}

fn output_of(program: &str, folder: &Path, arguments: &[&str]) -> Vec<u8> {
    let output =
        Command::new(program).current_dir(folder).args(arguments).output().expect("the program runs");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

fn real(folder: &Path) {
    if std::env::var_os("GEOSPANNER_DATA").is_none() {
        return println!("Left out: GEOSPANNER_DATA is not set.");
    }
    let [towns, land, junctions, streets, cover] = [
        "gis/csv/geonames_cities5000.csv",
        "ground/areas/ne_10m_land.zip",
        "ground/roads/liege_junctions.fgb",
        "ground/roads/liege_roads.zip",
        "ground/rasters/zion_landcover.tif",
    ]
    .map(|name| common::reference_data().join(name).display().to_string());

    let columns = "-oo X_POSSIBLE_NAMES=longitude -oo Y_POSSIBLE_NAMES=latitude -oo AUTODETECT_TYPE=YES";
    let europe = format!("{columns} -a_srs EPSG:4326 -spat -11 35 40 72 europe.fgb");
    output_of("ogr2ogr", folder, &europe.split(' ').chain([towns.as_str()]).collect::<Vec<_>>());

    let text = output_of(
        &common::program().display().to_string(),
        folder,
        &["convert", &junctions, "-", "-f", "xy"],
    );
    let numbers: Vec<f64> =
        String::from_utf8_lossy(&text).split_whitespace().filter_map(|it| it.parse().ok()).collect();
    write_places(&folder.join("liege.csv"), numbers.as_chunks().0.iter().copied());

    let about: Value =
        serde_json::from_slice(&output_of("gdalinfo", folder, &["-json", &cover])).expect("JSON");
    let corner = |name: &str, axis: usize| about["cornerCoordinates"][name][axis].as_f64().expect("a corner");
    let mut random = Random::new(2);
    let mut within = |axis| {
        corner("lowerLeft", axis) + random.unit() * (corner("upperRight", axis) - corner("lowerLeft", axis))
    };
    write_places(&folder.join("zion.csv"), (0..1000).map(|_| [0, 1].map(&mut within)));

    let head = [
        "Input",
        "Places",
        "`build` (s)",
        "Three tiers",
        "One tier",
        "With flows and order",
        "Length of one tier",
    ];
    println!("{}", table_head(&head));
    for (name, arguments) in [
        ("Europe, within its coasts", &["europe.fgb", "--within", &land][..]),
        ("Liège, along its streets", &["liege.csv", "--input-crs", "32631", "--along", &streets]),
        (
            "Zion, over its land cover",
            &["zion.csv", "--input-crs", "26912", "--cost", &cover, "--costs", ZION_COSTS],
        ),
    ] {
        let [before, three, one, after] =
            [("build", TIGHTEST), ("plan", TIERS), ("plan", TIGHTEST), ("build", TIGHTEST)]
                .map(|(command, stretches)| Run::new(folder, command, stretches, arguments));
        let build = before.seconds("build").midpoint(after.seconds("build"));
        println!(
            "| {name} | {} | {build:.2} | {:.1} | {:.1} | {:.2} | {:.2} |",
            grouped(before.number("points") as usize),
            three.seconds("plan") / build,
            one.seconds("plan") / build,
            1.0 + three.seconds("order") / three.seconds("plan"),
            one.number("total_length") / before.number("total_length"),
        );
    }
}

/// Uniform places in three tiers. The smaller input runs before and after the larger.
fn growth(folder: &Path) {
    let counts = [20_000, 200_000];
    for count in counts {
        write_places(
            &folder.join(format!("{count}.csv")),
            support::input("uniform", count).expect("a shape"),
        );
    }
    let run =
        |count: usize| Run::new(folder, "plan", TIERS, &[&format!("{count}.csv"), "--input-crs", "none"]);
    let [first, second, large, third] = [counts[0], counts[0], counts[1], counts[0]].map(run);
    let small = [first, second, third];
    let figures: [fn(&Run) -> f64; 3] =
        [|run| run.seconds("plan"), |run| run.seconds("order"), |run| run.bytes / 1e6];
    println!("{}", table_head(&["Uniform places", &grouped(counts[0]), &grouped(counts[1]), "Ratio"]));
    for (name, figure) in ["Planning (s)", "Flows and order (s)", "Peak MB"].into_iter().zip(figures) {
        let (small, large) = (median(small.iter().map(figure).collect()), figure(&large));
        println!("| {name} | {small:.2} | {large:.2} | {:.1} |", large / small);
    }
}
