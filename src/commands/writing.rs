//! The options that ask for a network's layers, picture and summary, and the files that they name.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use clap::Args;

use super::decor::DecorOptions;
use super::front_end::{FrontEnd, Product};
use super::options;
use super::outputs::{self, Outputs};
use crate::draw::Encoding;
use crate::failure::Result;
use crate::formats::{Format, file_label};
use crate::jobs::OutputSettings;

#[derive(Args)]
pub(super) struct LayerOptions {
    /// The layer of lines or the picture to write, in the format of its extension; - is standard output
    #[arg(default_value = "-")]
    output: Option<PathBuf>,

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
}

#[derive(Args)]
pub(super) struct ReportOptions {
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
    pub(super) decor: DecorOptions,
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

/// All that a command which makes a network is asked to write.
pub(super) struct Writing<'a> {
    pub(super) layers: &'a LayerOptions,
    /// The file for whole routes, in a command that has them.
    pub(super) routes: Option<&'a Path>,
    pub(super) reports: &'a ReportOptions,
}

impl<'a> Writing<'a> {
    /// Plans every file, so that none replaces one of the `inputs`. A layer on standard output gets `default_name`.
    pub(super) fn plan(
        &self,
        inputs: impl IntoIterator<Item = &'a Path>,
        default_name: &str,
        front_end: &'a dyn FrontEnd,
    ) -> Result<Outputs<'a>> {
        let LayerOptions { output, format, overwrite, output_layer, output_crs, nodes, .. } = self.layers;
        let mut outputs = Outputs::new(
            inputs.into_iter().chain(self.reports.decor.file()).chain(options::crs_files([output_crs])),
            *overwrite,
            front_end,
        );
        if let Some(path) = output {
            let name = output_layer.clone().or_else(|| outputs::stem(path));
            let name = name.as_deref().unwrap_or(default_name);
            match format.or_else(|| outputs::picture_encoding(path).map(OutputFormat::Picture)) {
                Some(OutputFormat::Picture(encoding)) => outputs.plan_picture(path, Some(encoding))?,
                Some(OutputFormat::Layer(format)) => {
                    outputs.plan_product(Product::Edges, path, Some(format), name)?
                }
                None => outputs.plan_product(Product::Edges, path, None, name)?,
            }
        }
        for (product, path, in_shared_file) in
            [(Product::Nodes, nodes.as_deref(), "nodes"), (Product::Routes, self.routes, "routes")]
        {
            let Some(path) = path else { continue };
            // Layers that share a GeoPackage cannot all have its name.
            let all = [output.as_deref(), nodes.as_deref(), self.routes].into_iter().flatten();
            let is_alone = all.filter(|other| other.file_name() == path.file_name()).count() == 1;
            let name = outputs::stem(path).filter(|_| is_alone);
            outputs.plan_product(product, path, None, name.as_deref().unwrap_or(in_shared_file))?;
        }
        outputs.plan_reports(self.reports.picture.as_deref(), self.reports.summary.as_deref())?;
        Ok(outputs)
    }

    pub(super) fn settings(&self, outputs: &Outputs<'_>) -> Result<OutputSettings> {
        Ok(OutputSettings {
            crs: options::output_crs(self.layers.output_crs.as_deref())?,
            id_field: self.layers.id_field.clone(),
            fields: options::names(&self.layers.fields),
            straight: self.layers.straight,
            label: options::label(self.reports.label.as_deref()),
            wants_edges: outputs.wants(Product::Edges),
            wants_nodes: outputs.wants(Product::Nodes),
            wants_routes: outputs.wants(Product::Routes),
            wants_loose_points: outputs.wants(Product::LoosePoints),
            wants_picture: outputs.wants_picture(),
        })
    }

    /// The part of a closing message that says where the network went, before the time that the run took.
    pub(super) fn in_words(&self) -> String {
        let written = |path: &PathBuf| format!("; wrote {}", file_label(path, "standard output"));
        self.layers.output.as_ref().map_or_else(|| ",".to_owned(), written)
    }
}
