//! The options that several commands share, and the parsing of their values.

use std::path::{Path, PathBuf};

use clap::{ArgMatches, Args, ValueEnum};

use crate::crs::{Crs, MetricRequest};
use crate::failure::{Failure, Result};
use crate::formats::{Format, ReadOptions};
use crate::jobs::{Condition, InputCrs, InputSettings, Label};

#[derive(Args)]
#[command(next_help_heading = "Reading")]
pub(crate) struct Reading {
    /// The input's format, where neither its extension nor its content tells
    #[arg(long, value_name = "FORMAT")]
    input_format: Option<Format>,

    /// The layer, sheet or KML folder to read, in a file that has several
    #[arg(short, long, value_name = "NAME")]
    pub(crate) layer: Option<String>,

    /// Assign a coordinate system: an EPSG code, WKT, a PROJ string, a .prj file, or "none"
    #[arg(long, value_name = "CRS")]
    pub(crate) input_crs: Option<String>,

    /// The encoding of the input's text, such as windows-1252
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,

    /// The column of a table that holds x or the longitude
    #[arg(long, value_name = "NAME")]
    x_field: Option<String>,

    /// The column of a table that holds y or the latitude
    #[arg(long, value_name = "NAME")]
    y_field: Option<String>,

    /// Use only the points that meet this, as country=DE,AT or "population>=20000", or the lines if there are no
    /// points; may be repeated
    #[arg(long = "where", id = "where", value_name = "CONDITION")]
    pub(crate) conditions: Vec<Condition>,

    /// Exchange x and y in the points, or in the lines if there are no points
    #[arg(long)]
    pub(crate) swap_xy: bool,

    /// Leave out features whose coordinates or costs cannot be used, and count them
    #[arg(long)]
    skip_invalid: bool,
}

impl Reading {
    /// For the file that the command is about.
    pub(crate) fn main(&self) -> ReadOptions {
        ReadOptions { format: self.input_format, ..self.further(self.layer.as_deref()) }
    }

    /// For a further file, which has its own format and layers.
    pub(crate) fn further(&self, layer: Option<&str>) -> ReadOptions {
        ReadOptions {
            layer: layer.map(str::to_owned),
            encoding: self.encoding.clone(),
            x_field: self.x_field.clone(),
            y_field: self.y_field.clone(),
            skip_invalid: self.skip_invalid,
            ..ReadOptions::default()
        }
    }

    pub(crate) fn settings(&self) -> Result<InputSettings> {
        let crs = match self.input_crs.as_deref() {
            None => InputCrs::Declared,
            Some(text) if text.eq_ignore_ascii_case("none") => InputCrs::Plain,
            Some(text) => InputCrs::Assigned(crs("--input-crs", text)?),
        };
        Ok(InputSettings { crs, skip_invalid: self.skip_invalid })
    }
}

#[derive(Args)]
#[command(next_help_heading = "Distance")]
pub(crate) struct Measuring {
    /// Where distances are taken
    #[arg(long, default_value = "auto")]
    metric: MetricChoice,

    /// The projected coordinate system in whose plane to work
    #[arg(long, value_name = "CRS")]
    pub(crate) plane_crs: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum MetricChoice {
    /// A projected layer's own plane; for degrees, a local plane. The sphere where those will not do
    Auto,
    /// A plane, however large the area
    Plane,
    /// Great circles
    Sphere,
}

impl Measuring {
    pub(crate) fn request(&self) -> Result<MetricRequest> {
        Ok(match (&self.plane_crs, self.metric) {
            (Some(text), _) => MetricRequest::NamedPlane(crs("--plane-crs", text)?),
            (None, MetricChoice::Auto) => MetricRequest::Auto,
            (None, MetricChoice::Plane) => MetricRequest::Plane,
            (None, MetricChoice::Sphere) => MetricRequest::Sphere,
        })
    }
}

/// The CRS that an option names, or that the file which it names holds.
fn crs(option: &str, text: &str) -> Result<Crs> {
    let parsed = if is_crs_file(Path::new(text)) {
        let bytes = std::fs::read(text).map_err(|error| Failure::from(error).in_file(text))?;
        Crs::parse(&String::from_utf8_lossy(&bytes))
    } else {
        Crs::parse(text)
    };
    parsed.map_err(|failure| {
        failure.cure(format!("give {option} an EPSG code such as 25832, WKT, a PROJ string or a .prj file"))
    })
}

/// The files among the values of options that take a CRS. They are inputs, which no output may replace.
pub(crate) fn crs_files<'a>(
    values: impl IntoIterator<Item = &'a Option<String>>,
) -> impl Iterator<Item = &'a Path> {
    values.into_iter().flatten().map(Path::new).filter(|path| is_crs_file(path))
}

fn is_crs_file(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| ["prj", "wkt"].iter().any(|known| extension.eq_ignore_ascii_case(known)))
}

/// What is wrong with a command's arguments taken together, where clap cannot tell.
pub(crate) fn conflict(arguments: &ArgMatches) -> Option<&'static str> {
    let metric = arguments.try_get_one::<MetricChoice>("metric").ok().flatten();
    if metric == Some(&MetricChoice::Sphere) && arguments.contains_id("plane_crs") {
        return Some("--plane-crs names a plane, so it cannot be used with --metric sphere");
    }
    if metric == Some(&MetricChoice::Sphere) && arguments.try_contains_id("rasters").unwrap_or(false) {
        return Some(
            "a raster is measured in its own coordinates, so it cannot be used with --metric sphere",
        );
    }
    let has = |name: &str| arguments.try_contains_id(name).unwrap_or(false);
    if has("rasters") && has("plane_crs") {
        return Some("a raster is measured in its own coordinates, so it cannot be used with --plane-crs");
    }
    if has("rasters") && has("along") {
        return Some(
            "routes either keep to the lines of --along or cross the terrain of --elevation and --cost; give only one of the two",
        );
    }
    if metric == Some(&MetricChoice::Sphere) && has("barriers") && !has("along") {
        return Some("barriers need a plane, so they cannot be used with --metric sphere");
    }
    let has = |name: &str| arguments.try_contains_id(name).unwrap_or(false);
    // Only `build` has an algorithm to choose.
    if has("algorithm") && has("existing") && has("ground") {
        return Some(
            "build cannot start from --existing lines on a ground; `geospanner plan` can, with the same options",
        );
    }
    let streams = |names: &[&str]| {
        let paths = names.iter().filter_map(|name| arguments.try_get_many::<PathBuf>(name).ok().flatten());
        paths.flatten().filter(|path| *path == Path::new("-")).count()
    };
    if streams(&[
        "input",
        "networks",
        "points",
        "existing",
        "along",
        "within",
        "avoid",
        "cost",
        "trips",
        "background",
    ]) > 1
    {
        return Some("only one input can come from standard input");
    }
    if streams(&["output", "nodes", "routes", "violations", "summary", "picture"]) > 1 {
        return Some("only one output can go to standard output, where OUTPUT goes unless it is named");
    }
    None
}

/// The names in a list such as `--fields "a, b,"`.
pub(crate) fn names(list: &[String]) -> Vec<String> {
    list.iter().map(|name| name.trim().to_owned()).filter(|name| !name.is_empty()).collect()
}

pub(crate) fn label(option: Option<&str>) -> Label {
    match option {
        None => Label::Auto,
        Some("none") => Label::None,
        Some(name) => Label::Field(name.to_owned()),
    }
}

pub(crate) fn output_crs(option: Option<&str>) -> Result<Option<Crs>> {
    option.map(|text| crs("--output-crs", text)).transpose()
}
