//! Entry points for the targets in fuzz/. A reader must not panic, and what it reads must be a whole raster.

use std::fs;

use memchr::memmem;

use super::file::open;
use super::reading::Reading;
use crate::failure::Warnings;

/// Parts a raster and the files beside it in one input.
pub(super) const SEPARATOR: &[u8] = b"\n--\n";

/// A GeoTIFF, and then its .aux.xml, world file, .prj and .msk, with a line of two hyphens between them.
pub fn geotiff(bytes: &[u8]) {
    exercise(bytes, &["a.tif", "a.tif.aux.xml", "a.tfw", "a.prj", "a.tif.msk"]);
}

/// An Esri ASCII grid, and then its .prj and .aux.xml, with a line of two hyphens between them.
pub fn ascii_grid(bytes: &[u8]) {
    exercise(bytes, &["a.asc", "a.prj", "a.asc.aux.xml"]);
}

fn exercise(bytes: &[u8], names: &[&str]) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let mut start = 0;
    for (name, end) in names.iter().zip(memmem::find_iter(bytes, SEPARATOR).chain([bytes.len()])) {
        fs::write(folder.path().join(name), &bytes[start..end]).expect("a temporary file");
        start = end + SEPARATOR.len();
    }
    let warnings = &mut Warnings::default();
    let Ok(file) = open(&folder.path().join(names[0]), None, warnings) else { return };
    // The result stays small, however large the source claims to be.
    let least = [file.grid().columns, file.grid().rows].map(|side| side.div_ceil(500));
    for factor in [least, [least[0] + 2, least[1] + 1]] {
        let Ok(raster) = file.read(Reading { factor, ..Reading::PLAIN }, warnings) else { return };
        assert_eq!(raster.values.len(), raster.columns * raster.rows);
        assert!(!raster.values.iter().any(|value| value.is_infinite()));
    }
}
