//! Reading the inputs of one run, each with the options that are about it.

use std::path::{Path, PathBuf};

use super::front_end::{FrontEnd, InMemory, input_name};
use super::options::Reading;
use crate::failure::{Failure, Result, Role};
use crate::formats::{self, Contents, ReadOptions, Table, arrays};
use crate::jobs::{Condition, Input, LINE_FIELDS, STREET_FIELDS};
use crate::layer::{Geometry, Layer, Shape};

pub(crate) struct Reader<'a> {
    options: &'a Reading,
    pub(crate) front_end: &'a dyn FrontEnd,
    /// Whether layers of lines are read with all their fields, for a field that only some of them need to have.
    pub(super) reads_all_line_fields: bool,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(options: &'a Reading, front_end: &'a dyn FrontEnd) -> Self {
        Self { options, front_end, reads_all_line_fields: false }
    }

    /// The points that a command is about, with these fields or else all. A ground's warnings name single points, so
    /// on one their names are read too.
    pub(crate) fn main_points(
        &self,
        path: &Path,
        fields: Option<Vec<String>>,
        is_on_ground: bool,
    ) -> Result<Input> {
        let optional_fields: &[&str] = if is_on_ground { &["name"] } else { &[] };
        self.read(
            path,
            Shape::Point,
            ReadOptions { fields, optional_fields, ..self.options.main() },
            Role::Main,
            true,
        )
    }

    /// A layer of this shape, or else of the one that the file has.
    pub(crate) fn any_layer(
        &self,
        path: &Path,
        shape: Option<Shape>,
        fields: Option<Vec<String>>,
    ) -> Result<Input> {
        let options = ReadOptions { fields, skip_other_shapes: shape.is_some(), ..self.options.main() };
        self.read(path, shape, options, Role::Main, true)
    }

    /// The points on a network that a command is about, with all their fields or only the one that names them.
    pub(crate) fn further_points(&self, path: &Path, layer: Option<&str>, all_fields: bool) -> Result<Input> {
        let options = ReadOptions {
            fields: (!all_fields).then(Vec::new),
            optional_fields: &["name"],
            ..self.options.further(layer)
        };
        self.read(path, Shape::Point, options, Role::Points, true)
    }

    /// The lines of the network to extend that meet some conditions.
    pub(crate) fn existing(
        &self,
        path: &Path,
        layer: Option<&str>,
        conditions: &[Condition],
    ) -> Result<Input> {
        let options = ReadOptions { fields: Some(Vec::new()), ..self.options.further(layer) };
        self.lines(path, options, conditions, Role::Existing, false)
    }

    /// The lines that routes follow and that meet some conditions, with these fields or else all.
    pub(crate) fn streets(
        &self,
        path: &Path,
        layer: Option<&str>,
        fields: Option<Vec<String>>,
        conditions: &[Condition],
    ) -> Result<Input> {
        self.lines(
            path,
            ReadOptions { fields, ..self.options.further(layer) },
            conditions,
            Role::Ground,
            false,
        )
    }

    /// Barriers or areas with costs, with these fields or else all. Any lines among them are a layer of their own.
    pub(crate) fn areas_and_lines(
        &self,
        path: &Path,
        layer: Option<&str>,
        fields: Option<Vec<String>>,
        role: Role,
    ) -> Result<Vec<Input>> {
        let options =
            ReadOptions { fields, takes_lines_too: role != Role::Within, ..self.options.further(layer) };
        let (mut areas, lines) = self.read_with_lines(path, Shape::Polygon, options, role, false)?;
        let Some(lines) = lines else { return Ok(vec![areas]) };
        // A feature that is in the other layer does not lack a location.
        let (without, with): (Vec<_>, Vec<_>) =
            (0..lines.len()).partition(|&row| lines.parts(row).len() == 0);
        areas.passed_over.extend(with);
        areas.passed_over.sort_unstable();
        let Layer { name, crs, fields, .. } = &areas.layer;
        let layer = Layer {
            name: name.clone(),
            crs: crs.clone(),
            geometry: lines,
            ids: None,
            fields: fields.clone(),
        };
        let walls = Input {
            name: areas.name.clone(),
            layer,
            polygons: None,
            passed_over: without,
            conditions: Vec::new(),
            ..areas
        };
        Ok(if areas.layer.geometry.vertices().is_empty() { vec![walls] } else { vec![areas, walls] })
    }

    /// The networks to check, with all their fields or only those that name the ends of lines. The `conditions` are
    /// about the first.
    pub(crate) fn networks(
        &self,
        paths: &[PathBuf],
        all_fields: bool,
        has_points: bool,
        conditions: &[Condition],
    ) -> Result<Vec<Input>> {
        let read = |(index, path): (usize, &PathBuf)| {
            let (options, role, conditions) = match index {
                0 => (self.options.main(), Role::Main, conditions),
                _ => (self.options.further(None), Role::FurtherNetwork, &[][..]),
            };
            let options = ReadOptions { fields: (!all_fields).then(Vec::new), ..options };
            self.lines(path, options, conditions, role, !has_points)
        };
        paths.iter().enumerate().map(read).collect()
    }

    /// Every layer of lines is also read with the `LINE_FIELDS`, or the `STREET_FIELDS`.
    fn lines(
        &self,
        path: &Path,
        options: ReadOptions,
        conditions: &[Condition],
        role: Role,
        can_swap: bool,
    ) -> Result<Input> {
        let optional_fields = if role == Role::Ground { &STREET_FIELDS[..] } else { &LINE_FIELDS };
        let fields = with_fields_of(conditions, options.fields).filter(|_| !self.reads_all_line_fields);
        let options = ReadOptions { fields, optional_fields, ..options };
        let mut input = self.read(path, Shape::Line, options, role, can_swap)?;
        input.conditions.extend_from_slice(conditions);
        Ok(input)
    }

    /// `can_swap` is whether `--swap-xy` and `--where` are about this file.
    fn read(
        &self,
        path: &Path,
        shape: impl Into<Option<Shape>>,
        options: ReadOptions,
        role: Role,
        can_swap: bool,
    ) -> Result<Input> {
        Ok(self.read_with_lines(path, shape, options, role, can_swap)?.0)
    }

    /// Also gives the lines among polygons, if the options take them.
    fn read_with_lines(
        &self,
        path: &Path,
        shape: impl Into<Option<Shape>>,
        options: ReadOptions,
        role: Role,
        can_swap: bool,
    ) -> Result<(Input, Option<Geometry>)> {
        let conditions = if can_swap { self.options.conditions.clone() } else { Vec::new() };
        let fields = with_fields_of(&conditions, options.fields);
        let options = ReadOptions { swap_xy: can_swap && self.options.swap_xy, fields, ..options };
        let (name, contents) = (input_name(path), self.contents(path, shape.into(), &options, role)?);
        let input = Input {
            name,
            layer: contents.layer,
            polygons: contents.polygons,
            passed_over: contents.passed_over,
            role,
            is_meant_as_plane: contents.is_meant_as_plane,
            can_swap: can_swap && !options.swap_xy,
            conditions,
        };
        Ok((input, contents.lines))
    }

    /// The fields of a file that need not have any geometry.
    pub(crate) fn table(&self, path: &Path, layer: Option<&str>, role: Role) -> Result<Table> {
        let options = ReadOptions { is_table: true, skip_other_shapes: true, ..self.options.further(layer) };
        self.contents(path, None, &options, role).map(Table::from)
    }

    fn contents(
        &self,
        path: &Path,
        shape: Option<Shape>,
        options: &ReadOptions,
        role: Role,
    ) -> Result<Contents> {
        let name = input_name(path);
        self.front_end.go_on()?;
        self.front_end.begin_input(&name);
        let read = self.front_end.warned(|warnings| match self.front_end.take_input(path) {
            None => formats::read(path, shape, options, warnings),
            Some(InMemory::Features(mut features)) => {
                features.fields.extend(self.front_end.columns(&name, options));
                arrays::read(features, &name, shape, options, warnings)
            }
            Some(InMemory::Raster(_)) => Err(Failure::new("is a raster, and not a layer").in_file(&name)),
        });
        read.map_err(|failure| failure.about(role))
    }
}

/// Adds the fields that some conditions test to those that are read, unless all are.
fn with_fields_of(conditions: &[Condition], fields: Option<Vec<String>>) -> Option<Vec<String>> {
    Some(fields?.into_iter().chain(conditions.iter().map(|condition| condition.field.clone())).collect())
}
