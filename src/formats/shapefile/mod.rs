//! Shapefiles: geometry in .shp and .shx, attributes in .dbf, and .prj and .cpg beside them.
//!
//! The `shapefile` crate decodes each record. The rest is done here, for these reasons:
//!
//! - Its reader stops without an error after a record that an editor moved to the end of the file.
//! - Its writer cannot write a null shape.
//! - With its `dbase`, a deleted row shifts attributes onto the wrong points, and GDAL's null date fails the
//!   read. It writes the numbers of a numeric field from doubles, which rounds long integers.

mod dbf_read;
mod dbf_write;
mod family;
mod header;
mod shp_read;
mod shp_write;

pub(super) use family::{family, sibling};
pub(super) use header::{HEADER_BYTES, shape_in_header};

use std::io;

use super::encoding::{self, Encoding};
use super::request::{Request, quote};
use super::rows::Sink;
use super::source::Sidecar;
use super::{limits, undefined_crs};
use crate::failure::{Failure, Result, Warnings};
use crate::layer::{CrsLabel, Layer};
use dbf_read::Table;
use dbf_write::TableWriter;
use shp_write::ShapeWriter;

/// The extensions that a reader may ask for.
pub(super) const READ_EXTENSIONS: [&str; 5] = ["shp", "shx", "dbf", "prj", "cpg"];

pub(super) fn read(shp: &[u8], sidecar: Sidecar, request: &mut Request) -> Result<Layer> {
    let records = shp_read::records(shp, sidecar("shx")?.as_deref())?;
    let mut text = |extension: &str| -> Result<Option<String>> {
        let Some(mut bytes) = sidecar(extension)? else { return Ok(None) };
        // Some writers end the text with zeros. In UTF-16, one zero belongs to the last character.
        let is_utf_16 = bytes.get(1) == Some(&0) || bytes.starts_with(b"\xff\xfe");
        let last = bytes.iter().rposition(|&byte| byte != 0);
        bytes.truncate(last.map_or(0, |last| last + 1 + usize::from(is_utf_16)));
        let text = encoding::decode_file(bytes, None, &mut Warnings::default()).map_err(|_| {
            Failure::new(format!("its .{extension} file is not text")).cure("mend or remove that file")
        })?;
        Ok(Some(text.trim().to_owned()).filter(|text| !text.is_empty()))
    };
    let crs = text("prj")?.map(|wkt| CrsLabel { definition: Some(wkt), ..CrsLabel::default() });
    let code_page = if request.encoding.is_some() { None } else { text("cpg")? };
    let encoding = request.encoding.or_else(|| {
        let label = code_page?;
        Encoding::from_label(&label).or_else(|| {
            request.warnings.push(format_args!("the encoding {} in the .cpg file is unknown", quote(&label)));
            None
        })
    });
    let dbf = sidecar("dbf")?;
    let table = dbf.as_deref().map(|dbf| Table::open(dbf, records.len())).transpose()?;
    let is_live = |record: usize| table.as_ref().is_none_or(|table| !table.is_deleted(record));
    let geometry = shp_read::geometry(&records, is_live, request)?;
    let fields = table.map_or(Ok(Vec::new()), |table| table.columns(encoding, request))?;
    Ok(Layer { name: request.name.clone(), crs, geometry, ids: None, fields })
}

/// The files of a shapefile, measured and found to fit before a byte is written.
pub(super) struct Writer<'a> {
    shapes: ShapeWriter<'a>,
    table: TableWriter<'a>,
    prj: Option<&'a str>,
}

impl<'a> Writer<'a> {
    pub(super) fn new(layer: &'a Layer, warnings: &mut Warnings) -> Result<Self> {
        let (shapes, table) = (ShapeWriter::new(&layer.geometry), TableWriter::new(layer, warnings)?);
        for (extension, bytes) in [("shp", shapes.file_bytes()), ("dbf", table.file_bytes())] {
            if bytes > limits::SHAPEFILE_BYTES {
                let cause =
                    format!("its .{extension} would take {bytes} bytes, and a shapefile ends at 2 GB");
                return Err(Failure::new(cause).cure("write a GeoPackage (.gpkg)"));
            }
        }
        let prj = layer.crs.as_ref().and_then(|crs| {
            crs.esri_wkt.as_deref().or(crs.definition.as_deref()).or_else(|| {
                warnings.add(undefined_crs::lost("a shapefile", crs));
                None
            })
        });
        Ok(Self { shapes, table, prj })
    }

    /// The extensions of the files to write, the main one first.
    pub(super) fn extensions(&self) -> impl Iterator<Item = &'static str> {
        READ_EXTENSIONS.into_iter().filter(|&extension| extension != "prj" || self.prj.is_some())
    }

    pub(super) fn write(&self, extension: &str, out: Sink) -> io::Result<()> {
        match extension {
            "shp" => self.shapes.write_shapes(out),
            "shx" => self.shapes.write_index(out),
            "dbf" => self.table.write(out),
            "prj" => out.write_all(self.prj.unwrap_or_default().as_bytes()),
            _ => out.write_all(b"UTF-8"),
        }
    }
}
