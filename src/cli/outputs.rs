//! The files that a run writes: all are planned before the work, and put in place together after it.

use std::io::{ErrorKind, IsTerminal, Write};
use std::path::Path;

use serde_json::Value;

use super::console::{Console, printable};
use crate::crs::Crs;
use crate::draw::{Encoding, Picture};
use crate::failure::{Failure, Result};
use crate::formats::{Format, Output, OutputPlan, PlainOutput, Staged, without_packing};
use crate::jobs::OutputLayer;
use crate::layer::{Content, Layer, Shape};

pub(super) struct Outputs<'a> {
    console: &'a Console,
    plan: OutputPlan,
    staged: Staged,
}

pub(super) struct LayerFile {
    output: Output,
    name: String,
}

impl LayerFile {
    pub(super) fn format(&self) -> Format {
        self.output.format()
    }
}

pub(super) struct PictureFile {
    output: PlainOutput,
    encoding: Encoding,
}

impl<'a> Outputs<'a> {
    pub(super) fn new(
        inputs: impl IntoIterator<Item = &'a Path>,
        overwrite: bool,
        console: &'a Console,
    ) -> Self {
        Self { console, plan: OutputPlan::new(inputs, overwrite), staged: Staged::default() }
    }

    pub(super) fn plan_layer(
        &mut self,
        path: &Path,
        format: Option<Format>,
        name: &str,
    ) -> Result<LayerFile> {
        Ok(LayerFile { output: self.plan.layer(path, format, name)?, name: name.to_owned() })
    }

    pub(super) fn plan_lines(
        &mut self,
        path: &Path,
        format: Option<Format>,
        name: &str,
    ) -> Result<LayerFile> {
        let planned = self.plan_layer(path, format, name)?;
        planned.output.check_shape(Shape::Line)?;
        Ok(planned)
    }

    pub(super) fn plan_picture(&mut self, path: &Path, encoding: Option<Encoding>) -> Result<PictureFile> {
        let on_stream = (path == Path::new("-")).then_some(Encoding::Svg);
        let encoding = encoding.or(picture_encoding(path)).or(on_stream).ok_or_else(|| {
            Failure::new("a picture is SVG or PNG")
                .in_file(path.display())
                .cure("end its name in .svg or .png")
        })?;
        let extension = if matches!(encoding, Encoding::Svg) { "svg" } else { "png" };
        Ok(PictureFile { output: self.plan.plain(path, extension)?, encoding })
    }

    pub(super) fn plan_summary(&mut self, path: &Path) -> Result<PlainOutput> {
        self.plan.plain(path, "json")
    }

    /// Whether an output has taken standard output.
    pub(super) fn use_standard_output(&self) -> bool {
        self.plan.uses_standard_output()
    }

    /// Starts the last stage of a run, at this share of it.
    pub(super) fn begin(&self, share: f64) {
        self.console.stage("write", share..1.0);
        if self.use_standard_output() && std::io::stdout().is_terminal() {
            self.console.clear_bar();
        }
    }

    pub(super) fn stage_layer(&mut self, planned: LayerFile, layer: OutputLayer) -> Result<()> {
        let format = planned.output.format();
        let layer = if format.needs_wgs84() { layer.in_wgs84(self.console) } else { Ok(layer) };
        let OutputLayer { content: Content { geometry, ids, fields }, crs } =
            layer.map_err(|failure| failure.in_file(planned.output.label()))?;
        let crs = crs.as_ref().map(match format {
            Format::Shapefile => Crs::label_without_code,
            Format::GeoParquet => Crs::label_with_projjson,
            _ => Crs::label,
        });
        let layer = Layer { name: planned.name, crs, geometry, ids, fields };
        self.console.warned(|warnings| planned.output.stage(&layer, &mut self.staged, warnings))
    }

    pub(super) fn stage_picture(&mut self, planned: PictureFile, picture: &Picture) -> Result<()> {
        let bytes = self.console.warned(|warnings| picture.encode(planned.encoding, warnings))?;
        self.staged.append(planned.output.stage(&bytes)?);
        Ok(())
    }

    /// Writes the summary if a file was planned for it, and puts everything in place.
    pub(super) fn commit(mut self, file: Option<PlainOutput>, summary: &Value) -> Result<()> {
        if let Some(file) = file {
            self.staged.append(file.stage(format!("{summary:#}\n").as_bytes())?);
        }
        self.staged.commit()
    }
}

/// The picture format that a file's extension names.
pub(super) fn picture_encoding(path: &Path) -> Option<Encoding> {
    Encoding::named(without_packing(path).extension()?.to_str()?)
}

/// A layer's name from that of its file, unless that is a stream.
pub(super) fn stem(path: &Path) -> Option<String> {
    let name = without_packing(path).file_stem().filter(|_| path != Path::new("-"))?;
    Some(name.to_string_lossy().into_owned())
}

/// Prints a command's report on standard output. A closed pipe is no error.
pub(super) fn print(report: &str, console: &Console) -> Result<()> {
    console.clear_bar();
    let mut stream = std::io::stdout();
    match writeln!(stream, "{}", printable(&report)).and_then(|()| stream.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::from(error).in_file("standard output"))
        }
        _ => Ok(()),
    }
}
