//! An input layer with its coordinate system settled, its ids and its fields.

use std::collections::HashSet;
use std::path::Path;

use super::console::Console;
use super::words;
use crate::crs::{self, Crs, Xy};
use crate::failure::{Failure, Result};
use crate::formats::{self, Format, ReadOptions};
use crate::layer::{Column, CrsLabel, Layer, Shape, Value, Values};

pub(super) struct Source {
    /// The file as messages name it.
    pub(super) name: String,
    pub(super) layer: Layer,
    pub(super) crs: Option<Crs>,
    /// The number of features without a location.
    pub(super) skipped: usize,
}

/// Reads the inputs of one run, and gives each its CRS.
pub(super) struct Reader<'a> {
    console: &'a Console,
    /// What `--input-crs` says, if it is given.
    assigned: Option<Option<Crs>>,
    /// What the first input declared.
    first_label: Option<Option<CrsLabel>>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(assigned: Option<Option<Crs>>, console: &'a Console) -> Self {
        Self { console, assigned, first_label: None }
    }

    pub(super) fn read(&mut self, path: &Path, shape: Shape, options: &ReadOptions) -> Result<Source> {
        let name = words::file(path, "standard input");
        let layer = self.console.warned(|warnings| formats::read(path, shape, options, warnings))?;
        let crs = self.settle(&layer).map_err(|failure| failure.in_file(&name))?;

        let geometry = &layer.geometry;
        let mut unlocated = (0..geometry.len()).filter(|&feature| geometry.parts(feature).len() == 0);
        let first = unlocated.next();
        let skipped = first.iter().count() + unlocated.count();
        if let Some(first) = first {
            let features = words::count(skipped, "feature");
            let which = if skipped == 1 { "" } else { "the first is " };
            self.console.warn(format!(
                "{name}: skipped {features} without a location ({which}feature {})",
                first + 1
            ));
        }
        let is_suspect = match &crs {
            Some(crs) => crs.is_on_globe() && !crs.is_geographic(),
            None => is_shapefile(path, options),
        };
        if is_suspect && self.assigned.is_none() && crs::looks_like_degrees(geometry.vertices()) {
            let taken = crs.as_ref().map_or("plain x and y, for want of a .prj".to_owned(), Crs::to_string);
            self.console.warn(format!(
                "{name}: the coordinates look like degrees, but are taken as {taken}; if they are longitude \
                 and latitude, pass --input-crs 4326"
            ));
        }
        Ok(Source { name, layer, crs, skipped })
    }

    /// Reads a file whose layer is not chosen by `--layer`, which is what the formats' messages name.
    pub(super) fn read_further(
        &mut self,
        path: &Path,
        shape: Shape,
        options: &ReadOptions,
        layer_option: &str,
    ) -> Result<Source> {
        let renamed = |failure: Failure| {
            Failure::new(super::cures::message(&failure).replace(" --layer", &format!(" {layer_option}")))
        };
        self.read(path, shape, options).map_err(renamed)
    }

    /// `--input-crs` is about the first input. It also covers a further one that declares the same
    /// as the first or nothing usable, but not one that has a sound CRS of its own.
    fn settle(&mut self, layer: &Layer) -> Result<Option<Crs>> {
        let is_like_first = *self.first_label.get_or_insert_with(|| layer.crs.clone()) == layer.crs;
        let verified = |crs: Crs| crs::verify(&crs, &layer.geometry).map(|()| crs);
        let declared = || {
            let parsed = layer.crs.as_ref().map(Crs::from_label).transpose().map_err(|failure| {
                failure
                    .cure("name the right one with --input-crs, or pass --input-crs none for plain x and y")
            })?;
            parsed.map(verified).transpose()
        };
        match &self.assigned {
            None => declared(),
            Some(None) => Ok(None),
            Some(Some(assigned)) => match (!is_like_first).then(declared) {
                Some(Ok(Some(own))) => Ok(Some(own)),
                _ => verified(assigned.clone()).map(Some),
            },
        }
    }
}

/// Layers that are used together and have no CRS take that of the first one that has.
pub(super) fn share_crs<'a>(
    sources: impl IntoIterator<Item = &'a mut Source>,
    console: &Console,
) -> Result<()> {
    let (known, unknown): (Vec<_>, Vec<_>) = sources.into_iter().partition(|source| source.crs.is_some());
    let Some((lender, crs)) = known.iter().find_map(|source| Some((&source.name, source.crs.as_ref()?)))
    else {
        return Ok(());
    };
    for source in unknown {
        console.warn(format!(
            "{} has no coordinate system, and is taken to be in {crs} like {lender}",
            source.name
        ));
        crs::verify(crs, &source.layer.geometry).map_err(|failure| failure.in_file(&source.name))?;
        source.crs = Some(crs.clone());
    }
    Ok(())
}

/// Whether `--id-field` may be naming the format's own id, which QGIS and GDAL show as a field.
pub(super) fn may_mean_own_id(name: &str) -> bool {
    matches!(name, "id" | "fid")
}

fn is_shapefile(path: &Path, options: &ReadOptions) -> bool {
    options.format.or(Format::of_path(path)) == Some(Format::Shapefile)
}

impl Source {
    pub(super) fn vertices(&self) -> &[Xy] {
        self.layer.geometry.vertices()
    }

    /// The field of this name; failing that, the one that differs only in letter case.
    pub(super) fn find(&self, name: &str) -> Option<&Column> {
        let fields = &self.layer.fields;
        let exact = fields.iter().find(|field| field.name == name);
        exact.or_else(|| fields.iter().find(|field| field.name.to_lowercase() == name.to_lowercase()))
    }

    /// The field that an option names.
    pub(super) fn field(&self, name: &str, option: &str) -> Result<&Column> {
        self.find(name).ok_or_else(|| {
            let names: Vec<_> = self.layer.fields.iter().map(|field| field.name.as_str()).collect();
            let cure = match names[..] {
                [] => format!("it has no fields, so leave out {option}"),
                _ => format!("give {option} one of: {}", names.join(", ")),
            };
            Failure::new(format!("there is no field \"{name}\"")).in_file(&self.name).cure(cure)
        })
    }

    /// An id for each feature: from `--id-field`, else the format's own, else the record number.
    pub(super) fn ids(&self, id_field: Option<&str>, console: &Console) -> Result<Values> {
        let (rows, own) = (0..self.layer.geometry.len(), self.layer.ids.as_ref());
        let means_own = |name: &str| own.is_some() && may_mean_own_id(name) && self.find(name).is_none();
        let located = rows.clone().filter(|&row| self.layer.geometry.parts(row).len() > 0);
        if let Some(name) = id_field.filter(|name| !means_own(name)) {
            let ids = &self.field(name, "--id-field")?.values;
            let mut seen = HashSet::with_capacity(rows.len());
            let mut faulty =
                located.filter(|&row| ids.get(row) == Value::Null || !seen.insert(key(ids.get(row))));
            if let Some(first) = faulty.next() {
                console.warn(format!(
                    "{}: \"{name}\" is empty or repeated in {} (the first is feature {}), so it does not tell \
                     all of them apart",
                    self.name,
                    words::count(1 + faulty.count(), "feature"),
                    first + 1
                ));
            }
            return Ok(ids.clone());
        }
        if let Some(ids) = own {
            if located.into_iter().all(|row| ids.get(row) != Value::Null) {
                return Ok(ids.clone());
            }
            console
                .warn(format!("{}: not every feature has an id, so record numbers stand for all", self.name));
        }
        Ok(Values::Integer(rows.map(|row| Some(row as i64 + 1)).collect()))
    }

    /// Passes on the converted vertices of this layer, or names the first that has no place in `target`.
    pub(super) fn placed(&self, converted: Vec<Xy>, target: &str, cure: &str) -> Result<Vec<Xy>> {
        match crs::first_lost(&converted) {
            None => Ok(converted),
            Some(vertex) => Err(self.lost(vertex, target).cure(cure)),
        }
    }

    pub(super) fn lost(&self, vertex: usize, target: &str) -> Failure {
        let [x, y] = self.vertices()[vertex];
        self.fault(vertex, format!("({x:?}, {y:?}) has no place in {target}"))
    }

    /// A failure at the feature that owns a vertex.
    pub(super) fn fault(&self, vertex: usize, cause: impl std::fmt::Display) -> Failure {
        let feature = self.layer.geometry.feature_of(vertex) + 1;
        Failure::new(cause).in_file(&self.name).at(format!("feature {feature}"))
    }
}

/// A cell in a form that can be hashed.
fn key(value: Value<'_>) -> (u64, &[u8]) {
    match value {
        Value::Null => (0, &[]),
        Value::Boolean(flag) => (flag.into(), &[]),
        Value::Integer(number) => (number as u64, &[]),
        Value::Real(number) => (number.to_bits(), &[]),
        Value::Text(text) => (0, text.as_bytes()),
        Value::Binary(bytes) => (0, bytes),
    }
}

/// A cell as a message or a label shows it.
pub(super) fn text(value: Value<'_>) -> String {
    match value {
        Value::Null => String::new(),
        Value::Boolean(flag) => flag.to_string(),
        Value::Integer(number) => number.to_string(),
        Value::Real(number) => number.to_string(),
        Value::Text(text) => text.to_owned(),
        Value::Binary(bytes) => bytes.iter().map(|byte| format!("{byte:02x}")).collect(),
    }
}
