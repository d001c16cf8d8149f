//! Which closed ways are areas. OpenStreetMap has no polygons, and leaves that to the tags.

/// What one tag says of a closed way. Where tags disagree, the last of these counts.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Meaning {
    /// A fence or a wall, which is often drawn on the same way as the site inside it.
    Enclosure,
    /// An area, unless the way is also a road or the like: a ring road may be `historic` too.
    Site,
    Line,
    Area,
}

fn meaning(key: &str, value: &str) -> Option<Meaning> {
    Some(match (key, value) {
        (_, "no") | ("historic", "yes") => return None,
        ("building" | "building:part" | "landuse" | "amenity" | "leisure" | "tourism" | "shop", _)
        | ("area:highway", _)
        | ("highway", "services" | "rest_area" | "platform" | "elevator" | "escape")
        | ("railway", "station" | "halt" | "platform" | "turntable" | "roundhouse" | "yard" | "depot")
        | ("waterway", "riverbank" | "dock" | "boatyard" | "dam" | "fuel")
        | ("aerialway", "station") => Meaning::Area,
        ("highway" | "railway" | "waterway" | "aerialway" | "route", _)
        | ("natural", "coastline" | "cliff" | "ridge" | "arete" | "tree_row")
        | ("power", "line" | "minor_line" | "cable")
        | ("man_made", "pipeline" | "embankment" | "dyke" | "cutline")
        | ("aeroway", "taxiway")
        | ("historic", "citywalls") => Meaning::Line,
        ("natural" | "water" | "power" | "man_made" | "aeroway" | "historic" | "military" | "place", _)
        | ("office" | "craft" | "club" | "healthcare" | "emergency" | "industrial" | "telecom", _)
        | ("public_transport" | "sport" | "golf", _) => Meaning::Site,
        ("barrier", _) => Meaning::Enclosure,
        _ => return None,
    })
}

/// Whether a closed way with these keys and values is an area. The tag `area` decides, where there is one.
pub(super) fn is_area<'t>(tags: impl Iterator<Item = (&'t str, &'t str)>) -> bool {
    let mut strongest = None;
    for (key, value) in tags {
        if key == "area" {
            return value != "no";
        }
        strongest = strongest.max(meaning(key, value));
    }
    !matches!(strongest, Some(Meaning::Enclosure | Meaning::Line))
}
