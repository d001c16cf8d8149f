//! The files that belong to one shapefile, in whatever letter case.

use std::path::{Path, PathBuf};

use crate::formats::format;

/// The parts, and the indexes and metadata with which other programs would misread a replacement.
const EXTENSIONS: [&str; 17] = [
    "shp", "shx", "dbf", "prj", "cpg", "qpj", "qix", "sbn", "sbx", "fbn", "fbx", "ain", "aih", "ixs", "mxs",
    "fix", "shp.xml",
];

/// The files that exist, each with its extension in lower case. Those that spell the name alike come first.
fn members<'e>(shp: &Path, extensions: &[&'e str]) -> Vec<(&'e str, PathBuf)> {
    let stem = shp.file_stem().unwrap_or_default().to_string_lossy();
    let folder = format::folder(shp);
    let mut found: Vec<(String, &str, PathBuf)> = Vec::new();
    for entry in folder.read_dir().into_iter().flatten().flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        if let Some((start, rest)) = name.split_at_checked(stem.len())
            && start.to_lowercase() == stem.to_lowercase()
            && let Some(rest) = rest.strip_prefix('.')
            && let Some(extension) = extensions.iter().copied().find(|known| known.eq_ignore_ascii_case(rest))
        {
            found.push((start.to_owned(), extension, entry.path()));
        }
    }
    found.sort_by_key(|(start, _, path)| (*start != stem, path.clone()));
    // Where letter case tells files apart, ROADS.dbf beside ROADS.shp is no part of roads.shp.
    let has_own_shp =
        |start: &String| found.iter().any(|(other, extension, _)| other == start && *extension == "shp");
    let case_matters = !shp.exists() || has_own_shp(&stem.to_string());
    let is_ours = |start: &String| *start == stem || !case_matters || !has_own_shp(start);
    found
        .iter()
        .filter(|(start, ..)| is_ours(start))
        .map(|(_, extension, path)| (*extension, path.clone()))
        .collect()
}

pub(in crate::formats) fn family(shp: &Path) -> Vec<PathBuf> {
    members(shp, &EXTENSIONS).into_iter().map(|(_, path)| path).collect()
}

/// The file beside another that has this extension instead.
pub(in crate::formats) fn sibling(file: &Path, extension: &str) -> Option<PathBuf> {
    members(file, &["shp", extension])
        .into_iter()
        .find(|(found, _)| *found == extension)
        .map(|(_, path)| path)
}
