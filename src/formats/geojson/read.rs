//! Collections, features and geometries, with their keys in any order, alone or in a sequence.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::ops::Range;

use rayon::prelude::*;

use super::crs_scope::CrsScopes;
use super::paging::Paging;
use super::split;
use crate::failure::{Failure, Result};
use crate::formats::columns::ColumnBuilder;
use crate::formats::encoding;
use crate::formats::json::geometry::GeometryReader;
use crate::formats::json::properties::{self, Properties};
use crate::formats::json::scanner::Scanner;
use crate::formats::request::{ReadOptions, Request, list};
use crate::formats::shapes::{Shapes, is_skippable};
use crate::layer::{Layer, Shape};

/// Opens each record of a sequence in RFC 8142.
const RECORD_SEPARATOR: u8 = 0x1e;

pub(in crate::formats) fn read(text: &str, request: &mut Request) -> Result<Layer> {
    let mut reader = Reader::new(Scanner::new(text, 0), request.shape, request.options);
    match reader.documents() {
        Ok(()) => reader.finish(request),
        Err(failure) => {
            let row = reader.in_feature.then(|| reader.shapes.len());
            Err(failure.at(place(text, reader.json.offset, row)))
        }
    }
}

struct Reader<'a> {
    json: Scanner<'a>,
    shape: Option<Shape>,
    options: &'a ReadOptions,
    name: Option<Cow<'a, str>>,
    shapes: Shapes,
    geometry: GeometryReader,
    ids: ColumnBuilder,
    properties: Properties<'a>,
    crs: CrsScopes,
    /// What the last collection says.
    paging: Paging,
    foreign_members: BTreeSet<Cow<'a, str>>,
    in_feature: bool,
    /// Whether this reads one piece of an array, and so does not know the numbers of its features.
    is_piece: bool,
}

impl<'a> Reader<'a> {
    fn new(json: Scanner<'a>, shape: Option<Shape>, options: &'a ReadOptions) -> Self {
        Self {
            json,
            shape,
            options,
            name: None,
            shapes: Shapes::new(shape),
            geometry: GeometryReader::default(),
            ids: ColumnBuilder::default(),
            properties: Properties::new(options),
            crs: CrsScopes::default(),
            paging: Paging::default(),
            foreign_members: BTreeSet::new(),
            in_feature: false,
            is_piece: false,
        }
    }

    fn documents(&mut self) -> Result<()> {
        loop {
            match self.json.peek() {
                0 => return Ok(()),
                RECORD_SEPARATOR => self.json.offset += 1,
                b'[' => {
                    self.features()?;
                    self.crs.end_scope(false)?;
                }
                _ => {
                    self.document()?;
                    self.crs.check()?;
                }
            }
        }
    }

    /// Reads an object at the top level, as a collection unless it proves to be a feature or a geometry.
    fn document(&mut self) -> Result<()> {
        let start = self.json.offset;
        self.json.expect(b'{', "a GeoJSON object")?;
        let (mut has_features, mut is_collection, mut has_geometry) = (false, false, false);
        let mut members = Vec::new();
        while let Some(key) = self.json.key()? {
            match &*key {
                "features" => {
                    (has_features, is_collection) = (true, true);
                    if !self.json.eat_null() {
                        self.features()?;
                    }
                }
                "type" if !is_collection && self.json.peek() == b'"' => match &*self.json.string()? {
                    "Feature" => return self.feature_at(start),
                    kind => is_collection = kind == "FeatureCollection",
                },
                // A collection may have its outline as a foreign member. So the first object is read on to
                // its end, while later ones are taken for the features of a sequence, which is faster.
                "geometry" | "coordinates" | "geometries" if !is_collection => {
                    has_geometry = true;
                    if self.shapes.len() > 0 {
                        break;
                    }
                    self.json.skip(1, None)?;
                }
                _ => {
                    members.push((key, self.json.offset));
                    self.json.skip(1, None)?;
                }
            }
            self.json.end_item(b'}')?;
        }
        match (has_features, has_geometry) {
            (true, _) => self.end_collection(&members),
            (false, true) => self.feature_at(start),
            (false, false) => {
                Err(Failure::new("an object has no \"features\" and no geometry, so it is not GeoJSON"))
            }
        }
    }

    /// Reads the other members of a collection, each given by its key and the offset of its value.
    fn end_collection(&mut self, members: &[(Cow<str>, usize)]) -> Result<()> {
        let mut has_crs = false;
        (self.name, self.paging) = (None, Paging::default());
        for (key, offset) in members {
            let mut json = Scanner::new(self.json.text, *offset);
            match &**key {
                "crs" => has_crs |= self.crs.add_member(&json.tree(1)?)?,
                "name" => self.name = json.string().ok().filter(|name| !name.is_empty()),
                key => self.paging.add_member(key, || json.tree(1).unwrap_or_default()),
            }
        }
        self.crs.end_scope(has_crs)
    }

    fn features(&mut self) -> Result<()> {
        self.crs.end_scope(false)?;
        self.json.expect(b'[', "an array of features")?;
        self.features_in_parallel()?;
        while !self.json.eat(b']') {
            match self.json.eat_null() {
                true => self.shapes.end_feature()?,
                false => self.feature_at(self.json.offset)?,
            }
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
                if piece.shapes.found().all(|shape| self.shapes.found().any(|known| known == shape)) {
                    self.append(piece)?;
                    continue;
                }
                // A message may have to name the first feature of a shape, so such a piece is read again.
                while self.json.offset < piece.json.offset {
                    self.feature_at(self.json.offset)?;
                    self.json.end_item(b']')?;
                    self.json.peek();
                }
            }
        }
        Ok(())
    }

    /// The features in a range, if it holds whole features and nothing else.
    fn piece(&self, range: Range<usize>) -> Option<Self> {
        let json = Scanner::new(&self.json.text[..range.end], range.start);
        let mut piece = Self { is_piece: true, ..Self::new(json, self.shape, self.options) };
        while piece.json.peek() != 0 {
            piece.feature_at(piece.json.offset).ok()?;
            piece.json.eat(b',').then_some(())?;
        }
        Some(piece)
    }

    fn append(&mut self, piece: Self) -> Result<()> {
        let first_row = self.shapes.len();
        self.json.offset = piece.json.offset;
        self.json.has_broken_character |= piece.json.has_broken_character;
        self.shapes.append(piece.shapes)?;
        self.ids.append(first_row, piece.ids);
        self.properties.append(first_row, piece.properties)?;
        self.foreign_members.extend(piece.foreign_members);
        self.crs.append(piece.crs)
    }

    /// Reads a feature, or a geometry that stands for one.
    fn feature_at(&mut self, start: usize) -> Result<()> {
        self.json.offset = start;
        self.in_feature = true;
        let (row, vertices_before) = (self.shapes.len(), self.shapes.vertex_count());
        self.json.expect(b'{', "a feature")?;
        let (mut is_feature, mut has_crs) = (false, false);
        // Where the geometry starts, and whether it could be used.
        let mut geometry = None;
        while let Some(key) = self.json.key()? {
            match &*key {
                "type" => is_feature = self.json.string()?.eq_ignore_ascii_case("Feature"),
                "geometry" if geometry.is_some() => {
                    return Err(Failure::new("the feature has two geometries"));
                }
                "geometry" => geometry = Some((self.json.offset, self.geometry()?)),
                "properties" => self.properties.read(&mut self.json, row)?,
                "id" => properties::read_value(&mut self.json, &mut self.ids, row)?,
                "crs" => has_crs |= self.crs.add_member(&self.json.tree(2)?)?,
                "bbox" | "coordinates" | "geometries" => self.json.skip(2, None)?,
                _ => {
                    self.json.skip(2, None)?;
                    self.foreign_members.insert(key);
                }
            }
            self.json.end_item(b'}')?;
        }
        if !is_feature && geometry.is_none() {
            self.json.offset = start;
            (geometry, has_crs) = (Some((start, self.geometry()?)), false);
        }
        let mut geometry_has_crs = false;
        while let Some(member) = self.geometry.crs_members.pop() {
            geometry_has_crs |= self.crs.add_member(&member)?;
        }
        let (offset, added) = geometry.unwrap_or((start, Ok(())));
        let place = || if self.is_piece { String::new() } else { place(self.json.text, offset, Some(row)) };
        self.shapes.end_feature_or_skip(added, place)?;
        self.crs.end_feature(has_crs, self.shapes.vertex_count() > vertices_before && !geometry_has_crs);
        self.in_feature = false;
        Ok(())
    }

    /// The outer failure ends the reading, and the inner one is about this geometry alone.
    #[inline]
    fn geometry(&mut self) -> Result<Result<()>> {
        match self.geometry.read(&mut self.json, &mut self.shapes) {
            Err(failure) if self.is_piece || !is_skippable(&failure) => Err(failure),
            added => Ok(added),
        }
    }

    fn finish(self, request: &mut Request) -> Result<Layer> {
        let rows = self.shapes.len();
        let geometry = self.shapes.into_geometry(request)?;
        let fields = self.properties.finish(rows, self.json.text.len(), request)?;
        if request.wants_everything() && !self.foreign_members.is_empty() {
            let members = list(&self.foreign_members);
            request.warnings.push(format_args!("members outside \"properties\" are not read: {members}"));
        }
        if request.wants_everything() && self.json.has_broken_character {
            request.warnings.push("some text has half of a character, which is read as \u{fffd}");
        }
        if let Some(warning) = self.paging.warning(rows) {
            request.warnings.add(warning);
        }
        Ok(Layer {
            name: self.name.map_or_else(|| request.name.clone(), Cow::into_owned),
            crs: Some(self.crs.finish(&mut request.warnings)),
            geometry,
            ids: self.ids.finish(rows),
            fields,
        })
    }
}

/// An offset for a message, with the feature that it lies in, if any.
fn place(text: &str, offset: usize, row: Option<usize>) -> String {
    let line_start = text[..offset].rfind(['\n', '\r']).map_or(0, |end| end + 1);
    let column = text[line_start..offset].chars().count() + 1;
    let line = encoding::line_at(text, offset);
    match row {
        Some(row) => format!("feature {} ({line}, column {column})", row + 1),
        None => format!("{line}, column {column}"),
    }
}
