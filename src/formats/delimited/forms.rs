//! The ways in which one cell holds a whole location.

use super::numbers;
use crate::formats::wkt;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    Wkt,
    HexWkb,
    GeoJson,
    /// `(50.9, 6.9)`
    Pair,
}

impl Form {
    pub(super) fn of(cell: &str) -> Option<Self> {
        // WKB opens with its byte order, and its shortest geometry, an empty one, has 9 bytes.
        let hex = hex_digits(cell);
        if wkt::looks_like_wkt(cell) {
            Some(Self::Wkt)
        } else if hex.len() >= 18
            && (hex.starts_with("00") || hex.starts_with("01"))
            && (hex.len() >= 42 || hex.ends_with("00000000"))
            && hex.bytes().all(|byte| byte.is_ascii_hexdigit())
        {
            Some(Self::HexWkb)
        } else if cell.starts_with('{') && cell.contains("\"coordinates\"") {
            Some(Self::GeoJson)
        } else {
            Pair::parse(cell).map(|_| Self::Pair)
        }
    }

    /// The form that more than half of some cells have.
    pub(super) fn of_most(cells: impl Iterator<Item = impl AsRef<str>>) -> Option<Self> {
        let forms: Vec<Option<Self>> = cells.map(|cell| Self::of(cell.as_ref())).collect();
        let count = |form: Self| forms.iter().filter(|&&other| other == Some(form)).count();
        [Self::Wkt, Self::HexWkb, Self::GeoJson, Self::Pair]
            .into_iter()
            .find(|&form| 2 * count(form) > forms.len())
    }
}

/// A cell without the mark that PostgreSQL or SQL Server puts before bytes.
pub(super) fn hex_digits(cell: &str) -> &str {
    ["\\x", "0x"].iter().find_map(|prefix| cell.strip_prefix(prefix)).unwrap_or(cell)
}

/// Two coordinates in the order in which they are written.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub(super) numbers: [f64; 2],
    pub(super) height: Option<f64>,
    /// Whether the latitude is first, if the cell says so by its hemispheres or by being a `geo:` address.
    pub(super) is_latitude_first: Option<bool>,
}

impl Pair {
    pub(super) fn parse(cell: &str) -> Option<Self> {
        // Open data portals write the coordinates on the last line of an address.
        let line = cell.rsplit(['\n', '\r']).next().filter(|line| line.len() < 200)?.trim();
        let address = line.strip_prefix("geo:").and_then(|rest| rest.split([';', '?']).next());
        let inner = address.unwrap_or(line).trim_matches(['(', ')', '[', ']', '{', '}', ' ']);
        let is_enclosed = inner.len() < line.len();
        // `1,5` is one number with a decimal comma, and `1/5/2024` is a date.
        let is_clearly_two =
            |parts: &Vec<&str>| is_enclosed || parts.iter().take(2).all(|part| part.contains(['.', '°']));
        let split = |separator: &str| Some(inner.split(separator).collect::<Vec<_>>());
        let ways: [&dyn Fn() -> Option<Vec<_>>; 7] = [
            &|| split(", "),
            &|| split(";"),
            &|| split("|"),
            &|| split("/").filter(is_clearly_two),
            &|| split_at_hemisphere(inner),
            &|| {
                Some(inner.split_whitespace().collect())
                    .filter(|parts| is_clearly_two(parts) || !numbers::is_decimal(inner))
            },
            &|| split(",").filter(is_clearly_two),
        ];
        let pair = ways.iter().find_map(|way| Self::of_parts(&way()?))?;
        Some(Self { is_latitude_first: pair.is_latitude_first.or(address.map(|_| true)), ..pair })
    }

    fn of_parts(parts: &[&str]) -> Option<Self> {
        let number = |part: &str| {
            let part = part.trim().trim_end_matches(',');
            let is_angle = part.contains(|c: char| c.is_alphabetic() || "°˚".contains(c));
            let bare = part.trim_matches('"');
            let plain = bare.replacen(',', ".", 1).replace('\u{2212}', "-").parse::<f64>().ok();
            let plain = plain.filter(|number| number.is_finite() && !bare.starts_with(','));
            plain.map(|number| (number, None)).or_else(|| numbers::angle(part).filter(|_| is_angle))
        };
        let ((first, first_letter), (second, second_letter), height) = match *parts {
            [first, second] => (number(first)?, number(second)?, None),
            [first, second, height] => (number(first)?, number(second)?, Some(height.trim().parse().ok()?)),
            _ => return None,
        };
        let is_latitude = |letter: char| matches!(letter, 'N' | 'S');
        let is_latitude_first = match (first_letter.map(is_latitude), second_letter.map(is_latitude)) {
            (Some(first), Some(second)) if first == second => return None,
            (first, second) => first.or(second.map(|is_latitude| !is_latitude)),
        };
        Some(Self { numbers: [first, second], height, is_latitude_first })
    }
}

/// The halves of `50° 56' N 6° 57' E` or of `N 50° 56' E 6° 57'`.
fn split_at_hemisphere(cell: &str) -> Option<Vec<&str>> {
    let mut letters = cell.match_indices(['N', 'S', 'E', 'W']).map(|(at, _)| at);
    let middle = match (letters.next()?, letters.next()?) {
        (0, second) => second,
        (first, _) => first + 1,
    };
    Some(vec![&cell[..middle], cell[middle..].trim_start_matches(',')])
}
