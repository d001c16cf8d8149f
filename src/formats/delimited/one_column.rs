//! Geometry from a column whose cells each hold a whole location.

use super::forms::{self, Form, Pair};
use super::layout::Layout;
use super::table::{self, Table};
use super::words::{Axis, all_words};
use super::{coordinate_system, numbers};
use crate::failure::{Cure, Result, Warning};
use crate::formats::json::geometry::GeometryReader;
use crate::formats::json::{crs, scanner::Scanner};
use crate::formats::request::{Request, quote};
use crate::formats::shapes::{Shapes, unusable};
use crate::formats::{wkb, wkt};
use crate::layer::Position;

/// What the cells say of their coordinate system.
#[derive(Default)]
pub(super) struct Stated {
    pub(super) code: Option<String>,
    pub(super) in_degrees: bool,
}

fn is_empty(cell: &str) -> bool {
    numbers::is_missing(cell) || numbers::is_nan(cell)
}

pub(super) fn read(
    layout: &Layout,
    table: &Table,
    column: usize,
    shapes: &mut Shapes,
    request: &mut Request,
) -> Result<Stated> {
    let cells = &table.columns[column];
    if Form::of_most(cells.iter().filter(|cell| !is_empty(cell)).take(20)) == Some(Form::Pair) {
        return read_pairs(&layout.names[column], table, column, shapes, request);
    }
    let (mut stated, mut buffers) = (Stated::default(), Buffers::default());
    for (row, cell) in cells.iter().enumerate() {
        let mut add = || {
            table.check_row(row)?;
            if is_empty(cell) {
                return Ok(());
            }
            stated.in_degrees |= cell.starts_with('{');
            let Some(code) = buffers.add(cell, shapes)? else { return Ok(()) };
            match stated.code.get_or_insert_with(|| code.clone()) {
                first if *first == code => Ok(()),
                first => {
                    let [first, code] = [&*first, &code].map(|code| code.replace("EPSG:", "SRID "));
                    Err(coordinate_system::two_systems(&first, &code))
                }
            }
        };
        let added = add();
        shapes.end_feature_or_skip(added, || table.place(row))?;
    }
    Ok(stated)
}

#[derive(Default)]
struct Buffers {
    positions: Vec<Position>,
    json: GeometryReader,
}

impl Buffers {
    /// Adds the geometry in a cell to the open feature, and returns the code of its CRS if it has one.
    fn add(&mut self, cell: &str, shapes: &mut Shapes) -> Result<Option<String>> {
        let malformed =
            |form: &str| unusable(format_args!("{} is not whole, well-formed {form}", quote(cell)));
        let srid = match cell.as_bytes()[0] {
            b'{' => {
                // With the JSON known to be sound, any failure below is about the geometry.
                let mut json = Scanner::new(cell, 0);
                json.skip(0, None).ok().filter(|()| json.peek() == 0).ok_or_else(|| malformed("GeoJSON"))?;
                self.json.crs_members.clear();
                self.json.read(&mut Scanner::new(cell, 0), shapes)?;
                return Ok(self.json.crs_members.first().and_then(crs::read).and_then(|crs| crs.code));
            }
            b'0' | b'\\' => {
                let bytes =
                    decode_hex(forms::hex_digits(cell)).ok_or_else(|| malformed("hexadecimal WKB"))?;
                wkb::read_whole(&bytes, shapes, &mut self.positions)?
            }
            _ => wkt::read(cell, shapes, &mut self.positions)?,
        };
        Ok(srid.map(|srid| format!("EPSG:{srid}")))
    }
}

fn decode_hex(digits: &str) -> Option<Vec<u8>> {
    let (pairs, []) = digits.as_bytes().as_chunks::<2>() else { return None };
    let digit = |byte: u8| char::from(byte).to_digit(16);
    pairs.iter().map(|&[high, low]| Some((16 * digit(high)? + digit(low)?) as u8)).collect()
}

fn read_pairs(
    name: &str,
    table: &Table,
    column: usize,
    shapes: &mut Shapes,
    request: &mut Request,
) -> Result<Stated> {
    let cells = &table.columns[column];
    let pairs: Vec<Option<Pair>> = cells.iter().map(Pair::parse).collect();
    let all = || pairs.iter().flatten();
    // Most and not all, as a few may be codes for no data.
    let in_range = || all().filter(|pair| pair.numbers.iter().all(|number| number.abs() <= 360.0));
    let by_name = order_by_name(name);
    let in_degrees =
        2 * in_range().count() > all().count() && by_name.is_none_or(|(_, in_degrees)| in_degrees);
    // A number above 90 is no latitude.
    let [first, second] = [0, 1].map(|at| in_range().filter(|pair| pair.numbers[at].abs() > 90.0).count());
    let by_range = (in_degrees && 2 * first.abs_diff(second) > all().count() / 10).then_some(second > first);
    let told = by_name.map(|(is_y_first, _)| is_y_first).or(by_range);
    // People and maps give the latitude first. An array comes from a program, where GeoJSON's order is usual.
    let is_array = cells.iter().find(|cell| !is_empty(cell)).is_some_and(|cell| cell.starts_with('['));
    let is_y_first = told.unwrap_or(in_degrees && !is_array);
    if told.is_none() && !request.options.swap_xy && all().any(|pair| pair.is_latitude_first.is_none()) {
        let order = match (in_degrees, is_y_first) {
            (true, true) => "latitude, then longitude",
            (true, false) => "longitude, then latitude",
            (false, _) => "x, then y",
        };
        let cause = format!(
            "nothing tells the order of the coordinates in {}, so they are read as {order}",
            quote(name)
        );
        request.warnings.add(Warning::new(cause).cure(Cure::SwapXy.when("for the other order")));
    }
    for (row, (cell, pair)) in cells.iter().zip(&pairs).enumerate() {
        let added = table.check_row(row).and_then(|()| match *pair {
            Some(Pair { numbers: [first, second], height, is_latitude_first }) => {
                let is_y_first = is_latitude_first.unwrap_or(is_y_first);
                shapes.point(if is_y_first { [second, first] } else { [first, second] }, height)
            }
            None if cell.trim_matches(['(', ')', '[', ']']).split(',').all(|part| is_empty(part.trim())) => {
                Ok(())
            }
            None if table.may_be_cut_off(row) => Err(table::cut_off()),
            None => Err(unusable(format_args!("{} is not a pair of coordinates", quote(cell)))),
        });
        shapes.end_feature_or_skip(added, || table.place(row))?;
    }
    Ok(Stated { code: None, in_degrees })
}

/// For a name such as `LatLng` or `x,y`: whether y is first, and whether the two are degrees.
fn order_by_name(name: &str) -> Option<(bool, bool)> {
    let words = all_words(name);
    let letters = words.concat();
    let in_letters = |axis: Axis| axis.every_degree_word().iter().filter_map(|word| letters.find(word)).min();
    if let Some((x, y)) = in_letters(Axis::X).zip(in_letters(Axis::Y)) {
        return Some((y < x, true));
    }
    let ends_with = |axes: &str| {
        words.last().is_some_and(|last| last == axes)
            || words.join(" ").ends_with(&format!("{} {}", &axes[..1], &axes[1..]))
    };
    [("xy", false), ("yx", true)]
        .into_iter()
        .find(|(axes, _)| ends_with(axes))
        .map(|(_, is_y_first)| (is_y_first, false))
}
