//! Keeps a stray quote from joining several rows into one cell.
//!
//! In CSV, a quote at the start of a cell opens text that runs to the next quote, over any line ends. Many
//! tables are written with no such rule, and have cells such as `"Old quarry` and `pipe 12"`. The two kinds
//! are told apart by whether the lines between the quotes are rows in their own right.

use std::borrow::Cow;

use memchr::{memchr, memchr2, memchr3, memrchr2};

use super::layout::Layout;
use super::{numbers, split};
use crate::formats::encoding;

/// A table's text, and the offsets of the quotes in it that the user should hear of.
pub(super) struct Checked<'a> {
    /// With each stray quote escaped. Every line end is kept.
    pub(super) text: Cow<'a, str>,
    /// Quotes that would have joined rows, and are read as text.
    pub(super) stray: Vec<usize>,
    /// Quotes that are not closed, where the file may as well be cut off or damaged. They are escaped too.
    pub(super) unclosed: Vec<usize>,
    /// Quotes that do enclose a cell, but one with lines that look like rows.
    pub(super) doubtful: Vec<usize>,
}

/// What one line is, if it is read alone.
#[derive(Clone, Copy, PartialEq)]
enum Line {
    /// It has a cell for each column, and a location or empty cells in its place.
    FullRow,
    /// It has a location, but too few or too many cells.
    RaggedRow,
    Comment,
    Other,
}

impl Line {
    fn of(line: &str, layout: &Layout) -> Self {
        let cells = split::first_row(line, layout.separator);
        let all = |test: &dyn Fn(&str) -> bool| {
            let passes = |&column: &usize| cells.get(column).is_some_and(|cell| test(cell.text().trim()));
            layout.location.columns().iter().all(passes)
        };
        let is_full = (cells.get(layout.names.len()..))
            .is_some_and(|extra| extra.iter().all(|cell| cell.source.trim().is_empty()));
        if is_full && all(&|cell| numbers::is_missing(cell) || layout.location.accepts(cell)) {
            Self::FullRow
        } else if all(&|cell| layout.location.accepts(cell)) {
            Self::RaggedRow
        } else if line.starts_with('#') {
            Self::Comment
        } else {
            Self::Other
        }
    }

    fn is_row(self) -> bool {
        matches!(self, Self::FullRow | Self::RaggedRow)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Sound,
    Doubtful,
    Stray,
    Unclosed,
}

/// A quote at the start of a cell that is not closed on its line.
struct OpenQuote<'a> {
    /// From the start of its line to the end of the line with the next quote, or of the text.
    lines: &'a str,
    /// Whether the next quote is at the end of a cell. Nothing if there is no next quote.
    closes_cell: Option<bool>,
    is_in_header: bool,
    is_in_last_cell: bool,
    /// Whether its line is the first of a row, and not the end of an earlier cell of several lines.
    starts_row: bool,
}

impl OpenQuote<'_> {
    fn judge(&self, layout: &Layout) -> Verdict {
        let mut lines = encoding::lines(self.lines).map(|(_, line)| Line::of(line, layout));
        let first = lines.next().unwrap_or(Line::Other);
        let stands_alone = |line: Line| matches!(line, Line::FullRow | Line::Comment);
        let may_be_stray = self.starts_row && stands_alone(first);
        let Some(closes_cell) = self.closes_cell else {
            // In the last cell the file may be cut off, unless it has tabs, which seldom come with quotes.
            let is_whole = first == Line::Comment
                || !self.is_in_last_cell
                || (layout.separator == b'\t' && self.lines.ends_with(['\n', '\r']));
            return if may_be_stray && is_whole { Verdict::Stray } else { Verdict::Unclosed };
        };
        let below: Vec<Line> = lines.collect();
        let rows = usize::from(first != Line::Other || self.is_in_header)
            + below.iter().filter(|line| line.is_row()).count();
        if closes_cell {
            let is_stray = may_be_stray && below.last().copied().is_some_and(stands_alone);
            match (is_stray && !layout.is_like_ours, rows) {
                (true, _) => Verdict::Stray,
                (false, 0 | 1) => Verdict::Sound,
                (false, _) => Verdict::Doubtful,
            }
        } else if may_be_stray && below.first().is_some_and(|&next| next != Line::Other) {
            Verdict::Stray
        } else if rows > 1 {
            Verdict::Unclosed
        } else {
            // Text of several lines, in which the writer has not doubled the quotes.
            Verdict::Sound
        }
    }
}

/// Checks the text from the header on, in time that is linear in its length.
pub(super) fn check<'a>(text: &'a str, layout: &Layout) -> Checked<'a> {
    let (bytes, separator) = (text.as_bytes(), layout.separator);
    let line_end = |at: usize| memchr2(b'\n', b'\r', &bytes[at..]).map_or(bytes.len(), |end| at + end);
    let line_start = |at: usize| memrchr2(b'\n', b'\r', &bytes[..at]).map_or(0, |end| end + 1);
    let mut checked = Checked { text: text.into(), stray: vec![], unclosed: vec![], doubtful: vec![] };
    // `escaped` stands for the text before `copied`.
    let (mut escaped, mut copied) = (String::new(), 0);
    // Where the last cell of several lines ended, and the last line whose inner quotes were judged.
    let (mut continued_until, mut judged_until) = (0, 0);
    let mut next = 0;
    while let Some(open) = memchr(b'"', &bytes[next..]).map(|found| next + found) {
        next = open + 1;
        if !split::meets_boundary(bytes[..open].iter().rev(), separator) {
            // Inside a cell, a quote is text.
            continue;
        }
        let stop = memchr3(b'"', b'\n', b'\r', &bytes[next..]).map_or(bytes.len(), |found| next + found);
        let close = split::closing_quote(bytes, stop);
        let closes_cell = close.map(|close| split::meets_boundary(bytes[close + 1..].iter(), separator));
        let is_on_one_line =
            close.is_some_and(|close| close == stop || memchr2(b'\n', b'\r', &bytes[stop..close]).is_none());
        next = close.map_or(bytes.len(), |close| close + 1);
        if is_on_one_line && (closes_cell == Some(true) || open < judged_until) {
            continue;
        }
        let (start, end) = (line_start(open), line_end(open));
        let starts_row = start >= continued_until;
        if is_on_one_line {
            // As in `"Old" quarry`, which would lose its quotes.
            judged_until = end;
            if !starts_row || Line::of(&text[start..end], layout) != Line::FullRow {
                continue;
            }
        } else {
            let quote = OpenQuote {
                lines: &text[start..line_end(next)],
                closes_cell,
                is_in_header: start == 0 && layout.has_header,
                is_in_last_cell: memchr(separator, &bytes[open..end]).is_none(),
                starts_row,
            };
            match quote.judge(layout) {
                Verdict::Stray if text[start..].starts_with('#') => {}
                Verdict::Stray => checked.stray.push(open),
                Verdict::Unclosed => checked.unclosed.push(open),
                verdict @ (Verdict::Sound | Verdict::Doubtful) => {
                    checked.doubtful.extend((verdict == Verdict::Doubtful).then_some(open));
                    continued_until = next;
                    continue;
                }
            }
        }
        escaped.push_str(&text[copied..open]);
        escape_stray_quotes(&text[open..end], separator, &mut escaped);
        (copied, next) = (end, end);
    }
    if copied > 0 {
        escaped.push_str(&text[copied..]);
        checked.text = escaped.into();
    }
    checked
}

/// Appends some cells of one line, with quotes around each cell that starts with a stray one.
fn escape_stray_quotes(cells: &str, separator: u8, out: &mut String) {
    for cell in split::first_row(cells, separator) {
        if !cell.is_quoted && cell.source.starts_with('"') {
            out.extend(["\"", &cell.source.trim_end().replace('"', "\"\""), "\""]);
        } else {
            out.push_str(cell.source);
        }
        out.push(separator.into());
    }
    out.pop();
}
