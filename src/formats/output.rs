//! From a layer to the writer of its format. All that can be refused is refused before the work.

use std::io;
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::destination::{Destination, already_exists};
use super::rows::Sink;
use super::source::is_standard_stream;
use super::{Format, Staged, delimited, format, geojson, tsplib};
use crate::failure::{Failure, Result, Warnings};
use crate::layer::{Layer, Shape};

/// The user's say in how a layer is written.
#[derive(Debug, Clone, Default)]
pub(crate) struct WriteOptions {
    pub(crate) format: Option<Format>,
    pub(crate) overwrite: bool,
}

/// A place that a layer may be written to.
#[derive(Debug)]
pub(crate) struct Output {
    label: String,
    destination: Destination,
    format: Format,
    /// The path's last extension, which may ask for packing or for a variant of the format.
    extension: String,
}

impl Output {
    /// Refuses an unknown format, an input, and without `overwrite` what exists. `-` is standard output.
    pub(crate) fn plan(
        path: &Path,
        options: &WriteOptions,
        _layer_name: &str,
        inputs: &[&Path],
    ) -> Result<Self> {
        let plan = || {
            let destination = Destination::new(path, inputs)?;
            let for_streams = (!matches!(destination, Destination::File(_))).then_some(Format::GeoJson);
            let format = options.format.or(Format::of_path(path)).or(for_streams).ok_or_else(|| {
                Failure::new("the extension names no format").cure(format!(
                    "use one such as .geojson, .gpkg or .shp, or give --format: {}",
                    Format::names()
                ))
            })?;
            if destination.existing_file().is_some() && !options.overwrite {
                return Err(already_exists());
            }
            Ok(Self { label: label(path), destination, format, extension: format::extension(path) })
        };
        plan().map_err(|failure: Failure| failure.in_file(label(path)))
    }

    pub(crate) fn format(&self) -> Format {
        self.format
    }

    /// Refuses lines for a format that holds only points. `stage` does too, but only after the work.
    pub(crate) fn check_shape(&self, shape: Shape) -> Result<()> {
        if shape == Shape::Line && matches!(self.format, Format::Tsplib | Format::Xy) {
            return Err(Failure::new(format!("{} holds points, not lines", self.format))
                .in_file(&self.label)
                .cure("write .geojson, .gpkg, .shp, .fgb or .csv"));
        }
        Ok(())
    }

    /// Writes the layer aside, or straight to a stream, and says what the format cannot hold.
    pub(crate) fn stage(self, layer: &Layer, warnings: &mut Warnings) -> Result<Staged> {
        self.check_shape(layer.geometry.shape())?;
        let mut losses = Warnings::default();
        if layer.geometry.had_measures() {
            losses.push("the M values of the input's points are not written");
        }
        let staged = self.write(layer, &mut losses).map_err(|failure| failure.in_file(&self.label))?;
        for loss in losses.take() {
            warnings.push(format_args!("{}: {loss}", self.label));
        }
        Ok(staged)
    }

    fn write(&self, layer: &Layer, losses: &mut Warnings) -> Result<Staged> {
        match self.format {
            Format::GeoJson => self.stream(|out| geojson::write_collection(out, layer, losses)),
            Format::GeoJsonSeq => {
                // RFC 8142 opens each record with a separator; the other extensions mean one a line.
                let opening = if self.extension == "geojsons" { "\u{1e}" } else { "" };
                self.stream(|out| geojson::write_sequence(out, layer, opening, losses))
            }
            Format::Tsplib => self.stream(|out| tsplib::write(out, layer, losses)),
            Format::Csv => self.stream(|out| delimited::write_table(out, layer, b',', losses)),
            Format::Tsv => self.stream(|out| delimited::write_table(out, layer, b'\t', losses)),
            Format::Xy => self.stream(|out| delimited::write_bare(out, layer, losses)),
            other => Err(Failure::new(format!("cannot write {other}"))),
        }
    }

    fn stream(&self, write: impl FnOnce(Sink) -> io::Result<()>) -> Result<Staged> {
        self.destination.stage(|out| {
            if self.extension != "gz" {
                return write(out);
            }
            let mut packed = GzEncoder::new(out, Compression::default());
            write(&mut packed)?;
            packed.try_finish()
        })
    }
}

/// A place for a summary, a picture or an archive, guarded as a layer's is.
#[derive(Debug)]
pub(crate) struct PlainOutput {
    label: String,
    destination: Destination,
}

impl PlainOutput {
    pub(crate) fn plan(path: &Path, overwrite: bool, inputs: &[&Path]) -> Result<Self> {
        let label = label(path);
        let destination = Destination::new(path, inputs).map_err(|failure| failure.in_file(&label))?;
        if destination.existing_file().is_some() && !overwrite {
            return Err(already_exists().in_file(label));
        }
        Ok(Self { label, destination })
    }

    pub(crate) fn stage(self, bytes: impl AsRef<[u8]>) -> Result<Staged> {
        self.destination
            .stage(|out| out.write_all(bytes.as_ref()))
            .map_err(|failure| failure.in_file(self.label))
    }
}

fn label(path: &Path) -> String {
    if is_standard_stream(path) { "standard output".to_owned() } else { path.display().to_string() }
}
