//! A row as SQLite stores it: section 2.1 of <https://www.sqlite.org/fileformat2.html>.

use crate::layer::Value;

// The serial types, which say what a value is and how long.
const NULL: u64 = 0;
const REAL: u64 = 7;
const ZERO: u64 = 8;
const EMPTY_BLOB: u64 = 12;
const EMPTY_TEXT: u64 = 13;

/// The values of one row, in the order of the columns. The table's key counts as a null.
#[derive(Default)]
pub(super) struct Record {
    serial_types: Vec<u8>,
    body: Vec<u8>,
}

impl Record {
    #[inline]
    pub(super) fn push(&mut self, value: Value) {
        let serial_type = match value {
            Value::Null => NULL,
            Value::Boolean(flag) => ZERO + u64::from(flag),
            Value::Integer(number) => self.push_integer(number),
            Value::Real(number) if number.is_nan() => NULL,
            Value::Real(number) => {
                self.body.extend(number.to_be_bytes());
                REAL
            }
            Value::Text(text) => {
                self.body.extend_from_slice(text.as_bytes());
                EMPTY_TEXT + 2 * text.len() as u64
            }
            Value::Binary(bytes) => {
                self.body.extend_from_slice(bytes);
                EMPTY_BLOB + 2 * bytes.len() as u64
            }
        };
        push_varint(&mut self.serial_types, serial_type);
    }

    /// Adds the blob that `write` appends, or a null if it appends nothing.
    pub(super) fn push_blob(&mut self, write: impl FnOnce(&mut Vec<u8>)) {
        let start = self.body.len();
        write(&mut self.body);
        let length = (self.body.len() - start) as u64;
        push_varint(&mut self.serial_types, if length == 0 { NULL } else { EMPTY_BLOB + 2 * length });
    }

    /// Adds the fewest bytes that hold the number, and returns their serial type.
    #[inline]
    fn push_integer(&mut self, number: i64) -> u64 {
        let bits_with_sign = 65 - (number ^ number >> 63).leading_zeros() as usize;
        let (length, serial_type) = match bits_with_sign.div_ceil(8) {
            _ if number == 0 || number == 1 => return ZERO + number as u64,
            length @ ..=4 => (length, length as u64),
            5 | 6 => (6, 5),
            _ => (8, 6),
        };
        // Appending all eight and cutting back is quicker than a copy of varying length.
        self.body.extend((number << (64 - 8 * length)).to_be_bytes());
        self.body.truncate(self.body.len() - (8 - length));
        serial_type
    }

    /// The bytes of the header, which include those of this number.
    fn header_len(&self) -> usize {
        let types = self.serial_types.len();
        types + varint_len((types + varint_len(types as u64)) as u64)
    }

    pub(super) fn len(&self) -> usize {
        self.header_len() + self.body.len()
    }

    /// Appends the record, and leaves this empty for the next row.
    pub(super) fn move_to(&mut self, out: &mut Vec<u8>) {
        push_varint(out, self.header_len() as u64);
        out.append(&mut self.serial_types);
        out.append(&mut self.body);
    }
}

pub(super) fn varint_len(number: u64) -> usize {
    ((number | 1).ilog2() as usize / 7 + 1).min(9)
}

/// Seven bits a byte, the highest first. The top bit says that more follow, but a ninth byte has eight bits.
#[inline]
pub(super) fn push_varint(out: &mut Vec<u8>, number: u64) {
    let length = varint_len(number);
    let last_bits = if length == 9 { 8 } else { 7 };
    for group in (0..length - 1).rev() {
        out.push((number >> (last_bits + 7 * group)) as u8 | 0x80);
    }
    out.push((number % (1 << last_bits)) as u8);
}
