//! `geospanner sweep`: what each of several stretches costs.

use std::path::PathBuf;
use std::time::Instant;

use super::console::Console;
use super::inputs::Reader;
use super::options::{self, Measuring, Reading};
use super::outputs::{self, Outputs};
use super::wording;
use crate::failure::Result;
use crate::jobs::Stretch;
use crate::jobs::sweep::{self, Cost, Settings, Summary};
use crate::words;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The points: GeoJSON, shapefile, GeoPackage, FlatGeobuf, CSV, TSPLIB or x y text; - is standard input
    input: PathBuf,

    /// The stretches to compare, each above 1
    #[arg(short = 't', long, value_name = "T,...", value_delimiter = ',')]
    #[arg(default_value = "1.1,1.25,1.5,2,3,5")]
    stretch: Vec<Stretch>,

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
    let summary_file = arguments.summary.as_deref().map(|path| outputs.plan_summary(path)).transpose()?;
    let settings = Settings {
        metric: arguments.measuring.request()?,
        input: arguments.reading.settings()?,
        stretches: arguments.stretch.clone(),
        wants_picture: picture_file.is_some(),
    };

    console.stage("read", 0.0..0.05);
    let points = Reader::new(&arguments.reading, console).main_points(&arguments.input, Some(Vec::new()))?;

    console.stage("build", 0.05..0.95);
    let swept = sweep::run(points, &settings, console)?;

    outputs.begin(0.95);
    if let Some((file, picture)) = picture_file.zip(swept.picture) {
        outputs.stage_picture(file, &picture)?;
    }
    let summary = wording::with_seconds(swept.summary.to_json(), started, "build", swept.engine_time);
    if !outputs.use_standard_output() {
        outputs::print(&table(&swept.summary), console)?;
    }
    outputs.commit(summary_file, &summary)?;
    let (points, surface) = (wording::points(swept.summary.points), wording::surface(&swept.summary.surface));
    console.close(format!("{points}, {surface}, in {}", wording::time_since(started)), &summary);
    Ok(())
}

fn table(summary: &Summary) -> String {
    let row = |cost: &Cost| {
        [
            cost.stretch.to_string(),
            words::grouped(cost.edges),
            words::MESSAGE.length(cost.lengths.total, summary.surface.in_metres),
            cost.lengths.over_mst().map_or("-".to_owned(), |ratio| format!("{ratio:.2}")),
            cost.max_degree.to_string(),
        ]
    };
    let header = ["stretch", "edges", "total length", "length/MST", "max degree"].map(str::to_owned);
    let rows: Vec<_> = [header].into_iter().chain(summary.costs.iter().map(row)).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
    let line = |row: &[String; 5]| {
        let cells = row.iter().enumerate().map(|(column, cell)| format!("{cell:>0$}", width(column)));
        cells.collect::<Vec<_>>().join("  ")
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}
