//! Repeats the experiments of Alewijnse, Bouts, ten Brink and Buchin, and writes docs/experiments.md with its
//! plots: `cargo bench --bench paper`.

mod plot;
#[path = "../support/mod.rs"]
mod support;

use std::error::Error;
use std::fmt::Write;
use std::path::Path;

use geospanner::{Algorithm, Builder, Edge, Spanner};
use plot::{Curve, Panel};
use support::{grouped, input, median, peak_memory, shapes, table_head, time_build};

type Outcome = Result<(), Box<dyn Error>>;

const DISTRIBUTIONS: [&str; 3] = ["uniform", "normal", "clustered"];
const STRETCHES: [f64; 2] = [2.0, 1.1];
const SIZES: [usize; 6] = [1000, 4000, 16_000, 64_000, 256_000, 1_024_000];
/// A curve ends with the first size that takes longer than this.
const PATIENCE_SECONDS: f64 = 4.0;

fn main() -> Outcome {
    support::start();
    std::env::var_os("GEOSPANNER_DATA").ok_or("set GEOSPANNER_DATA: the page needs pcb3038 and d15112")?;
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs");
    let mut page = format!(
        "# The paper's experiments, repeated\n\n\
         `cargo bench --bench paper` writes this page and its plots. It follows Alewijnse, Bouts, ten Brink and\n\
         Buchin, *Distribution-Sensitive Construction of the Greedy Spanner*. Times are of the library on two\n\
         threads ({}): the median of three runs, or one run above a second.\n\
         The point sets are those of [`geospanner generate`](commands.md#generate).\n",
        processor()
    );
    growth(&mut page, &docs)?;
    real_data(&mut page)?;
    theta(&mut page)?;
    longest_edge(&mut page, &docs)?;
    Ok(std::fs::write(docs.join("experiments.md"), page)?)
}

fn processor() -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let name = info.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    name.map_or(std::env::consts::ARCH, |(_, name)| name).to_owned()
}

fn time(points: &[[f64; 2]], stretch: f64, algorithm: Algorithm) -> f64 {
    let run = || time_build(&Builder::new(stretch).algorithm(algorithm), points);
    let first = run();
    if first > 1.0 { first } else { median(vec![first, run(), run()]) }
}

fn growth(page: &mut String, docs: &Path) -> Outcome {
    let (mut times, mut memories, mut rows) = (Vec::new(), Vec::new(), String::new());
    for stretch in STRETCHES {
        for name in DISTRIBUTIONS {
            let [ours, baseline] = [Algorithm::Auto, Algorithm::Wspd].map(|algorithm| {
                let mut runs: Vec<(usize, f64, f64)> = Vec::new();
                for count in SIZES {
                    if runs.last().is_none_or(|run| run.1 < PATIENCE_SECONDS) {
                        let seconds = time(&input(name, count).expect("a shape"), stretch, algorithm);
                        let bytes =
                            peak_memory(name, count, stretch, algorithm).expect("Linux reports peak memory");
                        runs.push((count, seconds, bytes / 1e6));
                    }
                }
                runs
            });
            let panel = |value: fn(&(usize, f64, f64)) -> f64| {
                let curve = |(label, runs): (&str, &Vec<_>)| Curve {
                    label: label.to_owned(),
                    points: runs.iter().map(|run: &(usize, f64, f64)| (run.0 as f64, value(run))).collect(),
                };
                Panel {
                    title: format!("{name}, t = {stretch}"),
                    curves: [("auto", &ours), ("wspd", &baseline)].map(curve),
                }
            };
            times.push(panel(|run| run.1));
            memories.push(panel(|run| run.2));
            let (own, other) = ours.iter().zip(&baseline).next_back().ok_or("no run")?;
            let (count, factor) = (grouped(own.0), other.1 / own.1);
            writeln!(
                rows,
                "| {name} | {stretch} | {count} | {:.3} | {:.2} | {factor:.0} | {:.0} | {:.0} |",
                own.1, other.1, own.2, other.2
            )?;
        }
    }
    plot::draw(&docs.join("images/time.svg"), "seconds", true, &times)?;
    plot::draw(&docs.join("images/memory.svg"), "peak MB", true, &memories)?;
    let head = table_head(&["Points", "t", "n", "auto (s)", "wspd (s)", "Factor", "auto (MB)", "wspd (MB)"]);
    Ok(write!(
        page,
        "\n## Time and memory\n\n\
         `wspd` is this project's WSPD-Greedy baseline: the long phase alone, with its bridges and its threads. A\n\
         curve ends after {PATIENCE_SECONDS} s. Memory is the peak of the whole process, input included. The table has\n\
         the largest size that both reached.\n\n\
         ![Time against the number of points](images/time.svg)\n\n\
         ![Memory against the number of points](images/memory.svg)\n\n{head}\n{rows}"
    )?)
}

fn real_data(page: &mut String) -> Outcome {
    let head = table_head(&["Instance", "t", "auto (s)", "wspd (s)", "Paper (s)", "Paper's WSPD-Greedy (s)"]);
    writeln!(
        page,
        "\n## TSPLIB instances\n\n\
         The paper's times are from **other hardware**: one thread of a 2.4 GHz Xeon E5530.\n\n{head}"
    )?;
    let published = [
        ("pcb3038", 2.0, 2, 12),
        ("pcb3038", 1.1, 11, 203),
        ("d15112", 2.0, 21, 274),
        ("d15112", 1.1, 147, 7486),
    ];
    for (name, stretch, theirs, their_baseline) in published {
        let points = input(&format!("{name}.tsp"), 0).ok_or("no reference data")?;
        let [ours, baseline] =
            [Algorithm::Auto, Algorithm::Wspd].map(|algorithm| time(&points, stretch, algorithm));
        writeln!(
            page,
            "| {name} | {stretch} | {ours:.3} | {baseline:.2} | {theirs} | {} |",
            grouped(their_baseline)
        )?;
    }
    Ok(())
}

fn theta(page: &mut String) -> Outcome {
    let count = 16_000;
    let head = table_head(&["Points", "t", "Edges", "Θ edges", "Weight", "Θ weight", "Degree", "Θ degree"]);
    writeln!(
        page,
        "\n## Greedy against the Θ-graph\n\n\
         On {} points. Weight is the total length over the minimum spanning tree's, and degree the largest.\n\n{head}",
        grouped(count)
    )?;
    for stretch in STRETCHES {
        for name in DISTRIBUTIONS {
            let points = input(name, count).ok_or("no such shape")?;
            let greedy = Builder::new(stretch).build(&points)?;
            let theta = Builder::new(stretch).algorithm(Algorithm::Theta).build(&points)?;
            let both =
                |figure: &dyn Fn(&Spanner) -> String| format!("{} | {}", figure(&greedy), figure(&theta));
            let edges = both(&|graph| grouped(graph.edges().len()));
            let weight = both(&|graph| format!("{:.1}", graph.total_length() / greedy.mst_length()));
            let degree =
                both(&|graph| (0..count).map(|point| graph.degree(point)).max().unwrap_or(0).to_string());
            writeln!(page, "| {name} | {stretch} | {edges} | {weight} | {degree} |")?;
        }
    }
    Ok(())
}

fn longest_edge(page: &mut String, docs: &Path) -> Outcome {
    const SEEDS: u64 = 5;
    let head = table_head(&["n", "t", "Longest edge", "Formula", "Ratio", "Pairs discounted"]);
    writeln!(
        page,
        "\n## The longest edge, and discounting\n\n\
         Uniform points, one to a unit of area; the mean of {SEEDS} seeds. The formula is the paper's\n\
         log n / ((t − 1)^¼ log log n), in natural logarithms. A pair counts as discounted if at least one of its points\n\
         never enters the long phase. The paper discounts well-separated pairs, not pairs of points, and reports 99.7%.\n\n\
         ![The longest edge against the number of points](images/longest-edge.svg)\n\n{head}"
    )?;
    let mut panels = Vec::new();
    for stretch in [2.0, 1.5, 1.1] {
        let mut curves =
            ["measured", "formula"].map(|label| Curve { label: label.to_owned(), points: Vec::new() });
        for count in &SIZES[..5] {
            let (mut longest, mut discounted) = (0.0, 0.0);
            for seed in 1..=SEEDS {
                let spanner = Builder::new(stretch).build(shapes::uniform(*count, seed))?;
                longest += spanner.edges().last().map_or(0.0, Edge::length) / SEEDS as f64;
                discounted += 100.0 * spanner.discounted_share().ok_or("no share")? / SEEDS as f64;
            }
            let n = *count as f64;
            let formula = n.ln() / ((stretch - 1.0f64).powf(0.25) * n.ln().ln());
            curves[0].points.push((n, longest));
            curves[1].points.push((n, formula));
            let (count, ratio) = (grouped(*count), longest / formula);
            writeln!(
                page,
                "| {count} | {stretch} | {longest:.2} | {formula:.2} | {ratio:.2} | {discounted:.2}% |"
            )?;
        }
        panels.push(Panel { title: format!("uniform, t = {stretch}"), curves });
    }
    plot::draw(&docs.join("images/longest-edge.svg"), "longest edge", false, &panels)
}
