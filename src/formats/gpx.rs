//! GPX 1.0 and 1.1: waypoints as points, and routes and tracks as lines or as their points.

use std::collections::HashMap;

use super::columns::ColumnBuilder;
use super::keyed::KeyedColumns;
use super::request::{Fit, Request, quote};
use super::shapes::{Shapes, unusable};
use super::xml::{Element, Xml};
use crate::failure::{Cure, Failure, Result, Warnings};
use crate::layer::{CrsLabel, Layer, Position, Shape, Value};

/// The layers, by the names that GDAL gives them.
const LAYERS: [&str; 5] = ["waypoints", "routes", "tracks", "route_points", "track_points"];
/// The fields of GPX whose names an extension never takes, even in a file that does not use them.
const OWN_FIELDS: [&str; 10] = ["name", "cmt", "desc", "src", "link", "sym", "type", "number", "ele", "time"];
const REAL_FIELDS: [&str; 9] =
    ["ele", "magvar", "geoidheight", "hdop", "vdop", "pdop", "ageofdgpsdata", "course", "speed"];
const INTEGER_FIELDS: [&str; 3] = ["number", "sat", "dgpsid"];

pub(super) fn read(text: &str, request: &mut Request) -> Result<Layer> {
    let choices = LAYERS.map(|name| (name.to_owned(), Fit::Best));
    let layer = request
        .options
        .layer
        .as_ref()
        .map(|_| request.choose_layer(&choices))
        .transpose()?
        .map(|index| LAYERS[index]);
    let owners = OWN_FIELDS.iter().map(|&name| (name.to_owned(), None)).collect();
    let mut reader = Reader {
        layer,
        shapes: Shapes::new(request.shape),
        columns: KeyedColumns::default(),
        owners,
        lines: 0,
    };
    let mut warnings = Warnings::default();
    Xml::read(text, &mut warnings, |xml, root| {
        if root.name() != "gpx" {
            return Err(Failure::new("is not GPX").cure(Cure::NameInputFormat));
        }
        xml.children(|xml, element| reader.top_element(xml, &element))
    })?;
    warnings.take().into_iter().for_each(|warning| request.warnings.add(warning));
    let rows = reader.shapes.len();
    if request.shape == Some(Shape::Point) && layer.is_none() && reader.shapes.found().eq([Shape::Line]) {
        let layers = "'route_points' or 'track_points' for their points".to_owned();
        return Err(
            Failure::new("holds no waypoints, only routes or tracks").cure(Cure::UseKnownLayer(layers))
        );
    }
    request.mixes_shapes = true;
    let geometry = reader.shapes.into_geometry(request)?;
    let mut fields = reader.columns.finish(rows, text.len())?;
    fields.retain(|field| request.wants(&field.name));
    let name = layer.map_or(request.name.clone(), str::to_owned);
    Ok(Layer { name, crs: Some(CrsLabel::wgs84()), geometry, ids: None, fields })
}

struct Reader {
    /// Without one, waypoints, routes and tracks are all read.
    layer: Option<&'static str>,
    shapes: Shapes,
    columns: KeyedColumns,
    /// For the name of each field, the extension that has taken it, or nothing if it is one of GPX's own.
    owners: HashMap<String, Option<String>>,
    /// The routes or tracks so far, where their points are read.
    lines: i64,
}

impl Reader {
    fn top_element(&mut self, xml: &mut Xml, element: &Element) -> Result<()> {
        match (element.name(), self.layer) {
            ("wpt", None | Some("waypoints")) => self.point(xml, element),
            ("rte", None | Some("routes")) | ("trk", None | Some("tracks")) => self.line(xml, element),
            ("rte", Some("route_points")) => self.points_of_line(xml, "route"),
            ("trk", Some("track_points")) => self.points_of_line(xml, "track"),
            _ => xml.skip(),
        }
    }

    fn point(&mut self, xml: &mut Xml, element: &Element) -> Result<()> {
        let (offset, mut height) = (xml.offset(), None);
        xml.children(|xml, child| {
            let extension = extension_of(&child, element);
            let number = self.field(xml, &child, extension)?;
            height = height.or(number.filter(|_| child.name() == "ele" && extension.is_none()));
            Ok(())
        })?;
        let added = position(element).and_then(|position| self.shapes.point(position, height));
        self.shapes.end_feature_or_skip(added, || xml.line(offset))
    }

    /// Each point gets the number of its route or track, from 1.
    fn points_of_line(&mut self, xml: &mut Xml, field: &str) -> Result<()> {
        self.lines += 1;
        let mut point = |xml: &mut Xml, element: Element| match element.name() {
            "rtept" | "trkpt" => {
                self.columns.column(field)?.set(self.shapes.len(), Value::Integer(self.lines));
                self.point(xml, &element)
            }
            _ => xml.skip(),
        };
        xml.children(
            |xml, child| if child.name() == "trkseg" { xml.children(&mut point) } else { point(xml, child) },
        )
    }

    fn line(&mut self, xml: &mut Xml, element: &Element) -> Result<()> {
        let offset = xml.offset();
        // A route is one part, and a track has one for each of its segments.
        let mut parts: Vec<Vec<Result<Position>>> = vec![Vec::new()];
        xml.children(|xml, child| match child.name() {
            "rtept" | "trkpt" => vertex(xml, &child).map(|vertex| parts[0].push(vertex)),
            "trkseg" => {
                let mut part = Vec::new();
                xml.children(|xml, child| match child.name() {
                    "trkpt" => vertex(xml, &child).map(|vertex| part.push(vertex)),
                    _ => xml.skip(),
                })?;
                parts.push(part);
                Ok(())
            }
            _ => self.field(xml, &child, extension_of(&child, element)).map(drop),
        })?;
        if element.name() == "trk" {
            self.shapes.multi();
        }
        let add =
            |part: Vec<Result<Position>>| self.shapes.line(&part.into_iter().collect::<Result<Vec<_>>>()?);
        let added = parts.into_iter().try_for_each(add);
        self.shapes.end_feature_or_skip(added, || xml.line(offset))
    }

    /// Makes an element a field of the open feature, or each element in it. Returns its value if that is real.
    ///
    /// `extension` names the element or the namespace that it lies in, unless it is one of GPX's own.
    fn field(&mut self, xml: &mut Xml, element: &Element, extension: Option<&str>) -> Result<Option<f64>> {
        let (name, row) = (element.name(), self.shapes.len());
        if name == "link"
            && let Some(address) = element.attribute("href")
        {
            self.column(name, extension)?.set(row, Value::Text(&address));
            return xml.skip().map(|()| None);
        }
        if name == "extensions" || (xml.has_children() && !["name", "desc", "cmt"].contains(&name)) {
            return xml.children(|xml, child| self.field(xml, &child, Some(name)).map(drop)).map(|()| None);
        }
        let text = xml.text()?;
        let real = text.parse().ok().filter(|_| REAL_FIELDS.contains(&name));
        let integer = text.parse().ok().filter(|_| INTEGER_FIELDS.contains(&name));
        if !text.is_empty() {
            let value = real.map(Value::Real).or(integer.map(Value::Integer)).unwrap_or(Value::Text(&text));
            self.column(name, extension)?.set(row, value);
        }
        Ok(real)
    }

    /// An element of an extension whose name is taken gets the extension's in front, as in `cache_name`.
    fn column(&mut self, name: &str, extension: Option<&str>) -> Result<&mut ColumnBuilder> {
        if !self.owners.contains_key(name) {
            self.owners.insert(name.to_owned(), extension.map(str::to_owned));
        }
        match extension {
            Some(own) if self.owners[name].as_deref() != extension => {
                self.columns.column(&format!("{own}_{name}"))
            }
            _ => self.columns.column(name),
        }
    }
}

/// The prefix of a feature's child, if that is of another namespace. GPX 1.0 puts its extensions there.
fn extension_of<'e>(child: &'e Element, feature: &Element) -> Option<&'e str> {
    Some(child.prefix()).filter(|&prefix| !prefix.is_empty() && prefix != feature.prefix())
}

/// The outer failure ends the reading, and the inner one is about this vertex alone.
fn vertex(xml: &mut Xml, element: &Element) -> Result<Result<Position>> {
    let mut height = f64::NAN;
    xml.children(|xml, child| match child.name() {
        "ele" if extension_of(&child, element).is_none() => {
            xml.text().map(|text| height = text.parse().unwrap_or(f64::NAN))
        }
        _ => xml.skip(),
    })?;
    Ok(position(element).map(|[x, y]| [x, y, height]))
}

fn position(element: &Element) -> Result<[f64; 2]> {
    let number = |name: &str| {
        let text =
            element.attribute(name).ok_or_else(|| unusable(format_args!("a point has no '{name}'")))?;
        // Programs that follow their user's language write a decimal comma.
        let number = text.trim().replacen(',', ".", 1).parse();
        number.map_err(|_| unusable(format_args!("the coordinate {} is not a finite number", quote(&text))))
    };
    Ok([number("lon")?, number("lat")?])
}
