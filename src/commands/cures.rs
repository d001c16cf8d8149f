//! Cures in the command line's terms.

use serde_json::{Value, json};

use crate::failure::{Cure, Failure, FieldSetting, Role};
use crate::formats::Format;
use crate::words;

/// A failure or a warning as one line: what is wrong, then each cure.
pub(crate) fn message(failure: &Failure) -> String {
    let cures = failure.cures().iter().map(|cure| worded(cure, failure.role()).1);
    [failure.statement()].into_iter().chain(cures).collect::<Vec<_>>().join("; ")
}

/// The cures for a program that words them itself: each one's kind, its condition, and our words for it.
pub(crate) fn as_json(failure: &Failure) -> Value {
    let one = |cure: &Cure| {
        let (kind, text) = worded(cure, failure.role());
        match cure {
            Cure::When(condition, _) => json!({"kind": kind, "condition": condition, "text": text}),
            _ => json!({"kind": kind, "text": text}),
        }
    };
    failure.cures().iter().map(one).collect()
}

/// A cure's kind, which programs rely on and so never changes, and its words.
fn worded(cure: &Cure, role: Role) -> (&'static str, String) {
    let layer = match role {
        Role::Main => "--layer",
        Role::Existing => "--existing-layer",
        Role::Ground => "--along-layer",
        Role::Within => "--within-layer",
        Role::Avoid => "--avoid-layer",
        Role::Cost => "--cost-layer",
        Role::Background => "--background-layer",
        Role::Points => "--points-layer",
        Role::Trips => "--trips-layer",
        Role::FurtherNetwork => "--layer, naming this file first",
    };
    let (kind, words) = match cure {
        Cure::Advice(advice) => ("advice", advice.as_str()),
        Cure::When(condition, cure) => {
            let (kind, words) = worded(cure, role);
            return (kind, format!("{condition}, {words}"));
        }
        Cure::NameInputFormat => ("name_input_format", "give its format with --input-format"),
        Cure::ReadAsXy => ("read_as_xy", "give --input-format xy"),
        Cure::NameEncoding => ("name_encoding", "give --encoding"),
        Cure::UseKnownEncoding => (
            "use_known_encoding",
            "--encoding takes names such as utf-8, windows-1250, latin1, cp850 or shift_jis",
        ),
        Cure::ChooseLayer => ("choose_layer", &*format!("choose one with {layer}")),
        Cure::UseKnownLayer(layers) => ("use_known_layer", &*format!("{layer} takes {layers}")),
        Cure::ChooseGeometry => ("choose_geometry", "choose points, lines or polygons with --geometry"),
        Cure::NameCoordinateFields => {
            ("name_coordinate_fields", "name the columns with --x-field and --y-field")
        }
        Cure::NumberCoordinateFields => {
            ("number_coordinate_fields", "--x-field and --y-field take the columns' numbers, from 1")
        }
        Cure::SkipInvalid => ("skip_invalid", "give --skip-invalid to leave out such features"),
        Cure::SwapXy => ("swap_xy", "give --swap-xy"),
        Cure::SwapXyInLayer => ("swap_xy_in_layer", "exchange them in the file"),
        Cure::AssignCrs => ("assign_crs", "name the coordinate system with --input-crs"),
        Cure::AssignNoCrs => ("assign_no_crs", "for plain x and y, pass --input-crs none"),
        Cure::AssignWgs84 if role != Role::Main => {
            ("assign_wgs84", "convert it first, with --input-crs 4326")
        }
        Cure::AssignWgs84 => ("assign_wgs84", "pass --input-crs 4326"),
        Cure::WrapLongitudes => (
            "wrap_longitudes",
            "for longitudes from 0 to 360 pass --input-crs \"+proj=longlat +datum=WGS84 +lon_wrap=180\"",
        ),
        Cure::UseSphere => ("use_sphere", "--metric sphere measures on the globe"),
        Cure::UseProjectedPlane => {
            ("use_projected_plane", "give --plane-crs a projected one, or leave it out")
        }
        Cure::NameSuitablePlane => ("name_suitable_plane", "name a plane that suits them with --plane-crs"),
        Cure::UsePlane => ("use_plane", "pass --metric plane"),
        Cure::ChoosePlane => {
            ("choose_plane", "pass --metric sphere, or choose another plane with --plane-crs")
        }
        Cure::MeasureAsBuilt => ("measure_as_built", "name that with --plane-crs or --metric"),
        Cure::ChooseOutputCrs => ("choose_output_crs", "choose another --output-crs"),
        Cure::UseKnownField(setting, fields) => ("use_known_field", &*known_fields(*setting, fields)),
        Cure::UseAsIdField(name) => {
            ("use_as_id_field", &*format!("leave it out of --fields, and pass --id-field {name}"))
        }
        Cure::NameIdField(None) => {
            ("name_id_field", "name the points' field that has these ids with --id-field")
        }
        Cure::NameIdField(Some(name)) => {
            ("name_id_field", &*format!("give --id-field {name}, which has them"))
        }
        Cure::UseSnap => ("use_snap", "--snap DISTANCE also closes gaps at their ends"),
        Cure::JoinCrossings => ("join_crossings", "--join-crossings joins lines where they cross"),
        Cure::KeepMainComponent => {
            ("keep_main_component", "--main-component keeps only the largest connected part of the lines")
        }
        Cure::GiveClassCosts => (
            "give_class_costs",
            "give every class a cost with --costs, as 1=blocked,2=1,3=2.5, where * stands for all others",
        ),
        Cure::UseBareAllowance => ("use_bare_allowance", "give --allowance a bare number in that unit"),
        Cure::UseBareSnap => ("use_bare_snap", "give --snap a bare number in the file's own units"),
        Cure::CoarsenRaster(size) => {
            // Rounded up to two digits.
            let step = 10f64.powf(size.log10().floor() - 1.0);
            let size = words::CAPTION.number((size / step - 1e-9).ceil() * step).replace(',', "");
            (
                "coarsen_raster",
                &*format!("give --cell-size {size} or more, or cut out the part that is needed"),
            )
        }
        Cure::UseAsRaster => ("use_as_raster", "for routes to cross it, give it as --elevation or --cost"),
        Cure::ChooseBand(bands) => ("choose_band", &*format!("give --band a number from 1 to {bands}")),
        Cure::DeclareNoData(values) => ("declare_no_data", &*format!("give --nodata {values}")),
        Cure::NameHeightUnit => ("name_height_unit", "name their unit with --height-unit, such as m or ft"),
        Cure::CrossCorners => ("cross_corners", "give --cross-corners"),
        Cure::RaiseMaxGrade(percent) => {
            ("raise_max_grade", &*format!("--max-grade {percent}% joins them all"))
        }
        Cure::UseMoreNeighbours => {
            ("use_more_neighbours", "--neighbours 32 lets routes climb a slope more gently")
        }
        Cure::KeepMainPart => ("keep_main_part", "--main-component links every point to the largest part"),
        Cure::ChooseWeight => ("choose_weight", "give --weight the field that has the weights, or none"),
        Cure::GiveTiers => {
            ("give_tiers", "name a field with --weight or --tier-field, or give --stretch one number")
        }
        Cure::GiveStretches(examples) => {
            let list = Vec::from_iter(examples.iter().map(f64::to_string)).join(",");
            ("give_stretches", &*format!("give --stretch one for each tier, as {list}"))
        }
        Cure::NameTierClasses => {
            ("name_tier_classes", "list the classes from the top with --tiers, as city,town")
        }
        Cure::DropExistingCost => ("drop_existing_cost", "leave out --existing-cost"),
        Cure::UseFerries => {
            ("use_ferries", "--ferries DISTANCE joins groups by straight lines up to that length")
        }
        Cure::GiveOneCost => ("give_one_cost", "--costs \"*=5\" gives all its features one cost"),
        Cure::GiveCellSize => ("give_cell_size", "give --cell-size, as 50m"),
        Cure::RaiseBudget(least) => ("raise_budget", &*format!("give --budget {least} or more")),
        Cure::RaiseStretch => ("raise_stretch", "raise --stretch"),
        Cure::UseDefaultAlgorithm => ("use_default_algorithm", "pass --algorithm auto"),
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
        Cure::BuildFirst if role == Role::Ground => ("advice", "give a layer of lines, such as streets"),
        Cure::BuildFirst => ("build_first", "`geospanner build` makes a network from points"),
    };
    (kind, words.to_owned())
}

fn known_fields(setting: FieldSetting, fields: &[String]) -> String {
    let option = match setting {
        FieldSetting::Id => "--id-field",
        FieldSetting::Kept => "--fields",
        FieldSetting::Trips => {
            return format!(
                "give --trip-fields the origin, the destination and the number, from: {}",
                fields.join(", ")
            );
        }
        FieldSetting::Label => "--label",
        FieldSetting::Carried => "--line-fields",
        FieldSetting::Cost => "--cost-field",
        FieldSetting::Weight => "--weight",
        FieldSetting::Tier => "--tier-field",
    };
    match fields {
        [] => format!("it has no fields, so leave out {option}"),
        _ => format!("give {option} one of: {}", fields.join(", ")),
    }
}
