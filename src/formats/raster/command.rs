//! GDAL commands that a user can paste to mend a raster.

use std::path::Path;

use crate::failure::Failure;

/// A file's name as a shell takes it. One that a shell would act on is replaced by `FILE`.
fn argument(path: &Path) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "_-./:".contains(c);
    let name = path.to_string_lossy();
    let name = if name.starts_with('-') { format!("./{name}") } else { name.into_owned() };
    if name.chars().all(is_plain) {
        name
    } else if name.chars().all(|c| is_plain(c) || " (),+\\'&~=@#[]".contains(c)) {
        format!("\"{name}\"")
    } else {
        "FILE".to_owned()
    }
}

/// A command in backticks, which reads `path` and writes a GeoTIFF of another name.
pub(super) fn command(program_and_options: &str, path: &Path) -> String {
    let output = if path.ends_with("converted.tif") { "converted2.tif" } else { "converted.tif" };
    format!("`{program_and_options} {} {output}`", argument(path))
}

/// The cure that writes the same cells again. The options end with a space, if there are any.
pub(super) fn translate(options: &str, path: &Path) -> String {
    let program = format!("gdal_translate {options}-co COMPRESS=DEFLATE -co TILED=YES");
    format!("convert it with {}", command(&program, path))
}

/// The cure that resamples to a north-up grid. The alpha band keeps the empty corners from reading as 0.
pub(super) fn warp(options: &str, path: &Path) -> String {
    format!("resample it with {}", command(&format!("gdalwarp {options}-dstalpha"), path))
}

/// The refusal of something that is valid. `what` follows the file's name: "is compressed with LERC".
pub(super) fn unsupported(what: &str, cure: String) -> Failure {
    Failure::new(format!("{what}, which geospanner does not read")).cure(cure)
}

pub(super) fn damaged(detail: impl std::fmt::Display) -> Failure {
    Failure::new(format!("is cut off or damaged ({detail})")).cure("copy, download or export it again")
}
