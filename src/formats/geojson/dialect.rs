//! What a JSON file is, once it has failed to read as GeoJSON.

use std::borrow::Cow;

use super::json::Scanner;
use crate::failure::Failure;
use crate::formats::foreign::{self, Origin};
use crate::formats::request::quote;

/// The failure that names the kind of JSON, or nothing if it is GeoJSON with a fault.
pub(super) fn refusal(text: &str, origin: &Origin) -> Option<Failure> {
    let mut json = Scanner::new(text, 0);
    json.eat(0x1e);
    let is_list = json.eat(b'[');
    if is_list && matches!(json.peek(), b'[' | b'"' | b'-' | b'0'..=b'9') {
        return Some(foreign::JSON_RECORDS.refusal(origin));
    }
    let top = Object::at(text, json.offset);
    let first_feature = top.first_of("features");
    let format = if top.string("type").is_some_and(|kind| kind == "Topology") {
        &foreign::TOPOJSON
    } else if first_feature.as_ref().unwrap_or(&top).is_esri_feature() {
        &foreign::ESRI_JSON
    } else if top.has("elements") && (top.has("osm3s") || top.has("generator")) {
        &foreign::OVERPASS_JSON
    } else if !top.is_whole || top.may_be_geojson() {
        return None;
    } else if let Some(message) = top.error_message() {
        return Some(foreign::server_error(Some(&quote(&message))));
    } else if is_list || top.has_list_of_objects() || Scanner::new(text, top.end).peek() == b'{' {
        &foreign::JSON_RECORDS
    } else {
        return Some(Failure::new("is JSON but not GeoJSON: it has no \"features\" and no geometry"));
    };
    Some(format.refusal(origin))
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

    fn has_list_of_objects(&self) -> bool {
        let mut values = self.members.iter().map(|member| Scanner::new(self.text, member.1));
        values.any(|mut json| json.eat(b'[') && json.eat(b'{'))
    }

    fn is_esri_feature(&self) -> bool {
        let is_esri = |geometry: Self| ["x", "points", "paths", "rings"].iter().any(|key| geometry.has(key));
        !self.has("type")
            && self
                .object("geometry")
                .map_or(self.has("attributes"), |geometry| !geometry.has("type") && is_esri(geometry))
    }

    fn may_be_geojson(&self) -> bool {
        const TYPE_ENDINGS: [&str; 5] = ["feature", "collection", "point", "linestring", "polygon"];
        let kind = self.string("type").unwrap_or_default().to_ascii_lowercase();
        self.members.is_empty()
            || self.has("features")
            || self.value("geometry").is_some_and(|mut json| json.eat_null() || self.has("properties"))
            || self.object("geometry").is_some_and(|geometry| geometry.has("type"))
            || TYPE_ENDINGS.iter().any(|ending| kind.ends_with(ending))
    }

    /// What ArcGIS, GeoServer or an OGC API says in place of the features.
    fn error_message(&self) -> Option<Cow<'a, str>> {
        (self.string("error"))
            .or_else(|| self.object("error")?.string("message"))
            .or_else(|| self.first_of("exceptions")?.string("text"))
            .or_else(|| self.string("description").filter(|_| self.has("code") && self.members.len() <= 3))
    }
}
