//! What the engine's benchmarks share: inputs by name, and measurements of time and memory.
#![allow(dead_code, reason = "each benchmark uses its own part")]

#[path = "../../tests/common/mod.rs"]
pub mod common;
#[path = "../../tests/common/shapes.rs"]
pub mod shapes;

use std::process::Command;
use std::time::Instant;

use geospanner::{Algorithm, Builder};
use shapes::Points;

const SEED: u64 = 1;
const CHILD: &str = "--build-once";

/// A shape of `count` points, or else a file of the reference data; `None` if that data is not there.
pub fn input(name: &str, count: usize) -> Option<Points> {
    if let Some((_, shape)) = shapes::all().into_iter().find(|(shape, _)| *shape == name) {
        return Some(shape(count, SEED));
    }
    let folder = if name.ends_with(".csv") { "gis/csv" } else { "tsplib" };
    std::env::var_os("GEOSPANNER_DATA")?;
    let path = common::reference_data().join(folder).join(name);
    let text = Command::new(env!("CARGO_BIN_EXE_geospanner"))
        .arg("convert")
        .arg(&path)
        .args(["-", "--format", "xy", "--quiet"])
        .output()
        .expect("the binary runs");
    assert!(text.status.success(), "{}", String::from_utf8_lossy(&text.stderr));
    let point =
        |line: &str| line.split_whitespace().map(|word| word.parse().ok()).collect::<Option<Vec<f64>>>();
    let points =
        String::from_utf8_lossy(&text.stdout).lines().filter_map(point).map(|xy| [xy[0], xy[1]]).collect();
    Some(points)
}

pub fn seconds<T>(job: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    let result = std::hint::black_box(job());
    let elapsed = start.elapsed().as_secs_f64();
    drop(result);
    elapsed
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The median seconds of each job. They take turns, so that a busy spell slows all alike.
pub fn race<const N: usize>(repeats: usize, jobs: [&dyn Fn() -> f64; N]) -> [f64; N] {
    let rounds: Vec<[f64; N]> = (0..repeats).map(|_| jobs.map(|job| job())).collect();
    std::array::from_fn(|job| median(rounds.iter().map(|round| round[job]).collect()))
}

pub fn time_build(builder: &Builder<'_>, points: &[[f64; 2]]) -> f64 {
    seconds(|| builder.build(points).expect("the build succeeds"))
}

/// The peak resident bytes of a new process that holds one input and builds its spanner; Linux only.
pub fn peak_memory(name: &str, count: usize, stretch: f64, algorithm: Algorithm) -> Option<f64> {
    let arguments =
        [CHILD, name, &count.to_string(), &stretch.to_string(), &format!("{algorithm:?}")].map(String::from);
    let output = Command::new(std::env::current_exe().ok()?).args(arguments).output().ok()?;
    String::from_utf8(output.stdout).ok()?.trim().parse().ok()
}

/// The peak resident bytes of this process; Linux only.
pub fn own_peak_memory() -> Option<f64> {
    peak_memory_of("self")
}

/// The same for a running process, by its number.
pub fn peak_memory_of(process: &str) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB"))?;
    Some(1024.0 * peak.parse::<f64>().ok()?)
}

/// Sets up two threads, and returns the words on the command line. Serves `peak_memory` if asked to.
pub fn start() -> Vec<String> {
    rayon::ThreadPoolBuilder::new().num_threads(2).build_global().expect("no pool exists yet");
    let words: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    if let [mode, name, count, stretch, algorithm] = &words[..]
        && mode == CHILD
    {
        let points = input(name, count.parse().expect("a count")).expect("the input exists");
        let algorithm = if algorithm == "Wspd" { Algorithm::Wspd } else { Algorithm::Auto };
        time_build(&Builder::new(stretch.parse().expect("a stretch")).algorithm(algorithm), &points);
        own_peak_memory().into_iter().for_each(|bytes| println!("{bytes}"));
        std::process::exit(0);
    }
    words
}

/// A number with its thousands set apart.
pub fn grouped(number: usize) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// The head of a Markdown table whose first column is text and whose others are numbers.
pub fn table_head(columns: &[&str]) -> String {
    format!("| {} |\n|---|{}", columns.join(" | "), "--:|".repeat(columns.len() - 1))
}
