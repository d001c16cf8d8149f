//! `geospanner sweep`: what each of several stretches costs.

use std::path::PathBuf;
use std::time::Instant;

use serde_json::{Value, json};

use super::console::Console;
use super::options::{self, Measuring, Reading};
use super::outputs::{self, Outputs};
use super::picture::{self, View};
use super::points::{self, Measured, Points};
use super::source::Reader;
use super::words;
use crate::failure::Result;
use crate::formats::ReadOptions;
use crate::layer::Shape;
use crate::{Builder, draw};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The points: GeoJSON, shapefile, GeoPackage, FlatGeobuf, CSV, TSPLIB or x y text; - is standard input
    input: PathBuf,

    /// The stretches to compare, each above 1
    #[arg(short = 't', long, value_name = "T,...", value_delimiter = ',', value_parser = options::stretch)]
    #[arg(default_value = "1.1,1.25,1.5,2,3,5")]
    stretch: Vec<f64>,

    /// Also write the table as JSON
    #[arg(long, value_name = "FILE", help_heading = "Writing")]
    summary: Option<PathBuf>,

    /// Also draw the networks side by side with the cost curve, as .svg or .png
    #[arg(long, value_name = "FILE", help_heading = "Writing")]
    picture: Option<PathBuf>,

    /// Replace outputs that exist
    #[arg(long, help_heading = "Writing")]
    overwrite: bool,

    #[command(flatten)]
    reading: Reading,

    #[command(flatten)]
    measuring: Measuring,
}

pub(super) fn run(arguments: &Arguments, console: &Console) -> Result<()> {
    let started = Instant::now();
    let systems = [&arguments.reading.input_crs, &arguments.measuring.plane_crs];
    let inputs = options::crs_files(systems).chain([arguments.input.as_path()]);
    let mut outputs = Outputs::new(inputs, arguments.overwrite, console);
    let picture_file =
        arguments.picture.as_deref().map(|path| outputs.plan_picture(path, None)).transpose()?;
    let summary_file = arguments.summary.as_deref().map(|path| outputs.plan_plain(path)).transpose()?;
    let wish = arguments.measuring.wish()?;
    let mut stretches = arguments.stretch.clone();
    stretches.sort_by(f64::total_cmp);
    stretches.dedup();

    console.stage("read", 0.0..0.05);
    let mut reader = Reader::new(arguments.reading.assigned()?, console);
    let options = ReadOptions { fields: Some(Vec::new()), ..arguments.reading.main() };
    let source = reader.read(&arguments.input, Shape::Point, &options)?;
    let crs = source.crs.clone();
    let points = Points::new(source, crs.as_ref(), &wish, console)?;
    let ruler = points.ruler(&[])?;
    let read = started.elapsed();

    // The work grows about as the number of edges does, which is as 1/√(t - 1).
    let effort = |stretch: f64| (stretch - 1.0).sqrt().recip();
    let per_effort = 0.9 / stretches.iter().copied().map(effort).sum::<f64>();
    let (mut share, mut distinct, mut mst_length) = (0.05, 0, 0.0);
    let (mut results, mut table, mut networks) = (Vec::new(), Vec::new(), Vec::new());
    for &stretch in &stretches {
        let start = share;
        share += effort(stretch) * per_effort;
        console.stage("build", start..share);
        let spanner = Builder::new(stretch)
            .metric(points.space.metric())
            .on_progress(|progress| console.advance(progress))
            .build(&points.working)
            .map_err(|error| points.explain(&error))?;
        let measured = Measured::new(spanner, points.rows.len(), &ruler);
        (distinct, mst_length) = (measured.spanner.vertex_count(), measured.mst_length);
        results.push(result(stretch, &measured));
        table.push(row(stretch, &measured, points.space.is_on_globe()));
        if picture_file.is_some() {
            networks.push(picture::network(&measured, stretch));
        }
    }
    let built = started.elapsed();

    outputs.begin(0.95);
    if let Some(file) = picture_file {
        let view = View::new(crs.as_ref(), points.source.vertices());
        let positions = view.positions(points.source.vertices());
        let paint = |map: &draw::Map| draw::sweep(map, &networks);
        outputs.stage_picture(file, &picture::on_map(&points, &view, &positions, distinct, None, paint))?;
    }
    let [read, build, write] = [read, built - read, started.elapsed() - built].map(|time| time.as_secs_f64());
    let summary = points::merged([
        points.counts(distinct),
        json!({"mst_length": mst_length, "results": results}),
        points::space_summary(&points.space),
        json!({"seconds": {"read": read, "build": build, "write": write}}),
    ]);
    if !outputs.use_standard_output() {
        outputs::print(&lay_out(table), console)?;
    }
    outputs.commit(summary_file, &summary)?;
    let (counted, space) = (points.describe(distinct), points::describe_space(&points.space));
    console.close(format!("{counted}, {space}, in {:.2} s", started.elapsed().as_secs_f64()), &summary);
    Ok(())
}

fn result(stretch: f64, measured: &Measured) -> Value {
    json!({
        "stretch": stretch,
        "edges": measured.pairs.len(),
        "total_length": measured.total_length,
        "length_over_mst": measured.length_over_mst(),
        "longest_edge": measured.longest_edge,
        "max_degree": measured.max_degree,
    })
}

fn row(stretch: f64, measured: &Measured, in_metres: bool) -> [String; 5] {
    [
        stretch.to_string(),
        words::grouped(measured.pairs.len()),
        words::length(measured.total_length, in_metres),
        measured.length_over_mst().map_or("-".to_owned(), |ratio| format!("{ratio:.2}")),
        measured.max_degree.to_string(),
    ]
}

fn lay_out(mut rows: Vec<[String; 5]>) -> String {
    rows.insert(0, ["stretch", "edges", "total length", "length/MST", "max degree"].map(str::to_owned));
    let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
    let line = |row: &[String; 5]| {
        let cells = row.iter().enumerate().map(|(column, cell)| format!("{cell:>0$}", width(column)));
        cells.collect::<Vec<_>>().join("  ")
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}
