//! Bounds on the size of an input, far above real use. docs/formats.md lists them.

use crate::failure::{Failure, Result};

/// Features in a layer, and also vertices.
pub(super) const POINTS: u64 = 500_000_000;
pub(super) const FIELDS: usize = 10_000;
/// Features times fields.
pub(super) const CELLS: u64 = 1_000_000_000;
/// The cells that any file may have.
const FREE_CELLS: u64 = 8_000_000;
/// The further cells that each byte of a file may stand for. A point with a few tags takes 150 bytes or
/// more in GeoJSON, so an export from OpenStreetMap may have 2,400 keys however many features it has.
const CELLS_PER_BYTE: u64 = 16;
/// The bytes of text that any file may stand for.
const FREE_TEXT_BYTES: u64 = 256 << 20;
/// The further bytes of text for each byte of a file. Real tables are packed to a tenth or a twentieth.
const TEXT_BYTES_PER_BYTE: u64 = 128;
/// Arrays, objects, elements or geometry collections inside one another.
pub(super) const NESTING: usize = 128;
/// A line of CSV, x y text or TSPLIB. JSON has no lines to speak of.
pub(super) const LINE_BYTES: usize = 64 << 20;
/// One file out of a zip or gzip archive, all the files of a workbook, or the text and bytes of a packed table.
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

/// Where an empty cell takes no bytes, a small file could ask for gigabytes of output. FlatGeobuf is exempt,
/// as geospanner itself writes such files, and must read them back.
pub(super) fn check_sparse_table(features: usize, fields: usize, file_bytes: usize) -> Result<()> {
    check_table(features, fields)?;
    let allowed = FREE_CELLS + CELLS_PER_BYTE * file_bytes as u64;
    if features as u64 * fields as u64 > allowed {
        let cause = format!(
            "{features} features of {fields} mostly empty fields are more than the limit of {allowed} values \
             for a file of this size"
        );
        return Err(Failure::new(cause).cure("export it with only the fields that you need"));
    }
    Ok(())
}

/// Parquet and OpenDocument store a run of equal values in a few bytes, however long it is.
pub(super) fn check_repeated_cells(cells: u64, file_bytes: usize) -> Result<()> {
    let allowed = FREE_CELLS + CELLS_PER_BYTE * file_bytes as u64;
    if cells > allowed {
        let cause =
            format!("its repeated values are more than the limit of {allowed} for a file of this size");
        return Err(Failure::new(cause).cure("export it without the rows that repeat"));
    }
    Ok(())
}

/// Workbooks and Parquet store a text once, however many cells show it, and KML does so with a folder's name.
pub(super) fn check_repeated_text(bytes: u64, file_bytes: usize) -> Result<()> {
    let allowed = FREE_TEXT_BYTES + TEXT_BYTES_PER_BYTE * file_bytes as u64;
    if bytes > allowed {
        let cause = format!(
            "its repeated text is more than the limit of {} MiB for a file of this size",
            allowed >> 20
        );
        return Err(Failure::new(cause).cure("export it without the field that repeats a long text"));
    }
    check_unpacked(bytes)
}

pub(super) fn check_unpacked(bytes: u64) -> Result<()> {
    if bytes > UNPACKED_BYTES {
        let cause = format!("unpacks to more than the limit of {} GiB", UNPACKED_BYTES >> 30);
        return Err(Failure::new(cause).cure("export it with only the rows and fields that you need"));
    }
    Ok(())
}

pub(super) fn check_nesting(depth: usize) -> Result<()> {
    if depth > NESTING {
        return Err(Failure::new(format!("nested deeper than the limit of {NESTING} levels")));
    }
    Ok(())
}

/// Jumps to the last line end within the limit's reach, again and again, so most bytes are never looked at.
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

pub(crate) fn out_of_memory() -> Failure {
    Failure::new("there is not enough memory").cure("use less data, or allow more memory")
}

pub(super) fn too_large_unpacked() -> Failure {
    Failure::new(format!("unpacks to more than the limit of {} GiB", UNPACKED_BYTES >> 30))
        .cure("unpack it first")
}
