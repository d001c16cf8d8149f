//! Which columns hold the location, told by their usual names.

use crate::failure::{Cure, Failure, Result, Warning};
use crate::formats::request::{ReadOptions, list, quote, same_name};
use crate::layer::Shape;

/// The columns that hold the location.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Location {
    /// `degrees` where they are named for longitude and latitude.
    Pair {
        x: usize,
        y: usize,
        degrees: bool,
    },
    Wkt(usize),
}

impl Location {
    pub(super) fn columns(self) -> Vec<usize> {
        match self {
            Self::Pair { x, y, .. } => vec![x, y],
            Self::Wkt(column) => vec![column],
        }
    }
}

/// The column in which our writer names the coordinate system.
pub(super) const CRS_COLUMN: &str = "crs";

const LONGITUDE: &[&str] =
    &["longitude", "lon", "long", "lng", "longitud", "longitudine", "längengrad", "laengengrad", "länge"];
const LATITUDE: &[&str] = &["latitude", "lat", "latitud", "latitudine", "breitengrad", "breite"];
const X: &[&str] = &["x", "easting", "eastings", "east", "xcoord", "coordx", "rechtswert", "ostwert"];
const Y: &[&str] = &["y", "northing", "northings", "north", "ycoord", "coordy", "hochwert", "nordwert"];
const WKT: &[&str] =
    &["wkt", "geometry", "geom", "the geom", "wkt geom", "geom wkt", "geometry wkt", "st astext"];

/// The words of a name in lower case, without a unit in brackets: `stopLat (deg)` is `stop lat`.
fn words(name: &str) -> Vec<String> {
    let name = name.split(['(', '[']).next().unwrap_or_default();
    let mut spaced = String::new();
    let mut after_lower = false;
    for c in name.chars() {
        if c.is_uppercase() && after_lower {
            spaced.push(' ');
        }
        after_lower = c.is_lowercase();
        spaced.extend(if c.is_alphanumeric() { c } else { ' ' }.to_lowercase());
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}

/// What is left of a name without its word for an axis, if it has one. The two of a pair leave the same.
fn affix(words: &[String], axis: &[&str]) -> Option<String> {
    if axis.contains(&words.concat().as_str()) {
        return Some(String::new());
    }
    let at = words.iter().position(|word| axis.contains(&word.as_str()))?;
    Some([&words[..at], &words[at + 1..]].concat().join(" "))
}

/// Every way that a header names a location, the most trusted first, each with its rank.
pub(super) fn candidates(header: &[String], shape: Shape) -> Vec<(u8, Location)> {
    let names: Vec<Vec<String>> = header.iter().map(|name| words(name)).collect();
    let mut found = Vec::new();
    for (column, name) in names.iter().enumerate() {
        if WKT.contains(&name.join(" ").as_str()) {
            found.push((if name[0] == "wkt" { 1 } else { 3 }, Location::Wkt(column)));
        }
    }
    for (degrees, [x_words, y_words]) in [(true, [LONGITUDE, LATITUDE]), (false, [X, Y])] {
        let with = |axis| -> Vec<(usize, String)> {
            names.iter().enumerate().filter_map(|(column, name)| Some((column, affix(name, axis)?))).collect()
        };
        let mut ys = with(y_words);
        for (x, shared) in with(x_words) {
            let Some(partner) = ys.iter().position(|(y, other)| *y != x && *other == shared) else {
                continue;
            };
            let rank = match (shared.is_empty(), degrees) {
                _ if shape == Shape::Line => 6,
                (true, true) => 0,
                (true, false) => 2,
                (false, true) => 4,
                (false, false) => 5,
            };
            found.push((rank, Location::Pair { x, y: ys.remove(partner).0, degrees }));
        }
    }
    // Our writer puts the geometry of points first, and adds its CRS column wherever an attribute could rival it.
    if shape == Shape::Point && header.last().is_some_and(|name| name == CRS_COLUMN) {
        found.sort_by_key(|(_, location)| location.columns()[0]);
    } else {
        found.sort_by_key(|(rank, _)| *rank);
    }
    found
}

/// The location that the options or the usual names point to, if the header has it.
pub(super) fn find(header: &[String], shape: Shape, options: &ReadOptions) -> Option<Location> {
    let usual = || candidates(header, shape).into_iter().map(|(_, location)| location);
    if shape == Shape::Line || (options.x_field.is_none() && options.y_field.is_none()) {
        return usual().next();
    }
    let column = |option: &Option<String>, axis: [&[&str]; 2]| match option {
        Some(wanted) => (header.iter().position(|name| name == wanted))
            .or_else(|| header.iter().position(|name| same_name(name, wanted.trim()))),
        None => header.iter().position(|name| axis.concat().contains(&words(name).concat().as_str())),
    };
    let (x, y) = (column(&options.x_field, [LONGITUDE, X])?, column(&options.y_field, [LATITUDE, Y])?);
    // Either order counts, since these options are the cure for a file with its columns swapped.
    let is = |column: usize, axis| affix(&words(&header[column]), axis).is_some();
    let degrees = (is(x, LONGITUDE) && is(y, LATITUDE)) || (is(x, LATITUDE) && is(y, LONGITUDE));
    Some(Location::Pair { x, y, degrees })
}

/// Refuses a choice between equals such as `start_lon` and `end_lon`; otherwise names what was passed over.
pub(super) fn check_rivals(header: &[String], chosen: Location) -> Result<Option<Warning>> {
    let all = candidates(header, Shape::Point);
    let describe = |location: Location| {
        location.columns().iter().map(|&column| quote(&header[column])).collect::<Vec<_>>().join(" and ")
    };
    match all[..] {
        _ if header.last().is_some_and(|name| name == CRS_COLUMN) => Ok(None),
        [(first, _), (second, _), ..] if first == second && first > 3 => {
            let names = all.iter().flat_map(|(_, location)| location.columns()).map(|column| &header[column]);
            Err(Failure::new(format!("several pairs of columns could be the coordinates: {}", list(names)))
                .cure(Cure::NameCoordinateFields))
        }
        [_, (_, rival @ Location::Pair { .. }), ..] => Ok(Some(
            Warning::new(format!(
                "the points are read from {}, not from {}",
                describe(chosen),
                describe(rival)
            ))
            .cure(Cure::NameCoordinateFields.when("if that is wrong")),
        )),
        _ => Ok(None),
    }
}
