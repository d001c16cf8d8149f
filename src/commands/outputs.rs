//! The files that a run writes: all are planned before the work, and put in place together after it.

use std::path::Path;

use serde_json::Value;

use super::front_end::{FrontEnd, Product};
use crate::crs::Crs;
use crate::draw::Encoding;
use crate::failure::{Failure, Result};
use crate::formats::{Format, Output, OutputPlan, PlainOutput, Staged, without_packing};
use crate::jobs::{OutputLayer, Products};
use crate::layer::{Content, Layer, Shape};

pub(crate) struct Outputs<'a> {
    front_end: &'a dyn FrontEnd,
    plan: OutputPlan<'a>,
    staged: Staged,
    /// The files that are planned for a job's [`Products`] and its summary.
    layers: Vec<(Product, LayerFile)>,
    pictures: Vec<PictureFile>,
    summary: Option<PlainOutput>,
}

pub(crate) struct LayerFile {
    output: Output,
    name: String,
}

impl LayerFile {
    pub(crate) fn format(&self) -> Format {
        self.output.format()
    }
}

struct PictureFile {
    output: PlainOutput,
    encoding: Encoding,
}

impl<'a> Outputs<'a> {
    pub(crate) fn new(
        inputs: impl IntoIterator<Item = &'a Path>,
        overwrite: bool,
        front_end: &'a dyn FrontEnd,
    ) -> Self {
        let plan = OutputPlan::new(inputs, overwrite, |warning| front_end.warn(warning));
        Self {
            front_end,
            plan,
            staged: Staged::default(),
            layers: Vec::new(),
            pictures: Vec::new(),
            summary: None,
        }
    }

    pub(crate) fn plan_layer(
        &mut self,
        path: &Path,
        format: Option<Format>,
        name: &str,
    ) -> Result<LayerFile> {
        Ok(LayerFile { output: self.plan.layer(path, format, name)?, name: name.to_owned() })
    }

    pub(super) fn plan_product(
        &mut self,
        product: Product,
        path: &Path,
        format: Option<Format>,
        name: &str,
    ) -> Result<()> {
        let planned = self.plan_layer(path, format, name)?;
        if product != Product::Nodes {
            planned.output.check_shape(Shape::Line)?;
        }
        self.layers.push((product, planned));
        Ok(())
    }

    pub(super) fn plan_picture(&mut self, path: &Path, encoding: Option<Encoding>) -> Result<()> {
        let on_stream = (path == Path::new("-")).then_some(Encoding::Svg);
        let encoding = encoding.or(picture_encoding(path)).or(on_stream).ok_or_else(|| {
            Failure::new("a picture is SVG or PNG")
                .in_file(path.display())
                .cure("end its name in .svg or .png")
        })?;
        let extension = if matches!(encoding, Encoding::Svg) { "svg" } else { "png" };
        self.pictures.push(PictureFile { output: self.plan.plain(path, extension)?, encoding });
        Ok(())
    }

    pub(crate) fn plan_reports(&mut self, picture: Option<&Path>, summary: Option<&Path>) -> Result<()> {
        picture.map(|path| self.plan_picture(path, None)).transpose()?;
        self.summary = summary.map(|path| self.plan.plain(path, "json")).transpose()?;
        Ok(())
    }

    /// Whether a layer has a file planned for it, or is wanted in memory.
    pub(super) fn wants(&self, product: Product) -> bool {
        self.layers.iter().any(|planned| planned.0 == product) || self.front_end.wants(product)
    }

    pub(super) fn wants_picture(&self) -> bool {
        !self.pictures.is_empty()
    }

    /// Whether an output has taken standard output.
    pub(crate) fn use_standard_output(&self) -> bool {
        self.plan.uses_standard_output()
    }

    /// Starts the last stage of a run, at this share of it.
    pub(crate) fn begin(&self, share: f64) {
        self.front_end.stage("write", share..1.0);
        if self.use_standard_output() {
            self.front_end.begin_standard_output();
        }
    }

    /// Begins the last stage at this share of the run. Each product goes to the front end, and to its file if it has one.
    pub(super) fn deliver(mut self, share: f64, products: Products) -> Result<Self> {
        let Products { edges, nodes, routes, violations, loose_points, picture } = products;
        self.begin(share);
        if let Some(picture) = picture {
            for PictureFile { output, encoding } in std::mem::take(&mut self.pictures) {
                let bytes = self.front_end.warned(|warnings| picture.encode(encoding, warnings))?;
                self.staged.append(output.stage(&bytes)?);
            }
        }
        let layers = [
            (Product::Nodes, nodes),
            (Product::Routes, routes),
            (Product::Edges, edges),
            (Product::Violations, violations),
            (Product::LoosePoints, loose_points),
        ];
        for (product, layer) in layers {
            let Some(layer) = layer else { continue };
            self.front_end.go_on()?;
            self.front_end.receive(product, &layer);
            if let Some(at) = self.layers.iter().position(|planned| planned.0 == product) {
                let (_, planned) = self.layers.swap_remove(at);
                self.stage_layer(planned, layer)?;
            }
        }
        Ok(self)
    }

    pub(crate) fn stage_layer(&mut self, planned: LayerFile, layer: OutputLayer) -> Result<()> {
        let format = planned.output.format();
        let layer = if format.needs_wgs84() { layer.in_wgs84(self.front_end) } else { Ok(layer) };
        let OutputLayer { content: Content { geometry, ids, fields }, crs } =
            layer.map_err(|failure| failure.in_file(planned.output.label()))?;
        let crs = crs.as_ref().map(match format {
            Format::Shapefile => Crs::label_without_code,
            Format::GeoParquet => Crs::label_with_projjson,
            _ => Crs::label,
        });
        let layer = Layer { name: planned.name, crs, geometry, ids, fields };
        self.front_end.warned(|warnings| planned.output.stage(&layer, &mut self.staged, warnings))
    }

    /// Writes the summary if a file was planned for it, and puts everything in place.
    pub(crate) fn commit(mut self, summary: &Value) -> Result<()> {
        if let Some(file) = self.summary.take() {
            self.staged.append(file.stage(format!("{summary:#}\n").as_bytes())?);
        }
        self.front_end.begin_commit();
        self.front_end.go_on()?;
        self.staged.commit()
    }
}

/// The picture format that a file's extension names.
pub(crate) fn picture_encoding(path: &Path) -> Option<Encoding> {
    Encoding::named(without_packing(path).extension()?.to_str()?)
}

/// A layer's name from that of its file, unless that is a stream.
pub(crate) fn stem(path: &Path) -> Option<String> {
    let name = without_packing(path).file_stem().filter(|_| path != Path::new("-"))?;
    Some(name.to_string_lossy().into_owned())
}
