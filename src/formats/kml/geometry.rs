//! The geometry of a placemark.

use crate::failure::Result;
use crate::formats::request::quote;
use crate::formats::shapes::{Shapes, unusable};
use crate::formats::xml::Xml;
use crate::layer::Position;

pub(super) fn is_geometry(name: &str) -> bool {
    ["Point", "LineString", "LinearRing", "Polygon", "MultiGeometry", "Track", "MultiTrack", "Model"]
        .contains(&name)
}

/// Adds the geometries of one placemark to the open feature.
pub(super) struct GeometryReader<'s> {
    pub(super) shapes: &'s mut Shapes,
    /// The first fault of the geometry. The reading goes on after it, to the end of the placemark.
    pub(super) added: Result<()>,
}

impl GeometryReader<'_> {
    pub(super) fn read(&mut self, xml: &mut Xml, name: &str) -> Result<()> {
        match name {
            "Point" => self.coordinates(xml, |shapes, positions| {
                positions.iter().try_for_each(|&[x, y, z]| shapes.point([x, y], Some(z)))
            }),
            "LineString" | "LinearRing" => self.coordinates(xml, Shapes::line),
            "Polygon" => self.polygon(xml),
            "Track" => {
                let mut tuples = String::new();
                xml.children(|xml, child| match child.name() {
                    "coord" => xml
                        .text()
                        .map(|text| tuples += &(Vec::from_iter(text.split_whitespace()).join(",") + " ")),
                    _ => xml.skip(),
                })?;
                self.add(&tuples, Shapes::line);
                Ok(())
            }
            "Model" => xml.children(
                |xml, child| if child.name() == "Location" { self.location(xml) } else { xml.skip() },
            ),
            "MultiGeometry" | "MultiTrack" => {
                self.shapes.multi();
                xml.children(|xml, child| self.read(xml, child.name()))
            }
            _ => xml.skip(),
        }
    }

    fn add(&mut self, tuples: &str, add: impl FnOnce(&mut Shapes, &[Position]) -> Result<()>) {
        if self.added.is_ok() {
            self.added = positions(tuples).and_then(|positions| add(self.shapes, &positions));
        }
    }

    fn coordinates(
        &mut self,
        xml: &mut Xml,
        add: impl FnOnce(&mut Shapes, &[Position]) -> Result<()>,
    ) -> Result<()> {
        coordinates(xml).map(|tuples| self.add(&tuples, add))
    }

    fn polygon(&mut self, xml: &mut Xml) -> Result<()> {
        let mut rings = Vec::new();
        xml.children(|xml, boundary| match boundary.name() {
            "outerBoundaryIs" | "innerBoundaryIs" => xml.children(|xml, _| {
                coordinates(xml).map(|tuples| rings.push((boundary.name() == "innerBoundaryIs", tuples)))
            }),
            _ => xml.skip(),
        })?;
        rings.sort_by_key(|(is_hole, _)| *is_hole);
        for (is_hole, tuples) in rings {
            self.add(&tuples, |shapes, ring| shapes.ring(ring, is_hole));
        }
        Ok(())
    }

    /// Where a three-dimensional model stands.
    fn location(&mut self, xml: &mut Xml) -> Result<()> {
        let mut numbers = [""; 3].map(str::to_owned);
        xml.children(|xml, child| {
            match ["longitude", "latitude", "altitude"].iter().position(|&n| n == child.name()) {
                Some(axis) => xml.text().map(|text| numbers[axis] = text),
                None => xml.skip(),
            }
        })?;
        self.add(&numbers.join(","), |shapes, all| {
            all.iter().try_for_each(|&[x, y, z]| shapes.point([x, y], Some(z)))
        });
        Ok(())
    }
}

/// The text of the `coordinates` in the open element.
fn coordinates(xml: &mut Xml) -> Result<String> {
    let mut tuples = String::new();
    xml.children(|xml, child| match child.name() {
        "coordinates" => xml.text().map(|text| tuples = text),
        _ => xml.skip(),
    })?;
    Ok(tuples)
}

/// Reads `x,y,z x,y,z`. Files that are written by hand have spaces beside the commas too.
fn positions(tuples: &str) -> Result<Vec<Position>> {
    let (mut positions, mut tuple, mut numbers) = (Vec::new(), String::new(), Vec::new());
    let mut words = tuples.split_whitespace().peekable();
    while let Some(word) = words.next() {
        tuple.push_str(word);
        if words.peek().is_some_and(|next| word.ends_with(',') || next.starts_with(',')) {
            continue;
        }
        numbers.clear();
        let mut texts = tuple.trim_end_matches(',').split(',');
        let are_numbers = texts.try_for_each(|text| text.parse().map(|number| numbers.push(number))).is_ok();
        match numbers[..] {
            [x, y] if are_numbers => positions.push([x, y, f64::NAN]),
            _ if are_numbers && are_triples(&numbers) => positions.extend(numbers.as_chunks::<3>().0),
            // Exporters write this for a row without a location.
            _ if tuple.trim_end_matches('0').bytes().all(|byte| byte == b',') && tuple.contains(',') => {}
            _ => return Err(unusable(format_args!("{} is not longitude,latitude,altitude", quote(&tuple)))),
        }
        tuple.clear();
    }
    Ok(positions)
}

/// Whether numbers with only commas between them are positions with altitudes, as Google Earth takes them.
///
/// Six numbers could also be three positions without altitudes. They are refused if that makes a shorter line.
fn are_triples(numbers: &[f64]) -> bool {
    let length = |size: usize| -> f64 {
        let steps = numbers.chunks(size).zip(numbers.chunks(size).skip(1));
        steps.map(|(from, to)| (to[0] - from[0]).hypot(to[1] - from[1])).sum()
    };
    numbers.len().is_multiple_of(3) && (numbers.len() % 2 == 1 || length(3) <= length(2))
}
