//! What a JSON file is, once it has failed to read as GeoJSON.

use std::borrow::Cow;

use super::scanner::Scanner;
use crate::failure::Failure;
use crate::formats::foreign::{self, Origin};
use crate::formats::request::quote;

pub(in crate::formats) enum Dialect {
    /// With a fault.
    GeoJson,
    Overpass,
    Records,
    /// The failure names the kind of JSON.
    Unread(Failure),
}

pub(in crate::formats) fn of(text: &str, origin: &Origin) -> Dialect {
    let mut json = Scanner::new(text, 0);
    json.eat(0x1e);
    let is_list = json.eat(b'[');
    if is_list && json.peek() == b'[' {
        return Dialect::Records;
    }
    let is_list_of_values = is_list && matches!(json.peek(), b'"' | b'-' | b'0'..=b'9');
    let top = Object::at(text, json.offset);
    let first_feature = top.first_of("features");
    if top.string("type").is_some_and(|kind| kind == "Topology") {
        Dialect::Unread(foreign::TOPOJSON.refusal(origin))
    } else if first_feature.as_ref().unwrap_or(&top).is_esri_feature() {
        Dialect::Unread(foreign::ESRI_JSON.refusal(origin))
    } else if top.has("elements") && (top.has("osm3s") || top.has("generator")) {
        Dialect::Overpass
    } else if !is_list_of_values && (!top.is_whole || top.may_be_geojson()) {
        Dialect::GeoJson
    } else if let Some(message) = top.error_message().filter(|_| !is_list) {
        Dialect::Unread(foreign::server_error(Some(&quote(&message))))
    } else if top.is_whole
        && (is_list || top.has_list(0) || matches!(Scanner::new(text, top.end).peek(), b'{' | 0x1e))
    {
        Dialect::Records
    } else {
        Dialect::Unread(Failure::new("is JSON but not GeoJSON: it has no \"features\" and no geometry"))
    }
}

/// The keys of an object up to its first fault, each with the offset of its value.
struct Object<'a> {
    text: &'a str,
    members: Vec<(Cow<'a, str>, usize)>,
    is_whole: bool,
    end: usize,
}

impl<'a> Object<'a> {
    fn at(text: &'a str, offset: usize) -> Self {
        let mut json = Scanner::new(text, offset);
        let mut members = Vec::new();
        let mut read = || {
            json.eat(b'{').then_some(())?;
            while let Some(key) = json.key().ok()? {
                members.push((key, json.offset));
                json.skip(1, None).and_then(|()| json.end_item(b'}')).ok()?;
            }
            Some(())
        };
        let is_whole = read().is_some();
        Self { text, members, is_whole, end: json.offset }
    }

    fn value(&self, key: &str) -> Option<Scanner<'a>> {
        self.members.iter().find(|member| member.0 == key).map(|member| Scanner::new(self.text, member.1))
    }

    fn has(&self, key: &str) -> bool {
        self.value(key).is_some()
    }

    fn string(&self, key: &str) -> Option<Cow<'a, str>> {
        self.value(key)?.string().ok()
    }

    fn object(&self, key: &str) -> Option<Self> {
        self.value(key).map(|json| Self::at(self.text, json.offset))
    }

    /// The object that opens an array.
    fn first_of(&self, key: &str) -> Option<Self> {
        let mut json = self.value(key)?;
        json.eat(b'[').then(|| Self::at(self.text, json.offset))
    }

    /// Whether it holds a list of objects or of arrays, perhaps inside other objects.
    fn has_list(&self, depth: usize) -> bool {
        self.members.iter().any(|member| {
            let mut json = Scanner::new(self.text, member.1);
            match json.peek() {
                b'{' => depth < 3 && Self::at(self.text, member.1).has_list(depth + 1),
                _ => json.eat(b'[') && matches!(json.peek(), b'{' | b'['),
            }
        })
    }

    fn is_esri_feature(&self) -> bool {
        let is_esri = |geometry: Self| ["x", "points", "paths", "rings"].iter().any(|key| geometry.has(key));
        !self.has("type")
            && self
                .object("geometry")
                .map_or(self.has("attributes"), |geometry| !geometry.has("type") && is_esri(geometry))
    }

    fn may_be_geojson(&self) -> bool {
        const TYPES: [&str; 6] =
            ["feature", "featurecollection", "geometrycollection", "point", "linestring", "polygon"];
        let kind = self.string("type").unwrap_or_default().to_ascii_lowercase();
        self.members.is_empty()
            || self.has("features")
            || self.value("geometry").is_some_and(|mut json| json.eat_null() || self.has("properties"))
            || self.object("geometry").is_some_and(|geometry| geometry.has("type"))
            || (TYPES.contains(&kind.trim_start_matches("multi"))
                && !["lat", "latitude"].iter().any(|key| self.has(key)))
    }

    /// What ArcGIS, GeoServer or an OGC API says in place of the features.
    fn error_message(&self) -> Option<Cow<'a, str>> {
        (self.string("error"))
            .or_else(|| self.object("error")?.string("message"))
            .or_else(|| self.first_of("exceptions")?.string("text"))
            .or_else(|| self.string("description").filter(|_| self.has("code") && self.members.len() <= 3))
    }
}
