//! Choosing the format and the place of each output. All that can be refused is refused before the work.

use std::path::Path;

use super::destination::Destination;
use super::files::already_exists;
use super::footprint::Footprint;
use super::journal;
use super::packing::{Packing, without_packing};
use super::write::{Output, PlainOutput};
use crate::failure::{Cure, Failure, Result, Warning};
use crate::formats::format::extension;
use crate::formats::{Format, geopackage, shapefile, source};

/// Before `.zip`, these ask for something that a layer is not written as.
const OTHER_FORMATS: [&str; 7] = ["dxf", "gdb", "gml", "png", "sqlite", "svg", "topojson"];

/// The inputs of a run and its outputs so far, none of which another output may replace.
pub(crate) struct OutputPlan<'a> {
    inputs: Vec<Footprint>,
    outputs: Vec<Claim>,
    overwrite: bool,
    /// Is told of files that a killed run had moved away, and that are back.
    warn: Box<dyn Fn(Warning) + 'a>,
}

struct Claim {
    label: String,
    footprint: Footprint,
    destination: Destination,
    /// In a GeoPackage, which other layers may share, the layer's name in lower case.
    layer: Option<String>,
}

impl<'a> OutputPlan<'a> {
    pub(crate) fn new<'p>(
        inputs: impl IntoIterator<Item = &'p Path>,
        overwrite: bool,
        warn: impl Fn(Warning) + 'a,
    ) -> Self {
        let inputs = inputs.into_iter().inspect(|path| journal::restore_beside(path, &warn));
        let inputs = inputs.map(Footprint::of_input).collect();
        Self { inputs, outputs: Vec::new(), overwrite, warn: Box::new(warn) }
    }

    /// Whether an output has taken standard output.
    pub(crate) fn uses_standard_output(&self) -> bool {
        self.outputs.iter().any(|claim| matches!(claim.destination, Destination::StandardOutput))
    }

    /// Plans the output of a layer. `-` is standard output.
    ///
    /// In a GeoPackage, what needs `overwrite` is a layer of this name, not the file.
    pub(crate) fn layer(&mut self, path: &Path, format: Option<Format>, name: &str) -> Result<Output> {
        self.try_layer(path, format, name).map_err(|failure| failure.in_file(label(path)))
    }

    fn try_layer(&mut self, path: &Path, format: Option<Format>, name: &str) -> Result<Output> {
        journal::restore_beside(path, &self.warn);
        let destination = Destination::new(path)?;
        let format = format.map_or_else(|| format_of(path, &destination), Ok)?;
        let is_named = Format::of_path(without_packing(path)) == Some(format);
        let packing = Packing::of(path, format.usual_extension(), is_named)?;
        let is_loose = packing == Packing::None && extension(path) != "shz" && destination.file().is_some();
        check_name(path, format, &packing, is_loose)?;
        if format == Format::GeoPackage {
            geopackage::check_layer_name(name)?;
        }
        let (footprint, layer) = match format {
            Format::Shapefile if is_loose => (Footprint::of_shapefile(destination.place()), None),
            Format::GeoPackage if is_loose => {
                (Footprint::of_geopackage(destination.place()), Some(name.to_lowercase()))
            }
            _ => (Footprint::of_file(destination.place()), None),
        };
        let rank = self.outputs.len() as u32;
        let destination = self.claim(Claim { label: label(path), footprint, destination, layer })?;
        if let Some(file) = destination.file() {
            let is_added = format == Format::GeoPackage
                && is_loose
                && geopackage::check_target(file, &[name], self.overwrite)?;
            if !is_added {
                self.check_free(file)?;
            }
            if format == Format::Shapefile && is_loose {
                let check =
                    |part: &Path| self.check_free(part).map_err(|failure| failure.in_file(part.display()));
                shapefile::family(file).iter().try_for_each(|part| check(part))?;
            }
        }
        let file = PlainOutput { label: label(path), destination, packing, overwrite: self.overwrite };
        Ok(Output { file, format, is_loose, extension: extension(without_packing(path)), rank })
    }

    /// Plans the output of a summary or a picture, whose usual extension is given.
    pub(crate) fn plain(&mut self, path: &Path, usual_extension: &str) -> Result<PlainOutput> {
        journal::restore_beside(path, &self.warn);
        let mut plan = || {
            let destination = Destination::new(path)?;
            let packing =
                Packing::of(path, usual_extension, extension(without_packing(path)) == usual_extension)?;
            let footprint = Footprint::of_file(destination.place());
            let destination =
                self.claim(Claim { label: label(path), footprint, destination, layer: None })?;
            destination.file().map_or(Ok(()), |file| self.check_free(file))?;
            Ok(PlainOutput { label: label(path), destination, packing, overwrite: self.overwrite })
        };
        plan().map_err(|failure: Failure| failure.in_file(label(path)))
    }

    /// Refuses a place that an input or another output has, or that cannot be written.
    ///
    /// Returns where to write. For a further layer of one GeoPackage, that is the name that the first has.
    fn claim(&mut self, mut claim: Claim) -> Result<Destination> {
        // That a file is an input says more than that it is read-only, so that waits.
        let probe = claim.destination.probe();
        let ignore_case = *probe.as_ref().unwrap_or(&false);
        let place = claim.destination.place();
        let file_name = |file: &Path| file.file_name().unwrap_or_default().display().to_string();
        if let Some(file) =
            self.inputs.iter().find_map(|input| claim.footprint.shared_with(input, ignore_case))
        {
            let what = match file == place.path() {
                true => "is an input or belongs to one".to_owned(),
                false => format!("would replace {}, which is an input or belongs to one", file_name(file)),
            };
            return Err(
                Failure::new(format!("{what}, and inputs are never overwritten")).cure("choose another name")
            );
        }
        probe?;
        for other in &self.outputs {
            let Some(file) = claim.footprint.shared_with(&other.footprint, ignore_case) else { continue };
            let are_layers = claim.layer.is_some() && other.layer.is_some();
            if are_layers
                && claim.layer != other.layer
                && place.is_same(&other.destination.place(), ignore_case)
            {
                claim.destination = other.destination.clone();
                continue;
            }
            let cause = match other.label == claim.label {
                true => "two outputs have this name".to_owned(),
                false => {
                    format!("two outputs, this and {}, would both take {}", other.label, file_name(file))
                }
            };
            return Err(Failure::new(cause).cure("give each its own name"));
        }
        let destination = claim.destination.clone();
        self.outputs.push(claim);
        Ok(destination)
    }

    fn check_free(&self, file: &Path) -> Result<()> {
        if !self.overwrite && file.symlink_metadata().is_ok() { Err(already_exists()) } else { Ok(()) }
    }
}

impl PlainOutput {
    /// Plans a file that is the only output of its run, and is written as it is, whatever its name.
    pub(crate) fn plan(path: &Path, overwrite: bool, inputs: &[&Path]) -> Result<Self> {
        let planned = OutputPlan::new(inputs.iter().copied(), overwrite, drop).plain(path, "txt")?;
        Ok(Self { packing: Packing::None, ..planned })
    }
}

/// The format that a name asks for. `roads.csv.zip` is CSV, and `roads.zip` a shapefile.
fn format_of(path: &Path, destination: &Destination) -> Result<Format> {
    let inner = without_packing(path);
    let by_outer_name = Format::of_path(path).filter(|_| !OTHER_FORMATS.contains(&extension(inner).as_str()));
    let for_streams = destination.file().is_none().then_some(Format::GeoJson);
    (Format::of_path(inner).or(by_outer_name).or(for_streams))
        .ok_or_else(|| Failure::new("the extension names no format").cure(Cure::NameOutputFormat))
}

fn check_name(path: &Path, format: Format, packing: &Packing, is_loose: bool) -> Result<()> {
    let failure = match format {
        _ if !format.is_written() => {
            Failure::new(format!("{format} is read, but not written")).cure(Cure::NameOutputFormat)
        }
        Format::Kmz if *packing != Packing::None => {
            Failure::new("a KMZ is packed already").cure("end the name in .kmz")
        }
        Format::Shapefile | Format::GeoPackage if *packing == Packing::Gzip => {
            Failure::new(format!("a {format} cannot be gzipped")).cure("leave out .gz, or use .zip")
        }
        Format::Shapefile if is_loose && extension(path) != "shp" => {
            Failure::new("a shapefile's name must end in .shp, or in .zip to pack its parts")
        }
        _ if format != Format::Shapefile && extension(path) == "shz" => {
            Failure::new(format!(".shz is for a zipped shapefile, not for {format}")).cure("use .zip")
        }
        _ => return Ok(()),
    };
    Err(failure)
}

fn label(path: &Path) -> String {
    source::label(path, "standard output")
}
