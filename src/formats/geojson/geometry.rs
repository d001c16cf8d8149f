//! A geometry's coordinates, which may come before the type that says what they mean.

use super::json::Scanner;
use crate::failure::{Failure, Result};
use crate::formats::request::quote;
use crate::formats::shapes::Shapes;

/// Nested arrays of positions, flattened. One is reused for every geometry of a file.
#[derive(Default)]
pub(super) struct Coordinates {
    positions: Vec<[f64; 2]>,
    heights: Vec<Option<f64>>,
    has_measures: bool,
    /// Where each array at the second level ends in `positions`.
    ends: Vec<usize>,
    /// How many arrays lie around each position.
    depth: Option<usize>,
}

impl Coordinates {
    pub(super) fn read(&mut self, json: &mut Scanner) -> Result<()> {
        self.positions.clear();
        self.heights.clear();
        self.ends.clear();
        (self.has_measures, self.depth) = (false, None);
        if json.eat_null() { Ok(()) } else { self.array(json, 0) }
    }

    fn array(&mut self, json: &mut Scanner, depth: usize) -> Result<()> {
        json.expect(b'[', "an array of coordinates")?;
        if !matches!(json.peek(), b'[' | b']') {
            if *self.depth.get_or_insert(depth) != depth {
                return Err(Failure::new("the coordinates are nested unevenly"));
            }
            return self.position(json);
        }
        if depth > 2 && json.peek() == b'[' {
            return Err(Failure::new("the coordinates are nested deeper than any geometry's"));
        }
        while !json.eat(b']') {
            self.array(json, depth + 1)?;
            json.end_item(b']')?;
        }
        if depth == 1 {
            self.ends.push(self.positions.len());
        }
        Ok(())
    }

    fn position(&mut self, json: &mut Scanner) -> Result<()> {
        let mut numbers = [None; 3];
        let mut count = 0;
        while !json.eat(b']') {
            let number = coordinate(json)?;
            match numbers.get_mut(count) {
                Some(slot) => *slot = number,
                None => self.has_measures |= number.is_some(),
            }
            count += 1;
            json.end_item(b']')?;
        }
        match numbers {
            [Some(x), Some(y), height] => {
                self.positions.push([x, y]);
                self.heights.push(height);
                Ok(())
            }
            // Exporters write [null, null] for a row without a location.
            [None, None, _] if self.depth == Some(0) => Ok(()),
            _ => Err(Failure::new("a position needs two finite numbers")),
        }
    }

    /// Adds the coordinates to the open feature, as a geometry of the given type.
    pub(super) fn add_to(&self, shapes: &mut Shapes, kind: &str) -> Result<()> {
        let kinds = ["Point", "MultiPoint", "LineString", "MultiLineString", "Polygon", "MultiPolygon"];
        let Some(kind) = kinds.into_iter().find(|known| known.eq_ignore_ascii_case(kind)) else {
            return Err(Failure::new(format!("{} is not a GeoJSON geometry type", quote(kind))));
        };
        if self.has_measures {
            shapes.note_measures();
        }
        if kind.starts_with("Multi") {
            shapes.multi();
        }
        match (kind, self.depth) {
            (_, None) => Ok(()),
            ("Polygon" | "MultiPolygon", _) => Err(shapes.unwanted("polygons")),
            ("Point", Some(0)) | ("MultiPoint", Some(1)) => self
                .positions
                .iter()
                .zip(&self.heights)
                .try_for_each(|(&xy, &height)| shapes.point(xy, height)),
            ("LineString", Some(1)) => shapes.line(&self.positions),
            ("MultiLineString", Some(2)) => {
                let starts = [0].iter().chain(&self.ends);
                starts.zip(&self.ends).try_for_each(|(&start, &end)| shapes.line(&self.positions[start..end]))
            }
            _ => Err(Failure::new(format!("the coordinates are not nested as those of a {kind}"))),
        }
    }
}

/// A number, which exports from spreadsheets put in quotes, or nothing.
fn coordinate(json: &mut Scanner) -> Result<Option<f64>> {
    if json.eat_null() {
        return Ok(None);
    }
    if json.peek() != b'"' {
        return json.real().map(Some);
    }
    match json.string()?.trim() {
        "" => Ok(None),
        text => text
            .parse()
            .map(Some)
            .map_err(|_| Failure::new(format!("the coordinate {} is not a finite number", quote(text)))),
    }
}
