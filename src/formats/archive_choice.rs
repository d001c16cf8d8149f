//! Which file of a zip archive holds the layer.

use std::collections::HashMap;
use std::path::Path;

use super::archive::{Archive, Member};
use super::foreign::{self, Origin};
use super::format::{self, Format};
use super::request::{Fit, Request, is_name_of_file, list, no_such_layer, quote};
use super::{markup, shapefile};
use crate::failure::{Cure, Failure, Result};

pub(super) enum Choice {
    File(Member),
    /// No file has the name that was asked for, but a table in one of these may.
    GeoPackages(Vec<Member>),
    /// The documents of a KMZ, the main one first.
    Kmz(Vec<Member>),
}

/// What a file's name suggests. Where no layer is named, only the files of the first kind present compete.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Shapefile,
    OtherLayer,
    BareText,
    /// A workbook, KML, GPX or Parquet, which often lies beside a layer as a copy or a description of it.
    Companion,
    /// Chosen so that its format can be named.
    ForeignData,
    /// A text such as README.txt.
    Note,
    Unknown,
}

pub(super) fn choose(archive: &mut Archive, request: &Request) -> Result<Choice> {
    let names = archive.names();
    if let Some(refusal) = foreign::of_archive(&names, &request.origin) {
        return Err(refusal);
    }
    if let Some(documents) = documents_of_kmz(archive.members(), request) {
        return Ok(Choice::Kmz(documents));
    }
    if let Some(wanted) = &request.options.layer
        && let Some(choice) = choose_by_name(archive.members(), wanted)?
    {
        return Ok(choice);
    }
    let (kind, mut files) = likeliest(archive.members().iter());
    match kind {
        None => return Err(Failure::new("is an empty archive")),
        Some(Kind::Unknown) if files.len() > 1 => {
            let cause = format!("holds no layer with geometry, only {}", list(names));
            return Err(Failure::new(cause).cure(Cure::ChooseLayer.when("if one of these is a table")));
        }
        Some(_) if files.len() == 1 => return Ok(Choice::File(files.swap_remove(0))),
        // Any one of several files in other formats gives the message.
        Some(Kind::ForeignData) if files.iter().all(|file| is_foreign(archive, file)) => {
            return Ok(Choice::File(files.swap_remove(0)));
        }
        Some(_) => {}
    }
    let mut fits = |file: &Member| match kind {
        Some(Kind::Shapefile) => shapefile::shape_in_header(&archive.start(file, shapefile::HEADER_BYTES))
            .map_or(Fit::Not, |shape| request.fit(shape)),
        _ => Fit::Best,
    };
    let layers: Vec<_> = layer_names(&files).into_iter().zip(files.iter().map(&mut fits)).collect();
    Ok(Choice::File(files.swap_remove(request.choose_layer(&layers)?)))
}

/// A KMZ is known by its extension, or by a doc.kml with no other layer beside it.
fn documents_of_kmz(members: &[Member], request: &Request) -> Option<Vec<Member>> {
    let is_kml = |member: &&Member| format::extension(Path::new(&member.name)) == "kml";
    let mut documents: Vec<Member> = members.iter().filter(is_kml).cloned().collect();
    documents.sort_by_key(|document| document.name != "doc.kml");
    let is_named =
        [request.options.format, Format::of_path(&request.origin.path)].contains(&Some(Format::Kmz));
    let is_alone = documents.first()?.name == "doc.kml"
        && members.iter().all(|member| kind_of(member) >= Kind::Companion);
    (is_named || is_alone).then_some(documents)
}

/// Nothing if the archive has no such name and only one layer, which is then read as a plain file would be.
fn choose_by_name(members: &[Member], wanted: &str) -> Result<Option<Choice>> {
    let geopackages: Vec<Member> = (members.iter())
        .filter(|member| Format::of_path(Path::new(&member.name)) == Some(Format::GeoPackage))
        .cloned()
        .collect();
    // A .prj or a picture with the name of a table in a GeoPackage is not what the user means.
    let may_be_meant = |member: &&Member| geopackages.is_empty() || kind_of(member) <= Kind::BareText;
    let named = members.iter().filter(|member| is_name_of_file(wanted, Path::new(&member.name)));
    let (_, mut files) = likeliest(named.filter(may_be_meant));
    let is_exact = |file: &Member| file.name == wanted || format::stem(Path::new(&file.name)) == wanted;
    if files.iter().any(is_exact) {
        files.retain(is_exact);
    }
    if files.len() > 1 {
        let names = list(files.iter().map(|file| &file.name));
        return Err(Failure::new(format!("several files are named {}", quote(wanted)))
            .cure(Cure::UseKnownLayer(names)));
    }
    if let Some(file) = files.pop() {
        return Ok(Some(Choice::File(file)));
    }
    if !geopackages.is_empty() {
        return Ok(Some(Choice::GeoPackages(geopackages)));
    }
    let layers: Vec<Member> =
        members.iter().filter(|member| kind_of(member) <= Kind::BareText).cloned().collect();
    match &layers[..] {
        [] => Ok(None),
        [only] if kind_of(only) != Kind::Shapefile => Ok(None),
        _ => Err(no_such_layer(wanted, list(layer_names(&layers)))),
    }
}

/// Whether the content bears out the extension. A .tab or .asc file may well be a plain table.
fn is_foreign(archive: &mut Archive, file: &Member) -> bool {
    let origin = Origin { path: file.name.clone().into(), is_packed: true };
    foreign::of_content(&archive.start(file, markup::START_BYTES), &origin).is_some()
}

/// The first kind among some files, and the files of that kind.
fn likeliest<'m>(members: impl Iterator<Item = &'m Member> + Clone) -> (Option<Kind>, Vec<Member>) {
    let kind = members.clone().map(kind_of).min();
    (kind, members.filter(|member| Some(kind_of(member)) == kind).cloned().collect())
}

fn kind_of(member: &Member) -> Kind {
    const NOTES: [&str; 8] =
        ["readme", "read_me", "read me", "license", "licence", "copyright", "metadata", "version"];
    let path = Path::new(&member.name);
    let is_note = || NOTES.iter().any(|note| format::stem(path).to_lowercase().contains(note));
    match Format::of_path(path) {
        Some(Format::Shapefile) if format::extension(path) == "shp" => Kind::Shapefile,
        Some(Format::Shapefile) => Kind::ForeignData,
        Some(Format::Spreadsheet | Format::Kml | Format::Kmz | Format::Gpx | Format::GeoParquet) => {
            Kind::Companion
        }
        Some(Format::Xy) if is_note() => Kind::Note,
        Some(Format::Xy) => Kind::BareText,
        Some(_) => Kind::OtherLayer,
        None if foreign::is_data_file(path) => Kind::ForeignData,
        None => Kind::Unknown,
    }
}

/// Each file's name without folder and extension, or in full where that is not unique.
fn layer_names(files: &[Member]) -> Vec<String> {
    let stem = |file: &Member| format::stem(Path::new(&file.name));
    let mut counts: HashMap<String, usize> = HashMap::new();
    for file in files {
        *counts.entry(stem(file)).or_default() += 1;
    }
    files.iter().map(|file| if counts[&stem(file)] == 1 { stem(file) } else { file.name.clone() }).collect()
}
