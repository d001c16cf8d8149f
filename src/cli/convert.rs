//! `geospanner convert`: a layer from one format to another.

use std::path::PathBuf;
use std::time::Instant;

use serde_json::json;

use super::console::Console;
use crate::commands::FrontEnd;
use crate::commands::inputs::Reader;
use crate::commands::options::{self, Reading};
use crate::commands::outputs::{self, Outputs};
use crate::commands::wording;
use crate::failure::Result;
use crate::formats::{Format, file_label};
use crate::jobs::convert::{self, Outcome, Settings};
use crate::layer::Shape;
use crate::words;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The points, lines or polygons; - is standard input
    input: PathBuf,

    /// The file to write, in the format of its extension; - is standard output
    #[arg(default_value = "-")]
    output: PathBuf,

    /// The output's format: geojson, geojsonseq, shp, gpkg, fgb, parquet, kml, kmz, csv, tsv, xy or tsplib
    #[arg(short, long, help_heading = "Writing")]
    format: Option<Format>,

    /// Replace outputs that exist
    #[arg(long, help_heading = "Writing")]
    overwrite: bool,

    /// The name of the output layer [default: --layer, else that of the input file]
    #[arg(long, value_name = "NAME", help_heading = "Writing")]
    output_layer: Option<String>,

    /// Reproject the layer to this coordinate system
    #[arg(long, value_name = "CRS", help_heading = "Writing")]
    output_crs: Option<String>,

    /// The field to use as the output's feature ids [default: the input's own ids]
    #[arg(long, value_name = "NAME", help_heading = "Writing")]
    id_field: Option<String>,

    /// The fields to keep [default: all]
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', help_heading = "Writing")]
    fields: Option<Vec<String>>,

    /// Also write counts and times as JSON
    #[arg(long, value_name = "FILE", help_heading = "Writing")]
    summary: Option<PathBuf>,

    /// The shape to take from a file that has several. As points, each polygon becomes a point inside it
    #[arg(long, value_name = "SHAPE", help_heading = "Reading")]
    geometry: Option<ShapeChoice>,

    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ShapeChoice {
    Points,
    Lines,
    Polygons,
}

pub(super) fn run(arguments: &Arguments, console: &Console) -> Result<()> {
    let started = Instant::now();
    let name = arguments.output_layer.clone().or_else(|| arguments.reading.layer.clone());
    let name = name.or_else(|| outputs::stem(&arguments.input)).or_else(|| outputs::stem(&arguments.output));
    let systems = [&arguments.reading.input_crs, &arguments.output_crs];
    let inputs = options::crs_files(systems).chain([arguments.input.as_path()]);
    let mut outputs = Outputs::new(inputs, arguments.overwrite, console);
    let output =
        outputs.plan_layer(&arguments.output, arguments.format, name.as_deref().unwrap_or("points"))?;
    outputs.plan_reports(None, arguments.summary.as_deref())?;
    let shape = arguments.geometry.map(|choice| match choice {
        ShapeChoice::Points => Shape::Point,
        ShapeChoice::Lines => Shape::Line,
        ShapeChoice::Polygons => Shape::Polygon,
    });
    let settings = Settings {
        asks_for_points: shape == Some(Shape::Point),
        output_crs: options::output_crs(arguments.output_crs.as_deref())?,
        input: arguments.reading.settings()?,
        id_field: arguments.id_field.clone(),
        fields: arguments.fields.as_deref().map(options::names),
    };

    console.stage("read", 0.0..0.5);
    let input = Reader::new(&arguments.reading, console).any_layer(
        &arguments.input,
        shape,
        settings.fields_used(),
    )?;
    let Outcome { layer, summary: counts } = convert::run(input, &settings, console)?;
    let read = started.elapsed();

    outputs.begin(0.5);
    let crs = match &layer.crs {
        _ if output.format().needs_wgs84() => "in WGS 84".to_owned(),
        Some(crs) => format!("in {crs}"),
        None => "without a CRS".to_owned(),
    };
    outputs.stage_layer(output, layer)?;
    let mut summary = counts.to_json();
    summary["seconds"] =
        json!({"read": read.as_secs_f64(), "write": (started.elapsed() - read).as_secs_f64()});
    outputs.commit(&summary)?;

    let written = match counts.shape {
        Shape::Point => wording::points(counts.points),
        shape => words::count(counts.features, shape.noun()),
    };
    let file = file_label(&arguments.output, "standard output");
    console.close(format!("{written} {crs}; wrote {file} in {}", wording::time_since(started)), &summary);
    Ok(())
}
