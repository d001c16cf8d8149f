//! `geospanner sweep`: what each of several stretches costs.

use std::path::PathBuf;
use std::time::Instant;

use super::decor::DecorOptions;
use super::front_end::{Closing, FrontEnd};
use super::ground::GroundOptions;
use super::outputs::Outputs;
use super::study::{JoiningOptions, StudyOptions};
use super::wording;
use crate::failure::Result;
use crate::jobs::sweep::{self, Cost, Settings, Summary};
use crate::jobs::{Distance, Stretch, StudyInputs};
use crate::words;

#[derive(clap::Args)]
#[command(group(JoiningOptions::group("along")))]
#[command(group(clap::ArgGroup::new("parts").args(["along", "within", "avoid"]).multiple(true)))]
#[command(mut_arg("main_component", |option| option.requires("parts")))]
pub(crate) struct Arguments {
    /// The points or polygons: any GIS layer, table or workbook, TSPLIB or x y text; - is standard input
    input: PathBuf,

    /// The stretches to compare, each above 1, or inf for the backbone alone
    #[arg(short = 't', long, value_name = "T,...", value_delimiter = ',')]
    #[arg(default_value = "1.1,1.25,1.5,2,3,5")]
    stretch: Vec<Stretch>,

    /// A trip may be this much longer besides, as 200m
    #[arg(long, value_name = "DISTANCE")]
    allowance: Option<Distance>,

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
    decor: DecorOptions,

    #[command(flatten)]
    ground: GroundOptions,

    #[command(flatten)]
    study: StudyOptions,
}

pub(crate) fn run(arguments: &Arguments, front_end: &dyn FrontEnd) -> Result<Closing> {
    let started = Instant::now();
    let Arguments { input, ground, study, .. } = arguments;
    let inputs = study.files().chain([input.as_path()]).chain(ground.files()).chain(arguments.decor.file());
    let mut outputs = Outputs::new(inputs, arguments.overwrite, front_end);
    outputs.plan_reports(arguments.picture.as_deref(), arguments.summary.as_deref())?;
    let settings = Settings {
        study: study.settings(arguments.allowance)?,
        stretches: arguments.stretch.clone(),
        wants_picture: outputs.wants_picture(),
    };

    front_end.stage("read", 0.0..0.05);
    let reader = study.reader(front_end);
    let points = reader.main_points(input, (!settings.wants_picture).then(Vec::new), ground.is_given())?;
    let decor = arguments.decor.read(&reader, &outputs)?;
    let inputs = StudyInputs { points, decor, networks: Vec::new(), ground: ground.read(&reader, None)? };

    front_end.stage("build", 0.05..0.95);
    let swept = sweep::run(inputs, &settings, front_end)?;

    let outputs = outputs.deliver(0.95, swept.products)?;
    let summary = wording::with_seconds(swept.summary.to_json(), started, "build", swept.engine_time);
    if !outputs.use_standard_output() {
        front_end.print(&table(&swept.summary))?;
    }
    outputs.commit(&summary)?;
    let (points, surface) = (wording::points(swept.summary.points), wording::surface(&swept.summary.surface));
    Ok(Closing { message: format!("{points}, {surface}, in {}", wording::time_since(started)), summary })
}

fn table(summary: &Summary) -> String {
    let cells = |Cost { stretch, size, .. }: &Cost| {
        let (counted, count) = size.routed.map_or(("edges", size.edges), |routed| ("routes", routed.routes));
        let cells = [
            Some(("stretch", stretch.to_string())),
            Some((counted, words::grouped(count))),
            Some(("total length", words::MESSAGE.length(size.lengths.total, summary.surface.in_metres))),
            Some((
                "length/MST",
                size.lengths.over_mst().map_or("-".to_owned(), |ratio| format!("{ratio:.2}")),
            )),
            size.routed
                .and_then(|routed| routed.total_cost)
                .map(|cost| ("total cost", words::MESSAGE.number(cost))),
            Some(("max degree", size.max_degree.to_string())),
        ];
        cells.into_iter().flatten()
    };
    let header =
        summary.costs.iter().take(1).flat_map(cells).map(|(heading, _)| heading.to_owned()).collect();
    let values = summary.costs.iter().map(|cost| cells(cost).map(|(_, value)| value).collect());
    let rows: Vec<Vec<String>> = [header].into_iter().chain(values).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
    let line = |row: &Vec<String>| {
        let cells = row.iter().enumerate().map(|(column, cell)| format!("{cell:>0$}", width(column)));
        cells.collect::<Vec<_>>().join("  ")
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}
