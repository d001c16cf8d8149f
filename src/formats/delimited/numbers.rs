//! Coordinates as people write them: decimal commas, thousands separators, degrees with minutes.

use crate::failure::{Cure, Failure, Result};
use crate::formats::request::quote;
use crate::formats::shapes::unusable;

/// The character between a number's whole part and its fraction.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Mark {
    Point,
    Comma,
}

/// The decimal mark that a number proves. `1,234` proves none, as its comma may separate thousands.
pub(super) fn proven_mark(cell: &str) -> Option<Mark> {
    let last = cell.bytes().rposition(|byte| matches!(byte, b'.' | b','))?;
    let (mark, other) = match cell.as_bytes()[last] {
        b'.' => (Mark::Point, Mark::Comma),
        _ => (Mark::Comma, Mark::Point),
    };
    let (before, after) = (cell[..last].trim_start_matches(['-', '+', '\u{2212}']), &cell[last + 1..]);
    let is_group = |digits: &str| digits.bytes().all(|byte| byte.is_ascii_digit());
    if before.as_bytes().contains(&cell.as_bytes()[last]) {
        Some(other)
    } else if after.len() == 3
        && is_group(after)
        && (1..=3).contains(&before.len())
        && !before.starts_with('0')
    {
        None
    } else {
        Some(mark)
    }
}

/// The marks that some cells prove: whether a point, and whether a comma.
pub(super) fn proven_marks<'a>(cells: impl Iterator<Item = &'a str>) -> (bool, bool) {
    cells.filter_map(proven_mark).fold((false, false), |(point, comma), mark| {
        (point || mark == Mark::Point, comma || mark == Mark::Comma)
    })
}

/// A number with the given decimal mark, and thousands in threes if they are separated at all.
fn decimal(cell: &str, mark: Mark) -> Option<f64> {
    plain(cell, mark)?.parse().ok()
}

/// The same in the spelling that Rust parses.
pub(super) fn plain(cell: &str, mark: Mark) -> Option<String> {
    let (mark, separator) = if mark == Mark::Point { ('.', ',') } else { (',', '.') };
    let (whole, fraction) = cell.split_once(mark).unwrap_or((cell, ""));
    let mut groups = whole.split([separator, ' ', '\u{a0}', '\u{202f}', '\'', '’']);
    let mut plain = groups.next()?.replace('\u{2212}', "-");
    let leading_digits = plain.trim_start_matches(['-', '+']).len();
    for group in groups {
        if group.len() != 3 || !(1..=3).contains(&leading_digits) {
            return None;
        }
        plain.push_str(group);
    }
    if !fraction.is_empty() {
        plain.push('.');
        plain.push_str(fraction);
    }
    Some(plain)
}

/// Reads a column of text as numbers, by the decimal mark that its cells prove. Without a proof that is the point, so
/// `1,234` is above a thousand.
#[derive(Default)]
pub(crate) struct WrittenNumbers {
    has_decimal_comma: bool,
}

impl WrittenNumbers {
    pub(crate) fn of<'a>(cells: impl Iterator<Item = &'a str>) -> Self {
        Self {
            has_decimal_comma: proven_marks(cells.map(str::trim).filter(|cell| is_decimal(cell)))
                == (false, true),
        }
    }

    pub(crate) fn is_empty(cell: &str) -> bool {
        is_missing(cell.trim()) || is_nan(cell.trim())
    }

    pub(crate) fn read(&self, cell: &str) -> Option<f64> {
        let usual = if self.has_decimal_comma { Mark::Comma } else { Mark::Point };
        decimal(cell.trim(), proven_mark(cell.trim()).unwrap_or(usual))
    }
}

/// Degrees, minutes and seconds with any of the usual signs, and the hemisphere's letter if there is one.
pub(super) fn angle(cell: &str) -> Option<(f64, Option<char>)> {
    const HEMISPHERES: [char; 8] = ['N', 'S', 'E', 'W', 'n', 's', 'e', 'w'];
    // In 12d30m15s the last letter means seconds.
    let ends_in_seconds =
        cell.contains('m') && cell.strip_suffix('s').is_some_and(|rest| rest.ends_with(char::is_numeric));
    let (hemisphere, rest) = match (cell.strip_prefix(HEMISPHERES), cell.strip_suffix(HEMISPHERES)) {
        (Some(rest), _) => (cell.chars().next(), rest),
        (_, Some(rest)) if !ends_in_seconds => (cell.chars().next_back(), rest),
        _ => (None, cell),
    };
    let hemisphere = hemisphere.map(|letter| letter.to_ascii_uppercase());
    let signed = rest.trim();
    let unsigned = signed.strip_prefix(['-', '+', '\u{2212}']).unwrap_or(signed);
    let has_minus = signed.starts_with(['-', '\u{2212}']);
    if has_minus && matches!(hemisphere, Some('N' | 'E')) {
        return None;
    }
    let (mut degrees, mut place, mut has_fraction) = (0.0, 0, false);
    let mut rest = unsigned;
    while !rest.is_empty() {
        let end = rest.find(|c: char| !matches!(c, '0'..='9' | '.' | ',')).unwrap_or(rest.len());
        let (digits, after) = rest.split_at(end);
        let unit;
        (unit, rest) = after.split_at(after.find(|c: char| c.is_ascii_digit()).unwrap_or(after.len()));
        let stated = match unit.trim() {
            "" | ":" | "-" => place,
            "°" | "º" | "˚" | "d" | "D" | "deg" => 0,
            "'" | "′" | "’" | "´" | "m" => 1,
            "\"" | "″" | "”" | "''" | "′′" | "’’" | "s" => 2,
            _ => return None,
        };
        let value: f64 = digits.replace(',', ".").parse().ok()?;
        if has_fraction
            || stated < place
            || stated > 2
            || (stated > 0 && value > 60.0)
            || (unit == "-" && hemisphere.is_none())
        {
            return None;
        }
        degrees += value / [1.0, 60.0, 3600.0][stated];
        (place, has_fraction) = (stated + 1, digits.contains(['.', ',']));
    }
    let is_negative = has_minus || matches!(hemisphere, Some('S' | 'W'));
    (place > 0).then_some((if is_negative { -degrees } else { degrees }, hemisphere))
}

/// Whether a cell is one number, with either decimal mark.
pub(super) fn is_decimal(cell: &str) -> bool {
    decimal(cell, Mark::Point).or_else(|| decimal(cell, Mark::Comma)).is_some()
}

/// Whether a cell is a number, an angle, or missing.
pub(super) fn looks_like_coordinate(cell: &str) -> bool {
    is_missing(cell) || is_decimal(cell) || angle(cell).is_some()
}

/// Whether a cell is one of the ways to say that there is no value.
pub(super) fn is_missing(cell: &str) -> bool {
    cell.len() < 5
        && ["", "NA", "N/A", "#N/A", "NULL", "None", "\\N", "-"]
            .iter()
            .any(|word| cell.eq_ignore_ascii_case(word))
}

/// Whether a cell is `NaN`, which pandas, NumPy and MATLAB write for no value.
pub(super) fn is_nan(cell: &str) -> bool {
    cell.eq_ignore_ascii_case("nan")
}

/// How one file writes its coordinates.
pub(super) struct Notation {
    /// The file's decimal mark, for the numbers that prove none.
    pub(super) mark: Option<Mark>,
    /// Whether the columns are named for longitude and latitude, which have no thousands.
    pub(super) degrees: bool,
    /// Whether x and y are exchanged after reading, so that x must be read from a latitude.
    pub(super) is_swapped: bool,
}

/// The number in a cell, and how it is written.
#[derive(Clone, Copy)]
pub(super) struct Coordinate {
    pub(super) value: f64,
    pub(super) is_angle: bool,
    pub(super) has_hemisphere: bool,
}

impl Notation {
    /// The number in a cell, if it is written as nearly all are: in digits, with a decimal point at most.
    #[inline]
    pub(super) fn ordinary(&self, cell: &str) -> Option<Coordinate> {
        let point_is_decimal = self.degrees || self.mark != Some(Mark::Comma);
        let value = cell.parse::<f64>().ok().filter(|value| point_is_decimal && value.is_finite())?;
        Some(Coordinate { value, is_angle: false, has_hemisphere: false })
    }

    /// Reads a cell that is not missing. `axis` is 0 for x and 1 for y.
    pub(super) fn coordinate(&self, cell: &str, axis: usize) -> Result<Coordinate> {
        if let Some(coordinate) = self.ordinary(cell) {
            return Ok(coordinate);
        }
        let number = match (proven_mark(cell), self.mark) {
            _ if self.degrees => cell.replacen(',', ".", 1).replace('\u{2212}', "-").parse().ok(),
            (Some(mark), _) | (None, Some(mark)) => decimal(cell, mark),
            (None, None) if cell.contains(',') && decimal(cell, Mark::Comma).is_some() => {
                return Err(Failure::new(format!(
                    "the comma in {} may mark decimals or thousands",
                    quote(cell)
                ))
                .cure("write the coordinates with a decimal point and no thousands separator")
                .or_cure(Cure::SkipInvalid));
            }
            (None, None) => decimal(cell, Mark::Point),
        };
        if let Some(value) = number.filter(|number| number.is_finite()) {
            return Ok(Coordinate { value, is_angle: false, has_hemisphere: false });
        }
        // Under a name such as x, bare numbers side by side are not taken for an angle.
        let is_marked = self.degrees || cell.contains(|c: char| c.is_alphabetic() || "°˚".contains(c));
        let hemispheres = if (axis == 0) != self.is_swapped { ['E', 'W'] } else { ['N', 'S'] };
        match angle(cell).filter(|_| is_marked) {
            Some((_, Some(letter))) if !hemispheres.contains(&letter) => Err(self.on_other_axis(cell)),
            Some((value, letter)) => {
                Ok(Coordinate { value, is_angle: true, has_hemisphere: letter.is_some() })
            }
            None => Err(unusable(format_args!("the coordinate {} is not a finite number", quote(cell)))),
        }
    }

    fn on_other_axis(&self, cell: &str) -> Failure {
        let cell = quote(cell);
        match self.is_swapped {
            true => {
                Failure::new(format!("{cell} is in the right column, and would be swapped to the wrong axis"))
                    .cure("do not swap x and y")
            }
            false => Failure::new(format!("{cell} lies on the other axis, so the columns seem swapped"))
                .cure(Cure::SwapXy)
                .or_cure(Cure::NameCoordinateFields),
        }
        .or_cure(Cure::SkipInvalid)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn angles_are_read_in_every_usual_spelling() {
        for cell in [
            "12°30'45\"S",
            "S 12° 30′ 45″",
            "-12:30:45",
            "12 30 45 S",
            "12d30m45sS",
            "-12d30m45s",
            "12°30,75'S",
            "12-30-45S",
            "12.5125 s",
        ] {
            let degrees = angle(cell).unwrap_or_else(|| panic!("{cell}")).0;
            assert!((degrees + 12.5125).abs() < 1e-12, "{cell}: {degrees}");
        }
        assert_eq!(angle("-0°30'"), Some((-0.5, None)));
        for cell in ["12°75'", "12.5°30'", "12'30°", "-12°N", "N", "1 2 3 4", "12°30'O", "2024-01-02"] {
            assert_eq!(angle(cell), None, "{cell}");
        }
    }

    #[test]
    fn only_unambiguous_numbers_prove_a_mark() {
        for (cell, mark, value) in [
            ("1,5", Mark::Comma, 1.5),
            ("0,125", Mark::Comma, 0.125),
            ("1.234,567", Mark::Comma, 1234.567),
            ("5.400.000", Mark::Comma, 5_400_000.0),
            ("5 400 000,25", Mark::Comma, 5_400_000.25),
            ("-1,234.5", Mark::Point, -1234.5),
        ] {
            assert_eq!((proven_mark(cell), decimal(cell, mark)), (Some(mark), Some(value)), "{cell}");
        }
        assert_eq!(proven_mark("-12,345"), None);
        assert_eq!(decimal("1.2.3", Mark::Comma), None);
    }
}
