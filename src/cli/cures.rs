//! Cures in the command line's terms.

use serde_json::{Value, json};

use crate::failure::{Cure, Failure};
use crate::formats::Format;

/// A failure or a warning as one line: what is wrong, then each cure.
pub(super) fn message(failure: &Failure) -> String {
    let cures = failure.cures().iter().map(|cure| worded(cure).1);
    [failure.statement()].into_iter().chain(cures).collect::<Vec<_>>().join("; ")
}

/// The cures for a program that words them itself: each one's kind, its condition, and our words for it.
pub(super) fn as_json(failure: &Failure) -> Value {
    let one = |cure: &Cure| {
        let (kind, text) = worded(cure);
        match cure {
            Cure::When(condition, _) => json!({"kind": kind, "condition": condition, "text": text}),
            _ => json!({"kind": kind, "text": text}),
        }
    };
    failure.cures().iter().map(one).collect()
}

/// A cure's kind, which programs rely on and so never changes, and its words.
fn worded(cure: &Cure) -> (&'static str, String) {
    let (kind, words) = match cure {
        Cure::Advice(advice) => ("advice", advice.as_str()),
        Cure::When(condition, cure) => {
            let (kind, words) = worded(cure);
            return (kind, format!("{condition}, {words}"));
        }
        Cure::NameInputFormat => ("name_input_format", "give its format with --input-format"),
        Cure::ReadAsXy => ("read_as_xy", "give --input-format xy"),
        Cure::NameEncoding => ("name_encoding", "give --encoding"),
        Cure::UseKnownEncoding => (
            "use_known_encoding",
            "--encoding takes names such as utf-8, windows-1250, latin1, cp850 or shift_jis",
        ),
        Cure::ChooseLayer => ("choose_layer", "choose one with --layer"),
        Cure::UseKnownLayer(layers) => ("use_known_layer", &*format!("--layer takes {layers}")),
        Cure::NameCoordinateFields => {
            ("name_coordinate_fields", "name the columns with --x-field and --y-field")
        }
        Cure::NumberCoordinateFields => {
            ("number_coordinate_fields", "--x-field and --y-field take the columns' numbers, from 1")
        }
        Cure::SkipInvalid => ("skip_invalid", "give --skip-invalid to leave out such features"),
        Cure::SwapXy => ("swap_xy", "give --swap-xy"),
        Cure::AssignCrs => ("assign_crs", "name the coordinate system with --input-crs"),
        Cure::AssignNoCrs => ("assign_no_crs", "for plain x and y, pass --input-crs none"),
        Cure::AssignWgs84 => ("assign_wgs84", "pass --input-crs 4326"),
        Cure::WrapLongitudes => (
            "wrap_longitudes",
            "for longitudes from 0 to 360 pass --input-crs \"+proj=longlat +datum=WGS84 +lon_wrap=180\"",
        ),
        Cure::UseSphere => ("use_sphere", "--metric sphere measures on the globe"),
        Cure::UseProjectedPlane => {
            ("use_projected_plane", "give --plane-crs a projected one, or leave it out")
        }
        Cure::Overwrite => ("overwrite", "give --overwrite to replace it"),
        Cure::OverwriteLayer => (
            "overwrite_layer",
            "give --overwrite to replace it, or another name with --output-layer; other layers are kept",
        ),
        Cure::RenameOutputLayer => ("rename_output_layer", "choose another name with --output-layer"),
        Cure::NameOutputFormat => (
            "name_output_format",
            &*format!("use one such as .geojson, .gpkg or .shp, or give --format: {}", Format::names()),
        ),
        Cure::BuildFirst => ("build_first", "`geospanner build` makes a network from points"),
    };
    (kind, words.to_owned())
}
