//! Finds the records of a .shp file, and has the `shapefile` crate decode them.

use std::io::Cursor;

use shapefile::{Point, PointM, PointZ, PolygonRing, ReadableShape, Shape as Record};

use super::header::HEADER_BYTES;
use crate::failure::{Cure, Failure, Result};
use crate::formats::bytes::array_at;
use crate::formats::format::Format;
use crate::formats::request::Request;
use crate::formats::rings;
use crate::formats::shapes::{Shapes, unusable};
use crate::layer::{Geometry, Position, signed_area};

/// Lengths and offsets are big-endian counts of 16-bit words.
fn words_at(bytes: &[u8], offset: usize) -> Option<usize> {
    (u32::from_be_bytes(array_at(bytes, offset)?) as usize).checked_mul(2)
}

/// The content of each record. An editor may move records and leave gaps, so a sound index is followed.
pub(super) fn records<'a>(shp: &'a [u8], shx: Option<&[u8]>) -> Result<Vec<&'a [u8]>> {
    if shp.len() >= 4 && Format::of_signature(shp) != Some(Format::Shapefile) {
        return Err(Failure::new("is not a shapefile").cure(Cure::NameInputFormat));
    }
    let cut_off = || Failure::new("the file is cut off").cure("copy or export it again");
    let declared =
        words_at(shp, 24).filter(|_| shp.len() >= HEADER_BYTES).ok_or_else(|| cut_off().at("header"))?;
    let content_at = |offset: usize| shp.get(offset.checked_add(8)?..)?.get(..words_at(shp, offset + 4)?);
    if let Some(shx) = shx.filter(|shx| words_at(shx, 24) == Some(shx.len()) && shx.len() > HEADER_BYTES) {
        let offsets =
            shx[HEADER_BYTES..].chunks(8).map(|entry| words_at(entry, 0).filter(|&at| at >= HEADER_BYTES));
        let indexed: Option<Vec<&[u8]>> = offsets.map(|offset| content_at(offset?)).collect();
        // An index that lists the same bytes many times could ask for far more memory than the file has.
        let fits =
            |records: &Vec<&[u8]>| records.iter().map(|record| record.len()).sum::<usize>() <= shp.len();
        if let Some(records) = indexed.filter(fits) {
            return Ok(records);
        }
    }
    let mut records = Vec::new();
    let mut offset = HEADER_BYTES;
    let padding_start = shp.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
    loop {
        // The length in the header may be too short, so a record with the next number counts beyond it.
        let goes_on = array_at(shp, offset).map(u32::from_be_bytes) == Some(records.len() as u32 + 1);
        let is_padding = shp.len() >= declared && offset >= padding_start;
        if (offset >= declared && !goes_on) || is_padding {
            return Ok(records);
        }
        let content =
            content_at(offset).ok_or_else(|| cut_off().at(format_args!("record {}", records.len() + 1)))?;
        records.push(content);
        offset += 8 + content.len();
    }
}

pub(super) fn geometry(
    records: &[&[u8]],
    is_live: impl Fn(usize) -> bool,
    request: &mut Request,
) -> Result<Geometry> {
    let mut shapes = Shapes::new(request.shape);
    let mut scratch = Vec::new();
    for (index, record) in records.iter().enumerate().filter(|(index, _)| is_live(*index)) {
        let added = add(record, &mut shapes, &mut scratch);
        shapes.end_feature_or_skip(added, || format!("record {}", index + 1))?;
    }
    shapes.into_geometry(request)
}

fn add(content: &[u8], shapes: &mut Shapes, scratch: &mut Vec<Position>) -> Result<()> {
    let damaged = || unusable("the record is damaged");
    match array_at(content, 0).map(u32::from_le_bytes).ok_or_else(damaged)? {
        31 => return Err(shapes.unwanted("meshes")),
        kind => counts_fit(content, kind).filter(|&fit| fit).ok_or_else(damaged)?,
    };
    let length = i32::try_from(content.len()).map_err(|_| damaged())?;
    let record = Record::read_from(&mut Cursor::new(content), length).map_err(|_| damaged())?;
    if matches!(record, Record::Multipoint(_) | Record::MultipointM(_) | Record::MultipointZ(_)) {
        shapes.multi();
    }
    let mut point = |x: f64, y: f64, z: Option<f64>, m: f64| {
        if is_data(m) {
            shapes.note_measures();
        }
        if x < -1e38 && y < -1e38 { Ok(()) } else { shapes.point_or_empty([x, y], z.filter(|&z| is_data(z))) }
    };
    match record {
        Record::Point(p) => point(p.x, p.y, None, f64::NAN),
        Record::PointM(p) => point(p.x, p.y, None, p.m),
        Record::PointZ(p) => point(p.x, p.y, Some(p.z), p.m),
        Record::Multipoint(all) => all.points().iter().try_for_each(|p| point(p.x, p.y, None, f64::NAN)),
        Record::MultipointM(all) => all.points().iter().try_for_each(|p| point(p.x, p.y, None, p.m)),
        Record::MultipointZ(all) => all.points().iter().try_for_each(|p| point(p.x, p.y, Some(p.z), p.m)),
        Record::Polyline(line) => add_lines(line.parts(), shapes, scratch),
        Record::PolylineM(line) => add_lines(line.parts(), shapes, scratch),
        Record::PolylineZ(line) => add_lines(line.parts(), shapes, scratch),
        Record::Polygon(polygon) => add_polygons(polygon.rings(), shapes),
        Record::PolygonM(polygon) => add_polygons(polygon.rings(), shapes),
        Record::PolygonZ(polygon) => add_polygons(polygon.rings(), shapes),
        _ => Ok(()),
    }
}

/// The crate allocates for a record's counts before it reads, so they are first checked against its length.
fn counts_fit(content: &[u8], kind: u32) -> Option<bool> {
    let count_at = |offset| array_at(content, offset).map(|bytes| u64::from(u32::from_le_bytes(bytes)));
    Some(match kind {
        8 | 18 | 28 => 40 + 16 * count_at(36)? <= content.len() as u64,
        3 | 13 | 23 | 5 | 15 | 25 => {
            let (parts, points) = (count_at(36)?, count_at(40)?);
            let starts = (0..parts as usize).map(|part| count_at(44 + 4 * part)).chain([Some(points)]);
            44 + 4 * parts + 16 * points <= content.len() as u64
                && (parts == 0 || count_at(44)? == 0)
                && starts.is_sorted()
        }
        _ => true,
    })
}

/// The format takes anything below -1e38 for no data.
fn is_data(value: f64) -> bool {
    value > -1e38
}

/// The three types of vertex.
trait Vertex {
    /// x, y, Z and M.
    fn numbers(&self) -> [f64; 4];

    fn position(&self, shapes: &mut Shapes) -> Position {
        let [x, y, z, m] = self.numbers();
        if is_data(m) {
            shapes.note_measures();
        }
        [x, y, if is_data(z) { z } else { f64::NAN }]
    }
}

impl Vertex for Point {
    fn numbers(&self) -> [f64; 4] {
        [self.x, self.y, f64::NAN, f64::NAN]
    }
}

impl Vertex for PointM {
    fn numbers(&self) -> [f64; 4] {
        [self.x, self.y, f64::NAN, self.m]
    }
}

impl Vertex for PointZ {
    fn numbers(&self) -> [f64; 4] {
        [self.x, self.y, self.z, self.m]
    }
}

fn add_lines(parts: &[Vec<impl Vertex>], shapes: &mut Shapes, scratch: &mut Vec<Position>) -> Result<()> {
    parts.iter().try_for_each(|part| {
        scratch.clear();
        scratch.extend(part.iter().map(|vertex| vertex.position(shapes)));
        shapes.line(scratch)
    })
}

/// Outer rings run clockwise and holes anticlockwise, in any order.
fn add_polygons(all: &[PolygonRing<impl Vertex>], shapes: &mut Shapes) -> Result<()> {
    let (holes, outer): (Vec<Vec<Position>>, Vec<_>) = (all.iter())
        .map(|ring| ring.points().iter().map(|vertex| vertex.position(shapes)).collect::<Vec<_>>())
        .partition(|ring| signed_area(ring.iter().map(|&[x, y, _]| [x, y])) > 0.0);
    rings::add(&outer, &holes, shapes)
}
