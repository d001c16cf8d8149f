//! From a layer to the writer of its format. All that can be refused is refused before the work.

mod destination;
mod staging;
mod zip;

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;

pub(crate) use staging::{Staged, discard_staged};

use super::rows::Sink;
use super::source::is_standard_stream;
use super::{Format, delimited, flatgeobuf, format, geojson, geopackage, shapefile, tsplib};
use crate::failure::{Cure, Failure, Result, Warnings};
use crate::layer::{Layer, Shape};
pub(super) use destination::cannot_write;
use destination::{Destination, already_exists, refuse_inputs, write_file};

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
    ///
    /// In a GeoPackage, what exists is a layer of this name: another is added without `overwrite`.
    pub(crate) fn plan(
        path: &Path,
        options: &WriteOptions,
        layer_name: &str,
        inputs: &[&Path],
    ) -> Result<Self> {
        let plan = || {
            let destination = Destination::new(path, &with_sidecars(inputs))?;
            let for_streams = (!matches!(destination, Destination::File(_))).then_some(Format::GeoJson);
            let format =
                options.format.or(Format::of_path(path)).or(for_streams).ok_or_else(|| {
                    Failure::new("the extension names no format").cure(Cure::NameOutputFormat)
                })?;
            let output = Self { label: label(path), destination, format, extension: format::extension(path) };
            output.check_place(options.overwrite, layer_name, inputs)?;
            Ok(output)
        };
        plan().map_err(|failure: Failure| failure.in_file(label(path)))
    }

    fn check_place(&self, overwrite: bool, layer_name: &str, inputs: &[&Path]) -> Result<()> {
        let mut exists = self.destination.existing_file().is_some();
        match (self.format, &self.destination) {
            (Format::Shapefile | Format::GeoPackage, _) if self.extension == "gz" => {
                return Err(
                    Failure::new(format!("a {} cannot be gzipped", self.format)).cure("leave out .gz")
                );
            }
            (Format::Shapefile, Destination::File(path)) if !self.is_zipped() => {
                if self.extension != "shp" {
                    return Err(Failure::new(
                        "a shapefile's name must end in .shp, or in .zip to pack its parts",
                    ));
                }
                let family = shapefile::family(path);
                let inputs = with_sidecars(inputs);
                family.iter().try_for_each(|part| refuse_inputs(part, &inputs))?;
                if let Some(part) = family.first().filter(|_| !exists && !overwrite) {
                    return Err(already_exists().in_file(part.display()));
                }
            }
            (Format::GeoPackage, destination) => {
                geopackage::check_layer_name(layer_name)?;
                let found = destination.existing_file().map(|path| geopackage::has_table(path, layer_name));
                match found.transpose()?.flatten() {
                    Some(true) if !overwrite => {
                        return Err(Failure::new(format!("the layer '{layer_name}' exists already"))
                            .cure(Cure::OverwriteLayer));
                    }
                    Some(_) => exists = false,
                    None => {}
                }
            }
            _ => {}
        }
        if exists && !overwrite { Err(already_exists()) } else { Ok(()) }
    }

    /// Whether a shapefile's parts go into one archive, as they must for a stream.
    fn is_zipped(&self) -> bool {
        matches!(self.extension.as_str(), "zip" | "shz") || !matches!(self.destination, Destination::File(_))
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
        let geometry = &layer.geometry;
        let keeps_gaps = matches!(self.format, Format::GeoJson | Format::GeoJsonSeq | Format::Tsplib)
            || (matches!(self.format, Format::Csv | Format::Tsv) && !geometry.has_multi());
        if geometry.has_heights()
            && !keeps_gaps
            && (0..geometry.vertices().len()).any(|at| geometry.height(at).is_none())
        {
            losses.push("only some points have a Z, and the others are given 0");
        }
        let staged = self.write(layer, &mut losses).map_err(|failure| failure.in_file(&self.label))?;
        for loss in losses.take() {
            warnings.add(loss.in_file(&self.label));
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
            Format::FlatGeobuf => self.stream(|out| flatgeobuf::write(out, layer, losses)),
            Format::Shapefile => self.write_shapefile(layer, losses),
            Format::GeoPackage => self.write_geopackage(layer, losses),
        }
    }

    fn write_shapefile(&self, layer: &Layer, losses: &mut Warnings) -> Result<Staged> {
        let writer = shapefile::Writer::new(layer, losses)?;
        let path = match &self.destination {
            Destination::File(path) if !self.is_zipped() => path,
            _ => {
                let name = layer.name.trim_end_matches(".shp");
                return self.stream(|out| {
                    zip::write(out, name, writer.extensions(), |part, out| writer.write(part, out))
                });
            }
        };
        let mut staged = Staged::beside(path).map_err(cannot_write)?;
        let is_upper_case = path.extension().is_some_and(|extension| extension == "SHP");
        for part in writer.extensions() {
            let target = match part {
                "shp" => path.clone(),
                _ => path.with_extension(if is_upper_case {
                    part.to_ascii_uppercase()
                } else {
                    part.to_owned()
                }),
            };
            write_file(&staged.add(&target), |out| writer.write(part, out))?;
        }
        staged.remove_on_commit(shapefile::family(path));
        Ok(staged)
    }

    fn write_geopackage(&self, layer: &Layer, losses: &mut Warnings) -> Result<Staged> {
        let Destination::File(path) = &self.destination else {
            let (_scratch, file) = Staged::scratch_file().map_err(cannot_write)?;
            geopackage::write(&file, layer, losses)?;
            return self.stream(|out| io::copy(&mut File::open(&file)?, out).map(drop));
        };
        // A second layer for the same file joins the first, and comes into place with it.
        if let Some(file) = staging::pending(path) {
            return geopackage::write(&file, layer, losses).map(|()| Staged::default());
        }
        let mut staged = Staged::beside(path).map_err(cannot_write)?;
        let file = staged.add(path);
        geopackage::copy_for_update(path, &file)?;
        geopackage::write(&file, layer, losses)?;
        if !path.exists() {
            staged.remove_on_commit(geopackage::journals(path));
        }
        Ok(staged)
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
        let destination =
            Destination::new(path, &with_sidecars(inputs)).map_err(|failure| failure.in_file(&label))?;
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

/// The inputs, and the other parts of those that are shapefiles.
fn with_sidecars(inputs: &[&Path]) -> Vec<PathBuf> {
    let shapefiles = inputs.iter().filter(|input| format::extension(input) == "shp");
    inputs.iter().map(PathBuf::from).chain(shapefiles.flat_map(|shp| shapefile::family(shp))).collect()
}

fn label(path: &Path) -> String {
    if is_standard_stream(path) { "standard output".to_owned() } else { path.display().to_string() }
}
