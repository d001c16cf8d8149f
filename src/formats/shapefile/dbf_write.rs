//! The dBASE III table of a shapefile, in UTF-8, with each field as wide as its values need.

use std::borrow::Cow;
use std::io;

use crate::failure::{Failure, Result, Warnings};
use crate::formats::fields::{self, Field, Names};
use crate::formats::request::quote;
use crate::formats::rows::{Sink, Text, write_rows};
use crate::layer::{Layer, Value, Values};

const NAME_BYTES: usize = 10;
const TEXT_BYTES: usize = 254;
/// GDAL's width and decimals. The shortest digits of any double fit, with an exponent where need be.
const REAL: (usize, u8) = (24, 15);
/// GDAL reads a wider whole number as a real.
const EXACT_INTEGER_WIDTH: usize = 18;

struct Slot<'a> {
    name: String,
    values: Cow<'a, Values>,
    kind: u8,
    width: usize,
    decimals: u8,
}

pub(super) struct TableWriter<'a> {
    slots: Vec<Slot<'a>>,
    rows: usize,
}

impl<'a> TableWriter<'a> {
    pub(super) fn new(layer: &'a Layer, warnings: &mut Warnings) -> Result<Self> {
        let rows = layer.geometry.len();
        let mut fields = fields::with_ids(layer, warnings);
        let why = "a shapefile's field names must differ and have at most 10 bytes";
        Names::default().fit(&mut fields, NAME_BYTES, why, warnings);
        let has_no_type =
            |values: &Values| matches!(values, Values::DateTime(_) | Values::Json(_) | Values::Binary(_));
        let loss = "a shapefile has no type for times, JSON or binary data; written as text";
        fields::warn_of(&fields, has_no_type, loss, warnings);
        let not_finite = |values: &Values| fields::any_real(values, |number| !number.is_finite());
        fields::warn_of(
            &fields,
            not_finite,
            "a shapefile has no NaN or infinity; written as null in",
            warnings,
        );

        let mut slots: Vec<Slot> = fields.into_iter().map(|field| Slot::new(field, warnings)).collect();
        if slots.is_empty() {
            // ArcGIS cannot open a table without a field.
            let values = Cow::Owned(Values::Integer((1..=rows as i64).map(Some).collect()));
            slots.push(Slot { name: "id".to_owned(), values, kind: b'N', width: 9, decimals: 0 });
        }
        let table = Self { slots, rows };
        if table.header_bytes().max(table.row_bytes()) > usize::from(u16::MAX) {
            let cause = format!(
                "{} fields of {} bytes in all are too many for a shapefile",
                table.slots.len(),
                table.row_bytes()
            );
            return Err(Failure::new(cause).cure("write a GeoPackage (.gpkg)"));
        }
        Ok(table)
    }

    fn header_bytes(&self) -> usize {
        32 * (self.slots.len() + 1) + 1
    }

    fn row_bytes(&self) -> usize {
        1 + self.slots.iter().map(|slot| slot.width).sum::<usize>()
    }

    pub(super) fn file_bytes(&self) -> u64 {
        self.header_bytes() as u64 + self.rows as u64 * self.row_bytes() as u64 + 1
    }

    pub(super) fn write(&self, out: Sink) -> io::Result<()> {
        // The date of the last change is fixed, so that the same layer gives the same bytes.
        let mut header = vec![3, 100, 1, 1];
        header.extend((self.rows as u32).to_le_bytes());
        header.extend(
            [self.header_bytes(), self.row_bytes()].map(|bytes| (bytes as u16).to_le_bytes()).as_flattened(),
        );
        header.resize(32, 0);
        for slot in &self.slots {
            let mut entry = [0; 32];
            entry[..slot.name.len()].copy_from_slice(slot.name.as_bytes());
            (entry[11], entry[16], entry[17]) = (slot.kind, slot.width as u8, slot.decimals);
            header.extend(entry);
        }
        header.push(b'\r');
        out.write_all(&header)?;
        write_rows(out, self.rows, |row, out| {
            out.push(b' ');
            self.slots.iter().for_each(|slot| slot.write(row, out));
        })?;
        out.write_all(&[0x1a])
    }
}

impl<'a> Slot<'a> {
    fn new(Field { name, values }: Field<'a>, warnings: &mut Warnings) -> Self {
        let (kind, (width, decimals)) = match values {
            Values::Boolean(_) => (b'L', (1, 0)),
            Values::Real(_) => (b'N', REAL),
            Values::Date(_) => (b'D', (8, 0)),
            Values::Integer(cells) => {
                let extremes = [cells.values().min(), cells.values().max()];
                let width = extremes.into_iter().flatten().map(|n| n.to_string().len()).fold(9, usize::max);
                if width > EXACT_INTEGER_WIDTH {
                    warnings.push(format_args!(
                        "field {} has numbers {width} characters wide; they are written whole, but GDAL and QGIS round them",
                        quote(&name)
                    ));
                }
                (b'N', (width, 0))
            }
            _ => (b'C', (text_width(&name, values, warnings), 0)),
        };
        Self { name, values: Cow::Borrowed(values), kind, width, decimals }
    }

    fn write(&self, row: usize, out: &mut Vec<u8>) {
        let start = out.len();
        let end = start + self.width;
        match (self.kind, self.values.get(row)) {
            (b'C', _) => {
                out.plain_cell(&self.values, row);
                let is_inside_character = |at: usize| out.get(at).is_some_and(|byte| byte & 0xc0 == 0x80);
                let cut = (start..=end).rev().find(|&at| !is_inside_character(at)).unwrap_or(start);
                out.truncate(cut);
                out.resize(end, b' ');
            }
            (_, Value::Boolean(flag)) => out.push(if flag { b'T' } else { b'F' }),
            (_, Value::Text(date)) => out.extend(date.bytes().filter(|&byte| byte != b'-')),
            (_, Value::Integer(number)) => align_right(out, itoa::Buffer::new().format(number), end),
            (_, Value::Real(number)) if number.is_finite() => {
                align_right(out, zmij::Buffer::new().format(number), end)
            }
            // Each type spells null as GDAL does.
            (b'L', _) => out.push(b'?'),
            (b'D', _) => out.resize(end, b'0'),
            _ => out.resize(end, b'*'),
        }
    }
}

fn align_right(out: &mut Vec<u8>, digits: &str, end: usize) {
    out.resize(end - digits.len(), b' ');
    out.text(digits);
}

fn text_width(name: &str, values: &Values, warnings: &mut Warnings) -> usize {
    let (mut width, mut cut) = (1, 0);
    let mut text = Vec::new();
    for row in 0..values.len() {
        text.clear();
        text.plain_cell(values, row);
        width = width.max(text.len());
        cut += usize::from(text.len() > TEXT_BYTES || text.contains(&0));
    }
    if cut > 0 {
        warnings.push(format_args!(
            "a shapefile's text ends at {TEXT_BYTES} bytes or a zero byte: {cut} values of {} are cut; a GeoPackage keeps them whole",
            quote(name)
        ));
    }
    width.min(TEXT_BYTES)
}
