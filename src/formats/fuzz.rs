//! Entry points for the targets in fuzz/. A reader must not panic, and what it reads must survive our writers.

use std::path::Path;
use std::sync::Once;

use super::format::Format;
pub use super::raster::fuzz::{ascii_grid, geotiff};
use super::request::{ReadOptions, Request};
use super::{delimited, flatgeobuf, geojson, geopackage, geoparquet, input, kml, shapefile, shapes, tsplib};
use crate::failure::{Result, Warnings};
use crate::layer::{self, Layer, SHAPES, Shape};

/// Parts a shapefile's .shp, .shx, .dbf, .prj and .cpg in one input.
const SEPARATOR: &[u8] = b"\n--\n";

/// GeoJSON and its sequences, lists of records, and the answers of Overpass.
pub fn geojson(bytes: &[u8]) {
    exercise(Format::GeoJson, &[bytes]);
}

/// TSPLIB.
pub fn tsplib(bytes: &[u8]) {
    exercise(Format::Tsplib, &[bytes]);
}

/// CSV, TSV and bare text, with angles, and locations in one cell.
pub fn delimited(bytes: &[u8]) {
    exercise(Format::Csv, &[bytes]);
}

/// The files of a shapefile, with a line of two hyphens between them.
pub fn shapefile(bytes: &[u8]) {
    let ends = memchr::memmem::find_iter(bytes, SEPARATOR).chain([bytes.len()]);
    let mut next = 0;
    let files = ends.map(|end| &bytes[std::mem::replace(&mut next, end + SEPARATOR.len())..end]);
    exercise(Format::Shapefile, &files.collect::<Vec<_>>());
}

/// FlatGeobuf.
pub fn flatgeobuf(bytes: &[u8]) {
    exercise(Format::FlatGeobuf, &[bytes]);
}

/// KML.
pub fn kml(bytes: &[u8]) {
    exercise(Format::Kml, &[bytes]);
}

/// GPX.
pub fn gpx(bytes: &[u8]) {
    exercise(Format::Gpx, &[bytes]);
}

/// GeoParquet, and plain Parquet.
pub fn geoparquet(bytes: &[u8]) {
    exercise(Format::GeoParquet, &[bytes]);
}

/// An .xls file, or the content.xml of an .ods file. A checksum would stop nearly every change to a zipped one.
pub fn spreadsheet(bytes: &[u8]) {
    if !bytes.starts_with(b"<") {
        return exercise(Format::Spreadsheet, &[bytes]);
    }
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let options = zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, content) in [("META-INF/manifest.xml", &[][..]), ("content.xml", bytes)] {
        archive.start_file(name, options).expect("memory can be written to");
        std::io::Write::write_all(&mut archive, content).expect("memory can be written to");
    }
    exercise(Format::Spreadsheet, &[archive.finish().expect("memory can be written to").get_ref()]);
}

/// A GeoPackage's geometry cell. The file around it is SQLite's to parse.
pub fn geometry_blob(bytes: &[u8]) {
    let _ = geopackage::read_blob(bytes, &mut shapes::Shapes::new(None), &mut Vec::new());
}

fn read(format: Format, shape: Shape, files: &[&[u8]]) -> Result<Layer> {
    let options = ReadOptions { format: Some(format), skip_invalid: true, ..ReadOptions::default() };
    let mut sidecar = |extension: &str| {
        let found = shapefile::READ_EXTENSIONS.iter().zip(files).find(|(known, _)| **known == extension);
        Ok(found.map(|(_, bytes)| bytes.to_vec()))
    };
    let mut request = Request::new(Some(shape), &options, "layer".to_owned())?;
    let mut layer = input::read_packed(files[0].to_vec(), Path::new(""), &mut sidecar, &mut request)?;
    if let Some(polygons) = request.polygons {
        layer.geometry = layer::places(&layer.geometry, &polygons, true);
    }
    Ok(layer)
}

fn exercise(format: Format, files: &[&[u8]]) {
    static POOL: Once = Once::new();
    // Handing such small jobs to another thread would take most of the time.
    POOL.call_once(|| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(1)
            .use_current_thread()
            .build_global()
            .expect("no pool yet")
    });
    for shape in SHAPES {
        let Ok(layer) = read(format, shape, files) else { continue };
        assert!(
            layer
                .fields
                .iter()
                .map(|field| &field.values)
                .chain(&layer.ids)
                .all(|values| values.len() == layer.geometry.len())
        );
        // The jobs write no layer of which nothing has a location.
        if layer.geometry.vertices().is_empty() && layer.geometry.len() > 0 {
            continue;
        }
        for format in [
            Format::GeoJson,
            Format::Csv,
            Format::FlatGeobuf,
            Format::Shapefile,
            Format::Tsplib,
            Format::Kml,
            Format::GeoParquet,
        ] {
            let Some(files) = write(format, &layer) else { continue };
            let files: Vec<&[u8]> = files.iter().map(Vec::as_slice).collect();
            let back =
                read(format, shape, &files).unwrap_or_else(|failure| panic!("our {format}: {failure:?}"));
            let mut vertices = [&back, &layer].map(|layer| layer.geometry.vertices().to_vec());
            // A shapefile turns rings round, and KML gathers the features of each folder.
            if format == Format::Kml || (format, shape) == (Format::Shapefile, Shape::Polygon) {
                vertices
                    .iter_mut()
                    .for_each(|all| all.sort_by(|a, b| a.partial_cmp(b).expect("they are finite")));
            }
            assert_eq!(vertices[0], vertices[1], "our {format}");
        }
    }
}

/// The files of a layer, or nothing if the format cannot hold it.
fn write(format: Format, layer: &Layer) -> Option<Vec<Vec<u8>>> {
    let (mut out, warnings) = (Vec::new(), &mut Warnings::default());
    match format {
        Format::GeoJson => geojson::write_collection(&mut out, layer, warnings),
        Format::Csv => delimited::write_table(&mut out, layer, b',', warnings),
        Format::FlatGeobuf => flatgeobuf::write(&mut out, layer, warnings),
        Format::Kml => kml::write(&mut out, layer, warnings),
        Format::GeoParquet => geoparquet::write(&mut out, layer, warnings),
        Format::Tsplib if layer.geometry.shape() == Shape::Point => tsplib::write(&mut out, layer, warnings),
        // A shapefile takes numbers below -1e38 for no data.
        Format::Shapefile if layer.geometry.vertices().iter().all(|[x, _]| *x > -1e38) => {
            let writer = shapefile::Writer::new(layer, warnings).ok()?;
            let mut files = vec![Vec::new(); 3];
            for (extension, out) in writer.extensions().zip(&mut files) {
                writer.write(extension, out).expect("memory can be written to");
            }
            return Some(files);
        }
        _ => return None,
    }
    .expect("memory can be written to");
    Some(vec![out])
}
