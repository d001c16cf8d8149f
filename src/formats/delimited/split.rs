//! Looks at the cells and quotes of one row. The `csv` crate splits the table itself, but does not tell which
//! cells had quotes, or whether those were in order.

use std::borrow::Cow;

/// The separator that stands for any run of spaces and tabs.
pub(super) const BLANKS: u8 = b' ';

/// A cell as it stands in the file, without the padding before it.
pub(super) struct RawCell<'a> {
    pub(super) source: &'a str,
    /// Whether quotes enclose it. Any other quote is part of the text.
    pub(super) is_quoted: bool,
    /// Where it ends in the text.
    pub(super) end: usize,
}

impl<'a> RawCell<'a> {
    pub(super) fn text(&self) -> Cow<'a, str> {
        match self.is_quoted {
            true => self.source[1..self.source.len() - 1].replace("\"\"", "\"").into(),
            false => self.source.into(),
        }
    }
}

fn is_padding(byte: u8, separator: u8) -> bool {
    byte == b' ' || (byte == b'\t' && separator == BLANKS)
}

fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

fn is_boundary(byte: u8, separator: u8) -> bool {
    byte == separator || is_line_end(byte) || (byte == b'\t' && separator == BLANKS)
}

/// Whether some bytes reach the boundary of a cell, or their own end, after nothing but padding.
pub(super) fn meets_boundary<'a>(mut bytes: impl Iterator<Item = &'a u8>, separator: u8) -> bool {
    bytes.find(|&&byte| byte != b' ' || separator == BLANKS).is_none_or(|&byte| is_boundary(byte, separator))
}

/// The first quote from `from` on that is not doubled.
pub(super) fn closing_quote(bytes: &[u8], mut from: usize) -> Option<usize> {
    loop {
        let quote = from + memchr::memchr(b'"', &bytes[from..])?;
        if bytes.get(quote + 1) != Some(&b'"') {
            return Some(quote);
        }
        from = quote + 2;
    }
}

/// The cells of the first row in some text. The row goes on after a line end only inside quotes.
pub(super) fn first_row(text: &str, separator: u8) -> Vec<RawCell<'_>> {
    let bytes = text.as_bytes();
    let after_padding =
        |at: usize| at + bytes[at..].iter().take_while(|&&b| is_padding(b, separator)).count();
    let mut cells = Vec::new();
    let mut start = after_padding(0);
    loop {
        let close = (bytes.get(start) == Some(&b'"')).then(|| closing_quote(bytes, start + 1)).flatten();
        let close = close.filter(|close| meets_boundary(bytes[close + 1..].iter(), separator));
        let from = close.unwrap_or(start);
        let end = from + bytes[from..].iter().take_while(|&&byte| !is_boundary(byte, separator)).count();
        let source = &text[start..close.map_or(end, |close| close + 1)];
        cells.push(RawCell { source, is_quoted: close.is_some(), end });
        if bytes.get(end).is_none_or(|&byte| is_line_end(byte)) {
            return cells;
        }
        start = after_padding(end + 1);
    }
}

/// The text with single blanks, and with no padding before a cell, which would hide its quotes from `csv`.
pub(super) fn unpadded(text: Cow<'_, str>, separator: u8) -> Cow<'_, str> {
    if separator != BLANKS && memchr::memmem::find(text.as_bytes(), b" \"").is_none() {
        return text;
    }
    let mut out = String::with_capacity(text.len());
    let (mut quoted, mut was_quoted, mut at_cell_start) = (false, false, true);
    for c in text.chars() {
        let is_blank = c == ' ' || (c == '\t' && separator == BLANKS);
        if quoted {
            quoted = c != '"';
        } else if is_blank && at_cell_start {
            continue;
        } else if c == '"' && (at_cell_start || was_quoted) {
            (quoted, was_quoted, at_cell_start) = (true, true, false);
        } else {
            at_cell_start =
                matches!(c, '\n' | '\r') || c == char::from(separator) || (is_blank && separator == BLANKS);
            was_quoted = false;
        }
        out.push(if is_blank && !quoted { ' ' } else { c });
    }
    out.into()
}
