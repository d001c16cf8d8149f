//! One placemark a line, in folders, with typed extended data and styles for Google Earth.

use std::collections::HashMap;
use std::io;
use std::ops::Range;

use super::attributes::FOLDER_FIELD;
use crate::failure::Warnings;
use crate::formats::fields::{self, Field, Names};
use crate::formats::rows::{Sink, Text, write_rows};
use crate::formats::xml;
use crate::layer::{Geometry, Layer, Shape, Value, Values};

/// Colours are opacity, blue, green and red. They are bright, to stand out from aerial photographs.
/// Points keep the program's own icon, as any other would be fetched from a server.
const STYLES: [(Shape, &str); 4] = [
    (Shape::Point, r#"<Style id="point"><IconStyle><scale>0.8</scale></IconStyle></Style>"#),
    (
        Shape::Line,
        r#"<Style id="line"><LineStyle><color>ff40e0ff</color><width>2</width></LineStyle></Style>"#,
    ),
    (
        Shape::Line,
        r#"<Style id="backbone"><LineStyle><color>ff0070ff</color><width>4</width></LineStyle></Style>"#,
    ),
    (
        Shape::Polygon,
        r#"<Style id="polygon"><LineStyle><color>ff40e0ff</color><width>2</width></LineStyle><PolyStyle><color>4040e0ff</color></PolyStyle></Style>"#,
    ),
];

/// The layer must be in WGS 84.
pub(in crate::formats) fn write(out: Sink, layer: &Layer, warnings: &mut Warnings) -> io::Result<()> {
    let placemarks = Placemarks::new(layer, warnings);
    let mut head = br#"<?xml version="1.0" encoding="UTF-8"?>"#.to_vec();
    head.text("\n<kml xmlns=\"http://www.opengis.net/kml/2.2\">\n<Document>\n");
    element(&mut head, "name", &layer.name);
    for (_, style) in STYLES.iter().filter(|(shape, _)| *shape == layer.geometry.shape()) {
        head.text(&format!("\n{style}"));
    }
    if !placemarks.extended.is_empty() {
        head.text("\n<Schema name=\"fields\" id=\"fields\">\n");
        for field in &placemarks.extended {
            head.text("<SimpleField name=\"");
            xml::escape(&mut head, &field.name);
            head.text(&format!("\" type=\"{}\"/>\n", type_name(field.values)));
        }
        head.text("</Schema>");
    }
    head.push(b'\n');
    out.write_all(&head)?;
    let order = placemarks.order();
    write_rows(out, order.len(), |index, out| {
        let before = index.checked_sub(1).map_or(Vec::new(), |before| placemarks.path(order[before]));
        change_folder(out, &before, &placemarks.path(order[index]));
        placemarks.write(out, order[index]);
    })?;
    let mut tail = Vec::new();
    change_folder(&mut tail, &order.last().map_or(Vec::new(), |&last| placemarks.path(last)), &[]);
    tail.text("</Document>\n</kml>\n");
    out.write_all(&tail)
}

struct Placemarks<'a> {
    geometry: &'a Geometry,
    /// The fields that have an element of their own, with its name.
    own: Vec<(&'static str, &'a Values)>,
    extended: Vec<Field<'a>>,
    folders: Option<&'a Values>,
    /// Whether an edge is in the minimum spanning tree.
    is_backbone: Option<&'a Values>,
}

impl<'a> Placemarks<'a> {
    fn new(layer: &'a Layer, warnings: &mut Warnings) -> Self {
        let mut extended = fields::with_ids(layer, warnings);
        Names::default().fit(&mut extended, usize::MAX, "field names must differ", warnings);
        let has_no_type = |values: &Values| matches!(values, Values::Json(_) | Values::Binary(_));
        fields::warn_of(
            &extended,
            has_no_type,
            "KML has no type for JSON or bytes; written as text",
            warnings,
        );
        let has_forbidden = |values: &Values| matches!(values, Values::Text(cells) if cells.values().any(|text| text.contains(xml::is_forbidden)));
        fields::warn_of(
            &extended,
            has_forbidden,
            "XML has no control characters; written as \u{fffd} in",
            warnings,
        );
        let text_field = |name: &str| {
            let is_it = |field: &&Field| {
                field.name.eq_ignore_ascii_case(name) && matches!(field.values, Values::Text(_))
            };
            extended.iter().find(is_it).map(|field| (field.values, field.name == name))
        };
        let own = ["name", "description"].map(|name| (name, text_field(name)));
        let differs = |values: &Values| (1..values.len()).any(|row| values.get(row) != values.get(0));
        let folders = text_field(FOLDER_FIELD).filter(|&(values, is_exact)| is_exact && differs(values));
        // A field such as `NAME` is extended data too, so that it reads back under its own spelling.
        let moved = own
            .into_iter()
            .chain([(FOLDER_FIELD, folders)])
            .filter(|(_, found)| found.is_some_and(|found| found.1));
        moved.for_each(|(name, _)| extended.retain(|field| field.name != name));
        Self {
            geometry: &layer.geometry,
            own: own.into_iter().filter_map(|(name, found)| Some((name, found?.0))).collect(),
            folders: folders.map(|found| found.0),
            is_backbone: layer.fields.iter().find(|field| field.name == "mst").map(|field| &field.values),
            extended,
        }
    }

    /// The names of the folders around a feature, the outermost first.
    fn path(&self, row: usize) -> Vec<&'a str> {
        const DEEPEST: usize = 32;
        match self.folders.map(|folders| folders.get(row)) {
            Some(Value::Text(path)) => path.splitn(DEEPEST, '/').collect(),
            _ => Vec::new(),
        }
    }

    /// The rows, with those of each folder together. Folders come in the order in which they are first met.
    fn order(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.geometry.len()).collect();
        if self.folders.is_some() {
            let mut first_rows = HashMap::new();
            let key = |row: usize| {
                let path = self.path(row);
                let firsts =
                    (1..=path.len()).map(|depth| *first_rows.entry(path[..depth].to_vec()).or_insert(row));
                firsts.chain([row]).collect()
            };
            let keys: Vec<Vec<usize>> = (0..order.len()).map(key).collect();
            order.sort_by_key(|&row| &keys[row]);
        }
        order
    }

    fn write(&self, out: &mut Vec<u8>, row: usize) {
        out.text("<Placemark>");
        for (name, values) in &self.own {
            if let Value::Text(text) = values.get(row) {
                element(out, name, text);
            }
        }
        let shape = self.geometry.shape();
        let is_backbone = self
            .is_backbone
            .is_some_and(|mst| matches!(mst.get(row), Value::Boolean(true) | Value::Integer(1)));
        out.text("<styleUrl>#");
        out.text(if is_backbone && shape == Shape::Line { "backbone" } else { shape.noun() });
        out.text("</styleUrl>");
        if !self.extended.is_empty() {
            out.text(r##"<ExtendedData><SchemaData schemaUrl="#fields">"##);
            let mut cell = Vec::new();
            for field in self.extended.iter().filter(|field| field.values.get(row) != Value::Null) {
                cell.clear();
                match field.values.get(row) {
                    // GDAL would read `true` as 0.
                    Value::Boolean(flag) => cell.integer(flag.into()),
                    _ => cell.plain_cell(field.values, row),
                }
                out.text("<SimpleData name=\"");
                xml::escape(out, &field.name);
                out.text("\">");
                xml::escape(out, &String::from_utf8_lossy(&cell));
                out.text("</SimpleData>");
            }
            out.text("</SchemaData></ExtendedData>");
        }
        let is_multi = self.geometry.is_multi(row);
        out.text(if is_multi { "<MultiGeometry>" } else { "" });
        self.geometry.members(row).for_each(|parts| write_member(out, self.geometry, parts));
        out.text(if is_multi { "</MultiGeometry></Placemark>\n" } else { "</Placemark>\n" });
    }
}

/// Google Earth's `int` has 32 bits. It shows a type that it does not know as text, and so does GDAL.
fn type_name(values: &Values) -> &'static str {
    match values {
        Values::Boolean(_) => "bool",
        Values::Integer(cells) if cells.values().all(|&number| i32::try_from(number).is_ok()) => "int",
        Values::Integer(_) => "long",
        Values::Real(_) => "double",
        _ => "string",
    }
}

fn element(out: &mut Vec<u8>, name: &str, text: &str) {
    ["<", name, ">"].into_iter().for_each(|part| out.text(part));
    xml::escape(out, text);
    ["</", name, ">"].into_iter().for_each(|part| out.text(part));
}

fn change_folder(out: &mut Vec<u8>, from: &[&str], to: &[&str]) {
    let shared = from.iter().zip(to).take_while(|(a, b)| a == b).count();
    from[shared..].iter().for_each(|_| out.text("</Folder>\n"));
    for name in &to[shared..] {
        out.text("<Folder>");
        element(out, "name", name);
        out.push(b'\n');
    }
}

/// Writes one point, line or polygon. `tessellate` lays long lines on the ground, and not through it.
fn write_member(out: &mut Vec<u8>, geometry: &Geometry, parts: Range<usize>) {
    let shape = geometry.shape();
    out.text(
        ["<Point>", "<LineString><tessellate>1</tessellate>", "<Polygon><tessellate>1</tessellate>"]
            [shape as usize],
    );
    for part in parts {
        let [open, close] = match (shape, geometry.is_hole(part)) {
            (Shape::Polygon, false) => ["<outerBoundaryIs><LinearRing>", "</LinearRing></outerBoundaryIs>"],
            (Shape::Polygon, true) => ["<innerBoundaryIs><LinearRing>", "</LinearRing></innerBoundaryIs>"],
            _ => ["", ""],
        };
        out.text(open);
        out.text("<coordinates>");
        for vertex in geometry.part_vertices(part) {
            out.list(
                ["", " "],
                geometry.vertices()[vertex].into_iter().chain(geometry.height(vertex)),
                Text::real,
            );
        }
        out.pop();
        out.text("</coordinates>");
        out.text(close);
    }
    out.text(["</Point>", "</LineString>", "</Polygon>"][shape as usize]);
}
