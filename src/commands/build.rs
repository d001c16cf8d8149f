//! `geospanner build`: points in, the spanner out.

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::{ArgGroup, Args, ValueEnum};

use super::existing::ExistingOptions;
use super::front_end::{Closing, FrontEnd};
use super::ground::{GroundOptions, LineFieldOptions};
use super::outputs::Outputs;
use super::study::{JoiningOptions, StudyOptions};
use super::wording;
use super::writing::{LayerOptions, ReportOptions, Writing};
use crate::crs::Xy;
use crate::failure::Result;
use crate::jobs::build::{self, Settings, Summary};
use crate::jobs::pairs::{self, Pairs};
use crate::jobs::{Distance, Stretch, StudyInputs, StudySettings};
use crate::spanner::Algorithm;
use crate::words;

#[derive(Args)]
#[command(group(ArgGroup::new("lines").args(["existing", "along"]).multiple(true)), group(JoiningOptions::group("lines")))]
#[command(group(ArgGroup::new("parts").args(["existing", "along", "within", "avoid"]).multiple(true)))]
#[command(mut_arg("main_component", |option| option.requires("parts")))]
pub(crate) struct Arguments {
    /// The points or polygons: any GIS layer, table or workbook, TSPLIB or x y text; - is standard input
    input: PathBuf,

    /// No trip through the network is longer than T times the straight distance, or the best route on a
    /// ground; above 1, or inf for the backbone alone
    #[arg(short = 't', long, value_name = "T", default_value = "2")]
    #[arg(allow_negative_numbers = true)]
    stretch: Stretch,

    /// A trip may be this much longer besides, as 200m
    #[arg(long, value_name = "DISTANCE")]
    allowance: Option<Distance>,

    #[command(flatten)]
    existing: ExistingOptions,

    /// How to build
    #[arg(long, default_value = "auto")]
    algorithm: AlgorithmChoice,

    #[command(flatten)]
    layers: LayerOptions,

    /// On a ground, also write each route whole, from point to point
    #[arg(long, value_name = "FILE", requires = "ground", help_heading = "Writing")]
    routes: Option<PathBuf>,

    #[command(flatten)]
    line_fields: LineFieldOptions,

    #[command(flatten)]
    reports: ReportOptions,

    #[command(flatten)]
    ground: GroundOptions,

    #[command(flatten)]
    study: StudyOptions,
}

#[derive(Clone, Copy, ValueEnum)]
enum AlgorithmChoice {
    /// The greedy spanner, by the fastest method
    Auto,
    /// The same edges by well-separated pairs alone: a baseline
    Wspd,
    /// The same edges by trying all pairs: the definition, for small inputs
    Naive,
    /// The Θ-graph: the same bound on detours, with far more edges
    Theta,
}

impl From<AlgorithmChoice> for Algorithm {
    fn from(choice: AlgorithmChoice) -> Self {
        match choice {
            AlgorithmChoice::Auto => Self::Auto,
            AlgorithmChoice::Wspd => Self::Wspd,
            AlgorithmChoice::Naive => Self::Naive,
            AlgorithmChoice::Theta => Self::Theta,
        }
    }
}

impl Arguments {
    pub(crate) fn input(&self) -> &Path {
        &self.input
    }

    fn writing(&self) -> Writing<'_> {
        Writing { layers: &self.layers, routes: self.routes.as_deref(), reports: &self.reports }
    }

    fn settings(&self, outputs: &Outputs<'_>) -> Result<Settings> {
        let output = self.writing().settings(outputs)?;
        Ok(Settings {
            study: StudySettings {
                id_field: output.id_field.clone(),
                ..self.study.settings(self.allowance)?
            },
            output,
            stretch: self.stretch,
            algorithm: self.algorithm.into(),
        })
    }
}

pub(crate) fn run(arguments: &Arguments, front_end: &dyn FrontEnd) -> Result<Closing> {
    let Arguments { input, existing, line_fields, ground, study, .. } = arguments;
    let started = Instant::now();
    let inputs =
        [input.as_path()].into_iter().chain(existing.file()).chain(ground.files()).chain(study.files());
    let outputs = arguments.writing().plan(inputs, "spanner", front_end)?;
    let settings = arguments.settings(&outputs)?;

    front_end.stage("read", 0.0..0.15);
    let reader = study.reader(front_end);
    let inputs = StudyInputs {
        points: reader.main_points(input, settings.output.fields_used(), ground.is_given())?,
        networks: existing.read(&reader)?,
        decor: arguments.reports.decor.read(&reader, &outputs)?,
        ground: ground.read(&reader, Some(line_fields))?,
    };

    front_end.stage("build", 0.15..0.85);
    let built = build::run(inputs, &settings, front_end)?;

    let outputs = outputs.deliver(0.85, built.products)?;
    let summary = wording::with_seconds(built.summary.to_json(), started, "build", built.engine_time);
    outputs.commit(&summary)?;
    Ok(Closing { message: describe(&built.summary, arguments, started), summary })
}

/// Builds on plain x and y, for arguments that name no file. It gives nothing if the points need the whole of [`run`].
pub(crate) fn run_on_bare_points(
    arguments: &Arguments,
    points: &[Xy],
    front_end: &dyn FrontEnd,
) -> Result<Option<(Pairs, Closing)>> {
    let (started, settings) = (Instant::now(), arguments.settings(&Outputs::new([], false, front_end))?);
    front_end.stage("build", 0.0..1.0);
    Ok(pairs::run(points, &settings, front_end).map(|built| {
        let summary = wording::with_seconds(built.summary.to_json(), started, "build", built.engine_time);
        (built.pairs, Closing { message: describe(&built.summary, arguments, started), summary })
    }))
}

fn describe(summary: &Summary, arguments: &Arguments, started: Instant) -> String {
    let size = &summary.size;
    let ratio =
        |backbone: &str| size.lengths.over_mst().map(|ratio| format!(" ({ratio:.2} times the {backbone})"));
    let (made, ratio) = match (size.routed, size.links) {
        (Some(routed), _) => (words::count(routed.routes, "route"), ratio("backbone")),
        (None, Some(_)) => (words::count(size.edges, "new edge"), None),
        (None, None) => (words::count(size.edges, "edge"), ratio("minimum spanning tree")),
    };
    let cost = size.routed.and_then(|routed| routed.total_cost);
    format!(
        "{}, {made} at stretch {}, length {}{}{}\n{}{}{} in {}",
        wording::points(summary.points),
        summary.stretch,
        words::MESSAGE.length(size.lengths.total, summary.surface.in_metres),
        ratio.unwrap_or_default(),
        cost.map(|cost| format!(", cost {}", words::MESSAGE.number(cost))).unwrap_or_default(),
        wording::links(size, &summary.surface, arguments.ground.has_streets()),
        wording::surface(&summary.surface),
        arguments.writing().in_words(),
        wording::time_since(started),
    )
}
