//! What the caller wants from a file.

use std::path::Path;

use super::encoding::Encoding;
use super::foreign::Origin;
use super::format::{self, Format};
use crate::failure::{Cure, Failure, Result, Warnings};
use crate::layer::{Geometry, Shape};

/// The user's settings for reading a file.
#[derive(Debug, Clone, Default)]
pub(crate) struct ReadOptions {
    pub(crate) format: Option<Format>,
    pub(crate) layer: Option<String>,
    pub(crate) encoding: Option<String>,
    pub(crate) x_field: Option<String>,
    pub(crate) y_field: Option<String>,
    /// Whether a feature whose coordinates cannot be used loses its location, instead of failing the file.
    pub(crate) skip_invalid: bool,
    /// Whether lines among places are left out with a warning, instead of failing the file.
    pub(crate) skip_other_shapes: bool,
    /// Whether lines will do too, where polygons are wanted.
    pub(crate) takes_lines_too: bool,
    /// Whether x and y are exchanged once the file is read.
    pub(crate) swap_xy: bool,
    /// Whether only the fields are wanted, so that the file need not have any location.
    pub(crate) is_table: bool,
    /// The only fields to read, in any letter case; `None` reads all. A name that the file lacks is an error.
    pub(crate) fields: Option<Vec<String>>,
    /// Further fields to read if the file has them.
    pub(crate) optional_fields: &'static [&'static str],
}

impl ReadOptions {
    /// Whether the user has named the column of x, of y, or of both.
    pub(super) fn names_coordinates(&self) -> bool {
        self.x_field.is_some() || self.y_field.is_some()
    }

    pub(super) fn wants(&self, field: &str) -> bool {
        self.fields.as_ref().is_none_or(|fields| fields.iter().any(|wanted| same_name(wanted, field)))
            || self.optional_fields.iter().any(|wanted| same_name(wanted, field))
    }
}

/// How well a layer serves a request. Where no layer is named, only those of the first kind present compete.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    Best,
    Second,
    Not,
}

/// One reading of one file.
pub(super) struct Request<'a> {
    /// Nothing for the shape that the file has. Points stand for places, which may be polygons too.
    pub(super) shape: Option<Shape>,
    pub(super) options: &'a ReadOptions,
    /// The layer's name, unless the file holds one.
    pub(super) name: String,
    pub(super) origin: Origin,
    pub(super) encoding: Option<Encoding>,
    pub(super) warnings: Warnings,
    pub(super) is_tsplib: bool,
    /// Whether the file is expected to hold other shapes than the wanted one, which are then left out.
    pub(super) mixes_shapes: bool,
    /// The polygons among places, with a row for every feature.
    pub(super) polygons: Option<Geometry>,
    /// The lines among polygons, likewise, if the options take them.
    pub(super) lines: Option<Geometry>,
    /// The features that were left out for their shape, rising.
    pub(super) passed_over: Vec<usize>,
    /// For a table from text or a sheet, what its rows are called, and the numbers of its header and its rows.
    pub(super) row_numbers: Option<(&'static str, Vec<usize>)>,
    fields_seen: Vec<String>,
}

impl<'a> Request<'a> {
    pub(super) fn new(shape: Option<Shape>, options: &'a ReadOptions, name: String) -> Result<Self> {
        let encoding = options.encoding.as_deref().map(Encoding::from_option).transpose()?;
        let (origin, warnings) = Default::default();
        Ok(Self {
            is_tsplib: false,
            shape,
            options,
            name,
            origin,
            encoding,
            warnings,
            mixes_shapes: options.skip_other_shapes,
            polygons: None,
            lines: None,
            passed_over: Vec::new(),
            row_numbers: None,
            fields_seen: Vec::new(),
        })
    }

    /// Whether to read a field. Readers ask once for each field that the file has.
    pub(super) fn wants(&mut self, field: &str) -> bool {
        self.fields_seen.push(field.to_owned());
        self.options.wants(field)
    }

    pub(super) fn wants_everything(&self) -> bool {
        self.options.fields.is_none()
    }

    /// Whether the caller asked for this very field.
    pub(super) fn names(&self, field: &str) -> bool {
        !self.wants_everything() && self.options.wants(field)
    }

    pub(super) fn check_fields_found(&self) -> Result<()> {
        let is_missing = |wanted: &&String| !self.fields_seen.iter().any(|seen| same_name(wanted, seen));
        let Some(missing) = self.options.fields.iter().flatten().find(is_missing) else { return Ok(()) };
        Err(Failure::new(format!("no field is named '{missing}'")).cure(match self.fields_seen.as_slice() {
            [] => "the layer has no fields".to_owned(),
            seen => format!("the fields are {}", list(seen)),
        }))
    }

    /// The wanted shape, if a layer of points would not do.
    pub(super) fn shape_other_than_points(&self) -> Option<Shape> {
        self.shape.filter(|&shape| shape != Shape::Point)
    }

    /// How well a layer of some shape serves.
    pub(super) fn fit(&self, shape: Shape) -> Fit {
        match (self.shape, shape) {
            (None, Shape::Point) => Fit::Best,
            (Some(wanted), _) if wanted == shape => Fit::Best,
            (Some(Shape::Polygon), Shape::Line) if self.options.takes_lines_too => Fit::Best,
            (None, _) | (Some(Shape::Point), Shape::Polygon) => Fit::Second,
            _ => Fit::Not,
        }
    }

    /// Picks among a file's layers.
    pub(super) fn choose_layer(&self, layers: &[(String, Fit)]) -> Result<usize> {
        let all = || list(layers.iter().map(|layer| &layer.0));
        if layers.is_empty() {
            return Err(Failure::new("holds no layer with geometry"));
        }
        if let Some(wanted) = &self.options.layer {
            let exact = layers.iter().position(|layer| layer.0 == *wanted);
            return exact
                .or_else(|| layers.iter().position(|layer| same_name(&layer.0, wanted)))
                .ok_or_else(|| no_such_layer(wanted, all()));
        }
        let best = layers.iter().map(|layer| layer.1).min().filter(|&fit| fit != Fit::Not);
        let fitting: Vec<usize> = (0..layers.len()).filter(|&index| Some(layers[index].1) == best).collect();
        let kind = match (self.shape, best) {
            _ if self.options.is_table => "table",
            (None, Some(Fit::Second)) => "line or polygon",
            (_, Some(Fit::Second)) => "polygon",
            (shape, _) => shape.unwrap_or(Shape::Point).noun(),
        };
        match fitting[..] {
            [only] => Ok(only),
            // Reading it gives the better message: what it holds instead.
            [] if layers.len() == 1 => Ok(0),
            [] => Err(Failure::new(format!("none of its layers ({}) is a {kind} layer", all()))),
            _ => {
                let names = list(fitting.iter().map(|&index| &layers[index].0));
                Err(Failure::new(format!("holds several {kind} layers: {names}")).cure(Cure::ChooseLayer))
            }
        }
    }
}

/// `layers` lists those that there are.
pub(super) fn no_such_layer(wanted: &str, layers: String) -> Failure {
    Failure::new(format!("no layer is named '{wanted}'")).cure(Cure::UseKnownLayer(layers))
}

/// Whether a layer's name is that of a file, with or without its folders and extension.
pub(super) fn is_name_of_file(layer: &str, path: &Path) -> bool {
    let whole = [path.as_os_str(), path.file_name().unwrap_or_default(), path.with_extension("").as_os_str()]
        .iter()
        .any(|name| same_name(layer, &name.to_string_lossy()));
    whole || same_name(layer, &format::stem(path))
}

pub(super) fn same_name(a: &str, b: &str) -> bool {
    a.chars().flat_map(char::to_lowercase).eq(b.chars().flat_map(char::to_lowercase))
}

/// Names for a message. A long list is cut short.
pub(super) fn list(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    const SHOWN: usize = 40;
    let mut names = names.into_iter();
    let shown = names.by_ref().take(SHOWN).map(|name| quote(name.as_ref())).collect::<Vec<_>>().join(", ");
    match names.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// A piece of a file for a message: short, and without characters that a terminal would obey.
pub(super) fn quote(text: &str) -> String {
    format!("'{}'", printable(text, 60))
}

/// The same without quotes, in a given number of characters.
pub(super) fn printable(text: &str, length: usize) -> String {
    let shown: String = text.chars().take(length).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if text.chars().nth(length).is_some() { shown + "..." } else { shown }
}
