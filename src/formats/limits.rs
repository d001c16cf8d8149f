//! Bounds on what a file may ask for, far above real use. docs/formats.md lists them.

use crate::failure::{Failure, Result};

/// Features in a layer, and also vertices.
pub(super) const POINTS: u64 = 500_000_000;
pub(super) const FIELDS: usize = 10_000;
/// Features times fields. A small GeoJSON file with new keys in every feature could ask for terabytes.
pub(super) const CELLS: u64 = 1_000_000_000;
/// Arrays, objects or geometry collections inside one another.
pub(super) const NESTING: usize = 128;
/// A line of CSV, x y text or TSPLIB. JSON has no lines to speak of.
pub(super) const LINE_BYTES: usize = 64 << 20;
/// One file out of a zip or gzip archive.
pub(super) const UNPACKED_BYTES: u64 = 4 << 30;
/// A .shp or .dbf file: most programs hold its offsets in 32 signed bits.
pub(super) const SHAPEFILE_BYTES: u64 = i32::MAX as u64;

pub(super) fn check_points(count: u64) -> Result<()> {
    if count > POINTS {
        return Err(Failure::new(format!("{count} points are more than the limit of {POINTS}")));
    }
    Ok(())
}

pub(super) fn check_table(features: usize, fields: usize) -> Result<()> {
    if fields > FIELDS {
        return Err(Failure::new(format!("more than the limit of {FIELDS} fields")));
    }
    if features as u64 * fields as u64 > CELLS {
        let cause =
            format!("{features} features of {fields} fields are more than the limit of {CELLS} values");
        return Err(Failure::new(cause));
    }
    Ok(())
}

pub(super) fn check_nesting(depth: usize) -> Result<()> {
    if depth > NESTING {
        return Err(Failure::new(format!("nested deeper than the limit of {NESTING} levels")));
    }
    Ok(())
}

/// Looks at one window of the limit's length at a time, from its end, so it costs next to nothing.
pub(super) fn check_lines(text: &str) -> Result<()> {
    let mut start = 0;
    while let Some(window) = text.as_bytes().get(start..=start + LINE_BYTES) {
        let Some(end) = memchr::memrchr2(b'\n', b'\r', window) else {
            let cause = format!("longer than the limit of {} MiB for a line", LINE_BYTES >> 20);
            return Err(Failure::new(cause).at(super::encoding::line_at(text, start)));
        };
        start += end + 1;
    }
    Ok(())
}

pub(super) fn too_large_unpacked() -> Failure {
    Failure::new(format!("unpacks to more than the limit of {} GiB", UNPACKED_BYTES >> 30))
        .cure("unpack it first")
}
