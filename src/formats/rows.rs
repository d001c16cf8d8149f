//! Writing many rows fast: values as text, and rows formatted on all threads.

use std::io::{self, Write};
use std::ops::Range;

use rayon::prelude::*;

use crate::layer::{Value, Values};

/// Where a writer's bytes go.
pub(super) type Sink<'a> = &'a mut (dyn Write + Send);

/// Writes rows in order.
pub(super) fn write_rows(
    out: Sink,
    rows: usize,
    format: impl Fn(usize, &mut Vec<u8>) + Sync,
) -> io::Result<()> {
    format_chunks(rows, |rows, bytes| rows.for_each(|row| format(row, bytes)), |chunk| out.write_all(chunk))
}

/// Hands chunks of whole rows to `write`, in order. One batch of chunks is formatted in parallel while the one
/// before it is written.
pub(super) fn format_chunks(
    rows: usize,
    format: impl Fn(Range<usize>, &mut Vec<u8>) + Sync,
    mut write: impl FnMut(&[u8]) -> io::Result<()> + Send,
) -> io::Result<()> {
    const MOST_CHUNK_ROWS: usize = 512;
    /// Rows of thousands of fields come in shorter chunks.
    const CHUNK_BYTES: usize = 1 << 20;
    let chunks = 8 * rayon::current_num_threads();
    let (mut ready, mut next) = (vec![Vec::new(); chunks], vec![Vec::new(); chunks]);
    let mut flush = |batch: &[Vec<u8>]| batch.iter().try_for_each(|chunk| write(chunk));
    let (mut first, mut chunk_rows) = (0, 4);
    while first < rows {
        let fill = |(index, chunk): (usize, &mut Vec<u8>)| {
            // The vectors lie side by side, and threads would fight over the cache line of their lengths.
            let mut bytes = std::mem::take(chunk);
            bytes.clear();
            let start = first + index * chunk_rows;
            format(start..rows.min(start + chunk_rows), &mut bytes);
            *chunk = bytes;
        };
        rayon::join(|| flush(&ready), || next.par_iter_mut().enumerate().for_each(fill)).0?;
        std::mem::swap(&mut ready, &mut next);
        first += chunks * chunk_rows;
        chunk_rows = (CHUNK_BYTES * chunk_rows / ready[0].len().max(1)).clamp(1, MOST_CHUNK_ROWS);
    }
    flush(&ready)
}

/// Appends values to text.
pub(super) trait Text {
    fn text(&mut self, text: &str);
    fn integer(&mut self, number: i64);
    /// The shortest digits that read back as the same bits, always with a point or an exponent.
    fn real(&mut self, number: f64);
    fn hex(&mut self, bytes: &[u8]);
    fn json_string(&mut self, text: &str);
    fn json_value(&mut self, value: Value);
    /// Items with commas between them, in brackets.
    fn list<T>(&mut self, brackets: [&str; 2], items: impl Iterator<Item = T>, write: impl Fn(&mut Self, T));
    /// A cell as people read it: no quotes, and nothing for null.
    fn plain_cell(&mut self, values: &Values, row: usize);
}

impl Text for Vec<u8> {
    #[inline]
    fn text(&mut self, text: &str) {
        self.extend_from_slice(text.as_bytes());
    }

    #[inline]
    fn integer(&mut self, number: i64) {
        self.text(itoa::Buffer::new().format(number));
    }

    #[inline]
    fn real(&mut self, number: f64) {
        self.text(zmij::Buffer::new().format(number));
    }

    fn hex(&mut self, bytes: &[u8]) {
        let digit = |nibble: u8| b"0123456789ABCDEF"[usize::from(nibble)];
        self.extend(bytes.iter().flat_map(|byte| [digit(byte >> 4), digit(byte & 15)]));
    }

    fn json_string(&mut self, text: &str) {
        serde_json::to_writer(self, text).expect("a string can be written to memory");
    }

    #[inline]
    fn json_value(&mut self, value: Value) {
        match value {
            Value::Boolean(flag) => self.text(if flag { "true" } else { "false" }),
            Value::Integer(number) => self.integer(number),
            Value::Real(number) if number.is_finite() => self.real(number),
            Value::Null | Value::Real(_) => self.text("null"),
            Value::Text(text) => self.json_string(text),
            Value::Binary(bytes) => {
                self.push(b'"');
                self.hex(bytes);
                self.push(b'"');
            }
        }
    }

    #[inline]
    fn list<T>(
        &mut self,
        [open, close]: [&str; 2],
        items: impl Iterator<Item = T>,
        write: impl Fn(&mut Self, T),
    ) {
        self.text(open);
        for (index, item) in items.enumerate() {
            if index > 0 {
                self.push(b',');
            }
            write(self, item);
        }
        self.text(close);
    }

    fn plain_cell(&mut self, values: &Values, row: usize) {
        match values.get(row) {
            Value::Null => {}
            Value::Real(number) => self.real(number),
            Value::Binary(bytes) => self.hex(bytes),
            Value::Text(json) if matches!(values, Values::Json(_)) && json.starts_with('"') => {
                self.text(serde_json::from_str::<String>(json).as_deref().unwrap_or(json));
            }
            Value::Text(text) => self.text(text),
            other => self.json_value(other),
        }
    }
}
