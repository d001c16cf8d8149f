//! Points and lines as well-known text, straight to and from the layer's flat arrays.
//!
//! The `wkt` crate is not used: it overflows the stack on deep nesting, ignores text after a geometry, and lacks
//! `SRID=`, curves and `POINT (1 2 3)`. The tests hold this code against it where it does read.

use super::limits;
use super::request::quote;
use super::rows::Text;
use super::shapes::{Shapes, unusable};
use crate::failure::{Failure, Result};
use crate::layer::{Geometry, Shape};

/// Whether a cell starts as well-known text does.
pub(super) fn looks_like_wkt(cell: &str) -> bool {
    let start = cell[..cell.floor_char_boundary(24)].to_ascii_uppercase();
    let kinds =
        ["POINT", "LINESTRING", "POLYGON", "GEOMETRYCOLLECTION", "CURVE", "COMPOUNDCURVE", "CIRCULARSTRING"];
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
        let (kind, third_is_measure) = self.kind();
        let is = |name: &str| kind.eq_ignore_ascii_case(name);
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
        } else if is("MULTICURVE") {
            self.shapes.multi();
            self.list(
                |parser| if parser.is_at_bracket() { parser.line() } else { parser.geometry(depth + 1) },
            )
        } else if is("COMPOUNDCURVE") {
            self.vertices.clear();
            self.list(Self::section)?;
            self.shapes.line(self.vertices)
        } else if is("GEOMETRYCOLLECTION") {
            self.list(|parser| parser.geometry(depth + 1))
        } else if ["POLYGON", "MULTIPOLYGON", "CURVEPOLYGON", "MULTISURFACE"].into_iter().any(is) {
            Err(self.shapes.unwanted("polygons"))
        } else if is("CIRCULARSTRING") {
            Err(self.shapes.unwanted("curves"))
        } else {
            Err(self.malformed())
        }
    }

    /// The name of a geometry's type, and whether its tag makes the third number an M and not a Z.
    fn kind(&mut self) -> (&'a str, bool) {
        let word = self.token();
        let kind = word.trim_end_matches(['Z', 'M', 'z', 'm']);
        let tag = ["ZM", "Z", "M"].into_iter().find(|tag| self.eat_word(tag)).unwrap_or(&word[kind.len()..]);
        (kind, tag.eq_ignore_ascii_case("M"))
    }

    /// Adds one section of a compound curve to `vertices`. It must be straight, and start where the last ended.
    fn section(&mut self) -> Result<()> {
        if !self.is_at_bracket() {
            match self.kind().0.to_ascii_uppercase().as_str() {
                "LINESTRING" => {}
                "CIRCULARSTRING" => return Err(self.shapes.unwanted("curves")),
                _ => return Err(self.malformed()),
            }
        }
        let joint = self.vertices.pop();
        let start = self.vertices.len();
        self.positions()?;
        if joint.is_some_and(|joint| self.vertices.get(start) != Some(&joint)) {
            return Err(unusable("the sections of a compound curve do not meet"));
        }
        Ok(())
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
        self.positions()?;
        self.shapes.line(self.vertices)
    }

    fn positions(&mut self) -> Result<()> {
        self.list(|parser| parser.numbers().map(|([x, y, ..], _)| parser.vertices.push([x, y])))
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

    fn is_at_bracket(&self) -> bool {
        self.rest.trim_ascii_start().starts_with('(')
    }

    fn eat(&mut self, mark: char) -> bool {
        self.rest.trim_ascii_start().strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, mark: char) -> Result<()> {
        if self.eat(mark) { Ok(()) } else { Err(self.malformed()) }
    }

    fn malformed(&self) -> Failure {
        unusable(format_args!("{} is not whole, well-formed WKT", quote(self.whole)))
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
