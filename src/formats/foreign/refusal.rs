//! The message for a file in a format that we do not read.

use std::path::{Path, PathBuf};

use crate::failure::{Cure, Failure};
use crate::formats::format;

pub(super) const POINTS_FROM_CELLS: &str =
    "make points of its cells with `gdal_translate -of XYZ FILE converted.xyz`";

/// A format that we can name but not read.
pub(in crate::formats) struct Foreign {
    /// As it follows "is" or "holds".
    pub(super) name: &'static str,
    /// Those by which other programs know the format, the usual one first.
    pub(super) extensions: &'static [&'static str],
    pub(super) conversion: Conversion,
}

/// How a user gets from such a file to one that we read.
pub(super) enum Conversion {
    /// `ogr2ogr` makes a GeoPackage of it. The layers end the command, and the remark follows it.
    Gdal {
        layers: &'static str,
        remark: &'static str,
    },
    Unpack,
    /// We read it, but only as a ground.
    Ground,
    Advice(&'static str),
}

/// Where the bytes being read came from, so that a cure can spell out the command.
#[derive(Debug, Clone, Default)]
pub(in crate::formats) struct Origin {
    /// The file, or its name once it is unpacked. Empty for standard input.
    pub(in crate::formats) path: PathBuf,
    pub(in crate::formats) is_packed: bool,
}

impl Foreign {
    pub(in crate::formats) fn refusal(&self, origin: &Origin) -> Failure {
        let verb = match (origin.is_packed, format::extension(&origin.path).as_str()) {
            (true, _) => "holds",
            (false, "shp") => "is not a shapefile but",
            (false, "gpkg") => "is not a GeoPackage but",
            (false, "fgb") => "is not a FlatGeobuf file but",
            (false, _) => "is",
        };
        let unpack = if origin.is_packed { "unpack it, then " } else { "" };
        let cure = match self.conversion {
            Conversion::Gdal { layers, remark } => {
                let (rename, file) = self.gdal_argument(&origin.path);
                format!("{unpack}{rename}convert it with `ogr2ogr converted.gpkg {file}{layers}`{remark}")
            }
            Conversion::Unpack if origin.is_packed => "unpack both first".to_owned(),
            Conversion::Unpack => "unpack it first".to_owned(),
            Conversion::Ground => {
                return Failure::new(format!(
                    "{verb} {}, which geospanner does not read as a layer",
                    self.name
                ))
                .cure(Cure::UseAsRaster)
                .or_cure(format!("{unpack}{POINTS_FROM_CELLS}"));
            }
            Conversion::Advice(advice) => format!("{unpack}{advice}"),
        };
        Failure::new(format!("{verb} {}, which geospanner does not read", self.name)).cure(cure)
    }

    /// What to do before the command, and the file's name in it.
    fn gdal_argument(&self, path: &Path) -> (String, String) {
        // Nothing that a shell would act on goes into a command that the user may paste.
        let is_plain = |c: char| c.is_alphanumeric() || "_-./:".contains(c);
        let name = path.to_string_lossy();
        let can_be_quoted =
            !name.starts_with('-') && name.chars().all(|c| is_plain(c) || " (),+\\".contains(c));
        // GDAL finds many formats by the extension alone.
        if !can_be_quoted || !self.extensions.contains(&format::extension(path).as_str()) {
            let usual = format!("input.{}", self.extensions[0]);
            return (format!("save it as {usual} and "), usual);
        }
        (String::new(), if name.chars().all(is_plain) { name.into_owned() } else { format!("\"{name}\"") })
    }
}

/// The failure of a download that saved the server's complaint, which `message` quotes if it is known.
pub(in crate::formats) fn server_error(message: Option<&str>) -> Failure {
    let message = message.map(|message| format!(" ({message})")).unwrap_or_default();
    Failure::new(format!("is a server's error message{message}, not data"))
        .cure("check the request, and download the data again")
}
