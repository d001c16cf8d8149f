//! The options that several commands share, and the parsing of their values.

use std::path::{Path, PathBuf};

use clap::{ArgMatches, Args, ValueEnum};

use crate::crs::{Crs, Space, Wish};
use crate::failure::{Failure, Result};
use crate::formats::{Format, ReadOptions};

#[derive(Args)]
#[command(next_help_heading = "Reading")]
pub(super) struct Reading {
    /// The input's format, where neither its extension nor its content tells
    #[arg(long, value_name = "FORMAT")]
    input_format: Option<Format>,

    /// The layer to read, in a file that has several
    #[arg(short, long, value_name = "NAME")]
    layer: Option<String>,

    /// Assign a coordinate system: an EPSG code, WKT, a PROJ string, a .prj file, or "none"
    #[arg(long, value_name = "CRS")]
    pub(super) input_crs: Option<String>,

    /// The encoding of the input's text, such as windows-1252
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,

    /// The column of a table that holds x or the longitude
    #[arg(long, value_name = "NAME")]
    x_field: Option<String>,

    /// The column of a table that holds y or the latitude
    #[arg(long, value_name = "NAME")]
    y_field: Option<String>,

    /// Exchange x and y, for an input that has the latitude or northing first
    #[arg(long)]
    swap_xy: bool,

    /// Leave out features whose coordinates cannot be read or are nowhere on Earth, and count them
    #[arg(long)]
    skip_invalid: bool,
}

impl Reading {
    /// For the file that the command is about.
    pub(super) fn main(&self) -> ReadOptions {
        ReadOptions {
            format: self.input_format,
            swap_xy: self.swap_xy,
            ..self.further(self.layer.as_deref())
        }
    }

    /// For a further file, which has its own format and layers.
    pub(super) fn further(&self, layer: Option<&str>) -> ReadOptions {
        ReadOptions {
            layer: layer.map(str::to_owned),
            encoding: self.encoding.clone(),
            x_field: self.x_field.clone(),
            y_field: self.y_field.clone(),
            skip_invalid: self.skip_invalid,
            ..ReadOptions::default()
        }
    }

    /// What `--input-crs` assigns, if it is given: a CRS or none.
    pub(super) fn assigned(&self) -> Result<Option<Option<Crs>>> {
        match self.input_crs.as_deref() {
            None => Ok(None),
            Some(text) if text.eq_ignore_ascii_case("none") => Ok(Some(None)),
            Some(text) => Ok(Some(Some(crs("--input-crs", text)?))),
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Distance")]
pub(super) struct Measuring {
    /// Where distances are taken
    #[arg(long, default_value = "auto")]
    metric: MetricChoice,

    /// The projected coordinate system in whose plane to work
    #[arg(long, value_name = "CRS")]
    pub(super) plane_crs: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum MetricChoice {
    /// A projected layer's own plane; for degrees, a local plane where that is accurate, else the sphere
    Auto,
    /// A plane, however large the area
    Plane,
    /// Great circles
    Sphere,
}

impl Measuring {
    pub(super) fn wish(&self) -> Result<Wish> {
        Ok(match (&self.plane_crs, self.metric) {
            (Some(text), _) => Wish::NamedPlane(crs("--plane-crs", text)?),
            (None, MetricChoice::Auto) => Wish::Auto,
            (None, MetricChoice::Plane) => Wish::Plane,
            (None, MetricChoice::Sphere) => Wish::Sphere,
        })
    }
}

/// The CRS that an option names, or that the file which it names holds.
pub(super) fn crs(option: &str, text: &str) -> Result<Crs> {
    let parsed = if is_crs_file(Path::new(text)) {
        let bytes = std::fs::read(text).map_err(|error| Failure::from(error).in_file(text))?;
        Crs::parse(&String::from_utf8_lossy(&bytes))
    } else {
        Crs::parse(text)
    };
    parsed.map_err(|failure| {
        failure.cure(format!("give {option} an EPSG code such as 25832, WKT, a PROJ string or a .prj file"))
    })
}

/// The files among the values of options that take a CRS. They are inputs, which no output may replace.
pub(super) fn crs_files<'a>(
    values: impl IntoIterator<Item = &'a Option<String>>,
) -> impl Iterator<Item = &'a Path> {
    values.into_iter().flatten().map(Path::new).filter(|path| is_crs_file(path))
}

fn is_crs_file(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| ["prj", "wkt"].iter().any(|known| extension.eq_ignore_ascii_case(known)))
}

/// What is wrong with a command's arguments taken together, where clap cannot tell.
pub(super) fn conflict(arguments: &ArgMatches) -> Option<&'static str> {
    let metric = arguments.try_get_one::<MetricChoice>("metric").ok().flatten();
    if metric == Some(&MetricChoice::Sphere) && arguments.contains_id("plane_crs") {
        return Some("--plane-crs names a plane, so it cannot be used with --metric sphere");
    }
    let streams = |names: &[&str]| {
        let paths = names.iter().filter_map(|name| arguments.try_get_many::<PathBuf>(name).ok().flatten());
        paths.flatten().filter(|path| *path == Path::new("-")).count()
    };
    if streams(&["input", "networks", "points", "existing"]) > 1 {
        return Some("only one input can come from standard input");
    }
    if streams(&["output", "nodes", "violations", "summary", "picture"]) > 1 {
        return Some("only one output can go to standard output, where OUTPUT goes unless it is named");
    }
    None
}

/// The names in a list such as `--fields "a, b,"`.
pub(super) fn names(list: &[String]) -> impl Iterator<Item = &str> {
    list.iter().map(|name| name.trim()).filter(|name| !name.is_empty())
}

/// A stretch to build for.
pub(super) fn stretch(text: &str) -> std::result::Result<f64, &'static str> {
    let stretch = text.trim().parse().ok().filter(|stretch: &f64| stretch.is_finite() && *stretch > 1.0);
    stretch.ok_or("the stretch is a number above 1: 1.5 allows trips half as long again as the straight line")
}

/// A stretch to test against, which a complete network meets at 1.
pub(super) fn stretch_limit(text: &str) -> std::result::Result<f64, &'static str> {
    if text.trim().parse() == Ok(1.0) { Ok(1.0) } else { stretch(text) }
}

/// A distance as the user wrote it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Distance {
    Metres(f64),
    /// Metres where the CRS is known, else the file's own units, as all lengths are.
    Bare(f64),
}

impl std::str::FromStr for Distance {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        const WRONG: &str = "a distance is a number that is not negative, as 2m, 50cm, 1.5km or 10ft \
                             (units: mm, cm, m, km, ft, yd, mi)";
        let text = text.trim().to_ascii_lowercase();
        let (number, unit) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
        let number = number.trim().parse().ok().filter(|n: &f64| n.is_finite() && *n >= 0.0).ok_or(WRONG)?;
        let metres = match unit {
            "" => return Ok(Self::Bare(number)),
            "mm" => 0.001,
            "cm" => 0.01,
            "m" => 1.0,
            "km" => 1000.0,
            "ft" => 0.3048,
            "yd" => 0.9144,
            "mi" => 1609.344,
            _ => return Err(WRONG),
        };
        Ok(Self::Metres(number * metres))
    }
}

impl Distance {
    /// The `--snap` distance in the engine's units.
    pub(super) fn in_space(self, space: &Space) -> Result<f64> {
        match (self, space.metres_per_unit()) {
            (Self::Metres(metres) | Self::Bare(metres), Some(unit)) => Ok(metres / unit),
            (Self::Bare(units), None) => Ok(units),
            (Self::Metres(_), None) => {
                Err(Failure::new("--snap has a unit, but that of the coordinates is unknown")
                    .cure("give a bare number in the file's own units, or name the CRS with --input-crs"))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distances_take_units() {
        assert_eq!("2m".parse(), Ok(Distance::Metres(2.0)));
        assert_eq!("1.5 KM".parse(), Ok(Distance::Metres(1500.0)));
        assert_eq!("1e-3".parse(), Ok(Distance::Bare(0.001)));
        for wrong in ["", "m", "-1m", "2 parsecs", "inf", "nan", "1e999"] {
            assert!(wrong.parse::<Distance>().is_err(), "{wrong}");
        }
    }
}
