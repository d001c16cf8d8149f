//! Keys and sections in any order. Only the coordinates count: no edge weight is read or rounded.

use std::collections::{HashMap, HashSet};
use std::str::SplitWhitespace;

use crate::failure::{Cure, Failure, Result};
use crate::formats::columns::ColumnBuilder;
use crate::formats::request::{Request, list, quote};
use crate::formats::selection::wrong_shape;
use crate::formats::shapes::{Shapes, unusable};
use crate::formats::{encoding, limits};
use crate::layer::{Column, CrsLabel, Layer, Value, Values};

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Header,
    Nodes,
    Display,
    Demands,
    Depots,
    Other,
}

/// The rows of a coordinate section.
#[derive(Default)]
struct Nodes {
    ids: Vec<i64>,
    /// NaN for a row whose coordinates cannot be used.
    positions: Vec<[f64; 2]>,
    /// Why the first such row cannot, and its offset in the text.
    first_fault: Option<(Failure, usize)>,
}

impl Nodes {
    fn push(&mut self, id: Option<i64>, mut words: SplitWhitespace, line: &str, offset: usize) -> Result<()> {
        let (id, position) = match (id, words.next(), words.next()) {
            (Some(id), Some(x), Some(y)) => (id, coordinate(x).and_then(|x| Ok([x, coordinate(y)?]))),
            // Other sections end with -1, and some writers end this one so too.
            (Some(-1), None, _) => return Ok(()),
            (Some(id), ..) => (id, Err(unusable(bad_row(line)))),
            (None, ..) => return Err(damaged_row(line)),
        };
        if words.next().is_some_and(|word| word.parse::<f64>().is_ok()) {
            return Err(three_dimensions("a row with three coordinates"));
        }
        self.ids.push(id);
        self.positions.push(position.unwrap_or_else(|failure| {
            self.first_fault.get_or_insert((failure, offset));
            [f64::NAN; 2]
        }));
        Ok(())
    }

    fn ends_in_fault(&self) -> bool {
        self.positions.last().is_some_and(|[x, _]| x.is_nan())
    }
}

#[derive(Default)]
struct Instance<'a> {
    name: Option<&'a str>,
    dimension: Option<u64>,
    weight_type: String,
    nodes: Option<Nodes>,
    display: Option<Nodes>,
    demands: HashMap<i64, &'a str>,
    depots: HashSet<i64>,
    unread_sections: Vec<String>,
}

pub(in crate::formats) fn read(text: &str, request: &mut Request) -> Result<Layer> {
    if let Some(wanted) = request.shape_other_than_points() {
        return Err(wrong_shape("points", wanted));
    }
    let mut instance = Instance::default();
    let mut section = Section::Header;
    let (mut last_offset, mut ends_in_row) = (0, false);
    for (offset, line) in encoding::lines(text) {
        let line = line.trim();
        (last_offset, ends_in_row) = (offset, false);
        if line.eq_ignore_ascii_case("EOF") {
            break;
        }
        let outcome = if line.starts_with('#') {
            Ok(())
        } else if line.starts_with(char::is_alphabetic) {
            instance.keyword(line, section).map(|next| section = next)
        } else {
            ends_in_row = matches!(section, Section::Nodes | Section::Display);
            instance.row(line, offset, section)
        };
        outcome.map_err(|failure| failure.at(encoding::line_at(text, offset)))?;
    }
    // A bad row at the very end is the sign of a file that is cut off, and so is never skipped.
    let last_rows = if section == Section::Nodes { &instance.nodes } else { &instance.display };
    if ends_in_row
        && !text.ends_with(char::is_whitespace)
        && last_rows.as_ref().is_some_and(Nodes::ends_in_fault)
    {
        return Err(damaged_row(text[last_offset..].trim()).at(encoding::line_at(text, last_offset)));
    }
    let count = instance.nodes.as_ref().or(instance.display.as_ref()).map(|nodes| nodes.ids.len() as u64);
    match (count, instance.dimension) {
        (Some(count), Some(dimension)) if count < dimension => {
            return Err(Failure::new(format!(
                "has {count} coordinate rows, fewer than its DIMENSION of {dimension}"
            ))
            .at(encoding::line_at(text, last_offset))
            .cure("the file is cut off, or DIMENSION is wrong"));
        }
        (Some(count), Some(dimension)) if count > dimension => request.warnings.push(format_args!(
            "has {count} coordinate rows, more than its DIMENSION of {dimension}; all are read"
        )),
        _ => {}
    }
    if ends_in_row && !text.ends_with(char::is_whitespace) {
        request.warnings.push("ends without EOF or a line end; if it is cut off, its last number may be too");
    }
    instance.into_layer(text, request)
}

impl<'a> Instance<'a> {
    /// Reads a line that starts with a letter, and returns the section that follows it.
    fn keyword(&mut self, line: &'a str, section: Section) -> Result<Section> {
        let (key, rest) =
            line.split_at(line.find(|c: char| c == ':' || c.is_whitespace()).unwrap_or(line.len()));
        let value = rest.trim_start().trim_start_matches(':').trim_start();
        let word = value.split(|c: char| c.is_whitespace() || c == '(').next().unwrap_or_default();
        let key = key.to_ascii_uppercase();
        match key.as_str() {
            "NAME" => self.name = Some(value).filter(|name| !name.is_empty()),
            "DIMENSION" => {
                let count = word
                    .parse()
                    .map_err(|_| Failure::new(format!("DIMENSION {} is no count", quote(word))))?;
                limits::check_points(count)?;
                self.dimension = Some(count);
            }
            "EDGE_WEIGHT_TYPE" | "NODE_COORD_TYPE" => {
                let word = word.to_ascii_uppercase();
                if word.ends_with("_3D") || word.starts_with("XRAY") || word == "THREED_COORDS" {
                    return Err(three_dimensions(&format!("{key} {word}")));
                }
                if key == "EDGE_WEIGHT_TYPE" {
                    self.weight_type = word;
                }
            }
            "NODE_COORD_SECTION" | "DISPLAY_DATA_SECTION" => {
                let (nodes, section) = match key.as_str() {
                    "NODE_COORD_SECTION" => (&mut self.nodes, Section::Nodes),
                    _ => (&mut self.display, Section::Display),
                };
                if nodes.replace(Nodes::default()).is_some() {
                    return Err(Failure::new(format!("a second {key}")).cure("keep one instance a file"));
                }
                return Ok(section);
            }
            "DEMAND_SECTION" => return Ok(Section::Demands),
            "DEPOT_SECTION" => return Ok(Section::Depots),
            _ if key.ends_with("_SECTION") => {
                self.unread_sections.push(key);
                return Ok(Section::Other);
            }
            // Among coordinates, a word before two numbers is a damaged row and no unknown key.
            _ if matches!(section, Section::Nodes | Section::Display)
                && !line.contains(':')
                && value.split_whitespace().filter(|word| word.parse::<f64>().is_ok()).count() > 1 =>
            {
                return Err(damaged_row(line));
            }
            _ => {}
        }
        // A comment may stand among the rows of a section, which goes on after it.
        Ok(if key == "COMMENT" { section } else { Section::Header })
    }

    fn row(&mut self, line: &'a str, offset: usize, section: Section) -> Result<()> {
        let mut words = line.split_whitespace();
        let id = words.next().and_then(|word| word.parse::<i64>().ok());
        match section {
            Section::Nodes => self.nodes.get_or_insert_default().push(id, words, line, offset)?,
            Section::Display => self.display.get_or_insert_default().push(id, words, line, offset)?,
            Section::Demands => self.demands.extend(id.zip(words.next())),
            Section::Depots => self.depots.extend(id),
            Section::Header | Section::Other => {}
        }
        Ok(())
    }

    fn into_layer(mut self, text: &str, request: &mut Request) -> Result<Layer> {
        let on_earth = self.nodes.is_some() && matches!(self.weight_type.as_str(), "GEO" | "GEOM");
        let Some(mut nodes) = self.nodes.take().or(self.display.take()) else {
            return Err(if self.unread_sections.iter().any(|name| name.starts_with("EDGE_")) {
                Failure::new("holds only a matrix of distances or a list of edges, and no coordinates")
                    .cure("a spanner needs a NODE_COORD_SECTION or a DISPLAY_DATA_SECTION")
            } else {
                Failure::new("has no NODE_COORD_SECTION or DISPLAY_DATA_SECTION, so no coordinates")
                    .cure("it is cut off or not TSPLIB")
                    .or_cure(Cure::ReadAsXy.when("for bare x y text"))
            });
        };
        let mut shapes = Shapes::new(request.shape);
        for &[first, second] in &nodes.positions {
            let position = match (on_earth, self.weight_type.as_str()) {
                (true, "GEO") => [second, first].map(degrees_and_minutes),
                (true, _) => [second, first],
                (false, _) => [first, second],
            };
            // Only the first fault is reported, so the later ones need neither a cause nor a place.
            let fault = nodes.first_fault.take_if(|_| first.is_nan());
            let offset = fault.as_ref().map_or(0, |fault| fault.1);
            let added = fault.map_or_else(|| shapes.point(position, None), |fault| Err(fault.0));
            shapes.end_feature_or_skip(added, || encoding::line_at(text, offset))?;
        }
        if request.wants_everything() && !self.unread_sections.is_empty() {
            let sections = list(&self.unread_sections);
            request.warnings.push(format_args!("these sections are not read: {sections}"));
        }
        Ok(Layer {
            name: self.name.map_or(request.name.clone(), |name| name.trim_end_matches(".tsp").to_owned()),
            crs: on_earth.then(CrsLabel::wgs84),
            geometry: shapes.into_geometry(request)?,
            fields: self.routing_fields(&nodes.ids, request),
            ids: Some(Values::Integer(nodes.ids.into_iter().map(Some).collect())),
        })
    }

    fn routing_fields(&self, ids: &[i64], request: &mut Request) -> Vec<Column> {
        let mut fields = Vec::new();
        if !self.demands.is_empty() && request.wants("demand") {
            let mut demands = ColumnBuilder::default();
            for (row, demand) in
                ids.iter().enumerate().filter_map(|(row, id)| Some((row, self.demands.get(id)?)))
            {
                let number = demand.parse().map(Value::Integer).or_else(|_| demand.parse().map(Value::Real));
                demands.set(row, number.unwrap_or(Value::Text(demand)));
            }
            fields
                .extend(demands.finish(ids.len()).map(|values| Column { name: "demand".to_owned(), values }));
        }
        if !self.depots.is_empty() && request.wants("depot") {
            let values = Values::Boolean(ids.iter().map(|id| Some(self.depots.contains(id))).collect());
            fields.push(Column { name: "depot".to_owned(), values });
        }
        fields
    }
}

/// DDD.MM to degrees. TSPLIB's text rounds the degrees, but only truncating gives its tour lengths.
fn degrees_and_minutes(value: f64) -> f64 {
    value.trunc() + 5.0 * value.fract() / 3.0
}

fn coordinate(word: &str) -> Result<f64> {
    // Fortran marks an exponent with D, and a program run in a German locale writes decimal commas.
    let number = word.parse().or_else(|_| word.replace(['D', 'd'], "e").replace(',', ".").parse());
    number
        .ok()
        .filter(|number: &f64| number.is_finite())
        .ok_or_else(|| unusable(format_args!("the coordinate {} is not a finite number", quote(word))))
}

fn bad_row(line: &str) -> String {
    format!("expected a node number and two coordinates but found {}", quote(line))
}

fn damaged_row(line: &str) -> Failure {
    Failure::new(bad_row(line)).cure("the file is cut off or damaged")
}

fn three_dimensions(evidence: &str) -> Failure {
    Failure::new(format!("is a 3D instance ({evidence}), and only points in two dimensions can be read"))
}
