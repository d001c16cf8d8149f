//! Geometry as well-known text, straight to and from the layer's flat arrays.
//!
//! The `wkt` crate is not used: it overflows the stack on deep nesting, ignores text after a geometry, and lacks
//! `SRID=`, curves and `POINT (1 2 3)`. The tests hold this code against it where it does read.

use super::limits;
use super::request::quote;
use super::rows::Text;
use super::shapes::{Shapes, unusable};
use crate::failure::{Failure, Result};
use crate::layer::{Geometry, Position, Shape};

/// Whether a cell starts as well-known text does.
pub(super) fn looks_like_wkt(cell: &str) -> bool {
    let start = cell[..cell.floor_char_boundary(24)].to_ascii_uppercase();
    let kinds = [
        "POINT",
        "LINESTRING",
        "POLYGON",
        "GEOMETRYCOLLECTION",
        "CURVEPOLYGON",
        "CURVE",
        "SURFACE",
        "COMPOUNDCURVE",
        "CIRCULARSTRING",
    ];
    let rest = kinds.iter().find_map(|kind| start.trim_start_matches("MULTI").strip_prefix(kind));
    let opens = |rest: &str| rest.starts_with('(') || rest.starts_with("EMP");
    start.starts_with("SRID=") || rest.is_some_and(|rest| opens(rest.trim_start_matches([' ', 'Z', 'M'])))
}

/// Adds a geometry to the open feature. Returns the EPSG code of PostGIS's `SRID=4326;` prefix.
pub(super) fn read(text: &str, shapes: &mut Shapes, scratch: &mut Vec<Position>) -> Result<Option<u32>> {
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
    vertices: &'a mut Vec<Position>,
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
            self.line(third_is_measure)
        } else if is("MULTILINESTRING") {
            self.shapes.multi();
            self.list(|parser| parser.line(third_is_measure))
        } else if is("MULTICURVE") {
            self.shapes.multi();
            self.list(|parser| {
                if parser.is_at_bracket() {
                    parser.line(third_is_measure)
                } else {
                    parser.geometry(depth + 1)
                }
            })
        } else if is("COMPOUNDCURVE") {
            self.vertices.clear();
            self.list(|parser| parser.section(third_is_measure))?;
            self.shapes.line(self.vertices)
        } else if is("GEOMETRYCOLLECTION") {
            self.list(|parser| parser.geometry(depth + 1))
        } else if is("POLYGON") || is("CURVEPOLYGON") {
            self.polygon(third_is_measure)
        } else if is("MULTIPOLYGON") || is("MULTISURFACE") {
            self.shapes.multi();
            self.list(|parser| match parser.is_at_bracket() {
                true => parser.polygon(third_is_measure),
                false => parser.geometry(depth + 1),
            })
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
    fn section(&mut self, third_is_measure: bool) -> Result<()> {
        if !self.is_at_bracket() {
            match self.kind().0.to_ascii_uppercase().as_str() {
                "LINESTRING" => {}
                "CIRCULARSTRING" => return Err(self.shapes.unwanted("curves")),
                _ => return Err(self.malformed()),
            }
        }
        let joint = self.vertices.pop();
        let start = self.vertices.len();
        self.positions(third_is_measure)?;
        if joint.is_some_and(|joint| self.vertices.get(start).is_none_or(|next| next[..2] != joint[..2])) {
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
        let [x, y, z] = self.position(third_is_measure)?;
        self.shapes.point([x, y], Some(z))
    }

    fn line(&mut self, third_is_measure: bool) -> Result<()> {
        self.vertices.clear();
        self.positions(third_is_measure)?;
        self.shapes.line(self.vertices)
    }

    fn polygon(&mut self, third_is_measure: bool) -> Result<()> {
        let mut is_hole = false;
        self.list(|parser| {
            parser.vertices.clear();
            let before = parser.rest;
            if parser.kind().0.eq_ignore_ascii_case("COMPOUNDCURVE") {
                parser.list(|parser| parser.section(third_is_measure))?;
            } else {
                parser.rest = before;
                parser.section(third_is_measure)?;
            }
            parser.shapes.ring(parser.vertices, std::mem::replace(&mut is_hole, true))
        })
    }

    fn positions(&mut self, third_is_measure: bool) -> Result<()> {
        self.list(|parser| parser.position(third_is_measure).map(|next| parser.vertices.push(next)))
    }

    fn position(&mut self, third_is_measure: bool) -> Result<Position> {
        let ([x, y, third, _], count) = self.numbers()?;
        if count == 4 || (count == 3 && third_is_measure) {
            self.shapes.note_measures();
        }
        Ok([x, y, if count > 2 && !third_is_measure { third } else { f64::NAN }])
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
    let (multi, is_polygon) = (geometry.is_multi(feature), geometry.shape() == Shape::Polygon);
    out.extend(geometry.shape().type_name(multi).bytes().map(|letter| letter.to_ascii_uppercase()));
    let has_height = geometry.vertex_range(feature).any(|vertex| geometry.height(vertex).is_some());
    out.text(if has_height { " Z " } else { " " });
    let position = |out: &mut Vec<u8>, vertex: usize| {
        let [x, y] = geometry.vertices()[vertex];
        out.real(x);
        out.push(b' ');
        out.real(y);
        if has_height {
            out.push(b' ');
            out.real(geometry.height(vertex).unwrap_or(0.0));
        }
    };
    let brackets = |is_list: bool| if is_list { ["(", ")"] } else { ["", ""] };
    out.list(brackets(multi), geometry.members(feature), |out, parts| {
        out.list(brackets(is_polygon), parts, |out, part| {
            out.list(["(", ")"], geometry.part_vertices(part), position)
        })
    });
}
