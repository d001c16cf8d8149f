//! A raster whose header has been read.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use super::array::CellArray;
use super::ascii_grid::{self, AsciiGrid};
use super::coarsen::{Coarsener, Conversion, Gathered};
use super::command::{command, unsupported, warp};
use super::geotiff::{self, Bands, GeoTiff};
use super::grid::{self, Grid};
use super::metadata::Metadata;
use super::reading::Reading;
use super::{other_formats, sidecars, units};
use crate::failure::{Cure, Failure, Result, Warning, Warnings};
use crate::formats::{markup, source, undefined_crs};
use crate::layer::{CrsLabel, Raster};
use crate::words::{cell_value, count};

pub(crate) struct RasterFile {
    path: PathBuf,
    grid: Grid,
    metadata: Metadata,
    cells: Cells,
}

enum Cells {
    GeoTiff(Box<GeoTiff>),
    AsciiGrid(AsciiGrid),
    Array(CellArray),
}

/// Whether a file is a layer of points, lines or polygons, as far as its name and its first bytes tell.
pub(crate) fn is_layer(path: &Path) -> bool {
    match first_bytes(path) {
        Ok(start) => {
            !geotiff::is_tiff(&start)
                && !ascii_grid::is_ascii_grid(&start)
                && other_formats::is_layer(path, &start)
        }
        Err(_) => source::is_standard_stream(path),
    }
}

/// Reads the header of a raster, and the files beside it. Bands count from 1.
pub(crate) fn open(path: &Path, band: Option<usize>, warnings: &mut Warnings) -> Result<RasterFile> {
    let (label, mut own) = (source::label(path, "standard input"), Warnings::default());
    let file = RasterFile::open(path, band, &mut own).map_err(|failure| failure.in_file(&label))?;
    own.take().into_iter().for_each(|warning| warnings.add(warning.in_file(&label)));
    Ok(file)
}

impl RasterFile {
    fn open(path: &Path, band: Option<usize>, warnings: &mut Warnings) -> Result<Self> {
        let start = first_bytes(path)?;
        let (cells, size, mut metadata);
        if geotiff::is_tiff(&start) {
            let header = geotiff::Header::read(path)?;
            let band = choose_band(header.bands(), band, warnings)?;
            let (tiff, described) = header.open(band, sidecars::aux_xml(path, band)?, warnings)?;
            (size, metadata, cells) = (tiff.size(), described, Cells::GeoTiff(Box::new(tiff)));
            if metadata.transform.is_none() {
                metadata = metadata.or(sidecars::world_file(path)?);
            }
        } else if ascii_grid::is_ascii_grid(&start) {
            let band = choose_band(Bands::ONE, band, warnings)?;
            let (text, described) = AsciiGrid::open(path, &start)?;
            metadata = sidecars::aux_xml(path, band)?.or(described);
            (size, cells) = (text.size, Cells::AsciiGrid(text));
        } else {
            return Err(other_formats::of_file(path, &start));
        }
        // A .prj is the only place for an ASCII grid's CRS, even where a shapefile shares it.
        if metadata.crs.is_none() && (matches!(cells, Cells::AsciiGrid(_)) || !sidecars::has_shapefile(path))
        {
            metadata = metadata.or(sidecars::projection(path)?);
        }

        let transform = metadata.transform.ok_or_else(|| match metadata.has_control_points {
            true => unsupported("is placed by ground control points", warp("", path)),
            false => Failure::new("does not say where it lies on the map").cure(grid::assign_position(path)),
        })?;
        if [metadata.scale, metadata.offset].iter().flatten().any(|number| !number.is_finite()) {
            let command = command("gdal_translate -a_scale 1 -a_offset 0", path);
            return Err(Failure::new("has a scale or an offset that is not a finite number")
                .cure(format!("give it the right ones, as in {command}")));
        }
        let crs = metadata.crs.take().filter(|crs| !undefined_crs::is_undefined(crs));
        Ok(Self { path: path.to_owned(), grid: Grid::new(size, transform, crs, path)?, metadata, cells })
    }

    /// An array in the place of a file, under a name for messages.
    pub(crate) fn of_array(array: CellArray, name: &str) -> Result<Self> {
        if array.size().contains(&0) {
            return Err(Failure::new("has no cells").in_file(name));
        }
        let (path, mut metadata) =
            (PathBuf::from(name), array.crs.as_deref().map(Metadata::of_crs).unwrap_or_default());
        let grid =
            Grid::new(array.size(), array.transform, metadata.crs.take(), &path).map_err(|failure| {
                Failure::new(failure.statement())
                    .in_file(name)
                    .cure("give a transform whose rows run along the x axis")
            })?;
        Ok(Self { path, grid, metadata, cells: Cells::Array(array) })
    }

    pub(crate) fn grid(&self) -> &Grid {
        &self.grid
    }

    /// Whether the file gives a colour for each value, as those of classes do.
    pub(crate) fn is_palette(&self) -> bool {
        matches!(&self.cells, Cells::GeoTiff(tiff) if tiff.is_palette)
    }

    /// The metres in a unit of the coordinates, if the file states that beside the code of its CRS.
    pub(crate) fn coordinate_unit(&self) -> Option<f64> {
        self.metadata.coordinate_unit
    }

    pub(crate) fn set_crs(&mut self, crs: CrsLabel) {
        self.grid.crs = Some(crs);
    }

    /// The name of the band's unit, if it has one that is no known length.
    pub(crate) fn unknown_unit(&self) -> Option<&str> {
        self.metadata.unit_name.as_deref().filter(|name| units::of_name(name).is_none())
    }

    pub(crate) fn read(&self, reading: Reading<'_>, warnings: &mut Warnings) -> Result<Raster> {
        let name = self.path.display();
        let grid = self.grid.coarsened(reading.factor).map_err(|failure| failure.in_file(&name))?;
        let Gathered { values, partly_empty, markers } =
            self.read_cells(&grid, reading).map_err(|failure| failure.in_file(&name))?;
        // An undeclared marker would be taken for a cliff, or for a cost that no route can pay.
        if !markers.is_empty() {
            let markers: Vec<_> = markers.into_iter().map(cell_value).collect();
            let cause = format!(
                "has cells of {}, far from all its other values, but does not declare them as no data",
                markers.join(" and ")
            );
            let cure = Cure::DeclareNoData(markers.join(",")).when("if they stand for missing values");
            warnings.add(Warning::new(cause).in_file(&name).cure(cure));
        }
        let (Grid { crs, columns, rows, origin, cell }, metres_per_value) =
            (grid, self.metadata.metres_per_value());
        Ok(Raster { crs, columns, rows, origin, cell, values, partly_empty, metres_per_value })
    }

    fn read_cells(&self, grid: &Grid, reading: Reading<'_>) -> Result<Gathered> {
        let mut result = Coarsener::new(&self.grid, grid, Conversion::new(&self.metadata, reading))?;
        match &self.cells {
            Cells::GeoTiff(tiff) => tiff.read(self.metadata.no_data, &mut result)?,
            Cells::AsciiGrid(text) => text.read(self.metadata.no_data, &mut result)?,
            Cells::Array(array) => array.read(&mut result)?,
        }
        Ok(result.finish())
    }
}

fn first_bytes(path: &Path) -> Result<Vec<u8>> {
    if path.is_dir() {
        return Err(other_formats::of_folder(path));
    }
    if source::is_standard_stream(path) || (path.exists() && !path.is_file()) {
        return Err(Failure::new("a raster cannot be read from a pipe").cure("save it to a file first"));
    }
    let mut start = Vec::new();
    match File::open(path).and_then(|file| file.take(markup::START_BYTES as u64).read_to_end(&mut start)) {
        Ok(_) => Ok(start),
        Err(error) if error.kind() == ErrorKind::NotFound => Err(Failure::new("no such file")),
        Err(error) => Err(Failure::new(format!("cannot be read: {error}")).caused_by(&error)),
    }
}

/// The index of the band to read, from 0.
fn choose_band(bands: Bands, wanted: Option<usize>, warnings: &mut Warnings) -> Result<usize> {
    let (total, cure) = (count(bands.count, "band"), Cure::ChooseBand(bands.count));
    match wanted {
        Some(band) if (1..=bands.count).contains(&band) => return Ok(band - 1),
        Some(band) => return Err(Failure::new(format!("has {total}, and no band {band}")).cure(cure)),
        None if bands.is_picture => {
            let cause =
                "is a colour picture, whose values are hardly heights or costs; its first band is read";
            warnings.add(Warning::new(cause).cure("use the data from which it was drawn").or_cure(cure));
        }
        None if bands.count - usize::from(bands.alpha.is_some()) > 1 => {
            warnings.add(Warning::new(format!("has {total}, of which the first is read")).cure(cure));
        }
        None => {}
    }
    Ok(0)
}
