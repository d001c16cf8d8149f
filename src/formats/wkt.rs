//! Points and lines as well-known text, straight to and from the layer's flat arrays.

use super::limits;
use super::request::quote;
use super::rows::Text;
use super::shapes::Shapes;
use crate::failure::{Failure, Result};
use crate::layer::{Geometry, Shape};

/// Whether a cell starts as well-known text does.
pub(super) fn looks_like_wkt(cell: &str) -> bool {
    let start = cell[..cell.floor_char_boundary(24)].to_ascii_uppercase();
    let kinds = ["POINT", "LINESTRING", "POLYGON", "GEOMETRYCOLLECTION"];
    let rest = kinds.iter().find_map(|kind| start.trim_start_matches("MULTI").strip_prefix(kind));
    let opens = |rest: &str| rest.starts_with('(') || rest.starts_with("EMP");
    start.starts_with("SRID=") || rest.is_some_and(|rest| opens(rest.trim_start_matches([' ', 'Z', 'M'])))
}

/// Adds a geometry to the open feature. Returns the EPSG code of PostGIS's `SRID=4326;` prefix.
pub(super) fn read(text: &str, shapes: &mut Shapes, scratch: &mut Vec<[f64; 2]>) -> Result<Option<u32>> {
    let mut parser = Parser { whole: text, rest: text, shapes, vertices: scratch };
    let mut code = None;
    if let Some((_, rest)) = text.split_at_checked(5).filter(|(key, _)| key.eq_ignore_ascii_case("SRID=")) {
        let (number, rest) = rest.split_once(';').ok_or_else(|| parser.malformed())?;
        code = Some(number.parse().map_err(|_| parser.malformed())?).filter(|&code| code != 0);
        parser.rest = rest;
    }
    parser.geometry(0)?;
    if parser.rest.trim().is_empty() { Ok(code) } else { Err(parser.malformed()) }
}

struct Parser<'a> {
    whole: &'a str,
    rest: &'a str,
    shapes: &'a mut Shapes,
    vertices: &'a mut Vec<[f64; 2]>,
}

impl<'a> Parser<'a> {
    fn geometry(&mut self, depth: usize) -> Result<()> {
        limits::check_nesting(depth)?;
        let word = self.token();
        let kind = word.trim_end_matches(['Z', 'M', 'z', 'm']);
        let is = |name: &str| kind.eq_ignore_ascii_case(name);
        let tag = ["ZM", "Z", "M"].into_iter().find(|tag| self.eat_word(tag)).unwrap_or(&word[kind.len()..]);
        let third_is_measure = tag.eq_ignore_ascii_case("M");
        if self.eat_word("EMPTY") {
            Ok(())
        } else if is("POINT") {
            self.expect('(')?;
            self.point(third_is_measure)?;
            self.expect(')')
        } else if is("MULTIPOINT") {
            self.shapes.multi();
            self.list(|parser| {
                let bracketed = parser.eat('(');
                parser.point(third_is_measure)?;
                if bracketed { parser.expect(')') } else { Ok(()) }
            })
        } else if is("LINESTRING") {
            self.line()
        } else if is("MULTILINESTRING") {
            self.shapes.multi();
            self.list(Self::line)
        } else if is("GEOMETRYCOLLECTION") {
            self.list(|parser| parser.geometry(depth + 1))
        } else if ["POLYGON", "MULTIPOLYGON", "CURVEPOLYGON", "MULTISURFACE"].into_iter().any(is) {
            Err(self.shapes.unwanted("polygons"))
        } else if ["CIRCULARSTRING", "COMPOUNDCURVE", "MULTICURVE"].into_iter().any(is) {
            Err(self.shapes.unwanted("curves"))
        } else {
            Err(self.malformed())
        }
    }

    fn list(&mut self, mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        self.expect('(')?;
        loop {
            if !self.eat_word("EMPTY") {
                item(self)?;
            }
            if !self.eat(',') {
                return self.expect(')');
            }
        }
    }

    fn point(&mut self, third_is_measure: bool) -> Result<()> {
        let ([x, y, third, _], count) = self.numbers()?;
        if count == 4 || (count == 3 && third_is_measure) {
            self.shapes.note_measures();
        }
        self.shapes.point([x, y], (count > 2 && !third_is_measure).then_some(third))
    }

    fn line(&mut self) -> Result<()> {
        self.vertices.clear();
        self.list(|parser| parser.numbers().map(|([x, y, ..], _)| parser.vertices.push([x, y])))?;
        self.shapes.line(self.vertices)
    }

    /// The two to four numbers of a position, and how many they are.
    fn numbers(&mut self) -> Result<([f64; 4], usize)> {
        let mut numbers = [0.0; 4];
        for (count, number) in numbers.iter_mut().enumerate() {
            match self.token() {
                "" if count >= 2 => return Ok((numbers, count)),
                token => *number = token.parse().map_err(|_| self.malformed())?,
            }
        }
        Ok((numbers, 4))
    }

    fn token(&mut self) -> &'a str {
        let rest = self.rest.trim_ascii_start();
        let end = rest.bytes().position(|byte| byte <= b' ' || matches!(byte, b'(' | b')' | b','));
        let token;
        (token, self.rest) = rest.split_at(end.unwrap_or(rest.len()));
        token
    }

    fn eat_word(&mut self, word: &str) -> bool {
        let before = self.rest;
        let found = self.token().eq_ignore_ascii_case(word);
        if !found {
            self.rest = before;
        }
        found
    }

    fn eat(&mut self, mark: char) -> bool {
        self.rest.trim_ascii_start().strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, mark: char) -> Result<()> {
        if self.eat(mark) { Ok(()) } else { Err(self.malformed()) }
    }

    fn malformed(&self) -> Failure {
        Failure::new(format!("{} is not whole, well-formed WKT", quote(self.whole)))
    }
}

/// Appends a feature that has at least one part.
pub(super) fn write(out: &mut Vec<u8>, geometry: &Geometry, feature: usize) {
    let multi = geometry.is_multi(feature);
    out.text(if multi { "MULTI" } else { "" });
    out.text(if geometry.shape() == Shape::Point { "POINT " } else { "LINESTRING " });
    let mut vertex = geometry.vertex_range(feature).start;
    let has_height = geometry.vertex_range(feature).any(|vertex| geometry.height(vertex).is_some());
    out.text(if has_height { "Z " } else { "" });
    out.text(if multi { "(" } else { "" });
    for (index, part) in geometry.parts(feature).enumerate() {
        out.text(if index == 0 { "(" } else { ",(" });
        for (index, &[x, y]) in part.iter().enumerate() {
            out.text(if index == 0 { "" } else { "," });
            out.real(x);
            out.push(b' ');
            out.real(y);
            if has_height {
                out.push(b' ');
                out.real(geometry.height(vertex).unwrap_or(0.0));
            }
            vertex += 1;
        }
        out.push(b')');
    }
    out.text(if multi { ")" } else { "" });
}
