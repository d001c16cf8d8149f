//! One geometry object, by the first of three ways that can read it: our scanner for a plain Point or
//! LineString, the `geojson` crate for anything else that is valid, and the crate again after a repair.

use geojson::{Geometry, GeometryValue, Position};
use serde_json::Value;

use super::repair;
use super::scanner::Scanner;
use crate::failure::Result;
use crate::formats::shapes::{Shapes, unusable};
use crate::layer;

/// How many arrays and objects lie around a feature's geometry.
const DEPTH: usize = 3;

/// Keeps its buffers from one geometry to the next.
#[derive(Default)]
pub(in crate::formats) struct GeometryReader {
    vertices: Vec<layer::Position>,
    /// The `crs` members that the geometries had, for the caller to take.
    pub(in crate::formats) crs_members: Vec<Value>,
}

/// The coordinates of a geometry that the scanner reads itself.
enum Plain {
    Point([f64; 2], Option<f64>),
    /// The vertices are in the reader's buffer.
    Line,
}

impl GeometryReader {
    /// Adds a geometry to the open feature. After a failure that can be skipped, the scanner is past it.
    pub(in crate::formats) fn read(&mut self, json: &mut Scanner, shapes: &mut Shapes) -> Result<()> {
        if json.eat_null() {
            return Ok(());
        }
        let start = json.offset;
        match self.plain(json) {
            Some(Plain::Point(position, height)) => shapes.point(position, height),
            Some(Plain::Line) => shapes.line(&self.vertices),
            None => {
                json.offset = start;
                self.read_with_crate(json, shapes)
            }
        }
    }

    /// The fast path: an object with just `type` and `coordinates`, in either order.
    #[inline]
    fn plain(&mut self, json: &mut Scanner) -> Option<Plain> {
        let (mut kind, mut coordinates) = (None, None);
        json.eat(b'{').then_some(())?;
        while let Some(key) = json.key().ok()? {
            match &*key {
                "type" => {
                    kind = Some(json.string().ok().filter(|kind| matches!(&**kind, "Point" | "LineString"))?)
                }
                "coordinates" => coordinates = Some(self.plain_coordinates(json)?),
                _ => return None,
            }
            json.end_item(b'}').ok()?;
        }
        match (&*kind?, coordinates?) {
            ("Point", plain @ Plain::Point(..)) | ("LineString", plain @ Plain::Line) => Some(plain),
            _ => None,
        }
    }

    #[inline]
    fn plain_coordinates(&mut self, json: &mut Scanner) -> Option<Plain> {
        json.eat(b'[').then_some(())?;
        if json.peek() != b'[' {
            return rest_of_position(json).map(|(position, height)| Plain::Point(position, height));
        }
        self.vertices.clear();
        while json.eat(b'[') {
            let ([x, y], height) = rest_of_position(json)?;
            self.vertices.push([x, y, height.unwrap_or(f64::NAN)]);
            json.end_item(b']').ok()?;
        }
        json.eat(b']').then_some(Plain::Line)
    }

    #[inline(never)]
    fn read_with_crate(&mut self, json: &mut Scanner, shapes: &mut Shapes) -> Result<()> {
        let mut stream = serde_json::Deserializer::from_str(&json.text[json.offset..]).into_iter();
        let geometry = match stream.next() {
            Some(Ok(geometry)) => {
                json.offset += stream.byte_offset();
                geometry
            }
            // A fault in the JSON itself ends the reading here, with the scanner at its place.
            _ => repair::decode(json.tree(DEPTH)?, shapes)?,
        };
        self.add(geometry, shapes)
    }

    fn add(&mut self, geometry: Geometry, shapes: &mut Shapes) -> Result<()> {
        self.crs_members.extend(geometry.foreign_members.and_then(|mut members| members.remove("crs")));
        match geometry.value {
            GeometryValue::Point { coordinates } => add_point(&coordinates, shapes),
            GeometryValue::MultiPoint { coordinates } => {
                shapes.multi();
                coordinates.iter().try_for_each(|position| add_point(position, shapes))
            }
            GeometryValue::LineString { coordinates } => self.add_line(&coordinates, shapes),
            GeometryValue::MultiLineString { coordinates } => {
                shapes.multi();
                coordinates.iter().try_for_each(|line| self.add_line(line, shapes))
            }
            GeometryValue::GeometryCollection { geometries } => {
                geometries.into_iter().try_for_each(|member| self.add(member, shapes))
            }
            GeometryValue::Polygon { coordinates } => self.add_polygon(&coordinates, shapes),
            GeometryValue::MultiPolygon { coordinates } => {
                shapes.multi();
                coordinates.iter().try_for_each(|polygon| self.add_polygon(polygon, shapes))
            }
        }
    }

    fn add_line(&mut self, positions: &[Position], shapes: &mut Shapes) -> Result<()> {
        self.fill(positions, shapes)?;
        shapes.line(&self.vertices)
    }

    fn add_polygon(&mut self, rings: &[Vec<Position>], shapes: &mut Shapes) -> Result<()> {
        rings.iter().enumerate().try_for_each(|(index, ring)| {
            self.fill(ring, shapes)?;
            shapes.ring(&self.vertices, index > 0)
        })
    }

    fn fill(&mut self, positions: &[Position], shapes: &mut Shapes) -> Result<()> {
        self.vertices.clear();
        for position in positions {
            self.vertices.extend(numbers(position, shapes)?);
        }
        Ok(())
    }
}

/// Two or three numbers and the closing bracket.
#[inline]
fn rest_of_position(json: &mut Scanner) -> Option<([f64; 2], Option<f64>)> {
    let x = json.real()?;
    json.eat(b',').then_some(())?;
    let y = json.real()?;
    let height = if json.eat(b',') { Some(json.real()?) } else { None };
    json.eat(b']').then_some(([x, y], height))
}

fn add_point(position: &Position, shapes: &mut Shapes) -> Result<()> {
    numbers(position, shapes)?.map_or(Ok(()), |[x, y, z]| shapes.point([x, y], Some(z)))
}

/// Nothing for an empty position. A fourth number is noted as a measure.
fn numbers(position: &Position, shapes: &mut Shapes) -> Result<Option<layer::Position>> {
    if position.len() > 3 {
        shapes.note_measures();
    }
    match *position.as_slice() {
        [] => Ok(None),
        [_] => Err(unusable(repair::SHORT_POSITION)),
        [x, y] => Ok(Some([x, y, f64::NAN])),
        [x, y, z, ..] => Ok(Some([x, y, z])),
    }
}
