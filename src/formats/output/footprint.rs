//! All the files that belong to one input or output, so that no output lands on any of them.

use std::path::{Path, PathBuf};

use super::place::Place;
use crate::formats::source::{format_by_signature, is_standard_stream};
use crate::formats::{Format, format, geopackage, shapefile};

#[derive(Debug, Default)]
pub(super) struct Footprint {
    places: Vec<Place>,
    /// The names of a shapefile's parts, which readers find in any letter case.
    in_any_case: Vec<Place>,
}

impl Footprint {
    pub(super) fn of_input(path: &Path) -> Self {
        if is_standard_stream(path) {
            return Self::of_file(Place::as_named(Path::new("/dev/stdin")));
        }
        // An input that cannot be found is reported when it is read.
        let Ok(place) = Place::resolve(path) else { return Self::default() };
        // A terminal or a pipe may serve both ends.
        if place.path().exists() && !place.path().is_file() {
            return Self::default();
        }
        match format_by_signature(path).or(Format::of_path(path).filter(|_| format::extension(path) == "shp"))
        {
            Some(Format::GeoPackage) => Self::of_geopackage(place),
            Some(Format::Shapefile) => {
                // Its parts are read from beside the name. If that is a link, its target has parts too.
                let mut footprint = Self::of_shapefile(place);
                footprint.add_parts_of(path);
                footprint
            }
            _ => {
                let mut footprint = Self::of_file(place);
                footprint.add_existing(table_descriptions(path));
                footprint
            }
        }
    }

    pub(super) fn of_file(place: Place) -> Self {
        Self { places: vec![place], in_any_case: Vec::new() }
    }

    pub(super) fn of_geopackage(place: Place) -> Self {
        let journals = geopackage::journals(place.path()).map(|journal| Place::as_named(&journal));
        Self { places: [place].into_iter().chain(journals).collect(), in_any_case: Vec::new() }
    }

    /// The parts that are written, and the old parts and indexes that go with them.
    pub(super) fn of_shapefile(shp: Place) -> Self {
        let path = shp.path().to_owned();
        let mut footprint = Self::of_file(shp);
        footprint.add_parts_of(&path);
        footprint
    }

    fn add_parts_of(&mut self, shp: &Path) {
        self.add_existing(shapefile::family(shp));
        let folder = format::folder(shp);
        let (Ok(folder), Some(name)) = (folder.canonicalize(), shp.file_name()) else { return };
        let shp = folder.join(name);
        self.places.extend(["shp", "SHP"].map(|part| Place::as_named(&shp.with_extension(part))));
        let others = shapefile::READ_EXTENSIONS.iter().filter(|&&part| part != "shp");
        self.in_any_case.extend(others.map(|part| Place::as_named(&shp.with_extension(part))));
    }

    fn add_existing(&mut self, files: Vec<PathBuf>) {
        self.places.extend(files.iter().filter_map(|file| Place::resolve(file).ok()));
    }

    /// A file that both have. `ignore_case` says how the file system compares names.
    pub(super) fn shared_with(&self, other: &Self, ignore_case: bool) -> Option<&Path> {
        let find = |ours: &'_ [Place], theirs: &[Place], ignore_case: bool| {
            ours.iter().position(|our| theirs.iter().any(|their| our.is_same(their, ignore_case)))
        };
        // Two shapefiles whose names differ in letter case each keep to their own parts, where they can.
        let are_shapefiles = !self.in_any_case.is_empty() && !other.in_any_case.is_empty();
        let parts_in_any_case = ignore_case || !are_shapefiles;
        [
            (&self.places, &other.places, ignore_case),
            (&self.places, &other.in_any_case, parts_in_any_case),
            (&self.in_any_case, &other.places, parts_in_any_case),
            (&self.in_any_case, &other.in_any_case, ignore_case),
        ]
        .into_iter()
        .find_map(|(ours, theirs, ignore_case)| Some(ours[find(ours, theirs, ignore_case)?].path()))
    }
}

/// The .prj and .csvt that exist beside a file, if it may be a table. A shapefile of the same name owns the .prj.
pub(super) fn table_descriptions(path: &Path) -> Vec<PathBuf> {
    let may_be_table = matches!(Format::of_path(path), None | Some(Format::Csv | Format::Tsv | Format::Xy));
    if !may_be_table || format::extension(path) == "prj" {
        return Vec::new();
    }
    let beside = |extension| shapefile::sibling(path, extension);
    let prj = beside("prj").filter(|_| beside("shp").or_else(|| beside("shx")).is_none());
    prj.into_iter().chain(beside("csvt")).collect()
}
