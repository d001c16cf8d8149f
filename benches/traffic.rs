//! The speed of flows and of the order of building, as ratios within one run on two threads.
//!
//! `cargo bench --bench traffic` prints every table, and `-- NAME...` only the named ones. The times are those that
//! the commands report for their engines, without files. All but `million` need `GEOSPANNER_DATA` and GDAL. `europe`
//! also needs a Python with pandas, SciPy and AequilibraE 1.7, which `GEOSPANNER_PEERS` may name.

mod support;

use std::process::Command;

use serde_json::Value;
use support::{common, median, table_head};
use tempfile::TempDir;

const REPEATS: usize = 3;

fn main() {
    let (wanted, folder) = (support::start(), Folder(TempDir::new().expect("a temporary folder")));
    let tables = [("europe", europe as fn(&Folder)), ("million", million), ("plan", plan)];
    for (name, table) in tables {
        let has_data = name == "million" || std::env::var_os("GEOSPANNER_DATA").is_some();
        if has_data && (wanted.is_empty() || wanted.iter().any(|word| word == name)) {
            println!("\n{name}\n");
            table(&folder);
        }
    }
}

struct Folder(TempDir);

impl Folder {
    /// The standard output of a program. A word that starts with `%` is a file of the reference data.
    fn run(&self, program: &str, line: &str) -> Result<String, String> {
        let word = |word: &str| {
            word.strip_prefix('%').map_or(word.into(), |file| common::reference_data().join(file))
        };
        let mut command = Command::new(program);
        let output = command.args(line.split_whitespace().map(word)).current_dir(&self.0).output();
        let output = output.map_err(|error| error.to_string())?;
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        if output.status.success() { Ok(text(&output.stdout)) } else { Err(text(&output.stderr)) }
    }

    fn geospanner(&self, line: &str) -> String {
        self.run(&common::program().display().to_string(), &format!("{line} --overwrite --threads 2"))
            .expect("it succeeds")
    }

    fn summary(&self, line: &str) -> Value {
        serde_json::from_str(&self.geospanner(&format!("{line} --summary -"))).expect("a summary")
    }

    /// The median seconds of a command's engine.
    fn seconds(&self, line: &str) -> f64 {
        let stage = line.split(' ').next().unwrap_or_default();
        median((0..REPEATS).map(|_| seconds_of(&self.summary(line), stage)).collect())
    }

    /// Writes Europe's towns as europe.fgb.
    fn cut_out_europe(&self) {
        let columns = "-oo X_POSSIBLE_NAMES=longitude -oo Y_POSSIBLE_NAMES=latitude -oo AUTODETECT_TYPE=YES";
        let files = "europe.fgb %gis/csv/geonames_cities5000.csv";
        if !self.0.path().join("europe.fgb").exists() {
            self.run("ogr2ogr", &format!("{columns} -a_srs EPSG:4326 -spat -11 35 40 72 {files}"))
                .expect("GDAL runs");
        }
    }

    /// NaN if the peer does not run.
    fn peer(&self, line: &str) -> f64 {
        std::fs::write(self.0.path().join("peers.py"), include_str!("traffic_peers.py"))
            .expect("it is written");
        let python = std::env::var("GEOSPANNER_PEERS").unwrap_or("python3".to_owned());
        let printed =
            self.run(&python, &format!("peers.py {line}")).inspect_err(|error| eprintln!("{error}"));
        printed.ok().and_then(|text| text.lines().last()?.parse().ok()).unwrap_or(f64::NAN)
    }
}

fn seconds_of(summary: &Value, stage: &str) -> f64 {
    summary["seconds"][stage].as_f64().expect("the stage is timed")
}

/// Exact flows on the spanner of Europe's towns. AequilibraE holds all trips in a matrix, so it gets fewer places.
fn europe(folder: &Folder) {
    println!("{}", table_head(&["Compared with", "Places", "Ours (s)", "Theirs (s)", "Times as fast"]));
    folder.cut_out_europe();
    folder.geospanner("build europe.fgb edges.csv --id-field geonameid --nodes towns.csv");
    folder.geospanner("convert towns.csv zones.csv --where population>=50000");
    for (peer, points) in [("scipy edges.csv", "towns.csv"), ("aequilibrae edges.csv zones.csv", "zones.csv")]
    {
        let line = format!("traffic edges.csv flows.fgb --points {points}");
        let (places, ours, theirs) =
            (&folder.summary(&line)["points"], folder.seconds(&line), folder.peer(peer));
        let name = peer.split(' ').next().unwrap_or_default();
        println!("| {name} | {places} | {ours:.2} | {theirs:.1} | {:.0} |", theirs / ours);
    }
}

fn million(folder: &Folder) {
    println!("{}", table_head(&["Uniform points", "Build (s)", "Traffic (s)", "Ratio", "Median error"]));
    folder.geospanner("generate uniform 1000000 points.fgb");
    let build = folder.seconds("build points.fgb edges.fgb");
    let summary = folder.summary("traffic edges.fgb flows.fgb --points points.fgb");
    let (traffic, error) =
        (seconds_of(&summary, "traffic"), summary["flow_error"].as_f64().expect("an estimate"));
    println!("| 1,000,000 | {build:.2} | {traffic:.1} | {:.1} | {:.1}% |", traffic / build, 100.0 * error);
}

/// What the flows and the order add to the time of a plan.
fn plan(folder: &Folder) {
    println!("{}", table_head(&["Input", "Places", "Plan (s)", "Flows and order (s)", "Both over the plan"]));
    let zion = "--cost %ground/rasters/zion_landcover.tif --costs 1=blocked,2=1,3=2,4=4,5=2,6=1.5,7=3,8=8";
    let mut random = support::shapes::Random::new(1);
    let point =
        |_| format!("{},{}\n", 303_000.0 + 31_000.0 * random.unit(), 4_112_500.0 + 40_500.0 * random.unit());
    let points = format!("x,y\n{}", String::from_iter((0..1000).map(point)));
    std::fs::write(folder.0.path().join("zion.csv"), points).expect("it is written");
    folder.cut_out_europe();
    let cases = [
        ("Europe", "europe.fgb --within %ground/areas/ne_10m_land.zip".to_owned()),
        (
            "Liège",
            "%ground/roads/liege_junctions.fgb --along %ground/roads/liege_roads.zip -t 1.5".to_owned(),
        ),
        ("Zion", format!("zion.csv --input-crs 26912 {zion}")),
    ];
    for (name, inputs) in cases {
        let summary = folder.summary(&format!("plan {inputs} plan.fgb"));
        let (plan, order) = (seconds_of(&summary, "plan"), seconds_of(&summary, "order"));
        println!(
            "| {name} | {} | {plan:.2} | {order:.2} | {:.2} |",
            summary["points"],
            (plan + order) / plan
        );
    }
}
