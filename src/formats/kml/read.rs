//! The placemarks in all the folders of a file, or in the one that is named.

use super::attributes::{Attributes, FOLDER_FIELD};
use super::geometry::{GeometryReader, is_geometry};
use super::schema::SchemaIndex;
use crate::failure::{Cure, Failure, Result, Warning, Warnings};
use crate::formats::limits;
use crate::formats::request::{Request, list, no_such_layer, quote, same_name};
use crate::formats::shapes::Shapes;
use crate::formats::xml::{Element, Xml};
use crate::layer::{Column, CrsLabel, Geometry, Layer, Values};

/// Reads the files of a KMZ, or one KML file, as one layer.
pub(in crate::formats) fn read(documents: &[String], request: &mut Request) -> Result<Layer> {
    let mut warnings = Warnings::default();
    let mut reader = Reader::read(documents, request.options.layer.as_deref(), request, &mut warnings)?;
    if let Some(wanted) = reader.wanted.filter(|_| !reader.is_found) {
        let is_title = reader.title.as_ref().is_some_and(|title| same_name(title, wanted));
        if reader.folders.len() > 1 && !is_title {
            return Err(no_such_layer(wanted, list(reader.folders.iter().map(|folder| &folder.name))));
        }
        // Like any file of one layer, it is read whatever name is asked for.
        warnings = Warnings::default();
        reader = Reader::read(documents, None, request, &mut warnings)?;
    }
    warnings.take().into_iter().for_each(|warning| request.warnings.add(warning));
    // In a KMZ, a link to a file rather than to a server leads to one of the documents.
    let is_outside = |link: &&String| documents.len() == 1 || link.contains("://");
    if let Some(link) = reader.links.iter().find(is_outside) {
        let cause = format!("its link to {} is not followed", quote(link));
        let advice = "download the linked file, and read that";
        if reader.shapes.len() == 0 {
            return Err(Failure::new(format!("holds no placemarks, and {cause}")).cure(advice));
        }
        request.warnings.add(Warning::new(cause).cure(Cure::from(advice).when("for its places")));
    }
    let bytes = documents.iter().map(String::len).sum();
    let (rows, folders) = (reader.shapes.len(), reader.folder_field(bytes)?);
    let only_folder = reader.rows.first().copied().flatten().filter(|_| folders.is_none());
    let name = (reader.wanted.map(str::to_owned))
        .or(only_folder.map(|folder| reader.folders[folder].name.clone()))
        .or(reader.title)
        .filter(|name| !name.is_empty());
    request.mixes_shapes = true;
    let mut geometry = reader.shapes.into_geometry(request)?;
    // Google Earth writes an altitude of 0 for all that lies on the ground.
    [&mut geometry].into_iter().chain(&mut request.polygons).for_each(Geometry::drop_heights_if_all_zero);
    let mut fields = reader.attributes.finish(folders, rows, bytes, &mut request.warnings)?;
    fields.retain(|field| request.wants(&field.name));
    let name = name.unwrap_or_else(|| request.name.clone());
    Ok(Layer { name, crs: Some(CrsLabel::wgs84()), geometry, ids: None, fields })
}

struct Folder {
    name: String,
    parent: Option<usize>,
}

struct Reader<'a> {
    wanted: Option<&'a str>,
    is_found: bool,
    /// The name of the outermost document.
    title: Option<String>,
    folders: Vec<Folder>,
    /// The folder of each placemark.
    rows: Vec<Option<usize>>,
    links: Vec<String>,
    shapes: Shapes,
    attributes: Attributes,
}

impl<'a> Reader<'a> {
    fn read(
        documents: &[String],
        wanted: Option<&'a str>,
        request: &Request,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let (title, folders, rows, links, attributes) = Default::default();
        let shapes = Shapes::new(request.shape);
        let mut reader = Self { wanted, is_found: false, title, folders, rows, links, shapes, attributes };
        for (index, text) in documents.iter().enumerate() {
            Xml::read(text, warnings, |xml, root| {
                let mut top = |xml: &mut Xml, element: Element| match element.name() {
                    "Document" if index == 0 => reader.container(xml, None, wanted.is_none()),
                    _ => reader.member(xml, &element, None, wanted.is_none()),
                };
                match root.name() {
                    "kml" => xml.children(top),
                    "Document" | "Folder" | "Placemark" => top(xml, root),
                    _ => Err(Failure::new("is not KML").cure(Cure::NameInputFormat)),
                }
            })?;
        }
        Ok(reader)
    }

    /// Reads a folder, or the outermost document. `is_wanted` is whether one around it is.
    fn container(&mut self, xml: &mut Xml, folder: Option<usize>, mut is_wanted: bool) -> Result<()> {
        xml.children(|xml, child| {
            if child.name() != "name" {
                return self.member(xml, &child, folder, is_wanted);
            }
            let name = xml.text()?;
            let is_named = self.wanted.is_some_and(|wanted| same_name(wanted, &name));
            match folder {
                Some(folder) => self.folders[folder].name = name,
                None => self.title = Some(name),
            }
            let is_path = |wanted: &str| wanted.contains('/') && same_name(wanted, &self.path(folder));
            if folder.is_some() && (is_named || self.wanted.is_some_and(is_path)) {
                (is_wanted, self.is_found) = (true, true);
            }
            Ok(())
        })
    }

    fn member(
        &mut self,
        xml: &mut Xml,
        element: &Element,
        folder: Option<usize>,
        is_wanted: bool,
    ) -> Result<()> {
        match element.name() {
            "Folder" | "Document" => {
                self.folders.push(Folder { name: String::new(), parent: folder });
                self.container(xml, Some(self.folders.len() - 1), is_wanted)
            }
            "Schema" => self.attributes.read_schema(xml, element),
            "Placemark" if is_wanted => self.placemark(xml, folder, None),
            "NetworkLink" if is_wanted => xml.children(|xml, link| match link.name() {
                "Link" | "Url" => xml.children(|xml, child| match child.name() {
                    "href" => xml.text().map(|address| self.links.push(address)),
                    _ => xml.skip(),
                }),
                _ => xml.skip(),
            }),
            name if is_wanted && let Some(schema) = self.attributes.schemas.of_element(name) => {
                self.placemark(xml, folder, Some(schema))
            }
            _ => xml.skip(),
        }
    }

    fn placemark(&mut self, xml: &mut Xml, folder: Option<usize>, schema: Option<SchemaIndex>) -> Result<()> {
        let (row, offset) = (self.shapes.len(), xml.offset());
        let mut geometry = GeometryReader { shapes: &mut self.shapes, added: Ok(()) };
        xml.children(|xml, child| match is_geometry(child.name()) {
            true => geometry.read(xml, child.name()),
            false => self.attributes.read(xml, &child, schema, row),
        })?;
        self.rows.push(folder);
        let added = geometry.added;
        self.shapes.end_feature_or_skip(added, || format!("placemark {} ({})", row + 1, xml.line(offset)))
    }

    fn path(&self, folder: Option<usize>) -> String {
        let outwards = std::iter::successors(folder, |&folder| self.folders[folder].parent);
        let mut names: Vec<&str> = outwards.map(|folder| self.folders[folder].name.as_str()).collect();
        names.reverse();
        names.join("/")
    }

    /// Nothing if all placemarks are in one folder.
    fn folder_field(&self, file_bytes: usize) -> Result<Option<Column>> {
        if self.rows.windows(2).all(|pair| pair[0] == pair[1]) {
            return Ok(None);
        }
        let mut bytes = 0;
        let cell = |&folder: &Option<usize>| {
            let path = folder.map(|_| self.path(folder));
            bytes += path.as_ref().map_or(0, String::len) as u64;
            limits::check_repeated_text(bytes, file_bytes).map(|()| path.map(String::into_boxed_str))
        };
        let values = Values::Text(self.rows.iter().map(cell).collect::<Result<_>>()?);
        Ok(Some(Column { name: FOLDER_FIELD.to_owned(), values }))
    }
}
