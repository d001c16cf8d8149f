//! `geospanner check`: the largest detour in a network.

use std::path::PathBuf;
use std::time::Instant;

use super::barriers::BarrierOptions;
use super::front_end::{Closing, FrontEnd, Product};
use super::ground::{JoiningOptions, StreetOptions};
use super::inputs::Reader;
use super::options::{self, Measuring, Reading};
use super::outputs::{self, Outputs};
use super::{check_report, wording};
use crate::failure::Result;
use crate::formats::Format;
use crate::jobs::check::{self, Inputs, Settings, Verdict};
use crate::jobs::{Distance, StretchLimit};

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("ground").args(["along", "within", "avoid"]).multiple(true).requires("points")))]
pub(crate) struct Arguments {
    /// The lines, which join where they share a vertex; several files make one network; - is standard input
    #[arg(value_name = "NETWORK", required = true)]
    networks: Vec<PathBuf>,

    /// Exit with status 3 if a trip is longer than T times the straight distance, or the best route on a ground
    #[arg(short = 't', long, value_name = "T")]
    #[arg(allow_negative_numbers = true)]
    stretch: Option<StretchLimit>,

    /// Take this much off every trip before its stretch is found, as 200m
    #[arg(long, value_name = "DISTANCE")]
    allowance: Option<Distance>,

    /// The places between which trips count, each linked to the nearest spot on the network
    /// [default: the ends of the lines]
    #[arg(long, value_name = "FILE")]
    points: Option<PathBuf>,

    /// The layer to read from the --points file, if it has several
    #[arg(long, value_name = "NAME", requires = "points")]
    points_layer: Option<String>,

    /// Write each place's worst pair above T as a line, worst first
    #[arg(long, value_name = "FILE", help_heading = "Writing")]
    violations: Option<PathBuf>,

    /// The format of --violations: geojson, geojsonseq, shp, gpkg, fgb, parquet, kml, kmz, csv or tsv
    #[arg(short, long, requires = "violations", help_heading = "Writing")]
    format: Option<Format>,

    /// Replace outputs that exist
    #[arg(long, help_heading = "Writing")]
    overwrite: bool,

    /// The name of the --violations layer [default: that of its file]
    #[arg(long, value_name = "NAME", requires = "violations", help_heading = "Writing")]
    output_layer: Option<String>,

    /// Reproject --violations to this coordinate system
    #[arg(long, value_name = "CRS", requires = "violations", help_heading = "Writing")]
    output_crs: Option<String>,

    /// Give every violation two vertices: no great circles, no cut at 180°
    #[arg(long, help_heading = "Writing")]
    straight: bool,

    /// The field that names the points, or without --points the lines
    #[arg(long, value_name = "NAME", help_heading = "Writing")]
    id_field: Option<String>,

    /// Also write the result as JSON
    #[arg(long, value_name = "FILE", help_heading = "Writing")]
    summary: Option<PathBuf>,

    /// Also draw the network with the worst detour and its route, as .svg or .png
    #[arg(long, value_name = "FILE", help_heading = "Writing")]
    picture: Option<PathBuf>,

    /// The field that names the points in a picture, or "none" [default: --id-field, else a field called name]
    #[arg(long, value_name = "NAME", requires = "points", help_heading = "Writing")]
    label: Option<String>,

    #[command(flatten)]
    streets: StreetOptions,

    #[command(flatten)]
    barriers: BarrierOptions,

    #[command(flatten)]
    joining: JoiningOptions,

    #[command(flatten)]
    reading: Reading,

    #[command(flatten)]
    measuring: Measuring,
}

pub(crate) struct Checked {
    pub(crate) report: check_report::Report,
    /// Whether the front end was given the report to print, as no output has taken standard output.
    pub(crate) is_printed: bool,
    /// Missing if there is no stretch to test against.
    pub(crate) verdict: Option<Verdict>,
    pub(crate) closing: Closing,
}

pub(crate) fn run(arguments: &Arguments, front_end: &dyn FrontEnd) -> Result<Checked> {
    let started = Instant::now();
    let systems = [&arguments.reading.input_crs, &arguments.measuring.plane_crs, &arguments.output_crs];
    let layers = arguments
        .networks
        .iter()
        .chain(&arguments.points)
        .chain(&arguments.streets.along)
        .map(PathBuf::as_path);
    let mut outputs = Outputs::new(
        layers.chain(arguments.barriers.files()).chain(options::crs_files(systems)),
        arguments.overwrite,
        front_end,
    );
    let plan_violations = |path| {
        let name = arguments.output_layer.clone().or_else(|| outputs::stem(path));
        outputs.plan_lines(path, arguments.format, name.as_deref().unwrap_or("violations"))
    };
    let violations_file = arguments.violations.as_deref().map(plan_violations).transpose()?;
    let picture_file =
        arguments.picture.as_deref().map(|path| outputs.plan_picture(path, None)).transpose()?;
    let summary_file = arguments.summary.as_deref().map(|path| outputs.plan_summary(path)).transpose()?;
    let settings = settings(arguments, front_end)?;

    front_end.stage("read", 0.0..0.25);
    let (reader, has_points) = (Reader::new(&arguments.reading, front_end), arguments.points.is_some());
    let networks = reader.networks(&arguments.networks, settings.uses_line_fields(has_points), has_points)?;
    let read_points = |path| reader.further_points(path, arguments.points_layer.as_deref());
    let points = arguments.points.as_deref().map(read_points).transpose()?;
    let StreetOptions { along, along_layer, cost_field } = &arguments.streets;
    let read_streets =
        |path| reader.streets(path, along_layer.as_deref(), Some(cost_field.as_slice().to_vec()));
    let streets = along.as_deref().map(read_streets).transpose()?;
    let barriers = arguments.barriers.read(&reader)?;

    front_end.stage("check", 0.25..0.95);
    let checked = check::run(Inputs { networks, points, streets, barriers }, &settings, front_end)?;

    outputs.begin(0.95);
    if let Some((file, picture)) = picture_file.zip(checked.picture) {
        outputs.stage_picture(file, &picture)?;
    }
    outputs.deliver(Product::Violations, violations_file, checked.violations)?;
    let summary = wording::with_seconds(checked.summary.to_json(), started, "check", checked.engine_time);
    let report = check_report::Report::new(&checked.summary, settings.measuring.joining);
    let message = check_report::closing(&checked.summary, started);
    let is_printed = !outputs.use_standard_output();
    if is_printed {
        front_end.print(&report.in_words())?;
    }
    outputs.commit(summary_file, &summary)?;
    Ok(Checked {
        report,
        is_printed,
        verdict: checked.summary.verdict(),
        closing: Closing { message, summary },
    })
}

fn settings(arguments: &Arguments, front_end: &dyn FrontEnd) -> Result<Settings> {
    Ok(Settings {
        output_crs: options::output_crs(arguments.output_crs.as_deref())?,
        measuring: check::Measuring {
            metric: arguments.measuring.request()?,
            input: arguments.reading.settings()?,
            joining: arguments.joining.settings(),
            allowance: arguments.allowance,
            cost_field: arguments.streets.cost_field.clone(),
        },
        limit: arguments.stretch,
        id_field: arguments.id_field.clone(),
        straight: arguments.straight,
        label: options::label(arguments.label.as_deref()),
        wants_violations: arguments.violations.is_some() || front_end.wants(Product::Violations),
        wants_picture: arguments.picture.is_some(),
    })
}
