//! Which columns hold the location, told by their names.

use std::collections::{HashMap, HashSet, VecDeque};

use super::words::{self, AXES, Axis, is_among, words};
use crate::failure::{Cure, Failure, Result, Warning};
use crate::formats::limits;
use crate::formats::request::{ReadOptions, Request, list, quote, same_name};

/// The columns that hold the location.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Location {
    /// `degrees` where they are named for longitude and latitude.
    Pair { x: usize, y: usize, degrees: bool },
    /// One cell holds it all, as WKT or in another form.
    Cell(usize),
}

impl Location {
    pub(super) fn columns(self) -> Vec<usize> {
        match self {
            Self::Pair { x, y, .. } => vec![x, y],
            Self::Cell(column) => vec![column],
        }
    }
}

/// The ways in which a header names a location, the most trusted first.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd, Eq, Ord)]
enum Rank {
    /// `lon`, `lat`
    Degrees,
    /// `WKT`
    Wkt,
    /// `x`, `y`
    Plane,
    /// `geometry`
    Geometry,
    /// `stop_lon`, `stop_lat`
    AffixedDegrees,
    /// `POINT_X`, `POINT_Y`
    AffixedPlane,
    /// `INTPTLON`, `INTPTLAT`; `经度`, `纬度`
    InsideWords,
}

/// The column in which our writer names the coordinate system.
pub(super) const CRS_COLUMN: &str = "crs";

const WKT: &[&str] =
    &["wkt", "geometry", "geom", "the geom", "wkt geom", "geom wkt", "geometry wkt", "st astext"];

/// What is left of a name without its word for an axis, if it has one. The two of a pair leave the same.
fn affix(words: &[String], axis_words: &str) -> Option<String> {
    if is_among(&words.concat(), axis_words) {
        return Some(String::new());
    }
    let at = words.iter().position(|word| is_among(word, axis_words))?;
    Some([&words[..at], &words[at + 1..]].concat().join(" "))
}

/// Like `affix`, for a word in any language and anywhere in the name. There is one for each word that is found.
fn loose_affixes(words: &[String], axis: Axis) -> Vec<String> {
    let mut letters: String = words.iter().filter(|word| !words::is_qualifier(word)).cloned().collect();
    let known = axis.every_degree_word();
    // A name in two languages, such as `经度/Longitude`, has the word twice.
    if words.len() > 1 && words.iter().all(|word| known.contains(word)) {
        letters.clone_from(&words[0]);
    }
    let without = |word: &String| letters.contains(word).then(|| letters.replacen(word, "|", 1));
    known.iter().filter_map(without).collect()
}

/// The pairs of columns whose names leave the same affix, with that affix. Each column is in one pair at most.
fn pairs<A: IntoIterator<Item = String>>(
    names: &[Vec<String>],
    affixes: impl Fn(&[String], Axis) -> A,
) -> Vec<(usize, usize, String)> {
    if names.len() < 2 {
        return Vec::new();
    }
    let mut ys: HashMap<String, VecDeque<usize>> = HashMap::new();
    for (y, name) in names.iter().enumerate() {
        affixes(name, Axis::Y).into_iter().for_each(|affix| ys.entry(affix).or_default().push_back(y));
    }
    if ys.is_empty() {
        return Vec::new();
    }
    let mut is_paired = vec![false; names.len()];
    let pair = |(x, name): (usize, &Vec<String>)| {
        affixes(name, Axis::X).into_iter().find_map(|affix| {
            let waiting = ys.get_mut(&affix)?;
            let y = std::iter::from_fn(|| waiting.pop_front()).find(|&y| y != x && !is_paired[y])?;
            is_paired[y] = true;
            Some((x, y, affix))
        })
    };
    let mut found: Vec<_> = names.iter().enumerate().filter_map(pair).collect();
    // `lat_dir` and `lon_dir` beside `lat` and `lon` hold their hemispheres, and are no pair of their own.
    let shared: HashSet<String> = found.iter().map(|(.., affix)| affix.clone()).collect();
    found.retain(|(.., affix)| {
        let mut stems = words::HEMISPHERE_SUFFIXES.split(' ').filter_map(|suffix| affix.strip_suffix(suffix));
        !stems.any(|stem| shared.contains(stem.trim_end()))
    });
    found
}

/// The locations that a header names with the usual words, the most trusted first.
fn usual_candidates(names: &[Vec<String>]) -> Vec<(Rank, Location)> {
    let mut found = Vec::new();
    for (column, name) in names.iter().enumerate() {
        if WKT.contains(&name.join(" ").as_str()) {
            found.push((if name[0] == "wkt" { Rank::Wkt } else { Rank::Geometry }, Location::Cell(column)));
        }
    }
    for (x, y, shared) in pairs(names, |name, axis| affix(name, axis.degree_words())) {
        let rank = if shared.is_empty() { Rank::Degrees } else { Rank::AffixedDegrees };
        found.push((rank, Location::Pair { x, y, degrees: true }));
    }
    for (x, y, shared) in pairs(names, |name, axis| affix(name, axis.plane_words())) {
        let rank = if shared.is_empty() { Rank::Plane } else { Rank::AffixedPlane };
        found.push((rank, Location::Pair { x, y, degrees: false }));
    }
    found.sort_by_key(|(rank, _)| *rank);
    found
}

fn in_words(header: &[String]) -> Vec<Vec<String>> {
    header.iter().map(|name| words(name)).collect()
}

/// Every location that a header names, the most trusted first.
fn candidates(header: &[String]) -> Vec<(Rank, Location)> {
    let names = in_words(header);
    let mut usual = usual_candidates(&names);
    // `WKT` itself goes before `WKT (old)`, whose words are the same.
    let is_named_wkt =
        |location: Location| matches!(location, Location::Cell(column) if same_name(&header[column], "WKT"));
    usual.sort_by_key(|&(rank, location)| (rank, !is_named_wkt(location)));
    // The search inside words is slow, and is spared where no pair can be read.
    if !usual.is_empty() || !(2..=limits::FIELDS).contains(&header.len()) {
        return usual;
    }
    let loose = pairs(&names, loose_affixes).into_iter();
    loose.map(|(x, y, _)| (Rank::InsideWords, Location::Pair { x, y, degrees: true })).collect()
}

/// Whether some of these field names could be preferred to the columns that our writer adds.
pub(super) fn could_be_location(fields: &[String]) -> bool {
    !usual_candidates(&in_words(fields)).is_empty()
}

/// The leftmost location with a plain name. Our writer puts the geometry of points there, and adds its CRS
/// column wherever attributes are named like coordinates too.
fn leftmost(candidates: &[(Rank, Location)]) -> Option<Location> {
    let plain = candidates.iter().filter(|(rank, _)| *rank <= Rank::Geometry);
    plain.map(|(_, location)| *location).min_by_key(|location| location.columns()[0])
}

/// The location that the options or the names point to, if the header has it.
pub(super) fn find(header: &[String], ends_with_crs: bool, request: &Request) -> Option<Location> {
    let shape = request.shape_other_than_points();
    if shape.is_none() && request.options.names_coordinates() {
        return chosen_by_user(header, request.options);
    }
    let all = candidates(header);
    let mut locations = all.iter().map(|(_, location)| *location);
    let preferred = match shape {
        Some(_) => locations.clone().find(|location| matches!(location, Location::Cell(_))),
        None => leftmost(&all).filter(|_| ends_with_crs),
    };
    preferred.or(locations.next())
}

fn chosen_by_user(header: &[String], options: &ReadOptions) -> Option<Location> {
    let column = |option: &Option<String>, axis: Axis| match option {
        Some(wanted) => (header.iter().position(|name| name == wanted))
            .or_else(|| header.iter().position(|name| same_name(name, wanted.trim()))),
        None => header.iter().position(|name| {
            let name = words(name).concat();
            is_among(&name, axis.plane_words()) || axis.every_degree_word().contains(&name)
        }),
    };
    let (x, y) = (column(&options.x_field, Axis::X)?, column(&options.y_field, Axis::Y)?);
    // Either order counts, since these options are a cure for a file with its columns swapped.
    let names = [words(&header[x]), words(&header[y])];
    let is = |at: usize, axis: Axis| affix(&names[at], axis.degree_words()).is_some();
    let degrees = AXES.iter().any(|&axis| is(0, axis) && is(1, axis.other()))
        || !pairs(&names, loose_affixes).is_empty();
    Some(Location::Pair { x, y, degrees })
}

/// The column `z` that goes with a pair, or `POINT_Z` with `POINT_X`.
pub(super) fn height_column(header: &[String], x: usize, y: usize) -> Option<usize> {
    let names = in_words(header);
    let shared = affix(&names[x], Axis::X.plane_words()).unwrap_or_default();
    let z = names.iter().position(|name| affix(name, "z zcoord coordz").as_ref() == Some(&shared))?;
    // In `x,y,z,lon,lat` it is not the height of the longitude and latitude.
    let follows_other_y = z > 0 && z - 1 != y && affix(&names[z - 1], Axis::Y.plane_words()).is_some();
    (z != x && z != y && !follows_other_y).then_some(z)
}

/// Refuses a choice between equals such as `start_lon` and `end_lon`; otherwise names what was passed over.
pub(super) fn check_rivals(
    header: &[String],
    ends_with_crs: bool,
    chosen: Location,
) -> Result<Option<Warning>> {
    let all = candidates(header);
    let describe = |location: Location| {
        location.columns().iter().map(|&column| quote(&header[column])).collect::<Vec<_>>().join(" and ")
    };
    match all[..] {
        _ if ends_with_crs && leftmost(&all).is_some() => Ok(None),
        [(first, _), (second, _), ..] if first == second && first > Rank::Geometry => {
            let names = all.iter().flat_map(|(_, location)| location.columns()).map(|column| &header[column]);
            Err(Failure::new(format!("several pairs of columns could be the coordinates: {}", list(names)))
                .cure(Cure::NameCoordinateFields))
        }
        [_, (_, rival @ Location::Pair { .. }), ..] => {
            let cause =
                format!("the points are read from {}, not from {}", describe(chosen), describe(rival));
            Ok(Some(Warning::new(cause).cure(Cure::NameCoordinateFields.when("to read others"))))
        }
        _ => Ok(None),
    }
}
