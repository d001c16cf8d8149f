//! A column of text, and the type that all its cells can take without loss.

use super::formula;
use super::numbers::{self, Mark};
use crate::formats::columns::{fits_real, recognise_dates};
use crate::layer::{Nullable, Values};

/// The type that a .csvt file gives a column.
#[derive(Clone, Copy)]
pub(super) enum Declared {
    Boolean,
    Integer,
    Real,
    Text,
}

/// The cells of one column, end to end.
#[derive(Default)]
pub(super) struct Cells {
    text: String,
    ends: Vec<usize>,
}

impl Cells {
    pub(super) fn push(&mut self, cell: &str) {
        self.text.push_str(cell);
        self.ends.push(self.text.len());
    }

    pub(super) fn get(&self, row: usize) -> &str {
        &self.text[row.checked_sub(1).map_or(0, |above| self.ends[above])..self.ends[row]]
    }

    pub(super) fn contains(&self, character: char) -> bool {
        self.text.contains(character)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.ends.len()).map(|row| self.get(row))
    }

    /// The column in the narrowest type that fits. `file_mark` is the decimal mark of the coordinates, where they show one.
    pub(super) fn typed(&self, file_mark: Option<Mark>) -> Values {
        (self.parsed(integer).map(Values::Integer))
            .or_else(|| self.reals(file_mark).map(Values::Real))
            .or_else(|| self.with_thousands(file_mark?))
            .or_else(|| self.parsed(boolean).map(Values::Boolean))
            .unwrap_or_else(|| recognise_dates(self.as_text()))
    }

    /// The column in the declared type, if every cell fits that.
    pub(super) fn as_declared(&self, declared: Declared) -> Option<Values> {
        let flag = |cell: &str| boolean(cell).or(matches!(cell, "0" | "1").then_some(cell == "1"));
        match declared {
            Declared::Boolean => self.parsed(flag).map(Values::Boolean),
            Declared::Integer => self.parsed(|cell| cell.parse().ok()).map(Values::Integer),
            Declared::Real => self.parsed(|cell| cell.parse().ok()).map(Values::Real),
            Declared::Text => Some(self.as_text()),
        }
    }

    fn as_text(&self) -> Values {
        let text = |cell: &str| (!cell.is_empty()).then(|| formula::unguard(cell).into());
        Values::Text(self.iter().map(text).collect())
    }

    /// Every cell parsed, if all that are not missing can be, and one is not missing.
    fn parsed<T>(&self, parse: impl Fn(&str) -> Option<T>) -> Option<Nullable<T>> {
        let cell = |cell| if numbers::is_missing(cell) { Some(None) } else { parse(cell).map(Some) };
        let cells: Vec<Option<T>> = self.iter().map(cell).collect::<Option<_>>()?;
        cells.iter().any(Option::is_some).then(|| cells.into())
    }

    /// Numbers such as `3,426,354`, where one of them shows that the separators are no decimal marks.
    /// Plain spaces do not count, since telephone numbers have them too.
    fn with_thousands(&self, mark: Mark) -> Option<Values> {
        let plain = |cell: &str| numbers::plain(cell, mark).filter(|_| !cell.contains(' '));
        let values = (self.parsed(|cell| integer(&plain(cell)?)).map(Values::Integer))
            .or_else(|| self.parsed(|cell| real(&plain(cell)?)).map(Values::Real))?;
        let is_proven = !self.text.is_ascii()
            || numbers::proven_marks(self.iter()) == (mark == Mark::Point, mark == Mark::Comma);
        is_proven.then_some(values)
    }

    fn reals(&self, file_mark: Option<Mark>) -> Option<Nullable<f64>> {
        let proves = |mark| self.iter().any(|cell| numbers::proven_mark(cell) == Some(mark));
        // Codes such as 12E3 would pass for numbers, so some cell must have a fraction or a sign.
        if !self.text.contains(['.', ',', '-', '+']) {
            None
        } else if self.text.contains(',') {
            let fits = !self.text.contains('.') && (file_mark == Some(Mark::Comma) || proves(Mark::Comma));
            fits.then(|| self.parsed(|cell| real(&cell.replacen(',', ".", 1))))?
        } else {
            (file_mark != Some(Mark::Comma) || proves(Mark::Point)).then(|| self.parsed(real))?
        }
    }
}

/// Whether a number would lose something: the zeros of `007`, or the sign of a telephone number.
fn is_code(cell: &str) -> bool {
    matches!(cell.strip_prefix('-').unwrap_or(cell).as_bytes(), [b'0', b'0'..=b'9', ..] | [b'+', ..])
}

fn integer(cell: &str) -> Option<i64> {
    cell.parse().ok().filter(|_| !is_code(cell))
}

fn real(cell: &str) -> Option<f64> {
    let is_whole = cell.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-');
    let is_exact = !is_whole || cell.parse().is_ok_and(fits_real);
    cell.parse().ok().filter(|_| is_exact && !is_code(cell))
}

fn boolean(cell: &str) -> Option<bool> {
    [("true", true), ("false", false)]
        .iter()
        .find(|(word, _)| cell.eq_ignore_ascii_case(word))
        .map(|pair| pair.1)
}
