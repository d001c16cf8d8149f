//! From a layer to the writer of its format.

use std::fs::File;
use std::io;
use std::path::Path;

use super::destination::{Destination, write_file};
use super::files::{StagedFiles, cannot_write};
use super::footprint::table_descriptions;
use super::packing::{Archive, Packing};
use super::staging::Staged;
use crate::failure::{Failure, Result, Warning, Warnings};
use crate::formats::geopackage::Draft;
use crate::formats::rows::Sink;
use crate::formats::scratch::Scratch;
use crate::formats::{Format, delimited, flatgeobuf, geojson, geoparquet, kml, shapefile, tsplib};
use crate::layer::{Layer, Shape};

/// A place that one file may be written to, such as a summary or a picture.
#[derive(Debug)]
pub(crate) struct PlainOutput {
    /// The name for messages.
    pub(super) label: String,
    pub(super) destination: Destination,
    pub(super) packing: Packing,
    pub(super) overwrite: bool,
}

impl PlainOutput {
    pub(crate) fn stage(self, bytes: impl AsRef<[u8]>) -> Result<Staged> {
        self.write(|out| out.write_all(bytes.as_ref())).map_err(|failure| failure.in_file(&self.label))
    }

    fn write(&self, write: impl FnOnce(Sink) -> io::Result<()>) -> Result<Staged> {
        self.destination.stage(&self.label, self.overwrite, |out| self.packing.write(out, write))
    }
}

/// A place that a layer may be written to.
#[derive(Debug)]
pub(crate) struct Output {
    pub(super) file: PlainOutput,
    pub(super) format: Format,
    /// Whether the output is a file in a folder, and neither packed nor sent down a stream.
    pub(super) is_loose: bool,
    /// The extension before any of packing, which may ask for a variant of the format.
    pub(super) extension: String,
    /// The number of outputs that were planned before it. Layers that share a GeoPackage are listed in this order.
    pub(super) rank: u32,
}

impl Output {
    pub(crate) fn format(&self) -> Format {
        self.format
    }

    /// The name for messages.
    pub(crate) fn label(&self) -> &str {
        &self.file.label
    }

    /// Refuses lines and polygons for a format that holds only points. `stage` does too, but only after the work.
    pub(crate) fn check_shape(&self, shape: Shape) -> Result<()> {
        if shape != Shape::Point && matches!(self.format, Format::Tsplib | Format::Xy) {
            return Err(Failure::new(format!("{} holds points, not {}s", self.format, shape.noun()))
                .in_file(&self.file.label)
                .cure("write .geojson, .gpkg, .shp, .fgb or .csv"));
        }
        Ok(())
    }

    /// Writes the layer aside, or straight to a stream, and says what the format cannot hold.
    pub(crate) fn stage(self, layer: &Layer, staged: &mut Staged, warnings: &mut Warnings) -> Result<()> {
        self.check_shape(layer.geometry.shape())?;
        let mut losses = Warnings::default();
        if layer.geometry.had_measures() {
            losses.push("the M values of the input are not written");
        }
        let geometry = &layer.geometry;
        let keeps_gaps = matches!(
            self.format,
            Format::GeoJson | Format::GeoJsonSeq | Format::Tsplib | Format::Kml | Format::Kmz
        ) || (matches!(self.format, Format::Csv | Format::Tsv)
            && geometry.shape() == Shape::Point
            && !geometry.has_multi());
        if geometry.has_heights()
            && !keeps_gaps
            && (0..geometry.vertices().len()).any(|at| geometry.height(at).is_none())
        {
            losses.push("only some points have a Z, and the others are given 0");
        }
        self.warn_of_old_descriptions(&mut losses);
        self.write(layer, staged, &mut losses).map_err(|failure| failure.in_file(&self.file.label))?;
        for loss in losses.take() {
            warnings.add(loss.in_file(&self.file.label));
        }
        Ok(())
    }

    fn write(&self, layer: &Layer, staged: &mut Staged, losses: &mut Warnings) -> Result<()> {
        let more = match self.format {
            Format::GeoJson => self.file.write(|out| geojson::write_collection(out, layer, losses)),
            Format::GeoJsonSeq => {
                // RFC 8142 opens each record with a separator; the other extensions mean one a line.
                let opening = if self.extension == "geojsons" { "\u{1e}" } else { "" };
                self.file.write(|out| geojson::write_sequence(out, layer, opening, losses))
            }
            Format::Tsplib => self.file.write(|out| tsplib::write(out, layer, losses)),
            Format::Csv => self.file.write(|out| delimited::write_table(out, layer, b',', losses)),
            Format::Tsv => self.file.write(|out| delimited::write_table(out, layer, b'\t', losses)),
            Format::Xy => self.file.write(|out| delimited::write_bare(out, layer, losses)),
            Format::FlatGeobuf => self.file.write(|out| flatgeobuf::write(out, layer, losses)),
            Format::GeoParquet => self.file.write(|out| geoparquet::write(out, layer, losses)),
            Format::Kml => self.file.write(|out| kml::write(out, layer, losses)),
            Format::Kmz => {
                let kmz = Packing::Zip("doc.kml".to_owned());
                self.file.write(|out| kmz.write(out, |out| kml::write(out, layer, losses)))
            }
            Format::Gpx | Format::Spreadsheet => {
                unreachable!("no output is planned in a format that is only read")
            }
            Format::Shapefile => self.write_shapefile(layer, losses),
            Format::GeoPackage => match self.loose_file() {
                Some(path) => {
                    return staged
                        .draft_for(path, &self.file.label, self.file.overwrite)?
                        .add(layer, self.rank, losses);
                }
                None => self.send_geopackage(layer, losses),
            },
        };
        staged.append(more?);
        Ok(())
    }

    fn loose_file(&self) -> Option<&Path> {
        self.file.destination.file().filter(|_| self.is_loose)
    }

    /// Such files are not ours to remove, but they may be left from another table of this name.
    fn warn_of_old_descriptions(&self, warnings: &mut Warnings) {
        let Some(path) = self.loose_file().filter(|_| matches!(self.format, Format::Csv | Format::Tsv))
        else {
            return;
        };
        for file in table_descriptions(path) {
            let name = file.file_name().unwrap_or_default().display();
            let cause = format!("{name} lies beside it, and will be taken to describe it");
            warnings.add(Warning::new(cause).cure("remove that file if it belongs to another table"));
        }
    }

    fn write_shapefile(&self, layer: &Layer, losses: &mut Warnings) -> Result<Staged> {
        let writer = shapefile::Writer::new(layer, losses)?;
        let PlainOutput { label, destination, overwrite, .. } = &self.file;
        let Some(path) = self.loose_file() else {
            let stem = layer.name.trim_end_matches(".shp");
            return destination.stage(label, *overwrite, |out| {
                let mut archive = Archive::new();
                for part in writer.extensions() {
                    archive.add(&format!("{stem}.{part}"), |out| writer.write(part, out))?;
                }
                archive.finish(out)
            });
        };
        let mut files = StagedFiles::beside(path, label, *overwrite)?;
        let is_upper_case = path.extension().is_some_and(|extension| extension == "SHP");
        for part in writer.extensions() {
            let target = match part {
                "shp" => path.to_owned(),
                _ if is_upper_case => path.with_extension(part.to_ascii_uppercase()),
                _ => path.with_extension(part),
            };
            write_file(&files.add(&target), |out| writer.write(part, out))?;
        }
        Ok(files.into())
    }

    /// To a stream or an archive, by way of a temporary file: SQLite wants one.
    fn send_geopackage(&self, layer: &Layer, losses: &mut Warnings) -> Result<Staged> {
        let scratch = Scratch::temporary().map_err(cannot_write)?;
        let mut draft = Draft::new(scratch.file("draft"));
        draft.add(layer, 0, losses)?;
        self.file.write(|out| io::copy(&mut File::open(draft.path())?, out).map(drop))
    }
}
