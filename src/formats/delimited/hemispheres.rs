//! The sign of a coordinate whose hemisphere is in the header (`Longitude (°W)`) or in another column (`E/W`).

use super::layout::Layout;
use super::numbers::{self, Coordinate};
use super::table::Table;
use super::words::{self, AXES, Axis, all_words, is_among};
use crate::failure::{Result, Warning, Warnings};
use crate::formats::request::quote;
use crate::formats::shapes::unusable;

/// Where one coordinate gets its sign from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Signs {
    AsWritten,
    /// The header counts towards the west or south.
    Reversed,
    Column(Letters),
}

/// A column of hemispheres.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Letters {
    pub(super) column: usize,
    axis: Axis,
    /// `O` is east in some languages and west in others.
    sign_of_o: f64,
}

impl Letters {
    fn sign(self, cell: &str) -> Option<f64> {
        match (cell.to_lowercase().as_str(), self.axis) {
            ("o", Axis::X) => Some(self.sign_of_o),
            // Portuguese: leste.
            ("l", Axis::X) => Some(1.0),
            (word, axis) => axis.sign_of(word),
        }
    }
}

/// The columns that may hold the hemispheres of x and of y. `ends` are the last columns of each.
pub(super) fn find_columns(
    layout: &Layout,
    pair: [usize; 2],
    ends: [usize; 2],
    degrees: bool,
) -> [Option<Letters>; 2] {
    let letters =
        |axis: Axis, column| Letters { column, axis, sign_of_o: words::sign_of_o(&layout.names[pair[0]]) };
    let cells = |column: usize| {
        layout
            .first_rows
            .iter()
            .filter_map(move |row| row.get(column))
            .filter(|cell| !numbers::is_missing(cell))
    };
    // Whatever their names, as in `33.45,S,70.67,W`.
    let following = AXES.map(|axis| letters(axis, ends[axis as usize] + 1));
    let is_all_letters = |found: &Letters| {
        found.column < layout.names.len()
            && cells(found.column).next().is_some()
            && cells(found.column).all(|cell| found.sign(cell).is_some())
    };
    if following.iter().all(is_all_letters) {
        return following.map(Some);
    }
    AXES.map(|axis| {
        let (own, other) = (&layout.names[pair[axis as usize]], &layout.names[pair[axis.other() as usize]]);
        let is_named =
            |&column: &usize| degrees && names_hemisphere(&layout.names[column], axis, [own, other]);
        let mut named =
            (0..layout.names.len()).filter(|c| !pair.contains(c)).filter(is_named).map(|c| letters(axis, c));
        let has_letter = |found: &Letters| cells(found.column).any(|cell| found.sign(cell).is_some());
        named.clone().find(has_letter).or_else(|| named.next())
    })
}

/// Whether a name is one such as `N/S`, `hemisphere` or `lat_dir`, given those of the two coordinates.
fn names_hemisphere(name: &str, axis: Axis, [own, other]: [&str; 2]) -> bool {
    let both_ways = if axis == Axis::X { "ew we eo oe ow wo eorw eastwest" } else { "ns sn nors northsouth" };
    let (mut words, own, other) = (all_words(name), all_words(own), all_words(other));
    let is_suffix = |rest: &str| is_among(rest, words::HEMISPHERE_SUFFIXES);
    if words.concat().strip_prefix(&own.concat()).is_some_and(is_suffix) {
        return true;
    }
    // Both `start_lat` and `start_lon` have `start`, and so may their hemispheres.
    words.retain(|word| !(own.contains(word) && other.contains(word)));
    let letters = words.concat();
    let axis_words = axis.degree_words().split(' ');
    let mut rests = axis_words.filter_map(|word| letters.strip_prefix(word).or(letters.strip_suffix(word)));
    let is_plain = |rest: &str| is_among(rest, both_ways) || rest == "hem" || rest.starts_with("hemi");
    is_plain(&letters) || rests.any(|rest| is_plain(rest) || is_suffix(rest))
}

/// Whether the header or its row of units says that a column counts towards the west or south.
fn is_reversed(layout: &Layout, column: usize, other: usize) -> bool {
    let mut rows = [&layout.names].into_iter().chain(&layout.descriptions);
    rows.any(|row| {
        let (Some(name), Some(other)) = (row.get(column), row.get(other)) else { return false };
        // The user may have named the latitude as x, so either axis counts.
        AXES.into_iter().filter(|axis| axis.is_in(name) || !axis.other().is_in(name)).any(|axis| {
            // `west_lon` beside `east_lon` is the edge of a box.
            let rest = |name: &str| {
                all_words(name).into_iter().filter(|word| axis.sign_of(word).is_none()).collect::<Vec<_>>()
            };
            let own_rest = rest(name);
            let is_opposite =
                |next: &String| rest(next) == own_rest && axis.stated_sign(next, "") == Some(1.0);
            axis.stated_sign(name, other) == Some(-1.0) && !row.iter().any(is_opposite)
        })
    })
}

impl Signs {
    /// Decides for one of a pair of columns in degrees. `number` reads that column's cell in a row.
    pub(super) fn new(
        layout: &Layout,
        table: &Table,
        [column, other]: [usize; 2],
        letters: Option<Letters>,
        number: impl Fn(usize) -> Option<Coordinate>,
        warnings: &mut Warnings,
    ) -> Self {
        // A code for no data, such as -999, says nothing of how the column is signed.
        let value =
            |row| number(row).filter(|n| !n.has_hemisphere && n.value.abs() <= 360.0).map(|n| n.value);
        let any = |test: fn(f64) -> bool| (0..table.len()).filter_map(value).any(test);
        let name = quote(&layout.names[column]);
        if let Some(mut letters) = letters {
            let cells = &table.columns[letters.column];
            let has = |letter: &str| cells.iter().any(|cell| cell.eq_ignore_ascii_case(letter));
            if has("w") != has("e") {
                letters.sign_of_o = if has("w") { 1.0 } else { -1.0 };
            }
            let disagrees =
                |&row: &usize| value(row).zip(letters.sign(cells.get(row))).is_some_and(|(v, s)| v * s < 0.0);
            let rows: Vec<usize> = (0..table.len()).filter(disagrees).collect();
            if !rows.is_empty() {
                let is_signed = any(|value| value < 0.0);
                if !is_signed && !layout.is_like_ours {
                    return Self::Column(letters);
                }
                let letters = quote(&layout.names[letters.column]);
                let cause =
                    format!("the sign of {name} disagrees with {letters}, and is read as it is written");
                let cure = match is_signed {
                    true => format!("if {letters} is right, remove every minus sign from {name}"),
                    false => format!("if {letters} is right, rename the coordinates to lon and lat"),
                };
                warnings.add(Warning::new(cause).at(table.places(&rows)).cure(cure));
                return Self::AsWritten;
            }
        }
        if !is_reversed(layout, column, other) {
            return Self::AsWritten;
        }
        let (signs, reading) = match (any(|value| value > 0.0), any(|value| value < 0.0)) {
            (_, false) => return Self::Reversed,
            (false, true) => {
                (Self::AsWritten, "its values are negative already, so they are read as written")
            }
            (true, true) => (Self::Reversed, "has values of both signs, so every sign is reversed"),
        };
        warnings.push(format_args!("{name} counts towards the west or south, and {reading}"));
        signs
    }

    #[inline]
    pub(super) fn apply(self, number: Coordinate, table: &Table, row: usize) -> Result<f64> {
        let sign = match self {
            Self::AsWritten => return Ok(number.value),
            _ if number.has_hemisphere || number.value == 0.0 => 1.0,
            Self::Reversed => -1.0,
            Self::Column(letters) => {
                let cell = table.columns[letters.column].get(row);
                let expected = if letters.axis == Axis::X { "E nor W" } else { "N nor S" };
                let unknown =
                    || unusable(format_args!("the hemisphere {} is neither {expected}", quote(cell)));
                letters.sign(cell).ok_or_else(unknown)?
            }
        };
        Ok(sign * number.value)
    }
}
