//! `geospanner build`: points in, the spanner out.

use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Instant;

use clap::{ArgGroup, Args, ValueEnum};

use super::front_end::{Closing, FrontEnd, Product};
use super::ground::{GroundOptions, JoiningOptions};
use super::inputs::Reader;
use super::options::{self, Measuring, Reading};
use super::outputs::{self, LayerFile, Outputs, PictureFile};
use super::wording;
use crate::crs::Xy;
use crate::draw::Encoding;
use crate::failure::Result;
use crate::formats::{Format, PlainOutput, file_label};
use crate::jobs::build::{self, Settings, Summary};
use crate::jobs::pairs::{self, Pairs};
use crate::jobs::{Distance, Stretch};
use crate::spanner::Algorithm;
use crate::words;

#[derive(Args)]
#[command(group(ArgGroup::new("lines").args(["existing", "along"]).multiple(true)), group(JoiningOptions::group("lines")))]
pub(crate) struct Arguments {
    /// The points or polygons: any GIS layer, table or workbook, TSPLIB or x y text; - is standard input
    input: PathBuf,

    /// The layer of lines or the picture to write, in the format of its extension; - is standard output
    #[arg(default_value = "-")]
    output: Option<PathBuf>,

    /// No trip through the network is longer than T times the straight distance, or the best route on a
    /// ground; above 1, or inf for the backbone alone
    #[arg(short = 't', long, value_name = "T", default_value = "2")]
    #[arg(allow_negative_numbers = true)]
    stretch: Stretch,

    /// A trip may be this much longer besides, as 200m
    #[arg(long, value_name = "DISTANCE")]
    allowance: Option<Distance>,

    /// Start from this layer of lines, and write only what must be added
    #[arg(long, value_name = "NETWORK", conflicts_with = "ground")]
    existing: Option<PathBuf>,

    /// The layer to read from the --existing file, if it has several
    #[arg(long, value_name = "NAME", requires = "existing")]
    existing_layer: Option<String>,

    /// How to build
    #[arg(long, default_value = "auto")]
    algorithm: AlgorithmChoice,

    /// The output's format: geojson, geojsonseq, shp, gpkg, fgb, parquet, kml, kmz, csv, tsv, svg or png
    #[arg(short, long, help_heading = "Writing")]
    format: Option<OutputFormat>,

    /// Replace outputs that exist
    #[arg(long, help_heading = "Writing")]
    overwrite: bool,

    /// The name of the output layer [default: that of its file]
    #[arg(long, value_name = "NAME", help_heading = "Writing")]
    output_layer: Option<String>,

    /// Reproject the output to this coordinate system
    #[arg(long, value_name = "CRS", help_heading = "Writing")]
    output_crs: Option<String>,

    /// The field for from_id and to_id [default: the format's own id, else the record number]
    #[arg(long, value_name = "NAME", help_heading = "Writing")]
    id_field: Option<String>,

    /// Fields to carry over to each edge, as from_NAME and to_NAME
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', help_heading = "Writing")]
    fields: Vec<String>,

    /// Give every edge two vertices: no great circles, no cut at 180°
    #[arg(long, help_heading = "Writing")]
    straight: bool,

    /// Also write every input point, with its node_id and degree
    #[arg(long, value_name = "FILE", help_heading = "Writing")]
    nodes: Option<PathBuf>,

    /// On a ground, also write each route whole, from point to point
    #[arg(long, value_name = "FILE", requires = "ground", help_heading = "Writing")]
    routes: Option<PathBuf>,

    /// The field of the --along lines for line_id [default: the format's own id, else the record number]
    #[arg(long, value_name = "NAME", requires = "along", help_heading = "Writing")]
    line_id_field: Option<String>,

    /// Also write counts, lengths and times as JSON
    #[arg(long, value_name = "FILE", help_heading = "Writing")]
    summary: Option<PathBuf>,

    /// Also draw the network, as .svg or .png
    #[arg(long, value_name = "FILE", help_heading = "Writing")]
    picture: Option<PathBuf>,

    /// The field that names points in a picture, or "none" [default: --id-field, else a field called name]
    #[arg(long, value_name = "NAME", help_heading = "Writing")]
    label: Option<String>,

    #[command(flatten)]
    ground: GroundOptions,

    #[command(flatten)]
    joining: JoiningOptions,

    #[command(flatten)]
    reading: Reading,

    #[command(flatten)]
    measuring: Measuring,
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

#[derive(Clone, Copy)]
enum OutputFormat {
    Layer(Format),
    Picture(Encoding),
}

impl FromStr for OutputFormat {
    type Err = String;

    fn from_str(name: &str) -> std::result::Result<Self, String> {
        match Encoding::named(name) {
            Some(encoding) => Ok(Self::Picture(encoding)),
            None => {
                name.parse().map(Self::Layer).map_err(|error| format!("{error}; or svg or png for a picture"))
            }
        }
    }
}

impl Arguments {
    pub(crate) fn input(&self) -> &Path {
        &self.input
    }
}

/// The files that the arguments ask for.
#[derive(Default)]
struct Files {
    edges: Option<LayerFile>,
    nodes: Option<LayerFile>,
    routes: Option<LayerFile>,
    pictures: Vec<PictureFile>,
    summary: Option<PlainOutput>,
}

pub(crate) fn run(arguments: &Arguments, front_end: &dyn FrontEnd) -> Result<Closing> {
    let started = Instant::now();
    let systems = [&arguments.reading.input_crs, &arguments.measuring.plane_crs, &arguments.output_crs];
    let layers = [arguments.input.as_path()]
        .into_iter()
        .chain(arguments.existing.as_deref())
        .chain(arguments.ground.files());
    let mut outputs = Outputs::new(layers.chain(options::crs_files(systems)), arguments.overwrite, front_end);
    let files = plan(arguments, &mut outputs)?;
    let settings = settings(arguments, &files, front_end)?;

    front_end.stage("read", 0.0..0.15);
    let reader = Reader::new(&arguments.reading, front_end);
    let points = reader.main_points(&arguments.input, settings.fields_used())?;
    let read_existing = |path| reader.existing(path, arguments.existing_layer.as_deref());
    let existing = arguments.existing.as_deref().map(read_existing).transpose()?;
    let ground = arguments.ground.read(&reader, &settings.ground)?;

    front_end.stage("build", 0.15..0.85);
    let built = match ground {
        Some(ground) => build::run_on_ground(points, ground, &settings, front_end)?,
        None => build::run(points, existing, &settings, front_end)?,
    };

    outputs.begin(0.85);
    if let Some(picture) = built.picture {
        files.pictures.into_iter().try_for_each(|file| outputs.stage_picture(file, &picture))?;
    }
    outputs.deliver(Product::Nodes, files.nodes, built.nodes)?;
    outputs.deliver(Product::Routes, files.routes, built.routes)?;
    outputs.deliver(Product::Edges, files.edges, built.edges)?;
    let summary = wording::with_seconds(built.summary.to_json(), started, "build", built.engine_time);
    outputs.commit(files.summary, &summary)?;
    Ok(Closing { message: describe(&built.summary, arguments, started), summary })
}

/// For plain x and y, and arguments that name no file. It gives nothing if the points need the whole of [`run`].
pub(crate) fn run_on_bare_points(
    arguments: &Arguments,
    points: &[Xy],
    front_end: &dyn FrontEnd,
) -> Result<Option<(Pairs, Closing)>> {
    let (started, settings) = (Instant::now(), settings(arguments, &Files::default(), front_end)?);
    front_end.stage("build", 0.0..1.0);
    Ok(pairs::run(points, &settings, front_end).map(|built| {
        let summary = wording::with_seconds(built.summary.to_json(), started, "build", built.engine_time);
        (built.pairs, Closing { message: describe(&built.summary, arguments, started), summary })
    }))
}

fn plan(arguments: &Arguments, outputs: &mut Outputs) -> Result<Files> {
    let mut files = Files::default();
    if let Some(path) = &arguments.output {
        let name = arguments.output_layer.clone().or_else(|| outputs::stem(path));
        let name = name.as_deref().unwrap_or("spanner");
        match arguments.format.or_else(|| outputs::picture_encoding(path).map(OutputFormat::Picture)) {
            Some(OutputFormat::Picture(encoding)) => {
                files.pictures.push(outputs.plan_picture(path, Some(encoding))?)
            }
            Some(OutputFormat::Layer(format)) => {
                files.edges = Some(outputs.plan_lines(path, Some(format), name)?)
            }
            None => files.edges = Some(outputs.plan_lines(path, None, name)?),
        }
    }
    // Layers that share a GeoPackage cannot all have its name.
    let name_of = |path: &Path, in_shared_file: &str| {
        let others = [arguments.output.as_ref(), arguments.nodes.as_ref(), arguments.routes.as_ref()];
        let is_alone =
            others.into_iter().flatten().filter(|other| other.file_name() == path.file_name()).count() == 1;
        outputs::stem(path).filter(|_| is_alone).unwrap_or_else(|| in_shared_file.to_owned())
    };
    if let Some(path) = &arguments.nodes {
        files.nodes = Some(outputs.plan_layer(path, None, &name_of(path, "nodes"))?);
    }
    if let Some(path) = &arguments.routes {
        files.routes = Some(outputs.plan_lines(path, None, &name_of(path, "routes"))?);
    }
    if let Some(path) = &arguments.picture {
        files.pictures.push(outputs.plan_picture(path, None)?);
    }
    files.summary = arguments.summary.as_deref().map(|path| outputs.plan_summary(path)).transpose()?;
    Ok(files)
}

fn settings(arguments: &Arguments, files: &Files, front_end: &dyn FrontEnd) -> Result<Settings> {
    Ok(Settings {
        output_crs: options::output_crs(arguments.output_crs.as_deref())?,
        metric: arguments.measuring.request()?,
        input: arguments.reading.settings()?,
        stretch: arguments.stretch,
        algorithm: arguments.algorithm.into(),
        allowance: arguments.allowance,
        joining: arguments.joining.settings(),
        ground: arguments.ground.settings(arguments.line_id_field.as_deref()),
        id_field: arguments.id_field.clone(),
        fields: options::names(&arguments.fields),
        straight: arguments.straight,
        label: options::label(arguments.label.as_deref()),
        wants_edges: files.edges.is_some() || front_end.wants(Product::Edges),
        wants_nodes: files.nodes.is_some(),
        wants_routes: files.routes.is_some() || front_end.wants(Product::Routes),
        wants_picture: !files.pictures.is_empty(),
    })
}

fn describe(summary: &Summary, arguments: &Arguments, started: Instant) -> String {
    let (size, links) = (&summary.size, words::count(summary.size.links.unwrap_or(0), "link"));
    let ratio =
        |backbone: &str| size.lengths.over_mst().map(|ratio| format!(" ({ratio:.2} times the {backbone})"));
    let (made, ratio) = match (size.routed, size.links) {
        (Some(routed), Some(0)) => (words::count(routed.routes, "route"), ratio("backbone")),
        (Some(routed), _) => {
            (format!("{} and {links}", words::count(routed.routes, "route")), ratio("backbone"))
        }
        (None, Some(_)) => (format!("{} and {links}", words::count(size.edges, "new edge")), None),
        (None, None) => (words::count(size.edges, "edge"), ratio("minimum spanning tree")),
    };
    let cost = size.routed.and_then(|routed| routed.total_cost);
    let written =
        arguments.output.as_ref().map(|path| format!("; wrote {}", file_label(path, "standard output")));
    format!(
        "{}, {made} at stretch {}, length {}{}{}\n{}{} in {}",
        wording::points(summary.points),
        summary.stretch,
        words::MESSAGE.length(size.lengths.total, summary.surface.in_metres),
        ratio.unwrap_or_default(),
        cost.map(|cost| format!(", cost {}", words::MESSAGE.number(cost))).unwrap_or_default(),
        wording::surface(&summary.surface),
        written.unwrap_or_else(|| ",".to_owned()),
        wording::time_since(started),
    )
}
