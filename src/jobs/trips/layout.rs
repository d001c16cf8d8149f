//! Whether a table of trips is a list or a matrix, and which of its columns hold what.

use std::collections::HashSet;

use super::ids::Ids;
use crate::failure::{Cure, Failure, FieldSetting, Result};
use crate::formats::WrittenNumbers;
use crate::jobs::source;
use crate::layer::{Column, Value};

/// The usual names of the three columns, in lower case and best first. An id's may go on, as `origin_id` does.
const ORIGINS: [&str; 7] = ["origin", "orig", "from", "source", "start", "home", "o"];
const DESTINATIONS: [&str; 7] = ["destination", "dest", "to", "target", "end", "work", "d"];
const NUMBERS: [&str; 12] = [
    "trips",
    "flow",
    "flows",
    "demand",
    "count",
    "number",
    "total",
    "all",
    "volume",
    "commuters",
    "value",
    "n",
];
/// The names that programs give to a column which only counts the rows.
const ROW_NUMBERS: [&str; 6] = ["", "id", "fid", "index", "objectid", "unnamed: 0"];

pub(super) enum Layout {
    /// A row for each pair. Without a column of numbers, each row is one trip.
    List { ends: [usize; 2], number: Option<usize>, has_header: bool },
    /// The columns are named for the destinations. So are the origins in the first, or else they are in the same order.
    Matrix { has_origins: bool },
    /// Only numbers, in the order of the points' features.
    BareMatrix,
}

impl Layout {
    /// The list whose two or three columns the user has named.
    pub(super) fn named(columns: &[Column], names: &[String]) -> Result<Self> {
        let find = |name: &String| {
            let by_name = |same: fn(&str, &str) -> bool| columns.iter().position(|it| same(&it.name, name));
            let found =
                by_name(|a, b| a == b).or_else(|| by_name(|a, b| a.to_lowercase() == b.to_lowercase()));
            found.ok_or_else(|| {
                Failure::new(format!("there is no field \"{name}\"")).cure(choose_among(columns))
            })
        };
        match names.iter().map(find).collect::<Result<Vec<_>>>()?[..] {
            [from, to, ref number @ ..] if number.len() <= 1 && from != to => {
                Ok(Self::List { ends: [from, to], number: number.first().copied(), has_header: true })
            }
            _ => Err(Failure::new("trips need three different fields: origin, destination and number")
                .cure(choose_among(columns))),
        }
    }

    /// `may_lack_header` is whether the columns' names were only the first row of a file.
    pub(super) fn guess(
        columns: &[Column],
        ids: &Ids,
        feature_count: usize,
        may_lack_header: bool,
    ) -> Result<Self> {
        let [first, second, ..] = columns else {
            return Err(Failure::new("a table of trips needs columns for the origin and the destination")
                .cure("give it a row for each pair of places, with their two ids and the number of trips"));
        };
        let is_id = |column: &Column| ids.point(Value::Text(&column.name)).is_some();
        let is_number = |column: &Column| WrittenNumbers::default().read(&column.name).is_some();
        let (rows, width) = (first.values.len(), columns.len());
        if may_lack_header
            && width == feature_count
            && rows + 1 == width
            && width > 3
            && columns.iter().all(is_number)
        {
            return Ok(Self::BareMatrix);
        }
        if !may_lack_header && rows == width && columns.iter().all(is_id) {
            return Ok(Self::Matrix { has_origins: false });
        }
        let origins: HashSet<String> = (0..rows).map(|row| source::text(first.values.get(row))).collect();
        let destinations = columns[1..].iter().filter(|it| is_id(it) || origins.contains(&it.name)).count();
        let is_row_of_list = (is_id(first) || is_number(first)) && (width <= 3 || origins.len() < rows);
        if 2 * destinations > width - 1 && !is_row_of_list {
            return Ok(Self::Matrix { has_origins: true });
        }
        if may_lack_header && columns.get(2).map_or(is_id(first) && is_id(second), is_number) {
            return Ok(Self::List { ends: [0, 1], number: (width > 2).then_some(2), has_header: false });
        }

        let names: Vec<String> = columns.iter().map(|column| column.name.trim().to_lowercase()).collect();
        let starts_with =
            |usual: &&str| names.iter().position(|name| name.split(['_', ' ', '.']).next() == Some(usual));
        let start = usize::from(width > 3 && ROW_NUMBERS.contains(&names[0].as_str()));
        let named = ORIGINS.iter().find_map(starts_with).zip(DESTINATIONS.iter().find_map(starts_with));
        let ends = named.map_or([start, start + 1], <[usize; 2]>::from);
        let others: Vec<usize> = (start..width).filter(|column| !ends.contains(column)).collect();
        let usual = NUMBERS.iter().find_map(|usual| others.iter().copied().find(|&at| names[at] == *usual));
        match (usual, &others[..]) {
            (None, [_, _, ..]) => Err(Failure::new("it is not clear which field holds the number of trips")
                .cure(choose_among(columns))),
            _ => Ok(Self::List { ends, number: usual.or(others.first().copied()), has_header: true }),
        }
    }

    /// Which columns are read, for a message.
    pub(super) fn in_words(&self, columns: &[Column]) -> String {
        match *self {
            Self::List { has_header: false, .. } => "its first columns".to_owned(),
            Self::List { ends, number, .. } => {
                Vec::from_iter(ends.into_iter().chain(number).map(|at| columns[at].name.as_str())).join(", ")
            }
            Self::Matrix { .. } => "a matrix".to_owned(),
            Self::BareMatrix => "a matrix in the order of the points".to_owned(),
        }
    }
}

pub(super) fn choose_among(columns: &[Column]) -> Cure {
    const LISTED: usize = 30;
    Cure::UseKnownField(FieldSetting::Trips, columns.iter().take(LISTED).map(|it| it.name.clone()).collect())
}
