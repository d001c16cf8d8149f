//! Rows to a layer, once the layout is known.

use std::io::Read;

use rayon::prelude::*;

use super::cells::Cells;
use super::layout::{self, Layout};
use super::names::{self, CRS_COLUMN, Location};
use super::numbers::{self, Mark, Notation};
use crate::failure::{Failure, Result};
use crate::formats::fields::Names;
use crate::formats::request::{Request, quote};
use crate::formats::shapes::{Shapes, wrong_shape};
use crate::formats::{encoding, limits, wkt};
use crate::layer::{Column, CrsLabel, Layer, Shape};

pub(in crate::formats) fn read(text: &str, request: &mut Request) -> Result<Layer> {
    let mut shapes = Shapes::new(request.shape);
    let name = request.name.clone();
    // Bare text has no header, so no points are no text.
    if text.trim_start().is_empty() {
        return Ok(Layer { name, crs: None, geometry: shapes.finish(), ids: None, fields: Vec::new() });
    }
    let mut layout = layout::find(text, request)?;
    limits::check_table(0, layout.names.len())?;
    check_location(&layout, request)?;
    let crs_column = layout.names.iter().rposition(|name| name == CRS_COLUMN);
    name_every_column(&mut layout.names, request);
    let location = layout.location.columns();
    let wanted: Vec<bool> = (layout.names.iter().enumerate())
        .map(|(column, name)| request.wants(name) && (!location.contains(&column) || request.names(name)))
        .collect();
    let keep = |column| wanted[column] || location.contains(&column) || Some(column) == crs_column;

    // Unpadding keeps every line end, so lines are counted as in the file.
    let body = layout::unpadded(&text[layout.start..], layout.separator);
    let place = |offset: usize| {
        let skipped =
            body[offset.min(body.len())..].bytes().take_while(|byte| matches!(byte, b'\n' | b'\r')).count();
        let above = [&text[..layout.start], &body[..(offset + skipped).min(body.len())]].concat();
        encoding::line_at(&above, above.len())
    };
    let table = Table::read(&body, &layout, keep, &place, request)?;
    let row_place = |row: usize| place(table.offsets[row]);
    let (crs, mark) = match layout.location {
        Location::Wkt(column) => (table.read_wkt(column, &mut shapes, &row_place)?, None),
        Location::Pair { x, y, degrees } => {
            let notation = Notation { mark: table.decimal_mark([x, y], layout.separator, degrees), degrees };
            let in_degrees = table.read_pairs([x, y], &notation, &mut shapes, &row_place)?;
            (in_degrees.then(CrsLabel::wgs84), notation.mark)
        }
    };
    let stated = crs_column.and_then(|column| stated_crs(&table.columns[column]));
    let is_field = |column: usize| wanted[column] && (stated.is_none() || Some(column) != crs_column);
    let fields = (table.columns.into_par_iter().zip(layout.names).enumerate())
        .filter(|(column, _)| is_field(*column))
        .map(|(_, (cells, name))| Column { name, values: cells.typed(mark) })
        .collect();
    // Columns named for degrees outrank a stated CRS, which may describe other columns.
    let crs = crs.or(stated.flatten());
    Ok(Layer { name, crs, geometry: shapes.finish(), ids: None, fields })
}

fn check_location(layout: &Layout, request: &mut Request) -> Result<()> {
    let is_asked = request.options.x_field.is_some() || request.options.y_field.is_some();
    match layout.location {
        Location::Pair { .. } if request.shape == Shape::Line => {
            return Err(wrong_shape("points", Shape::Line));
        }
        Location::Pair { x, y, .. } if x == y => {
            return Err(Failure::new("--x-field and --y-field name the same column"));
        }
        _ if is_asked || request.shape == Shape::Line => {}
        Location::Pair { x, y, .. } if !layout.has_header && layout.names.len() > 2 => {
            let [x, y] = [x + 1, y + 1];
            request.warnings.push(format_args!(
                "has no header, so columns {x} and {y} are read as x and y; --x-field and --y-field take other numbers"
            ));
        }
        chosen => {
            names::check_rivals(&layout.names, chosen)?.into_iter().for_each(|w| request.warnings.push(w))
        }
    }
    Ok(())
}

fn name_every_column(names: &mut [String], request: &mut Request) {
    let mut taken = Names::default();
    let mut seen = std::collections::HashSet::new();
    for (column, name) in names.iter_mut().enumerate() {
        let free = taken
            .claim(&if name.is_empty() { format!("field_{}", column + 1) } else { name.clone() }, usize::MAX);
        if name.is_empty() {
            *name = free;
        } else if !seen.insert(name.clone()) {
            request.warnings.push(format_args!(
                "a second column {} is read as {}",
                quote(name),
                quote(&free)
            ));
            *name = free;
        }
    }
}

/// What a column says if all its cells are one CRS code, or all are `none`.
fn stated_crs(cells: &Cells) -> Option<Option<CrsLabel>> {
    let first = cells.iter().next().filter(|first| cells.iter().all(|cell| cell == *first))?;
    if first == "none" {
        return Some(None);
    }
    let (authority, code) = first.split_once(':')?;
    let is_word = |text: &str| {
        !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
    };
    (is_word(authority) && is_word(code)).then(|| Some(coded(first.to_ascii_uppercase())))
}

fn coded(code: String) -> CrsLabel {
    let label = CrsLabel { code: Some(code), ..CrsLabel::default() };
    if label.is_wgs84() { CrsLabel::wgs84() } else { label }
}

/// The cells as text. Columns that nobody wants stay empty.
struct Table {
    columns: Vec<Cells>,
    /// Where each row starts in the text.
    offsets: Vec<usize>,
}

type Place<'a> = &'a dyn Fn(usize) -> String;

impl Table {
    fn read(
        body: &str,
        layout: &Layout,
        keep: impl Fn(usize) -> bool,
        place: Place,
        request: &mut Request,
    ) -> Result<Self> {
        // The `csv` crate lets a quote stay open to the end. Then it swallows this last record, which no text has.
        const END: &str = "\0";
        let width = layout.names.len();
        let kept: Vec<usize> = (0..width).filter(|&column| keep(column)).collect();
        let mut table = Self { columns: (0..width).map(|_| Cells::default()).collect(), offsets: Vec::new() };
        let mut reader =
            layout::records(body.as_bytes().chain(&b"\n"[..]).chain(END.as_bytes()), layout.separator);
        let mut record = csv::StringRecord::new();
        let (mut is_header, mut first_short, mut last_is_short) = (layout.has_header, None, false);
        let mut header = Vec::new();
        loop {
            let offset = reader.position().byte() as usize;
            let fail = |cause: String, cure: &str| Err(Failure::new(cause).at(place(offset)).cure(cure));
            let is_last =
                !reader.read_record(&mut record).map_err(Failure::new)? || record.as_slice().ends_with(END);
            if is_last && record.as_slice() != END {
                return fail(
                    "a quote is opened and never closed".to_owned(),
                    "the file is cut off, or the quote is stray",
                );
            } else if is_last {
                break;
            } else if std::mem::take(&mut is_header) {
                header = record.iter().map(str::to_owned).collect();
                continue;
            }
            let is_comment = record[0].starts_with('#') && (record.len() < width || layout.separator == b' ');
            // Files joined end to end repeat their header.
            if is_comment || record.as_slice().trim_start().is_empty() || record.iter().eq(&header) {
                continue;
            }
            if record.len() > width && record.iter().skip(width).any(|cell| !cell.trim().is_empty()) {
                let cause = format!("the row has {} cells where {width} are expected", record.len());
                return fail(cause, "put quotes around any text or decimal number that holds the separator");
            }
            last_is_short = record.len() < width;
            if last_is_short {
                first_short.get_or_insert(offset);
            }
            for &column in &kept {
                table.columns[column].push(record.get(column).unwrap_or_default().trim());
            }
            table.offsets.push(offset);
            limits::check_table(table.offsets.len(), kept.len())?;
        }
        match first_short {
            Some(offset) if last_is_short && table.offsets.last() == Some(&offset) && !body.ends_with(['\n', '\r']) => {
                return Err(Failure::new(format!("the file is cut off: its last row has fewer than {width} cells"))
                    .at(place(offset))
                    .cure("copy or export it again"));
            }
            Some(offset) => request.warnings.push(format_args!(
                "{}: this row, the first such, has fewer than {width} cells; the last ones are taken as empty",
                place(offset)
            )),
            None => {}
        }
        Ok(table)
    }

    fn decimal_mark(&self, axes: [usize; 2], separator: u8, degrees: bool) -> Option<Mark> {
        let cells = || axes.iter().flat_map(|&axis| self.columns[axis].iter());
        let has = |mark: char| axes.iter().any(|&axis| self.columns[axis].contains(mark));
        // With no comma anywhere, the first number that proves a mark speaks for all.
        let proven = if has(',') {
            numbers::proven_marks(cells())
        } else {
            numbers::proven_marks(cells().filter(|cell| numbers::proven_mark(cell).is_some()).take(1))
        };
        match proven {
            (true, false) => Some(Mark::Point),
            (false, true) => Some(Mark::Comma),
            // Semicolons separate cells in just those countries where commas mark decimals.
            (false, false) if has(',') && !has('.') && (degrees || separator == b';') => Some(Mark::Comma),
            _ => None,
        }
    }

    /// Returns whether the coordinates are degrees, by their names or by their spelling.
    fn read_pairs(
        &self,
        axes: [usize; 2],
        notation: &Notation,
        shapes: &mut Shapes,
        place: Place,
    ) -> Result<bool> {
        let mut in_degrees = notation.degrees;
        for row in 0..self.offsets.len() {
            let [x, y] = axes.map(|axis| self.columns[axis].get(row));
            let mut add = || match (numbers::is_missing(x), numbers::is_missing(y)) {
                (true, true) => Ok(()),
                (false, false) => {
                    let (x, y) = (notation.coordinate(x, ['E', 'W'])?, notation.coordinate(y, ['N', 'S'])?);
                    in_degrees |= x.1 || y.1;
                    shapes.point([x.0, y.0], None)
                }
                _ => Err(Failure::new(format!(
                    "has only one of its two coordinates: {} and {}",
                    quote(x),
                    quote(y)
                ))
                .cure("fill in the other, or empty both to skip the row")),
            };
            add().map_err(|failure| failure.at(place(row)))?;
            shapes.end_feature()?;
        }
        Ok(in_degrees)
    }

    /// Returns the CRS that the geometries name, if they do.
    fn read_wkt(&self, column: usize, shapes: &mut Shapes, place: Place) -> Result<Option<CrsLabel>> {
        let (mut code, mut scratch) = (None, Vec::new());
        for (row, cell) in self.columns[column].iter().enumerate() {
            if !numbers::is_missing(cell)
                && let Some(found) =
                    wkt::read(cell, shapes, &mut scratch).map_err(|failure| failure.at(place(row)))?
                && *code.get_or_insert(found) != found
            {
                return Err(
                    Failure::new(format!("SRID {found} differs from that of the rows above")).at(place(row))
                );
            }
            shapes.end_feature()?;
        }
        Ok(code.map(|code| coded(format!("EPSG:{code}"))))
    }
}
