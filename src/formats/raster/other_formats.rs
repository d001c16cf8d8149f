//! The refusal of a file that is neither a GeoTIFF nor an Esri ASCII grid, by the name of its format.

use std::fs::File;
use std::path::Path;

use memchr::memmem;

use super::command::{command, translate, unsupported};
use crate::failure::Failure;
use crate::formats::format::{self, Format};
use crate::formats::request::quote;
use crate::formats::{archive, foreign, gzip, source};

/// How much of a GeoPackage is searched for the definition of a table of tiles.
const SCHEMA_BYTES: usize = 1 << 20;

/// A format's name, the marks that its files start with, and its extensions.
type OtherFormat = (&'static str, &'static [&'static [u8]], &'static [&'static str]);

const RASTERS: &[OtherFormat] = &[
    ("an Erdas Imagine raster", &[b"EHFA_HEADER_TAG"], &["img"]),
    ("a GDAL virtual raster (VRT)", &[b"<VRTDataset"], &[]),
    ("NetCDF or HDF", &[b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF", b"\x0e\x03\x13\x01"], &["nc", "hdf"]),
    ("a JPEG 2000 image", &[b"\0\0\0\x0cjP  ", b"\xff\x4f\xff\x51"], &["jp2"]),
    ("a PNG image", &[b"\x89PNG"], &[]),
    ("a JPEG image", &[b"\xff\xd8\xff"], &[]),
    ("GRIB", &[b"GRIB"], &["grb", "grib", "grib2"]),
    ("a Surfer grid", &[b"DSAA", b"DSBB", b"DSRB"], &[]),
    ("a GRASS ASCII raster", &[b"north:"], &[]),
    ("an SRTM height file", &[], &["hgt"]),
    ("a DTED height file", &[b"UHL1"], &["dt0", "dt1", "dt2"]),
    ("a USGS DEM file", &[], &["dem"]),
    ("an Esri binary grid", &[], &["adf"]),
    ("a raw raster with a header file", &[], &["bil", "bip", "bsq", "flt"]),
    ("a SAGA grid", &[], &["sdat"]),
    ("an Idrisi raster", &[], &["rst"]),
    ("an ECW or MrSID image", &[], &["ecw", "sid"]),
    ("a list of x, y and z", &[], &["xyz"]),
];

fn by_extension(path: &Path) -> Option<&'static str> {
    let extension = format::extension(path);
    RASTERS.iter().find(|(_, _, extensions)| extensions.contains(&extension.as_str())).map(|entry| entry.0)
}

/// Whether a file that is no GeoTIFF and no ASCII grid is in a format of layers, and holds no raster.
pub(super) fn is_layer(path: &Path, start: &[u8]) -> bool {
    let is_known = Format::of_signature(start)
        .or_else(|| Format::of_path(path))
        .is_some_and(|format| format != Format::Xy);
    if archive::is_zip(start) {
        return raster_in_zip(path).is_none();
    }
    if gzip::is_gzip(start) {
        return !has_raster_extension(&path.with_extension(""));
    }
    is_known && !has_raster_extension(path) && (!has_tiles(path, start) || has_features(path))
}

fn has_raster_extension(path: &Path) -> bool {
    ["tif", "tiff", "asc"].contains(&format::extension(path).as_str()) || by_extension(path).is_some()
}

fn has_tiles(path: &Path, start: &[u8]) -> bool {
    Format::of_signature(start) == Some(Format::GeoPackage)
        && memmem::find(&source::start(path, SCHEMA_BYTES), b"tile_data").is_some()
}

/// Whether a GeoPackage has the spatial index of a layer.
fn has_features(path: &Path) -> bool {
    memmem::find(&source::start(path, SCHEMA_BYTES), b"USING rtree").is_some()
}

fn raster_in_zip(path: &Path) -> Option<String> {
    let zip = zip::ZipArchive::new(File::open(path).ok()?).ok()?;
    zip.file_names().flatten().map(|name| name.to_string()).find(|name| has_raster_extension(Path::new(name)))
}

pub(super) fn of_folder(path: &Path) -> Failure {
    match path.join("hdr.adf").exists() {
        true => unsupported("is an Esri binary grid", translate("", path)),
        false => Failure::new("is a folder").cure("name a file in it"),
    }
}

pub(super) fn of_file(path: &Path, start: &[u8]) -> Failure {
    if start.trim_ascii().is_empty() {
        return Failure::new("is empty");
    }
    if gzip::is_gzip(start) {
        let inside = format!("/vsigzip/{}", path.display());
        return packed("is packed with gzip").or_cure(translate("", Path::new(&inside)));
    }
    if archive::is_zip(start) {
        return of_zip(path);
    }
    let signature = Format::of_signature(start);
    if has_tiles(path, start) {
        return unsupported("is a raster in a GeoPackage or other database", translate("", path));
    }
    let marked = RASTERS.iter().find(|(_, marks, _)| marks.iter().any(|mark| start.starts_with(mark)));
    if let Some(name) = marked.map(|entry| entry.0).or_else(|| by_extension(path)) {
        return unsupported(&format!("is {name}"), translate("", path));
    }
    if let Some(format) = signature.or_else(|| Format::of_path(path)).filter(|format| *format != Format::Xy) {
        let command = command("gdal_rasterize -a FIELD -tr SIZE SIZE -a_nodata -9999", path);
        return Failure::new(format!("is a vector layer or table ({format}), not a raster"))
            .cure(format!("make a raster of one of its fields with {command}"));
    }
    // A failed download, or a Git LFS pointer, has the name of the raster that it should have been.
    let is_misnamed = ["tif", "tiff", "asc"].contains(&format::extension(path).as_str());
    foreign::of_path(path, start).filter(|_| is_misnamed).unwrap_or_else(|| {
        Failure::new("is neither a GeoTIFF nor an Esri ASCII grid")
            .cure(format!("if it is a raster, {}", translate("", path)))
    })
}

fn packed(cause: &str) -> Failure {
    Failure::new(format!("{cause}, and a raster is read only from a plain file")).cure("unpack it first")
}

fn of_zip(path: &Path) -> Failure {
    let Some(member) = raster_in_zip(path) else { return packed("is a zip archive") };
    let inside = format!("/vsizip/{}/{member}", path.display());
    packed(&format!("is a zip archive that holds {}", quote(&member)))
        .or_cure(translate("", Path::new(&inside)))
}
