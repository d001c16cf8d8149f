//! `geospanner convert`: a layer of points from one format to another.

use std::path::PathBuf;
use std::time::Instant;

use serde_json::json;

use super::console::Console;
use super::options::{self, Reading};
use super::outputs::{self, Outputs};
use super::source::Reader;
use super::target::Target;
use super::words;
use crate::failure::Result;
use crate::formats::Format;
use crate::layer::{Column, Content, Geometry, Layer, Shape, Values};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The points: GeoJSON, shapefile, GeoPackage, FlatGeobuf, CSV, TSPLIB or x y text; - is standard input
    input: PathBuf,

    /// The file to write, in the format of its extension; - is standard output
    #[arg(default_value = "-")]
    output: PathBuf,

    /// The output's format: geojson, geojsonseq, shp, gpkg, fgb, csv, tsv, xy or tsplib
    #[arg(short, long, help_heading = "Writing")]
    format: Option<Format>,

    /// Replace outputs that exist
    #[arg(long, help_heading = "Writing")]
    overwrite: bool,

    /// The name of the output layer [default: --layer, else that of the input file]
    #[arg(long, value_name = "NAME", help_heading = "Writing")]
    output_layer: Option<String>,

    /// Reproject the points to this coordinate system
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

    #[command(flatten)]
    reading: Reading,
}

pub(super) fn run(arguments: &Arguments, console: &Console) -> Result<()> {
    let started = Instant::now();
    let options = arguments.reading.main();
    let name = arguments.output_layer.clone().or_else(|| options.layer.clone());
    let name = name.or_else(|| outputs::stem(&arguments.input)).or_else(|| outputs::stem(&arguments.output));
    let systems = [&arguments.reading.input_crs, &arguments.output_crs];
    let inputs = options::crs_files(systems).chain([arguments.input.as_path()]);
    let mut outputs = Outputs::new(inputs, arguments.overwrite, console);
    let output =
        outputs.plan_layer(&arguments.output, arguments.format, name.as_deref().unwrap_or("points"))?;
    let summary_file = arguments.summary.as_deref().map(|path| outputs.plan_plain(path)).transpose()?;
    let output_crs = Target::parse(arguments.output_crs.as_deref())?;

    console.stage("read", 0.0..0.5);
    let mut source =
        Reader::new(arguments.reading.assigned()?, console).read(&arguments.input, Shape::Point, &options)?;
    if let Some(name) = &arguments.id_field {
        source.layer.ids = Some(source.ids(Some(name), console)?);
    }
    if let Some(names) = &arguments.fields {
        let mut kept: Vec<Column> = Vec::new();
        for name in options::names(names) {
            let field = source.field(name, "--fields")?;
            if kept.iter().all(|known| known.name != field.name) {
                kept.push(field.clone());
            }
        }
        source.layer.fields = kept;
    }
    let target = Target::of(&source, output_crs, console)?;
    if !target.way.is_identity() {
        let moved = target.vertices(&source)?;
        source.layer.geometry.vertices_mut().copy_from_slice(&moved);
    }
    let read = started.elapsed();

    outputs.begin(0.5);
    let (points, skipped) = (source.vertices().len(), source.skipped);
    let Layer { geometry, ids, fields, .. } = source.layer;
    let content = Content { geometry, ids, fields };
    outputs.stage_layer(
        output,
        if skipped > 0 { located(&content) } else { content },
        target.crs.as_ref(),
    )?;
    let seconds = json!({"read": read.as_secs_f64(), "write": (started.elapsed() - read).as_secs_f64()});
    let summary = json!({"points": points, "skipped": skipped, "seconds": seconds});
    outputs.commit(summary_file, &summary)?;

    let crs = target.crs.map_or("without a CRS".to_owned(), |crs| format!("in {crs}"));
    let (points, file) = (words::count(points, "point"), words::file(&arguments.output, "standard output"));
    console
        .close(format!("{points} {crs}; wrote {file} in {:.2} s", started.elapsed().as_secs_f64()), &summary);
    Ok(())
}

/// The features that have a location. Where they had no ids, they keep their record numbers as ids.
fn located(all: &Content) -> Content {
    let rows: Vec<_> = (0..all.geometry.len()).filter(|&row| all.geometry.parts(row).len() > 0).collect();
    let mut geometry = Geometry::new(Shape::Point);
    for &row in &rows {
        for vertex in all.geometry.vertex_range(row) {
            geometry.push_part(&all.geometry.vertices()[vertex..=vertex]);
            if let Some(height) = all.geometry.height(vertex) {
                geometry.set_last_height(height);
            }
        }
        geometry.end_feature();
        if all.geometry.is_multi(row) && all.geometry.parts(row).len() == 1 {
            geometry.set_always_multi();
        }
    }
    if all.geometry.had_measures() {
        geometry.note_measures();
    }
    let pick = |values: &Values| values.take(rows.iter().copied().map(Some));
    let numbers = || Values::Integer(rows.iter().map(|&row| Some(row as i64 + 1)).collect());
    let fields =
        all.fields.iter().map(|field| Column { name: field.name.clone(), values: pick(&field.values) });
    Content { geometry, ids: Some(all.ids.as_ref().map_or_else(numbers, pick)), fields: fields.collect() }
}
