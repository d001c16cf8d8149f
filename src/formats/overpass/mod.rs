//! OpenStreetMap data in the JSON of the Overpass API.

mod areas;
mod elements;
mod geometry;

use std::collections::HashSet;

use super::encoding;
use super::json::properties::Properties;
use super::json::scanner::Scanner;
use super::request::{Request, printable};
use super::shapes::Shapes;
use crate::failure::{Result, Warning};
use crate::layer::{CrsLabel, Layer, Values};
use elements::Element;
use geometry::Index;

pub(super) fn read(text: &str, request: &mut Request) -> Result<Layer> {
    let answer = elements::parse(text)?;
    if let Some(remark) = answer.remark {
        let cause = format!("the server may have cut the list short: {}", printable(&remark, 200));
        request
            .warnings
            .add(Warning::new(cause).cure("run the query again, with a longer timeout or a smaller area"));
    }
    let mut index = Index::new(text, &answer.elements);
    let (mut shapes, mut properties) = (Shapes::new(request.shape), Properties::new(request.options));
    let mut ids = Vec::new();
    for element in features(&answer.elements) {
        let id = format!("{}/{}", printable(&element.kind, 20), element.id);
        let place = || format!("{id} ({})", encoding::line_at(text, element.offset));
        if let Some(offset) = element.tags {
            properties
                .read(&mut Scanner::new(text, offset), ids.len())
                .map_err(|failure| failure.at(place()))?;
        }
        let added = index.add(element, &mut shapes);
        shapes.end_feature_or_skip(added, place)?;
        ids.push(Some(id.into()));
    }
    request.mixes_shapes = true;
    Ok(Layer {
        name: request.name.clone(),
        crs: Some(CrsLabel::wgs84()),
        geometry: shapes.into_geometry(request)?,
        fields: properties.finish(ids.len(), text.len(), request)?,
        ids: Some(Values::Text(ids.into())),
    })
}

/// Each element once, but for those without tags that only give another its shape.
fn features<'e, 'a>(elements: &'e [Element<'a>]) -> impl Iterator<Item = &'e Element<'a>> {
    let key = |element: &'e Element| (&*element.kind, element.id);
    let mut not_alone: HashSet<(&str, i64)> = HashSet::new();
    for element in elements {
        not_alone.extend(element.nodes.iter().map(|&node| ("node", node)));
        not_alone.extend(element.members.iter().map(key));
        not_alone.extend(element.tags.map(|_| key(element)));
    }
    let mut seen = HashSet::new();
    elements.iter().filter(move |element| {
        let is_on_map = matches!(&*element.kind, "node" | "way" | "relation");
        is_on_map
            && (element.tags.is_some() || !not_alone.contains(&key(element)))
            && seen.insert(key(element))
    })
}
