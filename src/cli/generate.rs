//! `geospanner generate`: seeded random points.

use std::path::PathBuf;

use serde_json::json;

use super::console::Console;
use super::distribution;
use crate::commands::outputs::{self, Outputs};
use crate::failure::Result;
use crate::formats::{Format, file_label};
use crate::jobs::OutputLayer;
use crate::layer::{Content, Geometry, Shape};
use crate::words;

const MOST_POINTS: i64 = 100_000_000;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// How the points lie
    distribution: Distribution,

    /// The number of points
    #[arg(value_name = "N", value_parser = clap::value_parser!(u32).range(..=MOST_POINTS))]
    count: u32,

    /// The file to write, in the format of its extension; - is standard output
    #[arg(default_value = "-")]
    output: PathBuf,

    /// The same seed gives the same points
    #[arg(long, value_name = "S", default_value = "1")]
    seed: u64,

    /// The output's format: geojson, geojsonseq, shp, gpkg, fgb, parquet, csv, tsv, xy or tsplib
    #[arg(short, long, help_heading = "Writing")]
    format: Option<Format>,

    /// Replace an output that exists
    #[arg(long, help_heading = "Writing")]
    overwrite: bool,

    /// The name of the output layer [default: that of its file]
    #[arg(long, value_name = "NAME", help_heading = "Writing")]
    output_layer: Option<String>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Distribution {
    /// Evenly over a square of side √N
    Uniform,
    /// In √N squares of √N points, each a hundredth of that side
    Clustered,
    /// About the middle of that square, with a sixth of its side as standard deviation
    Normal,
}

pub(super) fn run(arguments: &Arguments, console: &Console) -> Result<()> {
    let name = arguments.output_layer.clone().or_else(|| outputs::stem(&arguments.output));
    let mut outputs = Outputs::new([], arguments.overwrite, console);
    let output =
        outputs.plan_layer(&arguments.output, arguments.format, name.as_deref().unwrap_or("points"))?;

    outputs.begin(0.0);
    let scatter = match arguments.distribution {
        Distribution::Uniform => distribution::uniform,
        Distribution::Clustered => distribution::clustered,
        Distribution::Normal => distribution::normal,
    };
    let (count, mut geometry) = (arguments.count as usize, Geometry::new(Shape::Point));
    for point in scatter(count, arguments.seed) {
        geometry.push_part(&[point]);
        geometry.end_feature();
    }
    let content = Content { geometry, ids: None, fields: Vec::new() };
    outputs.stage_layer(output, OutputLayer { content, crs: None })?;
    let summary = json!({"points": count});
    outputs.commit(&summary)?;

    let (points, file) = (words::count(count, "point"), file_label(&arguments.output, "standard output"));
    console.close(format!("{points} from seed {}; wrote {file}", arguments.seed), &summary);
    Ok(())
}
