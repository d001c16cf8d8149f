//! Collections, features and geometries, with their keys in any order, alone or in a sequence.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use rayon::prelude::*;

use super::geometry::Coordinates;
use super::json::Scanner;
use super::{crs, split};
use crate::failure::{Failure, Result};
use crate::formats::columns::{ColumnBuilder, recognise_dates};
use crate::formats::request::{ReadOptions, Request, list, quote};
use crate::formats::shapes::Shapes;
use crate::formats::{encoding, limits};
use crate::layer::{Column, CrsLabel, Layer, Shape, Value, Values};

pub(in crate::formats) fn read(text: &str, request: &mut Request) -> Result<Layer> {
    let mut reader = Reader::new(Scanner { text, offset: 0 }, request.shape, request.options);
    match reader.documents() {
        Ok(()) => reader.finish(request),
        Err(failure) => Err(failure.at(reader.place())),
    }
}

struct Reader<'a> {
    json: Scanner<'a>,
    shape: Shape,
    options: &'a ReadOptions,
    name: Option<Cow<'a, str>>,
    shapes: Shapes,
    coordinates: Coordinates,
    ids: ColumnBuilder,
    /// Every key seen, with a column if it is wanted.
    properties: Vec<(Cow<'a, str>, Option<ColumnBuilder>)>,
    property_index: HashMap<Cow<'a, str>, usize>,
    crs: Option<CrsLabel>,
    foreign_members: BTreeSet<Cow<'a, str>>,
    in_feature: bool,
}

impl<'a> Reader<'a> {
    fn new(json: Scanner<'a>, shape: Shape, options: &'a ReadOptions) -> Self {
        Self {
            json,
            shape,
            options,
            name: None,
            shapes: Shapes::new(shape),
            coordinates: Coordinates::default(),
            ids: ColumnBuilder::default(),
            properties: Vec::new(),
            property_index: HashMap::new(),
            crs: None,
            foreign_members: BTreeSet::new(),
            in_feature: false,
        }
    }

    fn documents(&mut self) -> Result<()> {
        loop {
            match self.json.peek() {
                0 => return Ok(()),
                0x1e => self.json.offset += 1,
                b'[' => self.features()?,
                _ => self.document()?,
            }
        }
    }

    /// Takes an object for a collection until it proves to be something else.
    fn document(&mut self) -> Result<()> {
        let start = self.json.offset;
        self.json.expect(b'{', "a GeoJSON object")?;
        let (mut has_features, mut name) = (false, None);
        while let Some(key) = self.json.key()? {
            match &*key {
                "features" => {
                    has_features = true;
                    if !self.json.eat_null() {
                        self.features()?;
                    }
                }
                "geometry" | "coordinates" | "geometries" if !has_features => return self.feature_at(start),
                "type" if !has_features => match &*self.json.string()? {
                    "Feature" => return self.feature_at(start),
                    "Topology" => return Err(Failure::new("is TopoJSON").cure("export it as GeoJSON")),
                    _ => {}
                },
                "spatialReference" => return Err(Failure::new("is Esri JSON").cure("export it as GeoJSON")),
                "crs" => self.crs()?,
                "name" if self.json.peek() == b'"' => name = Some(self.json.string()?),
                _ => self.json.skip(1, None)?,
            }
            self.json.end_item(b'}')?;
        }
        if !has_features {
            return Err(Failure::new("is JSON but not GeoJSON: it has no \"features\" and no geometry"));
        }
        self.name = name.filter(|name| !name.is_empty());
        Ok(())
    }

    fn features(&mut self) -> Result<()> {
        self.json.expect(b'[', "an array of features")?;
        self.features_in_parallel()?;
        while !self.json.eat(b']') {
            self.feature_at(self.json.offset)?;
            self.json.end_item(b']')?;
        }
        Ok(())
    }

    /// Reads on as far as the guessed pieces prove right. It stops before a piece with a fault, so that
    /// the plain loop meets the fault and knows the feature's number.
    fn features_in_parallel(&mut self) -> Result<()> {
        while self.json.peek() == b'{' {
            let ranges = split::pieces(self.json.text, self.json.offset, 8 * rayon::current_num_threads());
            if ranges.is_empty() {
                break;
            }
            let pieces: Vec<Option<Self>> = ranges.into_par_iter().map(|range| self.piece(range)).collect();
            for piece in pieces {
                let Some(piece) = piece else { return Ok(()) };
                self.append(piece)?;
            }
        }
        Ok(())
    }

    /// The features in a range, if it holds whole features and nothing else.
    fn piece(&self, range: Range<usize>) -> Option<Self> {
        let json = Scanner { text: &self.json.text[..range.end], offset: range.start };
        let mut piece = Self::new(json, self.shape, self.options);
        while piece.json.peek() != 0 {
            piece.feature_at(piece.json.offset).ok()?;
            piece.json.eat(b',').then_some(())?;
        }
        Some(piece)
    }

    fn append(&mut self, piece: Self) -> Result<()> {
        let first_row = self.shapes.len();
        self.json.offset = piece.json.offset;
        self.shapes.append(piece.shapes)?;
        self.ids.append(first_row, piece.ids);
        for (key, column) in piece.properties {
            let index = self.find_property(key)?;
            if let (Some(whole), Some(column)) = (&mut self.properties[index].1, column) {
                whole.append(first_row, column);
            }
        }
        self.foreign_members.extend(piece.foreign_members);
        piece.crs.map_or(Ok(()), |crs| self.set_crs(crs))?;
        self.check_size()
    }

    fn feature_at(&mut self, start: usize) -> Result<()> {
        self.json.offset = start;
        self.in_feature = true;
        let row = self.shapes.len();
        self.json.expect(b'{', "a feature")?;
        let (mut is_feature, mut has_geometry) = (false, false);
        while let Some(key) = self.json.key()? {
            match &*key {
                "type" => is_feature = self.json.string()?.eq_ignore_ascii_case("Feature"),
                "geometry" if has_geometry => return Err(Failure::new("the feature has two geometries")),
                "geometry" => {
                    has_geometry = true;
                    self.geometry(2)?;
                }
                "properties" => self.properties(row)?,
                "id" => read_value(&mut self.json, &mut self.ids, row)?,
                "crs" => self.crs()?,
                "bbox" => self.json.skip(2, None)?,
                _ => {
                    self.json.skip(2, None)?;
                    self.foreign_members.insert(key);
                }
            }
            self.json.end_item(b'}')?;
        }
        if !is_feature && !has_geometry {
            self.json.offset = start;
            self.geometry(1)?;
        }
        self.in_feature = false;
        self.shapes.end_feature()
    }

    fn geometry(&mut self, depth: usize) -> Result<()> {
        limits::check_nesting(depth)?;
        if self.json.eat_null() {
            return Ok(());
        }
        self.json.expect(b'{', "a geometry")?;
        if self.json.eat(b'}') {
            return Ok(());
        }
        let (mut kind, mut has_coordinates, mut has_members) = (None, false, false);
        while let Some(key) = self.json.key()? {
            match &*key {
                "type" => kind = Some(self.json.string()?),
                "coordinates" => {
                    has_coordinates = true;
                    self.coordinates.read(&mut self.json)?;
                }
                "geometries" => {
                    has_members = true;
                    self.json.expect(b'[', "an array of geometries")?;
                    while !self.json.eat(b']') {
                        self.geometry(depth + 1)?;
                        self.json.end_item(b']')?;
                    }
                }
                "crs" => self.crs()?,
                _ => self.json.skip(depth + 1, None)?,
            }
            self.json.end_item(b'}')?;
        }
        match kind {
            _ if has_members => Ok(()),
            Some(kind) if has_coordinates => self.coordinates.add_to(&mut self.shapes, &kind),
            Some(kind) => Err(Failure::new(format!("the {} has no \"coordinates\"", quote(&kind)))),
            None => Err(Failure::new("is JSON but not GeoJSON: an object has no \"type\"")),
        }
    }

    fn properties(&mut self, row: usize) -> Result<()> {
        // PHP writes an empty object as an empty array.
        if self.json.eat(b'[') {
            return self.json.expect(b']', "an object of properties");
        }
        if self.json.eat_null() {
            return Ok(());
        }
        self.json.expect(b'{', "an object of properties")?;
        let mut index = 0;
        while let Some(key) = self.json.key()? {
            // Features nearly always list their keys in one order, which spares the look-up.
            if self.properties.get(index).is_none_or(|(expected, _)| *expected != key) {
                index = self.find_property(key)?;
            }
            match &mut self.properties[index].1 {
                Some(column) => read_value(&mut self.json, column, row)?,
                None => self.json.skip(3, None)?,
            }
            index += 1;
            self.json.end_item(b'}')?;
        }
        self.check_size()
    }

    fn find_property(&mut self, key: Cow<'a, str>) -> Result<usize> {
        if let Some(&index) = self.property_index.get(&key) {
            return Ok(index);
        }
        self.property_index.insert(key.clone(), self.properties.len());
        let column = self.options.wants(&key).then(ColumnBuilder::default);
        self.properties.push((key, column));
        self.check_size()?;
        Ok(self.properties.len() - 1)
    }

    fn check_size(&self) -> Result<()> {
        let rows = if self.options.fields.is_none() { self.shapes.len() } else { 0 };
        limits::check_table(rows, self.properties.len())
    }

    fn crs(&mut self) -> Result<()> {
        // Writers put null for "not stated", and GDAL too reads that as the default.
        if self.json.eat_null() {
            return Ok(());
        }
        let mut member = Vec::new();
        self.json.skip(1, Some(&mut member))?;
        self.set_crs(crs::read(&member)?)
    }

    fn set_crs(&mut self, crs: CrsLabel) -> Result<()> {
        if *self.crs.get_or_insert_with(|| crs.clone()) != crs {
            return Err(
                Failure::new("names a second, different CRS").cure("reproject the parts to one first")
            );
        }
        Ok(())
    }

    fn place(&self) -> String {
        let (text, offset) = (self.json.text, self.json.offset);
        let line_start = text[..offset].rfind(['\n', '\r']).map_or(0, |end| end + 1);
        let column = text[line_start..offset].chars().count() + 1;
        let line = encoding::line_at(text, offset);
        match self.in_feature {
            true => format!("feature {} ({line}, column {column})", self.shapes.len() + 1),
            false => format!("{line}, column {column}"),
        }
    }

    fn finish(mut self, request: &mut Request) -> Result<Layer> {
        self.check_size()?;
        self.foreign_members.retain(|key| key != "coordinates" && key != "geometries");
        if request.wants_everything() && !self.foreign_members.is_empty() {
            let members = list(&self.foreign_members);
            request.warnings.push(format_args!("members outside \"properties\" are not read: {members}"));
        }
        self.properties.retain(|(name, _)| request.wants(name));
        let rows = self.shapes.len();
        let fields = self.properties.into_iter().filter_map(|(name, column)| {
            let values = column?.finish(rows).map_or_else(|| Values::Text(vec![None; rows]), recognise_dates);
            Some(Column { name: name.into_owned(), values })
        });
        Ok(Layer {
            name: self.name.map_or_else(|| request.name.clone(), Cow::into_owned),
            crs: Some(self.crs.unwrap_or_else(CrsLabel::wgs84)),
            geometry: self.shapes.finish(),
            ids: self.ids.finish(rows),
            fields: fields.collect(),
        })
    }
}

fn read_value(json: &mut Scanner, column: &mut ColumnBuilder, row: usize) -> Result<()> {
    match json.peek() {
        b'"' => column.set(row, Value::Text(&json.string()?)),
        b'[' | b'{' => {
            let mut copy = Vec::new();
            json.skip(3, Some(&mut copy))?;
            column.set_json(row, &String::from_utf8_lossy(&copy));
        }
        _ => match json.scalar()? {
            Value::Text(wide_integer) => column.set_json(row, wide_integer),
            value => column.set(row, value),
        },
    }
    Ok(())
}
