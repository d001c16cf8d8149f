//! `geospanner traffic`: a network and places in, the trips on each section out.

use std::path::PathBuf;
use std::time::Instant;

use clap::{ArgGroup, Args};

use super::existing::ExistingOptions;
use super::front_end::{Closing, FrontEnd};
use super::study::StudyOptions;
use super::trips::TripOptions;
use super::weights::WeightOptions;
use super::wording;
use super::writing::{LayerOptions, ReportOptions, Writing};
use crate::failure::Result;
use crate::jobs::traffic::{self, Settings, Summary};
use crate::jobs::{ClassCosts, GroundInputs, StudyInputs, StudySettings};
use crate::words::{self, MESSAGE};

#[derive(Args)]
#[command(group(ArgGroup::new("demand").args(["weight", "trips"])))]
#[command(mut_arg("existing", |option| option.help("Further lines, such as those that a plan was added to")))]
pub(crate) struct Arguments {
    /// The lines, which join where they share a vertex; - is standard input
    #[arg(value_name = "NETWORK")]
    input: PathBuf,

    /// The places where trips start and end, each linked to the nearest spot on the network
    #[arg(long, value_name = "FILE")]
    points: PathBuf,

    /// The layer to read from the --points file, if it has several
    #[arg(long, value_name = "NAME")]
    points_layer: Option<String>,

    #[command(flatten)]
    weights: WeightOptions,

    #[command(flatten)]
    trips: TripOptions,

    /// The field that gives each line a cost, such as a travel time, in the place of its length
    #[arg(long, value_name = "NAME")]
    cost_field: Option<String>,

    /// If that field holds classes, what a metre costs in each, as motorway=0.5,track=blocked,*=1
    #[arg(long, value_name = "CLASS=COST,...", requires = "cost_field", allow_hyphen_values = true)]
    costs: Option<ClassCosts>,

    #[command(flatten)]
    existing: ExistingOptions,

    #[command(flatten)]
    layers: LayerOptions,

    /// The field of the lines for line_id [default: the format's own id, else the record number]
    #[arg(long, value_name = "NAME", help_heading = "Writing")]
    line_id_field: Option<String>,

    #[command(flatten)]
    reports: ReportOptions,

    #[command(flatten)]
    study: StudyOptions,
}

impl Arguments {
    fn writing(&self) -> Writing<'_> {
        Writing { layers: &self.layers, routes: None, reports: &self.reports }
    }
}

pub(crate) fn run(arguments: &Arguments, front_end: &dyn FrontEnd) -> Result<Closing> {
    let Arguments { input, points, existing, trips, study, cost_field, line_id_field, .. } = arguments;
    let started = Instant::now();
    let layers = [input, points].into_iter().map(PathBuf::as_path).chain(existing.file());
    let outputs =
        arguments.writing().plan(layers.chain(trips.file()).chain(study.files()), "traffic", front_end)?;
    let output = arguments.writing().settings(&outputs)?;
    let settings = Settings {
        study: StudySettings {
            id_field: output.id_field.clone(),
            network_cost_field: cost_field.clone(),
            network_classes: arguments.costs.clone().filter(|costs| !costs.is_empty()),
            ..study.settings(None)?
        },
        weight: arguments.weights.field(),
        line_id_field: line_id_field.clone(),
        output,
    };

    front_end.stage("read", 0.0..0.15);
    let mut reader = study.reader(front_end);
    reader.reads_all_line_fields |= cost_field.is_some() || line_id_field.is_some();
    let mut networks = reader.networks(std::slice::from_ref(input), false, true, &[])?;
    networks.extend(existing.read(&reader)?);
    let points = reader.further_points(points, arguments.points_layer.as_deref(), true)?;
    let decor = arguments.reports.decor.read(&reader, &outputs)?;
    let inputs = StudyInputs { points, networks, ground: GroundInputs::default(), decor };
    let trips = trips.read(&reader)?;

    front_end.stage("traffic", 0.15..0.9);
    let assigned = traffic::run(inputs, trips, &settings, front_end)?;

    let outputs = outputs.deliver(0.9, assigned.products)?;
    let summary = wording::with_seconds(assigned.summary.to_json(), started, "traffic", assigned.engine_time);
    outputs.commit(&summary)?;
    Ok(Closing { message: describe(&assigned.summary, arguments, started), summary })
}

fn describe(summary: &Summary, arguments: &Arguments, started: Instant) -> String {
    let measure = |amount: f64| MESSAGE.length(amount, summary.surface.in_metres && !summary.has_costs);
    let mean = summary.total_travel / summary.trips.totals.routed;
    let mean = mean.is_finite().then(|| format!(", {} for the mean trip", measure(mean)));
    format!(
        "{}, {}\ntotal travel {}{}; {} of {} in use, the busiest with {}\n{}{} in {}",
        wording::points(summary.points),
        wording::trips(&summary.trips),
        measure(summary.total_travel),
        mean.unwrap_or_default(),
        words::grouped(summary.used_sections),
        words::count(summary.sections, "section"),
        words::trips(summary.max_flow),
        wording::surface(&summary.surface),
        arguments.writing().in_words(),
        wording::time_since(started),
    )
}
