//! The arguments of `geospanner check`.

use std::path::PathBuf;

use crate::cli::options::{self, Distance, Measuring, Reading};
use crate::formats::Format;

#[derive(clap::Args)]
pub(in crate::cli) struct Arguments {
    /// The lines, which join where they share a vertex; several files make one network; - is standard input
    #[arg(value_name = "NETWORK", required = true)]
    pub(super) networks: Vec<PathBuf>,

    /// Exit with status 3 if a trip is longer than T times the straight distance
    #[arg(short = 't', long, value_name = "T", value_parser = options::stretch_limit)]
    #[arg(allow_negative_numbers = true)]
    pub(super) stretch: Option<f64>,

    /// The places between which trips count, each linked to the nearest spot on the network
    /// [default: the ends of the lines]
    #[arg(long, value_name = "FILE")]
    pub(super) points: Option<PathBuf>,

    /// The layer to read from the --points file, if it has several
    #[arg(long, value_name = "NAME", requires = "points")]
    pub(super) points_layer: Option<String>,

    /// Also join the end of a line to any line this near, as 2m
    #[arg(long, value_name = "DISTANCE")]
    pub(super) snap: Option<Distance>,

    /// Write each place's worst pair above T as a line, worst first
    #[arg(long, value_name = "FILE", help_heading = "Writing")]
    pub(super) violations: Option<PathBuf>,

    /// The format of --violations: geojson, geojsonseq, shp, gpkg, fgb, csv or tsv
    #[arg(short, long, requires = "violations", help_heading = "Writing")]
    pub(super) format: Option<Format>,

    /// Replace outputs that exist
    #[arg(long, help_heading = "Writing")]
    pub(super) overwrite: bool,

    /// The name of the --violations layer [default: that of its file]
    #[arg(long, value_name = "NAME", requires = "violations", help_heading = "Writing")]
    pub(super) output_layer: Option<String>,

    /// Reproject --violations to this coordinate system
    #[arg(long, value_name = "CRS", requires = "violations", help_heading = "Writing")]
    pub(super) output_crs: Option<String>,

    /// Give every violation two vertices: no great circles, no cut at 180°
    #[arg(long, help_heading = "Writing")]
    pub(super) straight: bool,

    /// The field that names the points, or without --points the lines
    #[arg(long, value_name = "NAME", help_heading = "Writing")]
    pub(super) id_field: Option<String>,

    /// Also write the result as JSON
    #[arg(long, value_name = "FILE", help_heading = "Writing")]
    pub(super) summary: Option<PathBuf>,

    /// Also draw the network with the worst detour and its route, as .svg or .png
    #[arg(long, value_name = "FILE", help_heading = "Writing")]
    pub(super) picture: Option<PathBuf>,

    /// The field that names the points in a picture, or "none" [default: --id-field, else a field called name]
    #[arg(long, value_name = "NAME", requires = "points", help_heading = "Writing")]
    pub(super) label: Option<String>,

    #[command(flatten)]
    pub(super) reading: Reading,

    #[command(flatten)]
    pub(super) measuring: Measuring,
}
