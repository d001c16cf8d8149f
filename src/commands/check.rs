//! `geospanner check`: the largest detour in a network.

use std::path::PathBuf;
use std::time::Instant;

use super::decor::DecorOptions;
use super::front_end::{Closing, FrontEnd, Product};
use super::ground::GroundOptions;
use super::options;
use super::outputs::{self, Outputs};
use super::study::StudyOptions;
use super::trips::TripOptions;
use super::weights::WeightOptions;
use super::{check_report, plan, wording};
use crate::failure::Result;
use crate::formats::Format;
use crate::jobs::check::{self, Inputs, Settings, Verdict};
use crate::jobs::{Condition, Distance, StretchLimit, StudySettings, WeightField};

const WEIGHT_HELP: &str =
    "Also find the mean stretch by trips, which come from this field of the points, as in traffic";

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("costly").args(["elevation", "cost", "cost_field"]).multiple(true)))]
#[command(mut_group("ground", |group| group.requires("points")))]
#[command(group(clap::ArgGroup::new("demand").args(["weight", "decay", "trips"]).multiple(true).requires("points")))]
#[command(mut_arg("weight", |weight| weight.conflicts_with("trips").help(WEIGHT_HELP)))]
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

    /// List the worst detours at N distinct sites, and number them in the picture; with -t, only those above T
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    top: Option<u32>,

    /// The places between which trips count, each linked to the nearest spot on the network
    /// [default: the ends of the lines]
    #[arg(long, value_name = "FILE")]
    points: Option<PathBuf>,

    /// The layer to read from the --points file, if it has several
    #[arg(long, value_name = "NAME", requires = "points")]
    points_layer: Option<String>,

    /// Use only the lines of the first NETWORK that meet this, as highway=primary,secondary; may be repeated
    #[arg(long, value_name = "CONDITION")]
    existing_where: Vec<Condition>,

    /// What a metre costs on an existing line or a ferry, as it was given to plan
    #[arg(long, value_name = "COST", value_parser = plan::cost, allow_negative_numbers = true, requires = "costly")]
    existing_cost: Option<f64>,

    #[command(flatten)]
    weights: WeightOptions,

    #[command(flatten)]
    trips: TripOptions,

    /// Write each place's worst pair above T as a line, worst first; or with --top, those pairs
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
    decor: DecorOptions,

    #[command(flatten)]
    ground: GroundOptions,

    #[command(flatten)]
    study: StudyOptions,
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
    let Arguments { networks, points, ground, study, .. } = arguments;
    let layers = networks.iter().chain(points).map(PathBuf::as_path);
    let inputs = layers
        .chain(ground.files())
        .chain(arguments.trips.file())
        .chain(study.files())
        .chain(arguments.decor.file())
        .chain(options::crs_files([&arguments.output_crs]));
    let mut outputs = Outputs::new(inputs, arguments.overwrite, front_end);
    if let Some(path) = &arguments.violations {
        let name = arguments.output_layer.clone().or_else(|| outputs::stem(path));
        outputs.plan_product(
            Product::Violations,
            path,
            arguments.format,
            name.as_deref().unwrap_or("violations"),
        )?;
    }
    outputs.plan_reports(arguments.picture.as_deref(), arguments.summary.as_deref())?;
    let settings = settings(arguments, &outputs)?;

    front_end.stage("read", 0.0..0.25);
    let (reader, has_points) = (study.reader(front_end), points.is_some());
    let has_trips = arguments.trips.are_given() || settings.weight != WeightField::Auto;
    let uses_fields =
        has_trips || settings.wants_picture || arguments.id_field.is_some() || arguments.label.is_some();
    let read_points = |path| reader.further_points(path, arguments.points_layer.as_deref(), uses_fields);
    let inputs = Inputs {
        networks: reader.networks(
            networks,
            settings.uses_line_fields(has_points),
            has_points,
            &arguments.existing_where,
        )?,
        points: points.as_deref().map(read_points).transpose()?,
        decor: arguments.decor.read(&reader, &outputs)?,
        ground: ground.read(&reader, None)?,
    };
    let trips = has_trips.then(|| arguments.trips.read(&reader)).transpose()?;

    front_end.stage("check", 0.25..0.95);
    let checked = check::run(inputs, trips, &settings, front_end)?;

    let outputs = outputs.deliver(0.95, checked.products)?;
    let summary = wording::with_seconds(checked.summary.to_json(), started, "check", checked.engine_time);
    let report = check_report::Report::new(&checked.summary, settings.study.joining);
    let message = check_report::closing(&checked.summary, started);
    let is_printed = !outputs.use_standard_output();
    if is_printed {
        front_end.print(&report.in_words())?;
    }
    outputs.commit(&summary)?;
    Ok(Checked {
        report,
        is_printed,
        verdict: checked.summary.verdict(),
        closing: Closing { message, summary },
    })
}

fn settings(arguments: &Arguments, outputs: &Outputs<'_>) -> Result<Settings> {
    Ok(Settings {
        output_crs: options::output_crs(arguments.output_crs.as_deref())?,
        study: StudySettings {
            id_field: arguments.id_field.clone(),
            network_cost_field: arguments.ground.cost_field_of_streets()?,
            ..arguments.study.settings(arguments.allowance)?
        },
        limit: arguments.stretch,
        top: arguments.top.map(|count| count as usize),
        existing_cost: arguments.existing_cost,
        weight: arguments.weights.field(),
        id_field: arguments.id_field.clone(),
        straight: arguments.straight,
        label: options::label(arguments.label.as_deref()),
        wants_violations: outputs.wants(Product::Violations),
        wants_picture: outputs.wants_picture(),
    })
}
