//! The dBASE table of a shapefile.

use std::ops::Range;

use rayon::prelude::*;

use crate::failure::{Cure, Failure, Result, Warning};
use crate::formats::bytes::array_at;
use crate::formats::columns::{is_date, recognise_dates};
use crate::formats::encoding::{self, Encoding};
use crate::formats::limits;
use crate::formats::request::{Request, quote};
use crate::layer::{Column, Nullable, Values};

const DESCRIPTOR_BYTES: usize = 32;

struct Descriptor<'a> {
    name: &'a [u8],
    kind: u8,
    /// Where the field lies in a row.
    span: Range<usize>,
    decimals: u8,
}

pub(super) struct Table<'a> {
    language: u8,
    descriptors: Vec<Descriptor<'a>>,
    rows: &'a [u8],
    row_bytes: usize,
}

impl<'a> Table<'a> {
    pub(super) fn open(dbf: &'a [u8], shapes: usize) -> Result<Self> {
        let fail = |cause: &str| {
            Failure::new(format!("its .dbf file {cause}"))
                .cure("copy it again, or remove it to read the geometry alone")
        };
        let head: [u8; 32] = array_at(dbf, 0).ok_or_else(|| fail("is cut off in the header"))?;
        let count = u32::from_le_bytes([head[4], head[5], head[6], head[7]]) as usize;
        let [header_bytes, row_bytes] =
            [8, 10].map(|at| usize::from(u16::from_le_bytes([head[at], head[at + 1]])));
        let (header, rows) =
            dbf.split_at_checked(header_bytes).ok_or_else(|| fail("is cut off in the header"))?;
        let entries = header.get(32..).unwrap_or_default().chunks_exact(DESCRIPTOR_BYTES);
        let mut end = 1;
        let mut descriptors = Vec::new();
        for entry in entries.take_while(|entry| entry[0] != b'\r') {
            let name = entry[..11].split(|&byte| byte == 0).next().unwrap_or_default().trim_ascii();
            let start = end;
            end += usize::from(entry[16]);
            descriptors.push(Descriptor {
                name,
                kind: entry[11].to_ascii_uppercase(),
                span: start..end,
                decimals: entry[17],
            });
        }
        widen_long_text(&mut descriptors, row_bytes);
        if header_bytes < 32 || descriptors.last().map_or(1, |last| last.span.end) > row_bytes {
            return Err(fail("has a damaged header"));
        }
        if rows.len() / row_bytes < count {
            return Err(fail(&format!("is cut off after {} of its {count} rows", rows.len() / row_bytes)));
        }
        if count != shapes {
            return Err(fail(&format!("has {count} rows for {shapes} shapes, so they cannot be paired")));
        }
        Ok(Self { language: head[29], descriptors, rows: &rows[..count * row_bytes], row_bytes })
    }

    pub(super) fn is_deleted(&self, row: usize) -> bool {
        self.rows[row * self.row_bytes] == b'*'
    }

    /// The cells of the rows that are not deleted, without their padding on the right.
    fn cells(&self, field: &Descriptor) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        let span = field.span.clone();
        self.rows.chunks_exact(self.row_bytes).filter(|row| row[0] != b'*').map(move |row| {
            let cell = &row[span.clone()];
            cell[..memchr::memchr(0, cell).unwrap_or(cell.len())].trim_ascii_end()
        })
    }

    pub(super) fn columns(&self, stated: Option<Encoding>, request: &mut Request) -> Result<Vec<Column>> {
        let is_utf_8 = || {
            let is_valid = |bytes: &[u8]| {
                str::from_utf8(bytes)
                    .err()
                    .is_none_or(|e| e.error_len().is_none() && !bytes[..e.valid_up_to()].is_ascii())
            };
            let mut texts = self.descriptors.iter().filter(|field| field.kind == b'C');
            self.descriptors.iter().all(|field| is_valid(field.name))
                && texts.all(|field| self.cells(field).all(is_valid))
        };
        let (encoding, is_guess) = match (stated, code_page(self.language).and_then(Encoding::from_code_page))
        {
            (Some(encoding), _) | (None, Some(encoding)) => (encoding, false),
            (None, None) if is_utf_8() => (Encoding::UTF_8, false),
            (None, None) => (Encoding::WINDOWS_1252, self.language != SYSTEM_CODE_PAGE),
        };
        let named = self.descriptors.iter().map(|field| (encoding.decode(field.name).0.into_owned(), field));
        let wanted: Vec<_> = named.filter(|(name, _)| request.wants(name)).collect();
        // A field may have no width, and so take no bytes.
        limits::check_sparse_table(self.rows.len() / self.row_bytes, wanted.len(), self.rows.len())?;
        if is_guess && !wanted.is_empty() {
            request.warnings.add(encoding::guessed_code_page());
        }
        let read: Vec<_> = wanted.par_iter().map(|(_, field)| self.values(field, encoding)).collect();
        let mut columns = Vec::new();
        for ((name, _), (values, trouble)) in wanted.into_iter().zip(read) {
            trouble
                .into_iter()
                .for_each(|trouble| request.warnings.add(trouble.at(format!("field {}", quote(&name)))));
            columns.extend(values.map(|values| Column { name, values }));
        }
        Ok(columns)
    }

    /// A field's values, and what the user should know about them.
    fn values(&self, field: &Descriptor, encoding: Encoding) -> (Option<Values>, Option<Warning>) {
        let typed = match field.kind {
            b'C' => None,
            b'N' | b'F' => self.numbers(field),
            b'L' => self.parsed(field, logical).map(Values::Boolean),
            b'D' => self.parsed(field, date).map(Values::Date),
            other => {
                return (
                    None,
                    Some(Warning::new(format!("is not read: its dBASE type is {}", other.escape_ascii()))),
                );
            }
        };
        let is_rounded =
            matches!(typed, Some(Values::Real(_))) && self.cells(field).any(is_rounded_whole_number);
        if typed.is_some() && !is_rounded {
            return (typed, None);
        }
        let mut damaged = 0;
        let decode = |cell: &[u8]| {
            let (text, has_errors) =
                encoding.decode(if field.kind == b'C' { cell } else { cell.trim_ascii() });
            damaged += usize::from(has_errors);
            (!text.is_empty()).then(|| text.into())
        };
        let values = recognise_dates(Values::Text(self.cells(field).map(decode).collect()));
        let trouble = match (field.kind, damaged) {
            (b'C', 0) => None,
            (b'C', _) => Some(
                Warning::new(format!("has {damaged} values that are not valid {}", encoding.name()))
                    .cure(Cure::NameEncoding.when("if that is the wrong encoding")),
            ),
            _ if is_rounded => {
                Some(Warning::new("has whole numbers that would be rounded, so it is read as text"))
            }
            _ => Some(Warning::new("has values that do not fit its type, so it is read as text")),
        };
        (Some(values), trouble)
    }

    fn numbers(&self, field: &Descriptor) -> Option<Values> {
        let integers = (field.decimals == 0).then(|| self.parsed(field, |cell| cell.parse().ok().map(Some)));
        integers.flatten().map(Values::Integer).or_else(|| {
            let real = |cell: &str| cell.parse().or_else(|_| cell.replace(',', ".").parse()).ok().map(Some);
            self.parsed(field, real).map(Values::Real)
        })
    }

    /// Every cell parsed, if all can be. Blanks and asterisks are null in any type.
    fn parsed<T>(
        &self,
        field: &Descriptor,
        parse: impl Fn(&str) -> Option<Option<T>>,
    ) -> Option<Nullable<T>> {
        let cell = |cell: &[u8]| match cell.trim_ascii() {
            [] | [b'*', ..] | b"." => Some(None),
            cell => parse(str::from_utf8(cell).ok()?),
        };
        self.cells(field).map(cell).collect()
    }
}

/// Clipper and FoxPro keep the high byte of a text field's width where the decimals go.
fn widen_long_text(descriptors: &mut [Descriptor], row_bytes: usize) {
    let width = |field: &Descriptor| {
        field.span.len() + if field.kind == b'C' { 256 * usize::from(field.decimals) } else { 0 }
    };
    if 1 + descriptors.iter().map(width).sum::<usize>() == row_bytes {
        descriptors.iter_mut().fold(1, |start, field| {
            field.span = start..start + width(field);
            field.span.end
        });
    }
}

/// Whether a cell is a whole number, such as a parcel's, of which a double would lose the last digits.
fn is_rounded_whole_number(cell: &[u8]) -> bool {
    /// Any number of so many digits is below 2^53, and so exact.
    const EXACT_DIGITS: usize = 15;
    let cell = cell.trim_ascii_start();
    let cell = cell.strip_prefix(b"-").or(cell.strip_prefix(b"+")).unwrap_or(cell);
    let (digits, fraction) = cell.split_at(cell.iter().take_while(|byte| byte.is_ascii_digit()).count());
    if digits.len() <= EXACT_DIGITS || !fraction.iter().all(|byte| b".,0".contains(byte)) {
        return false;
    }
    let digits = String::from_utf8_lossy(digits);
    let digits = digits.trim_start_matches('0');
    // A writer of a large double gives all its digits, or the shortest that tell it apart and then zeros.
    digits.parse::<f64>().is_ok_and(|real| format!("{real:.0}") != digits && real.to_string() != digits)
}

fn logical(cell: &str) -> Option<Option<bool>> {
    match cell {
        "T" | "t" | "Y" | "y" | "1" => Some(Some(true)),
        "F" | "f" | "N" | "n" | "0" => Some(Some(false)),
        "?" => Some(None),
        _ => None,
    }
}

fn date(cell: &str) -> Option<Option<Box<str>>> {
    if cell.bytes().all(|byte| byte == b'0') {
        return Some(None);
    }
    let date = format!("{}-{}-{}", cell.get(..4)?, cell.get(4..6)?, cell.get(6..)?);
    is_date(&date).then(|| Some(date.into()))
}

/// The language byte for "whatever this computer uses". Programs put it on UTF-8 as well.
const SYSTEM_CODE_PAGE: u8 = 0x57;

/// The code page of a language byte, from dBASE's table of language drivers.
fn code_page(language: u8) -> Option<u16> {
    Some(match language {
        0x01 | 0x09 | 0x0b | 0x0d | 0x0f | 0x11 | 0x15 | 0x18 | 0x19 | 0x1b => 437,
        0x02 | 0x0a | 0x0e | 0x10 | 0x12 | 0x14 | 0x16 | 0x1a | 0x1d | 0x25 | 0x37 => 850,
        0x03 | 0x58 | 0x59 => 1252,
        0x04 => 10000,
        0x08 | 0x17 | 0x66 => 865,
        0x13 | 0x7b => 932,
        0x1c | 0x6c => 863,
        0x1f | 0x22 | 0x23 | 0x40 | 0x64 | 0x87 => 852,
        0x24 => 860,
        0x26 | 0x65 => 866,
        0x4d | 0x7a => 936,
        0x4e | 0x79 => 949,
        0x4f | 0x78 => 950,
        0x50 | 0x7c => 874,
        0x67 => 861,
        0x6a | 0x86 => 737,
        0x6b | 0x88 => 857,
        0x7d => 1255,
        0x7e => 1256,
        0x96 => 10007,
        0xc8 => 1250,
        0xc9 => 1251,
        0xca => 1254,
        0xcb => 1253,
        0xcc => 1257,
        _ => return None,
    })
}
