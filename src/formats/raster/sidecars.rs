//! The files beside a raster: .aux.xml, the world file, .prj and .msk.

use std::path::{Path, PathBuf};

use super::grid::Transform;
use super::metadata::{Metadata, number};
use super::{aux_xml, prj};
use crate::failure::{Failure, Result, Warnings};
use crate::formats::{encoding, format, source};

/// Far above a raster attribute table, which is the most that such a file holds.
const MAX_BYTES: u64 = 256 << 20;

/// The file whose name is that of `stem` and this extension, in lower or in upper case.
fn find(stem: &Path, extension: &str) -> Option<PathBuf> {
    let spellings = [extension.to_owned(), extension.to_uppercase()];
    spellings.into_iter().map(|spelling| stem.with_added_extension(spelling)).find(|path| path.is_file())
}

fn sibling(raster: &Path, extension: &str) -> Option<PathBuf> {
    find(&raster.with_extension(""), extension)
}

/// Parses a file, unless it is missing or blank.
fn read(path: Option<PathBuf>, parse: impl Fn(&str) -> Result<Metadata>) -> Result<Metadata> {
    let Some(path) = path else { return Ok(Metadata::default()) };
    let load = || {
        if path.metadata()?.len() > MAX_BYTES {
            return Err(Failure::new(format!("is larger than the limit of {} MiB", MAX_BYTES >> 20)));
        }
        let text = encoding::decode_file(source::load(&path)?, None, &mut Warnings::default());
        match text.map_err(|_| Failure::new("is not text"))?.trim() {
            "" => Ok(Metadata::default()),
            text => parse(text),
        }
    };
    load().map_err(|failure| failure.in_file(path.display()).cure("mend or remove that file"))
}

pub(super) fn aux_xml(raster: &Path, band: usize) -> Result<Metadata> {
    read(find(raster, "aux.xml"), |text| aux_xml::parse(text, band))
}

pub(super) fn projection(raster: &Path) -> Result<Metadata> {
    let parse = |text: &str| prj::parse(text, raster).map_err(|failure| failure.in_file(raster.display()));
    read(sibling(raster, "prj"), parse)
}

/// Whether a .prj of the raster's name would be that of a shapefile.
pub(super) fn has_shapefile(raster: &Path) -> bool {
    sibling(raster, "shp").is_some()
}

pub(super) fn mask(raster: &Path) -> Option<PathBuf> {
    find(raster, "msk")
}

pub(super) fn world_file(raster: &Path) -> Result<Metadata> {
    let extensions = ["tfw", &format!("{}w", format::extension(raster)), "wld"];
    read(extensions.into_iter().find_map(|extension| sibling(raster, extension)), |text| {
        let transform = world_transform(text).ok_or_else(|| Failure::new("does not hold six numbers"))?;
        Ok(Metadata { transform: Some(transform), ..Metadata::default() })
    })
}

fn world_transform(text: &str) -> Option<Transform> {
    let numbers: Vec<f64> = text.split_whitespace().take(6).map(number).collect::<Option<_>>()?;
    let [width, y_per_column, x_per_row, height, x, y] = numbers.try_into().ok()?;
    // A world file gives the centre of the first cell.
    let corner = [x - (width + x_per_row) / 2.0, y - (y_per_column + height) / 2.0];
    Some([corner[0], width, x_per_row, corner[1], y_per_column, height])
}
