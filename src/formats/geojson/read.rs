//! Collections, features and geometries, with their keys in any order, alone or in a sequence.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap};

use super::crs;
use super::geometry::Coordinates;
use super::json::Scanner;
use crate::failure::{Failure, Result};
use crate::formats::columns::{ColumnBuilder, recognise_dates};
use crate::formats::request::{Request, list, quote};
use crate::formats::shapes::Shapes;
use crate::formats::{encoding, limits};
use crate::layer::{Column, CrsLabel, Layer, Value, Values};

pub(in crate::formats) fn read(text: &str, request: &mut Request) -> Result<Layer> {
    let mut reader = Reader {
        json: Scanner { text, offset: 0 },
        shapes: Shapes::new(request.shape),
        request,
        coordinates: Coordinates::default(),
        ids: ColumnBuilder::default(),
        properties: Vec::new(),
        property_index: HashMap::new(),
        crs: None,
        foreign_members: BTreeSet::new(),
        in_feature: false,
    };
    match reader.documents() {
        Ok(()) => reader.finish(),
        Err(failure) => Err(failure.at(reader.place())),
    }
}

struct Reader<'a, 'r, 'o> {
    json: Scanner<'a>,
    request: &'r mut Request<'o>,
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

impl<'a> Reader<'a, '_, '_> {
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
        if let Some(name) = name.filter(|name| !name.is_empty()) {
            self.request.name = name.into_owned();
        }
        Ok(())
    }

    fn features(&mut self) -> Result<()> {
        self.json.expect(b'[', "an array of features")?;
        while !self.json.eat(b']') {
            self.feature_at(self.json.offset)?;
            self.json.end_item(b']')?;
        }
        Ok(())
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
        let column = self.request.wants(&key).then(ColumnBuilder::default);
        self.properties.push((key, column));
        self.check_size()?;
        Ok(self.properties.len() - 1)
    }

    fn check_size(&self) -> Result<()> {
        let rows = if self.request.wants_everything() { self.shapes.len() } else { 0 };
        limits::check_table(rows, self.properties.len())
    }

    fn crs(&mut self) -> Result<()> {
        // Writers put null for "not stated", and GDAL too reads that as the default.
        if self.json.eat_null() {
            return Ok(());
        }
        let mut member = Vec::new();
        self.json.skip(1, Some(&mut member))?;
        let crs = crs::read(&member)?;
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

    fn finish(mut self) -> Result<Layer> {
        self.check_size()?;
        self.foreign_members.retain(|key| key != "coordinates" && key != "geometries");
        if self.request.wants_everything() && !self.foreign_members.is_empty() {
            let members = list(&self.foreign_members);
            self.request
                .warnings
                .push(format_args!("members outside \"properties\" are not read: {members}"));
        }
        let rows = self.shapes.len();
        let fields = self.properties.into_iter().filter_map(|(name, column)| {
            let values = column?.finish(rows).map_or_else(|| Values::Text(vec![None; rows]), recognise_dates);
            Some(Column { name: name.into_owned(), values })
        });
        Ok(Layer {
            name: self.request.name.clone(),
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
