//! The arguments of `geospanner build`.

use std::path::PathBuf;
use std::str::FromStr;

use clap::{Args, ValueEnum};

use crate::Algorithm;
use crate::cli::options::{self, Distance, Measuring, Reading};
use crate::cli::{outputs, source};
use crate::draw::Encoding;
use crate::formats::Format;

#[derive(Args)]
pub(in crate::cli) struct Arguments {
    /// The points: GeoJSON, shapefile, GeoPackage, FlatGeobuf, CSV, TSPLIB or x y text; - is standard input
    pub(super) input: PathBuf,

    /// The layer of lines or the picture to write, in the format of its extension; - is standard output
    #[arg(default_value = "-")]
    pub(super) output: PathBuf,

    /// No trip through the network is longer than T times the straight distance; above 1
    #[arg(short = 't', long, value_name = "T", default_value = "2", value_parser = options::stretch)]
    #[arg(allow_negative_numbers = true)]
    pub(super) stretch: f64,

    /// Start from this layer of lines, and write only what must be added
    #[arg(long, value_name = "NETWORK")]
    pub(super) existing: Option<PathBuf>,

    /// The layer to read from the --existing file, if it has several
    #[arg(long, value_name = "NAME", requires = "existing")]
    pub(super) existing_layer: Option<String>,

    /// Also join the end of an existing line to any line this near, as 2m
    #[arg(long, value_name = "DISTANCE", requires = "existing")]
    pub(super) snap: Option<Distance>,

    /// How to build
    #[arg(long, default_value = "auto")]
    pub(super) algorithm: AlgorithmChoice,

    /// The output's format: geojson, geojsonseq, shp, gpkg, fgb, csv, tsv, svg or png
    #[arg(short, long, help_heading = "Writing")]
    pub(super) format: Option<OutputFormat>,

    /// Replace outputs that exist
    #[arg(long, help_heading = "Writing")]
    pub(super) overwrite: bool,

    /// The name of the output layer [default: that of its file]
    #[arg(long, value_name = "NAME", help_heading = "Writing")]
    pub(super) output_layer: Option<String>,

    /// Reproject the output to this coordinate system
    #[arg(long, value_name = "CRS", help_heading = "Writing")]
    pub(super) output_crs: Option<String>,

    /// The field for from_id and to_id [default: the format's own id, else the record number]
    #[arg(long, value_name = "NAME", help_heading = "Writing")]
    pub(super) id_field: Option<String>,

    /// Fields to carry over to each edge, as from_NAME and to_NAME
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', help_heading = "Writing")]
    pub(super) fields: Vec<String>,

    /// Give every edge two vertices: no great circles, no cut at 180°
    #[arg(long, help_heading = "Writing")]
    pub(super) straight: bool,

    /// Also write every input point, with its node_id and degree
    #[arg(long, value_name = "FILE", help_heading = "Writing")]
    pub(super) nodes: Option<PathBuf>,

    /// Also write counts, lengths and times as JSON
    #[arg(long, value_name = "FILE", help_heading = "Writing")]
    pub(super) summary: Option<PathBuf>,

    /// Also draw the network, as .svg or .png
    #[arg(long, value_name = "FILE", help_heading = "Writing")]
    pub(super) picture: Option<PathBuf>,

    /// The field that names points in a picture, or "none" [default: --id-field, else a field called name]
    #[arg(long, value_name = "NAME", help_heading = "Writing")]
    pub(super) label: Option<String>,

    #[command(flatten)]
    pub(super) reading: Reading,

    #[command(flatten)]
    pub(super) measuring: Measuring,
}

impl Arguments {
    /// The format that `--format` names, or a picture's extension.
    pub(super) fn output_format(&self) -> Option<OutputFormat> {
        self.format.or_else(|| outputs::picture_encoding(&self.output).map(OutputFormat::Picture))
    }

    /// The fields to read, where that need not be all: parsing the others takes most of a reader's time.
    pub(super) fn fields_needed(&self) -> Option<Vec<String>> {
        let draws = self.picture.is_some() || matches!(self.output_format(), Some(OutputFormat::Picture(_)));
        let may_be_own_id = self.id_field.as_deref().is_some_and(source::may_mean_own_id);
        if self.nodes.is_some() || draws || self.label.is_some() || may_be_own_id {
            return None;
        }
        Some(options::names(&self.fields).chain(self.id_field.as_deref()).map(str::to_owned).collect())
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum AlgorithmChoice {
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
pub(super) enum OutputFormat {
    Layer(Format),
    Picture(Encoding),
}

impl FromStr for OutputFormat {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match Encoding::named(name) {
            Some(encoding) => Ok(Self::Picture(encoding)),
            None => {
                name.parse().map(Self::Layer).map_err(|error| format!("{error}; or svg or png for a picture"))
            }
        }
    }
}
